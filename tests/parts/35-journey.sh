# shellcheck shell=bash
# One database from dumps to a program, through every store, a restructuring, a loss and a recovery.
need_packages gnucobol3
build_all
with_servers bash -euo pipefail tests/journey/run.sh "$(realpath "${CARGO_TARGET_DIR:-target}/debug")"
