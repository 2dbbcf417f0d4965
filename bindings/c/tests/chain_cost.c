/* Chained reads whose instructions callgrind counts, before and after the chain grows. */

#include "check.h"

static void grow(int entries) {
    Base base = open_base("SHOP", 3);
    OK(dbxbegin(&base, NULL, HALF(1), &status, HALF(0)));
    if (!has_part(&base, 5)) put_part(&base, 5);
    while (entries-- > 0) put_move(&base, 5);
    OK(dbxend(&base, NULL, HALF(1), &status, HALF(0)));
}

static void add_20(void) { grow(20); }
static void add_4000(void) { grow(4000); }

static void read_both_ends(Base *base) {
    for (int mode = 5; mode <= 6; mode++) {
        OK(dbfind(base, "MOVES;", HALF(1), &status, "PART;", WORD(5)));
        for (int step = 0; step < 3; step++) {
            OK(dbget(base, "MOVES;", HALF(mode), &status, "0;", NULL, NULL));
        }
    }
}

__attribute__((noinline)) void counted(Base *base) { read_both_ends(base); }

static void read_chain(void) {
    Base base = open_base("SHOP", 5);
    read_both_ends(&base); /* The first reads also compile their SQL. */
    counted(&base);
}

CASES(CASE(add_20), CASE(add_4000), CASE(read_chain))
