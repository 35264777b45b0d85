//! z3 at arm's length. It does not always stop when asked and keeps to no memory limit, so it runs
//! in a process that can be killed. A caller who names no program gets a thread instead.
//!
//! Requests and messages cross the pipes as lines of JSON.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{ChildStdin, ChildStdout, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::processes::{Processes, Started};
use crate::solver::launch;

/// The first argument of a program that is started as a worker. The second is the service.
const ARGUMENT: &str = "--z3-worker";

/// z3 recurses on nested formulas. Only the pages that are touched count as memory.
const STACK_BYTES: usize = 128 << 20;
/// How often a worker reports its memory, and how often its caller looks at the limits.
const PULSE: Duration = Duration::from_millis(5);
/// How long a thread gets to heed its interrupt before it is left to itself.
const THREAD_PATIENCE: Duration = Duration::from_millis(500);

/// One kind of work for z3.
pub trait Service: 'static {
    /// Tells a worker process which service to give.
    const NAME: &str;
    type Request: Serialize + DeserializeOwned + Send;
    type Reply: Serialize + DeserializeOwned + Send;

    /// Does the work with the z3 of this process, and tries to end soon once `stop` is set.
    fn answer(request: Self::Request, stop: &AtomicBool) -> Self::Reply;
}

#[derive(Serialize, Deserialize)]
enum Message<Reply> {
    Reply(Reply),
    /// The bytes that the worker process has in memory.
    Memory(u64),
    /// Why the worker cannot work.
    Failed(String),
}

/// Why a worker gave no reply.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Broken(pub String);

/// A running service. Dropping it ends it.
pub struct Worker<S: Service> {
    requests: Option<Sender<S::Request>>,
    messages: Receiver<Message<S::Reply>>,
    place: Place,
}

enum Place {
    /// The process with this id, in [`PROCESSES`].
    Process(u32),
    /// A thread, with its `stop` flag.
    Thread(Arc<AtomicBool>),
}

static PROCESSES: Processes = Processes::none();

/// Ends every worker process, for a program that is about to exit with searches still running.
pub fn kill_all() {
    PROCESSES.end_all();
}

impl<S: Service> Worker<S> {
    /// Starts the service in `program`, or without one in a thread.
    pub fn start(program: Option<&Path>) -> Result<Self, Broken> {
        let (requests, incoming) = channel();
        let (outgoing, messages) = channel();
        let place = match program {
            Some(program) => start_process::<S>(program, incoming, outgoing),
            None => start_thread::<S>(incoming, outgoing),
        };
        Ok(Worker {
            requests: Some(requests),
            messages,
            place: place.map_err(|error| Broken(format!("it could not be started: {error}")))?,
        })
    }

    /// The reply to `request`. While it waits, `look` is given the worker's memory, and may give up.
    ///
    /// After an error the worker must be dropped, since its next reply would be to this request.
    pub fn call<E: From<Broken>>(
        &mut self,
        request: S::Request,
        mut look: impl FnMut(u64) -> Result<(), E>,
    ) -> Result<S::Reply, E> {
        // A worker that is gone is noticed below, where it may have left its reason.
        let _ = self
            .requests
            .as_ref()
            .map(|requests| requests.send(request));
        let mut memory = 0;
        loop {
            match self.messages.recv_timeout(PULSE) {
                Ok(Message::Reply(reply)) => return Ok(reply),
                Ok(Message::Memory(bytes)) => memory = bytes,
                Ok(Message::Failed(reason)) => return Err(Broken(reason).into()),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    // Ctrl-C ends the worker too, and is then the better reason.
                    thread::sleep(4 * PULSE);
                    look(0)?;
                    return Err(Broken("it ended unexpectedly".to_owned()).into());
                }
            }
            look(memory)?;
        }
    }
}

impl<S: Service> Drop for Worker<S> {
    fn drop(&mut self) {
        self.requests = None;
        match &self.place {
            Place::Process(id) => PROCESSES.end(*id),
            Place::Thread(stop) => {
                stop.store(true, Ordering::Relaxed);
                while self.messages.recv_timeout(THREAD_PATIENCE).is_ok() {}
            }
        }
    }
}

