//! The core's errors as the exceptions of `openturbo._errors`.

use openturbo_core::everyday::{Error, ErrorKind};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::status::Status;

/// For `?` on the core's results.
pub(crate) trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for Result<T, Error> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| exception(&error))
    }
}

impl<T> OrRaise<T> for Result<T, openturbo_core::Error> {
    fn or_raise(self) -> PyResult<T> {
        use openturbo_core::ErrorKind::{
            Configuration, Data, Denied, Exists, File, InUse, NotFound,
        };
        self.map_err(|error| {
            let class = match error.kind() {
                File => return pyo3::exceptions::PyOSError::new_err(error.to_string()),
                Configuration | Data => "BadValueError",
                NotFound | InUse => "OpenError",
                Exists => "DatabaseExistsError",
                Denied => "AccessError",
                _ => "StorageError",
            };
            plain(class, error)
        })
    }
}

pub(crate) fn exception(error: &Error) -> PyErr {
    let class = match error.kind() {
        ErrorKind::Open => "OpenError",
        ErrorKind::UnknownName => "UnknownNameError",
        ErrorKind::BadValue => "BadValueError",
        ErrorKind::Malformed => "MalformedError",
        ErrorKind::NoEntry => "NoEntryError",
        ErrorKind::DuplicateKey => "DuplicateKeyError",
        ErrorKind::Integrity => "IntegrityError",
        ErrorKind::Full => "FullError",
        ErrorKind::Denied => "AccessError",
        ErrorKind::LockRequired => "LockRequiredError",
        ErrorKind::Locked => "LockedError",
        ErrorKind::Deadlock => "DeadlockError",
        ErrorKind::TimedOut => "WaitTimeoutError",
        ErrorKind::Storage => "StorageError",
        _ => "UsageError",
    };
    make(class, error.to_string(), |details| {
        details.set_item("status", Status(error.status().clone()))?;
        details.set_item("set", error.set())?;
        details.set_item("item", error.item())?;
        details.set_item("record", error.record())
    })
}

/// An exception that no status stands behind.
pub(crate) fn plain(class: &str, message: impl ToString) -> PyErr {
    make(class, message.to_string(), |_| Ok(()))
}

fn make(
    class: &str,
    message: String,
    fill: impl FnOnce(&Bound<'_, PyDict>) -> PyResult<()>,
) -> PyErr {
    let made = Python::attach(|py| {
        let details = PyDict::new(py);
        fill(&details)?;
        let class = py.import("openturbo._errors")?.getattr(class)?;
        class.call((message,), Some(&details)).map(PyErr::from_value)
    });
    made.unwrap_or_else(|failure| failure)
}
