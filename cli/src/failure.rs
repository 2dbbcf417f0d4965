//! How a subcommand fails, and the exit status that follows.

use std::fmt::Display;

use crate::output;

/// What a subcommand returns.
pub(crate) type Outcome<T = ()> = Result<T, Failure>;

pub(crate) enum Failure {
    /// Something went wrong, and this says what.
    Message(String),
    /// Something went wrong, and the subcommand has already said what.
    Reported,
    /// The arguments were wrong, and that has been said.
    Usage,
    /// Whoever read standard output has gone, as `head` does.
    ClosedPipe,
}

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self::Message(message.to_string())
    }

    /// Says whatever is still to be said, and returns the exit status.
    pub fn report(self) -> u8 {
        match self {
            Self::Message(message) => {
                output::message(format_args!("error: {message}"));
                1
            }
            Self::Reported => 1,
            Self::Usage => 2,
            // What a shell shows for a program that SIGPIPE ended.
            Self::ClosedPipe => 141,
        }
    }
}

/// The core's errors name their own causes, so `?` is enough for them.
impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::new(error)
    }
}
