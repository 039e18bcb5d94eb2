//! Formulas that people write: birth rules, and the claims of lessons.
//!
//! The `arithmetic-parser` crate reads the text. The arithmetic is done here, so that it gives the same bits everywhere.

mod advice;
mod parse;

pub use parse::{FormulaError, MOST_CHARACTERS, function_names};

use crate::numeric::elementary::{atan2, exp, ln, log10, pow, sin_cos};

/// A formula whose names have been looked up.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Number(f64),
    /// The index of its value.
    Variable(usize),
    Unary(UnaryOperation, Box<Self>),
    Binary(BinaryOperation, Box<[Self; 2]>),
    /// A condition, the value if it holds, and the value if not.
    If(Box<[Self; 3]>),
}

/// A function of one number. Angles are in degrees, as in presets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UnaryOperation {
    Negate,
    Abs,
    Sqrt,
    Exp,
    Ln,
    Log10,
    Sin,
    Cos,
}

/// An operator, or a function of two numbers. What is true is 1, and what is false is 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BinaryOperation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Atan2,
    And,
    Or,
    Compare(Relation),
}

/// How a comparison relates its sides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

impl Relation {
    pub fn holds(self, left: f64, right: f64) -> bool {
        match self {
            Self::Less => left < right,
            Self::AtMost => left <= right,
            Self::Equal => left == right,
            Self::Unequal => (left - right).abs() > 0.0,
            Self::AtLeast => left >= right,
            Self::Greater => left > right,
        }
    }
}

impl UnaryOperation {
    fn apply(self, value: f64) -> f64 {
        match self {
            Self::Negate => -value,
            Self::Abs => value.abs(),
            Self::Sqrt => value.sqrt(),
            Self::Exp => exp(value),
            Self::Ln => ln(value),
            Self::Log10 => log10(value),
            Self::Sin => sin_cos(value.to_radians()).0,
            Self::Cos => sin_cos(value.to_radians()).1,
        }
    }
}

impl BinaryOperation {
    fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            // `min` or a comparison would hide a 0 / 0 inside it.
            _ if left.is_nan() || right.is_nan() => f64::NAN,
            Self::Power if right == 2.0 => left * left,
            Self::Power => pow(left, right),
            // `f64::min` may return either of 0 and −0.
            Self::Min => {
                if right < left {
                    right
                } else {
                    left
                }
            }
            Self::Max => {
                if right > left {
                    right
                } else {
                    left
                }
            }
            Self::Atan2 => atan2(left, right).to_degrees(),
            Self::And => f64::from(left != 0.0 && right != 0.0),
            Self::Or => f64::from(left != 0.0 || right != 0.0),
            Self::Compare(relation) => f64::from(relation.holds(left, right)),
        }
    }
}

impl Formula {
    /// `variables` has a value at each index that the names were given.
    pub fn value(&self, variables: &[f64]) -> f64 {
        // Most operands are leaves, which are not worth a call.
        let of = |part: &Self| match *part {
            Self::Number(number) => number,
            Self::Variable(index) => variables[index],
            _ => part.value(variables),
        };
        match self {
            Self::Number(_) | Self::Variable(_) => of(self),
            Self::Unary(operation, inner) => operation.apply(of(inner)),
            Self::Binary(operation, sides) => operation.apply(of(&sides[0]), of(&sides[1])),
            Self::If(parts) => match of(&parts[0]) {
                condition if condition.is_nan() => f64::NAN,
                0.0 => of(&parts[2]),
                _ => of(&parts[1]),
            },
        }
    }

    /// Whether it has a variable with such an index.
    pub fn uses(&self, is_wanted: &impl Fn(usize) -> bool) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Variable(index) => is_wanted(*index),
            Self::Unary(_, inner) => inner.uses(is_wanted),
            Self::Binary(_, sides) => sides.iter().any(|side| side.uses(is_wanted)),
            Self::If(parts) => parts.iter().any(|part| part.uses(is_wanted)),
        }
    }
}
