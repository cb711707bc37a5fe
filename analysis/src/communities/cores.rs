//! Cores: the sub-paths that lie in more than `support` of the top k paths, and in no longer one.
//!
//! A sub-path is a core while `support` is below the number of paths that hold it, and not below
//! the number that hold any one extension of it by an edge. Both numbers change only at a path that
//! holds the sub-path. So one pass down the ranking finds the cores of every k and every `support`.

use super::{Ranking, pair_key};
use hpp_engine::runtime::{Buf, Control, Numbering, Result, sort_by};
use hpp_engine::{Query, Weight};
use std::ops::Range;

/// A zoom is a choice of how many of the top paths count, and of how many a core must exceed.
#[derive(Debug, Clone, Copy)]
pub enum Zooms {
    /// All the paths, and this support.
    One { support: u32 },
    /// Every k, and every support from this one up.
    All { least_support: u32 },
}

impl Zooms {
    fn least_support(self) -> u32 {
        let (Self::One { support } | Self::All { least_support: support }) = self;
        support
    }
}

/// Zooms at which a sub-path is a core: each k of `first_k..=last_k` with each support of
/// `least_support..holders`.
#[derive(Debug, Clone, Copy)]
pub struct Sighting {
    pub first_k: u32,
    pub last_k: u32,
    pub least_support: u32,
    /// How many of the top k paths hold the sub-path.
    pub holders: u32,
    sub_path: u32,
}

pub struct Core<'cores> {
    /// From its smaller end, unless the graph is directed.
    pub nodes: &'cores [u32],
    pub links: &'cores [u32],
    /// Infinite if it is beyond an `f64`.
    pub weight: f64,
    /// By ascending k.
    pub sightings: &'cores [Sighting],
}

/// Every sub-path that is a core at one of some zooms, best first.
pub struct Cores {
    entries: Buf<Entry>,
    nodes: Buf<u32>,
    /// As long as `nodes`: a core's last place in it is unused.
    links: Buf<u32>,
    sightings: Buf<Sighting>,
}

#[derive(Clone, Copy)]
struct Entry {
    weight: Weight,
    nodes: (usize, usize),
    sightings: (usize, usize),
}

/// One occurrence of a sub-path.
#[derive(Clone, Copy)]
struct Window {
    /// Where its first node is in the ranking.
    start: usize,
    sub_path: u32,
    /// The paths that hold the sub-path, down to this one.
    holders: u32,
}

/// The occurrences of the frequent sub-paths of one length, in the ranking's order.
struct Level {
    edges: usize,
    windows: Buf<Window>,
    /// Where each sub-path first occurs.
    starts: Buf<usize>,
}

impl Cores {
    /// Cores are weighed and ranked as `query` does with paths.
    pub fn find(control: &Control, ranking: &Ranking, zooms: Zooms, query: &Query) -> Result<Self> {
        let mut cores = Self {
            entries: control.buf(),
            nodes: control.buf(),
            links: control.buf(),
            sightings: control.buf(),
        };
        let mut level = Level::of_nodes(control, ranking)?.longer(control, ranking, zooms)?;
        while !level.windows.is_empty() {
            let longer = level.longer(control, ranking, zooms)?;
            let sightings = level.sightings(control, ranking, &longer, zooms)?;
            for of_one in sightings.chunk_by(|a, b| a.sub_path == b.sub_path) {
                control.tick(of_one.len() + level.edges * 32)?;
                let start = level.starts[of_one[0].sub_path as usize];
                cores.push(ranking, start..start + level.edges + 1, of_one, query)?;
            }
            level = longer;
        }
        let nodes_of = |entry: &Entry| &cores.nodes[entry.nodes.0..entry.nodes.1];
        sort_by(control, &mut cores.entries, &|a, b| {
            let by_weight =
                if query.lightest { a.weight.cmp(&b.weight) } else { b.weight.cmp(&a.weight) };
            by_weight.then_with(|| nodes_of(a).cmp(nodes_of(b)))
        })?;
        Ok(cores)
    }

