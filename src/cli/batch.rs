//! `vrpmc batch`. Each file gets a process of its own, so that no fault and no hunger for memory costs another's row.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use itertools::Itertools;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::arguments::Batch;
use super::table::{Job, Table};
use super::{Exit, Failure, input, signals, terminal};
use crate::Stop;
use crate::control::default_memory_limit;
use crate::diagnostic::Diagnostic;

const POLLING_INTERVAL: Duration = Duration::from_millis(5);

struct Run<'a> {
    job: Job<'a>,
    place: usize,
    child: Child,
    /// A pipe would fill up with a long result.
    printed: File,
}

impl Drop for Run<'_> {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Run<'_> {
    /// `None` while it goes on.
    fn result(&mut self) -> io::Result<Option<Value>> {
        let Some(status) = self.child.try_wait()? else { return Ok(None) };
        let mut text = Vec::new();
        self.printed.rewind()?;
        self.printed.read_to_end(&mut text)?;
        let lost = |_| json!({"status": "error", "errors": [{"message": format!("the run has ended with {status}")}]});
        Ok(Some(serde_json::from_slice(&text).unwrap_or_else(lost)))
    }
}

pub(super) fn run(arguments: &Batch, program: &[OsString]) -> Result<Exit, Failure> {
    if arguments.files.iter().chain([&arguments.model]).any(|path| path == Path::new("-")) {
        return Err(Failure::usage(Diagnostic::error("a batch cannot read standard input")));
    }
    let mut table = Table::open(&arguments.csv).map_err(Failure::usage)?;
    let model = input::model(&arguments.model)?;
    let stop = Stop::default();
    signals::forward_to(&stop);

    let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let threads = arguments.search.threads.map_or(1, NonZeroUsize::get);
    let jobs = arguments.jobs.map_or((cores / threads).max(1), NonZeroUsize::get).min(arguments.files.len());
    let mut options = arguments.options();
    let (model_name, stated) = (
        arguments.model.file_name().unwrap_or_default().to_string_lossy(),
        options.iter().map(|own| &own[2..]).join(" "),
    );
    let share = default_memory_limit(0).filter(|_| arguments.search.memory_limit.is_none());
    options.extend(share.map(|bytes| format!("--memory-limit={}", (bytes / jobs as u64).max(1 << 20))));

    let mut waiting = Vec::new();
    for file in arguments.files.iter().unique() {
        // Only a file can be read twice. One that cannot be read at all gets its error from its own run.
        let content = file.is_file().then(|| input::file(file).ok()).flatten().unwrap_or_default().1;
        let hash = Sha256::new().chain_update(model.text()).chain_update([0]).chain_update(content).finalize();
        // The letter keeps a spreadsheet program from taking it for a number.
        let job = Job { file, model: &model_name, options: &stated, fingerprint: format!("h{hash:.16x}") };
        waiting.extend(table.reserve(&job).map(|place| (job, place)));
    }
    let (due, mut failed) = (waiting.len(), 0);
    let bar = if arguments.quiet { ProgressBar::hidden() } else { ProgressBar::new(due as u64) };
    bar.set_style(ProgressStyle::with_template("{bar:40} {pos}/{len}  {elapsed}").expect("the template is valid"));
    let fail = |error: io::Error| Diagnostic::error(format!("cannot run a solve: {}", terminal::cause(&error)));
    let (mut waiting, mut running) = (waiting.into_iter(), Vec::new());
    while (waiting.len() > 0 || !running.is_empty()) && !stop.should_stop() {
        for (job, place) in waiting.by_ref().take(jobs - running.len()) {
            let printed = tempfile::tempfile().map_err(fail)?;
            let mut command = Command::new(&program[0]);
            command.args(&program[1..]).args(["solve", "--json=-", "--quiet"]).args(&options).arg("--");
            command.arg(&arguments.model).arg(job.file).stdin(Stdio::null()).stderr(Stdio::null());
            let child = command.stdout(printed.try_clone().map_err(fail)?).spawn().map_err(fail)?;
            running.push(Run { job, place, child, printed });
        }
        thread::sleep(POLLING_INTERVAL);
        bar.tick();
        for position in (0..running.len()).rev() {
            let Some(result) = running[position].result().map_err(fail)? else { continue };
            let run = running.swap_remove(position);
            // Ctrl-C reaches the runs too, and what it has cut short is not done.
            if result["ending"] == "interrupted" || stop.should_stop() {
                stop.interrupt();
                continue;
            }
            table.put(run.place, &run.job, &result)?;
            failed += usize::from(result["status"] == "error");
            bar.inc(1);
            if !arguments.quiet {
                let error = result["errors"][0]["message"].as_str().map(|message| format!("error: {message}"));
                let said = error.as_deref().or(result["status"].as_str()).unwrap_or_default();
                bar.suspend(|| terminal::note(&format!("{}: {said}\n", run.job.file.display())));
            }
        }
    }
    bar.finish_and_clear();
    table.save()?;
    if !arguments.quiet {
        let skipped = arguments.files.iter().unique().count() - due;
        terminal::note(&format!("{} run, {failed} with an error, {skipped} done before.\n", bar.position()));
    }
    Ok(if stop.should_stop() {
        Exit::Unfinished
    } else if failed > 0 {
        Exit::Fault
    } else {
        Exit::Success
    })
}
