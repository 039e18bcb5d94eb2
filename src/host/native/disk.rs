//! Files on the disk.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use tempfile::NamedTempFile;

use crate::host::Wake;

/// Linux gives up after as many.
const MOST_LINKS: usize = 40;

pub fn open(path: &Path) -> io::Result<impl Read + use<>> {
    File::open(path)
}

/// Differs after the file has been written.
#[derive(Clone, Copy, PartialEq)]
pub struct Stamp {
    modified: Option<SystemTime>,
    /// 0 for a pipe or a device.
    pub bytes: u64,
}

pub fn stamp(path: &Path) -> Option<Stamp> {
    fs::metadata(path).ok().map(|file| Stamp { modified: file.modified().ok(), bytes: file.len() })
}

pub fn is_file(path: &Path) -> bool {
    path.is_file()
}

pub fn is_folder(path: &Path) -> bool {
    path.is_dir()
}

pub fn is_link(path: &Path) -> bool {
    path.is_symlink()
}

pub fn is_filled_folder(path: &Path) -> bool {
    fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_some())
}

pub fn create_folder(path: &Path) -> io::Result<()> {
    fs::create_dir_all(path)
}

pub fn remove_file(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
}

pub fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

pub fn same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}

/// The file that a write to this path should replace or create: the end of its chain of links.
pub fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = path.with_file_name("").join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("it is a link that leads back to itself"))
}

/// A flag that is set whenever another program touches the file. Dropping it ends the watch.
pub fn watch(path: &Path, wake: Wake) -> Arc<AtomicBool> {
    let touched = Arc::new(AtomicBool::new(false));
    let (flag, path, mut last) = (Arc::downgrade(&touched), path.to_owned(), stamp(path));
    // On a thread of its own, so that an idle window draws no frames.
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(Duration::from_millis(500));
            let (Some(flag), now) = (flag.upgrade(), stamp(&path)) else { return };
            if std::mem::replace(&mut last, now) != now {
                flag.store(true, Ordering::Relaxed);
                wake();
            }
        }
    });
    touched
}

/// Puts a finished file or folder in the user's hands. On a disk it is there already.
pub async fn deliver(_: &Path) -> io::Result<()> {
    Ok(())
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

    pub fn commit(self, destination: &Path) -> io::Result<()> {
        self.0.persist(destination).map(drop).map_err(|error| error.error)
    }
}
