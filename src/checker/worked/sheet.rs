//! The lines of a worked calculation, and how numbers are written in them.

use nalgebra::{SMatrix, SVector};

use crate::engine::reference::gm_phd::WeightedGaussian;
use crate::preset::schema::short;
use crate::recording::{GAUSSIAN_COLUMNS, upper_triangle};

/// The names of the state's coordinates, in their order.
pub const AXES: [&str; 4] = ["x", "vx", "y", "vy"];

#[derive(Clone, Debug, PartialEq)]
pub enum WorkedLine {
    Sentence(String),
    Formula(String),
    Matrix { name: String, rows: Vec<Vec<String>> },
}

/// One number of a Gaussian.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GaussianEntry {
    Weight,
    Mean(usize),
    Covariance(usize, usize),
}

impl GaussianEntry {
    /// In the order of [`GAUSSIAN_COLUMNS`], each with the name of its column.
    fn all() -> impl Iterator<Item = (Self, &'static str)> {
        let means = (0..AXES.len()).map(Self::Mean);
        let covariances = upper_triangle().map(|(row, column)| Self::Covariance(row, column));
        [Self::Weight].into_iter().chain(means).chain(covariances).zip(GAUSSIAN_COLUMNS)
    }

    pub fn of_column(column: &str) -> Option<Self> {
        Self::all().find(|&(_, name)| name == column).map(|(entry, _)| entry)
    }

    pub fn column(self) -> &'static str {
        Self::all().find(|&(entry, _)| entry == self).map_or("", |(_, name)| name)
    }

    pub fn of(self, gaussian: &WeightedGaussian) -> f64 {
        match self {
            Self::Weight => gaussian.w,
            Self::Mean(axis) => gaussian.m[axis],
            Self::Covariance(row, column) => gaussian.p[(row, column)],
        }
    }
}

/// Six significant digits are enough to show two numbers apart that the checker calls different.
pub fn six_digits(value: f64) -> String {
    // Adding zero turns a negative zero into a plain one.
    short(format!("{value:.5e}").parse().unwrap_or(value) + 0.0)
}

/// A number inside a sum or a product, where a negative one needs brackets.
pub fn operand(value: f64) -> String {
    if value < 0.0 { format!("({})", six_digits(value)) } else { six_digits(value) }
}

pub fn vector<const N: usize>(values: &SVector<f64, N>) -> String {
    format!("({})", Vec::from_iter(values.iter().copied().map(six_digits)).join(", "))
}

/// "a × b + c × d", and its value.
pub fn sum_of_products(terms: &[Vec<f64>]) -> (String, f64) {
    let product = |factors: &Vec<f64>| Vec::from_iter(factors.iter().copied().map(operand)).join(" × ");
    let text = Vec::from_iter(terms.iter().map(product)).join(" + ");
    (text, terms.iter().map(|factors| factors.iter().product::<f64>()).sum())
}

#[derive(Default)]
pub struct WorkSheet {
    pub lines: Vec<WorkedLine>,
}

impl WorkSheet {
    pub fn say(&mut self, sentence: impl Into<String>) {
        self.lines.push(WorkedLine::Sentence(sentence.into()));
    }

    pub fn formula(&mut self, formula: impl Into<String>) {
        self.lines.push(WorkedLine::Formula(formula.into()));
    }

    /// The last line of a calculation: the entry, its formula with numbers, and the value of that formula.
    pub fn result(&mut self, entry: GaussianEntry, numbers: &str, value: f64) {
        self.formula(format!("{} = {numbers} = {}", entry.column(), six_digits(value)));
    }

    /// The last line for an entry that the phase does not change.
    pub fn unchanged(&mut self, entry: GaussianEntry, gaussian: &WeightedGaussian) {
        self.formula(format!("{} = {}", entry.column(), six_digits(entry.of(gaussian))));
    }

    pub fn matrix<const ROWS: usize, const COLUMNS: usize>(
        &mut self,
        name: &str,
        matrix: &SMatrix<f64, ROWS, COLUMNS>,
    ) {
        let rows = matrix.row_iter().map(|row| row.iter().copied().map(six_digits).collect()).collect();
        self.lines.push(WorkedLine::Matrix { name: name.to_owned(), rows });
    }

    /// The weight and the mean, by which the student finds a Gaussian in the file.
    pub fn gaussian(&mut self, gaussian: &WeightedGaussian) {
        self.formula(format!("w = {}, m = {}", six_digits(gaussian.w), vector(&gaussian.m)));
    }
}
