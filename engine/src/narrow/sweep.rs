//! Gathers, by random access, the rows with which paths could grow from a frontier.

use super::frontier::{Frontier, Promise};
use crate::edges::{EdgeSource, Row, Side};
use crate::search::Search;
use crate::support::{Buf, Result, Stop};

/// Each lookup may cost a pass over the rows; this many cost as much as the whole graph.
pub const MOST_LOOKUPS: usize = 48;
const LINKS_PER_ROW: usize = 8;

pub struct Sweep {
    /// The side at which paths grow, and by how many edges at most.
    pub side: Side,
    pub steps: usize,
    /// Whether paths must take all those steps.
    pub goes_all_the_way: bool,
    /// Only paths that may beat this are followed.
    pub cut: f64,
    /// The most nodes followed at each step.
    pub width: usize,
    pub most_rows: usize,
}

/// A gathered row, and the frontier's number for the node that it leads to.
type Link = (Row, u32);

impl Sweep {
    /// Adds to `rows`, and counts in `lookups`. Returns false if either would be too many.
    pub fn run(
        &self,
        search: &Search,
        source: &mut impl EdgeSource,
        mut frontier: Frontier,
        lookups: &mut usize,
        rows: &mut Buf<Row>,
    ) -> Result<bool> {
        let (control, scoring) = (search.control, search.scoring);
        let sides = &[self.side.opposite(), self.side][..if search.query.directed { 1 } else { 2 }];
        let least_score = |promise: &Promise| promise.least_score(search, self.cut);
        let mut links: Buf<Link> = control.buf();
        for step in 1..=self.steps {
            let (nodes, promises) = frontier.take_fresh(control, self.width)?;
            if nodes.keys().is_empty() {
                break;
            }
            *lookups += 1;
            if *lookups > MOST_LOOKUPS {
                return Ok(false);
            }
            let may_end = !self.goes_all_the_way || step == self.steps;
            let mut is_too_much = false;
            let mut visit = |row: Row| {
                control.tick(16)?;
                let score = scoring.score(row.merit);
                for &from in sides {
                    let to = row.ends[from.opposite() as usize];
                    let Some(&(node, promise)) =
                        nodes.get(row.ends[from as usize]).map(|node| &promises[node as usize])
                    else {
                        continue;
                    };
                    if score >= least_score(&promise) && !search.is_banned(to) {
                        let reached = frontier.raise(control, to, promise.after(search, score))?;
                        frontier.mark_as_passed(node);
                        if may_end { rows.push(row)? } else { links.push((row, reached))? }
                    }
                }
                // Links are cheap, since most are dropped again.
                is_too_much = rows.len() + links.len() / LINKS_PER_ROW > self.most_rows;
                if is_too_much { Err(Stop::MemoryLimit { needed: 0 }) } else { Ok(()) }
            };
            let least = promises.iter().map(|entry| least_score(&entry.1)).fold(f64::MAX, f64::min);
            let outcome = source.rows_at(
                control,
                nodes.keys(),
                self.side.opposite(),
                scoring.least_merit(least),
                &mut visit,
            );
            if is_too_much {
                return Ok(false);
            }
            outcome?;
        }
        // A row to a node that no path could leave is of no use.
        for block in control.blocks(links.len()) {
            rows.extend(
                links[block?].iter().filter(|link| frontier.is_passed(link.1)).map(|link| link.0),
            )?;
        }
        Ok(rows.len() <= self.most_rows)
    }
}
