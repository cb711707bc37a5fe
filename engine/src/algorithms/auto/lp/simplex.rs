//! The dual simplex method, in steps short enough to be cancelled between.
//!
//! It maximises over variables that all have two bounds. Any basis is then dual feasible once each
//! nonbasic variable sits at the bound that its reduced cost favours, so bounds and rows can be
//! changed freely between steps. Each row has a slack variable that equals its sum; variables are
//! numbered columns first, then slacks.

use super::inverse::{Inverse, TINY};
use super::matrix::{Entry, Matrix};
use crate::graph::NONE;
use crate::score::UNDERFLOW_MARGIN;
use crate::support::{Buf, Control, Result, mix};

const FEASIBLE: f64 = 1e-7;
const DUAL_SLACK: f64 = 1e-11;
const LEAST_PIVOT: f64 = 1e-7;
/// Costs are nudged by about this much, since equal ones make the method stall.
const PERTURBATION: f64 = 1e-8;
/// The most variables that one step moves to their other bound, unless its shortfall is large.
const MOST_FLIPS: usize = 32;
/// Dense loops do about this many entries in a unit of work.
const DENSE: usize = 6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Step {
    Moved,
    Optimal,
    /// No solution fits the bounds, as far as rounding lets the method tell.
    Infeasible,
}

/// How the duals for a bound are found.
#[derive(Clone, Copy)]
pub enum Aim {
    Plain,
    /// Corrects them for rounding, which matters where paths tie.
    Precise,
    /// Right after `Step::Infeasible`: moves them until the bound should be below this.
    Below(f64),
}

/// The size limits of a linear program.
#[derive(Clone, Copy)]
pub struct Room {
    pub rows: usize,
    pub entries: usize,
}

#[derive(Clone, Copy)]
struct RowInfo {
    /// The caller's name for the row.
    tag: u32,
    /// For how many calls of `drop_idle_rows` its slack has been basic.
    idle: u32,
}

pub struct Simplex {
    columns: usize,
    matrix: Matrix,
    inverse: Inverse,
    rows: Buf<RowInfo>,
    /// The true costs, and what the method's own are multiplied by to be near them.
    costs: Buf<f64>,
    scale: f64,
    /// By variable.
    bounds: Buf<[f64; 2]>,
    values: Buf<f64>,
    reduced: Buf<f64>,
    /// The way in which a nonbasic variable can move: 1, -1, or 0 if it is fixed or basic.
    freedom: Buf<f64>,
    positions: Buf<u32>,
    /// By position: the basic variable, and its steepest-edge weight.
    basis: Buf<usize>,
    weights: Buf<f64>,
    /// By row: how far moves of nonbasic variables have put it out of balance.
    imbalance: Buf<f64>,
    objective: f64,
    /// While the inverse is being rebuilt, the columns that have yet to enter it.
    rebuilding: Buf<usize>,
    is_stale: bool,
    pivots: usize,
    /// How fast the objective falls along the ray that showed infeasibility, and where it starts.
    ray: (f64, f64),
    scratch: Scratch,
    pub work: u64,
}

struct Scratch {
    /// The leaving position's entries in the inverse, and its rate for each variable.
    entries: Buf<(usize, f64)>,
    rates: Buf<f64>,
    candidates: Buf<(f64, usize)>,
    column: Buf<f64>,
    products: Buf<f64>,
    kept: [Buf<usize>; 2],
}

