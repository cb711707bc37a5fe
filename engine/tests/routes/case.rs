//! A table and a query, and ways to draw and to run them.

use crate::support::{PLENTY, draw_weight};
use fastrand::Rng;
use hpp_engine::runtime::Quiet;
use hpp_engine::{
    Aggregate, Algorithm, Answer, Clock, Control, Distinct, EdgeTable, Key, Orders, Per, Query,
    Request, Result, RouteColumns, RouteRow, RouteRows, RouteTable, Rule, Time, Timing, Tuning,
    UNLIMITED,
};

#[derive(Debug, Clone)]
pub struct Case {
    pub rows: Vec<RouteRow>,
    pub columns: RouteColumns,
    /// Without its sets of nodes.
    pub query: Request<'static>,
    pub starts: Option<Vec<Key>>,
    pub ends: Option<Vec<Key>>,
}

/// A row's values, with the smaller end first unless it is directed.
pub type Values = ([Key; 2], u64, Time, Option<Key>, Time, u64, Key, u64);

#[derive(Debug, Clone, PartialEq)]
pub struct Found {
    pub rank: usize,
    pub weight: f64,
    pub nodes: Vec<Key>,
    pub rows: Vec<Values>,
    pub exact: bool,
}

fn one_in(rng: &mut Rng, cases: u32) -> bool {
    rng.u32(..cases) == 0
}

fn draw_nodes(rng: &mut Rng, nodes: u64) -> Option<Vec<Key>> {
    let size = [0, 1, 1, 1, 2, 3, 5, 8][rng.usize(..8)];
    let mut set: Vec<_> = (0..size).map(|_| rng.u64(..=nodes)).collect();
    set.sort_unstable();
    set.dedup();
    one_in(rng, 3).then_some(set)
}

