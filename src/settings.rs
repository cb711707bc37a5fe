//! The `hpp.*` settings.

use crate::pg::backend;
use crate::pg::report::{Code, Report};
use hpp_engine::{Technique, Tuning};
use pgrx::{GucContext, GucFlags, GucRegistry, GucSetting};
use std::ffi::CString;
use std::time::Duration;

static MAX_MEMORY_KB: GucSetting<i32> = GucSetting::<i32>::new(1 << 20);
static THREADS: GucSetting<i32> = GucSetting::<i32>::new(0);
static PROGRESS_INTERVAL_MS: GucSetting<i32> = GucSetting::<i32>::new(5000);
static TECHNIQUES_OFF: GucSetting<Option<CString>> = GucSetting::<Option<CString>>::new(None);

pub fn define() {
    GucRegistry::define_int_guc(
        c"hpp.max_memory",
        c"Memory that one hpp call may use, all threads together.",
        c"The edges and the result must fit. Beyond that, less memory only slows the default algorithm.",
        &MAX_MEMORY_KB,
        1 << 10,
        i32::MAX,
        GucContext::Userset,
        GucFlags::UNIT_KB,
    );
    GucRegistry::define_int_guc(
        c"hpp.threads",
        c"Threads that one hpp search may use.",
        c"0 means max_parallel_workers_per_gather + 1. Never more than the cores are used.",
        &THREADS,
        0,
        1024,
        GucContext::Userset,
        GucFlags::default(),
    );
    GucRegistry::define_int_guc(
        c"hpp.progress_interval",
        c"Time between the notices of a long hpp search.",
        c"0 turns them off.",
        &PROGRESS_INTERVAL_MS,
        0,
        i32::MAX,
        GucContext::Userset,
        GucFlags::UNIT_MS,
    );
    GucRegistry::define_string_guc(
        c"hpp.debug_techniques_off",
        c"Techniques that hpp's searches do without, with commas between them.",
        c"For measuring what each gains. The weights of an answer stay the same.",
        &TECHNIQUES_OFF,
        GucContext::Userset,
        GucFlags::NO_SHOW_ALL,
    );
    backend::reserve_setting_prefix(c"hpp");
}

pub fn max_memory() -> usize {
    (MAX_MEMORY_KB.get() as usize).saturating_mul(1024)
}

pub fn threads() -> usize {
    thread_local! {
        // Asking reads the cgroup files, which would be much of a short call.
        static CORES: usize = std::thread::available_parallelism().map_or(1, usize::from);
    }
    let wanted = match THREADS.get() {
        0 => backend::max_parallel_workers_per_gather() + 1,
        threads => threads as usize,
    };
    CORES.with(|&cores| wanted.min(cores))
}

pub fn progress_interval() -> Option<Duration> {
    Some(Duration::from_millis(PROGRESS_INTERVAL_MS.get() as u64)).filter(|every| !every.is_zero())
}

pub fn tuning() -> Tuning {
    let names = TECHNIQUES_OFF.get().unwrap_or_default();
    let names = names.to_bytes().split(|&byte| byte == b',').map(<[u8]>::trim_ascii);
    names.filter(|name| !name.is_empty()).fold(Tuning::DEFAULT, |tuning, name| {
        if let Some(known) = Technique::NAMED.iter().find(|known| known.0.as_bytes() == name) {
            return tuning.without(known.1);
        }
        // Techniques come and go, so this is no error.
        let names: Vec<_> = Technique::NAMED.iter().map(|known| known.0).collect();
        Report::new(Code::ERRCODE_WARNING, crate::text!["hpp has no technique \"", name, "\""])
            .hint(format!("Set hpp.debug_techniques_off to some of {}.", names.join(", ")))
            .warn();
        tuning
    })
}
