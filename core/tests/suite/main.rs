//! The integration tests of the core, as one binary.

mod random_schema;
mod sample;
mod schema;
mod script;
