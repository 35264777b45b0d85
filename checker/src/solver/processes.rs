//! The worker processes that are running, so that none outlives the program.

use std::io;
use std::process::{Child, ChildStdin, ChildStdout};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The children that are running, or `None` once no more may start.
pub struct Processes(Mutex<Option<Vec<Child>>>);

/// A process that has started, with its pipes.
#[derive(Debug)]
pub struct Started {
    pub id: u32,
    pub input: ChildStdin,
    pub output: ChildStdout,
}

impl Processes {
    pub const fn none() -> Processes {
        Processes(Mutex::new(Some(Vec::new())))
    }

    fn running(&self) -> MutexGuard<'_, Option<Vec<Child>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds the child that `spawn` gives, whose input and output are pipes.
    ///
    /// The lock is not held meanwhile. Starting a process blocks for as long as that process is
    /// stopped or its disk is slow, and a signal or a limit must still be able to end the program.
    pub fn start(&self, spawn: impl FnOnce() -> io::Result<Child>) -> io::Result<Started> {
        let mut child = spawn()?;
        let id = child.id();
        let pipes = child.stdin.take().zip(child.stdout.take());
        match (self.running().as_mut(), pipes) {
            (Some(running), Some((input, output))) => {
                running.push(child);
                Ok(Started { id, input, output })
            }
            _ => {
                kill(child);
                Err(io::ErrorKind::Interrupted.into())
            }
        }
    }

    pub fn end(&self, id: u32) {
        if let Some(running) = self.running().as_mut() {
            let ended = running.extract_if(.., |child| child.id() == id);
            ended.for_each(kill);
        }
    }

    /// Ends every process, and each that starts from now on.
    pub fn end_all(&self) {
        let mut running = self.running();
        running.take().into_iter().flatten().for_each(kill);
    }
}

fn kill(mut child: Child) {
    // Either call fails only if the process is gone already.
    let _ = child.kill();
    let _ = child.wait();
}
