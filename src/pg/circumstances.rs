//! All that the rows of a query depend on besides its text, within one statement.

use super::spi::Statement;
use super::text::{Text, from_c};
use crate::text;
use pgrx::pg_sys;

impl Statement {
    /// The same for two queries only if they give the same rows and errors, as far as they are
    /// run by one statement and neither `may_vary`.
    pub fn circumstances(&self) -> Text {
        // The tree has the names looked up, and the views and row security policies put in.
        let tree = |query: &pg_sys::Query| {
            // SAFETY: a query is a node, and is printed as a terminated string.
            unsafe { from_c(pg_sys::nodeToString(std::ptr::from_ref(query).cast())) }
        };
        let trees: Vec<_> = self.rewritten().map(tree).collect();
        text![trees.concat(), rights_and_snapshot(), changed_settings()]
    }
}

fn rights_and_snapshot() -> String {
    let (mut user, mut restrictions) = (pg_sys::Oid::INVALID, 0);
    // SAFETY: these only read the backend's state. The active snapshot outlives this call.
    unsafe {
        pg_sys::GetUserIdAndSecContext(&mut user, &mut restrictions);
        let snapshot = pg_sys::ActiveSnapshotSet().then(|| {
            let snapshot = &*pg_sys::GetActiveSnapshot();
            (snapshot.xmin, snapshot.xmax, snapshot.xcnt, snapshot.curcid)
        });
        // Any write moves the command on, also one that no snapshot hides: to a catalog, or to
        // another server.
        format!("{:?}", (user, restrictions, snapshot, pg_sys::GetCurrentCommandId(false)))
    }
}

/// A stable function may read any setting, a user's own included.
fn changed_settings() -> Text {
    let mut settings = Text::new();
    // SAFETY: the array has `count` settings, whose names and values are null or terminated.
    unsafe {
        #[cfg(feature = "pg15")]
        let (all, count) = (pg_sys::get_guc_variables(), pg_sys::GetNumConfigOptions());
        #[cfg(not(feature = "pg15"))]
        let (all, count) = {
            let mut count = 0;
            (pg_sys::get_guc_variables(&mut count), count)
        };
        for setting in (0..count as usize).map(|at| &**all.add(at)) {
            if setting.source != pg_sys::GucSource::PGC_S_DEFAULT {
                let value = pg_sys::GetConfigOption(setting.name, true, false);
                settings.extend(text!["\0", from_c(setting.name), "\0", from_c(value)]);
            }
        }
    }
    settings
}
