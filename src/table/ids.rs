//! Gives node ids of any type the engine's 64-bit keys, and turns keys back into ids.
//!
//! An integer or a short string is its own key. Any other id's key is its hash, moved on if another
//! id has it, so keys do not depend on the order of the rows. An id whose type has no hash takes
//! that of the first of its spellings to be met.

use super::conversion::to_id;
use super::short_ids::{self, HASHED, Image};
use super::sorted_list::SortedList;
use crate::pg::catalog::{self, Column};
use crate::pg::context::Scratch;
use crate::pg::report::{Code, Report};
use crate::pg::text::Text;
use crate::pg::types::{Comparison, Storage, Type, Value};
use crate::text;
use hpp_engine::runtime::{Table, mix};
use hpp_engine::{Buf, Control, Key, Result};
use pgrx::pg_sys::Oid;
use std::cmp::Ordering;
use xxhash_rust::xxh3::xxh3_64;

/// Flipping it makes the keys' order that of the integers.
const SIGN_BIT: u64 = 1 << 63;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Integer,
    /// Equal, and ordered, as their bytes are.
    Bytes,
    /// Left to the type's own functions.
    Typed,
}

/// One way of writing an id. Its bytes end where the next one's begin.
#[derive(Clone, Copy)]
struct Spelling {
    key: Key,
    end: usize,
}

pub struct NodeIds {
    kind: Kind,
    storage: Storage,
    comparison: Comparison,
    bytes: Buf<u8>,
    spellings: Buf<Spelling>,
    /// For each key the spelling that is printed: the least by bytes of those read.
    by_key: Table<u32>,
    /// The spellings met in the table, for typed ids only.
    by_image: Table<u32>,
    /// A spelling of each id, if the type has no hash.
    unhashable: SortedList,
    /// Whether some key might have been another, had the ids come in another order.
    has_chance_keys: bool,
    /// Absent between calls, as it lives in a call's memory.
    scratch: Option<Scratch>,
}

impl NodeIds {
    /// For ids that come from any of `columns`, each read as `type_()` or as any integer.
    pub fn new(control: &Control, columns: &[&Column]) -> Self {
        let type_ = common_type(columns);
        let collations = || {
            columns
                .iter()
                .map(|column| column.collation)
                .filter(|&collation| collation != Oid::INVALID)
        };
        let loose = collations().find(|&collation| !catalog::is_deterministic(collation));
        let storage = type_.storage();
        let collation =
            loose.or(collations().next()).unwrap_or(pgrx::pg_sys::DEFAULT_COLLATION_OID);
        let Some(comparison) = Comparison::of(type_, collation).filter(|_| storage.has_images())
        else {
            let message = text![
                "column \"",
                columns[0].name,
                "\" is of type ",
                type_.name(),
                ", which has no equality"
            ];
            Report::new(Code::ERRCODE_DATATYPE_MISMATCH, message)
                .hint("Cast the node ids, for example to text, in a view or a query.")
                .raise()
        };
        let kind = match type_ {
            Type::INT8 => Kind::Integer,
            Type::TEXT | Type::VARCHAR | Type::BYTEA | Type::UUID if loose.is_none() => Kind::Bytes,
            _ => Kind::Typed,
        };
        Self::empty(control, kind, storage, comparison)
    }

    fn empty(control: &Control, kind: Kind, storage: Storage, comparison: Comparison) -> Self {
        Self {
            kind,
            storage,
            comparison,
            bytes: control.buf(),
            spellings: control.buf(),
            by_key: Table::new(control),
            by_image: Table::new(control),
            unhashable: SortedList::default(),
            has_chance_keys: false,
            scratch: Some(Scratch::new()),
        }
    }

    /// For other ids of the same columns. It must not outlive the current memory context.
    pub fn another(&self, control: &Control) -> Self {
        Self::empty(control, self.kind, self.storage, self.comparison)
    }

    /// Whether equal ids can be given one key without keeping them all.
    pub fn have_hashes(&self) -> bool {
        self.kind != Kind::Typed || self.comparison.has_hash()
    }

    pub fn are_integers(&self) -> bool {
        self.kind == Kind::Integer
    }

