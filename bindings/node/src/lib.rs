//! The native module of the Node package.
//!
//! JavaScript sends each request as JSON to a thread, and gets JSON and perhaps some bytes back. No
//! thread but JavaScript's own ever touches a JavaScript value.

// napi registers nothing in a test build, which leaves the exports unused.
#![cfg_attr(test, allow(dead_code))]

mod answer;
mod everyday;
mod exports;
mod home;
mod intrinsics;
mod open;
mod records;
mod requests;
mod thread;
mod values;

use std::sync::{Mutex, MutexGuard, PoisonError};

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
