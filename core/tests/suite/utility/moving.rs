//! A database that has been moved cannot be told from the one that it was.

use openturbo_core::schema::Schema;
use openturbo_core::utility::Progress;
use openturbo_core::value::ByteOrder;
use openturbo_core::{CreateOptions, Database, ErrorKind, OpenOptions, Settings};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::{
    AtEachTask, NewPlace, Place, chain, interrupt, on_each_store, put, sell, serial, word,
};
use crate::random_calls::{Call, Caller};
use crate::random_schema::schema_text;
use crate::sql_file::seeded;
use crate::stores::Dice;

on_each_store!(
    random_databases_answer_alike_after_each_move,
    a_copy_is_of_one_moment_while_a_program_writes,
    an_interrupted_copy_cannot_be_opened_and_can_be_made_again,
    a_long_delete_chain_keeps_its_order
);

/// Random calls, and then a serial read of everything.
fn exercise(opens: &[Database], seed: u64, steps: usize) {
    let catalog = opens[0].catalog();
    let make = |call: &Call| {
        let (status, array, buffer) = call.make(&opens[0]);
        for (at, other) in opens.iter().enumerate().skip(1) {
            let (found, other_array, other_buffer) = call.make(other);
            assert_eq!(
                (array, &buffer),
                (other_array, &other_buffer),
                "{at} {call:?} {status} {found}"
            );
        }
        status
    };
    let mut caller = Caller { catalog, order: ByteOrder::Big, dice: Dice(seed) };
    let calls = (0..steps).flat_map(|_| caller.calls());
    calls.filter(|call| !matches!(call, Call::Bracket(..))).for_each(|call| _ = make(&call));
    for set in &catalog.sets {
        let name = || format!("{};", set.name).into_bytes();
        let _ = make(&Call::Info { qualifier: name(), mode: 208 });
        let _ = make(&Call::Close { set: name(), mode: 3 });
        while make(&Call::Get { set: name(), mode: 2, list: "@;".into(), argument: vec![] }).is_ok()
        {
        }
    }
}

fn random_databases_answer_alike_after_each_move(new_place: NewPlace<'_>) {
    let cases = if new_place().url.contains('@') { 2 } else { 6 };
    let mut runner = TestRunner::new(seeded(cases));
    for seed in 0..u64::from(runner.config().cases) {
        let schema =
            Schema::parse(&schema_text().new_tree(&mut runner).unwrap().current()).unwrap();
        let mut settings = Settings::default();
        settings.grow = Some(seed % 3 == 1);
        let (model, first, second, last) =
            (Place::memory(), new_place(), new_place(), Place::sqlite());
        model.create(&schema, CreateOptions::default().settings(settings).flag("ciupdate", "on"));
        exercise(&[model.open(3)], seed, 150);

        model.home.copy(&model.name, &first.destination(), &mut ()).unwrap();
        exercise(&[model.open(3), first.open(3)], seed + 100, 80);
        first.is_sound();

        let mut backup = Vec::new();
        first.home.backup(&first.name, &mut backup, &mut ()).unwrap();
        for place in [&second, &last] {
            place.home.restore(&mut &backup[..], &place.destination(), &mut ()).unwrap();
        }
        let (same, agrees) = (Settings::default(), &mut |_: &_| true);
        second.home.restructure(&second.name, &schema, &same, agrees, &mut ()).unwrap();
        exercise(&[model.open(3), second.open(3), last.open(3)], seed + 200, 80);
        [model, second, last].iter().for_each(Place::is_sound);
    }
}

fn a_copy_is_of_one_moment_while_a_program_writes(new_place: NewPlace<'_>) {
    let (source, target) = (new_place().with_shop(), Place::sqlite());
    let (db, mut day) = (source.open(3), 20);
    let before = ["DAYS", "SALES"].map(|set| serial(&db, set));
    let mut writes = AtEachTask(|task: &str| {
        if task.ends_with(" SALES") {
            day += 1;
            sell(&db, 1, day, 0);
        }
    });
    source.home.copy(&source.name, &target.destination(), &mut writes).unwrap();
    assert_eq!(source.home.verify(&source.name, &mut writes).unwrap().damage, []);

    assert!(serial(&db, "SALES").len() > before[1].len());
    let copy = target.open(3);
    assert_eq!(["DAYS", "SALES"].map(|set| serial(&copy, set)), before);
    assert_eq!(chain(&copy, "CUST", &word(1)), [3, 6, 1]);
}

fn an_interrupted_copy_cannot_be_opened_and_can_be_made_again(new_place: NewPlace<'_>) {
    let (source, target) = (Place::memory().with_shop(), new_place());
    let copy = |progress: &mut dyn Progress| {
        source.home.copy(&source.name, &target.destination(), progress)
    };
    for last in ["Copying SALES", "Comparing SALES"] {
        assert!(interrupt(|task| task == last, |progress| drop(copy(progress))));
        let refusal =
            target.home.dbopen(&target.name, ";", 5, &OpenOptions::default()).unwrap_err();
        assert!(refusal.to_string().contains("unfinished"), "{refusal}");
    }
    assert_eq!(copy(&mut ()).unwrap().entries, 4 + 3 + 5);
    assert_eq!(copy(&mut ()).unwrap_err().kind(), ErrorKind::Exists);

    let clerk = target.home.dbopen(&target.name, "Clerk;", 5, &OpenOptions::default()).unwrap();
    assert_eq!(clerk.0.user_class().get(), 10);
}

fn a_long_delete_chain_keeps_its_order(new_place: NewPlace<'_>) {
    let (source, target, back) = (Place::memory(), new_place(), Place::memory());
    let pile = "BEGIN DATABASE PILE; ITEMS: N, I2; SETS: NAME: PILE, DETAIL; ENTRY: N; CAPACITY: 5000; END.";
    source.create(&super::schema(pile), CreateOptions::default());
    let db = source.open(3);
    (0..4200).for_each(|number| _ = put(&db, "PILE", &word(number)));
    let deleted: Vec<i32> = (1..4200).map(|at| at * 11 % 4200).collect();
    for &record in &deleted {
        db.dbget("PILE;", 4, "@;", &mut Vec::new(), word(record)).ok().unwrap();
        db.dbdelete("PILE;", 1).ok().unwrap();
    }
    source.home.copy(&source.name, &target.destination(), &mut ()).unwrap();
    target.home.copy(&target.name, &back.destination(), &mut ()).unwrap();

    let db = back.open(3);
    assert!(deleted.iter().rev().all(|&record| put(&db, "PILE", &word(0)) == record));
    assert_eq!(put(&db, "PILE", &word(0)), 4201);
}
