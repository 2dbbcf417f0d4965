//! The status struct and the named modes of `openturbo.h` and the copybook.

/// The status array, which may just as well be ten `int16_t`.
///
/// Each 32-bit field is one integer in the caller's byte order. On a little-endian machine
/// `status[2] << 16 | status[3]` is therefore not the record number: use this struct.
/// After a condition other than 0, the last three fields describe the call.
#[repr(C)]
#[allow(non_camel_case_types)]
pub struct ot_status {
    /// Element 1: 0 for success, positive for an exceptional condition, negative for an error.
    pub condition: i16,
    /// Element 2: the halfwords moved. After DBOPEN, the user class.
    pub length: i16,
    /// Elements 3 and 4: the record number.
    pub record: i32,
    /// Elements 5 and 6: the number of entries in the chain.
    pub count: i32,
    /// Elements 7 and 8: the predecessor in the chain. After DBFIND, its last entry.
    pub backward: i32,
    /// Elements 9 and 10: the successor in the chain. After DBFIND, its first entry.
    pub forward: i32,
}

/// DBOPEN: modify under locks, beside modes 1 and 5.
pub const OT_OPEN_MODIFY_SHARED: i16 = 1;
/// DBOPEN: update only, beside modes 2 and 6.
pub const OT_OPEN_UPDATE_SHARED: i16 = 2;
/// DBOPEN: modify, alone.
pub const OT_OPEN_MODIFY_EXCLUSIVE: i16 = 3;
/// DBOPEN: modify, beside mode 6.
pub const OT_OPEN_MODIFY_SOLE: i16 = 4;
/// DBOPEN: read, beside modes 1 and 5.
pub const OT_OPEN_READ_SHARED: i16 = 5;
/// DBOPEN: read, beside modes 2, 4, 6 and 8.
pub const OT_OPEN_READ_BESIDE: i16 = 6;
/// DBOPEN: read, alone.
pub const OT_OPEN_READ_EXCLUSIVE: i16 = 7;
/// DBOPEN: read, beside modes 6 and 8.
pub const OT_OPEN_READ_STABLE: i16 = 8;
/// DBCLOSE: end the access path.
pub const OT_CLOSE_BASE: i16 = 1;
/// DBCLOSE: close one set.
pub const OT_CLOSE_SET: i16 = 2;
/// DBCLOSE: rewind one set.
pub const OT_CLOSE_REWIND: i16 = 3;
/// DBFIND: a value, or with BTREEMODE1 a wildcard search.
pub const OT_FIND_CHAIN: i16 = 1;
/// DBFIND: a structured argument, for an indexed item.
pub const OT_FIND_RANGE: i16 = 4;
/// DBFIND: a value, never a wildcard search.
pub const OT_FIND_EXACT: i16 = 10;
/// DBFIND: a wildcard search, without counting.
pub const OT_FIND_WILDCARD_UNCOUNTED: i16 = 21;
/// DBFIND: as mode 4, without counting.
pub const OT_FIND_RANGE_UNCOUNTED: i16 = 24;
/// DBFIND: an SQL WHERE clause that ends in NUL.
pub const OT_FIND_WHERE: i16 = 80;
/// DBGET: the current entry again.
pub const OT_GET_CURRENT: i16 = 1;
/// DBGET: the next entry in record order.
pub const OT_GET_SERIAL: i16 = 2;
/// DBGET: the previous entry in record order.
pub const OT_GET_SERIAL_BACKWARD: i16 = 3;
/// DBGET: by record number.
pub const OT_GET_DIRECTED: i16 = 4;
/// DBGET: the next entry in the chain.
pub const OT_GET_CHAINED: i16 = 5;
/// DBGET: the previous entry in the chain.
pub const OT_GET_CHAINED_BACKWARD: i16 = 6;
/// DBGET: a master entry by its key.
pub const OT_GET_CALCULATED: i16 = 7;
/// DBGET: the primary entry at a key's address.
pub const OT_GET_PRIMARY: i16 = 8;
/// DBGET: by an SQL condition that ends in NUL.
pub const OT_GET_WHERE: i16 = 78;
/// DBPUT, DBUPDATE, DBDELETE, DBUNLOCK and DBMEMO.
pub const OT_ONLY_MODE: i16 = 1;
/// DBLOCK: the database.
pub const OT_LOCK_BASE: i16 = 1;
/// DBLOCK: the database, without waiting.
pub const OT_LOCK_BASE_NOWAIT: i16 = 2;
/// DBLOCK: one set.
pub const OT_LOCK_SET: i16 = 3;
/// DBLOCK: one set, without waiting.
pub const OT_LOCK_SET_NOWAIT: i16 = 4;
/// DBLOCK: by descriptors.
pub const OT_LOCK_ENTRIES: i16 = 5;
/// DBLOCK: by descriptors, without waiting.
pub const OT_LOCK_ENTRIES_NOWAIT: i16 = 6;
/// Begin, end or undo a transaction on one base.
pub const OT_TRANSACTION_SINGLE: i16 = 1;
/// DBEND and DBXEND: survive a loss of power.
pub const OT_TRANSACTION_SYNC: i16 = 2;
/// Begin, end or undo a transaction on a base ID list.
pub const OT_TRANSACTION_LIST: i16 = 3;
/// DBINFO: an item's number.
pub const OT_INFO_ITEM_NUMBER: i16 = 101;
/// DBINFO: an item's name, type and length.
pub const OT_INFO_ITEM: i16 = 102;
/// DBINFO: all items.
pub const OT_INFO_ITEMS: i16 = 103;
/// DBINFO: a set's items.
pub const OT_INFO_ITEMS_OF_SET: i16 = 104;
/// DBINFO: a set's number.
pub const OT_INFO_SET_NUMBER: i16 = 201;
/// DBINFO: a set's name, kind, entries and capacity.
pub const OT_INFO_SET: i16 = 202;
/// DBINFO: all sets.
pub const OT_INFO_SETS: i16 = 203;
/// DBINFO: the sets that hold an item.
pub const OT_INFO_SETS_OF_ITEM: i16 = 204;
/// DBINFO: as mode 202, and how the set expands.
pub const OT_INFO_SET_EXPANSION: i16 = 205;
/// DBINFO: a set's paths.
pub const OT_INFO_PATHS: i16 = 301;
/// DBINFO: a master's key, or a detail's primary path.
pub const OT_INFO_KEY: i16 = 302;
/// DBINFO: the base name and the access mode.
pub const OT_INFO_BASE: i16 = 406;
/// DBCONTROL: let DBUPDATE change search and sort items.
pub const OT_CONTROL_CIUPDATE_ON: i16 = 5;
/// DBCONTROL: undo mode 5.
pub const OT_CONTROL_CIUPDATE_OFF: i16 = 6;
/// DBCONTROL: allow this open in DBXBEGIN's list.
pub const OT_CONTROL_MULTIPLE: i16 = 7;
/// DBCONTROL: wildcard searches in DBFIND mode 1.
pub const OT_CONTROL_BTREEMODE1_ON: i16 = 15;
/// DBCONTROL: undo mode 15.
pub const OT_CONTROL_BTREEMODE1_OFF: i16 = 16;
/// DBCONTROL: accept large answers from DBINFO.
pub const OT_CONTROL_NEW_LIMITS: i16 = 20;
