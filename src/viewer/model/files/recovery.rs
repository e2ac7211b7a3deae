//! A copy of the unsaved edits on disk, so that no way of quitting or crashing loses them.
//!
//! Each workbench holds a lock on a file beside its copy. A copy whose lock is free has been left behind.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use bevy::prelude::*;
use bevy::tasks::IoTaskPool;
use serde::{Deserialize, Serialize};

use super::dialog::Quitting;
use crate::ecs::job::Job;
use crate::error::{Error, Result, invalid};
use crate::files;
use crate::scene::Scene;
use crate::viewer::model::document::origin::Origin;
use crate::viewer::model::document::source::{Loaded, SceneReplaced, Source};
use crate::viewer::model::document::{Document, Revision};
use crate::viewer::model::frame::{Activity, Step};
use crate::viewer::model::notices::Notices;

/// How long a frame waits for the copy. A larger one is finished in the background.
const PATIENCE: Duration = Duration::from_millis(5);
/// Begins the first line of a copy, which is otherwise a scene file.
const HEADING: &str = "// Unsaved edits to ";

/// Keeps copies in this folder.
pub(in crate::viewer) fn plugin(folder: PathBuf) -> impl Plugin {
    move |app: &mut App| {
        let began = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let copy = folder.join(format!("{began}-{}.ron", std::process::id()));
        app.insert_resource(LeftBehind(left_behind(&folder)))
            .insert_resource(Keeper { copy, lock: None, wanted: None, superseded: Vec::new(), job: None })
            .add_systems(Update, (note_changes, keep).chain().after(Step::React).before(Step::Mirror));
    }
}

/// Where this system keeps what programs remember.
pub(in crate::viewer) fn usual_folder() -> Option<PathBuf> {
    let named = |variable| std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let in_home = if cfg!(target_os = "macos") { "Library/Application Support" } else { ".local/state" };
    let state = named(if cfg!(windows) { "LOCALAPPDATA" } else { "XDG_STATE_HOME" });
    Some(state.or_else(|| Some(std::env::home_dir()?.join(in_home)))?.join("ptopp").join("recovery"))
}

/// What a copy is of.
#[derive(Serialize, Deserialize)]
struct Heading {
    name: String,
    file: Option<String>,
    /// As [`Origin::on_disk`], so that saving the edits asks first if the file has changed meanwhile.
    on_disk: Option<u64>,
}

pub(in crate::viewer) struct LeftCopy {
    pub path: PathBuf,
    /// The file, or else the name, of the scene that was edited.
    pub of: String,
    pub written: SystemTime,
}

/// The copies of workbenches that are no longer running, the newest first.
#[derive(Resource)]
pub(in crate::viewer) struct LeftBehind(pub Vec<LeftCopy>);

impl LeftBehind {
    pub fn discard(&mut self, copy: &Path) {
        remove(copy);
        self.0.retain(|other| other.path != copy);
    }
}

fn lock_of(copy: &Path) -> PathBuf {
    copy.with_extension("lock")
}

fn remove(copy: &Path) {
    // What cannot be removed is offered again, which loses nothing.
    [copy, &lock_of(copy)].into_iter().for_each(|file| drop(fs::remove_file(file)));
}

fn left_behind(folder: &Path) -> Vec<LeftCopy> {
    let describe = |path: PathBuf| {
        let is_in_use = File::open(lock_of(&path))
            .is_ok_and(|lock| matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock)));
        let Heading { name, file, .. } =
            (files::extension(&path) == "ron" && !is_in_use).then(|| parts(&path).ok())??.0;
        Some(LeftCopy { of: file.unwrap_or(name), written: path.metadata().ok()?.modified().ok()?, path })
    };
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut copies: Vec<_> = entries.filter_map(|entry| describe(entry.path())).collect();
    copies.sort_by_key(|copy| std::cmp::Reverse(copy.written));
    copies
}

fn parts(copy: &Path) -> Result<(Heading, String)> {
    let text = files::read_text(copy)?;
    let read = |(first, rest): (&str, &str)| {
        Some((serde_json::from_str(first.strip_prefix(HEADING)?).ok()?, rest.into()))
    };
    text.split_once('\n')
        .and_then(read)
        .ok_or_else(|| invalid!("{}: not a copy of unsaved edits", copy.display()))
}

