//! `heavy_paths_stats`: the last search that was begun, and the sums over its statement.

use crate::condition::Usage;
use crate::pg::backend::statement_start;
use crate::pg::call::Call;
use crate::pg::encoding::{as_server_text, as_utf8};
use crate::pg::text::Text;
use crate::pg::types::Value;
use crate::table::{COLUMN_ARGUMENTS, ReadStats};
use hpp_engine::{Algorithm, Counters, Spilling};
use serde::Serialize;
use std::cell::RefCell;

/// Text that is skipped here is in the server's encoding.
#[derive(Clone, Serialize)]
pub struct Stats {
    pub algorithm: Algorithm,
    pub method: Option<&'static str>,
    /// The source, the target and the weight.
    #[serde(skip)]
    pub columns: [Option<Text>; 3],
    #[serde(skip)]
    pub indexes: Vec<Text>,
    pub condition: Option<Vec<Usage>>,
    #[serde(flatten)]
    pub read: ReadStats,
    #[serde(flatten)]
    pub spilling: Spilling,
    #[serde(flatten)]
    pub counters: Counters,
    pub work: u64,
    pub paths: usize,
    pub proven: usize,
    pub complete: bool,
    pub upper_bound: Option<f64>,
    #[serde(skip)]
    pub hint: Option<Text>,
    pub peak_memory_bytes: usize,
    pub threads: usize,
    pub search_ms: f64,
    pub phases_ms: Phases,
}

#[derive(Clone, Copy, Default, Serialize)]
pub struct Phases {
    pub reading: f64,
    pub condition: f64,
    pub building: f64,
    pub searching: f64,
    pub ranking: f64,
    pub writing: f64,
}

#[derive(Clone, Copy, Default, Serialize)]
struct Sums {
    calls: u64,
    complete_calls: u64,
    paths: u64,
    rows_read: u64,
    work: u64,
    read_ms: f64,
    search_ms: f64,
}

impl Sums {
    fn with(self, stats: &Stats) -> Self {
        Self {
            calls: self.calls + 1,
            complete_calls: self.complete_calls + u64::from(stats.complete),
            paths: self.paths + stats.paths as u64,
            rows_read: self.rows_read + stats.read.rows_read,
            work: self.work + stats.work,
            read_ms: self.read_ms + stats.read.read_ms,
            search_ms: self.search_ms + stats.search_ms,
        }
    }
}

thread_local! {
    /// When the statement began, the sums of its calls that have ended, and the last call's own.
    static LAST: RefCell<Option<(i64, Sums, Stats)>> = const { RefCell::new(None) };
}

/// A call's stats, which become the last when it begins and again however it ends.
pub struct Recorder(pub Stats);

impl Recorder {
    pub fn begin(algorithm: Algorithm) -> Self {
        let stats = Stats {
            algorithm,
            method: None,
            columns: Default::default(),
            indexes: Vec::new(),
            condition: None,
            read: ReadStats::default(),
            spilling: Spilling::default(),
            counters: Counters::default(),
            work: 0,
            paths: 0,
            proven: 0,
            complete: false,
            upper_bound: None,
            hint: None,
            peak_memory_bytes: 0,
            threads: 1,
            search_ms: 0.0,
            phases_ms: Phases::default(),
        };
        let statement = statement_start();
        let earlier = LAST.take().filter(|last| last.0 == statement).map(|last| last.1);
        LAST.set(Some((statement, earlier.unwrap_or_default(), stats.clone())));
        Self(stats)
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        LAST.set(
            LAST.take()
                .map(|(statement, sums, ..)| (statement, sums.with(&self.0), self.0.clone())),
        );
    }
}

crate::sql_function!(hpp_heavy_paths_stats, pg_finfo_hpp_heavy_paths_stats, heavy_paths_stats);

fn heavy_paths_stats(_: &Call) -> Option<Value> {
    let (_, sums, stats) = LAST.with_borrow(Clone::clone)?;
    let mut json = serde_json::to_value(&stats).expect("the keys are strings");
    let in_utf8 = |name: &[u8]| as_utf8(name, |name| String::from_utf8_lossy(name).into_owned());
    for (place, usage) in stats.condition.iter().flatten().enumerate() {
        json["condition"][place]["part"] = in_utf8(&usage.part).into();
    }
    for (role, key) in COLUMN_ARGUMENTS.into_iter().enumerate() {
        json[key] = stats.columns[role].as_deref().map(in_utf8).into();
    }
    json["indexes"] = stats.indexes.iter().map(|name| in_utf8(name)).collect();
    json["hint"] = stats.hint.as_deref().map(in_utf8).into();
    json["statement"] = serde_json::to_value(sums).expect("the keys are strings");
    Some(as_server_text(json.to_string().as_bytes(), Value::jsonb))
}
