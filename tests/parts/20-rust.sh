# shellcheck shell=bash
need_packages sqlite3
build_all
cargo test --locked --workspace
