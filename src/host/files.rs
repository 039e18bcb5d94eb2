//! Reading files, and writing them whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::base::error::{Error, Result};
use crate::base::text::{Text, decode};

pub fn read_text(path: &Path, limit: u64) -> Result<Text> {
    let unreadable = |cause: io::Error| Error::input(format!("cannot read {}: {cause}", path.display()));
    let too_large = || Error::input(format!("{} is larger than the limit of {} MB", path.display(), limit >> 20));
    let file = File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > limit {
        return Err(too_large());
    }
    // A pipe or a device has no length to check.
    let mut bytes = Vec::new();
    if file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > limit {
        return Err(too_large());
    }
    let text = decode(&bytes).map_err(|error| error.at(path.display()))?;
    Ok(Text { note: text.note.map(|note| format!("{}: {note}", path.display())), ..text })
}

/// Complete content in a temporary file, which has not yet replaced its destination.
pub struct Staged(NamedTempFile);

impl Staged {
    pub fn new(destination: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Self> {
        let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Opened as any new file is, so that it gets the user's usual permissions.
        let file = tempfile::Builder::new().prefix(".phdlab-").make_in(folder, |path| File::create_new(path))?;
        if let Ok(existing) = fs::metadata(destination) {
            if existing.permissions().readonly() || !existing.is_file() {
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only, or not a plain file"));
            }
            file.as_file().set_permissions(existing.permissions())?;
        }
        let mut writer = BufWriter::new(file.as_file());
        fill(&mut writer)?;
        writer.flush()?;
        drop(writer);
        file.as_file().sync_data()?;
        Ok(Self(file))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn commit(self, destination: &Path) -> io::Result<()> {
        self.0.persist(destination).map(drop).map_err(|error| error.error)
    }
}

/// If anything fails, the file that was there stays as it was.
pub fn write_atomically(path: &Path, content: &[u8]) -> Result<()> {
    // Through a link, to the file that it names.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let staged = Staged::new(&target, |out| out.write_all(content));
    staged.and_then(|staged| staged.commit(&target)).map_err(|cause| Error::writing(path, plain(&cause)))
}

/// The cause without the name of a temporary file, which would only confuse.
pub fn plain(cause: &io::Error) -> String {
    let text = cause.to_string();
    text.split(" at path ").next().unwrap_or_default().to_owned()
}

pub fn same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}

pub fn is_named_as_data(path: &Path) -> bool {
    path.extension().is_some_and(|given| ["csv", "tsv", "txt"].iter().any(|known| given.eq_ignore_ascii_case(known)))
}

#[cfg(test)]
mod tests {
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
}
