//! Positions whose values speak against the way in which they were read.

use std::collections::BTreeMap;

use super::Evidence;
use crate::base::quantile::{Sorted, median};
use crate::base::words::plural;
use crate::engine::numeric::algebra::Point;
use crate::recording::parse::data::{Coordinates, DataFile, DataRow};
use crate::recording::parse::doubt::Doubt;
use crate::recording::parse::layout::ColumnLayout;
use crate::recording::parse::role::{ColumnRole, FileKind, PositionForm};

/// A target that moves can pass a round position once or twice.
const FEWEST_FILLERS: usize = 3;
/// A step of this many times a target's usual one is a jump, and no motion.
const JUMP: f64 = 5.0;
/// Fewer reports than this can fit any pattern by chance.
const FEWEST_REPORTS: usize = 10;

fn places(file: &DataFile) -> impl Iterator<Item = Point> + Clone {
    file.rows.iter().filter_map(|row| row.place)
}

/// Whether a target comes to this place, or leaves it, by a jump.
fn jumps_at(place: Point, path: &[Point]) -> bool {
    let moves = path.windows(2).filter(|pair| pair[0] != pair[1]);
    let length = |pair: &[Point]| (pair[1] - pair[0]).norm();
    let usual = median(moves.clone().filter(|pair| !pair.contains(&place)).map(length)).unwrap_or(0.0);
    moves.filter(|pair| pair.contains(&place)).any(|pair| length(pair) > JUMP * usual)
}

/// Whether these rows, which have one place, are of targets that really are there: they rest, start or pass there.
fn are_real(file: &DataFile, rows: &[usize]) -> bool {
    let Some(place) = file.rows[rows[0]].place else { return false };
    if rows.iter().any(|&row| file.rows[row].id.is_none()) {
        return false;
    }
    let target_of = |row: &DataRow| (row.filter.clone(), row.id.clone());
    let mut tracks = BTreeMap::from_iter(rows.iter().map(|&row| (target_of(&file.rows[row]), Vec::new())));
    for row in &file.rows {
        tracks.entry(target_of(row)).and_modify(|track| track.push(row));
    }
    let is_alone = tracks.len() == 1;
    tracks.into_values().all(|mut track| {
        track.sort_by(|a, b| a.when.total_cmp(&b.when));
        let path = Vec::from_iter(track.iter().filter_map(|row| row.place));
        // Several targets cannot stay in one place for all their lives.
        (is_alone || path.iter().any(|&other| other != place)) && !jumps_at(place, &path)
    })
}

/// A position such as 0, 0 that stands for "no position".
pub fn filler(file: &DataFile, evidence: &Evidence<'_>) -> Option<Doubt> {
    // Nothing that is tracked lies at latitude 0 and longitude 0.
    let fewest = if file.coordinates == Coordinates::Geographic { 1 } else { FEWEST_FILLERS };
    // A slot that no object ever fills is no target at rest.
    let has_slots = !evidence.schema.layout.objects.is_empty();
    let is_filler = |rows: &[usize]| rows.len() >= fewest && (has_slots || !are_real(file, rows));
    let (value, rows) = evidence.fillers.iter().find(|(_, rows)| is_filler(rows))?;
    let cause = format!(
        "the position {value},{value} is taken as a real one in {}, first on line {}",
        plural(rows.len(), "report"),
        file.rows[rows[0]].line
    );
    Some(Doubt::new(cause).or(format!("{value},{value} means \"no position\""), [format!("no_position={value}")]))
}

/// A position that never changes, while other columns do, is likely the sensor's own.
pub fn constant(file: &DataFile, evidence: &Evidence<'_>) -> Option<Doubt> {
    let first = places(file).next()?;
    if file.account.reports < FEWEST_REPORTS || places(file).any(|place| place != first) {
        return None;
    }
    let varies = |numbers: &[Option<f64>]| {
        numbers.iter().all(Option::is_some) && numbers.windows(2).any(|pair| pair[0] != pair[1])
    };
    let varying = Vec::from_iter(evidence.left.0.iter().filter(|left| varies(&left.numbers)).map(|left| left.column));
    let layout = &evidence.schema.layout;
    let doubt =
        Doubt::new(format!("the position is the same in every row, but `{}` is not", layout.name(*varying.first()?)));
    let doubt = match varying[..] {
        [x, y, ..] => {
            let meaning = format!("the position is in `{}` and `{}`", layout.name(x), layout.name(y));
            doubt.or(meaning, [layout.setting(ColumnRole::X, x), layout.setting(ColumnRole::Y, y)])
        }
        _ => doubt,
    };
    Some(doubt.or("the target stands still", [layout.setting_to_ignore(&varying)]))
}

