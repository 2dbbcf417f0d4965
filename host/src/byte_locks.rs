//! Locks on bytes of a file that last exactly as long as their process.

use std::fs::{File, OpenOptions};
use std::io;
use std::mem::ManuallyDrop;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use crate::fork::{forks, with_private};

/// An open file, and the exclusive locks that it has on single bytes.
///
/// They are open-file-description locks, so two of these conflict even in one process, and closing
/// some other descriptor of the file releases nothing. A forked child would share them and keep
/// them beyond its parent's death, so the descriptor is closed in every child.
pub struct ByteLocks {
    file: ManuallyDrop<File>,
    forks: u32,
}

#[derive(Clone, Copy)]
enum Command {
    Test,
    Set,
    SetOrWait,
}

impl ByteLocks {
    /// Opens a file, unless the path names a symbolic link.
    pub fn open(path: &Path, options: &mut OpenOptions) -> io::Result<Self> {
        options.custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK);
        with_private(|private| {
            let file = options.open(path)?;
            private.push(file.as_raw_fd());
            Ok(Self { file: ManuallyDrop::new(file), forks: forks() })
        })
    }

    /// The file. It fails in a forked child.
    pub fn file(&self) -> io::Result<&File> {
        if self.forks == forks() {
            Ok(&self.file)
        } else {
            Err(io::Error::other("the file was opened before this process was forked"))
        }
    }

    /// Locks a byte, waiting for it if need be.
    pub fn lock(&self, byte: u32) -> io::Result<()> {
        self.control(Command::SetOrWait, libc::F_WRLCK as _, byte, 1).map(drop)
    }

    /// Locks a byte if nobody else has it.
    pub fn try_lock(&self, byte: u32) -> io::Result<bool> {
        match self.control(Command::Set, libc::F_WRLCK as _, byte, 1) {
            Err(error) if matches!(error.raw_os_error(), Some(libc::EAGAIN | libc::EACCES)) => {
                Ok(false)
            }
            result => result.map(|_| true),
        }
    }

    /// Releases a byte.
    pub fn unlock(&self, byte: u32) -> io::Result<()> {
        self.control(Command::Set, libc::F_UNLCK as _, byte, 1).map(drop)
    }

    /// Whether somebody else has this byte.
    pub fn is_locked(&self, byte: u32) -> io::Result<bool> {
        self.test(byte, 1)
    }

    /// Whether somebody else has this byte or any later one.
    pub fn is_locked_from(&self, byte: u32) -> io::Result<bool> {
        self.test(byte, 0)
    }

    fn test(&self, start: u32, length: u8) -> io::Result<bool> {
        let found = self.control(Command::Test, libc::F_WRLCK as _, start, length)?;
        Ok(found != libc::F_UNLCK as libc::c_short)
    }

    /// A length of 0 reaches to the end. The result is the kind of lock that the kernel reports.
    fn control(
        &self,
        command: Command,
        kind: libc::c_short,
        start: u32,
        length: u8,
    ) -> io::Result<libc::c_short> {
        let (descriptor, command) = (self.file()?.as_raw_fd(), command.number()?);
        // SAFETY: `flock` is plain integers, and these commands need its other fields to be 0.
        let mut request: libc::flock = unsafe { std::mem::zeroed() };
        request.l_type = kind;
        request.l_whence = libc::SEEK_SET as _;
        request.l_start = start as _;
        request.l_len = length.into();
        // SAFETY: the descriptor is open, and each command takes a pointer to one `flock`.
        while unsafe { libc::fcntl(descriptor, command, &raw mut request) } == -1 {
            let error = io::Error::last_os_error();
            if error.kind() != io::ErrorKind::Interrupted {
                return Err(error);
            }
        }
        Ok(request.l_type)
    }
}

impl Command {
    fn number(self) -> io::Result<libc::c_int> {
        cfg_select! {
            any(target_os = "linux", target_os = "android", target_vendor = "apple") => {
                Ok(match self {
                    Self::Test => libc::F_OFD_GETLK,
                    Self::Set => libc::F_OFD_SETLK,
                    Self::SetOrWait => libc::F_OFD_SETLKW,
                })
            }
            _ => {
                let problem = "this system has no open-file-description locks";
                Err(io::Error::new(io::ErrorKind::Unsupported, problem))
            }
        }
    }
}

impl Drop for ByteLocks {
    fn drop(&mut self) {
        if self.forks != forks() {
            return;
        }
        // A child that is being spawned shares the description until it runs its program, so
        // closing alone might not release the locks yet. If this fails, closing will in the end.
        let _ = self.control(Command::Set, libc::F_UNLCK as _, 0, 0);
        with_private(|private| {
            private.retain(|&descriptor| descriptor != self.file.as_raw_fd());
            // SAFETY: the file is not used again.
            unsafe { ManuallyDrop::drop(&mut self.file) };
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn open(folder: &tempfile::TempDir) -> ByteLocks {
        let path = folder.path().join("bytes");
        ByteLocks::open(&path, File::options().read(true).write(true).create(true)).unwrap()
    }

    #[test]
    fn locks_conflict_within_a_process_and_outlive_other_descriptors() {
        let folder = tempfile::tempdir().unwrap();
        let (a, b) = (open(&folder), open(&folder));
        a.lock(7).unwrap();
        drop(open(&folder));
        assert!(!b.try_lock(7).unwrap());
        assert!(b.is_locked_from(1).unwrap() && !b.is_locked_from(8).unwrap());
        assert!(!a.is_locked(7).unwrap(), "its own lock is not somebody else's");
        drop(a);
        assert!(b.try_lock(7).unwrap());
    }
}
