//! The arguments of a search for routes that only its table gives a meaning.

use crate::arguments::Arguments;
use crate::table::{Census, Gaps, RouteSource, node_set};
use hpp_engine::runtime::sort_by;
use hpp_engine::{Buf, Control, Key, Request, Result};

pub struct Question {
    gaps: Option<Gaps>,
    /// The first nodes, and the last.
    sets: [Option<Buf<Key>>; 2],
}

impl Question {
    pub fn new(control: &Control, source: &RouteSource, arguments: &Arguments) -> Result<Self> {
        let gaps = source.details.times.as_ref().map(|times| Gaps::read(arguments.gaps, times));
        let [starts, ends] = [0, 1].map(|end| {
            let name = arguments.columns.function.end_arguments()[end];
            let read =
                |nodes| node_set(control, &mut source.reader.nodes.borrow_mut(), nodes, name);
            arguments.ends[end].map(read).transpose()
        });
        Ok(Self { gaps, sets: [starts?, ends?] })
    }

    pub fn nodes(&self) -> impl Iterator<Item = Key> {
        self.sets.iter().flatten().flat_map(|set| set.iter().copied())
    }

    /// Its timing holds only once the rows are read.
    pub fn request<'a>(&'a self, source: &RouteSource, rest: Request<'a>) -> Request<'a> {
        let times = self.gaps.as_ref().zip(source.details.times.as_ref());
        Request {
            starts: self.sets[0].as_deref(),
            ends: self.sets[1].as_deref(),
            timing: times.map(|(gaps, times)| gaps.timing(times)),
            ..rest
        }
    }

    /// The same with other keys for the nodes, and without those that get none.
    pub fn with_keys(
        &self,
        control: &Control,
        mut key_of: impl FnMut(Key) -> Result<Option<Key>>,
    ) -> Result<Self> {
        let mut translate = |set: &Buf<Key>| {
            let mut keys = control.buf();
            for &key in set.iter() {
                control.tick(32)?;
                keys.extend(key_of(key)?)?;
            }
            sort_by(control, &mut keys, &Ord::cmp).map(|()| keys)
        };
        let [starts, ends] =
            self.sets.each_ref().map(|set| set.as_ref().map(&mut translate).transpose());
        Ok(Self { gaps: self.gaps.clone(), sets: [starts?, ends?] })
    }

    /// For `other` rows of the table that `source` reads.
    pub fn for_rows_of(
        &self,
        control: &Control,
        source: &RouteSource,
        other: &RouteSource,
    ) -> Result<Self> {
        let (from, mut to) = (source.reader.nodes.borrow(), other.reader.nodes.borrow_mut());
        self.with_keys(control, |key| to.adopt(control, &from, key, false).map(Some))
    }

    /// The sets with several nodes, where it matters how many of them are in an edge.
    pub fn sets_to_count(&self, request: &Request) -> impl Iterator<Item = &[Key]> {
        let matters = request.depends_on_unused_ends();
        self.sets.iter().flatten().map(|set| &set[..]).filter(move |set| matters && set.len() > 1)
    }

    /// Without the nodes that are in no edge. `census` must have met all the rows.
    pub fn without_absent(&self, control: &Control, census: &Census) -> Result<Self> {
        census.check()?;
        self.with_keys(control, |key| Ok((!census.lacks(key)).then_some(key)))
    }
}
