//! Rules that only these tests know. They read a column of their own, and depend on which way round
//! a route is read and on where a cycle begins.

use crate::any_length::ALWAYS_RANKED;
use crate::case::{Case, Values};
use crate::enters::Enters;
use crate::oracle::Oracle;
use crate::properties::tunings;
use crate::support::{PLENTY, seeds};
use hpp_engine::runtime::Quiet;
use hpp_engine::{
    Aggregate, Algorithm, Control, Key, Per, Query, Relaxation, Request, Resource, Result, Rule,
    Step, Steps, Technique, Tuning, UNLIMITED,
};
use std::collections::BTreeSet;

/// Of a row's own column, and of the node that it is left by.
fn level(extra: Key, tail: Key) -> i32 {
    ((extra + tail) % 5) as i32
}

fn level_of(step: Step) -> i32 {
    level(step.extra(), step.ends()[0])
}

/// Levels never rise. It says nothing but how it extends.
struct Shrinking;

impl Rule for Shrinking {
    fn extends(&self, steps: Steps, _: &mut u64) -> bool {
        steps.previous().is_none_or(|previous| level_of(steps.last()) <= level_of(previous))
    }
}

/// One rule for each form that a relaxation has.
#[derive(Debug, Clone, Copy)]
enum Form {
    Step,
    First,
    Last,
    Pair,
    SinceFirst,
    Closing,
    AtMost,
    AtLeast,
    FewChanges,
    Visits,
    WholeRoute,
}

const FORMS: [Form; 11] = {
    use Form::*;
    [Step, First, Last, Pair, SinceFirst, Closing, AtMost, AtLeast, FewChanges, Visits, WholeRoute]
};

impl Form {
    fn holds(self, levels: &[i32]) -> bool {
        let (first, last, sum) = (levels[0], levels[levels.len() - 1], levels.iter().sum::<i32>());
        match self {
            Self::Step => !levels.contains(&2),
            Self::First => first < 3,
            Self::Last => last > 1,
            Self::Pair => {
                levels.windows(2).all(|pair| pair[1] != pair[0] + 1 && pair[1] != pair[0])
            }
            Self::SinceFirst => levels.iter().all(|&level| level + 1 >= first),
            Self::Closing => last > first,
            Self::AtMost => sum <= 7,
            Self::AtLeast => sum - levels.len() as i32 >= 3,
            Self::FewChanges => {
                levels.windows(2).filter(|pair| pair[0] / 3 != pair[1] / 3).count() <= 1
            }
            Self::Visits => levels.contains(&4),
            Self::WholeRoute => (sum + first) % 3 != 0,
        }
    }
}

impl Rule for Form {
    /// The tests of steps and pairs must do without this.
    fn accepts(&self, _: &Control, route: Steps) -> Result<bool> {
        let is_test = (*self as usize) < Self::AtMost as usize;
        Ok(is_test || self.holds(&route.iter().map(level_of).collect::<Vec<_>>()))
    }

    fn relax<'a>(&'a self, relaxation: &mut Relaxation<'a>) {
        let one = Box::new(|step: Step| self.holds(&[level_of(step)]));
        let two = Box::new(|a: Step, b: Step| self.holds(&[level_of(a), level_of(b)]));
        let resource = |most: f64, amount: fn(i32) -> i32| Resource {
            most: most + 1e-9,
            amount: Box::new(move |step| amount(level_of(step)).into()),
            surcharge: None,
            has_gains: (0..5).any(|level| amount(level) < 0),
        };
        match self {
            Self::Step => relaxation.steps.push(one),
            Self::First => relaxation.firsts.push(one),
            Self::Last => relaxation.lasts.push(one),
            Self::Pair => relaxation.pairs.push(two),
            Self::SinceFirst => relaxation.since_first.push(two),
            Self::Closing => relaxation.closings.push(two),
            Self::AtMost => relaxation.resources.push(resource(7.0, |level| level)),
            Self::AtLeast => relaxation.resources.push(resource(-3.0, |level| 1 - level)),
            Self::Visits => relaxation.resources.push(resource(-1.0, |level| -(level / 4))),
            Self::FewChanges => relaxation.resources.push(Resource {
                surcharge: Some(Box::new(|a, b| f64::from(level_of(a) / 3 != level_of(b) / 3))),
                ..resource(1.0, |_| 0)
            }),
            Self::WholeRoute => {}
        }
    }
}

fn any_case(seed: u64) -> Case {
    match seed % 2 {
        0 => Case::draw(seed, 9, 5, 6).with_extras(seed),
        _ => Case::draw(seed, 8, 4, 6).with_extras(seed).with_any_options(seed),
    }
}

