# shellcheck shell=bash
# One database from dumps to a program, through every store, a restructuring, a loss and a recovery.
need_packages build-essential gnucobol3
cargo build --locked
with_servers bash -euo pipefail tests/journey/run.sh "$(realpath "${CARGO_TARGET_DIR:-target}/debug")"
