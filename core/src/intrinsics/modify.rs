//! DBPUT, DBUPDATE and DBDELETE.

use super::database::{Database, Reply};
use super::position::pointers_of;
use super::security::View;
use super::state::Open;
use crate::locks::Holder;
use crate::mutex::lock;
use crate::param::Param;
use crate::placement::{PathFault, Refusal};
use crate::schema::{Set, SetKind, SetNumber};
use crate::status::{Condition, Failure, Intrinsic, Outcome, Pointers, Status};
use crate::store::{Entries, Intent, RecordNumber, Seek, Store};

/// After DBCONTROL mode 18, a dynamic transaction of this size takes no more changes.
const TRANSACTION_LIMIT: usize = 28 << 20;

impl Database {
    /// DBPUT mode 1: adds an entry. Items that the list leaves out are binary zeros.
    #[must_use]
    pub fn dbput(
        &self,
        dset: impl Param,
        mode: i16,
        list: impl Param,
        buffer: impl Param,
    ) -> Status {
        self.call(Intrinsic::Put, mode, |open| open.put(&dset, mode, &list, &buffer))
    }

    /// DBUPDATE mode 1: overwrites the listed items of the current record.
    #[must_use]
    pub fn dbupdate(
        &self,
        dset: impl Param,
        mode: i16,
        list: impl Param,
        buffer: impl Param,
    ) -> Status {
        self.call(Intrinsic::Update, mode, |open| open.update(&dset, mode, &list, &buffer))
    }

    /// DBDELETE mode 1: deletes the current record.
    #[must_use]
    pub fn dbdelete(&self, dset: impl Param, mode: i16) -> Status {
        self.call(Intrinsic::Delete, mode, |open| open.delete(&dset, mode))
    }
}

impl Open {
    fn put(
        &mut self,
        dset: &dyn Param,
        mode: i16,
        list: &dyn Param,
        buffer: &dyn Param,
    ) -> Outcome<Reply> {
        let number = self.set_to_modify(dset, mode)?;
        let view = self.view.clone();
        let set = view.catalog.set(number);
        let state = &mut self.sets[number.index()];
        state.list.take(list, &view, set, self.order)?;
        let is_missing =
            |field: &usize| set.is_critical(*field) && !state.list.fields().contains(field);
        if let Some(field) = (0..set.fields.len()).find(is_missing) {
            let cause = format!("the list lacks {}", view.item(set, field).name);
            return Err(Failure::from(Condition::MissingCriticalItem).because(cause));
        }
        let mut entry = vec![0; set.entry_size()];
        state.list.overwrite(set, &mut entry, state.list.values(buffer)?, self.order);
        let path = state.path;
        check_cover(&view, &self.holder, set, &entry, Reach::Entry)?;
        self.check_transaction_size()?;

        let intent = Intent::Put { set: number, entry: &entry };
        let (place, count) = self.write(Some(intent), |writer, _| match set.is_master() {
            true => Ok(writer.put_master(set, &entry)?),
            false => Ok(writer.put_detail(set, &entry, path)?),
        })?;
        self.count_towards_transaction(entry.len());

        let state = &mut self.sets[number.index()];
        if self.settings.follows_openturbo() {
            // A chained read goes on from where it was.
            state.position.record = place.record;
        } else {
            state.position.stand_at(&place);
            state.position.walk = None;
        }
        state.position.reported = pointers_of(&place, count);
        Ok(Reply::Entry(state.list.halfwords(), state.position.reported))
    }

    fn update(
        &mut self,
        dset: &dyn Param,
        mode: i16,
        list: &dyn Param,
        buffer: &dyn Param,
    ) -> Outcome<Reply> {
        let dset = self.subject(dset);
        if !self.view.mode.may_update() {
            return Err(Condition::WrongAccessMode.into());
        }
        let (number, _) = self.enter_set(dset)?;
        if mode != 1 {
            return Err(Condition::BadMode.into());
        }
        let (view, order) = (self.view.clone(), self.order);
        let set = view.catalog.set(number);
        let state = &mut self.sets[number.index()];
        state.list.take(list, &view, set, order)?;
        let (list, record) = (state.list.clone(), state.position.record);
        let values = list.values(buffer)?;
        let critical_update = self.may_update_critical_items();

        let check = |store: &mut dyn Store, holder: &Holder| {
            let old = current_entry(store, set, record)?;
            let mut new = old.clone();
            list.overwrite(set, &mut new, values, order);
            check_cover(&view, holder, set, &old, Reach::Values)?;
            check_cover(&view, holder, set, &new, Reach::Values)?;
            check_changes(&view, set, &old, &new, critical_update)?;
            Ok((old, new))
        };
        self.check_before_waiting(record, &check)?;
        self.write(Some(Intent::Update { set: number, record }), |writer, holder| {
            let (old, new) = check(writer.store(), holder)?;
            if old == new {
                return Ok(());
            }
            writer.update(set, record, &old, &new).map_err(|refusal| match refusal {
                Refusal::Path(..) => {
                    let reason = Failure::from(refusal).condition.code();
                    Failure::from(Condition::CriticalItem).third(reason)
                }
                other => other.into(),
            })
        })?;
        self.count_towards_transaction(2 * set.entry_size());

        // The saved pointers stay those of the old place, so a chained read keeps to its chain.
        Ok(Reply::Entry(list.halfwords(), self.sets[number.index()].position.reported))
    }

