//! Each fault gives a condition, and a text that has the engine's message and no password.

use std::net::TcpListener;
use std::thread;

use openturbo_core::{Condition, CreateOptions, OpenOptions, Status};

use super::{Base, Turn, home, logon, open, schema, url};
use crate::plain_sql::{ONE, SHOP, TWO};
use crate::program::succeeds;
use crate::relay::{Fault, Relay};

#[track_caller]
fn says(status: &Status, condition: Condition, text: &str) {
    let all = format!("{status} {status:?}");
    assert!(status.condition() == condition && status.cause().unwrap().contains(text), "{all}");
    assert!(!all.contains(&logon()[1]), "{all}");
}

fn refusal(url: &str) -> Status {
    home(url).dbopen("SHOP", ";", 5, &OpenOptions::default()).err().unwrap()
}

fn shop(turn: &mut Turn) {
    turn.create(&schema(SHOP), CreateOptions::default());
    turn.sql.run("INSERT INTO CUSTOMERS (CUST) SELECT LEVEL FROM DUAL CONNECT BY LEVEL <= 2");
}

#[test]
#[ignore = "needs a server"]
fn a_logon_that_fails_says_why() {
    let [user, password, place] = logon();
    let wrong = refusal(&format!("oracle://{user}:{password}x@{place}"));
    says(&wrong, Condition::StorageFailure, "ORA-01017");

    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let there =
        format!("oracle://{user}:{password}@{}/X?connect_timeout=1", silent.local_addr().unwrap());
    says(&refusal(&there), Condition::StorageFailure, "did not answer within 1 s");
    drop(silent);
    says(&refusal(&there), Condition::StorageFailure, "refused");
}

#[test]
#[ignore = "needs a server"]
fn the_other_driver_connects_or_names_the_library_that_it_lacks() {
    let _turn = Turn::take();
    let cause = refusal(&format!("{}?driver=oracle", url())).cause().unwrap().to_owned();
    let is_missing = cause.contains("needs Oracle Instant Client") && cause.contains("DPI-1047");
    assert!(is_missing || cause.ends_with("there is none"), "{cause}");
}

#[test]
#[ignore = "needs a server"]
fn an_alias_and_a_password_file_reach_the_server() {
    let (base, folder, [user, password, place]) =
        (Base::shop(), tempfile::tempdir().unwrap(), logon());
    succeeds(base.db.dbclose("", 1));
    let (address, service) = place.split_once('/').unwrap();
    let (host, port) = address.split_once(':').unwrap();
    let names = format!(
        "PAY = (DESCRIPTION = (ADDRESS = (PROTOCOL = tcp)(HOST = {host})(PORT = {port}))\n  \
         (CONNECT_DATA = (SERVICE_NAME = {service})))\n"
    );
    std::fs::write(folder.path().join("tnsnames.ora"), names).unwrap();
    std::fs::write(folder.path().join("secret"), password + "\n").unwrap();
    let url = format!(
        "oracle://{user}@pay?tns_admin={0}&password_file={0}/secret",
        folder.path().display()
    );
    assert_eq!(open(&url, "SHOP", 5, &[]).everything()[0].len(), 2);
    says(&refusal(&url.replace("@pay", "@other")), Condition::StorageFailure, "other");
}

#[test]
#[ignore = "needs the stand-in"]
fn tls_works_with_the_servers_authority_in_the_wallet_and_not_without() {
    let secure = std::env::var("OPENTURBO_TEST_ORACLE_TLS").unwrap();
    let base = Base::shop();
    succeeds(base.db.dbclose("", 1));
    assert_eq!(open(&secure, "SHOP", 5, &[]).everything()[0].len(), 2);
    let untrusting = format!("{}?protocol=tcps", secure.split_once('?').unwrap().0);
    says(&refusal(&untrusting), Condition::StorageFailure, "certificate");
}

