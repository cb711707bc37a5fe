//! Finds the column for each part of a route's row.

use super::QUERY_FUNCTION;
use crate::pg::text::Text;
use crate::table::columns::{self, ColumnChoice, Setting};
use crate::table::input::Input;

/// The names that the call gives.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RouteChoice {
    pub edge: ColumnChoice,
    pub id: Option<Text>,
    pub time: Option<Text>,
    pub arrival: Option<Text>,
    pub cost: Option<Text>,
}

/// Positions among the input's columns.
pub struct Roles {
    /// The source, the target and the weight.
    pub edge: [usize; 3],
    pub id: Option<usize>,
    pub time: Option<usize>,
    pub arrival: Option<usize>,
    pub cost: Option<usize>,
}

impl Roles {
    pub fn find(input: &Input, names: &RouteChoice) -> Self {
        let named = [
            ("id_column", &names.id),
            ("time_column", &names.time),
            ("arrival_column", &names.arrival),
            ("budget_column", &names.cost),
        ]
        .map(|(argument, name)| Some(columns::named(input, argument, name.as_ref()?)));
        let [id, time, arrival, cost] = named;
        let taken: Vec<_> = named.into_iter().flatten().collect();
        let spare_id = default_id(input).filter(|column| id.is_none() && !taken.contains(column));
        let setting = Setting { query_function: QUERY_FUNCTION, taken: &taken, spare_id, cost };
        let edge = columns::find_in(input, &names.edge, &setting);
        let spare_id = spare_id.filter(|&column| !edge.contains(&column) && input.may_read(column));
        Self { edge, id: id.or(spare_id), time, arrival, cost }
    }
}

fn default_id(input: &Input) -> Option<usize> {
    let candidates = columns::called(input, b"id");
    candidates.first().copied().filter(|_| candidates.len() == 1)
}
