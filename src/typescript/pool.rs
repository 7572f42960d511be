//! The worker processes. One starts when a thread finds none idle, so there are never more workers
//! than threads, and none when the cache has every answer.

#![allow(clippy::disallowed_methods, reason = "it looks for its own binary and a temporary folder")]

use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::protocol::{Exhausted, WORKER_ARGUMENT};

/// Why a file has no verdict.
#[derive(Clone, Debug)]
pub enum Failure {
    Exhausted(Exhausted),
    /// The worker died in another way.
    Crashed,
    /// What the system said.
    NotStarted(String),
}

#[derive(Default)]
pub struct Pool {
    idle: Mutex<Vec<Worker>>,
}

impl Pool {
    /// Sends one line and returns the line that answers it.
    pub fn ask(&self, request: &[u8]) -> Result<Vec<u8>, Failure> {
        let idle = self.idle().pop();
        let mut worker = idle.map_or_else(Worker::start, Ok).map_err(|error| Failure::NotStarted(error.to_string()))?;
        let answer = worker.ask(request).ok_or_else(|| worker.cause_of_death())?;
        self.idle().push(worker);
        Ok(answer)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The file of this process. An upgrade may have replaced it under a running language server, and
/// Linux then still has the old one.
pub fn own_binary() -> io::Result<PathBuf> {
    let path = std::env::current_exe()?;
    Ok(if cfg!(target_os = "linux") && !path.exists() { PathBuf::from("/proc/self/exe") } else { path })
}

struct Worker(Child);

impl Worker {
    fn start() -> io::Result<Self> {
        let mut command = Command::new(own_binary()?);
        // Our own streams may be a report or an editor's connection.
        command.arg(WORKER_ARGUMENT).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        // In milliseconds. With the default of a second, large files in a row take a fifth more memory.
        command.env("MIMALLOC_PURGE_DELAY", "100");
        // A core dump must not land in the repository.
        if let Some(scratch) = Some(std::env::temp_dir()).filter(|scratch| scratch.is_dir()) {
            command.current_dir(scratch);
        }
        command.spawn().map(Self)
    }

    /// Cannot hang: the worker ends itself when its time is up.
    fn ask(&mut self, request: &[u8]) -> Option<Vec<u8>> {
        let input = self.0.stdin.as_mut()?;
        input.write_all(request).and_then(|()| input.write_all(b"\n")).ok()?;
        let mut answer = Vec::new();
        BufReader::new(self.0.stdout.as_mut()?).read_until(b'\n', &mut answer).ok()?;
        (answer.pop() == Some(b'\n')).then_some(answer)
    }

    fn cause_of_death(&mut self) -> Failure {
        let code = self.0.wait().ok().and_then(|status| status.code());
        let mut causes = [Exhausted::Time, Exhausted::Memory, Exhausted::Stack, Exhausted::SystemMemory].into_iter();
        causes.find(|cause| code == Some(*cause as i32)).map_or(Failure::Crashed, Failure::Exhausted)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // Waiting closes its input first, which tells it to end.
        let _ = self.0.wait();
    }
}
