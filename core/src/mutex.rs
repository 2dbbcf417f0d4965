//! Taking a mutex.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Takes a mutex even if a panic has poisoned it. The call that panicked has disabled its own open
/// and rolled back, and must not take every other open down with it.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
