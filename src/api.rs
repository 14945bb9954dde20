//! The way from a model's text to a verified solution.

use std::fmt;
use std::io::{self, BufRead};
use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use vrpmc_check::{Limits, Proof, Rejection};

use crate::bind::{self, Data, File};
use crate::control::{MemoryMonitor, Status, Stop, Termination, default_memory_limit};
use crate::data::Format;
use crate::diagnostic::{Diagnostic, Source};
use crate::engine::{Settings, Switches};
use crate::ir::Problem;
use crate::report::{self, History, HistoryPoint, Outcome, Solution};
use crate::{Separator, check, conflict, engine, lower, verify};

/// Why a step failed: its errors, and the warnings found beside them.
#[derive(Clone, Debug)]
pub struct Error(Vec<Diagnostic>);

impl Error {
    /// Each of them can be drawn with its place by [`miette`].
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let errors: Vec<_> = self.0.iter().filter(|found| found.is_error()).map(Diagnostic::to_string).collect();
        f.write_str(&errors.join("\n"))
    }
}

impl std::error::Error for Error {}

/// A model that has passed the checks that need no data.
#[derive(Debug)]
pub struct Model {
    checked: check::Model,
    warnings: Vec<Diagnostic>,
}

impl Model {
    /// Compiles the text of a `.vrpm` file. Diagnostics call the file `name`.
    ///
    /// ```
    /// let error = vrpmc::Model::compile("typo.vrpm", "var trucks: int; minimize truks;").unwrap_err();
    /// assert!(error.to_string().contains("truks"));
    /// ```
    pub fn compile(name: &str, text: &str) -> Result<Self, Error> {
        match check::compile(&Source::new(name, text.to_owned())) {
            (Some(checked), warnings) => Ok(Self { checked, warnings }),
            (None, diagnostics) => Err(Error(diagnostics)),
        }
    }

    /// What is legal in the model and probably wrong.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Adds a file to `data`, over the files before it. With no `format`, the content and the model's names settle it.
    /// A CSV file fills what its `name` says, as in `sites.csv`. A file that fills nothing is refused by
    /// [`instantiate`](Self::instantiate), unless [`Data::ignore`] names it.
    pub fn read_data(&self, data: &mut Data, name: &str, bytes: &[u8], format: Option<Format>) -> Result<(), Error> {
        self.read_file(data, &File::new(name, bytes, format))
    }

    pub(crate) fn read_file(&self, data: &mut Data, file: &File) -> Result<(), Error> {
        Ok(data.read(file, &bind::wanted(&self.checked))?)
    }

    /// Fills the model with data.
    pub fn instantiate(&self, data: &Data) -> Result<Instance, Error> {
        self.instantiate_until(data, &Stop::default()).map(|instance| instance.expect("nothing can stop it"))
    }

    /// The same as [`instantiate`](Self::instantiate), but gives up with `None` if `stop` fires.
    pub fn instantiate_until(&self, data: &Data, stop: &Stop) -> Result<Option<Instance>, Error> {
        match lower::lower(&self.checked, data, stop) {
            Ok(lowered) => Ok(Some(Instance(lowered))),
            Err(diagnostics) if diagnostics.is_empty() => Ok(None),
            Err(diagnostics) => Err(Error(diagnostics)),
        }
    }
}

/// A model with its data.
#[derive(Debug)]
pub struct Instance(lower::Lowered);

impl Instance {
    /// What is legal with this data and probably wrong.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// The params and `table.column`s that the data lacks, and whose defaults were used.
    pub fn defaults_used(&self) -> &[String] {
        &self.0.defaults_used
    }

    /// Searches for the best solution.
    pub fn solve(&self, options: &Options) -> Result<Outcome, Error> {
        self.solve_with(options, |_| {})
    }

