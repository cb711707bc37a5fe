//! One step: which variable leaves the basis, and which enters.

use super::{DUAL_SLACK, Scratch, Simplex};

const FEASIBLE: f64 = 1e-7;
const LEAST_PIVOT: f64 = 1e-7;
/// The most variables that one step moves to their other bound, unless its shortfall is large.
const MOST_FLIPS: usize = 32;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Step {
    Moved,
    Optimal,
    /// No solution fits the bounds, as far as rounding lets the method tell.
    Infeasible,
}

/// The columns in `awake`, and then the slacks.
fn awake_variables(awake: &[u32], columns: usize, rows: usize) -> impl Iterator<Item = usize> {
    awake.iter().map(|&column| column as usize).chain(columns..columns + rows)
}

impl Simplex {
    pub fn step(&mut self) -> Step {
        if let Some(column) = self.rebuilding.pop() {
            self.reenter(column);
            return Step::Moved;
        }
        if self.is_stale {
            self.refresh();
        }
        self.rebalance();
        let Some((position, shortfall)) = self.most_violated() else { return Step::Optimal };
        self.compute_rates(position);
        let Some(entering) = self.ratio_test(shortfall) else { return Step::Infeasible };
        self.rebalance();
        self.solve_column(entering);
        let (pivot, rate) = (self.scratch.column[position], self.scratch.rates[entering]);
        self.pivots += 1;

        let has_drifted = (pivot - rate).abs() > 1e-7 * pivot.abs().max(1e-2);
        if (has_drifted && self.pivots > 1) || self.pivots > 2000 + 20 * self.rows.len() {
            self.rebuild();
            return Step::Moved;
        }
        let leaving = self.basis[position];
        let to_upper = shortfall < 0.0;
        let change = (self.values[leaving] - self.bounds[leaving][usize::from(to_upper)]) / pivot;
        self.basis
            .iter()
            .zip(self.scratch.column.iter())
            .for_each(|(&basic, rate)| self.values[basic] -= rate * change);
        self.values[entering] += change;
        self.objective += self.reduced[entering] * change;
        let dual_step = self.reduced[entering] / rate;
        let (reduced, rates) = (&mut *self.reduced, &*self.scratch.rates);
        awake_variables(&self.awake, self.columns, self.rows.len())
            .for_each(|variable| reduced[variable] -= dual_step * rates[variable]);
        self.exchange(position, entering);
        (self.reduced[entering], self.reduced[leaving]) = (0.0, -dual_step);
        self.rest_at(leaving, to_upper);
        Step::Moved
    }

    /// The position to leave, by steepest edge, and how much its variable must rise.
    fn most_violated(&self) -> Option<(usize, f64)> {
        let (mut best, mut steepest) = (None, 0.0);
        for (position, (&variable, weight)) in
            self.basis.iter().zip(self.weights.iter()).enumerate()
        {
            let (value, [lower, upper]) = (self.values[variable], self.bounds[variable]);
            let shortfall = value.max(lower).min(upper) - value;
            if shortfall.abs() > FEASIBLE && shortfall * shortfall > steepest * weight {
                (best, steepest) = (Some((position, shortfall)), shortfall * shortfall / weight);
            }
        }
        best
    }

    /// How fast the variable at `position` falls as each other variable rises.
    fn compute_rates(&mut self, position: usize) {
        let Scratch { entries, rates, .. } = &mut self.scratch;
        self.inverse.read_position(position, entries);
        let rates = &mut **rates;
        awake_variables(&self.awake, self.columns, self.rows.len())
            .for_each(|variable| rates[variable] = 0.0);
        for &(row, entry) in entries.iter() {
            self.work += self.matrix.add_awake_to(row, entry, rates) as u64 / 2;
            rates[self.columns + row] = -entry;
        }
        self.work += (self.awake.len() + 2 * self.rows.len()) as u64;
    }

    /// Chooses the variable to enter. Cheaper ones that cannot make up the shortfall by themselves
    /// are moved to their other bounds on the way.
    fn ratio_test(&mut self, shortfall: f64) -> Option<usize> {
        let (mut candidates, rates) = (self.scratch.candidates.take(), self.scratch.rates.take());
        let (sign, mut limit) = (shortfall.signum(), f64::INFINITY);
        candidates.clear();
        awake_variables(&self.awake, self.columns, self.rows.len()).for_each(|variable| {
            let freedom = self.freedom[variable];
            let gain = -sign * freedom * rates[variable];
            let price = -freedom * self.reduced[variable];
            // Nothing dearer than a variable that suffices by itself can be chosen.
            if (gain > LEAST_PIVOT) & (price <= limit * gain) {
                candidates.push_reserved((price.max(0.0) / gain, variable));
                // The slack of a dense row may have less than one to move by.
                let [lower, upper] = self.bounds[variable];
                if gain * (upper - lower).min(1.0) >= shortfall.abs() {
                    limit = limit.min((price.max(0.0) + DUAL_SLACK) / gain);
                }
            }
        });
        candidates.retain(|candidate| candidate.0 <= limit);
        let most = MOST_FLIPS + 2 * shortfall.abs() as usize;
        let is_all = candidates.len() <= most;
        if !is_all {
            candidates.select_nth_unstable_by(most, |a, b| a.0.total_cmp(&b.0));
            candidates.truncate(most);
        }
        candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut left, mut last) = (shortfall.abs(), 0);
        for (index, &(_, variable)) in candidates.iter().enumerate() {
            last = index;
            left -= rates[variable].abs() * (self.bounds[variable][1] - self.bounds[variable][0]);
            if left <= FEASIBLE {
                break;
            }
        }
        let mut entering = None;
        if left > FEASIBLE && is_all {
            self.ray = (sign * left, candidates.last().map_or(0.0, |candidate| candidate.0));
        } else {
            // Among those at nearly the same price, the largest pivot is the safest.
            let price = candidates[last].0;
            let size = |index: &usize| rates[candidates[*index].1].abs();
            let near =
                |index: &usize| (candidates[*index].0 - price).abs() * size(index) <= DUAL_SLACK;
            let first = (0..last).rev().take_while(near).last().unwrap_or(last);
            let chosen = (first..candidates.len())
                .filter(near)
                .max_by(|a, b| size(a).total_cmp(&size(b)))
                .unwrap_or(last);
            for &(_, variable) in &candidates[..first] {
                self.move_to(variable, self.freedom[variable] > 0.0);
            }
            entering = Some(candidates[chosen].1);
        }
        (self.scratch.candidates, self.scratch.rates) = (candidates, rates);
        entering
    }
}
