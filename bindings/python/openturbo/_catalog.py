"""The structure of a database, as a user class sees it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, Literal

from . import _native


@dataclass(frozen=True)
class Item:
    """A data item.

    Attributes:
        name: Its name.
        number: Its position in the schema's item part, from 1.
        type: Its type letter: I, J, K, R, E, P, Z, X or U.
        count: The number of sub-items, which is 1 for a simple item.
        length: The length of a sub-item, in the unit of its type.
        size: The length of the whole item in bytes.
    """

    name: str
    number: int
    type: str
    count: int
    length: int
    size: int

    def __repr__(self) -> str:
        return f"<Item {self.name} {self.count if self.count > 1 else ''}{self.type}{self.length}>"


@dataclass(frozen=True)
class Path:
    """A path from a master to a detail. Sets and items are given by name.

    Attributes:
        master: The master.
        detail: The detail.
        search: The detail's search item.
        sort: Its sort item, or None.
        primary: Whether this is the detail's primary path.
    """

    master: str
    detail: str
    search: str
    sort: str | None
    primary: bool


@dataclass(frozen=True)
class Set:
    """The definition of a data set.

    Attributes:
        name: Its name.
        number: Its position in the schema's set part, from 1.
        kind: "manual", "automatic" or "detail".
        items: The items of an entry, in order.
        key: The name of a master's key item, or None.
        paths: The paths that start or end here.
        maximum_capacity: The most entries that the schema lets it hold.
    """

    name: str
    number: int
    kind: Literal["manual", "automatic", "detail"]
    items: tuple[Item, ...]
    key: str | None
    paths: tuple[Path, ...]
    maximum_capacity: int

    def __repr__(self) -> str:
        return f"<Set {self.name} ({self.kind}): {', '.join(item.name for item in self.items)}>"


@dataclass(frozen=True)
class Catalog:
    """The items, sets and paths that the user class can see, in schema order.

    Attributes:
        name: The name after BEGIN DATABASE.
        items: The items, by name.
        sets: The sets, by name.
        paths: The paths.
    """

    name: str
    items: Mapping[str, Item] = field(hash=False)
    sets: Mapping[str, Set] = field(hash=False)
    paths: tuple[Path, ...]

    def __repr__(self) -> str:
        return f"<Catalog {self.name}: {', '.join(self.sets)}>"


class Structure:
    """Works out the part of the stored catalog that an open is shown."""

    def __init__(self, base: _native.Open) -> None:
        stored = json.loads(base.catalog_json())
        self.items = [_item(item, base.item_size(item["name"])) for item in stored["items"]]
        self._sets: list[dict[str, Any]] = stored["sets"]
        self._readable = {name: base.set(name).columns for name in base.set_names()}

        visible = [one for one in self._sets if one["name"] in self._readable]
        paths = tuple(path for one in visible for path in self._paths(one))
        sets = {one["name"]: self._set(one, paths) for one in visible}
        used = {item for one in sets.values() for item in one.items}
        items = {item.name: item for item in self.items if item in used}
        self.catalog = Catalog(
            stored["name"], MappingProxyType(items), MappingProxyType(sets), paths
        )

    def _field(self, one: dict[str, Any], index: int) -> Item:
        number: int = one["fields"][index]["item"]
        return self.items[number - 1]

    def _shown(self, one: dict[str, Any], index: int | None) -> str | None:
        name = None if index is None else self._field(one, index).name
        return name if name in self._readable[one["name"]] else None

    def _paths(self, detail: dict[str, Any]) -> list[Path]:
        paths = []
        for index, path in enumerate(detail["paths"]):
            master = self._sets[path["master"] - 1]["name"]
            search, sort = self._shown(detail, path["search"]), self._shown(detail, path["sort"])
            if search and master in self._readable:
                primary = index == detail["primary_path"]
                paths.append(Path(master, detail["name"], search, sort, primary))
        return paths

    def _set(self, one: dict[str, Any], paths: tuple[Path, ...]) -> Set:
        fields = [index for index in range(len(one["fields"])) if self._shown(one, index)]
        return Set(
            name=one["name"],
            number=one["number"],
            kind=one["kind"],
            items=tuple(self._field(one, index) for index in fields),
            key=self._shown(one, one["key"]),
            paths=tuple(path for path in paths if one["name"] in (path.master, path.detail)),
            maximum_capacity=one["capacity"]["maximum"],
        )


def _item(item: dict[str, Any], size: int) -> Item:
    form = item["format"]
    return Item(item["name"], item["number"], form["kind"], form["count"], form["length"], size)
