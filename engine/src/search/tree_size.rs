//! Gives plain depth-first search its turn, where that would soon be done.
//!
//! Bounds can cost far more than they save. So the size of the whole tree is estimated, level by
//! level from a sample of its nodes (stochastic enumeration, after Knuth and Rubinstein).

use super::forward::Closers;
use crate::model::graph::{Arc, Graph, Node};
use crate::model::network::Network;
use crate::model::path_rules::PathRules;
use crate::model::rows::Side;
use crate::model::search::Search;
use crate::rules::{NodeRoles, RouteRules};
use crate::runtime::{Control, Result, if_it_fits, mix};
use crate::tuning::{self, Technique};
use std::ops::Range;

/// Beyond this much work nobody waits for the end.
const ENDLESS: f64 = 1e13;

/// A tree whose nodes are sequences of choices.
pub trait Choices {
    /// The work of looking at one child, and of going down to it.
    const WORK: [f64; 2];

    /// What can follow `path`, which is empty at the root.
    fn after(&self, path: &[u32]) -> Range<u32>;

    /// Whether the search would take the last of `path`.
    fn allows(&self, path: &[u32]) -> bool;
}

/// Runs `bounded`, but `plain` once that has taken a good part of what `plain` would. Both are exact.
/// With less than `setup` work, `bounded` would get nowhere.
pub fn race<T: Choices>(
    search: &mut Search,
    (tree, depth, setup): (&T, usize, u64),
    mut bounded: impl FnMut(&mut Search) -> Result<()>,
    mut plain: impl FnMut(&mut Search) -> Result<()>,
) -> Result<()> {
    let (control, tuning) = (search.control, search.query.tuning);
    let estimate = |width: usize| {
        let work = if_it_fits(estimate(control, tree, depth, width))?;
        Ok(work.filter(|&work| work < ENDLESS).map(|work| work as u64))
    };
    let width = (tuning::TREE_SAMPLE_WORK / depth.pow(2).max(1)).clamp(8, tuning::TREE_SAMPLE);
    let mut expected = if tuning.uses(Technique::PlainSearch) { estimate(width)? } else { None };
    while let Some(work) = expected {
        let head_start = (work / tuning::BOUNDED_SHARE)
            .max(setup.clamp(tuning.least_head_start, tuning::MOST_SETUP));
        if control.within_work(head_start, || bounded(search))?.is_some() {
            return Ok(());
        }
        let affordable = (work / tuning::SECOND_SAMPLE_SHARE) as usize / (depth * (16 + depth));
        expected = estimate(affordable.clamp(width, tuning::TREE_SAMPLE << 9))?;
        if let Some(work) = expected.take_if(|second| *second <= tuning::PLAIN_OVERRUN * work) {
            Technique::PlainSearch.record(control);
            let allowed = tuning::PLAIN_OVERRUN * work + tuning.first_effort;
            if if_it_fits(control.within_work(allowed, || plain(search)))?.flatten().is_some() {
                return Ok(());
            }
        }
    }
    bounded(search)
}

fn estimate<T: Choices>(control: &Control, tree: &T, depth: usize, width: usize) -> Result<f64> {
    // The sample's paths side by side, and how many nodes of the tree each stands for.
    let (mut paths, mut next, mut count, mut each) = (control.buf(), control.buf(), 1, 1.0);
    let mut work = 0.0;
    for level in 0..depth.min(tuning::DEEPEST_TREE_SAMPLE) {
        let path = |index: usize| &paths[index * level..][..level];
        let children: f64 = (0..count).map(|index| tree.after(path(index)).len() as f64).sum();
        work += each * (count as f64 * T::WORK[1] + children * T::WORK[0]);
        if children == 0.0 || work >= ENDLESS {
            return Ok(work);
        }
        // Every so many of all the children, each from a random place in its stretch.
        let stride = (children / width as f64).max(1.0);
        let chance =
            |draw: u64| (mix(draw << 20 | level as u64) >> 11) as f64 / (1u64 << 53) as f64;
        let mut draws =
            (0..).map(|draw| ((draw as f64 + chance(draw + 1)) * stride) as u64).peekable();
        let mut before = 0;
        next.clear();
        for index in 0..count {
            let choices = tree.after(path(index));
            let end = before + choices.len() as u64;
            while let Some(child) = draws.next_if(|&child| child < end) {
                control.tick(16 + level)?;
                let first = next.len();
                next.extend_from_slice(path(index))?;
                next.push(choices.start + (child - before) as u32)?;
                if !tree.allows(&next[first..]) {
                    next.truncate(first);
                }
            }
            before = end;
        }
        std::mem::swap(&mut paths, &mut next);
        (count, each) = (paths.len() / (level + 1), each * stride);
    }
    Ok(if depth > tuning::DEEPEST_TREE_SAMPLE { ENDLESS } else { work })
}

/// A node, and then the place of each arc among those of its node.
pub struct AllPaths<'a> {
    pub graph: &'a Graph,
    pub rules: &'a PathRules,
}

impl AllPaths<'_> {
    fn arcs(&self, node: Node) -> &[Arc] {
        self.graph.growing(self.rules.root().map_or(Side::Target, |root| root.1)).of(node)
    }

    fn nodes(&self, path: &[u32]) -> impl Iterator<Item = Node> {
        path.iter().scan(None, |last: &mut Option<Node>, &choice| {
            Some(*last.insert(last.map_or(choice, |node| self.arcs(node)[choice as usize].to)))
        })
    }
}

impl Choices for AllPaths<'_> {
    const WORK: [f64; 2] = [3.0, 0.0];

    fn after(&self, path: &[u32]) -> Range<u32> {
        match (self.nodes(path).last(), self.rules.root()) {
            (Some(node), _) => 0..self.arcs(node).len() as u32,
            (None, Some((root, _))) => root..root + 1,
            (None, None) => 0..self.graph.node_count() as Node,
        }
    }

    fn allows(&self, path: &[u32]) -> bool {
        let newest = self.nodes(path).last();
        self.nodes(path).filter(|&node| Some(node) == newest).count() == 1
    }
}

/// The place of a start among the roles', and then arcs.
pub struct AllRoutes<'a> {
    pub rules: &'a RouteRules<'a>,
    pub network: &'a Network,
    pub roles: &'a NodeRoles,
}

impl Choices for AllRoutes<'_> {
    const WORK: [f64; 2] = [1.5, 20.0];

    fn after(&self, path: &[u32]) -> Range<u32> {
        match *path {
            [] => 0..self.roles.starts.len() as u32,
            [start] => self.roles.starts[start as usize].1.clone(),
            [_, first, ..] => self.rules.in_time(
                self.network,
                self.rules.step(self.network.whole_arc(first)),
                path[path.len() - 1],
            ),
        }
    }

    fn allows(&self, path: &[u32]) -> bool {
        let (Self { rules, network, roles }, [start, before @ .., last]) = (self, path) else {
            return true;
        };
        let (first, head) = (roles.starts[*start as usize].0, network.head(*last));
        let arcs: Vec<_> = path[1..].iter().map(|&arc| network.whole_arc(arc)).collect();
        let to_close = rules.request.paths.length.saturating_sub(arcs.len());
        head != first
            && (!rules.request.cycle
                || to_close > 1
                || Closers::of(network, first, &mut 0).allow(head, to_close))
            && roles.of(head).may_be_passed
            && before.iter().all(|&arc| network.head(arc) != head)
            && !rules.is_left_to(network.whole_node(head), network.whole_node(first))
            && rules.allow_part(&arcs, &mut 0)
    }
}
