//! The nodes that routes from a few given ones can reach, for a caller that looks up their rows.
//!
//! Of all the rules only the order of times is kept, so every valid route stays within reach.

use crate::model::request::Request;
use crate::model::route_rows::RouteRows;
use crate::model::rows::{Key, Side};
use crate::model::time::Time;
use crate::runtime::{Buf, Control, Numbering, Result, sort_by};

pub struct Reach {
    /// The side of a row on which the given nodes are, in a directed route.
    side: Side,
    sides: &'static [Side],
    /// The rows before this one were looked up for another reach.
    first_row: usize,
    nodes: Numbering,
    /// For each node, the row by which it is reached soonest. `None` for a given node. The unit
    /// of the times may change as rows come in, so they are not kept.
    soonest: Buf<Option<u32>>,
    looked_up: usize,
    /// Whether the last step reached no node sooner than before.
    has_stalled: bool,
}

impl Reach {
    /// The sides that have to be looked up.
    pub fn sides(query: &Request, side: Side) -> &'static [Side] {
        match (query.paths.directed, side) {
            (true, Side::Source) => &[Side::Source],
            (true, Side::Target) => &[Side::Target],
            (false, _) => &[Side::Source, Side::Target],
        }
    }

    /// The nodes that routes have on `side` of their first edge, or of their last.
    pub fn given<'a>(query: &Request<'a>, side: Side) -> Option<&'a [Key]> {
        if side == Side::Source || query.cycle { query.starts } else { query.ends }
    }

    /// `given` have the keys of `rows`.
    pub fn new(
        control: &Control,
        query: &Request,
        side: Side,
        given: &[Key],
        rows: &RouteRows,
    ) -> Result<Self> {
        let mut nodes = Numbering::new(control);
        for &key in given {
            control.tick(8)?;
            nodes.number(control, key)?;
        }
        let (sides, soonest) =
            (Self::sides(query, side), control.filled(nodes.keys().len(), None)?);
        Ok(Self {
            side,
            sides,
            first_row: rows.len(),
            nodes,
            soonest,
            looked_up: 0,
            has_stalled: false,
        })
    }

    /// Whether no more steps would reach anything.
    pub fn has_stalled(&self) -> bool {
        self.has_stalled
    }

    /// Goes one edge further, by the `rows` that have been looked up so far. Returns the nodes
    /// whose rows must be added before the next step.
    pub fn step(&mut self, control: &Control, rows: &RouteRows) -> Result<Buf<Key>> {
        // From the last nodes, time runs backwards.
        let times = |row: u32| match self.side {
            Side::Source => [rows.start(row), rows.arrival(row)],
            Side::Target => [-rows.arrival(row), -rows.start(row)],
        };
        let reached_at = |row: Option<u32>| row.map_or(Time::MIN, |row| times(row)[1]);
        let before = control.tabulate(self.soonest.len(), |node| reached_at(self.soonest[node]))?;
        self.has_stalled = self.looked_up == self.soonest.len();
        for row in (self.first_row..rows.len()).map(|row| row as u32) {
            control.tick(16)?;
            let (ends, [start, arrival]) = (rows.keys(row), times(row));
            for &side in self.sides {
                let from = self.nodes.get(ends[side as usize]);
                if from
                    .and_then(|from| before.get(from as usize))
                    .is_some_and(|&time| time <= start)
                {
                    let to = self.nodes.number(control, ends[side.opposite() as usize])? as usize;
                    if to == self.soonest.len() {
                        self.soonest.push(Some(row))?;
                        self.has_stalled = false;
                    } else if arrival < reached_at(self.soonest[to]) {
                        (self.soonest[to], self.has_stalled) = (Some(row), false);
                    }
                }
            }
        }
        let new = &self.nodes.keys()[std::mem::replace(&mut self.looked_up, self.soonest.len())..];
        let mut nodes = control.tabulate(new.len(), |node| new[node])?;
        sort_by(control, &mut nodes, &Ord::cmp)?;
        Ok(nodes)
    }
}
