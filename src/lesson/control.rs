//! Sliders and switches that stand in a step's sentences, bound to fields of the preset.

use serde::Deserialize;

use crate::base::error::{Error, Result};
use crate::preset::Preset;
use crate::preset::schema::short;

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub enum Control {
    Slider(Slider),
    Switch(Switch),
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Slider {
    path: String,
    pub from: f64,
    pub to: f64,
    #[serde(default)]
    pub log: bool,
    /// Fields that take the same value.
    #[serde(default)]
    also: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Switch {
    pub label: String,
    on: Vec<String>,
    off: Vec<String>,
}

impl Slider {
    /// The field's label and its value.
    pub fn read(&self, preset: &Preset) -> Option<(&'static str, f64)> {
        let field = preset.numeric_fields().into_iter().find(|field| field.path == self.path)?;
        Some((field.spec.label, field.value?))
    }
}

impl Control {
    /// A switch is 1 when it is on, and 0 when it is off.
    pub fn value(&self, preset: &Preset) -> Option<f64> {
        match self {
            Self::Slider(slider) => slider.read(preset).map(|(_, value)| value),
            Self::Switch(_) => self.ends().into_iter().find(|&end| self.at(preset, end).as_ref() == Ok(preset)),
        }
    }

    pub fn ends(&self) -> [f64; 2] {
        match self {
            Self::Slider(slider) => [slider.from, slider.to],
            Self::Switch(_) => [0.0, 1.0],
        }
    }

    /// The preset with the control at this value.
    pub fn at(&self, preset: &Preset, value: f64) -> Result<Preset> {
        let mut preset = preset.clone();
        match self {
            Self::Slider(slider) => {
                for path in [&slider.path].into_iter().chain(&slider.also) {
                    // A count takes only whole numbers.
                    preset.set_field(path, &short(value)).or_else(|_| preset.set_field(path, &short(value.round())))?;
                }
            }
            Self::Switch(switch) => preset.assign_all(if value == 0.0 { &switch.off } else { &switch.on })?,
        }
        Ok(preset)
    }

    /// `preset` is the one that the step opens with.
    pub(super) fn validate(&self, preset: &Preset) -> Result<()> {
        for end in self.ends() {
            self.at(preset, end)?.validate().map_err(Error::input)?;
        }
        let fault = match (self, self.value(preset)) {
            (Self::Slider(Slider { from, to, log, .. }), _) if from >= to || (*log && *from <= 0.0) => {
                "`from` must be below `to`, and above 0 with `log: true`".to_owned()
            }
            (Self::Slider(Slider { path, .. }), None) => format!(
                "{path} is no number that the preset has. Name filters and targets, as in filters[GM-PHD].birth[0].weight"
            ),
            (Self::Slider(Slider { from, to, .. }), Some(value)) if !(*from..=*to).contains(&value) => {
                format!("the step opens at {value}, outside the slider. Widen it, or set the field in `show`")
            }
            (Self::Switch(_), None) => "the step opens neither `on` nor `off`. Set one of them in `show`".to_owned(),
            _ if self.at(preset, self.ends()[0]) == self.at(preset, self.ends()[1]) => {
                "`on` and `off` give the same preset".to_owned()
            }
            _ => return Ok(()),
        };
        Err(Error::input(fault))
    }
}
