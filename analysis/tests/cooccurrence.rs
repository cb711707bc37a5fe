//! Co-occurrence weights against their definitions.

use fastrand::Rng;
use hpp_analysis::cooccurrence::{Group, Measure, Memberships, Roster, Weighting};
use hpp_engine::runtime::Quiet;
use hpp_engine::{Control, Key, Stop};
use std::collections::BTreeSet;

const MEASURES: [Measure; 4] = [Measure::Credit, Measure::Dice, Measure::Jaccard, Measure::Count];
const COUNT: Weighting = Weighting { measure: Measure::Count, min_shared: 1, scaled: false };

type Edge = (Key, Key, f64);

fn roster(control: &Control, rows: &[(Key, Key)]) -> Roster {
    let mut memberships = Memberships::new(control);
    for &(group, member) in rows {
        memberships.add(control, group, member).unwrap();
    }
    memberships.into_roster(control, &|a, b| a.cmp(&b)).unwrap()
}

fn by_engine(rows: &[(Key, Key)], weighting: Weighting) -> Vec<Edge> {
    let control = Control::new(&Quiet, 1 << 24);
    let roster = roster(&control, rows);
    let key = |member: u32| roster.members()[member as usize];
    let pairs = roster.pairs(&control, weighting).unwrap();
    pairs.iter().map(|pair| (key(pair.source), key(pair.target), pair.weight)).collect()
}

fn by_definition(rows: &[(Key, Key)], weighting: Weighting) -> Vec<Edge> {
    let rows: BTreeSet<_> = rows.iter().copied().collect();
    let members: BTreeSet<_> = rows.iter().map(|row| row.1).collect();
    let groups_of = |member| -> BTreeSet<_> {
        rows.iter().filter(|row| row.1 == member).map(|row| row.0).collect()
    };
    let size = |group| rows.iter().filter(|row| row.0 == group).count() as f64;
    let mut edges = Vec::new();
    for &source in &members {
        for &target in members.range(source + 1..) {
            let (a, b) = (groups_of(source), groups_of(target));
            let shared = &a & &b;
            let weight = match weighting.measure {
                Measure::Credit => shared.iter().map(|&group| 1.0 / size(group)).sum(),
                Measure::Dice => 2.0 * shared.len() as f64 / (a.len() + b.len()) as f64,
                Measure::Jaccard => shared.len() as f64 / (&a | &b).len() as f64,
                Measure::Count => shared.len() as f64,
            };
            if shared.len() >= weighting.min_shared as usize {
                edges.push((source, target, weight));
            }
        }
    }
    let heaviest = edges.iter().map(|edge| edge.2).fold(0.0, f64::max);
    if weighting.scaled {
        edges.iter_mut().for_each(|edge| edge.2 /= heaviest);
    }
    edges
}

#[test]
fn weights_follow_the_definitions_in_any_row_order() {
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let (groups, members) = (rng.u64(1..20), rng.u64(1..14));
        let mut rows: Vec<_> =
            (0..rng.usize(..120)).map(|_| (rng.u64(..groups), rng.u64(..members))).collect();
        let measure = rng.choice(MEASURES).unwrap();
        let weighting = Weighting { measure, min_shared: rng.u32(1..4), scaled: rng.bool() };
        let (found, expected) = (by_engine(&rows, weighting), by_definition(&rows, weighting));
        assert_eq!(found.len(), expected.len(), "seed {seed}");
        for (found, expected) in found.iter().zip(expected) {
            assert_eq!((found.0, found.1), (expected.0, expected.1), "seed {seed}");
            assert!((found.2 - expected.2).abs() < 1e-12, "seed {seed}: {found:?}, {expected:?}");
        }
        rng.shuffle(&mut rows);
        assert_eq!(by_engine(&rows, weighting), found, "seed {seed}");
    }
}

#[test]
fn a_huge_group_is_refused_before_any_work_on_its_pairs() {
    let control = Control::new(&Quiet, 1 << 24);
    let rows: Vec<_> =
        (0..5000).flat_map(|member| [(9, member), (7, member), (1, member % 3)]).collect();
    let roster = roster(&control, &rows);
    let work_before = control.work();
    assert!(matches!(roster.pairs(&control, COUNT), Err(Stop::MemoryLimit { .. })));
    assert!(control.work() - work_before < 100);
    let largest = roster.largest_group(&control, &|a, b| a.cmp(&b)).unwrap();
    assert_eq!(largest, Some(Group { key: 7, members: 5000 }));
}

#[test]
fn a_huge_group_is_no_obstacle_if_min_shared_drops_its_pairs() {
    let rows: Vec<_> = (0..5000).map(|member| (0, member)).chain([(1, 3), (1, 4)]).collect();
    assert_eq!(by_engine(&rows, Weighting { min_shared: 2, ..COUNT }), [(3, 4, 2.0)]);
}
