//! What placement is going to want to know about a write.

use std::collections::BTreeSet;

use super::known::Acquaintance;
use crate::schema::{Catalog, Set, SetKind, SetNumber};
use crate::store::{Intent, RecordNumber, Rules, Span};

/// Each is one query. They are asked in this order, so that every writer locks in the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Question<'a> {
    /// The latch of a manual master, which comes before any of its rows.
    FirstLatch(SetNumber),
    Entry(SetNumber, RecordNumber),
    /// The latch of a master, unless it has this key.
    Latch(SetNumber, Option<&'a [u8]>),
    Slot,
    Freed(SetNumber),
    Range(SetNumber),
    Counts(SetNumber),
    Head(SetNumber, usize, &'a [u8]),
    /// A key and its primary address.
    Family(SetNumber, &'a [u8], RecordNumber),
    Start(Joiner<'a>),
    Below(Joiner<'a>),
    BelowBare(Joiner<'a>),
    Above(Joiner<'a>),
    Lesser(Joiner<'a>),
}

/// An entry that is to join a sorted chain. Its record is 0 if it is new.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Joiner<'a> {
    pub set: SetNumber,
    pub path: usize,
    pub record: RecordNumber,
    pub entry: &'a [u8],
    pub tail: &'a [u8],
}

/// What the store knows as a write begins.
pub(super) struct Outlook<'s> {
    pub catalog: &'s Catalog,
    pub span: Option<Span>,
    pub acquaintance: &'s Acquaintance,
    /// What the last attempt at this write has learnt.
    pub missed_latches: &'s BTreeSet<SetNumber>,
    pub has_met_conflict: bool,
}

pub(super) fn field<'a>(set: &Set, field: usize, entry: &'a [u8]) -> &'a [u8] {
    &entry[set.fields[field].range()]
}

/// The questions for a write, in the order in which to ask them.
pub(super) fn foresee<'a>(
    outlook: &Outlook<'_>,
    intent: Intent<'a>,
    rules: Rules,
) -> Vec<Question<'a>> {
    let mut plan = Plan { outlook, rules, questions: Vec::new() };
    plan.make(intent);
    let changes_counts = plan.is_one_call() && plan.questions.len() > 1;
    let mut questions = plan.questions;
    questions.extend(changes_counts.then_some(Question::Slot));
    questions.extend(outlook.missed_latches.iter().map(|&master| Question::Latch(master, None)));
    questions.sort_unstable();
    questions.dedup();
    questions
}

struct Plan<'a, 's> {
    outlook: &'s Outlook<'s>,
    rules: Rules,
    questions: Vec<Question<'a>>,
}

impl<'a> Plan<'a, '_> {
    fn make(&mut self, intent: Intent<'a>) {
        let catalog = self.outlook.catalog;
        match intent {
            Intent::Put { set, entry } => match catalog.set(set) {
                master @ Set { key: Some(key), .. } => {
                    self.questions.push(Question::FirstLatch(set));
                    self.add_master(master, field(master, *key, entry));
                }
                detail => {
                    self.vacancy(set);
                    (0..detail.paths.len()).for_each(|path| self.join(detail, path, 0, entry));
                }
            },
            Intent::Update { set, record, guess } => {
                self.questions.push(Question::Entry(set, record));
                let (detail, Some((old, new))) = (catalog.set(set), guess) else { return };
                let differs = |at| field(detail, at, old) != field(detail, at, new);
                for (at, path) in detail.paths.iter().enumerate() {
                    if differs(path.search) || path.sort.is_some_and(differs) {
                        self.join(detail, at, record, new);
                    }
                    if differs(path.search) {
                        self.leave(detail, at, old);
                    }
                }
            }
            Intent::Delete { set, record, guess } => {
                self.questions.extend([Question::Entry(set, record), Question::Counts(set)]);
                let set = catalog.set(set);
                self.questions.extend(set.key.map(|_| Question::FirstLatch(set.number)));
                let Some(entry) = guess else { return };
                match set.key {
                    Some(key) => self.remove_master(set, field(set, key, entry)),
                    None => (0..set.paths.len()).for_each(|path| self.leave(set, path, entry)),
                }
            }
            Intent::Automatic { set, keys } => {
                self.questions.push(Question::Latch(set, None));
                for key in keys {
                    self.add_master(catalog.set(set), key);
                    self.remove_master(catalog.set(set), key);
                }
            }
        }
    }

    /// A transaction of many calls leaves its automatic masters alone until it ends.
    fn is_one_call(&self) -> bool {
        self.outlook.span == Some(Span::Call)
    }

    /// Whether an automatic master will probably neither gain this key nor lose it.
    fn is_established(&self, master: &Set, key: &[u8]) -> bool {
        !self.outlook.has_met_conflict
            && self.outlook.acquaintance.is_established(master.number, key)
    }

    fn vacancy(&mut self, set: SetNumber) {
        self.questions.extend([Question::Freed(set), Question::Range(set), Question::Counts(set)]);
    }

    fn add_master(&mut self, master: &Set, key: &'a [u8]) {
        self.questions.push(Question::Counts(master.number));
        self.family(master, key);
        if master.capacity.is_expandable() {
            self.vacancy(master.number);
        }
    }

    fn heads(&mut self, master: &Set, key: &'a [u8]) {
        let heads = master.details.iter().map(|end| Question::Head(end.detail, end.path, key));
        self.questions.extend(heads);
    }

    fn remove_master(&mut self, master: &Set, key: &'a [u8]) {
        self.heads(master, key);
        self.family(master, key);
    }

    fn family(&mut self, master: &Set, key: &'a [u8]) {
        let home = (self.rules.primary_address)(master, key);
        self.questions.push(Question::Family(master.number, key, home));
    }

    fn join(&mut self, detail: &Set, path: usize, record: RecordNumber, entry: &'a [u8]) {
        let (set, way) = (detail.number, &detail.paths[path]);
        let (master, key) =
            (self.outlook.catalog.set(way.master), field(detail, way.search, entry));
        self.questions.push(Question::Head(set, path, key));
        if master.kind == SetKind::Automatic && !self.is_established(master, key) {
            self.questions.push(Question::Counts(way.master));
            if self.is_one_call() {
                let unless = (!self.outlook.has_met_conflict).then_some(key);
                self.questions.push(Question::Latch(way.master, unless));
                self.add_master(master, key);
            }
        }
        if way.sort.is_some() {
            let kinds = [
                Question::Start,
                Question::Below,
                Question::BelowBare,
                Question::Above,
                Question::Lesser,
            ];
            let tail = (self.rules.tail_of)(detail, way, entry);
            self.questions
                .extend(kinds.map(|kind| kind(Joiner { set, path, record, entry, tail })));
        }
    }

    fn leave(&mut self, detail: &Set, path: usize, entry: &'a [u8]) {
        let way = &detail.paths[path];
        let (master, key) =
            (self.outlook.catalog.set(way.master), field(detail, way.search, entry));
        match master.kind {
            SetKind::Automatic if self.is_one_call() => {
                self.questions.push(Question::Latch(way.master, None));
                match self.is_established(master, key) {
                    true => self.heads(master, key),
                    false => self.remove_master(master, key),
                }
            }
            SetKind::Automatic => self.heads(master, key),
            _ => {}
        }
    }
}
