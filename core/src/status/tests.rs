use super::Intrinsic::{Delete, Find, Get, Info, Lock, Open, Put, Update};
use super::*;
use crate::param::Name;

const ORDERS: [ByteOrder; 2] = [ByteOrder::Big, ByteOrder::Little];

fn call(intrinsic: Intrinsic, mode: i16) -> Call {
    Call { intrinsic, mode, access_mode: 8, base: Some("FLEET".into()), subject: None }
}

fn status(code: i16, intrinsic: Intrinsic, mode: i16) -> Status {
    Status::of_call(Condition::from_code(code), call(intrinsic, mode))
}

fn array(halfwords: [i16; 10]) -> Status {
    let bytes = halfwords.map(i16::to_be_bytes);
    Status::from_bytes(bytes.as_flattened().try_into().unwrap(), ByteOrder::Big)
}

fn written(status: &Status, order: ByteOrder) -> [u8; 20] {
    let mut bytes = [0; 20];
    status.write_to(&mut bytes, order);
    bytes
}

#[test]
fn the_texts_known_from_hp_are_exact() {
    for (status, text) in [
        (status(-1, Open, 1).with(2, 0).with(3, 91), "DATABASE OPEN EXCLUSIVELY"),
        (status(-11, Open, 1), "BAD DATABASE NAME OR PRECEDING BLANKS MISSING"),
        (status(-12, Put, 1), "DBPUT CALLED WITHOUT COVERING LOCK IN EFFECT"),
        (status(-12, Delete, 1), "DBDELETE CALLED WITHOUT COVERING LOCK IN EFFECT"),
        (status(17, Find, 1), "THERE IS NO CHAIN FOR THE SPECIFIED SEARCH ITEM VALUE"),
    ] {
        assert_eq!(status.message(), text);
        let (buffer, length) = status.dberror();
        assert_eq!((&buffer[..], length), (format!("{text:72}").as_bytes(), text.len() as i16));
    }
}

#[test]
fn the_call_and_the_other_elements_pick_the_message() {
    for (status, words) in [
        (status(17, Get, 7), "KEY VALUE"),
        (status(17, Get, 4), "SELECTED RECORD"),
        (status(17, Update, 7), "NO CURRENT RECORD"),
        (status(20, Lock, 2).with(3, 1), "SETS OR ENTRIES"),
        (status(20, Lock, 2).with(3, 0), "DATABASE CURRENTLY"),
        (status(41, Update, 1), "CRITICAL ITEM"),
        (status(41, Update, 1).with(3, 312), "AUTOMATIC MASTER FOR PATH 12"),
        (status(103, Put, 1), "(MASTER ENTRY) FOR PATH 3"),
        (status(-1, Open, 8).with(3, 90), "MORE THAN READ"),
        (status(-1, Open, 3).with(3, 90), "IN USE"),
        (status(-1, Get, 1).with(2, 4).with(3, 91), "ERROR 91 RETURNED BY FOPEN ON DATA SET # 4"),
        (status(-9, Open, 1).with(2, 5).with(3, 7), "DBUX: MPE ERROR 7"),
        (status(-14, Put, 1), "DBPUT NOT ALLOWED IN ACCESS MODE 8"),
        (status(-21, Info, 102), "DATA ITEM"),
        (status(-21, Info, 202), "DATA SET"),
        (status(-31, Lock, 9), "DBLOCK MODE: 9"),
        (status(-32, Open, 2).with(2, 8).with(3, 64), "%10, GRANTED: %100"),
    ] {
        assert!(status.message().contains(words), "{status}");
    }
}

