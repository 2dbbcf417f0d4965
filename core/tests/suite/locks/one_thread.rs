//! Several users on one thread, as in a browser: queued locks, and the report.

use std::task::Poll;

use openturbo_core::{Database, OpenOptions, Owner, Settings, Status};

use super::user::elements;
use super::{Site, array_of};

fn users<const N: usize>(site: &Site) -> [Database; N] {
    [(); N].map(|()| site.open(1, &OpenOptions::default().owner(Owner::new())))
}

fn shown(poll: Poll<Status>) -> String {
    match poll {
        Poll::Ready(status) => elements(&status),
        Poll::Pending => "queued".into(),
    }
}

#[test]
fn a_queued_lock_keeps_its_place_and_is_granted_later() {
    for site in Site::all() {
        let [a, b, c] = users(&site);
        assert_eq!(shown(a.dblock_queued("POSTINGS", 3)), "0 1");
        assert_eq!(shown(b.dblock_queued(array_of("TYPES POSTINGS ACCOUNTS"), 5)), "queued");
        assert_eq!(shown(c.dblock_queued("POSTINGS", 4)), "22 0");
        assert_eq!(shown(c.dblock_queued("POSTINGS", 3)), "queued");
        assert_eq!(shown(b.poll_lock()), "queued");
        assert!(a.dbunlock(1).is_ok());
        assert_eq!(shown(c.poll_lock()), "queued");
        let Poll::Ready(status) = b.poll_lock() else { panic!("the lock is free") };
        assert_eq!((status.code(), status.length(), status.element(9)), (0, 3, Some(5)));
        assert_eq!(shown(b.poll_lock()), "-7004 0");
    }
}

#[test]
fn dbunlock_withdraws_a_queued_lock_even_one_that_has_been_granted() {
    let site = Site::one();
    let [a, b, c] = users(&site);
    assert!(a.dblock("POSTINGS", 3).is_ok());
    assert!(b.dblock_queued(array_of("ACCOUNTS POSTINGS"), 5).is_pending());
    assert!(c.dblock_queued("POSTINGS", 3).is_pending());
    assert_eq!(elements(&b.dbunlock(1)), "0 0");
    assert_eq!(site.locks(), ["POSTINGS", "?POSTINGS"]);
    assert!(a.dbunlock(1).is_ok() && c.dbunlock(1).is_ok());
    assert_eq!(site.locks(), [""; 0]);
}

#[test]
fn queued_locks_deadlock_as_others_do() {
    let site = Site::one();
    let [a, b] = users(&site);
    assert!(a.dblock("ACCOUNTS", 3).is_ok() && b.dblock("POSTINGS", 3).is_ok());
    assert_eq!(shown(a.dblock_queued("POSTINGS", 3)), "queued");
    assert_eq!(shown(b.dblock_queued("ACCOUNTS", 3)), "26 0");
    assert_eq!(shown(a.poll_lock()), "queued");
    assert!(b.dbunlock(1).is_ok());
    assert_eq!(shown(a.poll_lock()), "0 1");
}

#[test]
fn an_owner_that_is_given_counts_as_a_process_for_multiple_locks() {
    let site = Site::one();
    let mut settings = Settings::default();
    settings.set("multiple_locks", "false").unwrap();
    let [one, other] =
        [(); 2].map(|()| OpenOptions::default().owner(Owner::new()).settings(settings.clone()));
    let (a, again, b) = (site.open(1, &one), site.open(1, &one), site.open(1, &other));
    assert!(a.dblock("ACCOUNTS", 3).is_ok());
    assert_eq!(again.dblock("POSTINGS", 3).code(), -135);
    assert!(b.dblock("POSTINGS", 3).is_ok());
}

#[test]
fn the_report_says_who_waits_for_whom_and_hides_what_the_class_cannot_read() {
    for site in Site::all() {
        let [a, b] = users(&site);
        let (guest, _) =
            site.home.dbopen(&site.name("BANK"), "GUEST", 5, &OpenOptions::default()).unwrap();
        assert!(a.dblock(array_of("ACCOUNTS:BALANCE>=500 POSTINGS:AMOUNT=-3"), 5).is_ok());
        assert!(b.dblock_queued("", 1).is_pending());
        let report = guest.lock_report().unwrap();
        let users: Vec<_> =
            report.users.iter().map(|u| (u.access_mode, u.is_caller, u.process)).collect();
        let process = std::process::id();
        assert_eq!(users, [(1, false, process), (1, false, process), (5, true, process)]);
        let (first, second) = (report.users[0].open, report.users[1].open);
        let locks: Vec<_> =
            report.locks.iter().map(|l| (l.to_string(), l.open, l.waits_for)).collect();
        let expected = [
            ("ACCOUNTS: BALANCE >= ?".to_string(), first, None),
            ("POSTINGS: AMOUNT = -3".to_string(), first, None),
            ("database".to_string(), second, Some(first)),
        ];
        assert_eq!(locks, expected);
        assert_eq!(site.locks()[0], "ACCOUNTS: BALANCE >= 500");
    }
}
