//! The routes over a given sequence of nodes, which differ in their rows.

use crate::model::graph::Node;

use crate::model::network::Network;
use crate::model::rules::RouteRules;
use crate::model::search::Search;
use crate::runtime::{Control, Lists, Result};

/// The arcs between each two nodes, best first, by the whole network's numbers.
pub struct ParallelRows(Lists);

fn pair_key([tail, head]: [Node; 2]) -> u64 {
    u64::from(tail) << 32 | u64::from(head)
}

impl ParallelRows {
    /// For a network without times.
    pub fn new(control: &Control, network: &Network) -> Result<Self> {
        let mut lists = Lists::new(control);
        for arc in (0..network.arc_count() as u32).rev() {
            control.tick(16)?;
            let ends = [network.entry(arc).tail, network.head(arc)];
            lists.push(
                control,
                pair_key(ends.map(|node| network.whole_node(node))),
                network.whole_arc(arc),
            )?;
        }
        Ok(Self(lists))
    }

    pub fn pairs(&self) -> impl Iterator<Item = [Node; 2]> {
        self.0.keys().iter().map(|&key| [(key >> 32) as Node, key as Node])
    }

    pub fn between(&self, ends: [Node; 2]) -> impl Iterator<Item = u32> + Clone + use<'_> {
        self.0.of(pair_key(ends))
    }

    pub fn least_cost(&self, rules: &RouteRules, ends: [Node; 2]) -> f64 {
        self.between(ends).map(|arc| rules.cost(arc)).fold(f64::INFINITY, f64::min)
    }

    /// Offers the routes over `nodes` that improve the answer. Returns whether there were any.
    pub fn offer(&self, search: &mut Search, rules: &RouteRules, nodes: &[Node]) -> Result<bool> {
        let (scoring, scores) = (search.scoring, &rules.timetable.network.scores);
        let (length, limit) = (nodes.len() - 1, rules.spending_limit());
        let ends = |edge: usize| [nodes[edge], nodes[edge + 1]];
        let mut work = 0;
        let is_valid = rules.may_start(nodes[0])
            && rules.may_end(nodes[length])
            && rules.admit_nodes(nodes.iter().copied(), length, &mut work);
        search.control.tick(work as usize)?;
        if !is_valid {
            return Ok(false);
        }
        // The best score, and the least cost, of the edges from each one on.
        let mut rests = vec![(scoring.empty(), 0.0); length + 1];
        for edge in (0..length).rev() {
            search.control.tick(16)?;
            let Some(best) = self.between(ends(edge)).next() else { return Ok(false) };
            let cost = limit.map_or(0.0, |_| self.least_cost(rules, ends(edge)));
            rests[edge] =
                (scoring.join(scores[best as usize], rests[edge + 1].0), cost + rests[edge + 1].1);
        }
        let mut stack = vec![(self.between(ends(0)), scoring.empty(), 0.0)];
        let (mut arcs, mut has_entered) = (vec![0; length], false);
        while let Some(edge) = stack.len().checked_sub(1) {
            search.control.tick(8)?;
            let ((untried, score, cost), rest) = (&mut stack[edge], rests[edge + 1]);
            let with = |arc: u32| {
                (arc, scoring.join(*score, scores[arc as usize]), *cost + rules.cost(arc))
            };
            let next = untried.next().map(with);
            let Some((arc, score, cost)) =
                next.filter(|next| scoring.join(next.1, rest.0) > search.cutoff())
            else {
                stack.pop();
                continue;
            };
            arcs[edge] = arc;
            if limit.is_some_and(|limit| cost + rest.1 > limit) {
                continue;
            }
            if edge + 1 < length {
                stack.push((self.between(ends(edge + 1)), score, cost));
            } else {
                has_entered |= rules.offer(search, &arcs)?;
            }
        }
        Ok(has_entered)
    }
}
