//! A zip as a folder. A browser can neither save nor pick a folder, so result folders travel like this.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use zip::ZipArchive;

use super::platform::disk::{self, Stamp};
use crate::base::error::{Error, Result};
use crate::base::limits;

/// A study has thousands of files, and its zip must not be read again for each.
static LAST_OPENED: Mutex<Option<(PathBuf, Option<Stamp>, Archive)>> = Mutex::new(None);

/// The zip that a path is or leads into, and the rest of the path.
pub fn split(path: &Path) -> Option<(&Path, &Path)> {
    let is_zip =
        |path: &&Path| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("zip")) && disk::is_file(path);
    let zip = path.ancestors().find(is_zip)?;
    Some((zip, path.strip_prefix(zip).ok()?))
}

#[derive(Clone)]
pub struct Archive {
    zip: ZipArchive<Cursor<Arc<[u8]>>>,
    /// Each file's place in the zip, by its path below the one folder that holds them all.
    places: Arc<BTreeMap<PathBuf, usize>>,
}

impl Archive {
    pub fn at(path: &Path) -> Result<Self> {
        let (mut last, stamp) = (LAST_OPENED.lock().unwrap_or_else(PoisonError::into_inner), disk::stamp(path));
        if let Some((.., archive)) = last.as_ref().filter(|(known, then, _)| known == path && *then == stamp) {
            return Ok(archive.clone());
        }
        let refuse = |why: String| Error::input(why).at(path.display());
        if stamp.is_some_and(|stamp| stamp.bytes > limits::ZIP_BYTES) {
            return Err(refuse(format!("a zip may have up to {} MB. Unpack it first", limits::ZIP_BYTES >> 20)));
        }
        let mut bytes = Vec::new();
        disk::open(path)
            .and_then(|mut file| file.read_to_end(&mut bytes))
            .map_err(|cause| refuse(cause.to_string()))?;
        let archive = Self::new(bytes.into()).map_err(|cause| {
            refuse(format!("this is no zip, or it is damaged ({cause}). Download or copy it again"))
        })?;
        Ok(last.insert((path.to_owned(), stamp, archive)).2.clone())
    }

    fn new(bytes: Arc<[u8]>) -> io::Result<Self> {
        let mut zip = ZipArchive::new(Cursor::new(bytes))?;
        let mut files = Vec::new();
        for place in 0..zip.len() {
            let entry = zip.by_index_raw(place)?;
            // macOS adds files of its own to whatever it packs.
            let is_wanted =
                |name: &PathBuf| !entry.is_dir() && !name.starts_with("__MACOSX") && !name.ends_with(".DS_Store");
            files.extend(entry.enclosed_name().filter(is_wanted).map(|name| (name, place)));
        }
        let first = files.first().map(|(name, _)| name.clone()).unwrap_or_default();
        let holds_all = |folder: &&Path| files.iter().all(|(name, _)| name.starts_with(folder));
        let top = first.ancestors().skip(1).find(holds_all).unwrap_or(Path::new(""));
        let places = files.iter().filter_map(|(name, place)| Some((name.strip_prefix(top).ok()?.to_owned(), *place)));
        Ok(Self { places: Arc::new(places.collect()), zip })
    }

    pub fn holds(&self, inner: &Path) -> bool {
        self.places.contains_key(inner)
    }

    pub fn entry(&mut self, inner: &Path) -> io::Result<impl Read> {
        let missing = "the zip has no such file. Only the zip of one result folder opens; unpack any other first";
        let place = *self.places.get(inner).ok_or_else(|| io::Error::new(io::ErrorKind::NotFound, missing))?;
        Ok(self.zip.by_index(place)?)
    }
}

/// Makes the zip of a folder.
#[cfg(any(test, target_family = "wasm"))]
pub struct Packer(zip::ZipWriter<Cursor<Vec<u8>>>);

#[cfg(any(test, target_family = "wasm"))]
impl Packer {
    pub fn new() -> Self {
        Self(zip::ZipWriter::new(Cursor::default()))
    }

    pub fn add(&mut self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.0.start_file_from_path(path, zip::write::SimpleFileOptions::default().compression_level(Some(1)))?;
        io::Write::write_all(&mut self.0, bytes)
    }

    pub fn finish(self) -> io::Result<Vec<u8>> {
        Ok(self.0.finish()?.into_inner())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::host::files;

    fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
        let mut packer = Packer::new();
        files.iter().for_each(|(name, bytes)| packer.add(name.as_ref(), bytes).unwrap());
        packer.finish().unwrap()
    }

    #[test]
    fn a_zip_reads_as_its_folder_however_that_was_packed() {
        let folder = tempfile::tempdir().unwrap();
        for (index, top) in ["", "study/", "home/me/study/"].into_iter().enumerate() {
            let path = folder.path().join(format!("{index}.ZIP"));
            let [preset, run] = ["preset.ron", "runs/1.csv"].map(|name| format!("{top}{name}"));
            std::fs::write(&path, zip(&[("__MACOSX/._study", b"?"), (&run, b"1,2"), (&preset, b"()")])).unwrap();
            assert!(files::is_folder(&path) && files::is_file(&path.join("preset.ron")) && !files::is_file(&path));
            assert_eq!(files::read(&path.join("runs").join("1.csv"), 3).unwrap(), b"1,2");
            assert!(!files::exists(&path.join("runs/2.csv")));
        }
    }

    #[test]
    fn a_damaged_or_inflating_zip_is_refused_and_never_misread() {
        let folder = tempfile::tempdir().unwrap();
        let content: Vec<u8> = (0..3000_u32).flat_map(|n| (n * n % 97).to_string().into_bytes()).collect();
        let whole = zip(&[("run/preset.ron", &content)]);
        let read = |name: String, bytes: &[u8], limit| {
            std::fs::write(folder.path().join(&name), bytes).unwrap();
            files::read(&folder.path().join(name).join("preset.ron"), limit)
        };
        assert!(read("large.zip".into(), &whole, 100).unwrap_err().to_string().contains("larger than the limit"));
        assert!(
            read("cut.zip".into(), &whole[..whole.len() / 2], 1 << 20).unwrap_err().to_string().contains("damaged")
        );
        for place in 0..whole.len() {
            let mut damaged = whole.clone();
            damaged[place] ^= 0x55;
            assert!(!read(format!("{place}.zip"), &damaged, 1 << 20).is_ok_and(|read| read != content), "{place}");
        }
    }
}
