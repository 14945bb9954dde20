//! The typed model: what lowering runs. Every name is resolved to a symbol, which is also its slot.

use super::Type;
use crate::diagnostic::{Source, Span};
use crate::ir::{ResourceKind, Sense};
pub(crate) use crate::syntax::{Comparison, Ends, Event, Operator};
use crate::unit::{DeclaredUnit, Unit};

#[derive(Debug)]
pub(crate) struct Model {
    pub source: Source,
    pub symbols: Vec<Symbol>,
    /// The text literals; one may come twice.
    pub texts: Vec<String>,
    pub statements: Vec<Statement>,
}

impl Model {
    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.index()]
    }

    /// `None` for a symbol that does not come from the data.
    pub fn data_name(&self, symbol: &Symbol) -> Option<String> {
        match symbol.kind {
            SymbolKind::Table | SymbolKind::Param => Some(symbol.name.clone()),
            SymbolKind::Column { table } => Some(format!("{}.{}", self.symbol(table).name, symbol.name)),
            _ => None,
        }
    }
}

/// A position in `Model::symbols`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SymbolId(pub u32);

impl SymbolId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Symbol {
    pub fn has_default(&self) -> bool {
        self.default_depth > 0 || self.default_rows.is_some()
    }

    /// The unit that its data is converted to.
    pub fn target_unit(&self) -> Option<Unit> {
        if let Some(DeclaredUnit::Of(unit)) = self.unit { Some(unit) } else { None }
    }
}

/// One declared name.
#[derive(Debug)]
pub(crate) struct Symbol {
    /// Empty for an index without a name.
    pub name: String,
    pub kind: SymbolKind,
    /// The type of its value; for a family, that of a member.
    pub ty: Type,
    /// The element type of each set in its header.
    pub index_types: Vec<Type>,
    /// A table's columns, or the indices of a family.
    pub parts: Vec<SymbolId>,
    /// Whether it has a header, if only `[if condition]`.
    pub has_header: bool,
    /// Whether it is a vertex that some `vertices` includes.
    pub is_in_vertices: bool,
    /// How deep the evaluation of its default goes; 0 without one.
    pub default_depth: usize,
    /// The one that a column or a param is declared in.
    pub unit: Option<DeclaredUnit>,
    /// How many rows a table has if the data lacks it.
    pub default_rows: Option<usize>,
    pub definition: Span,
    pub uses: Vec<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SymbolKind {
    Table,
    Column { table: SymbolId },
    Param,
    Let,
    Index,
    Variable { mapped: bool, domain: Domain },
    Packing,
    Graph,
    Resource(ResourceKind),
    Span,
    Vertex,
    Constraint,
    Branch,
}

impl SymbolKind {
    pub fn describe(self) -> &'static str {
        match self {
            SymbolKind::Table => "a table",
            SymbolKind::Column { .. } => "a column",
            SymbolKind::Param => "a param",
            SymbolKind::Let => "a `let`",
            SymbolKind::Index => "an index",
            SymbolKind::Variable { .. } => "a variable",
            SymbolKind::Packing => "a packing set",
            SymbolKind::Graph => "a graph",
            SymbolKind::Resource(ResourceKind::Stock) => "a stock",
            SymbolKind::Resource(_) => "a resource",
            SymbolKind::Span => "a span",
            SymbolKind::Vertex => "a vertex",
            SymbolKind::Constraint => "a constraint",
            SymbolKind::Branch => "a branching rule",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Int,
    Real,
    Bool,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub action: Action,
    /// Without its block.
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Action {
    /// `defaults` are by column.
    Table {
        symbol: SymbolId,
        defaults: Vec<(SymbolId, Expr)>,
    },
    Param {
        family: Family,
        default: Option<Expr>,
    },
    Let {
        symbol: SymbolId,
        value: Expr,
    },
    IndexedLet {
        family: Family,
        value: Expr,
    },
    Assert {
        condition: Expr,
        message: Option<String>,
    },
    For {
        header: Header,
        statements: Vec<Statement>,
    },
    /// The first arm whose condition holds, or that has none, runs.
    If(Vec<(Option<Expr>, Vec<Statement>)>),

    Graph {
        family: Family,
        statements: Vec<Statement>,
    },
    Paths(Interval),
    Resource {
        family: Family,
        kind: ResourceKind,
        range: Interval,
    },
    Span {
        family: Family,
        clock: Member,
        range: Option<Interval>,
        price: Option<Expr>,
    },
    Vertex {
        family: Family,
        ends: Ends,
        at: Option<Expr>,
        body: Vec<Statement>,
    },
    End {
        ends: Ends,
        vertex: Expr,
    },
    Arc {
        name: Option<String>,
        tail: Expr,
        head: Expr,
        body: Vec<Statement>,
    },

    /// For `-=` the amount is already negated.
    Consume {
        resource: Member,
        amount: Expr,
        subtracts: bool,
    },
    Assign {
        resource: Member,
        value: Expr,
    },
    Window {
        resource: Member,
        range: Interval,
    },
    Require {
        value: Expr,
        at_least: bool,
        limit: Expr,
    },
    Cost(Expr),
    /// Each is a variable's `Member`, or that `Scaled` or negated.
    Maps(Vec<Expr>),
    Packs(Member),
    Event(Event, Member),
    Delay {
        span: Member,
        amount: Expr,
    },
    /// `rate` is a curve, or a number for each unit.
    Recharge {
        stock: Member,
        time: Option<Member>,
        pays: bool,
        rate: Expr,
    },

    Variable {
        family: Family,
        range: Option<Interval>,
    },
    Packing {
        family: Family,
        per_path: bool,
    },
    Objective {
        sense: Sense,
        ranks: Vec<Expr>,
    },
    Constraint {
        family: Family,
        left: Expr,
        comparison: Comparison,
        right: Expr,
    },
    Branch {
        rule: BranchRule,
        priority: Option<Expr>,
    },
}

#[derive(Debug)]
pub(crate) enum BranchRule {
    Variable(SymbolId),
    Sums(Family, Expr),
    Together(SymbolId),
    /// All resources of one name, in ascending order.
    Consumption(Vec<SymbolId>),
}

/// A named thing with its header. Without one it has a single member.
#[derive(Debug)]
pub(crate) struct Family {
    pub symbol: SymbolId,
    pub header: Header,
}

#[derive(Debug, Default)]
pub(crate) struct Header {
    pub binders: Vec<Binder>,
    pub condition: Option<Expr>,
    /// No set uses an earlier index.
    pub is_independent: bool,
    pub span: Span,
}

impl Header {
    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.binders.iter().flat_map(|binder| &binder.parts)
    }
}

#[derive(Debug)]
pub(crate) struct Binder {
    /// Together they cover a flattened element, in order.
    pub parts: Vec<Part>,
    pub set: Expr,
}

/// An index, which takes `width` values of a flattened element.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub symbol: SymbolId,
    pub width: usize,
}

#[derive(Debug)]
pub(crate) struct Interval {
    pub lower: Expr,
    pub upper: Expr,
}

#[derive(Debug)]
pub(crate) struct Member {
    pub symbol: SymbolId,
    /// Flattened, they are the member's key.
    pub indices: Vec<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

impl Expr {
    pub(super) fn invalid(span: Span) -> Self {
        Self { kind: ExprKind::Invalid, ty: Type::Error, span }
    }

