//! Which of a call's given nodes are in an edge, noted as the rows go by.

use hpp_engine::runtime::sort_distinct;
use hpp_engine::{Buf, Control, Key, Result, RouteRows, Stop};
use std::cell::Cell;

#[derive(Default)]
pub struct Census {
    /// Their keys in order, and whether each has been met.
    nodes: Option<(Buf<Key>, Buf<Cell<bool>>)>,
    unmet: Cell<usize>,
}

impl Census {
    /// Without room for the nodes, it lacks none.
    pub fn new(control: &Control, given: impl IntoIterator<Item = Key>) -> Self {
        let list = || -> Result<_> {
            let mut keys = control.buf();
            keys.extend(given)?;
            sort_distinct(control, &mut keys)?;
            let marks = control.filled(keys.len(), Cell::new(false))?;
            Ok(Self { unmet: Cell::new(keys.len()), nodes: Some((keys, marks)) })
        };
        list().unwrap_or_default()
    }

    #[inline]
    fn mark_of(&self, node: Key) -> Option<&Cell<bool>> {
        let (keys, marks) = self.nodes.as_ref().filter(|_| self.unmet.get() > 0)?;
        keys.binary_search(&node).ok().map(|at| &marks[at])
    }

    #[inline]
    pub fn meet(&self, ends: [Key; 2]) {
        for mark in ends.into_iter().filter_map(|node| self.mark_of(node)) {
            self.unmet.set(self.unmet.get() - usize::from(!mark.replace(true)));
        }
    }

    /// Stops once all the nodes have been met.
    pub fn meet_all(&self, control: &Control, edges: impl Iterator<Item = [Key; 2]>) -> Result<()> {
        let mut edges = edges.take_while(|_| self.unmet.get() > 0);
        edges.try_for_each(|ends| control.tick(2).map(|()| self.meet(ends)))
    }

    pub fn meet_rows(&self, control: &Control, rows: &RouteRows) -> Result<()> {
        let Some(((keys, _), node_of)) = self.nodes.as_ref().zip(rows.nodes_of()) else {
            return self.meet_all(control, (0..rows.len() as u32).map(|number| rows.keys(number)));
        };
        self.meet_all(
            control,
            keys.iter().filter(|&&key| node_of(key).is_some()).map(|&key| [key; 2]),
        )
    }

    /// Fails if there was no room for the nodes.
    pub fn check(&self) -> Result<()> {
        self.nodes.as_ref().map(drop).ok_or(Stop::MemoryLimit { needed: 0 })
    }

    pub fn lacks(&self, node: Key) -> bool {
        self.mark_of(node).is_some_and(|mark| !mark.get())
    }
}
