//! The births that a rule gave: what is allowed, and the file in which a run's folder keeps them.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use csv::StringRecord;
use nalgebra::{Matrix4, Vector4};

use super::parse::components::{GAUSSIAN_COLUMNS, upper_triangle};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engine::model::birth::given::{Checksums, GivenBirths, GivenScan};
use crate::engine::reference::gm_phd::WeightedGaussian;
use crate::host::data_file;
use crate::preset::Filter;
use crate::preset::schema::short;

/// A rule may expect as many births in a scan as a preset's own birth model may.
const MOST_BIRTHS: f64 = 10_000.0;
/// Rounding to single precision moves a correlation by less than this.
const ROUNDING: f64 = 1e-6;

/// A scan without births has one row, whose Gaussian is empty.
pub fn columns() -> impl Iterator<Item = &'static str> {
    ["scan"].into_iter().chain(GAUSSIAN_COLUMNS).chain(["seen_detections", "seen_posterior"])
}

/// Refuses what is no intensity, and names the Gaussian at fault by its index.
pub fn check(gaussians: &[WeightedGaussian]) -> Result<()> {
    if gaussians.len() > limits::DETECTIONS_PER_SCAN {
        let count = gaussians.len();
        let limit = limits::DETECTIONS_PER_SCAN;
        return Err(Error::input(format!("{count} Gaussians are more than the limit of {limit} a scan")));
    }
    for (index, WeightedGaussian { w, m, p }) in gaussians.iter().enumerate() {
        if !(0.0..f64::INFINITY).contains(w) {
            let weight = short(*w);
            return Err(Error::input(format!(
                "weights[{index}] is {weight}. A weight must be finite and not negative"
            )));
        }
        if let Some(&value) = m.iter().find(|value| !(..=limits::MAGNITUDE).contains(&value.abs())) {
            let value = short(value);
            let limit = short(limits::MAGNITUDE);
            return Err(Error::input(format!("means[{index}] has {value}. Give finite numbers within ±{limit}")));
        }
        if let Some(fault) = covariance_fault(p) {
            return Err(Error::input(format!("covariances[{index}] {fault}")));
        }
    }
    let total: f64 = gaussians.iter().map(|gaussian| gaussian.w).sum();
    if total > MOST_BIRTHS {
        return Err(Error::input(format!("the weights sum to {}, and the limit is {MOST_BIRTHS}", short(total))));
    }
    Ok(())
}

fn covariance_fault(p: &Matrix4<f64>) -> Option<String> {
    let largest = limits::MAGNITUDE * limits::MAGNITUDE;
    if let Some(&value) = p.iter().find(|value| !(..=largest).contains(&value.abs())) {
        return Some(format!("has {}. Give finite numbers within ±{}", short(value), short(largest)));
    }
    let is_symmetric = |(i, j)| (p[(i, j)] - p[(j, i)]).abs() <= ROUNDING * (p[(i, i)] * p[(j, j)]).abs().sqrt();
    if !upper_triangle().all(is_symmetric) {
        return Some("is not symmetric, so it is no covariance".to_owned());
    }
    // A singular covariance is allowed, and Cholesky's method needs a definite one.
    let widened = p + Matrix4::from_diagonal(&p.diagonal().map(|variance| ROUNDING * variance + f64::MIN_POSITIVE));
    widened.cholesky().is_none().then(|| "is not positive semi-definite, so it is no covariance".to_owned())
}

/// `None` unless the filter has a rule.
pub fn of(filter: &Filter) -> Option<Result<GivenBirths>> {
    let rule = filter.rule()?;
    Some(filter.require_no_code().and_then(|()| read(&rule.file)).map(|scans| rule.model(Arc::new(scans))))
}

fn read(file: &str) -> Result<BTreeMap<usize, GivenScan>> {
    let text = data_file::read_text(Path::new(file))?.content;
    let damaged =
        |place: String| Error::input("this is not as phdlab wrote it. Run the rule again in Python").at(place);
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    if !reader.headers().is_ok_and(|header| header.iter().eq(columns())) {
        return Err(damaged(format!("{file}:1")));
    }
    let mut scans = BTreeMap::new();
    for (row, line) in reader.records().zip(2..) {
        row.ok().and_then(|row| add_row(&mut scans, &row)).ok_or_else(|| damaged(format!("{file}:{line}")))?;
    }
    for (scan, given) in &scans {
        check(&given.gaussians).map_err(|error| error.at(format!("{file}, scan {scan}")))?;
    }
    Ok(scans)
}

fn add_row(scans: &mut BTreeMap<usize, GivenScan>, row: &StringRecord) -> Option<()> {
    let cells: Vec<&str> = row.iter().collect();
    let [scan, gaussian @ .., detections, posterior] = &cells[..] else { return None };
    let given = scans.entry(scan.parse().ok()?).or_default();
    given.seen = Checksums { detections: detections.parse().ok()?, posterior: posterior.parse().ok()? };
    if gaussian.iter().all(|cell| cell.is_empty()) {
        return Some(());
    }
    let numbers: Vec<f64> = gaussian.iter().map(|cell| cell.parse().ok()).collect::<Option<_>>()?;
    let mut p = Matrix4::zeros();
    upper_triangle().zip(&numbers[5..]).for_each(|(at, &value)| p[at] = value);
    p.fill_lower_triangle_with_upper_triangle();
    given.gaussians.push(WeightedGaussian { w: numbers[0], m: Vector4::from_column_slice(&numbers[1..5]), p });
    Some(())
}
