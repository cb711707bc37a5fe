//! Edge elimination: an edge whose best walk cannot beat the cut is in no path that can.

use super::walks::Walks;
use crate::edges::Side;
use crate::graph::{Edge, Graph};
use crate::support::{Control, Result};

/// Sets each edge's entry in `through` to the value of the best walk that has it.
pub fn bound_edges(
    control: &Control,
    graph: &Graph,
    walks: &Walks,
    values: &[f64],
    through: &mut [f64],
) -> Result<()> {
    let length = walks.length();
    let both_ways = !graph.is_directed();
    // With one table, turning an edge round is the same as mirroring its position.
    let turn = both_ways && !walks.is_symmetric();
    control.for_chunks(through, 1, |_, through| through.fill(f64::NEG_INFINITY))?;
    for before in 0..length {
        let (behind, behind_offset) = walks.layer(Side::Source, before);
        let (ahead, ahead_offset) = walks.layer(Side::Target, length - 1 - before);
        let offset = behind_offset + ahead_offset;
        let around = |source: u32, target: u32| {
            behind[source as usize].avoiding(target) + ahead[target as usize].avoiding(source)
        };
        control.for_chunks(through, 2, |first, through| {
            for (edge, best) in (first..).zip(through) {
                let [source, target] = graph.ends(edge as Edge);
                let mut rest = around(source, target);
                if turn {
                    rest = rest.max(around(target, source));
                }
                let walk = rest + offset + values[edge];
                if walk > *best {
                    *best = walk;
                }
            }
        })?;
    }
    Ok(())
}
