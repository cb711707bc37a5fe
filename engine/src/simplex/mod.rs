//! The dual simplex method, in steps short enough to be cancelled between.
//!
//! It maximises over variables that all have two bounds. Any basis is then dual feasible once each
//! nonbasic variable sits at the bound that its reduced cost favours, so bounds and rows can be
//! changed freely between steps. Each row has a slack variable that equals its sum; variables are
//! numbered columns first, then slacks.

mod basis;
mod bound;
mod inverse;
mod matrix;
mod pivot;
mod rows;
mod sifting;
#[cfg(test)]
#[path = "../../tests/unit/simplex.rs"]
mod tests;

pub use bound::Duals;
pub use matrix::Entry;
pub use pivot::Step;

use crate::runtime::{Buf, Control, Result};
use inverse::{Inverse, TINY};
use matrix::Matrix;

/// No position, or no tag.
const NONE: u32 = u32::MAX;
/// Dividing by smaller costs than this could overflow.
const LEAST_SCALE: f64 = 1e-280;
const DUAL_SLACK: f64 = 1e-11;
/// Dense loops do about this many entries in a unit of work.
const DENSE: usize = 6;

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
    /// The columns that steps look at.
    awake: Buf<u32>,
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
            awake: control.tabulate(columns, |column| column as u32)?,
            matrix: Matrix::new(control, columns, rows, limits.entries)?,
            inverse: Inverse::new(control, rows)?,
            rows: room(control, rows)?,
            costs,
            scale: if largest > LEAST_SCALE { largest } else { 1.0 },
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
        let is_awake = variable >= self.columns || self.matrix.is_awake(variable);
        self.move_to(variable, is_awake && (reduced > DUAL_SLACK || stays_up));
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
}
