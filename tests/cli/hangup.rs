//! Runs whose terminal is closed.

use std::io::Write;
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::{Folder, Run, TOWN};

/// Sends SIGHUP while the program reads its data from standard input.
fn hang_up(child: &mut Child) {
    // More than a pipe holds, so the program is reading once this returns.
    child.stdin.as_mut().unwrap().write_all(&vec![b' '; 4 << 20]).unwrap();
    kill(Pid::from_raw(child.id() as i32), Signal::SIGHUP).unwrap();
}

/// The tests themselves may run under `nohup`, and their children would inherit that.
fn is_hangup_ignored() -> bool {
    Command::new("sh").args(["-c", "kill -HUP $$"]).status().unwrap().success()
}

#[test]
fn a_hangup_saves_the_best_solution_though_the_terminal_is_gone() {
    use std::io::{BufRead, BufReader};

    let folder = Folder::new();
    let terminal = nix::pty::openpty(None, None).unwrap();
    // A copy is closed in the child, which would otherwise keep the terminal open.
    let master = terminal.master.try_clone().unwrap();
    drop(terminal.master);
    let mut command = folder.write_city().command("solve cvrp city.json --start city.sol --json r.json --sol r.sol");
    let mut child = command.stdout(terminal.slave).stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(progress.any(|line| line.contains(" best ") && !line.contains("best -")));
    drop((master, progress));
    let signal = if is_hangup_ignored() { Signal::SIGTERM } else { Signal::SIGHUP };
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(0));
    let result = folder.json("r.json");
    assert!(result["status"] == "feasible" && result["ending"] == "interrupted", "{result}");
    assert!(folder.read("r.sol").ends_with(&format!("Cost {}\n", result["objective"])));
}

#[test]
fn a_hangup_that_was_ignored_at_the_start_stays_so() {
    let folder = Folder::new();
    let mut command = Command::new("nohup");
    command.current_dir(folder.path("")).args([env!("CARGO_BIN_EXE_vrpmc"), "solve", "cvrp", "-", "--json", "-"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    hang_up(&mut child);
    hang_up(&mut child);
    child.stdin.take().unwrap().write_all(TOWN.as_bytes()).unwrap();
    let result = Run::from(child.wait_with_output().unwrap()).exits(0).json();
    assert!(result["status"] == "optimal" && result["ending"] == "complete", "{result}");
}