    pub fn iter(&self) -> impl Iterator<Item = Core<'_>> {
        self.entries.iter().map(|&Entry { weight, nodes: (start, end), sightings }| Core {
            nodes: &self.nodes[start..end],
            links: &self.links[start..end - 1],
            weight: weight.to_f64(),
            sightings: &self.sightings[sightings.0..sightings.1],
        })
    }

    fn push(
        &mut self,
        ranking: &Ranking,
        place: Range<usize>,
        sightings: &[Sighting],
        query: &Query,
    ) -> Result<()> {
        let (graph, start, first_sighting) =
            (ranking.graph, self.nodes.len(), self.sightings.len());
        self.sightings.extend_from_slice(sightings)?;
        self.nodes.extend_from_slice(&ranking.nodes[place])?;
        let nodes = &mut self.nodes[start..];
        if !graph.directed() && nodes.first() > nodes.last() {
            nodes.reverse();
        }
        self.links.extend(nodes.array_windows().map(|&[from, to]| graph.link_between(from, to)))?;
        let weight_of = |&link: &u32| graph.links()[link as usize].weight;
        let weights: Vec<f64> = self.links[start..].iter().map(weight_of).collect();
        self.entries.push(Entry {
            weight: Weight::of(&weights, query.aggregate, query.lightest, &mut Vec::new()),
            nodes: (start, self.nodes.len()),
            sightings: (first_sighting, self.sightings.len()),
        })?;
        self.links.push(0)
    }
}

impl Level {
    fn of_nodes(control: &Control, ranking: &Ranking) -> Result<Self> {
        let window = |start| Window { start, sub_path: ranking.nodes[start], holders: 0 };
        let windows = control.tabulate(ranking.nodes.len(), window)?;
        Ok(Self { edges: 0, windows, starts: control.buf() })
    }

    /// A sub-path of one more edge is named by the two of this level that it holds. No node repeats
    /// in a path, so they fit together in one way only, whichever way they are read.
    fn longer(&self, control: &Control, ranking: &Ranking, zooms: Zooms) -> Result<Self> {
        let mut names = Numbering::new(control);
        let (mut windows, mut starts, mut totals) = (control.buf(), control.buf(), control.buf());
        for [left, right] in self.windows.array_windows() {
            control.tick(8)?;
            if right.start != left.start + 1 || right.start % (ranking.length + 1) == 0 {
                continue;
            }
            let name = pair_key(left.sub_path, right.sub_path, ranking.graph.directed());
            let sub_path = names.number(control, name)?;
            if sub_path as usize == totals.len() {
                totals.push(0)?;
                starts.push(left.start)?;
            }
            let holders = &mut totals[sub_path as usize];
            *holders += 1;
            windows.push(Window { start: left.start, sub_path, holders: *holders })?;
        }
        let mut kept = 0;
        for block in control.blocks(windows.len()) {
            for index in block? {
                windows[kept] = windows[index];
                kept +=
                    usize::from(totals[windows[kept].sub_path as usize] > zooms.least_support());
            }
        }
        windows.truncate(kept);
        Ok(Self { edges: self.edges + 1, windows, starts })
    }

    /// Sorted by sub-path, then by k.
    fn sightings(
        &self,
        control: &Control,
        ranking: &Ranking,
        longer: &Self,
        zooms: Zooms,
    ) -> Result<Buf<Sighting>> {
        let (mut sightings, all) = (control.buf(), ranking.path_count() as u32);
        let mut close = |open: Sighting, last_k: u32| {
            let wanted = match zooms {
                Zooms::One { support } => last_k == all && open.least_support == support,
                Zooms::All { .. } => true,
            };
            if wanted && open.least_support < open.holders {
                sightings.push(Sighting { last_k, ..open })
            } else {
                Ok(())
            }
        };
        let mut open = control.tabulate(self.starts.len(), |sub_path| Sighting {
            first_k: 0,
            last_k: 0,
            least_support: zooms.least_support(),
            holders: 0,
            sub_path: sub_path as u32,
        })?;
        let mut extensions = &longer.windows[..];
        for window in self.windows.iter() {
            control.tick(8)?;
            let paths_above = (window.start / (ranking.length + 1)) as u32;
            let sighting = &mut open[window.sub_path as usize];
            close(*sighting, paths_above)?;
            sighting.first_k = paths_above + 1;
            sighting.holders = window.holders;
            while extensions.first().is_some_and(|longer| longer.start + 1 < window.start) {
                extensions = &extensions[1..];
            }
            for extension in extensions.iter().take_while(|longer| longer.start <= window.start) {
                sighting.least_support = sighting.least_support.max(extension.holders);
            }
        }
        for &sighting in open.iter() {
            control.tick(2)?;
            close(sighting, all)?;
        }
        sort_by(control, &mut sightings, &|a, b| {
            (a.sub_path, a.first_k).cmp(&(b.sub_path, b.first_k))
        })?;
        Ok(sightings)
    }
}
