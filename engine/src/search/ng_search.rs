//! Depth-first search from each start, pruned by ng-routes, priced walks and transpositions.

use super::fingerprints::{Fingerprint, Marks, mark_nodes};
use super::lanes::{Finds, Lanes, Tree, offer_path};
use super::starts::{StartLane, deal};
use super::transpositions::Transpositions;
use crate::bounds::ng_routes::NgRoutes;
use crate::bounds::walks::Walks;
use crate::model::granularity::Granularity;
use crate::model::graph::{Edge, NONE, Node};
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::runtime::{Bits, Buf, Result, if_it_fits};
use crate::tuning::{self, Technique};
use std::ops::Range;

/// Returns whether the search was complete within `work`, or what more its transpositions earn.
pub fn run(
    search: &mut Search,
    (routes, priced): (&NgRoutes, Option<&Walks>),
    granularity: Granularity,
    table: &mut Transpositions,
    work: u64,
) -> Result<bool> {
    let starts = routes.starts(search.control, granularity.cutoff(search))?;
    let Some(&(top, _)) = starts.first() else { return Ok(true) };
    search.lower_ceiling(top);
    let known = if_it_fits(Known::new(search, routes, table, work))?.flatten();
    let stop_at = search.control.work() + work;
    let mut tree = NgSearch { routes, priced, starts: &starts, known, stop_at, is_complete: false };
    // Aiming high first finds the best paths soon, and they make the last pass cheap.
    let aims = if search.query.tuning.uses(Technique::Aspiration) { tuning::AIMS } else { 1 };
    let gap = top - granularity.cutoff(search);
    // Aims with no score between them would only repeat a search.
    let aims = aims.min(granularity.scores_within(gap)).max(1);
    let (mut aim, step) = (top.min(search.ceiling()), gap / f64::from(aims));
    if aims > 1 {
        Technique::Aspiration.record(search.control);
    }
    for aims_left in (0..aims).rev() {
        aim = if aims_left > 0 { aim - step } else { f64::NEG_INFINITY };
        tree.starts = &starts;
        search.with_aim(aim, |search| {
            Lanes::new(search, &tree)?.run(search, granularity, &mut tree)
        })?;
        if !tree.is_complete || aim <= granularity.cutoff(search) {
            break;
        }
        search.lower_ceiling(aim);
    }
    Ok(tree.is_complete)
}

/// What the lanes learned before this turn.
struct Known<'a> {
    table: &'a mut Transpositions,
    marks: Buf<Marks>,
    /// The work that hits may still earn.
    bonus: u64,
    work_worth_noting: u64,
}

impl<'a> Known<'a> {
    fn new(
        search: &Search,
        routes: &NgRoutes,
        table: &'a mut Transpositions,
        work: u64,
    ) -> Result<Option<Self>> {
        // What a resource allows depends on more of a partial path than its nodes.
        let has_resource =
            routes.rules.limits.as_ref().is_some_and(|limits| !limits.costs.is_empty());
        if !search.query.tuning.uses(Technique::Transpositions) || has_resource {
            return Ok(None);
        }
        let marks = mark_nodes(search.control, routes.graph, routes.rules)?;
        let affordable = search.control.budget().available() / 4 / Transpositions::ENTRY_BYTES;
        let wanted = (work / search.query.tuning.work_per_transposition) as usize;
        table.grow_to(search.control, wanted.min(affordable).min(tuning::MOST_TRANSPOSITIONS))?;
        let bonus = work.saturating_mul(tuning::MOST_HIT_BONUS);
        let work_worth_noting = search.query.tuning.work_worth_noting;
        Ok(Some(Self { table, marks, bonus, work_worth_noting }))
    }
}

struct NgSearch<'a> {
    routes: &'a NgRoutes<'a>,
    priced: Option<&'a Walks>,
    /// The starts that no lane has been given, best first, with their bounds.
    starts: &'a [(f64, Node)],
    known: Option<Known<'a>>,
    /// At this much work of the call the search gives up.
    stop_at: u64,
    is_complete: bool,
}

#[derive(Clone)]
struct Frame {
    state: u32,
    untried: Range<u32>,
    score: f64,
    /// The same under the prices.
    priced: f64,
    nodes: Fingerprint,
    /// The lane's work when it came here.
    began: u64,
}

struct Lane {
    starts: Vec<(f64, Node)>,
    stack: Vec<Frame>,
    /// The path so far, with a node for each frame.
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    visited: Bits,
    work: u64,
    /// What it has learned in this turn.
    learned: Transpositions,
    /// How often that, or what was known, has spared it a search in this turn.
    hits: u64,
    /// So many of the frames, from the first, have led to a find or are shared with another lane.
    unknowable: usize,
}

/// Moves looked at in one step, so that a hub cannot hold up a turn.
const MOST_MOVES: usize = 256;