    /// The same as [`solve`](Self::solve), and reports to `observer`. It is called very often, always on this
    /// thread, and should be quick.
    pub fn solve_with(&self, options: &Options, mut observer: impl FnMut(&Progress<'_>)) -> Result<Outcome, Error> {
        let started = Instant::now();
        let stop = options.stop_from(started);
        let (mut settings, mut history, fault) =
            (options.settings(self.problem())?, History::default(), Default::default());
        let user_cuts = options.separator.as_ref().map(|separator| separator.bind(self.problem(), &stop, &fault));
        settings.user_cuts = user_cuts.transpose().map_err(Diagnostic::error)?;
        let is_infeasible = || !settings.certify && conflict::is_plainly_infeasible(self.problem(), &settings, &stop);
        let mut relay = |event: engine::Event<'_>| {
            let engine::Event { bounds, objectives, nodes, open_nodes, solution } = event;
            let bound = bounds.last().copied().flatten();
            let objective = objectives.last().copied();
            history.record(HistoryPoint { seconds: started.elapsed().as_secs_f64(), bound, objective });
            observer(&Progress {
                bound,
                objective,
                bounds,
                objectives,
                nodes,
                open_nodes,
                instance: self,
                history: &history,
                solution,
            });
        };
        let found = engine::solve_unless(self.problem(), &settings, &stop, &mut relay, &is_infeasible)
            .map_err(Diagnostic::error)?;
        if let Some(fault) = fault.get() {
            return Err(Diagnostic::error(fault.clone()).into());
        }
        let seconds = started.elapsed().as_secs_f64();
        let bound = found.bound();
        history.record(HistoryPoint { seconds, bound, objective: found.objective });
        let solution = found.solution.map(|solution| Solution::new(self.problem(), solution)).transpose();
        let outcome = Outcome {
            status: found.status,
            solution: solution.map_err(|violation| {
                Diagnostic::error(format!("a bug in vrpmc: its solution is not valid: {violation}"))
            })?,
            bound,
            bounds: found.bounds,
            root_bound: found.root_bound,
            nodes: found.nodes,
            seconds,
            time_split: found.time_split,
            ending: Some(found.ending),
            cutoff: options.cutoff,
            relaxed: options.relax,
            defaults_used: self.0.defaults_used.clone(),
            history,
            reason: None,
            certificate: found.certificate,
        };
        Ok(self.explained(outcome, &settings, &stop, started))
    }

    /// Adds the reason to an outcome that is infeasible. A separator's cuts have no names to give it in.
    fn explained(&self, mut outcome: Outcome, settings: &Settings, stop: &Stop, started: Instant) -> Outcome {
        let proof = started.elapsed();
        if outcome.status == Status::Infeasible && settings.user_cuts.is_none() {
            outcome.reason =
                conflict::explain(self.problem(), &Settings { certify: false, ..settings.clone() }, stop, proof);
            outcome.time_split.push(("explaining", (started.elapsed() - proof).as_secs_f64()));
        }
        Outcome { seconds: started.elapsed().as_secs_f64(), ..outcome }
    }

    /// Reads the solution in a result JSON or a CVRPLIB `.sol` file, and checks that it keeps every rule.
    /// The costs that the file states are ignored and its amounts are chosen anew, so it may come from a run on other data.
    pub fn read_solution(&self, name: &str, bytes: &[u8]) -> Result<Solution, Error> {
        Ok(report::read(self.problem(), name, bytes, true)?.0)
    }

    /// The same as [`read_solution`](Self::read_solution), but the objective and the other figures that the file
    /// states must be right too.
    ///
    /// ```
    /// let model = vrpmc::Model::compile("fleet.vrpm", "var trucks: int in 2..5; minimize 3 * trucks;")?;
    /// let instance = model.instantiate(&vrpmc::Data::default())?;
    /// assert_eq!(instance.verify("a.json", br#"{"variables": {"trucks": 4}}"#)?.objective(), 12.0);
    /// let error = instance.verify("b.json", br#"{"variables": {"trucks": 1}}"#).unwrap_err();
    /// assert!(error.to_string().ends_with("`trucks` is 1, but must be at least 2"));
    /// # Ok::<(), vrpmc::Error>(())
    /// ```
    pub fn verify(&self, name: &str, bytes: &[u8]) -> Result<Solution, Error> {
        let (solution, claims) = report::read(self.problem(), name, bytes, false)?;
        claims.check(&solution).map_err(|fault| {
            Diagnostic::error(format!("the solution in {name} keeps every rule, but the file is wrong: {fault}"))
        })?;
        Ok(solution)
    }

