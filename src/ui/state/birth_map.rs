//! The birth maps of the filters on view. They follow the document, and are measured only while someone looks.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::Duration;

use crate::base::error::{Error, Result};
use crate::birth_map::{Map, MapResult, Survey, measure_run};
use crate::host::{Instant, cores, in_parallel, spawn};
use crate::preset::Preset;

/// After an edit the old picture stays this long, unless the new one has every cell before then. So a fast filter's
/// map follows a drag at full resolution, and does not fall back to its sketch at every step.
const PATIENCE: Duration = Duration::from_millis(200);
/// A measurement that has nothing to show by then gives way to a later edit.
const LONGEST_LAG: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct BirthMaps {
    surveyed: Option<(Arc<Preset>, Result<Arc<Survey>>)>,
    pub charts: Vec<FilterMap>,
}

pub struct FinishedMaps {
    pub survey: Arc<Survey>,
    /// Each with its filter's place in the survey's preset.
    pub maps: Vec<(usize, Map)>,
}

/// A map, and the survey of its one filter.
pub struct SurveyedMap {
    pub survey: Arc<Survey>,
    pub map: Map,
}

pub struct FilterMap {
    /// Its place in the preset.
    pub filter: usize,
    /// What the document asks for now.
    wanted: Result<Arc<Survey>>,
    newest: Option<SurveyedMap>,
    /// On view until the newest is ready to take its place.
    older: Option<SurveyedMap>,
    since: Instant,
    work: Option<MapJob>,
    failure: Option<Error>,
}

struct MapJob {
    news: Receiver<Result<MapResult>>,
    cancelled: Arc<AtomicBool>,
}

