/* Reads what layouts.cob wrote. */

#include "check.h"

#include <errno.h>

#include "awkward.h"

int main(void) {
    char base[] = STATIC_BASE;
    struct static_types types;
    struct static_end end;
    OK(DBOPEN(base, ";", HALF(5), &status));
    OK(DBGET(base, STATIC_TYPES_DSET, HALF(2), &status, STATIC_TYPES_LIST, &types, NULL));
    CHECK(types.i1 == -2 && types.j2 == 70000 && types.i4 == -5000000000);
    CHECK(types.k1 == 9999 && types.k4 == 5000000000 && types.e2 == 2.5f);
    CHECK(memcmp(types.p8, "\x00\x01\x23\x4D", 4) == 0 && memcmp(types.z4, "012J", 4) == 0);
    CHECK(memcmp(types.odd_text[1], "ABC", 3) == 0 && memcmp(types.pair[1], "\x12\x34\x5C", 3) == 0);
    CHECK(types.many[254] == 255 && memcmp(types.last, "OK", 2) == 0);
    OK(DBGET(base, STATIC_END_DSET, HALF(2), &status, STATIC_END_LIST, &end, NULL));
    CHECK(end.why == 7 && end.it_s == 8);
    return 0;
}
