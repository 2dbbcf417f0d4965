"""Spares the Mirror work that the tests do not need. A database is some sixty statements of DDL."""

import functools
import re
from collections.abc import Iterator
from typing import Any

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


def install() -> None:
    for name in FUNCTIONS.split():
        replace(mirror, name, lambda sql: sql)
    for name in METHODS.split():
        replace(mirror.PostgresBackend, name, lambda _, sql: sql)
    for name in RECORDS.split():
        replace(mirror.PostgresBackend, name, lambda *_: None)
    replace(mirror.PostgresBackend, "_collection_names", lambda _: frozenset())
    replace(mirror.PostgresBackend, "_has_sql_domains", lambda _: False)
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
    for name, word in NEEDS_WORD.items():
        step = getattr(mirror, name)
        replace(mirror, name, lambda sql, step=step, word=word: step(sql) if word in sql else sql)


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


def replace(owner: Any, name: str, value: Any) -> None:
    getattr(owner, name)
    setattr(owner, name, value)
