//! Dijkstra's algorithm, backwards from the ends.

use super::{Distances, Goal, Terrain, Walk};
use crate::runtime::{Bits, Buf, Control, Heap, Result};
use crate::tuning;

/// A walk and its first arc, as one number that is greater the better the walk.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Queued(u128);

impl Queued {
    #[inline]
    fn new(walk: Walk, arc: u32) -> Self {
        let bits = (walk.value + 0.0).to_bits();
        let rising = if walk.value < 0.0 { !bits } else { bits | 1 << 63 };
        Self(u128::from(rising) << 64 | u128::from(!walk.edges) << 32 | u128::from(arc))
    }

    #[inline]
    fn parts(self) -> (Walk, u32) {
        let rising = (self.0 >> 64) as u64;
        let value = f64::from_bits(if rising >> 63 == 0 { !rising } else { rising ^ 1 << 63 });
        (Walk { value, edges: !(self.0 >> 32) as u32 }, self.0 as u32)
    }
}

pub fn fill(
    control: &Control,
    terrain: Terrain,
    goal: &Goal,
    distances: &mut Distances,
) -> Result<()> {
    let Terrain { network, roles, .. } = terrain;
    let mut queue = Heap::new(control.budget());
    // By node, an arc is queued only if it is its tail's best so far.
    let offer = |queue: &mut Heap<Queued>,
                 distances: &mut Distances,
                 (arc, tail): (u32, u32),
                 walk: Walk| {
        let tail = tail as usize;
        if distances.is_by_entry {
            return if walk == Walk::NONE { Ok(()) } else { queue.push(Queued::new(walk, arc)) };
        } else if walk.value <= distances.values[tail] {
            return Ok(());
        }
        distances.set(tail, walk);
        queue.push(Queued::new(walk, tail as u32))
    };
    for block in control.blocks(network.node_count()) {
        for node in block?.map(|node| node as u32) {
            if goal.via.is_some() || roles.of(node).may_end {
                for entry in &network.entries[network.entries_of(node)] {
                    control.tick(8)?;
                    let walk = goal.by(terrain, distances, entry.arc);
                    offer(&mut queue, distances, (entry.arc, entry.tail), walk)?;
                }
            }
        }
    }
    let mut open = distances
        .is_by_entry
        .then(|| OpenEntries::new(control, network.arc_count()))
        .transpose()?;
    let (mut unreached, mut starts_left) =
        (Bits::new(control, network.node_count())?, roles.starts.len());
    roles.starts.iter().for_each(|start| unreached.set(start.0));
    let (mut settled, mut enough) = (0, usize::MAX);
    while let Some((walk, number)) = queue.pop().map(Queued::parts) {
        control.tick(24)?;
        if settled >= enough {
            distances.floor = walk.value;
            break;
        }
        let node = match &mut open {
            None if walk.value < distances.values[number as usize] => continue,
            None => {
                let entries = &network.entries[network.entries_of(number)];
                for entry in entries.iter().filter(|_| roles.of(number).may_be_passed) {
                    offer(
                        &mut queue,
                        distances,
                        (entry.arc, entry.tail),
                        goal.before(entry.arc, walk),
                    )?;
                }
                control.tick(4 * entries.len())?;
                number
            }
            Some(open) => {
                let node = network.entry(number).tail;
                let all = network.entries_of(node);
                let first =
                    network.entries[all.clone()].partition_point(|entry| entry.window[1] <= number);
                let mut next = open.from(all.start + first);
                while next < all.end && network.entries[next].window[0] <= number {
                    control.tick(8)?;
                    let entry = network.entries[next];
                    if open.tests[next] >= tuning::MOST_PAIR_TESTS as u16
                        || terrain.may_follow(entry.arc, number)
                    {
                        open.close(next);
                        distances.set(next, walk);
                        if roles.of(node).may_be_passed
                            && !goal.via.is_some_and(|via| via.0(entry.arc))
                        {
                            offer(
                                &mut queue,
                                distances,
                                (entry.arc, entry.tail),
                                goal.before(entry.arc, walk),
                            )?;
                        }
                    }
                    open.tests[next] += 1;
                    next = open.from(next + 1);
                }
                node
            }
        };
        settled += 1;
        if goal.may_stop_early && unreached.get(node) {
            unreached.toggle(node);
            starts_left -= 1;
            if starts_left == 0 {
                enough = settled + settled / tuning::SPARE_SETTLED_SHARE + tuning::LEAST_SETTLED;
            }
        }
    }
    Ok(())
}

/// The entries whose walks are not yet known, as a union-find that skips the others.
struct OpenEntries {
    next: Buf<u32>,
    /// How many arcs each has been tested with.
    tests: Buf<u16>,
}

impl OpenEntries {
    fn new(control: &Control, count: usize) -> Result<Self> {
        let next = control.tabulate(count + 1, |entry| entry as u32)?;
        Ok(Self { next, tests: control.filled(count, 0)? })
    }

    fn close(&mut self, entry: usize) {
        self.next[entry] += 1;
    }

    /// The first at or after `entry`.
    fn from(&mut self, mut entry: usize) -> usize {
        while self.next[entry] as usize != entry {
            self.next[entry] = self.next[self.next[entry] as usize];
            entry = self.next[entry] as usize;
        }
        entry
    }
}
