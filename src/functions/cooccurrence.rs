//! `cooccurrence_edges`.

use crate::arguments::{check_range, choose};
use crate::pg::backend::check_for_interrupts;
use crate::pg::call::Call;
use crate::pg::report::{Code, Report};
use crate::pg::rows::RowSet;
use crate::pg::text::abbreviate;
use crate::pg::types::Value;
use crate::session::{Session, fail};
use crate::table::{Input, NodeIds};
use crate::text;
use hpp_analysis::cooccurrence::{Measure, Memberships, Roster, Weighting};
use hpp_engine::{Control, Result, Stop};

const MEASURES: [(&str, Measure); 4] = [
    ("credit", Measure::Credit),
    ("dice", Measure::Dice),
    ("jaccard", Measure::Jaccard),
    ("count", Measure::Count),
];

crate::sql_function!(hpp_cooccurrence_edges, pg_finfo_hpp_cooccurrence_edges, cooccurrence_edges);

fn cooccurrence_edges(call: &Call) -> Option<Value> {
    let mut rows = RowSet::begin(call);
    let sql = call.text("members_sql")?;
    let min_shared = call.integer("min_shared").unwrap_or(1);
    let weighting = Weighting {
        measure: choose(call, "measure", &MEASURES).unwrap_or(MEASURES[0].1),
        min_shared: check_range("min_shared", min_shared, 1..=i32::MAX, "a number of groups")
            as u32,
        scaled: call.boolean("scaled").unwrap_or(false),
    };
    let input = Input::pair_query(&sql, "members_sql", "(group, member)");
    let session = Session::without_reports();
    let [mut groups, mut members] = [0, 1].map(|at| NodeIds::new(&session, &[&input.columns[at]]));
    let roster = read(&session, &input, &mut groups, &mut members)
        .unwrap_or_else(|stop| fail(stop, "pass fewer rows"));
    let pairs = roster
        .pairs(&session, weighting)
        .unwrap_or_else(|stop| refuse_pairs(&session, stop, &roster, &groups));
    let name = |member: u32| Value::text(&members.print(roster.members()[member as usize]));
    for pair in pairs.iter() {
        check_for_interrupts();
        rows.push(|| [name(pair.source), name(pair.target), Value::float(pair.weight)]);
    }
    None
}

fn read(
    control: &Control,
    input: &Input,
    groups: &mut NodeIds,
    members: &mut NodeIds,
) -> Result<Roster> {
    let mut memberships = Memberships::new(control);
    input.read_pairs([input.column(0), input.column(1)], |group, member| {
        memberships.add(control, groups.key(control, group)?, members.key(control, member)?)
    })?;
    memberships.into_roster(control, &|a, b| members.order(a, b))
}

/// Names the largest group if its pairs alone are too many.
fn refuse_pairs(control: &Control, stop: Stop, roster: &Roster, groups: &NodeIds) -> ! {
    let largest = roster.largest_group(control, &|a, b| groups.order(a, b)).ok().flatten();
    let Some(group) = largest.filter(|group| group.bytes_of_pairs() > control.budget().available())
    else {
        fail(stop, "raise min_shared, or leave out the largest groups")
    };
    let name = abbreviate(&groups.print(group.key), 200);
    Report::new(
        Code::ERRCODE_CONFIGURATION_LIMIT_EXCEEDED,
        text!["the pairs of group \"", name, "\" do not fit in hpp.max_memory"],
    )
    .detail(format!(
        "Its {} members make {} pairs, which need {} kB.",
        group.members,
        group.pairs(),
        group.bytes_of_pairs().div_ceil(1024)
    ))
    .hint("Leave the group out in members_sql, or raise hpp.max_memory.")
    .raise()
}
