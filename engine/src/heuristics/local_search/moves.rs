//! Random changes to a tour, which are weighed without a pass over it.
//!
//! A move leaves the tour at one node, and meets it again directly or by a detour. The stretch that it
//! passes over is dropped, taken backwards (2-opt), or put in elsewhere (Or-opt).

use super::tour::{GAP, Stretch, Tour};
use crate::model::graph::{Arc, NONE, Node};
use crate::runtime::mix;
use crate::tuning;

pub struct Moves<'a> {
    pub tour: Tour<'a>,
    /// The places of a tour that has the right length.
    pub size: usize,
    /// What a tour loses for the square of the edges by which it is off that.
    pub stiffness: f64,
    pub random: u64,
    pub detour: Vec<Arc>,
}

impl Moves<'_> {
    pub fn draw(&mut self, below: usize) -> usize {
        self.random = self.random.wrapping_add(1);
        (((mix(self.random) >> 32) * below as u64) >> 32) as usize
    }

    /// Each doubling of the rank is about as likely as the last.
    fn draw_arc(&mut self, node: Node) -> Arc {
        if node == NONE {
            let place = 1 + self.draw(self.tour.size() - 1);
            return Arc { edge: NONE, ..self.tour.stop(place) };
        }
        let arcs = self.tour.arcs_from(node);
        let Some(doublings) = arcs.len().checked_ilog2() else { return GAP };
        if self.draw(tuning::ARCS_PER_END) == 0 {
            return GAP;
        }
        let most = 2 << self.draw(doublings as usize + 1);
        arcs[self.draw(arcs.len().min(most))]
    }

    /// Makes one move, if it finds one that loses little for the `heat`. Returns whether it has.
    pub fn try_one(&mut self, heat: f64) -> bool {
        let from = self.draw(self.tour.size());
        let (mut node, chance) = (self.tour.stop(from).to, self.draw(1 << 24) + 1);
        // What the move may still lose.
        let mut slack = -heat * f64::from(libm::logf(chance as f32 / (1 << 24) as f32));
        self.detour.clear();
        for _ in 0..=self.draw(tuning::LONGEST_DETOUR) {
            self.tour.work += 12;
            let arc = self.draw_arc(node);
            if let Some(to) = self.tour.place_after(from, arc.to) {
                return to < from + self.tour.size()
                    && (to > from + 1 || !self.detour.is_empty())
                    && self.rejoin(from, arc, to, slack + self.tour.gain_of(arc.edge));
            }
            let is_new = self.detour.iter().all(|other| other.to != arc.to);
            if !is_new || self.tour.rules.is_barred(arc.to) {
                return false;
            }
            self.detour.push(arc);
            (node, slack) = (arc.to, slack + self.tour.gain_of(arc.edge));
            let to = self.tour.size().min(from + 1 + self.draw(self.detour.len() + 2));
            let least = self.cost_of_dropping(from, to) - slack;
            if let Some(link) = self.tour.link(node, self.tour.stop(to).to, least) {
                return self.tour.rearrange(
                    &self.detour,
                    &[Stretch { link, first: to, last: from + self.tour.size() }],
                );
            }
        }
        false
    }

    /// What the length loses by the detour, and by so many nodes less.
    fn cost_of_length(&self, dropped: usize) -> f64 {
        let excess = self.tour.size() as f64 - self.size as f64;
        let change = self.detour.len() as f64 - dropped as f64;
        self.stiffness * change * (change + 2.0 * excess)
    }

    fn cost_of_dropping(&self, from: usize, to: usize) -> f64 {
        self.tour.gain_between(from, to) + self.cost_of_length(to - from - 1)
    }

    fn rejoin(&mut self, from: usize, arc: Arc, to: usize, slack: f64) -> bool {
        let (link, back) = (arc.edge, from + self.tour.size());
        if to <= self.tour.size() && slack >= self.cost_of_dropping(from, to) {
            return self.tour.rearrange(&self.detour, &[Stretch { link, first: to, last: back }]);
        }
        let cut = |tour: &Tour, place: usize| tour.gain_between(place - 1, place);
        let slack = slack - self.cost_of_length(0) - cut(&self.tour, from + 1);
        // Lin and Kernighan's criterion: a good move can be begun where it gains all the way.
        if slack < 0.0 || to == from + 1 {
            return false;
        }
        let [head, tail] = [from + 1, to - 1].map(|place| self.tour.stop(place).to);
        if !self.tour.graph.is_directed()
            && let Some(other) =
                self.tour.link(head, self.tour.stop(to + 1).to, cut(&self.tour, to + 1) - slack)
        {
            let rest = Stretch { link: other, first: to + 1, last: back };
            return self
                .tour
                .rearrange(&self.detour, &[Stretch { link, first: to, last: from + 1 }, rest]);
        }
        for _ in 0..tuning::PLACES_TRIED {
            self.tour.work += 8;
            let arc = self.draw_arc(tail);
            let slack = slack - cut(&self.tour, to) + self.tour.gain_of(arc.edge);
            let place = self.tour.place_after(from, arc.to).filter(|&place| place > to);
            if let Some(place) = place.filter(|_| slack >= 0.0)
                && let Some(other) = self.tour.link(
                    self.tour.stop(place - 1).to,
                    head,
                    cut(&self.tour, place) - slack,
                )
            {
                let moved = Stretch { link: other, first: from + 1, last: to - 1 };
                let rest = Stretch { link: arc.edge, first: place, last: back };
                return self.tour.rearrange(
                    &self.detour,
                    &[Stretch { link, first: to, last: place - 1 }, moved, rest],
                );
            }
        }
        false
    }
}
