//! Room for the rows of a file. It is asked for before they are read, since an allocation that fails later is an abort.

use super::data::DataRow;
use super::role::FileKind;
use crate::base::error::{Error, Result};
use crate::base::limits;

/// The peak for one row, with all that is made from it. On files of 300,000 rows it was measured as 440 for detections
/// with a fit, and as 630 for estimates, with their truth's share of the scoring.
fn bytes_per_row(content: FileKind) -> usize {
    match content {
        FileKind::Detections => 500,
        FileKind::Truth | FileKind::Estimates => 700,
    }
}

pub fn check_count(rows: usize) -> Result<()> {
    if rows > limits::ROWS {
        return Err(Error::input(format!("it has more than the limit of {} rows. Split it", limits::ROWS)));
    }
    Ok(())
}

/// An empty list with room for so many rows.
pub fn reserve(count: usize, content: FileKind) -> Result<Vec<DataRow>> {
    check_count(count)?;
    // In a browser, a usize has only 32 bits.
    let bytes = count as u64 * bytes_per_row(content) as u64;
    let mut rows = Vec::new();
    if rows.try_reserve_exact((bytes / size_of::<DataRow>() as u64) as usize).is_err() {
        let gigabytes = bytes as f64 / f64::from(1 << 30);
        return Err(Error::other(format!(
            "memory is short: its {count} rows need about {gigabytes:.1} GB. Split the file, or give the program more memory"
        )));
    }
    rows.shrink_to(count);
    Ok(rows)
}
