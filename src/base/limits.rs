//! Sizes beyond which input is refused before anything is allocated for it.

pub const SCANS: usize = 1_000_000;
pub const DETECTIONS_PER_SCAN: usize = 100_000;
/// Detections, or true states, in all scans together.
pub const ROWS: usize = 20_000_000;
pub const FILTERS: usize = 64;
pub const COMPONENTS: usize = 1_000_000;
pub const MAX_TARGETS: usize = 2_000;
pub const RUNS: usize = 1_000_000;
pub const DATA_FILE_BYTES: u64 = 256 << 20;
pub const ZIP_BYTES: u64 = 1 << 30;
/// Browsers take longer addresses, but mail and course sites often do not.
pub const LINK_CHARACTERS: usize = 32_000;
/// A student's name. The longest real ones are shorter.
pub const NAME_CHARACTERS: usize = 200;
pub const RON_FILE_BYTES: u64 = 8 << 20;
/// The results of one run or one study, in memory.
pub const RESULT_BYTES: u64 = 4 << 30;
/// The largest coordinate, speed or deviation.
pub const MAGNITUDE: f64 = 1e12;
/// Simulated targets in all scans together.
pub const TRUE_STATES: usize = ROWS / 10;
