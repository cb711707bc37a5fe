//! The ids of rows, which unlike those of nodes may be of a type without equality.

use super::spellings::Spellings;
use crate::pg::catalog::Column;
use crate::pg::text::Text;
use crate::pg::types::{Comparison, Type, Value};
use crate::table::ids::NodeIds;
use hpp_engine::{Control, Key, Result};
use pgrx::pg_sys::C_COLLATION_OID;
use std::cmp::Ordering;

pub struct RowIds {
    pub(super) keys: NodeIds,
    /// Whether the ids are told apart by how they print, for want of an equality.
    as_text: bool,
    /// Where equal ids may be written differently, as 1.0 and 1.00 are.
    spellings: Option<Spellings>,
}

impl RowIds {
    pub fn new(control: &Control, column: &Column) -> Self {
        let type_ = column.type_.base();
        // Whether an anonymous record has an equality shows only when two are compared.
        let as_text = type_.is_pseudo() || Comparison::of(type_, column.collation).is_none();
        let text = Column { type_: Type::TEXT, collation: C_COLLATION_OID, ..column.clone() };
        let keys = NodeIds::new(control, &[if as_text { &text } else { column }]);
        let spellings = keys.has_spellings().then(|| Spellings::new(control, type_));
        Self { keys, as_text, spellings }
    }

    /// For other rows of the same column.
    pub fn another(&self, control: &Control) -> Self {
        let spellings = self.spellings.as_ref().map(|spellings| spellings.another(control));
        Self { keys: self.keys.another(control), as_text: self.as_text, spellings }
    }

    /// Unlike `another`, this may be called in the midst of a query.
    pub fn clear(&mut self, control: &Control) -> Result<()> {
        self.spellings = self.spellings.as_ref().map(|spellings| spellings.another(control));
        self.keys.forget_after(control, 0)
    }

    /// What `restore` needs besides the key of the row's id.
    pub fn image(&self, row: u32, key: Key) -> &[u8] {
        let own = self.spellings.as_ref().and_then(|spellings| spellings.image(row));
        own.or_else(|| self.keys.stored_image(key)).unwrap_or_default()
    }

    /// The key here of an id that had `key` among other rows.
    pub fn restore(&mut self, control: &Control, row: u32, key: Key, image: &[u8]) -> Result<Key> {
        self.spellings.iter_mut().try_for_each(|spellings| spellings.restore(row, image))?;
        self.keys.restore(control, key, image)
    }

    #[inline(always)]
    pub fn key(&mut self, control: &Control, row: u32, id: Value) -> Result<Key> {
        if let Some(spellings) = &mut self.spellings {
            spellings.keep(row, id)?;
        }
        self.keys.key(control, if self.as_text { Value::text(&id.print()) } else { id })
    }

    pub fn order(&self, a: Key, b: Key) -> Ordering {
        self.keys.order(a, b)
    }

    /// `key` is that of the row's id.
    pub fn print(&self, row: u32, key: Key) -> Text {
        let own = self.spellings.as_ref().and_then(|spellings| spellings.print(row));
        own.unwrap_or_else(|| self.keys.print(key))
    }
}
