//! How the pieces of one path lie in part of a graph, as seen from the few nodes on its border.
//!
//! Each of those is free, or has both its edges, or ends a piece. The piece's other end, its *mate*,
//! is on the border too, or is an end of the whole path.

/// The most nodes on a border.
pub const WIDTH: usize = 12;
const BITS: usize = 5;
const CODE: u64 = (1 << BITS) - 1;
const FREE: u64 = 0;
const PASSED: u64 = 1;
/// As a mate.
const PATH_END: usize = WIDTH;

#[derive(Clone, Copy, Default)]
pub struct Pieces {
    /// A code for each place on the border.
    pub codes: u64,
    /// A bit for each node that has one edge, and for each that has both.
    ends: u16,
    passed: u16,
    /// How many pieces have an end of the whole path as a mate, by whether their own end is a head.
    path_ends: [u8; 2],
}

pub enum Joined {
    Pieces(Pieces),
    /// They are one path that can go no further.
    Path,
    Invalid,
}

/// `is_head` tells the end of a directed piece from its beginning.
fn end(mate: usize, is_head: bool) -> u64 {
    2 + 2 * mate as u64 + u64::from(is_head)
}

fn mate(code: u64) -> usize {
    code as usize / 2 - 1
}

fn is_head(code: u64) -> bool {
    code & 1 == 1
}

impl Pieces {
    /// Of an edge from the first place to the second.
    pub fn codes_of_edge(is_directed: bool) -> u64 {
        end(1, false) | end(0, is_directed) << BITS
    }

    /// From the `codes` of another border, each of whose nodes has one of `places` on this one.
    pub fn moved(codes: u64, places: &[usize]) -> Self {
        let mut moved = Self::default();
        for (from, &place) in places.iter().enumerate() {
            let mut code = codes >> (BITS * from) & CODE;
            if code > PASSED && mate(code) == PATH_END {
                moved.path_ends[usize::from(is_head(code))] += 1;
            } else if code > PASSED {
                code = end(places[mate(code)], is_head(code));
            }
            moved.set(place, code);
            moved.ends |= u16::from(code > PASSED) << place;
            moved.passed |= u16::from(code == PASSED) << place;
        }
        moved
    }

    #[inline]
    fn get(&self, place: usize) -> u64 {
        self.codes >> (BITS * place) & CODE
    }

    #[inline]
    fn set(&mut self, place: usize, code: u64) {
        self.codes = self.codes & !(CODE << (BITS * place)) | code << (BITS * place);
    }

    /// Gives the end at `place` another mate, unless it is an end of the whole path.
    #[inline]
    fn pair(&mut self, place: usize, mate: usize) {
        if place != PATH_END {
            self.set(place, end(mate, is_head(self.get(place))));
        }
    }

    /// How many of the whole path's ends lie off the border.
    pub fn path_ends(&self) -> u8 {
        self.path_ends[0] + self.path_ends[1]
    }

    /// If a piece ends at `place`, whether that is a directed one's head.
    #[inline]
    pub fn end_at(&self, place: usize) -> Option<bool> {
        (self.get(place) > PASSED).then(|| is_head(self.get(place)))
    }

    /// Whether no node would have three edges.
    #[inline]
    pub fn fits(&self, other: &Self) -> bool {
        (self.ends | self.passed) & other.passed | self.passed & other.ends == 0
    }

    /// With pieces that fit, in another part of the graph.
    #[inline]
    pub fn with(&self, other: &Self, is_directed: bool) -> Joined {
        let joints = self.ends & other.ends;
        let mut joined = Self {
            codes: self.codes | other.codes,
            ends: self.ends ^ other.ends,
            passed: self.passed | other.passed | joints,
            path_ends: [0, 1].map(|kind| self.path_ends[kind] + other.path_ends[kind]),
        };
        let (both, mut left) = ([self, other], joints);
        while left != 0 {
            // From a joint, over all others, to each end of the longer piece.
            let first = left.trailing_zeros() as usize;
            let mut ends = [first; 2];
            for (mut side, place) in ends.iter_mut().enumerate() {
                loop {
                    if is_directed && self.end_at(*place) == other.end_at(*place) {
                        return Joined::Invalid;
                    }
                    joined.set(*place, PASSED);
                    left &= !(1 << *place);
                    (*place, side) = (mate(both[side].get(*place)), 1 - side);
                    if *place == first {
                        return Joined::Invalid;
                    } else if joints >> *place & 1 == 0 {
                        break;
                    }
                }
            }
            if ends == [PATH_END; 2] {
                let is_alone = joined.ends == 0 && left == 0;
                return if is_alone { Joined::Path } else { Joined::Invalid };
            }
            joined.pair(ends[0], ends[1]);
            joined.pair(ends[1], ends[0]);
        }
        joined.checked(is_directed)
    }

    /// Once the node at `place` can get no more edges. Only the codes are of use then.
    #[inline]
    pub fn without(mut self, place: usize, is_directed: bool) -> Joined {
        let code = self.get(place);
        self.set(place, FREE);
        if code <= PASSED {
            Joined::Pieces(self)
        } else if mate(code) == PATH_END {
            if self.ends == 1 << place { Joined::Path } else { Joined::Invalid }
        } else {
            self.pair(mate(code), PATH_END);
            self.path_ends[usize::from(is_head(self.get(mate(code))))] += 1;
            self.checked(is_directed)
        }
    }

    /// A path has one beginning and one end.
    #[inline]
    fn checked(self, is_directed: bool) -> Joined {
        let most = if is_directed { 1 } else { 2 };
        let is_valid = self.path_ends.iter().all(|&count| count <= most);
        if is_valid { Joined::Pieces(self) } else { Joined::Invalid }
    }
}
