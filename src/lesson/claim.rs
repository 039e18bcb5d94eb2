//! Conditions such as `after < 0.5 * before` or `total = 1 ± 1e-9`.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::engine::formula::{BinaryOperation, Formula, Relation};

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct Claim {
    text: String,
    /// Of the formulas' variables, by index.
    names: Vec<String>,
    sides: Box<[Formula; 2]>,
    relation: Relation,
    tolerance: Option<Formula>,
}

/// Names such as `κ`, `mass before` or `p-d`, which a claim may use though a formula may not. The longest come first.
fn free_names(text: &str) -> Vec<&str> {
    let operands =
        text.split(" - ").flat_map(|part| part.split(" + ")).flat_map(|part| part.split(|c| "<>=!±*/^(),".contains(c)));
    let is_free = |name: &&str| {
        let is_identifier =
            name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') && !name.starts_with(char::is_numeric);
        !is_identifier && name.parse::<f64>().is_err() && !name.contains(['+', '&', '|']) && !name.ends_with('~')
    };
    let mut names = Vec::from_iter(operands.map(|operand| operand.trim().trim_start_matches('-')).filter(is_free));
    names.sort_by_key(|name| std::cmp::Reverse(name.len()));
    names
}

impl TryFrom<String> for Claim {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let malformed = || format!("`{text}` is not a claim. Write `a < b`, `a > 2 * b + 1` or `a = b ± 0.01`");
        let mut names = Vec::new();
        let aliases = Vec::from_iter(free_names(&text).into_iter().zip((0..).map(|index| format!("__{index}"))));
        let plain = aliases.iter().fold(text.clone(), |text, (name, alias)| text.replace(name, alias));
        let mut parse = |part: &str| {
            let variable = |name: &str| {
                names.push(aliases.iter().find(|(_, alias)| alias == name).map_or(name, |(free, _)| free).to_owned());
                Ok(Formula::Variable(names.len() - 1))
            };
            Formula::parse(part, variable).map_err(|error| format!("{}: {error}", malformed()))
        };
        let (comparison, tolerance) =
            plain.split_once('±').map_or((&*plain, None), |(left, right)| (left, Some(right)));
        // A claim writes = where a formula has ==.
        let has_one_sign = !["<=", ">=", "==", "!="].iter().any(|sign| comparison.contains(sign));
        let comparison = parse(&comparison.replacen('=', "==", usize::from(has_one_sign)))?;
        match (comparison, tolerance.map(parse).transpose()?) {
            (Formula::Binary(BinaryOperation::Compare(relation), sides), tolerance)
                if tolerance.is_none() || relation == Relation::Equal =>
            {
                Ok(Self { text, names, sides, relation, tolerance })
            }
            _ => Err(malformed()),
        }
    }
}

impl std::fmt::Display for Claim {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.text)
    }
}

impl Claim {
    fn value(&self, formula: &Formula, values: &BTreeMap<String, f64>) -> f64 {
        formula.value(&Vec::from_iter(self.names().map(|name| values.get(name).copied().unwrap_or(f64::NAN))))
    }

    /// The sides that are not constant.
    pub fn sides(&self, values: &BTreeMap<String, f64>) -> Vec<f64> {
        self.sides.iter().filter(|side| side.uses(&|_| true)).map(|side| self.value(side, values)).collect()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    /// `None` if it holds.
    pub fn refutation(&self, values: &BTreeMap<String, f64>) -> Option<String> {
        let [left, right] = self.sides.each_ref().map(|side| self.value(side, values));
        let holds = match &self.tolerance {
            Some(tolerance) => (left - right).abs() <= self.value(tolerance, values),
            None => self.relation.holds(left, right),
        };
        (!holds).then(|| format!("the claim `{}` is false: its sides are {left} and {right}", self.text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_need_not_be_an_identifier() {
        let values = [("κ", 2.0), ("mass before", 3.0), ("p-d", 0.5), ("2nd", 7.0), ("größe", 1.0)];
        let values = BTreeMap::from(values.map(|(name, value)| (name.to_owned(), value)));
        let claim = Claim::try_from("κ * mass before - p-d = 2nd - 1.5 * größe ± 1e-9".to_owned()).unwrap();
        assert_eq!(claim.sides(&values), [5.5, 5.5]);
    }

    #[test]
    fn a_claim_compares_two_formulas() {
        let values = BTreeMap::from([("a".to_owned(), 2.0), ("false".to_owned(), 0.5), ("answer".to_owned(), -1.0)]);
        let holds = |text: &str| Claim::try_from(text.to_owned()).map(|claim| claim.refutation(&values).is_none());
        for text in [
            "a >= 2",
            "a<=2",
            "a = 4 * false",
            "a = 2.1 ± 0.2",
            "answer = -1",
            "answer = 1 - a ± 1e-9",
            "(a + 1) / 3 > false",
        ] {
            assert_eq!(holds(text), Ok(true), "{text}");
        }
        for text in ["a > 2", "a = 2.1 ± 0.01", "lacking < 1", "lacking >= 1", "lacking != 1", "a - -1 * answer > 1"] {
            assert_eq!(holds(text), Ok(false), "{text}");
        }
        for text in ["a", "a < 1 ± 2", "a = ", "0 < a < 3", "a > 1 && a > 0", "a = 1 ±"] {
            assert!(holds(text).is_err_and(|error| error.contains("is not a claim")), "{text}");
        }
        assert!(holds("a ~= 2").is_err_and(|error| error.contains("Write `!=`")));
    }
}
