# shellcheck shell=bash
# The Oracle store, on the stand-in. docs/oracle.md says what that does and does not show.
build_all

# shellcheck disable=SC2016
TOOLS=$TOOLS with_servers --only oracle bash -euc '
    # A store never sees the byte order of its caller, so one is enough.
    OPENTURBO_TEST_STORES=$OPENTURBO_TEST_ORACLE cargo_test conformance oracle-1::big
    cargo_test suite --ignored oracle:: ::on_oracle
    OPENTURBO_TEST_ON=oracle cargo_test suite same_on_every_store::
    "$TOOLS/servers/bin/python" tests/servers/parse_oracle.py "$OPENTURBO_TEST_ORACLE_STATEMENTS"
'
