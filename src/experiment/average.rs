//! How the values of scans and runs become one number.

use super::{FilterRun, Interval};
use crate::engine::metric::Quantity;
use crate::engine::numeric::elementary::square;

pub const GOSPA_AND_PARTS: [Quantity; 4] =
    [Quantity::Gospa, Quantity::GospaLocalisation, Quantity::GospaMissed, Quantity::GospaFalse];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Average {
    Mean,
    /// With order 2, the squares of GOSPA's parts add up to its square in each scan. This average keeps that sum.
    RootMeanSquare,
}

impl Average {
    pub fn name(self) -> &'static str {
        match self {
            Self::Mean => "mean",
            Self::RootMeanSquare => "root mean square",
        }
    }

    /// The name of a quantity that is averaged in this way. A mean goes without saying.
    pub fn label(self, quantity_label: &str) -> String {
        match self {
            Self::Mean => quantity_label.to_owned(),
            Self::RootMeanSquare => format!("RMS {quantity_label}"),
        }
    }

    pub fn over_scans(self, run: &FilterRun, quantity: Quantity) -> Option<f64> {
        match self {
            Self::Mean => run.means.get(quantity),
            Self::RootMeanSquare => root_mean_square(run.scans.iter().filter_map(|scores| scores.get(quantity))),
        }
    }

    /// Each run's term, such that the mean of the terms is the average and has its standard error.
    ///
    /// For a root mean square R this is the delta method: the term of a value x is R + (x² − R²) / 2R.
    pub fn terms(self, values: Vec<f64>) -> Vec<f64> {
        match (self, root_mean_square(values.iter().copied())) {
            (Self::RootMeanSquare, Some(rms)) if rms > 0.0 => {
                values.into_iter().map(|value| (rms + square(value) / rms) / 2.0).collect()
            }
            _ => values,
        }
    }

    /// The average and its confidence interval, from one value for each run.
    pub fn interval(self, values: Vec<f64>) -> Option<Interval> {
        Interval::of(self.terms(values).into_iter())
    }

    pub fn over_runs<'a>(self, runs: impl Iterator<Item = &'a FilterRun>, quantity: Quantity) -> Option<Interval> {
        self.interval(runs.filter_map(|run| self.over_scans(run, quantity)).collect())
    }
}

pub fn root_mean_square(values: impl Iterator<Item = f64>) -> Option<f64> {
    Interval::of(values.map(square)).map(|squares| squares.mean.sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_mean_square_and_its_margin_by_hand() {
        // The squares 1, 25 and 49 have the mean 25 and the deviation 24. The root's slope there is 1/10.
        let interval = Average::RootMeanSquare.interval(vec![1.0, 5.0, 7.0]).unwrap();
        assert!((interval.mean - 5.0).abs() < 1e-12);
        assert!((interval.margin.unwrap() - 4.3027 * 2.4 / 3f64.sqrt()).abs() < 1e-12);
        let zeros = Average::RootMeanSquare.interval(vec![0.0, 0.0]);
        assert_eq!(zeros, Some(Interval { mean: 0.0, margin: Some(0.0) }));
    }
}
