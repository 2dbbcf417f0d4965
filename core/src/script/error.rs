//! Why a script cannot go on.

use std::sync::Arc;

use serde::Serialize;

/// The result of a step that does not know its line. The error is the cause, in words.
pub(super) type Fallible<T> = Result<T, String>;

/// A fault in a script, or a database that it could not create or purge.
///
/// A call that gives an unexpected condition is not this, but a [`Step`](super::Step) that failed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[error("{file}:{line}: {cause}")]
#[non_exhaustive]
pub struct ScriptError {
    /// The name of the script.
    pub file: String,
    /// The line, counted from 1.
    pub line: usize,
    /// What is wrong.
    pub cause: String,
}

/// A line of a script.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub file: Arc<str>,
    pub line: usize,
}

impl Place {
    pub fn error(&self, cause: impl Into<String>) -> ScriptError {
        ScriptError { file: self.file.to_string(), line: self.line, cause: cause.into() }
    }
}
