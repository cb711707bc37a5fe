//! Learns the neighbourhoods from the faults of the best walks.

use super::clusters::Clusters;
use super::neighbourhoods::{Lesson, Neighbourhoods};
use super::states::States;
use super::tables::NgRoutes;

use crate::model::graph::Graph;
use crate::model::rows::{Key, Side};
use crate::model::rules::Rules;
use crate::model::search::Search;
use crate::runtime::{Buf, Control, Result, Table, mix};
use crate::tuning::{self, Technique};
use std::collections::BTreeMap;
use std::ops::Range;

pub struct Lessons {
    lessons: Buf<Lesson>,
    /// The places of the lessons.
    known: Table<u32>,
    hubs: Vec<Key>,
    pub clusters: Clusters,
}

/// What a walk has too much of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Item {
    Node(Key),

    Cluster(u32),
}

impl Lessons {
    pub fn new(control: &Control) -> Self {
        let clusters = Clusters::new(control);
        Self { lessons: control.buf(), known: Table::new(control), hubs: Vec::new(), clusters }
    }

    /// The routes under these neighbourhoods, unless their states have more than `most_moves`.
    pub fn routes<'a>(
        &self,
        search: &Search,
        graph: &'a Graph,
        rules: &'a Rules,
        most_moves: usize,
    ) -> Result<Option<NgRoutes<'a>>> {
        let neighbourhoods =
            Neighbourhoods::new(search.control, graph, &self.lessons, &self.clusters, &self.hubs)?;
        let side = rules.root().map_or(Side::Target, |root| root.1);
        let states = States::new(search.control, graph, rules, side, &neighbourhoods, most_moves)?;
        states.map(|states| NgRoutes::new(search, graph, rules, side, states)).transpose()
    }

    /// Forbids the faults of the best walks again and again, for about `work`.
    pub fn learn(
        &mut self,
        search: &Search,
        graph: &Graph,
        rules: &Rules,
        cutoff: f64,
        work: u64,
    ) -> Result<()> {
        let (control, mut walk) = (search.control, Vec::new());
        let until = control.work() + work;
        let most_moves =
            (work / tuning::NG_LEAST_STEPS) as usize / search.length() + 2 * graph.edge_count();
        while let Some(routes) = self.routes(search, graph, rules, most_moves)? {
            let (first, mut taught) = (self.lessons.len(), 0);
            let most_walks = routes.states.moves_of_first(routes.states.len()) / 32 + 8;
            for &(_, start) in routes.starts(control, cutoff)?.iter().take(most_walks) {
                control.tick(16 * search.length())?;
                routes.best_walk(start, &mut walk);
                let keys: Vec<_> = walk.iter().map(|&node| graph.key(node)).collect();
                taught += usize::from(self.forbid_faults(control, &keys)?);
                if taught >= tuning::NG_LESSONS_PER_STEP {
                    break;
                }
            }
            if search.query.tuning.uses(Technique::Hubs) && self.hubs.len() < tuning::MOST_HUBS {
                control.tick(4 * self.lessons.len())?;
                self.hubs.extend(self.find_hub(first, search.length()));
            }
            if taught == 0 || control.work() > until {
                break;
            }
        }
        Ok(())
    }

    /// A node that the lessons from `first` on name, if many have named it.
    fn find_hub(&self, first: usize, length: usize) -> Option<Key> {
        let named = |lesson: &Lesson| match *lesson {
            Lesson::Node { remembered, .. } => Some(remembered),
            Lesson::Cluster { .. } => None,
        };
        let new =
            self.lessons[first..].iter().filter_map(named).filter(|key| !self.hubs.contains(key));
        let mut holders: BTreeMap<_, _> = new.map(|key| (key, 0)).collect();
        for key in self.lessons.iter().filter_map(named) {
            holders.entry(key).and_modify(|count| *count += 1);
        }
        let most_held = holders.into_iter().max_by_key(|node| node.1);
        most_held.filter(|node| node.1 >= tuning::HUB_HOLDERS * length).map(|node| node.0)
    }

    /// The shortest stretches of `walk` that have more of an item than a path can.
    fn faults(&self, walk: &[Key]) -> Vec<(Item, Range<usize>)> {
        let (mut visits, mut faults) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for (place, &key) in walk.iter().enumerate() {
            let clusters = self.clusters.with(key);
            for (item, most) in clusters
                .map(|cluster| (Item::Cluster(cluster), self.clusters.size(cluster).into()))
                .chain([(Item::Node(key), 1)])
            {
                let places = visits.entry(item).or_default();
                places.push(place);
                faults.extend(places.iter().nth_back(most).map(|&first| (item, first..place + 1)));
            }
        }
        faults
    }

    /// Has the nodes along the walk's least faults remember them, unless one of its faults is
    /// forbidden already. Returns whether that was news.
    fn forbid_faults(&mut self, control: &Control, walk: &[Key]) -> Result<bool> {
        let mut remedies = Vec::new();
        for (item, stretch) in self.faults(walk) {
            control.tick(8 * stretch.len())?;
            let stretch = &walk[stretch];
            let lesson = |holder| match item {
                Item::Node(remembered) => Lesson::Node { holder, remembered },
                Item::Cluster(cluster) => Lesson::Cluster { holder, cluster },
            };
            let is_cluster = matches!(item, Item::Cluster(_));
            // A single node need not remember itself.
            let holders = if is_cluster { stretch } else { &stretch[1..stretch.len() - 1] };
            let missing: Vec<_> = holders
                .iter()
                .map(|&holder| lesson(holder))
                .filter(|lesson| !self.knows(lesson))
                .collect();
            if missing.is_empty() {
                return Ok(false);
            }
            // One lesson on a cluster saves many on its nodes.
            remedies.push((if is_cluster { 0 } else { stretch.len() }, missing));
        }
        let least = remedies.iter().map(|remedy| remedy.0).min();
        for lesson in remedies
            .into_iter()
            .filter(|remedy| Some(remedy.0) == least)
            .flat_map(|remedy| remedy.1)
        {
            self.teach(control, lesson)?;
        }
        Ok(least.is_some())
    }

    fn knows(&self, lesson: &Lesson) -> bool {
        self.known.find(hash_of(lesson), |&place| self.lessons[place as usize] == *lesson).is_some()
    }

    fn teach(&mut self, control: &Control, lesson: Lesson) -> Result<()> {
        if self.knows(&lesson) {
            return Ok(());
        }
        self.lessons.push(lesson)?;
        let place = self.lessons.len() as u32 - 1;
        self.known.insert(control, place, |&place| hash_of(&self.lessons[place as usize]))
    }
}

fn hash_of(lesson: &Lesson) -> u64 {
    match *lesson {
        Lesson::Node { holder, remembered } => mix(mix(holder) ^ remembered),
        Lesson::Cluster { holder, cluster } => mix(mix(holder) ^ u64::from(cluster)),
    }
}
