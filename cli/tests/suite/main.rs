//! The tests of the `openturbo` command, as one binary.

mod check;
mod create;
mod demo;
mod shell;
mod usage;
