//! Reading text as people save it, and writing files whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use tempfile::NamedTempFile;

use crate::error::{Error, Result};

pub struct Text {
    /// With `\n` line ends and no byte-order mark.
    pub content: String,
    /// Set where the encoding had to be assumed.
    pub note: Option<String>,
}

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

pub fn decode(bytes: &[u8]) -> Result<Text> {
    let zeros = |parity: usize| bytes.iter().take(200).skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let half = bytes.len().min(200) / 4;
    let (encoding, start) = Encoding::for_bom(bytes).unwrap_or(match std::str::from_utf8(bytes) {
        _ if zeros(1) > half => (UTF_16LE, 0),
        _ if zeros(0) > half => (UTF_16BE, 0),
        Ok(_) => (UTF_8, 0),
        Err(_) => (WINDOWS_1252, 0),
    });
    let content = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[start..])
        .filter(|text| !text.contains('\0'));
    let content = content.ok_or_else(|| {
        Error::input("this is not a text file, or it is damaged. Save it as UTF-8 text (from a spreadsheet: as CSV)")
    })?;
    let note =
        "not UTF-8, so it was read as Windows-1252. Numbers are unaffected; if names look wrong, save it as UTF-8";
    // DOS editors end a file with Ctrl-Z, and joined files have marks in the middle.
    let content = content.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n").replace('\u{feff}', "");
    Ok(Text { content, note: (encoding == WINDOWS_1252).then(|| note.to_owned()) })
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
    fn every_usual_encoding_gives_the_same_text() {
        let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        for bytes in [
            "a,é\n1,2\n".as_bytes().to_vec(),
            "\u{feff}a,é\r\n1,2\r\n".as_bytes().to_vec(),
            b"a,\xe9\r1,2\r".to_vec(),
            wide("\u{feff}a,é\r\n1,2\r\n", u16::to_le_bytes),
            wide("\u{feff}a,é\n1,2\n", u16::to_be_bytes),
            wide("a,é\n1,2\n", u16::to_le_bytes),
        ] {
            assert_eq!(decode(&bytes).unwrap().content, "a,é\n1,2\n");
        }
        assert!(decode(b"a,\xe9").unwrap().note.is_some());
        assert!(decode(b"PK\x03\x04\x14\0\x06\0\x08 a spreadsheet").is_err());
    }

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
