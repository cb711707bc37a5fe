//! The linear program: a column for each edge, then one for each node being an end or the start.
//!
//! It begins with two rows, for the number of edges and of ends. All others are added when a
//! solution violates them and dropped when they stop mattering, so its size follows the contested
//! part of the graph and not the whole. Columns likewise sleep until they are wanted.

use super::cuts::Rows;
use super::separate::{Cut, ENTERING, LEAVING, Separator};
use crate::bounds::walks::{BOTH_SIDES, Walks};
use crate::model::graph::{Edge, Graph, NONE, Node};
use crate::model::limits::GraphLimits;
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Result};
use crate::simplex::{Duals, Entry, Room, Simplex, Step};
use crate::tuning;

/// Work on the rows of one round of cuts, after which the rest wait, so that it can be cancelled.
const MOST_CUT_WORK: u64 = 1 << 20;
/// A bound that is above the cutoff by less than this share of it may owe that to the duals' rounding.
/// Unless they are refined, every part whose best path ties with the cutoff is split further.
const ROUNDING_GAP: f64 = 1e-6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Verdict {
    /// The work allowed is spent.
    Unfinished,
    /// No path within the bounds beats the cutoff.
    Hopeless,
    /// More cuts would gain little. `bound` and `reduced` are up to date.
    Settled,
}

pub struct LinearRelaxation {
    pub simplex: Simplex,
    pub separator: Separator,
    length: usize,
    /// The inflow of a node that is visited.
    pub once: f64,
    required: Buf<bool>,
    in_set: Buf<bool>,
    entries: Buf<Entry>,
    /// The latest bound, and what each column adds to it or takes from it.
    pub bound: f64,
    pub reduced: Buf<f64>,
    /// How many rounds of cuts may pass with little gain.
    pub persistence: u32,
    /// The bound at the last real gain, and the rounds since.
    progress: (f64, u32),
    /// Steps since the last optimum.
    steps: usize,
    pub is_full: bool,
}

impl LinearRelaxation {
    fn empty(search: &Search, graph: &Graph, rules: &PathRules, room: Room) -> Result<Self> {
        let (control, length) = (search.control, search.length());
        let (edges, nodes) = (graph.edge_count(), graph.node_count());
        let columns = edges + nodes;
        let costs = control
            .tabulate(columns, |column| graph.scores().get(column).copied().unwrap_or(0.0))?;
        let room = Room { entries: room.entries + columns, ..room };
        let mut relaxation = Self {
            simplex: Simplex::new(control, costs, room)?,
            separator: Separator::new(control, graph, room.rows + length)?,
            length,
            once: if graph.is_directed() { 1.0 } else { 2.0 },
            required: control.filled(nodes, false)?,
            in_set: control.filled(nodes, false)?,
            entries: Buf::with_capacity(control.budget(), columns)?,
            bound: f64::INFINITY,
            reduced: control.filled(columns, 0.0)?,
            persistence: 0,
            progress: (f64::INFINITY, 0),
            steps: 0,
            is_full: false,
        };
        for node in (0..nodes as Node).filter(|&node| rules.is_barred(node)) {
            Self::columns_at(graph, node)
                .for_each(|column| relaxation.simplex.set_bounds(column, [0.0; 2]));
        }
        let [start, end] = rules.ends;
        for node in start.into_iter().chain(end.filter(|_| !graph.is_directed())) {
            relaxation.simplex.set_bounds(edges + node as usize, [1.0; 2]);
        }
        if let Some(end) = end.filter(|_| graph.is_directed()) {
            graph
                .growing(LEAVING)
                .of(end)
                .iter()
                .for_each(|arc| relaxation.simplex.set_bounds(arc.edge as usize, [0.0; 2]));
        }
        if let Some(limits) = &rules.limits {
            relaxation.add_limits(control, graph, limits)?;
        }
        Ok(relaxation)
    }

    /// A row for the budget, and one for the nodes shared with each of the first routes above.
    fn add_limits(&mut self, control: &Control, graph: &Graph, limits: &GraphLimits) -> Result<()> {
        let (columns, length) = (self.reduced.len(), self.length as f64);
        let dearest = limits.costs.iter().fold(0.0, |dearest: f64, &cost| dearest.max(cost));
        if dearest.min(limits.most_cost).is_normal() {
            // An edge that is over the budget by itself may as well cost twice that.
            let unit = dearest.min(2.0 * limits.most_cost);
            let share =
                |column| limits.costs.get(column).map_or(0.0, |cost: &f64| (cost / unit).min(1.0));
            self.simplex.add_dense_row(
                control.tabulate(columns, share)?,
                (limits.most_cost / unit).min(length),
            );
        }
        for route in 0..limits.overlaps.route_count().min(tuning::RELAXATION_OVERLAPS) {
            let mut visits = control.filled(columns, 0.0)?;
            for node in limits.overlaps.nodes_of(route).iter().map(|&node| node as Node) {
                let entering = graph.growing(ENTERING).of(node).iter().map(|arc| arc.edge as usize);
                let columns = entering.chain([graph.edge_count() + node as usize]);
                columns.for_each(|column| visits[column] += 1.0 / self.once);
            }
            self.simplex.add_dense_row(visits, limits.overlaps.most as f64);
        }
        Ok(())
    }

