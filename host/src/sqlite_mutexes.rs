//! Holding SQLite's global mutexes across a fork.

use std::ffi::c_int;
use std::ptr;

use rusqlite::ffi;

use crate::sqlite_calls::FSTAT;

/// The mutexes that all connections share.
const MUTEXES: [c_int; 8] = [
    ffi::SQLITE_MUTEX_STATIC_MAIN,
    ffi::SQLITE_MUTEX_STATIC_VFS1,
    ffi::SQLITE_MUTEX_STATIC_VFS2,
    ffi::SQLITE_MUTEX_STATIC_OPEN,
    ffi::SQLITE_MUTEX_STATIC_PRNG,
    ffi::SQLITE_MUTEX_STATIC_LRU,
    ffi::SQLITE_MUTEX_STATIC_PMEM,
    ffi::SQLITE_MUTEX_STATIC_MEM,
];

fn mutexes() -> [*mut ffi::sqlite3_mutex; MUTEXES.len()] {
    // SAFETY: any thread may ask for a static mutex. SQLite takes a null one for no mutex.
    MUTEXES
        .map(|id| FSTAT.get().map_or(ptr::null_mut(), |_| unsafe { ffi::sqlite3_mutex_alloc(id) }))
}

/// Takes the shared mutexes, so that no thread that the fork leaves behind is holding one.
///
/// SQLite does not publish its lock order, so this never waits for one while it holds another.
pub(crate) fn take_mutexes() {
    let mut mutexes = mutexes();
    loop {
        // SAFETY: the mutexes are static, and only those just taken are released.
        unsafe {
            ffi::sqlite3_mutex_enter(mutexes[0]);
            let is_busy = |&index: &usize| ffi::sqlite3_mutex_try(mutexes[index]) != ffi::SQLITE_OK;
            let Some(busy) = (1..mutexes.len()).find(is_busy) else { return };
            mutexes[..busy].iter().for_each(|&mutex| ffi::sqlite3_mutex_leave(mutex));
            mutexes.swap(0, busy);
        }
    }
}

/// # Safety
/// This thread must have called [`take_mutexes`].
pub(crate) unsafe fn release_mutexes() {
    // SAFETY: the caller's promise.
    mutexes().into_iter().for_each(|mutex| unsafe { ffi::sqlite3_mutex_leave(mutex) });
}