impl NgSearch<'_> {
    fn enter(
        &self,
        lane: &mut Lane,
        state: u32,
        node: Node,
        [score, priced]: [f64; 2],
        cutoff: f64,
    ) {
        let moves = self.routes.states.moves(state);
        let walks = &self.routes.layer(self.routes.length - lane.stack.len())[state as usize];
        let mut untried = 0..moves.len() as u32;
        // Near the cutoff, usually no move but the best is worth a look.
        let best = walks.next_after(NONE);
        if score + walks.avoiding(best) <= cutoff && moves.len() <= MOST_MOVES {
            let index = moves.iter().position(|next| next.node == best);
            untried = index.map_or(0..0, |index| index as u32..index as u32 + 1);
        }
        let mut nodes = lane.stack.last().map(|frame| frame.nodes).unwrap_or_default();
        if let Some(Known { table, marks, .. }) = &self.known {
            nodes += marks[node as usize].visited;
            let (path, gain) = (nodes + marks[node as usize].last, cutoff - score);
            if untried.len() > 1
                && self.routes.length - lane.stack.len() >= tuning::LEAST_EDGES_AHEAD
            {
                lane.work += 4;
                if lane.learned.rules_out(path, gain) || table.rules_out(path, gain) {
                    (untried, lane.hits) = (0..0, lane.hits + 1);
                }
            }
        }
        lane.visited.toggle(node);
        lane.nodes.push(node);
        lane.stack.push(Frame { state, untried, score, priced, nodes, began: lane.work });
    }

    fn leave(&self, lane: &mut Lane, cutoff: f64) {
        let Some((frame, node)) = lane.stack.pop().zip(lane.nodes.pop()) else { return };
        lane.visited.toggle(node);
        lane.edges.pop();
        if lane.stack.len() < lane.unknowable {
            lane.unknowable = lane.stack.len();
        } else if let Some(known) = &self.known
            && lane.work - frame.began >= known.work_worth_noting
        {
            lane.learned.note(frame.nodes + known.marks[node as usize].last, cutoff - frame.score);
        }
    }

    /// Goes one step down or up.
    #[inline]
    fn step(&self, lane: &mut Lane, cutoff: f64, finds: &mut Finds) {
        let NgRoutes { graph, rules, length, side, .. } = *self.routes;
        let depth = lane.stack.len();
        let (frame, node) = (&mut lane.stack[depth - 1], lane.nodes[depth - 1]);
        let (moves, ahead) =
            (self.routes.states.moves(frame.state), self.routes.layer(length - depth));
        let (score, priced, first) = (frame.score, frame.priced, frame.untried.start);
        let priced_with = |edge: Edge| {
            self.priced.map_or(0.0, |walks| priced + walks.edge_values(graph)[edge as usize])
        };
        let end = frame.untried.end.min(first + MOST_MOVES as u32);
        let (scores, visited) = (graph.scores(), &lane.visited);
        let found = moves[first as usize..end as usize].iter().position(|next| {
            score + scores[next.edge as usize] + ahead[next.state as usize].avoiding(node) > cutoff
                && !visited.get(next.node)
                && self.priced.is_none_or(|walks| {
                    priced_with(next.edge)
                        + walks.tables.bound(side, length - depth, next.node, node)
                        > cutoff
                })
        });
        frame.untried.start = found.map_or(end, |index| first + index as u32 + 1);
        lane.work += u64::from(frame.untried.start - first) + 6;
        match found.map(|index| moves[first as usize + index]) {
            None if !frame.untried.is_empty() => {}
            None => self.leave(lane, cutoff),
            Some(next) if depth < length => {
                lane.edges.push(next.edge);
                if rules.allows_part(next.node, &lane.nodes, &lane.edges, &mut lane.work) {
                    let scores = [score + graph.score(next.edge), priced_with(next.edge)];
                    self.enter(lane, next.state, next.node, scores, cutoff);
                } else {
                    lane.edges.pop();
                }
            }
            Some(next) => {
                lane.unknowable = depth;
                let (nodes, edges) =
                    (lane.nodes.iter().chain([&next.node]), lane.edges.iter().chain([&next.edge]));
                if side == Side::Target {
                    finds.push(nodes, edges)
                } else {
                    finds.push(nodes.rev(), edges.rev())
                }
            }
        }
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
        (self.unknowable, other.unknowable) = (depth + 1, other.unknowable.max(depth + 1));
    }
}

impl Tree for NgSearch<'_> {
    type Lane = Lane;

    fn new_lane(&self, search: &Search) -> Result<Lane> {
        let (length, mut learned) = (search.length(), Transpositions::new(search.control));
        if self.known.is_some() {
            learned.grow_to(search.control, tuning::LANE_TRANSPOSITIONS)?;
        }
        Ok(Lane {
            starts: Vec::new(),
            stack: Vec::with_capacity(length),
            nodes: Vec::with_capacity(length),
            edges: Vec::with_capacity(length),
            visited: Bits::new(search.control, self.routes.graph.node_count())?,
            work: 0,
            learned,
            hits: 0,
            unknowable: 0,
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
        if let Some(known) = &mut self.known {
            for lane in lanes.iter_mut() {
                if lane.hits > 0 {
                    Technique::Transpositions.record(search.control);
                }
                known.table.absorb(search.control, &mut lane.learned)?;
                let earned = known.bonus.min(std::mem::take(&mut lane.hits) * tuning::WORK_PER_HIT);
                (known.bonus, self.stop_at) = (known.bonus - earned, self.stop_at + earned);
            }
        }
        self.is_complete = !deal(&mut self.starts, cutoff, lanes);
        Ok(search.control.work() < self.stop_at)
    }

    fn advance(&self, lane: &mut Lane, cutoff: f64, quantum: u64, finds: &mut Finds) -> u64 {
        let began = lane.work;
        while lane.work - began < quantum && !finds.is_full() {
            if !lane.stack.is_empty() {
                self.step(lane, cutoff, finds);
            } else if let Some((_, start)) = lane.starts.pop() {
                let priced = self.priced.map_or(0.0, |walks| {
                    walks.offset + walks.tables.bound(self.routes.side.opposite(), 0, start, NONE)
                });
                self.enter(lane, start, start, [0.0, priced], cutoff);
            } else {
                break;
            }
        }
        lane.work - began
    }
}
