//! The switches agree with what runs.

use crate::limited::run;
use crate::queries::QUESTIONS;
use hpp_engine::{Technique, Tuning};

const MOST_WORK: u64 = 1 << 27;

#[test]
fn each_technique_runs_when_it_is_on_and_not_when_it_is_off() {
    let runs: Vec<_> =
        QUESTIONS.iter().map(|&each| (each, run(each, Tuning::DEFAULT, MOST_WORK))).collect();
    for &(name, technique) in Technique::NAMED {
        let mut users: Vec<_> =
            runs.iter().filter(|(_, with)| with.techniques.contains(&technique)).collect();
        assert!(!users.is_empty(), "no query reaches {name}");
        users.sort_by_key(|(_, with)| with.work.unwrap_or(MOST_WORK));
        for (question, with) in users.into_iter().take(3) {
            // Up to where the technique began, both runs take the same steps.
            let work = with.work.unwrap_or(MOST_WORK);
            let without = run(*question, Tuning::DEFAULT.without(technique), work);
            assert!(!without.techniques.contains(&technique), "{name} ran on {}", question.name());
        }
    }
}
