//! A result folder, in which only files that phdlab wrote, and nobody has changed since, are ever replaced.
//!
//! It has one writer at a time. The new files replace the old ones only when all of them are on the disk.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::experiment::Shard;
use crate::host::files::{self, LockFile, Staged};
use crate::preset::Sweep;
use crate::preset::{FORMAT, parse_ron};

const MANIFEST: &str = "phdlab.ron";
const UNFINISHED_TEXT: &str = "phdlab is writing to this folder, or was interrupted while it did.
The tables may be missing, or older than preset.ron.
To finish the folder, repeat the command that wrote it, or save to it again. That removes this file.
";

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub enum FolderKind {
    Run,
    Study { sweeps: Vec<Sweep>, shard: Shard },
    BirthMap,
    Course,
    Handout,
    Class,
}

impl FolderKind {
    fn name(&self) -> &'static str {
        match self {
            Self::Run => "a single run",
            Self::Study { .. } => "a study",
            Self::BirthMap => "a birth map",
            Self::Course => "a course",
            Self::Handout => "a handout",
            Self::Class => "a class",
        }
    }
}

#[derive(Deserialize, Serialize)]
pub struct Manifest {
    format: usize,
    pub kind: FolderKind,
    files: Vec<ManifestEntry>,
}

#[derive(Clone, PartialEq, Deserialize, Serialize)]
struct ManifestEntry {
    name: String,
    crc32: u32,
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(MANIFEST);
        files::exists(&path)
            .then(|| parse_ron(&files::read_text(&path, limits::RON_FILE_BYTES)?.content, &path.display().to_string()))
            .transpose()
    }
}

pub fn holds_study(folder: &Path) -> bool {
    matches!(Manifest::read(folder), Ok(Some(Manifest { kind: FolderKind::Study { .. }, .. })))
}

/// Refuses a new folder whose name asks for one file. Other names with a dot, such as `pd-0.9`, are fine.
pub fn folder_name(path: PathBuf) -> Result<PathBuf> {
    const ENDINGS: &str = "csv eps gif gz htm html jpeg jpg json mat md pdf png ron svg tex tsv txt xlsx zip";
    if path.as_os_str() == "-" {
        return Err(Error::input(
            "the results are a folder of several files, so they cannot go to standard output. Name a folder, such as results",
        ));
    }
    let is_file = path.extension().is_some_and(|own| ENDINGS.split(' ').any(|ending| own.eq_ignore_ascii_case(ending)));
    if is_file && !path.to_string_lossy().ends_with(std::path::is_separator) && !files::is_folder(&path) {
        return Err(Error::input(format!(
            "{} looks like a file, but the results are a folder of several files. Name a folder, such as {}",
            path.display(),
            path.with_extension("").display()
        )));
    }
    Ok(path)
}

fn checksum(path: &Path) -> Result<u32> {
    let mut sum = flate2::Crc::new();
    sum.update(&files::read(path, limits::RESULT_BYTES)?);
    Ok(sum.sum())
}

pub struct Folder {
    pub path: PathBuf,
    manifest: Manifest,
    inputs: Vec<PathBuf>,
    /// Written, but not yet in the places of the old files.
    staged: Vec<(ManifestEntry, Staged)>,
    /// It comes last, so that it is released after the staged files are removed.
    lock: Option<LockFile>,
}

impl Folder {
    /// Creates nothing yet.
    pub fn open(path: &Path, kind: FolderKind, inputs: &[PathBuf]) -> Result<Self> {
        if files::is_zipped(path) || (files::exists(path) && !files::is_folder(path)) {
            return Err(Error::input(format!("{} is a file. Name a folder for the results", path.display())));
        }
        let manifest = Manifest { format: FORMAT, kind, files: Vec::new() };
        let mut folder =
            Self { path: path.to_owned(), manifest, inputs: inputs.to_vec(), staged: Vec::new(), lock: None };
        folder.read_manifest()?;
        Ok(folder)
    }

    fn read_manifest(&mut self) -> Result<()> {
        let Some(earlier) = Manifest::read(&self.path)? else { return Ok(()) };
        let held = earlier.kind.name();
        if held != self.manifest.kind.name() {
            let path = self.path.display();
            return Err(Error::input(format!("{path} holds the results of {held}. Choose another folder")));
        }
        self.manifest.files = earlier.files;
        Ok(())
    }

    /// Creates the folder, and keeps other writers out until this is dropped. The first write does so by itself.
    pub fn lock(&mut self) -> Result<()> {
        if self.lock.is_some() {
            return Ok(());
        }
        let taken = files::create_folder(&self.path)
            .and_then(|()| LockFile::take(&self.path.join(files::UNFINISHED), UNFINISHED_TEXT))
            .map_err(|cause| Error::writing(&self.path, cause))?;
        self.lock = Some(taken.ok_or_else(|| {
            let path = self.path.display();
            Error::input(format!("another phdlab is writing to {path}. Wait until it ends, or choose another folder"))
        })?);
        // Another writer may have come and gone since the folder was opened.
        self.read_manifest()
    }

