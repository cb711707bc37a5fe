//! Where the rows that are read go.

use crate::pg::types::Value;
use hpp_engine::{Control, Key, Result, Row};

/// A row that has its ends and all its numbers.
#[derive(Clone, Copy)]
pub struct Edge<'a> {
    pub ends: [Value; 2],
    pub weight: f64,
    /// The selection's numbers after the weight, and then its other columns.
    pub more: &'a [Option<Value>],
}

pub trait Sink {
    /// `keys` are those of the ends. Returns whether the row counts as an edge.
    fn push(&mut self, control: &Control, keys: [Key; 2], edge: Edge) -> Result<bool>;

    /// How many rows `copy_out` would write.
    fn held(&self) -> usize {
        0
    }

    /// Writes each row that it holds, with the fields that a spill must keep for it.
    fn copy_out(&self, _write: impl FnMut(Row, &[&[u8]]) -> Result<()>) -> Result<()> {
        Ok(())
    }

    /// Drops the rows that it holds. This may be called in the midst of a query.
    fn clear(&mut self, _: &Control) -> Result<()> {
        Ok(())
    }
}

impl<F: FnMut(Key, Key, f64) -> Result<()>> Sink for F {
    fn push(&mut self, _: &Control, [source, target]: [Key; 2], edge: Edge) -> Result<bool> {
        self(source, target, edge.weight).map(|()| source != target)
    }
}
