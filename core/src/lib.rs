//! HP's TurboIMAGE database interface on top of SQL.

#![forbid(unsafe_code)]

mod condition;
pub mod schema;
pub mod value;
