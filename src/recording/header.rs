//! What each column holds, and in which unit.

use super::rows::Content;
use super::table::Table;
use crate::base::error::{Error, Result, suggest};
use crate::preset::{BearingFrom, BearingUnit, Columns, FileFormat, LengthUnit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Scan,
    Time,
    Id,
    X,
    Y,
    Vx,
    Vy,
    Range,
    Bearing,
    Latitude,
    Longitude,
    Confidence,
    /// Which filter an estimate is from.
    Filter,
    /// The day, where the time column has only the time of day.
    Date,
}

impl Role {
    pub const ALL: [Self; 14] = {
        use Role::*;
        [Scan, Time, Id, X, Y, Vx, Vy, Range, Bearing, Latitude, Longitude, Confidence, Filter, Date]
    };

    /// Without case, spaces or punctuation; the likeliest first.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Scan => {
                &["scan", "frame", "scannumber", "scanno", "scanid", "frameid", "framenumber", "step", "timestep", "k"]
            }
            Self::Time => &["time", "timestamp", "datetime", "t", "seconds", "unixtime", "epoch", "utc"],
            Self::Id => &[
                "id", "label", "trackid", "targetid", "objectid", "icao24", "mmsi", "track", "target", "callsign",
                "name",
            ],
            Self::X => &["x", "posx", "xpos", "positionx", "xposition", "px", "east", "easting"],
            Self::Y => &["y", "posy", "ypos", "positiony", "yposition", "py", "north", "northing"],
            Self::Vx => &["vx", "velx", "xvel", "velocityx", "xvelocity", "xspeed", "xdot"],
            Self::Vy => &["vy", "vely", "yvel", "velocityy", "yvelocity", "yspeed", "ydot"],
            Self::Range => &["range", "rng", "distance", "dist", "r", "rho"],
            Self::Bearing => &["bearing", "azimuth", "brg", "az", "angle", "theta", "phi"],
            Self::Latitude => &["latitude", "lat"],
            Self::Longitude => &["longitude", "lon", "lng", "long"],
            Self::Confidence => &["confidence", "conf", "score"],
            Self::Filter => &["filter"],
            Self::Date => &["date", "day"],
        }
    }

    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    pub(super) fn rank(self, heading: &Heading) -> Option<usize> {
        self.names().iter().position(|name| *name == heading.name)
    }

    /// The setting that picks this role's column by hand.
    pub fn setting(self, columns: &mut Columns) -> Option<&mut Option<String>> {
        let Columns { scan, time, id, x, y, vx, vy, range, bearing, latitude, longitude, confidence } = columns;
        [scan, time, id, x, y, vx, vy, range, bearing, latitude, longitude, confidence].into_iter().nth(self as usize)
    }
}

const LENGTHS: &[(&[&str], f64)] = &[
    (&["m", "metre", "metres", "meter", "meters", "px", "pixel", "pixels"], 1.0),
    (&["km", "kilometres", "kilometers"], 1000.0),
    (&["cm"], 0.01),
    (&["mm"], 0.001),
    (&["ft", "feet"], 0.3048),
    (&["nm", "nmi"], 1852.0),
];
const SPEEDS: &[(&[&str], f64)] = &[
    (&["m/s", "mps", "px/s"], 1.0),
    (&["km/s"], 1000.0),
    (&["km/h", "kmh", "kph"], 1.0 / 3.6),
    (&["kn", "kt", "kts", "knots"], 1852.0 / 3600.0),
    (&["ft/s"], 0.3048),
];
const DURATIONS: &[(&[&str], f64)] = &[
    (&["s", "sec", "seconds", "utc", "unix", "iso"], 1.0),
    (&["ms", "milliseconds"], 1e-3),
    (&["us", "µs"], 1e-6),
    (&["ns"], 1e-9),
    (&["min", "minutes"], 60.0),
    (&["h", "hours"], 3600.0),
];
const DEGREES: &[&str] = &["deg", "degree", "degrees", "°"];
const RADIANS: &[&str] = &["rad", "radian", "radians"];

/// A column's name taken apart: `Range [km]` and `range_km` are both `range` with the qualifier `km`.
#[derive(Clone, Default)]
pub struct Heading {
    pub text: String,
    name: String,
    qualifiers: Vec<String>,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let lower = text.to_lowercase();
        let words = |part: &str| -> Vec<String> {
            part.split(|c: char| !(c.is_alphanumeric() || "/°".contains(c)))
                .filter(|word| !word.is_empty())
                .map(str::to_owned)
                .collect()
        };
        let (name, brackets) = lower.split_once(['[', '(']).unwrap_or((&lower, ""));
        let (mut name, mut qualifiers) = (words(name), words(brackets));
        let is_qualifier = |word: &str| {
            let is_unit =
                [LENGTHS, SPEEDS, DURATIONS].iter().any(|units| units.iter().any(|(names, _)| names.contains(&word)));
            is_unit
                || DEGREES.contains(&word)
                || RADIANS.contains(&word)
                || ["from", "north", "east", "in"].contains(&word)
        };
        while name.len() > 1 && name.last().is_some_and(|word| is_qualifier(word)) {
            qualifiers.extend(name.pop());
        }
        Self { text: text.to_owned(), name: name.concat(), qualifiers }
    }

    fn says(&self, words: &[&str]) -> bool {
        self.qualifiers.iter().any(|qualifier| words.contains(&qualifier.as_str()))
    }

    /// The factor to SI units. A qualifier that is no known unit is refused, since ignoring it would be a guess.
    fn factor(&self, units: &[(&[&str], f64)], setting: Option<f64>) -> Result<f64> {
        let stated = units.iter().find(|(names, _)| self.says(names)).map(|(_, factor)| *factor);
        let silent = self.qualifiers.iter().all(|word| ["east", "north"].contains(&word.as_str()));
        setting.or(stated).or(silent.then_some(1.0)).ok_or_else(|| {
            let known: Vec<&str> = units.iter().map(|(names, _)| names[0]).collect();
            Error::input(format!("column `{}` has an unknown unit. Use one of {}", self.text, known.join(", ")))
        })
    }
}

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
            table.header.get(column).map_or_else(
                || Heading { text: (column + 1).to_string(), ..Heading::default() },
                |text| Heading::new(text),
            )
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
            Role::Filter => content == Content::Estimates,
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