impl Case {
    /// A table of about `nodes` nodes and up to `degree` rows from each, with any mix of options.
    pub fn draw(seed: u64, nodes: u64, degree: u64, longest: usize) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let nodes = rng.u64(nodes / 2..=nodes).max(2);
        let mut paths = Query::new(rng.usize(1..=longest), [1, 2, 3, 10, 40][rng.usize(..5)]);
        (paths.directed, paths.lightest) = (rng.bool(), rng.bool());
        paths.aggregate =
            [Aggregate::Sum, Aggregate::Sum, Aggregate::Product, Aggregate::Bottleneck]
                [rng.usize(..4)];
        let start = rng.bool();
        let columns = RouteColumns {
            id: rng.bool(),
            start,
            arrival: start && one_in(rng, 3),
            cost: one_in(rng, 3),
            ..RouteColumns::default()
        };
        let (clock, times) =
            ([Clock::Whole, Clock::Float][rng.usize(..2)], [1, 4, 12, 60][rng.usize(..4)]);
        let unit = [1, 1 << 70][rng.usize(..2)];
        let time = |ticks: i32| match clock {
            Clock::Whole => Time::from(ticks) * unit,
            Clock::Float => Clock::encode(f64::from(ticks) / 4.0),
        };
        let mut query = Request::new(paths);
        query.cycle = paths.length > 1 && one_in(rng, 3);
        query.min_length = if one_in(rng, 3) { rng.usize(1..=paths.length) } else { paths.length };
        let least_gap = rng.i32(0..2) * rng.i32(0..=times / 6);
        query.timing = start.then(|| Timing {
            clock,
            min_gap: rng.bool().then(|| time(least_gap)),
            max_gap: one_in(rng, 3).then(|| time(least_gap + rng.i32(0..=times / 2))),
            max_span: one_in(rng, 3).then(|| time(rng.i32(0..=times))),
            places: 0,
            epoch: 0,
        });
        query.per = [Per::Start, Per::End, Per::Length].get(rng.usize(..8)).copied();
        query.options.max_shared = one_in(rng, 4).then(|| rng.usize(..=paths.length + 1));
        query.options.budget = columns.cost.then(|| rng.usize(..6 * paths.length) as f64 / 10.0);
        let (starts, ends) =
            (draw_nodes(rng, nodes), draw_nodes(rng, nodes).filter(|_| !query.cycle));
        let (kind, reach) = (rng.u32(..14), if rng.bool() { nodes } else { nodes.min(5) });
        // Time rules out most routes.
        let count = rng.u64(nodes / 2..=nodes * degree / 2)
            << (u32::from(paths.directed) + u32::from(times > 4 && start));
        let mut rows: Vec<RouteRow> = Vec::new();
        for _ in 0..count {
            let (source, weight, ticks) =
                (rng.u64(..nodes), draw_weight(rng, kind), rng.i32(..).rem_euclid(times) - 2);
            let mut row = RouteRow {
                ends: [source, (source + nodes + rng.u64(..reach) - reach / 2) % nodes],
                weight: if paths.aggregate == Aggregate::Product { weight.abs() } else { weight },
                id: (columns.id && !one_in(rng, 8)).then(|| rng.u64(..count)),
                start: if start { time(ticks) } else { 0 },
                cost: if columns.cost { f64::from(rng.u32(..8)) / 10.0 } else { 0.0 },
                ..RouteRow::default()
            };
            row.arrival =
                if columns.arrival { time(ticks + rng.i32(0..=times / 5)) } else { row.start };
            if let Some(&twin) = rows.last().filter(|_| one_in(rng, 8)) {
                let ends = if rng.bool() { twin.ends } else { [twin.ends[1], twin.ends[0]] };
                row = RouteRow { ends, id: if rng.bool() { twin.id } else { row.id }, ..twin };
            }
            rows.push(row);
        }
        Self { rows, columns, query, starts, ends }
    }

    /// The same with any mix of the options that `heavy_routes` lacks. Most have no limit on their
    /// length, and many have weights or rows for which a textbook method is exact.
    pub fn with_any_options(mut self, seed: u64) -> Self {
        let rng = &mut Rng::with_seed(!seed);
        let query = &mut self.query;
        query.paths.length = if one_in(rng, 3) { query.paths.length } else { UNLIMITED };
        query.min_length = if one_in(rng, 3) { query.min_length.min(4) } else { 1 };
        query.paths.count = if one_in(rng, 10) { UNLIMITED } else { query.paths.count };
        query.per = if one_in(rng, 8) { Some(Per::Pair) } else { query.per };
        let distinct =
            [Distinct::Nodes, Distinct::Nodes, Distinct::Start, Distinct::End, Distinct::Pair];
        query.distinct_on = distinct.get(rng.usize(..20)).copied();
        let by_times = [Aggregate::Duration, Aggregate::Arrival].get(rng.usize(..6));
        let others =
            by_times.filter(|_| self.columns.start).or([Aggregate::Mean].get(rng.usize(..8)));
        query.paths.aggregate = others.copied().unwrap_or(query.paths.aggregate);
        let (has_no_gains, is_acyclic) = (rng.bool(), query.paths.directed && one_in(rng, 4));
        for row in &mut self.rows {
            row.weight = match (has_no_gains, query.paths.aggregate, query.paths.lightest) {
                (false, ..) => row.weight,
                (_, Aggregate::Product, true) => 1.0 + row.weight,
                (_, Aggregate::Product, false) => row.weight / (1.0 + row.weight),
                (_, _, lightest) => row.weight.abs() * if lightest { 1.0 } else { -1.0 },
            };
            if is_acyclic {
                row.ends.sort_unstable();
            }
        }
        let is_small = |row: &RouteRow| (0.0..1e200).contains(&row.weight);
        if self.rows.iter().all(is_small)
            && query.paths.aggregate == Aggregate::Sum
            && one_in(rng, 3)
        {
            query.options.max_overlap = Some(f64::from(rng.u32(..=4)) / 4.0);
        }
        if query.options.max_shared.is_some() || query.options.max_overlap.is_some() {
            query.paths.count = query.paths.count.min(10);
        }
        if one_in(rng, 6) {
            let weight = rng.choice(&self.rows).map_or(0.0, |row| row.weight);
            query.threshold = Some(weight * f64::from(rng.u32(..4)) * 1.0001);
        }
        if one_in(rng, 4) && !is_acyclic {
            self.columns.opposite = true;
            for index in 0..self.rows.len() {
                let (row, other) =
                    (self.rows[index], self.rows[rng.usize(..self.rows.len())].weight.abs());
                let is_open = row.weight >= 0.0 && rng.bool();
                self.rows[index].opposite = if is_open { other } else { f64::INFINITY };
                let back = RouteRow {
                    ends: [row.ends[1], row.ends[0]],
                    weight: other,
                    opposite: -row.weight.abs(),
                    ..row
                };
                self.rows.extend(is_open.then_some(back));
            }
            self.query.paths.directed = true;
        }
        self
    }

    /// With a column that only rules of the caller's own read.
    pub fn with_extras(mut self, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        self.columns.extra = true;
        self.rows.iter_mut().for_each(|row| row.extra = rng.u64(..5));
        self
    }

    pub fn with(&self, algorithm: Algorithm, tuning: Tuning) -> Self {
        let paths = Query { algorithm, tuning, ..self.query.paths };
        Self { query: Request { paths, ..self.query }, ..self.clone() }
    }

    pub fn values(&self, row: &RouteRow) -> Values {
        let mut ends = row.ends;
        if !self.query.paths.directed {
            ends.sort_unstable();
        }
        (
            ends,
            (row.weight + 0.0).to_bits(),
            row.start,
            row.id,
            row.arrival,
            row.cost.to_bits(),
            row.extra,
            row.opposite.to_bits(),
        )
    }

    pub fn request(&self) -> Request<'_> {
        Request { starts: self.starts.as_deref(), ends: self.ends.as_deref(), ..self.query }
    }

    pub fn answer(&self, control: &Control, rules: &[&dyn Rule]) -> Result<Answer> {
        let mut rows = RouteRows::new(control, self.columns);
        self.rows.iter().try_for_each(|row| rows.push(control, row))?;
        let orders = Orders { nodes: &|a, b| a.cmp(&b), ids: &|a, b| a.cmp(&b) };
        let request = Request { rules, ..self.request() };
        hpp_engine::search(control, EdgeTable::Rows(&mut RouteTable::new(rows)), &request, orders)
    }

    pub fn run_under(&self, control: &Control) -> Result<Vec<Found>> {
        self.answer(control, &[]).map(|answer| self.rows_of(&answer))
    }

    pub fn run_with(&self, rules: &[&dyn Rule]) -> Vec<Found> {
        self.rows_of(&self.answer(&Control::new(&Quiet, PLENTY), rules).unwrap())
    }

    pub fn rows_of(&self, answer: &Answer) -> Vec<Found> {
        let routes = answer.routes().map(|route| {
            let rows = route.rows.iter().map(|&row| &self.rows[row as usize]);
            assert!(rows.clone().map(|row| row.weight).eq(route.edge_weights.iter().copied()));
            Found {
                rank: route.rank,
                weight: route.weight,
                nodes: route.nodes.to_vec(),
                rows: rows.map(|row| self.values(row)).collect(),
                exact: route.exact,
            }
        });
        routes.collect()
    }

    pub fn run(&self) -> Vec<Found> {
        self.run_with(&[])
    }
}
