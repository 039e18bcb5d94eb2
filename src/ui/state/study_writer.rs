//! Writes each run of the window's study as it finishes: to the study's own folder, or else to one for recovery.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use async_lock::RwLock;
use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::experiment::{FilterRun, Plan, RunId, StudyResults};
use crate::host::{IN_BROWSER, files};
use crate::results::{StudyFolder, read_study};

/// A folder that holds a study's runs.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub enum Location {
    /// The user has saved the study there, or opened it from there.
    Saved(PathBuf),
    /// The window's own, which goes when the user quits.
    Recovery(PathBuf),
}

impl Location {
    /// `None` where no more runs can be added: in a zip, and in a download.
    pub fn saved(path: &Path) -> Option<Self> {
        (!IN_BROWSER && !files::is_zipped(path)).then(|| Self::Saved(files::absolute(path)))
    }

    fn path(&self) -> &Path {
        let (Self::Saved(path) | Self::Recovery(path)) = self;
        path
    }
}

/// A study as its folder has it.
pub struct StoredStudy {
    pub study: StudyResults,
    pub location: Option<Location>,
}

impl StoredStudy {
    pub async fn open(folder: &Path) -> Result<Self> {
        Ok(Self { study: read_study(folder).await?, location: Location::saved(folder) })
    }

    pub async fn recover(location: Location) -> Result<Self> {
        Ok(Self { study: read_study(location.path()).await?, location: Some(location) })
    }
}

/// Where some runs went.
#[derive(Default)]
pub struct Receipt {
    pub location: Option<Location>,
    pub error: Option<Error>,
}

/// Where a study that starts may be written.
pub struct Destinations {
    /// The folder that holds its earlier runs.
    pub current: Option<Location>,
    pub recovery: Option<PathBuf>,
    /// The files that must not be overwritten.
    pub inputs: Vec<PathBuf>,
}

struct Destination {
    location: Location,
    folder: StudyFolder,
    inputs: Vec<PathBuf>,
}

impl Destination {
    async fn open(location: Location, study: &mut StudyResults, inputs: &[PathBuf]) -> Result<Self> {
        let folder = StudyFolder::open(location.path(), study, inputs).await?;
        Ok(Self { location, folder, inputs: inputs.to_vec() })
    }
}

/// The study that is running.
struct Active {
    plan: Arc<Plan>,
    study: Mutex<StudyResults>,
    destination: Option<Destination>,
}

impl Active {
    fn is_of(&self, plan: &Arc<Plan>) -> bool {
        Arc::ptr_eq(&self.plan, plan)
    }

    /// Brings the tables and the report of a saved study up to date, and returns what its folder now holds.
    async fn conclude(self) -> Result<Option<StoredStudy>> {
        let mut study = self.study.into_inner().map_err(Error::other)?;
        let destination = self.destination.filter(|_| !study.results.is_empty());
        let Some(Destination { location: Location::Saved(path), inputs, folder }) = destination else {
            return Ok(None);
        };
        // A folder has one writer at a time.
        drop(folder);
        // Opening it again also writes any run that could not be written when it finished.
        StudyFolder::open(&path, &mut study, &inputs).await?.finish(&study).await?;
        Ok(Some(StoredStudy { study, location: Some(Location::Saved(path)) }))
    }
}

/// A window has one. Runs are written side by side, and anything else has the folders to itself.
#[derive(Clone, Default)]
pub struct StudyWriter(Arc<RwLock<Option<Active>>>);

impl StudyWriter {
    /// Writes the runs that the study has, and adds to it those that only its folder has.
    pub async fn begin(&self, study: &mut StudyResults, to: Destinations, cancelled: &AtomicBool) -> Receipt {
        let mut active = self.0.write().await;
        if cancelled.load(Ordering::Relaxed) {
            return Receipt::default();
        }
        if let Some(stopped) = active.take() {
            // Its runs are written. If its folder is still in use, any error comes again below.
            stopped.conclude().await.ok();
        }
        let (mut destination, mut error) = (None, None);
        if let Some(location) = to.current {
            let opened = Destination::open(location, study, &to.inputs).await;
            (error, destination) = (opened.as_ref().err().cloned(), opened.ok());
        }
        if let Some(path) = to.recovery.filter(|_| destination.is_none()) {
            files::remove_folder(&path).ok();
            let opened = Destination::open(Location::Recovery(path), study, &to.inputs).await;
            (error, destination) = (error.or(opened.as_ref().err().cloned()), opened.ok());
        }
        let location = destination.as_ref().map(|destination| destination.location.clone());
        *active = Some(Active { plan: study.plan.clone(), study: Mutex::new(study.clone()), destination });
        Receipt { location, error }
    }

    pub async fn add(&self, plan: &Arc<Plan>, id: RunId, filters: &Arc<[FilterRun]>) -> Result<Receipt> {
        let active = self.0.read().await;
        let Some(active) = active.as_ref().filter(|active| active.is_of(plan)) else { return Ok(Receipt::default()) };
        active.study.lock().map_err(Error::other)?.results.insert(id, filters.clone());
        Ok(active.destination.as_ref().map_or_else(Receipt::default, |Destination { location, folder, .. }| Receipt {
            location: Some(location.clone()),
            error: folder.save_run(id, filters).err(),
        }))
    }

    /// Writes no more runs of this plan. Returns what the user's folder holds, if the study has one.
    pub async fn end(&self, plan: &Arc<Plan>) -> Result<Option<StoredStudy>> {
        let mut active = self.0.write().await;
        let Some(ended) = active.take_if(|active| active.is_of(plan)) else { return Ok(None) };
        ended.conclude().await
    }

    /// Returns once nothing is being written, and nothing more will be.
    pub async fn close(&self) {
        let mut active = self.0.write().await;
        if let Some(ended) = active.take() {
            // The window is going, and the runs are written.
            ended.conclude().await.ok();
        }
    }

    /// Writes the whole result folder. If the study is running, its further runs go there too.
    pub async fn save(&self, mut study: StudyResults, path: &Path, inputs: &[PathBuf]) -> Result<StoredStudy> {
        let mut active = self.0.write().await;
        let mut running = active.as_mut().filter(|active| active.is_of(&study.plan));
        if let Some(running) = &mut running {
            study.clone_from(&*running.study.lock().map_err(Error::other)?);
            // A folder has one writer at a time.
            running.destination.take_if(|destination| files::same_file(destination.location.path(), path));
        }
        let (mut folder, location) = (StudyFolder::open(path, &mut study, inputs).await?, Location::saved(path));
        folder.finish(&study).await?;
        if let Some((running, location)) = running.zip(location.clone()) {
            running.destination = Some(Destination { location, folder, inputs: inputs.to_vec() });
        }
        Ok(StoredStudy { study, location })
    }
}
