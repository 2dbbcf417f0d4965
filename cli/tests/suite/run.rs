//! `openturbo run`

use openturbo_core::schema::Schema;
use openturbo_core::{CreateOptions, Home};
use serde_json::{Value, json};

use crate::shell::{Finished, Shell, TOOLS};

/// Nine lines that create and open TOOLS, and then `lines`.
fn script(lines: &str) -> String {
    format!(
        "schema\n{TOOLS}create TOOLS\nDBOPEN TOOLS ; 3\nDBPUT PARTS CODE=SAW WEIGHT=1.5\n{lines}\n"
    )
}

fn run(options: &[&str], lines: &str) -> Finished {
    Shell::new().run_with_input(&[&["run", "-"], options].concat(), script(lines))
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn each_call_is_shown_with_its_own_status_fields_and_items() {
    let shown = run(&[], "DBGET PARTS 1 WEIGHT,CODE;  # again").succeeds();
    assert!(shown.starts_with("create TOOLS\nDBOPEN TOOLS ; 3\n    => 0 class=64\n"), "{shown}");
    assert!(shown.contains("\nDBGET PARTS 1 WEIGHT,CODE;\n    => 0 length=5 record="), "{shown}");
    assert!(shown.ends_with(" count=1 backward=0 forward=0\n       WEIGHT=1.5 CODE=\"SAW\"\n"));
}

#[test]
fn an_unexpected_result_stops_the_script_unless_told_otherwise() {
    let lines = "DBGET PARTS 1 => WEIGHT=2\nDBPUT PARTS CODE=SAW";
    let stopped = run(&["--quiet"], lines);
    assert!(!stopped.stderr.contains("got 43"));
    stopped.fails_with("input:10: WEIGHT: expected 2.0, got 1.5");
    run(&["--quiet", "--keep-going"], lines).fails_with("input:11: condition: expected 0, got 43");
}

#[test]
fn json_has_a_line_for_each_result() {
    let finished = run(&["--json"], "DBGET PARTS 1 CODE;\nDBGET PARTS 9");
    let steps = json_lines(&finished.stdout);
    assert_eq!((finished.status, steps.len()), (1, 5));
    assert_eq!(
        (&steps[3]["buffer"], &steps[3]["fields"]["length"]),
        (&json!("534157202020"), &json!(3))
    );
    assert_eq!(steps[4]["status"], json!([-31, null, null, null, 0, 12693, 0, 0, 9, 0]));
    assert_eq!(
        steps[4]["mismatches"],
        json!([{"what": "condition", "expected": "0", "actual": "-31"}])
    );
}

#[test]
fn no_script_runs_unless_all_can_be_read() {
    let shell = Shell::new();
    shell.write("good", script(""));
    shell.write("bad", "\nDBGET");
    shell.write("binary", b"\n\n\xFF");
    shell.run(&["run", "good", "bad"]).fails_with("bad:2: write DBGET SET MODE");
    shell.run(&["run", "good", "binary"]).fails_with("binary:3: the line is not plain text");
    shell.write("empty", "");
    shell.run(&["run", "good", "empty"]).fails_with("empty:1: the script has no line to run");
    shell.run(&["run", "good", "none"]).fails_with("cannot read none");
}

#[test]
fn a_script_may_be_in_utf16() {
    let text = format!("\u{FEFF}{}", script("DBUPDATE PARTS NOTE=Säge\r\nDBGET PARTS 1 NOTE;"));
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        let bytes: Vec<_> = text.encode_utf16().flat_map(unit).collect();
        let shown = Shell::new().run_with_input(&["run", "-"], bytes).succeeds();
        assert!(shown.ends_with(" NOTE=\"Säge\"\n"), "{shown}");
    }
}

#[test]
fn a_created_database_neither_stays_nor_touches_one_of_its_name() {
    let shell = Shell::new();
    Home::at(shell.path(""))
        .create(&Schema::parse(TOOLS).unwrap(), &CreateOptions::default())
        .unwrap();
    shell.run_with_input(&["run", "-"], "DBOPEN TOOLS ; 3\nDBPUT PARTS CODE=FILE").succeeds();
    let files = || {
        let names = shell.path("").read_dir().unwrap().map(|file| file.unwrap().file_name());
        names.collect::<std::collections::BTreeSet<_>>()
    };
    let before = files();
    for options in [&[][..], &["--store", "sqlite:."]] {
        let arguments = [&["run", "-", "--quiet"], options].concat();
        shell.run_with_input(&arguments, script("DBGET PARTS 7 @; FILE => 17")).succeeds();
        shell
            .run_with_input(&arguments, script("DBXBEGIN\nDBDELETE PARTS\nDBGET PARTS 1"))
            .fails_with("got 17");
        let qualified = script("DBCLOSE 1\nDBOPEN TOOLS.PUB ; 3\nDBGET PARTS 7 @; SAW");
        shell.run_with_input(&arguments, qualified).succeeds();
        assert_eq!(files(), before);
    }
    let check = "DBOPEN TOOLS ; 5\nDBGET PARTS 2 => CODE=FILE\nDBGET PARTS 2 => 11";
    shell.run_with_input(&["run", "-"], check).succeeds();
}

#[test]
fn a_script_is_skipped_where_its_requirement_is_not_met() {
    let skipped = run(&["--without", "base-array"], "requires base-array\nDBGET PARTS 9");
    assert_eq!(skipped.stderr, "skipped -: it requires base-array\n");
    assert_eq!(skipped.succeeds(), "");
}

#[test]
fn another_program_can_make_the_calls() {
    let shell = Shell::new();
    shell.write("put", script(""));
    let done = r#"{"status": [0, 64, 0, 0, 0, 0, 0, 0, 0, 0], "base": "0700"}"#;
    let replies = format!("{{}}\n{done}\n{done}\n{done}\n{{}}\n");
    let arguments = ["run", "put", "--drive", "--byte-order", "little"];
    let requests = json_lines(&shell.run_with_input(&arguments, replies).succeeds());
    let kinds: Vec<_> =
        requests.iter().map(|one| one.get("intrinsic").unwrap_or(&one["request"])).collect();
    assert_eq!(kinds, ["create", "DBOPEN", "DBPUT", "DBCLOSE", "purge"]);
    assert_eq!(requests[0]["name"], requests[4]["name"]);
    assert_eq!(requests[2]["buffer"], "5341572020200000C03F");
    assert!(requests[2]["base"].as_str().unwrap().starts_with("0700"));

    let refused = shell.run_with_input(&arguments, "{\"error\": \"no room\"}\n");
    assert_eq!((refused.status, refused.stderr.as_str()), (1, "error: put:7: no room\n"));
}
