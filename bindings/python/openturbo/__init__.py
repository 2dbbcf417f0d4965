"""TurboIMAGE databases on top of SQL.

An open database has two levels. The everyday level has records, iterators and exceptions::

    with openturbo.open("FLEET", password=";", mode=1) as db:
        with db.lock(), db.transaction():
            db["VEHICLES"].put(PLATE="AB123", SEATS=2)
        for service in db["SERVICES"].chain("PLATE", "AB123"):
            print(service)

The intrinsic level has HP's calls, modes and status words, and does not raise for a condition::

    status, buffer = db.dbget("SERVICES", 2, "@;")
"""

from . import _errors, _native
from ._catalog import Catalog, Item, Path, Set
from ._database import Database, transaction
from ._errors import (
    AccessError,
    BadValueError,
    DatabaseExistsError,
    DeadlockError,
    DuplicateKeyError,
    Error,
    FullError,
    IntegrityError,
    LockedError,
    LockError,
    LockRequiredError,
    MalformedError,
    NoEntryError,
    OpenError,
    SchemaError,
    SchemaWarning,
    StorageError,
    UnknownNameError,
    UsageError,
    WaitTimeoutError,
)
from ._home import create, create_sample, dbopen, open, purge
from ._intrinsics import BaseList, dberror, dbexplain
from ._native import Cursor, Status
from ._record import Record
from ._set import DataSet
from ._transfer import Transfer, load, unload

__version__: str = _native.VERSION

__all__ = [
    "AccessError",
    "BadValueError",
    "BaseList",
    "Catalog",
    "Cursor",
    "DataSet",
    "Database",
    "DatabaseExistsError",
    "DeadlockError",
    "DuplicateKeyError",
    "Error",
    "FullError",
    "IntegrityError",
    "Item",
    "LockError",
    "LockRequiredError",
    "LockedError",
    "MalformedError",
    "NoEntryError",
    "OpenError",
    "Path",
    "Record",
    "SchemaError",
    "SchemaWarning",
    "Set",
    "Status",
    "StorageError",
    "Transfer",
    "UnknownNameError",
    "UsageError",
    "WaitTimeoutError",
    "create",
    "create_sample",
    "dberror",
    "dbexplain",
    "dbopen",
    "load",
    "open",
    "purge",
    "transaction",
    "unload",
]

# A traceback should name an exception as its catcher does.
for _class in vars(_errors).values():
    if isinstance(_class, type) and issubclass(_class, Exception):
        _class.__module__ = __name__