    pub fn new(search: &Search, graph: &Graph, rules: &PathRules, room: Room) -> Result<Self> {
        let mut relaxation = Self::empty(search, graph, rules, room)?;
        relaxation.simplex.put_columns_to_sleep();
        let (edges, columns) = (graph.edge_count(), relaxation.reduced.len());
        for (columns, sum) in
            [(0..edges, search.length() as f64), (edges..columns, relaxation.once)]
        {
            relaxation.entries.clear();
            relaxation.entries.extend(columns.map(|column| Entry::new(column, false)))?;
            relaxation.simplex.add_row(&relaxation.entries, [sum; 2], NONE);
        }
        rules.ends[1].into_iter().for_each(|end| relaxation.require(graph, end, true));
        Ok(relaxation)
    }

    /// This program for a subgraph, in which each of its columns has the number in `columns`, or
    /// `NONE`. Without `columns` the graph is the same.
    pub fn carry_over(
        &self,
        search: &Search,
        graph: &Graph,
        rules: &PathRules,
        columns: Option<&[u32]>,
        room: Room,
    ) -> Result<Self> {
        let mut relaxation = Self::empty(search, graph, rules, room)?;
        let column_of = |column: usize| {
            Some(columns.map_or(column as u32, |columns| columns[column]))
                .filter(|&column| column != NONE)
                .map(|column| column as usize)
        };
        let old_edges = self.reduced.len() - self.required.len();
        let node_of = |node: u32| match node {
            NONE => NONE,
            _ => column_of(old_edges + node as usize)
                .map_or(NONE, |column| (column - graph.edge_count()) as u32),
        };
        relaxation.simplex.inherit(search.control, &self.simplex, column_of, node_of)?;
        rules.ends[1].into_iter().for_each(|end| relaxation.required[end as usize] = true);
        Ok(relaxation)
    }

    /// The columns that are zero in a path without `node`.
    pub fn columns_at(graph: &Graph, node: Node) -> impl Iterator<Item = usize> {
        let arcs = graph.sides().iter().rev().flat_map(move |&side| graph.growing(side).of(node));
        arcs.map(|arc| arc.edge as usize).chain([graph.edge_count() + node as usize])
    }

    pub fn length(&self) -> usize {
        self.length
    }

    pub fn work(&self) -> u64 {
        self.simplex.work + self.separator.work
    }

    pub fn is_required(&self, node: Node) -> bool {
        self.required[node as usize]
    }

    /// Sets whether paths must visit `node`. With no room for its row this has no effect on bounds.
    pub fn require(&mut self, graph: &Graph, node: Node, required: bool) {
        self.required[node as usize] = required;
        match self.simplex.slack_of(node) {
            Some(slack) => {
                self.simplex.set_bounds(slack, [if required { self.once } else { 0.0 }, self.once])
            }
            None if required => _ = self.rows(graph).0.add(Cut::Visits(node)),
            None => {}
        }
    }

    /// Forgets how the bound has moved, as the bounds of the columns have changed.
    pub fn restart(&mut self) {
        (self.progress, self.steps) = ((f64::INFINITY, 0), 0);
    }

    /// Returns whether the bound has reached the cutoff.
    fn update_bound(&mut self, how: Duals, cutoff: f64) -> bool {
        self.bound = self.simplex.safe_bound(self.length + 2, how, &mut self.reduced);
        if self.bound > cutoff && self.bound - cutoff < ROUNDING_GAP * cutoff.abs() {
            self.bound =
                self.simplex.safe_bound(self.length + 2, Duals::Precise, &mut self.reduced);
        }
        self.bound <= cutoff
    }

