//! The coding exercise as a folder for students. It holds the task and its inputs, and no result of any filter.

use std::path::Path;

use super::folder::{Folder, FolderKind};
use super::run_folder::detections;
use super::table::{CsvWriter, text};
use crate::base::error::{Error, Result};
use crate::base::words::hyphenated;
use crate::preset::Preset;
use crate::run::scenario::Scenario;

/// The files that are the same for every student. Their numbers are those of [`exercise`].
const FIXED_FILES: [(&str, &str); 3] = [
    ("task.md", include_str!("../../assets/handout/task.md")),
    ("gm_phd.py", include_str!("../../assets/handout/gm_phd.py")),
    ("gm_phd.m", include_str!("../../assets/handout/gm_phd.m")),
];
/// A handout takes about 300 kB, so a wrong file given as the list could otherwise fill the disk.
const MOST_STUDENTS: usize = 2000;
/// A longer line is no name, and at four bytes a letter its folder would pass the 255 bytes that file systems allow.
const LONGEST_NAME: usize = 60;

pub struct ClassMember {
    name: String,
    folder: String,
    seed: u64,
}

/// The seed does not depend on the other names, so a student who joins late changes nobody's detections.
fn seed_of(folder: &str, class_seed: u64) -> u64 {
    let mut checksum = flate2::Crc::new();
    checksum.update(format!("{class_seed} {folder}").as_bytes());
    checksum.sum().into()
}

/// `list` has one name on each line that is not empty.
pub fn class_of(list: &str, class_seed: u64) -> Result<Vec<ClassMember>> {
    let mut class: Vec<ClassMember> = Vec::new();
    for (line, name) in (1..).zip(list.lines().map(str::trim)).filter(|(_, name)| !name.is_empty()) {
        let refuse = |why: String| Err(Error::input(format!("line {line} {why}")));
        let folder = hyphenated(name);
        if folder.is_empty() || name.chars().count() > LONGEST_NAME {
            return refuse(format!("is no name. Write letters or digits, and at most {LONGEST_NAME} characters"));
        }
        if class.iter().any(|earlier| earlier.folder == folder) {
            return refuse(format!("gives the folder {folder} a second time. Add a student number to the name"));
        }
        if class.len() == MOST_STUDENTS {
            return refuse(format!("passes the limit of {MOST_STUDENTS} students. Split the list"));
        }
        class.push(ClassMember { name: name.to_owned(), seed: seed_of(&folder, class_seed), folder });
    }
    if class.is_empty() {
        return Err(Error::input("it has no names. Write one name on each line"));
    }
    Ok(class)
}

/// The gate is off, so that a filter from a textbook gives exactly the same numbers.
fn exercise(seed: u64) -> Result<Preset> {
    let mut preset = Preset::built_in("four-sites")?;
    preset.keep_filters(&["GM-PHD".to_owned()])?;
    preset.assign_all(&["filters[GM-PHD].mixture.gate_probability=1".to_owned()])?;
    preset.seed = seed;
    Ok(preset)
}

/// `prefix` is empty, or the name of a student's folder with a slash.
fn write_files(folder: &mut Folder, prefix: &str, seed: u64) -> Result<()> {
    let preset = exercise(seed)?;
    let scenario = Scenario::load(&preset)?;
    folder.write(&format!("{prefix}preset.ron"), |out| out.write_all(preset.to_ron().as_bytes()))?;
    folder.write(&format!("{prefix}detections.csv"), |out| detections(out, &scenario))?;
    for (name, content) in FIXED_FILES {
        folder.write(&format!("{prefix}{name}"), |out| out.write_all(content.as_bytes()))?;
    }
    Ok(())
}

pub fn write_one(path: &Path, seed: u64) -> Result<()> {
    let mut folder = Folder::open(path, FolderKind::Handout, &[])?;
    write_files(&mut folder, "", seed)?;
    folder.finish(|_| true)
}

/// `list` is the file that the names were read from.
pub fn write_class(path: &Path, class: &[ClassMember], list: &Path) -> Result<()> {
    let mut folder = Folder::open(path, FolderKind::Handout, &[list.to_owned()])?;
    folder.write("students.csv", |out| {
        let mut table = CsvWriter::new(out, ["student", "folder", "seed"])?;
        for member in class {
            table.row([text(&member.name), member.folder.clone(), member.seed.to_string()])?;
        }
        table.finish()
    })?;
    for member in class {
        write_files(&mut folder, &format!("{}/", member.folder), member.seed)?;
    }
    // The folder of a student who has left the list stays, since their work may still have to be marked.
    folder.finish(|_| true)
}
