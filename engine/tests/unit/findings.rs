//! The greedy loop, where a hurry makes a later draft better than an earlier one.

use super::*;
use crate::model::query::Query;
use crate::model::rows::Key;
use crate::runtime::Quiet;
use crate::solve::ties::Orders;

/// Finds routes in a given order, and proves only the first. A route is named by its weight.
struct Scripted<'a> {
    control: &'a Control<'a>,
    script: std::slice::Iter<'a, Key>,
    /// The second may not stand below the first.
    clash: [Key; 2],
    taken: Vec<Key>,
}

impl Finder for Scripted<'_> {
    fn find(&mut self, _: Wanted) -> Result<Outcome> {
        let (mut routes, name) = (Routes::new(self.control), *self.script.next().unwrap());
        let score = name as f64;
        routes.push(Found { score, nodes: &[0, name], edge_weights: &[score], rows: &[] })?;
        let ceiling = if self.taken.is_empty() { f64::NEG_INFINITY } else { 9.0 };
        Ok(Outcome { routes, ceiling, counters: Counters::default() })
    }

    fn take(&mut self, route: Found) -> Result<()> {
        self.taken.push(route.nodes[1]);
        Ok(())
    }

    fn forget_taken(&mut self) {
        self.taken.clear();
    }

    fn admits(&self, route: Found) -> Result<bool> {
        let name = route.nodes[1];
        Ok(self.taken.iter().all(|&above| above != name && [above, name] != self.clash))
    }
}

fn rows(script: &[Key], clash: [Key; 2]) -> Vec<Key> {
    // Over a quarter of the time is gone, so the call is in a hurry.
    let now = Instant::now();
    let started = now.checked_sub(Duration::from_secs(20)).unwrap();
    let control = &Control::new(&Quiet, 1 << 20).started_at(started);
    control.set_deadline(Some(now + Duration::from_secs(50)));
    let mut request = Request::new(Query::new(1, 4));
    request.options.max_overlap = Some(0.5);
    let order = &|a: Key, b: Key| a.cmp(&b);
    let ties = Ties { orders: Orders { nodes: order, ids: order }, rows: None };
    let mut findings =
        Findings::new(control, request, Scoring::new(&request.paths, 1.0, 9.0), ties);
    let mut finder = Scripted { control, script: script.iter(), clash, taken: Vec::new() };
    let mut group = Group::UNSEARCHED;
    findings.search(&mut group, &mut finder).unwrap();
    assert_eq!(group.proven, 1);
    group.routes.map(|route| findings.routes.get(route).nodes[1]).collect()
}

#[test]
fn a_better_draft_goes_above_those_that_it_beats() {
    assert_eq!(rows(&[9, 5, 4, 7], [0, 0]), [9, 7, 5, 4]);
}

#[test]
fn a_draft_that_may_not_stand_below_it_is_replaced() {
    assert_eq!(rows(&[9, 5, 4, 7, 3], [7, 5]), [9, 7, 4, 3]);
}
