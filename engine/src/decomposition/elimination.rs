//! Works out the states and joins. A *part* is some edges, with a state for each way in which a path
//! can meet their border. A node is eliminated by joining all its parts into one.

use super::pieces::{Joined, Pieces, WIDTH};
use super::{EMPTY, FIRST_EDGE, Join, WHOLE};
use crate::model::graph::{NONE, Node};
use crate::runtime::{Buf, Control, Lists, Numbering, Result, Stop, sort_by};
use std::cmp::Reverse;

struct Part {
    border: [Node; WIDTH],
    width: usize,
    /// Their codes, with the empty one first.
    ways: Buf<u64>,
    /// The states of the others follow this one.
    first: u32,
}

/// One of a part's ways, on a wider border.
#[derive(Clone, Copy)]
struct Way {
    pieces: Pieces,
    state: u32,
}

struct Elimination<'a> {
    control: &'a Control<'a>,
    is_directed: bool,
    joins: Buf<Join>,
    last_state: u32,
}

/// With the number of states.
pub fn joins(
    control: &Control,
    ends: &[[Node; 2]],
    is_directed: bool,
    order: &[Node],
) -> Result<(Buf<Join>, usize)> {
    let last_state = FIRST_EDGE - 1 + ends.len() as u32;
    let mut elimination = Elimination { control, is_directed, joins: control.buf(), last_state };
    let (mut parts, mut parts_at) = (control.buf(), Lists::new(control));
    let add = |parts: &mut Buf<Option<Part>>, parts_at: &mut Lists, part: Part| {
        for &node in part.nodes() {
            parts_at.push(control, node.into(), parts.len() as u32)?;
        }
        parts.push(Some(part)).and(control.tick(32))
    };
    for (first, pair) in (FIRST_EDGE - 1..).zip(ends) {
        let mut part = Part { width: 2, first, ..Part::empty(control)? };
        part.border[..2].copy_from_slice(pair);
        part.ways.push(Pieces::codes_of_edge(is_directed))?;
        add(&mut parts, &mut parts_at, part)?;
    }
    for &node in order {
        let mut own = control.buf();
        own.extend(parts_at.of(node.into()).filter_map(|part| parts[part as usize].take()))?;
        let part = elimination.eliminate(node, own)?;
        add(&mut parts, &mut parts_at, part)?;
    }
    Ok((elimination.joins, elimination.last_state as usize + 1))
}

impl Part {
    fn empty(control: &Control) -> Result<Self> {
        Ok(Self { border: [NONE; WIDTH], width: 0, ways: control.filled(1, 0)?, first: EMPTY })
    }

    fn nodes(&self) -> &[Node] {
        &self.border[..self.width]
    }

    fn ways_on(&self, control: &Control, border: &[Node]) -> Result<Buf<Way>> {
        let place = |node| border.iter().position(|other| other == node).expect("it is wider");
        let places: Vec<_> = self.nodes().iter().map(place).collect();
        control.tick(8 * self.ways.len())?;
        control.tabulate(self.ways.len(), |way| {
            let pieces = Pieces::moved(self.ways[way], &places);
            let state = if way == 0 { EMPTY } else { self.first + way as u32 };
            Way { pieces, state }
        })
    }
}

impl Elimination<'_> {
    /// The small parts are joined first, and the largest only as the node goes.
    fn eliminate(&mut self, node: Node, mut parts: Buf<Part>) -> Result<Part> {
        parts.sort_unstable_by_key(|part| (Reverse(part.ways.len()), part.first));
        let mut all = parts.pop().map_or_else(|| Part::empty(self.control), Ok)?;
        if parts.is_empty() {
            parts.push(Part::empty(self.control)?)?;
        }
        while let Some(part) = parts.pop() {
            all = self.join([all, part], Some(node).filter(|_| parts.is_empty()))?;
        }
        Ok(all)
    }

    /// The border of the result lacks `gone`.
    fn join(&mut self, parts: [Part; 2], gone: Option<Node>) -> Result<Part> {
        let (control, is_directed) = (self.control, self.is_directed);
        let mut nodes = [parts[0].nodes(), parts[1].nodes()].concat();
        nodes.sort_unstable_by_key(|&node| (Some(node) == gone, node));
        nodes.dedup();
        let width = nodes.len() - usize::from(gone.is_some());
        let [mut one, other] =
            [parts[0].ways_on(control, &nodes)?, parts[1].ways_on(control, &nodes)?];
        sort_by(control, &mut one, &|a, b| {
            a.pieces.path_ends().cmp(&b.pieces.path_ends()).then(a.state.cmp(&b.state))
        })?;
        let (mut ways, first) = (Numbering::new(control), self.last_state);
        ways.number(control, 0)?;
        for b in other.iter() {
            let some =
                &one[..one.partition_point(|a| a.pieces.path_ends() + b.pieces.path_ends() <= 2)];
            control.tick(4 + some.len() / 3)?;
            for a in some.iter().filter(|a| a.pieces.fits(&b.pieces)) {
                control.tick(10)?;
                let (mut joined, mut end) = (a.pieces.with(&b.pieces, is_directed), NONE);
                if let (&Joined::Pieces(pieces), Some(node)) = (&joined, gone) {
                    end =
                        pieces.end_at(width).map_or(NONE, |is_head| 2 * node + u32::from(is_head));
                    joined = pieces.without(width, is_directed);
                }
                let state = match joined {
                    Joined::Pieces(pieces) => match ways.number(control, pieces.codes)? {
                        0 => continue,
                        way => first
                            .checked_add(way)
                            .ok_or(Stop::AllocationFailed { bytes: usize::MAX })?,
                    },
                    Joined::Path => WHOLE,
                    Joined::Invalid => continue,
                };
                self.joins.push(Join { state, parts: [a.state, b.state], end })?;
            }
        }
        self.last_state += ways.keys().len() as u32 - 1;
        let mut border = [NONE; WIDTH];
        border[..width].copy_from_slice(&nodes[..width]);
        Ok(Part { border, width, ways: ways.into_keys(), first })
    }
}
