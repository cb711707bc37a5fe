//! Keeps the inverse, the values and the reduced costs in step with the basis.

use super::{DENSE, NONE, Scratch, Simplex};
use crate::runtime::mix;

/// Costs are nudged by about this much, since equal ones make the method stall.
const PERTURBATION: f64 = 1e-8;

impl Simplex {
    /// Lets the basic variables make up for the moves of the others.
    pub(super) fn rebalance(&mut self) {
        let size = self.rows.len();
        let changes = &mut self.scratch.column[..size];
        let mut lines = 0;
        for (row, imbalance) in
            self.imbalance[..size].iter_mut().enumerate().filter(|row| *row.1 != 0.0)
        {
            if lines == 0 {
                changes.fill(0.0);
            }
            self.inverse.add_line_to(row, std::mem::take(imbalance), changes);
            lines += 1;
        }
        if lines > 0 {
            self.basis
                .iter()
                .zip(changes)
                .for_each(|(&variable, change)| self.values[variable] -= *change);
        }
        self.work += ((lines + 2) * size / DENSE) as u64;
    }

    /// Sets the scratch column to the inverse times the column of `variable`.
    pub(super) fn solve_column(&mut self, variable: usize) {
        let column = &mut self.scratch.column[..self.rows.len()];
        column.fill(0.0);
        let mut add = |row, coefficient| {
            self.inverse.add_line_to(row, coefficient, column);
            self.work += (column.len() / DENSE) as u64;
        };
        match variable.checked_sub(self.columns) {
            Some(row) => add(row, -1.0),
            None => self.matrix.for_column(variable, add),
        }
    }

    /// Swaps `entering` into `position`, given its column and that position's entries in the
    /// scratch.
    pub(super) fn exchange(&mut self, position: usize, entering: usize) {
        let size = self.rows.len();
        let Scratch { entries, column, products, .. } = &mut self.scratch;
        let work = self.inverse.pivot(position, &column[..size], entries, &mut products[..size]);
        let (own_weight, pivot) = (products[position], column[position]);
        for ((weight, rate), product) in
            self.weights.iter_mut().zip(&column[..size]).zip(&products[..size])
        {
            let ratio = rate / pivot;
            *weight = (*weight + ratio * (ratio * own_weight - 2.0 * product)).max(1e-4);
        }
        self.weights[position] = own_weight / (pivot * pivot);
        self.positions[std::mem::replace(&mut self.basis[position], entering)] = NONE;
        (self.positions[entering], self.freedom[entering]) = (position as u32, 0.0);
        self.work += (4 * size + work / DENSE) as u64;
    }

    /// Starts to compute the inverse anew, which clears the rounding that pivots have left in it.
    pub fn rebuild(&mut self) {
        for position in 0..self.basis.len() {
            if let column = self.basis[position]
                && column < self.columns
            {
                self.positions[column] = NONE;
                self.rebuilding.push_reserved(column);
            }
        }
        self.begin_rebuild();
    }

    /// Slacks that are to leave the basis again keep `NONE` as their position meanwhile.
    pub(super) fn begin_rebuild(&mut self) {
        self.inverse.reset();
        self.weights.fill(1.0);
        for row in 0..self.rows.len() {
            self.basis[row] = self.columns + row;
            if self.positions[self.columns + row] != NONE {
                self.positions[self.columns + row] = row as u32;
            }
        }
        (self.is_stale, self.pivots) = (true, 0);
        self.work += (self.rows.len().pow(2) / DENSE) as u64;
    }

    pub(super) fn reenter(&mut self, column: usize) {
        self.solve_column(column);
        let size = |position: &usize| self.scratch.column[*position].abs();
        let leaving =
            (0..self.basis.len()).filter(|&position| self.positions[self.basis[position]] == NONE);
        if let Some(position) = leaving
            .max_by(|a, b| size(a).total_cmp(&size(b)))
            .filter(|position| size(position) > 1e-5)
        {
            self.inverse.read_position(position, &mut self.scratch.entries);
            self.exchange(position, column);
        }
    }

    pub(super) fn own_cost(&self, column: usize) -> f64 {
        let nudge = PERTURBATION * (1.0 + (mix(column as u64) >> 11) as f64 / (1u64 << 53) as f64);
        self.costs[column] / self.scale + nudge
    }

    /// Adds to `duals` those of the basis under `cost`.
    pub(super) fn add_basis_duals(
        &self,
        cost: impl Fn(usize) -> f64,
        basic_costs: &mut [f64],
        duals: &mut [f64],
    ) {
        for (basic_cost, &variable) in basic_costs.iter_mut().zip(self.basis.iter()) {
            *basic_cost = if variable < self.columns { cost(variable) } else { 0.0 };
        }
        for (row, dual) in duals[..self.rows.len()].iter_mut().enumerate() {
            let is_tight = self.positions[self.columns + row] == NONE;
            *dual += if is_tight { dot(self.inverse.line(row), basic_costs) } else { 0.0 };
        }
    }

    /// Computes the reduced costs and the values from the inverse.
    pub(super) fn refresh(&mut self) {
        let (columns, size) = (self.columns, self.rows.len());
        for (position, &variable) in self.basis.iter().enumerate() {
            (self.positions[variable], self.freedom[variable]) = (position as u32, 0.0);
        }
        let (mut basic_costs, mut reduced) = (self.scratch.column.take(), self.reduced.take());
        let (of_columns, duals) = reduced.split_at_mut(columns);
        duals.fill(0.0);
        self.add_basis_duals(|column| self.own_cost(column), &mut basic_costs, duals);
        of_columns
            .iter_mut()
            .enumerate()
            .for_each(|(column, reduced)| *reduced = self.own_cost(column));
        (0..size).for_each(|row| _ = self.matrix.add_row_to(row, -duals[row], of_columns));
        (self.scratch.column, self.reduced) = (basic_costs, reduced);
        self.values.fill(0.0);
        self.imbalance.fill(0.0);
        self.objective = 0.0;
        for variable in 0..columns + size {
            if self.positions[variable] == NONE {
                self.place(variable)
            } else {
                self.reduced[variable] = 0.0
            }
        }
        self.is_stale = false;
        self.work += (size * size / DENSE + self.matrix.entry_count() + 8 * columns) as u64;
    }
}

/// Four running sums let the compiler use vector instructions.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