impl Drop for MapJob {
    fn drop(&mut self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

impl MapJob {
    /// Goes on from wherever the map has got to.
    fn start(SurveyedMap { survey, map }: &SurveyedMap, threads: usize) -> Self {
        let (survey, remaining) = (survey.clone(), map.remaining());
        let (cancelled, (sender, news)) = (Arc::new(AtomicBool::new(false)), channel());
        let flag = cancelled.clone();
        spawn(async move || {
            let go_on = || !flag.load(Ordering::Relaxed);
            let tell = |finding| _ = sender.send(Ok(finding));
            let runs = remaining.into_iter().take_while(|_| go_on());
            let code = Default::default();
            let ended =
                in_parallel(runs, threads, async |rest| measure_run(&survey, &code, 0, rest, go_on, tell).await).await;
            ended.err().into_iter().for_each(|error| _ = sender.send(Err(error)));
        });
        Self { news, cancelled }
    }
}

impl FilterMap {
    fn collect(&mut self) {
        while let Some((work, sheet)) = self.work.as_ref().zip(self.newest.as_mut()) {
            match work.news.try_recv() {
                Ok(Ok(finding)) => sheet.map.add(finding),
                Ok(Err(error)) => self.failure = Some(error),
                Err(TryRecvError::Empty) => break,
                Err(TryRecvError::Disconnected) => {
                    self.work = None;
                    if !sheet.map.remaining().is_empty() {
                        self.failure.get_or_insert_with(|| {
                            Error::other("this filter ran into a bug of phdlab. Please report it with the preset")
                        });
                    }
                }
            }
        }
    }

    fn update(&mut self, threads: usize) {
        self.collect();
        let age = self.since.elapsed();
        let is_ready = |sheet: &SurveyedMap| sheet.map.is_whole() || (sheet.map.is_sketched() && age > PATIENCE);
        if self.newest.as_ref().is_some_and(is_ready) {
            self.older = None;
        }
        let Ok(wanted) = &self.wanted else {
            (self.newest, self.older, self.work) = (None, None, None);
            return;
        };
        if !self.is_current() && (self.older.is_none() || self.work.is_none() || age > LONGEST_LAG) {
            let replaced = self.newest.replace(SurveyedMap { survey: wanted.clone(), map: Map::new(wanted, 0) });
            self.older = self.older.take().or(replaced);
            (self.since, self.work, self.failure) = (Instant::now(), None, None);
        }
        if self.work.is_none() && self.failure.is_none() {
            self.work = self
                .newest
                .as_ref()
                .filter(|sheet| !sheet.map.remaining().is_empty())
                .map(|sheet| MapJob::start(sheet, threads));
        }
    }

    fn is_current(&self) -> bool {
        self.newest.as_ref().zip(self.wanted.as_ref().ok()).is_some_and(|(sheet, wanted)| sheet.survey == *wanted)
    }

    /// The best there is to draw. For a moment it may be from before the last edit.
    pub fn sheet(&self) -> Option<&SurveyedMap> {
        self.older.as_ref().or(self.newest.as_ref())
    }

    /// Whether [`Self::sheet`] is of the document as it is now.
    pub fn is_up_to_date(&self) -> bool {
        self.is_current() && self.older.is_none()
    }

    /// Why there is no map.
    pub fn problem(&self) -> Option<&Error> {
        self.wanted.as_ref().err().or(self.failure.as_ref())
    }

    fn is_finished(&self) -> bool {
        self.problem().is_some()
            || (self.is_up_to_date() && self.sheet().is_some_and(|sheet| sheet.map.remaining().is_empty()))
    }
}

impl BirthMaps {
    /// Never waits. Only the maps that an edit affects start again.
    pub fn update(&mut self, preset: &Arc<Preset>, shown: &[usize]) {
        let is_edited = self.surveyed.take_if(|(old, _)| !Arc::ptr_eq(old, preset)).is_some();
        let (_, survey) = self.surveyed.get_or_insert_with(|| (preset.clone(), Survey::new(preset).map(Arc::new)));
        let wanted = |filter: usize| {
            let survey = survey.clone()?;
            preset.validate_filter(filter).map_err(Error::input)?;
            Ok(Arc::new(survey.of_filter(filter)))
        };
        let mut old = std::mem::take(&mut self.charts);
        for &filter in shown.iter().filter(|&&filter| preset.filters.get(filter).is_some_and(|own| own.is_computed())) {
            let mut chart =
                match old.iter().position(|chart| chart.filter == filter).map(|index| old.swap_remove(index)) {
                    Some(chart) if is_edited => FilterMap { wanted: wanted(filter), ..chart },
                    Some(chart) => chart,
                    None => FilterMap {
                        filter,
                        wanted: wanted(filter),
                        newest: None,
                        older: None,
                        since: Instant::now(),
                        work: None,
                        failure: None,
                    },
                };
            chart.update((cores() / shown.len()).max(1));
            self.charts.push(chart);
        }
    }

    /// Keeps what has been measured, for the next [`Self::update`] to go on from.
    pub fn rest(&mut self) {
        for chart in &mut self.charts {
            chart.collect();
            chart.work = None;
        }
    }

    pub fn survey(&self) -> Option<&Result<Arc<Survey>>> {
        self.surveyed.as_ref().map(|(_, survey)| survey)
    }

    pub fn is_finished(&self) -> bool {
        self.surveyed.is_some() && self.charts.iter().all(FilterMap::is_finished)
    }

    /// Whether there are finished maps of this very preset.
    pub fn can_be_saved(&self, preset: &Arc<Preset>) -> bool {
        self.surveyed.as_ref().is_some_and(|(own, _)| own == preset)
            && self.is_finished()
            && self.charts.iter().any(|chart| chart.problem().is_none())
    }

    pub fn results(&self, preset: &Arc<Preset>) -> Option<FinishedMaps> {
        let charts = self.charts.iter().filter(|chart| chart.problem().is_none());
        let maps: Vec<_> = charts.filter_map(|chart| Some((chart.filter, chart.sheet()?.map.clone()))).collect();
        Some(FinishedMaps { survey: self.survey()?.clone().ok()?, maps }).filter(|_| self.can_be_saved(preset))
    }
}
