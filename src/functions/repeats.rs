//! Says when a route stands for several, as rows without ids cannot be told apart.

use crate::once::{is_said, remark};
use crate::pg::text::abbreviate;
use crate::table::RouteSource;
use crate::text;
use hpp_engine::runtime::{Numbering, mix};
use hpp_engine::{Answer, Control, Filter, Result, RouteRow, RouteRows};

const TOPIC: &str = "repeated rows";
/// So many of the answer's rows are looked for, which keeps their table in the processor's cache.
const MOST_ROWS: usize = 10_000;

pub fn mention(
    control: &Control,
    source: &RouteSource,
    rows: &RouteRows,
    answer: &Answer,
) -> Result<()> {
    if rows.columns().id || answer.is_empty() || is_said(TOPIC) {
        return Ok(());
    }
    let (mut used, mut sources) = (Numbering::new(control), control.buf());
    for &number in answer.routes().flat_map(|route| route.rows).take(MOST_ROWS) {
        used.number(control, fingerprint(&rows.row(number)))?;
        sources.push(rows.keys(number)[0])?;
    }
    let sources = Filter::new(control, &sources)?;
    let mut last_lookups = control.filled(used.keys().len(), None)?;
    for number in 0..rows.len() {
        control.tick(4)?;
        if !sources.passes(rows.keys(number as u32)[0]) {
            continue;
        }
        let row = rows.row(number as u32);
        let Some(place) = used.get(fingerprint(&row)) else { continue };
        let lookup = source.lookups.partition_point(|&first| first <= number);
        if last_lookups[place as usize].replace(lookup) == Some(lookup) {
            let reader = &source.reader;
            let [from, to] = row.ends.map(|key| abbreviate(&reader.nodes.borrow().print(key), 200));
            let rows = text!["rows from \"", from, "\" to \"", to, "\" in ", reader.description];
            remark(
                TOPIC,
                text![rows, " agree in all the columns read, and count as one"],
                "To tell them apart, pass the name of the table's key as id_column.",
            );
            break;
        }
    }
    Ok(())
}

fn fingerprint(row: &RouteRow) -> u64 {
    let [start, arrival] = [row.start, row.arrival].map(|time| (time ^ (time >> 64)) as u64);
    let fields = [
        row.ends[1],
        row.weight.to_bits(),
        row.cost.to_bits(),
        row.extra,
        row.opposite.to_bits(),
        start,
        arrival,
    ];
    fields.into_iter().fold(row.ends[0], |hash, field| mix(hash) ^ field)
}
