//! A route as rules see it: a sequence of rows, each taken one way.

use super::graph::Node;
use super::route_rows::RouteRows;
use super::rows::Key;
use super::time::Time;
use super::timetable::{Leg, Timetable};

/// A whole network, with the rows behind its arcs.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub rows: &'a RouteRows,
    pub timetable: &'a Timetable,
}

impl<'a> View<'a> {
    #[inline]
    pub fn step(self, arc: u32) -> Step<'a> {
        Step { view: self, arc }
    }

    #[inline]
    pub fn steps(self, arcs: &'a [u32]) -> Steps<'a> {
        Steps { view: self, arcs }
    }

    #[inline]
    pub fn key(self, node: Node) -> Key {
        self.rows.numbered().1[node as usize]
    }
}

#[derive(Clone, Copy)]
pub struct Step<'a> {
    view: View<'a>,
    arc: u32,
}

impl Step<'_> {
    #[inline]
    fn leg(self) -> Leg {
        self.view.timetable.legs[self.arc as usize]
    }

    /// The row's number in its table.
    #[inline]
    pub fn row(self) -> u32 {
        self.leg().row()
    }

    /// Whether it leads from the row's target to its source, in the route as it is shown.
    #[inline]
    pub fn is_backwards(self) -> bool {
        self.leg().is_backwards() != self.view.timetable.plan.is_mirrored
    }

    /// See [`RouteRows::is_twin`].
    #[inline]
    pub fn is_twin(self) -> bool {
        self.view.rows.is_twin(self.row())
    }

    #[inline]
    pub(crate) fn tail(self) -> Node {
        self.view.timetable.network.entry(self.arc).tail
    }

    #[inline]
    pub(crate) fn head(self) -> Node {
        self.view.timetable.network.head(self.arc)
    }

    /// The node that it leaves, and the one that it enters.
    pub fn ends(self) -> [Key; 2] {
        [self.tail(), self.head()].map(|node| self.view.key(node))
    }

    #[inline]
    pub fn weight(self) -> f64 {
        self.view.rows.weight(self.row())
    }

    #[inline]
    pub fn start(self) -> Time {
        self.view.timetable.plan.start(self.view.rows, self.leg())
    }

    #[inline]
    pub fn arrival(self) -> Time {
        self.view.timetable.plan.arrival(self.view.rows, self.leg())
    }

    #[inline]
    pub fn cost(self) -> f64 {
        self.view.rows.cost(self.row())
    }

    /// See [`RouteRow::extra`](super::route_rows::RouteRow::extra).
    #[inline]
    pub fn extra(self) -> Key {
        self.view.rows.extra(self.row())
    }
}

/// A route, or the beginning of one. It has at least one step.
#[derive(Clone, Copy)]
pub struct Steps<'a> {
    view: View<'a>,
    arcs: &'a [u32],
}

impl<'a> Steps<'a> {
    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Step<'a>> + ExactSizeIterator + Clone {
        self.arcs.iter().map(move |&arc| self.view.step(arc))
    }

    #[inline]
    pub fn first(self) -> Step<'a> {
        self.view.step(self.arcs[0])
    }

    #[inline]
    pub fn last(self) -> Step<'a> {
        self.view.step(self.arcs[self.arcs.len() - 1])
    }

    /// The step before the last.
    #[inline]
    pub fn previous(self) -> Option<Step<'a>> {
        self.iter().nth_back(1)
    }

    pub(crate) fn arcs(self) -> &'a [u32] {
        self.arcs
    }

    /// A cycle's first node is also its last.
    pub(crate) fn nodes(self) -> impl Iterator<Item = Node> + Clone {
        std::iter::once(self.first().tail()).chain(self.iter().map(Step::head))
    }
}
