//! The core on its memory store, as a WebAssembly module. `js/` makes a package of these exports.
//!
//! Structures cross to JavaScript as JSON, and so does what is thrown, which keeps the module
//! small. Nothing here blocks: a call that has to wait says so, and is made again later.

mod answer;
mod buffers;
mod home;
mod intrinsics;
mod locks;
mod sets;
mod values;

use serde::Serialize;

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("what crosses is plain structures with text keys")
}