    pub(super) fn is_invalid(&self) -> bool {
        self.ty == Type::Error
    }
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    /// Only in a model with errors.
    Invalid,
    Number(f64),
    Bool(bool),
    /// A position in `Model::texts`.
    Text(usize),
    /// An index, a plain `let`, or the set of a table's rows or of a family's vertices.
    Slot(SymbolId),
    /// A member's value: for a packing set its visits, for a graph its paths.
    Member(Member),
    /// The sum of the members that match; `None` matches any one value of the key.
    Matching(SymbolId, Vec<Option<Expr>>),
    Keys(SymbolId),
    /// Whether the data has a table or a param; or the value that a `Member` or a `Column` of this symbol reads.
    Given(SymbolId, Option<Box<Expr>>),
    Column(Box<Expr>, SymbolId),
    /// The id of a row, as the expression's type.
    Id(Box<Expr>),
    At(Box<Expr>),
    /// A vertex's index: for each family that has it, where it starts in the key.
    VertexIndex(Box<Expr>, Vec<(SymbolId, usize)>),
    Vertices,
    Cost,
    Tuple(Vec<Expr>),
    Set(Vec<Expr>),
    Range(Box<Interval>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// On numbers. On sets, and on what reads variables or resources, it has only `+` and `-`.
    Arithmetic(Box<Expr>, Vec<Step>),
    /// What reads variables or resources, times and over data. `is_negative` is the sign that the factors are written with.
    Scaled {
        operand: Box<Expr>,
        factors: Vec<Step>,
        is_negative: bool,
    },
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    In(Box<Expr>, Box<Expr>),
    /// Pairs of a value and its condition, then the last value.
    Choice(Vec<(Expr, Expr)>, Box<Expr>),
    Aggregate(Aggregate, Box<Header>, Box<Expr>),
    Call(Function, Vec<Expr>),
    /// A curve, and the number that it is applied to.
    Apply(Box<Expr>, Box<Expr>),
}

#[derive(Debug)]
pub(crate) struct Step {
    pub operator: Operator,
    pub operand: Expr,
    /// Whether the result so far is an `int`.
    pub is_whole: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aggregate {
    Sum,
    Min,
    Max,
    Any,
    All,
    Set,
    /// The elements of the header's one set, ordered by the expression.
    Sort,
    Network {
        directed: bool,
    },
    Curve,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    /// Of several values, or of the elements of one set.
    Min,
    Max,
    Abs,
    Floor,
    Ceil,
    Round,
    Sqrt,
    Pow,
    Exp,
    Log,
    Hypot,
    Sin,
    Cos,
    Asin,
    Atan2,
    Radians,
    Count,
    First,
    Last,
    Take,
    Position,
    Shortest,
    ShortestPath,
    /// Through the points that are its arguments.
    Curve,
    Inverse,
}
