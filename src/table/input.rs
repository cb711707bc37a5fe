//! What rows are read from: a relation, or a user's query.

use crate::pg::catalog::{Column, Relation, may_select};
use crate::pg::report::{Code, Report, refuse};
use crate::pg::spi::{Refusal, check_query};
use crate::pg::text::{Text, abbreviate, quote_identifier};
use crate::text;
use pgrx::pg_sys::Oid;
use std::collections::BTreeSet;

/// A longer query would crowd the rest out of a hint.
const MOST_QUOTED_BYTES: usize = 1500;

pub struct Input {
    /// What messages call it.
    pub description: Text,
    /// An item for FROM.
    pub from: Text,
    pub columns: Vec<Column>,
    pub primary_key: Option<usize>,
    pub is_table: bool,
    is_filtered: bool,
    /// `None` for a query, whose columns `from` names by position, as their own names may repeat.
    relation: Option<(Oid, Text)>,
    /// Empty for a relation.
    statement: Text,
}

impl Input {
    /// Of the argument `edge_table`, or else of `edges_sql`.
    pub fn either(table: Option<Oid>, sql: Option<Text>) -> Option<Self> {
        table.map(Self::relation).or_else(|| Some(Self::query(&sql?, "edges_sql")))
    }

    pub fn relation(oid: Oid) -> Self {
        let hint = "Pass a table, a view, a materialized view or a foreign table.";
        let Some(relation) = Relation::lock(oid) else {
            Report::new(
                Code::ERRCODE_UNDEFINED_TABLE,
                format!("relation with OID {} does not exist", oid.to_u32()),
            )
            .hint(hint)
            .raise()
        };
        let description = text!["\"", relation.name, "\""];
        if !relation.holds_rows {
            Report::new(
                Code::ERRCODE_WRONG_OBJECT_TYPE,
                text![description, " is not a table or a view"],
            )
            .hint(hint)
            .raise();
        }
        Self {
            description,
            from: text![relation.qualified_name, " AS input"],
            columns: relation.columns,
            primary_key: relation.primary_key,
            is_table: relation.is_table,
            is_filtered: false,
            relation: Some((oid, relation.qualified_name)),
            statement: Text::new(),
        }
    }

    /// `argument` is the name of the argument that `sql` came in.
    pub fn query(sql: &[u8], argument: &str) -> Self {
        let (statement, columns) = check_query(sql).unwrap_or_else(|refusal| {
            let problem = match refusal {
                Refusal::StatementCount(count) => format!("has {count} statements"),
                Refusal::NotAQuery => "is not a query".into(),
                Refusal::Writes => "writes or locks rows".into(),
            };
            let message = text![argument, " ", problem, ": \"", abbreviate(sql, 200), "\""];
            refuse(message, "Pass one read-only SELECT, TABLE or VALUES statement.")
        });
        let names: Vec<_> = (0..columns.len()).map(|position| format!("c{position}")).collect();
        let names =
            if names.is_empty() { String::new() } else { format!("({})", names.join(", ")) };
        // The line break ends a closing comment.
        let from = text!["(", statement, "\n) AS input", names];
        Self {
            description: text!["the query in ", argument],
            from,
            columns,
            primary_key: None,
            is_table: false,
            is_filtered: false,
            relation: None,
            statement: text![statement],
        }
    }

    /// The SQL for the column at `position`.
    pub fn column(&self, position: usize) -> Text {
        text!["input.", quote_identifier(&self.name_in_sql(position))]
    }

    pub fn name_in_sql(&self, position: usize) -> Text {
        match self.relation {
            Some(_) => self.columns[position].name.clone(),
            None => format!("c{position}").into(),
        }
    }

    /// Leaves out the rows for which `condition` does not hold.
    pub fn keep_where(&mut self, condition: &[u8]) {
        // The planner makes a WHERE of this, and queries can still add their own.
        if std::mem::replace(&mut self.is_filtered, true) {
            self.from = text![self.from, " AND ", condition];
        } else {
            self.from = text![self.from, " JOIN (SELECT) AS kept ON ", condition];
            self.description = text![self.description, " under the condition"];
        }
    }

    /// A query needs the rights to all its columns anyway.
    pub fn may_read(&self, position: usize) -> bool {
        self.relation.as_ref().is_none_or(|own| may_select(own.0, &self.columns[position].name))
    }

    /// An item for FROM in a hint's SQL.
    pub fn source_for_hints(&self) -> Text {
        if let Some((_, relation)) = &self.relation {
            return relation.clone();
        }
        let statement = self.statement.trim_ascii();
        let statement = if statement.len() > MOST_QUOTED_BYTES { b"..." } else { statement };
        let may_end_in_comment = statement.windows(2).any(|pair| pair == b"--");
        let item = text!["(", statement, if may_end_in_comment { "\n" } else { "" }, ") AS edges"];
        if !self.repeats_a_name() {
            return item;
        }
        let names: Vec<_> = (0..self.columns.len()).map(|at| self.column_for_hints(at)).collect();
        text![item, " (", names.join(&b", "[..]), ")"]
    }

    /// The column at `position` of `source_for_hints`.
    pub fn column_for_hints(&self, position: usize) -> Text {
        if self.repeats_a_name() {
            format!("column{}", position + 1).into()
        } else {
            quote_identifier(&self.columns[position].name)
        }
    }

    fn repeats_a_name(&self) -> bool {
        let mut seen = BTreeSet::new();
        !self.columns.iter().all(|column| seen.insert(&column.name))
    }

    /// A sentence that lists the columns.
    pub fn list_columns(&self) -> Text {
        let names: Vec<_> =
            self.columns.iter().map(|column| quote_identifier(&column.name)).collect();
        text!["Its columns are: ", names.join(&b", "[..]), "."]
    }
}
