# shellcheck shell=bash
# The Oracle store, on the stand-in. docs/oracle.md says what that does and does not show.
need_packages build-essential
cargo test --locked --no-run

# A store never sees the caller's byte order, so the scripts run in one.
# shellcheck disable=SC2016
TOOLS=$TOOLS with_servers --only oracle bash -euc '
    suite() { cargo test --locked --test suite -- "$@"; }
    OPENTURBO_TEST_STORES=$OPENTURBO_TEST_ORACLE cargo test --locked --test conformance -- oracle-1::big
    suite --ignored oracle::
    OPENTURBO_TEST_ON=oracle suite same_on_every_store::
    "$TOOLS/servers/bin/python" tests/servers/parse_oracle.py "$OPENTURBO_TEST_ORACLE_STATEMENTS"
'
