//! Small parts of a table that hold the whole answer, so that nothing need be built for the rest.

use super::prepared::Prepared;
use crate::model::answer::Answer;
use crate::model::request::{Distinct, Request};
use crate::model::route_rows::RouteRows;
use crate::model::rows::Key;
use crate::rules::RuleSet;
use crate::runtime::{Buf, Control, Numbering, Result, sort_distinct};
use crate::sources::{Filter, RouteTable};
use crate::tuning::{self, Technique};

/// Has `search` answer from a table of the rows with these numbers.
pub fn search_among(
    control: &Control,
    all: &RouteRows,
    numbers: &[u32],
    search: impl FnOnce(&mut RouteTable) -> Result<Answer>,
) -> Result<Answer> {
    let mut answer = search(&mut RouteTable::new(all.copy(control, numbers.iter().copied())?))?;
    answer.translate(Ok, |row| Ok(numbers[row as usize]))?;
    Ok(answer)
}

/// The rows of the walks from a few first nodes, unless those are much of the table.
pub fn within_reach(prepared: &Prepared) -> Result<Option<Buf<u32>>> {
    let (Prepared { control, view, request, .. }, network) = (prepared, prepared.network());
    let most = network.arc_count() / request.paths.tuning.reach_share;
    let (mut reached, mut windows, mut seen, mut done) =
        (Numbering::new(control), control.buf(), 0, 0);
    let starts = prepared.starts.iter().filter_map(|&start| network.own_node(start));
    windows.extend(
        starts.map(|start| [network.arcs_from(start).start, network.arcs_from(start).end]),
    )?;
    for _ in 0..request.paths.length {
        // The windows of one node overlap.
        sort_distinct(control, &mut windows)?;
        let mut covered = 0;
        for &[from, to] in windows.iter() {
            let arcs = from.max(covered)..to;
            (seen, covered) = (seen + arcs.len(), covered.max(to));
            if seen > most {
                return Ok(None);
            }
            control.tick(8 * arcs.len())?;
            { arcs }.try_for_each(|arc| reached.number(control, arc.into()).map(drop))?;
        }
        let new = &reached.keys()[std::mem::replace(&mut done, reached.keys().len())..];
        windows = control.tabulate(new.len(), |place| network.entry(new[place] as u32).window)?;
        if windows.is_empty() {
            break;
        }
    }
    Technique::Reach.record(control);
    let mut rows = control
        .tabulate(done, |place| view.step(network.whole_arc(reached.keys()[place] as u32)).row())?;
    sort_distinct(control, &mut rows).map(|()| Some(rows))
}

/// The same question about paths, without the rules that their search cannot keep to. `None` if it has
/// none of those, or one between rows, which few of the best paths will keep to.
pub fn about_paths<'a>(control: &Control, request: Request<'a>) -> Option<Request<'a>> {
    let set = RuleSet::new(control, request);
    let is_wanted = !set.bears().any_rows
        && !set.is_greedy()
        && request.per.is_none()
        && request.paths.count <= tuning::MOST_BEST_PATHS
        && request.paths.tuning.uses(Technique::BestPaths);
    is_wanted.then(|| Request { distinct_on: Some(Distinct::Nodes), ..request.without_rules() })
}

/// Looks for the answer among the rows of the best paths, which hold every route that is better than
/// the last of those. `search` answers a request from a table.
pub fn among_best_paths(
    control: &Control,
    table: &mut RouteTable,
    (request, mut relaxed): (Request, Request),
    search: impl Fn(&mut RouteTable, Request) -> Result<Answer>,
) -> Result<Option<Answer>> {
    Technique::BestPaths.record(control);
    let wanted = request.paths.count;
    relaxed.paths.count = 2 * wanted + 2;
    while relaxed.paths.count <= tuning::BEST_PATHS[0] * wanted + tuning::BEST_PATHS[1] {
        let paths = search(table, relaxed)?;
        let last = paths.routes().last().filter(|_| paths.len() == relaxed.paths.count);
        if !paths.complete || last.is_some_and(|last| !last.weight.is_normal()) {
            break;
        }
        let request =
            Request { threshold: last.map(|last| last.weight).or(request.threshold), ..request };
        let rows = rows_of(control, table.rows(), &paths)?;
        let answer = search_among(control, table.rows(), &rows, |table| search(table, request))?;
        if !answer.complete || (answer.is_empty() && last.is_some()) {
            break;
        } else if answer.len() == wanted || last.is_none() {
            return Ok(Some(Answer { method: paths.method, ..answer }));
        }
        relaxed.paths.count = relaxed.paths.count.saturating_mul(1 + 2 * wanted / answer.len());
    }
    Ok(None)
}

/// Those between two neighbours on a path, either way round.
fn rows_of(control: &Control, all: &RouteRows, paths: &Answer) -> Result<Buf<u32>> {
    let pair = |[one, other]: [Key; 2]| [one.min(other), one.max(other)];
    let (mut pairs, mut nodes, mut rows) = (control.buf(), control.buf(), control.buf());
    for path in paths.routes() {
        control.tick(path.nodes.len())?;
        pairs.extend(path.nodes.windows(2).map(|ends| pair([ends[0], ends[1]])))?;
    }
    sort_distinct(control, &mut pairs)?;
    nodes.extend(pairs.iter().map(|pair| pair[0]))?;
    let filter = Filter::new(control, &nodes)?;
    for block in control.blocks(all.len()) {
        let is_wanted =
            |ends: [Key; 2]| filter.passes(ends[0]) && pairs.binary_search(&ends).is_ok();
        rows.extend(block?.map(|row| row as u32).filter(|&row| is_wanted(pair(all.keys(row)))))?;
    }
    Ok(rows)
}
