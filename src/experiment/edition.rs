//! Which version's numbers a run has.

/// Versions with the same edition give the same bits for the same preset and seed.
///
/// From the third on, an edition is its serial number followed by six digits of a digest of pinned results, which a
/// test computes. So the results cannot change without the edition, nor the edition without the results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edition(pub u32);

impl Edition {
    /// That of release 0.1.0, whose files do not name one.
    pub const FIRST: Self = Self(1);
    /// That of release 0.2.0.
    const SECOND: Self = Self(2);
    pub const CURRENT: Self = Self(4_992_546);

    /// The serial number goes up in each release that changes any result, if only in its last digit.
    #[cfg(test)]
    pub fn of(serial: u32, digest: u64) -> Self {
        Self(serial * 1_000_000 + (digest % 1_000_000) as u32)
    }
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
            Self::SECOND => write!(out, "phdlab 0.2.0"),
            Self::CURRENT => write!(out, "this phdlab"),
            other if other < Self::CURRENT => write!(out, "an earlier phdlab (edition {})", other.0),
            other => write!(out, "a later phdlab (edition {})", other.0),
        }
    }
}