    /// Checks a certificate, and says what it proves. Of the options, only the limits and `stop` count.
    ///
    /// ```
    /// let model = vrpmc::Model::compile("fleet.vrpm", "var trucks: int in 0..9; minimize trucks; constraint enough: 2 * trucks >= 3;")?;
    /// let instance = model.instantiate(&vrpmc::Data::default())?;
    /// let mut options = vrpmc::Options::default();
    /// options.certify = true;
    /// let outcome = instance.solve(&options)?;
    /// let proof = instance.check_certificate(outcome.certificate().unwrap().as_bytes(), &options).unwrap();
    /// assert_eq!(proof.to_string(), "the optimum is 2");
    /// instance.verify_with("result.json", outcome.to_json().as_bytes(), &proof)?;
    /// # Ok::<(), vrpmc::Error>(())
    /// ```
    pub fn check_certificate(&self, certificate: impl BufRead, options: &Options) -> Result<Proof, Rejection> {
        let stop = options.stop_from(Instant::now());
        let memory = MemoryMonitor::new(options.memory_limit.or_else(default_memory_limit));
        let poll = || memory.should_stop(&stop).then(|| stop.reason().map(Termination::cause)).flatten();
        vrpmc_check::check(self.problem(), certificate, &Limits::new(usize::MAX, &poll))
    }

    /// The same as [`verify`](Self::verify), and the proof must bear out the status and the bound that the result states.
    /// The result need not have a solution.
    pub fn verify_with(&self, name: &str, bytes: &[u8], proof: &Proof) -> Result<Option<Solution>, Error> {
        let verdict = report::read_verdict(name, bytes)?;
        let solution = verdict.has_solution.then(|| self.verify(name, bytes)).transpose()?;
        verdict.check(self.problem(), solution.as_ref(), proof).map_err(|claim| {
            Diagnostic::error(format!("{name} states {claim}, but the certificate proves only that {proof}"))
        })?;
        Ok(solution)
    }

    /// Writes the instance as the program `vrpmc-check` reads it.
    pub fn write_ir(&self, writer: impl io::Write) -> io::Result<()> {
        crate::ir::file::write(self.problem(), writer)
    }

    pub(crate) fn problem(&self) -> &Problem {
        &self.0.problem
    }
}

/// What is asked of a run. The default is a proof of optimality with no limit but that on memory.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Counted from the call that solves.
    pub time_limit: Option<Duration>,
    /// The most memory that the process may hold, in bytes. `None` is 80% of what the process may have, and
    /// `Some(u64::MAX)` is no limit.
    pub memory_limit: Option<u64>,
    /// Stop once the bound is within this fraction of the objective.
    pub gap: f64,
    /// Admit only solutions at least this good.
    pub cutoff: Option<f64>,
    /// A solution of the same instance to start from.
    pub start: Option<Solution>,
    /// Seeds the run's random choices.
    pub seed: u64,
    /// The most threads to use; `None` allows all cores. Only a run on one thread repeats exactly.
    pub threads: Option<NonZeroUsize>,
    /// Stop before branching.
    pub root_only: bool,
    /// Solve only the LP relaxation as written: no cuts, no branching.
    pub relax: bool,
    /// Write a [certificate](Outcome::certificate) of the status and the bound. It cannot go with `relax`.
    pub certify: bool,
    /// Keep a clone of it to end the run early.
    pub stop: Stop,
    /// Adds constraints during the search.
    pub separator: Option<Separator>,
    pub(crate) switches: Switches,
}

impl Options {
    /// The token for one run, with its time limit.
    fn stop_from(&self, started: Instant) -> Stop {
        match self.time_limit {
            Some(limit) => self.stop.with_deadline(started.checked_add(limit)),
            None => self.stop.clone(),
        }
        .for_one_run()
    }

