//! Routes that `heavy_paths` can find, narrowing and all.
//!
//! A path is as good as the best of its routes, so the best k routes lie over the best k paths.
//! Only the rows of those paths become a network.

use super::found::Found;
use super::group::{Findings, Group};
use super::route_ranking::{Orders, Ranking};
use super::shares::take_turns;
use crate::model::best::Paths;
use crate::model::graph::Node;
use crate::model::query::{Algorithm, Query};
use crate::model::route_answer::RouteAnswer;
use crate::model::route_query::{Per, RouteQuery};
use crate::model::route_rows::RouteRows;
use crate::model::rows::Key;
use crate::model::rules::RouteRules;
use crate::model::score::Scoring;
use crate::model::search::Counters;
use crate::model::timetable::Plan;
use crate::runtime::{Buf, Control, Numbering, Result, mix, sort_by};
use crate::search::ParallelRows;
use crate::sources::{Filter, RouteTable};
use crate::tuning::Technique;

pub fn suits(query: &RouteQuery) -> bool {
    let is_one_or_any = |set: Option<&[Key]>| set.is_none_or(|set| set.len() == 1);
    query.paths.algorithm == Algorithm::Auto
        && query.paths.tuning.uses(Technique::AsPaths)
        && !query.cycle
        && query.timing.is_none()
        && query.budget.is_none()
        && query.max_shared.is_none()
        && matches!(query.per, None | Some(Per::Length))
        && is_one_or_any(query.starts)
        && is_one_or_any(query.ends)
}

pub fn solve(
    control: &Control,
    table: &mut RouteTable,
    query: &RouteQuery,
    orders: Orders,
) -> Result<RouteAnswer> {
    Technique::AsPaths.record(control);
    let scoring = table.scoring(control, &query.paths)?;
    let (found, counters) = find_paths(control, table, query, scoring)?;
    control.without_deadline(|| {
        let (rows, origins) = rows_of(control, table.rows(), &found)?;
        let mut small = RouteTable::new(rows);
        let (reading, aggregate) = (query.paths.reading(), query.paths.aggregate);
        let plan = Plan { reading, aggregate, timing: None, is_mirrored: false };
        let (rows, timetable) = small.timetable(control, plan, scoring)?;
        let (parallel, mut nodes) = (
            ParallelRows::new(
                control,
                &RouteRules::new(control, *query, rows, timetable),
                &timetable.network,
            )?,
            Numbering::new(control),
        );
        for &key in rows.numbered().1 {
            control.tick(8)?;
            nodes.number(control, key)?;
        }
        let (mut findings, mut ranking) =
            (Findings::new(control), Ranking::new(control, scoring, orders));
        for own in query.groups_by_length() {
            let found =
                &found[own.min_length - query.min_length..=own.paths.length - query.min_length];
            let ceiling = found.iter().map(|found| found.ceiling).fold(f64::NEG_INFINITY, f64::max);
            let (rules, mut group) =
                (RouteRules::new(control, own, rows, timetable), Group::UNSEARCHED);
            findings.search(
                control,
                rules.anew(control, own),
                scoring,
                &mut group,
                &mut |search, rules| {
                    for Found { paths, .. } in found {
                        for &path in best_first(control, paths)?.iter() {
                            let over: Vec<Node> =
                                paths.keys(path).iter().filter_map(|&key| nodes.get(key)).collect();
                            parallel.offer(search, rules, &over)?;
                        }
                    }
                    search.lower_ceiling(ceiling);
                    Ok(ceiling == f64::NEG_INFINITY)
                },
            )?;
            ranking.push(&rules, &findings, &group)?;
        }
        let mut answer = RouteAnswer { counters, ..ranking.answer };
        for block in control.blocks(answer.rows.len()) {
            answer.rows[block?].iter_mut().for_each(|row| *row = origins[*row as usize]);
        }
        Ok(answer)
    })
}

/// For each length, its paths that may be among the best.
fn find_paths(
    control: &Control,
    table: &mut RouteTable,
    query: &RouteQuery,
    scoring: Scoring,
) -> Result<(Vec<Found>, Counters)> {
    let [start, end] = [query.starts, query.ends].map(|set| set.map(|set| set[0]));
    let (edges, mut counters) = (table.pairs(control, &query.paths)?, Counters::default());
    let lengths = query.min_length..=query.paths.length;
    let unsearched =
        |length| Found { paths: Paths::new(control, length), ceiling: f64::INFINITY, counters };
    let mut found: Vec<_> = lengths.clone().map(unsearched).collect();
    let order = scoring.in_hopeful_order(lengths);
    // Where all lengths are ranked together, a length that has k paths sets the bar for the rest.
    let mut least = None;
    take_turns(control, order.len(), |index| {
        let (length, count) = (order[index], query.paths.count);
        let own = Query { length, start, end, ..query.paths };
        let new = Found::by(control, edges, own, scoring.with_length(length), None, least)?;
        counters.add(new.counters);
        let (old, is_complete) =
            (&mut found[length - query.min_length], new.ceiling == f64::NEG_INFINITY);
        let worst = |found: &Found| {
            (0..found.paths.len()).map(|path| found.paths.score(path)).reduce(f64::min)
        };
        if is_complete || (new.paths.len(), worst(&new)) >= (old.paths.len(), worst(old)) {
            *old = new;
        }
        if query.per.is_none() && old.paths.len() == count {
            least = worst(old).into_iter().chain(least).reduce(f64::max);
        }
        Ok(is_complete)
    })?;
    Ok((found, counters))
}

fn best_first(control: &Control, paths: &Paths) -> Result<Buf<usize>> {
    let mut order = control.tabulate(paths.len(), |path| path)?;
    sort_by(control, &mut order, &|&a, &b| {
        paths.score(b).total_cmp(&paths.score(a)).then(a.cmp(&b))
    })?;
    Ok(order)
}

/// The rows between the neighbours on these paths, and perhaps a few more, with their numbers.
fn rows_of(control: &Control, all: &RouteRows, found: &[Found]) -> Result<(RouteRows, Buf<u32>)> {
    let pair_hash = |a: Key, b: Key| mix(mix(a.min(b)) ^ a.max(b));
    let (mut pairs, mut nodes) = (Numbering::new(control), Numbering::new(control));
    for Found { paths, .. } in found {
        for pair in (0..paths.len()).flat_map(|path| paths.keys(path).windows(2)) {
            control.tick(16)?;
            pairs.number(control, pair_hash(pair[0], pair[1]))?;
            pair.iter().try_for_each(|&key| nodes.number(control, key).map(drop))?;
        }
    }
    let filter = Filter::new(control, nodes.keys())?;
    let (mut rows, mut origins) = (RouteRows::new(control, all.columns()), control.buf());
    for block in control.blocks(all.len()) {
        for row in block?.map(|row| row as u32) {
            let [source, target] = all.keys(row);
            if filter.passes(source) && pairs.get(pair_hash(source, target)).is_some() {
                rows.push(control, &all.row(row))?;
                origins.push(row)?;
            }
        }
    }
    Ok((rows, origins))
}
