//! Sweeps and their store, through the library.

use flawlab::{Case, ErrorKind, Progress, Result, Shard, Store, Sweep, Table, Value};
use std::sync::atomic::{AtomicUsize, Ordering};

fn sweep() -> Sweep {
    Sweep::new([("n", (1..=3).map(Value::Int).collect()), ("name", vec!["a".into(), "b".into()])]).unwrap()
}

#[test]
fn a_store_spares_the_cases_whose_inputs_and_files_are_the_same() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("factor.csv");
    let progress = Progress::default();
    let computed = AtomicUsize::new(0);
    let compute = |case: &Case| {
        computed.fetch_add(1, Ordering::Relaxed);
        let mut factor = 1.0;
        if *case.value("name")? == "b".into() {
            case.depends_on(&file);
            factor = Table::read(&file)?.numbers("factor")?[0];
        }
        Ok(vec![("product", Value::Real(factor * case.number("n")?))])
    };
    let run = |identity: &str| -> Result<_> {
        let table = sweep().run(compute, Some(&Store::open(&folder, &[identity])?), &progress)?;
        Ok((table.numbers("product")?, computed.swap(0, Ordering::Relaxed)))
    };

    std::fs::write(&file, "factor\n10\n").unwrap();
    let store = Store::open(&folder, &["first"])?;
    sweep().run_shard(Shard::new(2, 3)?, compute, &store, &progress)?;
    assert_eq!(computed.swap(0, Ordering::Relaxed), 2);
    assert!(!sweep().is_stored(&store, &progress));
    assert_eq!(run("first")?, (vec![1.0, 10.0, 2.0, 20.0, 3.0, 30.0], 4));
    assert!(sweep().is_stored(&store, &progress));
    assert_eq!(run("second")?.1, 6);

    // A program may keep its store open while the file changes.
    std::fs::write(&file, "factor\n5\n").unwrap();
    let table = sweep().run(compute, Some(&store), &progress)?;
    assert_eq!(table.numbers("product")?, [1.0, 5.0, 2.0, 10.0, 3.0, 15.0]);
    assert_eq!(computed.load(Ordering::Relaxed), 3);
    Ok(())
}

#[test]
fn a_case_that_fails_stops_no_other() -> Result<()> {
    let compute = |case: &Case| {
        let name = if case.number("n")? == 2.0 { "nn" } else { "n" };
        Ok(vec![("copy", case.value(name)?.clone())])
    };
    let table = sweep().run(compute, None, &Progress::default())?;
    assert_eq!(table.row(2).unwrap(), [Value::Int(2), "a".into(), Value::Empty, "unknown parameter `nn`".into()]);
    assert_eq!(table.row(5).unwrap(), [Value::Int(3), "b".into(), Value::Int(3), Value::Empty]);
    Ok(())
}

#[test]
fn impossible_sweeps_and_shards_are_refused() {
    let twice = Sweep::new([("n", vec![Value::Int(1)]), ("n", vec![Value::Int(2)])]);
    for error in [twice.err(), Sweep::new([("n", Vec::new())]).err(), Shard::new(0, 2).err(), Shard::new(3, 2).err()] {
        assert_eq!(error.map(|error| error.kind()), Some(ErrorKind::Input));
    }
}
