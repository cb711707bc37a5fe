//! The simplex method against a list of all vertices, on small programs that change as they do in
//! branch and cut.

use super::{Duals, Entry, NONE, Room, Simplex, Step};
use crate::runtime::{Control, Quiet};
use fastrand::Rng;

const ROOM: Room = Room { rows: 8, entries: 64 };
const CLOSE: f64 = 1e-7;

#[derive(Debug, Clone)]
struct Constraint {
    coefficients: Vec<f64>,
    bounds: [f64; 2],
}

/// The first constraints are the columns' own bounds.
#[derive(Debug)]
struct Program {
    costs: Vec<f64>,
    constraints: Vec<Constraint>,
    dense_row: Option<Constraint>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Where the planes meet, if in one point. Each is its coefficients and then its sum.
fn intersection(mut planes: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let size = planes.len();
    for column in 0..size {
        let row = (column..size).find(|&row| planes[row][column].abs() > CLOSE)?;
        planes.swap(column, row);
        let pivot = planes[column].clone();
        for row in (0..size).filter(|&row| row != column) {
            let factor = planes[row][column] / pivot[column];
            planes[row].iter_mut().zip(&pivot).for_each(|(own, other)| *own -= factor * other);
        }
    }
    Some((0..size).map(|row| planes[row][size] / planes[row][row]).collect())
}

impl Program {
    fn draw(rng: &mut Rng) -> Self {
        let (columns, are_tied) = (rng.usize(2..=5), rng.bool());
        let cost = |_| if are_tied { f64::from(rng.i32(-1..3)) } else { 9.0 * rng.f64() - 3.0 };
        let costs = (0..columns).map(cost).collect();
        let own_bounds = |column| Constraint {
            coefficients: (0..columns).map(|other| f64::from(other == column)).collect(),
            bounds: [0.0, 1.0],
        };
        let dense_row = rng.bool().then(|| Constraint {
            coefficients: (0..columns).map(|_| rng.f64()).collect(),
            bounds: [0.0, 2.0 * rng.f64()],
        });
        Self { costs, constraints: (0..columns).map(own_bounds).collect(), dense_row }
    }

    fn all_constraints(&self) -> impl Iterator<Item = &Constraint> {
        self.constraints.iter().chain(&self.dense_row)
    }

    fn allows(&self, point: &[f64]) -> bool {
        self.all_constraints().all(|Constraint { coefficients, bounds: [lower, upper] }| {
            (lower - CLOSE..=upper + CLOSE).contains(&dot(coefficients, point))
        })
    }

    fn optimum(&self) -> Option<f64> {
        let (all, columns): (Vec<_>, _) = (self.all_constraints().collect(), self.costs.len());
        let choices = (0..1u32 << all.len()).filter(|set| set.count_ones() as usize == columns);
        let vertex = |set: u32, sides: usize| {
            let tight = (0..all.len()).filter(|index| set >> index & 1 == 1).enumerate();
            let planes = tight.map(|(place, index)| {
                [&all[index].coefficients[..], &[all[index].bounds[sides >> place & 1]]].concat()
            });
            intersection(planes.collect()).filter(|point| self.allows(point))
        };
        let vertices =
            choices.flat_map(|set| (0..1 << columns).filter_map(move |sides| vertex(set, sides)));
        vertices.map(|point| dot(&self.costs, &point)).reduce(f64::max)
    }

    /// With the columns' bounds and the dense row, but no others.
    fn simplex(&self, control: &Control) -> Simplex {
        let copy = |all: &[f64]| control.tabulate(all.len(), |index| all[index]).unwrap();
        let mut simplex = Simplex::new(control, copy(&self.costs), ROOM).unwrap();
        for column in 0..self.costs.len() {
            simplex.set_bounds(column, self.constraints[column].bounds);
        }
        if let Some(row) = &self.dense_row {
            simplex.add_dense_row(copy(&row.coefficients), row.bounds[1]);
        }
        simplex
    }

