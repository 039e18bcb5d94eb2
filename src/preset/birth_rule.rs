//! The formulas of birth models as a preset holds them: their names, their own numbers, and the ready rules.

use std::any::Any;

use super::Preset;
use super::schema::{Node, Range, Shape, group};
use crate::base::error::suggest;
use crate::base::quantile::to_digits;
use crate::engine::formula::{Formula, FormulaError};
use crate::engine::model::SensorKind;
use crate::engine::model::birth::rule::{BirthRule, BirthVariable};
use crate::engine::model::birth::shaped::try_shape;

group! {
    NamedNumber {
        name: String = String::new(), "Name", "", Range::ANY, "The name that the formula uses";
        value: f64 = 1.0, "Value", "", Range::ANY, "What the name stands for";
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RuleKind {
    Weight,
    Shape,
}

/// A formula to start from.
pub struct ReadyRule {
    pub label: &'static str,
    pub text: &'static str,
    pub numbers: Vec<NamedNumber>,
}

fn variable(name: &str) -> Option<BirthVariable> {
    BirthVariable::ALL.into_iter().find(|variable| variable.name_and_help().0 == name)
}

/// Whether a formula's own number can be called this.
pub fn is_free_name(name: &str) -> bool {
    let is_whole = |found: &str| if found == name { Ok(Formula::Variable(0)) } else { Err(String::new()) };
    variable(name).is_none() && Formula::parse(name, is_whole) == Ok(Formula::Variable(0))
}

impl RuleKind {
    pub fn field(self) -> &'static str {
        match self {
            Self::Weight => "weight",
            Self::Shape => "shape",
        }
    }

    /// The default, which changes nothing.
    pub fn plain(self) -> &'static str {
        match self {
            Self::Weight => "births / count",
            Self::Shape => "1",
        }
    }

    pub fn variables(self, measures: SensorKind) -> Vec<BirthVariable> {
        let fits = |variable: &BirthVariable| {
            (self == Self::Weight || variable.is_of_place()) && variable.exists_for(measures)
        };
        BirthVariable::ALL.into_iter().filter(fits).collect()
    }

    fn parse(
        self,
        text: &str,
        numbers: &[NamedNumber],
        variables: &[BirthVariable],
    ) -> Result<BirthRule, FormulaError> {
        let look_up = |name: &str| {
            let known =
                || variables.iter().map(|known| known.name_and_help().0).chain(numbers.iter().map(|own| &*own.name));
            let why = match (variable(name), numbers.iter().find(|number| number.name == name)) {
                (Some(variable), _) if variables.contains(&variable) => {
                    return Ok(Formula::Variable(variable as usize));
                }
                (None, Some(number)) => return Ok(Formula::Number(number.value)),
                (Some(variable), _) if variable.is_of_place() => format!("this sensor gives no `{name}`"),
                (Some(_), _) => format!("a {} depends only on the place, and not on `{name}`", self.field()),
                (None, None) => format!("`{name}` is neither a variable nor one of the formula's numbers"),
            };
            Err(format!("{why}. {}", suggest(name, known())))
        };
        Formula::parse(text, look_up).map(BirthRule::new)
    }

    /// `None` for the default, and for a formula that validation refuses.
    pub(super) fn rule(self, text: &str, numbers: &[NamedNumber]) -> Option<BirthRule> {
        (text != self.plain()).then(|| self.parse(text, numbers, &BirthVariable::ALL).ok()).flatten()
    }

    /// Those that suit the preset's sensor, with numbers that suit its size.
    pub fn ready_rules(self, preset: &Preset) -> Vec<ReadyRule> {
        let sensor = preset.sensor_model();
        let depth = ("depth", to_digits(sensor.region.size().x / 20.0, 1));
        let rule = |label, text, numbers: &[(&str, f64)]| {
            let numbers = numbers.iter().map(|&(name, value)| NamedNumber { name: name.to_owned(), value }).collect();
            ReadyRule { label, text, numbers }
        };
        let mut rules = match self {
            Self::Weight => vec![
                rule("Equal shares", self.plain(), &[]),
                reuters_rule(),
                rule("A threshold", "if(unexplained > threshold, births / count, 0)", &[("threshold", 0.75)]),
                rule("Births near the edge", "if(edge < depth, births / count, 0)", &[depth]),
            ],
            Self::Shape => vec![
                rule("Uniform", self.plain(), &[]),
                rule("Births near the edge", "floor + exp(-edge / depth)", &[("floor", 0.01), depth]),
            ],
        };
        rules.retain(|rule| self.parse(rule.text, &rule.numbers, &self.variables(sensor.measures)).is_ok());
        rules
    }
}

pub(super) fn reuters_rule() -> ReadyRule {
    ReadyRule {
        label: "Reuter's rule",
        // Without clutter `total_unexplained` is 0, so `max` keeps the formula from dividing by zero.
        text: "min(cap, births * unexplained / max(total_unexplained, 1e-9))",
        numbers: vec![NamedNumber { name: "cap".to_owned(), value: 0.05 }],
    }
}

/// The formula among a birth model's settings.
pub struct WrittenRule<'a> {
    pub kind: RuleKind,
    pub help: &'static str,
    pub text: &'a mut String,
    pub numbers: &'a mut Vec<NamedNumber>,
}

impl<'a> WrittenRule<'a> {
    /// Its fields are found by name, as the other shared settings of birth models are.
    pub fn of(settings: &'a mut dyn Node) -> Option<Self> {
        let Shape::Group(fields) = settings.shape() else { return None };
        let (mut formula, mut numbers) = (None, None);
        for field in fields {
            let (spec, value) = (field.spec, field.value as &mut dyn Any);
            match [RuleKind::Weight, RuleKind::Shape].into_iter().find(|kind| kind.field() == spec.name) {
                Some(kind) => formula = value.downcast_mut().map(|text| (kind, spec.help, text)),
                None => numbers = numbers.or(value.downcast_mut()),
            }
        }
        formula.zip(numbers).map(|((kind, help, text), numbers)| Self { kind, help, text, numbers })
    }

    /// Whether this text could be its formula.
    pub fn check(&self, text: &str, preset: &Preset) -> Result<(), FormulaError> {
        if text == self.kind.plain() {
            return Ok(());
        }
        let sensor = preset.sensor_model();
        let rule = self.kind.parse(text, self.numbers, &self.kind.variables(sensor.measures))?;
        match self.kind {
            RuleKind::Weight => Ok(()),
            RuleKind::Shape => try_shape(&rule, &sensor, preset.sensor_position(1))
                .map_err(|fault| FormulaError { place: 0..text.len(), message: fault.to_string() }),
        }
    }

    /// The error is the field at fault, and the message.
    pub(super) fn validate(&self, preset: &Preset) -> Result<(), (String, String)> {
        for (index, NamedNumber { name, .. }) in self.numbers.iter().enumerate() {
            if !is_free_name(name) || self.numbers[..index].iter().any(|other| other.name == *name) {
                let message = format!(
                    "`{name}` is already used, or is not a valid name. Give a new one, of letters, digits and _"
                );
                return Err((format!("numbers[{index}].name"), message));
            }
        }
        self.check(self.text, preset).map_err(|FormulaError { place, message }| {
            let at = if place.len() < self.text.len() {
                format!("at character {}, ", place.start + 1)
            } else {
                String::new()
            };
            (self.kind.field().to_owned(), at + &message)
        })
    }
}
