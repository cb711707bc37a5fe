//! Runs a plan that only scans tables, several times faster than the executor does.
//!
//! The executor still starts and ends the query, so it checks rights, and PostgreSQL's own scan
//! decides which rows are visible. Only `ExecutorRun` is left out. Row security and filters add
//! conditions to a plan, which then goes to the executor.

use super::context::Scratch;
use super::list::members;
use super::tuple::Picker;
use super::types::{Type, Value};
use pgrx::pg_sys::{self, NodeTag, Plan, PlanState, ScanDirection, ScanOptions};
use std::ffi::c_char;
use std::ptr::null_mut;

/// A table's columns, each by its place among the attributes and its type under any domains.
type Picks = Vec<(usize, Type)>;

/// Calls `visit` for each row until it returns false. Returns false, having run nothing, if the
/// plan does more than scan ordinary tables for some of their columns.
///
/// # Safety
/// `statement` is the plan of the read-only query `sql`, has no parameters, and its tables are
/// locked.
pub unsafe fn run_plain(
    statement: *mut pg_sys::PlannedStmt,
    sql: *const c_char,
    visit: &mut impl FnMut(&[Option<Value>]) -> bool,
) -> bool {
    let (scratch, mut row) = (Scratch::new(), Vec::new());
    // SAFETY: the caller's promise, and each page is pinned and of the picker's table.
    unsafe {
        // The row of a path stays in registers, which saves about a twentieth of a scan.
        for_each_page(statement, sql, &mut |page| match page.width {
            3 => page.visit_rows(&scratch, [None; 3], visit),
            width => {
                row.resize(width, None);
                page.visit_rows(&scratch, &mut row, visit)
            }
        })
    }
}

/// The visible rows of a page, and how to pick `width` columns from them.
struct Page<'a> {
    contents: pg_sys::Page,
    visible: &'a [pg_sys::OffsetNumber],
    picker: &'a mut Picker,
    width: usize,
}

impl Page<'_> {
    /// # Safety
    /// The page is pinned.
    unsafe fn visit_rows(
        self,
        scratch: &Scratch,
        mut row: impl AsMut<[Option<Value>]>,
        visit: &mut impl FnMut(&[Option<Value>]) -> bool,
    ) -> bool {
        for &line in self.visible {
            // SAFETY: the pin keeps the rows in place, and they have the picker's columns.
            unsafe {
                let item = pg_sys::PageGetItemId(self.contents, line);
                self.picker.pick(pg_sys::PageGetItem(self.contents, item).cast(), row.as_mut());
            }
            if !scratch.run(
                #[inline(always)]
                || visit(row.as_mut()),
            ) {
                return false;
            }
        }
        true
    }
}

/// The part of `run_plain` that is compiled once, and not for each reader.
///
/// # Safety
/// As for `run_plain`.
unsafe fn for_each_page(
    statement: *mut pg_sys::PlannedStmt,
    sql: *const c_char,
    visit: &mut dyn FnMut(Page) -> bool,
) -> bool {
    // SAFETY: the caller's promise. The nodes' states mirror the plan, which `is_plain` has
    // checked, and last until the executor ends. After an error the abort cleans up.
    unsafe {
        if !pg_sys::ActiveSnapshotSet() || !is_plain(statement) {
            return false;
        }
        let (snapshot, nowhere) = (pg_sys::GetActiveSnapshot(), pg_sys::None_Receiver);
        let query = pg_sys::CreateQueryDesc(
            statement,
            sql,
            snapshot,
            null_mut(),
            nowhere,
            null_mut(),
            null_mut(),
            0,
        );
        pg_sys::ExecutorStart(query, pg_sys::EXEC_FLAG_SKIP_TRIGGERS as i32);
        // An extension such as pg_stat_statements may have asked for the query's time and buffers.
        let (state, meter) = ((*query).estate, (*query).totaltime);
        if !meter.is_null() {
            pg_sys::InstrStartNode(meter);
        }
        for node in leaf_states((*query).planstate) {
            let table = (*node.cast::<pg_sys::ScanState>()).ss_currentRelation;
            let columns = picks((*node).plan).expect("the plan is plain");
            if !scan(table, (*state).es_snapshot, &columns, &mut (*state).es_processed, visit) {
                break;
            }
        }
        #[cfg(not(feature = "pg15"))]
        {
            (*state).es_total_processed = (*state).es_processed;
        }
        if !meter.is_null() {
            pg_sys::InstrStopNode(meter, (*state).es_processed as f64);
        }
        pg_sys::ExecutorFinish(query);
        pg_sys::ExecutorEnd(query);
        pg_sys::FreeQueryDesc(query);
        true
    }
}

