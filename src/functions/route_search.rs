//! Finds a call's routes: among the rows around its given nodes if indexes serve, else among all
//! rows in memory, and else in a spill.

use super::no_paths::explain_routes;
use super::question::Question;
use super::repeats;
use super::sharing::Sharing;
use crate::arguments::Arguments;
use crate::condition::Condition;
use crate::pg::temp_file::TempFiles;
use crate::session::fail_after_narrowing;
use crate::table::{
    Access, Around, Census, Extent, Overflow, Part, RouteSource, Scanned, return_memory,
};
use hpp_engine::runtime::if_it_fits;
use hpp_engine::{
    Algorithm, Answer, Chosen, Control, EdgeTable, Orders, Request, Result, RouteRows, RouteTable,
    Spill, Stop,
};

/// Calls that share a reading pass over it this many times, and over so many rows more, just to
/// look for mistakes in calls that have found routes.
const CHECKS: (usize, usize) = (4, 4_000_000);
/// What a search takes for each row of a spill that it is given.
const BYTES_PER_ROW: usize = 256;

/// All of a table's rows, or as much as is known before they are read.
pub struct RowReading {
    pub source: RouteSource,
    pub table: Option<RouteTable>,
    pub checked_rows: usize,
}

impl RowReading {
    /// Whether one more pass over the table is affordable.
    fn may_check(&mut self) -> bool {
        let rows = self.table.as_ref().map_or(0, |table| table.rows().len());
        self.checked_rows = self.checked_rows.saturating_add(rows);
        self.checked_rows <= CHECKS.0 * rows + CHECKS.1
    }
}

pub struct RouteSearch<'a> {
    pub session: &'a Sharing,
    pub arguments: &'a Arguments,
    pub condition: Option<&'a Condition>,
    pub request: Request<'static>,
    pub reading: &'a mut RowReading,
}

