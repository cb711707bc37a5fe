//! How much narrowing may gather before something else is quicker.
//!
//! Whether a table is read by its indexes can depend on the order of its rows, and which ties are
//! returned must not. So nothing is limited while indexes are in use, and in memory the quota is
//! above all that the indexes would have given: both ways take the same steps.

use super::sieve;
use crate::model::rows::Row;
use crate::model::search::Search;
use crate::runtime::Result;
use crate::sources::EdgeSource;
use crate::tuning;

/// Each method takes all the rows, if they are in memory.
#[derive(Default)]
pub struct Quota {
    /// What has been used so far.
    pub lookups: usize,
    pub links: usize,
    /// Absent until it is needed, as it takes a pass over the rows.
    has_sieve: Option<bool>,
    /// About how many nodes the table has, once that pass has been made.
    pub nodes: Option<usize>,
}

impl Quota {
    pub fn with_nodes(nodes: Option<usize>) -> Self {
        Self { nodes, ..Self::default() }
    }

    pub fn without_sieve() -> Self {
        Self { has_sieve: Some(false), ..Self::default() }
    }

    /// Whether the sieve is what follows if narrowing fails, and so quick that it should soon.
    pub fn has_sieve(&mut self, search: &Search, all: &[Row]) -> Result<bool> {
        match self.has_sieve {
            Some(known) => Ok(known),
            None => {
                let suits = sieve::suits(search, all, &mut self.nodes)?;
                Ok(*self.has_sieve.insert(suits && self.nodes < Some(tuning::SIEVE_NODES)))
            }
        }
    }

    pub fn most_rows(all: Option<&[Row]>) -> usize {
        all.map_or(usize::MAX, |all| (all.len() / tuning::TABLE_SHARE).max(tuning::LEAST_GATHERED))
    }

    pub fn allows_band(
        &mut self,
        search: &Search,
        all: Option<&[Row]>,
        depth: usize,
    ) -> Result<bool> {
        let Some(rows) = all else { return Ok(true) };
        Ok(depth <= Self::most_rows(all)
            && (depth <= rows_worth_a_sieve(search, rows) || !self.has_sieve(search, rows)?))
    }

    /// Whether more has been gathered than indexes would have given, so that a guess may end it.
    pub fn has_outdone_indexes(&self, search: &Search, source: &dyn EdgeSource) -> bool {
        let most = |all: &[Row]| search.query.tuning.small_table + all.len() / tuning::INDEX_SHARE;
        !source.pools_allowances()
            && source.in_memory().is_some_and(|all| self.links > 2 * most(all))
    }

    /// The most links that all sweeps together may gather.
    pub fn most_links(&mut self, search: &Search, all: Option<&[Row]>) -> Result<usize> {
        Ok(match all {
            Some(rows) if self.has_sieve(search, rows)? => {
                match search.query.start.or(search.query.end) {
                    // Sweeps from a node are many, and one that is wide is followed by wider ones.
                    Some(_) => (rows.len() / 12).min(2500 + rows.len() / 48),
                    None => 2 * rows_worth_a_sieve(search, rows),
                }
            }
            _ => usize::MAX,
        })
    }
}

/// Looking for paths in a band of this many rows takes about as long as sifting them all.
fn rows_worth_a_sieve(search: &Search, all: &[Row]) -> usize {
    all.len() * (search.length().max(4) + 2) / 128
}
