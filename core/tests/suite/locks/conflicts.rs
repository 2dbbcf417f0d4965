//! What one open may have while another has something.

use super::Site;

#[test]
fn every_pair_of_access_modes_is_granted_or_refused_as_hp_does() {
    // Rows: the mode asked for. Columns: the mode already open.
    const TABLE: [[i16; 8]; 8] = [
        [0, 48, 91, 48, 0, 48, 91, 48],
        [48, 0, 91, -32, 48, 0, 91, -32],
        [90, 90, 91, 90, 90, 90, 91, 90],
        [90, 90, 91, 90, 48, 0, 91, -32],
        [0, 48, 91, 48, 0, 48, 91, 48],
        [48, 0, 91, 0, 48, 0, 91, 0],
        [90, 90, 91, 90, 90, 90, 91, 90],
        [90, 90, 91, 90, 48, 0, 91, 0],
    ];
    for site in Site::all() {
        let (mut first, mut second) = (site.user(&[]), site.user(&[]));
        for open in 1..=8 {
            first.ok(&format!("A open BANK {open}"));
            for (asked, row) in (1..).zip(TABLE) {
                let reply = second.0.ask(&format!("B open BANK {asked}"));
                let expected = match row[open - 1] {
                    0 => "0".into(),
                    -32 => "-32 0 0".into(),
                    file_error => format!("-1 0 {file_error}"),
                };
                assert_eq!(reply, expected, "mode {asked} against mode {open}");
                if reply == "0" {
                    second.ok("B close 1");
                }
            }
            first.ok("A close 1");
        }
    }
}

#[test]
fn a_new_open_must_suit_every_other_and_its_own_process_too() {
    for site in Site::all() {
        let (mut a, mut b) = (site.user(&[]), site.user(&[]));
        a.ok("SIX open BANK 6");
        b.ok("FOUR open BANK 4");
        a.expect("X open BANK 2", "-32 0 0");
        b.expect("X open BANK 4", "-1 0 90");
        b.ok("FOUR close 1");
        a.ok("X open BANK 2");
    }
}

#[test]
fn a_conditional_lock_meets_each_held_lock_as_hp_does() {
    const HELD: [&str; 7] = [
        "@",
        "ACCOUNTS",
        "ACCOUNTS:BALANCE=5",
        "ACCOUNTS:NUMBER<=5",
        "ACCOUNTS:NUMBER>=6",
        "POSTINGS",
        "POSTINGS:NUMBER=5",
    ];
    let database = ["20 0 0", "20 0 1", "20 0 1", "20 0 1", "20 0 1", "20 0 1", "20 0 1"];
    let set = ["20 0 0", "22 0", "23 0", "23 0", "23 0", "0 1", "0 1"];
    let requests = [
        ("2", database),
        ("4 @", database),
        ("6 @", database),
        ("4 ACCOUNTS;", set),
        ("6 ACCOUNTS", set),
        ("6 ACCOUNTS:NUMBER=5", ["20 0 0", "22 0", "24 0", "25 0", "0 1", "0 1", "0 1"]),
        ("6 ACCOUNTS:NUMBER>=5", ["20 0 0", "22 0", "24 0", "25 0", "25 0", "0 1", "0 1"]),
        ("6 ACCOUNTS:NUMBER<=-9", ["20 0 0", "22 0", "24 0", "25 0", "0 1", "0 1", "0 1"]),
    ];
    for site in Site::all() {
        let [mut holder, mut asker] = site.users();
        for (column, held) in HELD.iter().enumerate() {
            holder.ok(&format!("BANK lock 5 {held}"));
            for (request, replies) in requests {
                let reply = asker.0.ask(&format!("BANK lock {request}"));
                assert_eq!(reply, replies[column], "{request} against {held}");
                asker.expect("BANK unlock", if reply == "0 1" { "0 1" } else { "0 0" });
            }
            holder.expect("BANK unlock", "0 1");
        }
    }
}

#[test]
fn mode_6_keeps_what_it_applied_in_sorted_order_and_can_be_repeated() {
    let call = "BANK lock 6 POSTINGS ACCOUNTS:NUMBER=7 ACCOUNTS:NUMBER<=4 ACCOUNTS:NUMBER<=1";
    for site in Site::all() {
        let [mut a, mut b] = site.users();
        a.ok("BANK lock 5 ACCOUNTS:NUMBER=3");
        b.expect(call, "25 1");
        assert_eq!(site.locks(), ["ACCOUNTS: NUMBER = 3", "ACCOUNTS: NUMBER <= 1"]);
        a.ok("BANK unlock");
        b.expect(call, "0 3");
        b.expect(call, "0 0");
        b.expect("BANK unlock", "0 4");
    }
}

#[test]
fn a_lock_that_overlaps_an_earlier_one_of_the_same_open_is_refused() {
    let site = Site::one();
    let [mut a] = site.users();
    a.ok("BANK lock 3 POSTINGS");
    a.expect("BANK lock 3 POSTINGS", "0 1");
    a.expect("BANK lock 5 ACCOUNTS:NUMBER=1 POSTINGS:NUMBER=1", "26 0");
    a.expect("BANK lock 6 ACCOUNTS:NUMBER=1 POSTINGS:NUMBER=1", "22 1");
    a.expect("BANK lock 2", "20 0 1");
    a.expect("BANK unlock", "0 2");
}

#[test]
fn without_multiple_locks_a_process_locks_once() {
    for site in Site::shared() {
        let (mut a, mut b) = (site.user(&[]), site.user(&[]));
        site.create("BANK2");
        a.ok("A open BANK 1 multiple_locks=false");
        a.ok("OTHER open BANK2 1 multiple_locks=false");
        b.ok("B open BANK 1 multiple_locks=false");
        a.ok("A lock 3 ACCOUNTS");
        a.expect("A lock 4 POSTINGS", "-135 0");
        a.expect("A lock 3 ACCOUNTS", "-135 0");
        a.expect("OTHER lock 1", "-135 0");
        b.ok("B lock 3 POSTINGS");
        a.ok("A unlock");
        a.expect("OTHER lock 1", "0 1");
        a.expect("OTHER lock 2", "0 1");
        a.expect("OTHER unlock", "0 1");
    }
}

#[test]
fn locks_stay_through_a_transaction_and_go_at_close() {
    for site in Site::all() {
        let [mut a, mut b] = site.users();
        a.ok("BANK begin");
        a.ok("BANK lock 1");
        a.expect("BANK unlock", "0 1");
        a.ok("BANK lock 5 POSTINGS:NUMBER<=5");
        a.expect("BANK post 6", "-12");
        a.ok("BANK post 5");
        a.expect("BANK unlock", "-230");
        a.ok("BANK end");
        b.expect("BANK lock 4 POSTINGS", "23 0");
        b.waits("BANK lock 3 POSTINGS");
        a.ok("BANK close 1");
        b.gets("0 1");
    }
}
