//! What to say when a temporary file fails.

use std::fmt::Display;

use crate::error::{Error, ErrorKind};

/// `work` is what could not be done, such as "sort".
pub(super) fn failure(work: &str, cause: impl Display) -> Error {
    let folder = std::env::temp_dir();
    let message =
        format!("cannot {work} in {}: {cause}; TMPDIR chooses the folder", folder.display());
    Error::new(ErrorKind::Storage, message)
}
