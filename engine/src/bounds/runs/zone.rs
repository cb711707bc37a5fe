//! The gains in a crowded *zone*: edges that runs take, and that hang together.
//!
//! A decomposition gives the most that a path within the zone has gained at each node. If that pays
//! for no edge outside it, no run leaves it, and it is *closed*. Otherwise it grows by those edges.

use super::gains::Gains;
use super::lister::Lister;
use crate::bounds::walks::TwoBest;
use crate::decomposition::Decomposition;
use crate::model::graph::{Edge, Graph, NONE, Node};
use crate::runtime::{Bits, Buf, Control, Numbering, Result, if_it_fits, sort_distinct};
use crate::tuning;

/// Returns those of the `crowded` nodes whose zones take too much of `work`. `offer` is shown the
/// paths of each closed zone that has nodes enough, and if it `may_thin`, some of those of the others.
pub fn close_all(
    lister: &mut Lister,
    gains: &mut Gains,
    crowded: &[Node],
    (work, may_thin): (u64, bool),
    offer: &mut dyn FnMut(Decomposition) -> Result<()>,
) -> Result<Buf<Node>> {
    let &mut Lister { control, graph, length, .. } = lister;
    let (mut closed, mut tried) =
        (Bits::new(control, graph.node_count())?, Bits::new(control, graph.node_count())?);
    let until = control.work().saturating_add(work);
    for &node in crowded {
        if tried.get(node) {
            continue;
        }
        let mut zone = Zone::around(control, graph, gains, node)?;
        loop {
            let work = (until.saturating_sub(control.work()) / tuning::ONE_ZONE_SHARE)
                .max(tuning::NARROW_WORK * zone.edges.len() as u64);
            zone.nodes().for_each(|node| tried.set(node));
            let paths =
                control.within_work(work, || Decomposition::new(control, graph, &zone.edges, work));
            let Some(paths) = if_it_fits(paths)?.flatten().flatten() else {
                if may_thin && zone.nodes.len() > length {
                    let offer_some = || {
                        Decomposition::thinned(control, graph, &zone.edges, work)?
                            .map_or(Ok(()), &mut *offer)
                    };
                    if_it_fits(control.within_work(2 * work, offer_some))?;
                }
                break;
            };
            zone.note_gains(&paths, lister, gains)?;
            let grown = Zone::around(control, graph, gains, node)?;
            if grown.edges.len() == zone.edges.len() {
                zone.nodes().for_each(|node| closed.set(node));
                if zone.nodes.len() > length {
                    if_it_fits(control.within_work(work, || offer(paths)))?;
                }
                break;
            }
            zone = grown;
        }
    }
    let mut open = control.buf();
    open.extend(crowded.iter().copied().filter(|&node| !closed.get(node))).map(|()| open)
}

struct Zone {
    nodes: Buf<u64>,
    edges: Buf<Edge>,
}

impl Zone {
    /// By the runs that are known.
    fn around(control: &Control, graph: &Graph, gains: &Gains, first: Node) -> Result<Self> {
        let (mut nodes, mut edges, mut done) = (Numbering::new(control), control.buf(), 0);
        nodes.number(control, first.into())?;
        while let Some(&node) = nodes.keys().get(done) {
            done += 1;
            for arc in graph.sides().iter().flat_map(|&side| graph.growing(side).of(node as Node)) {
                control.tick(8)?;
                let [before, own, after] = gains.around(graph, arc.edge);
                if before.max(after) + own > 0.0 {
                    nodes.number(control, arc.to.into())?;
                    edges.push(arc.edge)?;
                }
            }
        }
        sort_distinct(control, &mut edges)?;
        Ok(Self { nodes: nodes.into_keys(), edges })
    }

    fn nodes(&self) -> impl Iterator<Item = Node> {
        self.nodes.iter().map(|&node| node as Node)
    }

    /// Notes the gains of the paths in it, and of some that go on from those.
    fn note_gains(
        &self,
        paths: &Decomposition,
        lister: &mut Lister,
        gains: &mut Gains,
    ) -> Result<()> {
        paths.gains_at_ends(gains.level, |node, is_head, gain| {
            let side = if is_head { 0 } else { gains.by_side.len() - 1 };
            gains.by_side[side][node as usize].cover(&TwoBest::ending(gain), 0.0);
        })?;
        self.nodes().for_each(|node| lister.barred.toggle(node));
        for node in self.nodes() {
            let gained =
                |gains: &Gains, side: usize| gains.by_side[side][node as usize].avoiding(NONE);
            lister.list(gains, node, gained, 16 * tuning::LEAST_RUN_WORK)?;
        }
        self.nodes().for_each(|node| lister.barred.toggle(node));
        Ok(())
    }
}
