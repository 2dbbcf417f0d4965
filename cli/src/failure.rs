//! How a subcommand fails.

use std::fmt::Display;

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
}

/// The core's errors name their own causes, so `?` is enough for them.
impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::new(error)
    }
}
