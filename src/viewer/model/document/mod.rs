//! The scene being edited, and its history.

pub(in crate::viewer) mod edit;
pub(in crate::viewer) mod origin;
pub(in crate::viewer) mod placement;
pub(in crate::viewer) mod pose;
pub(in crate::viewer) mod source;

use std::path::Path;
use std::sync::Arc;

use bevy::prelude::Resource;

use self::edit::{Edit, End};
use self::origin::{Origin, contents, fingerprint};
use self::source::Loaded;
use crate::error::{Result, ensure};
use crate::files;
use crate::geometry::Position;
use crate::geometry::twist::Stance;
use crate::scene::view::View;
use crate::scene::{Footprint, Original, RouteSettings, Scene, Stop, Vehicle};

/// The history holds whole scenes, so it is bounded by the corners in all of them together.
const HISTORY_CORNERS: usize = 12_000_000;

/// One step of the history.
#[derive(Clone)]
pub(in crate::viewer) struct Revision {
    scene: Arc<Scene>,
    /// Every save amends the text as it was read, so that undoing an edit undoes it in the text too.
    original: Original,
    /// The route's settings before one of its options was taken.
    before_option: Option<RouteSettings>,
    /// The robot has begun to drive, and its ends are still where it flew.
    is_landing: bool,
}

impl Revision {
    fn new(scene: Scene, text: Option<Arc<str>>) -> Self {
        Self { scene: Arc::new(scene), original: Original::new(text), before_option: None, is_landing: false }
    }

    pub fn text(&self) -> String {
        self.original.amended(&self.scene)
    }

    /// `None` if the edit changes nothing.
    fn after(&self, edit: Edit) -> Option<Self> {
        let (mut scene, mut original) = (Scene::clone(&self.scene), self.original.clone());
        let before_option = match edit {
            Edit::TakeOption(_) => self.before_option.or(scene.route),
            Edit::AddRun(_) | Edit::SetRun(..) | Edit::RemoveRun(_) => self.before_option,
            _ => None,
        };
        let is_about_options = matches!(edit, Edit::TakeOption(_) | Edit::LeaveOption);
        edit.apply(&mut scene, &mut original);
        if !is_about_options && scene == *self.scene {
            return None;
        }
        // An option is a way between these ends for this robot, and means nothing for others.
        if let (None, Some(before), Some(route)) = (before_option, self.before_option, &mut scene.route) {
            (route.min_width, route.detour) = (before.min_width, before.detour);
        }
        let is_new = scene != *self.scene || before_option != self.before_option;
        let is_landing = scene.ground_robot.is_some() && (self.is_landing || self.scene.is_flown());
        is_new.then(|| Self { scene: Arc::new(scene), original, before_option, is_landing })
    }
}

#[derive(Resource)]
pub(in crate::viewer) struct Document {
    pub origin: Origin,
    now: Revision,
    /// `None` if no file holds any step of the history.
    saved: Option<Arc<Scene>>,
    past: Vec<Revision>,
    future: Vec<Revision>,
    /// Edits join one step of the history until it is settled.
    in_step: bool,
}

impl Document {
    pub fn new(Loaded { scene, text, origin, is_unsaved }: Loaded) -> Self {
        let now = Revision::new(scene, text);
        let saved = (!is_unsaved).then(|| now.scene.clone());
        Self { origin, saved, now, past: Vec::new(), future: Vec::new(), in_step: false }
    }

