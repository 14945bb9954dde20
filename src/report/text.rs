//! The summary and the routes, for people.

use std::fmt;

use super::reason::{unservable, write_lines};
use super::schedule::write_schedule;
use super::{Outcome, Path, Solution, Visit, gap};
use crate::control::{Status, Termination};
use crate::ir::Problem;
use crate::number::{Number, TimeOfDay};
use crate::replan::Changes;
use crate::suggest::{counted, list};

const WIDTH: usize = 100;
const LABEL_WIDTH: usize = 11;

/// One value for each objective, with a dash where none is known.
pub(crate) fn ranked(values: impl Iterator<Item = Option<f64>>) -> String {
    let shown =
        |value: Option<f64>| value.filter(|own| own.is_finite()).map_or("-".into(), |own| Number(own).to_string());
    values.map(shown).collect::<Vec<_>>().join(" then ")
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:LABEL_WIDTH$}{}: {}", "Status", self.status_name(), self.verdict())?;
        if let Some(solution) = &self.solution {
            writeln!(f, "{:LABEL_WIDTH$}{}", "Objective", ranked(solution.objectives().iter().copied().map(Some)))?;
        }
        if let Some(changes) = self.solution.as_ref().and_then(Solution::changes) {
            writeln!(f, "{:LABEL_WIDTH$}{}", "Changes", describe_changes(changes))?;
        }
        if self.bounds.iter().flatten().any(|bound| bound.is_finite()) {
            let gap = self.open_gap().map(|gap| format!("gap {}", percent(gap)));
            let root = self.root_bound.filter(|root| root.is_finite() && self.nodes > 1);
            let notes = gap.into_iter().chain(root.map(|root| format!("{} at the root", Number(root))));
            writeln!(f, "{:LABEL_WIDTH$}{}{}", "Bound", ranked(self.bounds.iter().copied()), in_brackets(notes))?;
        }
        if let Some(certificate) = &self.certificate {
            writeln!(f, "{:LABEL_WIDTH$}the certificate shows that {}", "Proof", certificate.proof)?;
        }
        let nodes = counted(self.nodes as usize, "branch-and-bound node", "branch-and-bound nodes");
        writeln!(f, "{:LABEL_WIDTH$}{nodes}", "Search")?;
        let split = self.time_split.iter().filter(|&&(_, time)| time >= 0.01 * self.seconds && time >= 0.0005);
        let split = in_brackets(split.map(|&(work, time)| format!("{work} {}", seconds(time))));
        writeln!(f, "{:LABEL_WIDTH$}{}{split}", "Time", seconds(self.seconds))?;
        if !self.defaults_used.is_empty() {
            write_list(f, &format!("{:LABEL_WIDTH$}", "Defaults"), ",", self.defaults_used.iter().cloned())?;
        }
        match (&self.solution, &self.reason) {
            (Some(solution), _) => write!(f, "\n{solution}").and_then(|()| self.write_unserved(f)),
            (_, Some(reason)) => write!(f, "\n{reason}"),
            _ => Ok(()),
        }
    }
}

pub(super) fn describe_changes(Changes { moved, added, gone, cost }: &Changes) -> String {
    let price = in_brackets((*cost > 0.0).then(|| format!("cost {}", Number(*cost))).into_iter());
    format!("{} left their route{price}, {} added, {} gone", moved.len(), added.len(), gone.len())
}

impl Outcome {
    fn write_unserved(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (impossible, skipped): (Vec<_>, Vec<_>) = self.left_out().partition(|own| own.1.is_some());
        if !skipped.is_empty() {
            writeln!(f, "\nNot served:")?;
            write_list(f, "  ", ",", skipped.iter().map(|own| own.0.packing_set.clone()))?;
        }
        if !impossible.is_empty() {
            write_lines(
                f,
                "\nNot served, since no path can",
                impossible.iter().filter_map(|own| own.1).map(unservable).collect(),
            )?;
        }
        Ok(())
    }

    /// The gap, unless it is too small to mean anything.
    pub(super) fn open_gap(&self) -> Option<f64> {
        gap(self.objective(), self.bound).filter(|&gap| gap > 1e-6)
    }