impl Simplex {
    /// Columns between zero and one, and no rows.
    pub fn new(control: &Control, costs: Buf<f64>, limits: Room) -> Result<Self> {
        fn room<T>(control: &Control, items: usize) -> Result<Buf<T>> {
            Buf::with_capacity(control.budget(), items)
        }
        let (columns, rows) = (costs.len(), limits.rows);
        let variables = columns + rows;
        let largest = costs.iter().fold(0.0, |largest: f64, cost| largest.max(cost.abs()));
        let scratch = Scratch {
            entries: room(control, rows)?,
            rates: control.filled(variables, 0.0)?,
            candidates: room(control, variables)?,
            column: control.filled(rows, 0.0)?,
            products: control.filled(rows, 0.0)?,
            kept: [room(control, rows)?, room(control, rows)?],
        };
        Ok(Self {
            columns,
            matrix: Matrix::new(control, columns, rows, limits.entries)?,
            inverse: Inverse::new(control, rows)?,
            rows: room(control, rows)?,
            costs,
            scale: if largest > UNDERFLOW_MARGIN { largest } else { 1.0 },
            bounds: control.filled(variables, [0.0, 1.0])?,
            values: control.filled(variables, 0.0)?,
            reduced: control.filled(variables, 0.0)?,
            freedom: control.filled(variables, 0.0)?,
            positions: control.filled(variables, NONE)?,
            basis: room(control, rows)?,
            weights: room(control, rows)?,
            imbalance: control.filled(rows, 0.0)?,
            objective: 0.0,
            rebuilding: room(control, rows)?,
            is_stale: true,
            pivots: 0,
            ray: (0.0, 0.0),
            scratch,
            work: 0,
        })
    }

