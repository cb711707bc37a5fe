//! A table whose every row is an edge of its own, with its id, times and cost.

use super::graph::Node;
use super::rows::Key;
use super::time::{Time, Times};
use crate::runtime::{Buf, Control, Numbering, Result, Stop, sort_by};
use ordered_float::OrderedFloat;

/// Which of the optional columns a table has.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct RouteColumns {
    pub id: bool,
    pub start: bool,
    pub arrival: bool,
    pub cost: bool,
    pub extra: bool,
    pub opposite: bool,
    /// Whether each way of a row with an opposite costs what it weighs.
    pub cost_is_weight: bool,
}

/// The fields of the columns that its table lacks are ignored.
#[derive(Debug, Clone, Copy, Default)]
pub struct RouteRow {
    pub ends: [Key; 2],
    /// Finite.
    pub weight: f64,
    pub id: Option<Key>,
    /// Not `Time::MIN`, and the arrival not before the start.
    pub start: Time,
    pub arrival: Time,
    /// Zero or more.
    pub cost: f64,
    /// Stands for whatever else the caller's rules read. Rows that differ in it are different edges.
    pub extra: Key,
    /// Where a table's row is an edge each way, and so two of these: the other's weight, or infinity
    /// if that way is closed. It is negated in the one that leads from the table's target.
    pub opposite: f64,
}

enum Ends {
    Keys(Buf<[Key; 2]>),
    /// With each node's key.
    Numbers(Buf<[Node; 2]>, Buf<Key>),
}

/// Rows are numbered from zero as they are pushed. Nothing but the answer's row numbers depends on
/// that order.
pub struct RouteRows {
    columns: RouteColumns,
    ends: Ends,
    weights: Buf<f64>,
    ids: Buf<Key>,
    /// A bit for each row, up to the last whose id is NULL.
    null_ids: Buf<u64>,
    starts: Times,
    arrivals: Times,
    costs: Buf<f64>,
    extras: Buf<Key>,
    opposites: Buf<f64>,
    /// The numbered nodes in the order of their keys, where many calls look for a few each.
    by_key: Option<Buf<Node>>,
}

impl RouteRows {
    pub fn new(control: &Control, columns: RouteColumns) -> Self {
        Self {
            columns,
            ends: Ends::Keys(control.buf()),
            weights: control.buf(),
            ids: control.buf(),
            null_ids: control.buf(),
            starts: Times::new(control),
            arrivals: Times::new(control),
            costs: control.buf(),
            extras: control.buf(),
            opposites: control.buf(),
            by_key: None,
        }
    }

