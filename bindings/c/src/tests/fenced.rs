//! A parameter whose last byte is the last before an unreadable page.

use std::ffi::c_void;
use std::ptr::null_mut;

/// A whole number of pages on any machine.
const PAGE: usize = 1 << 16;

pub struct Fenced {
    mapping: *mut c_void,
    length: usize,
}

impl Fenced {
    pub fn new(bytes: &[u8]) -> Self {
        assert!(bytes.len() <= PAGE);
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: the mapping is new, and the bytes fit its first half.
        unsafe {
            let mapping = libc::mmap(null_mut(), 2 * PAGE, libc::PROT_NONE, flags, -1, 0);
            assert_eq!(libc::mprotect(mapping, PAGE, libc::PROT_READ | libc::PROT_WRITE), 0);
            let fenced = Self { mapping, length: bytes.len() };
            fenced.at().cast::<u8>().copy_from(bytes.as_ptr(), bytes.len());
            fenced
        }
    }

    pub fn at(&self) -> *mut c_void {
        self.mapping.wrapping_byte_add(PAGE - self.length)
    }

    pub fn bytes(&self) -> Vec<u8> {
        // SAFETY: `new` wrote these bytes.
        unsafe { std::slice::from_raw_parts(self.at().cast(), self.length) }.to_vec()
    }
}

impl Drop for Fenced {
    fn drop(&mut self) {
        // SAFETY: `new` made the mapping.
        unsafe { libc::munmap(self.mapping, 2 * PAGE) };
    }
}
