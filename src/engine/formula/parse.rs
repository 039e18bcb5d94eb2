//! From the text of a formula to its tree, with errors that name the place and the mend.

use std::ops::Range;

use arithmetic_parser::grammars::{F64Grammar, Features, Parse, Untyped};
use arithmetic_parser::{BinaryOp, ErrorKind, Expr, Spanned, SpannedExpr, UnaryOp};

use super::advice::{NEGATION, foreign_function, foreign_sign};
use super::{BinaryOperation, Formula, Relation, UnaryOperation};

pub const MOST_CHARACTERS: usize = 500;
/// The parser recurses, and a browser's stack is small.
const MOST_BRACKETS: usize = 20;

const OF_ONE: [(&str, UnaryOperation); 7] = {
    use UnaryOperation::*;
    [("abs", Abs), ("sqrt", Sqrt), ("exp", Exp), ("ln", Ln), ("log10", Log10), ("sin", Sin), ("cos", Cos)]
};
const OF_TWO: [(&str, BinaryOperation); 3] =
    [("min", BinaryOperation::Min), ("max", BinaryOperation::Max), ("atan2", BinaryOperation::Atan2)];

pub fn function_names() -> String {
    Vec::from_iter(OF_ONE.iter().map(|one| one.0).chain(OF_TWO.iter().map(|two| two.0)).chain(["if"])).join(", ")
}

/// What is wrong with a formula, and where.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct FormulaError {
    /// In bytes. All text before it is ASCII.
    pub place: Range<usize>,
    pub message: String,
}

fn fault<T>(place: Range<usize>, message: impl ToString) -> Result<T, FormulaError> {
    Err(FormulaError { place, message: message.to_string() })
}

fn place<T>(part: &Spanned<'_, T>) -> Range<usize> {
    part.location_offset()..part.location_offset() + part.fragment().len()
}

struct Arithmetic;

impl Parse for Arithmetic {
    type Base = Untyped<F64Grammar>;
    const FEATURES: Features = Features::BOOLEAN_OPS;
}

type Syntax<'a> = SpannedExpr<'a, Untyped<F64Grammar>>;
type LookUp<'a> = &'a mut dyn FnMut(&str) -> Result<Formula, String>;

impl Formula {
    /// `look_up` gives a number or a variable for each name, or says why there is none.
    pub fn parse(text: &str, mut look_up: impl FnMut(&str) -> Result<Self, String>) -> Result<Self, FormulaError> {
        // The advice comes only after a fault, since `2.*x` is a right formula.
        let syntax = read(text).map_err(|error| match foreign_sign(text) {
            Some((place, message)) => FormulaError { place, message },
            None => error,
        })?;
        convert(&syntax, &mut look_up)
    }
}

fn read(text: &str) -> Result<Syntax<'_>, FormulaError> {
    check_characters(text)?;
    let block = Arithmetic::parse_statements(text).or_else(|error| {
        let start = error.location().location_offset().min(text.trim_end().len().saturating_sub(1));
        let message = match error.kind() {
            ErrorKind::ChainedComparison => "comparisons cannot be chained. Write a < b && b < c",
            _ if text[start..].starts_with('=') => "to compare two numbers, write `==`",
            _ if text.trim_end().ends_with(|last| "+-*/^<>=&|".contains(last)) => {
                let end = text.trim_end().len();
                return fault(end - 1..end, "the formula ends too early. Add a number or a name");
            }
            _ => "an operator or a value is missing here. Write a product as 2 * x, and a decimal as 0.5",
        };
        fault(start..start + 1, message)
    })?;
    match block.return_value {
        Some(syntax) => Ok(*syntax),
        None => fault(0..0, "the formula is empty. Write a number, or choose a ready rule"),
    }
}

/// Refuses what is too large, and what the parser's larger language would read in another way.
fn check_characters(text: &str) -> Result<(), FormulaError> {
    let (mut open, mut signs) = (Vec::new(), 0);
    for (at, character) in text.char_indices() {
        let here = at..at + character.len_utf8();
        signs = if "-!".contains(character) { signs + 1 } else { signs * usize::from(character.is_whitespace()) };
        match character {
            _ if at >= MOST_CHARACTERS => {
                return fault(
                    at..text.len(),
                    format!("a formula has at most {MOST_CHARACTERS} characters. Shorten it"),
                );
            }
            _ if signs > 2 => return fault(here, "there are too many signs in a row. Remove some"),
            '(' if open.len() == MOST_BRACKETS => {
                return fault(here, format!("brackets go at most {MOST_BRACKETS} deep. Remove some"));
            }
            '(' => open.push(at),
            ')' if open.pop().is_none() => return fault(here, "this bracket was never opened. Remove it"),
            '/' if text[at + 1..].starts_with(['/', '*']) => return fault(at..at + 2, "write a quotient as a / b"),
            _ if character.is_ascii_alphanumeric() || "_.,+-*/^)<>=!&| \t\r\n".contains(character) => {}
            '?' | ':' => return fault(here, "write a choice as if(condition, a, b)"),
            '√' => return fault(here, "write a root as sqrt(a)"),
            // Without the character the formula may be readable and wrong, as 5% would be.
            _ => {
                let allowed = "numbers, names of the letters a to z, + - * / ^, comparisons and round brackets";
                return fault(here, format!("`{character}` has no meaning in a formula. Say the same with {allowed}"));
            }
        }
    }
    open.pop().map_or(Ok(()), |at| fault(at..at + 1, "this bracket is never closed. Add a )"))
}

