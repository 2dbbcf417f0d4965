//! What surrounds every write: the write turn, and the store's transaction.

use super::state::Open;
use super::two_phase;
use crate::locks::Holder;
use crate::mutex::lock;
use crate::placement::{Policy, Writer};
use crate::status::{Condition, Outcome};
use crate::store::{Intent, Span};

impl Open {
    /// Makes one call's changes, all or none. `work` must fail before its first change, if at all,
    /// for any reason other than the store's.
    pub(super) fn write<T>(
        &mut self,
        intent: Option<Intent<'_>>,
        work: impl FnOnce(&mut Writer<'_>, &Holder) -> Outcome<T>,
    ) -> Outcome<T> {
        let held_back = self.transaction.as_ref().and_then(|member| member.transaction.span);
        let is_first = !lock(&self.engine).is_in_transaction();
        if is_first && !self.has_turn {
            self.holder.take_turn(&self.wait)?;
            self.has_turn = true;
        }
        let outcome = self.write_in_turn(is_first, held_back, intent, work);
        // A transaction keeps others waiting only from its first change on.
        if is_first && (held_back.is_none() || outcome.is_err()) {
            self.give_up_turn();
        }
        outcome
    }

    fn write_in_turn<T>(
        &mut self,
        is_first: bool,
        held_back: Option<Span>,
        intent: Option<Intent<'_>>,
        work: impl FnOnce(&mut Writer<'_>, &Holder) -> Outcome<T>,
    ) -> Outcome<T> {
        let policy = Policy {
            mark_first: self.switches.mark_first,
            grow: self.settings.grows(),
            dynamic: self.in_dynamic_transaction(),
        };
        let engine = &mut *lock(&self.engine);
        if is_first {
            two_phase::begin_settled(engine, held_back.unwrap_or(Span::Call))?;
        }
        let mut seats = Vec::new();
        let expected = intent.map_or(Ok(()), |intent| {
            engine.store.expect(intent)?;
            self.watches.seats_before(&mut *engine.store, intent).map(|found| seats = found)
        });
        let mut writer = Writer::new(&mut *engine.store, &self.view.catalog, policy);
        let outcome = expected.map_err(Into::into).and_then(|()| work(&mut writer, &self.holder));
        let changes = writer.into_changes();

        match (&outcome, &self.transaction) {
            (Ok(_), Some(member)) => member.record(&changes),
            // Only the whole transaction can be rolled back, and an engine that has failed may
            // have done so already.
            (Err(failure), Some(member)) if !is_first => {
                if !changes.is_empty() || failure.condition == Condition::StorageFailure {
                    member.transaction.fail();
                }
            }
            _ => {}
        }
        let value = outcome?;
        let news = self.watches.news_of(&self.view.catalog, &seats, &changes);
        engine.changed(changes);
        if held_back.is_none() {
            engine.commit()?;
        }
        news.tell(held_back.is_some());
        Ok(value)
    }

    /// Drops whatever this open has not committed, and lets the next writer in.
    pub(super) fn give_up_turn(&mut self) {
        if std::mem::take(&mut self.has_turn) {
            let _ = lock(&self.engine).rollback();
            self.holder.end_turn();
        }
    }

    /// Whether a write would have to wait for another open. If not, the write must follow.
    pub(super) fn write_would_wait(&mut self) -> Outcome<bool> {
        if lock(&self.engine).is_in_transaction() {
            return Ok(false);
        }
        self.has_turn = self.holder.try_turn()?;
        Ok(!self.has_turn)
    }
}
