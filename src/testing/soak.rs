//! Holds the engine against brute force on as many generated models as there is time for:
//!
//! ```sh
//! VRPMC_MODELS=200000 VRPMC_WORKERS=4 cargo test --release --lib soak -- --ignored --nocapture
//! ```
//!
//! `docs/architecture.md` lists its variables. Workers are processes, so that an abort fails only one model.

use std::io::{BufRead, BufReader};
use std::ops::Range;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::Instant;
use std::{env, fs, thread};

use super::agreement::{Examination, HANGS, examine};
use super::census::Census;
use super::choices;
use super::generator::{Features, generate};
use super::header::Header;
use super::trial::Trial;

/// The models of one process, and between two lines of progress.
const BATCH: u64 = 1000;
/// It is set in a worker.
const WORKER: &str = "VRPMC_IS_WORKER";
/// It starts the line in which a worker gives the marks of a model.
const REPORT: &str = "marks\t";
const FAILED: &str = "failed";

#[test]
#[ignore = "it runs for minutes or hours"]
fn soak() {
    let first = number("VRPMC_SEED", 0);
    let seeds = first..first + number("VRPMC_MODELS", 10_000);
    if env::var_os(WORKER).is_some() {
        return work(seeds);
    }
    let started = Instant::now();
    let batches = Mutex::new(seeds.clone().step_by(BATCH as usize));
    let next_batch = || batches.lock().unwrap().next().map(|start| start..seeds.end.min(start + BATCH));
    let census = Mutex::new(Census::default());
    thread::scope(|scope| {
        for _ in 0..number("VRPMC_WORKERS", 1).max(1) {
            scope.spawn(|| {
                while let Some(batch) = next_batch() {
                    supervise(batch.clone(), &census);
                    let failed = census.lock().unwrap().count(FAILED);
                    println!("seeds {batch:?} are done after {:.0?}; {failed} have failed", started.elapsed());
                }
            });
        }
    });
    let census = census.into_inner().unwrap();
    println!("{census}");
    assert_eq!(census.count(FAILED), 0, "the models that fail are in {}", folder().display());
}

fn number(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")))
}

fn features() -> Features {
    env::var("VRPMC_FEATURES").map_or(Features::widest(), |list| Features::parse(&list))
}

/// Models with curves and choices have a generator and an oracle of their own.
fn has_choices() -> bool {
    env::var("VRPMC_FEATURES").is_ok_and(|list| list == "choices")
}

fn trials(seed: u64) -> Vec<Trial> {
    if number("VRPMC_CERTIFY", 0) == 0 { Trial::drawn(seed) } else { Trial::certified(seed) }
}

fn folder() -> PathBuf {
    env::var_os("VRPMC_FAILURES").map_or(concat!(env!("CARGO_MANIFEST_DIR"), "/target/soak").into(), PathBuf::from)
}

/// Starts workers until each seed is done.
fn supervise(mut seeds: Range<u64>, census: &Mutex<Census>) {
    while !seeds.is_empty() {
        let mut worker = Command::new(env::current_exe().unwrap())
            .args(["--exact", "testing::soak::soak", "--ignored", "--nocapture", "--quiet"])
            .env(WORKER, "1")
            .env("VRPMC_SEED", seeds.start.to_string())
            .env("VRPMC_MODELS", (seeds.end - seeds.start).to_string())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let first = seeds.start;
        for line in BufReader::new(worker.stdout.take().unwrap()).lines().map_while(Result::ok) {
            if let Some((_, marks)) = line.split_once(REPORT) {
                census.lock().unwrap().add(marks.split('\t').map(String::from));
                seeds.start += 1;
            }
        }
        let status = worker.wait().unwrap();
        if status.success() {
            assert!(seeds.start > first, "the worker did not run");
        } else if let Some(seed) = seeds.next() {
            let trials = trials(seed).into_iter().filter(|trial| !trial.is_default()).collect();
            save(seed, &Header { fault: format!("the process ends with {status}"), trials, ..Header::default() });
            census.lock().unwrap().add([FAILED.into()]);
        }
    }
}

fn work(seeds: Range<u64>) {
    for seed in seeds {
        let Examination { mut marks, header } =
            if has_choices() { choices::examine(seed) } else { examine(seed, features(), trials(seed)) };
        if !header.fault.is_empty() {
            save(seed, &header);
            marks.push(FAILED.into());
        }
        println!("{REPORT}{}", marks.join("\t"));
        // Only the end of the process stops the thread that hangs.
        if header.fault == HANGS {
            return;
        }
    }
}

fn save(seed: u64, header: &Header) {
    eprintln!("seed {seed}: {}", header.fault);
    fs::create_dir_all(folder()).unwrap();
    let model = if has_choices() { choices::small_model(seed).1 } else { generate(seed, features()).text };
    let text = format!("{header}\n{model}");
    fs::write(folder().join(format!("seed_{seed}.vrpm")), text).unwrap();
}
