//! A step's numbers, and the text that they stand in.

use std::collections::BTreeMap;

use super::claim::Claim;
use crate::base::error::{Error, Result};

/// As the engine computed them.
#[derive(Clone, Debug, Default)]
pub struct Values {
    known: BTreeMap<String, f64>,
    /// Those that do not exist for this preset, such as the share of a detection that was missed.
    lacking: BTreeMap<String, Error>,
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// Splits text at each `@name`, into the text before it and the name. An @ without a name is text.
pub fn placeholders(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest.take()?;
        let mut signs = text.match_indices('@').map(|(sign, _)| sign);
        let Some(sign) = signs.find(|sign| text[sign + 1..].starts_with(is_in_name)) else { return Some((text, "")) };
        let after = &text[sign + 1..];
        let (name, after) = after.split_at(after.find(|character| !is_in_name(character)).unwrap_or(after.len()));
        rest = Some(after);
        Some((&text[..sign], name))
    })
}

impl Values {
    pub(super) fn insert(&mut self, name: &str, value: Result<f64>) {
        match value {
            Ok(value) => _ = self.known.insert(name.to_owned(), value),
            Err(error) => _ = self.lacking.insert(name.to_owned(), error.at(format!("value `{name}`"))),
        }
    }

    pub fn get(&self, name: &str) -> Option<f64> {
        self.known.get(name).copied()
    }

    /// Takes over what is newer.
    pub fn overlay(&mut self, newer: &Self) {
        self.known.retain(|name, _| !newer.lacking.contains_key(name));
        self.lacking.retain(|name, _| !newer.known.contains_key(name));
        self.known.extend(newer.known.clone());
        self.lacking.extend(newer.lacking.clone());
    }

    /// The claim's sides that are not constant, if they have values.
    pub fn sides(&self, claim: &Claim) -> Option<Vec<f64>> {
        Some(claim.sides(&self.known)).filter(|sides| !sides.is_empty() && sides.iter().all(|side| side.is_finite()))
    }

    /// For each value that does not exist, the reason.
    pub fn lacking(&self) -> impl Iterator<Item = &Error> {
        self.lacking.values()
    }

    /// Fails if the text would show a dash in the place of a number.
    pub fn require_those_in(&self, text: &str) -> Result<()> {
        placeholders(text).find_map(|(_, name)| self.lacking.get(name)).cloned().map_or(Ok(()), Err)
    }

    /// `None` if it holds.
    pub fn refutation(&self, claim: &Claim) -> Option<String> {
        claim.refutation(&self.known)
    }

    /// A value that is still being computed shows as an ellipsis, and one that does not exist as a dash.
    pub fn text(&self, name: &str, format: fn(f64) -> String) -> String {
        match self.known.get(name) {
            Some(&value) => format(value),
            None if name.is_empty() => String::new(),
            None if self.lacking.contains_key(name) => "–".to_owned(),
            None => "…".to_owned(),
        }
    }

    pub fn fill(&self, text: &str, format: fn(f64) -> String) -> String {
        placeholders(text).map(|(before, name)| format!("{before}{}", self.text(name, format))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_at_sign_without_a_name_stays() {
        let mut values = Values::default();
        values.insert("m", Ok(2.0));
        assert_eq!(values.fill("See you @ noon: @m, @@m @", |value| value.to_string()), "See you @ noon: 2, @2 @");
    }
}
