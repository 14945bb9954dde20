//! Runs a checked model once on its data, which gives the IR.

mod body;
mod budget;
mod changes;
mod choices;
mod curve;
mod cycles;
mod dependent;
mod entries;
mod eval;
mod fault;
mod function;
mod gaps;
mod graph;
mod label;
mod master;
mod members;
mod missing;
mod monotone;
mod network;
mod osrm;
mod param;
mod sets;
mod table;
#[cfg(test)]
mod tests;
mod value;
mod walk;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::budget::Budget;
use self::fault::{Cause, Eval, Fault};
use self::members::Members;
use self::value::{Atom, Key, Value};
use crate::bind::{self, Data, Entry, Rows, SpareColumn, Stated, Texts};
use crate::check::{Action, Expr, Family, Header, Model, Statement, SymbolId};
use crate::control::Stop;
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::{GraphId, PlaceId, Problem, ResourceId};

#[derive(Debug)]
pub(crate) struct Lowered {
    pub problem: Problem,
    pub warnings: Vec<Diagnostic>,
    /// The params and `table.column`s whose default was used, in the order of their declaration.
    pub defaults_used: Vec<String>,
}

/// The diagnostics of an `Err` are empty only if `stop` fired.
pub(crate) fn lower(model: &Model, data: &Data, stop: &Stop) -> Result<Lowered, Vec<Diagnostic>> {
    let amended = bind::amended_tables(model, data).map_err(|error| vec![error])?;
    let mut lowerer = Lowerer::new(model, data, &amended, stop);
    lowerer.check_settings();
    if let Err(fault) = lowerer.run_each(&model.statements) {
        match fault.cause {
            Cause::Stopped => return Err(Vec::new()),
            _ => lowerer.faults.push(*fault),
        }
    }
    let errors = lowerer.errors();
    if !errors.is_empty() {
        return Err(errors);
    }
    lowerer.warn_of_empty_paths();
    lowerer.mark_clocks();
    let defaults_used = lowerer.defaulted().filter_map(|symbol| model.data_name(symbol)).collect();
    Ok(Lowered { problem: lowerer.problem, warnings: lowerer.warnings, defaults_used })
}

/// What a table, a column or a family is at this point of the run.
#[derive(Default)]
struct Entity<'m> {
    /// `None` if its declaration failed.
    members: Option<Rc<Members>>,
    /// The IR's index of its first member.
    first: usize,
    /// By member, or by row for a column: the values that are atoms.
    cells: Vec<Atom>,
    /// By member: the other values.
    values: Vec<Value>,
    rows: Option<Rows<'m>>,
    /// By row.
    places: Vec<Option<PlaceId>>,
    /// With a param's header. It is evaluated for what is read, when that is read.
    default: Option<(Option<&'m Header>, &'m Expr)>,
    used_default: bool,
    /// Only for a param that the data has. By member, if it has a default: whether the data has that.
    given: Option<Vec<bool>>,
    /// Whether the data gives a matrix, so that the default's formula must not complete it.
    is_closed: bool,
    /// Whether the model has asked if it is given.
    is_asked_for: bool,
    /// Why it is unavailable, which counts only once something reads it.
    deferred: Option<Box<Fault>>,
    _lease: Option<budget::Lease>,
}

struct Lowerer<'m> {
    model: &'m Model,
    data: &'m Data,
    /// The tables that are not as the data has them.
    amended: &'m FxHashMap<&'m str, Entry>,
    spellings: Texts<'m>,
    spare_columns: Vec<SpareColumn<'m>>,
    stated_units: FxHashMap<SymbolId, Stated<'m>>,
    /// The columns and params that have times of day, with the seconds in one of their units.
    clocks: FxHashMap<SymbolId, f64>,
    budget: Budget<'m>,
    /// By symbol.
    slots: Vec<Value>,
    entities: Vec<Entity<'m>>,
    /// The headers that are being run, each with how many of its sets have given an element.
    loops: Vec<(&'m Header, usize)>,
    /// Errors name the indices of the loops from this one on.
    first_shown_loop: usize,
    is_asserting: bool,
    texts: IndexSet<Box<str>, FxBuildHasher>,
    /// The atoms of the model's texts.
    literals: Vec<Atom>,
    /// Flattened.
    tuples: IndexSet<Key, FxBuildHasher>,
    problem: Problem,
    graph: graph::Draft,
    /// The spans that some `start` names. `None` if the model leaves nothing to choose.
    started: Option<Vec<SymbolId>>,
    /// For each graph, where it declares an arc that is a whole path and does nothing.
    empty_paths: Vec<Option<Span>>,
    resources: Vec<(SymbolId, GraphId, ResourceId)>,
    /// Room to spell a name in.
    spelling: String,
    faults: Vec<Fault>,
    /// How many statements have failed, with an error of their own or through another's.
    failures: usize,
    warnings: Vec<Diagnostic>,
}

