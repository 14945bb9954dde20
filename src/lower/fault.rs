//! Errors of lowering, and the rule that one cause gives one error.

use super::Lowerer;
use super::value::Value;
use crate::bind;
use crate::check::{Aggregate, Expr, ExprKind, SymbolId};
use crate::diagnostic::{Diagnostic, Span};
use crate::limits::MAX_ERRORS;

pub(super) type Eval<T> = Result<T, Box<Fault>>;

#[derive(Clone)]
pub(super) struct Fault {
    pub cause: Cause,
    pub diagnostic: Option<Diagnostic>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    /// An expression or a statement fails on this data.
    Model(Span),
    Assertion(Span),
    /// The data for this symbol is wrong.
    Data(SymbolId),
    /// The data for this symbol is missing.
    Lack(SymbolId),
    /// This table lacks columns.
    Columns(SymbolId),
    Setting,
    /// Something that this needs has failed before.
    Echo,
    /// The last two end the run.
    Limit,
    Stopped,
}

impl Fault {
    pub fn new(cause: Cause, diagnostic: Diagnostic) -> Box<Self> {
        Box::new(Self { cause, diagnostic: Some(diagnostic) })
    }

    pub fn echo() -> Box<Self> {
        Box::new(Self { cause: Cause::Echo, diagnostic: None })
    }

    /// Adds to the diagnostic.
    pub fn amend(mut self: Box<Self>, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Box<Self> {
        self.diagnostic = self.diagnostic.map(change);
        self
    }

    pub fn with_help(self: Box<Self>, help: impl Into<String>) -> Box<Self> {
        self.amend(|error| error.with_help(help))
    }
}

impl<'m> Lowerer<'m> {
    pub(super) fn in_model(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.model.source, span, "")
    }

    /// An error in the model, with the values of the indices at which it arose.
    #[cold]
    pub(super) fn fail(&self, span: Span, message: impl Into<String>) -> Box<Fault> {
        let mut values = Vec::new();
        for &(header, bound) in &self.loops[self.first_shown_loop..] {
            for part in header.binders[..bound].iter().flat_map(|binder| &binder.parts) {
                let symbol = self.model.symbol(part.symbol);
                if let Value::Atom(atom) = self.slots[part.symbol.index()] {
                    let value = self.show(atom, &symbol.ty);
                    let name = if symbol.name.is_empty() { "_" } else { &symbol.name };
                    values.push(format!("{name} = {value}"));
                }
            }
        }
        let mut message = message.into();
        if !values.is_empty() {
            message = format!("{message} (at {})", values.join(", "));
        }
        Fault::new(Cause::Model(span), self.in_model(span, message))
    }

    /// An error for a second one of what may come only once.
    pub(super) fn fail_repeat(&self, message: &str, second: Span, first: Span) -> Box<Fault> {
        let fault = self.fail(second, message);
        if first == second { fault } else { fault.amend(|error| error.at(&self.model.source, first, "the first")) }
    }

    /// The fault of reading something whose declaration failed.
    #[cold]
    pub(super) fn unavailable(&self, symbol: SymbolId) -> Box<Fault> {
        self.entity(symbol).deferred.clone().unwrap_or_else(Fault::echo)
    }

    pub(super) fn assert(&mut self, condition: &'m Expr, message: Option<&str>) -> Eval<()> {
        let message = message.unwrap_or("this assertion does not hold");
        self.is_asserting = true;
        let refuted = self.refute(condition, message);
        self.is_asserting = false;
        let Some(fault) = refuted? else { return Ok(()) };
        Err(Box::new(Fault { cause: Cause::Assertion(condition.span), ..*fault }))
    }

    /// The error for a condition that does not hold, which names the first counterexample of an `all`.
    fn refute(&mut self, condition: &'m Expr, message: &str) -> Eval<Option<Box<Fault>>> {
        let mut found = None;
        match &condition.kind {
            ExprKind::And(parts) => {
                for part in parts {
                    if found.is_none() {
                        found = self.refute(part, message)?;
                    }
                }
            }
            ExprKind::Or(parts) => {
                for part in parts {
                    found = self.refute(part, message)?;
                    if found.is_none() {
                        break;
                    }
                }
            }
            ExprKind::Aggregate(Aggregate::All, header, inner) => self.each_until(header, |this| {
                found = this.refute(inner, message)?;
                Ok(found.is_some())
            })?,
            _ if self.truth(condition)? => {}
            _ => found = Some(self.fail(condition.span, message.replace(char::is_control, " "))),
        }
        Ok(found)
    }

    /// Notes a statement's failure, so that the run can go on unless the failure ends it.
    pub(super) fn recover(&mut self, outcome: Eval<()>) -> Eval<()> {
        let Err(fault) = outcome else { return Ok(()) };
        self.failures += 1;
        let any = |test: &dyn Fn(Cause) -> bool| self.faults.iter().any(|earlier| test(earlier.cause));
        match fault.cause {
            Cause::Limit | Cause::Stopped => return Err(fault),
            Cause::Echo => {}
            // What an assertion guards is expected to fail after it.
            Cause::Model(_) if any(&|earlier| matches!(earlier, Cause::Assertion(_))) => {}
            cause if any(&|earlier| earlier == cause) || self.faults.len() >= MAX_ERRORS => {}
            _ => self.faults.push(*fault),
        }
        Ok(())
    }

    /// Those of the run, and those about the data as a whole.
    pub(super) fn errors(&mut self) -> Vec<Diagnostic> {
        let mut faults = std::mem::take(&mut self.faults);
        let mut errors: Vec<_> = self.data.idle_sheets().chain(bind::unread_rules(self.model, self.data)).collect();
        if errors.is_empty() {
            errors = bind::meant_for_defaults(self.model, self.data, &self.left_out(), &self.spare_columns);
        }
        // What the data lacks is then explained.
        let is_lack = |fault: &Fault| matches!(fault.cause, Cause::Lack(_));
        if let Some(error) = self.wrong_data().filter(|_| errors.is_empty() && faults.iter().any(is_lack)) {
            errors.push(error);
        }
        if !errors.is_empty() {
            faults.retain(|fault| !is_lack(fault));
        }
        errors.extend(faults.into_iter().filter_map(|fault| fault.diagnostic));
        errors.extend(bind::disagreements(self.model, &self.stated_units, &|symbol| self.is_given(symbol)));
        errors.truncate(MAX_ERRORS);
        if errors.is_empty() { self.data.idle_files(self.model) } else { errors }
    }
}
