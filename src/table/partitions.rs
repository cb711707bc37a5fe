//! Notices when a table gains a partition or a child between two queries.
//!
//! No snapshot hides that, and our lock does not keep it out. Each query is planned anew, so the
//! later one would have rows that the earlier one lacked.

use super::reader::Reader;
use crate::pg::backend::catalog_changes;
use crate::pg::spi::Statement;
use pgrx::pg_sys::Oid;

pub struct Partitions {
    relations: Vec<Oid>,
    /// `catalog_changes` before they were last looked at.
    changes: u64,
}

impl Partitions {
    /// Those that `all_rows` reads, which must not have been planned yet.
    pub fn of(all_rows: &Statement) -> Self {
        let changes = catalog_changes();
        let mut relations = all_rows.relations();
        relations.sort_unstable_by_key(|relation| relation.to_u32());
        Self { relations, changes }
    }

    pub fn have_changed(&mut self, reader: &Reader) -> bool {
        self.differ_from(|| reader.all_rows())
    }

    pub fn differ_from(&mut self, all_rows: impl FnOnce() -> Statement) -> bool {
        self.changes != catalog_changes() && {
            let before = std::mem::replace(self, Self::of(&all_rows()));
            before.relations != self.relations
        }
    }
}
