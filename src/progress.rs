//! Words the NOTICE that a long search sends now and then.

use hpp_engine::{Progress, Spilling, UNLIMITED};

pub fn describe(progress: Progress) -> String {
    let Spilling { passes, bytes_spilled } = progress.spilling;
    let state = match progress.groups {
        // The bound is that of the few rows in memory.
        _ if bytes_spilled > 0 => {
            format!("{} kB spilled; {passes} passes", bytes_spilled.div_ceil(1024))
        }
        Some([done, all]) => format!("{done} of {all} groups done"),
        None if progress.method.is_none() => "reading the table".into(),
        None => ranks(progress),
    };
    format!("hpp: searching for {:.1} s; {state}", progress.elapsed.as_secs_f64())
}

fn ranks(Progress { wanted, found, proven, last, bound, .. }: Progress) -> String {
    let rows = format!("{found} {} found", if found == 1 { "row" } else { "rows" });
    let ranks = match wanted {
        UNLIMITED => rows,
        _ if found < wanted => format!("{proven} of {wanted} ranks proven, {rows}"),
        _ => format!("{proven} of {wanted} ranks proven"),
    };
    match (last, bound) {
        (Some(last), Some(bound)) => {
            let share = 100.0 * (bound - last).abs() / last.abs();
            let gap = if share.is_finite() { format!("; gap {share:.2}%") } else { String::new() };
            format!("{ranks}; row {found} weighs {last:?}, and the bound is {bound:?}{gap}")
        }
        (None, Some(bound)) => format!("{ranks}; the bound is {bound:?}"),
        (_, None) => ranks,
    }
}
