//! Replacing the system calls that SQLite makes.

use std::ffi::CStr;
use std::sync::OnceLock;

use rusqlite::ffi;

pub(crate) type Call = unsafe extern "C" fn();

/// SQLite's own calls. They are set only while no thread can fork.
pub(crate) static STAT: OnceLock<Call> = OnceLock::new();
pub(crate) static FSTAT: OnceLock<Call> = OnceLock::new();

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
