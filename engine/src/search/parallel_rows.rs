//! The routes over a given sequence of nodes, which differ in their rows.

use crate::model::graph::Node;
use crate::model::network::Network;
use crate::model::search::Search;
use crate::rules::RouteRules;
use crate::runtime::{Buf, Control, Lists, Result};

/// The arcs between each two nodes, best first, by the whole network's numbers.
pub struct ParallelRows {
    arcs: Lists,
    /// For each pair, in the order of their lists.
    least_costs: Buf<f64>,
}

fn pair_key([tail, head]: [Node; 2]) -> u64 {
    u64::from(tail) << 32 | u64::from(head)
}

fn cost_of(rules: &RouteRules, arc: u32) -> f64 {
    rules.resources().first().map_or(0.0, |resource| (resource.amount)(rules.step(arc)))
}

impl ParallelRows {
    /// For a network without times.
    pub fn new(control: &Control, rules: &RouteRules, network: &Network) -> Result<Self> {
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
        let mut least_costs = control.buf();
        for &pair in lists.keys().iter().filter(|_| !rules.resources().is_empty()) {
            let least = |least: f64, arc| control.tick(4).map(|()| least.min(cost_of(rules, arc)));
            least_costs.push(lists.of(pair).try_fold(f64::INFINITY, least)?)?;
        }
        Ok(Self { arcs: lists, least_costs })
    }

    pub fn pairs(&self) -> impl Iterator<Item = [Node; 2]> {
        self.arcs.keys().iter().map(|&key| [(key >> 32) as Node, key as Node])
    }

    pub fn between(&self, ends: [Node; 2]) -> impl Iterator<Item = u32> + Clone + use<'_> {
        self.arcs.of(pair_key(ends))
    }

    /// There must be a resource.
    pub fn least_cost(&self, ends: [Node; 2]) -> f64 {
        self.arcs.place(pair_key(ends)).map_or(f64::INFINITY, |pair| self.least_costs[pair])
    }

    /// Offers the routes over `nodes` that improve the answer. Returns whether there were any.
    pub fn offer(&self, search: &mut Search, rules: &RouteRules, nodes: &[Node]) -> Result<bool> {
        let (scoring, scores) = (search.scoring, &rules.view.timetable.network.scores);
        let (length, limit) =
            (nodes.len() - 1, rules.resources().first().map(|resource| resource.most));
        let ends = |edge: usize| [nodes[edge], nodes[edge + 1]];
        let mut work = 0;
        let is_valid = rules.may_start(nodes[0])
            && rules.may_end(nodes[length])
            && rules.relaxation.overlaps.is_none_or(|above| {
                above.allow_all(nodes[rules.request.cycle.into()..].iter().copied(), &mut work)
            });
        search.control.tick(work as usize)?;
        if !is_valid {
            return Ok(false);
        }
        // The best score, and the least cost, of the edges from each one on.
        let mut best_arcs = vec![0; length];
        let mut rests = vec![(scoring.empty(), 0.0); length + 1];
        for edge in (0..length).rev() {
            search.control.tick(16)?;
            let Some(best) = self.between(ends(edge)).next() else { return Ok(false) };
            best_arcs[edge] = best;
            let cost = limit.map_or(0.0, |_| self.least_cost(ends(edge)));
            rests[edge] =
                (scoring.join(scores[best as usize], rests[edge + 1].0), cost + rests[edge + 1].1);
        }
        let mut stack = vec![(self.between(ends(0)), scoring.empty(), 0.0)];
        let (mut arcs, mut has_entered) = (vec![0; length], false);
        while let Some(edge) = stack.len().checked_sub(1) {
            search.control.tick(8)?;
            let ((untried, score, cost), rest) = (&mut stack[edge], rests[edge + 1]);
            let with = |arc: u32| {
                (arc, scoring.join(*score, scores[arc as usize]), *cost + cost_of(rules, arc))
            };
            let next = untried.next().map(with);
            let Some((arc, score, cost)) =
                next.filter(|next| scoring.join(next.1, rest.0) > search.cutoff())
            else {
                stack.pop();
                continue;
            };
            arcs[edge] = arc;
            // Where scores could cancel, the cutoff is too low to stop at ties. An exact sum is
            // not.
            if let Some(last) = search.last_score().filter(|&last| search.cutoff() < last) {
                search.control.tick(length)?;
                let best_case = arcs[..=edge].iter().chain(&best_arcs[edge + 1..]);
                if scoring.path_score(best_case.map(|&arc| scores[arc as usize])) <= last {
                    stack.pop();
                    continue;
                }
            }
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
