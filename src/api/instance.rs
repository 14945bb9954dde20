//! A model with its data, which can be solved and can check results.

use std::io::{self, BufRead};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use vrpmc_check::{Limits, Proof, Rejection};

use super::{Error, ErrorKind, Options, Progress};
use crate::control::{MemoryMonitor, Status, Stop, Termination};
use crate::diagnostic::Diagnostic;
use crate::engine::{Checkpoint, Saver, Settings};
use crate::ir::{Problem, file};
use crate::report::{self, History, HistoryPoint, OldPlan, Outcome, SolNumbers, Solution, StopTable};
use crate::{conflict, engine, lower, presolve};

const TIME_FOR_REASONS: Duration = Duration::from_millis(500);

fn invalid(diagnostic: Diagnostic) -> Error {
    ErrorKind::Solution.of(diagnostic)
}

/// A model with its data.
#[derive(Debug)]
pub struct Instance(pub(super) lower::Lowered, pub(super) OnceLock<String>);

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
        let replan = options.replan(self.problem())?;
        let priced = replan.as_ref().and_then(|replan| replan.priced.as_ref());
        let searched = priced.unwrap_or(self.problem());
        if let Some(replan) = replan.as_ref().filter(|_| !options.relax) {
            settings.start = replan.start(self.problem(), &settings, &stop);
        }
        let user_cuts = options.separator.as_ref().map(|separator| separator.bind(searched, &stop, &fault));
        settings.user_cuts = user_cuts.transpose().map_err(|fault| ErrorKind::Usage.says(fault))?;
        let sink = options.on_checkpoint.as_ref().map(|sink| &*sink.0);
        let hash = (sink.is_some() || options.resume.is_some())
            .then(|| priced.map_or_else(|| self.1.get_or_init(|| file::hash(searched)).clone(), file::hash));
        let saver = Saver::new(hash.unwrap_or_default(), &settings, options.resume.as_ref(), sink, options.pause)
            .map_err(|fault| ErrorKind::Solution.says(fault))?;
        let is_infeasible = || !settings.certify && conflict::is_plainly_infeasible(self.problem(), &settings, &stop);
        let mut relay = |event: engine::Event<'_>| {
            let engine::Event { bounds, objectives, nodes, open_nodes, solution, rounds } = event;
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
                rounds,
                instance: self,
                history: &history,
                replan: replan.as_ref(),
                solution,
            });
        };
        let found = engine::solve_unless(searched, &settings, &stop, &mut relay, &is_infeasible, &saver)
            .map_err(|fault| ErrorKind::Usage.says(fault))?;
        if let Some(fault) = fault.get() {
            return Err(ErrorKind::Usage.says(fault));
        }
        let seconds = started.elapsed().as_secs_f64();
        let bound = found.bound();
        history.record(HistoryPoint { seconds, bound, objective: found.objective });
        let solution =
            found.solution.map(|solution| Solution::replanned(self.problem(), replan.as_ref(), solution)).transpose();
        let outcome = Outcome {
            status: found.status,
            solution: solution.map_err(|violation| {
                ErrorKind::Internal.says(format!("a bug in vrpmc: its solution is not valid: {violation}"))
            })?,
            bound,
            bounds: found.bounds,
            root_bound: found.root_bound,
            nodes: found.nodes,
            seconds,
            time_split: found.time_split,
            statistics: found.records.statistics,
            relaxation: found.records.relaxation,
            master: found.records.master,
            ending: Some(found.ending),
            cutoff: options.cutoff,
            relaxed: options.relax,
            defaults_used: self.0.defaults_used.clone(),
            history,
            reason: None,
            out_of_reach: Vec::new(),
            certificate: found.certificate,
        };
        Ok(self.explained(outcome, &settings, &stop, started))
    }

    /// Adds why there is no solution, or why some sets are not served. A separator's cuts have no names to give it in.
    fn explained(&self, mut outcome: Outcome, settings: &Settings, stop: &Stop, started: Instant) -> Outcome {
        let proof = started.elapsed();
        if outcome.status == Status::Infeasible && settings.user_cuts.is_none() {
            outcome.reason =
                conflict::explain(self.problem(), &Settings { certify: false, ..settings.clone() }, stop, proof);
            outcome.time_split.push(("explaining", (started.elapsed() - proof).as_secs_f64()));
        }
        let unserved: Vec<_> = outcome.solution.iter().flat_map(Solution::unserved).map(|own| own.set).collect();
        if !unserved.is_empty() && !matches!(outcome.ending, Some(Termination::Interrupted | Termination::MemoryLimit))
        {
            // Most runs with skipped customers end at their time limit, and need the reasons no less.
            let stop = Stop::default().with_deadline(Some(Instant::now() + TIME_FOR_REASONS));
            outcome.out_of_reach = conflict::out_of_reach(self.problem(), &unserved, settings.memory_limit, stop);
        }
        Outcome { seconds: started.elapsed().as_secs_f64(), ..outcome }
    }

    /// Reads the solution in a result JSON or a CVRPLIB `.sol` file, and checks that it keeps every rule.
    /// The costs that the file states are ignored and its amounts are chosen anew, so it may come from a run on other data.
    pub fn read_solution(&self, name: &str, bytes: &[u8]) -> Result<Solution, Error> {
        Ok(report::read(self.problem(), name, bytes, true).map_err(invalid)?.0)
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
        let (solution, claims) = report::read(self.problem(), name, bytes, false).map_err(invalid)?;
        claims.check(&solution).map_err(|fault| {
            ErrorKind::Solution.says(format!("the solution in {name} keeps every rule, but the file is wrong: {fault}"))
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
        let memory = MemoryMonitor::new(options.memory_limit(), options.host_memory);
        let poll = || memory.should_stop(&stop).then(|| stop.reason().map(Termination::cause)).flatten();
        vrpmc_check::check(self.problem(), certificate, &Limits::new(usize::MAX, &poll))
    }

    /// The same as [`verify`](Self::verify), and the proof must bear out the status and the bound that the result states.
    /// The result need not have a solution.
    pub fn verify_with(&self, name: &str, bytes: &[u8], proof: &Proof) -> Result<Option<Solution>, Error> {
        let verdict = report::read_verdict(name, bytes).map_err(invalid)?;
        let solution = verdict.has_solution.then(|| self.verify(name, bytes)).transpose()?;
        verdict.check(self.problem(), solution.as_ref(), proof).map_err(|claim| {
            ErrorKind::Solution.says(format!("{name} states {claim}, but the certificate proves only that {proof}"))
        })?;
        Ok(solution)
    }

    /// The value of each ranked objective in a checkpoint's best solution.
    pub fn objectives_in(&self, checkpoint: &Checkpoint) -> Option<Vec<f64>> {
        let mut solution = checkpoint.solution()?.clone();
        // Those of a reduced graph are not saved.
        solution
            .paths
            .iter_mut()
            .filter(|path| path.choices.is_empty() && path.graph.index() < self.problem().graphs.len())
            .for_each(|path| crate::formulation::schedule(self.problem(), path));
        crate::verify::check(self.problem(), &solution).ok()
    }

    /// How many graphs, arcs, variables and so on it has, in one line.
    pub fn size(&self) -> String {
        report::describe_size(self.problem())
    }

    /// What presolve works out, as `check --explain` prints it.
    pub fn explain(&self) -> String {
        presolve::explain(self.problem())
    }

    /// The names of all variables, as results and separators have them.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.problem().variables.iter().map(|variable| &self.problem().names[variable.name])
    }

    /// Whether its coordinates are longitudes and latitudes.
    pub fn is_geographic(&self) -> bool {
        self.problem().is_geographic()
    }

    /// The stops of an outcome's solution, for `--stops` and `--geojson`.
    pub fn stop_table(&self, outcome: &Outcome) -> Option<StopTable> {
        StopTable::new(outcome, self.is_geographic())
    }

    /// East and north of the rows that vertices stand at, as far as the data has them.
    pub fn coordinates(&self) -> impl Iterator<Item = (f64, f64)> {
        self.problem().places.iter().filter_map(|place| place.coordinates)
    }

    /// The routes as a CVRPLIB `.sol` file. It fails if the model's paths are not lists of rows.
    pub fn to_sol(&self, solution: &Solution) -> Result<String, Error> {
        let numbers = SolNumbers::new(self.problem()).map_err(|error| ErrorKind::Usage.of(error))?;
        crate::verify::check(self.problem(), &solution.raw).map_err(|violation| {
            ErrorKind::Solution.says(format!("the solution is not of this instance: {violation}"))
        })?;
        Ok(report::write_sol(self.problem(), &numbers, solution))
    }

    /// Writes the instance as the program `vrpmc-check` reads it.
    pub fn write_ir(&self, writer: impl io::Write) -> io::Result<()> {
        file::write(self.problem(), writer)
    }

    pub(crate) fn problem(&self) -> &Problem {
        &self.0.problem
    }
}

impl OldPlan {
    /// Reads a result JSON, for [`Options::old_plan`].
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        Self::parse(name, bytes).map_err(invalid)
    }
}

impl Outcome {
    /// The page of `--html`. There is no instance if the run was stopped before it had one.
    pub fn to_html(&self, title: &str, instance: Option<&Instance>) -> String {
        report::write_html(title, instance.map(Instance::problem), self)
    }
}
