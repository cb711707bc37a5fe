//! Offers the best paths of exactly `l` edges.
//!
//! Lagrangian relaxation of the length drops most joins. The states that are left get a best score
//! for each number of edges, and those lead a depth-first search that meets no dead end.

use super::{Decomposition, EMPTY, FIRST_EDGE, Join, WHOLE};
use crate::model::granularity::Granularity;
use crate::model::path_rules::PathRules;
use crate::model::score::UNDERFLOW_MARGIN;
use crate::model::search::Search;
use crate::runtime::{Buf, Result, Stop, sort_by};
use crate::tuning;
use std::ops::Range;

/// What the rest of a path can add to a state.
struct Outside {
    edges: Buf<f64>,
    level: f64,
    /// Above the level.
    gains: Buf<f64>,
    /// The score of a path that gains nothing, with room for rounding.
    base: f64,
}

/// A number of edges, and the best score of a state with so many.
type Count = (u32, f64);

struct Counts {
    /// For each state, its joins and its places among `all`, which rise by their edges.
    of_states: Buf<[Range<u32>; 2]>,
    all: Buf<Count>,
}

impl Counts {
    fn of(&self, state: u32) -> &[Count] {
        let places = &self.of_states[state as usize][1];
        &self.all[places.start as usize..places.end as usize]
    }
}

/// A state, and how many edges it is to have.
type Goal = (u32, Count);

struct Frame {
    goal: Goal,
    /// How many goals, edges and choices there were before its own.
    heights: [usize; 3],
}

