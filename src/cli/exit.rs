//! How a command ends, and how it prints to standard error.

use std::io::{self, Write};

use super::shell::naming_this_program;
use crate::support::error::Error;

/// How a command ended. The variants are ordered from best to worst, and each variant's value is
/// its exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Exit {
    Success = 0,
    /// The command worked, but its result is negative: a problem was not routed, a solution is
    /// illegal or wrong, or there is a regression.
    Negative = 1,
    BadInput = 2,
}

/// The reason why a command stopped early.
pub(super) enum EarlyStop {
    Error(Error),
    /// The reader of standard output has closed the pipe.
    PipeClosed,
}

pub(super) type CommandResult = Result<Exit, EarlyStop>;

impl From<Error> for EarlyStop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// Treats an I/O error without a file name as a failed write to standard output. All other I/O
/// errors are given a file name where they occur.
impl From<io::Error> for EarlyStop {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::PipeClosed,
            kind => Self::Error(
                Error::new(format!(
                    "cannot write it ({kind}); check that there is room"
                ))
                .in_file("standard output"),
            ),
        }
    }
}

/// A writer that discards its output after the reader has closed the pipe. This lets a command run
/// to completion, which matters if its exit status reports a verdict.
pub(super) struct IgnoreClosedPipe<W>(pub(super) W);

fn unless_closed<T>(result: io::Result<T>, instead: T) -> io::Result<T> {
    result.or_else(|cause| {
        if cause.kind() == io::ErrorKind::BrokenPipe {
            Ok(instead)
        } else {
            Err(cause)
        }
    })
}

impl<W: Write> Write for IgnoreClosedPipe<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(self.0.write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(self.0.flush(), ())
    }
}

/// Prints `error` to standard error, and returns the exit status for bad input.
pub(super) fn complain(error: &Error) -> Exit {
    note(format_args!("error: {error}"));
    Exit::BadInput
}

/// Prints a line to standard error. Write errors are ignored, since standard error may be closed.
pub(super) fn note(message: impl std::fmt::Display) {
    let message = naming_this_program(&message.to_string());
    let _ = writeln!(io::stderr(), "{message}");
}
