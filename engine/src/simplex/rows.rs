//! Adds and drops rows, keeping the basis.

use super::{Entry, NONE, RowInfo, Simplex};
use crate::runtime::{Buf, Control, Result};

impl Simplex {
    /// Takes over the rows and the basis of `other`, into a program that has only its dense rows.
    /// `column_of` and `tag_of` translate; a column that they drop counts as zero.
    pub fn inherit(
        &mut self,
        control: &Control,
        other: &Self,
        column_of: impl Fn(usize) -> Option<usize>,
        tag_of: impl Fn(u32) -> u32,
    ) -> Result<()> {
        let mut entries = control.buf();
        let was_tight = |row: usize| {
            row < other.matrix.dense.len() && other.positions[other.columns + row] == NONE
        };
        let mut is_tight = control.tabulate(self.rows.len(), was_tight)?;
        for (row, info) in other.rows.iter().enumerate().skip(other.matrix.dense.len()) {
            let translate =
                |entry: &Entry| Some(Entry::new(column_of(entry.column())?, entry.is_negative()));
            entries.clear();
            entries.extend(other.matrix.row(row).iter().filter_map(translate))?;
            control.tick(other.matrix.row(row).len() + other.rows.len())?;
            let tight = other.positions[other.columns + row] == NONE;
            if (tight || other.is_equation(row))
                && self.add_row(&entries, other.bounds[other.columns + row], tag_of(info.tag))
            {
                is_tight.push(tight)?;
            }
        }
        for (row, _) in is_tight.iter().enumerate().filter(|tight| *tight.1) {
            self.positions[self.columns + row] = NONE;
        }
        let basics = other.basis.iter().filter(|&&variable| variable < other.columns);
        let basics = basics.filter_map(|&column| column_of(column)).take(self.rows.len());
        self.rebuilding.extend(basics)?;
        self.begin_rebuild();
        Ok(())
    }

    fn is_equation(&self, row: usize) -> bool {
        let [lower, upper] = self.bounds[self.columns + row];
        lower == upper
    }

    /// Adds a row that is never dropped, before any other kind and before the first step. It may
    /// sum to `most`, and its coefficients are from zero to one.
    pub fn add_dense_row(&mut self, coefficients: Buf<f64>, most: f64) {
        if self.add_row(&[], [0.0, most], NONE) {
            self.matrix.dense.push(coefficients);
        }
    }

    /// Returns false if there is no room for it.
    pub fn add_row(&mut self, entries: &[Entry], bounds: [f64; 2], tag: u32) -> bool {
        if !self.matrix.has_room(entries.len()) {
            return false;
        }
        self.rebalance();
        let basics = &mut self.scratch.entries;
        basics.clear();
        let mut sum = 0.0;
        for entry in entries {
            sum += entry.times(self.values[entry.column()]);
            if self.positions[entry.column()] != NONE {
                basics.push_reserved((self.positions[entry.column()] as usize, entry.times(1.0)));
            }
        }
        self.work += (3 * entries.len() + self.rows.len() * (2 + basics.len() / 2)) as u64;
        self.weights.push_reserved(self.inverse.push(basics));
        self.matrix.push(entries.iter().copied());
        let slack = self.columns + self.rows.len();
        (self.bounds[slack], self.values[slack]) = (bounds, sum);
        (self.reduced[slack], self.freedom[slack], self.positions[slack]) =
            (0.0, 0.0, self.rows.len() as u32);
        self.basis.push_reserved(slack);
        self.rows.push_reserved(RowInfo { tag, idle: 0 });
        true
    }

    /// Drops the inequalities that have had no effect for `patience` calls, once they are many.
    pub fn drop_idle_rows(&mut self, patience: u32) {
        self.rebalance();
        let [mut rows, mut positions] = [0, 1].map(|list| self.scratch.kept[list].take());
        rows.clear();
        for row in 0..self.rows.len() {
            let is_idle = self.positions[self.columns + row] != NONE
                && !self.is_equation(row)
                && row >= self.matrix.dense.len();
            self.rows[row].idle = if is_idle { self.rows[row].idle + 1 } else { 0 };
            if self.rows[row].idle <= patience {
                rows.push_reserved(row);
            }
        }
        let least = if patience == 0 { 1 } else { 4 + self.rows.len() / 8 };
        if self.rows.len() - rows.len() >= least {
            let is_kept = |variable: usize| {
                variable.checked_sub(self.columns).is_none_or(|row| self.rows[row].idle <= patience)
            };
            positions.clear();
            (0..self.basis.len())
                .filter(|&position| is_kept(self.basis[position]))
                .for_each(|position| positions.push_reserved(position));
            self.retain(&rows, &positions);
        }
        self.scratch.kept = [rows, positions];
    }

    fn retain(&mut self, rows: &[usize], positions: &[usize]) {
        self.work += (rows.len() * rows.len() / 2 + 3 * self.matrix.entry_count()) as u64;
        self.inverse.retain(rows, positions);
        self.matrix.retain(rows);
        for (new, &old) in positions.iter().enumerate() {
            (self.basis[new], self.weights[new]) = (self.basis[old], self.weights[old]);
            self.positions[self.basis[new]] = new as u32;
        }
        for (new, &old) in rows.iter().enumerate() {
            self.rows[new] = self.rows[old];
            let (new, old) = (self.columns + new, self.columns + old);
            (self.bounds[new], self.values[new]) = (self.bounds[old], self.values[old]);
            (self.reduced[new], self.freedom[new]) = (self.reduced[old], self.freedom[old]);
            self.positions[new] = self.positions[old];
            if let Some(basic) = self.basis.get_mut(self.positions[new] as usize) {
                *basic = new;
            }
        }
        self.rows.truncate(rows.len());
        self.basis.truncate(rows.len());
        self.weights.truncate(rows.len());
    }
}