    /// Takes over the rows and the basis of `other`, into a program that has no rows yet.
    /// `column_of` and `tag_of` translate; a column that they drop counts as zero.
    pub fn inherit(
        &mut self,
        control: &Control,
        other: &Self,
        column_of: impl Fn(usize) -> Option<usize>,
        tag_of: impl Fn(u32) -> u32,
    ) -> Result<()> {
        let mut entries = control.buf();
        let mut is_tight = control.buf();
        for (row, info) in other.rows.iter().enumerate() {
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

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub fn entry_count(&self) -> usize {
        self.matrix.entry_count()
    }

    pub fn values(&self) -> &[f64] {
        &self.values[..self.columns]
    }

    pub fn bounds(&self, variable: usize) -> [f64; 2] {
        self.bounds[variable]
    }

    /// The method's own running estimate of its bound.
    pub fn objective(&self) -> f64 {
        if self.is_stale { f64::INFINITY } else { self.objective * self.scale }
    }

    /// The slack variable of the row with this tag.
    pub fn slack_of(&self, tag: u32) -> Option<usize> {
        self.rows.iter().position(|row| row.tag == tag).map(|row| self.columns + row)
    }

    pub fn set_bounds(&mut self, variable: usize, bounds: [f64; 2]) {
        self.bounds[variable] = bounds;
        if self.positions[variable] == NONE {
            self.place(variable);
        }
    }

    /// Moves a nonbasic variable to the bound that its reduced cost favours.
    fn place(&mut self, variable: usize) {
        let reduced = self.reduced[variable];
        let stays_up = reduced >= -DUAL_SLACK && self.freedom[variable] < 0.0;
        self.move_to(variable, reduced > DUAL_SLACK || stays_up);
    }

    fn move_to(&mut self, variable: usize, upper: bool) {
        let bounds = self.bounds[variable];
        let change = bounds[usize::from(upper)] - self.values[variable];
        self.rest_at(variable, upper);
        if change != 0.0 {
            self.objective += self.reduced[variable] * change;
            match variable.checked_sub(self.columns) {
                Some(row) => self.imbalance[row] -= change,
                None => self.matrix.for_column(variable, |row, coefficient| {
                    self.imbalance[row] += coefficient * change
                }),
            }
        }
    }

    fn rest_at(&mut self, variable: usize, upper: bool) {
        let bounds = self.bounds[variable];
        self.values[variable] = bounds[usize::from(upper)];
        self.freedom[variable] = if bounds[0] == bounds[1] {
            0.0
        } else if upper {
            -1.0
        } else {
            1.0
        };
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
            let is_idle = self.positions[self.columns + row] != NONE && !self.is_equation(row);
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

    /// Lets the basic variables make up for the moves of the others.
    fn rebalance(&mut self) {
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
    fn solve_column(&mut self, variable: usize) {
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

    /// Swaps `entering` into `position`, given its column and that position's entries in the scratch.
    fn exchange(&mut self, position: usize, entering: usize) {
        let size = self.rows.len();
        let Scratch { entries, column, products, .. } = &mut self.scratch;
        self.inverse.pivot(position, &column[..size], entries, &mut products[..size]);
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
        self.work += (size * (4 + 2 * entries.len() / DENSE)) as u64;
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
    fn begin_rebuild(&mut self) {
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

    fn reenter(&mut self, column: usize) {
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

    fn own_cost(&self, column: usize) -> f64 {
        let nudge = PERTURBATION * (1.0 + (mix(column as u64) >> 11) as f64 / (1u64 << 53) as f64);
        self.costs[column] / self.scale + nudge
    }

    /// Adds to `duals` those of the basis under `cost`.
    fn add_basis_duals(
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
    fn refresh(&mut self) {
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
        let variables = self.columns + self.rows.len();
        self.reduced[..variables]
            .iter_mut()
            .zip(self.scratch.rates.iter())
            .for_each(|(reduced, rate)| *reduced -= dual_step * rate);
        self.exchange(position, entering);
        (self.reduced[entering], self.reduced[leaving]) = (0.0, -dual_step);
        self.rest_at(leaving, to_upper);
        Step::Moved
    }

    /// The position to leave, by steepest edge, and how much its variable must rise.
    fn most_violated(&self) -> Option<(usize, f64)> {
        let (mut best, mut best_merit) = (None, 0.0);
        for (position, (&variable, weight)) in
            self.basis.iter().zip(self.weights.iter()).enumerate()
        {
            let (value, [lower, upper]) = (self.values[variable], self.bounds[variable]);
            let shortfall = value.max(lower).min(upper) - value;
            if shortfall.abs() > FEASIBLE && shortfall * shortfall > best_merit * weight {
                (best, best_merit) = (Some((position, shortfall)), shortfall * shortfall / weight);
            }
        }
        best
    }

    /// How fast the variable at `position` falls as each other variable rises.
    fn compute_rates(&mut self, position: usize) {
        let Scratch { entries, rates, .. } = &mut self.scratch;
        self.inverse.read_position(position, entries);
        rates[..self.columns + self.rows.len()].fill(0.0);
        for &(row, entry) in entries.iter() {
            self.work += self.matrix.add_row_to(row, entry, rates) as u64 / 2;
            rates[self.columns + row] = -entry;
        }
        self.work += (self.columns + 2 * self.rows.len()) as u64;
    }

    /// Chooses the variable to enter. Cheaper ones that cannot make up the shortfall by themselves
    /// are moved to their other bounds on the way.
    fn ratio_test(&mut self, shortfall: f64) -> Option<usize> {
        let (mut candidates, rates) = (self.scratch.candidates.take(), self.scratch.rates.take());
        let variables = self.columns + self.rows.len();
        let (sign, mut limit) = (shortfall.signum(), f64::INFINITY);
        candidates.clear();
        for (variable, (&freedom, &rate)) in
            self.freedom[..variables].iter().zip(rates.iter()).enumerate()
        {
            let gain = -sign * freedom * rate;
            let price = -freedom * self.reduced[variable];
            // Nothing dearer than a variable that suffices by itself can be chosen.
            if (gain > LEAST_PIVOT) & (price <= limit * gain) {
                candidates.push_reserved((price.max(0.0) / gain, variable));
                if gain >= shortfall.abs() {
                    limit = limit.min((price.max(0.0) + DUAL_SLACK) / gain);
                }
            }
        }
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

    /// A bound on the true cost of every solution with at most `support` columns above zero, and
    /// in `reduced` what each column adds to it. It holds however inexact the inverse is.
    pub fn safe_bound(&mut self, support: usize, aim: Aim, reduced: &mut [f64]) -> f64 {
        let (mut basic_costs, mut duals) =
            (self.scratch.column.take(), self.scratch.products.take());
        duals.fill(0.0);
        self.add_basis_duals(|column| self.costs[column], &mut basic_costs, &mut duals);
        match aim {
            Aim::Plain => {}
            Aim::Precise => {
                // What is left of the basic columns' costs is the duals' error.
                self.bound_by(&duals, support, reduced);
                self.add_basis_duals(|column| reduced[column], &mut basic_costs, &mut duals);
            }
            Aim::Below(target) => {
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

/// Four running sums let the compiler use vector instructions.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
