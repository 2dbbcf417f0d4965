//! The tests of the `openturbo` command, as one binary.

mod check;
mod create;
mod demo;
mod run;
mod shell;
mod usage;
