//! What the window and its platform tell each other.

use std::path::PathBuf;

pub struct WindowOptions {
    /// Instead of the remembered one.
    pub size: Option<[u16; 2]>,
    pub remembers_its_place: bool,
}

/// Something that the user has handed to the window from outside.
#[derive(Debug, PartialEq)]
pub enum Arrival {
    Files(Vec<PathBuf>),
    /// Text that may be a link.
    Text(String),
}

/// What an earlier window kept.
pub enum Left<Work> {
    /// It ended with this unsaved, and the user is to be asked.
    Unsaved(Work),
    /// It is this very page, loaded again, and goes on where it was.
    #[cfg_attr(not(target_family = "wasm"), expect(dead_code))]
    Interrupted(Work),
}

/// What kind of path is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    ExistingFile,
    ExistingFolder,
    NewFile { extension: &'static str },
    NewFolder,
}

pub struct PathRequest {
    pub wanted: Wanted,
    pub title: String,
    pub suggestion: PathBuf,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Picked {
    /// The user has agreed to replace whatever is there.
    Path(PathBuf),
    Cancelled,
    NoDialog,
}
