//! Augments the neighbourhoods until they forbid the cycles of the best walks.

use super::clusters::Clusters;
use super::neighbourhoods::{Item, Member, Neighbourhoods};
use super::states::States;
use super::tables::NgRoutes;
use crate::model::graph::{Graph, Node};
use crate::model::path_rules::PathRules;
use crate::model::rows::{Key, Side};
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Result, Table, mix};
use crate::tuning::{self, Technique};
use std::collections::BTreeMap;
use std::ops::Range;

pub struct Augmentation {
    members: Buf<Member>,
    /// The places of the members.
    known: Table<u32>,
    hubs: Vec<Key>,
    pub clusters: Clusters,
}

impl Augmentation {
    pub fn new(search: &Search) -> Result<Self> {
        let (control, clusters) = (search.control, Clusters::new(search)?);
        Ok(Self { members: control.buf(), known: Table::new(control), hubs: Vec::new(), clusters })
    }

    /// The routes under these neighbourhoods, unless their states have more than `most_moves`.
    pub fn routes<'a>(
        &self,
        search: &Search,
        graph: &'a Graph,
        rules: &'a PathRules,
        most_moves: usize,
    ) -> Result<Option<NgRoutes<'a>>> {
        let neighbourhoods =
            Neighbourhoods::new(search.control, graph, &self.members, &self.clusters, &self.hubs)?;
        Technique::NgRoutes.record(search.control);
        let side = rules.root().map_or(Side::Target, |root| root.1);
        let states = States::new(search.control, graph, rules, side, &neighbourhoods, most_moves)?;
        states.map(|states| NgRoutes::new(search, graph, rules, side, states)).transpose()
    }

    /// Forbids the cycles of the best walks again and again, for about `work`.
    pub fn augment(
        &mut self,
        search: &Search,
        graph: &Graph,
        rules: &PathRules,
        cutoff: f64,
        work: u64,
    ) -> Result<()> {
        let (control, mut walk) = (search.control, Vec::new());
        let until = control.work() + work;
        let most_moves =
            (work / tuning::NG_LEAST_STEPS) as usize / search.length() + 2 * graph.edge_count();
        while let Some(routes) = self.routes(search, graph, rules, most_moves)? {
            let (first, mut forbidden) = (self.members.len(), 0);
            let most_walks = routes.states.moves_of_first(routes.states.len()) / 32 + 8;
            for &(_, start) in routes.starts(control, cutoff)?.iter().take(most_walks) {
                control.tick(16 * search.length())?;
                routes.best_walk(start, &mut walk);
                let keys: Vec<_> = walk.iter().map(|&node| graph.key(node)).collect();
                forbidden += usize::from(self.forbid_cycles(control, &keys)?);
                if forbidden >= tuning::NG_WALKS_PER_STEP {
                    break;
                }
            }
            if search.query.tuning.uses(Technique::Hubs) && self.hubs.len() < tuning::MOST_HUBS {
                control.tick(4 * self.members.len())?;
                if let Some(hub) = self.find_hub(control, graph, first, search.length())? {
                    Technique::Hubs.record(control);
                    self.hubs.push(hub);
                }
            }
            if forbidden == 0 || control.work() > until {
                break;
            }
        }
        Ok(())
    }

    /// A node that the members from `first` on name, if many have named it or it has many edges.
    fn find_hub(
        &self,
        control: &Control,
        graph: &Graph,
        first: usize,
        length: usize,
    ) -> Result<Option<Key>> {
        let named = |member: &Member| match member.item {
            Item::Node(key) => Some(key),
            Item::Cluster(_) => None,
        };
        let new =
            self.members[first..].iter().filter_map(named).filter(|key| !self.hubs.contains(key));
        let mut holders: BTreeMap<_, _> = new.map(|key| (key, 0)).collect();
        for key in self.members.iter().filter_map(named) {
            holders.entry(key).and_modify(|count| *count += 1);
        }
        let is_large = |node: &Node| {
            graph.growing(Side::Target).of(*node).len() > graph.edge_count() / tuning::HUB_SHARE
        };
        control.tick(graph.node_count())?;
        let mut large =
            (0..graph.node_count() as Node).filter(is_large).map(|node| graph.key(node));
        let most_held = holders.iter().max_by_key(|node| node.1);
        let most_held = most_held.filter(|node| *node.1 >= tuning::HUB_HOLDERS * length);
        Ok(most_held.map(|node| *node.0).or_else(|| large.find(|key| holders.contains_key(key))))
    }

    /// The cycles: the shortest stretches of `walk` that have more of an item than a path can.
    fn cycles(&self, walk: &[Key]) -> Vec<(Item, Range<usize>)> {
        let (mut visits, mut cycles) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for (place, &key) in walk.iter().enumerate() {
            let clusters = self.clusters.with(key);
            for (item, most) in clusters
                .map(|cluster| (Item::Cluster(cluster), self.clusters.size(cluster).into()))
                .chain([(Item::Node(key), 1)])
            {
                let places = visits.entry(item).or_default();
                places.push(place);
                cycles.extend(places.iter().nth_back(most).map(|&first| (item, first..place + 1)));
            }
        }
        cycles
    }

    /// Has the nodes along the walk's shortest cycles remember them, unless one of its cycles is
    /// forbidden already. Returns whether that was news.
    fn forbid_cycles(&mut self, control: &Control, walk: &[Key]) -> Result<bool> {
        let mut remedies = Vec::new();
        for (item, stretch) in self.cycles(walk) {
            control.tick(8 * stretch.len())?;
            let stretch = &walk[stretch];
            let is_cluster = matches!(item, Item::Cluster(_));
            // A single node need not remember itself.
            let holders = if is_cluster { stretch } else { &stretch[1..stretch.len() - 1] };
            let missing: Vec<_> = holders
                .iter()
                .map(|&holder| Member { holder, item })
                .filter(|member| !self.knows(member))
                .collect();
            if missing.is_empty() {
                return Ok(false);
            }
            // A cluster as one member saves many of its nodes.
            remedies.push((if is_cluster { 0 } else { stretch.len() }, missing));
        }
        let least = remedies.iter().map(|remedy| remedy.0).min();
        for member in remedies
            .into_iter()
            .filter(|remedy| Some(remedy.0) == least)
            .flat_map(|remedy| remedy.1)
        {
            self.add(control, member)?;
        }
        Ok(least.is_some())
    }

    fn knows(&self, member: &Member) -> bool {
        self.known.find(hash_of(member), |&place| self.members[place as usize] == *member).is_some()
    }

    fn add(&mut self, control: &Control, member: Member) -> Result<()> {
        if self.knows(&member) {
            return Ok(());
        }
        self.members.push(member)?;
        let place = self.members.len() as u32 - 1;
        self.known.insert(control, place, |&place| hash_of(&self.members[place as usize]))
    }
}

fn hash_of(member: &Member) -> u64 {
    match member.item {
        Item::Node(key) => mix(mix(member.holder) ^ key),
        Item::Cluster(cluster) => mix(mix(member.holder) ^ u64::from(cluster)),
    }
}
