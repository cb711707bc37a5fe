//! What the search of one branch is given, and what it tells.

use crate::runtime::Buf;

pub struct Task<'a> {
    /// Its nodes are barred.
    pub prefix: &'a [u32],
    pub score: f64,
    pub bound: f64,
    pub cutoff: f64,
    /// After `patience` of work, it is put off as soon as its bound is below `rival`.
    pub rival: f64,
    pub patience: u64,
}

impl Task<'_> {
    /// What a new `bound` settles, if anything.
    pub fn verdict_by(&self, bound: f64) -> Option<Verdict> {
        let put_off = (bound < self.rival).then_some(Verdict::PutOff(bound));
        if bound <= self.cutoff { Some(Verdict::Done) } else { put_off }
    }
}

pub enum Verdict {
    /// Every route of the branch that could improve the answer has been offered.
    Done,
    /// With a new bound.
    PutOff(f64),
    /// No route of the branch beats this walk, which has been offered if it is simple.
    Best { value: f64, rest: Buf<u32>, is_valid: bool },
}
