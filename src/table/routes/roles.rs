//! Finds the column for each part of a route's row.

use crate::pg::text::Text;
use crate::table::columns::{self, ColumnChoice, Setting};
use crate::table::function::Function;
use crate::table::input::Input;
use crate::text;

/// The names that the call gives, and all else that decides what is read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RouteChoice {
    pub function: Function,
    pub edge: ColumnChoice,
    pub reverse: Option<Text>,
    pub id: Option<Text>,
    pub time: Option<Text>,
    pub arrival: Option<Text>,
    pub cost: Option<Text>,
    /// False for a ranking by times, which reads a weight only if one is named.
    pub needs_weights: bool,
    /// Whether a row with a reverse weight may be taken either way at either weight.
    pub is_undirected: bool,
}

/// Positions among the input's columns.
pub struct Roles {
    pub ends: [usize; 2],
    pub weight: Option<usize>,
    pub reverse: Option<usize>,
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
            ("reverse_weight_column", &names.reverse),
        ]
        .map(|(argument, name)| Some(columns::named(input, argument, name.as_ref()?)));
        let [id, time, arrival, cost, reverse] = named;
        let taken: Vec<_> = named.into_iter().flatten().collect();
        let is_general = names.function == Function::BestRoutes;
        let is_spare = |column: &usize| id.is_none() && !taken.contains(column);
        let spare_id = only_one_called(input, b"id")
            .or_else(|| input.primary_key.filter(|_| is_general))
            .filter(is_spare);
        let reverse_of = |weight: usize| {
            let twin = || only_one_called(input, &text!["reverse_", input.columns[weight].name]);
            reverse.or_else(|| twin().filter(|_| is_general))
        };
        let has_weight = names.needs_weights || names.edge[2].is_some() || reverse.is_some();
        let setting = Setting {
            query_function: names.function.for_query(),
            taken: &taken,
            spare_id,
            cost,
            stand_in: time.filter(|_| !has_weight),
            reverse_of: &reverse_of,
        };
        let edge @ [source, target, weight] = columns::find_in(input, &names.edge, &setting);
        let weight = has_weight.then_some(weight);
        let spare_id = spare_id.filter(|&column| !edge.contains(&column) && input.may_read(column));
        let reverse = weight.and_then(reverse_of);
        Self { ends: [source, target], weight, reverse, id: id.or(spare_id), time, arrival, cost }
    }
}

fn only_one_called(input: &Input, name: &[u8]) -> Option<usize> {
    let candidates = columns::called(input, name);
    candidates.first().copied().filter(|_| candidates.len() == 1)
}
