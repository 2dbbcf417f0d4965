//! Shared access: access modes, DBLOCK's locks and the write turn.
//!
//! `mode`, `lock`, `table` and `graph` are the rules, as pure logic. A `venue` is where one
//! database's table lives. A [`Holder`] is one open's way to it, and does the waiting.

mod graph;
mod holder;
mod lock;
mod mode;
mod presence;
mod process;
mod table;
mod venue;
mod wait;
mod waiting;

pub(crate) use holder::{Holder, LockCall};
pub(crate) use lock::Lock;
pub use lock::LockOperator;
pub use mode::AccessMode;
pub use process::Owner;
pub use wait::{Cancel, Wait};
