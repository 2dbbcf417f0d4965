//! What each status element means after a given call, and what a beginner can do about a condition.

use openturbo_core::{Condition, Intrinsic};
use serde::Serialize;

/// One status element, or two that make a 32-bit number.
#[derive(Serialize)]
pub struct StatusField {
    /// Counted from 1.
    first: usize,
    /// `None` for an element that the call left as it was.
    halfwords: Vec<Option<i16>>,
    value: Option<i32>,
    /// The name that a call script has for it.
    name: &'static str,
    label: &'static str,
    meaning: String,
}

/// A field's width in halfwords, name, label and meaning.
struct Part(usize, &'static str, &'static str, &'static str);

const CONDITION: Part = Part(1, "condition", "Condition", "");
const LENGTH: Part = Part(1, "length", "Length", "Halfwords in the buffer");
const RECORD: Part = Part(2, "record", "Record", "The entry's record number");
const UNUSED: Part = Part(1, "", "Unused", "Not used by this call");
const UNUSED_WORD: Part = Part(2, "", "Unused", "Always 0 for this call");
const BACKWARD: Part = Part(2, "backward", "Backward", "Previous in the chain, or 0");
const FORWARD: Part = Part(2, "forward", "Forward", "Next in the chain, or 0");
const SYNONYMS: Part = Part(2, "count", "Synonyms", "Entries that share this primary address");

/// The call that a status answers.
#[derive(Clone, Copy)]
pub struct Context {
    pub intrinsic: Intrinsic,
    pub mode: i16,
    pub on_master: bool,
}

pub fn fields(call: Context, status: [Option<i16>; 10]) -> Vec<StatusField> {
    let code = status[0].unwrap_or(0);
    let parts =
        entry_parts(call).filter(|_| code == 0).map_or_else(|| call_parts(call, code), Vec::from);
    let mut first = 1;
    let fields =
        std::iter::once(CONDITION).chain(parts).map(|Part(width, name, label, meaning)| {
            let halfwords = status[first - 1..][..width].to_vec();
            let value = match halfwords[..] {
                [Some(high), Some(low)] => Some(i32::from(high) << 16 | i32::from(low as u16)),
                _ => halfwords[0].map(i32::from),
            };
            let meaning = match (name, value) {
                (_, None) => "Left as it was".into(),
                ("condition", Some(0)) => "Success".into(),
                ("condition", Some(1..)) => "Above 0: an exception".into(),
                ("condition", _) => "Below 0: an error".into(),
                ("call", Some(both)) => {
                    format!("Access {} × 4096 + call {}", both as u16 >> 12, both & 0xFFF)
                }
                _ => meaning.into(),
            };
            first += width;
            StatusField { first: first - width, halfwords, value, name, label, meaning }
        });
    fields.collect()
}

/// Elements 2 to 10 after the success of one of the five data calls.
fn entry_parts(Context { intrinsic, mode, on_master }: Context) -> Option<[Part; 5]> {
    use Intrinsic::{Delete, Find, Get, Put, Update};
    let repeated = |name, label| Part(2, name, label, "As the call that found the entry gave it");
    let found = |count| {
        let last = Part(2, "last", "Last", "The record that DBGET mode 6 reads first");
        let first = Part(2, "first", "First", "The record that DBGET mode 5 reads first");
        let record = Part(2, "record", "Record", "0: there is no current record yet");
        [UNUSED, record, Part(2, "count", "Count", count), last, first]
    };
    Some(match (intrinsic, on_master) {
        (Find, _) if matches!(mode, 21 | 24) => {
            let uncounted = |name| Part(2, name, "Not worked out", "This mode saves the time");
            [UNUSED, UNUSED_WORD, uncounted("count"), uncounted("last"), uncounted("first")]
        }
        (Find, _) if mode >= 80 => found("Entries that meet the condition"),
        (Find, false) => found("Entries in the chain"),
        (Find, true) => {
            [UNUSED, UNUSED_WORD, Part(2, "count", "Count", "Keys found"), UNUSED_WORD, UNUSED_WORD]
        }
        (Get, false) => [LENGTH, RECORD, UNUSED_WORD, BACKWARD, FORWARD],
        (Get, true) => {
            let count =
                Part(2, "count", "Synonyms", "A primary's synonym count; 0 for a secondary");
            [LENGTH, RECORD, count, UNUSED_WORD, UNUSED_WORD]
        }
        (Put, false) => {
            let count = Part(2, "count", "Count", "Entries now in its chain on the current path");
            [LENGTH, RECORD, count, BACKWARD, FORWARD]
        }
        (Put, true) => {
            let backward = Part(2, "backward", "Backward", "The secondary before it, or 0");
            [LENGTH, RECORD, SYNONYMS, backward, UNUSED_WORD]
        }
        (Delete, true) => [
            UNUSED,
            RECORD,
            Part(2, "count", "Synonyms left", "If not 0, a secondary has moved into this record"),
            Part(2, "backward", "Last", "The last secondary left, or 0"),
            Part(2, "forward", "First", "The first secondary left, or 0"),
        ],
        (Update | Delete, _) => [
            if intrinsic == Update { LENGTH } else { UNUSED },
            RECORD,
            repeated("count", "Count"),
            repeated("backward", "Backward"),
            repeated("forward", "Forward"),
        ],
        _ => return None,
    })
}

/// Elements 2 to 10 when the last six are call information.
fn call_parts(call: Context, code: i16) -> Vec<Part> {
    use Intrinsic::{Control, Info, Lock, Open, Unlock, Update};
    let size = || Part(1, "", "Block size", "Means nothing here");
    let applied = Part(1, "locks", "Locks", "Locks applied by this call");
    let third = |label, meaning| Part(1, "s3", label, meaning);
    let mut parts = match (call.intrinsic, code) {
        (Open, 0) => vec![Part(1, "class", "User class", "64 is the creator"), size(), size()],
        (Open, -1) => vec![
            UNUSED,
            third("File error", "MPE's: 52 is no such file; 48, 90, 91 in use"),
            UNUSED,
        ],
        (Info, 0) => vec![LENGTH, UNUSED, UNUSED],
        (Control, 0) if call.mode == 101 => {
            vec![UNUSED, Part(2, "record", "Answer", "The number asked for")]
        }
        (Lock, 20) => {
            vec![applied, third("In the way", "0: a database lock; 1: set or entry locks"), UNUSED]
        }
        (Lock, _) => vec![applied, UNUSED, UNUSED],
        (Unlock, 0) => vec![Part(1, "locks", "Locks", "Locks released"), UNUSED, UNUSED],
        (Update, 41) => {
            vec![UNUSED, third("Reason", "0, or hundreds for the fault plus the path"), UNUSED]
        }
        _ => vec![UNUSED, UNUSED, UNUSED],
    };
    parts.extend([
        Part(1, "", "Zero", "Always 0"),
        Part(1, "call", "Call", ""),
        Part(2, "", "Base address", "On an HP 3000; 0 here"),
        Part(1, "mode", "Mode", "The mode parameter"),
        Part(1, "", "Zero", "Always 0"),
    ]);
    parts
}

/// What to do next, for the conditions that a beginner meets.
pub fn advice(call: Context, code: i16) -> Option<&'static str> {
    use Condition::*;
    Some(match Condition::from_code(code) {
        BeginningOfFile | EndOfFile => {
            "This is how a serial read ends. DBCLOSE mode 3 rewinds the set."
        }
        BeginningOfChain | EndOfChain => {
            "This is how a chained read ends. DBFIND starts another chain."
        }
        SetFull | AutomaticMasterFull(_) => {
            "Delete an entry, or raise the set's CAPACITY in the schema."
        }
        NoEntry
            if matches!(
                (call.intrinsic, call.mode),
                (Intrinsic::Update | Intrinsic::Delete, _) | (Intrinsic::Get, 1)
            ) =>
        {
            "This call works on the current record. Read an entry with DBGET first."
        }
        BrokenChain => {
            "Someone changed the chain after you read its pointers. Lock it, and DBFIND again."
        }
        DatabaseLocked | SetLocked | EntriesLocked | LockedByOtherItem | EntryLocked => {
            "The even modes of DBLOCK refuse at once. The odd modes wait their turn."
        }
        Deadlock => {
            "Call DBUNLOCK so that the other user can go on, then ask for all your locks in one call."
        }
        CriticalItem => "A key never changes. A search or sort item does only after DBCONTROL 5.",
        ReadOnlyItem => "Your user class is not in this item's write list.",
        ChainsNotEmpty => "Delete the detail entries that have this key first.",
        NoChainHead(_) => {
            "Put the key into the manual master first. The last two digits are the path's number."
        }
        NoCoveringLock => {
            "In access mode 1 a change needs a lock. DBLOCK 1 locks the whole database."
        }
        WrongAccessMode => {
            "DBOPEN's mode does not allow this. Modes 1, 3 and 4 may add and delete."
        }
        Inaccessible => {
            "Check the name. A set that your user class may not read looks as if it were not there."
        }
        SetNotWritable => "Your user class is not in this set's write list.",
        AutomaticMaster => "An automatic master changes only when its details do.",
        MissingCriticalItem => {
            "The list must have the key of a master, or every search and sort item of a detail."
        }
        UnlockInTransaction => {
            "Locks stay until the dynamic transaction ends with DBXEND or DBXUNDO."
        }
        _ => return None,
    })
}
