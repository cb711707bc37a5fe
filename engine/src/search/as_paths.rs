//! Routes without times, found as paths, so that all the bounds on those serve them.
//!
//! Each pair of nodes becomes one edge, with its best score and its least cost. A set of first or
//! last nodes is joined to an extra node by edges that add nothing, and a cycle runs from its first
//! node to a copy of that. Each path found stands for the routes over its nodes.

use super::parallel_rows::ParallelRows;
use super::schedule::solve;
use crate::model::best::Incumbents;
use crate::model::graph::{Graph, Layout, NONE, Node};
use crate::model::limits::{Limits, Overlaps};
use crate::model::network::Network;
use crate::model::query::Query;
use crate::model::rows::{Key, Row};
use crate::model::search::Search;
use crate::rules::{NodeRoles, RouteRules};
use crate::runtime::{Buf, Control, Result};
use crate::tuning::Technique;

/// The keys of the extra nodes. Those of the others are their numbers in the whole network.
const BEFORE_FIRST: Key = NONE as Key - 2;
const AFTER_LAST: Key = NONE as Key - 1;
const RETURN: Key = NONE as Key;

/// Offers every route of `network` that improves the answer. A cycle must have one start only.
pub fn run(
    search: &mut Search,
    rules: &RouteRules,
    network: &Network,
    roles: &NodeRoles,
) -> Result<()> {
    Technique::AsPaths.record(search.control);
    let (control, parallel) = (search.control, ParallelRows::new(search.control, rules, network)?);
    let Some(first) = roles.starts.first().map(|start| network.whole_node(start.0)) else {
        return Ok(());
    };
    let node_of = |key: Key| if key == RETURN { first } else { key as Node };
    let (mut rows, mut query) = (pair_rows(search, rules, &parallel, first)?, search.query);
    if !rules.bears.as_paths {
        // What may follow part of a route depends on more than its nodes.
        query.tuning = query.tuning.without(Technique::Transpositions);
    }
    let neutral = search.scoring.neutral_signed_weight();
    let mut join = |extra: Key, nodes: Buf<Node>| match nodes[..] {
        [only] => Ok(Key::from(only)),
        _ => {
            let ends = |&node: &Node| {
                if extra == BEFORE_FIRST { [extra, node.into()] } else { [node.into(), extra] }
            };
            rows.extend(nodes.iter().map(|node| Row { ends: ends(node), signed_weight: neutral }))
                .map(|()| extra)
        }
    };
    let whole = |nodes: &mut dyn Iterator<Item = Node>| {
        let mut list = control.buf();
        list.extend(nodes.map(|node| network.whole_node(node))).map(|()| list)
    };
    if rules.request.cycle || rules.relaxation.nodes[0].is_some() {
        query.start =
            Some(join(BEFORE_FIRST, whole(&mut roles.starts.iter().map(|start| start.0))?)?);
    }
    if rules.request.cycle {
        query.end = Some(RETURN);
    } else if rules.relaxation.nodes[1].is_some() {
        let mut ends = (0..network.node_count() as Node).filter(|&node| roles.of(node).may_end);
        query.end = Some(join(AFTER_LAST, whole(&mut ends)?)?);
    }
    let extra_edges =
        usize::from(query.start == Some(BEFORE_FIRST)) + usize::from(query.end == Some(AFTER_LAST));
    let scoring =
        if extra_edges > 0 { search.scoring.with_neutral_edges() } else { search.scoring };
    let graph = Graph::from_rows(control, rows, Layout { directed: query.directed, scoring })?;
    let cost = |ends: [Key; 2]| match ends.contains(&BEFORE_FIRST) || ends.contains(&AFTER_LAST) {
        true => 0.0,
        false => either_way(query.directed, ends.map(node_of))
            .map(|ends| parallel.least_cost(ends))
            .fold(f64::INFINITY, f64::min),
    };
    let none_above = Overlaps::new(control, usize::MAX);
    let limits = Limits {
        resource: rules
            .resources()
            .first()
            .filter(|resource| !resource.has_gains)
            .map(|resource| (resource.most, &cost as _)),
        overlaps: rules.relaxation.overlaps.unwrap_or(&none_above),
    };
    let lengths = rules.request.min_length..=rules.request.paths.length.min(network.node_count());
    let is_one_search = lengths.start() == lengths.end();
    for length in search.scoring.in_hopeful_order(lengths) {
        let (query, outer) = (Query { length: length + extra_edges, ..query }, &mut *search);
        let mut routes = Routes {
            search: outer,
            rules,
            parallel: &parallel,
            first,
            is_symmetric: query.is_symmetric(),
        };
        let mut inner = Search::new(control, query, scoring.with_length(query.length), &mut routes);
        (inner.limits, inner.reports) = (Some(limits), None);
        let outcome = solve(&mut inner, &graph);
        let (counters, ceiling) = (inner.counters, inner.ceiling());
        search.counters.add(counters);
        if is_one_search {
            search.lower_ceiling(ceiling);
        }
        outcome?;
    }
    Ok(())
}

fn either_way(is_directed: bool, [tail, head]: [Node; 2]) -> impl Iterator<Item = [Node; 2]> {
    [[tail, head], [head, tail]].into_iter().take(if is_directed { 1 } else { 2 })
}

/// The best row of each pair. A cycle's rows into its `first` node lead to the copy.
fn pair_rows(
    search: &Search,
    rules: &RouteRules,
    parallel: &ParallelRows,
    first: Node,
) -> Result<Buf<Row>> {
    let mut rows = search.control.buf();
    for [tail, head] in parallel.pairs() {
        search.control.tick(16)?;
        let head_key = if rules.request.cycle && head == first { RETURN } else { head.into() };
        let mut ends = [tail.into(), head_key];
        if !search.query.directed {
            ends.sort_unstable();
        }
        let best = parallel.between([tail, head]).take(1);
        rows.extend(best.map(|arc| Row {
            ends,
            signed_weight: search.scoring.weight_of_signed_weight(rules.step(arc).weight()),
        }))?;
    }
    Ok(rows)
}

/// Takes the paths found, and offers their routes.
struct Routes<'a, 'search> {
    search: &'a mut Search<'search>,
    rules: &'a RouteRules<'a>,
    parallel: &'a ParallelRows,
    first: Node,
    /// Whether a path stands for its reverse too.
    is_symmetric: bool,
}

impl Incumbents for Routes<'_, '_> {
    fn offer(&mut self, _: &Control, _: f64, keys: &[Key], _: &[f64]) -> Result<bool> {
        let real = keys.iter().filter(|key| ![BEFORE_FIRST, AFTER_LAST].contains(key));
        let mut nodes: Vec<_> =
            real.map(|&key| if key == RETURN { self.first } else { key as Node }).collect();
        let has_entered = self.parallel.offer(self.search, self.rules, &nodes)?;
        if !self.is_symmetric {
            return Ok(has_entered);
        }
        // Bounds may have dropped a row's arc in one direction only.
        nodes.reverse();
        Ok(self.parallel.offer(self.search, self.rules, &nodes)? || has_entered)
    }

    fn found(&self) -> usize {
        self.search.found()
    }

    fn top_score(&self) -> Option<f64> {
        self.search.top_score()
    }

    fn last_score(&self) -> Option<f64> {
        self.search.last_score()
    }
}
