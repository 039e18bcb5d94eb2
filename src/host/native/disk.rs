//! Files on the disk.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use tempfile::TempPath;

use crate::host::Wake;

/// Linux gives up after as many.
const MOST_LINKS: usize = 40;

/// How the name of a [`Staged`] file starts, and how many random characters follow.
const STAGED_PREFIX: &str = ".phdlab-";
const STAGED_RANDOM_LENGTH: usize = 6;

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

#[cfg(feature = "gui")]
pub async fn fetch(_: &Path) -> io::Result<()> {
    Err(io::Error::other("only the page has a site"))
}

#[cfg(feature = "gui")]
pub fn is_from_site(_: &Path) -> bool {
    false
}

/// The path of a file that the document at `owner` names.
pub fn beside(owner: &Path, file: &Path) -> PathBuf {
    owner.with_file_name("").join(file)
}

/// Only the page puts files in folders of its own.
pub fn as_given(path: &Path) -> &Path {
    path
}

/// Only the page has to find a file by its name alone.
pub fn confuses(_: &Path, _: &Path) -> bool {
    false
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

/// The files and folders in a folder, in no particular order.
pub fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
}

pub fn create_folder(path: &Path) -> io::Result<()> {
    fs::create_dir_all(path)
}

pub fn remove_file(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
}

pub fn remove_folder(path: &Path) -> io::Result<()> {
    fs::remove_dir_all(path)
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

/// A file that one writer holds at a time. The system releases it however the process ends, but then the file stays.
pub struct LockFile {
    path: PathBuf,
    file: File,
    /// Whether the file stays after this is dropped. At first: whether an earlier writer has left it.
    pub stays: bool,
}

impl LockFile {
    /// `None` while another writer holds it. A new file gets this text.
    pub fn take(path: &Path, text: &str) -> io::Result<Option<Self>> {
        let (mut file, is_new) = match File::create_new(path) {
            Ok(file) => (file, true),
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {
                (File::options().write(true).open(path)?, false)
            }
            Err(cause) => return Err(cause),
        };
        // Any other error is from a file system without locks, where results must still be written.
        let is_held = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
        // Its last holder may have removed the file since it was opened.
        if is_held || !path.exists() {
            return Ok(None);
        }
        if is_new {
            // On a full disk the text cannot be written. The file's name alone still marks the folder.
            file.write_all(text.as_bytes()).ok();
        }
        Ok(Some(Self { path: path.to_owned(), file, stays: !is_new }))
    }
}

impl Drop for LockFile {
    fn drop(&mut self) {
        if !self.stays {
            fs::remove_file(&self.path).ok();
        }
        // Closing would not release the lock while a child process that is starting shares the file.
        self.file.unlock().ok();
    }
}

/// Removes the [`Staged`] files that a killed process has left in this folder.
pub fn remove_staged(folder: &Path) {
    let is_random = |rest: &str| rest.len() == STAGED_RANDOM_LENGTH && rest.bytes().all(|c| c.is_ascii_alphanumeric());
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().strip_prefix(STAGED_PREFIX).is_some_and(is_random) {
            fs::remove_file(entry.path()).ok();
        }
    }
}

/// Complete content in a temporary file, which has not yet replaced its destination.
pub struct Staged(TempPath);

impl Staged {
    pub fn new(destination: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Self> {
        let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Opened as any new file is, so that it gets the user's usual permissions.
        let file = tempfile::Builder::new()
            .prefix(STAGED_PREFIX)
            .rand_bytes(STAGED_RANDOM_LENGTH)
            .make_in(folder, |path| File::create_new(path))?;
        if let Ok(existing) = fs::metadata(destination) {
            if existing.permissions().readonly() || !existing.is_file() {
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only, or not a plain file"));
            }
            // A network share or a FAT drive refuses this, and gives every file the same permissions anyway.
            file.as_file().set_permissions(existing.permissions()).ok();
        }
        let mut writer = BufWriter::new(file.as_file());
        fill(&mut writer)?;
        writer.flush()?;
        drop(writer);
        file.as_file().sync_data().or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })?;
        // Closed now, since a network share may not rename a file that is open.
        Ok(Self(file.into_temp_path()))
    }

    pub fn commit(mut self, destination: &Path) -> io::Result<()> {
        // Unlike tempfile's `persist`, this takes paths of over 260 characters on Windows.
        fs::rename(&self.0, destination)?;
        self.0.disable_cleanup(true);
        Ok(())
    }
}

/// Whether the file system lacks the call. Any other error of a sync means that the data may not be on the disk.
fn is_unsupported(error: &io::Error) -> bool {
    // The codes that the standard library may give no kind.
    let codes = if cfg!(windows) {
        [1, 50] // ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED
    } else if cfg!(target_vendor = "apple") {
        [25, 45] // ENOTTY, ENOTSUP
    } else {
        [25, 524] // ENOTTY, ENOTSUPP
    };
    matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
        || error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::host::files::write_atomically;

    #[cfg(target_os = "linux")]
    #[test]
    fn a_sync_may_be_unsupported_but_may_not_fail() {
        assert!(is_unsupported(&File::open("/dev/null").unwrap().sync_data().unwrap_err()));
        let verdicts = |codes: [i32; 3]| codes.map(|code| is_unsupported(&io::Error::from_raw_os_error(code)));
        assert_eq!(verdicts([38, 95, 524]), [true; 3], "ENOSYS, EOPNOTSUPP, ENOTSUPP");
        assert_eq!(verdicts([5, 28, 122]), [false; 3], "EIO, ENOSPC, EDQUOT");
    }

    #[test]
    fn a_file_is_replaced_at_a_path_of_over_260_characters() {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("a".repeat(150)).join("b".repeat(150));
        create_folder(&folder).unwrap();
        for content in [b"old", b"new"] {
            write_atomically(&folder.join("mine.ron"), content).unwrap();
            assert_eq!(fs::read(folder.join("mine.ron")).unwrap(), content);
        }
        assert_eq!(fs::read_dir(folder).unwrap().count(), 1);
    }
}
