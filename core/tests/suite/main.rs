//! The integration tests of the core, as one binary.

mod child;
#[cfg(feature = "sqlite")]
mod locks;
mod access_path;
mod finding;
mod random_calls;
mod random_schema;
mod same_on_every_store;
mod sample;
mod schema;
mod script;
mod sorted_chains;
mod stores;
mod two_phase_commit;
