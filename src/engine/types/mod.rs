//! Columns, rows, bounds and branching decisions, which the master, pricing and the search hand to each other.

mod arc_memory;
mod bound;
mod branching_expr;
mod column;
mod decision;
mod ng;
mod node_log;
mod row;
mod rule;
mod span;
mod subgraph;
mod user_cuts;

pub(crate) use arc_memory::ArcMemory;
pub(crate) use bound::{ColGenStop, Justification, LowerBound};
pub(crate) use branching_expr::{BranchingExpr, is_fractional};
pub(crate) use column::{Column, PathRef, Route, Support};
pub(crate) use decision::{Branch, Decision, Side};
pub(crate) use ng::NgSets;
pub(crate) use node_log::{DualPoint, NodeLog, Reasoning, Reduction};
pub(crate) use row::{ArcSum, ArcTerm, CapacityCut, Prefix, RankOneCut, Row, RowKind, RunLimit};
pub(crate) use rule::{ResourceAtSet, Rule, RyanFosterResource, narrowed};
pub(crate) use span::{Span, TimePrices};
pub(crate) use subgraph::{Graphs, Subgraph};
pub(crate) use user_cuts::variable_values;
