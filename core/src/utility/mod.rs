//! Work on whole databases: what DBUTIL and its companions do on an HP 3000.
//!
//! Each utility is a method of [`Home`](crate::Home). It names its database as `BASE`, for the
//! creator, or as `BASE/WORD`, for anyone who knows the maintenance word.

mod audit;
mod progress;
mod recover;
mod replay;
#[allow(dead_code)]
mod session;

pub use audit::{LoggedCall, LoggedItem};
pub use progress::Progress;
pub use recover::{RecoverOptions, Recovery};
