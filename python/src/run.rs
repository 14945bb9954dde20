//! The steps of one call, from reading to solving or verifying. Each runs on a thread of its own without the GIL, while
//! the calling thread looks out for Ctrl-C and calls back.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use vrpmc::{
    Checkpoint, CheckpointFiles, CheckpointSink, Cut, Data, Input, Instance, OldPlan, Options, Outcome, Progress,
    Reading, Round, Separator, Stop,
};

use crate::convert::input;
use crate::errors::{Message, failure, messages, refusal};
use crate::model::Model;
use crate::tree::Tree;

const POLLING_INTERVAL: Duration = Duration::from_millis(50);

/// That of a main thread, which Python's other threads may lack.
pub fn on_large_stack() -> thread::Builder {
    thread::Builder::new().stack_size(8 << 20)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Search {
    gap: f64,
    cutoff: Option<f64>,
    seed: u64,
    threads: Option<NonZeroUsize>,
    node_limit: Option<NonZeroU64>,
    root_only: bool,
    relax: bool,
    certify: bool,
    log_rounds: bool,
    keep_master: bool,
    /// A name and a file's content.
    start: Option<(String, Vec<u8>)>,
    repair: bool,
    change_cost: f64,
    title: String,
    /// With a pause, the run keeps its checkpoint. It has the seconds and the open nodes after which to end.
    pause: Option<(Option<f64>, Option<usize>)>,
}

/// An outcome as all that a result shows, so that the instance can be freed.
#[derive(IntoPyObject)]
pub struct Report {
    json: String,
    summary: String,
    html: String,
    sol: Option<String>,
    reason: Option<String>,
    certificate: Option<String>,
    master: Option<String>,
    /// A `StopTable` as JSON, from which its files are written if they are asked for.
    stops: Option<String>,
    is_geographic: bool,
    places: Vec<(f64, f64)>,
    /// By path and stop.
    coordinates: Vec<Vec<Option<(f64, f64)>>>,
}

impl Report {
    fn new(outcome: Outcome, title: &str, instance: Option<&Instance>) -> Self {
        let paths = outcome.solution.iter().flat_map(|solution| solution.paths());
        Self {
            json: outcome.to_json(),
            summary: outcome.to_string(),
            html: outcome.to_html(title, instance),
            sol: instance.zip(outcome.solution.as_ref()).and_then(|(instance, own)| instance.to_sol(own).ok()),
            reason: outcome.why_infeasible(),
            stops: instance.and_then(|instance| serde_json::to_string(&instance.stop_table(&outcome)?).ok()),
            is_geographic: instance.is_some_and(Instance::is_geographic),
            certificate: outcome.certificate().map(String::from),
            places: instance.into_iter().flat_map(Instance::coordinates).collect(),
            coordinates: paths.map(|path| path.stops.iter().map(|stop| stop.coordinates).collect()).collect(),
            master: outcome.master,
        }
    }
}

type RoundFields = (u64, u32, f64, f64, usize, usize, usize, Option<usize>);

#[derive(IntoPyObject)]
struct Event {
    seconds: f64,
    bounds: Vec<Option<f64>>,
    objectives: Vec<f64>,
    nodes: u64,
    open_nodes: u64,
    rounds: Vec<RoundFields>,
    report: Option<Report>,
}

#[pyclass]
pub struct Run {
    model: Arc<vrpmc::Model>,
    data: Data,
    reading: Reading,
    instance: Option<Instance>,
    /// With the limits and the stop token.
    options: Options,
    started: Instant,
    /// The search to go on from, and where it is saved.
    search: Arc<Mutex<Option<Checkpoint>>>,
    files: Option<CheckpointFiles>,
    /// What has ended the run: Ctrl-C, or what a callback has raised.
    interruption: Arc<Mutex<Option<PyErr>>>,
}

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("nothing panics under this lock")
}

fn parsed<T: FromStr<Err: Display>>(name: &str, text: Option<&str>) -> PyResult<Option<T>> {
    let parse = |text: &str| text.parse().map_err(|cause| refusal("usage", format!("`{name}` is {text:?}: {cause}")));
    text.map(parse).transpose()
}

fn interrupt(stop: &Stop, interruption: &Mutex<Option<PyErr>>, error: PyErr) {
    stop.interrupt();
    locked(interruption).get_or_insert(error);
}