    fn delete(&mut self, dset: &dyn Param, mode: i16) -> Outcome<Reply> {
        let number = self.set_to_modify(dset, mode)?;
        let view = self.view.clone();
        let set = view.catalog.set(number);
        let record = self.sets[number.index()].position.record;

        let check = |store: &mut dyn Store, holder: &Holder| {
            let entry = current_entry(store, set, record)?;
            check_cover(&view, holder, set, &entry, Reach::Entry).map(|()| entry)
        };
        self.check_before_waiting(record, &check)?;
        let promoted =
            self.write(Some(Intent::Delete { set: number, record }), |writer, holder| {
                let entry = check(writer.store(), holder)?;
                match set.is_master() {
                    true => Ok(writer.delete_master(set, record, &entry)?),
                    false => Ok(writer.delete_detail(set, record, &entry).map(|()| None)?),
                }
            })?;
        self.count_towards_transaction(set.entry_size());

        let position = &mut self.sets[number.index()].position;
        if let Some(place) = promoted {
            position.stand_at(&place);
            position.reported = pointers_of(&place, place.synonyms);
        } else if set.is_master() {
            position.reported = Pointers { count: 0, ..position.reported };
        }
        Ok(Reply::Entry(0, position.reported))
    }

    /// The checks that DBPUT and DBDELETE begin with.
    fn set_to_modify(&mut self, dset: &dyn Param, mode: i16) -> Outcome<SetNumber> {
        let dset = self.subject(dset);
        if !self.view.mode.may_modify() {
            return Err(Condition::WrongAccessMode.into());
        }
        let (number, _) = self.enter_set(dset)?;
        let set = self.view.catalog.set(number);
        if !self.view.has_full_access(set) {
            return Err(Condition::SetNotWritable.into());
        }
        if set.kind == SetKind::Automatic {
            return Err(Condition::AutomaticMaster.into());
        }
        if mode != 1 {
            return Err(Condition::BadMode.into());
        }
        Ok(number)
    }

    /// A call that is going to be refused anyway should not first wait for another writer.
    fn check_before_waiting<T>(
        &mut self,
        record: RecordNumber,
        check: &impl Fn(&mut dyn Store, &Holder) -> Outcome<T>,
    ) -> Outcome<()> {
        if record == 0 {
            return Err(Condition::NoEntry.into());
        }
        self.check_transaction_size()?;
        if self.write_would_wait()? {
            check(&mut *lock(&self.engine).store, &self.holder)?;
        }
        Ok(())
    }

    fn check_transaction_size(&self) -> Outcome<()> {
        let is_limited = self.switches.limits_transaction && self.in_dynamic_transaction();
        match self.transaction.as_ref().filter(|_| is_limited) {
            Some(member) if member.transaction.size() >= TRANSACTION_LIMIT => {
                Err(Condition::TransactionTooLarge.into())
            }
            _ => Ok(()),
        }
    }

    fn count_towards_transaction(&self, bytes: usize) {
        if let Some(member) = &self.transaction {
            member.grow(bytes);
        }
    }
}

/// What a call changes.
#[derive(PartialEq)]
enum Reach {
    /// Whether an entry exists.
    Entry,
    /// Only an entry's values.
    Values,
}

fn check_cover(view: &View, holder: &Holder, set: &Set, entry: &[u8], reach: Reach) -> Outcome<()> {
    // Adding or deleting a master entry can move others, so a lock on the entry is not enough.
    let entry_lock_serves = reach == Reach::Values || !set.is_master();
    let is_covered = !view.mode.needs_locks()
        || holder.covers_set(set)
        || entry_lock_serves && holder.covers_entry(set, entry);
    if is_covered { Ok(()) } else { Err(Condition::NoCoveringLock.into()) }
}

/// Only values that differ count as changes, so `@;` can list items that may not change.
fn check_changes(
    view: &View,
    set: &Set,
    old: &[u8],
    new: &[u8],
    critical_update: bool,
) -> Outcome<()> {
    let differs = |field: &usize| {
        let range = set.fields[*field].range();
        old[range.clone()] != new[range]
    };
    let mut changed = (0..set.fields.len()).filter(differs);
    let cause = |field| format!("the value of {} differs", view.item(set, field).name);
    let is_barred =
        |field: &usize| set.is_critical(*field) && (set.is_master() || !critical_update);
    if let Some(field) = changed.clone().find(is_barred) {
        return Err(Failure::from(Condition::CriticalItem).third(0).because(cause(field)));
    }
    match changed.find(|&field| !view.may_update(set, field)) {
        Some(field) => Err(Failure::from(Condition::ReadOnlyItem).because(cause(field))),
        None => Ok(()),
    }
}

/// The entry in the current record as it is stored now, with whatever others have changed.
fn current_entry(store: &mut dyn Store, set: &Set, record: RecordNumber) -> Outcome<Vec<u8>> {
    let mut found = Entries::default();
    store.fetch(set.number, Seek::Record(record), None, 1, &mut found)?;
    Ok(found.get(0).ok_or(Condition::NoEntry)?.1.to_vec())
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::SetFull => Condition::SetFull,
            Refusal::DuplicateKey => Condition::DuplicateKey,
            Refusal::ChainsNotEmpty => Condition::ChainsNotEmpty,
            Refusal::Path(path, fault) => (match fault {
                PathFault::NoChainHead => Condition::NoChainHead,
                PathFault::ChainFull => Condition::ChainFull,
                PathFault::AutomaticMasterFull => Condition::AutomaticMasterFull,
            })(path as u8 + 1),
            Refusal::Store(error) => return error.into(),
        }
        .into()
    }
}
