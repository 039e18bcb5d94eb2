//! Summaries that a stray value does not move.

/// Values in rising order.
#[derive(Clone, Debug, PartialEq)]
pub struct Sorted(Vec<f64>);

impl FromIterator<f64> for Sorted {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        Self(values)
    }
}

impl std::ops::Deref for Sorted {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.0
    }
}

impl Sorted {
    /// The value nearest this fraction of the way from the least to the greatest. Of no values it is 0.
    pub fn quantile(&self, fraction: f64) -> f64 {
        self.get((self.len().saturating_sub(1) as f64 * fraction).round() as usize).copied().unwrap_or(0.0)
    }

    pub fn distinct(mut self) -> Self {
        self.0.dedup();
        self
    }

    /// From each value to the next.
    pub fn gaps(&self) -> Self {
        self.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }

    /// The place of the nearest value; of two, the lower.
    pub fn nearest(&self, value: f64) -> usize {
        let above = self.partition_point(|&other| other < value);
        let is_lower = above == self.len() || above > 0 && value - self[above - 1] <= self[above] - value;
        above.saturating_sub(usize::from(is_lower))
    }
}

pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let values = Sorted::from_iter(values);
    values.get(values.len() / 2).copied()
}

/// The number with this many significant digits.
pub fn to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The number with the fewest digits that lies within the tolerance.
pub fn simplest(value: f64, tolerance: f64) -> f64 {
    (1..17).map(|digits| to_digits(value, digits)).find(|short| (short - value).abs() <= tolerance).unwrap_or(value)
}
