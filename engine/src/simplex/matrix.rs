//! A sparse matrix of ones and minus ones whose rows come and go, within a fixed capacity. Before
//! those it may have a few *dense* rows, which stay, of any coefficients up to one.

use crate::runtime::{Buf, Control, Result};

/// A column number, and in the lowest bit whether the coefficient is negative.
#[derive(Clone, Copy)]
pub struct Entry(u32);

impl Entry {
    pub fn new(column: usize, negative: bool) -> Self {
        Self((column as u32) << 1 | u32::from(negative))
    }

    #[inline]
    pub fn column(self) -> usize {
        self.0 as usize >> 1
    }

    #[inline]
    pub fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }

    /// `value` times the coefficient.
    #[inline]
    pub fn times(self, value: f64) -> f64 {
        f64::from_bits(value.to_bits() ^ u64::from(self.0) << 63)
    }
}

pub struct Matrix {
    /// As sparse rows, these have no entries.
    pub dense: Vec<Buf<f64>>,
    entries: Buf<Entry>,
    /// Where each row starts in `entries`, and the end of the last.
    starts: Buf<usize>,
    /// By column, and by row how many of its entries are awake. Those come first.
    is_awake: Buf<bool>,
    awake_counts: Buf<usize>,
    /// For each column and each 64 rows: those that have it, and those where it is negative.
    masks: Buf<[u64; 2]>,
    words: usize,
}

impl Matrix {
    pub fn new(
        control: &Control,
        columns: usize,
        most_rows: usize,
        most_entries: usize,
    ) -> Result<Self> {
        let words = most_rows.div_ceil(64);
        let mut starts = Buf::with_capacity(control.budget(), most_rows + 1)?;
        starts.push(0)?;
        let entries = Buf::with_capacity(control.budget(), most_entries)?;
        Ok(Self {
            dense: Vec::new(),
            entries,
            starts,
            is_awake: control.filled(columns, true)?,
            awake_counts: control.filled(most_rows, 0)?,
            masks: control.filled(columns * words, [0; 2])?,
            words,
        })
    }

    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    pub fn has_room(&self, entries: usize) -> bool {
        self.starts.len() < self.starts.capacity()
            && self.entries.len() + entries <= self.entries.capacity()
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[Entry] {
        &self.entries[self.starts[row]..self.starts[row + 1]]
    }

    /// Calls `visit(row, coefficient)` for each entry of `column`.
    #[inline]
    pub fn for_column(&self, column: usize, mut visit: impl FnMut(usize, f64)) {
        for (row, dense) in self.dense.iter().enumerate().filter(|row| row.1[column] != 0.0) {
            visit(row, dense[column]);
        }
        let masks = &self.masks[column * self.words..][..self.rows().div_ceil(64)];
        for (word, &[mut present, negative]) in masks.iter().enumerate() {
            while present != 0 {
                let bit = present.trailing_zeros();
                visit(word * 64 + bit as usize, if negative >> bit & 1 == 1 { -1.0 } else { 1.0 });
                present &= present - 1;
            }
        }
    }

    /// Adds `factor` times `row` to a dense vector. Returns the work done.
    #[inline]
    pub fn add_row_to(&self, row: usize, factor: f64, sum: &mut [f64]) -> usize {
        self.row(row).iter().for_each(|entry| sum[entry.column()] += entry.times(factor));
        self.row(row).len() + self.add_dense_to(row, factor, sum)
    }

    #[inline]
    fn add_dense_to(&self, row: usize, factor: f64, sum: &mut [f64]) -> usize {
        let Some(dense) = self.dense.get(row) else { return 0 };
        sum.iter_mut()
            .zip(dense.iter())
            .for_each(|(sum, coefficient)| *sum += factor * coefficient);
        dense.len() / 2
    }

    /// The same for the columns that are awake, and perhaps others.
    #[inline]
    pub fn add_awake_to(&self, row: usize, factor: f64, sum: &mut [f64]) -> usize {
        let awake = &self.entries[self.starts[row]..][..self.awake_counts[row]];
        awake.iter().for_each(|entry| sum[entry.column()] += entry.times(factor));
        awake.len() + self.add_dense_to(row, factor, sum)
    }

    #[inline]
    pub fn is_awake(&self, column: usize) -> bool {
        self.is_awake[column]
    }

    /// There must be no sparse rows.
    pub fn put_columns_to_sleep(&mut self) {
        self.is_awake.fill(false);
    }

    pub fn wake(&mut self, columns: impl Iterator<Item = usize>) {
        columns.for_each(|column| self.is_awake[column] = true);
        (0..self.rows()).for_each(|row| self.gather_awake(row));
    }

    fn gather_awake(&mut self, row: usize) {
        let entries = &mut self.entries[self.starts[row]..self.starts[row + 1]];
        let mut count = self.awake_counts[row];
        let asleep = count..entries.len();
        for index in asleep {
            if self.is_awake[entries[index].column()] {
                entries.swap(count, index);
                count += 1;
            }
        }
        self.awake_counts[row] = count;
    }

    fn toggle_masks(&mut self, row: usize) {
        for entry in &self.entries[self.starts[row]..self.starts[row + 1]] {
            let masks = &mut self.masks[entry.column() * self.words + row / 64];
            masks[0] ^= 1 << (row % 64);
            masks[1] ^= u64::from(entry.is_negative()) << (row % 64);
        }
    }

    /// There must be room, and no column may come twice.
    pub fn push(&mut self, entries: impl Iterator<Item = Entry>) {
        entries.for_each(|entry| self.entries.push_reserved(entry));
        self.starts.push_reserved(self.entries.len());
        let row = self.rows() - 1;
        self.awake_counts[row] = 0;
        self.gather_awake(row);
        self.toggle_masks(row);
    }

    /// Keeps the rows in `kept`, which is rising.
    pub fn retain(&mut self, kept: &[usize]) {
        let unmoved = kept.iter().enumerate().take_while(|(new, old)| new == *old).count();
        (unmoved..self.rows()).for_each(|row| self.toggle_masks(row));
        let mut end = self.starts[unmoved];
        for (new, &old) in kept.iter().enumerate().skip(unmoved) {
            let entries = self.starts[old]..self.starts[old + 1];
            (self.starts[new], self.awake_counts[new]) = (end, self.awake_counts[old]);
            end += entries.len();
            self.entries.copy_within(entries, self.starts[new]);
        }
        self.starts.truncate(kept.len());
        self.starts.push_reserved(end);
        self.entries.truncate(end);
        (unmoved..self.rows()).for_each(|row| self.toggle_masks(row));
    }
}
