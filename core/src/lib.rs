//! HP's TurboIMAGE database interface on top of SQL.

#![forbid(unsafe_code)]

mod condition;
mod locks;
mod mutex;
mod param;
pub mod sample;
pub mod schema;
mod status;
mod store;
pub mod value;

pub use locks::{AccessMode, Cancel, LockOperator, Owner, Wait};
pub use param::{Buffer, Param};
pub use status::{Condition, Intrinsic, Status};
