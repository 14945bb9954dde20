//! One step of the annealing, and the penalties that follow its course.

use super::data::SearchData;
use super::recreate::Bias;
use super::state::{Score, State};
use super::tuning::{TUNING, WORK};

impl<const R: usize> State<'_, R> {
    /// Changes the solution around a random set, and gives the new score. The caller accepts it or undoes it.
    /// `threshold` is the value that it must stay below.
    pub fn step(&mut self, data: &SearchData<'_, R>, threshold: f64) -> Score<R> {
        self.work += WORK.step;
        let seed = self.below(data.set_count()) as u32;
        let mut bias = Bias::default();
        if data.has_optional_sets && self.chance(TUNING.generous) {
            bias.allowance = -TUNING.allowance * data.unit * (1.0 - self.fraction()).ln();
        }
        if self.chance(TUNING.splice) && self.splice(data, seed) {
            let score = self.score(data);
            let value = self.value(&score);
            let hoped = score.cost + TUNING.splice_penalty * (value - score.cost);
            let is_accepted = value < threshold && self.waiting.is_empty() && self.chance(TUNING.bare_splice);
            if is_accepted || hoped >= threshold + TUNING.splice_margin * data.unit {
                return score;
            }
        } else if self.chance(TUNING.open_route) {
            bias.opens = Some(self.below(data.graphs.len()));
        } else if self.chance(TUNING.close_route) {
            let route = self.places[seed as usize] as usize;
            if self.routes.get(route).is_some_and(|route| route.inner().len() <= TUNING.longest_closed) {
                bias.shuns = Some(self.routes[route].subproblem);
                self.empty_route(data, route);
            }
        }
        self.ruin(data, seed);
        if !data.patterns.groups.is_empty() {
            self.ruin_patterns(data, seed);
        }
        let ceiling = threshold + if data.can_polish() { TUNING.polish_margin * data.unit } else { 0.0 };
        // Once a step costs too much, only an insertion that gains could save it.
        let rarely_gains = data.is_mostly_required && data.formulation.free.is_empty();
        let may_give_up = rarely_gains && !self.chance(TUNING.thorough);
        self.recreate(data, bias, if may_give_up { ceiling } else { f64::INFINITY });

        let score = self.score(data);
        let hoped = score.cost + data.lasting_penalty() * (self.value(&score) - score.cost);
        if data.can_polish() && hoped < ceiling && self.waiting.is_empty() {
            self.polish(data);
            return self.score(data);
        }
        score
    }

    /// Looks for better vertices, legs and subproblems for the changed routes.
    pub fn polish(&mut self, data: &SearchData<'_, R>) {
        for at in 0..self.changed.len() {
            let route = self.changed[at];
            if !self.is_as_before(route) {
                self.rechoose(data, route);
            }
            self.change_subproblem(data, route);
        }
    }
}

/// Steers each penalty so that a set share of the walk keeps its limit.
pub(super) struct Penalties<const R: usize> {
    /// In units of cost for a typical gain or term: by slot, and for the rows.
    levels: [f64; R],
    row_level: f64,
    steps: usize,
    kept: [usize; R],
    rows_kept: usize,
    /// For how many periods in a row some limit has never held.
    stuck_periods: usize,
}

impl<const R: usize> Penalties<R> {
    pub fn new(level: f64) -> Self {
        Self { levels: [level; R], row_level: level, steps: 0, kept: [0; R], rows_kept: 0, stuck_periods: 0 }
    }

    /// The level at which a typical excess still costs less than a void leg.
    pub fn highest(data: &SearchData<'_, R>) -> f64 {
        data.void / data.unit / TUNING.void.sqrt()
    }

    pub fn apply(&self, data: &SearchData<'_, R>, state: &mut State<'_, R>) {
        state.weights = std::array::from_fn(|slot| self.levels[slot] * data.unit / data.gains[slot]);
        state.row_weight = self.row_level * data.unit;
    }

    /// Notes the solution at hand, and now and then changes the weights. While the run has no feasible solution,
    /// penalties rise faster.
    pub fn observe(&mut self, data: &SearchData<'_, R>, state: &mut State<'_, R>, score: &Score<R>, is_urgent: bool) {
        self.steps += 1;
        self.kept.iter_mut().zip(score.excess).for_each(|(kept, excess)| *kept += usize::from(excess == 0.0));
        self.rows_kept += usize::from(score.violation == 0.0);
        if self.steps < TUNING.penalty_period {
            return;
        }
        let is_stuck = self.kept.contains(&0) || self.rows_kept == 0;
        self.stuck_periods = if is_stuck { self.stuck_periods + 1 } else { 0 };
        let is_urgent = is_urgent || self.stuck_periods > TUNING.stuck_periods;
        let rise = if is_urgent { TUNING.urgent_rise } else { TUNING.penalty_rise };
        let steer = |level: &mut f64, kept: &mut usize| {
            let share = std::mem::take(kept) as f64 / TUNING.penalty_period as f64;
            let factor =
                if share == 0.0 { rise } else { TUNING.penalty_rise }.powf(1.0 - share / TUNING.feasible_share);
            *level = (*level * factor).min(Self::highest(data)).max(TUNING.lowest_penalty);
        };
        self.levels.iter_mut().zip(&mut self.kept).for_each(|(level, kept)| steer(level, kept));
        steer(&mut self.row_level, &mut self.rows_kept);
        self.steps = 0;
        self.apply(data, state);
    }
}
