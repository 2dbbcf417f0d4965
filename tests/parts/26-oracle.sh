# shellcheck shell=bash
# The Oracle store, on the stand-in. docs/oracle.md says what that does and does not show.
need_packages build-essential
cargo test --locked --no-run

# A store never sees the caller's byte order, so the scripts run in one.
if [ -n "${OPENTURBO_TEST_ALL:-}" ]; then
    scripts=oracle-1::big
    tests=oracle::
else
    echo "skipped on the stand-in, which is slow, unless OPENTURBO_TEST_ALL=1: the random calls,"
    echo "and the conformance scripts and Oracle tests that are not named below"
    scripts=$(printf 'oracle-1::big::%s ' any-bytes dbdelete dbxundo dynamic-multi-database \
        dynamic-transactions index-ranges item-types synonyms)
    tests=$(printf 'oracle::%s ' creation::a_creation creation::the_printed faults::a_commit \
        faults::a_logon faults::the_other faults::tls plain_sql::rows plain_sql::what round_trips)
fi

# shellcheck disable=SC2016
scripts=$scripts tests=$tests TOOLS=$TOOLS with_servers --only oracle bash -euc '
    suite() { cargo test --locked --test suite -- "$@"; }
    OPENTURBO_TEST_STORES=$OPENTURBO_TEST_ORACLE cargo test --locked --test conformance -- $scripts
    suite --ignored $tests
    [ -z "${OPENTURBO_TEST_ALL:-}" ] || OPENTURBO_TEST_ON=oracle suite same_on_every_store::
    "$TOOLS/servers/bin/python" tests/servers/parse_oracle.py "$OPENTURBO_TEST_ORACLE_STATEMENTS"
'
