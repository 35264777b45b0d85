//! Work runs in a thread of its own, so that its caller can let go of the interpreter and heed Ctrl-C.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use crate::errors::{InternalError, past_limit};

/// How often Python's signal handlers get to run.
const TICK: Duration = Duration::from_millis(20);
/// How long work may take to wind up after its time limit, as in the commands.
const WIND_UP: Duration = Duration::from_secs(2);
/// That of a main thread. Only the pages that are touched count as memory.
const STACK_BYTES: usize = 8 << 20;

/// What `work` delivers. That may be long before it has freed its memory.
///
/// On a signal, or well after `timeout`, it is asked to `cancel` and is not waited for.
pub fn delivered<T: Send + 'static>(
    py: Python,
    timeout: Option<Duration>,
    cancel: impl FnOnce(),
    work: impl FnOnce(&dyn Fn(PyResult<T>)) + Send + 'static,
) -> PyResult<T> {
    let started = Instant::now();
    let patience = timeout.unwrap_or(Duration::MAX).saturating_add(WIND_UP);
    let (sender, mut receiver) = channel();
    let deliver = move |result| drop(sender.send(result));
    let thread = thread::Builder::new().stack_size(STACK_BYTES);
    thread.spawn(move || work(&deliver))?;
    let interruption = loop {
        // Only a unique reference to a receiver may leave the interpreter.
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(TICK)) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => {
                break InternalError::new_err("the work broke off");
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(raised) = py.check_signals() {
            break raised;
        }
        if started.elapsed() > patience {
            break past_limit(bvass::Error::Time);
        }
    };
    cancel();
    Err(interruption)
}

/// The result of work that cannot be cancelled. After a signal it ends by itself.
pub fn finished<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    delivered(py, None, || (), |deliver| deliver(work()))
}

/// What a search with these `options` delivers.
pub fn searched<T: Send + 'static>(
    py: Python,
    options: bvass::Options,
    search: impl FnOnce(&bvass::Options, &dyn Fn(PyResult<T>)) + Send + 'static,
) -> PyResult<T> {
    let control = options.control.clone();
    let timeout = options.timeout;
    let work = move |deliver: &dyn Fn(PyResult<T>)| search(&options, deliver);
    delivered(py, timeout, || control.cancel(), work)
}
