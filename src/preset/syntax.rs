//! The dialect of RON that is used, and its errors in plain words.

use ron::error::SpannedError;
use ron::extensions::Extensions;
use serde::de::DeserializeSeed;

use crate::base::error::{Error, Result, suggest};

fn dialect() -> ron::Options {
    let extensions = Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES;
    ron::Options::default().with_default_extension(extensions).with_recursion_limit(32)
}

pub(super) fn deserialise<'a, Seed: DeserializeSeed<'a>>(
    text: &'a str,
    seed: Seed,
) -> std::result::Result<Seed::Value, SpannedError> {
    dialect().from_str_seed(text, seed)
}

/// On one line, for text that only the program reads.
pub fn compact_ron(value: &impl serde::Serialize) -> Result<String> {
    dialect().to_string(value).map_err(Error::other)
}

/// Whether reading stopped at the opening bracket of something like `Update()` in a lesson.
fn ends_in_brackets(line: &str, column: usize) -> bool {
    let near: Vec<char> = line.chars().take(column + 1).skip(column.saturating_sub(3)).collect();
    near.windows(2).any(|pair| pair[0].is_alphabetic() && pair[1] == '(')
}

pub(super) fn explain(SpannedError { code, span }: &SpannedError, text: &str) -> String {
    use ron::Error as Ron;
    let line = text.lines().nth(span.end.line.saturating_sub(1)).unwrap_or_default();
    match code {
        Ron::ExpectedComma | Ron::TrailingCharacters if ends_in_brackets(line, span.end.col) => {
            "this value has no fields. Remove the round brackets after it".to_owned()
        }
        Ron::NoSuchStructField { expected, found, .. } => {
            format!("unknown field `{found}`. {}", suggest(found, expected.iter().copied()))
        }
        Ron::NoSuchEnumVariant { expected, found, .. } => {
            format!("unknown value `{found}`. {}", suggest(found, expected.iter().copied()))
        }
        Ron::DuplicateStructField { field, .. } => format!("`{field}` is given twice. Remove one"),
        Ron::ExpectedFloat => "expected a number, such as 0.95 or 1e-5".to_owned(),
        Ron::ExpectedInteger | Ron::IntegerOutOfBounds => {
            "expected a whole number that is not negative or huge, such as 100".to_owned()
        }
        Ron::ExpectedString => "expected text in straight double quotes".to_owned(),
        Ron::ExpectedComma => {
            "expected a comma. Put one after each field; write counts as whole numbers, and decimals with a point"
                .to_owned()
        }
        Ron::ExpectedStructLike | Ron::ExpectedNamedStructLike(_) => {
            "expected fields in round brackets; write () to take their defaults".to_owned()
        }
        Ron::ExpectedArray => "expected a list in square brackets".to_owned(),
        Ron::InvalidEscape(_) => "a backslash in text starts an escape. In a path, write / or \\\\".to_owned(),
        Ron::Eof | Ron::ExpectedStructLikeEnd | Ron::ExpectedArrayEnd => {
            format!("{code}. Check that every bracket is closed")
        }
        other => other.to_string(),
    }
}
