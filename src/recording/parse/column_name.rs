//! A column's name, and the units that it can state.

use super::unit::{Unit, is_unit};
use crate::base::error::{Error, Result};

/// A column's name taken apart: `Range [km]`, `range/km` and `range_km` are all `range` with the qualifier `km`.
#[derive(Clone, Default)]
pub struct ColumnName {
    pub text: String,
    pub name: String,
    pub qualifiers: Vec<String>,
}

/// In `x_min` and `bbox_h`, the last word means no minutes or hours.
fn names_part_of_a_box(before: &str, last: &str) -> bool {
    matches!((before, last), ("x" | "y", "min") | ("box" | "bbox", "h"))
}

impl ColumnName {
    pub fn new(text: &str) -> Self {
        let lower = text.to_lowercase();
        let words = |part: &str| -> Vec<String> {
            part.split(|c: char| !(c.is_alphanumeric() || "/°".contains(c)))
                .filter(|word| !word.is_empty())
                .map(str::to_owned)
                .collect()
        };
        // In `vx m/s` the slash belongs to the unit.
        let at_slash = lower.split_once('/').filter(|(name, unit)| {
            let is_all_unit = words(&lower).last().is_some_and(|last| last.contains('/') && is_unit(last));
            matches!(&words(unit)[..], [unit] if is_unit(unit))
                && !name.contains(['[', '('])
                && (!is_all_unit || unit.contains('/'))
        });
        let (name, brackets) = at_slash.or(lower.split_once(['[', '('])).unwrap_or((&lower, ""));
        let mut name = words(name);
        let mut qualifiers = words(brackets);
        let is_qualifier = |word: &str| is_unit(word) || ["from", "north", "east", "in"].contains(&word);
        while let [.., before, last] = &name[..]
            && is_qualifier(last)
            && !names_part_of_a_box(before, last)
        {
            qualifiers.extend(name.pop());
        }
        Self { text: text.to_owned(), name: name.concat(), qualifiers }
    }

    /// A name that gives no role and no unit.
    pub fn plain(text: impl ToString) -> Self {
        Self { text: text.to_string(), ..Self::default() }
    }

    /// In lower case, and without the unit: `leftEar2_x [px]` has `left`, `ear`, `2` and `x`.
    pub fn words(&self) -> Vec<String> {
        let name: Vec<char> = self.text.chars().take_while(|c| !"[(/".contains(*c)).collect();
        let is_one_word = |a: &char, b: &char| {
            a.is_numeric() && b.is_numeric()
                || a.is_alphabetic() && b.is_alphabetic() && !(a.is_lowercase() && b.is_uppercase())
        };
        let words = name.chunk_by(is_one_word).filter(|word| word[0].is_alphanumeric());
        let mut words: Vec<String> = words.map(|word| String::from_iter(word).to_lowercase()).collect();
        while words.last().is_some_and(|last| self.qualifiers.contains(last)) {
            words.pop();
        }
        words
    }

    pub fn ends_in(&self, words: &[&str]) -> bool {
        self.words().last().is_some_and(|last| words.contains(&last.as_str()))
    }

    pub fn says(&self, words: &[&str]) -> bool {
        self.qualifiers.iter().any(|qualifier| words.contains(&qualifier.as_str()))
    }

    pub fn stated(&self, units: &[Unit]) -> Option<Unit> {
        units.iter().find(|unit| self.says(unit.names)).copied()
    }

    /// `None` if it states none. A qualifier that is no known unit is refused, since ignoring it would be a guess.
    pub fn unit(&self, units: &[Unit]) -> Result<Option<Unit>> {
        let stated = self.stated(units);
        if stated.is_some() || self.qualifiers.iter().all(|word| ["east", "north"].contains(&word.as_str())) {
            return Ok(stated);
        }
        let known: Vec<&str> = units.iter().map(|unit| unit.names[0]).collect();
        Err(Error::input(format!("column `{}` has an unknown unit. Use one of {}", self.text, known.join(", "))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_may_follow_a_slash_or_have_one() {
        for (text, name, unit) in [
            ("x/cm", "x", "cm"),
            ("Time / s", "time", "s"),
            ("vx/(m/s)", "vx", "m/s"),
            ("vx/km/h", "vx", "km/h"),
            ("vx_km/h", "vx", "km/h"),
            ("vx [m/s]", "vx", "m/s"),
            ("x/y", "x/y", ""),
            ("x_min", "xmin", ""),
            ("t_min", "t", "min"),
        ] {
            let found = ColumnName::new(text);
            assert_eq!((&*found.name, &*found.qualifiers.concat()), (name, unit), "{text}");
        }
    }
}
