# shellcheck shell=bash
# The PostgreSQL store, on a private server.
need_packages build-essential
cargo test --locked --no-run

# shellcheck disable=SC2016
with_servers --only postgres bash -euc '
    suite() { cargo test --locked --test suite -- "$@"; }
    # A store never sees the byte order of its caller, so one is enough.
    OPENTURBO_TEST_STORES=$OPENTURBO_TEST_POSTGRES \
        cargo test --locked --test conformance -- postgres-1::big
    suite --ignored postgres:: postgres_servers ::on_postgres
    OPENTURBO_TEST_ON=postgres suite same_on_every_store:: sorted_chains:: dropping_an_open \
        everyday::cursors:: everyday::records:: transfer::placing::
'
