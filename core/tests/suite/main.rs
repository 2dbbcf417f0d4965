//! The integration tests of the core, as one binary.

mod child;
#[cfg(feature = "sqlite")]
mod locks;
mod random_schema;
mod sample;
mod schema;
mod script;
