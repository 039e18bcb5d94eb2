//! The rhythm in which a file's rows come, from which the scans can be chosen.

use crate::base::quantile::{Sorted, median, simplest, to_digits};
use crate::engine::numeric::algebra::Point;
use crate::recording::parse::data::{Clock, Coordinates, DataFile, DataRow};

/// Gaps within this factor of each other are of one kind.
const ALIKE: f64 = 1.25;
/// The root mean square by which gaps may miss whole periods and still be even. Rounded stamps of video do.
const EVEN_WITHIN: f64 = 0.02;
/// A gap of more periods than this is a pause, and says little about the period.
const PAUSE: f64 = 3.5;
/// A period is rounded by at most this share of itself.
const PERIOD_ROUNDING: f64 = 0.002;
/// Rounding the period may move a row by at most this share of a scan.
const ROW_SHIFT: f64 = 0.05;
/// This quantile of the gaps is a gap between neighbours, even if most scans are missing.
const SHORT_GAP: f64 = 0.3;
/// Fewer gaps or bursts than this can be regular by chance.
const FEWEST_REPEATS: usize = 4;
/// This share of the gaps must be whole steps. The others are damage.
const IN_STEP: f64 = 0.9;
/// A gap between bursts is at least this many times one within a burst.
const BURST_GAP: f64 = 10.0;
/// A scan is not longer than so many gaps between its reports.
const LONGEST_BURST: f64 = 1e3;
/// Times seldom resolve a gap below a millisecond.
const FINEST_GAP: f64 = 1e-3;
/// With fewer rows than this for each time, the reports come one at a time.
const ROWS_AT_A_TIME: f64 = 1.5;
/// A target has its own times if it reports this many times less often than the file has a new time.
const SLOWER_BY: f64 = 1.5;
/// Among many false alarms the targets show only as a peak of the gaps. A peak needs this share of the sampled reports.
const PEAK_SHARE: f64 = 0.04;
/// A smaller sample counts as this many reports, so that a few equal gaps do not make a peak.
const PEAK_SAMPLE: usize = 100;
/// These bound the search for a report's predecessor.
const SAMPLED_REPORTS: usize = 400;
const LOOKED_BACK: usize = 10_000;
/// The periods that a preset allows, in seconds.
pub const PERIODS: [f64; 2] = [1e-6, 1e6];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rhythm {
    /// All targets at once, a whole number of periods apart.
    Even,
    /// All targets at once, at uneven times.
    Jittered,
    /// Each target at its own times, or the reports of a scan a little apart.
    OwnTimes,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cadence {
    /// Seconds a scan, if the file has two times to tell by.
    pub period: Option<f64>,
    pub rhythm: Rhythm,
    /// Scan numbers a scan.
    pub scan_step: usize,
}

/// The largest group of values that are alike; of two, the lower.
fn commonest(values: &Sorted) -> &[f64] {
    let group = |from: usize| &values[from..values.partition_point(|&value| value <= values[from] * ALIKE).max(from)];
    (0..values.len()).rev().map(group).max_by_key(|group| group.len()).unwrap_or_default()
}

/// The mean of the commonest values, without digits that their spread does not warrant.
fn usual(values: &Sorted) -> Option<f64> {
    /// The mean may be rounded by so many standard errors.
    const STANDARD_ERRORS: f64 = 3.0;
    /// Gaps are not independent, so the mean may also be rounded by this share of their spread.
    const SHARE_OF_SPREAD: f64 = 0.125;
    /// Times are not exact beyond this share.
    const PRECISION: f64 = 1e-6;
    let group = commonest(values);
    let middle = *group.get(group.len() / 2)?;
    let near: Vec<f64> = values.iter().copied().filter(|&value| are_alike(value, middle)).collect();
    let count = near.len() as f64;
    let mean = near.iter().sum::<f64>() / count;
    let spread = root_mean_square(near.iter().map(|value| value - mean));
    Some(simplest(mean, STANDARD_ERRORS * spread / count.sqrt() + SHARE_OF_SPREAD * spread + PRECISION * mean))
}

fn are_alike(value: f64, other: f64) -> bool {
    (value / other - 1.0).abs() < ALIKE - 1.0
}

fn root_mean_square(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(|value| value * value).sum::<f64>() / count).sqrt()
}

