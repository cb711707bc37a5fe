//! Rows in one flat array, sorted only as far as they are read.

use super::by_node::RowsByNode;
use super::filter::Filter;
use super::source::EdgeSource;
use crate::model::rows::{Key, Row, Sense, Side};
use crate::runtime::{Buf, Control, Result, mix, sort_by};
use crate::tuning;

const PIVOT_SAMPLE: usize = 255;
/// A split moves about this share of the unsorted rows to the front.
const SPLIT_SHARE: usize = 12;
const SORT_AT_ONCE: usize = 1024;

pub struct MemoryRows {
    sense: Sense,
    rows: Buf<Row>,
    range: (f64, f64),
    /// This many rows are in their final places.
    sorted: usize,
    /// Positions, falling, and a signed weight that no row from there on exceeds.
    splits: Vec<(usize, f64)>,
    /// Present while many searches are expected.
    lookups: Option<[Lookups; 2]>,
}

/// How the rows at a node are found, on one side.
enum Lookups {
    /// By a pass over the rows, so many times so far.
    Passes(usize),
    Listed(Box<RowsByNode>),
}

impl MemoryRows {
    pub fn new(control: &Control, sense: Sense) -> Self {
        let range = (f64::MAX, f64::MIN);
        Self { sense, rows: control.buf(), range, sorted: 0, splits: Vec::new(), lookups: None }
    }

    pub fn reserve(&mut self, rows: usize) -> Result<()> {
        self.rows.reserve(rows)
    }

    /// Adds a table's row, before the first search.
    #[inline]
    pub fn push(&mut self, source: Key, target: Key, weight: f64) -> Result<()> {
        // Self-loops count towards the range, as they do when it is read from an index.
        let signed_weight = weight * self.sense.sign();
        if signed_weight < self.range.0 || signed_weight > self.range.1 {
            self.range = (self.range.0.min(signed_weight), self.range.1.max(signed_weight));
        }
        self.sense.row(source, target, weight).map_or(Ok(()), |row| self.rows.push(row))
    }

    /// Gives back the room for more rows.
    pub fn finish(&mut self) {
        self.rows.shrink_to_fit();
    }

    fn sort_until(&mut self, control: &Control, count: usize) -> Result<()> {
        while self.sorted < count {
            let end = self.splits.last().map_or(self.rows.len(), |split| split.0);
            let piece = &mut self.rows[self.sorted..end];
            if piece.len() > SORT_AT_ONCE.max(4 * (count - self.sorted)) {
                let (front, signed_weight) = split(control, piece, count - self.sorted)?;
                if front < piece.len() {
                    self.splits.push((self.sorted + front, signed_weight));
                    continue;
                }
            }
            sort_by(control, piece, &Row::order)?;
            self.sorted = end;
            self.splits.pop();
        }
        Ok(())
    }
}

/// Moves the best rows, probably more than `wanted`, to the front. Returns how many, and the
/// signed weight of the last.
fn split(control: &Control, rows: &mut [Row], wanted: usize) -> Result<(usize, f64)> {
    let mut sample: [Row; PIVOT_SAMPLE] =
        std::array::from_fn(|i| rows[mix(i as u64) as usize % rows.len()]);
    let place = (PIVOT_SAMPLE / SPLIT_SHARE).max(PIVOT_SAMPLE * wanted * 3 / 2 / rows.len());
    let pivot = *sample.select_nth_unstable_by(place, Row::order).1;
    let mut front = 0;
    for block in control.blocks(rows.len()) {
        for index in block? {
            if rows[index].signed_weight >= pivot.signed_weight && rows[index].order(&pivot).is_le()
            {
                rows.swap(front, index);
                front += 1;
            }
        }
    }
    Ok((front, pivot.signed_weight))
}

impl EdgeSource for MemoryRows {
    fn in_memory(&self) -> Option<&[Row]> {
        Some(&self.rows)
    }

    fn load(&mut self, _: &Control) -> Result<&[Row]> {
        Ok(&self.rows)
    }

    fn signed_weight_range(&mut self, _: &Control) -> Result<(f64, f64)> {
        Ok(if self.rows.is_empty() { (0.0, 0.0) } else { self.range })
    }

    fn best_rows(&mut self, control: &Control, count: usize) -> Result<&[Row]> {
        let count = count.min(self.rows.len());
        self.sort_until(control, count)?;
        Ok(&self.rows[..count])
    }

    fn rows_at(
        &mut self,
        control: &Control,
        nodes: &[Key],
        side: Side,
        least_signed_weight: f64,
        visit: &mut dyn FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        let side = self.sense.directed.then_some(side);
        let lookups = self.lookups.as_mut().filter(|_| self.rows.len() <= i32::MAX as usize);
        if let Some(lookups) = lookups.map(|both| &mut both[side.map_or(0, |side| side as usize)]) {
            if let Lookups::Passes(tuning::PASSES_WORTH_LISTS) = lookups {
                *lookups = Lookups::Listed(Box::new(RowsByNode::new(control, &self.rows, side)?));
            }
            match lookups {
                Lookups::Passes(passes) => *passes += 1,
                Lookups::Listed(lists) => {
                    return lists.visit(control, nodes, least_signed_weight, visit);
                }
            }
        }
        let filter = Filter::new(control, nodes)?;
        let too_light = self.splits.iter().rev().find(|split| split.1 < least_signed_weight);
        for block in control.blocks(too_light.map_or(self.rows.len(), |split| split.0)) {
            let mut rows = self.rows[block?].iter();
            while let Some(row) = filter.next_passing(&mut rows, side) {
                if row.signed_weight >= least_signed_weight {
                    visit(*row)?;
                }
            }
        }
        Ok(())
    }

    fn expect_many_searches(&mut self, are_many: bool) {
        let unlisted = || [Lookups::Passes(0), Lookups::Passes(0)];
        self.lookups = are_many.then(|| self.lookups.take().unwrap_or_else(unlisted));
    }

    fn take_all(&mut self, control: &Control) -> Result<Buf<Row>> {
        if self.lookups.is_some() {
            return control.tabulate(self.rows.len(), |row| self.rows[row]);
        }
        Ok(std::mem::replace(&mut self.rows, control.buf()))
    }
}
