//! The inverse of a simplex basis, kept whole.
//!
//! At a few hundred rows that beats a sparse factorisation, and rows are easy to add and to drop.
//! It has a line for each row of the matrix, and in each line an entry for each basis position.

use crate::runtime::{Buf, Control, Result};

/// Smaller entries are rounding noise.
pub const TINY: f64 = 1e-11;
/// An entry that is picked out costs as much as this many in a row.
const SCATTERED: usize = 3;

/// A position that a pivot changes.
struct Change {
    position: usize,
    rate: f64,
    product: f64,
}

pub struct Inverse {
    entries: Buf<f64>,
    stride: usize,
    size: usize,
    changes: Buf<Change>,
}

impl Inverse {
    pub fn new(control: &Control, most_rows: usize) -> Result<Self> {
        // A stride that is no power of two spreads a position's entries over the cache.
        let stride = most_rows.next_multiple_of(16) + 8;
        Ok(Self {
            entries: Buf::with_capacity(control.budget(), stride * most_rows)?,
            stride,
            size: 0,
            changes: Buf::with_capacity(control.budget(), most_rows)?,
        })
    }

    #[inline]
    pub fn line(&self, row: usize) -> &[f64] {
        &self.entries[row * self.stride..][..self.size]
    }

    #[inline]
    fn line_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.stride..][..self.size]
    }

    /// Adds `factor` times the line of `row` to `sum`.
    #[inline]
    pub fn add_line_to(&self, row: usize, factor: f64, sum: &mut [f64]) {
        sum.iter_mut().zip(self.line(row)).for_each(|(sum, entry)| *sum += factor * entry);
    }

    /// Lists the entries at `position` that are not zero, with their rows.
    pub fn read_position(&self, position: usize, entries: &mut Buf<(usize, f64)>) {
        entries.clear();
        for row in 0..self.size {
            let entry = self.entries[row * self.stride + position];
            if entry.abs() > TINY {
                entries.push_reserved((row, entry));
            }
        }
    }

    /// Adds a row whose slack is basic, at a new position. `basics` has the row's coefficients of
    /// the basic variables, by position. Returns the squared length of that position's entries.
    pub fn push(&mut self, basics: &[(usize, f64)]) -> f64 {
        let last = self.size;
        self.size += 1;
        while self.entries.len() < self.size * self.stride {
            self.entries.push_reserved(0.0);
        }
        let mut length = 1.0;
        for row in 0..last {
            let line = self.line_mut(row);
            line[last] =
                basics.iter().map(|&(position, coefficient)| coefficient * line[position]).sum();
            length += line[last] * line[last];
        }
        self.line_mut(last).fill(0.0);
        self.line_mut(last)[last] = -1.0;
        length
    }

    /// Keeps `rows` and `positions`, both rising. What goes must be basic slacks and their rows.
    pub fn retain(&mut self, rows: &[usize], positions: &[usize]) {
        for (new_row, &row) in rows.iter().enumerate() {
            for (new_position, &position) in positions.iter().enumerate() {
                self.entries[new_row * self.stride + new_position] =
                    self.entries[row * self.stride + position];
            }
        }
        self.size = rows.len();
    }

    /// Becomes the inverse of a basis of slacks, each at its row's position.
    pub fn reset(&mut self) {
        for row in 0..self.size {
            self.line_mut(row).fill(0.0);
            self.line_mut(row)[row] = -1.0;
        }
    }

    /// Puts a new variable at `position`. `column` is the inverse times its column, and `entries`
    /// are those at the position. Sets `products` to each position's product with that one, at
    /// least where `column` is not zero. Returns the work done, in entries of a dense loop.
    pub fn pivot(
        &mut self,
        position: usize,
        column: &[f64],
        entries: &[(usize, f64)],
        products: &mut [f64],
    ) -> usize {
        products.fill(0.0);
        self.changes.clear();
        for (at, &rate) in column.iter().enumerate() {
            if rate.abs() > TINY || at == position {
                self.changes.push_reserved(Change { position: at, rate, product: 0.0 });
            }
        }
        let width = self.size.min(SCATTERED * self.changes.len());
        for &(row, entry) in entries {
            let line = &mut self.entries[row * self.stride..][..self.size];
            let step = entry / column[position];
            if width < self.size {
                for change in self.changes.iter_mut() {
                    change.product += entry * line[change.position];
                    line[change.position] -= step * change.rate;
                }
            } else {
                for ((value, product), rate) in line.iter_mut().zip(&mut *products).zip(column) {
                    *product += entry * *value;
                    *value -= step * rate;
                }
            }
            line[position] = step;
        }
        self.changes.iter().for_each(|change| products[change.position] += change.product);
        2 * width * entries.len()
    }
}