/// The period of scans at these times, some of which may be missing.
fn of_frames(times: &Sorted) -> Cadence {
    let gaps = times.gaps();
    let Some(rough) = usual(&gaps).filter(|&gap| gap > 0.0) else { return Cadence::UNKNOWN };
    let short = &gaps[..gaps.partition_point(|&gap| gap < PAUSE * rough)];
    let steps = |gap: f64| (gap / rough).round().max(1.0);
    let all_steps: f64 = short.iter().map(|&gap| steps(gap)).sum();
    let period = short.iter().sum::<f64>() / all_steps;
    let jitter = root_mean_square(short.iter().map(|&gap| gap / period - steps(gap)));
    if jitter <= EVEN_WITHIN {
        let tolerance = period * (ROW_SHIFT / all_steps).min(PERIOD_ROUNDING);
        Cadence { period: Some(simplest(period, tolerance)), rhythm: Rhythm::Even, scan_step: 1 }
    } else {
        Cadence { period: Some(to_digits(gaps.quantile(0.5), 2)), rhythm: Rhythm::Jittered, scan_step: 1 }
    }
}

/// The period of bursts of reports: a few long gaps take up most of the time.
fn of_bursts(times: &Sorted) -> Option<f64> {
    let gaps = times.gaps();
    // The two longest may be pauses in the recording.
    let kept = &gaps[..gaps.len().checked_sub(2)?];
    let mut rest = kept.iter().sum::<f64>() / 2.0;
    let long = *kept.iter().rev().find(|&&gap| {
        rest -= gap;
        rest <= 0.0
    })?;
    let starts: Sorted = times.chunk_by(|a, b| b - a < long / 2.0).map(|burst| burst[0]).collect();
    if long < BURST_GAP * gaps.quantile(SHORT_GAP) || starts.len() < FEWEST_REPEATS {
        return None;
    }
    let gaps = starts.gaps();
    let rough = usual(&gaps)?;
    let steps: f64 = gaps.iter().map(|gap| (gap / rough).round()).sum();
    let duration = starts.quantile(1.0) - starts.quantile(0.0);
    Some(simplest(duration / steps, 2.0 * ROW_SHIFT * rough / steps))
}

/// The times from each report to the next with the same id. `None` unless the ids name targets.
fn gaps_by_id(rows: &[&DataRow]) -> Option<Sorted> {
    let mut rows: Vec<&DataRow> = rows.iter().copied().filter(|row| row.id.is_some()).collect();
    rows.sort_by(|a, b| (&a.filter, &a.id).cmp(&(&b.filter, &b.id)));
    let pairs = rows.windows(2).filter(|pair| (&pair[0].filter, &pair[0].id) == (&pair[1].filter, &pair[1].id));
    let gaps: Sorted = pairs.map(|pair| pair[1].when - pair[0].when).filter(|&gap| gap > 0.0).collect();
    let most_have_a_successor = 2 * gaps.len() > rows.len();
    (most_have_a_successor && rows.first()?.id != rows.last()?.id).then_some(gaps)
}

fn place(row: &DataRow) -> Point {
    row.place.unwrap_or_default()
}

/// Whether most reports carry on the line of the two before them in their burst, as those of a single target do.
fn is_one_track_a_burst(rows: &[&DataRow], period: f64) -> bool {
    /// Targets in a row can line up for half of the reports.
    const MOST: f64 = 2.0 / 3.0;
    let carries_on = |three: &&[&DataRow]| {
        let step = place(three[1]) - place(three[0]);
        (place(three[2]) - place(three[1]) - step).norm() < step.norm()
    };
    let in_bursts = rows.windows(3).filter(|three| three[2].when - three[0].when < period / BURST_GAP);
    in_bursts.clone().filter(carries_on).count() as f64 > MOST * in_bursts.count() as f64
}

/// The times back to the same target's last report, for those of a sample of the reports that show one.
struct GapsByPlace {
    gaps: Sorted,
    sampled: usize,
}

