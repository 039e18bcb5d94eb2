//! The one error type that reaches people.

use std::fmt::Display;
use std::path::Path;

/// What went wrong, where, and how to mend it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    blame: Blame,
    message: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Blame {
    Input,
    Other,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Whether the mend is to change a preset, a data file or an argument.
    pub fn is_bad_input(&self) -> bool {
        self.blame == Blame::Input
    }

    pub(crate) fn input(message: impl Display) -> Self {
        Self { blame: Blame::Input, message: message.to_string() }
    }

    pub(crate) fn other(message: impl Display) -> Self {
        Self { blame: Blame::Other, message: message.to_string() }
    }

    pub(crate) fn writing(path: &Path, cause: impl Display) -> Self {
        Self::other(format!("cannot write {}: {cause}", path.display()))
    }

    /// Puts a file name, a line or both in front.
    pub(crate) fn at(self, place: impl Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }
}

/// "Did you mean …?" if one of the choices is close, and the list of choices in any case.
pub(crate) fn suggest<'a>(found: &str, choices: impl IntoIterator<Item = &'a str>) -> String {
    let choices: Vec<&str> = choices.into_iter().collect();
    let likeness = |choice: &str| strsim::jaro_winkler(&found.to_lowercase(), &choice.to_lowercase());
    let closest =
        choices.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).filter(|choice| likeness(choice) > 0.8);
    let guess = closest.map(|choice| format!("Did you mean `{choice}`? ")).unwrap_or_default();
    if choices.is_empty() {
        "There is nothing to choose from".to_owned()
    } else {
        format!("{guess}Choose from: {}", choices.join(", "))
    }
}
