//! Bounds each edge by the best walk that has it: a walk that reaches a state, then the edge, then
//! the best walk onwards.

use super::tables::NgRoutes;
use crate::bounds::Bound;
use crate::bounds::walks::TwoBest;
use crate::model::graph::{Graph, NONE, Node};
use crate::runtime::{Buf, Control, Result};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// For each state the best walks that end there, and the nodes that they come from.
type Arrivals = Buf<TwoBest>;

/// A walk may go on to any state, so a thread needs a tally to itself. They hold only maxima, so it
/// does not matter which one a walk is entered in. There are two on any number of threads, lest
/// that decide what fits in memory.
struct Tally<'a> {
    edges: &'a mut [f64],
    arrivals: &'a mut [TwoBest],
    is_used: bool,
}

impl Bound for NgRoutes<'_> {
    /// For each edge, the value of the best walk that has it, or less than `cutoff`.
    fn bound_edges(&self, control: &Control, _: &Graph, cutoff: f64) -> Result<Buf<f64>> {
        let no_bounds = || control.filled(self.graph.edge_count(), f64::NEG_INFINITY);
        let no_arrivals = || control.filled(self.states.len(), TwoBest::EMPTY);
        let mut edges = [no_bounds()?, no_bounds()?];
        let mut arrivals = [self.at_starts(control)?, no_arrivals()?];
        let mut next_arrivals = [no_arrivals()?, no_arrivals()?];
        // One thread alone never gets to the second tally.
        let mut is_shared = false;
        for remaining in (0..self.length).rev() {
            let ([own, other], [own_next, other_next]) = (&mut edges, &mut next_arrivals);
            let tallies = [(own, own_next), (other, other_next)]
                .map(|(edges, arrivals)| Mutex::new(Tally { edges, arrivals, is_used: false }));
            let [own, other] = &mut arrivals;
            let others: &[TwoBest] = if is_shared { other } else { &[] };
            control.for_chunks(
                own,
                |states| states + self.states.moves_of_first(states),
                |first, own| {
                    self.go_on(first, own, others, remaining, cutoff, &mut either(&tallies))
                },
            )?;
            let clear = |_, other: &mut [TwoBest]| {
                if is_shared {
                    other.fill(TwoBest::EMPTY)
                }
            };
            control.for_chunks(other, |states| states / 2, clear)?;
            is_shared = tallies[1].lock().is_ok_and(|tally| tally.is_used);
            std::mem::swap(&mut arrivals, &mut next_arrivals);
        }
        let [mut own, other] = edges;
        for block in control.blocks(own.len()) {
            block?.for_each(|edge| own[edge] = own[edge].max(other[edge]));
        }
        Ok(own)
    }
}

impl NgRoutes<'_> {
    fn at_starts(&self, control: &Control) -> Result<Arrivals> {
        control.tabulate(self.states.len(), |state| {
            let may_start = state < self.graph.node_count()
                && self.rules.allows_with(state as Node, self.side, self.length);
            if may_start { TwoBest::ending(0.0) } else { TwoBest::EMPTY }
        })
    }

    /// Takes the walks that arrive in `own`, which begins at state `first`, and in `others` one
    /// move on, after which `remaining` edges are to come. Clears `own`.
    fn go_on(
        &self,
        first: usize,
        own: &mut [TwoBest],
        others: &[TwoBest],
        remaining: usize,
        cutoff: f64,
        tally: &mut Tally,
    ) {
        let (ahead, here) = (self.layer(remaining), self.layer(remaining + 1));
        let (scores, edges, arrivals) =
            (self.graph.scores(), &mut *tally.edges, &mut *tally.arrivals);
        tally.is_used = true;
        for (state, own) in (first..).zip(own) {
            let mut behind = std::mem::replace(own, TwoBest::EMPTY);
            if let Some(other) =
                others.get(state).filter(|other| other.avoiding(NONE) > f64::NEG_INFINITY)
            {
                behind.cover(other, 0.0);
            }
            if behind.avoiding(NONE) + here[state].avoiding(NONE) <= cutoff {
                continue;
            }
            let node = self.states.node(state as u32);
            for next in self.states.moves(state as u32) {
                let so_far = behind.avoiding(next.node) + scores[next.edge as usize];
                let walk = so_far + ahead[next.state as usize].avoiding(node);
                if walk > cutoff {
                    edges[next.edge as usize] = edges[next.edge as usize].max(walk);
                    arrivals[next.state as usize].merge(so_far, node);
                }
            }
        }
    }
}

fn either<T>([own, other]: &[Mutex<T>; 2]) -> MutexGuard<'_, T> {
    // A task's panic reaches the caller anyway.
    own.try_lock().unwrap_or_else(|_| other.lock().unwrap_or_else(PoisonError::into_inner))
}
