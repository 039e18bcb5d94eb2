//! Reading files, and writing them whole or not at all. For reading, a zip is a folder.

use std::io::{self, Read};
use std::path::Path;

use super::archive::{self, Archive};
use super::platform::disk;
pub use super::platform::disk::{
    LockFile, Staged, absolute, as_given, beside, create_folder, deliver, entries, is_filled_folder, is_link,
    remove_file, remove_folder, remove_staged, same_file, watch,
};
use crate::base::error::{Error, Result};
use crate::base::text::{DecodedText, decode};

/// A result folder has this file while it is written, and after that was interrupted.
pub const UNFINISHED: &str = "phdlab-unfinished.txt";

/// Whether the path is a zip or lies in one, where nothing can be written.
pub fn is_zipped(path: &Path) -> bool {
    archive::split(path).is_some()
}

/// Whether there is anything to read here, be it a pipe or a device.
pub fn exists(path: &Path) -> bool {
    disk::stamp(path).is_some() || disk::is_folder(path) || is_file(path)
}

pub fn is_file(path: &Path) -> bool {
    match archive::split(path) {
        Some((zip, inner)) => Archive::at(zip).is_ok_and(|archive| archive.holds(inner)),
        None => disk::is_file(path),
    }
}

pub fn is_folder(path: &Path) -> bool {
    disk::is_folder(path) || archive::split(path).is_some_and(|(zip, _)| zip == path)
}

/// Copies a file of the page's own site to where it can be read, unless it is there already.
#[cfg(feature = "gui")]
pub async fn fetch(path: &Path) -> Result<()> {
    let fetched = if is_file(path) { Ok(()) } else { disk::fetch(path).await };
    fetched.map_err(|cause| Error::input(format!("cannot fetch {}: {cause}", path.display())))
}

/// Whether the file, or the zip that holds it, has been fetched.
#[cfg(feature = "gui")]
pub fn is_from_site(path: &Path) -> bool {
    disk::is_from_site(archive::split(path).map_or(path, |(zip, _)| zip))
}

/// Fails if one of these files might be read in the place of another.
pub fn check_distinct(paths: &[&Path]) -> Result<()> {
    for path in paths {
        if let Some(other) = paths.iter().find(|other| disk::confuses(path, other)) {
            return Err(Error::input(format!(
                "a browser tells no folders, so the page cannot tell {} from {}. Pick each of them in File, Import, or \
                 give the files different names",
                as_given(path).display(),
                as_given(other).display()
            )));
        }
    }
    Ok(())
}

/// Refuses more than `limit` bytes.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let too_large = || Error::input(format!("{} is larger than the limit of {} MB", path.display(), limit >> 20));
    let mut bytes = Vec::new();
    // A pipe has no length to check beforehand, and a zip may lie about it.
    let mut fill = |source: &mut dyn Read| source.take(limit + 1).read_to_end(&mut bytes);
    let length = match archive::split(path) {
        Some((zip, inner)) => Archive::at(zip)?.entry(inner).and_then(|mut entry| fill(&mut entry)),
        None if disk::stamp(path).is_some_and(|stamp| stamp.bytes > limit) => return Err(too_large()),
        None => disk::open(path).and_then(|mut file| fill(&mut file)),
    };
    let length = length.map_err(|cause| Error::input(format!("cannot read {}: {cause}", path.display())))?;
    if length as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

pub fn read_text(path: &Path, limit: u64) -> Result<DecodedText> {
    let text = decode(&read(path, limit)?).map_err(|error| error.at(path.display()))?;
    Ok(DecodedText { note: text.note.map(|note| format!("{}: {note}", path.display())), ..text })
}

/// If anything fails, the file that was there stays as it was. A link stays a link, and its file is written.
pub fn write_atomically(path: &Path, content: &[u8]) -> Result<()> {
    let write = || {
        let target = disk::behind_links(path)?;
        Staged::new(&target, |out| out.write_all(content))?.commit(&target)
    };
    write().map_err(|cause| Error::writing(path, plain(&cause)))
}

/// The cause without the name of a temporary file, which would only confuse.
pub fn plain(cause: &io::Error) -> String {
    let text = cause.to_string();
    text.split(" at path ").next().unwrap_or_default().to_owned()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_write_that_fails_halfway_leaves_the_old_file_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.ron");
        write_atomically(&path, b"old").unwrap();
        let full = Staged::new(&path, |out| out.write_all(b"ne").and(Err(io::ErrorKind::StorageFull.into())));
        assert!(full.is_err());
        assert_eq!((fs::read(&path).unwrap(), fs::read_dir(folder.path()).unwrap().count()), (b"old".to_vec(), 1));
    }

    #[cfg(unix)]
    #[test]
    fn a_write_goes_through_links_even_to_a_file_that_is_not_there_yet() {
        use std::os::unix::fs::symlink;
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        fs::create_dir(path("notes")).unwrap();
        symlink("notes/second", path("first")).unwrap();
        symlink("real.ron", path("notes/second")).unwrap();
        for content in [b"new", b"two"] {
            write_atomically(&path("first"), content).unwrap();
            assert!(path("first").is_symlink() && path("notes/second").is_symlink());
            assert_eq!(fs::read(path("notes/real.ron")).unwrap(), content);
        }
        symlink("round", path("round")).unwrap();
        assert!(write_atomically(&path("round"), b"").is_err() && path("round").is_symlink());
    }
}
