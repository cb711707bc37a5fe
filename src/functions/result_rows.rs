//! What the rows of paths and of routes have in common.

use crate::pg::report::{Code, Report};
use crate::session::fail;
use crate::table::NodeIds;
use crate::text;
use hpp_engine::runtime::Reservation;
use hpp_engine::{Control, Key};

/// An id is held in the array's bytes, in its value and in the stored row.
const COPIES_OF_AN_ID: usize = 3;

/// Counts the ids of the longest row so far against `hpp.max_memory`.
pub struct RowCharge {
    charge: Reservation,
    bytes: usize,
    most_bytes: usize,
}

impl RowCharge {
    pub fn new(control: &Control) -> Self {
        Self { charge: control.budget().reservation(), bytes: 0, most_bytes: 0 }
    }

    pub fn begin_row(&mut self) {
        self.bytes = 0;
    }

    /// Gives `printed` back.
    #[inline]
    pub fn count<'a>(&mut self, printed: &'a [u8]) -> &'a [u8] {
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

/// For a path whose weight is not finite. `function` is the one that takes a query.
pub fn refuse_weight(ids: &NodeIds, nodes: &[Key], edge_weights: &[f64], function: &str) -> ! {
    let [first, last] = [0, edge_weights.len()].map(|end| ids.print(nodes[end]));
    let message =
        text!["the weight of a path from ", first, " to ", last, " is out of range for float8"];
    Report::new(Code::ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE, message)
        .detail(format!("Its edges weigh {edge_weights:?}."))
        .hint(format!(
            "Scale the weights down in a view or in {function}; for a product, sum their logarithms."
        ))
        .raise()
}
