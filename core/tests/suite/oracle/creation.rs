//! Creating and purging, where DDL commits.

use openturbo_core::CreateOptions;
use openturbo_core::sql::{Dialect, ddl};

use super::{Client, Turn, home, open, schema, url};
use crate::plain_sql::{ONE, SHOP, TWO};

fn objects(sql: &Client) -> String {
    sql.shows(
        "SELECT OBJECT_NAME FROM USER_OBJECTS WHERE OBJECT_NAME NOT LIKE 'OPENTURBO_DATABASES%' \
         AND OBJECT_TYPE <> 'LOB' AND OBJECT_NAME NOT LIKE 'SYS%' ORDER BY 1",
    )
}

#[test]
#[ignore = "needs a server"]
fn databases_share_a_schema_and_a_purge_takes_only_its_own() {
    let (turn, shop) = (Turn::take(), schema(SHOP));
    turn.create(&shop, CreateOptions::default());
    let before = objects(&turn.sql);
    home(&url()).create(&shop, &CreateOptions::default().name("MALL")).unwrap();
    let again = home(&url()).create(&shop, &CreateOptions::default()).unwrap_err();
    assert!(again.to_string().contains("already"), "{again}");

    open(&url(), "SHOP", 3, &[]).put("CUSTOMERS", &[ONE, b"Oslo  "]);
    open(&url(), "MALL", 3, &[]).put("CUSTOMERS", &[TWO, b"Lyon  "]);
    let names = "SELECT TABLE_NAME FROM OPENTURBO_MALL_COLUMNS WHERE ITEM_NAME = 'TOWN'";
    assert_eq!(turn.sql.shows(names), "MALL_CUSTOMERS");
    assert_eq!(
        turn.sql.shows("SELECT a.TOWN, b.TOWN FROM CUSTOMERS a, MALL_CUSTOMERS b"),
        "Oslo|Lyon"
    );
    home(&url()).purge("MALL").unwrap();
    assert_eq!(objects(&turn.sql), before);
}

#[test]
#[ignore = "needs a server"]
fn a_creation_that_fails_half_way_leaves_nothing_behind() {
    let turn = Turn::take();
    // The name that the last index of the last table is going to need.
    turn.sql.run("CREATE TABLE OBSTACLE (N NUMBER)");
    turn.sql.run("CREATE INDEX OPENTURBO_SHOP_3_RANKS_02 ON OBSTACLE (N)");
    let before = objects(&turn.sql);
    let outcome = home(&url()).create(&schema(SHOP), &CreateOptions::default());
    let after = objects(&turn.sql);
    turn.sql.run("DROP TABLE OBSTACLE");
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains("ORA-00955") && message.contains("3_RANKS_02"), "{message}");
    assert_eq!(after, before);
    turn.create(&schema(SHOP), CreateOptions::default());
}

#[test]
#[ignore = "needs a server"]
fn what_a_killed_creation_left_is_cleared_away_by_a_later_one() {
    let (turn, shop) = (Turn::take(), schema(SHOP));
    home(&url()).create(&shop, &CreateOptions::default()).unwrap();
    turn.sql.run("DROP TABLE SALES");
    turn.sql.run("UPDATE OPENTURBO_DATABASES SET FORMAT = 0 WHERE NAME = 'SHOP'");
    let early = home(&url()).create(&shop, &CreateOptions::default()).unwrap_err();
    turn.sql.run(
        "UPDATE OPENTURBO_DATABASES SET CHANGED = CHANGED - INTERVAL '1' HOUR WHERE NAME = 'SHOP'",
    );
    turn.create(&shop, CreateOptions::default());
    assert!(early.to_string().contains("another program is creating or purging"), "{early}");
    assert_eq!(turn.sql.shows("SELECT COUNT(*) FROM CUSTOMERS, SALES"), "0");
}

#[test]
#[ignore = "needs a server"]
fn the_printed_script_makes_a_database_that_opens() {
    let (turn, shop) = (Turn::take(), schema(SHOP));
    // As SQL*Plus reads it: PL/SQL ends at a slash, and anything else at a semicolon.
    let (mut statement, mut must_succeed) = (String::new(), true);
    for line in ddl(shop.catalog(), Dialect::Oracle).lines() {
        if statement.is_empty()
            && ["--", "SET DEFINE", "WHENEVER"].iter().any(|at| line.starts_with(at))
        {
            must_succeed = line != "WHENEVER SQLERROR CONTINUE";
            continue;
        }
        assert!(line.len() < 2500, "SQL*Plus cannot read {line}");
        let is_block =
            ["CREATE PACKAGE", "CREATE TRIGGER"].iter().any(|at| statement.starts_with(at));
        assert!(
            is_block || statement.is_empty() || !line.is_empty(),
            "a blank line ends {statement}"
        );
        match if is_block { (line == "/").then_some("") } else { line.strip_suffix(';') } {
            Some(end) => {
                let outcome = turn.sql.0.execute(&(std::mem::take(&mut statement) + end), &[]);
                assert!(outcome.is_ok() || !must_succeed, "{line}: {:?}", outcome.err());
            }
            None if statement.is_empty() && line.is_empty() => {}
            None => statement += &format!("{line}\n"),
        }
    }
    let program = open(&url(), "SHOP", 3, &[]);
    assert_eq!(program.db.catalog(), shop.catalog());
    program.put("CUSTOMERS", &[ONE, b"Oslo  "]);
    turn.sql.run("INSERT INTO SALES (CUST) VALUES (1)");
    assert_eq!(program.records("SALES", 1, b"    "), [1]);
}
