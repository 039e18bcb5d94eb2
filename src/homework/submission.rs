//! Reads what students have handed in: progress files, links, text files with links, and folders of those.

use std::path::{Path, PathBuf};

use super::saved_progress::SavedProgress;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::packed::{PROGRESS, unpack};
use crate::base::words::on_one_line;
use crate::host::files;
use crate::preset::line_of;

/// What one student has handed in.
pub struct Submission {
    /// The file, with the line if it is a link in that file.
    pub origin: String,
    /// `None` for a link on the command line.
    pub file: Option<PathBuf>,
    /// One unreadable file must not cost the lecturer the rest of the class.
    pub work: Result<SavedProgress>,
}

impl Submission {
    /// Each of `given` is a file, a folder or a link. The folder `tables` is not looked into.
    pub fn read_all(given: &[PathBuf], tables: Option<&Path>) -> Result<Vec<Self>> {
        let mut found = Vec::new();
        for (path, number) in given.iter().zip(1..) {
            if files::exists(path) {
                for file in files_under(path, tables)? {
                    found.extend(Self::in_file(&file));
                }
            } else if let Some(work) = path.to_str().and_then(SavedProgress::from_link) {
                found.push(Self::new(format!("argument {number}"), None, work));
            } else {
                let path = path.display();
                return Err(Error::input(format!("{path} is no file, no folder, and no link with #{PROGRESS}=")));
            }
        }
        Ok(found)
    }

    fn new(origin: String, file: Option<&Path>, work: Result<SavedProgress>) -> Self {
        Self { origin: on_one_line(&origin), file: file.map(Path::to_owned), work }
    }

    fn in_file(file: &Path) -> Vec<Self> {
        let origin = file.display().to_string();
        let whole = |work| vec![Self::new(origin.clone(), Some(file), work)];
        if files::is_zipped(file) {
            return whole(Err(Error::input("this is a zip. Unpack it, and give the folder").at(&origin)));
        }
        let text = match files::read_text(file, limits::RON_FILE_BYTES) {
            Ok(text) => text.content,
            Err(error) => return whole(Err(error)),
        };
        let is_ron = file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"));
        let links = links_in(&text);
        // A course site may change a file's ending, and a student's name may look like a link.
        if (is_ron || links.is_empty()) && line_of(&text, "progress").is_some() {
            return whole(SavedProgress::parse(&text, &origin));
        }
        if links.is_empty() {
            let mend = "this holds no progress. Ask for the file or the link from Lessons, Hand in your work";
            return whole(Err(Error::input(mend).at(&origin)));
        }
        let of_link = |(line, work): (usize, Result<SavedProgress>)| {
            let origin = format!("{origin}:{line}");
            let work = work.map_err(|error| error.at(&origin));
            Self::new(origin, Some(file), work)
        };
        links.into_iter().map(of_link).collect()
    }

    /// Empty if the student gave none, or the work cannot be read.
    pub fn name(&self) -> &str {
        self.work.as_ref().map_or("", |work| &work.name)
    }
}

/// The file itself, or the files in a folder and in its folders, by name. Hidden files are the system's own.
fn files_under(path: &Path, left_out: Option<&Path>) -> Result<Vec<PathBuf>> {
    if !files::is_folder(path) || files::is_zipped(path) {
        return Ok(vec![path.to_owned()]);
    }
    let mut entries =
        files::entries(path).map_err(|cause| Error::input(format!("cannot read {}: {cause}", path.display())))?;
    entries.sort();
    let mut found = Vec::new();
    for entry in entries {
        let is_hidden = entry.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
        let is_left_out = left_out.is_some_and(|folder| files::same_file(folder, &entry));
        // A link to a folder may lead in a circle.
        let is_linked_folder = files::is_link(&entry) && files::is_folder(&entry);
        if !is_hidden && !is_left_out && !is_linked_folder {
            found.extend(files_under(&entry, left_out)?);
        }
    }
    Ok(found)
}

/// Each link to a student's progress in a text, with its line from 1.
fn links_in(text: &str) -> Vec<(usize, Result<SavedProgress>)> {
    let key = format!("{PROGRESS}=");
    let mut found = Vec::new();
    let mut line = 1;
    let mut parts = text.split(&key);
    let mut before = parts.next().unwrap_or_default();
    for after in parts {
        line += before.matches('\n').count();
        if before.ends_with('#') {
            found.push((line, read_link(after)));
        }
        before = after;
    }
    found
}

/// `text` starts with a link's packed value. Mail breaks a long link into lines, and other words may follow it.
/// So each further word is tried as a part of the link, until its checksum is right.
fn read_link(text: &str) -> Result<SavedProgress> {
    /// Mail breaks lines after some 70 characters, so this many lines hold the longest link.
    const MOST_PARTS: usize = limits::LINK_CHARACTERS / 60;
    let mut packed = String::new();
    let mut unpacked = Err(Error::input("this link is empty. Ask for it again"));
    for part in text.split_whitespace().take(MOST_PARTS) {
        packed += part;
        unpacked = unpack(&packed);
        if unpacked.is_ok() || packed.len() > limits::LINK_CHARACTERS {
            break;
        }
    }
    SavedProgress::parse(&unpacked?, "the link")
}
