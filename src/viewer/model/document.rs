//! The scene being edited, its history, and the file it came from.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use bevy::prelude::Resource;

use super::edit::Edit;
use super::source::Loaded;
use crate::error::{Result, ensure};
use crate::files;
use crate::scene::view::View;
use crate::scene::{ImportOptions, Scene};

/// The history holds whole scenes, so it is bounded by the corners in all of them together.
const HISTORY_CORNERS: usize = 12_000_000;

/// Files, each with the modification time and length that it had when last seen.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::viewer) struct Stamps(Vec<(PathBuf, Option<(SystemTime, u64)>)>);

impl Stamps {
    pub(super) fn of(paths: impl IntoIterator<Item = PathBuf>) -> Self {
        let stamp = |path: &Path| path.metadata().and_then(|found| Ok((found.modified()?, found.len()))).ok();
        Self(paths.into_iter().map(|path| (path.clone(), stamp(&path))).collect())
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.0.iter().map(|(path, _)| path.clone()).collect()
    }

    pub fn are_stale(&self) -> bool {
        *self != Self::of(self.paths())
    }
}

/// Where a scene came from.
#[derive(Clone, Debug, Default)]
pub(in crate::viewer) struct Origin {
    pub name: String,
    pub file: Option<PathBuf>,
    /// How the file was read, if it is a map.
    pub import: Option<ImportOptions>,
    /// The file, and those that it refers to.
    pub sources: Stamps,
    /// The scene as it was written, whose comments and layout Save keeps.
    pub text: Option<Arc<str>>,
    /// What an import assumed or skipped.
    pub notes: Vec<String>,
}

#[derive(Resource)]
pub(in crate::viewer) struct Document {
    pub origin: Origin,
    scene: Arc<Scene>,
    /// `None` if no file holds any step of the history.
    saved: Option<Arc<Scene>>,
    past: Vec<Arc<Scene>>,
    future: Vec<Arc<Scene>>,
    /// Edits join one step of the history until it is settled.
    in_step: bool,
}

impl Document {
    pub fn new(Loaded { scene, origin, is_unsaved }: Loaded) -> Self {
        let scene = Arc::new(scene);
        let saved = (!is_unsaved).then(|| scene.clone());
        Self { origin, saved, scene, past: Vec::new(), future: Vec::new(), in_step: false }
    }

    /// What follows a length: " m" on a map, and otherwise nothing.
    pub fn unit(&self) -> &'static str {
        if self.scene.geo_origin.is_some() || self.scene.view.metres { " m" } else { "" }
    }

    pub fn scene(&self) -> &Arc<Scene> {
        &self.scene
    }

    pub fn is_modified(&self) -> bool {
        !self.saved.as_ref().is_some_and(|saved| Arc::ptr_eq(&self.scene, saved))
    }

    pub fn is_in_step(&self) -> bool {
        self.in_step
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    /// The file that Save writes without asking. A map is never written over.
    pub fn own_file(&self) -> Option<&Path> {
        self.origin.file.as_deref().filter(|_| self.origin.import.is_none())
    }

    /// An edit that would leave the scene invalid is refused.
    pub(super) fn edit(&mut self, edit: Edit) -> Result<()> {
        let mut scene = Scene::clone(&self.scene);
        edit.apply(&mut scene);
        if scene != *self.scene {
            scene.validate_contents()?;
            self.advance(scene);
        }
        Ok(())
    }

    /// Takes a regenerated or reloaded scene as one step that can be undone.
    pub(super) fn replace(&mut self, scene: Scene, origin: Origin) {
        self.settle();
        self.advance(scene);
        self.settle();
        (self.saved, self.origin) = (Some(self.scene.clone()), origin);
    }

    fn advance(&mut self, scene: Scene) {
        let before = std::mem::replace(&mut self.scene, Arc::new(scene));
        if !std::mem::replace(&mut self.in_step, true) {
            let room = (HISTORY_CORNERS / (before.corner_count() + 1)).max(5);
            self.past.drain(..self.past.len().saturating_sub(room));
            self.past.push(before);
        }
        self.future.clear();
    }

    pub(super) fn settle(&mut self) {
        self.in_step = false;
    }

    pub(super) fn undo(&mut self) {
        self.settle();
        if let Some(earlier) = self.past.pop() {
            self.future.push(std::mem::replace(&mut self.scene, earlier));
        }
    }

    pub(super) fn redo(&mut self) {
        self.settle();
        if let Some(later) = self.future.pop() {
            self.past.push(std::mem::replace(&mut self.scene, later));
        }
    }

    pub(super) fn save(&mut self, path: &Path, view: View) -> Result<()> {
        if self.own_file() != Some(path) {
            ensure!(files::extension(path) == "ron", "{}: a scene's name must end in .ron", path.display());
        }
        if self.origin.import.is_some() {
            files::ensure_may_write(path, &self.origin.sources.paths())?;
        }
        let scene = Scene { view, ..Scene::clone(&self.scene) };
        scene.validate_contents()?;
        let text = self.origin.written(&scene);
        files::write_text_like_before(path, &text)?;
        self.settle();
        self.saved = Some(self.scene.clone());
        let notes = std::mem::take(&mut self.origin.notes);
        self.origin = Origin { text: Some(text.into()), notes, ..Origin::file(path, Vec::new()) };
        Ok(())
    }
}

impl Origin {
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub fn file(path: &Path, mut sources: Vec<PathBuf>) -> Self {
        sources.push(path.to_owned());
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        Self { file: Some(path.to_owned()), sources: Stamps::of(sources), ..Self::named(&name) }
    }

    pub fn map(&self) -> Option<(&Path, &ImportOptions)> {
        self.file.as_deref().zip(self.import.as_ref())
    }

    /// The text of a scene that came from here.
    pub(super) fn written(&self, scene: &Scene) -> String {
        crate::scene::Original::new(self.text.clone()).amended(scene)
    }
}