impl Run {
    /// Waits for `work`, and calls `poll` now and then and at the end, until that or a signal handler raises.
    fn wait<T: Send>(
        &self,
        py: Python<'_>,
        mut poll: impl FnMut() -> PyResult<()>,
        work: impl FnOnce() -> T + Send,
    ) -> PyResult<T> {
        thread::scope(|scope| {
            let (working, mut ended) = mpsc::channel::<()>();
            let worker = on_large_stack().spawn_scoped(scope, move || (work(), drop(working)).0)?;
            let mut has_raised = false;
            loop {
                let ended = &mut ended;
                let is_over = py.detach(move || ended.recv_timeout(POLLING_INTERVAL)) != Err(RecvTimeoutError::Timeout);
                if let Err(error) = py.check_signals().and_then(|()| if has_raised { Ok(()) } else { poll() }) {
                    has_raised = true;
                    interrupt(&self.options.stop, &self.interruption, error);
                }
                if is_over {
                    return Ok(py.detach(|| worker.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
                }
            }
        })
    }

    fn read(
        &mut self,
        py: Python<'_>,
        read: impl FnOnce(&vrpmc::Model, &mut Data, Reading) -> Result<(), vrpmc::Error> + Send,
    ) -> PyResult<()> {
        let mut data = std::mem::take(&mut self.data);
        let outcome = self.wait(py, || Ok(()), || read(&self.model, &mut data, self.reading))?;
        self.data = data;
        self.raise_interruption()?;
        outcome.map_err(failure)
    }

    fn instance(&self) -> PyResult<&Instance> {
        self.instance
            .as_ref()
            .ok_or_else(|| refusal("unfinished", "a limit was reached before the data was compiled".into()))
    }

    /// `separate` takes the watched values, and gives each cut's terms by position, and its limits.
    fn separator(&self, watched: Vec<String>, separate: Py<PyAny>, has_failed: Arc<AtomicBool>) -> Separator {
        let (stop, interruption) = (self.options.stop.clone(), self.interruption.clone());
        Separator::new(watched, move |values| {
            let cuts = Python::attach(|py| {
                separate.call1(py, (values,))?.extract::<Vec<(BTreeMap<usize, f64>, f64, f64)>>(py)
            });
            let cuts = cuts.unwrap_or_else(|error| {
                has_failed.store(true, Relaxed);
                interrupt(&stop, &interruption, error);
                // It rejects the solution at hand, which nobody has checked.
                vec![(BTreeMap::new(), 1.0, 1.0)]
            });
            cuts.into_iter().map(|(terms, lower, upper)| Cut::new(terms, lower..=upper)).collect()
        })
    }
}

#[pymethods]
impl Run {
    /// The time limit counts from now, and the memory limit from what the process holds now.
    #[new]
    fn new(model: &Model, time_limit: Option<f64>, memory_limit: Option<&str>) -> PyResult<Self> {
        let (started, mut options) = (Instant::now(), Options::default());
        let limit = time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        options.stop = options.stop.with_deadline(limit.and_then(|limit| started.checked_add(limit)));
        let size = |text| {
            vrpmc::parse_size(text).map_err(|cause| refusal("usage", format!("`memory_limit` is {text}: {cause}")))
        };
        options.memory_limit = memory_limit.map(size).transpose()?;
        options.host_memory = vrpmc::memory_in_use();
        let (data, reading, instance, interruption) = Default::default();
        Ok(Self {
            model: model.0.clone(),
            data,
            reading,
            instance,
            options,
            started,
            search: Arc::default(),
            files: None,
            interruption,
        })
    }

    fn configure(
        &mut self,
        format: Option<&str>,
        decimal: Option<&str>,
        clock: Option<&str>,
        ignored: Vec<String>,
    ) -> PyResult<()> {
        self.reading.format = parsed("format", format)?;
        self.reading.decimal_mark = parsed("decimal", decimal)?;
        self.reading.clock_unit = parsed("clock", clock)?;
        ignored.iter().for_each(|name| self.data.ignore(name));
        Ok(())
    }

    fn set(&mut self, name: &str, value: &str) {
        self.data.set(name, value);
    }

    fn read_file(&mut self, py: Python<'_>, name: &str, content: &[u8], fills: Option<&str>) -> PyResult<()> {
        self.read(py, |model, data, reading| model.read_file(data, name, content, fills, reading))
    }

    /// Each frame is a name and its columns.
    fn read_values<'py>(
        &mut self,
        name: &str,
        values: Vec<(String, Bound<'py, PyAny>)>,
        frames: Vec<(String, Columns<'py>)>,
        plain: &Bound<'py, PyAny>,
    ) -> PyResult<()> {
        let mut inputs = Vec::new();
        for (name, value) in values {
            inputs.push((name, input(&value, plain, 0)?));
        }
        for (name, columns) in frames {
            let column = |(heading, cells): (String, Vec<Bound<'py, PyAny>>)| {
                Ok((heading, cells.iter().map(|cell| input(cell, plain, 0)).collect::<PyResult<_>>()?))
            };
            inputs.push((name, Input::Frame(columns.into_iter().map(column).collect::<PyResult<_>>()?)));
        }
        self.read(plain.py(), |model, data, reading| model.read_values(data, name, inputs, reading))
    }

    /// Gives the warnings. There is no instance afterwards if a limit has come first.
    fn instantiate(&mut self, py: Python<'_>) -> PyResult<Vec<Message>> {
        let (data, model, stop) = (std::mem::take(&mut self.data), &self.model, &self.options.stop);
        let instance = self.wait(py, || Ok(()), move || model.instantiate_until(&data, stop))?;
        self.raise_interruption()?;
        self.instance = instance.map_err(failure)?;
        Ok(self.instance.iter().flat_map(|instance| messages(instance.warnings())).collect())
    }

    fn use_files(&mut self, py: Python<'_>, checkpoint: Option<PathBuf>, resume: Option<PathBuf>) -> PyResult<()> {
        let mut options = Options::default();
        let files = py
            .detach(|| CheckpointFiles::prepare(&mut options, checkpoint.as_deref(), resume.as_deref()))
            .map_err(failure)?;
        *locked(&self.search) = options.resume;
        self.files = checkpoint.map(|_| files);
        Ok(())
    }

    /// The checkpoint that it holds, as something that can be shared out.
    fn tree(&self) -> Tree {
        Tree { search: self.search.clone(), files: self.files.clone() }
    }

    fn objectives(&self) -> Option<Vec<f64>> {
        self.instance.as_ref()?.objectives_in(locked(&self.search).as_ref()?)
    }

    fn stop(&self) {
        self.options.stop.interrupt();
    }

    fn variables(&self) -> Option<Vec<&str>> {
        Some(self.instance.as_ref()?.variables().collect())
    }

    fn explain(&self, py: Python<'_>) -> PyResult<String> {
        let instance = self.instance()?;
        let text = self.wait(py, || Ok(()), || format!("{}\n\n{}", instance.size(), instance.explain()))?;
        self.raise_interruption().map(|()| text)
    }

    /// An exception that has ended the search waits for `raise_interruption`, so that the result is not lost.
    fn solve(
        &self,
        py: Python<'_>,
        search: Search,
        on_event: Option<(Bound<'_, PyAny>, bool)>,
        separator: Option<(Vec<String>, Py<PyAny>)>,
    ) -> PyResult<Report> {
        let seconds = || self.started.elapsed().as_secs_f64();
        let Some(instance) = &self.instance else {
            let mut outcome = Outcome::unknown(self.options.stop.reason());
            outcome.seconds = seconds();
            return Ok(Report::new(outcome, &search.title, None));
        };
        let mut options = self.options.clone();
        (options.gap, options.cutoff, options.seed) = (search.gap, search.cutoff, search.seed);
        (options.threads, options.node_limit) = (search.threads, search.node_limit);
        (options.root_only, options.relax, options.certify) = (search.root_only, search.relax, search.certify);
        (options.log_rounds, options.keep_master) = (search.log_rounds, search.keep_master);
        options.resume = locked(&self.search).clone();
        let (after, at_open_nodes) = search.pause.unwrap_or_default();
        (options.pause.after, options.pause.at_open_nodes) = (after.map(Duration::from_secs_f64), at_open_nodes);
        let (kept, files) = (self.search.clone(), self.files.clone());
        let keep = CheckpointSink::new(move |checkpoint| {
            files.iter().for_each(|files| files.save(checkpoint));
            *locked(&kept) = Some(checkpoint.clone());
        });
        options.on_checkpoint = (search.pause.is_some() || self.files.is_some()).then_some(keep);
        let has_failed = Arc::new(AtomicBool::new(false));
        options.separator = separator.map(|(watched, separate)| self.separator(watched, separate, has_failed.clone()));

        let (is_heard, has_reports) = (on_event.is_some(), on_event.as_ref().is_some_and(|own| own.1));
        let events = Mutex::new(Vec::<Event>::new());
        let observe = |progress: &Progress<'_>| {
            let fields = |round: &Round| {
                (round.node, round.depth, round.value, round.bound, round.columns, round.cuts, round.arcs, round.pool)
            };
            let report = has_reports.then(|| progress.new_outcome()).flatten().map(|mut outcome| {
                outcome.seconds = seconds();
                Report::new(outcome, &search.title, Some(instance))
            });
            let mut events = locked(&events);
            // Of the events that only move the figures, the last says all.
            events.pop_if(|last| last.report.is_none() && last.rounds.is_empty());
            events.push(Event {
                seconds: seconds(),
                bounds: progress.bounds.to_vec(),
                objectives: progress.objectives.to_vec(),
                nodes: progress.nodes,
                open_nodes: progress.open_nodes,
                rounds: progress.rounds.iter().map(fields).collect(),
                report,
            });
        };
        let deliver = || {
            let due = std::mem::take(&mut *locked(&events));
            let Some((callback, _)) = &on_event else { return Ok(()) };
            for event in due {
                if callback.call1((event,))?.is_truthy()? {
                    self.options.stop.interrupt();
                }
            }
            Ok(())
        };
        let compiled = seconds();
        let report = self.wait(py, deliver, || {
            options.change_cost = search.change_cost;
            match &search.start {
                Some((name, bytes)) if search.repair => options.old_plan = Some(OldPlan::read(name, bytes)?),
                Some((name, bytes)) => options.start = Some(instance.read_solution(name, bytes)?),
                None => {}
            }
            let mut outcome = instance.solve_with(&options, |progress| {
                if is_heard {
                    observe(progress)
                }
            })?;
            outcome.seconds = seconds();
            outcome.time_split.insert(0, ("compiling", compiled));
            Ok(Report::new(outcome, &search.title, Some(instance)))
        })?;
        // A search that has lost its separator has no result to trust.
        if report.is_err() || has_failed.load(Relaxed) {
            self.raise_interruption()?;
        }
        if let Some(Err(error)) = self.files.as_ref().map(CheckpointFiles::finish) {
            locked(&self.interruption).get_or_insert(failure(error));
        }
        report.map_err(failure)
    }

    /// The objectives of the result's solution if it has one, and what the certificate proves. Each comes with its name.
    fn verify(
        &self,
        py: Python<'_>,
        result: Option<(String, Vec<u8>)>,
        certificate: Option<(String, Vec<u8>)>,
    ) -> PyResult<(Option<Vec<f64>>, Option<String>)> {
        let instance = self.instance()?;
        let verdict = self.wait(
            py,
            || Ok(()),
            || {
                let check = |(name, bytes): (String, Vec<u8>)| {
                    instance.check_certificate(&bytes[..], &self.options).map_err(|rejection| {
                        refusal(
                            if rejection.is_unfinished() { "unfinished" } else { "solution" },
                            format!("in {name}, {rejection}"),
                        )
                    })
                };
                let proof = certificate.map(check).transpose()?;
                let solution = match (result, &proof) {
                    (Some((name, bytes)), Some(proof)) => instance.verify_with(&name, &bytes, proof),
                    (result, _) => result.map(|(name, bytes)| instance.verify(&name, &bytes)).transpose(),
                };
                Ok((solution.map_err(failure)?.map(|own| own.objectives().to_vec()), proof.map(|own| own.to_string())))
            },
        )?;
        self.raise_interruption().and(verdict)
    }

    fn raise_interruption(&self) -> PyResult<()> {
        locked(&self.interruption).take().map_or(Ok(()), Err)
    }
}

type Columns<'py> = Vec<(String, Vec<Bound<'py, PyAny>>)>;
