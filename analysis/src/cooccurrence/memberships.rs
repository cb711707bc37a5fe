//! (group, member) rows, and their arrangement for finding pairs.

use hpp_engine::runtime::{Buf, Control, Numbering, Result, sort_by, sort_distinct};
use hpp_engine::{Key, KeyOrder};

/// Collects rows in any order, repeats included.
pub struct Memberships {
    groups: Numbering,
    members: Numbering,
    rows: Buf<(u32, u32)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Group {
    pub key: Key,
    pub members: u32,
}

/// The distinct rows, with the members numbered in the order of their ids.
pub struct Roster {
    /// Each member's key.
    pub(super) members: Buf<Key>,
    pub(super) groups: Buf<Group>,
    /// Sorted (group, member) rows.
    pub(super) rows: Buf<(u32, u32)>,
    /// Rules in `rows`, member by member, and for one member from its largest group down.
    places: Buf<usize>,
    /// Where each member's places begin, and where the last one's end.
    first_place: Buf<usize>,
}

impl Group {
    pub fn pairs(self) -> usize {
        let members = self.members as usize;
        members.saturating_mul(members.saturating_sub(1)) / 2
    }
}

impl Memberships {
    pub fn new(control: &Control) -> Self {
        let (groups, members) = (Numbering::new(control), Numbering::new(control));
        Self { groups, members, rows: control.buf() }
    }

    pub fn add(&mut self, control: &Control, group: Key, member: Key) -> Result<()> {
        control.tick(16)?;
        let row = (self.groups.number(control, group)?, self.members.number(control, member)?);
        self.rows.push(row)
    }

    pub fn into_roster(self, control: &Control, member_order: KeyOrder) -> Result<Roster> {
        let (arrived, mut rows) = (self.members.into_keys(), self.rows);
        let mut order = control.tabulate(arrived.len(), |member| member)?;
        sort_by(control, &mut order, &|&a, &b| member_order(arrived[a], arrived[b]))?;
        let members = control.tabulate(order.len(), |member| arrived[order[member]])?;
        let mut renumbered = control.filled(order.len(), 0)?;
        for block in control.blocks(order.len()) {
            block?.for_each(|member| renumbered[order[member]] = member as u32);
        }
        for block in control.blocks(rows.len()) {
            rows[block?].iter_mut().for_each(|row| row.1 = renumbered[row.1 as usize]);
        }
        sort_distinct(control, &mut rows)?;

        let keys = self.groups.into_keys();
        let mut groups = control.tabulate(keys.len(), |at| Group { key: keys[at], members: 0 })?;
        let mut first_place = control.filled(members.len() + 1, 0)?;
        for &(group, member) in rows.iter() {
            control.tick(2)?;
            groups[group as usize].members += 1;
            first_place[member as usize] += 1;
        }
        for block in control.blocks(members.len()) {
            block?.for_each(|member| first_place[member + 1] += first_place[member]);
        }
        let mut places = control.filled(rows.len(), 0)?;
        for (place, &(_, member)) in rows.iter().enumerate() {
            control.tick(4)?;
            first_place[member as usize] -= 1;
            places[first_place[member as usize]] = place;
        }
        // Credits are added in this order, so that their sum does not depend on the rows' order.
        let size_at = |&place: &usize| groups[rows[place].0 as usize].members;
        for &[from, to] in first_place.array_windows() {
            sort_by(control, &mut places[from..to], &|a, b| size_at(b).cmp(&size_at(a)))?;
        }
        Ok(Roster { members, groups, rows, places, first_place })
    }
}

impl Roster {
    /// Each member's key.
    pub fn members(&self) -> &[Key] {
        &self.members
    }

    /// Of several as large, the one with the smallest id.
    pub fn largest_group(&self, control: &Control, group_order: KeyOrder) -> Result<Option<Group>> {
        let mut largest = None;
        for block in control.blocks(self.groups.len()) {
            largest =
                self.groups[block?].iter().copied().chain(largest).min_by(|a, b| {
                    b.members.cmp(&a.members).then_with(|| group_order(a.key, b.key))
                });
        }
        Ok(largest)
    }

    /// Where in `rows` a member is: once for each of its groups.
    pub(super) fn places_of(&self, member: u32) -> &[usize] {
        &self.places[self.first_place[member as usize]..self.first_place[member as usize + 1]]
    }
}