    /// What follows a length: " m" on a map, and otherwise nothing.
    pub fn unit(&self) -> &'static str {
        if self.scene().geo_origin.is_some() || self.scene().view.metres { " m" } else { "" }
    }

    pub fn scene(&self) -> &Arc<Scene> {
        &self.now.scene
    }

    pub fn revision(&self) -> &Revision {
        &self.now
    }

    /// Whether the route's minimum width and detour are those of an option that the user took.
    pub fn has_taken_option(&self) -> bool {
        self.now.before_option.is_some()
    }

    pub fn is_modified(&self) -> bool {
        !self.saved.as_ref().is_some_and(|saved| Arc::ptr_eq(self.scene(), saved))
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

    /// The file that Save writes without asking for a name. A map is never written over.
    pub fn own_file(&self) -> Option<&Path> {
        self.origin.file.as_deref().filter(|_| self.origin.import.is_none())
    }

    /// An edit that would leave the scene invalid is refused.
    pub(super) fn edit(&mut self, edit: Edit) -> Result<()> {
        if let (Edit::DrawOutline(corners), Some(start)) = (&edit, self.scene().start) {
            let scene = self.scene().clone();
            let stance = Stance::new(start.ground(), scene.start_yaw.unwrap_or_default());
            let footprint = Footprint::new(
                corners.iter().map(|&corner| edit::tidy_point(stance.local(corner), scene.bounds)),
            )?;
            self.edit(Edit::SetVehicle(Some(Vehicle {
                footprint: Some(footprint),
                ..scene.vehicle.clone().unwrap_or_default()
            })))?;
            return self.edit(Edit::TurnEnd(End::Start, Some(stance.yaw)));
        }
        if let Some(next) = self.now.after(edit) {
            next.scene.validate_contents()?;
            self.advance(next);
        }
        Ok(())
    }

    /// Fills in the ends that the scene lacks. That is part of opening it, and no edit.
    pub(super) fn suggest_ends(&mut self, start: Position, goal: Position) {
        let Some(note) = source::missing_ends(self.scene()) else { return };
        self.amend(|scene| {
            (scene.start, scene.goal) = (scene.start.or(Some(start)), scene.goal.or(Some(goal)))
        });
        self.origin.notes.retain(|other| other != note);
        self.origin.notes.push(note.into());
    }

    pub(super) fn is_landing(&self) -> bool {
        self.now.is_landing
    }

    /// Puts ends on their floors. That is part of the edit that moved either, or of opening the scene.
    pub(super) fn stand_ends(&mut self, places: &[(End, Position)]) {
        self.now.is_landing = false;
        self.amend(|scene| {
            for &(end, at) in places {
                match end {
                    End::Start => scene.start = Some(at),
                    End::Goal => scene.goal = Some(at),
                    End::Stop(index) => {
                        scene.stops[index] = Stop { yaw: scene.stops[index].yaw, ..at.into() }
                    }
                }
            }
        });
    }

    /// Changes the scene within the present step of the history.
    fn amend(&mut self, change: impl FnOnce(&mut Scene)) {
        let (was_saved, mut scene) = (!self.is_modified(), Scene::clone(self.scene()));
        change(&mut scene);
        self.now.scene = Arc::new(scene);
        if was_saved {
            self.saved = Some(self.scene().clone());
        }
    }

    /// Takes a regenerated or reloaded scene as one step that can be undone.
    pub(super) fn replace(&mut self, loaded: Loaded) {
        self.settle();
        self.advance(Revision::new(loaded.scene, loaded.text));
        self.settle();
        (self.saved, self.origin) = (Some(self.scene().clone()), loaded.origin);
    }

    fn advance(&mut self, next: Revision) {
        let before = std::mem::replace(&mut self.now, next);
        if !std::mem::replace(&mut self.in_step, true) {
            let room = (HISTORY_CORNERS / (before.scene.corner_count() + 1)).max(5);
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
            self.future.push(std::mem::replace(&mut self.now, earlier));
        }
    }

    pub(super) fn redo(&mut self) {
        self.settle();
        if let Some(later) = self.future.pop() {
            self.past.push(std::mem::replace(&mut self.now, later));
        }
    }

    pub(super) fn save(&mut self, path: &Path, view: View) -> Result<()> {
        if self.own_file() != Some(path) {
            ensure!(files::extension(path) == "ron", "{}: a scene's name must end in .ron", path.display());
        }
        if self.origin.import.is_some() {
            files::ensure_may_write(path, &self.origin.sources.paths())?;
        }
        let scene = Scene { view, ..Scene::clone(self.scene()) };
        scene.validate_contents()?;
        let text = self.now.original.amended(&scene);
        match self.origin.bytes.as_deref().filter(|bytes| files::decode(bytes) == text) {
            Some(as_read) => files::write_atomically(path, as_read)?,
            None => files::write_text_like_before(path, &text)?,
        }
        self.settle();
        self.saved = Some(self.scene().clone());
        let Origin { bytes, notes, .. } = std::mem::take(&mut self.origin);
        let on_disk = contents(path).map(|written| fingerprint(&written));
        self.origin = Origin { bytes, on_disk, notes, ..Origin::file(path, Vec::new()) };
        Ok(())
    }
}
