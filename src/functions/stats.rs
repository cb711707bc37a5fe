//! `heavy_paths_stats`.

use crate::pg::call::Call;
use crate::pg::types::Value;
use crate::table::ReadStats;
use hpp_engine::{Algorithm, Counters};
use serde::Serialize;
use std::cell::Cell;

#[derive(Clone, Copy, Serialize)]
pub struct Stats {
    pub algorithm: Algorithm,
    #[serde(flatten)]
    pub read: ReadStats,
    #[serde(flatten)]
    pub counters: Counters,
    pub paths: usize,
    pub complete: bool,
    pub upper_bound: Option<f64>,
    pub peak_memory_bytes: usize,
    pub threads: usize,
    pub search_ms: f64,
}

thread_local! {
    static LAST: Cell<Option<Stats>> = const { Cell::new(None) };
}

pub fn record(stats: Stats) {
    LAST.set(Some(stats));
}

crate::sql_function!(hpp_heavy_paths_stats, pg_finfo_hpp_heavy_paths_stats, heavy_paths_stats);

fn heavy_paths_stats(_: &Call) -> Option<Value> {
    Some(Value::jsonb(&serde_json::to_vec(&LAST.get()?).expect("the keys are strings")))
}