    /// The id's bytes, unless its key tells them.
    #[inline]
    pub fn stored_image(&self, key: Key) -> Option<&[u8]> {
        (self.kind != Kind::Integer && key & HASHED != 0)
            .then(|| self.image(self.spelling_of(key).expect("every key was given out here")))
    }

    /// The key that the id would have if there were no other, and its `stored_image`.
    #[inline]
    pub fn apart(&self, key: Key) -> (Key, Option<&[u8]>) {
        let image = self.stored_image(key);
        let hash = image.and_then(|image| match self.kind {
            Kind::Typed => self.in_scratch(|| self.comparison.hash(self.storage.value_of(image))),
            _ => Some(xxh3_64(image)),
        });
        (hash.map_or(key, |hash| hash | HASHED), image)
    }

    /// The key of an id of the table, from what `apart` gave for it.
    pub fn restore(&mut self, control: &Control, key: Key, image: &[u8]) -> Result<Key> {
        self.intern_image(control, key, image, true)
    }

    /// The key here of an id that `other` knows. `in_table` is false for an argument.
    pub fn adopt(
        &mut self,
        control: &Control,
        other: &Self,
        key: Key,
        in_table: bool,
    ) -> Result<Key> {
        self.intern_image(control, key, other.stored_image(key).unwrap_or_default(), in_table)
    }

    fn intern_image(
        &mut self,
        control: &Control,
        key: Key,
        image: &[u8],
        in_table: bool,
    ) -> Result<Key> {
        match self.kind {
            Kind::Bytes if key & HASHED != 0 => self.intern_bytes(control, image),
            Kind::Typed => {
                let scratch = self.scratch.take().expect("a call is under way");
                let key = scratch.run(|| {
                    self.intern_typed(control, self.storage.value_of(image), image, in_table)
                });
                self.scratch = Some(scratch);
                key
            }
            _ => Ok(key),
        }
    }

    /// Forgets all ids but the first `count` to be met, which were arguments and keep their keys.
    pub fn forget_after(&mut self, control: &Control, count: usize) -> Result<()> {
        (self.by_key, self.by_image) = (Table::new(control), Table::new(control));
        // Only the ids of rows are spilled without a hash, and none of those is kept.
        self.unhashable = SortedList::default();
        self.spellings.truncate(count);
        self.bytes.truncate(self.spellings.last().map_or(0, |last| last.end));
        self.spellings.shrink_to_fit();
        self.bytes.shrink_to_fit();
        let (bytes, spellings) = (self.bytes.take(), self.spellings.take());
        for (number, &Spelling { key, .. }) in (0..).zip(spellings.iter()) {
            let is_first = self.spelling_of(key).is_none();
            self.add(control, key, image_in(&bytes, &spellings, number), is_first, false)?;
        }
        Ok(())
    }

    /// For `forget_after`.
    pub fn count(&self) -> usize {
        self.spellings.len()
    }

    /// Ends a call. Returns whether a later one would have given out the same keys.
    pub fn suspend(&mut self) -> bool {
        self.scratch = None;
        !self.has_chance_keys
    }

    pub fn resume(&mut self) {
        self.scratch = Some(Scratch::new());
    }

    fn in_scratch<T>(&self, work: impl FnOnce() -> T) -> T {
        self.scratch.as_ref().expect("a call is under way").run(work)
    }

    pub fn type_(&self) -> Type {
        self.storage.type_
    }

    /// Whether ids that have one key may print differently.
    pub fn has_spellings(&self) -> bool {
        self.kind == Kind::Typed
    }

    /// `None` if the caller may not name it.
    pub fn equality_operator(&self) -> Option<Text> {
        catalog::qualified_operator(self.comparison.operator())
    }

    /// The key of an id from the table.
    #[inline(always)]
    pub fn key(&mut self, control: &Control, id: Value) -> Result<Key> {
        match id.as_integer() {
            Some(integer) => Ok(integer as u64 ^ SIGN_BIT),
            None => self.intern(control, id, true),
        }
    }

    /// The key of a value of any type, read as an id. `argument` names it in errors.
    pub fn key_of_argument(
        &mut self,
        control: &Control,
        value: Value,
        argument: &str,
    ) -> Result<Key> {
        let id = to_id(value, self.type_(), argument);
        if self.kind == Kind::Integer {
            self.key(control, id)
        } else {
            self.intern(control, id, false)
        }
    }

