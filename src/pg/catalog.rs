//! Names from the catalogs, written so that no search_path can change what they mean.

use super::text::{Text, from_c, quote_identifier};
use super::types::Type;
use crate::text;
use pgrx::pg_sys::{self, Oid};

#[derive(Clone)]
pub struct Column {
    pub name: Text,
    pub type_: Type,
    pub collation: Oid,
}

/// # Safety
/// `descriptor` is a valid tuple descriptor.
pub(super) unsafe fn columns_of(descriptor: pg_sys::TupleDesc) -> Vec<Column> {
    // SAFETY: the caller's promise; this form of the wrapper does not release the descriptor.
    let descriptor = unsafe { pgrx::PgTupleDesc::from_pg_unchecked(descriptor) };
    let column = |attribute: &pg_sys::FormData_pg_attribute| Column {
        // SAFETY: a name is always terminated.
        name: unsafe { from_c(attribute.attname.data.as_ptr()) },
        type_: Type(attribute.atttypid),
        collation: attribute.attcollation,
    };
    descriptor.iter().filter(|attribute| !attribute.attisdropped).map(column).collect()
}

pub struct Relation {
    pub name: Text,
    pub qualified_name: Text,
    /// False for indexes, sequences and composite types.
    pub holds_rows: bool,
    pub columns: Vec<Column>,
}

impl Relation {
    /// Locks the relation as a query would, so that its name stays its own.
    pub fn lock(oid: Oid) -> Option<Self> {
        let kinds = [
            pg_sys::RELKIND_RELATION,
            pg_sys::RELKIND_PARTITIONED_TABLE,
            pg_sys::RELKIND_VIEW,
            pg_sys::RELKIND_MATVIEW,
            pg_sys::RELKIND_FOREIGN_TABLE,
        ];
        // SAFETY: the relation is read only while it is open; an error would release it.
        unsafe {
            let open = pg_sys::try_relation_open(oid, pg_sys::AccessShareLock as i32);
            let class = &*open.as_ref()?.rd_rel;
            let name = from_c(class.relname.data.as_ptr());
            let relation = Self {
                qualified_name: text![
                    schema_name(class.relnamespace),
                    ".",
                    quote_identifier(&name)
                ],
                name,
                holds_rows: kinds.contains(&(class.relkind as u8)),
                columns: columns_of((*open).rd_att),
            };
            pg_sys::relation_close(open, pg_sys::NoLock as i32);
            Some(relation)
        }
    }
}

fn schema_name(schema: Oid) -> Text {
    // SAFETY: gives a terminated string or null.
    quote_identifier(&unsafe { from_c(pg_sys::get_namespace_name(schema)) })
}

/// Reads the catalog row of `oid` through `cache`.
///
/// # Safety
/// `Form` is the fixed part of that catalog's rows.
unsafe fn with_row<Form, T>(
    cache: pg_sys::SysCacheIdentifier::Type,
    oid: Oid,
    read: impl FnOnce(&Form) -> T,
) -> T {
    // SAFETY: the row is pinned until it is released, and the caller vouches for its form.
    unsafe {
        let row = pg_sys::SearchSysCache1(cache as _, oid.into());
        assert!(!row.is_null(), "cache lookup failed for object {oid:?}");
        let result = read(&*pg_sys::heap_tuple_get_struct::<Form>(row));
        pg_sys::ReleaseSysCache(row);
        result
    }
}

pub fn qualified_type(type_: Type) -> Text {
    // SAFETY: the form matches the cache, and a name is always terminated.
    unsafe {
        with_row(pg_sys::SysCacheIdentifier::TYPEOID, type_.0, |row: &pg_sys::FormData_pg_type| {
            text![
                schema_name(row.typnamespace),
                ".",
                quote_identifier(&from_c(row.typname.data.as_ptr()))
            ]
        })
    }
}

pub fn qualified_operator(operator: Oid) -> Text {
    // SAFETY: the form matches the cache, and a name is always terminated.
    unsafe {
        with_row(
            pg_sys::SysCacheIdentifier::OPEROID,
            operator,
            |row: &pg_sys::FormData_pg_operator| {
                text![
                    "OPERATOR(",
                    schema_name(row.oprnamespace),
                    ".",
                    from_c(row.oprname.data.as_ptr()),
                    ")"
                ]
            },
        )
    }
}

/// Whether strings that are equal under `collation` have equal bytes.
pub fn is_deterministic(collation: Oid) -> bool {
    // SAFETY: raises an error for an unknown collation.
    collation == Oid::INVALID || unsafe { pg_sys::get_collation_isdeterministic(collation) }
}
