//! Twins: nodes that can change places without changing any path's score.
//!
//! Authors of the very same papers are twins, as are the customers of the same shops. A
//! walk that repeats one twin where it could have taken another does no harm, so they are counted
//! together.

use crate::model::graph::{Graph, NONE, Node};
use crate::model::rows::{Key, Side};
use crate::runtime::{Buf, Control, Numbering, Result, mix, sort_by};

/// Sets of twins. Counting visits is sound for any sets, so these may outlast their graph.
pub struct Twins {
    keys: Numbering,
    /// For each of those keys, the range of its set among them.
    sets: Buf<[u32; 2]>,
}

impl Twins {
    pub fn none(control: &Control) -> Self {
        Self { keys: Numbering::new(control), sets: control.buf() }
    }

    pub fn find(control: &Control, graph: &Graph) -> Result<Self> {
        let sides = &[Side::Target, Side::Source][..1 + usize::from(graph.is_directed())];
        let hash = |side: Side, node: Node, score: f64| {
            mix(mix(score.to_bits()) ^ (u64::from(node) << 1 | side as u64))
        };
        let own = |node, score| {
            sides.iter().fold(0u64, |sum, &side| sum.wrapping_add(hash(side, node, score)))
        };
        // Twins have the same arcs, but for those between them. Given one to itself too, of any
        // score that such an arc could have, they have just the same.
        let mut signatures = control.buf();
        for node in 0..graph.node_count() as Node {
            let arcs = sides
                .iter()
                .flat_map(|&side| graph.growing(side).of(node).iter().map(move |arc| (side, arc)));
            let sum = arcs.fold(0u64, |sum, (side, arc)| {
                sum.wrapping_add(hash(side, arc.to, graph.score(arc.edge)))
            });
            signatures.push((sum, node))?;
            let arcs = graph.growing(Side::Target).of(node);
            control.tick(8 * (1 + arcs.len()))?;
            for equal in arcs.chunk_by(|a, b| graph.score(a.edge) == graph.score(b.edge)) {
                signatures.push((sum.wrapping_add(own(node, graph.score(equal[0].edge))), node))?;
            }
        }
        sort_by(control, &mut signatures, &Ord::cmp)?;
        let mut links = control.filled(graph.node_count(), [NONE; 2])?;
        let mut scores = control.filled(graph.node_count(), f64::NAN)?;
        for pair in
            signatures.windows(2).filter(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)
        {
            let (a, b) = (pair[0].1, pair[1].1);
            control.tick(4 * graph.growing(Side::Target).of(a).len())?;
            let is_free = links[a as usize][1] == NONE && links[b as usize][0] == NONE;
            if is_free && sides.iter().all(|&side| may_swap(graph, side, [a, b], &mut scores)) {
                (links[a as usize][1], links[b as usize][0]) = (b, a);
            }
        }
        let mut twins = Self::none(control);
        for first in
            (0..links.len()).filter(|&node| links[node][0] == NONE && links[node][1] != NONE)
        {
            let (from, next) =
                (twins.sets.len(), |&node: &usize| links.get(node).map(|links| links[1] as usize));
            for node in
                std::iter::successors(Some(first), next).take_while(|&node| node < links.len())
            {
                control.tick(8)?;
                twins.keys.number(control, graph.key(node as Node))?;
            }
            let to = twins.keys.keys().len();
            twins.sets.resize(to, [from as u32, to as u32])?;
        }
        Ok(twins)
    }

    /// The node of `key` with its twins, in the same order for each of them. Empty if it has none.
    pub fn of(&self, key: Key) -> &[Key] {
        let [from, to] = self.keys.get(key).map_or([0; 2], |place| self.sets[place as usize]);
        &self.keys.keys()[from as usize..to as usize]
    }
}

/// Whether swapping two nodes turns the arcs of one at `side` into the other's. `scores` is NaN
/// before and after.
fn may_swap(graph: &Graph, side: Side, [a, b]: [Node; 2], scores: &mut [f64]) -> bool {
    let [own, other] = [a, b].map(|node| graph.growing(side).of(node));
    let swapped = |node: Node| if node == b { a } else { node } as usize;
    own.iter().for_each(|arc| scores[swapped(arc.to)] = graph.score(arc.edge));
    let is_same = own.len() == other.len()
        && other.iter().all(|arc| scores[arc.to as usize] == graph.score(arc.edge));
    own.iter().for_each(|arc| scores[swapped(arc.to)] = f64::NAN);
    is_same
}
