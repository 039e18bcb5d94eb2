//! A column's name, and the units that it can state.

use crate::base::error::{Error, Result};

pub const LENGTHS: &[(&[&str], f64)] = &[
    (&["m", "metre", "metres", "meter", "meters", "px", "pixel", "pixels"], 1.0),
    (&["km", "kilometres", "kilometers"], 1000.0),
    (&["cm"], 0.01),
    (&["mm"], 0.001),
    (&["ft", "feet"], 0.3048),
    (&["nm", "nmi"], 1852.0),
];
pub const SPEEDS: &[(&[&str], f64)] = &[
    (&["m/s", "mps", "px/s"], 1.0),
    (&["km/s"], 1000.0),
    (&["km/h", "kmh", "kph"], 1.0 / 3.6),
    (&["kn", "kt", "kts", "knots"], 1852.0 / 3600.0),
    (&["ft/s"], 0.3048),
];
pub const DURATIONS: &[(&[&str], f64)] = &[
    (&["s", "sec", "seconds", "utc", "unix", "iso"], 1.0),
    (&["ms", "milliseconds"], 1e-3),
    (&["us", "µs"], 1e-6),
    (&["ns"], 1e-9),
    (&["min", "minutes"], 60.0),
    (&["h", "hours"], 3600.0),
];
pub const DEGREES: &[&str] = &["deg", "degree", "degrees", "°"];
pub const RADIANS: &[&str] = &["rad", "radian", "radians"];

/// A column's name taken apart: `Range [km]` and `range_km` are both `range` with the qualifier `km`.
#[derive(Clone, Default)]
pub struct Heading {
    pub text: String,
    pub name: String,
    pub qualifiers: Vec<String>,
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

    /// A column without a name goes by its number.
    pub fn numbered(column: usize) -> Self {
        Self { text: (column + 1).to_string(), ..Self::default() }
    }

    pub fn says(&self, words: &[&str]) -> bool {
        self.qualifiers.iter().any(|qualifier| words.contains(&qualifier.as_str()))
    }

    /// The factor to SI units. A qualifier that is no known unit is refused, since ignoring it would be a guess.
    pub fn factor(&self, units: &[(&[&str], f64)], setting: Option<f64>) -> Result<f64> {
        let stated = units.iter().find(|(names, _)| self.says(names)).map(|(_, factor)| *factor);
        let silent = self.qualifiers.iter().all(|word| ["east", "north"].contains(&word.as_str()));
        setting.or(stated).or(silent.then_some(1.0)).ok_or_else(|| {
            let known: Vec<&str> = units.iter().map(|(names, _)| names[0]).collect();
            Error::input(format!("column `{}` has an unknown unit. Use one of {}", self.text, known.join(", ")))
        })
    }
}
