//! Some of a table's rows, with the source that prints them.

use super::source::RouteSource;
use hpp_engine::runtime::Numbering;
use hpp_engine::{Answer, Control, Result, RouteRow, RouteRows};

pub struct Part {
    pub source: RouteSource,
    pub rows: RouteRows,
}

impl Part {
    /// The `answers` as one, with only the rows that it is made of. `None` stands for an answer of
    /// which nothing is known. All the rows are of the table that `source` has read.
    pub fn gather(
        control: &Control,
        source: &RouteSource,
        answers: impl IntoIterator<Item = Option<(Answer, Self)>>,
        lightest: bool,
    ) -> Result<(Answer, Self)> {
        let mut all = Answer::none(control);
        let mut own = Self { source: source.another(control), rows: source.no_rows(control) };
        control.without_deadline(|| {
            answers.into_iter().try_for_each(|answer| match answer {
                Some((answer, part)) => own.take_in(control, &part, (&mut all, answer), lightest),
                None => all.append(control, Answer::unfinished(control), lightest),
            })
        })?;
        Ok((all, own))
    }

    fn take_in(
        &mut self,
        control: &Control,
        other: &Self,
        (all, mut answer): (&mut Answer, Answer),
        lightest: bool,
    ) -> Result<()> {
        let (first, mut used) = (self.rows.len() as u32, Numbering::new(control));
        let mut nodes = self.source.reader.nodes.borrow_mut();
        let others = other.source.reader.nodes.borrow();
        answer.translate(
            |key| control.tick(8).and_then(|()| nodes.adopt(control, &others, key, true)),
            |row| control.tick(8).and_then(|()| Ok(first + used.number(control, row.into())?)),
        )?;
        drop(nodes);
        all.append(control, answer, lightest)?;
        used.keys().iter().try_for_each(|&row| self.copy_row(control, other, row as u32))
    }

    fn copy_row(&mut self, control: &Control, other: &Self, number: u32) -> Result<()> {
        control.tick(32)?;
        let (from, to, new_number) = (&other.source, &mut self.source, self.rows.len() as u32);
        let row = other.rows.row(number);
        let (mut nodes, others) = (to.reader.nodes.borrow_mut(), from.reader.nodes.borrow());
        let [source, target] = row.ends.map(|key| nodes.adopt(control, &others, key, true));
        let (from, to) = (&from.details, &mut to.details);
        if let (Some(from), Some(to)) = (&from.times, &mut to.times)
            && let Some(spelling) = from.spellings.image(number)
        {
            to.spellings.restore(new_number, spelling)?;
        }
        let id = match (&from.row_ids, &mut to.row_ids, row.id) {
            (Some(from), Some(to), Some(key)) => {
                Some(to.restore(control, new_number, key, from.image(number, key))?)
            }
            _ => None,
        };
        self.rows.push(control, &RouteRow { ends: [source?, target?], id, ..row })
    }
}