/// Degrees need many decimals, and the data cover a small patch far from 0.
fn look_like_degrees(places: &[Point]) -> bool {
    /// The share of the positions on each side that may be stray.
    const STRAY: f64 = 0.02;
    /// In degrees. It is about 500 km.
    const WIDEST_PATCH: f64 = 5.0;
    /// The patch is at most this share of its distance from 0.
    const NARROWNESS: f64 = 0.1;
    let axes = [0, 1].map(|axis| Sorted::from_iter(places.iter().map(|place| place[axis])));
    let low = Point::from_fn(|axis, _| axes[axis].quantile(STRAY));
    let high = Point::from_fn(|axis, _| axes[axis].quantile(1.0 - STRAY));
    let reach = low.abs().sup(&high.abs());
    let is_on_earth = reach.min() <= 90.0 && reach.max() <= 360.0;
    let is_small_patch = (high - low).max() < WIDEST_PATCH.min(NARROWNESS * reach.max());
    let has_over_three_decimals = |value: &f64| (value * 1e3 - (value * 1e3).round()).abs() > 1e-6;
    let precise = places.iter().filter(|place| place.iter().any(has_over_three_decimals)).count();
    is_on_earth && is_small_patch && 2 * precise > places.len()
}

pub fn degrees(file: &DataFile, Evidence { schema, kind, .. }: &Evidence<'_>) -> Option<Doubt> {
    let x = schema.column(ColumnRole::X)?;
    let y = schema.column(ColumnRole::Y)?;
    // Estimates are in the units of their truth or their scenario.
    let lacks_unit = *kind != FileKind::Estimates && schema.unit(ColumnRole::X).is_none();
    let layout = &schema.layout;
    (lacks_unit && look_like_degrees(&Vec::from_iter(places(file)))).then(|| {
        let as_degrees = [layout.setting(ColumnRole::Longitude, x), layout.setting(ColumnRole::Latitude, y)];
        Doubt::new("its positions look like degrees, but are taken as metres")
            .or("they are longitudes and latitudes", as_degrees)
            .or("they are metres", ["length_unit=Metres"])
    })
}

/// A size that is always larger than its corner, and grows with it, is the opposite corner.
pub fn corners_for_sizes(file: &DataFile, layout: &ColumnLayout) -> Option<Doubt> {
    let width = layout.column(ColumnRole::BoxWidth).filter(|_| layout.position == Some(PositionForm::CornerAndSize))?;
    let height = layout.column(ColumnRole::BoxHeight)?;
    let boxes = || file.rows.iter().filter_map(|row| row.place.zip(row.size));
    let sizes = Vec::from_iter(boxes().map(|(_, size)| size));
    let other_sizes = Vec::from_iter(boxes().map(|(centre, size)| size - (centre - size / 2.0)));
    let spread = |sizes: &[Point]| {
        let widths = Sorted::from_iter(sizes.iter().map(|size| size.x));
        widths.quantile(1.0) - widths.quantile(0.0)
    };
    let are_possible = other_sizes.iter().all(|size| size.min() > 0.0);
    if sizes.len() < FEWEST_REPORTS || !are_possible || spread(&other_sizes) >= spread(&sizes) {
        return None;
    }
    // Any setting of a column ends the reading as MOTChallenge, so the other columns must be set too.
    let kept = [ColumnRole::Scan, ColumnRole::Id, ColumnRole::Left, ColumnRole::Top, ColumnRole::Confidence];
    let kept = kept.into_iter().filter_map(|role| Some((role, layout.column(role)?)));
    let columns = kept.chain([(ColumnRole::Right, width), (ColumnRole::Bottom, height)]);
    let columns =
        Vec::from_iter(columns.map(|(role, column)| format!("{}:{:?}", role.name(), layout.reference(column))));
    let cause = format!(
        "columns {} and {} are taken as the width and the height, but they look like the box's bottom right corner",
        width + 1,
        height + 1
    );
    Some(Doubt::new(cause).or("they are that corner", [format!("columns=({})", columns.join(","))]))
}