impl<'m> Lowerer<'m> {
    fn new(model: &'m Model, data: &'m Data, amended: &'m FxHashMap<&'m str, Entry>, stop: &'m Stop) -> Self {
        let mut lowerer = Self {
            model,
            data,
            amended,
            clocks: FxHashMap::default(),
            spellings: Texts::of(model),
            spare_columns: Vec::new(),
            stated_units: FxHashMap::default(),
            budget: Budget::new(stop),
            slots: vec![Value::Unset; model.symbols.len()],
            entities: model.symbols.iter().map(|_| Entity::default()).collect(),
            loops: Vec::new(),
            first_shown_loop: 0,
            is_asserting: false,
            texts: IndexSet::default(),
            literals: Vec::new(),
            tuples: IndexSet::default(),
            problem: Problem::default(),
            graph: graph::Draft::default(),
            started: choices::started_spans(model),
            empty_paths: Vec::new(),
            resources: Vec::new(),
            spelling: String::new(),
            faults: Vec::new(),
            failures: 0,
            warnings: Vec::new(),
        };
        lowerer.literals = model.texts.iter().map(|text| lowerer.intern_text(text)).collect();
        lowerer
    }

    fn entity(&self, symbol: SymbolId) -> &Entity<'m> {
        &self.entities[symbol.index()]
    }

    fn entity_mut(&mut self, symbol: SymbolId) -> &mut Entity<'m> {
        &mut self.entities[symbol.index()]
    }

    fn name(&self, symbol: SymbolId) -> &'m str {
        &self.model.symbol(symbol).name
    }

    /// Runs statements, and goes on after one that fails. What depends on that one fails silently.
    fn run_each(&mut self, statements: &'m [Statement]) -> Eval<()> {
        for statement in statements {
            let outcome = self.statement(statement);
            self.recover(outcome)?;
        }
        Ok(())
    }

    /// Runs statements up to the first that fails.
    fn run(&mut self, statements: &'m [Statement]) -> Eval<()> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &'m Statement) -> Eval<()> {
        let span = statement.span;
        self.tick(1, span)?;
        match &statement.action {
            Action::Table { symbol, defaults } => self.table(*symbol, defaults),
            Action::Param { family, default } => self.param(family, default.as_ref()),
            Action::Let { symbol, value } => {
                self.slots[symbol.index()] = Value::Unset;
                self.slots[symbol.index()] = self.value(value)?;
                Ok(())
            }
            Action::IndexedLet { family, value } => self.indexed_let(family, value),
            Action::Assert { condition, message } => self.assert(condition, message.as_deref()),
            Action::For { header, statements } => self.each(header, |this| this.run(statements)),
            Action::If(arms) => {
                for (condition, statements) in arms {
                    if condition.as_ref().map_or(Ok(true), |condition| self.truth(condition))? {
                        return self.run(statements);
                    }
                }
                Ok(())
            }
            Action::Graph { family, statements } => self.graph(family, statements),
            Action::Paths(range) => self.paths(range, span),
            Action::Resource { family, kind, range } => {
                self.resource(family, *kind, range).inspect_err(|_| self.forget(family))
            }
            Action::Vertex { family, ends, at, body } => self.vertex(family, *ends, at.as_ref(), body),
            Action::End { ends, vertex } => self.end(*ends, vertex),
            Action::Arc { name, tail, head, body } => self.arc(name.as_deref(), [tail, head], body, span),
            Action::Span { family, clock, range, price } => {
                self.span(family, clock, range.as_ref(), price.as_ref()).inspect_err(|_| self.forget(family))
            }
            Action::Event(event, member) => self.event(*event, member, span),
            Action::Delay { span: member, amount } => self.delay(member, amount, span),
            Action::Recharge { stock, time, pays, rate } => self.recharge(stock, time.as_ref(), *pays, rate, span),
            Action::Consume { resource, amount, .. } => self.consume(resource, amount, span),
            Action::Assign { resource, value } => self.assign(resource, value, span),
            Action::Window { resource, range } => self.window(resource, range, span),
            Action::Require { value, at_least, limit } => self.require(value, *at_least, limit, span),
            Action::Cost(amount) => self.add_cost(amount, span),
            Action::Maps(terms) => terms.iter().try_for_each(|term| self.maps(term, span)),
            Action::Packs(member) => self.packs(member, span),
            Action::Variable { family, range } => self.variable(family, range.as_ref()),
            Action::Packing { family, per_path } => self.packing(family, *per_path),
            Action::Objective { sense, ranks } => self.objective(*sense, ranks),
            Action::Constraint { family, left, comparison, right } => self.constraint(family, left, *comparison, right),
            Action::Branch { rule, priority } => self.branch(rule, priority.as_ref()),
        }
    }

    /// Lets all that reads a family fail silently.
    fn forget(&mut self, family: &Family) {
        *self.entity_mut(family.symbol) = Entity::default();
    }

    fn indexed_let(&mut self, family: &'m Family, value: &'m Expr) -> Eval<()> {
        let members = self.declare(family, 0)?;
        let (mut cells, mut values) = (Vec::new(), Vec::new());
        self.entity_mut(family.symbol).members = None;
        let lease = Some(self.lease(members.len() * size_of::<Value>(), value.span)?);
        self.each_member(&family.header, &members, |this, _| {
            match this.value(value)? {
                Value::Atom(atom) => cells.push(atom),
                other => values.push(other),
            }
            Ok(())
        })?;
        *self.entity_mut(family.symbol) =
            Entity { members: Some(members), cells, values, _lease: lease, ..Entity::default() };
        Ok(())
    }
}
