//! Which version's numbers a run has.

/// Versions with the same edition give the same bits for the same preset and seed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edition(pub u32);

impl Edition {
    /// That of release 0.1.0, whose files do not name one.
    pub const FIRST: Self = Self(1);
    /// Goes up in each release that changes any result, if only in its last digit.
    pub const CURRENT: Self = Self(2);
}

impl Default for Edition {
    fn default() -> Self {
        Self::CURRENT
    }
}

impl std::fmt::Display for Edition {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::FIRST => write!(out, "phdlab 0.1.0"),
            Self::CURRENT => write!(out, "this phdlab"),
            other if other < Self::CURRENT => write!(out, "an earlier phdlab (edition {})", other.0),
            other => write!(out, "a later phdlab (edition {})", other.0),
        }
    }
}
