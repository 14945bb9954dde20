//! Runs the routing search on a share of the work, beside the proof or in turns with it, and passes routes between them.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};

use super::routing::{Routes, Search};
use crate::engine::Stop;
use crate::engine::column::Column;
use crate::engine::crew::locked;
use crate::engine::cuts::Support;
use crate::engine::effort::{MILLISECOND, Task, Work};
use crate::engine::run::Run;
use crate::engine::tuning::TUNING;
use crate::ordered::Ordered;

/// A shorter turn would spend too much of itself on filling the caches.
const SHORTEST_TURN: Work = 2 * MILLISECOND;

/// A turn on a spare core is short, as the proof may want that core at any moment.
const SPARE_TURN: Work = MILLISECOND / 4;

#[derive(Default)]
pub(crate) struct Companion<'a> {
    is_present: AtomicBool,
    /// Whoever holds it is taking a turn.
    searcher: Mutex<Option<Searcher<'a>>>,
    /// They wait here, so that the proof need not wait for a turn to end.
    suggestions: Mutex<Vec<Routes>>,
    proof_work: AtomicU64,
    /// The run's token, which also fires when the proof has ended.
    stop: Mutex<Option<Stop>>,
}

struct Searcher<'a> {
    search: Search<'a>,
    /// Its work so far, and up to the last solution that it improved on.
    work: Work,
    fruitful_work: Work,
    /// The incumbent's value when the search last saw it.
    known: Option<f64>,
}

impl<'a> Companion<'a> {
    pub fn begin(&self, run: &Run<'a>) {
        if run.stop.is_due() || !run.footprint.has_room(Search::bytes(run.formulation)) {
            return;
        }
        let search = run.effort.aside(Task::Heuristics, || Search::new(run.formulation, run.settings.seed));
        self.is_present.store(search.is_some(), Relaxed);
        *locked(&self.searcher) = search.map(|search| Searcher { search, work: 0, fruitful_work: 0, known: None });
        *locked(&self.stop) = Some(run.stop.for_one_run());
    }

    /// Ends the turn that another thread may be taking.
    pub fn cut_short(&self) {
        locked(&self.stop).iter().for_each(Stop::abandon);
    }

    /// Frees all that it holds.
    pub fn end(&self) {
        self.is_present.store(false, Relaxed);
        *locked(&self.searcher) = None;
        *locked(&self.suggestions) = Vec::new();
        *locked(&self.stop) = None;
    }

    /// Whether the model suits the routing search.
    pub fn is_present(&self) -> bool {
        self.is_present.load(Relaxed)
    }

    /// Takes a turn if one is overdue after this much work on the proof.
    pub fn keep_up(&self, run: &Run<'_>, proof_work: Work) {
        if !self.is_present() || proof_work < self.proof_work.load(Relaxed) + SPARE_TURN {
            return;
        }
        self.proof_work.store(proof_work, Relaxed);
        let Ok(mut searcher) = self.searcher.try_lock() else { return };
        let Some(searcher) = searcher.as_mut() else { return };
        // With several threads, a core will often be spare soon.
        let lag = if run.crew.size() > 1 { searcher.work / 4 + 10 * SHORTEST_TURN } else { SHORTEST_TURN };
        let due = searcher.allowance(run, proof_work);
        if due >= searcher.work + lag {
            self.take_turn(run, searcher, searcher.work + SHORTEST_TURN.max(due - searcher.work - lag));
        }
    }

    /// Takes a short turn unless the search is far ahead of its share. Says whether it did.
    pub fn use_spare_core(&self, run: &Run<'_>) -> bool {
        let Ok(mut searcher) = self.searcher.try_lock() else { return false };
        let proof_work = self.proof_work.load(Relaxed);
        let is_due = |searcher: &&mut Searcher<'_>| {
            proof_work > 0 && searcher.work < TUNING.spare_allowances * searcher.allowance(run, proof_work)
        };
        let Some(searcher) = searcher.as_mut().filter(is_due) else { return false };
        self.take_turn(run, searcher, searcher.work + SPARE_TURN)
    }

    /// Says whether the search has got any further.
    fn take_turn(&self, run: &Run<'_>, searcher: &mut Searcher<'_>, due: Work) -> bool {
        let (before, stop) = (searcher.work, locked(&self.stop).clone().unwrap_or_default());
        std::mem::take(&mut *locked(&self.suggestions)).into_iter().for_each(|routes| searcher.search.suggest(routes));
        run.effort.aside(Task::Heuristics, || searcher.search_until(run, due, &stop));
        searcher.work > before
    }

    /// Rounds a fractional solution, and has the search complete it.
    pub fn suggest(&self, support: &Support) {
        let mut support: Vec<_> = support.iter().collect();
        support.sort_by_key(|(_, value)| Ordered(-value));
        let (mut taken, mut routes) = (rustc_hash::FxHashSet::default(), Vec::new());
        for (column, _) in support {
            if 5 * column.sites.iter().filter(|site| taken.contains(*site)).count() <= column.sites.len() {
                taken.extend(column.sites.iter().copied());
                routes.push((column.fleet, column.sites.to_vec()));
            }
        }
        locked(&self.suggestions).push(routes);
    }

    /// Gives the search its head start, and then up to `count` paths of the good solutions that it has met.
    pub fn first_columns(&self, run: &Run<'_>, count: usize) -> Vec<Arc<Column>> {
        let mut searcher = locked(&self.searcher);
        let Some(searcher) = searcher.as_mut() else { return Vec::new() };
        self.take_turn(run, searcher, searcher.allowance(run, 0));
        let routes = searcher.search.take_routes().into_iter().take(count);
        routes.filter_map(|(fleet, arcs)| Column::new(run.formulation, fleet, &arcs)).map(Arc::new).collect()
    }
}

impl Searcher<'_> {
    /// A head start, and then a share that is high while the search improves and low once it has stalled.
    fn allowance(&self, run: &Run<'_>, proof_work: Work) -> Work {
        let sets = run.formulation.sites.sets as f64;
        let (proof, fruitful) = (proof_work as f64, TUNING.patience * self.fruitful_work as f64);
        let is_far = run.relative_gap() > TUNING.far_gap && proof_work > TUNING.far_work * MILLISECOND;
        let (mut least, mut most) = (TUNING.least_share * proof, TUNING.most_share * proof);
        if is_far {
            let extra = (proof - (TUNING.far_work * MILLISECOND) as f64).min(TUNING.far_allowance * sets * sets);
            (least, most) = (least + extra, most + TUNING.most_far_share * extra);
        }
        (TUNING.head_start * sets + fruitful.min(most).max(least)) as Work
    }

    fn search_until(&mut self, run: &Run<'_>, due: Work, stop: &Stop) {
        if run.incumbent_value() != self.known {
            self.search.suggest(run.incumbent_routes());
        }
        while self.work < due && !stop.is_due() {
            let before = run.incumbent_value();
            let turn = (due - self.work).min(SHORTEST_TURN.max(self.work / 8));
            self.work += self.search.run(turn, stop, &mut |plan| {
                let paths = plan.paths.iter().map(|(fleet, arcs)| Column::new(run.formulation, *fleet, arcs));
                if let Some(columns) = paths.collect::<Option<Vec<_>>>().filter(|_| plan.cost <= run.cutoff() + 1e-3) {
                    run.offer_columns(columns.iter().map(|column| (column, 1)), &plan.free);
                }
            });
            if run.incumbent_value() != before {
                self.fruitful_work = self.work;
            }
        }
        self.known = run.incumbent_value();
    }
}
