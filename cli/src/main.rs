//! The `openturbo` command.

fn main() {}
