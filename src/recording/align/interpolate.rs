//! A target's state at the times of scans that lie between its reports.

use std::ops::Range;

use super::timeline::Timeline;
use crate::base::quantile::median;
use crate::engine::numeric::algebra::Point;

/// A silence of more than this many of a target's usual gaps is an absence.
const LONGEST_BRIDGE: f64 = 2.5;

#[derive(Clone, Copy)]
pub struct Fix {
    pub when: f64,
    pub position: Point,
    pub velocity: Option<Point>,
}

/// One target in one scan.
pub struct Followed {
    pub scan: usize,
    pub state: Fix,
    /// The place of the report that is nearest in time.
    pub nearest: usize,
}

/// The scans from that nearest the first time to that nearest the last.
fn scans_between(timeline: &Timeline, first: f64, last: f64) -> Range<usize> {
    let reach = timeline.period / 2.0;
    let bound = |when: f64, is_end: bool| match timeline.scan(when) {
        None if when < timeline.start => 0,
        None => timeline.scans,
        Some(scan) if is_end => scan + usize::from(timeline.lateness(when, scan) >= -reach),
        Some(scan) => scan + usize::from(timeline.lateness(when, scan) > reach),
    };
    bound(first, false)..bound(last, true)
}

/// On the line through the two reports around the scan, or through the first or last two.
fn state_at(fixes: &[Fix], timeline: &Timeline, scan: usize) -> (Fix, usize) {
    let late = |fix: &Fix| timeline.lateness(fix.when, scan);
    let after = fixes.partition_point(|fix| late(fix) < 0.0).max(1).min(fixes.len() - 1);
    let from = &fixes[after.saturating_sub(1)];
    let to = &fixes[after];
    let nearest = after.saturating_sub(usize::from(late(from).abs() <= late(to).abs()));
    let fix = fixes[nearest];
    if from.when == to.when {
        return (Fix { position: fix.position - fix.velocity.unwrap_or_default() * late(&fix), ..fix }, nearest);
    }
    let share = late(&fix) / (to.when - from.when);
    let velocity = from
        .velocity
        .zip(to.velocity)
        .zip(fix.velocity)
        .map(|((from, to), nearest_velocity)| nearest_velocity - (to - from) * share);
    (Fix { position: fix.position - (to.position - from.position) * share, velocity, ..fix }, nearest)
}

/// The `fixes` are one target's, at distinct and rising times. It is present from the scan `lag` after its first to
/// that `lag` after its last.
pub fn interpolate(fixes: &[Fix], timeline: &Timeline, lag: f64) -> Vec<Followed> {
    let usual = median(fixes.windows(2).map(|pair| pair[1].when - pair[0].when)).unwrap_or(0.0);
    let mut found: Vec<Followed> = Vec::new();
    let mut before = 0;
    for stretch in fixes.chunk_by(|a, b| b.when - a.when <= LONGEST_BRIDGE * usual) {
        let scans = scans_between(timeline, stretch[0].when + lag, stretch[stretch.len() - 1].when + lag);
        for scan in found.last().map_or(0, |last| last.scan + 1).max(scans.start)..scans.end {
            let (state, nearest) = state_at(stretch, timeline, scan);
            found.push(Followed { scan, state, nearest: before + nearest });
        }
        before += stretch.len();
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_is_interpolated_while_it_reports_and_absent_in_a_long_silence() {
        let fix = |when: f64| Fix { when, position: Point::new(when * when, 0.0), velocity: None };
        let timeline = Timeline::at(&[0.0, 0.9, 1.5, 3.2, 6.0, 10.5, 12.0].into_iter().collect(), 1.0);
        let found = interpolate(&[1.0, 2.0, 3.0, 10.0, 11.0].map(fix), &timeline, 0.0);
        assert_eq!(
            found.iter().map(|one| (one.scan, one.nearest)).collect::<Vec<_>>(),
            [(1, 0), (2, 0), (3, 2), (5, 3)]
        );
        for (one, by_hand) in found.iter().zip([0.7, 2.5, 10.0, 110.5]) {
            assert!((one.state.position.x - by_hand).abs() < 1e-12);
        }
    }
}