impl GapsByPlace {
    /// Looks back in time for the first report that is far nearer than any since. One in the very last frame does not
    /// count.
    fn of(rows: &[&DataRow], coordinates: Coordinates) -> Self {
        /// Of so many reports that are nearer only by chance, one is far nearer.
        const ODDS: f64 = 30.0;
        /// Below this share of the extent, distances differ only by noise.
        const NOISE: f64 = 5e-4;
        /// Two reports are close if their distance is below this share of the extent.
        const CLOSE: f64 = 0.01;
        /// The share of the reports on each side that may be stray.
        const STRAY: f64 = 0.05;
        let extent = Point::from_fn(|axis, _| {
            let sample = rows.iter().step_by(rows.len().div_ceil(LOOKED_BACK));
            let values: Sorted = sample.map(|row| place(row)[axis]).collect();
            (values.quantile(1.0 - STRAY) - values.quantile(STRAY)).max(f64::MIN_POSITIVE)
        });
        let extent = if coordinates == Coordinates::RangeBearing { extent } else { Point::repeat(extent.max()) };
        let distance = |a: &DataRow, b: &DataRow| (place(a) - place(b)).component_div(&extent).norm() + NOISE;
        let leap = if matches!(coordinates, Coordinates::Line | Coordinates::Bearing) { ODDS } else { ODDS.sqrt() };
        let gap = |row: &&DataRow| {
            let before = rows.partition_point(|other| other.when < row.when);
            let mut frames = rows[before.saturating_sub(LOOKED_BACK)..before].chunk_by(|a, b| a.when == b.when).rev();
            let nearest_in =
                |frame: &[&DataRow]| frame.iter().map(|other| distance(row, other)).fold(f64::MAX, f64::min);
            let mut nearest = nearest_in(frames.next()?);
            for frame in frames {
                let distance = nearest_in(frame);
                if nearest > (leap * distance).max(CLOSE) {
                    return Some(row.when - frame[0].when);
                }
                nearest = nearest.min(distance);
            }
            None
        };
        let sample = rows.iter().step_by(rows.len().div_ceil(SAMPLED_REPORTS));
        Self { sampled: sample.len(), gaps: sample.filter_map(gap).collect() }
    }

    /// The usual gap, if most reports show one.
    fn of_most(&self) -> Option<f64> {
        usual(&self.gaps).filter(|_| 2 * self.gaps.len() > self.sampled)
    }

    /// The usual gap, if enough reports share it and it is clearly longer than that between the file's times.
    fn peak(&self, gap_of_times: f64) -> Option<f64> {
        let is_high = commonest(&self.gaps).len() as f64 > PEAK_SHARE * self.sampled.max(PEAK_SAMPLE) as f64;
        usual(&self.gaps).filter(|&gap| is_high && gap > PAUSE * gap_of_times)
    }
}

impl Cadence {
    const UNKNOWN: Self = Self { period: None, rhythm: Rhythm::Even, scan_step: 1 };

    pub fn of(file: &DataFile) -> Self {
        let whens = file.rows.iter().map(|row| row.when).collect::<Sorted>().distinct();
        let found =
            if file.clock == Clock::Scans { Self::of_numbered(file, &whens) } else { Self::of_timed(file, &whens) };
        let period = found.period.filter(|period| period.is_finite());
        Self { period: period.map(|period| period.clamp(PERIODS[0], PERIODS[1])), ..found }
    }

    fn of_numbered(file: &DataFile, numbers: &Sorted) -> Self {
        let gaps = numbers.gaps();
        let step = gaps.quantile(SHORT_GAP).max(1.0);
        let in_step = gaps.iter().filter(|&&gap| gap % step == 0.0).count();
        let has_steps = gaps.len() >= FEWEST_REPEATS && in_step as f64 >= IN_STEP * gaps.len() as f64;
        let scan_step = if has_steps { step as usize } else { 1 };
        Self::of_times_beside_numbers(file, scan_step).unwrap_or(Self { scan_step, ..Self::UNKNOWN })
    }

    fn of_times_beside_numbers(file: &DataFile, scan_step: usize) -> Option<Self> {
        let mut rows = Vec::from_iter(file.rows.iter().filter(|row| row.time.is_some()));
        let time = |row: &DataRow| row.time.unwrap_or_default();
        rows.sort_by(|a, b| a.when.total_cmp(&b.when).then(time(a).total_cmp(&time(b))));
        rows.dedup_by_key(|row| row.when);
        let pace = |from: &DataRow, to: &DataRow| (time(to) - time(from)) / (to.when - from.when) * scan_step as f64;
        let paces = Vec::from_iter(rows.windows(2).map(|pair| pace(pair[0], pair[1])));
        let usual = median(paces.iter().copied()).filter(|_| paces.iter().all(|&pace| pace >= 0.0))?;
        let mean = pace(rows.first()?, rows.last()?);
        let jitter = root_mean_square(paces.iter().map(|pace| pace - mean));
        // Stamps that are coarser than the frames repeat, and say no more than the mean pace.
        let is_even = jitter <= EVEN_WITHIN * mean || paces.contains(&0.0);
        let period = if is_even { simplest(mean, PERIOD_ROUNDING * mean) } else { to_digits(usual, 2) };
        let rhythm = if is_even { Rhythm::Even } else { Rhythm::Jittered };
        Some(Self { period: (period > 0.0).then_some(period), rhythm, scan_step })
    }

