//! The columns of a row as a condition sees them, and which of them are read.

use crate::pg::catalog::{Column, qualified_type};
use crate::pg::report::{Code, Report};
use crate::pg::text::Text;
use crate::pg::types::Type;
use crate::table::{Input, Roles, RouteChoice};
use crate::text;

pub struct Layout {
    pub columns: Vec<Column>,
    /// The source and the target, if a row can be taken backwards and either is read.
    pub ends: Option<[usize; 2]>,
    /// The weight and the reverse weight, if there is one and the weight is read.
    pub weights: Option<[usize; 2]>,
    /// The places of the columns that are read, rising, and the SQL and the type of each.
    read: Vec<usize>,
    pub selected: Vec<(Text, Type)>,
}

impl Layout {
    pub fn new(input: &Input, names: &RouteChoice, directed: bool) -> Self {
        let Roles { ends, weight, reverse, .. } = Roles::find(input, names);
        let ends = (!directed || reverse.is_some()).then_some(ends);
        let (mut columns, weights) =
            (input.columns.clone(), weight.zip(reverse).map(<[_; 2]>::from));
        // One of a pair can stand in the place of the other.
        for [one, other] in ends.into_iter().chain(weights) {
            let types = [one, other].map(|place| columns[place].type_.base());
            if types[0] != types[1] {
                let common = types[0].common_with(types[1]).unwrap_or(types[0]);
                [columns[one].type_, columns[other].type_] = [common; 2];
            }
        }
        Self { columns, ends, weights, read: Vec::new(), selected: Vec::new() }
    }

    pub fn read(&mut self, input: &Input, places: impl Iterator<Item = usize>) {
        self.read = places.collect();
        self.ends.take_if(|ends| !ends.iter().any(|end| self.read.contains(end)));
        self.weights.take_if(|weights| !self.read.contains(&weights[0]));
        self.read.extend(self.ends.into_iter().chain(self.weights).flatten());
        self.read.sort_unstable();
        self.read.dedup();
        let select = |&place: &usize| {
            let (Column { name, type_, .. }, sql) = (&self.columns[place], input.column(place));
            if !type_.storage().has_images() {
                Report::new(
                    Code::ERRCODE_FEATURE_NOT_SUPPORTED,
                    text!["condition cannot read column \"", name, "\" of type ", type_.name()],
                )
                .hint("Cast it in the query.")
                .raise();
            }
            match *type_ == input.columns[place].type_ {
                true => (sql, *type_),
                false => (
                    text![
                        "CAST(",
                        sql,
                        " AS ",
                        qualified_type(*type_).unwrap_or(type_.name()),
                        ")"
                    ],
                    *type_,
                ),
            }
        };
        self.selected = self.read.iter().map(select).collect();
    }

    /// Among those that are read, the column that is seen at `place`.
    #[inline]
    pub fn slot(&self, place: usize, is_swapped: bool, has_reverse_weight: bool) -> usize {
        let place = match (self.ends, self.weights) {
            (Some([source, target]), _) if is_swapped && [source, target].contains(&place) => {
                source + target - place
            }
            (_, Some([weight, reverse])) if has_reverse_weight && place == weight => reverse,
            _ => place,
        };
        self.read.partition_point(|&read| read < place)
    }

    /// Whether the column can look different in a row that is taken backwards.
    pub fn depends_on_way(&self, place: usize) -> bool {
        self.ends.is_some_and(|ends| ends.contains(&place))
            || self.weights.is_some_and(|both| both[0] == place)
    }
}