/// The shortest routes between a few nodes of a sparse table, with no other option.
fn shortest_case(seed: u64) -> Case {
    let (mut case, rng) = (Case::draw(seed, 13, 3, 6), &mut fastrand::Rng::with_seed(!seed));
    let paths = Query { length: UNLIMITED, lightest: true, ..case.query.paths };
    let paths = Query { aggregate: Aggregate::Sum, directed: seed.is_multiple_of(8), ..paths };
    case.query = Request { min_length: 1, per: case.query.per, ..Request::new(paths) };
    case.query.per = case.query.per.filter(|&per| per != Per::Length);
    case.query.options.max_overlap = (seed % 8 == 1).then_some(0.7);
    case.rows.truncate(20);
    case.rows.iter_mut().for_each(|row| row.weight = row.weight.abs());
    let mut draw = |most: usize| {
        let nodes = (0..rng.usize(1..=most)).map(|_| case.rows[rng.usize(..case.rows.len())]);
        BTreeSet::from_iter(nodes.map(|row| row.ends[0])).into_iter().collect::<Vec<_>>()
    };
    let (starts, ends) = (draw(2), draw(3));
    Case { starts: Some(starts), ends: Some(ends), ..case }
}

/// Returns whether the case has routes.
fn agrees(seed: u64, case: Case, rules: &[&dyn Rule], holds: &dyn Fn(&[i32]) -> bool) -> bool {
    let admits = |nodes: &[Key], rows: &[Values]| {
        holds(&rows.iter().zip(nodes).map(|(row, &tail)| level(row.6, tail)).collect::<Vec<_>>())
    };
    let oracle = Oracle::with_rule(&case, &admits);
    let auto = tunings().into_iter().chain([ALWAYS_RANKED]).map(|tuning| (Algorithm::Auto, tuning));
    for (algorithm, tuning) in auto.chain([(Algorithm::Dfs, Tuning::DEFAULT)]) {
        let rows = case.with(algorithm, tuning).run_with(rules);
        oracle.check(&rows, &format!("seed {seed}, {algorithm:?}, {tuning:?}"));
    }
    oracle.has_routes()
}

#[test]
fn a_rule_that_only_extends_equals_brute_force() {
    let never_rise = |levels: &[i32]| levels.is_sorted_by(|a, b| a >= b);
    let with_routes =
        seeds(1000).filter(|&seed| agrees(seed, any_case(seed), &[&Shrinking], &never_rise));
    assert!(with_routes.count() > 200);
}

fn agrees_under_some_forms(seed: u64, case: Case) -> bool {
    let mut rng = fastrand::Rng::with_seed(!seed);
    let forms: Vec<_> = (0..rng.u32(1..=3)).map(|_| FORMS[rng.usize(..FORMS.len())]).collect();
    let rules: Vec<_> = forms.iter().map(|form| form as &dyn Rule).collect();
    agrees(seed, case, &rules, &|levels| forms.iter().all(|form| form.holds(levels)))
}

#[test]
fn every_form_of_relaxation_equals_brute_force() {
    let with_routes = seeds(2500).filter(|&seed| agrees_under_some_forms(seed, any_case(seed)));
    assert!(with_routes.count() > 500);
}

/// A walk can gain by a loop here, to come back to an end by a row that may be last.
#[test]
fn the_shortest_routes_under_every_form_equal_brute_force() {
    let with_routes = seeds(2500)
        .filter(|&seed| agrees_under_some_forms(seed, shortest_case(seed).with_extras(seed)));
    assert!(with_routes.count() > 500);
}

#[test]
fn the_shortest_routes_through_a_node_equal_brute_force() {
    let by_disjoint_paths = seeds(10_000).filter(|&seed| {
        let case = shortest_case(seed);
        let via = case.rows[seed as usize % case.rows.len()].ends[1];
        let enters = |nodes: &[Key], _: &[Values]| nodes[1..].contains(&via);
        let control = Control::new(&Quiet, PLENTY);
        let answer = case.with(Algorithm::Auto, ALWAYS_RANKED).answer(&control, &[&Enters(via)]);
        let rows = case.rows_of(&answer.unwrap());
        Oracle::with_rule(&case, &enters).check(&rows, &format!("seed {seed}"));
        Technique::DisjointPaths.has_run(&control) && !rows.is_empty()
    });
    let count = by_disjoint_paths.count();
    assert!(count > 200, "{count}");
}
