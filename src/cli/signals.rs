//! Ctrl-C, SIGTERM and SIGHUP end a run through its stop token.

use std::time::{Duration, Instant};

use super::terminal;
use crate::Stop;

/// A repeat within this time is the same request: `timeout`, for one, signals both the process and its group.
const ECHO: Duration = Duration::from_secs(1);

/// The first signal asks the run to stop, and a later one ends the process. A hangup never does: it is no sign of
/// impatience, and both the shell and the kernel may send one.
/// Call it before any other thread starts.
pub(super) fn forward_to(stop: &Stop) {
    let stop = stop.clone();
    let mut first = None;
    let installed = listen(move |is_hangup| {
        stop.interrupt();
        if first.get_or_insert_with(Instant::now).elapsed() > ECHO && !is_hangup {
            std::process::exit(130);
        }
    });
    if let Err(error) = installed {
        terminal::note(&format!("warning: Ctrl-C will end this run without a result: {error}\n"));
    }
}

/// Waits for blocked signals rather than handling them: COIN-OR swaps in SIGINT handlers of its own.
#[cfg(unix)]
fn listen(mut on_signal: impl FnMut(bool) + Send + 'static) -> std::io::Result<()> {
    use nix::sys::signal::{SigSet, Signal};

    let mut signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM]);
    if may_wait_for_hangup() {
        signals.add(Signal::SIGHUP);
    }
    signals.thread_block()?;
    let spawned = std::thread::Builder::new().name("signals".into()).spawn(move || {
        while let Ok(signal) = signals.wait() {
            on_signal(signal == Signal::SIGHUP);
        }
    });
    spawned.map(drop).or_else(|error| {
        signals.thread_unblock()?;
        Err(error)
    })
}

/// Linux delivers a blocked signal even if it is ignored, which would undo `nohup`. The BSDs and macOS discard it.
#[cfg(unix)]
fn may_wait_for_hangup() -> bool {
    if !cfg!(any(target_os = "linux", target_os = "android")) {
        return true;
    }
    let status = std::fs::read("/proc/self/status").unwrap_or_default();
    let status = String::from_utf8_lossy(&status);
    let ignored = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    // SIGHUP is the lowest bit.
    ignored.is_some_and(|signals| signals & 1 == 0)
}

#[cfg(not(unix))]
fn listen(mut on_signal: impl FnMut(bool) + Send + 'static) -> Result<(), ctrlc::Error> {
    ctrlc::set_handler(move || on_signal(false))
}
