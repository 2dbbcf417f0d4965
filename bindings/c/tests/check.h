/* What the C tests share. `PROGRAM` lists its cases, and `PROGRAM CASE ORDER` runs one, in a home
 * that has an empty SHOP. ORDER is big or native. */

#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <openturbo.h>

static int is_big;
static _Thread_local ot_status status;

/* A halfword and a word in the order under test, or back again. */
static inline int16_t half(int number) { return is_big ? __builtin_bswap16(number) : number; }
static inline int32_t word(uint32_t number) { return is_big ? __builtin_bswap32(number) : number; }
#define HALF(number) (&(int16_t){half(number)})
#define WORD(number) (&(int32_t){word(number)})

#define CHECK(test) ((test) ? (void)0 : fail(__FILE__, __LINE__, #test))
/* The call returns 0 and gives this condition. */
#define GIVES(expected, call) (CHECK((call) == 0), CHECK(half(status.condition) == (expected)))
#define OK(call) GIVES(0, call)

static inline void fail(const char *file, int line, const char *test) {
    printf("%s:%d: failed: %s\n", file, line, test);
    dbexplain(&status);
    _exit(1);
}

typedef struct { char bytes[10]; } Base;
typedef struct { int32_t part; char name[8]; } Part;
typedef struct { int32_t part; unsigned char cost[4]; char change[4]; } Move;

static inline Base open_base(const char *name, int mode) {
    Base base;
    snprintf(base.bytes, sizeof base.bytes, "  %s;", name);
    OK(dbopen(&base, ";", HALF(mode), &status));
    return base;
}

static inline void close_base(Base *base) { OK(dbclose(base, NULL, HALF(1), &status)); }

static inline void put_part(Base *base, int part) {
    OK(dbput(base, "PARTS;", HALF(1), &status, "PART;", WORD(part)));
}

/* Gives the new entry's record number. */
static inline int put_move(Base *base, int part) {
    OK(dbput(base, "MOVES;", HALF(1), &status, "PART;", WORD(part)));
    return word(status.record);
}

static inline int has_part(Base *base, int part) {
    dbget(base, "PARTS;", HALF(7), &status, "0;", NULL, WORD(part));
    CHECK(status.condition == 0 || half(status.condition) == 17);
    return status.condition == 0;
}

typedef struct { const char *name; void (*run)(void); } Case;
#define CASE(name) {#name, name}
#define CASES(...)                                                  \
    int main(int count, char **arguments) {                         \
        return run_case((Case[]){__VA_ARGS__, {0}}, count, arguments); \
    }

static inline int run_case(const Case *cases, int count, char **arguments) {
    for (; cases->name; cases++) {
        if (count < 3) {
            puts(cases->name);
        } else if (strcmp(cases->name, arguments[1]) == 0) {
            is_big = strcmp(arguments[2], "big") == 0;
            alarm(900); /* A hang ends as a failure. */
            cases->run();
            return 0;
        }
    }
    return count >= 3;
}
