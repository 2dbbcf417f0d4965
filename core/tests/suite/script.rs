//! The call-script language. The conformance scripts show what passes; these show what does not.

use std::ops::RangeInclusive;

use openturbo_core::Home;
use openturbo_core::script::{Caller, HomeCaller, Reply, Request, Script, Session, Step};
use openturbo_core::value::ByteOrder;
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::sql_file::seeded;

/// Nine lines, which leave part 5 as the current record.
const SHOP: &str = r#"schema
  BEGIN DATABASE SHOP; PASSWORDS:
  ITEMS: PART, I2; NAME, X4; COST, P4; BINS, 2I1;
  SETS: NAME: PARTS, MANUAL/INDEXED;
  ENTRY: PART(0), NAME, COST, BINS; CAPACITY: 7;
  END.
create SHOP
DBOPEN SHOP ; 3
DBPUT PARTS @; 5 "Bolt" 12u [1 2]
"#;

fn session(order: ByteOrder, lines: &str) -> Result<Session, String> {
    let mut session = Session::new(order);
    session.load(Script::parse("t", &format!("{SHOP}{lines}")).map_err(|e| e.to_string())?);
    Ok(session)
}

fn last_step(lines: &str) -> Result<Step, String> {
    let mut session = session(ByteOrder::Little, lines)?;
    let mut caller = HomeCaller::new(Home::in_memory()).byte_order(ByteOrder::Little);
    let steps = std::iter::from_fn(|| session.step(&mut caller).transpose());
    steps
        .collect::<Result<Vec<_>, _>>()
        .map(|mut all| all.pop().unwrap())
        .map_err(|e| e.to_string())
}

/// A session that waits for the reply to `line`, and the request as JSON.
fn waiting_at(order: ByteOrder, line: &str) -> (Session, Value) {
    let mut session = session(order, line).unwrap();
    let mut caller = HomeCaller::new(Home::in_memory()).byte_order(order);
    for _ in 0..3 {
        assert!(session.step(&mut caller).unwrap().unwrap().passed());
    }
    let request = serde_json::to_value(session.next_request().unwrap()).unwrap();
    (session, request)
}

fn reply(json: Value) -> Reply {
    serde_json::from_value(json).unwrap()
}

