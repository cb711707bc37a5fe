//! A beam search: finds good paths quickly, and proves nothing.

use super::places::Places;
use super::tree::{Partial, Tree};
use crate::edges::Side;
use crate::graph::{Arc, Edge, Graph, Node};
use crate::search::Search;
use crate::support::{Buf, Result, Table, mix, sort_by};

/// Extensions kept per end of a path. Few, so that one hub cannot fill the beam.
const BRANCHES: usize = 3;
const FIRST_WIDTHS: [usize; 3] = [8, 64, 512];

/// Estimates what the `remaining` edges can add when `arc` is taken from a node towards a side.
pub type Lookahead<'a> = &'a dyn Fn(Node, Arc, Side, usize) -> f64;

#[derive(Clone, Copy)]
struct Candidate {
    priority: f64,
    /// A hash of the path's set of nodes.
    set: u64,
    path: Partial,
}

/// Widens the beam a few times until every place in the answer is taken.
pub fn first_paths(search: &mut Search, graph: &Graph, places: &Places) -> Result<()> {
    for width in FIRST_WIDTHS {
        if search.best().last_score().is_none() {
            run(search, graph, places, width, None)?;
        }
    }
    Ok(())
}

pub fn run(
    search: &mut Search,
    graph: &Graph,
    places: &Places,
    width: usize,
    lookahead: Option<Lookahead>,
) -> Result<()> {
    if !search.query.tuning.heuristics {
        return Ok(());
    }
    let control = search.control;
    let tree = Tree::new(control, graph)?;
    let mut beam = Beam {
        graph,
        places,
        lookahead,
        tree,
        candidates: control.buf(),
        layer: control.buf(),
        seen: Table::new(control),
    };
    let (sides, grown) = match places.root() {
        Some((root, side)) => {
            beam.layer.push((0, beam.tree.push(Partial::single(root, search))?))?;
            (vec![side], 0)
        }
        None => {
            beam.seed(search, width)?;
            (vec![Side::Target, Side::Source], 1)
        }
    };
    for remaining in (0..search.length() - grown).rev() {
        beam.select(search, width)?;
        while let Some((set, id)) = beam.layer.pop() {
            control.tick(search.length() - remaining)?;
            beam.tree.mark(id);
            for &side in &sides {
                beam.extend(search, set, id, side, remaining)?;
            }
        }
    }
    for candidate in beam.candidates.iter() {
        control.tick(1)?;
        if candidate.path.score > search.cut() {
            beam.tree.offer(search, graph, candidate.path)?;
        }
    }
    Ok(())
}

struct Beam<'a> {
    graph: &'a Graph,
    places: &'a Places,
    lookahead: Option<Lookahead<'a>>,
    tree: Tree,
    candidates: Buf<Candidate>,
    layer: Buf<(u64, u32)>,
    seen: Table<u64>,
}

fn node_hash(node: Node) -> u64 {
    mix(u64::from(node) + 1)
}

impl Beam<'_> {
    fn seed(&mut self, search: &Search, width: usize) -> Result<()> {
        for edge in 0..self.graph.edge_count() as Edge {
            search.control.tick(4)?;
            let [source, target] = self.graph.ends(edge);
            if self.places.allows(source, 0) && self.places.allows(target, 1) {
                let root = self.tree.push(Partial::single(source, search))?;
                let score = self.graph.score(edge);
                let path = self.tree.extension(root, Side::Target, Arc { to: target, edge }, score);
                self.candidates.push(Candidate {
                    priority: score,
                    set: node_hash(source) ^ node_hash(target),
                    path,
                })?;
            }
            if self.candidates.len() >= width {
                break;
            }
        }
        Ok(())
    }

    /// Moves the best candidates to the layer, one for each set of nodes and pair of ends.
    fn select(&mut self, search: &Search, width: usize) -> Result<()> {
        let control = search.control;
        sort_by(control, &mut self.candidates, &|a, b| b.priority.total_cmp(&a.priority))?;
        self.seen.clear();
        for candidate in self.candidates.iter() {
            if self.layer.len() >= width {
                break;
            }
            control.tick(4)?;
            let [first, last] = candidate.path.ends.map(node_hash);
            let last = if self.graph.is_directed() { last.rotate_left(1) } else { last };
            let identity = mix(candidate.set).wrapping_add(first).wrapping_add(last);
            if self.seen.find(identity, |&other| other == identity).is_none() {
                self.seen.insert(control, identity, |&identity| identity)?;
                self.layer.push((candidate.set, self.tree.push(candidate.path)?))?;
            }
        }
        self.candidates.clear();
        Ok(())
    }

    fn extend(
        &mut self,
        search: &mut Search,
        set: u64,
        id: u32,
        side: Side,
        remaining: usize,
    ) -> Result<()> {
        let Partial { score, ends, .. } = *self.tree.get(id);
        let from = ends[side as usize];
        let first = self.candidates.len();
        for &arc in self.graph.growing(side).of(from) {
            search.control.tick(2)?;
            search.counters.edge_reads += 1;
            if self.tree.is_marked(arc.to) || !self.places.allows_with(arc.to, side, remaining) {
                continue;
            }
            let score = search.scoring.join(score, self.graph.score(arc.edge));
            let priority =
                score + self.lookahead.map_or(0.0, |estimate| estimate(from, arc, side, remaining));
            let path = self.tree.extension(id, side, arc, score);
            let candidate = Candidate { priority, set: set ^ node_hash(arc.to), path };
            let own = &mut self.candidates[first..];
            if own.len() < BRANCHES {
                self.candidates.push(candidate)?;
            } else if self.lookahead.is_none() {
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
