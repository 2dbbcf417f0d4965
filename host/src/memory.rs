//! A file mapped as atomic integers.

use std::fs::File;
use std::io;
use std::slice;
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};

use memmap2::{MmapOptions, MmapRaw};

/// Memory that every process with the same file shares: first 32-bit signals, which a process can
/// [sleep on](crate::sleep_while), and then 64-bit words.
///
/// Others may change any of it at any time, so it is only ever seen as atomics. The mapping may
/// reach beyond the file, which can then grow under it. As with any mapped file, the process gets
/// SIGBUS if somebody cuts the file short.
pub struct SharedMemory {
    map: MmapRaw,
    /// How many of the words the file is known to hold.
    words: AtomicUsize,
}

impl SharedMemory {
    /// The bytes of signals that the file starts with.
    pub const SIGNAL_BYTES: usize = 4096;

    /// Maps `file` with room for so many words.
    ///
    /// A mapping keeps the file's description open, in forked children too, so this must not be
    /// the file of a [`ByteLocks`](crate::ByteLocks).
    pub fn map(file: &File, most_words: usize) -> io::Result<Self> {
        let length = most_words.saturating_mul(8).saturating_add(Self::SIGNAL_BYTES);
        let memory = Self { map: MmapOptions::new().len(length).map_raw(file)?, words: 0.into() };
        memory.measure(file)?;
        Ok(memory)
    }

    /// Finds out how far the mapped file, of which `file` is any descriptor, has grown.
    pub fn measure(&self, file: &File) -> io::Result<()> {
        let length = file.metadata()?.len().min(self.map.len() as u64) as usize;
        let bytes = length.checked_sub(Self::SIGNAL_BYTES).ok_or(io::ErrorKind::UnexpectedEof)?;
        self.words.store(bytes / 8, Relaxed);
        Ok(())
    }

    /// The signals.
    #[inline]
    pub fn signals(&self) -> &[AtomicU32; Self::SIGNAL_BYTES / 4] {
        // SAFETY: the mapping is page-aligned, is at least this long and lives as long as `self`.
        // These bytes are only ever accessed as `AtomicU32`, for which any bits are valid.
        unsafe { &*self.map.as_ptr().cast() }
    }

    /// The words that the file held when it was last measured.
    #[inline]
    pub fn words(&self) -> &[AtomicU64] {
        // SAFETY: as for the signals; `measure` keeps the count within the mapping.
        unsafe {
            let first = self.map.as_ptr().add(Self::SIGNAL_BYTES);
            slice::from_raw_parts(first.cast(), self.words.load(Relaxed))
        }
    }
}
