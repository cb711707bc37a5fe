//! Numbers 64-bit keys from zero, in the order in which they are first seen.

use super::{Buf, Control, Result, Stop, Table, if_it_fits, mix};

const UNSEEN: u32 = u32::MAX;

pub struct Numbering {
    keys: Buf<u64>,
    /// A direct-address table for the keys from `least` on. Any other key is hashed.
    direct: Buf<u32>,
    least: u64,
    hashed: Table<u32>,
}

impl Numbering {
    pub fn new(control: &Control) -> Self {
        Self { keys: control.buf(), direct: control.buf(), least: 0, hashed: Table::new(control) }
    }

    /// An empty one that is quicker for the `ends` of `rows`, if those lie close together as
    /// serial ids do. It then takes up to four bytes for each row.
    pub fn for_ends<T>(
        control: &Control,
        rows: &[T],
        ends: impl Fn(&T) -> [u64; 2],
    ) -> Result<Self> {
        let (mut numbering, mut least, mut most) = (Self::new(control), u64::MAX, 0);
        for block in control.blocks(rows.len()) {
            for key in rows[block?].iter().flat_map(&ends) {
                (least, most) = (least.min(key), most.max(key));
            }
            if most - least >= rows.len() as u64 {
                return Ok(numbering);
            }
        }
        let span = most.checked_sub(least).map_or(0, |span| span as usize + 1);
        if let Some(direct) = if_it_fits(control.filled(span, UNSEEN))? {
            (numbering.direct, numbering.least) = (direct, least);
        }
        Ok(numbering)
    }

    #[inline(always)]
    fn direct_place(&self, key: u64) -> Option<usize> {
        let place = key.wrapping_sub(self.least);
        (place < self.direct.len() as u64).then_some(place as usize)
    }

    #[inline(always)]
    pub fn get(&self, key: u64) -> Option<u32> {
        match self.direct_place(key) {
            Some(place) => Some(self.direct[place]).filter(|&number| number != UNSEEN),
            None => self.hashed.find(mix(key), |&number| self.keys[number as usize] == key),
        }
    }

    #[inline(always)]
    pub fn number(&mut self, control: &Control, key: u64) -> Result<u32> {
        self.get(key).map_or_else(|| self.add(control, key), Ok)
    }

    fn add(&mut self, control: &Control, key: u64) -> Result<u32> {
        let number = u32::try_from(self.keys.len() + 1)
            .map_err(|_| Stop::AllocationFailed { bytes: usize::MAX })?
            - 1;
        self.keys.push(key)?;
        match self.direct_place(key) {
            Some(place) => self.direct[place] = number,
            None => self.hashed.insert(control, number, |&each| mix(self.keys[each as usize]))?,
        }
        Ok(number)
    }

    pub fn keys(&self) -> &[u64] {
        &self.keys
    }

    pub fn into_keys(self) -> Buf<u64> {
        self.keys
    }

    pub fn clear(&mut self) {
        self.keys.clear();
        self.direct.clear();
        self.hashed.clear();
    }
}
