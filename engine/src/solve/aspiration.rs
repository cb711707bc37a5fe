//! Finds very many routes under a guessed threshold.
//!
//! The cutoff of a search for k routes rises so slowly that it takes in many times k, and drops them
//! again. The scores of a search for fewer tell about where the k-th lies. If k routes reach the guess
//! they are the best k, and if not it is lowered.

use super::finder::Outcome;
use super::shares::most_of_time;
use super::top_down::{Places, take_in};
use crate::model::request::UNLIMITED;
use crate::model::routes::Routes;
use crate::runtime::{Control, Result, sort_by};
use crate::tuning::{self, Technique, Tuning};
use std::time::Instant;

/// Searches for so many routes, of at least that score.
type Find<'a> = &'a mut dyn FnMut(usize, Option<f64>) -> Result<Outcome>;

/// The best of the routes that reach `least`.
pub fn find_many(
    control: &Control,
    tuning: Tuning,
    wanted: (Places, Option<f64>),
    find: Find,
) -> Result<Outcome> {
    find_by_stages(control, (tuning, most_of_time(control)), wanted, find)
}

/// The searches for fewer end at `until`, which leaves time to fill the answer without a guess.
fn find_by_stages(
    control: &Control,
    (tuning, until): (Tuning, Option<Instant>),
    (places @ Places { count, .. }, least): (Places, Option<f64>),
    find: Find,
) -> Result<Outcome> {
    if count < tuning.many_rows || count == UNLIMITED || !tuning.uses(Technique::Aspiration) {
        return find(count, least);
    }
    Technique::Aspiration.record(control);
    let fewer = Places { count: count.div_ceil(tuning::GUESS_GROWTH), ..places };
    let best = control
        .with_share(until, || find_by_stages(control, (tuning, until), (fewer, least), find))?;
    if best.is_complete() && best.routes.len() < fewer.count {
        return Ok(best);
    }
    let tries: &[_] = if best.is_complete() { &tuning::GUESSES } else { &[] };
    let mut best = best.of_the_best(fewer.count);
    for [margin, step] in tries {
        let Ok([last, guess]) = extrapolate(control, &best.routes, margin * count as f64) else {
            break;
        };
        let guess = if guess < last { guess } else { last - step * last.abs() };
        if guess <= least.unwrap_or(f64::MIN / 2.0) {
            break;
        }
        let mut found = find(count, Some(guess))?;
        let (is_full, is_complete) = (found.routes.len() == count, found.is_complete());
        found.ceiling = if is_full { found.ceiling } else { found.ceiling.max(guess) };
        found.counters.add(best.counters);
        if !is_complete {
            return take_in(control, &mut found, places, best).map(|()| found);
        } else if is_full {
            return Ok(found);
        }
        best = found;
    }
    let (counters, best) = (best.counters, control.is_hurried().then_some(best));
    let mut found = match best {
        Some(_) => control.without_progress(|| find(count, least))?,
        None => find(count, least)?,
    };
    found.counters.add(counters);
    if let Some(best) = best.filter(|_| !found.is_complete()) {
        take_in(control, &mut found, places, best)?;
    }
    Ok(found)
}

/// The score of the last of the best `routes`, and about that at the rank `wanted`.
///
/// Each step in the logarithm of the rank is taken to lose a fixed multiple of what the last one did.
fn extrapolate(control: &Control, routes: &Routes, wanted: f64) -> Result<[f64; 2]> {
    let mut scores = control.tabulate(routes.len(), |route| routes.get(route).score)?;
    sort_by(control, &mut scores, &|a, b| b.total_cmp(a))?;
    let [last, middle, first] = [0, 1, 2].map(|steps| {
        let rank = scores.len().saturating_sub(1) / tuning::GUESS_GROWTH.pow(steps);
        scores.get(rank).copied().unwrap_or(f64::MIN)
    });
    let ([least, most], loss) = (tuning::GUESS_BENDS, middle - last);
    let bend = if first > middle { (loss / (first - middle)).clamp(least, most) } else { most };
    let steps = (wanted / scores.len().max(1) as f64).log(tuning::GUESS_GROWTH as f64);
    Ok([last, (last - loss * bend * steps).max(f64::MIN)])
}
