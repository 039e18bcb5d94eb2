//! Statistics over runs.

use crate::base::rounding::difference;
use crate::engine::numeric::elementary::square;

/// `None` where there is a single value.
fn mean_and_std(values: &[f64]) -> (f64, Option<f64>) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|&value| square(difference(value, mean))).sum();
    (mean, (count > 1.0).then(|| (squares / (count - 1.0)).sqrt()))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    pub mean: f64,
    /// Of the sample, with n − 1. Zero for a single run.
    pub std: f64,
    pub p10: f64,
    pub median: f64,
    pub p90: f64,
}

impl Spread {
    pub fn of(mut values: Vec<f64>) -> Option<Self> {
        let last = values.len().checked_sub(1)?;
        let (mean, std) = mean_and_std(&values);
        values.sort_unstable_by(f64::total_cmp);
        // Linear between ranks, as NumPy and R do by default.
        let percentile = |fraction: f64| {
            let rank = fraction * last as f64;
            let (below, above) = (values[rank.floor() as usize], values[rank.ceil() as usize]);
            below + (above - below) * rank.fract()
        };
        Some(Self {
            mean,
            std: std.unwrap_or(0.0),
            p10: percentile(0.1),
            median: percentile(0.5),
            p90: percentile(0.9),
        })
    }
}

/// A mean and the half-width of its 95 % confidence interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub mean: f64,
    pub margin: Option<f64>,
}

impl Interval {
    pub fn of(values: impl Iterator<Item = f64>) -> Option<Self> {
        let values: Vec<f64> = values.collect();
        let freedom = values.len().checked_sub(1)?;
        let (mean, std) = mean_and_std(&values);
        Some(Self { mean, margin: std.map(|std| student_975(freedom) * std / (values.len() as f64).sqrt()) })
    }
}

/// Two filters' values in one run.
pub struct PairedValues {
    pub own: f64,
    pub base: f64,
}

/// R = mean(own) / mean(base), or `None` unless the base is positive.
///
/// The margin is from the delta method: R has the standard error of the mean of (own − R · base) / mean(base). What the
/// two share in a run, such as an unlucky draw, cancels.
pub fn ratio_of_means(pairs: &[PairedValues]) -> Option<Interval> {
    let base = Interval::of(pairs.iter().map(|pair| pair.base)).filter(|base| base.mean > 0.0)?.mean;
    let ratio = Interval::of(pairs.iter().map(|pair| pair.own))?.mean / base;
    let residuals = Interval::of(pairs.iter().map(|pair| difference(pair.own, ratio * pair.base) / base))?;
    Some(Interval { mean: ratio, margin: residuals.margin })
}

/// The 97.5 % quantile of Student's t: tabulated, and then by its expansion about the normal quantile.
fn student_975(freedom: usize) -> f64 {
    const TABLE: [f64; 5] = [12.7062, 4.3027, 3.1824, 2.7764, 2.5706];
    let n = freedom as f64;
    TABLE
        .get(freedom - 1)
        .copied()
        .unwrap_or(1.959_964 + (2.372_271 + (2.822_499 + (2.555_850 + 1.589_534 / n) / n) / n) / n)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_margin_of_a_ratio_by_hand() {
        // R = 12 / 20, the residuals are (1, −2, 1) / 20, their deviation is √3 / 20, and t is 4.3027.
        let pairs = [(7.0, 10.0), (10.0, 20.0), (19.0, 30.0)].map(|(own, base)| PairedValues { own, base });
        assert!((ratio_of_means(&pairs).unwrap().margin.unwrap() - 4.3027 / 20.0).abs() < 1e-12);
        assert_eq!(ratio_of_means(&pairs[..1]), Some(Interval { mean: 0.7, margin: None }));
    }

    #[test]
    fn the_interval_of_a_ratio_holds_the_truth_95_times_in_100() {
        use crate::engine::numeric::random::{RandomStream, Seed, normals};
        let mut random = Seed { seed: 1, run: 1 }.stream(RandomStream::Filter, 1);
        let covers = |_: &usize| {
            let draw = |_| {
                let [shared, own, base] = normals::<3>(&mut random).into();
                PairedValues { own: 60.0 + 12.0 * shared + 5.0 * own, base: 90.0 + 15.0 * shared + 5.0 * base }
            };
            let pairs: Vec<PairedValues> = (0..30).map(draw).collect();
            let ratio = ratio_of_means(&pairs).unwrap();
            (ratio.mean - 60.0 / 90.0).abs() <= ratio.margin.unwrap()
        };
        // Three standard deviations of the count are 41.
        assert!((0..4000).filter(covers).count().abs_diff(3800) <= 41);
    }

    #[test]
    fn spread_and_interval_by_hand() {
        let spread = Spread::of(vec![4.0, 1.0, 3.0, 2.0, 5.0]).unwrap();
        assert_eq!(spread, Spread { mean: 3.0, std: 2.5f64.sqrt(), p10: 1.4, median: 3.0, p90: 4.6 });
        assert!((Interval::of((1..=5).map(f64::from)).unwrap().margin.unwrap() - 1.9632).abs() < 1e-4);
        assert_eq!((Spread::of(Vec::new()), Interval::of([2.0].into_iter()).unwrap().margin), (None, None));
        for (freedom, tabulated) in [(6, 2.4469), (10, 2.2281), (99, 1.9842)] {
            assert!((student_975(freedom) - tabulated).abs() < 2e-4);
        }
    }
}
