//! Sorted and random access through whatever indexes the planner finds.
//!
//! A method returns `None` once the allowance would be exceeded, and the caller then scans.

use super::allowance::{Allowance, LOOKUP_BATCH};
use super::reader::{Reader, if_types_match};
use crate::pg::spi::Statement;
use hpp_engine::runtime::{Numbering, sort_by};
use hpp_engine::{Buf, Control, EdgeSource, Key, MemoryRows, Result, Row, Sense, Side};

pub struct Indexed {
    sense: Sense,
    pub allowance: Allowance,
    /// The table's first rows in the engine's order.
    best: Buf<Row>,
    has_all: bool,
    /// For each side, if one search after another will look up much the same nodes.
    known: Option<[Known; 2]>,
}

/// Nodes that have been looked up, and all their rows.
struct Known {
    nodes: Numbering,
    rows: MemoryRows,
}

impl Indexed {
    /// `None` if the table is better scanned whatever its indexes.
    pub fn new(
        control: &Control,
        sense: Sense,
        reader: &Reader,
        scan: &Statement,
        searches: usize,
    ) -> Option<Self> {
        let mut allowance = Allowance::new(scan, searches)?;
        let unknown =
            |_| Known { nodes: Numbering::new(control), rows: MemoryRows::new(control, sense) };
        let known = (searches > 1).then(|| std::array::from_fn(unknown));
        let probe = || {
            let probe = reader.type_probe();
            allowance.afford(&probe, 0.0).then(|| probe.for_each(None, |_| true))
        };
        (!scan.reads_foreign_tables() || if_types_match(probe).flatten().is_some()).then(|| Self {
            sense,
            allowance,
            best: control.buf(),
            has_all: false,
            known,
        })
    }

    /// The least and the greatest signed weight. Reading them also finds any weight that is an
    /// error.
    pub fn signed_weight_range(
        &mut self,
        control: &Control,
        reader: &mut Reader,
    ) -> Result<Option<(f64, f64)>> {
        let probes = [(true, None), (false, None), (true, Some("<")), (false, Some(">"))];
        let (mut least, mut greatest) = (f64::MAX, f64::MIN);
        for &(descending, comparison) in
            &probes[..if reader.weights_can_underflow() { 4 } else { 2 }]
        {
            let statement = reader.sorted_rows(descending, 1, comparison);
            let sign = self.sense.sign();
            let mut widen = |_, _, weight: f64| {
                (least, greatest) = (least.min(weight * sign), greatest.max(weight * sign));
                Ok(())
            };
            if !self.allowance.read(control, reader, (&statement, None), 0.0, &mut widen)? {
                return Ok(None);
            }
        }
        self.has_all |= least > greatest;
        Ok(Some(if least > greatest { (0.0, 0.0) } else { (least, greatest) }))
    }

    pub fn lacks_best(&self, count: usize) -> bool {
        self.best.len() < count && !self.has_all
    }

    /// Makes `best_rows` hold at least `count` rows, or the whole table.
    pub fn fetch_best(
        &mut self,
        control: &Control,
        reader: &mut Reader,
        count: usize,
    ) -> Result<Option<()>> {
        let mut limit = count + count / 8 + 8;
        while self.lacks_best(count) {
            let statement = reader.sorted_rows(!self.sense.lightest, limit, None);
            let (sense, mut rows, mut fetched, mut last_signed_weight) =
                (self.sense, control.buf(), 0, 0.0);
            let mut collect = |source, target, weight| {
                (fetched, last_signed_weight) = (fetched + 1, weight * sense.sign());
                rows.extend(sense.row(source, target, weight))
            };
            if !self.allowance.read(
                control,
                reader,
                (&statement, None),
                limit as f64,
                &mut collect,
            )? {
                return Ok(None);
            }
            sort_by(control, &mut rows, &Row::order)?;
            self.has_all = fetched < limit;
            if !self.has_all {
                // Which of the rows that tie with the last one came depends on the table's order.
                rows.truncate(rows.partition_point(|row| row.signed_weight > last_signed_weight));
            }
            self.best = rows;
            limit = limit.saturating_mul(4);
        }
        Ok(Some(()))
    }

    /// Whether the whole table has been seen to hold no edge.
    pub fn found_no_edges(&self) -> bool {
        self.has_all && self.best.is_empty()
    }

    pub fn best_rows(&self) -> &[Row] {
        &self.best
    }

    /// The rows that have one of `nodes` on `side`, or on either side if undirected, and perhaps a
    /// few more.
    pub fn rows_at(
        &mut self,
        control: &Control,
        reader: &mut Reader,
        nodes: &[Key],
        side: Side,
    ) -> Result<Option<Buf<Row>>> {
        let (sense, place) = (self.sense, if self.sense.directed { side as usize } else { 0 });
        let Some(known) = &self.known else { return self.fetch_at(control, reader, nodes, side) };
        let mut new = control.buf();
        for block in control.blocks(nodes.len()) {
            new.extend(
                nodes[block?]
                    .iter()
                    .copied()
                    .filter(|&node| known[place].nodes.get(node).is_none()),
            )?;
        }
        let fetched = self.fetch_at(control, reader, &new, side)?;
        let (Some(mut rows), Some(known)) = (fetched, &mut self.known) else { return Ok(None) };
        let known = &mut known[place];
        control.without_deadline(|| {
            for &Row { ends, signed_weight } in rows.iter() {
                control.tick(8)?;
                if sense.directed || ends.iter().all(|&end| known.nodes.get(end).is_none()) {
                    known.rows.push(ends[0], ends[1], signed_weight * sense.sign())?;
                }
            }
            new.iter().try_for_each(|&node| {
                control.tick(8).and(known.nodes.number(control, node).map(drop))
            })
        })?;
        rows.clear();
        known.rows.rows_at(control, nodes, side, f64::MIN, &mut |row| rows.push(row))?;
        Ok(Some(rows))
    }

    fn fetch_at(
        &mut self,
        control: &Control,
        reader: &mut Reader,
        nodes: &[Key],
        side: Side,
    ) -> Result<Option<Buf<Row>>> {
        let (sense, mut rows) = (self.sense, control.buf());
        let sides = [side, side.opposite()];
        let sides = &sides[..if sense.directed { 1 } else { 2 }];
        self.allowance.charge_lookups(nodes.len() * sides.len());
        let mut looked_up = Numbering::new(control);
        for &side in sides.iter().filter(|_| !nodes.is_empty()) {
            let Some(statement) = reader.rows_at(side, false) else { return Ok(None) };
            for (index, batch) in nodes.chunks(LOOKUP_BATCH).enumerate() {
                // The first batch shows how many rows the others will bring.
                let expected = match index {
                    0 => batch.len() as f64,
                    _ => {
                        rows.len() as f64 / (index * LOOKUP_BATCH) as f64
                            * (nodes.len() - index * LOOKUP_BATCH) as f64
                            / sides.len() as f64
                    }
                };
                let mut collect = |source, target, weight| {
                    let is_new = looked_up.get([target, source][side as usize]).is_none();
                    rows.extend(sense.row(source, target, weight).filter(|_| is_new))
                };
                let lookup = (&statement, Some(batch));
                if !self.allowance.read(control, reader, lookup, expected, &mut collect)? {
                    return Ok(None);
                }
            }
            // A row between two of the nodes is met again on the other side.
            for &node in nodes.iter().filter(|_| Some(&side) != sides.last()) {
                control.tick(4)?;
                looked_up.number(control, node)?;
            }
        }
        Ok(Some(rows))
    }
}