    fn settings(&self, problem: &Problem) -> Result<Settings, Diagnostic> {
        if !(0.0..f64::INFINITY).contains(&self.gap) {
            return Err(Diagnostic::error(format!("the gap is {}, but must be finite and at least 0", self.gap)));
        }
        if let Some(cutoff) = self.cutoff.filter(|cutoff| !cutoff.is_finite()) {
            return Err(Diagnostic::error(format!("the cutoff is {cutoff}, but must be finite")));
        }
        if self.certify && self.relax {
            return Err(Diagnostic::error("a run that only solves the relaxation has no certificate"));
        }
        let start = self.start.as_ref().map(|start| start.raw.clone());
        if let Some(Err(violation)) = start.as_ref().map(|start| verify::check(problem, start)) {
            return Err(Diagnostic::error(format!("the start is not a solution of this instance: {violation}")));
        }
        let &Self { gap, cutoff, seed, root_only, relax, certify, switches, .. } = self;
        let memory_limit = self.memory_limit.or_else(default_memory_limit);
        let threads = self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        Ok(Settings {
            gap,
            cutoff,
            start,
            seed,
            threads,
            memory_limit,
            user_cuts: None,
            root_only,
            relax,
            certify,
            switches,
        })
    }
}

/// The state of a run that has not ended.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// No solution is better than this.
    pub bound: Option<f64>,
    /// The value of the best solution so far.
    pub objective: Option<f64>,
    /// By rank, as in [`Outcome::bounds`].
    pub bounds: &'a [Option<f64>],
    /// By rank, the values of the best solution so far. It is empty while there is none.
    pub objectives: &'a [f64],
    /// How many nodes of the search tree are solved.
    pub nodes: u64,
    /// How many nodes are waiting.
    pub open_nodes: u64,
    instance: &'a Instance,
    history: &'a History,
    pub(crate) solution: Option<&'a crate::ir::Solution>,
}

impl Progress<'_> {
    /// The new best solution, if this report announces one.
    pub fn new_solution(&self) -> Option<Solution> {
        Solution::new(self.instance.problem(), self.solution?.clone()).ok()
    }

    /// The result as it stands with `best` as its solution.
    pub(crate) fn outcome(&self, best: crate::ir::Solution) -> Option<Outcome> {
        Some(Outcome {
            status: Status::Feasible,
            solution: Some(Solution::new(self.instance.problem(), best).ok()?),
            bound: self.bound,
            bounds: self.bounds.to_vec(),
            nodes: self.nodes,
            defaults_used: self.instance.defaults_used().to_vec(),
            history: self.history.clone(),
            ..Outcome::unknown(None)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Without the dense method each LP is Clp's, and a model with no graph has its observer called from within Cbc.
    #[test]
    fn a_panic_in_the_observer_reaches_the_caller() {
        let cvrp = crate::BUNDLED.iter().find(|model| model.name == "cvrp").unwrap().text;
        let knapsack = "var take[1..9]: bool; maximize sum((i + 5) * take[i] for i in 1..9);
                        constraint weight: sum((2 * i + 3) * take[i] for i in 1..9) <= 40;";
        for (text, json) in [(cvrp, Some(include_bytes!("../examples/cvrp.json"))), (knapsack, None)] {
            let model = Model::compile("model.vrpm", text).unwrap();
            let mut data = Data::default();
            json.into_iter().for_each(|json| model.read_data(&mut data, "data.json", json, None).unwrap());
            let instance = model.instantiate(&data).unwrap();
            for threads in [1, 2].map(NonZeroUsize::new) {
                let options =
                    Options { threads, switches: engine::Switch::NoDenseSimplex.into(), ..Options::default() };
                let solve = || instance.solve_with(&options, |progress| assert!(progress.solution.is_none(), "mine"));
                let panic = std::panic::catch_unwind(std::panic::AssertUnwindSafe(solve)).unwrap_err();
                assert_eq!(panic.downcast_ref::<&str>(), Some(&"mine"));
                assert_eq!(instance.solve(&options).unwrap().status, Status::Optimal);
            }
        }
    }

    #[test]
    fn a_run_has_the_default_memory_limit_unless_it_is_given_one() {
        let limit = |memory_limit| {
            Options { memory_limit, ..Options::default() }.settings(&Problem::default()).unwrap().memory_limit
        };
        assert_eq!(limit(None), Some(default_memory_limit().unwrap()));
        assert_eq!(limit(Some(u64::MAX)), Some(u64::MAX));
    }
}