    pub(super) fn verdict(&self) -> String {
        let cause = match self.ending {
            None => "the run has not ended",
            Some(Termination::Complete | Termination::Root) if self.relaxed => "only the relaxation was solved",
            Some(ending) => ending.cause(),
        };
        match (self.status, self.cutoff) {
            (Status::Optimal, _) if self.open_gap().is_some() => "the solution is within the allowed gap".into(),
            (Status::Optimal, _) => "no solution is better".into(),
            (Status::Infeasible, _) => "no solution keeps every rule of the model".into(),
            (Status::Unbounded, _) => "there are solutions of arbitrarily good value".into(),
            (Status::Feasible, _) => format!("{cause}, so there may be a better solution"),
            (Status::Unknown, Some(cutoff)) if self.ending == Some(Termination::Complete) => {
                format!("no solution is as good as the cutoff of {}; there may be worse ones", Number(cutoff))
            }
            (Status::Unknown, _) if self.relaxed && self.bound.is_some() && self.ending == Some(Termination::Root) => {
                format!("{cause}; its value is the bound")
            }
            (Status::Unknown, Some(_)) => format!("{cause}, and no solution within the cutoff was found"),
            (Status::Unknown, None) => format!("{cause}, and no solution was found"),
        }
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A model that prices its paths through mapped variables has no cost to show.
        let has_costs = self.paths().iter().any(|path| path.cost != 0.0);
        for (number, path) in (1..).zip(self.paths()) {
            let copies = (path.count != 1).then(|| format!("{} times", path.count));
            let cost = has_costs.then(|| format!("cost {}", Number(path.cost)));
            let unit = path.clock.as_ref().and_then(|clock| path.time_of_day(clock));
            let shown = |time: f64| unit.map_or(Number(time).to_string(), |unit| TimeOfDay(time * unit).to_string());
            let departure =
                path.departure.filter(|_| path.has_choices).map(|time| format!("departure {}", shown(time)));
            let was = path.was.filter(|&old| old != number).map(|old| format!("was path {old}"));
            writeln!(
                f,
                "Path {number}: {}{}",
                path.graph,
                in_brackets(copies.into_iter().chain(cost).chain(departure).chain(was))
            )?;
            if path.has_choices || unit.is_some() {
                write_schedule(f, path)?;
            } else if is_selection(path) {
                write_list(f, "  ", ",", path.stops.iter().flat_map(|stop| stop.packs.iter().cloned()))?;
            } else {
                write_list(f, "  ", " ->", path.stops.iter().map(label))?;
            }
        }
        let mut free = self.variables().iter().filter(|variable| !variable.mapped).peekable();
        if free.peek().is_some() {
            writeln!(f, "Variables that are not zero:")?;
            write_list(f, "  ", ",", free.map(|variable| format!("{} = {}", variable.name, Number(variable.value))))?;
        } else if self.paths().is_empty() {
            writeln!(f, "The solution has no path, and no variable other than zero.")?;
        }
        Ok(())
    }
}

/// Whether the path only picks things, as in assignment and packing, so that its vertices would say nothing.
pub(super) fn is_selection(path: &Path) -> bool {
    path.stops.iter().all(|stop| stop.at.is_none() && stop.refills.is_empty())
        && path.stops.iter().any(|stop| !stop.packs.is_empty())
}

/// The row's id where that tells the stop, else the vertex's name.
pub(super) fn place(stop: &Visit) -> String {
    let id = stop.at.as_deref().map(|id| {
        let is_plain = !id.is_empty() && id.chars().all(|c| c.is_ascii_alphanumeric() || "_.-".contains(c));
        if is_plain { id.to_owned() } else { serde_json::Value::from(id).to_string() }
    });
    let indices = stop.vertex.split_once('[').and_then(|(_, rest)| rest.strip_suffix(']'));
    match (id, indices) {
        (Some(id), None) => id,
        (Some(id), Some(indices)) if id == indices => id,
        (Some(id), Some(_)) => format!("{} at {id}", stop.vertex),
        (None, _) => stop.vertex.clone(),
    }
}

/// The stop with how it is reached, and what it gives back.
fn label(stop: &Visit) -> String {
    let numbered = stop.arc.filter(|&arc| arc > 0).map(|arc| format!("by arc {arc}"));
    let arc = stop.via.as_ref().map(|name| format!("by {name}")).or(numbered);
    let (stocks, resources): (Vec<_>, Vec<_>) =
        stop.refills.iter().partition(|name| stop.refilled_stocks.contains(name));
    let changes = [("lowers", resources), ("refills", stocks)].into_iter().filter(|(_, names)| !names.is_empty());
    place(stop)
        + &in_brackets(arc.into_iter().chain(changes.map(|(verb, names)| format!("{verb} {}", list(names, "and")))))
}

/// Writes `items` after `prefix`, with further lines indented as far.
fn write_list(
    f: &mut fmt::Formatter<'_>,
    prefix: &str,
    separator: &str,
    items: impl Iterator<Item = String>,
) -> fmt::Result {
    f.write_str(prefix)?;
    let mut column = prefix.len();
    for (position, item) in items.enumerate() {
        let width = item.chars().count();
        if position > 0 && column + width + 2 * separator.len() >= WIDTH {
            column = prefix.len();
            write!(f, "{separator}\n{:column$}", "")?;
        } else if position > 0 {
            column += separator.len() + 1;
            write!(f, "{separator} ")?;
        }
        f.write_str(&item)?;
        column += width;
    }
    writeln!(f)
}

/// ` (a, b)`, or nothing if there are no notes.
fn in_brackets(notes: impl Iterator<Item = String>) -> String {
    let notes: Vec<_> = notes.collect();
    if notes.is_empty() { String::new() } else { format!(" ({})", notes.join(", ")) }
}

fn seconds(seconds: f64) -> String {
    let decimals = if seconds < 1.0 { 3 } else { 1 };
    format!("{seconds:.decimals$} s")
}

pub(crate) fn percent(fraction: f64) -> String {
    if fraction > 0.0 && fraction < 1e-4 { "<0.01%".into() } else { format!("{:.2}%", 100.0 * fraction) }
}

/// How large a problem is, in one line.
pub(crate) fn describe_size(problem: &Problem) -> String {
    let vertices: usize = problem.graphs.iter().map(|graph| graph.vertices.len()).sum();
    let arcs: usize = problem.graphs.iter().map(|graph| graph.arcs.len()).sum();
    [
        counted(problem.graphs.len(), "graph", "graphs"),
        counted(vertices, "vertex", "vertices"),
        counted(arcs, "arc", "arcs"),
        counted(problem.packing_sets.len(), "packing set", "packing sets"),
        counted(problem.variables.len(), "variable", "variables"),
        counted(problem.constraints.len(), "constraint", "constraints"),
    ]
    .join(", ")
}
