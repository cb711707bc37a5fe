//! What the planner expects of a statement.
//!
//! pgrx offers only EXPLAIN, which would plan the statement again and takes a transaction id.

use super::list::members;
use super::spi::Statement;
use super::text::{Text, from_c};
use pgrx::pg_sys::{self, NodeTag, Plan};

/// The planner prices each index page as a read from disk, and most are in memory.
const INDEX_DISCOUNT: f64 = 0.25;

#[derive(Debug, Clone, Copy, Default)]
pub struct Estimate {
    pub rows: f64,
    pub total_cost: f64,
    /// The cost on this server, leaving out rows that come in order from an index under a LIMIT.
    pub fixed_cost: f64,
    /// Whether another server does part of the work.
    pub is_remote: bool,
    /// Whether some rows come from neither an index nor another server.
    pub has_full_scan: bool,
}

impl Statement {
    pub fn estimate(&self) -> Estimate {
        // SAFETY: a query's planned statement has a tree of plan nodes.
        self.with_plan(|statement| unsafe {
            let plan = (*statement).planTree;
            let (rows, total_cost) = ((*plan).plan_rows, (*plan).total_cost);
            let mut estimate = Estimate { rows, total_cost, ..Estimate::default() };
            add_costs(plan, &mut estimate);
            estimate
        })
    }

    /// The names of the indexes in its plan.
    pub fn indexes(&self) -> Vec<Text> {
        // SAFETY: a plan's children are plans, and each is cast only to the type that its tag names.
        self.with_plan(|statement| unsafe {
            let (mut pending, mut names) = (vec![(*statement).planTree], Vec::new());
            while let Some(node) = pending.pop() {
                let Some(plan) = node.as_ref() else { continue };
                let mut add = |index| names.push(from_c(pg_sys::get_rel_name(index)));
                pending.extend([plan.lefttree, plan.righttree]);
                match plan.type_ {
                    NodeTag::T_IndexScan => add((*node.cast::<pg_sys::IndexScan>()).indexid),
                    NodeTag::T_IndexOnlyScan => {
                        add((*node.cast::<pg_sys::IndexOnlyScan>()).indexid)
                    }
                    NodeTag::T_BitmapIndexScan => {
                        add((*node.cast::<pg_sys::BitmapIndexScan>()).indexid)
                    }
                    NodeTag::T_Append => {
                        pending.extend(members((*node.cast::<pg_sys::Append>()).appendplans))
                    }
                    NodeTag::T_MergeAppend => {
                        pending.extend(members((*node.cast::<pg_sys::MergeAppend>()).mergeplans))
                    }
                    NodeTag::T_BitmapAnd => {
                        pending.extend(members((*node.cast::<pg_sys::BitmapAnd>()).bitmapplans))
                    }
                    NodeTag::T_BitmapOr => {
                        pending.extend(members((*node.cast::<pg_sys::BitmapOr>()).bitmapplans))
                    }
                    NodeTag::T_SubqueryScan => {
                        pending.push((*node.cast::<pg_sys::SubqueryScan>()).subplan)
                    }
                    _ => {}
                }
            }
            names
        })
    }
}

/// # Safety
/// `root` is a plan node.
unsafe fn add_costs(root: *mut Plan, estimate: &mut Estimate) {
    let mut pending = vec![(root, false)];
    while let Some((node, limited)) = pending.pop() {
        // SAFETY: a plan's children are plans, and each is cast only to the type that its tag
        // names.
        unsafe {
            let Some(plan) = node.as_ref() else { continue };
            let mut descend =
                |list| pending.extend(members::<Plan>(list).map(|child| (child, limited)));
            match plan.type_ {
                NodeTag::T_Append => descend((*node.cast::<pg_sys::Append>()).appendplans),
                NodeTag::T_MergeAppend => descend((*node.cast::<pg_sys::MergeAppend>()).mergeplans),
                NodeTag::T_SubqueryScan => {
                    pending.push(((*node.cast::<pg_sys::SubqueryScan>()).subplan, limited))
                }
                NodeTag::T_Result | NodeTag::T_Gather | NodeTag::T_GatherMerge => {
                    pending.push((plan.lefttree, limited))
                }
                NodeTag::T_Limit => pending.push((plan.lefttree, true)),
                NodeTag::T_ForeignScan => {
                    estimate.is_remote = true;
                    // Conditions that stay here mean that every row is fetched.
                    estimate.fixed_cost += if plan.qual.is_null() { 0.0 } else { plan.total_cost };
                }
                NodeTag::T_IndexScan
                | NodeTag::T_IndexOnlyScan
                | NodeTag::T_BitmapHeapScan
                | NodeTag::T_NestLoop => {
                    estimate.fixed_cost +=
                        INDEX_DISCOUNT * if limited { plan.startup_cost } else { plan.total_cost };
                }
                _ => {
                    estimate.fixed_cost += plan.total_cost;
                    estimate.has_full_scan |= !sorts_index_rows(plan);
                }
            }
        }
    }
}

/// # Safety
/// `plan` is a plan node.
unsafe fn sorts_index_rows(plan: &Plan) -> bool {
    let index_scans = [NodeTag::T_IndexScan, NodeTag::T_IndexOnlyScan, NodeTag::T_BitmapHeapScan];
    // SAFETY: a sort has a child.
    plan.type_ == NodeTag::T_Sort && index_scans.contains(&unsafe { (*plan.lefttree).type_ })
}
