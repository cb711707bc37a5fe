//! The first solving of the relaxation. Its steps cannot be shared out, so it runs as an errand
//! beside the rounds of walk bounds.

use super::lattice::Lattice;
use super::lp::{Relaxation, Verdict};
use super::rounds::Rounds;
use crate::graph::Graph;
use crate::search::Search;
use crate::support::{Errand, Result};

/// Rounds of cuts that may gain little before a root is taken as it is.
pub const PERSISTENCE: u32 = 100;
/// The work that the relaxation gets before the rounds go on, in units of their effort.
const HEAD_START: u64 = 16;
/// How many times the rounds' work the relaxation gets, until its bound is known.
pub const SHARE: u64 = 2;

/// Work between two polls.
pub fn slice_work(search: &Search) -> u64 {
    search.query.tuning.first_effort.min(1 << 16) << 3
}

pub struct Root {
    pub graph: Graph,
    pub relaxation: Relaxation,
    pub verdict: Verdict,
    /// What is left of the work that the rounds have granted.
    pub credit: u64,
    /// Fixed from one turn of the rounds to the next.
    cut: f64,
    least_bound: f64,
    slice_work: u64,
}

impl Errand for Root {
    fn slice(&mut self) {
        let until = self.relaxation.work() + self.slice_work;
        self.verdict = self.relaxation.improve(&self.graph, self.cut, until);
        self.least_bound = self.least_bound.min(self.relaxation.bound);
    }

    fn work(&self) -> Option<u64> {
        (self.verdict == Verdict::Unfinished).then(|| self.relaxation.work())
    }
}

impl Root {
    /// Returns `None` if the rounds solve the search first.
    pub fn settle(
        search: &mut Search,
        rounds: &mut Rounds,
        graph: Graph,
        mut relaxation: Relaxation,
    ) -> Result<Option<Self>> {
        let (control, lattice) = (search.control, Lattice::new(search, &graph)?);
        relaxation.persistence = PERSISTENCE;
        let mut root = Self {
            graph,
            relaxation,
            verdict: Verdict::Unfinished,
            credit: 0,
            cut: lattice.cut(search),
            least_bound: f64::INFINITY,
            slice_work: slice_work(search),
        };
        let mut counted = root.relaxation.work();
        let mut allowance = counted + HEAD_START * rounds.effort;
        loop {
            loop {
                search.lower_ceiling(root.least_bound);
                let work = root.relaxation.work();
                control.tick((work - std::mem::replace(&mut counted, work)) as usize)?;
                match root.work() {
                    Some(work) if work < allowance => root.slice(),
                    Some(_) => break,
                    None => {
                        root.credit = allowance.saturating_sub(work);
                        root.relaxation.simplex.drop_idle_rows(0);
                        return Ok(Some(root));
                    }
                }
            }
            root.cut = lattice.cut(search);
            let began = control.work();
            let is_solved;
            (root, is_solved) = control.beside(root, SHARE, || rounds.advance(search));
            if is_solved? {
                return Ok(None);
            }
            allowance = counted + SHARE * (control.work() - began);
        }
    }
}