impl RouteSearch<'_> {
    /// The answer, and the rows that it is made of unless those are the reading's.
    pub fn run(mut self) -> Result<(Answer, Option<Part>)> {
        let control = self.session;
        let mut question = control
            .without_deadline(|| Question::new(control, &self.reading.source, self.arguments))?;
        if self.request.paths.count == 0 {
            return Ok((Answer::none(control), None));
        }
        let census = control.without_deadline(|| Census::new(control, question.nodes()));
        let mut overflow = Overflow { census, ..Overflow::default() };
        // Indexes come first even where an earlier call has left the rows, as they would alone.
        let outcome = if_it_fits(self.search_around(&question)).and_then(|found| match found {
            Some(Some((answer, part))) => Ok((answer, Some(part))),
            _ => self.search_all(&mut question, &mut overflow),
        });
        control.join_threads();
        if let Ok((answer, part)) = &outcome {
            // The answer stands without the remarks, if there is no time or room for them.
            self.remark(&question, &overflow.census, answer, part.as_ref()).ok();
        }
        match outcome {
            Err(Stop::TimeUp) => Ok((Answer::unfinished(control), None)),
            outcome => outcome,
        }
    }

    /// Points out what is likely to be a mistake in the call.
    fn remark(
        &mut self,
        question: &Question,
        census: &Census,
        answer: &Answer,
        part: Option<&Part>,
    ) -> Result<()> {
        let control = self.session;
        if part.is_none() && !answer.is_empty() && !self.reading.may_check() {
            return Ok(());
        }
        let RowReading { source, table, .. } = &*self.reading;
        let (searched, rows) = match (part, table) {
            (Some(part), _) => (&part.source, &part.rows),
            (None, Some(table)) => (source, table.rows()),
            (None, None) => return Ok(()),
        };
        let used = answer.routes().flat_map(|route| route.rows);
        census.meet_all(control, used.map(|&number| rows.row(number).ends))?;
        census.meet_rows(control, rows)?;
        let request = question.request(source, self.request);
        let is_empty = answer.is_empty() && answer.complete;
        explain_routes(control, &source.reader, searched, census, &request, is_empty)?;
        // What is left of a spill has each row once.
        if part.is_none() || searched.reader.stats.access == Access::Index {
            repeats::mention(control, searched, rows, answer)?;
        }
        Ok(())
    }

    /// `None` if the whole table must be read.
    fn search_around(&mut self, question: &Question) -> Result<Option<(Answer, Part)>> {
        let (control, source) = (self.session, &mut self.reading.source);
        let request = question.request(source, self.request);
        if request.paths.algorithm != Algorithm::Auto {
            return Ok(None);
        }
        let Some(mut around) = Around::open(control, source, &request)? else { return Ok(None) };
        while let Some(extent) = around.extend(control, source, &request)? {
            let own = question.for_rows_of(control, source, &around.source)?;
            for set in own.sets_to_count(&request) {
                let census = Census::new(control, set.iter().copied());
                census.check().and_then(|()| census.meet_rows(control, &around.rows))?;
                // The others may be in rows that have not been looked up.
                if set.iter().filter(|&&node| !census.lacks(node)).count() < 2 {
                    return Ok(None);
                }
            }
            let mut table =
                RouteTable::new(around.rows.copy(control, 0..around.rows.len() as u32)?);
            let mut request =
                own.request(&around.source, Request { can_spill: true, ..self.request });
            let Extent::UpTo(bound) = extent else {
                let answer = solve(control, self.condition, &around.source, &mut table, &request)?;
                return Ok(Some((answer, Part { source: around.source, rows: table.into_rows() })));
            };
            request.threshold = Some(bound);
            let mut answer = solve(control, self.condition, &around.source, &mut table, &request)?;
            if !answer.complete {
                answer.allow_for(bound, request.paths.lightest);
            } else if answer.len() < request.full_count() {
                continue;
            }
            if around.is_proven(control, source)? {
                return Ok(Some((answer, Part { source: around.source, rows: table.into_rows() })));
            }
        }
        Ok(None)
    }

    fn search_all(
        &mut self,
        question: &mut Question,
        overflow: &mut Overflow,
    ) -> Result<(Answer, Option<Part>)> {
        let (control, query) = (self.session, self.request.paths);
        let sign = query.sense().sign();
        overflow.files = hpp_engine::may_spill(&query).then(TempFiles::of_this_call);
        let RowReading { source, table, .. } = &mut *self.reading;
        let whole = match table {
            Some(table) => {
                overflow.weigh_rows(control);
                table
            }
            None => match source.read(control, overflow, sign)? {
                Scanned::InMemory(rows) => table.insert(RouteTable::new(*rows)),
                Scanned::Spilled(spill) => return self.search_spill(spill, question, overflow),
            },
        };
        let mut present = None;
        if question.sets_to_count(&self.request).next().is_some() {
            overflow.census.meet_rows(control, whole.rows())?;
            present = Some(question.without_absent(control, &overflow.census)?);
        }
        let can_spill = overflow.can_take(&source.reader.nodes.borrow());
        let request = Request { can_spill, ..self.request };
        let request = present.as_ref().unwrap_or(question).request(source, request);
        whole.begin_call(control.expects_more());
        let mut outcome = solve(control, self.condition, source, whole, &request);
        if control.may_have_lacked_memory(outcome.is_err()) {
            drop(outcome);
            whole.begin_call(false);
            outcome = solve(control, self.condition, source, whole, &request);
        }
        match (outcome, table.take()) {
            (Err(stop), Some(whole)) => {
                let spill = source.spill(control, whole.into_rows(), overflow, sign, stop)?;
                *question = Question::new(control, source, self.arguments)?;
                self.search_spill(spill, question, overflow)
            }
            (outcome, whole) => {
                *table = whole;
                Ok((outcome?, None))
            }
        }
    }

    fn search_spill(
        &self,
        mut spill: Spill,
        question: &Question,
        overflow: &Overflow,
    ) -> Result<(Answer, Option<Part>)> {
        let (control, source, query) = (self.session, &self.reading.source, self.request.paths);
        control.clear_cache();
        return_memory(control);
        let present = question.sets_to_count(&self.request).next();
        let present =
            present.map(|_| question.without_absent(control, &overflow.census)).transpose()?;
        let question = present.as_ref().unwrap_or(question);
        let apart = question
            .with_keys(control, |key| Ok(Some(source.reader.nodes.borrow().apart(key).0)))?;
        let search = |rows: Chosen, [min_length, length]: [usize; 2]| {
            return_memory(control);
            let mut own = source.another(control);
            let question = question.for_rows_of(control, source, &own)?;
            let mut table = RouteTable::new(own.load(control, rows, query.sense().sign())?);
            let request =
                Request { can_spill: true, ..self.request }.with_lengths(min_length, length);
            let request = question.request(&own, request);
            let answer = solve(control, self.condition, &own, &mut table, &request)?;
            let rows: RouteRows = table.into_rows();
            repeats::mention(control, &own, &rows, &answer).ok();
            Part::gather(
                control,
                source,
                [Some((answer, Part { source: own, rows }))],
                query.lightest,
            )
        };
        let request = apart.request(source, self.request);
        let found = hpp_engine::search_spill(control, &mut spill, &request, BYTES_PER_ROW, search)
            .unwrap_or_else(|stop| {
                fail_after_narrowing(
                    control,
                    overflow.id_bytes.correct(stop),
                    "ask for fewer or shorter routes, or pass fewer rows",
                )
            });
        let (answer, part) = Part::gather(control, source, found, query.lightest)?;
        Ok((answer, Some(part)))
    }
}

fn solve(
    control: &Control,
    condition: Option<&Condition>,
    source: &RouteSource,
    table: &mut RouteTable,
    request: &Request,
) -> Result<Answer> {
    source.details.check(request.options);
    let row_ids = source.details.row_ids.as_ref();
    let orders = Orders {
        nodes: &|a, b| source.reader.nodes.borrow().order(a, b),
        ids: &|a, b| row_ids.map_or(a.cmp(&b), |ids| ids.order(a, b)),
    };
    let answer = match condition.zip(source.details.extras.as_ref()) {
        Some((condition, extras)) => {
            condition.with_rules(control, (extras, table), request, |table, rules| {
                hpp_engine::search(
                    control,
                    EdgeTable::Rows(table),
                    &Request { rules, ..*request },
                    orders,
                )
            })
        }
        None => hpp_engine::search(control, EdgeTable::Rows(table), request, orders),
    };
    // PostgreSQL is called next.
    control.join_threads();
    answer
}
