//! Times of day without a date, in a recording that runs past midnight.

use super::data::{Clock, DataFile, DataRow};
use crate::base::quantile::Sorted;

const DAY: f64 = 86_400.0;
/// A silence this long leaves a recording of under six hours, which is likelier than two short ones a day apart.
const MOST_OF_A_DAY: f64 = 0.75 * DAY;

/// The time of day at which the recording starts, if it ends on the next day. It then starts after the longest silence.
fn start_before_midnight(times: &[f64]) -> Option<f64> {
    let sorted = Sorted::from_iter(times.iter().copied());
    let silence = sorted.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))?;
    let steps_back =
        |start: f64| times.windows(2).filter(|pair| on_day(pair[1], start) < on_day(pair[0], start)).count();
    let as_written = steps_back(0.0);
    let length = silence[1] - silence[0];
    // The order of the rows decides. Where they have none, the silence must be most of the day.
    let is_better = steps_back(silence[1]) < as_written && length > DAY - (sorted.quantile(1.0) - sorted.quantile(0.0));
    (is_better || as_written > 0 && length > MOST_OF_A_DAY).then_some(silence[1])
}

fn on_day(time: f64, start: f64) -> f64 {
    if time < start { time + DAY } else { time }
}

impl DataRow {
    fn seconds(&mut self, clock: Clock) -> Option<&mut f64> {
        if clock == Clock::Seconds { Some(&mut self.when) } else { self.time.as_mut() }
    }
}

impl DataFile {
    fn seconds(&mut self) -> impl Iterator<Item = &mut f64> {
        self.rows.iter_mut().filter_map(|row| row.seconds(self.clock))
    }

    /// For a file whose times are written as dates or times of day.
    pub(super) fn cross_midnight(&mut self) {
        let times: Vec<f64> = self.seconds().map(|time| *time).collect();
        self.has_times_of_day = !times.is_empty() && times.iter().all(|time| (0.0..DAY).contains(time));
        if !self.has_times_of_day {
            return;
        }
        let start = start_before_midnight(&times).unwrap_or(0.0);
        self.seconds().for_each(|time| *time = on_day(*time, start));
        self.account.remarks.extend((start > 0.0).then(|| "The times run past midnight, into the next day".to_owned()));
        let falls = |(rows, times): &(&[DataRow], &[f64])| {
            rows[0].id == rows[1].id && on_day(times[0], start) - on_day(times[1], start) > DAY / 2.0
        };
        if let Some((rows, _)) = self.rows.windows(2).zip(times.windows(2)).find(falls) {
            self.account.warnings.push(format!(
                "on line {} the time goes back by over 12 hours, and is taken to be on the same day. If the recording \
                 is longer than a day, add a column date",
                rows[1].line
            ));
        }
    }

    /// A file that starts after midnight may belong to one that starts before it.
    pub(super) fn share_day(&mut self, other: &mut Self) {
        if !(self.has_times_of_day && other.has_times_of_day) {
            return;
        }
        let times = Sorted::from_iter(self.seconds().map(|time| *time));
        let others = Sorted::from_iter(other.seconds().map(|time| *time));
        if others.quantile(1.0) >= DAY && times.quantile(0.0) + DAY <= others.quantile(1.0) {
            self.seconds().for_each(|time| *time += DAY);
            self.account
                .remarks
                .push("Its times are on the next day, since the other file runs past midnight".to_owned());
        }
    }
}
