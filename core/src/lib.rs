//! HP's TurboIMAGE database interface on top of SQL.

#![forbid(unsafe_code)]

pub mod schema;
pub mod value;