/// Whether `run_plain` would run it.
///
/// # Safety
/// `statement` is a query's plan, and its tables are locked.
pub unsafe fn is_plain(statement: *mut pg_sys::PlannedStmt) -> bool {
    // SAFETY: each node is cast only to the type that its tag names, and a scan's number is that
    // of a table in the statement's range table.
    unsafe {
        let root = (*statement).planTree;
        let leaves = match (*root).type_ {
            NodeTag::T_Append => members((*root.cast::<pg_sys::Append>()).appendplans).collect(),
            _ => vec![root],
        };
        let is_heap = |leaf: *mut Plan| {
            let number = (*leaf.cast::<pg_sys::Scan>()).scanrelid;
            let entry = pg_sys::list_nth((*statement).rtable, number as i32 - 1);
            let table = pg_sys::relation_open(
                (*entry.cast::<pg_sys::RangeTblEntry>()).relid,
                pg_sys::NoLock as i32,
            );
            let is_heap = (*table).rd_tableam == pg_sys::GetHeapamTableAmRoutine();
            pg_sys::relation_close(table, pg_sys::NoLock as i32);
            is_heap
        };
        let width = members::<pg_sys::TargetEntry>((*root).targetlist).count();
        let has_row = |leaf| picks(leaf).is_some_and(|picks| picks.len() == width);
        (*statement).subplans.is_null()
            && leaves.into_iter().all(|leaf| has_row(leaf) && is_heap(leaf))
    }
}

/// `None` unless the node scans a whole table and hands on some of its columns as they are.
///
/// # Safety
/// `plan` is a plan node.
unsafe fn picks(plan: *mut Plan) -> Option<Picks> {
    // SAFETY: a target list holds entries, and each expression is cast to the type of its tag.
    unsafe {
        if (*plan).type_ != NodeTag::T_SeqScan || !(*plan).qual.is_null() {
            return None;
        }
        let pick = |entry: *mut pg_sys::TargetEntry| {
            let mut value = (*entry).expr.cast::<pg_sys::Node>();
            let type_ = Type(pg_sys::exprType(value)).base();
            while (*value).type_ == NodeTag::T_RelabelType {
                value = (*value.cast::<pg_sys::RelabelType>()).arg.cast();
            }
            let is_column = (*value).type_ == NodeTag::T_Var && !(*entry).resjunk;
            let number = is_column.then(|| (*value.cast::<pg_sys::Var>()).varattno)?;
            // Zero stands for the whole row, and less for a system column.
            Some((usize::try_from(number - 1).ok()?, type_))
        };
        members((*plan).targetlist).map(pick).collect()
    }
}

/// # Safety
/// `root` is a node's state.
unsafe fn leaf_states(root: *mut PlanState) -> Vec<*mut PlanState> {
    // SAFETY: the tag says that it is an Append's state, which has that many children.
    unsafe {
        if (*root).type_ != NodeTag::T_AppendState {
            return vec![root];
        }
        let append = &*root.cast::<pg_sys::AppendState>();
        (0..append.as_nplans as usize).map(|child| *append.appendplans.add(child)).collect()
    }
}

/// Adds the rows visited to `count`. Returns false if `visit` did.
///
/// # Safety
/// `table` is an open heap with these `columns`, and `snapshot` is a registered query snapshot.
unsafe fn scan(
    table: pg_sys::Relation,
    snapshot: pg_sys::Snapshot,
    columns: &Picks,
    count: &mut u64,
    visit: &mut dyn FnMut(Page) -> bool,
) -> bool {
    let as_the_executor = ScanOptions::SO_TYPE_SEQSCAN
        | ScanOptions::SO_ALLOW_STRAT
        | ScanOptions::SO_ALLOW_SYNC
        | ScanOptions::SO_ALLOW_PAGEMODE;
    let mut goes_on = true;
    // SAFETY: the caller's promise. In page mode the scan lists a page's visible rows when it
    // fetches the first, and its pin keeps them in place until it is asked for one past the last.
    unsafe {
        let mut picker = Picker::new((*table).rd_att, columns);
        let scan =
            pg_sys::heap_beginscan(table, snapshot, 0, null_mut(), null_mut(), as_the_executor);
        assert!((*scan).rs_flags & ScanOptions::SO_ALLOW_PAGEMODE != 0);
        while goes_on && !pg_sys::heap_getnext(scan, ScanDirection::ForwardScanDirection).is_null()
        {
            let cursor = &mut *scan.cast::<pg_sys::HeapScanDescData>();
            assert!(cursor.rs_cindex == 0, "the scan is at the start of a page");
            let contents = pg_sys::BufferGetPage(cursor.rs_cbuf);
            let visible = &cursor.rs_vistuples[..cursor.rs_ntuples as usize];
            goes_on = visit(Page { contents, visible, picker: &mut picker, width: columns.len() });
            *count += visible.len() as u64;
            count_as_read(table, visible.len() - 1);
            cursor.rs_cindex = cursor.rs_ntuples - 1;
        }
        pg_sys::heap_endscan(scan);
    }
    goes_on
}

/// Keeps `seq_tup_read` in `pg_stat_all_tables` right.
///
/// # Safety
/// `table` is open.
unsafe fn count_as_read(table: pg_sys::Relation, rows: usize) {
    // SAFETY: the entry is this backend's own, and absent if the table is not tracked.
    let Some(status) = (unsafe { (*table).pgstat_info.as_mut() }) else { return };
    #[cfg(feature = "pg15")]
    let count = &mut status.t_counts.t_tuples_returned;
    #[cfg(not(feature = "pg15"))]
    let count = &mut status.counts.tuples_returned;
    *count += rows as i64;
}
