//! Holds work that cannot poll the stop token to it all the same: a read from a silent pipe, or a library's parser.

use std::panic::resume_unwind;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::terminal;
use crate::Stop;
use crate::control::MemoryMonitor;
use crate::diagnostic::Diagnostic;

const POLLING_INTERVAL: Duration = Duration::from_millis(5);

/// How long the work may go on after the token fires, so that even a limit of 0 reports a fault in small inputs.
const GRACE: Duration = Duration::from_millis(200);

/// That of a main thread.
const STACK_BYTES: usize = 8 << 20;

/// Runs `work` on a thread of its own. If `stop` fires first, this gives `None` and the thread ends with the process.
/// The token fires too once the process holds more than `memory_limit`.
pub(super) fn until<T: Send + 'static>(
    stop: &Stop,
    memory_limit: Option<u64>,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<Option<T>, Diagnostic> {
    let (sender, receiver) = mpsc::channel();
    let worker = thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || drop(sender.send(work())))
        .map_err(|error| Diagnostic::error(format!("cannot start a thread: {}", terminal::cause(&error))))?;
    let memory = MemoryMonitor::new(memory_limit, 0);
    loop {
        let is_last_chance = memory.should_stop(stop);
        match receiver.recv_timeout(if is_last_chance { GRACE } else { POLLING_INTERVAL }) {
            Ok(result) => return Ok(Some(result)),
            Err(RecvTimeoutError::Timeout) if is_last_chance => return Ok(None),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                resume_unwind(worker.join().expect_err("only a panic sends nothing"))
            }
        }
    }
}
