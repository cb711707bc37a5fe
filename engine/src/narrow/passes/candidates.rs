//! The rows with the best bounds, picked in one pass.

use crate::runtime::{Buf, Control, Result, mix, sort_by};
use std::cmp::Ordering;

const PIVOT_SAMPLE: usize = 1024;

#[derive(Clone, Copy)]
pub struct Candidate {
    pub bound: f64,
    pub tie_break: u32,
    pub position: u32,
}

impl Candidate {
    /// Best first. The position plays no part, and so neither does the order of the table.
    fn order(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.tie_break.cmp(&other.tie_break))
    }
}

pub struct Candidates {
    rows: Buf<Candidate>,
    width: usize,
    /// The best row that was left out.
    bar: Candidate,
}

impl Candidates {
    pub const BYTES_PER_ROW: usize = 3 * size_of::<Candidate>() / 2;

    pub fn new(control: &Control, width: usize) -> Result<Self> {
        let bar = Candidate { bound: f64::NEG_INFINITY, tie_break: 0, position: 0 };
        Ok(Self { rows: Buf::with_capacity(control.budget(), width + width / 2 + 2)?, width, bar })
    }

    /// No row that was left out has a better bound.
    #[inline]
    pub fn floor(&self) -> f64 {
        self.bar.bound
    }

    #[inline]
    pub fn offer(&mut self, control: &Control, row: Candidate) -> Result<()> {
        if row.order(&self.bar).is_lt() {
            self.rows.push_reserved(row);
            if self.rows.len() == self.rows.capacity() {
                self.trim(control)?;
            }
        }
        Ok(())
    }

    /// Drops about the worst fifth, which leaves more than `width`.
    #[cold]
    fn trim(&mut self, control: &Control) -> Result<()> {
        let rows = &mut self.rows;
        let mut sample: [Candidate; PIVOT_SAMPLE] =
            std::array::from_fn(|i| rows[mix(i as u64) as usize % rows.len()]);
        self.bar = *sample.select_nth_unstable_by(PIVOT_SAMPLE * 4 / 5, Candidate::order).1;
        let mut kept = 0;
        for block in control.blocks(rows.len()) {
            for place in block? {
                rows[kept] = rows[place];
                kept += usize::from(rows[kept].order(&self.bar).is_lt());
            }
        }
        rows.truncate(kept);
        Ok(())
    }

    /// Ends the pass.
    pub fn sort(&mut self, control: &Control) -> Result<()> {
        sort_by(control, &mut self.rows, &Candidate::order)?;
        if let Some(&bar) = self.rows.get(self.width) {
            let count = self.rows.partition_point(|row| row.order(&bar).is_lt());
            self.rows.truncate(count);
            self.bar = bar;
        }
        self.rows.shrink_to_fit();
        Ok(())
    }

    pub fn count_above(&self, floor: f64) -> usize {
        self.rows.partition_point(|row| row.bound > floor)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The rising positions of up to `count` of the best rows, and a bound on all the others.
    pub fn first(&self, control: &Control, count: usize) -> Result<(Buf<u32>, f64)> {
        let next = self.rows.get(count).unwrap_or(&self.bar);
        let count = self.rows.partition_point(|row| row.order(next).is_lt());
        let mut positions = control.tabulate(count, |place| self.rows[place].position)?;
        sort_by(control, &mut positions, &Ord::cmp)?;
        Ok((positions, next.bound))
    }
}
