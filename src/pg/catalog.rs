//! Names from the catalogs, written so that no search_path can change what they mean.
//!
//! pgrx gives a relation's names only as UTF-8, and has no wrappers for types and operators.

use super::text::{Text, from_c, quote_identifier};
use super::types::{Type, Value};
use crate::text;
use pgrx::pg_sys::{self, Oid};
use pgrx::{PgRelation, direct_function_call};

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
    /// False for a view too, and for a table on another server.
    pub is_table: bool,
    pub columns: Vec<Column>,
    /// Its place among the columns, if it is one column.
    pub primary_key: Option<usize>,
}

impl Relation {
    /// Locks the relation as a query would, so that its name stays its own.
    pub fn lock(oid: Oid) -> Option<Self> {
        // SAFETY: this gives null or an open relation, which the wrapper closes without unlocking.
        let open = unsafe {
            let open = pg_sys::try_relation_open(oid, pg_sys::AccessShareLock as i32);
            (!open.is_null()).then(|| PgRelation::from_pg_owned(open))?
        };
        // SAFETY: an open relation has a descriptor and a catalog row, whose name is terminated.
        let (name, columns) =
            unsafe { (from_c((*open.rd_rel).relname.data.as_ptr()), columns_of(open.rd_att)) };
        Some(Self {
            qualified_name: text![schema_name(open.namespace_oid()), ".", quote_identifier(&name)],
            name,
            is_table: open.is_table() || open.is_partitioned_table() || open.is_matview(),
            holds_rows: open.is_table()
                || open.is_partitioned_table()
                || open.is_view()
                || open.is_matview()
                || open.is_foreign_table(),
            primary_key: primary_key(&open)
                .and_then(|key| columns.iter().position(|column| column.name == key)),
            columns,
        })
    }
}

fn primary_key(relation: &PgRelation) -> Option<Text> {
    // SAFETY: the relation is open, and so its indexes exist. An index's row has its columns'
    // numbers, which in a primary key are those of columns.
    unsafe {
        let indexes = pgrx::PgList::<()>::from_pg(pg_sys::RelationGetIndexList(relation.as_ptr()));
        let number = indexes.iter_oid().find_map(|index| {
            with_row(
                pg_sys::SysCacheIdentifier::INDEXRELID,
                index,
                |row: &pg_sys::FormData_pg_index| {
                    let first = (&raw const row.indkey.values).cast::<i16>();
                    (row.indisprimary && row.indnkeyatts == 1).then(|| *first)
                },
            )
        })?;
        Some(from_c(pg_sys::get_attname(relation.oid(), number, false)))
    }
}

/// Whether the caller has the right to read this column of the relation.
pub fn may_select(relation: Oid, column: &[u8]) -> bool {
    let [column, right] = [column, b"SELECT"].map(|text| Some(Value::text(text).datum));
    let arguments = [Some(relation.into()), column, right];
    // SAFETY: the function takes an oid and two texts, and gives a boolean or NULL.
    unsafe { direct_function_call(pg_sys::has_column_privilege_id_name, &arguments) == Some(true) }
}

/// `None` if the caller may not name objects in it.
fn usable_schema(schema: Oid) -> Option<Text> {
    let arguments = [Some(schema.into()), Some(Value::text(b"USAGE").datum)];
    // SAFETY: the function takes an oid and a text, and gives a boolean.
    let is_usable = unsafe { direct_function_call(pg_sys::has_schema_privilege_id, &arguments) };
    (is_usable == Some(true)).then(|| schema_name(schema))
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

/// `None` if the caller may not use its schema, which reading its values does not take.
pub fn qualified_type(type_: Type) -> Option<Text> {
    // SAFETY: the form matches the cache, and a name is always terminated.
    let (schema, name) = unsafe {
        with_row(pg_sys::SysCacheIdentifier::TYPEOID, type_.0, |row: &pg_sys::FormData_pg_type| {
            (row.typnamespace, from_c(row.typname.data.as_ptr()))
        })
    };
    Some(text![usable_schema(schema)?, ".", quote_identifier(&name)])
}

/// `None` if the caller may not use its schema.
pub fn qualified_operator(operator: Oid) -> Option<Text> {
    // SAFETY: the form matches the cache, and a name is always terminated.
    let (schema, name) = unsafe {
        with_row(
            pg_sys::SysCacheIdentifier::OPEROID,
            operator,
            |row: &pg_sys::FormData_pg_operator| {
                (row.oprnamespace, from_c(row.oprname.data.as_ptr()))
            },
        )
    };
    Some(text!["OPERATOR(", usable_schema(schema)?, ".", name, ")"])
}

/// Whether strings that are equal under `collation` have equal bytes.
pub fn is_deterministic(collation: Oid) -> bool {
    // SAFETY: raises an error for an unknown collation.
    collation == Oid::INVALID || unsafe { pg_sys::get_collation_isdeterministic(collation) }
}
