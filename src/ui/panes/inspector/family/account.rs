//! The questions that a family of methods answers about one scan.

use crate::engine::output::{DetectionUpdate, Phase};
use crate::figure::palette::Ink;

/// One scan in a family's own sentences, ledger rows and equations.
///
/// No method has a default, so that a new family is never explained in another's words. Sentences have no full stop.
pub trait FamilyAccount {
    /// How the prediction moved the targets.
    fn prediction(&self) -> &'static str;
    /// What follows "The birth model added 0.1 expected targets".
    fn birth_destination(&self) -> &'static str;
    /// What the detections gave, in a scan that has some.
    fn detected(&self) -> String;
    /// What was kept for targets that may have been missed.
    fn missed(&self) -> String;
    fn reduction(&self) -> [String; 2];
    /// The rule for the estimates, and how many it gave.
    fn estimates(&self) -> String;
    /// The ledger from the row after "Predicted" to the row before "To the next scan".
    fn ledger(&self) -> Vec<LedgerStep>;
    /// In LaTeX, one line each, with this scan's mass below each term.
    fn equations(&self, phase: Phase) -> Vec<String>;
    /// In LaTeX, the weight that one detection gives to targets, worked out.
    fn detection_weight(&self, update: &DetectionUpdate) -> String;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RowKind {
    Total,
    Gain(Ink),
    Loss,
    /// A change that may go either way.
    Correction,
    /// A part of the total above it.
    Part,
    /// A number that is no mass, and so no part of the balance.
    Aside,
}

/// A row of the ledger before it is rounded.
pub struct LedgerStep {
    pub phase: Phase,
    pub label: &'static str,
    pub kind: RowKind,
    /// The mass after this row. For a part or an aside, its own number.
    pub balance: f64,
}

impl LedgerStep {
    pub fn new(phase: Phase, label: &'static str, kind: RowKind, balance: f64) -> Self {
        Self { phase, label, kind, balance }
    }
}