    /// Like `key_of_argument`, but keeps nothing: an id not seen so far may give `None`.
    pub fn find(&self, value: Value, argument: &str) -> Option<Key> {
        let id = to_id(value, self.type_(), argument);
        let known = |(key, spelling): (Key, Option<u32>)| spelling.map(|_| key);
        match self.kind {
            Kind::Integer => id.as_integer().map(|integer| integer as u64 ^ SIGN_BIT),
            Kind::Bytes => self.storage.with_image(id, |image| {
                short_ids::pack(image).or_else(|| known(self.probe_bytes(image)))
            }),
            Kind::Typed => known(self.probe_typed(id)),
        }
    }

    #[inline(always)]
    fn intern(&mut self, control: &Control, id: Value, in_table: bool) -> Result<Key> {
        let storage = self.storage;
        storage.with_image(
            id,
            #[inline(always)]
            |image| match self.kind {
                Kind::Bytes => {
                    short_ids::pack(image).map_or_else(|| self.intern_bytes(control, image), Ok)
                }
                _ => self.intern_typed(control, id, image, in_table),
            },
        )
    }

    fn intern_bytes(&mut self, control: &Control, image: &[u8]) -> Result<Key> {
        control.tick(4 + image.len() / 16)?;
        match self.probe_bytes(image) {
            (key, Some(_)) => Ok(key),
            (key, None) => self.add(control, key, image, true, false),
        }
    }

    fn intern_typed(
        &mut self,
        control: &Control,
        id: Value,
        image: &[u8],
        in_table: bool,
    ) -> Result<Key> {
        control.tick(4 + image.len() / 16)?;
        if let Some(spelling) =
            self.by_image.find(xxh3_64(image), |&spelling| self.image(spelling) == image)
        {
            return Ok(self.spellings[spelling as usize].key);
        }
        let (key, printed) = self.probe_typed(id);
        let replaces = printed.is_none_or(|old| {
            let from_argument =
                self.by_image.find(xxh3_64(self.image(old)), |&other| other == old).is_none();
            in_table && (from_argument || image < self.image(old))
        });
        self.has_chance_keys |= match self.comparison.has_hash() {
            true => printed.is_none() && self.spelling_of(key.wrapping_sub(1) | HASHED).is_some(),
            false => printed.is_some_and(|old| self.image(old) != image),
        };
        self.add(control, key, image, replaces, in_table)?;
        if printed.is_none() && !self.comparison.has_hash() {
            self.list_unhashable(control, id)?;
        }
        Ok(key)
    }

    /// The key that an id with this hash has or would get, and its spelling if it has one.
    #[inline]
    fn probe(&self, hash: u64, is_it: impl Fn(u32) -> bool) -> (Key, Option<u32>) {
        let mut key = hash | HASHED;
        loop {
            match self.spelling_of(key) {
                Some(spelling) if !is_it(spelling) => key = key.wrapping_add(1) | HASHED,
                spelling => return (key, spelling),
            }
        }
    }

    #[inline]
    fn probe_bytes(&self, image: &[u8]) -> (Key, Option<u32>) {
        self.probe(xxh3_64(image), |spelling| self.image(spelling) == image)
    }

    fn probe_typed(&self, id: Value) -> (Key, Option<u32>) {
        match self.comparison.hash(id) {
            Some(hash) => {
                self.probe(hash, |spelling| self.comparison.equal(id, self.spelled(spelling)))
            }
            None => match self.unhashable.find(|spelling| self.place(spelling, id)) {
                Some(first) => {
                    let key = self.spellings[first as usize].key;
                    (key, self.spelling_of(key))
                }
                None => self.probe(xxh3_64(&id.print()), |_| false),
            },
        }
    }

    fn spelled(&self, spelling: u32) -> Value {
        self.storage.value_of(self.image(spelling))
    }

    fn place(&self, spelling: u32, id: Value) -> Ordering {
        self.comparison
            .own_order(self.spelled(spelling), id)
            .expect("what has no hash has an order")
    }

    /// Lists the newest spelling, which is the first of `id`.
    fn list_unhashable(&mut self, control: &Control, id: Value) -> Result<()> {
        let mut list = std::mem::take(&mut self.unhashable);
        let outcome =
            list.insert(control, self.spellings.len() as u32 - 1, |other| self.place(other, id));
        self.unhashable = list;
        outcome
    }

