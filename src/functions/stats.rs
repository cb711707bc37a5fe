//! `heavy_paths_stats`.

use crate::condition::Usage;
use crate::pg::call::Call;
use crate::pg::encoding::{as_server_text, as_utf8};
use crate::pg::text::Text;
use crate::pg::types::Value;
use crate::table::{COLUMN_ARGUMENTS, ReadStats};
use hpp_engine::{Algorithm, Counters, Method, Spilling};
use serde::Serialize;
use std::cell::RefCell;

#[derive(Clone, Serialize)]
pub struct Stats {
    pub algorithm: Algorithm,
    pub method: Option<Method>,
    /// The source, the target and the weight, in the server's encoding.
    #[serde(skip)]
    pub columns: [Option<Text>; 3],
    pub condition: Option<Vec<Usage>>,
    #[serde(flatten)]
    pub read: ReadStats,
    #[serde(flatten)]
    pub spilling: Spilling,
    #[serde(flatten)]
    pub counters: Counters,
    pub work: u64,
    pub paths: usize,
    pub complete: bool,
    pub upper_bound: Option<f64>,
    pub peak_memory_bytes: usize,
    pub threads: usize,
    pub search_ms: f64,
}

thread_local! {
    static LAST: RefCell<Option<Stats>> = const { RefCell::new(None) };
}

/// For a search that has not yet looked at its table.
pub fn begin(algorithm: Algorithm) {
    record(Stats {
        algorithm,
        method: None,
        columns: Default::default(),
        condition: None,
        read: ReadStats::default(),
        spilling: Spilling::default(),
        counters: Counters::default(),
        work: 0,
        paths: 0,
        complete: false,
        upper_bound: None,
        peak_memory_bytes: 0,
        threads: 1,
        search_ms: 0.0,
    });
}

pub fn record(stats: Stats) {
    LAST.set(Some(stats));
}

crate::sql_function!(hpp_heavy_paths_stats, pg_finfo_hpp_heavy_paths_stats, heavy_paths_stats);

fn heavy_paths_stats(_: &Call) -> Option<Value> {
    let stats = LAST.with_borrow(Clone::clone)?;
    let mut json = serde_json::to_value(&stats).expect("the keys are strings");
    let in_utf8 = |name: &[u8]| as_utf8(name, |name| String::from_utf8_lossy(name).into_owned());
    for (place, usage) in stats.condition.iter().flatten().enumerate() {
        json["condition"][place]["part"] = in_utf8(&usage.part).into();
    }
    for (role, key) in COLUMN_ARGUMENTS.into_iter().enumerate() {
        json[key] = stats.columns[role].as_deref().map(in_utf8).into();
    }
    Some(as_server_text(json.to_string().as_bytes(), Value::jsonb))
}