impl Decomposition<'_> {
    /// Returns whether it has offered all that improve the answer.
    pub fn offer_paths(
        mut self,
        search: &mut Search,
        rules: &PathRules,
        granularity: Granularity,
    ) -> Result<bool> {
        let length = search.length() as f64;
        let longest = self.inside(|score| [1.0, score])?;
        let [edges, score] = longest[WHOLE as usize];
        if edges < length {
            return Ok(true);
        } else if rules.root().is_some() {
            return Ok(false);
        }
        let room = self.outside(&longest)?;
        self.retain(|join| join.best(&longest, &room) >= length)?;
        drop(longest);
        let Some((outside, top)) =
            self.relax(length, [edges, score], room, granularity.cutoff(search))?
        else {
            return Ok(false);
        };
        // Whole paths are made of all other states.
        sort_by(self.control, &mut self.joins, &|a, b| {
            (a.state == WHOLE, a.state, a.parts).cmp(&(b.state == WHOLE, b.state, b.parts))
        })?;
        let gap = top - granularity.cutoff(search);
        for share in tuning::DECOMPOSITION_AIMS {
            let cutoff = granularity.cutoff(search);
            let aim = if share < 1.0 { cutoff.max(top - share * gap) } else { cutoff };
            let counts = self.counts(search.length(), &outside, aim)?;
            self.list(search, rules, &counts, |search| granularity.cutoff(search).max(aim))?;
            if granularity.cutoff(search) >= aim {
                break;
            }
        }
        Ok(true)
    }

    fn retain(&mut self, keep: impl Fn(&Join) -> bool) -> Result<()> {
        let mut kept = 0;
        for block in self.control.blocks(self.joins.len()) {
            for place in block? {
                self.joins[kept] = self.joins[place];
                kept += usize::from(keep(&self.joins[place]));
            }
        }
        self.joins.truncate(kept);
        Ok(())
    }

    /// Looks for the level that bounds best, between a path that is too short and the `long` one, each
    /// given by its edges and its score. Returns that bound too, or `None` if sums would overflow.
    fn relax(
        &mut self,
        length: f64,
        mut long: [f64; 2],
        edges: Buf<f64>,
        cutoff: f64,
    ) -> Result<Option<(Outside, f64)>> {
        let largest =
            self.edges.iter().map(|&edge| self.graph.score(edge).abs()).fold(0.0, f64::max);
        let (mut short, mut steps, most_edges) = ([0.0; 2], 0, long[0]);
        loop {
            let level = (long[1] - short[1]) / (long[0] - short[0]);
            let size = 4.0 * most_edges * (largest + level.abs());
            if !size.is_finite() {
                return Ok(None);
            }
            let rounding = size * most_edges * f64::EPSILON + UNDERFLOW_MARGIN;
            let base = level * length + rounding;
            let inside = self.inside(|score| [score - level, 1.0])?;
            let gains = self.outside(&inside)?;
            self.retain(|join| base + join.best(&inside, &gains) > cutoff)?;
            let [gain, count] = inside[WHOLE as usize];
            steps += 1;
            let is_new =
                gain > long[1] - level * long[0] + rounding && short[0] < count && count < long[0];
            if !is_new || count == length || steps == tuning::LEVEL_STEPS {
                return Ok(Some((Outside { edges, level, gains, base }, base + gain)));
            }
            *(if count < length { &mut short } else { &mut long }) = [count, gain + level * count];
        }
    }

    /// Those that can be part of a path above `aim`.
    fn counts(&self, length: usize, outside: &Outside, aim: f64) -> Result<Counts> {
        let control = self.control;
        let mut counts =
            Counts { of_states: control.filled(self.states, [0..0, 0..0])?, all: control.buf() };
        let scores = self.edges.iter().map(|&edge| (1, self.graph.score(edge)));
        for (state, count) in [(EMPTY, (0, 0.0))].into_iter().chain((FIRST_EDGE..).zip(scores)) {
            counts.all.push(count)?;
            counts.of_states[state as usize][1] =
                counts.all.len() as u32 - 1..counts.all.len() as u32;
        }
        let (mut best, mut first) = (control.filled(length + 1, f64::NEG_INFINITY)?, 0);
        for joins in self.joins.chunk_by(|a, b| a.state == b.state) {
            let (state, mut found) = (joins[0].state as usize, length + 1..0);
            let fewest = (length as f64 - outside.edges[state]).max(0.0) as usize;
            for [one, other] in joins.iter().map(|join| join.parts.map(|part| counts.of(part))) {
                let [few, many] = if one.len() < other.len() { [one, other] } else { [other, one] };
                control.tick(2 + few.len() * (2 + many.len()) / 2)?;
                for &(edges, score) in few {
                    let more = many.iter().map(|more| ((edges + more.0) as usize, score + more.1));
                    for (edges, score) in more.take_while(|sum| sum.0 <= length) {
                        best[edges] = if score > best[edges] { score } else { best[edges] };
                    }
                    found = found.start.min((edges + many[0].0) as usize)
                        ..found
                            .end
                            .max((edges + many[many.len() - 1].0 + 1) as usize)
                            .min(length + 1);
                }
            }
            let (begin, least) =
                (counts.all.len() as u32, aim - outside.base - outside.gains[state]);
            control.tick(found.len())?;
            for edges in found {
                let score = std::mem::replace(&mut best[edges], f64::NEG_INFINITY);
                let is_of_use = edges >= fewest && score - outside.level * edges as f64 > least;
                counts.all.extend(is_of_use.then_some((edges as u32, score)))?;
            }
            let end = u32::try_from(counts.all.len())
                .map_err(|_| Stop::AllocationFailed { bytes: usize::MAX })?;
            counts.of_states[state] = [first..first + joins.len() as u32, begin..end];
            first += joins.len() as u32;
        }
        Ok(counts)
    }

    fn list(
        &self,
        search: &mut Search,
        rules: &PathRules,
        counts: &Counts,
        floor: impl Fn(&Search) -> f64,
    ) -> Result<()> {
        let control = self.control;
        let Some(&whole) = counts.of(WHOLE).last() else { return Ok(()) };
        let (mut goals, mut taken, mut frames) =
            (control.buf(), control.buf(), control.buf::<Frame>());
        // For each frame, worst first: the best score with a choice, and the goals that it sets.
        let mut choices: Buf<(f64, [Goal; 2])> = control.buf();
        let mut score = whole.1;
        goals.push((WHOLE, whole))?;
        loop {
            match goals.pop() {
                Some(goal) => {
                    let heights = [goals.len(), taken.len(), choices.len()];
                    self.choices(counts, goal, [score, floor(search)], &mut choices)?;
                    sort_by(control, &mut choices[heights[2]..], &|a, b| a.0.total_cmp(&b.0))?;
                    frames.push(Frame { goal, heights })?;
                }
                None => self.offer(search, rules, &taken)?,
            }
            loop {
                control.tick(8)?;
                let Some(&Frame { goal, heights }) = frames.last() else { return Ok(()) };
                goals.truncate(heights[0]);
                taken.truncate(heights[1]);
                if let Some(&(best, parts)) =
                    choices[heights[2]..].last().filter(|choice| choice.0 > floor(search))
                {
                    choices.pop();
                    score = best;
                    for part in parts.into_iter().filter(|part| part.0 != EMPTY) {
                        let edge = part.0 - FIRST_EDGE;
                        if (edge as usize) < self.edges.len() {
                            taken.push(edge)?
                        } else {
                            goals.push(part)?
                        }
                    }
                    break;
                }
                choices.truncate(heights[2]);
                goals.push(goal)?;
                frames.pop();
            }
        }
    }

    /// Adds the ways to meet a goal that lower `score` to no less than `floor`.
    fn choices(
        &self,
        counts: &Counts,
        (state, (edges, best)): Goal,
        [score, floor]: [f64; 2],
        choices: &mut Buf<(f64, [Goal; 2])>,
    ) -> Result<()> {
        let joins = &counts.of_states[state as usize][0];
        for &Join { parts: [a, b], .. } in &self.joins[joins.start as usize..joins.end as usize] {
            let [few, many] = if counts.of(a).len() < counts.of(b).len() { [a, b] } else { [b, a] };
            self.control.tick(2 + 4 * counts.of(few).len())?;
            for &one in counts.of(few).iter().take_while(|one| one.0 <= edges) {
                if let Ok(place) =
                    counts.of(many).binary_search_by_key(&(edges - one.0), |other| other.0)
                {
                    let other = counts.of(many)[place];
                    let score = score - (best - (one.1 + other.1));
                    choices
                        .extend((score > floor).then_some((score, [(few, one), (many, other)])))?;
                }
            }
        }
        Ok(())
    }

    /// Puts the edges of a path in order.
    fn offer(&self, search: &mut Search, rules: &PathRules, taken: &[u32]) -> Result<()> {
        self.control.tick(32 * taken.len())?;
        let at_ends = |&edge: &u32| self.ends[edge as usize].map(|node| (node, edge));
        let mut links: Vec<_> = taken.iter().flat_map(at_ends).collect();
        links.sort_unstable();
        for end in links.chunk_by(|a, b| a.0 == b.0).filter(|links| links.len() == 1) {
            let (mut node, mut edge) = end[0];
            let is_way_round = !self.graph.is_directed() || self.ends[edge as usize][0] == node;
            if !is_way_round {
                continue;
            }
            let (mut nodes, mut edges) =
                (vec![self.nodes.keys()[node as usize] as u32], Vec::new());
            for _ in taken {
                node ^= self.ends[edge as usize][0] ^ self.ends[edge as usize][1];
                nodes.push(self.nodes.keys()[node as usize] as u32);
                edges.push(self.edges[edge as usize]);
                let here = &links[links.partition_point(|link| link.0 < node)..];
                edge = here.iter().find(|link| link.1 != edge).map_or(edge, |link| link.1);
            }
            return rules.offer(search, self.graph, &nodes, &edges).map(drop);
        }
        Ok(())
    }
}
