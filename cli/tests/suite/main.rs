//! The tests of the `openturbo` command, as one binary.

mod check;
mod shell;
mod usage;
