//! Cores and communities against their definitions, at every k and support.

use fastrand::Rng;
use hpp_analysis::communities::{Core, Cores, PathUnion, Ranking, Sighting, Zooms};
use hpp_engine::runtime::Quiet;
use hpp_engine::{Control, Key, Query};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, PartialEq)]
struct Found {
    core: Vec<Key>,
    weight: f64,
    holders: u32,
    members: Vec<Key>,
    edges: Vec<Vec<Key>>,
}

struct Case {
    query: Query,
    paths: Vec<Vec<Key>>,
}

/// Ids sort against their keys, so that a comparison of keys gives wrong answers.
fn id(key: &Key) -> Reverse<Key> {
    Reverse(*key)
}

fn ids(keys: &[Key]) -> Vec<Reverse<Key>> {
    keys.iter().map(id).collect()
}

impl Case {
    /// Variations on a few paths, as a search gives.
    fn random(rng: &mut Rng) -> Self {
        let length = rng.usize(1..7);
        let query = Query { directed: rng.bool(), lightest: rng.bool(), ..Query::new(length, 0) };
        let mut nodes: Vec<Key> = (0..length as Key + rng.u64(1..5)).collect();
        let mut paths = Vec::new();
        for _ in 0..rng.usize(0..16) {
            let (from, to) = (rng.usize(..nodes.len()), rng.usize(..nodes.len()));
            match rng.u8(..3) {
                0 => nodes.swap(from, to),
                1 => nodes.rotate_left(1),
                _ => nodes[from.min(to)..].reverse(),
            }
            paths.push(nodes[..=length].to_vec());
        }
        Self { query, paths }
    }

    fn written(&self, nodes: &[Key]) -> Vec<Key> {
        let backwards = !self.query.directed && id(&nodes[0]) > id(&nodes[nodes.len() - 1]);
        if backwards { nodes.iter().rev().copied().collect() } else { nodes.to_vec() }
    }

    fn weights(&self, nodes: &[Key]) -> Vec<f64> {
        let edges = nodes.windows(2).map(|edge| self.written(edge));
        edges.map(|edge| ((edge[0] * 3 + edge[1]) % 5) as f64 - 1.0).collect()
    }

    fn by_definition(&self, k: u32, support: u32) -> Vec<Found> {
        let paths = &self.paths[..k as usize];
        let mut frequent = BTreeMap::new();
        for path in paths {
            for part in (2..=path.len()).flat_map(|nodes| path.windows(nodes)) {
                *frequent.entry(self.written(part)).or_insert(0) += 1;
            }
        }
        frequent.retain(|_, holders| *holders > support);
        let mut found = Vec::new();
        for (core, &holders) in &frequent {
            let holds_it =
                |long: &Vec<Key>| long.windows(core.len()).any(|part| self.written(part) == *core);
            if frequent.keys().any(|long| long.len() > core.len() && holds_it(long)) {
                continue;
            }
            let all_edges = paths.iter().flat_map(|path| path.windows(2));
            let touching = all_edges.filter(|edge| edge.iter().any(|node| core.contains(node)));
            let mut edges: Vec<_> = touching.map(|edge| self.written(edge)).collect();
            edges.sort_by_key(|edge| ids(edge));
            edges.dedup();
            let others: BTreeSet<_> =
                edges.iter().flatten().filter(|node| !core.contains(node)).map(id).collect();
            let members = core.iter().copied().chain(others.iter().map(|id| id.0)).collect();
            let weight = self.weights(core).iter().sum();
            found.push(Found { core: core.clone(), weight, holders, members, edges });
        }
        let sign = if self.query.lightest { 1 } else { -1 };
        found.sort_by_key(|found| (sign * found.weight as i64, ids(&found.core)));
        found
    }

    /// Each core among the top `k` paths, with the zooms at which it is one.
    fn by_engine(&self, k: u32, zooms: Zooms) -> Vec<(Found, Vec<Sighting>)> {
        let control = Control::new(&Quiet, 1 << 24);
        let mut union = PathUnion::new(&control, self.query.directed);
        for path in &self.paths {
            union.add(&control, path, &self.weights(path)).unwrap();
        }
        let graph = union.graph(&control, &|a, b| id(&a).cmp(&id(&b))).unwrap();
        let paths = self.paths.iter().map(Vec::as_slice);
        let ranking =
            Ranking::new(&control, &graph, self.query.length, paths.take(k as usize)).unwrap();
        let keys = |nodes: &[u32]| nodes.iter().map(|&node| graph.keys()[node as usize]).collect();
        let describe = |core: Core| {
            let community = ranking.community(&control, &core).unwrap();
            let links = community.links.iter().map(|&link| graph.links()[link as usize]);
            let found = Found {
                core: keys(core.nodes),
                weight: core.weight,
                holders: core.sightings.last().unwrap().holders,
                members: keys(&community.members),
                edges: links.map(|link| keys(&[link.source, link.target])).collect(),
            };
            (found, core.sightings.to_vec())
        };
        Cores::find(&control, &ranking, zooms, &self.query).unwrap().iter().map(describe).collect()
    }
}

#[test]
fn one_zoom_gives_the_communities_of_the_definition() {
    let mut communities = 0;
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let case = Case::random(&mut rng);
        let (k, support) = (rng.u32(..=case.paths.len() as u32), rng.u32(..4));
        let (found, _): (Vec<_>, Vec<_>) =
            case.by_engine(k, Zooms::One { support }).into_iter().unzip();
        assert_eq!(found, case.by_definition(k, support), "seed {seed}");
        communities += found.len();
    }
    assert!(communities > 1500, "the cases have too few cores to prove much");
}

#[test]
fn one_pass_gives_the_cores_of_every_zoom() {
    for seed in 0..200 {
        let case = Case::random(&mut Rng::with_seed(seed));
        let (all, least_support) = (case.paths.len() as u32, seed as u32 % 2);
        let mut by_zoom = BTreeMap::<_, Vec<_>>::new();
        for (found, sightings) in case.by_engine(all, Zooms::All { least_support }) {
            for seen in sightings {
                for k in seen.first_k..=seen.last_k {
                    for support in seen.least_support..seen.holders {
                        by_zoom
                            .entry((k, support))
                            .or_default()
                            .push((found.core.clone(), seen.holders));
                    }
                }
            }
        }
        for k in 1..=all {
            for support in least_support..k {
                let expected = case.by_definition(k, support).into_iter();
                let expected: Vec<_> = expected.map(|found| (found.core, found.holders)).collect();
                let found = by_zoom.remove(&(k, support)).unwrap_or_default();
                assert_eq!(found, expected, "seed {seed}, k {k}, support {support}");
            }
        }
        assert!(by_zoom.is_empty(), "seed {seed}: {by_zoom:?}");
    }
}