#[test]
fn every_message_is_filled_in() {
    for code in (-1100..500).chain(-7100..-7000).chain([i16::MIN, i16::MAX]) {
        let bare = array([code, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
        for status in [bare, status(code, Get, 7), status(code, Update, 1).with(3, 101)] {
            assert!(status.message().is_ascii() && !status.message().contains('{'), "{status}");
        }
    }
}

#[test]
fn every_condition_has_a_message_and_a_row_in_the_manual() {
    let manual = include_str!("../../../docs/status.md");
    for condition in Condition::FIXED {
        let code = condition.code();
        assert!(status(code, Get, 1).template().is_some(), "add {code} to texts.rs");
        assert!(manual.contains(&format!("\n| {code} |")), "add {code} to docs/status.md");
    }
}

#[test]
fn dbexplain_names_the_call() {
    let subject = Some(Reference::Name(Name::new(b"SERVICES")));
    let uncovered = Status::of_call(Condition::NoCoveringLock, Call { subject, ..call(Put, 1) });
    let lines = "\nTURBOIMAGE ERROR: RETURN STATUS=-12\nDBPUT, MODE 1, ON SERVICES OF FLEET\n\
        DBPUT CALLED WITHOUT COVERING LOCK IN EFFECT\n\n";
    assert_eq!(uncovered.explain(), lines);

    let subject = Some(Reference::Number(3));
    let end = Status::of_call(Condition::EndOfChain, Call { subject, ..call(Get, 5) });
    let lines =
        "\nTURBOIMAGE RESULT: RETURN STATUS=15\nDBGET, MODE 5, ON #3 OF FLEET\nEND OF CHAIN\n\n";
    assert_eq!(end.explain(), lines);
    assert_eq!(end.to_string(), "DBGET, MODE 5, ON #3 OF FLEET: END OF CHAIN (condition 15)");
}

#[test]
fn our_own_codes_give_their_cause_even_in_dberror() {
    let cause = format!("disk é\u{1b}full\r\n  {}", "x".repeat(80));
    let failed = Status::refusal(Put, 1, Condition::StorageFailure, &cause);
    assert_eq!(failed.message(), format!("STORAGE FAILURE: disk é full {}", "x".repeat(80)));
    let (buffer, length) = failed.dberror();
    assert_eq!(buffer, format!("{:x<72}", "STORAGE FAILURE: disk ? full ").as_bytes());
    assert_eq!(length, 72);
    let ending = format!("\nSTORAGE FAILURE\ndisk é full\n{}\n\n", "x".repeat(80));
    assert!(failed.explain().ends_with(&ending));
}

#[test]
fn hps_codes_keep_their_cause_out_of_dberror() {
    let missing = Failure::cannot_open(52).because("tried FLEET.db").into_status(call(Open, 1));
    assert_eq!(missing.message(), "NO SUCH DATABASE");
    assert!(missing.explain().ends_with("ON FLEET\nNO SUCH DATABASE\ntried FLEET.db\n\n"));
    assert!(missing.to_string().ends_with("NO SUCH DATABASE (condition -1): tried FLEET.db"));
}

#[test]
fn a_doubtful_array_is_dumped() {
    let lines = "\nTURBOIMAGE RESULT: RETURN STATUS=5349\nTURBOIMAGE CALL INFORMATION NOT AVAILABLE\n\
        UNRECOGNIZED RETURN STATUS: 5349\nHEX DUMP OF STATUS ARRAY FOLLOWS\n\
        14E5 FFFF 0000 0000 0000 0000 0000 0000 0000 000A\n\n";
    assert_eq!(array([5349, -1, 0, 0, 0, 0, 0, 0, 0, 10]).explain(), lines);
    assert!(status(9, Get, 1).explain().contains("HEX DUMP"));
    let no_names = array([15, 0, 0, 0, 0, 20885, 0, 0, 5, 0]).explain();
    assert!(no_names.contains("\nDBGET, MODE 5\nEND OF CHAIN\nHEX DUMP"));
    let access_mode_9 = array([15, 0, 0, 0, 0, 0x9195_u16 as i16, 0, 0, 5, 0]).explain();
    assert!(access_mode_9.contains("NOT AVAILABLE\nEND OF CHAIN\nHEX DUMP"));
}

#[test]
fn an_array_gives_the_same_message_in_either_byte_order() {
    let statuses = [status(-14, Put, 1), status(20, Lock, 2).with(3, 1), status(0, Info, 202)];
    for order in ORDERS {
        for status in &statuses {
            let again = Status::from_bytes(written(status, order), order);
            assert_eq!(
                (again.halfwords(), again.message()),
                (status.halfwords(), status.message())
            );
            assert!(again.call.is_some());
        }
    }
}

#[test]
fn record_numbers_are_not_taken_for_a_call() {
    for order in ORDERS {
        for (count, backward, forward) in [(402, 0, 0), (4498, 7, 65536), (4501, 0, 65536)] {
            let entry = Status::of_entry(9, Pointers { record: 70_000, count, backward, forward });
            assert_eq!(Status::from_bytes(written(&entry, order), order), entry);
            assert!(
                entry.explain().ends_with("NOT AVAILABLE\nSUCCESSFUL EXECUTION - NO ERROR\n\n")
            );
        }
    }
}

#[test]
fn a_status_knows_its_array_by_the_elements_that_it_wrote() {
    let end = status(15, Get, 5);
    let mut bytes = [0x55; 20];
    end.write_to(&mut bytes, ByteOrder::Big);
    assert!(end.is_in(&bytes, ByteOrder::Big));
    assert!(!end.is_in(&bytes, ByteOrder::Little));
    assert!(!status(15, Get, 6).is_in(&bytes, ByteOrder::Big));
}
