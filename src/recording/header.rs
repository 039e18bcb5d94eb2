//! What each column holds, and in which unit.

use super::heading::{DEGREES, DURATIONS, Heading, LENGTHS, RADIANS, SPEEDS};
use super::role::{Content, Role};
use super::table::Table;
use crate::base::error::{Error, Result, suggest};
use crate::preset::{BearingFrom, BearingUnit, Columns, FileFormat, LengthUnit};

impl LengthUnit {
    fn metres(&self) -> f64 {
        match self {
            Self::Metres => 1.0,
            Self::Kilometres => 1000.0,
            Self::Feet => 0.3048,
            Self::NauticalMiles => 1852.0,
        }
    }
}

pub struct Layout {
    pub headings: Vec<Heading>,
    columns: [Option<usize>; Role::ALL.len()],
    /// MOTChallenge: frame, id, left, top, width, height, confidence, …
    pub is_mot: bool,
    /// The first thing that was wrong with the header or the settings.
    pub fault: Option<Error>,
}

impl Layout {
    pub fn guess(table: &Table<'_>, content: Content, format: &FileFormat) -> Self {
        let heading = |column: usize| {
            table.header.get(column).map_or_else(|| Heading::numbered(column), |text| Heading::new(text))
        };
        let headings: Vec<Heading> = (0..table.width).map(heading).collect();
        let is_mot = table.header.is_empty() && (7..=10).contains(&table.width) && format.columns == Columns::default();
        let mut layout = Self { headings, columns: Default::default(), is_mot, fault: None };
        if is_mot {
            for (role, column) in [(Role::Scan, 0), (Role::Id, 1), (Role::X, 2), (Role::Y, 3), (Role::Confidence, 6)] {
                layout.columns[role as usize] = Some(column);
            }
            return layout;
        }

        let mut settings = format.columns.clone();
        for role in Role::ALL {
            if let Some(Some(wanted)) = role.setting(&mut settings) {
                layout.columns[role as usize] = layout.named(wanted).map_err(|error| layout.fault = Some(error)).ok();
            }
        }
        let by_hand = layout.columns;
        let chosen = |role: Role| by_hand[role as usize].is_some();
        // A column that was picked by hand also settles which kind of time and place the file has.
        let places = [&[Role::X, Role::Y][..], &[Role::Range, Role::Bearing], &[Role::Latitude, Role::Longitude]];
        let displaced = |role: Role| match places.iter().find(|kind| kind.contains(&role)) {
            Some(own) => !own.iter().any(|&role| chosen(role)) && places.concat().into_iter().any(chosen),
            None => role == Role::Scan && chosen(Role::Time),
        };
        let wanted = |role: Role| match role {
            Role::Id | Role::Vx | Role::Vy => content != Content::Detections,
            Role::Filter | Role::Weight => content == Content::Estimates,
            Role::Range | Role::Bearing => content == Content::Detections,
            _ => true,
        };
        for role in Role::ALL.into_iter().filter(|&role| !chosen(role) && !displaced(role) && wanted(role)) {
            let free = layout.headings.iter().enumerate().filter(|(column, _)| !by_hand.contains(&Some(*column)));
            let mut ranked: Vec<(usize, usize)> =
                free.filter_map(|(column, heading)| Some((role.rank(heading)?, column))).collect();
            ranked.sort_unstable();
            layout.columns[role as usize] = ranked.first().map(|&(_, column)| column);
            if let [(rank, first), (next_rank, second), ..] = ranked[..]
                && rank == next_rank
            {
                let (name, first, second) = (role.name(), first + 1, second + 1);
                layout.fault = Some(Error::input(format!(
                    "columns {first} and {second} could both be {name}. Rename one, or pick one with columns: ({name}: \"{first}\")"
                )));
            }
        }
        layout
    }

    fn named(&self, wanted: &str) -> Result<usize> {
        let by_name =
            self.headings.iter().position(|heading| heading.text.to_lowercase() == wanted.trim().to_lowercase());
        let by_number = wanted
            .parse::<usize>()
            .ok()
            .filter(|number| (1..=self.headings.len()).contains(number))
            .map(|number| number - 1);
        by_name.or(by_number).ok_or_else(|| {
            Error::input(format!(
                "there is no column `{wanted}`. {}",
                suggest(wanted, self.headings.iter().map(|heading| &*heading.text))
            ))
        })
    }

    pub fn column(&self, role: Role) -> Option<usize> {
        self.columns[role as usize]
    }

    /// What a column's numbers are multiplied by to give metres, seconds or degrees.
    pub fn factor(&self, role: Role, format: &FileFormat) -> Result<f64> {
        let Some(heading) = self.column(role).map(|column| &self.headings[column]) else { return Ok(1.0) };
        let length = format.length_unit.as_ref().map(LengthUnit::metres);
        match role {
            Role::X | Role::Y | Role::Range => heading.factor(LENGTHS, length),
            Role::Vx | Role::Vy => heading.factor(SPEEDS, length.filter(|_| heading.qualifiers.is_empty())),
            Role::Time => heading.factor(DURATIONS, None),
            Role::Latitude | Role::Longitude if heading.says(RADIANS) => Ok(1f64.to_degrees()),
            _ => Ok(1.0),
        }
    }

    /// Neither the unit nor the zero of a bearing is ever guessed.
    pub fn bearing_convention(&self, column: usize, format: &FileFormat) -> Result<(BearingUnit, BearingFrom)> {
        let heading = &self.headings[column];
        let text = &heading.text;
        let stated = heading
            .says(DEGREES)
            .then_some(BearingUnit::Degrees)
            .or(heading.says(RADIANS).then_some(BearingUnit::Radians));
        let unit = format.bearing_unit.clone().or(stated).ok_or_else(|| {
            Error::input(format!("column `{text}` does not say whether it is in degrees or radians. Name it bearing_deg or bearing_rad, or set bearing_unit to Degrees or Radians"))
        })?;
        let compass = heading.says(&["north"]) || ["bearing", "azimuth", "brg", "az"].contains(&heading.name.as_str());
        let stated =
            if heading.says(&["east"]) { Some(BearingFrom::East) } else { compass.then_some(BearingFrom::North) };
        let from = format.bearing_from.clone().or(stated).ok_or_else(|| {
            Error::input(format!("column `{text}` does not say where its angles start. Name it bearing if they run clockwise from north, or set bearing_from to North or East"))
        })?;
        Ok((unit, from))
    }
}
