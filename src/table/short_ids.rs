//! An id of a few bytes is packed into its key, so that it needs no lookup and no memory.

use hpp_engine::Key;
use std::ops::Deref;

/// The last byte of a packed key is the id's length. This bit marks every other key.
pub const HASHED: Key = 1 << 63;
const MOST_BYTES: usize = size_of::<Key>() - 1;

#[inline]
pub fn pack(id: &[u8]) -> Option<Key> {
    let len = id.len();
    let byte = |at: usize| u64::from(id[at]) << (8 * at);
    let four = |bytes: &[u8; 4]| u64::from(u32::from_le_bytes(*bytes));
    // Overlapping reads are quicker than a copy of unknown length.
    let bytes = match id.first_chunk().zip(id.last_chunk()) {
        _ if len > MOST_BYTES => return None,
        Some((first, last)) => four(first) | four(last) << (8 * (len - 4)),
        None if len > 0 => byte(0) | byte(len / 2) | byte(len - 1),
        None => 0,
    };
    Some(bytes | (len as u64) << (8 * MOST_BYTES))
}

/// An id's bytes.
pub enum Image<'a> {
    Packed([u8; size_of::<Key>()]),
    Stored(&'a [u8]),
}

impl Deref for Image<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Packed(bytes) => &bytes[..usize::from(bytes[MOST_BYTES])],
            Self::Stored(bytes) => bytes,
        }
    }
}
