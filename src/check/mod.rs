//! Names, types, linearity and monotonicity: from a model's text to a typed model, with no data.

mod body;
mod call;
mod choices;
mod expression;
mod graph;
mod header;
mod lint;
mod master;
mod member;
mod model;
mod monotone;
mod probe;
mod scope;
mod statement;
#[cfg(test)]
pub(crate) mod tests;
mod types;
mod visit;

#[cfg(test)]
pub(crate) use call::function_names;
pub(crate) use model::*;
pub(crate) use probe::{Sight, probe};
pub(crate) use types::Type;

use crate::diagnostic::{Diagnostic, Source, Span};
use crate::ir::ResourceKind;
use crate::limits::MAX_ERRORS;
use crate::syntax::{self, Level, Tree};

/// Parses and checks a model. There is no model if any diagnostic is an error.
pub(crate) fn compile(source: &Source) -> (Option<Model>, Vec<Diagnostic>) {
    let (tree, syntax_errors) = syntax::parse(source);
    let (model, diagnostics) = analyze(source, &tree, syntax_errors);
    (Some(model).filter(|_| !diagnostics.iter().any(Diagnostic::is_error)), diagnostics)
}

/// Checks a tree, and merges its syntax errors with what that finds. The model's symbols are filled in even if there
/// are errors, for an editor to use; such a model must not be lowered.
pub(crate) fn analyze(source: &Source, tree: &Tree, syntax_errors: Vec<Diagnostic>) -> (Model, Vec<Diagnostic>) {
    let mut checker = Checker::new(source, tree, syntax_errors);
    let statements = checker.statements(&tree.statements);
    checker.finish_master();

    let Checker { symbols, texts, mut diagnostics, .. } = checker;
    let model = Model { source: source.clone(), symbols, texts, statements };
    // After an error most warnings would only be its echo.
    if diagnostics.is_empty() {
        diagnostics = lint::findings(&model);
    }
    diagnostics.sort_by_key(|diagnostic| diagnostic.0.labels.first().map_or(u32::MAX, |(span, _)| span.start));
    if diagnostics.len() > MAX_ERRORS {
        diagnostics.truncate(MAX_ERRORS);
        if diagnostics.iter().any(Diagnostic::is_error) {
            diagnostics.push(Diagnostic::error(format!("there are more errors than these {MAX_ERRORS}")));
        }
    }
    (model, diagnostics)
}

/// What surrounds the statement that is being checked.
#[derive(Clone, Copy)]
struct Place {
    level: Level,
    /// Inside a `for` or an `if` of this level.
    in_control: bool,
    /// Inside a `for` of this level.
    in_loop: bool,
}

/// Whatever has an error gets the type `Type::Error`, which fits everywhere, so that one slip gives one error.
struct Checker<'a> {
    source: &'a Source,
    tree: &'a Tree,
    symbols: Vec<Symbol>,
    texts: Vec<String>,
    scopes: scope::Scopes<'a>,
    place: Place,
    graph: graph::GraphFacts,
    body: body::BodyFacts,
    master: master::MasterFacts,
    /// How deep the current expression is, and the most that evaluating it reaches through the defaults it reads.
    depth: usize,
    deepest: usize,
    /// Some statement was lost, so nothing can be called missing.
    is_incomplete: bool,
    diagnostics: Vec<Diagnostic>,
    probe: Option<probe::Probe>,
}

impl<'a> Checker<'a> {
    fn new(source: &'a Source, tree: &'a Tree, syntax_errors: Vec<Diagnostic>) -> Self {
        Self {
            source,
            tree,
            symbols: Vec::new(),
            texts: Vec::new(),
            scopes: scope::Scopes::new(source),
            place: Place { level: Level::Model, in_control: false, in_loop: false },
            graph: graph::GraphFacts::default(),
            body: body::BodyFacts::default(),
            master: master::MasterFacts::default(),
            depth: 0,
            deepest: 0,
            is_incomplete: !syntax_errors.is_empty(),
            diagnostics: syntax_errors,
            probe: None,
        }
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.source, span, "")
    }

    fn report(&mut self, error: Diagnostic) {
        if !self.has_given_up() {
            self.diagnostics.push(error);
        }
    }

    /// With this many errors, of which the parser's may be the later half, more would not be shown.
    fn has_given_up(&self) -> bool {
        self.diagnostics.len() > 2 * MAX_ERRORS
    }

    /// Reports an error, and gives the expression that stands in for the faulty one.
    fn reject(&mut self, error: Diagnostic) -> Expr {
        let span = error.0.labels[0].0;
        self.report(error);
        Expr::invalid(span)
    }

    /// Reports a second one of what may come only once.
    fn report_repeat(&mut self, message: &str, second: Span, first: Span) {
        self.report(self.error(second, message).at(self.source, first, "the first"));
    }

    fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.index()]
    }

    fn describe(&self, ty: &Type) -> String {
        ty.describe(&self.symbols)
    }
}

// Rules that the checker applies where the text decides them, and lowering where the data does.

pub(crate) const BOTH_ENDS_HELP: &str = "such a vertex holds only windows, `require`, `wait` and `start`: move this to arcs, or declare the source and the sink apart";

pub(crate) const MONOTONE_HELP: &str = "a path that has used more must never gain by it. A duration with its waiting, or \
    the time since an event, is a `span ride of time in 0..limit;`. A cost may fall with the time after `wait time;`";
pub(crate) const COST_HELP: &str =
    "`cost` counts against the objective, as in `minimize cost;` or `maximize prize - cost;`";

/// The fault of a resource whose range has these infinite ends, and whether it lies at the upper one.
pub(crate) fn infinite_end(kind: ResourceKind, lower: bool, upper: bool) -> Option<(bool, &'static str)> {
    match kind {
        ResourceKind::Disposable if lower => Some((false, "a resource starts at its lower end, which must be finite")),
        ResourceKind::Stock if upper => Some((true, "a stock starts at its upper end, which must be finite")),
        ResourceKind::Exact if lower || upper => Some((upper, "the range of an exact resource must be finite")),
        _ => None,
    }
}
