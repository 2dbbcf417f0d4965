"""Spares the Mirror work that the tests do not need. A database is some sixty statements of DDL."""

import bisect
import functools
import gc
import itertools
import re
import sys
from collections.abc import Callable, Iterator
from re import _parser
from typing import Any

import psycopg
from seerdb.common import sqltext
from seerdb.server.backends import postgres as mirror

# Translations of what the store never says: dates, objects, JSON, vectors, and text given as RAW.
FUNCTIONS = """_translate_attribute_access _translate_deref _to_nchar_as_to_char
    _translate_signed_year _translate_rr_year _translate_decode _translate_median _translate_avg
    _translate_json_functions _translate_json_constructor_values _translate_vector_functions
    _translate_cursor_expressions _quote_hash_identifiers _rewrite_rownum
    _refuse_reserved_bind_names"""
METHODS = """_datetime_text_operands _datetime_assignments _formatted_fractions _hex_raw_operands
    _to_raw_targets _instant_index_keys _json_dot_notation _vector_text_literals _boolean_literals
    _expand_visible_columns _without_dead_nvl"""
# What it keeps for views of the dictionary that nothing here reads.
RECORDS = """_revalidate_views _record_source _record_annotations _record_check_conditions
    _record_tstz_precisions _record_visibility _record_trigger _follow_grants _prune_records
    _record_quoted_names _rowid_number_error"""
NEEDS_WORD = {"_translate_row_generator": "CONNECT", "_translate_connect_by": "CONNECT"}

QUOTED = re.compile(r""""[^"]*"|--.*|/\*(?s:.*?)\*/|'(?:[^']|'')*'""")
WORD = re.compile(rf"{QUOTED.pattern}|([A-Za-z_][\w$#]*)")
WORD_OR_PARENTHESIS = re.compile(rf"(?<!:):[A-Za-z_]\w*|{WORD.pattern}|[()]")
STATEMENT_END = re.compile(rf"{QUOTED.pattern}|(;)")
PUNCTUATION = re.compile(rf"{QUOTED.pattern}|([(),])")
ITEM_START = re.compile(
    rf"(?i){QUOTED.pattern}|[()]|(?:,|\b(?P<select>SELECT)\b(?:\s+(?:DISTINCT|UNIQUE|ALL))?)"
    r"(?P<literal>(?=\s*'))?"
)
# Each of these finds all that the Mirror would, and a little more.
NAMED_BIND = re.compile(r':["A-Za-z_]')
CALL = re.compile(r'(?i)(?:^|\n|\*/|BEGIN|THEN|ELSE|LOOP|DECLARE)\s*(?:[\w$#.]|"[^"]*")+\s*[;(]')
# No package has a name as short as NEW, OLD or a table's alias.
BARE_MEMBER = re.compile(r"\.(?<=[\w$#]{4}\.)[\w$#]+(?![\w$#]|\s*[(.])")
DML = ("INSERT", "UPDATE", "DELETE", "MERGE")

remembered = functools.lru_cache(maxsize=1024)


def install() -> None:
    for name in FUNCTIONS.split():
        replace(mirror, name, lambda sql: sql)
    for name in METHODS.split():
        replace(mirror.PostgresBackend, name, lambda _, sql: sql)
    for name in RECORDS.split():
        replace(mirror.PostgresBackend, name, lambda *_: None)
    replace(mirror.PostgresBackend, "_collection_names", lambda _: frozenset())
    replace(mirror.PostgresBackend, "_has_sql_domains", lambda _: False)
    replace(mirror.PostgresBackend, "_has_oson_columns", lambda _: False)
    replace(mirror.PostgresBackend, "_routine_synonyms", lambda _: {})
    # These two also fail if another session drops a table meanwhile.
    replace(mirror.PostgresBackend, "_operand_types", lambda *_: {})
    read = mirror.PostgresBackend._catalog_read

    def without_json_checks(self: Any, statement: Any, *values: Any) -> Any:
        if isinstance(statement, str):
            statement = statement.replace("AND pg_get_constraintdef(c.oid) ~", "AND false AND '' ~")
        return read(self, statement, *values)

    replace(mirror.PostgresBackend, "_catalog_read", without_json_checks)

    replace(mirror, "_occurrence_binds", lambda sql, rows: (sql, rows))
    replace(mirror, "_masked_quoted", masked)
    replace(mirror, "_words", words)
    replace(mirror, "_top_level_words", outer_words)
    for name, word in NEEDS_WORD.items():
        step = getattr(mirror, name)
        replace(mirror, name, lambda sql, step=step, word=word: step(sql) if word in sql else sql)
    describe_each_result_once()
    scan_only_where_needed()
    scan_in_pieces()
    # The collector would walk every token of a long statement many times over.
    gc.freeze()
    gc.set_threshold(100_000)


def describe_each_result_once() -> None:
    """psycopg lists all the columns anew whenever the Mirror asks for one."""
    describe = psycopg.Cursor.description.fget

    def description(cursor: Any) -> Any:
        kept = cursor.__dict__.get("described")
        if kept is None or kept[0] is not cursor.pgresult:
            kept = cursor.described = cursor.pgresult, describe(cursor)
        return kept[1]

    replace(mirror._CountedCursor, "description", property(description))


