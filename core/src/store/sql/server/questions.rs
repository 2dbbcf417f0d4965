//! Asking in one round trip all that placement is going to want to know about a write.

use std::cmp::Ordering;

use super::connection::{Action, Statement};
use super::known::Nearest;
use super::statements::{AT_HOME, Beside, GAP_ABOVE, LOWEST_GAP, SECONDARY, WITH_KEY};
use super::store::ServerStore;
use super::{Cell, Row};
use crate::schema::{Set, SetKind, SetNumber};
use crate::store::sql::fetch::Binds;
use crate::store::sql::store::read_role;
use crate::store::sql::{order, row};
use crate::store::{
    Chain, Direction, Intent, Link, Place, Ranked, RecordNumber, Rules, Span, StoreResult,
};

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
    set: SetNumber,
    path: usize,
    record: RecordNumber,
    entry: &'a [u8],
    tail: &'a [u8],
}

fn field<'a>(set: &Set, field: usize, entry: &'a [u8]) -> &'a [u8] {
    &entry[set.fields[field].range()]
}

/// Works out the questions.
struct Plan<'a, 's> {
    store: &'s ServerStore,
    rules: Rules,
    questions: Vec<Question<'a>>,
}

impl<'a> Plan<'a, '_> {
    fn make(&mut self, intent: Intent<'a>) {
        let catalog = &*self.store.sql.catalog;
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
        self.store.span == Some(Span::Call)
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
            (self.store.sql.catalog.set(way.master), field(detail, way.search, entry));
        self.questions.push(Question::Head(set, path, key));
        if master.kind == SetKind::Automatic {
            self.questions.push(Question::Counts(way.master));
            if self.is_one_call() {
                let unless = (!self.store.has_met_conflict).then_some(key);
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
            (self.store.sql.catalog.set(way.master), field(detail, way.search, entry));
        match master.kind {
            SetKind::Automatic if self.is_one_call() => {
                self.questions.push(Question::Latch(way.master, None));
                self.remove_master(master, key);
            }
            SetKind::Automatic => self.heads(master, key),
            _ => {}
        }
    }
}

impl ServerStore {
    /// See [`crate::store::Concurrent::expect`].
    pub(super) fn ask_ahead(&mut self, intent: Intent<'_>, rules: Rules) -> StoreResult<()> {
        let mut plan = Plan { store: self, rules, questions: Vec::new() };
        plan.make(intent);
        let (is_one_call, mut questions) = (plan.is_one_call(), plan.questions);
        let changes_counts = questions.len() > 1;
        questions.extend((is_one_call && changes_counts).then_some(Question::Slot));
        let missed = std::mem::take(&mut self.missed_latches);
        questions.extend(missed.into_iter().map(|master| Question::Latch(master, None)));
        questions.sort_unstable();
        questions.dedup();
        self.is_expected = true;
        self.known.clear();
        self.ask_together(&questions)
    }

    pub(super) fn ask_together(&mut self, questions: &[Question<'_>]) -> StoreResult<()> {
        let first = self.wire.get().gather();
        // With no rows to go by, what these make of their answers is of no use.
        let known = std::mem::take(&mut self.known);
        questions.iter().for_each(|question| _ = self.ask(*question));
        self.known = known;
        self.wire.get().hear(first)?;
        let heard = questions.iter().try_for_each(|question| self.ask(*question));
        self.wire.get().stop_hearing();
        heard
    }

    /// What `read` makes of the first row of a query, if it has one.
    pub(super) fn first<T>(
        &self,
        statement: Statement<'_>,
        read: impl Fn(&dyn Row) -> StoreResult<T>,
    ) -> StoreResult<Option<T>> {
        let mut found = None;
        self.wire.get().query(statement, &mut |row| {
            found = Some(read(row)?);
            Ok(false)
        })?;
        Ok(found)
    }

    /// The number that a query about one set gives first.
    fn reserve(&self, sql: String, set: SetNumber) -> StoreResult<Option<u32>> {
        self.first(Statement::new(Action::First, sql, vec![set.get().into()]), |row| row.number(0))
    }

    pub(super) fn ask(&mut self, question: Question<'_>) -> StoreResult<()> {
        match question {
            Question::FirstLatch(set) => self.ask_latch(set, None)?,
            Question::Latch(set, unless) => self.ask_latch(set, unless)?,
            Question::Entry(set, record) => {
                let table = self.sql.mapping.table(set);
                let query = Statement::query(self.statements.entry(table), vec![record.into()]);
                let entry = self.first(query, |found| {
                    let mut entry = vec![0; table.set.entry_size()];
                    row::read(table, found, 1, record, &mut entry).map(|()| entry)
                })?;
                self.known(set).entries.insert(record, entry);
            }
            Question::Slot => {
                let query = Statement::new(Action::First, self.statements.slot(), Vec::new());
                self.slot = self.first(query, |row| row.number(0))?;
            }
            Question::Freed(set) => {
                let freed = self.reserve(self.statements.reserve_freed(), set)?;
                self.known(set).reserved.get_or_insert_default().freed = freed;
            }
            Question::Range(set) => {
                let fresh = self.reserve(self.statements.reserve_range(), set)?;
                self.known(set).reserved.get_or_insert_default().fresh = fresh;
            }
            Question::Counts(set) => {
                let query = Statement::query(self.statements.counts(), vec![set.get().into()]);
                let counts = self.first(query, |row| Ok((row.number(0)?, row.number(1)?)))?;
                self.known(set).counts = counts;
            }
            Question::Head(set, path, key) => {
                let head = self.sql.head_in_any_case(Chain { set, path, key })?;
                self.known(set).heads.insert((path, key.into()), head);
            }
            Question::Family(set, key, home) => self.ask_family(set, key, home)?,
            Question::Start(joiner) => self.ask_start(joiner)?,
            Question::Below(joiner) => {
                self.ask_beside(joiner, Beside::Nearest(Direction::Backward), true)?;
            }
            Question::BelowBare(joiner) => {
                self.ask_beside(joiner, Beside::Nearest(Direction::Backward), false)?;
            }
            Question::Above(joiner) => {
                self.ask_beside(joiner, Beside::Nearest(Direction::Forward), true)?;
            }
            Question::Lesser(joiner) => self.ask_beside(joiner, Beside::Lesser, false)?,
        }
        Ok(())
    }

    fn ask_latch(&mut self, set: SetNumber, unless: Option<&[u8]>) -> StoreResult<()> {
        let (table, mut binds) = (self.sql.mapping.table(set), Binds::new());
        binds.push(set.get());
        let unless = unless.zip(table.master.as_ref()).map(|(key, master)| {
            binds.push_key(&table.columns[master.key], key);
            (table, &table.columns[master.key])
        });
        let query = Statement::query(self.statements.latch(unless), binds.cells());
        if self.first(query, |_| Ok(()))?.is_some() {
            self.latches.insert(set);
        }
        Ok(())
    }

    fn ask_family(&mut self, set: SetNumber, key: &[u8], home: RecordNumber) -> StoreResult<()> {
        let table = self.sql.mapping.table(set);
        let Some(column) = table.master.as_ref().map(|master| &table.columns[master.key]) else {
            return Ok(());
        };
        let mut binds = Binds::new();
        binds.push(home);
        binds.push_key(column, key);
        let known = self.known.entry(set).or_default();
        known.roles.insert(home, None);
        known.keys.insert(key.into(), None);
        known.free.extend([(home + 1, None), (1, None)]);
        let mut secondaries = Vec::new();
        let query = Statement::query(self.statements.family(table, column), binds.cells());
        self.wire.get().query(query, &mut |row| {
            let (tag, record) = (row.long(0)?, row.number(1)?);
            match tag {
                GAP_ABOVE => _ = known.free.insert(home + 1, Some(record.max(home + 1))),
                LOWEST_GAP => _ = known.free.insert(1, Some(record)),
                SECONDARY => secondaries.push((record, row.long(4)?)),
                WITH_KEY => {
                    let place = Place { record, synonyms: row.number(2)?, ..Place::default() };
                    known.keys.insert(key.into(), Some(place));
                    if table.set.kind == SetKind::Automatic {
                        known.entries.insert(record, Some(key.into()));
                    }
                }
                _ => {}
            }
            if matches!(tag, AT_HOME | WITH_KEY | SECONDARY) {
                known.roles.insert(record, Some(read_role(row, 2)?));
            }
            Ok(true)
        })?;
        secondaries.sort_unstable_by_key(|&(_, turn)| turn);
        secondaries.dedup();
        known.secondaries.insert(home, secondaries);
        Ok(())
    }

    fn ask_start(
        &mut self,
        Joiner { set, path, record, entry, .. }: Joiner<'_>,
    ) -> StoreResult<()> {
        let table = self.sql.mapping.table(set);
        let Some(sort) = &table.paths[path].sort else { return Ok(()) };
        let (key, mut binds) = (field(&table.set, table.search(path).field, entry), Binds::new());
        binds.push(record);
        binds.push_key(table.search(path), key);
        let query = Statement::query(self.statements.start(table, path, sort), binds.cells());
        let first = self.first(query, |row| read_link(row, 0))?;
        self.known(set).successors.push(((path, key.into()), None, first));
        Ok(())
    }

    fn ask_beside(&mut self, joiner: Joiner<'_>, which: Beside, tailed: bool) -> StoreResult<()> {
        let Joiner { set, path, record, entry, tail } = joiner;
        let table = self.sql.mapping.table(set);
        let Some(sort) = &table.paths[path].sort else { return Ok(()) };
        let (key, item) = (field(&table.set, table.search(path).field, entry), sort.order.field);
        let tail = if tailed { tail } else { &[] };
        let (mut value, mut binds) = (field(&table.set, item, entry), Binds::new());
        binds.push(record);
        binds.push_key(table.search(path), key);
        binds.push(order::key(table, &sort.order, value));
        binds.push(Cell::Bytes(tail.into()));
        let query =
            Statement::query(self.statements.beside(table, path, sort, which), binds.cells());
        let answer = self.first(query, |found| {
            let (link, next) = (read_link(found, 0)?, read_link(found, 2)?);
            let mut entry = vec![0; table.set.entry_size()];
            row::read(table, found, 5, link.record, &mut entry)?;
            let ranked = Ranked { link, tail: found.cell(4).as_bytes().into(), entry };
            Ok((ranked, Some(next).filter(|next| next.record != 0)))
        })?;

        let (known, chain) = (self.known.entry(set).or_default(), (path, key.to_vec()));
        if let Some((found, next)) = &answer {
            known.successors.push((chain.clone(), Some(found.link), *next));
        }
        let direction = match which {
            Beside::Nearest(direction) => direction,
            // The value that it went from is that of an entry found earlier, if it is wanted at all.
            Beside::Lesser => {
                let format = table.set.fields[item].format;
                let earlier = known.nearest.iter().filter(|nearest| nearest.chain == chain);
                let values = earlier.filter_map(|nearest| nearest.found.as_ref());
                let mut values = values.map(|found| field(&table.set, item, &found.entry));
                match values.find(|other| format.compare(other, value) == Ordering::Less) {
                    Some(lesser) => value = lesser,
                    None => return Ok(()),
                }
                Direction::Backward
            }
        };
        let (sort, found) = (value.to_vec(), answer.map(|(found, _)| found));
        known.nearest.push(Nearest { chain, sort, tail: tail.into(), direction, found });
        Ok(())
    }
}

fn read_link(row: &dyn Row, first: usize) -> StoreResult<Link> {
    Ok(Link { record: row.number(first)?, label: row.long(first + 1)? })
}
