//! A beam search: finds good paths quickly, and proves nothing.
//!
//! Without walks it grows the best edges at both ends and ranks paths by their score so far.
//! With them it grows at one end, and ranks them by their bound.

use crate::bounds::walks::Walks;
use crate::model::graph::{Arc, Edge, Graph, Node};
use crate::model::partials::{Partial, Partials, node_hash};
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::runtime::{Buf, Result, Table, mix, sort_by};
use crate::tuning::{self, Technique};

#[derive(Clone, Copy)]
struct Candidate {
    priority: f64,
    summary: Summary,
    path: Partial,
}

#[derive(Clone, Copy)]
struct Summary {
    /// A hash of the path's set of nodes.
    set: u64,
    /// The path's worth by the walks' values.
    worth: f64,
}

/// Whether a beam this wide finds enough paths to matter.
pub fn can_raise_cutoff(search: &Search, width: usize) -> bool {
    2 * tuning::BEAM_BRANCHES * width >= search.query.count
}

pub fn run(
    search: &mut Search,
    graph: &Graph,
    rules: &PathRules,
    width: usize,
    walks: Option<&Walks>,
) -> Result<()> {
    if !search.query.tuning.uses(Technique::Beam) {
        return Ok(());
    }
    let control = search.control;
    Technique::Beam.record(control);
    let (tree, seen) = (Partials::new(control, graph)?, Table::new(control));
    let mut beam = Beam {
        graph,
        rules,
        walks,
        width,
        tree,
        candidates: control.buf(),
        layer: control.buf(),
        seen,
        nodes: Vec::new(),
    };
    let (origins, side) = rules.origins(graph);
    let (sides, grown) = if walks.is_some() || rules.root().is_some() {
        beam.seed_nodes(search, origins, side)?;
        (vec![side], 0)
    } else {
        beam.seed_edges(search)?;
        (vec![Side::Target, Side::Source], 1)
    };
    for remaining in (0..search.length() - grown).rev() {
        beam.select(search)?;
        while let Some((summary, id)) = beam.layer.pop() {
            control.tick(search.length() - remaining + 16)?;
            beam.tree.mark(id);
            if rules.limits.is_some() {
                beam.nodes.splice(.., beam.tree.nodes_of(id));
            }
            for &side in &sides {
                beam.extend(search, summary, id, side, remaining)?;
            }
        }
    }
    sort_by(control, &mut beam.candidates, &|a, b| b.path.score.total_cmp(&a.path.score))?;
    for candidate in beam.candidates.iter() {
        if candidate.path.score <= search.cutoff() {
            break;
        }
        beam.tree.offer(search, graph, rules, candidate.path)?;
    }
    Ok(())
}

struct Beam<'a> {
    graph: &'a Graph,
    rules: &'a PathRules,
    walks: Option<&'a Walks>,
    width: usize,
    tree: Partials,
    candidates: Buf<Candidate>,
    layer: Buf<(Summary, u32)>,
    seen: Table<u64>,
    /// Under limits, those of the path that is being extended.
    nodes: Vec<Node>,
}

