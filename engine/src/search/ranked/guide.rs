//! What labels keep count of, and the bounds that lead them.
//!
//! It learns from the walks that break a rule, and works out stronger tables once labels have cost
//! as much as those would.

use super::multipliers::{self, Priced};
use super::via::Via;
use crate::bounds::distances::{Distances, Goal, Terrain, Walk};
use crate::model::graph::Node;
use crate::model::rule::Resource;
use crate::model::score::Scoring;
use crate::model::search::Search;
use crate::model::steps::Step;
use crate::runtime::{Buf, Control, Numbering, Result, if_it_fits};
use crate::tuning::{self, Technique};

pub struct Guide<'a> {
    control: &'a Control<'a>,
    pub terrain: Terrain<'a>,
    distances: &'a Distances,
    /// The limits on a route's length and on the nodes that it shares, as resources.
    own_resources: Vec<Resource<'a>>,
    counted: Vec<Counted>,
    /// The nodes that labels remember, each by a bit.
    critical: Numbering,
    has_forgotten: bool,
    priced: Option<Priced>,
    /// A node that every route must pass, until `via` takes over.
    via_node: Option<Node>,
    has_found_via: bool,
    via: Option<Via<'a>>,
    /// Work of labels since the tables were last worked out, and whether they are still current.
    spent: u64,
    is_current: bool,
}

/// A resource that labels keep count of.
struct Counted {
    /// Among the rules' resources and then the guide's own.
    number: usize,
    /// If no step takes any, a label that has gained enough is as good as any other.
    only_gains: bool,
    /// The most that one step gains.
    largest_gain: f64,
    /// Without gains: the least that is yet to be taken, negated.
    least: Option<Distances>,
    /// With gains: the best walks that have one gaining step, two, and so on.
    layers: Vec<Distances>,
    has_tables: bool,
}

impl<'a> Guide<'a> {
    pub fn new(control: &'a Control<'a>, terrain: Terrain<'a>, distances: &'a Distances) -> Self {
        let request = &terrain.rules.request;
        let edges = |sign: f64, most: usize| Resource {
            most: sign * most as f64,
            amount: Box::new(move |_| sign),
            surcharge: None,
            has_gains: sign < 0.0,
        };
        let mut own_resources =
            vec![edges(1.0, request.paths.length), edges(-1.0, request.min_length)];
        if let Some(above) = terrain.rules.relaxation.overlaps {
            own_resources.extend((0..above.route_count() as u32).map(|route| Resource {
                amount: Box::new(move |step| {
                    above.routes_with(step.head()).any(|own| own == route).into()
                }),
                ..edges(1.0, above.most)
            }));
        }
        Self {
            control,
            terrain,
            distances,
            own_resources,
            counted: Vec::new(),
            critical: Numbering::new(control),
            has_forgotten: false,
            priced: None,
            via_node: None,
            has_found_via: false,
            via: None,
            spent: 0,
            is_current: distances.is_complete(),
        }
    }

