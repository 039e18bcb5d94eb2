//! The numbers that a lesson can ask the engine for.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use serde::Deserialize;

use super::cells::{CellSide, CellValue, TwoCells};
use super::component::{self, GaussianValue};
use crate::base::error::{Error, Result};
use crate::birth_map::{self, Map, Survey};
use crate::diagnosis::TargetHistory;
use crate::engine::filters::AnyFilter;
use crate::engine::inspect::predicted_measurement::PredictedMeasurement;
use crate::engine::inspect::snapshot::Trace;
use crate::engine::metric::{Quantity, Scores};
use crate::engine::model::SensorKind;
use crate::engine::numeric::algebra::{Bounds, Point};
use crate::engine::output::{Causes, DetectionUpdate, Phase};
use crate::engine::scan::ScanData;
use crate::host::pause;
use crate::preset::{Boundary, DetectionOf, Preset};
use crate::run::FilterOutcome;
use crate::run::nearest_neighbour::kalman_tracks;
use crate::run::scenario::{self, Scenario};

/// A student waits for a step's values, and the results of all their runs are held in memory.
pub const MOST_RUNS: usize = 1000;

/// An empty `filter` is the first on view, and a `scan` that is left out is the one on view.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Probe {
    /// A numeric field of the preset, by its path.
    Setting(String),
    At {
        #[serde(default)]
        filter: String,
        quantity: Quantity,
        #[serde(default)]
        scan: Option<usize>,
    },
    /// Over all scans of the first `runs` runs.
    Mean {
        #[serde(default)]
        filter: String,
        quantity: Quantity,
        #[serde(default)]
        runs: Option<usize>,
    },
    /// The expected number of targets after a phase, everywhere or inside a box.
    Mass {
        #[serde(default)]
        filter: String,
        phase: Phase,
        #[serde(default)]
        inside: Option<Boundary>,
        #[serde(default)]
        scan: Option<usize>,
    },
    /// The births that are expected inside a box, in the scan on view.
    Born {
        #[serde(default)]
        filter: String,
        inside: Boundary,
    },
    /// The percentage of the births that are expected inside a box in the scan on view, as a mean over runs.
    BornPercent {
        #[serde(default)]
        filter: String,
        inside: Boundary,
        #[serde(default)]
        runs: Option<usize>,
    },
    /// The number of Gaussians or particles after a phase.
    Count {
        #[serde(default)]
        filter: String,
        phase: Phase,
        #[serde(default)]
        scan: Option<usize>,
    },
    /// The posterior mass within the cutoff of a true target, on each axis.
    Near {
        #[serde(default)]
        filter: String,
        target: String,
        #[serde(default)]
        scan: Option<usize>,
    },
    Share {
        #[serde(default)]
        filter: String,
        detection: DetectionOf,
        of: ShareKind,
    },
    Support {
        #[serde(default)]
        filter: String,
        detection: DetectionOf,
        of: ShareKind,
    },
    /// One Gaussian after a phase, as [`component::find`] picks it.
    Gaussian {
        #[serde(default)]
        filter: String,
        number: usize,
        phase: Phase,
        #[serde(default)]
        detection: Option<DetectionOf>,
        of: GaussianValue,
        #[serde(default)]
        scan: Option<usize>,
    },
    /// N(z; ẑ, S) of a predicted Gaussian.
    Likelihood {
        #[serde(default)]
        filter: String,
        number: usize,
        detection: DetectionOf,
    },
    /// The CPHD's factor a on the weights for a miss.
    MissFactor {
        #[serde(default)]
        filter: String,
    },
    /// The factor b(z) on the weights for a detection.
    DetectionFactor {
        #[serde(default)]
        filter: String,
        detection: DetectionOf,
    },
    /// A number of one half of a line.
    Cell {
        #[serde(default)]
        filter: String,
        cell: CellSide,
        of: CellValue,
    },
    /// The probability that the track with this label gave the detection.
    Association {
        #[serde(default)]
        filter: String,
        track: u32,
        detection: DetectionOf,
    },
    /// The weight of a global hypothesis after the update. The heaviest has the rank 1.
    Hypothesis {
        #[serde(default)]
        filter: String,
        rank: usize,
        #[serde(default)]
        scan: Option<usize>,
    },
    /// The number of global hypotheses after the update.
    Hypotheses {
        #[serde(default)]
        filter: String,
    },
    /// The posterior probability of exactly so many targets.
    Probability {
        #[serde(default)]
        filter: String,
        count: usize,
    },
    /// The percentage of the targets whose own Kalman filter is beyond the cutoff.
    KalmanLost {
        #[serde(default)]
        runs: Option<usize>,
        #[serde(default)]
        scan: Option<usize>,
    },
    /// The percentage of the targets that have no estimate within the cutoff.
    Lost {
        #[serde(default)]
        filter: String,
        #[serde(default)]
        runs: Option<usize>,
        #[serde(default)]
        scan: Option<usize>,
    },
    /// Of the filter's whole birth map.
    Map {
        #[serde(default)]
        filter: String,
        of: MapValue,
    },
    /// The scans that a target waited for its first estimate; its whole life if it never got one.
    Delay {
        #[serde(default)]
        filter: String,
        target: String,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum ShareKind {
    Clutter,
    Existing,
    Newborn,
    Total,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum MapValue {
    /// The percentage of the probes that were found.
    Found,
    Delay,
    FalseTracks,
}

impl Probe {
    pub fn runs(&self) -> Option<usize> {
        match self {
            Self::Mean { runs, .. }
            | Self::KalmanLost { runs, .. }
            | Self::Lost { runs, .. }
            | Self::BornPercent { runs, .. } => *runs,
            _ => None,
        }
    }

    pub fn needs_many_runs(&self) -> bool {
        matches!(self.runs(), Some(2..)) || matches!(self, Self::Map { .. })
    }
}

impl ShareKind {
    fn part(self, causes: Causes) -> f64 {
        [causes.clutter, causes.existing, causes.newborn, causes.total()][self as usize]
    }
}

/// Runs each filter once, however many values are read from it.
pub struct Prober {
    preset: Preset,
    scenario: Scenario,
    outcomes: BTreeMap<(usize, usize), FilterOutcome>,
    traces: BTreeMap<(usize, usize), Trace>,
    maps: BTreeMap<usize, Map>,
}

impl Prober {
    pub fn new(preset: Preset) -> Result<Self> {
        Ok(Self {
            scenario: Scenario::load(&preset)?,
            preset,
            outcomes: BTreeMap::new(),
            traces: BTreeMap::new(),
            maps: BTreeMap::new(),
        })
    }

    fn filter(&self, name: &str) -> Result<usize> {
        let first = self.preset.view.filters.first().or(self.preset.filters.first().map(|filter| &filter.name));
        self.preset.filter_index(first.filter(|_| name.is_empty()).map_or(name, String::as_str))
    }

    fn scan(&self, scan: Option<usize>) -> Result<&ScanData> {
        let number = scan.unwrap_or(self.preset.view.scan);
        self.scenario
            .scans
            .get(number.wrapping_sub(1))
            .ok_or_else(|| Error::input(format!("there is no scan {number}")))
    }

    async fn outcome(&mut self, filter: &str, run: usize) -> Result<&FilterOutcome> {
        let filter = self.filter(filter)?;
        Ok(match self.outcomes.entry((filter, run)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let preset = Preset { run, ..self.preset.clone() };
                entry.insert(FilterOutcome::compute(&preset, filter, &Scenario::load(&preset)?, || true).await)
            }
        })
    }

    async fn trace(&mut self, filter: &str, scan: Option<usize>) -> Result<&Trace> {
        let (filter, scan) = (self.filter(filter)?, self.scan(scan)?.observation.scan);
        Ok(match self.traces.entry((filter, scan)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let mut filter = AnyFilter::new(Arc::new(self.preset.computed_config(filter)?));
                for earlier in &self.scenario.scans[..scan - 1] {
                    pause().await;
                    filter.step(&earlier.observation).map_err(Error::input)?;
                }
                entry.insert(filter.trace(&self.scenario.scans[scan - 1].observation).map_err(Error::input)?)
            }
        })
    }

    async fn map(&mut self, filter: &str) -> Result<&Map> {
        let filter = self.filter(filter)?;
        Ok(match self.maps.entry(filter) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                entry.insert(birth_map::measure(&Survey::new(&self.preset)?.of_filter(filter), || {}).await?.remove(0))
            }
        })
    }

    /// The numbers of so many runs, from the preset's own.
    fn run_numbers(&self, runs: Option<usize>) -> Range<usize> {
        self.preset.run..self.preset.run + runs.unwrap_or(1).min(MOST_RUNS)
    }

    async fn lost_percent(&mut self, filter: &str, runs: Option<usize>, scan: Option<usize>) -> Result<Option<f64>> {
        let scan = self.scan(scan)?.observation.scan;
        let mut targets = 0.0;
        let mut found = 0.0;
        for run in self.run_numbers(runs) {
            let Some(record) = self.outcome(filter, run).await?.records.get(scan - 1) else { return Ok(None) };
            targets += record.get(Quantity::TrueCount).unwrap_or(0.0);
            found += record.assessment.pairs.len() as f64;
        }
        Ok((targets > 0.0).then(|| 100.0 * (targets - found) / targets))
    }

    async fn born_percent(&self, filter: &str, inside: &Boundary, runs: Option<usize>) -> Result<Option<f64>> {
        let mut in_box = 0.0;
        let mut everywhere = 0.0;
        for run in self.run_numbers(runs) {
            let mut prober = Self::new(Preset { run, ..self.preset.clone() })?;
            let trace = prober.trace(filter, None).await?;
            in_box += trace.after(Phase::Birth).content(&inside.bounds()).newborn_mass;
            everywhere += trace.result.balance.births;
        }
        Ok((everywhere > 0.0).then(|| 100.0 * in_box / everywhere))
    }

    pub async fn measure(&mut self, probe: &Probe) -> Result<f64> {
        let own_run = self.preset.run;
        let value = match probe {
            Probe::Setting(path) => {
                self.preset.numeric_fields().into_iter().find(|field| field.path == *path).and_then(|field| field.value)
            }
            Probe::At { filter, quantity, scan } => {
                let scan = self.scan(*scan)?.observation.scan;
                self.outcome(filter, own_run).await?.records.get(scan - 1).and_then(|record| record.get(*quantity))
            }
            Probe::Mean { filter, quantity, runs } => {
                let mut scans = Vec::new();
                for run in self.run_numbers(*runs) {
                    scans.extend(self.outcome(filter, run).await?.scores());
                }
                Scores::mean(&scans, *quantity)
            }
            Probe::Mass { filter, phase, inside, scan } => {
                let trace = self.trace(filter, *scan).await?;
                Some(inside.as_ref().map_or(trace.result.balance.after(*phase), |inside| {
                    trace.after(*phase).content(&inside.bounds()).mass
                }))
            }
            Probe::Born { filter, inside } => {
                Some(self.trace(filter, None).await?.after(Phase::Birth).content(&inside.bounds()).newborn_mass)
            }
            Probe::Count { filter, phase, scan } => {
                let snapshot = self.trace(filter, *scan).await?.after(*phase);
                Some((snapshot.components.len() + snapshot.particles.len()) as f64)
            }
            Probe::Near { filter, target, scan } => {
                let position =
                    self.scan(*scan)?.targets().iter().find(|truth| *truth.id == **target).map(|truth| truth.position);
                let cutoff = self.preset.metric.cutoff;
                let trace = self.trace(filter, *scan).await?;
                position.map(|position| {
                    trace.after(Phase::Update).content(&Bounds::around(position, Point::repeat(cutoff))).mass
                })
            }
            Probe::Share { filter, detection, of } | Probe::Support { filter, detection, of } => {
                let index = scenario::find(self.scan(None)?, detection);
                let detection_update = index.and_then({
                    let trace = self.trace(filter, None).await?;
                    |index| trace.result.detection_updates.get(index)
                });
                detection_update.map(|detection_update| {
                    of.part(if matches!(probe, Probe::Share { .. }) {
                        detection_update.shares
                    } else {
                        detection_update.support
                    })
                })
            }
            Probe::Gaussian { filter, number, phase, detection, of, scan } => {
                let seen = self.scan(*scan)?;
                let index = detection.as_ref().and_then(|wanted| scenario::find(seen, wanted));
                let gaussian = component::find(self.trace(filter, *scan).await?, *phase, *number, index);
                gaussian.filter(|_| index.is_some() == detection.is_some()).map(|gaussian| of.of(gaussian))
            }
            Probe::Likelihood { filter, number, detection } => {
                let (seen, sensor) = (self.scan(None)?, self.scenario.sensor.clone());
                let z = scenario::find(seen, detection).map(|index| seen.observation.detections[index]);
                let predicted = self.trace(filter, None).await?.gaussian_predictions.get(number.wrapping_sub(1));
                predicted.zip(z).map(|(&predicted, z)| {
                    let certain =
                        PredictedMeasurement { weight: 1.0, in_view: 1.0, detection_probability: 1.0, ..predicted };
                    certain.support(certain.distance_squared(z, &sensor))
                })
            }
            Probe::MissFactor { filter } => self.trace(filter, None).await?.result.missed_factor(),
            Probe::DetectionFactor { filter, detection } => {
                let index = scenario::find(self.scan(None)?, detection);
                let updates = &self.trace(filter, None).await?.result.detection_updates;
                index.and_then(|index| updates.get(index)).map(DetectionUpdate::detection_factor)
            }
            Probe::Cell { filter, cell, of } => {
                let usual = self.preset.computed_config(self.filter(filter)?)?;
                let trace = self.trace(filter, None).await?;
                let sensor = &trace.config.as_deref().unwrap_or(&usual).model.sensor;
                (sensor.measures == SensorKind::Line).then(|| TwoCells::new(trace, sensor).value(*cell, *of))
            }
            Probe::Association { filter, track, detection } => {
                let index = scenario::find(self.scan(None)?, detection);
                let trace = self.trace(filter, None).await?;
                index.and_then(|index| component::association(trace, *track, index))
            }
            Probe::Hypothesis { filter, rank, scan } => {
                let hypotheses = self.trace(filter, *scan).await?.after(Phase::Update).hypotheses();
                hypotheses.get(rank.wrapping_sub(1)).map(|hypothesis| hypothesis.weight)
            }
            Probe::Hypotheses { filter } => {
                let count = self.trace(filter, None).await?.after(Phase::Update).hypotheses().len();
                (count > 0).then_some(count as f64)
            }
            Probe::Probability { filter, count } => {
                let probabilities = self.trace(filter, None).await?.result.cardinality.probabilities();
                Some(probabilities.get(*count).copied().unwrap_or(0.0))
            }
            Probe::Lost { filter, runs, scan } => self.lost_percent(filter, *runs, *scan).await?,
            Probe::BornPercent { filter, inside, runs } => self.born_percent(filter, inside, *runs).await?,
            Probe::KalmanLost { runs, scan } => {
                let scan = self.scan(*scan)?.observation.scan;
                let mut errors = Vec::new();
                for run in self.run_numbers(*runs) {
                    pause().await;
                    let preset = Preset { run, ..self.preset.clone() };
                    let tracks = kalman_tracks(&preset, &Scenario::load(&preset)?);
                    errors.extend(tracks[scan - 1].iter().map(|track| track.error));
                }
                let lost = errors.iter().filter(|&&error| error > self.preset.metric.cutoff).count();
                (!errors.is_empty()).then(|| 100.0 * lost as f64 / errors.len() as f64)
            }
            Probe::Map { filter, of } => {
                let map = self.map(filter).await?;
                match of {
                    MapValue::Found => map.total.share().map(|share| 100.0 * share),
                    MapValue::Delay => map.total.delay(),
                    MapValue::FalseTracks => map.price().map(|price| price.false_tracks),
                }
            }
            Probe::Delay { filter, target } => {
                let records = self.outcome(filter, own_run).await?.records.clone();
                let history = TargetHistory { scenario: &self.scenario, records: &records, id: target };
                let delay = |born| history.first_confirmed().map_or(history.life().count(), |scan| scan - born);
                history.life().next().map(|born| delay(born) as f64)
            }
        };
        value.ok_or_else(|| {
            Error::input(format!("{probe:?} has no value here. Check its names, and that the quantity applies"))
        })
    }
}
