//! A table of routes' rows, as several searches share it.

use super::edges::Edges;
use super::memory::MemoryRows;
use crate::model::query::{Aggregate, Query};
use crate::model::route_rows::RouteRows;
use crate::model::rows::Sense;
use crate::model::score::Scoring;
use crate::model::steps::View;
use crate::model::timetable::{Plan, Timetable};
use crate::runtime::{Control, Phase, Result, if_it_fits};

/// It keeps what the last search built from the rows, in case the next needs the same.
pub struct RouteTable {
    rows: RouteRows,
    weight_range: Option<(f64, f64)>,
    timetable: Option<Timetable>,
    pairs: Option<((Sense, Aggregate), Edges<MemoryRows>)>,
    expects_more: bool,
}

impl RouteTable {
    pub fn new(mut rows: RouteRows) -> Self {
        rows.finish();
        Self { rows, weight_range: None, timetable: None, pairs: None, expects_more: false }
    }

    pub fn rows(&self) -> &RouteRows {
        &self.rows
    }

    /// As [`Edges::begin_call`].
    pub fn begin_call(&mut self, expects_more: bool) {
        let kept_rows = std::mem::replace(&mut self.expects_more, expects_more);
        if !expects_more {
            self.rows.drop_index();
        }
        match &mut self.pairs {
            Some((_, pairs)) if expects_more && kept_rows => pairs.begin_call(true),
            _ => self.pairs = None,
        }
    }

    /// Makes the next search take the steps that the last one took.
    pub(crate) fn start_over(&mut self) {
        self.begin_call(self.expects_more);
    }

    pub fn into_rows(self) -> RouteRows {
        self.rows
    }

    pub(crate) fn scoring(&mut self, control: &Control, query: &Query) -> Result<Scoring> {
        if self.weight_range.is_none() && !self.rows.is_empty() {
            let (mut least, mut most) = (f64::MAX, f64::MIN);
            for block in control.blocks(self.rows.len()) {
                for weight in block?.map(|row| self.rows.weight(row as u32)) {
                    (least, most) = (least.min(weight), most.max(weight));
                }
            }
            self.weight_range = Some((least, most));
        }
        let (least, most) = self.weight_range.unwrap_or_default();
        let (worst, best) = if query.lightest { (-most, -least) } else { (least, most) };
        Ok(Scoring::new(query, worst, best))
    }

    pub(crate) fn timetable(
        &mut self,
        control: &Control,
        plan: Plan,
        scoring: Scoring,
    ) -> Result<View<'_>> {
        self.pairs = None;
        let timetable = match self.timetable.take().filter(|known| known.plan == plan) {
            Some(known) => known,
            None => control.timed(Phase::Building, || {
                self.rows.number_nodes(control)?;
                Timetable::new(control, &self.rows, plan, scoring)
            })?,
        };
        let timetable = self.timetable.insert(timetable);
        if self.expects_more {
            control.without_share(|| if_it_fits(self.rows.index_nodes(control)))?;
        }
        Ok(View { rows: &self.rows, timetable })
    }

    /// The rows, and the same as the search for paths takes them.
    pub(crate) fn pairs(
        &mut self,
        control: &Control,
        query: &Query,
    ) -> Result<(&RouteRows, &mut Edges<MemoryRows>)> {
        self.timetable = None;
        let way = (query.sense(), query.aggregate);
        let pairs = match self.pairs.take().filter(|known| known.0 == way && known.1.is_usable()) {
            Some(known) => known,
            None => {
                let mut pairs = MemoryRows::new(control, query.sense());
                pairs.reserve(self.rows.len())?;
                for block in control.blocks(self.rows.len()) {
                    for row in block?.map(|row| row as u32) {
                        let [source, target] = self.rows.keys(row);
                        pairs.push(source, target, self.rows.weight(row))?;
                    }
                }
                let mut pairs = Edges::new(pairs);
                pairs.begin_call(self.expects_more);
                (way, pairs)
            }
        };
        Ok((&self.rows, &mut self.pairs.insert(pairs).1))
    }
}
