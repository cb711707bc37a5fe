//! What the engine asks of a table.

use crate::model::rows::{Key, Row, Side};
use crate::runtime::{Buf, Control, Result};

/// A table of edges. However it is read, it must give the same rows for the same call.
pub trait EdgeSource {
    /// All the rows in any order, once they are in memory.
    fn in_memory(&self) -> Option<&[Row]>;

    /// Brings all the rows into memory.
    fn load(&mut self, control: &Control) -> Result<&[Row]>;

    /// A lower and an upper bound on the signed weights.
    fn signed_weight_range(&mut self, control: &Control) -> Result<(f64, f64)>;

    /// Sorted access: the first `count` rows by [`Row::order`], or all if there are fewer.
    fn best_rows(&mut self, control: &Control, count: usize) -> Result<&[Row]>;

    /// Random access: visits, in any order, the rows of at least `least_signed_weight` that have
    /// one of `nodes` on `side`, or on either side if undirected. Each comes once, and `visit`
    /// ignores any others.
    fn rows_at(
        &mut self,
        control: &Control,
        nodes: &[Key],
        side: Side,
        least_signed_weight: f64,
        visit: &mut dyn FnMut(Row) -> Result<()>,
    ) -> Result<()>;

    /// Whether one search may take from indexes what they allow for several.
    fn pools_allowances(&self) -> bool {
        false
    }

    /// Says whether many searches are to come, so that it pays to spend memory on them.
    fn expect_many_searches(&mut self, are_many: bool);

    /// Hands over every row, in any order: a copy if many searches are expected.
    fn take_all(&mut self, control: &Control) -> Result<Buf<Row>>;
}
