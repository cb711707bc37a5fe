//! Depth-first search from each start, pruned by the walks that remember.

use super::bounds::Bounds;
use crate::algorithms::auto::lanes::{Finds, Tree, share};
use crate::edges::Side;
use crate::graph::{Edge, NONE, Node};
use crate::search::Search;
use crate::support::{Bits, Result};
use std::ops::Range;

pub struct Listing<'a> {
    pub bounds: &'a Bounds<'a>,
    /// The starts that no lane has been given, best first, with their bounds.
    pub starts: &'a [(f64, Node)],
    /// Paths that are bounded by this are passed over, even if they beat the cut.
    pub aim: f64,
    /// At this much work of the call the search gives up.
    pub stop_at: u64,
    pub is_complete: bool,
}

#[derive(Clone)]
struct Frame {
    state: u32,
    untried: Range<u32>,
    score: f64,
}

pub struct Lane {
    starts: Vec<Node>,
    stack: Vec<Frame>,
    /// The path so far, with a node for each frame.
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    visited: Bits,
}

/// Starts that a lane takes at once, as most are done with quickly.
const STARTS_AT_ONCE: usize = 16;
/// Moves looked at in one step, so that a hub cannot hold up a round.
const MOST_MOVES: usize = 256;

impl Listing<'_> {
    fn enter(&self, lane: &mut Lane, state: u32, node: Node, score: f64, least: f64) {
        let moves = self.bounds.states.moves(state);
        let walks = &self.bounds.layer(self.bounds.length - lane.stack.len())[state as usize];
        let mut untried = 0..moves.len() as u32;
        // Near the cut, usually no move but the best is worth a look.
        let best = walks.next_after(NONE);
        if score + walks.avoiding(best) <= least && moves.len() <= MOST_MOVES {
            let index = moves.iter().position(|next| next.node == best);
            untried = index.map_or(0..0, |index| index as u32..index as u32 + 1);
        }
        lane.visited.toggle(node);
        lane.nodes.push(node);
        lane.stack.push(Frame { state, untried, score });
    }

    /// Goes one step down or up. Returns the work done.
    #[inline]
    fn step(&self, lane: &mut Lane, least: f64, finds: &mut Finds) -> u64 {
        let Bounds { graph, length, side, .. } = *self.bounds;
        let depth = lane.stack.len();
        let (frame, node) = (&mut lane.stack[depth - 1], lane.nodes[depth - 1]);
        let (moves, ahead) =
            (self.bounds.states.moves(frame.state), self.bounds.layer(length - depth));
        let (score, first) = (frame.score, frame.untried.start);
        let end = frame.untried.end.min(first + MOST_MOVES as u32);
        let (scores, visited) = (graph.scores(), &lane.visited);
        let found = moves[first as usize..end as usize].iter().position(|next| {
            score + scores[next.edge as usize] + ahead[next.state as usize].avoiding(node) > least
                && !visited.get(next.node)
        });
        frame.untried.start = found.map_or(end, |index| first + index as u32 + 1);
        let work = u64::from(frame.untried.start - first) + 6;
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
                self.enter(lane, next.state, next.node, score + graph.score(next.edge), least);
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

impl Lane {
    /// The depth of the first frame, but for the last, that has moves still to try.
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
    const MOST_LANES: usize = 16;
    const QUANTUM: u64 = 1 << 16;

    fn new_lane(&self, search: &Search) -> Result<Lane> {
        let length = search.length();
        Ok(Lane {
            starts: Vec::with_capacity(STARTS_AT_ONCE),
            stack: Vec::with_capacity(length),
            nodes: Vec::with_capacity(length),
            edges: Vec::with_capacity(length),
            visited: Bits::new(search.control, self.bounds.graph.node_count())?,
        })
    }

    fn is_idle(lane: &Lane) -> bool {
        lane.stack.is_empty() && lane.starts.is_empty()
    }

    fn assign(&mut self, search: &mut Search, lanes: &mut [&mut Lane], cut: f64) -> Result<bool> {
        self.starts =
            &self.starts[..self.starts.partition_point(|start| start.0 > cut.max(self.aim))];
        for idle in 0..lanes.len() {
            if !Self::is_idle(lanes[idle]) {
                continue;
            }
            let (given, rest) = self.starts.split_at(self.starts.len().min(STARTS_AT_ONCE));
            lanes[idle].starts.extend(given.iter().rev().map(|start| start.1));
            self.starts = rest;
            if !given.is_empty() {
                continue;
            }
            if let Some(busy) = (0..lanes.len())
                .find(|&lane| lanes[lane].starts.len() + lanes[lane].stack.len().min(1) > 1)
            {
                let start = lanes[busy].starts.remove(0);
                lanes[idle].starts.push(start);
            } else {
                share(lanes, idle, Lane::spare_depth, Lane::take_over);
            }
        }
        self.is_complete = lanes.iter().all(|lane| Self::is_idle(lane));
        Ok(search.control.work() < self.stop_at)
    }

    fn advance(&self, lane: &mut Lane, cut: f64, quantum: u64, finds: &mut Finds) -> u64 {
        let (least, mut work) = (cut.max(self.aim), 0);
        while work < quantum && !finds.is_full() {
            if !lane.stack.is_empty() {
                work += self.step(lane, least, finds);
            } else if let Some(start) = lane.starts.pop() {
                self.enter(lane, start, start, 0.0, least);
            } else {
                break;
            }
        }
        work
    }
}