    pub fn columns(&self) -> RouteColumns {
        self.columns
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    pub fn is_empty(&self) -> bool {
        self.weights.is_empty()
    }

    /// Adds a row, before the first search. After an error the table must not be searched.
    #[inline]
    pub fn push(&mut self, control: &Control, row: &RouteRow) -> Result<()> {
        let number = self.len();
        let Ends::Keys(ends) = &mut self.ends else { panic!("a row was added after a search") };
        if number >= i32::MAX as usize {
            return Err(Stop::AllocationFailed { bytes: size_of_val(&ends[..]) });
        }
        ends.push(row.ends)?;
        if self.columns.id {
            self.ids.push(row.id.unwrap_or(0))?;
            if row.id.is_none() {
                self.null_ids.resize(number / 64 + 1, 0)?;
                self.null_ids[number / 64] |= 1 << (number % 64);
            }
        }
        if self.columns.start {
            self.starts.push(control, row.start)?;
        }
        if self.columns.arrival {
            self.arrivals.push(control, row.arrival)?;
        }
        if self.columns.cost {
            self.costs.push(row.cost + 0.0)?;
        }
        if self.columns.extra {
            self.extras.push(row.extra)?;
        }
        if self.columns.opposite {
            self.opposites.push(row.opposite)?;
        }
        self.weights.push(row.weight + 0.0)
    }

    pub fn copy(&self, control: &Control, rows: impl Iterator<Item = u32>) -> Result<Self> {
        let mut copy = Self::new(control, self.columns);
        for row in rows {
            control.tick(8)?;
            copy.push(control, &self.row(row))?;
        }
        Ok(copy)
    }

    /// Changes the unit of the times so far to one that is `factor` times as fine. Returns false,
    /// with nothing changed, if a time would overflow.
    pub fn scale_times(&mut self, control: &Control, factor: Time) -> Result<bool> {
        let scaled = (self.starts.scaled(control, factor)?, self.arrivals.scaled(control, factor)?);
        let (Some(starts), Some(arrivals)) = scaled else { return Ok(false) };
        (self.starts, self.arrivals) = (starts, arrivals);
        Ok(true)
    }

    /// Gives back the room for more rows.
    pub fn finish(&mut self) {
        if let Ends::Keys(ends) = &mut self.ends {
            ends.shrink_to_fit();
        }
        self.weights.shrink_to_fit();
        self.ids.shrink_to_fit();
        self.starts.shrink_to_fit();
        self.arrivals.shrink_to_fit();
        self.costs.shrink_to_fit();
        self.extras.shrink_to_fit();
        self.opposites.shrink_to_fit();
    }

    pub fn row(&self, row: u32) -> RouteRow {
        RouteRow {
            ends: self.keys(row),
            weight: self.weight(row),
            id: self.id(row),
            start: self.start(row),
            arrival: self.arrival(row),
            cost: self.cost(row),
            extra: self.extra(row),
            opposite: self.opposite(row),
        }
    }

    /// Of two rows between the same nodes, those that agree in this are one edge.
    pub(crate) fn values(&self, row: u32) -> impl Ord + use<> {
        let [weight, cost] = [self.weight(row), self.cost(row)].map(OrderedFloat);
        let rest = (self.id(row), self.extra(row), self.opposite(row).to_bits());
        (self.start(row), weight, self.arrival(row), cost, rest)
    }

    fn opposite(&self, row: u32) -> f64 {
        self.opposites.get(row as usize).copied().unwrap_or(0.0)
    }

    /// Whether two rows between the same nodes are one row of the table, or its two ways.
    pub(crate) fn are_one(&self, a: u32, b: u32) -> bool {
        let rest = |row| {
            let cost = (!self.columns.cost_is_weight).then(|| self.cost(row));
            (self.start(row), self.arrival(row), cost, self.id(row), self.extra(row))
        };
        let are_opposite = || {
            let ([source, target], [one, other]) =
                (self.keys(a), [a, b].map(|row| self.opposite(row)));
            self.keys(b) == [target, source]
                && one.is_sign_negative() != other.is_sign_negative()
                && [one.abs(), other.abs()] == [self.weight(b), self.weight(a)]
        };
        a == b || (self.columns.opposite && are_opposite() && rest(a) == rest(b))
    }

    /// Whether it is the second edge of a table's row, which leads from the target.
    #[inline]
    pub fn is_twin(&self, row: u32) -> bool {
        self.opposite(row).is_sign_negative()
    }

    #[inline]
    pub fn extra(&self, row: u32) -> Key {
        self.extras.get(row as usize).copied().unwrap_or(0)
    }

    #[inline]
    pub fn keys(&self, row: u32) -> [Key; 2] {
        match &self.ends {
            Ends::Keys(ends) => ends[row as usize],
            Ends::Numbers(ends, keys) => ends[row as usize].map(|node| keys[node as usize]),
        }
    }

    #[inline]
    pub(crate) fn weight(&self, row: u32) -> f64 {
        self.weights[row as usize]
    }

    pub(crate) fn id(&self, row: u32) -> Option<Key> {
        let nulls = self.null_ids.get(row as usize / 64).unwrap_or(&0);
        self.ids.get(row as usize).copied().filter(|_| nulls >> (row % 64) & 1 == 0)
    }

    #[inline]
    pub(crate) fn start(&self, row: u32) -> Time {
        if self.columns.start { self.starts.get(row as usize) } else { 0 }
    }

    #[inline]
    pub(crate) fn arrival(&self, row: u32) -> Time {
        if self.columns.arrival { self.arrivals.get(row as usize) } else { self.start(row) }
    }

    #[inline]
    pub(crate) fn cost(&self, row: u32) -> f64 {
        self.costs.get(row as usize).copied().unwrap_or(0.0)
    }

    /// Each row's nodes and each node's key, once the nodes are numbered.
    #[inline]
    pub(crate) fn numbered(&self) -> (&[[Node; 2]], &[Key]) {
        match &self.ends {
            Ends::Keys(_) => (&[], &[]),
            Ends::Numbers(ends, keys) => (ends, keys),
        }
    }

    /// Lets `nodes_of` answer, if the nodes are numbered.
    pub(crate) fn index_nodes(&mut self, control: &Control) -> Result<()> {
        if let (Ends::Numbers(_, keys), None) = (&self.ends, &self.by_key) {
            let mut nodes = control.tabulate(keys.len(), |node| node as Node)?;
            sort_by(control, &mut nodes, &|&a, &b| keys[a as usize].cmp(&keys[b as usize]))?;
            self.by_key = Some(nodes);
        }
        Ok(())
    }

    pub(crate) fn drop_index(&mut self) {
        self.by_key = None;
    }

    /// The node of a key, if it is in a row. `None` where only a pass over all could tell.
    pub fn nodes_of(&self) -> Option<impl Fn(Key) -> Option<Node>> {
        let (nodes, keys) = (self.by_key.as_ref()?, self.numbered().1);
        Some(move |key| {
            nodes.binary_search_by_key(&key, |&node| keys[node as usize]).ok().map(|at| nodes[at])
        })
    }

    /// Numbers the nodes, those with the most rows first: cycles are searched for node by node,
    /// and little is left of a graph without its hubs.
    pub(crate) fn number_nodes(&mut self, control: &Control) -> Result<()> {
        let Ends::Keys(rows) = &self.ends else { return Ok(()) };
        let mut numbering = Numbering::for_ends(control, rows, |&ends| ends)?;
        let mut nodes = control.buf();
        let mut ends = Buf::with_capacity(control.budget(), rows.len())?;
        for block in control.blocks(rows.len()) {
            for row in &rows[block?] {
                let pair = [numbering.number(control, row[0])?, numbering.number(control, row[1])?];
                for (key, node) in row.iter().zip(pair) {
                    if node as usize == nodes.len() {
                        nodes.push((u32::MAX, *key, node))?;
                    }
                    nodes[node as usize].0 -= 1;
                }
                ends.push_reserved(pair);
            }
        }
        drop(numbering);
        sort_by(control, &mut nodes, &Ord::cmp)?;
        let mut numbers = control.filled(nodes.len(), 0)?;
        for block in control.blocks(nodes.len()) {
            block?.for_each(|number| numbers[nodes[number].2 as usize] = number as Node);
        }
        for block in control.blocks(ends.len()) {
            ends[block?].iter_mut().flatten().for_each(|node| *node = numbers[*node as usize]);
        }
        self.ends = Ends::Numbers(ends, control.tabulate(nodes.len(), |node| nodes[node].1)?);
        Ok(())
    }
}
