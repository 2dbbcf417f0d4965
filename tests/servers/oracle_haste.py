"""Spares the Mirror work that the tests have no use for. A database is some sixty statements of DDL."""

import functools
from typing import Any

from seerdb.common import sqltext
from seerdb.server.backends import postgres as mirror

# Translations of what the store never says: dates, objects, JSON, vectors, and text given as RAW.
FUNCTIONS = """_translate_attribute_access _translate_deref _to_nchar_as_to_char
    _translate_signed_year _translate_rr_year _translate_decode _translate_median _translate_avg
    _translate_json_functions _translate_json_constructor_values _translate_vector_functions
    _translate_cursor_expressions _quote_hash_identifiers"""
METHODS = """_datetime_text_operands _datetime_assignments _formatted_fractions _hex_raw_operands
    _to_raw_targets _instant_index_keys _json_dot_notation _vector_text_literals _boolean_literals
    _expand_visible_columns _without_dead_nvl"""
# What it keeps for views of the dictionary that nothing here reads.
RECORDS = """_revalidate_views _record_source _record_annotations _record_check_conditions
    _record_tstz_precisions _record_visibility _record_trigger _follow_grants _prune_records
    _record_quoted_names _rowid_number_error"""


def install() -> None:
    for name in FUNCTIONS.split():
        replace(mirror, name, lambda sql: sql)
    for name in METHODS.split():
        replace(mirror.PostgresBackend, name, lambda _, sql: sql)
    for name in RECORDS.split():
        replace(mirror.PostgresBackend, name, lambda *_: None)

    scan = sqltext.sql_tokens
    kept = functools.lru_cache(maxsize=64)(lambda sql: tuple(scan(sql)))
    for module in (sqltext, mirror):
        replace(module, "sql_tokens", lambda sql: iter(kept(sql)))


def replace(owner: Any, name: str, value: Any) -> None:
    getattr(owner, name)
    setattr(owner, name, value)