def scan_only_where_needed() -> None:
    """A block can have megabytes, and the Mirror's scanners step through it in Python."""
    named, is_dml = sqltext.bind_placeholders, sqltext.is_reusable_dml
    returned = sqltext.returning_bind_positions
    add_parentheses = mirror.PostgresBackend._call_package_functions

    def named_binds(sql: str, dedupe: bool = False) -> Any:
        return named(sql, dedupe) if NAMED_BIND.search(sql) else []

    def returned_binds(sql: str, count: int) -> Any:
        return returned(sql, count) if "return" in folded(sql) else frozenset()

    def changes_rows(sql: str) -> bool:
        return sqltext.statement_head(sql).startswith(DML) and is_dml(sql)

    def call_members(self: Any, sql: str) -> Any:
        return add_parentheses(self, sql) if BARE_MEMBER.search(sql) else sql

    replace_everywhere(named, named_binds)
    replace_everywhere(returned, remembered(returned_binds))
    replace_everywhere(is_dml, remembered(changes_rows))
    replace(mirror.PostgresBackend, "_call_package_functions", call_members)
    idioms = [(name, Rewrite(old), new) for name, old, new in mirror._IDIOM_REWRITES]
    replace(mirror, "_IDIOM_REWRITES", idioms)
    types = [(Rewrite(old), new) for old, new in mirror._DDL_TYPE_REWRITES]
    replace(mirror, "_DDL_TYPE_REWRITES", types)
    unmask = functools.lru_cache(maxsize=16)(mirror._unmask_quoted)
    replace(mirror, "_unmask_quoted", lambda sql, contents: unmask(sql, tuple(contents)))


def scan_in_pieces() -> None:
    """These steps take a time that grows with the square of the text's length."""
    calls, casts = mirror._perform_bare_calls, mirror._cast_literal_items
    block_end = mirror._block_end

    def perform_calls(body: str, routine_kind: Callable[[str], str | None]) -> str:
        kind = functools.cache(routine_kind)
        return "".join(calls(sql, kind) if CALL.search(sql) else sql for sql in statements(body))

    def cast_literals(text: str) -> str:
        return "".join(casts(sql) if selects_literal(sql) else sql for sql in statements(text))

    def end_before_next_routine(text: str, begin: int) -> Any:
        heads = (at for word, at, _ in words(text, begin) if word in ("FUNCTION", "PROCEDURE"))
        return block_end(text[: next(heads, None)], begin) or block_end(text, begin)

    replace(mirror, "_perform_bare_calls", perform_calls)
    replace(mirror, "_cast_literal_items", cast_literals)
    replace(mirror, "_block_end", end_before_next_routine)
    replace(mirror, "_structure_marks", punctuation_between)


class Rewrite:
    """A pattern that is tried only on text that has the longest of the words that it requires."""

    def __init__(self, compiled: re.Pattern[str]) -> None:
        self.compiled, self.pattern = compiled, compiled.pattern
        steps = _parser.parse(compiled.pattern, compiled.flags)
        letters = "".join(chr(value) if step is _parser.LITERAL else " " for step, value in steps)
        self.word = max(letters.casefold().split(), key=len, default="")

    def sub(self, replacement: Any, text: str) -> str:
        return self.compiled.sub(replacement, text) if self.word in folded(text) else text


@functools.lru_cache(maxsize=8)
def folded(text: str) -> str:
    return text.casefold()


def statements(text: str) -> Iterator[str]:
    """The text, cut after each semicolon."""
    ends = [found.end() for found in STATEMENT_END.finditer(text) if found[1]]
    return (text[start:end] for start, end in itertools.pairwise([0, *ends, len(text)]))


def selects_literal(sql: str) -> bool:
    """False if no item of a select list starts with a literal."""
    if "'" not in sql or "select" not in sql.casefold():
        return False
    in_query = [False]
    for found in ITEM_START.finditer(sql):
        if found["select"]:
            in_query[-1] = True
        elif found[0] == "(":
            in_query.append(False)
        elif found[0] == ")":
            in_query = in_query[:-1] or [False]
        if found["literal"] is not None and in_query[-1]:
            return True
    return False


@functools.lru_cache(maxsize=32)
def punctuation(text: str) -> list[tuple[int, str]]:
    return [(found.start(), found[1]) for found in PUNCTUATION.finditer(text) if found[1]]


def punctuation_between(text: str, start: int, end: int) -> Iterator[tuple[int, str]]:
    marks = punctuation(text)
    first, last = (bisect.bisect_left(marks, (place, "")) for place in (start, end))
    return (marks[at] for at in range(first, last))


@functools.lru_cache(maxsize=64)
def masked(sql: str) -> tuple[str, tuple[str, ...]]:
    """As the Mirror's, which steps through every token in Python."""
    contents: list[str] = []

    def mask(found: re.Match[str]) -> str:
        text = found[0]
        if text[0] in "-/":
            return text
        contents.append(text[1:-1])
        return f"{text[0]}\0{len(contents) - 1}\0{text[-1]}"

    return QUOTED.sub(mask, sql), tuple(contents)


def words(text: str, start: int = 0) -> Iterator[tuple[str, int, int]]:
    return ((found[1].upper(), *found.span()) for found in WORD.finditer(text, start) if found[1])


@remembered
def outer_words(sql: str) -> tuple[list[tuple[int, str]], list[int]]:
    """The words outside all parentheses, each after its place, and the places of ROWNUM."""
    outer, rownums, depth = [], [], 0
    for found in WORD_OR_PARENTHESIS.finditer(sql):
        depth += {"(": 1, ")": -1}.get(found[0], 0)
        word = (found[1] or "").upper()
        if word and depth == 0:
            outer.append((found.start(), word))
        if word == "ROWNUM":
            rownums.append(found.start())
    return outer, rownums


def replace(owner: Any, name: str, value: Any) -> None:
    getattr(owner, name)
    setattr(owner, name, value)


def replace_everywhere(function: Any, value: Any) -> None:
    """Also in the modules that have imported it by name."""
    for name, module in list(sys.modules.items()):
        if name.startswith("seerdb") and vars(module).get(function.__name__) is function:
            setattr(module, function.__name__, value)