    fn resource(&self, number: usize) -> Option<&Resource<'a>> {
        let given = &self.terrain.rules.relaxation.resources;
        given.get(number).or_else(|| self.own_resources.get(number - given.len()))
    }

    /// The resources that a route can only use up, but for its length.
    pub fn limits(&self) -> impl Iterator<Item = &Resource<'a>> {
        let given = self.terrain.rules.relaxation.resources.iter();
        given.chain(&self.own_resources[2..]).filter(|resource| !resource.has_gains)
    }

    #[inline]
    fn of(&self, counted: &Counted) -> &Resource<'a> {
        self.resource(counted.number).expect("it was found by its number")
    }

    /// How many resources labels keep count of.
    #[inline]
    pub fn width(&self) -> usize {
        self.counted.len()
    }

    pub fn has_resources(&self) -> bool {
        !self.counted.is_empty()
    }

    /// Whether labels have no state.
    pub fn is_plain(&self) -> bool {
        !self.has_resources() && self.critical.keys().is_empty()
    }

    /// Whether what may follow a walk depends on its last arc, and not on its last node alone.
    pub fn needs_last_arc(&self) -> bool {
        let rules = self.terrain.rules;
        rules.request.timing.is_some()
            || !rules.relaxation.pairs.is_empty()
            || self
                .counted
                .iter()
                .map(|each| self.of(each))
                .any(|resource| resource.has_gains || resource.surcharge.is_some())
    }

    #[inline]
    pub fn bit_of(&self, node: Node) -> u128 {
        if self.critical.keys().is_empty() {
            0
        } else {
            self.critical.get(node.into()).map_or(0, |bit| 1 << bit)
        }
    }

    /// A label's amount of the resource at `place`, after one more step.
    #[inline]
    pub fn add(&self, place: usize, before: f64, previous: Option<Step>, step: Step) -> f64 {
        let (counted, resource) = (&self.counted[place], self.of(&self.counted[place]));
        let after = before + resource.taken_by(previous, step);
        if counted.only_gains { after.max(resource.most) } else { after }
    }

    pub fn used_by(&self, control: &Control, arcs: &[u32]) -> Result<Vec<f64>> {
        control.tick(4 * arcs.len() * self.width())?;
        let total = |place| {
            self.steps(arcs).fold(0.0, |sum, (previous, step)| self.add(place, sum, previous, step))
        };
        Ok((0..self.width()).map(total).collect())
    }

    fn steps<'b>(&'b self, arcs: &'b [u32]) -> impl Iterator<Item = (Option<Step<'b>>, Step<'b>)> {
        let step =
            |edge: usize| self.terrain.rules.step(self.terrain.network.whole_arc(arcs[edge]));
        (0..arcs.len()).map(move |edge| (edge.checked_sub(1).map(step), step(edge)))
    }

    /// Bounds on a label that ends after `arc`, and on one that goes on.
    #[inline]
    pub fn bounds(&self, scoring: Scoring, arc: u32, score: f64, used: &[f64]) -> [Walk; 2] {
        let terrain = self.terrain;
        let (mut ending, mut onward) =
            (self.distances.ending(terrain, arc), self.distances.onward(terrain, arc));
        let mut lower = |walk: Walk| {
            if walk.value < onward.value {
                onward = walk;
            }
        };
        for (counted, &used) in self.counted.iter().zip(used) {
            let resource = self.of(counted);
            let excess = used - resource.most;
            if excess > 0.0 {
                ending = Walk::NONE;
            }
            let least =
                counted.least.as_ref().map_or(0.0, |least| -least.onward(terrain, arc).value);
            if excess > 0.0 && counted.largest_gain == 0.0
                || !resource.has_gains && used + least > resource.most
            {
                lower(Walk::NONE);
            } else if excess > 0.0 && !counted.layers.is_empty() {
                let gains = (excess / counted.largest_gain * (1.0 - 1e-9)).ceil() as usize;
                lower(
                    counted.layers[gains.clamp(1, counted.layers.len()) - 1].onward(terrain, arc),
                );
            }
        }
        if let Some(priced) = &self.priced {
            lower(priced.onward(terrain, arc, used));
        }
        [ending, onward].map(|walk| Walk { value: scoring.join(score, walk.value), ..walk })
    }

    pub fn via(&mut self) -> Result<Option<&mut Via<'a>>> {
        if let Some(node) = self.via_node.take() {
            self.via = if_it_fits(Via::new(self.control, self.terrain, node))?;
        }
        Ok(self.via.as_mut())
    }

    pub fn begin_branch(&mut self) {
        self.has_forgotten = false;
    }

    /// Adds to the labels' state what `walk` breaks after its first `prefix` arcs, or a limit that it
    /// exceeds. Returns whether there was anything to add.
    pub fn learn_from(&mut self, search: &Search, walk: &[u32], prefix: usize) -> Result<bool> {
        let (control, network, width) = (search.control, self.terrain.network, self.width());
        let is_whole = walk.len() <= search.length();
        let mut number = 0;
        while let Some(resource) =
            self.resource(number).filter(|_| self.width() < tuning::MOST_LABEL_RESOURCES)
        {
            let is_new = self.counted.iter().all(|counted| counted.number != number);
            control.tick(2 * walk.len())?;
            let total = || {
                self.steps(walk)
                    .map(|(previous, step)| resource.taken_by(previous, step))
                    .sum::<f64>()
            };
            if is_new && (is_whole || !resource.has_gains) && total() > resource.most {
                let counted = self.count(control, number, resource)?;
                self.counted.push(counted);
                self.is_current = false;
            }
            number += 1;
        }
        if self.width() > width {
            return Ok(true);
        }
        let repeats = self.repeats(control, &walk[prefix..])?;
        if !repeats.is_empty() && self.critical.keys().len() == u128::BITS as usize {
            // Those of other branches may be of no use to this one.
            if std::mem::replace(&mut self.has_forgotten, true) {
                return Ok(false);
            }
            self.critical.clear();
        }
        let room = u128::BITS as usize - self.critical.keys().len();
        for &arc in repeats.iter().take(room) {
            self.critical.number(control, network.head(arc).into())?;
        }
        Ok(!repeats.is_empty())
    }

    fn count(&self, control: &Control, number: usize, resource: &Resource) -> Result<Counted> {
        let (mut least, mut most) = (0.0, 0.0);
        if resource.has_gains {
            for &amount in self.amounts(control, resource, 1.0)?.iter() {
                (least, most) = (amount.min(least), amount.max(most));
            }
        }
        let only_gains = resource.has_gains && most == 0.0 && resource.surcharge.is_none();
        Ok(Counted {
            number,
            only_gains,
            largest_gain: -least,
            least: None,
            layers: Vec::new(),
            has_tables: false,
        })
    }

    fn amounts(&self, control: &Control, resource: &Resource, sign: f64) -> Result<Buf<f64>> {
        let Terrain { rules, network, .. } = self.terrain;
        control.tabulate(network.arc_count(), |arc| {
            sign * (resource.amount)(rules.step(network.whole_arc(arc as u32)))
        })
    }

    pub fn is_simple(&self, control: &Control, walk: &[u32]) -> Result<bool> {
        Ok(self.repeats(control, walk)?.is_empty())
    }

    /// The arcs that enter a node again.
    fn repeats(&self, control: &Control, arcs: &[u32]) -> Result<Buf<u32>> {
        let (mut seen, mut repeats) = (Numbering::new(control), control.buf());
        for &arc in arcs {
            control.tick(8)?;
            let known = seen.keys().len() as u32;
            let number = seen.number(control, self.terrain.network.head(arc).into())?;
            repeats.extend((number < known).then_some(arc))?;
        }
        Ok(repeats)
    }

    /// Records work of labels. Returns whether that has earned them stronger tables.
    #[inline]
    pub fn spend(&mut self, search: &mut Search, work: u64) -> Result<bool> {
        self.spent += work;
        let price =
            search.query.tuning.label_work_per_arc * self.terrain.network.arc_count() as u64;
        if self.is_current
            || self.spent < price
            || !search.query.tuning.uses(Technique::LabelBounds)
        {
            return Ok(false);
        }
        Technique::LabelBounds.record(search.control);
        (self.is_current, self.spent) = (true, 0);
        if_it_fits(self.work_out_tables(search)).map(|_| true)
    }

    #[cold]
    fn work_out_tables(&mut self, search: &mut Search) -> Result<()> {
        let (control, terrain, is_additive) =
            (search.control, self.terrain, search.scoring.is_additive());
        let has_end_values = search.query.aggregate.is_of_times();
        let by_scores = Goal {
            values: &terrain.network.scores,
            is_additive,
            has_end_values,
            via: None,
            may_stop_early: false,
        };
        self.priced = None;
        let limits = self.counted.iter().map(|counted| self.of(counted));
        let amounts = limits.map(|resource| {
            let has_price = is_additive && !resource.has_gains && resource.most > 0.0;
            has_price
                .then(|| Ok((resource.most, self.amounts(control, resource, 1.0)?)))
                .transpose()
        });
        let amounts = amounts.collect::<Result<Vec<_>>>()?;
        if amounts.iter().any(Option::is_some) || !self.distances.is_complete() {
            self.priced = multipliers::tune(search, terrain, &by_scores, &amounts)?;
        }
        drop(amounts);
        for place in 0..self.width() {
            let (counted, resource) = (&self.counted[place], self.of(&self.counted[place]));
            if counted.has_tables {
                continue;
            }
            let (negated, mut layers, mut least) =
                (self.amounts(control, resource, -1.0)?, Vec::new(), None);
            if !resource.has_gains {
                let goal = Goal {
                    values: &negated,
                    is_additive: true,
                    has_end_values: false,
                    ..by_scores
                };
                least = Distances::new(control, terrain, &goal)?;
            }
            let needed = if counted.largest_gain > 0.0 {
                (-resource.most / counted.largest_gain).ceil()
            } else {
                0.0
            };
            let (gains, room) =
                (|arc: u32| negated[arc as usize] > 0.0, control.budget().available() / 2);
            if needed > 0.0 && !self.has_found_via && Via::suits(search, terrain) {
                self.via_node = Via::node_of(control, terrain.network, &gains)?;
                if self.via_node.is_some() {
                    // The other tables can wait until labels have to stand in for it.
                    (self.has_found_via, self.is_current) = (true, false);
                    return Ok(());
                }
            }
            let complete = (needed > 0.0)
                .then(|| Distances::new(control, terrain, &by_scores))
                .transpose()?
                .flatten();
            while layers.len() < (needed as usize).min(tuning::MOST_LABEL_LAYERS)
                && control.budget().available() > room
            {
                let Some(below) = layers.last().or(complete.as_ref()) else { break };
                let Some(layer) = Distances::new(
                    control,
                    terrain,
                    &Goal { via: Some((&gains, below)), ..by_scores },
                )?
                else {
                    break;
                };
                layers.push(layer);
            }
            self.counted[place] =
                Counted { least, layers, has_tables: true, ..self.counted[place] };
        }
        Ok(())
    }
}
