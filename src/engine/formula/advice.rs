//! What to write for the signs and functions of MATLAB, of Python, and of text that is pasted from a paper.

use std::ops::Range;

/// Each of our spellings, with the others that mean the same.
const SIGNS: [(&str, &[&str]); 16] = [
    ("!=", &["~=", "<>", "≠"]),
    ("<=", &["=<", "≤", "⩽"]),
    (">=", &["=>", "≥", "⩾"]),
    ("&&", &["and", "AND", "&", "∧"]),
    ("||", &["or", "OR", "|", "∨"]),
    ("^", &["**", ".^"]),
    ("*", &[".*", "×", "·", "⋅", "∗"]),
    ("/", &["./", "÷", "∕"]),
    ("-", &["−", "–", "—", "‐", "‑"]),
    ("^2", &["²"]),
    ("^3", &["³"]),
    ("(", &["[", "{"]),
    (")", &["]", "}"]),
    ("3.141592653589793", &["π"]),
    (" ", &["\u{a0}", "\u{2009}", "\u{202f}"]),
    ("", &["np.", "numpy.", "math.", "°", ";"]),
];

/// Signs that a formula does use. Each has two characters, and starts or ends like a foreign sign.
const VALID_SIGNS: [&str; 6] = ["&&", "||", "<=", ">=", "==", "!="];

const FUNCTIONS: [(&str, &[&str]); 7] = [
    ("abs", &["fabs"]),
    ("min", &["minimum", "fmin"]),
    ("max", &["maximum", "fmax"]),
    ("if", &["where", "ifelse"]),
    ("sin", &["sind"]),
    ("cos", &["cosd"]),
    ("atan2", &["atan2d"]),
];

/// The advice for `not`. The outer brackets keep the comparison whole inside a larger formula.
pub const NEGATION: &str = "a formula has no `not`. Write ((condition) == 0)";

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// Whether the text starts with the sign. `order` does not start with the word `or`.
fn starts_with_sign(text: &str, sign: &str) -> bool {
    text.strip_prefix(sign).is_some_and(|rest| !(sign.ends_with(is_in_name) && rest.starts_with(is_in_name)))
}

/// The length of the sign that the text starts with, and the advice for it.
fn leading_sign(text: &str) -> Option<(usize, String)> {
    for (spelling, others) in SIGNS {
        if let Some(other) = others.iter().find(|other| starts_with_sign(text, other)) {
            let advice = match spelling {
                "" => format!("`{other}` is not needed in a formula. Remove it"),
                " " => "this is a special space. Write a plain one".to_owned(),
                "||" if *other == "|" => "`|` is no operator. Write `||` for \"or\", and abs(a) for |a|".to_owned(),
                _ => format!("a formula does not use `{other}`. Write `{spelling}`"),
            };
            return Some((other.len(), advice));
        }
    }
    let negation = ["not", "~", "¬"].into_iter().find(|sign| starts_with_sign(text, sign))?;
    Some((negation.len(), NEGATION.to_owned()))
}

/// The place of the first foreign sign, and the advice for it. All text before it is ASCII.
pub fn foreign_sign(text: &str) -> Option<(Range<usize>, String)> {
    let mut start = 0;
    while start < text.len() {
        let rest = &text[start..];
        if VALID_SIGNS.iter().any(|sign| rest.starts_with(sign)) {
            start += 2;
        } else if let Some((length, advice)) = leading_sign(rest) {
            return Some((start..start + length, advice));
        } else if rest.as_bytes()[0].is_ascii() {
            let name_length = rest.len() - rest.trim_start_matches(is_in_name).len();
            start += name_length.max(1);
        } else {
            break;
        }
    }
    None
}

/// The advice for a function that other languages have.
pub fn foreign_function(name: &str) -> Option<String> {
    let mend = match name {
        "not" => return Some(NEGATION.to_owned()),
        "log" => "Write `ln` for the natural logarithm, or log10 for base 10".to_owned(),
        "log2" => "Write (ln(a) / ln(2))".to_owned(),
        "pow" | "power" => "Write (a)^(b)".to_owned(),
        "hypot" => "Write sqrt((a)^2 + (b)^2)".to_owned(),
        "tan" => "Write (sin(a) / cos(a)), with a in degrees".to_owned(),
        _ => format!("Write `{}`", FUNCTIONS.iter().find(|(_, others)| others.contains(&name))?.0),
    };
    Some(format!("`{name}` is not a function here. {mend}"))
}
