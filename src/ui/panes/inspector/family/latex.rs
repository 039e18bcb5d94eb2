//! Terms of equations, in the colours of their meanings and with a number below.

use crate::engine::output::Causes;
use crate::ui::widgets::equation::number;

pub fn captioned(colour: &str, latex: &str, caption: &str) -> String {
    format!(r"{colour}{{\underset{{\textstyle\vphantom{{|}}{caption}}}{{{latex}}}}}")
}

pub fn plain(latex: &str, value: f64) -> String {
    captioned("", latex, &number(value))
}

pub fn persistent(latex: &str, value: f64) -> String {
    captioned(r"\persistent", latex, &number(value))
}

pub fn newborn(latex: &str, value: f64) -> String {
    captioned(r"\newborn", latex, &number(value))
}

pub fn undetected(latex: &str, value: f64) -> String {
    captioned(r"\undetected", latex, &number(value))
}

pub fn dropped(value: f64) -> String {
    captioned(r"\muted", r"\text{dropped}", &number(value))
}

/// The number of estimates, and the rule that gives it.
pub fn estimated(count: usize, rule: &str) -> String {
    format!("{} = {rule}", captioned(r"\estimate", r"\hat n", &number(count as f64)))
}

pub fn sum(index: &str, latex: &str) -> String {
    format!(r"{{\textstyle\sum_{{{index}}}}}\, {latex}")
}

/// The existing and the newborn part, as a sum of two numbers.
pub fn both_parts(causes: &Causes) -> String {
    format!(r"\persistent{{{}}} + \newborn{{{}}}", number(causes.existing), number(causes.newborn))
}

/// For an update that weighs all detections together, where no fraction of one detection's numbers gives the answer.
pub fn joint_weight(shares: &Causes) -> String {
    format!("W(z) = {} = {}", both_parts(shares), number(shares.targets()))
}