    fn add_row(&mut self, rng: &mut Rng, simplex: &mut Simplex) {
        let coefficients: Vec<_> =
            self.costs.iter().map(|_| [-1.0, 0.0, 1.0, 1.0][rng.usize(..4)]).collect();
        let lower = f64::from(rng.i32(-2..=2)) / 2.0;
        let bounds = [lower, lower + f64::from(rng.u32(..4)) / 2.0];
        let used = coefficients.iter().enumerate().filter(|entry| *entry.1 != 0.0);
        let entries: Vec<_> = used.map(|(column, &sign)| Entry::new(column, sign < 0.0)).collect();
        assert!(simplex.add_row(&entries, bounds, NONE));
        self.constraints.push(Constraint { coefficients, bounds });
    }

    /// Solves it, checks every bound on the way, and returns the optimum.
    fn check(&self, simplex: &mut Simplex) -> Option<f64> {
        let (optimum, columns) = (self.optimum(), self.costs.len());
        let mut gains = vec![0.0; columns];
        let hopeless = -100.0;
        for _ in 0..200 {
            let step = simplex.step();
            let how = if step == Step::Infeasible { Duals::Below(hopeless) } else { Duals::Plain };
            let bound = simplex.safe_bound(columns, how, &mut gains);
            assert!(optimum.is_none_or(|optimum| bound >= optimum - 1e-12), "{self:?}");
            // Waking a column may move it.
            let point = simplex.values().to_vec();
            if step == Step::Moved || (bound > hopeless && simplex.wake_columns(&gains, 1)) {
                continue;
            }
            assert_eq!(step == Step::Optimal, optimum.is_some(), "{self:?}");
            let Some(optimum) = optimum else {
                assert!(bound <= hopeless, "{bound} for {self:?}");
                return None;
            };
            assert!(self.allows(&point), "{self:?}");
            let precise = simplex.safe_bound(columns, Duals::Precise, &mut gains);
            for value in [bound, precise, dot(&self.costs, &point)] {
                assert!((value - optimum).abs() < 1e-6, "{value} for {optimum} in {self:?}");
            }
            return Some(optimum);
        }
        panic!("the steps do not end: {self:?}");
    }
}

#[test]
fn each_change_of_rows_or_bounds_leads_to_the_best_vertex() {
    let (control, mut solved, mut infeasible) = (Control::new(&Quiet, 1 << 24), 0, 0);
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let mut program = Program::draw(rng);
        let mut simplex = program.simplex(&control);
        if rng.bool() {
            simplex.put_columns_to_sleep();
        }
        for _ in 0..4 {
            program.add_row(rng, &mut simplex);
            let column = rng.usize(..program.costs.len());
            let bounds = [[0.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 1.0]][rng.usize(..4)];
            program.constraints[column].bounds = bounds;
            simplex.set_bounds(column, bounds);
            if rng.u32(..4) == 0 {
                simplex.rebuild();
            }
            *if program.check(&mut simplex).is_some() { &mut solved } else { &mut infeasible } += 1;
        }
    }
    assert!(solved > 500 && infeasible > 500, "{solved} solved, {infeasible} infeasible");
}

#[test]
fn the_optimum_outlasts_dropping_idle_rows_and_a_move_to_another_program() {
    let (control, mut dropped) = (Control::new(&Quiet, 1 << 24), 0);
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let mut program = Program::draw(rng);
        let mut simplex = program.simplex(&control);
        (0..3).for_each(|_| program.add_row(rng, &mut simplex));
        let Some(optimum) = program.check(&mut simplex) else { continue };
        let mut heir = program.simplex(&control);
        heir.inherit(&control, &simplex, Some, |tag| tag).unwrap();
        let rows = simplex.row_count();
        simplex.drop_idle_rows(0);
        dropped += rows - simplex.row_count();
        program.check(&mut simplex);
        assert_eq!(heir.row_count(), simplex.row_count());
        // Among ties, the heir may end in a vertex that only a dropped row forbids.
        while heir.step() == Step::Moved {}
        assert!((heir.objective() - optimum).abs() < 1e-6, "{program:?}");
    }
    assert!(dropped > 100, "only {dropped} rows were dropped");
}
