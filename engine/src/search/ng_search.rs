//! Depth-first search from each start, pruned by ng-routes.

use super::lanes::{Finds, Lanes, Tree, offer_path};
use super::starts::{StartLane, deal};
use crate::bounds::ng_routes::NgRoutes;
use crate::model::granularity::Granularity;
use crate::model::graph::{Edge, NONE, Node};
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::runtime::{Bits, Result};
use std::ops::Range;

/// Returns whether the search was complete within `work`.
pub fn run(
    search: &mut Search,
    routes: &NgRoutes,
    granularity: Granularity,
    work: u64,
) -> Result<bool> {
    let starts = routes.starts(search.control, granularity.cutoff(search))?;
    let Some(&(top, _)) = starts.first() else { return Ok(true) };
    search.lower_ceiling(top);
    let stop_at = search.control.work() + work;
    let mut listing = Listing { routes, starts: &starts, stop_at, is_complete: false };
    Lanes::new(search, &listing)?.run(search, granularity, &mut listing)?;
    Ok(listing.is_complete)
}

struct Listing<'a> {
    routes: &'a NgRoutes<'a>,
    /// The starts that no lane has been given, best first, with their bounds.
    starts: &'a [(f64, Node)],

    /// At this much work of the call the search gives up.
    stop_at: u64,
    is_complete: bool,
}

#[derive(Clone)]
struct Frame {
    state: u32,
    untried: Range<u32>,
    score: f64,
}

struct Lane {
    starts: Vec<(f64, Node)>,
    stack: Vec<Frame>,
    /// The path so far, with a node for each frame.
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    visited: Bits,
}

/// Moves looked at in one step, so that a hub cannot hold up a turn.
const MOST_MOVES: usize = 256;

impl Listing<'_> {
    fn enter(&self, lane: &mut Lane, state: u32, node: Node, score: f64, cutoff: f64) {
        let moves = self.routes.states.moves(state);
        let walks = &self.routes.layer(self.routes.length - lane.stack.len())[state as usize];
        let mut untried = 0..moves.len() as u32;
        // Near the cutoff, usually no move but the best is worth a look.
        let best = walks.next_after(NONE);
        if score + walks.avoiding(best) <= cutoff && moves.len() <= MOST_MOVES {
            let index = moves.iter().position(|next| next.node == best);
            untried = index.map_or(0..0, |index| index as u32..index as u32 + 1);
        }
        lane.visited.toggle(node);
        lane.nodes.push(node);
        lane.stack.push(Frame { state, untried, score });
    }

    /// Goes one step down or up. Returns the work done.
    #[inline]
    fn step(&self, lane: &mut Lane, cutoff: f64, finds: &mut Finds) -> u64 {
        let NgRoutes { graph, length, side, .. } = *self.routes;
        let depth = lane.stack.len();
        let (frame, node) = (&mut lane.stack[depth - 1], lane.nodes[depth - 1]);
        let (moves, ahead) =
            (self.routes.states.moves(frame.state), self.routes.layer(length - depth));
        let (score, first) = (frame.score, frame.untried.start);
        let end = frame.untried.end.min(first + MOST_MOVES as u32);
        let (scores, visited) = (graph.scores(), &lane.visited);
        let found = moves[first as usize..end as usize].iter().position(|next| {
            score + scores[next.edge as usize] + ahead[next.state as usize].avoiding(node) > cutoff
                && !visited.get(next.node)
        });
        frame.untried.start = found.map_or(end, |index| first + index as u32 + 1);
        let mut work = u64::from(frame.untried.start - first) + 6;
        match found.map(|index| moves[first as usize + index]) {
            None if !frame.untried.is_empty() => {}
            None => {
                lane.visited.toggle(node);
                lane.stack.pop();
                lane.nodes.pop();
                lane.edges.pop();
            }
            Some(next) if depth < length => {
                lane.edges.push(next.edge);
                if self.routes.rules.allows_part(next.node, &lane.nodes, &lane.edges, &mut work) {
                    self.enter(lane, next.state, next.node, score + graph.score(next.edge), cutoff);
                } else {
                    lane.edges.pop();
                }
            }
            Some(next) => {
                let (nodes, edges) =
                    (lane.nodes.iter().chain([&next.node]), lane.edges.iter().chain([&next.edge]));
                if side == Side::Target {
                    finds.push(nodes, edges)
                } else {
                    finds.push(nodes.rev(), edges.rev())
                }
            }
        }
        work
    }
}

impl StartLane for Lane {
    fn starts(&mut self) -> &mut Vec<(f64, u32)> {
        &mut self.starts
    }

    fn is_in_tree(&self) -> bool {
        !self.stack.is_empty()
    }

    fn spare_depth(&self) -> Option<usize> {
        self.stack[..self.stack.len().saturating_sub(1)]
            .iter()
            .position(|frame| !frame.untried.is_empty())
    }

    fn take_over(&mut self, other: &mut Self, depth: usize) {
        self.stack.extend_from_slice(&other.stack[..=depth]);
        self.nodes.extend_from_slice(&other.nodes[..=depth]);
        self.edges.extend_from_slice(&other.edges[..depth]);
        self.nodes.iter().for_each(|&node| self.visited.toggle(node));
        other.stack[depth].untried = 0..0;
    }
}

impl Tree for Listing<'_> {
    type Lane = Lane;

    fn new_lane(&self, search: &Search) -> Result<Lane> {
        let length = search.length();
        Ok(Lane {
            starts: Vec::new(),
            stack: Vec::with_capacity(length),
            nodes: Vec::with_capacity(length),
            edges: Vec::with_capacity(length),
            visited: Bits::new(search.control, self.routes.graph.node_count())?,
        })
    }

    fn is_idle(lane: &Lane) -> bool {
        lane.stack.is_empty() && lane.starts.is_empty()
    }

    fn offer(&self, search: &mut Search, find: &[u32]) -> Result<()> {
        offer_path(search, self.routes.graph, self.routes.rules, find)
    }

    fn assign(
        &mut self,
        search: &mut Search,
        lanes: &mut [&mut Lane],
        cutoff: f64,
    ) -> Result<bool> {
        self.is_complete = !deal(&mut self.starts, cutoff, lanes);
        Ok(search.control.work() < self.stop_at)
    }

    fn advance(&self, lane: &mut Lane, cutoff: f64, quantum: u64, finds: &mut Finds) -> u64 {
        let mut work = 0;
        while work < quantum && !finds.is_full() {
            if !lane.stack.is_empty() {
                work += self.step(lane, cutoff, finds);
            } else if let Some((_, start)) = lane.starts.pop() {
                self.enter(lane, start, start, 0.0, cutoff);
            } else {
                break;
            }
        }
        work
    }
}
