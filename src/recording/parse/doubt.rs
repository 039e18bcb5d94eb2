//! Where a file can be read in several ways: the cause, and the settings for each way.

use crate::base::error::{Error, Result};
use crate::preset::{FileFormat, Preset};

/// More choices than this would hide the likely ones.
pub const MOST_CHOICES: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct Doubt {
    /// A sentence without its capital and its full stop.
    pub cause: String,
    pub interpretations: Vec<Interpretation>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Interpretation {
    /// It follows "if".
    pub meaning: String,
    /// Each is `PATH=VALUE`, with a path inside the file's format.
    pub settings: Vec<String>,
}

/// Why the rows of a table cannot be read yet.
pub enum Obstacle {
    Doubt(Doubt),
    Fault(Error),
}

impl From<Doubt> for Obstacle {
    fn from(doubt: Doubt) -> Self {
        Self::Doubt(doubt)
    }
}

impl From<Error> for Obstacle {
    fn from(error: Error) -> Self {
        Self::Fault(error)
    }
}

/// A list of texts in RON, without spaces between them.
pub fn ron_list(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    format!("[{}]", Vec::from_iter(texts.into_iter().map(|text| format!("{:?}", text.as_ref()))).join(","))
}

/// Quotes a text, so that a shell takes it as one argument.
fn quoted(argument: &str) -> String {
    let is_plain = argument.chars().all(|character| character.is_ascii_alphanumeric() || "_.=-".contains(character));
    if is_plain { argument.to_owned() } else { format!("'{}'", argument.replace('\'', r"'\''")) }
}

impl Doubt {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), interpretations: Vec::new() }
    }

    pub fn or(mut self, meaning: impl Into<String>, settings: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let settings = settings.into_iter().map(Into::into).collect();
        self.interpretations.push(Interpretation { meaning: meaning.into(), settings });
        self
    }

    /// With the arguments for each interpretation. `format_path` names the file's format in the preset.
    pub fn message(&self, format_path: &str) -> String {
        let mut message = self.cause.clone();
        for Interpretation { meaning, settings } in &self.interpretations {
            message += &format!(". If {meaning}, give");
            for setting in settings {
                message += &format!(" --set {}", quoted(&format!("{format_path}.{setting}")));
            }
        }
        message
    }
}

impl Interpretation {
    /// Makes the same change as the settings do on a command line.
    pub fn apply(&self, format: &mut FileFormat) -> Result<()> {
        let mut preset = Preset::default();
        preset.recording.get_or_insert_default().truth_format = format.clone();
        let settings = self.settings.iter().map(|setting| format!("recording.truth_format.{setting}"));
        preset.assign_all(&Vec::from_iter(settings))?;
        *format = preset.recording.unwrap_or_default().truth_format;
        Ok(())
    }
}
