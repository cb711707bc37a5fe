//! Writes an answer as rows of `heavy_path` or `heavy_route`.

use crate::pg::arrays::ArrayWriter;
use crate::pg::report::{Code, Report};
use crate::pg::rows::RowSet;
use crate::pg::types::Value;
use crate::session::fail;
use crate::table::{Details, Function, NodeIds};
use crate::text;
use hpp_engine::runtime::Reservation;
use hpp_engine::{Answer, Control, Route, RouteRows, exact_sum};
use std::cell::Ref;
use std::time::{Duration, Instant};

/// The search sets time aside for its rows. Long ids may need more, and get this much.
const GRACE: Duration = Duration::from_millis(75);
/// An id is held in the array's bytes, in its value and in the stored row.
const COPIES_OF_AN_ID: usize = 3;

/// What it takes to print the routes of an answer.
pub struct Printer<'a> {
    pub nodes: Ref<'a, NodeIds>,
    /// `None` for paths.
    pub rows: Option<(&'a Details, &'a RouteRows)>,
}

/// Returns how many rows there was time for.
pub fn write(
    control: &Control,
    result: &mut RowSet,
    printer: Printer,
    answer: &Answer,
    deadline: Option<Instant>,
) -> usize {
    let (mut arrays, mut charge) = (ArrayWriter::default(), RowCharge::new(control));
    let mut late = None;
    for (index, route) in answer.routes().enumerate() {
        // A scan may have used up the limit, and the first rows are then still worth having.
        let end = |deadline: Instant| *late.get_or_insert(deadline.max(Instant::now()) + GRACE);
        if deadline.map(end).is_some_and(|end| Instant::now() > end) {
            return index;
        }
        charge.begin_row();
        let path = |arrays: &mut ArrayWriter, charge: &mut RowCharge| {
            [
                Value::integer(route.rank as i32),
                Value::float(route.weight),
                arrays.texts(route.nodes, |&key, push| {
                    printer.nodes.with_printed(key, |printed| push(charge.count(printed)))
                }),
                arrays.floats(route.edge_weights),
                Value::boolean(route.exact),
            ]
        };
        let Some((details, rows)) = printer.rows else {
            result.push(|| path(&mut arrays, &mut charge));
            continue;
        };
        let edges = || route.rows.iter().map(|&row| (row, rows.row(row)));
        result.push_with_nulls(|| {
            let [rank, weight, nodes, edge_weights, exact] =
                path(&mut arrays, &mut charge).map(Some);
            let ids = details.row_ids.as_ref().map(|ids| {
                let keys = edges().map(|(number, row)| Some((number, row.id?)));
                arrays.texts_or_nulls(keys, |(number, key), push| {
                    push(charge.count(&ids.print(number, key)))
                })
            });
            let times = details.times.as_ref().map(|times| {
                arrays.texts(edges(), |(number, row), push| {
                    push(charge.count(&times.print(number, row.start)))
                })
            });
            let spent = rows
                .columns()
                .cost
                .then(|| Value::float(exact_sum(edges().map(|(_, row)| row.cost))));
            [rank, weight, nodes, edge_weights, exact, ids, times, spent]
        });
    }
    answer.len()
}

/// Counts the ids of the longest row so far against `hpp.max_memory`.
struct RowCharge {
    charge: Reservation,
    bytes: usize,
    most_bytes: usize,
}

impl RowCharge {
    fn new(control: &Control) -> Self {
        Self { charge: control.budget().reservation(), bytes: 0, most_bytes: 0 }
    }

    fn begin_row(&mut self) {
        self.bytes = 0;
    }

    /// Gives `printed` back.
    #[inline]
    fn count<'a>(&mut self, printed: &'a [u8]) -> &'a [u8] {
        self.bytes += printed.len();
        if self.bytes > self.most_bytes {
            self.most_bytes = self.bytes;
            self.charge
                .resize(COPIES_OF_AN_ID * self.bytes)
                .unwrap_or_else(|stop| fail(stop, "use shorter node ids"));
        }
        printed
    }
}

impl Printer<'_> {
    /// For a route whose weight is not finite.
    pub fn refuse_weight(&self, Route { nodes, edge_weights, .. }: Route, function: Function) -> ! {
        let function = function.for_query();
        let [first, last] = [0, edge_weights.len()].map(|end| self.nodes.print(nodes[end]));
        let message =
            text!["the weight of a path from ", first, " to ", last, " is out of range for float8"];
        Report::new(Code::ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE, message)
        .detail(format!("Its edges weigh {edge_weights:?}."))
        .hint(format!(
            "Scale the weights down in a view or in {function}; for a product, sum their logarithms."
        ))
        .raise()
    }
}
