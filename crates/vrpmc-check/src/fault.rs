//! Why a step does not pass, and the limits of a check.

use std::cell::Cell;
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    Wrong(String),
    /// A leaf's duals give only this bound, in the terms of the claim.
    Short(f64),
    /// The step may be right, but the check has met a limit.
    Unfinished(&'static str),
}

pub type Checked<T = ()> = Result<T, Fault>;

impl From<&str> for Fault {
    fn from(message: &str) -> Self {
        Self::Wrong(message.into())
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Wrong(message) => f.write_str(message),
            Self::Short(bound) => write!(f, "its duals give a bound of {bound}, which is short of the claim"),
            Self::Unfinished(limit) => f.write_str(limit),
        }
    }
}

pub(crate) fn ensure(holds: bool, otherwise: &str) -> Checked {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

/// The item that a certificate names by its position.
pub(crate) fn named<'a, T>(items: &'a [T], position: u32, what: &str) -> Checked<&'a T> {
    items.get(position as usize).ok_or_else(|| Fault::Wrong(format!("there is no {what} {position}")))
}

pub struct Limits<'a> {
    /// The most labels, chains or paths that one step may hold.
    max_labels: usize,
    /// It names the limit that has been reached, if any.
    poll: &'a dyn Fn() -> Option<&'static str>,
    work: Cell<usize>,
}

impl<'a> Limits<'a> {
    pub const MAX_LABELS: usize = 40_000_000;

    /// The work between two polls, in labels that are compared.
    const INTERVAL: usize = 100_000;

    pub fn new(max_labels: usize, poll: &'a dyn Fn() -> Option<&'static str>) -> Self {
        Self { max_labels: max_labels.min(u32::MAX as usize / 2), poll, work: Cell::new(0) }
    }

    pub fn is_over(&self) -> bool {
        (self.poll)().is_some()
    }

    pub(crate) fn spend(&self, work: usize) -> Checked {
        let total = self.work.get() + work;
        self.work.set(if total < Self::INTERVAL { total } else { 0 });
        (total >= Self::INTERVAL).then(self.poll).flatten().map_or(Ok(()), |limit| Err(Fault::Unfinished(limit)))
    }

    pub(crate) fn hold(&self, labels: usize) -> Checked {
        if labels > self.max_labels { Err(Fault::Unfinished("it needs too many labels")) } else { Ok(()) }
    }
}