impl Beam<'_> {
    fn seed_nodes(
        &mut self,
        search: &Search,
        origins: impl Iterator<Item = Node>,
        side: Side,
    ) -> Result<()> {
        for node in origins {
            let arcs = self.graph.growing(side).of(node);
            search.control.tick(1 + arcs.len())?;
            let (mut worth, mut priority) = (0.0, f64::INFINITY);
            if let Some(walks) = self.walks {
                worth = walks.offset + walks.end_value(node, side.opposite());
                priority = walks.best_from(self.graph, node, side).0;
            }
            if priority > search.cutoff() {
                let summary = Summary { set: node_hash(node), worth };
                self.candidates.push(Candidate {
                    priority,
                    summary,
                    path: Partial::single(node, search),
                })?;
            }
        }
        Ok(())
    }

    fn seed_edges(&mut self, search: &Search) -> Result<()> {
        for edge in 0..self.graph.edge_count() as Edge {
            search.control.tick(4)?;
            let [source, target] = self.graph.ends(edge);
            if self.rules.allows(source, 0)
                && self.rules.allows(target, 1)
                && self.rules.may_share(target, &[source], &mut 0)
            {
                let root = self.tree.push(Partial::single(source, search))?;
                let score = self.graph.score(edge);
                let path = self.tree.extension(root, Side::Target, Arc { to: target, edge }, score);
                let summary = Summary { set: node_hash(source) ^ node_hash(target), worth: 0.0 };
                self.candidates.push(Candidate { priority: score, summary, path })?;
            }
            if self.candidates.len() >= self.width {
                break;
            }
        }
        Ok(())
    }

    /// Moves the best candidates to the layer, one for each set of nodes and pair of ends.
    fn select(&mut self, search: &Search) -> Result<()> {
        let control = search.control;
        sort_by(control, &mut self.candidates, &|a, b| b.priority.total_cmp(&a.priority))?;
        self.seen.clear();
        for candidate in self.candidates.iter() {
            if self.layer.len() >= self.width {
                break;
            }
            control.tick(4)?;
            let [first, last] = candidate.path.ends.map(node_hash);
            let last = if self.graph.is_directed() || self.walks.is_some() {
                last.rotate_left(1)
            } else {
                last
            };
            let identity = mix(candidate.summary.set).wrapping_add(first).wrapping_add(last);
            let is_new =
                |&identity: &u64| self.seen.find(identity, |&other| other == identity).is_none();
            let mut places =
                (1..=tuning::BEAM_COPIES as u64).map(|copy| mix(first.wrapping_add(last) ^ copy));
            let is_wide =
                self.walks.is_none() && self.width >= tuning::WIDE_BEAM.max(search.query.count);
            let place = is_wide.then(|| places.find(is_new));
            if is_new(&identity) && place != Some(None) {
                for taken in place.flatten().into_iter().chain([identity]) {
                    self.seen.insert(control, taken, |&identity| identity)?;
                }
                self.layer.push((candidate.summary, self.tree.push(candidate.path)?))?;
            }
        }
        self.candidates.clear();
        Ok(())
    }

    fn extend(
        &mut self,
        search: &mut Search,
        summary: Summary,
        id: u32,
        side: Side,
        remaining: usize,
    ) -> Result<()> {
        let Partial { score, ends, .. } = *self.tree.get(id);
        let from = ends[side as usize];
        let first = self.candidates.len();
        for &arc in
            self.graph.growing(side).of(from).iter().take(tuning::BEAM_ARCS + search.length())
        {
            search.control.tick(2)?;
            search.counters.edge_reads += 1;
            if self.tree.marked.get(arc.to) || !self.rules.allows_with(arc.to, side, remaining) {
                continue;
            }
            let score = search.scoring.join(score, self.graph.score(arc.edge));
            let (mut worth, mut priority) = (0.0, score);
            if let Some(walks) = self.walks {
                worth = summary.worth + walks.edge_values(self.graph)[arc.edge as usize];
                priority = worth + walks.tables.bound(side, remaining, arc.to, from);
                if priority <= search.cutoff() {
                    continue;
                }
            }
            let mut work = 0;
            let may_share = self.rules.may_share(arc.to, &self.nodes, &mut work);
            search.control.tick(work as usize)?;
            if !may_share {
                continue;
            }
            let summary = Summary { set: summary.set ^ node_hash(arc.to), worth };
            let candidate =
                Candidate { priority, summary, path: self.tree.extension(id, side, arc, score) };
            let own = &mut self.candidates[first..];
            if own.len() < tuning::BEAM_BRANCHES {
                self.candidates.push(candidate)?;
            } else if self.walks.is_none() {
                break;
            } else if let Some(worst) =
                own.iter_mut().min_by(|a, b| a.priority.total_cmp(&b.priority))
                && priority > worst.priority
            {
                *worst = candidate;
            }
        }
        Ok(())
    }
}
