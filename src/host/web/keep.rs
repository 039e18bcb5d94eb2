//! What outlives the page, in the browser's storage.

use std::path::PathBuf;

use super::page;
use crate::base::error::{Error, Result};
use crate::host::types::Left;

pub struct Keep;

impl Keep {
    pub const RESUMES: bool = true;

    pub fn of_user() -> Option<Self> {
        Some(Self)
    }

    pub fn settings(&self) -> Option<String> {
        page::settings()
    }

    pub fn store_settings(&self, text: &str) {
        page::store_settings(text);
    }

    pub fn find_left<Work>(&mut self, read: impl Fn(&str) -> Option<Work>) -> Option<Left<Work>> {
        let work = read(&page::left_work()?)?;
        if page::is_resumed() {
            self.adopt_left();
            Some(Left::Interrupted(work))
        } else {
            Some(Left::Unsaved(work))
        }
    }

    pub fn adopt_left(&mut self) {
        page::adopt_left();
    }

    pub fn discard_left(&mut self) {
        page::forget_left();
    }

    pub fn store_work(&mut self, text: &str, is_unsaved: bool) -> Result<()> {
        page::store_work(text, is_unsaved)
            .map_err(|_| Error::other("the browser gives this page no storage, or it is full. Save before you reload"))
    }

    /// A page has no disk to keep runs on.
    pub fn study_folder(&mut self) -> Result<Option<PathBuf>> {
        Ok(None)
    }

    /// A page cannot quit, so its copy is never given up.
    pub fn clear(&mut self) {}
}
