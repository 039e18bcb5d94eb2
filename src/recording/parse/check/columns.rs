//! Columns that speak against the way in which the clock or the position was read.

use std::collections::BTreeSet;

use super::left::{LeftColumn, LeftColumns};
use crate::base::quantile::Sorted;
use crate::base::words::rounded;
use crate::preset::FileFormat;
use crate::recording::parse::data::{Coordinates, DataFile, Height};
use crate::recording::parse::doubt::{Doubt, ron_list};
use crate::recording::parse::layout::ColumnLayout;
use crate::recording::parse::role::{ColumnRole, PositionForm};
use crate::recording::parse::schema::TableSchema;
use crate::recording::parse::summary::some_of;

const THIRD_COORDINATES: [&str; 11] =
    ["z", "posz", "zpos", "positionz", "zposition", "pz", "up", "alt", "altitude", "depth", "elevation"];
/// A clock hides frames if there are at least this many in each of its steps.
const FRAMES_IN_A_STEP: usize = 2;
/// Fewer steps than this can be regular by chance.
const FEWEST_STEPS: usize = 5;

/// Whether the column counts in steps of one, at least twice as fast as the clock, and not just row by row.
fn counts_frames(left: &LeftColumn, file: &DataFile) -> bool {
    let Some(numbers) = left.numbers.iter().copied().collect::<Option<Vec<f64>>>() else { return false };
    let mut frame_steps = 0;
    let mut steps_of_one = 0;
    let mut clock_steps = 0;
    for (pair, rows) in numbers.windows(2).zip(file.rows.windows(2)) {
        let step = pair[1] - pair[0];
        let has_ticked = rows[1].when != rows[0].when;
        if step < 0.0 || step.fract() != 0.0 || has_ticked && step == 0.0 {
            return false;
        }
        frame_steps += usize::from(step > 0.0);
        steps_of_one += usize::from(step == 1.0);
        clock_steps += usize::from(has_ticked);
    }
    let records = file.rows[..numbers.len()].chunk_by(|a, b| a.line == b.line).count();
    let has_several_rows_a_frame = frame_steps + 1 < records;
    let is_regular = frame_steps >= FEWEST_STEPS && 2 * steps_of_one > frame_steps;
    is_regular && has_several_rows_a_frame && frame_steps >= FRAMES_IN_A_STEP * clock_steps
}

pub fn frame_counter(file: &DataFile, layout: &ColumnLayout, left: &LeftColumns) -> Option<Doubt> {
    let clock = layout.name(*layout.clock_columns().first()?);
    let column = left.0.iter().find(|left| counts_frames(left, file))?.column;
    let name = layout.name(column);
    let cause = format!("column `{name}` seems to count frames, and several of them fall on each value of `{clock}`");
    Some(
        Doubt::new(cause)
            .or(format!("`{name}` counts the scans"), [layout.setting(ColumnRole::Scan, column)])
            .or(format!("`{clock}` is right"), [layout.setting_to_ignore(&[column])]),
    )
}

/// The left column that is named like a third coordinate, with its values.
fn heights(schema: &TableSchema, left: &LeftColumns) -> Option<(usize, Sorted)> {
    let names = &schema.layout.column_names;
    // Beside `x_est` it is `z_est`.
    let like_x = schema.column(ColumnRole::X).map(|x| {
        let words = names[x].words().into_iter().map(|word| if word == "x" { "z".to_owned() } else { word });
        Vec::from_iter(words)
    });
    let is_third = |left: &&LeftColumn| {
        let name = &names[left.column];
        THIRD_COORDINATES.contains(&name.name.as_str()) || like_x == Some(name.words())
    };
    let third = left.0.iter().find(is_third)?;
    Some((third.column, third.numbers.iter().flatten().copied().collect()))
}

pub fn third_coordinate(schema: &TableSchema, left: &LeftColumns) -> Option<Doubt> {
    let (column, values) = heights(schema, left)?;
    let low = values.quantile(0.0);
    let high = values.quantile(1.0);
    if low == high {
        return None;
    }
    let layout = &schema.layout;
    let name = layout.name(column);
    let cause = format!(
        "column `{name}` varies from {} to {}, but phdlab tracks and scores in a plane, and does not use it",
        rounded(low),
        rounded(high)
    );
    let doubt = Doubt::new(cause).or(format!("`{name}` does not matter"), [layout.setting_to_ignore(&[column])]);
    let Some(y) = schema.column(ColumnRole::Y).filter(|_| layout.objects.is_empty()) else { return Some(doubt) };
    let settings = [layout.setting(ColumnRole::Y, column), layout.setting_to_ignore(&[y])];
    Some(doubt.or(format!("the targets move in the plane of x and `{name}`"), settings))
}

/// A constant third coordinate is harmless in one file. But another file may have another.
pub fn height(schema: &TableSchema, left: &LeftColumns) -> Option<Height> {
    let (column, values) = heights(schema, left)?;
    let &[value] = &values.distinct()[..] else { return None };
    Some(Height { column: schema.layout.reference(column), value })
}

/// Beside a width and a height, x and y are as often a box's corner as its centre. A length makes it a solid, whose
/// position is its centre.
pub fn unused_size(schema: &TableSchema, left: &LeftColumns) -> Option<Doubt> {
    let layout = &schema.layout;
    let is_left = |column: &usize| left.0.iter().any(|left| left.column == *column);
    let width = layout.column(ColumnRole::BoxWidth).filter(is_left)?;
    let height = layout.column(ColumnRole::BoxHeight).filter(is_left)?;
    let x = schema.column(ColumnRole::X)?;
    let y = schema.column(ColumnRole::Y)?;
    let has_length = layout.column_names.iter().any(|name| ["length", "l"].contains(&name.name.as_str()));
    let says_centre = layout.column_names[x].words().iter().any(|word| word.starts_with("cent") || word == "c");
    let is_point = schema.position == PositionForm::Point(Coordinates::Plane) && layout.objects.is_empty();
    if !is_point || has_length || says_centre {
        return None;
    }
    let cause = format!(
        "`{}` and `{}` are taken as the centre of a box with the size in `{}` and `{}`",
        layout.name(x),
        layout.name(y),
        layout.name(width),
        layout.name(height)
    );
    let as_corner = [layout.setting(ColumnRole::Left, x), layout.setting(ColumnRole::Top, y)];
    Some(
        Doubt::new(cause)
            .or("they are its top left corner", as_corner)
            .or("they are its centre", [layout.setting_to_ignore(&[width, height])]),
    )
}

/// Objects such as `nose` and `tail`, or `Player` and `Ball`, may not all be targets.
pub fn objects_of_several_kinds(layout: &ColumnLayout, format: &FileFormat) -> Option<Doubt> {
    let kinds = BTreeSet::from_iter(layout.objects.iter().map(|object| object.kind().trim().to_owned()));
    if kinds.len() < 2 || !format.objects.is_empty() {
        return None;
    }
    let first = layout.objects[0].kind().trim().to_owned();
    let names = some_of(layout.objects.iter().map(|object| format!("`{}`", object.name)));
    Some(
        Doubt::new(format!("each of {names} counts as a target"))
            .or(format!("you want only `{first}`"), [format!("objects=[{first:?}]")])
            .or("you want them all", [format!("objects={}", ron_list(kinds))]),
    )
}
