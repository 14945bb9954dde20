//! Runs that are stopped.

use crate::{Folder, Run};

#[test]
fn a_limit_that_passes_before_the_search_still_gives_a_result() {
    let folder = Folder::new();
    folder.write_city().run("solve cvrp city.json --time-limit 0 --json r.json").exits(4).prints("the time limit");
    let result = folder.json("r.json");
    assert!(result["status"] == "unknown" && result["ending"] == "time_limit" && result["objective"].is_null());
}

/// The pipe stays open and silent until the run has ended.
#[test]
fn the_time_limit_ends_a_read_that_never_would() {
    let folder = Folder::new();
    for inputs in ["cvrp -", "- town.json", "cvrp town.json --start -"] {
        let (reader, _writer) = std::io::pipe().unwrap();
        let output = folder.command(&format!("solve {inputs} --time-limit 0.1 --json -")).stdin(reader).output();
        assert_eq!(Run::from(output.unwrap()).exits(4).json()["ending"], "time_limit");
    }
}

#[cfg(unix)]
#[test]
fn a_signal_while_the_data_is_read_still_gives_a_result() {
    use std::io::Write;
    use std::process::Stdio;

    use nix::sys::signal::{Signal, kill};
    use nix::unistd::Pid;

    let folder = Folder::new();
    let mut command = folder.command("solve cvrp - --json r.json");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    // More than a pipe holds, so the program is reading once this returns.
    stdin.write_all(&vec![b' '; 4 << 20]).unwrap();
    kill(Pid::from_raw(child.id() as i32), Signal::SIGTERM).unwrap();
    Run::from(child.wait_with_output().unwrap()).exits(4).prints("interrupted");
    assert_eq!(folder.json("r.json")["ending"], "interrupted");
}

#[cfg(unix)]
#[test]
fn a_signal_ends_the_run_with_its_best_solution_and_even_a_kill_loses_nothing() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    use nix::sys::signal::{Signal, kill};
    use nix::unistd::Pid;

    for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGKILL] {
        let folder = Folder::new();
        let mut command =
            folder.write_city().command("solve cvrp city.json --start city.sol --json r.json --time-limit 100");
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut progress = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(progress.any(|line| line.contains(" best ") && !line.contains("best -")));
        kill(Pid::from_raw(child.id() as i32), signal).unwrap();
        let run = Run::from(child.wait_with_output().unwrap());
        if signal != Signal::SIGKILL {
            run.exits(0).prints("feasible: the run was interrupted");
        }
        assert_eq!(folder.json("r.json")["status"], "feasible");
        folder.run("verify cvrp city.json --result r.json").exits(0);
    }
}

/// The instance fits into the limit, but no proof does.
#[test]
fn the_memory_limit_ends_the_run_with_its_best_solution() {
    let folder = Folder::new();
    for threads in [1, 2] {
        let solve =
            format!("solve cvrp city.json --start city.sol --json r.json --memory-limit 64M --threads {threads}");
        folder.write_city().run(&solve).exits(0).prints("memory limit");
        let result = folder.json("r.json");
        assert!(result["status"] == "feasible" && result["ending"] == "memory_limit", "{result}");
        folder.run("verify cvrp city.json --result r.json").exits(0);
    }
}

/// Presolve alone would find that no whole number fits.
#[test]
fn the_memory_limit_holds_before_the_search() {
    let folder = Folder::new();
    folder.write("odd.vrpm", "var x: int in 0..9; minimize x; constraint odd: 2 * x == 5;");
    assert_eq!(folder.run("solve odd.vrpm --json -").json()["status"], "infeasible");
    let result = folder.run("solve odd.vrpm --json - --memory-limit 1M").exits(4).json();
    assert!(result["status"] == "unknown" && result["ending"] == "memory_limit", "{result}");
}
