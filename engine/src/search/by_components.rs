//! Solves a graph's components one by one, as no path has edges of two.

use crate::bounds::components::Components;
use crate::decomposition::Decomposition;
use crate::model::graph::{Edge, Graph, Node};
use crate::model::instance::Instance;
use crate::model::path_rules::PathRules;
use crate::model::search::Search;
use crate::runtime::{Bits, Buf, Control, Result, if_it_fits, sort_by};
use crate::tuning::{self, Technique};

/// Offers a search every path of a graph that improves its answer.
pub type Solve = fn(&mut Search, &Graph) -> Result<()>;

/// The decompositions of one search, which may take as much work as all the rest.
pub struct Decomposer {
    /// The call's work when the search began, and how much of it since has been theirs.
    began: u64,
    spent: u64,
}

impl Decomposer {
    pub fn new(control: &Control) -> Self {
        Self { began: control.work(), spent: 0 }
    }

    pub fn allowance(&self, control: &Control) -> u64 {
        (control.work() - self.began).saturating_sub(2 * self.spent)
    }

    /// Solves those components of the edges that `has` accepts which are narrow enough for `work`.
    /// Returns the edges of the others and how many those are, if it has tried.
    pub fn solve(
        &mut self,
        search: &mut Search,
        Instance { graph, rules, granularity }: Instance,
        has: impl Fn(Edge) -> bool,
        work: u64,
    ) -> Result<Option<(Bits, usize)>> {
        // They know nothing of given ends, and can then show only that there is no path.
        if rules.root().is_some() && search.top_score().is_some() {
            return Ok(None);
        }
        let (control, began) = (search.control, search.control.work());
        let solve_all = || {
            let parts = Parts::new(control, graph, rules, search.length(), has)?;
            let (mut unsolved, mut count) = (Bits::new(control, graph.edge_count())?, 0);
            for edges in parts.iter() {
                let is_dense =
                    edges.len() > tuning::NARROW_EDGES_PER_NODE * parts.size_of(edges[0]);
                let work = if is_dense { work / tuning::DENSE_SHARE } else { work };
                let work = work.saturating_sub(control.work() - began);
                let solve = || {
                    let paths = Decomposition::new(control, graph, edges, work)?;
                    paths.map_or(Ok(false), |paths| paths.offer_paths(search, rules, granularity))
                };
                if if_it_fits(control.within_work(work, solve))?.flatten() != Some(true) {
                    edges.iter().for_each(|&edge| unsolved.set(edge));
                    count += edges.len();
                }
            }
            Ok((unsolved, count))
        };
        let outcome = if_it_fits(solve_all());
        self.spent += control.work() - began;
        outcome
    }
}

/// The linear relaxation of several components would take a little of each. Returns false, with
/// nothing done, unless they are a few and none is nearly all, which keeps the recursion shallow.
pub fn solve_each(
    search: &mut Search,
    graph: &Graph,
    rules: &PathRules,
    solve: Solve,
) -> Result<bool> {
    let control = search.control;
    let parts = Parts::new(control, graph, rules, search.length(), |_| true)?;
    let first_few = parts.iter().take(tuning::MOST_COMPONENTS + 1);
    let mut names: Vec<_> = first_few.map(|edges| parts.name_of(edges[0])).collect();
    let is_split = |edges: &[Edge]| 8 * edges.len() <= 7 * graph.edge_count();
    if !(2..=tuning::MOST_COMPONENTS).contains(&names.len()) || !parts.iter().all(is_split) {
        return Ok(false);
    }
    Technique::Components.record(control);
    // The cutoff is likeliest to rise where the best path so far is.
    let top_path = graph.nodes_of(control, &search.top_path.0)?;
    let top = top_path.first().map(|&node| parts.components.names[node as usize]);
    names.sort_by_key(|&name| Some(name) != top);
    for (index, &name) in names.iter().enumerate() {
        let part =
            graph.subgraph(control, graph.edge_count(), |edge| parts.name_of(edge) == name)?;
        let others = if index + 1 < names.len() { search.ceiling() } else { f64::NEG_INFINITY };
        search.with_outside(others, |search| solve(search, &part))?;
    }
    Ok(true)
}

/// The components that have nodes enough for a path, smallest first.
struct Parts<'a> {
    graph: &'a Graph,
    components: Components,
    edges: Buf<Edge>,
}

impl<'a> Parts<'a> {
    fn new(
        control: &Control,
        graph: &'a Graph,
        rules: &PathRules,
        length: usize,
        has: impl Fn(Edge) -> bool,
    ) -> Result<Self> {
        let is_open =
            |edge| has(edge) && !graph.ends(edge).iter().any(|&node| rules.is_barred(node));
        let components = Components::new(control, graph, is_open)?;
        let (parts, mut edges) = (Self { graph, components, edges: control.buf() }, control.buf());
        for block in control.blocks(graph.edge_count()) {
            let some = block?.map(|edge| edge as Edge);
            edges.extend(some.filter(|&edge| is_open(edge) && parts.size_of(edge) > length))?;
        }
        let place = |edge| (parts.size_of(edge), parts.name_of(edge), edge);
        sort_by(control, &mut edges, &|&a, &b| place(a).cmp(&place(b)))?;
        Ok(Self { edges, ..parts })
    }

    fn name_of(&self, edge: Edge) -> Node {
        self.components.names[self.graph.ends(edge)[0] as usize]
    }

    fn size_of(&self, edge: Edge) -> usize {
        self.components.size_at(self.graph.ends(edge)[0]) as usize
    }

    fn iter(&self) -> impl Iterator<Item = &[Edge]> {
        self.edges.chunk_by(|&a, &b| self.name_of(a) == self.name_of(b))
    }
}
