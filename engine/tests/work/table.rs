//! Work is the same on every run, so it shows a slowdown that the noise in times would hide.

use crate::limited::run;
use crate::queries::QUESTIONS;
use hpp_engine::Tuning;

const TABLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/work/table.txt");
/// A query that takes more is too slow for this test.
const MOST_WORK: u64 = 1 << 29;

#[test]
fn no_query_grows_by_half_or_halves() {
    let measured = QUESTIONS.iter().map(|&question| {
        let work = run(question, Tuning::DEFAULT, MOST_WORK).work;
        (work.unwrap_or(MOST_WORK), question.name())
    });
    let measured: Vec<_> = measured.collect();
    if std::env::var_os("HPP_WRITE_WORK").is_some() {
        let lines = measured.iter().map(|(work, name)| format!("{work:>10} {name}\n"));
        std::fs::write(TABLE, lines.collect::<String>()).unwrap();
    }
    let table = std::fs::read_to_string(TABLE).unwrap();
    let rows: Vec<_> = table.lines().map(|line| line.trim().split_once(' ').unwrap()).collect();
    assert!(
        rows.iter().map(|row| row.1).eq(measured.iter().map(|row| &row.1)),
        "the queries have changed: run `make work-table`"
    );
    let mut changes = String::new();
    for ((work, name), (before, _)) in measured.iter().zip(rows) {
        let before: u64 = before.parse().unwrap();
        // A gain that the table lacked could be lost again unseen.
        if 2 * work >= 3 * before || 2 * work <= before || *work >= MOST_WORK {
            changes += &format!("{name}: {before} before, {work} now\n");
        }
    }
    assert!(changes.is_empty(), "{changes}If that is meant, run `make work-table`.");
}
