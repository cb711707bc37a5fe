//! Writes cuts as rows of the linear program.

use super::separate::{Cut, ENTERING, LEAVING};
use crate::model::graph::{Graph, NONE, Node};
use crate::model::rows::Side;
use crate::runtime::Buf;
use crate::simplex::{Entry, Simplex};

pub struct Rows<'a> {
    pub graph: &'a Graph,
    pub simplex: &'a mut Simplex,
    pub entries: &'a mut Buf<Entry>,
    pub in_set: &'a mut [bool],
    pub required: &'a [bool],
    pub once: f64,
    /// More than any row can sum to.
    pub plenty: f64,
}

impl Rows<'_> {
    fn push_arcs(
        &mut self,
        node: Node,
        side: Side,
        negative: bool,
        wanted: impl Fn(&[bool], Node) -> bool,
    ) {
        let arcs = self.graph.growing(side).of(node);
        for arc in arcs.iter().filter(|arc| wanted(self.in_set, arc.to)) {
            self.entries.push_reserved(Entry::new(arc.edge as usize, negative));
        }
        self.simplex.work += arcs.len() as u64;
    }

    fn push_end(&mut self, node: Node, negative: bool) {
        self.entries.push_reserved(Entry::new(self.graph.edge_count() + node as usize, negative));
    }

    /// Returns false if there is no room for it.
    pub fn add(&mut self, cut: Cut) -> bool {
        let (any, inside, outside) = (
            |_: &[bool], _| true,
            |set: &[bool], node| set[node as usize],
            |set: &[bool], node| !set[node as usize],
        );
        let set = match cut {
            Cut::Subtour(_, set) | Cut::TooSmall(set) => set,
            Cut::Visits(_) | Cut::Balance(_) => &[],
        };
        set.iter().for_each(|&node| self.in_set[node as usize] = true);
        self.entries.clear();
        let (mut bounds, mut tag) = ([0.0, self.plenty], NONE);
        match cut {
            Cut::Visits(node) => {
                self.push_arcs(node, ENTERING, false, any);
                self.push_end(node, false);
                (bounds, tag) =
                    ([if self.required[node as usize] { self.once } else { 0.0 }, self.once], node);
            }
            Cut::Balance(node) => {
                self.push_arcs(node, ENTERING, false, any);
                self.push_end(node, false);
                self.push_arcs(node, LEAVING, true, any);
            }
            Cut::Subtour(visited, set) => {
                self.push_arcs(visited, ENTERING, true, inside);
                for &node in set.iter().filter(|&&node| node != visited) {
                    self.push_arcs(node, ENTERING, false, outside);
                    self.push_end(node, false);
                }
            }
            Cut::TooSmall(set) => {
                for &node in set {
                    self.push_arcs(node, LEAVING, false, outside);
                    self.push_end(node, true);
                }
            }
        }
        set.iter().for_each(|&node| self.in_set[node as usize] = false);
        // A node has one row for its visits, since `require` changes its bounds.
        (tag != NONE && self.simplex.slack_of(tag).is_some())
            || self.simplex.add_row(self.entries, bounds, tag)
    }
}
