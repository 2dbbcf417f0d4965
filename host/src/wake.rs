//! Sleeping until another process changes a signal in shared memory.

use std::sync::atomic::AtomicU32;
use std::time::Duration;

/// Sleeps while `signal` holds `value`, for `limit` at most. It may return early for no reason.
pub fn sleep_while(signal: &AtomicU32, value: u32, limit: Duration) {
    system::sleep_while(signal, value, limit);
}

/// Wakes one of those who sleep on `signal`.
pub fn wake_one(signal: &AtomicU32) {
    system::wake(signal, 1);
}

/// Wakes all who sleep on `signal`.
pub fn wake_all(signal: &AtomicU32) {
    system::wake(signal, i32::MAX);
}

#[cfg(any(target_os = "linux", target_os = "android"))]
mod system {
    use super::{AtomicU32, Duration};

    pub fn sleep_while(signal: &AtomicU32, value: u32, limit: Duration) {
        // SAFETY: `timespec` is plain integers.
        let mut time: libc::timespec = unsafe { std::mem::zeroed() };
        time.tv_sec = limit.as_secs().min(i32::MAX as u64) as _;
        time.tv_nsec = limit.subsec_nanos() as _;
        // SAFETY: both pointers are valid for the call. Every failure is an early return.
        unsafe {
            libc::syscall(
                libc::SYS_futex,
                signal.as_ptr(),
                libc::FUTEX_WAIT,
                value,
                &raw const time,
            )
        };
    }

    pub fn wake(signal: &AtomicU32, count: i32) {
        // SAFETY: the pointer is valid for the call.
        unsafe { libc::syscall(libc::SYS_futex, signal.as_ptr(), libc::FUTEX_WAKE, count) };
    }
}

/// Without futexes, a sleeper looks at the signal every millisecond.
#[cfg(not(any(target_os = "linux", target_os = "android")))]
mod system {
    use super::{AtomicU32, Duration};

    pub fn sleep_while(signal: &AtomicU32, value: u32, limit: Duration) {
        let began = std::time::Instant::now();
        while signal.load(std::sync::atomic::Ordering::SeqCst) == value && began.elapsed() < limit {
            std::thread::sleep(limit.min(Duration::from_millis(1)));
        }
    }

    pub fn wake(_: &AtomicU32, _: i32) {}
}
