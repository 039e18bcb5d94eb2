//! Sliders, switches and choices that stand in a step's sentences, bound to fields of the preset.

use serde::Deserialize;

use crate::base::error::{Error, Result};
use crate::base::words::rounded;
use crate::preset::schema::short;
use crate::preset::{Preset, ScanSetting};

/// A slider is tried at the ends of so many equal parts.
const SLIDER_PARTS: u32 = 8;

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub enum Control {
    Slider(Slider),
    Switch(Switch),
    /// Its value is the number of the option, from 1.
    Choice {
        options: Vec<ChoiceOption>,
    },
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ChoiceOption {
    pub label: String,
    set: Vec<String>,
    /// Shown while this option is chosen.
    #[serde(default)]
    pub reply: String,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Slider {
    pub path: String,
    pub from: f64,
    pub to: f64,
    #[serde(default)]
    pub log: bool,
    /// Fields that take the same value.
    #[serde(default)]
    also: Vec<String>,
    /// It changes only what the filters assume in the step's scan.
    #[serde(default)]
    pub this_scan: bool,
    /// In the place of the field's own.
    #[serde(default)]
    label: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Switch {
    pub label: String,
    on: Vec<String>,
    off: Vec<String>,
}

/// A slider as it stands.
pub struct SliderReading {
    pub label: String,
    pub unit: &'static str,
    pub value: f64,
}

impl Slider {
    /// It is logarithmic if it spans two powers of ten.
    pub fn over(path: &str, from: f64, to: f64) -> Self {
        let log = from > 0.0 && to >= 100.0 * from;
        Self { path: path.to_owned(), from, to, log, also: Vec::new(), this_scan: false, label: None }
    }

    pub fn read(&self, preset: &Preset) -> Option<SliderReading> {
        let in_scan = self.this_scan.then(|| preset.in_scan(preset.view.scan).ok()).flatten();
        let field = in_scan.as_ref().unwrap_or(preset).numeric_field(&self.path)?;
        let label = self.label.clone().unwrap_or_else(|| field.spec.label.to_owned());
        Some(SliderReading { label, unit: field.spec.unit, value: field.value? })
    }

    /// The number in the sentence is then exactly the one in the preset.
    pub fn round(&self, value: f64) -> f64 {
        rounded(value).parse().unwrap_or(value).clamp(self.from, self.to)
    }

    /// The next of forty even steps that is above the value, or below it.
    pub fn next_to(&self, value: f64, is_upward: bool) -> f64 {
        let mut steps = (0..=40).map(|step| self.at_share(f64::from(step) / 40.0));
        if is_upward { steps.find(|&step| step > value) } else { steps.rfind(|&step| step < value) }.unwrap_or(value)
    }

    fn stop(&self, part: u32) -> f64 {
        self.at_share(f64::from(part) / f64::from(SLIDER_PARTS))
    }

    fn at_share(&self, share: f64) -> f64 {
        self.round(match self.log {
            true => self.from * libm::pow(self.to / self.from, share),
            false => self.from + (self.to - self.from) * share,
        })
    }

    fn set(&self, preset: &mut Preset, value: f64) -> Result<()> {
        for path in [&self.path].into_iter().chain(&self.also) {
            if self.this_scan {
                let scan = preset.view.scan;
                preset.single_scan.retain(|other| (other.scan, &other.path) != (scan, path));
                preset.single_scan.push(ScanSetting { scan, path: path.clone(), value });
                // The order in which sliders were moved must not matter.
                preset.single_scan.sort_by(|a, b| (a.scan, &a.path).cmp(&(b.scan, &b.path)));
            } else {
                // A count takes only whole numbers.
                preset.set_field(path, &short(value)).or_else(|_| preset.set_field(path, &short(value.round())))?;
            }
        }
        Ok(())
    }

    /// Whether some filter's model differs between its ends.
    fn moves_a_model(&self, preset: &Preset) -> bool {
        let models = |value| {
            let mut preset = preset.clone();
            self.set(&mut preset, value).ok()?;
            let preset = preset.in_scan(preset.view.scan).ok()?;
            Some(Vec::from_iter((0..preset.filters.len()).map(|filter| preset.config(filter).model)))
        };
        models(self.from) != models(self.to)
    }
}

impl Control {
    /// A switch is 1 when it is on, and 0 when it is off.
    pub fn value(&self, preset: &Preset) -> Option<f64> {
        match self {
            Self::Slider(slider) => slider.read(preset).map(|reading| reading.value),
            _ => self.ends().into_iter().find(|&end| self.at(preset, end).as_ref() == Ok(preset)),
        }
    }

    /// Empty for a slider or a switch.
    pub fn options(&self) -> &[ChoiceOption] {
        match self {
            Self::Choice { options } => options,
            Self::Slider(_) | Self::Switch(_) => &[],
        }
    }

    /// The number, from 1, of the option of a choice that the preset has.
    pub fn chosen(&self, preset: &Preset) -> Option<usize> {
        if self.options().is_empty() { None } else { self.value(preset).map(|number| number as usize) }
    }

    /// Of a choice, all its options.
    pub fn ends(&self) -> Vec<f64> {
        match self {
            Self::Slider(slider) => vec![slider.from, slider.to],
            Self::Switch(_) => vec![0.0, 1.0],
            Self::Choice { options } => (1..=options.len()).map(|number| number as f64).collect(),
        }
    }

    /// Settings that cover it evenly, in rising order.
    pub fn stops(&self) -> Vec<f64> {
        let Self::Slider(slider) = self else { return self.ends() };
        (0..=SLIDER_PARTS).map(|part| slider.stop(part)).collect()
    }

    /// The preset with the control at this value.
    pub fn at(&self, preset: &Preset, value: f64) -> Result<Preset> {
        let mut preset = preset.clone();
        match self {
            Self::Slider(slider) => slider.set(&mut preset, value)?,
            Self::Choice { options } => {
                let option = options.get((value as usize).wrapping_sub(1));
                preset.assign_all(&option.ok_or_else(|| Error::input("there is no such option"))?.set)?
            }
            Self::Switch(switch) => preset.assign_all(if value == 0.0 { &switch.off } else { &switch.on })?,
        }
        Ok(preset)
    }

    /// `preset` is the one that the step opens with.
    pub fn validate(&self, preset: &Preset) -> Result<()> {
        for end in self.ends() {
            self.at(preset, end)?.validate().map_err(Error::input)?;
        }
        let fault = match (self, self.value(preset)) {
            (Self::Slider(Slider { from, to, log, .. }), _) if from >= to || (*log && *from <= 0.0) => {
                "`from` must be below `to`, and above 0 with `log: true`".to_owned()
            }
            (Self::Slider(Slider { path, .. }), None) => format!(
                "{path} is no number that the preset has. Name one number, as in filters[0].birth[0].weight, and any others in `also`"
            ),
            (Self::Slider(Slider { from, to, .. }), Some(value)) if !(*from..=*to).contains(&value) => {
                format!("the step opens at {value}, outside the slider. Widen the slider, or set the field")
            }
            (Self::Slider(slider), _) if slider.this_scan && !slider.moves_a_model(preset) => {
                "`this_scan` needs a number of a filter's model, such as survival_probability".to_owned()
            }
            (Self::Choice { options }, _) if options.len() < 2 => "a choice needs two options or more".to_owned(),
            (Self::Choice { .. }, None) => {
                "the step opens at none of the options. Set one of them in `show`".to_owned()
            }
            (Self::Choice { .. }, _) => {
                let is_told_apart = |&end: &f64| self.at(preset, end).is_ok_and(|at| self.value(&at) == Some(end));
                match self.ends().iter().find(|end| !is_told_apart(end)) {
                    Some(end) => {
                        format!("option {end} cannot be told from an earlier one. Let all set the same fields")
                    }
                    None => return Ok(()),
                }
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
