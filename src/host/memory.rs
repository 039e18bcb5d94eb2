//! The page's files, in memory. A browser tells a file's name, but not its folder.
//!
//! A given file never replaces another, since the document, its undo or an open dialog may still name the first. If
//! its name is taken, a new generation of files begins, in the folder `(2)`, `(3)` and so on. A path that names no
//! file is looked up by its last part, in its own generation and then in the earlier ones.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone)]
pub struct MemoryFile {
    pub bytes: Arc<[u8]>,
    /// Differs after each write.
    pub version: usize,
    pub is_from_site: bool,
}

/// A file as the browser hands it over.
pub struct NamedBytes {
    pub name: String,
    pub bytes: Arc<[u8]>,
}

#[derive(Default)]
pub struct MemoryFiles {
    pub files: BTreeMap<PathBuf, MemoryFile>,
    writes: usize,
}

/// The generation of a path, from 1, and the rest of the path.
fn split_generation(path: &Path) -> (usize, &Path) {
    let mut parts = path.components();
    let folder = parts.next().and_then(|first| first.as_os_str().to_str());
    match folder.and_then(|folder| folder.strip_prefix('(')?.strip_suffix(')')?.parse().ok()) {
        Some(generation) => (generation, parts.as_path()),
        None => (1, path),
    }
}

/// The path without the folder of its generation, which means nothing outside this page.
pub fn as_given(path: &Path) -> &Path {
    split_generation(path).1
}

/// The path of a file that the document at `owner` names. It has the owner's generation, even if it is absolute.
pub fn beside(owner: &Path, file: &Path) -> PathBuf {
    match (split_generation(owner).0, file.strip_prefix("/")) {
        (generation @ 2.., Ok(relative)) => path_in(generation, &relative.to_string_lossy()),
        _ => owner.with_file_name("").join(file),
    }
}

fn path_in(generation: usize, name: &str) -> PathBuf {
    if generation == 1 { name.into() } else { format!("({generation})/{name}").into() }
}

/// A preset from Windows has backslashes.
fn last_part(path: &Path) -> Option<&str> {
    path.to_str()?.rsplit(['/', '\\']).next()
}

impl MemoryFiles {
    pub fn put(&mut self, path: &Path, bytes: Arc<[u8]>) -> &mut MemoryFile {
        self.writes += 1;
        let file = MemoryFile { bytes, version: self.writes, is_from_site: false };
        self.files.entry(path.to_owned()).insert_entry(file).into_mut()
    }

    fn newest_generation(&self) -> usize {
        self.files.keys().map(|path| split_generation(path).0).max().unwrap_or(1)
    }

    fn by_name(&self, generation: usize, name: &str) -> Option<&MemoryFile> {
        // The number may come from a preset, and be huge.
        let newest = generation.min(self.newest_generation());
        (1..=newest).rev().find_map(|generation| self.files.get(&path_in(generation, name)))
    }

    /// Takes files that the user has given together, and returns their paths. They share a generation if their names
    /// differ, so that a preset among them finds its own data.
    pub fn give(&mut self, given: &[NamedBytes]) -> Vec<PathBuf> {
        let mut generation = self.newest_generation();
        let is_taken =
            |file: &NamedBytes| self.by_name(generation, &file.name).is_some_and(|old| old.bytes != file.bytes);
        if given.iter().any(is_taken) {
            generation += 1;
        }
        let mut paths = Vec::new();
        for NamedBytes { name, bytes } in given {
            if self.files.get(&path_in(generation, name)).is_some_and(|old| old.bytes != *bytes) {
                generation += 1;
            }
            let path = path_in(generation, name);
            if !self.files.contains_key(&path) {
                self.put(&path, bytes.clone());
            }
            paths.push(path);
        }
        paths
    }

    pub fn find(&self, path: &Path) -> Option<&MemoryFile> {
        self.files.get(path).or_else(|| self.by_name(split_generation(path).0, last_part(path)?))
    }

    /// Whether `path` is known only by its last part, which `other` has too. Then its file may be the other's.
    pub fn confuses(&self, path: &Path, other: &Path) -> bool {
        let is_guessed = !self.files.contains_key(path) && self.find(path).is_some();
        is_guessed && path != other && last_part(path) == last_part(other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn give(memory: &mut MemoryFiles, files: &[(&str, &str)]) -> Vec<PathBuf> {
        let given = files.iter().map(|(name, text)| NamedBytes { name: (*name).into(), bytes: text.as_bytes().into() });
        memory.give(&Vec::from_iter(given))
    }

    fn read(memory: &MemoryFiles, path: impl AsRef<Path>) -> &str {
        str::from_utf8(&memory.find(path.as_ref()).unwrap().bytes).unwrap()
    }

    #[test]
    fn a_path_keeps_its_content_whatever_is_given_later() {
        let mut memory = MemoryFiles::default();
        let mut seen = Vec::new();
        let batches: [&[(&str, &str)]; 5] = [
            &[("seq01.csv", "det")],
            &[("seq01.csv", "gt")],
            &[("other.csv", "a"), ("seq01.csv", "det"), ("seq01.csv", "mine")],
            &[("other.csv", "b")],
            &[("other.csv", "b")],
        ];
        for batch in batches {
            seen.extend(give(&mut memory, batch).into_iter().zip(batch));
            for (path, (name, text)) in &seen {
                assert_eq!((read(&memory, path), as_given(path)), (*text, Path::new(name)));
            }
        }
        assert_eq!([&seen[0].0, &seen[1].0], ["seq01.csv", "(2)/seq01.csv"].map(Path::new));
        assert_eq!(seen[5].0, seen[6].0, "the same file is kept once");
    }

    #[test]
    fn a_preset_finds_the_data_that_came_with_it_or_last_before_it() {
        let mut memory = MemoryFiles::default();
        let first = give(&mut memory, &[("mine.ron", "()"), ("radar.csv", "old"), ("truth.csv", "truth")]);
        let second = give(&mut memory, &[("mine.ron", "()"), ("radar.csv", "new")]);
        let alone = give(&mut memory, &[("later.ron", "()")]);
        give(&mut memory, &[("radar.csv", "cancelled")]);
        for (preset, expected) in [(first, "old"), (second, "new"), (alone, "new")] {
            for path in ["radar.csv", "data/radar.csv", "data\\radar.csv", "/home/me/radar.csv"] {
                assert_eq!(read(&memory, beside(&preset[0], path.as_ref())), expected);
            }
            assert_eq!(read(&memory, preset[0].with_file_name("truth.csv")), "truth");
        }
    }

    #[test]
    fn two_paths_are_never_read_as_one_file_in_silence() {
        let mut memory = MemoryFiles::default();
        let paths = give(&mut memory, &[("seq01.csv", "det"), ("seq01.csv", "gt")]);
        assert!(memory.confuses("det/seq01.csv".as_ref(), "gt/seq01.csv".as_ref()));
        assert!(!memory.confuses(&paths[0], &paths[1]));
        assert!(!memory.confuses("det/seq01.csv".as_ref(), "gt/seq02.csv".as_ref()));
    }
}
