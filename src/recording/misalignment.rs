//! Whether a tracker's estimates would fit far better one scan earlier or later, or as corners of boxes, and
//! whether they lie at another height.

use super::parse::data::DataFile;
use super::parse::doubt::Doubt;
use crate::base::quantile::median;
use crate::base::words::rounded;
use crate::engine::metric::near_pairs;
use crate::engine::numeric::algebra::Point;

/// Positions, scan by scan.
pub type Positions = Vec<Vec<Point>>;

pub fn positions<T>(scans: &[Vec<T>], position: impl Fn(&T) -> Point) -> Positions {
    scans.iter().map(|scan| scan.iter().map(&position).collect()).collect()
}

/// From each estimate to the nearest reference point `shift` scans later, and at most the cutoff.
fn distances(reference: &Positions, estimates: &Positions, shift: isize, cutoff: f64) -> Vec<f64> {
    let of_scan = |(scan, points): (usize, &Vec<Point>)| {
        let mut nearest = vec![cutoff; points.len()];
        let others = scan.checked_add_signed(shift).and_then(|scan| reference.get(scan));
        for link in near_pairs(points, others.map_or(&[], Vec::as_slice), cutoff) {
            nearest[link.row] = nearest[link.row].min(link.value);
        }
        nearest
    };
    estimates.iter().enumerate().flat_map(of_scan).collect()
}

/// The end of a sentence, if the median distance is at least halved, and a sign test puts that 3 σ from chance.
fn far_better(before: &[f64], after: &[f64]) -> Option<String> {
    let nearer = before.iter().zip(after).filter(|(old, new)| new < old).count();
    let further = before.iter().zip(after).filter(|(old, new)| new > old).count();
    let lead = nearer as f64 - further as f64;
    let [old, new] = [before, after].map(|distances| median(distances.iter().copied()).unwrap_or(0.0));
    (2.0 * new < old && lead > 3.0 * (before.len() as f64).sqrt())
        .then(|| format!("the median distance would be {}, not {}", rounded(new), rounded(old)))
}

/// A file of estimates, and how it is moved in time.
pub struct Offset<'a> {
    pub file: &'a str,
    /// The path of its format, for `--set`.
    pub format: &'a str,
    pub present: f64,
    /// What one scan is, by the file's clock.
    pub step: f64,
}

impl Offset<'_> {
    pub fn setting(&self, shift: isize) -> String {
        format!("--set {}.offset={}", self.format, self.present + shift as f64 * self.step)
    }

    pub fn warning(&self, reference: &Positions, estimates: &Positions, cutoff: f64) -> Option<String> {
        let before = distances(reference, estimates, 0, cutoff);
        [(1, "later"), (-1, "earlier")].into_iter().find_map(|(shift, word)| {
            let gain = far_better(&before, &distances(reference, estimates, shift, cutoff))?;
            Some(format!(
                "{} would fit far better one scan {word}: {gain}. If the files count their scans differently, give {}",
                self.file,
                self.setting(shift)
            ))
        })
    }
}

/// `others` are the positions of the file that is not read as boxes.
pub fn corner_warning(
    file: &str,
    others: &Positions,
    [centres, corners]: [&Positions; 2],
    cutoff: f64,
) -> Option<String> {
    let gain = far_better(&distances(centres, others, 0, cutoff), &distances(corners, others, 0, cutoff))?;
    Some(format!(
        "{file} seems to give the top left corners of boxes, but it is compared with their centres. With corners, {gain}. \
         Give centres, or MOTChallenge's columns without a header and without the setting columns"
    ))
}

/// Each file's own check has spoken of a third coordinate that varies. This is for two constant ones that differ.
pub fn warning_of_heights(truth: &DataFile, other: &DataFile) -> Option<String> {
    let true_height = truth.height.as_ref()?;
    let other_height = other.height.as_ref().filter(|height| height.value != true_height.value)?;
    let column = &true_height.column;
    let doubt = Doubt::new(format!(
        "column `{column}` is {} in {} and {} in {}, but phdlab scores in a plane, and does not use it",
        true_height.value, truth.name, other_height.value, other.name
    ));
    Some(
        doubt
            .or(format!("`{column}` does not matter"), [format!("ignore=[{column:?}]")])
            .message("recording.truth_format"),
    )
}
