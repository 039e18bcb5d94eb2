//! Filters that depend on code of the user's own: a birth rule, or a whole tracker.
//!
//! A preset cannot hold the code. It holds a digest of it, and for a single run a file with what the code gave.

use super::birth::{Birth, RuleBirths};
use super::filter::Filter;
use crate::base::error::{Error, Result};

impl Filter {
    pub fn rule(&self) -> Option<&RuleBirths> {
        match &self.birth {
            Birth::Given(rule) if self.is_computed() => Some(rule),
            _ => None,
        }
    }

    /// The file of its estimates, or of its rule's births.
    pub fn file(&self) -> Option<&String> {
        let imported = self.imported.as_ref().map(|imported| &imported.file);
        imported.or(self.rule().map(|rule| &rule.file)).filter(|file| !file.is_empty())
    }

    pub fn file_mut(&mut self) -> Option<&mut String> {
        let file = match (&mut self.imported, &mut self.birth) {
            (Some(imported), _) => &mut imported.file,
            (None, Birth::Given(rule)) => &mut rule.file,
            (None, _) => return None,
        };
        (!file.is_empty()).then_some(file)
    }

    /// Whether it is a file of estimates, which says nothing about other detections.
    pub fn is_of_one_run(&self) -> bool {
        self.imported.as_ref().is_some_and(|imported| !imported.file.is_empty())
    }

    /// The digest of the code that it cannot be computed without.
    pub fn needed_code(&self) -> Option<&str> {
        let imported = self.imported.as_ref().map(|imported| &*imported.digest);
        imported.or(self.rule().map(|rule| &*rule.digest)).filter(|_| self.file().is_none())
    }

    pub fn require_no_code(&self) -> Result<()> {
        let name = &self.name;
        match (self.needed_code(), self.rule()) {
            (None, _) => Ok(()),
            (Some(_), Some(RuleBirths { rule, .. })) => Err(Error::input(format!(
                "{name} takes its births from the rule {rule}, so only Python can compute this. Give the rule to \
                 phdlab.run, phdlab.study or phdlab.birth_map there, or choose another birth model"
            ))),
            (Some(_), None) => Err(Error::input(format!(
                "{name} is a tracker in Python, so only Python can compute this. Give the tracker to phdlab.run or \
                 phdlab.study there, or remove the filter"
            ))),
        }
    }
}
