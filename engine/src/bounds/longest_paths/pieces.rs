//! How the pieces of one path lie in part of a graph, as seen from the few nodes on its border.
//!
//! Each of those is free, or has both its edges, or ends a piece. The piece's other end, its *mate*,
//! is on the border too, or is an end of the whole path.

/// The most nodes on a border.
pub const WIDTH: usize = 12;
const BITS: usize = 5;
const FREE: u8 = 0;
const PASSED: u8 = 1;
/// As a mate.
const PATH_END: usize = WIDTH;

#[derive(Clone, Copy, Default)]
pub struct Pieces([u8; WIDTH]);

pub enum Joined {
    Pieces(Pieces),
    /// They are one path that can go no further.
    Path,
    Invalid,
}

/// `is_head` tells the end of a directed piece from its beginning.
fn end(mate: usize, is_head: bool) -> u8 {
    2 + 2 * mate as u8 + u8::from(is_head)
}

fn mate(code: u8) -> usize {
    usize::from(code / 2 - 1)
}

impl Pieces {
    pub fn of_edge([tail, head]: [usize; 2], is_directed: bool) -> Self {
        let mut pieces = Self::default();
        (pieces.0[tail], pieces.0[head]) = (end(head, false), end(tail, is_directed));
        pieces
    }

    pub fn packed(self) -> u64 {
        self.0.iter().rev().fold(0, |all, &code| all << BITS | u64::from(code))
    }

    pub fn unpacked(all: u64) -> Self {
        Self(std::array::from_fn(|place| (all >> (BITS * place)) as u8 & ((1 << BITS) - 1)))
    }

    /// On another border, where each node has one of `places`.
    pub fn moved(self, places: &[usize]) -> Self {
        let mut moved = Self::default();
        for (&code, &place) in self.0.iter().zip(places) {
            let is_on_border = code > PASSED && mate(code) != PATH_END;
            moved.0[place] =
                if is_on_border { end(places[mate(code)], code & 1 == 1) } else { code };
        }
        moved
    }

    /// A bit for each node that has an edge, and for each that has both.
    pub fn masks(self) -> [u16; 2] {
        let mask = |test: fn(u8) -> bool| {
            self.0.iter().rev().fold(0, |bits, &code| bits << 1 | u16::from(test(code)))
        };
        [mask(|code| code != FREE), mask(|code| code == PASSED)]
    }

    /// With the pieces in another part of the graph. Neither may have a node that the other passes.
    pub fn with(self, other: Self, is_directed: bool) -> Joined {
        let (both, mut joined) = ([self.0, other.0], Self::default());
        let is_joint =
            |place: usize| place != PATH_END && both[0][place] > PASSED && both[1][place] > PASSED;
        // From a piece's end, over all joints, to the end of the longer piece.
        let follow = |mut side: usize, from: usize, joints: &mut usize| {
            let mut place = mate(both[side][from]);
            while is_joint(place) {
                (side, *joints) = (1 - side, *joints + 1);
                place = mate(both[side][place]);
            }
            place
        };
        let (mut joints, mut on_pieces) = (0, 0);
        for (place, own) in joined.0.iter_mut().enumerate() {
            let code = both[0][place].max(both[1][place]);
            *own = if is_joint(place) {
                joints += 1;
                if is_directed && (both[0][place] ^ both[1][place]) & 1 == 0 {
                    return Joined::Invalid;
                }
                PASSED
            } else if code > PASSED {
                let mut passed = 0;
                let mate = follow(usize::from(both[0][place] == FREE), place, &mut passed);
                on_pieces += if mate > place { passed } else { 0 };
                end(mate, code & 1 == 1)
            } else {
                code
            };
        }
        if on_pieces == joints {
            return joined.checked(is_directed);
        }
        // The other joints are on a cycle, or between the path's two ends.
        let is_first = |&(side, place): &(usize, usize)| {
            is_joint(place) && mate(both[side][place]) == PATH_END
        };
        let first =
            (0..2).flat_map(|side| (0..WIDTH).map(move |place| (side, place))).find(is_first);
        let mut passed = 1;
        let is_whole =
            first.is_some_and(|(side, place)| follow(1 - side, place, &mut passed) == PATH_END);
        if is_whole && passed == joints && joined.ends().next().is_none() {
            Joined::Path
        } else {
            Joined::Invalid
        }
    }

    /// Once the node at `place` can get no more edges.
    pub fn without(mut self, place: usize, is_directed: bool) -> Joined {
        match std::mem::take(&mut self.0[place]) {
            FREE | PASSED => Joined::Pieces(self),
            code if mate(code) == PATH_END => {
                if self.ends().next().is_none() {
                    Joined::Path
                } else {
                    Joined::Invalid
                }
            }
            code => {
                self.0[mate(code)] = end(PATH_END, self.0[mate(code)] & 1 == 1);
                self.checked(is_directed)
            }
        }
    }

    fn ends(&self) -> impl Iterator<Item = u8> {
        self.0.into_iter().filter(|&code| code > PASSED)
    }

    /// A path has one beginning and one end.
    fn checked(self, is_directed: bool) -> Joined {
        let count = |is_head| self.ends().filter(|&code| code == end(PATH_END, is_head)).count();
        let is_valid =
            if is_directed { count(false).max(count(true)) < 2 } else { count(false) <= 2 };
        if is_valid { Joined::Pieces(self) } else { Joined::Invalid }
    }
}
