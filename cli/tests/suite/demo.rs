//! `openturbo demo`

use openturbo_core::sample;
use serde_json::Value;

use crate::shell::Shell;

#[test]
fn the_demo_shows_a_chain_twice_and_leaves_nothing() {
    let shell = Shell::new();
    let shown = shell.run(&["demo"]).succeeds();
    let first_line = format!("{}  24000001        1  {}", sample::DAY, sample::PRODUCT);
    assert_eq!(shown.matches(&first_line).count(), 2, "{shown}");
    assert_eq!(shell.files(), [""; 0]);
}

#[test]
fn a_kept_demo_is_an_sqlite_file_and_is_never_overwritten() {
    let shell = Shell::new();
    let tour: Value =
        serde_json::from_str(&shell.run(&["demo", "--keep", "kept", "--json"]).succeeds()).unwrap();
    shell.run(&["demo", "--keep", "kept"]).fails_with("DEPOT");

    let connection = rusqlite::Connection::open(shell.path("kept/DEPOT.db")).unwrap();
    let count = |rows: &str| -> i64 {
        connection.query_row(&format!("SELECT count(*) FROM {rows}"), [], |row| row.get(0)).unwrap()
    };
    assert_eq!(tour["chain_count"], count("ORDER_LINES WHERE CUSTOMER_NO = 1001"));
    let tables = ["CUSTOMERS", "PRODUCTS", "ORDER_LINES", "STOCK_MOVES"];
    assert_eq!(tables.map(count).iter().sum::<i64>(), sample::entries().len() as i64);
    assert!(count("CUSTOMERS WHERE CITY = 'Malmö'") > 0);
}
