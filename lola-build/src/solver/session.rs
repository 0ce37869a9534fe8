//! A conversation with a running solver.

use super::find::{Solver, SolverKind};
use crate::diagnostic::{Error, clip};
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

/// Echoed after each request. A reply counts only if this follows it, so a solver that dies or
/// falls out of step is never misread.
const END: &str = "end-of-reply";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
    /// The solver gave up.
    Unknown,
    /// The solver was stopped, and has forgotten all but the preamble.
    TimedOut,
}

pub struct Session {
    solver: Solver,
    preamble: String,
    process: Option<Process>,
    transcript: Option<File>,
}

/// A running solver. Threads do the reading and writing, so that a stuck one cannot block past the time limit.
struct Process {
    child: Child,
    requests: Sender<String>,
    lines: Receiver<String>,
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl Solver {
    /// Opens a session whose process gets `preamble` first. With `--keep`, all input is saved as `NAME.smt2`.
    pub fn start(&self, name: &str, preamble: &str) -> Result<Session, Error> {
        let transcript = self.keep.as_ref().map(|folder| {
            let path = folder.join(format!("{name}.smt2"));
            let created = fs::create_dir_all(folder).and_then(|()| File::create(&path));
            created.map_err(|cause| Error::unwritable(&path, &cause))
        });
        Ok(Session {
            solver: self.clone(),
            preamble: preamble.to_owned(),
            process: None,
            transcript: transcript.transpose()?,
        })
    }
}

impl Session {
    /// Sends `commands`, of which exactly one is a `check-sat` and no other prints anything.
    pub fn check(&mut self, commands: &str, timeout: Duration) -> Result<Answer, Error> {
        match self.request(commands, timeout)?.as_deref() {
            Some("sat") => Ok(Answer::Sat),
            Some("unsat") => Ok(Answer::Unsat),
            Some("unknown") => Ok(Answer::Unknown),
            None => Ok(Answer::TimedOut),
            Some(other) => Err(self.failure(&format!("answered {:?}", clip(other, 300)))),
        }
    }

    /// Sends `commands` and returns what they print, or `None` after stopping the solver at `timeout`.
    pub fn request(&mut self, commands: &str, timeout: Duration) -> Result<Option<String>, Error> {
        let started = Instant::now();
        let mut text = format!("{commands}\n");
        let process = match self.process.take() {
            Some(process) => process,
            None => {
                text.insert_str(0, &self.preamble);
                self.spawn()?
            }
        };
        self.record(&text)?;
        // A closed pipe shows below, as the end of the solver's output.
        _ = process.requests.send(format!("{text}(echo \"{END}\")\n"));
        let mut reply = String::new();
        loop {
            match process.lines.recv_timeout(timeout.saturating_sub(started.elapsed())) {
                Ok(line) if line.trim().trim_matches('"') == END => break,
                Ok(line) if started.elapsed() <= timeout => reply.extend([&line, "\n"]),
                Ok(_) | Err(RecvTimeoutError::Timeout) => return self.record("(reset)\n").map(|()| None),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(self.failure(&format!("stopped after printing {:?}", clip(&reply, 300))));
                }
            }
        }
        self.process = Some(process);
        Ok(Some(reply.trim().to_owned()))
    }

    fn record(&mut self, text: &str) -> Result<(), Error> {
        let written = self.transcript.as_mut().map_or(Ok(()), |file| file.write_all(text.as_bytes()));
        written.map_err(|cause| Error::environment(format!("cannot keep the solver's input: {cause}")))
    }

    fn failure(&self, what: &str) -> Error {
        Error::environment(format!("the SMT solver {} {what}", self.solver.program.display()))
    }

    fn spawn(&self) -> Result<Process, Error> {
        let arguments: &[&str] = match self.solver.kind {
            SolverKind::Z3 => &["-smt2", "-in"],
            SolverKind::Cvc5 => &["--lang=smt2", "--incremental"],
        };
        let mut command = Command::new(&self.solver.program);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().map_err(|cause| self.failure(&format!("did not start: {cause}")))?;
        let (requests, pending) = mpsc::channel::<String>();
        let (received, lines) = mpsc::channel();
        if let (Some(mut input), Some(output)) = (child.stdin.take(), child.stdout.take()) {
            std::thread::spawn(move || pending.iter().try_for_each(|text| input.write_all(text.as_bytes())));
            std::thread::spawn(move || {
                BufReader::new(output).lines().map_while(Result::ok).try_for_each(|line| received.send(line))
            });
        }
        Ok(Process { child, requests, lines })
    }
}
