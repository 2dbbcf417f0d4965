//! A server's transactions: their steps, their guards and their ends.

use std::sync::Arc;

use super::Cell;
use super::connection::{Action, Statement};
use super::feed::Feed;
use super::layout::path_constraint;
use super::store::ServerStore;
use super::tally::Tally;
use super::wire::SharedWire;
use crate::schema::SetKind;
use crate::store::sql::modify;
use crate::store::{
    Change, Concurrent, Intent, PREPARED_NOTE, Rules, Store, StoreErrorKind, StoreResult, Watch,
};

impl ServerStore {
    /// Queues what must hold for the changes so far to stand. It comes after all of their locks:
    /// one that a crashed two-phase commit let go of is then seen together with that commit's note.
    pub(super) fn send_guards(&mut self) {
        if std::mem::take(&mut self.has_changed_set) {
            self.push(self.statements.refuse_if_prepared(), &[]);
        }
        if self.has_changed {
            self.guards.iter().for_each(|guard| self.wire.get().push(guard.clone()));
        }
    }

    /// Forgets all that a step has learnt, locked or counted.
    pub(super) fn forget_step(&mut self) {
        self.known.clear();
        self.latches.clear();
        (self.step, self.is_expected, self.has_changed_set) = (Tally::default(), false, false);
    }

    pub(super) fn forget_transaction(&mut self) {
        self.forget_step();
        (self.span, self.slot, self.kept, self.has_changed) = (None, None, Tally::default(), false);
    }

    fn add_note<'a>(&self, name: &'a str, text: &'a str) -> Statement<'a> {
        let binds = vec![Cell::text(name), Cell::text(text)];
        Statement::new(Action::Change, modify::add_note(&*self.statements.0), binds)
    }
}

impl Concurrent for ServerStore {
    fn expect(&mut self, intent: Intent<'_>, rules: Rules) -> StoreResult<()> {
        self.ask_ahead(intent, rules)
    }

    #[cfg(feature = "host")]
    fn expect_heads(&mut self, chains: &[crate::store::Chain<'_>]) -> StoreResult<()> {
        self.known.clear();
        let heads = chains.iter().map(|at| super::plan::Question::Head(at.set, at.path, at.key));
        self.ask_together(&heads.collect::<Vec<_>>())
    }

    fn begin_step(&mut self) -> StoreResult<()> {
        self.wire.begin_step();
        Ok(())
    }

    fn keep_step(&mut self) -> StoreResult<()> {
        self.send_guards();
        self.wire.keep_step()?;
        self.kept.add(std::mem::take(&mut self.step));
        self.forget_step();
        Ok(())
    }

    fn drop_step(&mut self) -> StoreResult<()> {
        self.forget_step();
        self.slot = None;
        self.wire.drop_step()
    }

    fn conclude(&mut self) -> StoreResult<()> {
        let (catalog, mut deferred) = (&self.sql.catalog, Vec::new());
        for set in &catalog.sets {
            let paths = set.paths.iter().enumerate();
            let paths =
                paths.filter(|(_, path)| catalog.set(path.master).kind == SetKind::Automatic);
            deferred.extend(
                paths.map(|(at, _)| self.statements.0.table(&path_constraint(set.number, at))),
            );
        }
        if !deferred.is_empty() {
            self.push(self.statements.0.check_constraints(&deferred), &[]);
        }
        self.has_changed_set |= self.has_changed;
        self.slot().map(drop)
    }

    fn prepare_beside(&mut self, note: &str) -> StoreResult<()> {
        let batch =
            [Action::Begin.into(), self.add_note(PREPARED_NOTE, note), Action::Commit.into()];
        let mut beside = match self.beside.take() {
            Some(connection) => connection,
            None => self.engine.connect(&self.venue.url, self.how)?,
        };
        let noted = beside.perform(&batch);
        if noted.is_ok() || beside.perform(&[Action::Rollback.into()]).is_ok() {
            self.beside = Some(beside);
        }
        noted?;
        self.apply(&Change::Note { name: PREPARED_NOTE.into(), text: None })?;
        self.send_counts()?;
        self.flush()
    }

    /// Adding a name waits for whoever is adding it too, and fails if that one commits.
    fn has_note_for_certain(&mut self, name: &str) -> StoreResult<bool> {
        let mut wire = self.wire.get();
        wire.begin();
        wire.push(self.add_note(name, name));
        let added = wire.flush();
        drop(wire);
        self.wire.rollback()?;
        match added {
            Err(error) if error.kind == StoreErrorKind::Conflict => Ok(true),
            other => other.map(|()| false),
        }
    }

    fn flush(&mut self) -> StoreResult<()> {
        self.wire.get().flush()
    }

    fn wire(&self) -> SharedWire {
        self.wire.clone()
    }

    fn share(&mut self, wire: Option<SharedWire>) {
        self.wire = wire.unwrap_or_else(|| self.own_wire.clone());
        let (wire, venue, is_creator) = (self.wire.clone(), self.venue.clone(), self.is_creator());
        self.sql.session.driver = Box::new(Feed { wire, engine: self.engine, venue, is_creator });
    }

    fn session(&self) -> u64 {
        self.wire.get().connection.session()
    }

    fn watch(&mut self, watch: Arc<Watch>) {
        self.wire.get().connection.watch(Some(watch));
    }

    fn guard(&mut self, statement: Statement<'static>) {
        self.guards.push(statement);
    }
}
