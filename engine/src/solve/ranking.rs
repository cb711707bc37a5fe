//! Puts the paths found in the order and the form in which users see them.

use super::found::Found;
use crate::model::answer::Answer;
use crate::model::best::Paths;
use crate::model::query::Query;
use crate::model::rows::{Key, KeyOrder};
use crate::model::score::{Bar, Scoring};
use crate::model::weight::Weight;
use crate::runtime::{Buf, Control, Result, sort_by};
use std::cmp::Ordering;

/// Turns a path round if it may be written either way and starts at its larger end.
pub fn orient(paths: &mut Paths, path: usize, query: &Query, key_order: KeyOrder) {
    let (keys, signed_weights) = paths.parts_mut(path);
    if query.is_symmetric() && key_order(keys[0], keys[query.length]).is_gt() {
        keys.reverse();
        signed_weights.reverse();
    }
}

pub fn order_by_nodes(a: &[Key], b: &[Key], key_order: KeyOrder) -> Ordering {
    a.iter().zip(b).find(|(a, b)| a != b).map_or(Ordering::Equal, |(&a, &b)| key_order(a, b))
}

pub fn rank(
    control: &Control,
    found: Found,
    proven_rows: usize,
    query: &Query,
    scoring: Scoring,
    key_order: KeyOrder,
) -> Result<Answer> {
    let Found { mut paths, ceiling, counters } = found;
    let mut ranking = Buf::with_capacity(control.budget(), paths.len())?;
    let mut scratch = Vec::new();
    for path in 0..paths.len() {
        control.tick(8 * query.length)?;
        orient(&mut paths, path, query, key_order);
        let weights = paths.parts_mut(path).1;
        weights.iter_mut().for_each(|signed_weight| {
            *signed_weight = scoring.weight_of_signed_weight(*signed_weight)
        });
        ranking.push((
            Weight::of(weights, query.aggregate, query.lightest, &mut scratch),
            path as u32,
        ))?;
    }
    sort_by(control, &mut ranking, &|a, b| {
        // With no deadline a tick cannot fail. Long tied paths make comparisons slow.
        let _ = control.tick(query.length);
        let by_weight = if query.lightest { a.0.cmp(&b.0) } else { b.0.cmp(&a.0) };
        by_weight.then_with(|| {
            order_by_nodes(paths.keys(a.1 as usize), paths.keys(b.1 as usize), key_order)
        })
    })?;
    let complete = ceiling == f64::NEG_INFINITY;
    let score_of = |row: &(Weight, u32)| paths.score(row.1 as usize);
    let exact_rows = match (complete, query.disjoint) {
        (true, _) => ranking.len(),
        (false, true) => proven_rows,
        (false, false) => {
            ranking.partition_point(|row| scoring.cutoff(Bar::Beat(score_of(row))) >= ceiling)
        }
    };
    // Under `disjoint` only the paths that avoid every row count as left out.
    let last = ranking.last().filter(|_| ranking.len() == query.count);
    let upper_bound = match last {
        Some(row) if score_of(row) >= ceiling => Some(row.0.to_f64()),
        _ => (!complete).then(|| scoring.weight_of_score(ceiling)),
    };
    Ok(Answer { paths, ranking, exact_rows, upper_bound, complete, counters })
}
