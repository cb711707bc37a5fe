//! Keeps the steps to the few columns that matter. The others sleep at their lower bounds until
//! the duals speak for them. Bounds are always taken over all columns.

use super::{Simplex, TINY};

/// Up to this many columns for each row are woken before they gain, which saves steps later.
const AWAKE_PER_ROW: usize = 4;

impl Simplex {
    /// There must be no sparse rows yet.
    pub fn put_columns_to_sleep(&mut self) {
        self.awake.clear();
        self.matrix.put_columns_to_sleep();
    }

    /// Wakes the most promising columns, among them up to `most_gaining` that would gain.
    /// Returns whether any would.
    pub fn wake_columns(&mut self, gains: &[f64], most_gaining: usize) -> bool {
        if self.awake.len() == self.columns {
            return false;
        }
        let spare = (AWAKE_PER_ROW * self.rows.len()).saturating_sub(self.awake.len());
        let mut candidates = self.scratch.candidates.take();
        candidates.clear();
        let mut gaining = 0;
        for (column, &gain) in gains.iter().enumerate() {
            let is_gaining = gain > TINY * self.scale;
            if (is_gaining || spare > 0)
                && !self.matrix.is_awake(column)
                && self.bounds[column] == [0.0, 1.0]
            {
                candidates.push_reserved((gain, column));
                gaining += usize::from(is_gaining);
            }
        }
        self.work += (self.columns / 2 + 2 * candidates.len()) as u64;
        let most = gaining.min(most_gaining).max(spare);
        if candidates.len() > most {
            candidates.select_nth_unstable_by(most, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            candidates.truncate(most);
        }
        if !candidates.is_empty() {
            self.matrix.wake(candidates.iter().map(|candidate| candidate.1));
            self.work += self.matrix.entry_count() as u64 / 2;
        }
        candidates.iter().for_each(|candidate| self.take_up(candidate.1));
        self.scratch.candidates = candidates;
        gaining > 0
    }

    /// Steps have not kept up the reduced cost of a column that slept.
    fn take_up(&mut self, column: usize) {
        let mut reduced = self.own_cost(column);
        self.matrix.for_column(column, |row, coefficient| {
            reduced -= coefficient * self.reduced[self.columns + row]
        });
        self.reduced[column] = reduced;
        self.awake.push_reserved(column as u32);
        self.place(column);
    }
}
