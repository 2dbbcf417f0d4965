//! Letting a forked child use SQLite on the files that its parent has open.
//!
//! SQLite keeps one record for each file of the locks that the process holds on it. A child
//! inherits the records and not the locks. Its new connections would take none, so the parent could
//! delete the write-ahead log under them, and they would wait for ever for a write lock that the
//! parent had at the fork. The records are found by device and inode number, so each generation of
//! processes shows SQLite a device number of its own.
//!
//! A child must never close an inherited connection: that would drop its own locks on the file.

use std::ffi::{CStr, c_char, c_int};
use std::mem::transmute;
use std::ptr;
use std::sync::OnceLock;

use rusqlite::ffi;

use crate::fork::{forks, with_private};

pub(crate) type Call = unsafe extern "C" fn();
type Stat = unsafe extern "C" fn(*const c_char, *mut libc::stat) -> c_int;
type Fstat = unsafe extern "C" fn(c_int, *mut libc::stat) -> c_int;

/// SQLite's own calls. They are set only while no thread can fork.
static STAT: OnceLock<Call> = OnceLock::new();
static FSTAT: OnceLock<Call> = OnceLock::new();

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

/// Makes SQLite safe after a fork, and beside another copy of itself. Call it before each new connection.
pub fn prepare_sqlite_for_forks() {
    if FSTAT.get().is_some() {
        return;
    }
    // SAFETY: each replacement has the signature of the call that it replaces.
    with_private(|_| unsafe {
        #[cfg(all(target_os = "linux", target_pointer_width = "64"))]
        if FSTAT.get().is_none() {
            crate::sqlite_locks::install();
        }
        replace(c"stat", transmute::<Stat, Call>(stat), &STAT);
        replace(c"fstat", transmute::<Fstat, Call>(fstat), &FSTAT);
    });
}

/// # Safety
/// `new` must have the signature of the system call `name`.
pub(crate) unsafe fn replace(name: &CStr, new: Call, old: &OnceLock<Call>) {
    // SAFETY: a registered VFS lasts as long as the process, and these are its own methods.
    unsafe {
        let vfs = ffi::sqlite3_vfs_find(c"unix".as_ptr());
        if !vfs.is_null()
            && let (Some(get), Some(set)) = ((*vfs).xGetSystemCall, (*vfs).xSetSystemCall)
            && let Some(call) = get(vfs, name.as_ptr())
            && old.set(call).is_ok()
        {
            set(vfs, name.as_ptr(), Some(new));
        }
    }
}

unsafe extern "C" fn stat(path: *const c_char, found: *mut libc::stat) -> c_int {
    // SAFETY: the arguments are SQLite's for its own `stat`.
    STAT.get().map_or(-1, |&old| unsafe { mark(transmute::<Call, Stat>(old)(path, found), found) })
}

unsafe extern "C" fn fstat(file: c_int, found: *mut libc::stat) -> c_int {
    // SAFETY: the arguments are SQLite's for its own `fstat`.
    FSTAT
        .get()
        .map_or(-1, |&old| unsafe { mark(transmute::<Call, Fstat>(old)(file, found), found) })
}

/// Puts the generation in the top bits of the device number, which Linux leaves empty.
///
/// # Safety
/// If `result` is 0, `found` must have been filled.
unsafe fn mark(result: c_int, found: *mut libc::stat) -> c_int {
    if result == 0 {
        // SAFETY: the caller's promise.
        unsafe { (*found).st_dev ^= (forks() as libc::dev_t).reverse_bits() };
    }
    result
}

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
