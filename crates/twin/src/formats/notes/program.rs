//! Runs another program as a filter: no shell, no file on disk, and bounds on its time and output.

use std::{
    fmt,
    io::{self, Read, Write},
    process::{Child, Command, ExitStatus, Stdio},
    sync::mpsc,
    thread,
    time::{Duration, Instant},
};

use crate::Limit;

const SECRETS: [&str; 3] = ["TWINMARKET_PASSWORD", "TWINMARKET_PASSWORD_FILE", "TWINMARKET_TOKEN"];
/// Room for a translator to load its model on a slow machine.
const TIME_LIMIT: Duration = Duration::from_secs(10 * 60);
const EXIT_POLL: Duration = Duration::from_millis(2);

/// Why a program gave no output. It reads on from the program's name.
#[derive(Debug)]
pub(super) enum Failure {
    Missing,
    Unrunnable(io::Error),
    Failed(ExitStatus),
    TooSlow,
    TooMuchOutput,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing => write!(f, "is not installed"),
            Self::Unrunnable(error) => write!(f, "cannot be run: {error}"),
            Self::Failed(status) => write!(f, "failed ({status})"),
            Self::TooSlow => write!(f, "was stopped after {} minutes", TIME_LIMIT.as_secs() / 60),
            Self::TooMuchOutput => write!(f, "went past the limit of {}", Limit::NoteSize),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::Missing,
            _ => Self::Unrunnable(error),
        }
    }
}

/// What `command` writes when it is given `input`.
pub(super) fn pipe_through(command: &mut Command, input: Vec<u8>) -> Result<Vec<u8>, Failure> {
    pipe_until(Instant::now() + TIME_LIMIT, command, input)
}

fn pipe_until(
    deadline: Instant,
    command: &mut Command,
    input: Vec<u8>,
) -> Result<Vec<u8>, Failure> {
    for secret in SECRETS {
        command.env_remove(secret);
    }
    // Its complaints can quote the note, so nobody sees them.
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn()?;
    let outcome = exchange(&mut child, input, deadline);
    if outcome.is_err() && child.kill().is_ok() {
        // Only to reap it: the failure that matters is known.
        let _ = child.wait();
    }
    outcome
}

fn exchange(child: &mut Child, input: Vec<u8>, deadline: Instant) -> Result<Vec<u8>, Failure> {
    let pipes = child.stdin.take().zip(child.stdout.take());
    let (mut stdin, stdout) = pipes.ok_or_else(|| io::Error::from(io::ErrorKind::BrokenPipe))?;

    // Each pipe has a thread, since a program may write before it has read everything. Neither is
    // joined: a process that the program started can hold a pipe open after it is killed.
    // A program that stops reading is judged by its exit status, and not by the failed write.
    thread::Builder::new().spawn(move || stdin.write_all(&input))?;
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        let mut output = Vec::new();
        let outcome = stdout.take(Limit::NoteSize.most() + 1).read_to_end(&mut output);
        sender.send(outcome.map(|_| output))
    })?;

    let time_left = deadline.saturating_duration_since(Instant::now());
    let output = receiver.recv_timeout(time_left).map_err(|_| Failure::TooSlow)??;
    Limit::NoteSize.check(output.len()).map_err(|_| Failure::TooMuchOutput)?;
    loop {
        match child.try_wait()? {
            Some(status) if status.success() => return Ok(output),
            Some(status) => return Err(Failure::Failed(status)),
            None if Instant::now() >= deadline => return Err(Failure::TooSlow),
            None => thread::sleep(EXIT_POLL),
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_program_that_is_still_running_at_the_deadline_is_stopped() {
        let more_than_a_pipe_holds = vec![b'a'; 1 << 20];
        let mut never_reads = Command::new("sleep");
        let outcome = pipe_until(Instant::now(), never_reads.arg("86400"), more_than_a_pipe_holds);
        assert!(matches!(outcome, Err(Failure::TooSlow)), "{outcome:?}");
    }
}
