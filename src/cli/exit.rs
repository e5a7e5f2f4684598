//! How a command ends, and what it says on standard error.

use std::io::{self, Write};

use crate::support::error::Error;

/// How a command ended, from best to worst; the number is the exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Exit {
    Success = 0,
    Negative = 1,
    BadInput = 2,
}

/// What stops a command early.
pub(super) enum Stop {
    Error(Error),
    /// Nobody reads the output any more.
    PipeClosed,
}

pub(super) type Ended = Result<Exit, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// Only writes to standard output fail with a bare I/O error.
impl From<io::Error> for Stop {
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

/// Output that goes nowhere once its reader has left, for a command whose exit status is a verdict.
pub(super) struct Regardless<W>(pub(super) W);

fn unless_closed<T>(result: io::Result<T>, instead: T) -> io::Result<T> {
    result.or_else(|cause| {
        if cause.kind() == io::ErrorKind::BrokenPipe {
            Ok(instead)
        } else {
            Err(cause)
        }
    })
}

impl<W: Write> Write for Regardless<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(self.0.write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(self.0.flush(), ())
    }
}

/// Prints an error.
pub(super) fn complain(error: &Error) -> Exit {
    note(format_args!("error: {error}"));
    Exit::BadInput
}

/// Prints to standard error, which may be closed too.
pub(super) fn note(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{message}");
}