pub(in crate::viewer) fn read(copy: &Path) -> Result<Loaded> {
    let (Heading { name, file, on_disk }, text) = parts(copy)?;
    let origin = file.map_or_else(|| Origin::named(&name), |file| Origin::file(file.as_ref(), Vec::new()));
    let scene = Scene::from_ron(&text).map_err(|cause| cause.in_file(copy))?;
    Ok(Loaded { scene, text: Some(text.into()), origin: Origin { on_disk, ..origin }, is_unsaved: true })
}

/// What the copy is to become.
enum Wanted {
    Edits(Box<Revision>, Box<Origin>),
    Removed,
}

#[derive(Resource)]
struct Keeper {
    copy: PathBuf,
    lock: Option<File>,
    wanted: Option<Wanted>,
    /// Copies that have been restored, and can go once this one holds their edits.
    superseded: Vec<PathBuf>,
    /// One at a time, so that the last to be written is the newest.
    job: Option<Job<()>>,
}

impl Keeper {
    /// The work that brings the copy up to date.
    fn take_work(&mut self) -> Option<impl FnOnce() -> Result<()> + use<>> {
        let (wanted, copy, superseded) =
            (self.wanted.take()?, self.copy.clone(), std::mem::take(&mut self.superseded));
        match wanted {
            Wanted::Edits(..) if self.lock.is_none() => {
                let lock =
                    fs::create_dir_all(files::folder_of(&copy)).and_then(|()| File::create(lock_of(&copy)));
                self.lock = lock.ok().filter(|lock| lock.try_lock().is_ok());
            }
            Wanted::Edits(..) => {}
            Wanted::Removed => self.lock = None,
        }
        Some(move || {
            match wanted {
                Wanted::Edits(revision, origin) => write(&copy, &revision, &origin)?,
                Wanted::Removed => remove(&copy),
            }
            superseded.iter().for_each(|old| remove(old));
            Ok(())
        })
    }
}

/// The world is dropped on every way out but being killed, so the last edit is written even if no frame follows it.
impl Drop for Keeper {
    fn drop(&mut self) {
        drop(self.job.take().map(|mut job| job.finish(Duration::from_secs(60))));
        drop(self.take_work().map(|work| work()));
    }
}

fn write(copy: &Path, revision: &Revision, origin: &Origin) -> Result<()> {
    let own_file = origin.file.as_ref().filter(|_| origin.import.is_none());
    let file = own_file.and_then(|file| std::path::absolute(file).ok()?.into_os_string().into_string().ok());
    let heading =
        serde_json::to_string(&Heading { name: origin.name.clone(), file, on_disk: origin.on_disk });
    let heading = heading.map_err(|cause| Error::Internal(cause.to_string()))?;
    files::write_atomically(copy, format!("{HEADING}{heading}\n{}", revision.text()).as_bytes())
}

fn note_changes(
    (document, quitting): (Res<Document>, Option<Res<Quitting>>),
    mut replaced: MessageReader<SceneReplaced>,
    mut keeper: ResMut<Keeper>,
    mut left_behind: ResMut<LeftBehind>,
) {
    for new in replaced.read() {
        if let Source::Recovered(copy) = &new.source {
            keeper.superseded.push(copy.clone());
            left_behind.0.retain(|other| other.path != *copy);
        }
    }
    if quitting.is_some() || (document.is_changed() && !document.is_modified()) {
        keeper.wanted = Some(Wanted::Removed);
    } else if document.is_changed() && !document.is_in_step() {
        keeper.wanted =
            Some(Wanted::Edits(document.revision().clone().into(), document.origin.clone().into()));
    }
}

fn keep(
    mut keeper: ResMut<Keeper>,
    mut notices: ResMut<Notices>,
    mut activity: ResMut<Activity>,
    mut has_warned: Local<bool>,
) {
    let mut patience = Duration::ZERO;
    if keeper.job.is_none() {
        (keeper.job, patience) =
            (keeper.take_work().map(|work| Job::start_on(IoTaskPool::get(), work)), PATIENCE);
    }
    if let Some(outcome) = keeper.job.as_mut().and_then(|job| job.finish(patience)) {
        keeper.job = None;
        if let Err(cause) = outcome
            && !std::mem::replace(&mut *has_warned, true)
        {
            notices.error = Some(format!("No recovery copy of the edits can be kept: {cause}"));
        }
    }
    activity.is_waiting |= keeper.job.is_some() || keeper.wanted.is_some();
}