fn binary(operation: BinaryOperation, left: Formula, right: Formula) -> Formula {
    Formula::Binary(operation, Box::new([left, right]))
}

fn negated(inner: Formula) -> Formula {
    Formula::Unary(UnaryOperation::Negate, Box::new(inner))
}

fn convert(syntax: &Syntax<'_>, look_up: LookUp<'_>) -> Result<Formula, FormulaError> {
    match &syntax.extra {
        Expr::Literal(number) if number.is_finite() => Ok(Formula::Number(*number)),
        Expr::Literal(_) => fault(place(syntax), "this number is not finite. Give a smaller one"),
        Expr::Variable => {
            // The place of a name includes any brackets around it.
            let name = syntax.fragment().trim_matches(|c: char| c.is_whitespace() || "()".contains(c));
            let start = syntax.location_offset() + syntax.fragment().find(name).unwrap_or(0);
            look_up(name).or_else(|message| fault(start..start + name.len(), message))
        }
        Expr::Unary { op, inner } if op.extra == UnaryOp::Neg => convert(inner, look_up).map(negated),
        Expr::Binary { lhs, op, rhs } => {
            let operation = match op.extra {
                BinaryOp::Power => return power(lhs, convert(rhs, look_up)?, look_up),
                BinaryOp::Add => BinaryOperation::Add,
                BinaryOp::Sub => BinaryOperation::Subtract,
                BinaryOp::Mul => BinaryOperation::Multiply,
                BinaryOp::Div => BinaryOperation::Divide,
                BinaryOp::And => BinaryOperation::And,
                BinaryOp::Or => BinaryOperation::Or,
                BinaryOp::Lt => BinaryOperation::Compare(Relation::Less),
                BinaryOp::Le => BinaryOperation::Compare(Relation::AtMost),
                BinaryOp::Eq => BinaryOperation::Compare(Relation::Equal),
                BinaryOp::NotEq => BinaryOperation::Compare(Relation::Unequal),
                BinaryOp::Ge => BinaryOperation::Compare(Relation::AtLeast),
                BinaryOp::Gt => BinaryOperation::Compare(Relation::Greater),
                _ => return fault(place(op), "there is no such operator"),
            };
            Ok(binary(operation, convert(lhs, look_up)?, convert(rhs, look_up)?))
        }
        Expr::Function { name, args } => {
            call(name, args.iter().map(|argument| convert(argument, look_up)).collect::<Result<_, _>>()?)
        }
        _ => fault(place(syntax), NEGATION),
    }
}

/// The parser reads −x^2 as (−x)^2, and a^b^c from the left. Mathematics does neither.
fn power(base: &Syntax<'_>, exponent: Formula, look_up: LookUp<'_>) -> Result<Formula, FormulaError> {
    let has_sign = base.fragment().starts_with('-');
    match &base.extra {
        Expr::Binary { lhs, op, .. } if lhs.location_offset() == base.location_offset() => {
            fault(place(op), "a power of a power needs brackets. Write a^(b^c) or (a^b)^c")
        }
        Expr::Unary { inner, .. } if has_sign => power(inner, exponent, look_up).map(negated),
        Expr::Literal(number) if has_sign && number.is_finite() => {
            Ok(negated(binary(BinaryOperation::Power, Formula::Number(-number), exponent)))
        }
        _ => Ok(binary(BinaryOperation::Power, convert(base, look_up)?, exponent)),
    }
}

fn call(function: &Syntax<'_>, arguments: Vec<Formula>) -> Result<Formula, FormulaError> {
    let name = *function.fragment();
    let (formula, example) = if let Some(&(_, operation)) = OF_ONE.iter().find(|one| one.0 == name) {
        (<[_; 1]>::try_from(arguments).map(|[inner]| Formula::Unary(operation, Box::new(inner))), "a")
    } else if let Some(&(_, operation)) = OF_TWO.iter().find(|two| two.0 == name) {
        (arguments.try_into().map(|sides| Formula::Binary(operation, sides)), "a, b")
    } else if name == "if" {
        (arguments.try_into().map(Formula::If), "condition, a, b")
    } else if let Some(advice) = foreign_function(name) {
        return fault(place(function), advice);
    } else {
        let message =
            format!("`{name}` is not a function. For a product write *, or choose from: {}", function_names());
        return fault(place(function), message);
    };
    formula.or_else(|_| fault(place(function), format!("the number of arguments is wrong. Write {name}({example})")))
}
