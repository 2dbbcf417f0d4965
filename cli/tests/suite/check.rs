//! `openturbo check`

use serde_json::{Value, json};

use crate::shell::{Shell, TOOLS};

fn check(schema: &str, options: &[&str]) -> crate::shell::Finished {
    Shell::new().run_with_input(&[&["check", "-"], options].concat(), schema)
}

#[test]
fn a_valid_schema_gets_its_summary() {
    // 17 records of 10 + 5 halfwords would pass two sectors, and 25 fill three.
    let row = "PARTS             M     3   0    10    15         101   25   377          32";
    assert!(check(TOOLS, &[]).succeeds().contains(row));
    let short = check(&format!("$CONTROL NOTABLE\n{TOOLS}"), &[]).succeeds();
    assert!(short.starts_with("NUMBER OF ERROR MESSAGES: 0\nITEM NAME COUNT: 3"), "{short}");
}

#[test]
fn an_error_is_shown_in_its_line() {
    let shell = Shell::new();
    shell.write("tools.schema", TOOLS.replace("X10", "X11"));
    shell.run(&["check", "tools.schema"]).fails_with(
        "\
error: ITEM LENGTH NOT INTEGRAL WORDS
 --> tools.schema:3:24
  |
3 | ITEMS: CODE, U6; NOTE, X11; WEIGHT, R2;
  |                        ^^^
  |
  = help: count times length is 11 bytes; make it even

NUMBER OF ERROR MESSAGES: 1",
    );
}

#[test]
fn a_warning_is_shown_and_does_not_fail() {
    let finished = check(&TOOLS.replace("TOOLS", "TOOLBOX"), &[]);
    assert!(finished.stderr.starts_with("warning: DATABASE NAME TOO LONG\n --> <stdin>:1:16"));
    assert!(finished.succeeds().contains("PARTS"));
}

#[test]
fn json_holds_the_summary_or_the_errors() {
    let valid: Value = serde_json::from_str(&check(TOOLS, &["--json"]).succeeds()).unwrap();
    assert_eq!((&valid["valid"], &valid["diagnostics"]), (&json!(true), &json!([])));
    assert_eq!(valid["summary"]["sets"][0]["blocking_factor"], 25);

    let finished = check(&TOOLS.replace("X10", "X11"), &["--json"]);
    let faulty: Value = serde_json::from_str(&finished.stdout).unwrap();
    assert_eq!(
        (finished.status, &faulty["valid"], &faulty["summary"]),
        (1, &json!(false), &json!(null))
    );
    let error = &faulty["diagnostics"][0];
    assert_eq!(
        [&error["severity"], &error["line"], &error["column"]],
        [&json!("error"), &json!(3), &json!(24)]
    );
}

#[test]
fn the_listing_masks_passwords() {
    assert!(check(TOOLS, &["--list"]).succeeds().contains("     2  PASSWORDS: 10 *****;\n"));
}

#[test]
fn long_lines_need_their_option() {
    let one_line = TOOLS.replace('\n', " ");
    check(&one_line, &[]).fails_with("--long-lines");
    assert_eq!(check(&one_line, &["--long-lines"]).succeeds(), check(TOOLS, &[]).succeeds());
}

#[test]
fn a_missing_file_is_named() {
    Shell::new().run(&["check", "absent.schema"]).fails_with("cannot read absent.schema");
}
