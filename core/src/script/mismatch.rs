//! How a result differs from what a script expects.

use serde::Serialize;

/// A result that differs from the script's expectation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Mismatch {
    /// The status field, item or other result.
    pub what: String,
    /// What the script expected.
    pub expected: String,
    /// What the call gave.
    pub actual: String,
}

impl Mismatch {
    pub(super) fn new(what: &str, expected: impl ToString, actual: impl ToString) -> Self {
        Self { what: what.into(), expected: expected.to_string(), actual: actual.to_string() }
    }
}
