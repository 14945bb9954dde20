//! The live line on standard error.

use super::terminal;
use crate::report::{gap, percent, ranked};
use crate::{Progress, Round};

/// Seconds between two drawings on a terminal.
const REDRAW: f64 = 0.1;

pub(super) struct ProgressLine {
    in_place: bool,
    shown_at: Option<f64>,
    shown_objective: Option<f64>,
}

impl ProgressLine {
    /// A line that is drawn again in place, or else a sparse log.
    pub fn new(in_place: bool) -> Self {
        Self { in_place, shown_at: None, shown_objective: None }
    }

    pub fn update(&mut self, seconds: f64, progress: &Progress) {
        if !self.is_due(seconds, progress.objective) {
            return;
        }
        let line = line(seconds, progress);
        // Wrapping is off while the line is drawn: a carriage return cannot go back over a wrapped one.
        let text = if self.in_place { format!("\r\x1b[?7l{line}\x1b[K\x1b[?7h") } else { line + "\n" };
        terminal::note_with_escapes(&text);
    }

    fn is_due(&mut self, seconds: f64, objective: Option<f64>) -> bool {
        let pause = match objective {
            _ if self.in_place => REDRAW,
            Some(_) if self.shown_objective.is_none() => 0.0,
            _ if objective != self.shown_objective => 1.0,
            _ => (seconds / 4.0).clamp(2.0, 60.0),
        };
        let is_due = seconds >= self.shown_at.unwrap_or(0.0) + pause;
        if is_due {
            (self.shown_at, self.shown_objective) = (Some(seconds), objective);
        }
        is_due
    }

    pub fn clear(&mut self) {
        if self.in_place && self.shown_at.take().is_some() {
            terminal::note_with_escapes("\r\x1b[K");
        }
    }
}

pub(super) fn round_line(seconds: f64, round: &Round) -> String {
    let Round { node, depth, value, bound, columns, cuts, arcs, pool } = *round;
    let [value, bound] = [value, bound].map(|own| ranked([Some(own)].into_iter()));
    let paths = pool.map_or(format!("arcs {arcs}"), |paths| format!("pool {paths}"));
    format!(
        "{seconds:6.1} s  node {node}  depth {depth}  lp {value:<11}  bound {bound:<11}  columns {columns}  cuts {cuts}  {paths}\n"
    )
}

fn line(seconds: f64, progress: &Progress) -> String {
    let values = || (0..progress.bounds.len()).map(|rank| progress.objectives.get(rank).copied());
    // That of the objective which is being searched.
    let mut gaps = values().zip(progress.bounds).map(|(value, &bound)| gap(value, bound));
    let open = gaps.clone().find(|&gap| gap != Some(0.0)).or(gaps.next_back()).flatten();
    format!(
        "{seconds:6.1} s  bound {:<11}  best {:<11}  gap {:<6}  nodes {} ({} open)",
        ranked(progress.bounds.iter().copied()),
        ranked(values()),
        open.map_or("-".into(), percent),
        progress.nodes,
        progress.open_nodes,
    )
}

#[cfg(test)]
mod tests {
    use super::ProgressLine;

    /// The times that are shown of an event every millisecond for 100 seconds.
    fn shown(in_place: bool, objective: impl Fn(f64) -> Option<f64>) -> Vec<f64> {
        let mut line = ProgressLine::new(in_place);
        (0..100_000).map(|tick| f64::from(tick) / 1000.0).filter(|&time| line.is_due(time, objective(time))).collect()
    }

    #[test]
    fn a_flood_of_events_is_thinned() {
        assert!((900..=1000).contains(&shown(true, |time| Some(-time)).len()));
        assert_eq!(shown(false, |time| Some(-time)).len(), 100);
        assert!((10..20).contains(&shown(false, |_| None).len()));
    }

    #[test]
    fn a_log_shows_the_first_solution_at_once() {
        assert_eq!(shown(false, |time| (time >= 0.25).then_some(7.0))[0], 0.25);
    }
}