fn start_thread<S: Service>(
    requests: Receiver<S::Request>,
    messages: Sender<Message<S::Reply>>,
) -> io::Result<Place> {
    let stop = Arc::new(AtomicBool::new(false));
    let place = Place::Thread(stop.clone());
    thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || {
            for request in requests {
                let _ = messages.send(Message::Reply(S::answer(request, &stop)));
            }
        })?;
    Ok(place)
}

fn start_process<S: Service>(
    program: &Path,
    requests: Receiver<S::Request>,
    messages: Sender<Message<S::Reply>>,
) -> io::Result<Place> {
    let mut command = launch::command(program);
    command
        .args([ARGUMENT, S::NAME])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let Started { id, input, output } = PROCESSES.start(|| command.spawn())?;
    // Each pipe has a thread, so that a worker that hangs cannot block its caller.
    thread::Builder::new().spawn(move || send_all(requests, input))?;
    thread::Builder::new().spawn(move || receive_all(output, &messages))?;
    Ok(Place::Process(id))
}

fn send_all(requests: Receiver<impl Serialize>, mut pipe: ChildStdin) -> io::Result<()> {
    for request in requests {
        write_line(&mut pipe, &request)?;
    }
    Ok(())
}

fn receive_all<T: DeserializeOwned>(pipe: ChildStdout, messages: &Sender<T>) -> io::Result<()> {
    for line in BufReader::new(pipe).lines() {
        let _ = messages.send(serde_json::from_str(&line?)?);
    }
    Ok(())
}

fn write_line(pipe: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    pipe.write_all(&line)?;
    pipe.flush()
}

/// The bytes that this process has in memory.
pub fn resident_bytes() -> u64 {
    let bytes = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem);
    u64::try_from(bytes).unwrap_or(u64::MAX)
}

/// If this process was started as a worker for `S`, it lives as one and does not return.
/// It ends with its input, so it never outlives its caller.
///
/// `arguments` start with the program's name. `load` makes libz3 ready to be called.
pub fn serve_if_asked<S: Service, E: ToString>(
    arguments: &[OsString],
    load: impl Fn() -> Result<(), E>,
) {
    if !arguments.iter().skip(1).eq([ARGUMENT, S::NAME]) {
        return;
    }
    let tell = |message: Message<S::Reply>| write_line(&mut io::stdout().lock(), &message);
    let serve = || {
        load().map_err(|error| io::Error::other(error.to_string()))?;
        let (requests, incoming) = channel();
        let (outgoing, replies) = channel();
        start_thread::<S>(incoming, outgoing)?;
        thread::Builder::new().spawn(move || {
            for line in io::stdin().lines().map_while(Result::ok) {
                let Ok(request) = serde_json::from_str(&line) else {
                    break;
                };
                let _ = requests.send(request);
            }
            leave()
        })?;
        relay(&replies, tell)
    };
    if let Err(error) = serve() {
        let _ = tell(Message::Failed(error.to_string()));
    }
    leave()
}

/// Passes on each reply, and in between the memory in use.
fn relay<Reply>(
    replies: &Receiver<Message<Reply>>,
    tell: impl Fn(Message<Reply>) -> io::Result<()>,
) -> io::Result<()> {
    loop {
        tell(Message::Memory(resident_bytes()))?;
        match replies.recv_timeout(PULSE) {
            Ok(reply) => tell(reply)?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
    }
}

/// Ends the process without running z3's destructors, which a running search would trip over.
/// A worker proves nothing, so its exit code is that of no verdict.
fn leave() -> ! {
    signal_hook::low_level::exit(3)
}

/// Runs `work`, and interrupts this thread's z3 once `stop` is set.
///
/// z3's own timeout can deadlock in old versions; an interrupt cannot.
pub fn interruptible<T>(stop: &AtomicBool, work: impl FnOnce() -> T) -> T {
    let context = z3::Context::thread_local();
    let handle = context.handle();
    let (running, finished) = channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            while finished.recv_timeout(PULSE) == Err(RecvTimeoutError::Timeout) {
                if stop.load(Ordering::Relaxed) {
                    handle.interrupt();
                }
            }
        });
        let _running = running;
        work()
    })
}
