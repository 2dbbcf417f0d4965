/* Faults that programs have met in other products and in migrations. chain_cost.c has one more. */

#include "check.h"

enum { SETS = 240, ITEMS = 1200, LONGEST_LIST = 255 };

static void check_name(const char *field, char letter, int number) {
    char name[17];
    snprintf(name, sizeof name, "%c%-15d", letter, number);
    CHECK(memcmp(field, name, 16) == 0);
}

/* In WIDE, set n has items 5n-4 to 5n, and set 1 has the first 255. */
static void no_number_is_taken_for_a_name(void) {
    Base base = open_base("WIDE", 1), other = open_base("WIDE", 1);
    char answer[34];
    OK(dbcontrol(&base, NULL, HALF(20), &status));
    for (int set = 1; set <= SETS; set++) {
        OK(dbinfo(&base, HALF(set), HALF(202), &status, answer));
        check_name(answer, 'S', set);
        OK(dblock(&base, HALF(set), HALF(4), &status));
        GIVES(22, dblock(&other, answer, HALF(4), &status));
        OK(dbunlock(&base, NULL, HALF(1), &status));
    }
    for (int item = 1; item <= ITEMS; item++) {
        OK(dbinfo(&base, HALF(item), HALF(102), &status, answer));
        check_name(answer, 'V', item);
        int16_t set = half((item + 4) / 5), list[] = {half(1), half(item)};
        GIVES(11, dbget(&base, &set, HALF(2), &status, list, answer, NULL));

        /* A lock on one value, not on the set or the database, leaves another value free. */
        int16_t lock[20] = {half(1), half(19), set, [10] = half(item)};
        memcpy(&lock[18], "= ", 2);
        OK(dblock(&base, lock, HALF(6), &status));
        GIVES(25, dblock(&other, lock, HALF(6), &status));
        lock[19] = half(1);
        OK(dblock(&other, lock, HALF(6), &status));
        OK(dbunlock(&base, NULL, HALF(1), &status));
        OK(dbunlock(&other, NULL, HALF(1), &status));
    }

    int16_t list[LONGEST_LIST + 1], values[LONGEST_LIST];
    for (int index = 0; index < LONGEST_LIST; index++) values[index] = half(index + 1);
    OK(dblock(&base, NULL, HALF(1), &status));
    OK(dbput(&base, HALF(1), HALF(1), &status, "@;", values));
    for (int length = 0; length <= LONGEST_LIST; length++) {
        list[0] = half(length);
        for (int index = 1; index <= length; index++) list[index] = half(length + 1 - index);
        OK(dbget(&base, HALF(1), HALF(1), &status, list, values, NULL));
        CHECK(half(status.length) == length && memcmp(values, list + 1, 2 * length) == 0);
    }
}

static void dbinfo_202_counts_halfwords(void) {
    Base base = open_base("SHOP", 5);
    int16_t answer[17];
    OK(dbinfo(&base, "PARTS;", HALF(202), &status, answer));
    CHECK(half(answer[9]) == 6);
}

static void dbinfo_takes_null_and_names_a_bad_mode(void) {
    Base base = open_base("SHOP", 5);
    int16_t answer[32];
    OK(dbinfo(&base, NULL, HALF(103), &status, answer));
    OK(dbinfo(&base, NULL, HALF(203), &status, answer));
    CHECK(half(answer[0]) == 4);
    GIVES(-31, dbinfo(&base, NULL, HALF(999), &status, answer));
    GIVES(-31, dbinfo(&base, "NOSUCH;", HALF(299), &status, answer));
}

static void a_base_name_can_be_redirected(void) {
    Base base = open_base("SHOP", 3);
    put_part(&base, 5);
    close_base(&base);

    setenv("OPENTURBO_DB_LIVE_PUB", "sqlite:SHOP.db", 1);
    char live[] = "  LIVE.PUB;";
    OK(dbopen(live, ";", HALF(5), &status));
    CHECK(has_part((Base *)live, 5));

    FILE *config = fopen("openturbo.toml", "w");
    fputs("[databases.TEST]\nstore = \"sqlite:SHOP.db\"\n", config);
    fclose(config);
    base = open_base("TEST", 5);
    CHECK(has_part(&base, 5));
}

static void a_chain_can_change_direction(void) {
    Base base = open_base("SHOP", 3);
    put_part(&base, 5);
    for (int record = 1; record <= 3; record++) CHECK(put_move(&base, 5) == record);
    OK(dbfind(&base, "MOVES;", HALF(1), &status, "PART;", WORD(5)));
    static const int steps[][2] = {{5, 1}, {5, 2}, {6, 1}, {5, 2}, {5, 3}, {6, 2}, {6, 1}};
    for (size_t index = 0; index < sizeof steps / sizeof *steps; index++) {
        OK(dbget(&base, "MOVES;", HALF(steps[index][0]), &status, "0;", NULL, NULL));
        CHECK(word(status.record) == steps[index][1]);
    }
}

static void delete_three_moves(Base *base) {
    for (int record = 1; record <= 3; record++) {
        OK(dbget(base, "MOVES;", HALF(4), &status, "0;", NULL, WORD(record)));
        OK(dbdelete(base, "MOVES;", HALF(1), &status));
    }
}

static void an_emptied_detail_starts_again_at_record_1(void) {
    Base base = open_base("SHOP", 3);
    put_part(&base, 5);
    for (int round = 0; round < 2; round++) {
        if (round > 0) delete_three_moves(&base);
        for (int record = 1; record <= 3; record++) CHECK(put_move(&base, 5) == record);
    }
    /* Not inside a dynamic transaction, where the last record freed is the first used. */
    OK(dbxbegin(&base, NULL, HALF(1), &status, HALF(0)));
    delete_three_moves(&base);
    CHECK(put_move(&base, 5) == 3);
}

static void zoned_signs_and_unset_packed_items_keep_their_bytes(void) {
    Base base = open_base("SHOP", 3);
    put_part(&base, 5);
    Move moves[] = {
        {word(5), "    ", "012J"},
        {word(5), {0, 0, 0, 0}, "012q"},
        {word(5), {0x00, 0x00, 0x12, 0x1F}, "012A"},
        {word(5), {0xDE, 0xAD, 0xBE, 0xEF}, "????"},
    }, found;
    for (int index = 0; index < 4; index++) {
        OK(dbput(&base, "MOVES;", HALF(1), &status, "@;", &moves[index]));
        OK(dbget(&base, "MOVES;", HALF(1), &status, "@;", &found, NULL));
        CHECK(memcmp(&found, &moves[index], sizeof found) == 0);
    }
    OK(dbfind(&base, "MOVES;", HALF(80), &status, "PART;", "WHERE CHANGE = -121"));
    int count = 0;
    while (dbget(&base, "MOVES;", HALF(5), &status, "0;", NULL, NULL), status.condition == 0) count++;
    CHECK(count == 2);
}

CASES(CASE(no_number_is_taken_for_a_name), CASE(dbinfo_202_counts_halfwords),
      CASE(dbinfo_takes_null_and_names_a_bad_mode), CASE(a_base_name_can_be_redirected),
      CASE(a_chain_can_change_direction), CASE(an_emptied_detail_starts_again_at_record_1),
      CASE(zoned_signs_and_unset_packed_items_keep_their_bytes))
