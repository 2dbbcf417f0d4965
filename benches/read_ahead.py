"""A serial read by DBGET mode 2 on a store, with reading ahead and without.

Install a release build (`pip install .`), then run `python benches/read_ahead.py URL`. Without a
URL it takes the PostgreSQL that tests/servers/run.py has started. The two readers take turns.
"""

import argparse
import os
import time
from statistics import median

import openturbo

NAME = "AHEAD"
SCHEMA = """
BEGIN DATABASE AHEAD;
PASSWORDS:
ITEMS: ACCOUNT, I2; DAY, X8; PRODUCT, U8; QUANTITY, J2; PRICE, P8;
SETS:
  NAME: AHEAD-ACCOUNTS, AUTOMATIC; ENTRY: ACCOUNT(1); CAPACITY: 1009;
  NAME: AHEAD-LINES, DETAIL;
  ENTRY: ACCOUNT(AHEAD-ACCOUNTS), DAY, PRODUCT, QUANTITY, PRICE;
  CAPACITY: {entries};
END.
"""


def fill(store: str, entries: int) -> None:
    with openturbo.open(NAME, mode=3, store=store) as db:
        for n in range(entries):
            db["AHEAD-LINES"].put(account=n % 100, day="20240102", product=f"P{n}", quantity=n)


def seconds_to_read(store: str, entries: int, read_ahead_ms: int) -> float:
    with openturbo.open(NAME, mode=5, store=store, read_ahead_ms=read_ahead_ms) as db:
        count, start = 0, time.perf_counter()
        while db.dbget("AHEAD-LINES", 2, "@;")[0].condition == 0:
            count += 1
        elapsed = time.perf_counter() - start
    if count != entries:
        raise SystemExit(f"read {count} entries of {entries}")
    return elapsed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store", nargs="?", default=os.environ.get("OPENTURBO_TEST_POSTGRES"))
    parser.add_argument("--entries", type=int, default=10_000)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    if options.store is None:
        parser.error("name a store URL")

    openturbo.create(text=SCHEMA.format(entries=options.entries), store=options.store)
    try:
        fill(options.store, options.entries)
        rounds = [
            [seconds_to_read(options.store, options.entries, age) for age in (0, 100)]
            for _ in range(options.rounds)
        ]
    finally:
        openturbo.purge(NAME, store=options.store)
    ratios = [without / ahead for without, ahead in rounds]
    without, ahead = (median(times) * 1e6 / options.entries for times in zip(*rounds, strict=True))
    print(f"without reading ahead {without:.1f} us an entry, with it {ahead:.1f} us")
    print(f"{median(ratios):.1f} times as fast (from {min(ratios):.1f} to {max(ratios):.1f})")


if __name__ == "__main__":
    main()
