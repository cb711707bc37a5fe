//! A user's query of two columns.

use super::input::Input;
use crate::pg::report::{Code, Report};
use crate::pg::spi::Statement;
use crate::pg::text::Text;
use crate::pg::types::Value;
use crate::text;
use hpp_engine::Result;

impl Input {
    /// `meaning` says what the two columns hold.
    pub fn pair_query(sql: &[u8], argument: &str, meaning: &str) -> Self {
        let input = Self::query(sql, argument);
        if input.columns.len() != 2 {
            let message = format!("{argument} must return 2 columns, not {}", input.columns.len());
            Report::new(Code::ERRCODE_DATATYPE_MISMATCH, message)
                .detail(input.list_columns())
                .hint(format!("Pass a query of {meaning} rows."))
                .raise();
        }
        input
    }

    /// Selects two expressions, and visits each row in which neither is NULL.
    pub fn read_pairs(
        &self,
        [first, second]: [Text; 2],
        mut visit: impl FnMut(Value, Value) -> Result<()>,
    ) -> Result<()> {
        let sql = text!["SELECT ", first, ", ", second, " FROM ", self.from];
        let mut outcome = Ok(());
        Statement::prepare(&sql, None).for_each(None, |row| {
            if let [Some(first), Some(second)] = *row {
                outcome = visit(first, second);
            }
            outcome.is_ok()
        });
        outcome
    }
}
