//! Files in memory: those that the user has given to the page, those of its site, and those on their way to a download.

use std::cell::RefCell;
use std::io::{self, Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use js_sys::Array;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;

use super::{page, work};
use crate::base::limits;
use crate::host::memory::{MemoryFile, MemoryFiles, NamedBytes};
pub use crate::host::memory::{as_given, beside};
use crate::host::{Wake, archive};

thread_local! {
    static MEMORY: RefCell<MemoryFiles> = RefCell::default();
}

fn listed_files(list: &JsValue) -> Vec<page::GivenFile> {
    list.dyn_ref::<Array>().into_iter().flat_map(Array::iter).map(JsCast::unchecked_into).collect()
}

/// Puts an array of files from the user where the program can read them, now and after a reload.
pub(super) fn take_files(list: &JsValue) -> Vec<PathBuf> {
    let files = listed_files(list);
    let given = Vec::from_iter(files.iter().map(|file| NamedBytes { name: file.name(), bytes: file.bytes().into() }));
    let paths = MEMORY.with_borrow_mut(|memory| memory.give(&given));
    for (file, path) in files.iter().zip(&paths) {
        page::keep_file(file, &path.to_string_lossy());
    }
    paths
}

/// Puts back an array of files that an earlier page kept. Their names are their paths.
pub(super) fn restore_files(list: &JsValue) {
    for file in listed_files(list) {
        MEMORY.with_borrow_mut(|memory| _ = memory.put(file.name().as_ref(), file.bytes().into()));
    }
}

pub async fn fetch(path: &Path) -> io::Result<()> {
    let fetched = JsFuture::from(page::fetch_from_site(&path.to_string_lossy(), limits::DATA_FILE_BYTES as f64)).await;
    for file in listed_files(&fetched.map_err(|cause| io::Error::other(cause.as_string().unwrap_or_default()))?) {
        MEMORY.with_borrow_mut(|memory| memory.put(path, file.bytes().into()).is_from_site = true);
    }
    Ok(())
}

pub fn is_from_site(path: &Path) -> bool {
    get(path).is_some_and(|file| file.is_from_site)
}

/// Takes a folder's files out of memory.
pub(super) fn take_folder(folder: &Path) -> Vec<(PathBuf, Arc<[u8]>)> {
    let is_inside = |path: &PathBuf, _: &mut MemoryFile| path != folder && path.starts_with(folder);
    MEMORY.with_borrow_mut(|memory| {
        memory.files.extract_if(.., is_inside).map(|(path, file)| (path, file.bytes)).collect()
    })
}

fn get(path: &Path) -> Option<MemoryFile> {
    MEMORY.with_borrow(|memory| memory.files.get(path).cloned())
}

pub fn open(path: &Path) -> io::Result<impl Read + use<>> {
    let missing = "the page can read only what you give it. Drop this file on it, together with its preset";
    let bytes = MEMORY.with_borrow(|memory| memory.find(path).map(|file| file.bytes.clone()));
    bytes.map(Cursor::new).ok_or_else(|| io::Error::new(io::ErrorKind::NotFound, missing))
}

pub fn confuses(path: &Path, other: &Path) -> bool {
    MEMORY.with_borrow(|memory| memory.confuses(path, other))
}

#[derive(Clone, Copy, PartialEq)]
pub struct Stamp {
    version: usize,
    pub bytes: u64,
}

pub fn stamp(path: &Path) -> Option<Stamp> {
    get(path).map(|file| Stamp { version: file.version, bytes: file.bytes.len() as u64 })
}

pub fn is_file(path: &Path) -> bool {
    get(path).is_some()
}

pub fn is_folder(path: &Path) -> bool {
    MEMORY.with_borrow(|memory| {
        memory.files.range(path.to_owned()..).next().is_some_and(|(first, _)| first != path && first.starts_with(path))
    })
}

pub fn is_link(_: &Path) -> bool {
    false
}

pub fn is_filled_folder(path: &Path) -> bool {
    is_folder(path)
}

/// A browser gives a page files, and never a folder to look into.
pub fn entries(_: &Path) -> io::Result<Vec<PathBuf>> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn create_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn remove_file(path: &Path) -> io::Result<()> {
    MEMORY.with_borrow_mut(|memory| memory.files.remove(path)).map(drop).ok_or(io::ErrorKind::NotFound.into())
}

pub fn remove_folder(path: &Path) -> io::Result<()> {
    take_folder(path);
    Ok(())
}

pub fn absolute(path: &Path) -> PathBuf {
    path.to_owned()
}

pub fn same_file(a: &Path, b: &Path) -> bool {
    a == b && is_file(a)
}

pub fn behind_links(path: &Path) -> io::Result<PathBuf> {
    Ok(path.to_owned())
}

/// No other program can touch these files.
pub fn watch(_: &Path, _: Wake) -> Arc<AtomicBool> {
    Arc::default()
}

/// Downloads a file, or a folder as a zip.
pub async fn deliver(path: &Path) -> io::Result<()> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    match get(path) {
        Some(file) => page::download(&name, &file.bytes),
        None => {
            let mut zip = archive::Packer::new();
            for (path, bytes) in take_folder(path) {
                work::pause().await;
                zip.add(&path, &bytes)?;
            }
            page::download(&format!("{name}.zip"), &zip.finish()?);
        }
    }
    Ok(())
}

/// No other writer can reach these files, and nothing outlives the page.
pub struct LockFile {
    pub stays: bool,
}

impl LockFile {
    pub fn take(_: &Path, _: &str) -> io::Result<Option<Self>> {
        Ok(Some(Self { stays: false }))
    }
}

pub fn remove_staged(_: &Path) {}

pub struct Staged(Vec<u8>);

impl Staged {
    pub fn new(_: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Self> {
        let mut bytes = Vec::new();
        fill(&mut bytes).map(|()| Self(bytes))
    }

    pub fn commit(self, destination: &Path) -> io::Result<()> {
        MEMORY.with_borrow_mut(|memory| _ = memory.put(destination, self.0.into()));
        Ok(())
    }
}
