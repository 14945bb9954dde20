//! Checks vrpmc's certificates. `docs/certificates.md` in its repository gives the format and the arguments.
//!
//! The crate trusts the IR and `verify`, and nothing else of vrpmc: it has no LP solver, and does the pricing again.
//! Its rounding errs to one side, so it can reject a good proof but not accept a bad one. Start reading at `tree.rs`.
//!
//! [`check`] is the front. The modules are public for the program that writes certificates, and change with it.

#![forbid(unsafe_code)]

mod bound;
pub mod cuts;
mod fault;
pub mod format;
mod labeling;
mod leeway;
pub mod legs;
pub mod links;
pub mod network;
pub mod node;
pub mod number;
mod paths;
mod polyline;
mod pool;
pub mod prices;
mod proof;
pub mod relaxation;
pub mod resources;
pub mod rows;
pub mod tree;
mod windows;

use std::fmt;
use std::io::BufRead;

use vrpmc_ir::verify::{self, Totals};
use vrpmc_ir::{Problem, file};

use self::fault::ensure;
use self::format::{Claim, Header, Line, VERSION};
use self::tree::Tree;
pub use fault::{Checked, Fault, Limits};
pub use proof::Proof;

/// The first line that does not pass.
#[derive(Clone, Debug, PartialEq)]
pub struct Rejection {
    /// From 1.
    pub line: usize,
    /// The kind of line, if it could be read.
    pub step: Option<String>,
    pub fault: Fault,
}

impl Rejection {
    /// Whether the certificate may be right after all.
    pub fn is_unfinished(&self) -> bool {
        matches!(self.fault, Fault::Unfinished(_))
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}", self.line)?;
        self.step.iter().try_for_each(|step| write!(f, " (`{step}`)"))?;
        write!(f, " {}: {}", if self.is_unfinished() { "could not be checked" } else { "is wrong" }, self.fault)
    }
}

impl std::error::Error for Rejection {}

/// What the certificate proves of the problem.
pub fn check(problem: &Problem, certificate: impl BufRead, limits: &Limits) -> Result<Proof, Rejection> {
    let reduced = vrpmc_ir::reduce(problem);
    let problem = reduced.as_ref().unwrap_or(problem);
    let mut reader =
        Reader { problem, limits, solution: None, claim: None, proof: Proof::default(), state: State::New };
    let mut last = 0;
    for (text, line) in certificate.lines().zip(1..) {
        let mut step = None;
        let text = text.map_err(|error| Fault::Wrong(format!("it cannot be read: {error}")));
        let checked = text.and_then(|text| reader.read(text.trim_start_matches('\u{feff}').trim(), &mut step));
        checked.map_err(|fault| Rejection { line, step, fault })?;
        last = line;
    }
    match reader.state {
        State::Ended => Ok(reader.proof),
        _ => Err(Rejection { line: last + 1, step: None, fault: "the file ends before the proof does".into() }),
    }
}

/// The values of a solution's objectives, in the terms of a claim.
pub fn claimed_values(problem: &Problem, solution: Option<&Totals>) -> Vec<f64> {
    solution.iter().flat_map(|totals| &totals.net_objectives).map(|net| problem.sense.sign() * net).collect()
}

#[derive(PartialEq)]
enum State {
    New,
    Begun,
    Ended,
}

struct Reader<'a> {
    problem: &'a Problem,
    limits: &'a Limits<'a>,
    solution: Option<Totals>,
    /// The one that is being proven.
    claim: Option<(Claim, Tree<'a>)>,
    proof: Proof,
    state: State,
}

impl Reader<'_> {
    /// Sets `step` to the kind of line.
    fn read(&mut self, text: &str, step: &mut Option<String>) -> Checked {
        self.limits.spend(text.len())?;
        match self.state {
            _ if text.is_empty() => return Ok(()),
            State::New => return self.begin(text),
            State::Ended => return Err("it comes after the end".into()),
            State::Begun => {}
        }
        let line = serde_json::from_str(text).map_err(|error| {
            let cause = error.to_string();
            Fault::Wrong(format!(
                "{} at column {}",
                cause.rsplit_once(" at line ").map_or(&*cause, |own| own.0),
                error.column()
            ))
        })?;
        *step = text.split('"').nth(1).map(String::from);
        let Self { problem, limits, solution, proof, .. } = self;
        match (line, &mut self.claim) {
            (line, Some((claim, tree))) => {
                tree.step(&line)?;
                if tree.open.is_empty() {
                    proof.add(claim, &tree.relaxation, solution.as_ref());
                    self.claim = None;
                }
            }
            (Line::Solution(own), None) => {
                ensure(*proof == Proof::default(), "the solution must come first")?;
                let totals = verify::totals(problem, &own).map_err(|rule| Fault::Wrong(rule.to_string()))?;
                proof.values.clone_from(&totals.objectives);
                *solution = Some(totals);
            }
            (Line::Claim(claim), None) => {
                let is_next = claim.objective.unwrap_or(0) == proof.bounds.len() && !proof.is_infeasible;
                ensure(
                    is_next && proof.optimal_objectives == proof.bounds.len(),
                    "the objectives before it are not settled",
                )?;
                ensure(claim.bound.is_finite() || solution.is_none(), "it denies the solution")?;
                let tree = Tree::new(problem, &claim, &claimed_values(problem, solution.as_ref()), limits)?;
                self.claim = Some((claim, tree));
            }
            (Line::End {}, None) => self.state = State::Ended,
            (_, None) => return Err("no claim is open".into()),
        }
        Ok(())
    }

    fn begin(&mut self, text: &str) -> Checked {
        let header: Header = serde_json::from_str(text).map_err(|_| "a certificate does not begin so")?;
        let version = header.vrpmc_certificate;
        ensure(
            version == VERSION,
            &format!("it has format version {version}, but this program reads version {VERSION}"),
        )?;
        ensure(header.problem == file::hash(self.problem), "the certificate is for another model or other data")?;
        self.state = State::Begun;
        Ok(())
    }
}
