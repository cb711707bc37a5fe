//! The columns to choose from.

use super::field::Field;
use std::ops::Index;

pub const WEIGHT: usize = 2;

/// The positions of the source, the target and the weight, as far as they are known.
pub type Roles = [Option<usize>; 3];

pub struct Layout {
    fields: Vec<Field>,
    /// Without the columns that have other roles.
    usable: Vec<usize>,
    /// The columns that the call names.
    pub given: Roles,
}

impl Layout {
    pub fn new(fields: Vec<Field>, given: Roles, taken: &[usize]) -> Self {
        let is_usable = |column: &usize| !taken.contains(column) || given.contains(&Some(*column));
        Self { usable: (0..fields.len()).filter(is_usable).collect(), fields, given }
    }

    pub fn width(&self) -> usize {
        self.usable.len()
    }

    /// Those with other roles too.
    pub fn all(&self) -> impl Iterator<Item = usize> {
        0..self.fields.len()
    }

    /// The usable columns that have none of these roles, in their order.
    pub fn free(&self, roles: Roles) -> impl Iterator<Item = usize> + Clone {
        self.usable.iter().copied().filter(move |&column| !roles.contains(&Some(column)))
    }
}

impl Index<usize> for Layout {
    type Output = Field;

    fn index(&self, column: usize) -> &Field {
        &self.fields[column]
    }
}