#[test]
fn every_kind_of_expectation_can_fail() {
    for (line, mismatch) in [
        ("DBGET PARTS 2", "condition: expected 0, got 11"),
        ("DBGET PARTS 1 => 17", "condition: expected 17, got 0"),
        ("DBGET PARTS 2 => s2=untouched", "condition: expected 0, got 11"),
        ("DBGET PARTS 1 => record=4", "record: expected 4, got 5"),
        ("DBGET PARTS 1 => any count=2..9", "count: expected 2..9, got 1"),
        ("DBGET PARTS 1 => length=untouched", "length: expected untouched, got 7"),
        ("DBGET PARTS 2 => 11 s3=0", "s3: expected 0, got untouched"),
        ("DBGET PARTS 2 => 11 access=1", "access: expected 1, got 3"),
        ("DBGET PARTS 2 => 11 intrinsic=404", "intrinsic: expected 404, got 405"),
        ("DBGET PARTS 2 => status=[10 - - - ? ? ? ? ? ?]", "s1: expected 10, got 11"),
        ("DBGET PARTS 1 => status=[0 7 5 ? 0 1 0 0 0 0]", "s3: expected 5, got 0"),
        (r#"DBGET PARTS 1 => NAME="Nut""#, r#"NAME: expected "Nut", got "Bolt""#),
        ("DBGET PARTS 1 => COST=+12", "COST: expected 12, got 12u"),
        ("DBGET PARTS 1 => bins=[1 256]", "BINS: expected [1 256], got [1 2]"),
        ("DBGET PARTS 1 NAME; => PART=5", "PART: expected 5, got no such item in the buffer"),
        ("DBGET PARTS 1 BINS; => buffer=1", "buffer: expected (1), got (1 2)"),
        ("DBGET PARTS 1 BINS; => buffer=untouched", "buffer: expected (), got (1 2)"),
        ("DBGET PARTS 1 BINS; => hw2=(2 0)", "hw2: expected (2 0), got (2)"),
    ] {
        let step = last_step(line).unwrap();
        assert_eq!(step.mismatches.len(), 1, "{step}");
        assert!(step.to_string().ends_with(&format!("\nt:10: {mismatch}")), "{step}");
    }
    for check in [r#"text="END""#, r#"contains="CHAIN""#] {
        assert!(!last_step(&format!("DBGET PARTS 2 => 11\nDBERROR => {check}")).unwrap().passed());
    }
}

#[test]
fn a_result_reads_as_an_expectation_that_it_meets() {
    let put = "DBPUT PARTS @; 6 x'41002222' x'2020' [-1]\nDBGET PARTS 1";
    let shown = last_step(put).unwrap().to_string();
    let result = "=> 0 length=7 record=6 count=1 backward=0 forward=0\n       \
                  PART=6 NAME=x'41002222' COST=x'2020' BINS=[-1 0]";
    assert_eq!(shown, format!("DBGET PARTS 1\n    {result}"));
    assert!(last_step(&format!("{put} {}", result.replace('\n', ""))).unwrap().passed());
}

#[test]
fn a_result_does_not_show_a_password() {
    let step = last_step("b: DBOPEN SHOP \"Secret;\" 5  => -1").unwrap();
    assert_eq!(step.source, "b: DBOPEN SHOP ******** 5 => -1");
}

#[test]
fn a_fault_in_a_script_names_its_line_and_its_cause() {
    for (lines, error) in [
        ("DBFETCH PARTS", "t:10: DBFETCH is not an intrinsic"),
        ("\n# note\nDBGET PARTS", "t:12: write DBGET SET MODE [LIST [ARGUMENT]]"),
        ("DBGET PARTS 7", "t:10: DBGET mode 7 takes a list and then an argument"),
        ("DBGET 1 2", "t:10: write #1 for a set or item number"),
        ("DBGET PARTS 99999", "t:10: 99999 is not a mode"),
        ("DBGET PARTS 1 =>", "t:10: a condition or a name=value must follow =>"),
        ("DBGET PARTS 1 => status=[0]", "t:10: status= takes ten elements"),
        ("DBDELETE PARTS => recrod=5", "t:10: DBDELETE gives no result called RECROD"),
        ("DBPUT PARTS PART=1 NAME=\"Nut", "t:10: a closing \" is missing"),
        ("DBPUT PARTS PART=1 NAME=\"Rivet\"", "t:10: NAME: the text takes 5 bytes"),
        ("DBPUT PARTS PART=1 COST=1000", "t:10: COST: 1000 does not fit P4"),
        ("DBPUT PARTS PART=x'01'", "t:10: PART: I2 takes 4 bytes, not 1"),
        ("DBPUT PARTS PART= 1", "t:10: a value must follow PART="),
        ("DBPUT PARTS @; 1", "t:10: the list has 4 items, but 1 values"),
        ("DBPUT PARTS PART=1 BINS=1", "t:10: BINS: 2I1 takes its sub-items in [ ]"),
        ("DBLOCK [PARTS PART 1] 5", "t:10: [PARTS PART 1] is not [@]"),
        ("DBOPEN SHOP ; 5", "t:10: db is still open"),
        ("other: DBGET PARTS 1", "t:10: no DBOPEN named other has succeeded"),
        ("DBXBEGIN 3", "t:10: this mode takes a base ID list"),
        ("create NONE", "t:10: no schema above begins DATABASE NONE"),
        ("create SHOP", "t:10: SHOP has been created already"),
        ("create SHOP as B grow=maybe", "t:10: grow takes true or false"),
        ("requires magic", "t:10: magic is not one of single-writer"),
        ("schema\nBEGIN DATABASE B;", "t:10: this schema has no line that ends in END."),
        ("schema\nBEGIN DATABASE B; PASSWORDS:\nITEMS: A, X3;\nEND.", "t:12: ITEM LENGTH NOT"),
        ("repeat $i 1..2\nDBGET PARTS 1", "t:10: this repeat has no end"),
        ("repeat $i 1..2\nDBGET PARTS 1\nDBGET $i\nend", "t:12: write DBGET"),
        ("DBGET PARTS 1\0", "t:10: the line is not plain text"),
        // The limits.
        ("repeat $i 1..2000000000\nend", "t:10: a script may have 200000 lines"),
        (&"repeat $i 1..1\n".repeat(5), "t:14: repeats nest 4 deep at most"),
        (&format!("DBMEMO {}", "(".repeat(9999)), "t:10: terms may be nested 8 deep"),
        ("DBMEMO 9999*9999*9999*0", "t:10: a parameter may have 65536 bytes"),
        (&"#".repeat(40_000), "t:10: a line may have 32768 bytes"),
    ] {
        let found = last_step(lines).expect_err(error);
        assert!(found.starts_with(error), "{found}");
    }
}

#[test]
fn parameters_are_laid_out_as_hp_has_them_in_either_order() {
    let descriptor = "5041525453 3B20202020202020202020 50415254 3B2020202020202020202020 3E3D";
    for (line, parameter, big, little) in [
        ("DBGET #1 4 #2,#1 258", "dset", "0001", "0100"),
        ("DBGET #1 4 #2,#1 258", "list", "0002 0002 0001", "0200 0200 0100"),
        ("DBGET #1 4 #2,#1 258", "argument", "00000102", "02010000"),
        ("DBPUT PARTS BINS=[1 2] COST=-3", "buffer", "0001 0002 003D", "0100 0200 003D"),
        ("DBPUT PARTS PART=x'01020304'", "buffer", "01020304", "04030201"),
        ("DBGET parts 1 name", "list", "4E414D453B", "4E414D453B"),
        ("DBFIND PARTS 88 PART \"1=1\"", "argument", "313D3100", "313D3100"),
        (
            "DBFIND PARTS 4 PART [] 1 2",
            "argument",
            "5B5D 0000 0004 0004 00000001 00000002",
            "5B5D 0000 0400 0400 01000000 02000000",
        ),
        (
            "DBLOCK [PARTS PART >= 3] 5",
            "qualifier",
            &format!("0001 0014 {descriptor} 00000003"),
            &format!("0100 1400 {descriptor} 03000000"),
        ),
    ] {
        for (order, bytes) in [(ByteOrder::Big, big), (ByteOrder::Little, little)] {
            assert_eq!(waiting_at(order, line).1[parameter], bytes.replace(' ', ""), "{line}");
        }
    }
}

#[test]
fn a_reply_may_hold_the_status_as_bytes_or_as_elements() {
    let line = "DBGET PARTS 1 PART; => record=65538 count=1 PART=5";
    let bytes = json!("0000 0200 02000100 01000000 00000000 00000000".replace(' ', ""));
    for status in [bytes, json!([0, 2, 1, 2, 0, 1, 0, 0, 0, 0])] {
        let (mut session, _) = waiting_at(ByteOrder::Little, line);
        let step = session.answer(&reply(json!({"status": status, "buffer": "05000000"}))).unwrap();
        assert!(step.passed(), "{step}");
    }
    let (mut session, _) = waiting_at(ByteOrder::Big, line);
    assert!(session.answer(&reply(json!({"status": "00"}))).is_err());
    assert!(session.answer(&Reply::default()).unwrap_err().cause.contains("no request"));
}

#[test]
fn a_call_that_writes_more_than_it_reports_fails() {
    for (line, status) in [
        ("DBGET PARTS 1 COST;", json!([0, 1, 0, 5, 0, 1, 0, 0, 0, 0])),
        ("DBGET PARTS 2 => 11", json!([11, null, null, null, 0, 12693, 0, 0, 2, 0])),
    ] {
        let (mut session, _) = waiting_at(ByteOrder::Big, line);
        let step = session.answer(&reply(json!({"status": status, "buffer": "012F0000"}))).unwrap();
        assert_eq!(step.mismatches[0].what, "the rest of the buffer");
    }
}

/// Knows no catalog, as a caller of the C library does not, and notes what it is asked to purge.
struct Foreign(HomeCaller, Vec<String>);

impl Caller for Foreign {
    fn perform(&mut self, request: &Request) -> Reply {
        if let Request::Purge { name } = request {
            self.1.push(name.clone());
        }
        let mut json = serde_json::to_value(self.0.perform(request)).unwrap();
        json["catalog"] = Value::Null;
        reply(json)
    }
}

#[test]
fn a_caller_needs_no_catalog_for_the_databases_that_a_script_creates() {
    let lines = r#"create SHOP as B charset=latin1
        b: DBOPEN B ; 3
        b: DBPUT PARTS PART=1 NAME="é"
        b: DBGET PARTS 1 => NAME=x'E9202020'
        b: DBGET PARTS 2 => 11
        DBEXPLAIN => contains="OF {B}\n""#;
    let mut session = session(ByteOrder::Big, lines).unwrap().with_scratch_names(35);
    let mut caller = Foreign(HomeCaller::new(Home::in_memory()), Vec::new());
    while let Some(step) = session.step(&mut caller).unwrap() {
        assert!(step.passed(), "{step}");
    }
    session.clean_up(&mut caller).unwrap();
    assert_eq!(caller.1, ["Z00010", "Z00011"]);
}

#[test]
fn a_console_takes_a_line_at_a_time_and_outlives_its_errors() {
    let mut session = Session::default().lenient();
    let mut caller = HomeCaller::new(Home::in_memory());
    let mut enter = |line: &str| {
        session.feed(line).map_err(|error| error.line)?;
        let step = session.step(&mut caller).map_err(|error| error.line)?;
        assert!(step.as_ref().is_none_or(Step::passed));
        Ok::<_, usize>((session.wants_more(), step.and_then(|step| step.condition())))
    };
    let waits: Vec<_> = SHOP.lines().map(|line| enter(line).unwrap().0).collect();
    assert_eq!(waits, [true, true, true, true, true, false, false, false, false]);
    assert_eq!(enter("DBGET ("), Err(10));
    assert_eq!(enter("DBPUT PARTS PART=BIG"), Err(11));
    assert_eq!(enter("DBGET PARTS 2"), Ok((false, Some(11))));
}

#[test]
fn later_lines_run_while_a_request_is_set_aside() {
    let (mut session, _) = waiting_at(ByteOrder::Big, "DBLOCK 1 => locks=1\nDBUNLOCK");
    let lock = session.set_aside().unwrap();
    let status = |intrinsic: i16| reply(json!({"status": [0, 1, 0, 0, 0, intrinsic, 0, 0, 1, 0]}));
    session.next_request().unwrap();
    assert_eq!(session.answer(&status(410)).unwrap().line, 11);
    let granted = session.answer_to(lock, &status(409)).unwrap();
    assert_eq!((granted.line, granted.passed()), (10, true));
}

#[test]
fn any_line_end_ends_a_comment() {
    for end in ["\n", "\r\n", "\r"] {
        let text = format!("\u{FEFF}# note{end}{end}DBGET{end}\u{1A}");
        assert_eq!(Script::parse("t", &text).unwrap_err().line, 3);
    }
}

/// On a little-endian host, many numbers start with the byte of a letter or of `@`, `*` or `;`.
#[test]
fn no_legal_number_is_taken_for_text_in_either_order() {
    let lines = |numbers: RangeInclusive<i32>, line: &dyn Fn(i32) -> String| -> String {
        numbers.map(|number| line(number) + "\n").collect()
    };
    // Set 1 has the first 255 items, and each of the others has four more.
    let others = |set: i32| {
        let first = 1201 - 4 * (set - 1);
        format!("N: S{set}, D; E: V{first}, V{}, V{}, V{}; C: 1;", first + 1, first + 2, first + 3)
    };
    let list =
        |count: i32| (1..=count).map(|item| format!("#{item}")).collect::<Vec<_>>().join(",");
    let text = [
        "schema\nBEGIN DATABASE VAST; PASSWORDS: ITEMS:\n".into(),
        lines(1..=1200, &|item| format!("V{item}, I;")),
        "SETS: N: S1, D; E: V1\n".into(),
        lines(2..=255, &|item| format!(", V{item}")),
        "; C: 1;\n".into(),
        lines(2..=240, &others),
        "END.\ncreate VAST oldinfolimits=on\nDBOPEN VAST ; 3\nDBPUT S1 ;\n".into(),
        "DBINFO 103 => -270\nDBINFO 203 => -270\nDBCONTROL 20\n".into(),
        "DBINFO 103 => length=1201\nDBINFO 203 => length=241\n".into(),
        lines(1..=240, &|set| format!("DBINFO #{set} 202 => hw1=X16:\"S{set}\"")),
        lines(1..=1200, &|item| format!("DBINFO #{item} 101 => buffer=-{item}")),
        lines(1..=255, &|count| format!("DBGET S1 1 {} => length={count}", list(count))),
    ];
    let script = Script::parse("t", &text.concat()).unwrap();
    for order in [ByteOrder::Big, ByteOrder::Little] {
        let mut session = Session::new(order);
        let mut caller = HomeCaller::new(Home::in_memory()).byte_order(order);
        session.load(script.clone());
        let steps = std::iter::from_fn(|| session.step(&mut caller).unwrap());
        assert_eq!(steps.inspect(|step| assert!(step.passed(), "{step}")).count(), 1703);
    }
}

#[test]
fn the_example_in_the_manual_passes() {
    let example = include_str!("../../../docs/scripts.md").split("```").nth(1).unwrap();
    let mut session = Session::default();
    let mut caller = HomeCaller::new(Home::in_memory());
    session.load(Script::parse("scripts.md", example).unwrap());
    let steps: Vec<_> = std::iter::from_fn(|| session.step(&mut caller).unwrap()).collect();
    assert_eq!(steps.iter().map(Step::passed).collect::<Vec<_>>(), [true; 8]);
}

const STARTS: &str = "DBOPEN DBCLOSE DBFIND DBGET DBPUT DBUPDATE DBDELETE DBINFO DBLOCK DBUNLOCK \
                      DBMEMO DBXBEGIN DBERROR bases create repeat";
const PIECES: &str = r#"PARTS PARTS PARTS PART NAME BINS #1 #-1 #1,#9 1 1 4 5 7 78 88 -1 99999 @; *; ; @
                        = >= [] [ ] ( ) () " "" "é" x' x'00' => PART= PART=1 BINS=[] I2: P3:1 X255:A
                        0*0 9* hw9= status= buffer= room=0 id= é \ $i"#;

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn no_line_panics(lines in prop::collection::vec((any::<usize>(), prop::collection::vec(any::<usize>(), 0..7)), 200)) {
        let pick = |all: &'static str, at: usize| all.split_whitespace().cycle().nth(at % 997).unwrap();
        let mut session = session(ByteOrder::Big, "").unwrap();
        let mut caller = HomeCaller::new(Home::in_memory());
        for (start, pieces) in lines {
            let pieces = pieces.iter().flat_map(|&at| [if at % 8 == 0 { "" } else { " " }, pick(PIECES, at)]);
            let _ = session.feed(&format!("{} {}", pick(STARTS, start), pieces.collect::<String>()));
            while let Some(result) = session.step(&mut caller).transpose() {
                prop_assert!(!result.map_or_else(|e| e.cause, |step| step.to_string()).is_empty());
            }
        }
        prop_assert_eq!(session.clean_up(&mut caller), Ok(()));
    }
}
