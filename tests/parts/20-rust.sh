# shellcheck shell=bash
need_packages build-essential sqlite3
cargo test --locked
