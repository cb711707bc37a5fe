//! Where the nodes of a network may stand in the routes of one part of a search.

use super::route_rules::RouteRules;
use crate::model::graph::Node;
use crate::model::network::Network;
use crate::model::rule::Relaxation;
use crate::model::time::Time;
use crate::runtime::{Bits, Buf, Control, Result, partition_point};
use std::ops::Range;

/// The routes that start at one of some nodes, no later than some time.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    /// By their numbers in the whole network, rising.
    pub starts: &'a [Node],
    pub latest_start: Time,
}

impl<'a> Scope<'a> {
    pub fn from(starts: &'a [Node]) -> Self {
        Self { starts, latest_start: Time::MAX }
    }
}

#[derive(Clone, Copy)]
pub struct NodeRole {
    pub may_end: bool,
    pub may_be_passed: bool,
}

pub struct NodeRoles {
    /// The nodes that may be first, rising, each with the arcs that may be.
    pub starts: Buf<(Node, Range<u32>)>,
    by_node: Buf<NodeRole>,
    /// The arcs that may be first, and last. Absent where any may.
    by_arc: [Option<Bits>; 2],
    /// How many nodes can be in a route.
    pub usable_nodes: usize,
}

impl NodeRoles {
    pub fn new(
        control: &Control,
        rules: &RouteRules,
        network: &Network,
        scope: Scope,
    ) -> Result<Self> {
        let lowest = scope.starts.first().filter(|_| rules.cycles_start_lowest());
        let mut usable_nodes = 0;
        let mut by_node = control.tabulate(network.node_count(), |node| {
            let node = network.whole_node(node as Node);
            let may_end = !rules.request.cycle && rules.may_end(node);
            let is_only_end = may_end && rules.request.fixed_ends()[1];
            let is_dealt_with =
                lowest.is_some_and(|&lowest| node < lowest && rules.may_start(node));
            usable_nodes += usize::from(!is_dealt_with);
            NodeRole { may_end, may_be_passed: !is_only_end && !is_dealt_with }
        })?;
        let mut starts = control.buf();
        let mut add = |node: Node| {
            let arcs = network.arcs_from(node);
            let is_in_time = |arc| rules.step(network.whole_arc(arc)).start() <= scope.latest_start;
            let end = match scope.latest_start {
                Time::MAX => arcs.end,
                _ => partition_point(arcs.clone(), is_in_time),
            };
            if end > arcs.start { starts.push((node, arcs.start..end)) } else { Ok(()) }
        };
        if scope.starts.len() < network.node_count() {
            for block in control.blocks(scope.starts.len()) {
                let mut nodes = scope.starts[block?].iter();
                nodes.try_for_each(|&node| network.own_node(node).map_or(Ok(()), &mut add))?;
            }
        } else {
            let is_start =
                |node: &Node| scope.starts.binary_search(&network.whole_node(*node)).is_ok();
            for block in control.blocks(network.node_count()) {
                block?.map(|node| node as Node).filter(is_start).try_for_each(&mut add)?;
            }
        }
        for (node, _) in starts.iter().filter(|_| rules.request.cycle) {
            by_node[*node as usize].may_end = true;
        }
        if let [(only, _)] = starts[..] {
            by_node[only as usize] =
                NodeRole { may_end: rules.request.cycle, may_be_passed: false };
        }
        let Relaxation { firsts, lasts, .. } = &rules.relaxation;
        let [firsts, lasts] = [firsts, lasts].map(|tests| {
            (!tests.is_empty()).then(|| {
                let mut bits = Bits::new(control, network.arc_count())?;
                for block in control.blocks(network.arc_count()) {
                    let passes = |arc: &u32| {
                        tests.iter().all(|test| test(rules.step(network.whole_arc(*arc))))
                    };
                    block?.map(|arc| arc as u32).filter(passes).for_each(|arc| bits.set(arc));
                }
                Ok(bits)
            })
        });
        Ok(Self {
            starts,
            by_node,
            by_arc: [firsts.transpose()?, lasts.transpose()?],
            usable_nodes,
        })
    }

    #[inline]
    pub fn may_be_first(&self, arc: u32) -> bool {
        self.by_arc[0].as_ref().is_none_or(|bits| bits.get(arc))
    }

    #[inline]
    pub fn may_be_last(&self, arc: u32) -> bool {
        self.by_arc[1].as_ref().is_none_or(|bits| bits.get(arc))
    }

    #[inline]
    pub fn of(&self, node: Node) -> NodeRole {
        self.by_node[node as usize]
    }
}