#[test]
#[ignore = "needs a server"]
fn a_commit_whose_answer_is_lost_is_in_doubt_and_is_not_repeated() {
    let (mut turn, relay) = (Turn::take(), Relay::to(&url()));
    shop(&mut turn);
    let db = open(&relay.url, "SHOP", 3, &[]).db;
    let put = || db.dbput("SALES;", 1, "@;", [ONE, b"A   1 \0\x1C"].concat());
    (0..2).for_each(|_| succeeds(put()));
    relay.fail(Fault::LoseAnswer(2));
    says(&put(), Condition::InDoubt, "is lost");
    relay.fail(Fault::None);
    says(&put(), Condition::StorageFailure, "is lost");
    assert_eq!(turn.sql.shows("SELECT COUNT(*) FROM SALES"), "3");
}

#[test]
#[ignore = "needs a server"]
fn a_dropped_or_silent_connection_fails_for_good_and_takes_its_transaction_with_it() {
    let mut turn = Turn::take();
    shop(&mut turn);
    for is_silent in [false, true] {
        let relay = Relay::to(&url());
        let db = open(&relay.url, "SHOP", 3, &[("wait_limit_ms", "1")]).db;
        let put = || db.dbput("SALES;", 1, "@;", [ONE, b"A   1 \0\x1C"].concat());
        succeeds(db.dbxbegin("", 1, 0));
        succeeds(put());
        if is_silent {
            relay.fail(Fault::Silence)
        } else {
            relay.cut()
        }
        says(&put(), Condition::StorageFailure, "is lost");
        relay.cut();
        relay.fail(Fault::None);
        assert!(!db.dbxend("", 1, 0).is_ok());
        assert_eq!(turn.sql.shows("SELECT COUNT(*) FROM SALES"), "0");
    }
}

#[test]
#[ignore = "needs a server"]
fn a_wait_for_plain_sql_ends_at_the_time_limit_and_the_open_goes_on() {
    let mut turn = Turn::take();
    shop(&mut turn);
    let db = open(&url(), "SHOP", 3, &[("wait_limit_ms", "1000")]).db;
    let update = || db.dbupdate("CUSTOMERS;", 1, "TOWN;", "Riga  ");
    succeeds(db.dbget("CUSTOMERS;", 7, "@;", &mut Vec::new(), ONE));
    turn.sql.start("UPDATE CUSTOMERS SET TOWN = TOWN");
    says(&update(), Condition::TimedOut, "ORA-30006");
    turn.sql.0.rollback().unwrap();
    succeeds(update());
}

#[test]
#[ignore = "needs a server"]
fn a_deadlock_in_the_engine_ends_one_of_the_calls() {
    let mut turn = Turn::take();
    shop(&mut turn);
    let start = std::sync::Barrier::new(2);
    let cross = |first: &[u8], second: &[u8]| {
        let db = open(&url(), "SHOP", 2, &[]).db;
        let update = |key: &[u8]| {
            succeeds(db.dbget("CUSTOMERS;", 7, "@;", &mut Vec::new(), key));
            db.dbupdate("CUSTOMERS;", 1, "TOWN;", "Riga  ")
        };
        succeeds(db.dbxbegin("", 1, 0));
        succeeds(update(first));
        start.wait();
        let status = update(second);
        succeeds(db.dbxundo("", 1, 0));
        status
    };
    let outcomes = thread::scope(|scope| {
        let other = scope.spawn(|| cross(TWO, ONE));
        [cross(ONE, TWO), other.join().unwrap()]
    });
    let failures: Vec<_> = outcomes.iter().filter(|status| !status.is_ok()).collect();
    assert_eq!(failures.len(), 1, "{outcomes:?}");
    says(failures[0], Condition::WriteDeadlock, "ORA-00060");
}

#[test]
#[ignore = "needs a server"]
fn a_wait_for_another_open_of_the_same_thread_is_an_error() {
    let mut turn = Turn::take();
    shop(&mut turn);
    let opens = [(); 2].map(|()| open(&url(), "SHOP", 2, &[]).db);
    succeeds(opens[0].dbxbegin("", 1, 0));
    let [first, second] = opens.each_ref().map(|db| {
        succeeds(db.dbget("CUSTOMERS;", 7, "@;", &mut Vec::new(), ONE));
        db.dbupdate("CUSTOMERS;", 1, "TOWN;", "Riga  ")
    });
    succeeds(first);
    says(&second, Condition::WriteDeadlock, "same thread");
    succeeds(opens[0].dbxundo("", 1, 0));
}
