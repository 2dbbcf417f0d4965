"""An entry as it was read."""

from __future__ import annotations

from typing import Any

from ._errors import UnknownNameError
from ._native import Entry


class Record(dict[str, Any]):
    """A copy of one entry: a dict of its values by item name, in entry order.

    It also knows which entry it came from, so `DataSet.update` and `DataSet.delete` take it. A
    copy or a pickle of it is a plain dict. In `record["unit_price"]`, letter case is ignored and
    `_` may stand for `-`.
    """

    __slots__ = ("_entry",)
    _entry: Entry

    @property
    def number(self) -> int:
        """The record number that the entry had when it was read."""
        return self._entry.number

    @property
    def set_name(self) -> str:
        """The name of its set."""
        return self._entry.set_name

    def raw(self, item: str) -> bytes:
        """Return the stored bytes of an item. Binary numbers are big-endian."""
        return self._entry.item_bytes(item)

    def get(self, item: str, default: Any = None, /) -> Any:
        """Return the value of an item, or `default` if there is no such item."""
        return super().get(self._spelled(item), default)

    def _spelled(self, item: Any) -> Any:
        if super().__contains__(item) or not isinstance(item, str):
            return item
        try:
            return self._entry.item_name(item)
        except (UnknownNameError, AttributeError):
            return item

    def __missing__(self, item: str) -> Any:
        is_name = isinstance(item, str) and hasattr(self, "_entry")
        name = self._entry.item_name(item) if is_name else item
        if name == item:
            raise KeyError(item)
        return self[name]

    def __contains__(self, item: object) -> bool:
        return super().__contains__(self._spelled(item))

    def __setitem__(self, item: str, value: Any) -> None:
        super().__setitem__(self._spelled(item), value)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def __repr__(self) -> str:
        place = f"{self.set_name} record {self.number}" if hasattr(self, "_entry") else "Record"
        return f"<{place} {super().__repr__()}>"