    fn of_timed(file: &DataFile, times: &Sorted) -> Self {
        let rows = file.reports_by_time();
        if times.len() < 3 || rows.is_empty() {
            return of_frames(times);
        }
        let gap = times.gaps().quantile(0.5);
        let is_one_at_a_time = (rows.len() as f64) < ROWS_AT_A_TIME * times.len() as f64;
        let bursts = of_bursts(times);
        let bursts_like = |period: f64| bursts.filter(|&bursts| are_alike(bursts, period));
        let period = match gaps_by_id(&rows) {
            Some(gaps) => {
                let of_targets = usual(&gaps).filter(|&usual| usual.min(gaps.quantile(0.5)) > SLOWER_BY * gap);
                of_targets.map(|period| bursts_like(period).unwrap_or(period))
            }
            None => {
                let gaps = GapsByPlace::of(&rows, file.coordinates);
                let peak = gaps.peak(gap);
                let of_targets = gaps.of_most().or(peak.filter(|_| is_one_at_a_time));
                // A burst that holds many reports of one target is a recording session, and not a scan.
                let is_session = |period: f64| gaps.of_most().is_none() && is_one_track_a_burst(&rows, period);
                match of_targets.or(peak) {
                    _ if is_one_at_a_time && bursts.is_some_and(is_session) => None,
                    Some(period) => bursts_like(period).or(of_targets),
                    None => bursts.filter(|&period| is_one_at_a_time && period < LONGEST_BURST * gap.max(FINEST_GAP)),
                }
            }
        };
        match period {
            Some(period) => Self { period: Some(period), rhythm: Rhythm::OwnTimes, scan_step: 1 },
            None => of_frames(times),
        }
    }
}

impl DataFile {
    fn reports_by_time(&self) -> Vec<&DataRow> {
        let mut rows = Vec::from_iter(self.rows.iter().filter(|row| row.place.is_some()));
        rows.sort_by(|a, b| a.when.total_cmp(&b.when));
        rows
    }

    /// Whether its ids recur, as those of targets do and those of rows do not.
    pub(crate) fn names_targets(&self) -> bool {
        gaps_by_id(&self.reports_by_time()).is_some()
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::engine::numeric::random::{Random, uniform};
    use crate::recording::FileKind;

    /// Twelve targets in 60 scans of 4 s. `time` gives a report's time from its scan, its target and two random
    /// numbers, of which the first is shared by the scan.
    fn cadence(header: &str, false_alarms: u32, time: impl Fn(f64, f64, [f64; 2]) -> f64) -> Cadence {
        let mut random = Random::seed_from_u64(3);
        let mut text = format!("{header}\n");
        for scan in (0..60).map(f64::from) {
            let shared = uniform(&mut random);
            for target in (0..12 + false_alarms).map(f64::from) {
                let single = uniform(&mut random);
                let u = uniform(&mut random);
                let v = uniform(&mut random);
                let time = 1.7e9 + time(4.0 * scan, target, [shared, single]);
                let x = (target % 4.0) * 900.0 + 9.0 * scan + u;
                let y = (target / 4.0).floor() * 900.0 + v;
                let (x, y) = if target < 12.0 { (x, y) } else { (3000.0 * u, 3000.0 * v) };
                text += &format!("{time:.3},{x},{y},{target}\n");
            }
        }
        Cadence::of(&DataFile::parse(&text, "", FileKind::Detections, &Default::default()).unwrap())
    }

    #[test]
    fn frames_are_told_from_targets_that_report_at_their_own_times() {
        for (header, false_alarms) in [("time,x,y,id", 0), ("time,x,y,other", 0), ("time,x,y,other", 40)] {
            let check = |rhythm, tolerance, time: &dyn Fn(f64, f64, [f64; 2]) -> f64| {
                let found = cadence(header, false_alarms, time);
                assert!(
                    found.rhythm == rhythm && (found.period.unwrap() - 4.0).abs() <= tolerance,
                    "{header}, {false_alarms}: {found:?} for {rhythm:?}"
                );
            };
            check(Rhythm::Even, 0.0, &|scan, _, _| scan);
            check(Rhythm::Even, 0.0, &|scan, _, _| if scan < 100.0 { scan } else { scan + 400.0 });
            check(Rhythm::Jittered, 0.4, &|scan, _, [shared, _]| scan + 2.0 * shared);
            check(Rhythm::OwnTimes, 0.0, &|scan, _, [_, single]| scan + 0.05 * single);
            check(Rhythm::OwnTimes, 0.05, &|scan, target, [_, single]| {
                scan + if target < 12.0 { target / 3.0 + 0.1 * single } else { 4.0 * single }
            });
        }
    }
}
