//! `heavy_paths_stats`.

use crate::pg::call::Call;
use crate::pg::encoding::{as_server_text, as_utf8};
use crate::pg::text::Text;
use crate::pg::types::Value;
use crate::table::{COLUMN_ARGUMENTS, ReadStats};
use hpp_engine::{Algorithm, Counters, Spilling};
use serde::Serialize;
use std::cell::RefCell;

#[derive(Clone, Serialize)]
pub struct Stats {
    pub algorithm: Algorithm,
    /// The source, the target and the weight, in the server's encoding.
    #[serde(skip)]
    pub columns: Option<[Text; 3]>,
    #[serde(flatten)]
    pub read: ReadStats,
    #[serde(flatten)]
    pub spilling: Spilling,
    #[serde(flatten)]
    pub counters: Counters,
    pub paths: usize,
    pub complete: bool,
    pub upper_bound: Option<f64>,
    pub peak_memory_bytes: usize,
    pub threads: usize,
    pub search_ms: f64,
}

impl Stats {
    /// Of a search whose time ran out before it could look at the table.
    pub fn unread(algorithm: Algorithm) -> Self {
        Self {
            algorithm,
            columns: None,
            read: ReadStats::default(),
            spilling: Spilling::default(),
            counters: Counters::default(),
            paths: 0,
            complete: false,
            upper_bound: None,
            peak_memory_bytes: 0,
            threads: 1,
            search_ms: 0.0,
        }
    }
}

thread_local! {
    static LAST: RefCell<Option<Stats>> = const { RefCell::new(None) };
}

pub fn record(stats: Stats) {
    LAST.set(Some(stats));
}

crate::sql_function!(hpp_heavy_paths_stats, pg_finfo_hpp_heavy_paths_stats, heavy_paths_stats);

fn heavy_paths_stats(_: &Call) -> Option<Value> {
    let stats = LAST.with_borrow(Clone::clone)?;
    let mut json = serde_json::to_value(&stats).expect("the keys are strings");
    for (role, key) in COLUMN_ARGUMENTS.into_iter().enumerate() {
        let in_utf8 = |name| as_utf8(name, |name| String::from_utf8_lossy(name).into_owned());
        json[key] = stats.columns.as_ref().map(|names| in_utf8(&names[role])).into();
    }
    Some(as_server_text(json.to_string().as_bytes(), Value::jsonb))
}