    fn add(
        &mut self,
        control: &Control,
        key: Key,
        image: &[u8],
        is_printed: bool,
        is_cached: bool,
    ) -> Result<Key> {
        let spelling = u32::try_from(self.spellings.len())
            .map_err(|_| hpp_engine::Stop::AllocationFailed { bytes: self.bytes.len() })?;
        self.spellings.reserve(1)?;
        self.bytes.extend_from_slice(image)?;
        self.spellings.push(Spelling { key, end: self.bytes.len() })?;
        let (bytes, spellings) = (&self.bytes, &self.spellings);
        if is_printed {
            // The old spelling must not be lost if the deadline comes now.
            self.by_key.reserve(control, |&other| mix(spellings[other as usize].key))?;
            self.by_key.remove(mix(key), |&other| spellings[other as usize].key == key);
            self.by_key.insert(control, spelling, |&other| mix(spellings[other as usize].key))?;
        }
        if is_cached {
            self.by_image
                .insert(control, spelling, |&other| xxh3_64(image_in(bytes, spellings, other)))?;
        }
        Ok(key)
    }

    #[inline]
    fn spelling_of(&self, key: Key) -> Option<u32> {
        self.by_key.find(mix(key), |&spelling| self.spellings[spelling as usize].key == key)
    }

    #[inline]
    fn image(&self, spelling: u32) -> &[u8] {
        image_in(&self.bytes, &self.spellings, spelling)
    }

    fn image_of(&self, key: Key) -> Image<'_> {
        self.stored_image(key).map_or(Image::Packed(key.to_le_bytes()), Image::Stored)
    }

    /// The id, in the current memory context.
    fn value(&self, key: Key) -> Value {
        match self.kind {
            Kind::Integer => Value::bigint((key ^ SIGN_BIT) as i64),
            _ => self.storage.value_of(&self.image_of(key)),
        }
    }

    /// An array of the ids, in the current memory context. The type must have an array type.
    pub fn array(&self, keys: &[Key]) -> Value {
        self.storage.array_of(keys.iter().map(|&key| self.value(key)))
    }

    /// The id as its type prints it.
    pub fn print(&self, key: Key) -> Text {
        self.with_printed(key, |printed| text![printed])
    }

    pub fn with_printed<T>(&self, key: Key, read: impl FnOnce(&[u8]) -> T) -> T {
        match self.type_() {
            Type::INT8 => read(itoa::Buffer::new().format((key ^ SIGN_BIT) as i64).as_bytes()),
            Type::TEXT | Type::VARCHAR => read(&self.image_of(key)),
            _ => read(&self.in_scratch(|| self.value(key).print())),
        }
    }

    /// The id type's own order, and that of the bytes for text or where it has none.
    pub fn order(&self, a: Key, b: Key) -> Ordering {
        let by_bytes = || self.image_of(a).cmp(&self.image_of(b));
        match self.kind {
            Kind::Integer => a.cmp(&b),
            Kind::Bytes => by_bytes(),
            Kind::Typed => self
                .in_scratch(|| self.comparison.order(self.value(a), self.value(b)))
                .unwrap_or(Ordering::Equal)
                .then_with(by_bytes),
        }
    }
}

#[inline]
fn image_in<'a>(bytes: &'a [u8], spellings: &[Spelling], spelling: u32) -> &'a [u8] {
    let start = spelling.checked_sub(1).map_or(0, |before| spellings[before as usize].end);
    &bytes[start..spellings[spelling as usize].end]
}

/// The columns' type under any domains, with `bigint` for all integers.
fn common_type(columns: &[&Column]) -> Type {
    let first = columns[0];
    let common = columns.iter().fold(first.type_.base(), |common, column| {
        common.common_with(column.type_.base()).unwrap_or_else(|| {
            let describe =
                |column: &Column| text!["\"", column.name, "\" (", column.type_.name(), ")"];
            Report::new(
                Code::ERRCODE_DATATYPE_MISMATCH,
                text![
                    "the types of columns ",
                    describe(first),
                    " and ",
                    describe(column),
                    " cannot be matched"
                ],
            )
            .hint("Cast both to one type, for example text, in a view or a query.")
            .raise()
        })
    });
    if common.is_integer() { Type::INT8 } else { common }
}