    /// Solves and adds cuts in turn, until `work()` reaches `until`.
    pub fn improve(&mut self, graph: &Graph, cutoff: f64, until: u64) -> Verdict {
        let mut may_stop_early = true;
        while self.work() < until {
            let step = self.simplex.step();
            self.steps += 1;
            let is_stuck = self.steps > 1000 + 50 * self.simplex.row_count();
            if step == Step::Moved && !(is_stuck && self.simplex.objective().is_finite()) {
                if may_stop_early && self.simplex.objective() <= cutoff {
                    if self.update_bound(Duals::Plain, cutoff) {
                        return Verdict::Hopeless;
                    }
                    may_stop_early = false;
                }
                continue;
            }
            let how = if step == Step::Infeasible { Duals::Below(cutoff) } else { Duals::Plain };
            if self.update_bound(how, cutoff) {
                return Verdict::Hopeless;
            }
            self.separator.load(graph, self.simplex.values());
            let most_woken = tuning::WOKEN_PER_EDGE * self.length;
            if step != Step::Moved && self.simplex.wake_columns(&self.reduced, most_woken) {
                self.steps = 0;
                if step == Step::Optimal {
                    self.add_cuts(graph);
                }
                continue;
            }
            if step != Step::Optimal {
                // Rounding has misled the method. The bound still holds, and branching goes on.
                self.simplex.rebuild();
                return Verdict::Settled;
            }
            self.steps = 0;
            let (last, rounds) = self.progress;
            self.progress = if last - self.bound > 0.02 * (self.bound - cutoff) {
                (self.bound, 0)
            } else {
                (last, rounds + 1)
            };
            if self.progress.1 > self.persistence || !self.add_cuts(graph) {
                return Verdict::Settled;
            }
        }
        Verdict::Unfinished
    }

    fn rows<'a>(&'a mut self, graph: &'a Graph) -> (Rows<'a>, &'a mut Separator) {
        let Self { simplex, separator, entries, in_set, required, .. } = self;
        let (once, plenty) = (self.once, self.length as f64 + 2.0);
        (Rows { graph, simplex, entries, in_set, required, once, plenty }, separator)
    }

    fn add_cuts(&mut self, graph: &Graph) -> bool {
        self.simplex.drop_idle_rows(if self.is_full { 0 } else { tuning::IDLE_ROW_PATIENCE });
        let (length, before) = (self.length, self.simplex.row_count());
        let (mut rows, separator) = self.rows(graph);
        let mut is_full = false;
        let until = rows.simplex.work + MOST_CUT_WORK;
        let mut add = |cut: Cut| is_full = is_full || (rows.simplex.work < until && !rows.add(cut));
        separator.single_nodes(graph, &mut add);
        separator.small_sets(length, &mut add);
        separator.subtours(&mut add);
        self.is_full = is_full;
        self.simplex.row_count() > before
    }

    /// Walks under the reduced costs. `bound` takes each column at its best, so a path can only
    /// lose against it.
    pub fn walks(&self, search: &Search, graph: &Graph, rules: &PathRules) -> Result<Walks> {
        debug_assert!(self.bound < f64::INFINITY, "reduced costs come with the first bound");
        let mut walks = Walks::blank(search, graph, rules)?;
        let (edges, ends) = walks.values_mut();
        for (column, loss) in edges.iter_mut().chain(ends).enumerate() {
            *loss = match self.simplex.bounds(column) {
                [0.0, 0.0] => f64::NEG_INFINITY,
                [1.0, 1.0] => 0.0,
                _ => self.reduced[column].min(0.0),
            };
        }
        let rounding = search.length() as f64 * f64::EPSILON * self.bound.abs();
        (walks.offset, walks.ends_count) = (self.bound + rounding, [true, !graph.is_directed()]);
        walks.compute(search.control, graph, rules, 0.0, BOTH_SIDES)?;
        Ok(walks)
    }

    /// The edges that the solution takes wholly, in path order, if they form a path of the full
    /// length between the given ends.
    pub fn read_path(
        &self,
        graph: &Graph,
        rules: &PathRules,
        nodes: &mut Vec<Node>,
        edges: &mut Vec<Edge>,
        taken: impl Fn(Edge) -> bool,
    ) -> bool {
        let next = |side: Side, node: Node, last: Option<&Edge>| {
            graph
                .growing(side)
                .of(node)
                .iter()
                .find(|arc| taken(arc.edge) && Some(&arc.edge) != last)
        };
        let Some(first) = (0..graph.edge_count() as Edge).find(|&edge| taken(edge)) else {
            return false;
        };
        nodes.clear();
        edges.clear();
        nodes.extend(graph.ends(first).iter().rev());
        edges.push(first);
        for side in [Side::Source, Side::Target] {
            while let Some(arc) =
                next(side, nodes[edges.len()], edges.last()).filter(|_| edges.len() < self.length)
            {
                if nodes.contains(&arc.to) {
                    return false;
                }
                nodes.push(arc.to);
                edges.push(arc.edge);
            }
            let is_backwards = !graph.is_directed()
                && edges.len() == self.length
                && !(rules.allows(nodes[0], 0) && rules.allows(nodes[self.length], self.length));
            if side == Side::Source || is_backwards {
                nodes.reverse();
                edges.reverse();
            }
        }
        edges.len() == self.length
            && nodes.iter().enumerate().all(|(position, &node)| rules.allows(node, position))
    }
}
