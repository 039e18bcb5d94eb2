//! The terms that need no dots in this frame, since the student has met them.

use std::collections::BTreeSet;

use egui::{Context, Id};

use super::GlossaryEntry;

/// It holds the names of glossary entries.
#[derive(Clone, Debug, Default)]
pub struct KnownTerms(BTreeSet<&'static str>);

fn id() -> Id {
    Id::unique("known terms")
}

impl KnownTerms {
    /// Returns whether the term was new.
    pub fn learn(&mut self, entry: &GlossaryEntry) -> bool {
        self.0.insert(entry.name)
    }

    /// The paragraphs that follow in this frame mark only other terms, and each of those once.
    pub fn leave_unmarked(self, ctx: &Context) {
        ctx.data_mut(|data| data.insert_temp(id(), self));
    }
}

/// Whether a term is met here for the first time. It then counts as known.
pub(super) fn meet(ctx: &Context, entry: &GlossaryEntry) -> bool {
    ctx.data_mut(|data| data.get_temp_mut_or_default::<KnownTerms>(id()).learn(entry))
}
