//! Bounds that hold however inexact the basis is: by weak duality, any dual values give one.

use super::{DENSE, Simplex, TINY};

/// How the duals for a bound are found.
#[derive(Clone, Copy)]
pub enum Duals {
    Plain,
    /// Corrects them for rounding, which matters where solutions tie.
    Precise,
    /// Right after `Step::Infeasible`: moves them until the bound should be below this.
    Below(f64),
}

impl Simplex {
    /// A bound on the true cost of every solution with at most `support` columns above zero, and
    /// in `reduced` what each column adds to it. It holds however inexact the inverse is.
    pub fn safe_bound(&mut self, support: usize, how: Duals, reduced: &mut [f64]) -> f64 {
        let (mut basic_costs, mut duals) =
            (self.scratch.column.take(), self.scratch.products.take());
        duals.fill(0.0);
        self.add_basis_duals(|column| self.costs[column], &mut basic_costs, &mut duals);
        match how {
            Duals::Plain => {}
            Duals::Precise => {
                // What is left of the basic columns' costs is the duals' error.
                self.bound_by(&duals, support, reduced);
                self.add_basis_duals(|column| reduced[column], &mut basic_costs, &mut duals);
            }
            Duals::Below(target) => {
                let (slope, start) = self.ray;
                let distance = start * self.scale
                    + 2.0 * ((self.objective() - target).max(0.0) + self.scale) / slope.abs();
                self.scratch
                    .entries
                    .iter()
                    .for_each(|&(row, entry)| duals[row] += slope.signum() * distance * entry);
            }
        }
        let bound = self.bound_by(&duals, support, reduced);
        (self.scratch.column, self.scratch.products) = (basic_costs, duals);
        bound
    }

    fn bound_by(&mut self, duals: &[f64], support: usize, reduced: &mut [f64]) -> f64 {
        reduced.copy_from_slice(&self.costs);
        let best_of =
            |rate: f64, [lower, upper]: [f64; 2]| rate * if rate > 0.0 { upper } else { lower };
        let (mut bound, mut magnitude) = (0.0, self.scale);
        for (row, &dual) in duals[..self.rows.len()]
            .iter()
            .enumerate()
            .filter(|dual| dual.1.abs() > TINY * self.scale)
        {
            self.work += self.matrix.add_row_to(row, -dual, reduced) as u64 / 2;
            bound += best_of(dual, self.bounds[self.columns + row]);
            magnitude += dual.abs();
        }
        // Thousands of columns may gain a trace each, but only `support` of them at once.
        let trace = f64::EPSILON * magnitude;
        for (&rate, &bounds) in
            reduced.iter().zip(self.bounds.iter()).filter(|column| column.0.abs() > trace)
        {
            bound += best_of(rate, bounds);
        }
        self.work += (self.rows.len().pow(2) / DENSE + self.columns) as u64;
        let bound = bound + 3.0 * support as f64 * trace;
        if bound.is_finite() { bound } else { f64::INFINITY }
    }
}
