//! A file of a filter's Gaussians after each phase, with the columns of `components.csv`.

use std::collections::BTreeMap;

use csv::StringRecord;
use nalgebra::{Matrix4, Vector4};

use super::doubt::Doubt;
use super::number;
use super::table::TextTable;
use crate::base::error::{Error, Result, suggest};
use crate::engine::output::Phase;
use crate::engine::reference::gm_phd::WeightedGaussian;
use crate::preset::DecimalMark;

/// The phases that change the intensity.
pub const PHASES: [Phase; 4] = [Phase::Predict, Phase::Birth, Phase::Update, Phase::Reduce];

/// The weight, the mean, and the upper triangle of the covariance by rows.
pub const GAUSSIAN_COLUMNS: [&str; 15] = [
    "weight", "x", "vx", "y", "vy", "p_x_x", "p_x_vx", "p_x_y", "p_x_vy", "p_vx_vx", "p_vx_y", "p_vx_vy", "p_y_y",
    "p_y_vy", "p_vy_vy",
];

/// The row and column of each covariance in [`GAUSSIAN_COLUMNS`].
pub fn upper_triangle() -> impl Iterator<Item = (usize, usize)> {
    (0..4).flat_map(|row| (row..4).map(move |column| (row, column)))
}

/// The Gaussians after each phase that has any, by scan and phase.
pub type PhaseMixtures = BTreeMap<(usize, Phase), Vec<WeightedGaussian>>;

pub struct ComponentTable<'a>(TextTable<'a>);

impl<'a> ComponentTable<'a> {
    /// `None` for any other file. A column `phase` alone may mean something else.
    pub fn recognise(text: &'a str) -> Option<Self> {
        let table = Self(TextTable::new(text).ok()?);
        let phase = table.column("phase")?;
        let names_a_phase = table.0.rows().next().is_some_and(|row| row.get(phase).and_then(Phase::named).is_some());
        (table.column("p_x_x").is_some() || names_a_phase && table.column("weight").is_some()).then_some(table)
    }

    fn column(&self, name: &str) -> Option<usize> {
        self.0.header.iter().position(|cell| cell.eq_ignore_ascii_case(name))
    }

    /// The rows of one filter. Without a name, the file must not have several.
    pub fn read(&self, file: &str, filter: Option<&str>, mark: Option<DecimalMark>) -> Result<PhaseMixtures> {
        let find = |name: &str| {
            self.column(name).ok_or_else(|| {
                let all = GAUSSIAN_COLUMNS.join(",");
                Error::input(format!("it has no column {name}. A file of components needs scan,phase,{all}")).at(file)
            })
        };
        let scan = find("scan")?;
        let phase = find("phase")?;
        let names = self.column("filter");
        let columns: Vec<usize> = GAUSSIAN_COLUMNS.into_iter().map(find).collect::<Result<_>>()?;
        let refusal = |doubt: Doubt| Error::input(doubt.message("filters.*.imported.format")).at(file);
        let mark = mark.map_or_else(|| number::decimal_mark(&self.0, &columns).map_err(refusal), Ok)?;
        let mut mixtures = PhaseMixtures::new();
        let mut wanted = filter.map(str::to_owned);
        for row in self.0.rows() {
            let name = names.and_then(|column| row.get(column)).unwrap_or_default();
            let is_wanted = name == wanted.get_or_insert_with(|| name.to_owned());
            let mut add = || {
                self.0.check(&row)?;
                if is_wanted {
                    let key = (read_scan(&row, scan, &mark)?, read_phase(&row, phase)?);
                    mixtures.entry(key).or_default().push(read_gaussian(&row, &columns, &mark)?);
                } else if filter.is_none() {
                    return Err(Error::input("a second filter starts here. Name one in imported.filter"));
                }
                Ok(())
            };
            add().map_err(|error| error.at(format!("{file}:{}", self.0.line(&row))))?;
        }
        if mixtures.is_empty() {
            let whose = filter.map(|name| format!(" of a filter `{name}`")).unwrap_or_default();
            return Err(Error::input(format!("it has no components{whose}. Give one row for each Gaussian")).at(file));
        }
        Ok(mixtures)
    }
}

fn read_scan(row: &StringRecord, column: usize, mark: &DecimalMark) -> Result<usize> {
    let cell = row.get(column).unwrap_or_default();
    let scan = number::parse(cell, mark).filter(|&scan| scan == f64::from(scan as u32));
    scan.map(|scan| scan as usize)
        .ok_or_else(|| Error::input(format!("scan is `{cell}`. Write a whole number, from 1")))
}

fn read_phase(row: &StringRecord, column: usize) -> Result<Phase> {
    let cell = row.get(column).unwrap_or_default();
    Phase::named(cell)
        .filter(|phase| PHASES.contains(phase))
        .ok_or_else(|| Error::input(format!("phase is `{cell}`. {}", suggest(cell, PHASES.map(Phase::name)))))
}

fn read_gaussian(row: &StringRecord, columns: &[usize], mark: &DecimalMark) -> Result<WeightedGaussian> {
    let mut numbers = [0.0; GAUSSIAN_COLUMNS.len()];
    for ((number, &column), name) in numbers.iter_mut().zip(columns).zip(GAUSSIAN_COLUMNS) {
        let cell = row.get(column).unwrap_or_default();
        // However large: the first scans of a filter that diverges still show its mistake.
        let is_sane = |value: &f64| name != "weight" || *value >= 0.0;
        *number = number::parse(cell, mark).filter(is_sane).ok_or_else(|| match (name, cell) {
            ("p_x_x", "") => Error::input("p_x_x is empty, as for a particle. Only Gaussians can be checked, so leave particle filters out of the file"),
            ("weight", _) => Error::input(format!("weight is `{cell}`. Write a number of 0 or more, or end the file before this scan")),
            _ => Error::input(format!("{name} is `{cell}`. Write a finite number, or end the file before this scan")),
        })?;
    }
    let mut p = Matrix4::zeros();
    upper_triangle().zip(&numbers[5..]).for_each(|((i, j), &value)| (p[(i, j)], p[(j, i)]) = (value, value));
    Ok(WeightedGaussian { w: numbers[0], m: Vector4::from_column_slice(&numbers[1..5]), p })
}
