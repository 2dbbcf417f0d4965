use std::time::Duration;

use openturbo_core::everyday::ErrorKind::*;
use openturbo_core::everyday::{LockTarget, Transaction};
use openturbo_core::{Cancel, LockOperator, OpenOptions, Owner, Wait};

use super::{on_each_store, open, refused, values};

fn set(name: &str) -> LockTarget {
    LockTarget::Set(name.into())
}

fn bay(operator: LockOperator, no: i32) -> LockTarget {
    LockTarget::Entries { set: "bays".into(), item: "no".into(), operator, value: no.into() }
}

#[test]
fn access_mode_1_needs_a_covering_lock() {
    on_each_store(|home| {
        let db = open(home, 1);
        let bays = db.set("BAYS").unwrap();
        assert!(
            refused(bays.put(values!["NO": 1], None), LockRequired, -12).contains("take a lock")
        );
        let hold = db.lock(&[set("BAYS")], None).unwrap();
        let [one, two] = [1, 2].map(|no| bays.put(values!["NO": no], None).unwrap());
        hold.release().unwrap();

        let _hold = db.lock(&[bay(LockOperator::Equal, 1)], None).unwrap();
        bays.update(&one, values!["NOTE": "x"], None).unwrap();
        refused(bays.update(&two, values!["NOTE": "x"], None), LockRequired, -12);
        refused(bays.delete(&one, None), LockRequired, -12);
        refused(open(home, 5).set("BAYS").unwrap().delete(&one, None), Denied, -14);
    });
}

#[test]
fn requests_nest_and_each_gives_back_only_its_own() {
    on_each_store(|home| {
        let (db, other) = (open(home, 1), open(home, 1));
        let is_free = |target| other.lock(&[target], None).map(|hold| hold.release()).is_ok();
        let outer = db.lock(&[bay(LockOperator::AtMost, 9)], None).unwrap();
        let inner = db.lock(&[bay(LockOperator::Equal, 3), set("LOTS")], None).unwrap();
        outer.release().unwrap();
        assert!(!is_free(bay(LockOperator::Equal, 3)) && !is_free(set("LOTS")));
        inner.release().unwrap();
        assert!(is_free(LockTarget::Database));

        let theirs = other.lock(&[set("LOTS")], None).unwrap();
        refused(db.lock(&[set("BAYS"), set("LOTS")], None), Locked, 22);
        theirs.release().unwrap();
        assert!(is_free(LockTarget::Database));
    });
}

#[test]
fn a_lock_released_in_a_transaction_lasts_to_its_end() {
    on_each_store(|home| {
        let (db, other) = (open(home, 1), open(home, 1));
        let transaction = Transaction::begin(&[&db]).unwrap();
        refused(Transaction::begin(&[&db]), Usage, -221);
        let hold = db.lock(&[set("BAYS")], None).unwrap();
        db.set("BAYS").unwrap().put(values!["NO": 1], None).unwrap();
        hold.release().unwrap();
        refused(other.lock(&[set("BAYS")], None), Locked, 22);
        assert_eq!(other.set("BAYS").unwrap().count().unwrap(), 0);

        transaction.commit_durably().unwrap();
        let _hold = other.lock(&[set("BAYS")], None).unwrap();
        assert_eq!(other.set("BAYS").unwrap().count().unwrap(), 1);
    });
}

#[test]
fn a_write_behind_a_transaction_waits_as_its_call_says() {
    on_each_store(|home| {
        let own = || OpenOptions::default().owner(Owner::new());
        let [db, other] = [own(), own()].map(|own| home.dbopen("YARD", ";", 1, &own).unwrap().0);
        let _holds = (db.lock(&[set("BAYS")], None), other.lock(&[set("LOTS")], None));
        let transaction = Transaction::begin(&[&db]).unwrap();
        db.set("BAYS").unwrap().put(values!["NO": 1], None).unwrap();

        let (lots, cancel) = (other.set("LOTS").unwrap(), Cancel::new());
        cancel.cancel();
        let put = |wait: Wait| lots.put(values!["LOT": 1], Some(&wait));
        refused(put(Wait::default().limit(Duration::from_millis(1))), TimedOut, -7006);
        refused(put(Wait::default().cancel(&cancel)), Cancelled, -7007);
        transaction.undo().unwrap();
        put(Wait::default().cancel(&cancel)).unwrap();
        assert_eq!(db.set("BAYS").unwrap().count().unwrap(), 0);
    });
}