    fn mark_unfinished(&mut self, is_unfinished: bool) {
        if let Some(lock) = &mut self.lock {
            lock.stays = is_unfinished;
        }
    }

    pub fn is_input(&self, name: &str) -> bool {
        self.inputs.iter().any(|input| files::same_file(input, &self.path.join(name)))
    }

    pub fn forget_inputs(&mut self) {
        self.inputs.clear();
    }

    /// Whether this name may be written.
    pub fn check(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        let refuse = |why: &str| {
            Err(Error::input(format!(
                "{} {why}, and will not be overwritten. Choose another folder, or move the file",
                path.display()
            )))
        };
        let known = || self.manifest.files.iter().filter(|entry| entry.name == name);
        match (files::exists(&path), files::is_link(&path)) {
            (false, false) => Ok(()),
            _ if self.is_input(name) => refuse("is an input"),
            (_, is_link) if is_link || !files::is_file(&path) || known().next().is_none() => {
                refuse("was not written by phdlab")
            }
            _ if checksum(&path).is_ok_and(|sum| known().any(|entry| entry.crc32 == sum)) => Ok(()),
            _ => refuse("has been changed since phdlab wrote it"),
        }
    }

    /// The file gets its name with the next [`commit`](Self::commit).
    pub fn write(&mut self, name: &str, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.lock()?;
        self.check(name)?;
        let path = self.path.join(name);
        let failed = |cause: io::Error| Error::writing(&path, files::plain(&cause));
        files::create_folder(&path.with_file_name("")).map_err(failed)?;
        let is_beside = |other: &str| Path::new(other).parent() == Path::new(name).parent();
        if !self.staged.iter().any(|(entry, _)| is_beside(&entry.name)) {
            // None of the temporary files here is ours, so they are from a writer that was killed.
            files::remove_staged(&path.with_file_name("."));
        }
        let mut crc32 = 0;
        let staged = Staged::new(&path, |out| {
            // The checksum is slow on the small pieces that a table is written in.
            let mut summed = io::BufWriter::new(flate2::CrcWriter::new(out));
            fill(&mut summed)?;
            crc32 = summed.into_inner().map_err(io::IntoInnerError::into_error)?.crc().sum();
            Ok(())
        })
        .map_err(failed)?;
        self.staged.push((ManifestEntry { name: name.to_owned(), crc32 }, staged));
        Ok(())
    }

    /// Puts the written files in their places. From here until [`finish`](Self::finish), the folder says that it is
    /// unfinished.
    pub fn commit(&mut self) -> Result<()> {
        // Writing may have taken long enough for the user to change an old file.
        self.staged.iter().try_for_each(|(entry, _)| self.check(&entry.name))?;
        // Listed before they replace the old files, so that whichever of the two a crash leaves is known as ours.
        for (entry, _) in &self.staged {
            if !self.manifest.files.contains(entry) {
                self.manifest.files.push(entry.clone());
            }
        }
        self.save()?;
        self.mark_unfinished(true);
        for (entry, staged) in std::mem::take(&mut self.staged) {
            let path = self.path.join(&entry.name);
            staged.commit(&path).map_err(|cause| Error::writing(&path, files::plain(&cause)))?;
            self.manifest.files.retain(|other| other.name != entry.name || *other == entry);
        }
        Ok(())
    }

    /// Commits, and removes our own files from an earlier result that the new one does not have, so that none is taken
    /// for current.
    pub fn finish(&mut self, is_current: impl Fn(&str) -> bool) -> Result<()> {
        self.commit()?;
        let inside =
            |name: &str| Path::new(name).components().all(|part| matches!(part, std::path::Component::Normal(_)));
        for ManifestEntry { name, .. } in
            self.manifest.files.iter().filter(|entry| !is_current(&entry.name) && inside(&entry.name))
        {
            if self.check(name).is_ok() {
                // A file that is already gone needs no removing.
                files::remove_file(&self.path.join(name)).ok();
            }
        }
        self.manifest.files.retain(|entry| is_current(&entry.name));
        self.manifest.files.sort_by(|a, b| a.name.cmp(&b.name));
        self.save()?;
        self.mark_unfinished(false);
        Ok(())
    }

    fn save(&self) -> Result<()> {
        let text =
            ron::ser::to_string_pretty(&self.manifest, ron::ser::PrettyConfig::new().depth_limit(2).new_line("\n"))
                .map_err(Error::other)?;
        files::write_atomically(&self.path.join(MANIFEST), (text + "\n").as_bytes())
    }
}
