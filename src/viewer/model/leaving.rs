//! Replacing the scene and quitting, neither of which may lose an edit without a question.

use std::sync::Arc;
use std::time::Duration;

use super::document::{Document, Stamps};
use super::job::Job;
use super::{Dialog, Engine, Loaded, Look, Selection, Source, Timeline, Workbench};
use crate::error::Result;
use crate::scene::Scene;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::viewer) enum Leave {
    Load(Source),
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::viewer) enum Answer {
    Save,
    Discard,
    Cancel,
}

pub(in crate::viewer) struct Loading {
    pub job: Job<Loaded>,
    source: Source,
    /// The scene that the user agreed to leave.
    replaces: Arc<Scene>,
}

impl Workbench {
    pub(super) fn ask_to(&mut self, leave: Leave) {
        if self.document.is_modified() {
            self.show(Some(Dialog::Unsaved(leave)));
        } else {
            self.leave(leave);
        }
    }

    pub(super) fn answer(&mut self, answer: Answer) -> Result<()> {
        let Some(Dialog::Unsaved(leave)) = self.dialog.take() else { return Ok(()) };
        match answer {
            Answer::Save => {
                self.save()?;
                if self.document.is_modified() { self.after_saving = Some(leave) } else { self.leave(leave) }
            }
            Answer::Discard => self.leave(leave),
            Answer::Cancel => {}
        }
        Ok(())
    }

    pub(super) fn leave(&mut self, leave: Leave) {
        let Leave::Load(source) = leave else { return self.quitting = true };
        let (wanted, import, runs) = (source.clone(), self.import.clone(), self.scene().runs.clone());
        let job = Job::start(move |reporter| {
            reporter.begin("Loading the scene", 0.0)?;
            wanted.load(&import, runs)
        });
        self.loading = Some(Loading { job, source, replaces: self.scene().clone() });
        // A field that follows a dragged control would otherwise be replaced before it is ever shown.
        let outcome = self.take_loaded(Duration::from_millis(10));
        self.report(outcome);
    }

    /// Reloads the open file if it has changed on disk.
    pub(super) fn watch_file(&mut self) {
        let is_free = self.dialog.is_none() && self.loading.is_none() && !self.held;
        let origin = &mut self.document.origin;
        if let Some(file) = origin.file.clone().filter(|_| is_free && origin.sources.are_stale()) {
            origin.sources = Stamps::of(origin.sources.paths());
            self.ask_to(Leave::Load(Source::Reload(file)));
        }
    }

    pub(super) fn take_loaded(&mut self, patience: Duration) -> Result<()> {
        let result = self.loading.as_ref().and_then(|loading| loading.job.finish(patience));
        let Some(result) = result else { return Ok(()) };
        let Some(Loading { source, replaces, .. }) = self.loading.take() else { return Ok(()) };
        let Loaded { scene, origin, notes } = result?;
        if self.document.is_modified() && !Arc::ptr_eq(&replaces, self.scene()) {
            // Edited while it was loading.
            self.ask_to(Leave::Load(source));
            return Ok(());
        }
        let (world, look) = (self.scene().clone(), Look::of(&scene, self.look.theme, self.look.panels));
        let same_frame = (world.bounds, world.is_spatial()) == (scene.bounds, scene.is_spatial());
        let is_reload = matches!(source, Source::Reload(_));
        self.message = is_reload.then(|| format!("Reloaded {}", origin.name));
        if is_reload || matches!(source, Source::Random { .. }) {
            if !same_frame || (is_reload && scene.view != world.view) {
                self.look = look;
            }
            self.document.replace(scene, origin);
        } else {
            (self.document, self.look) = (Document::new(scene, origin), look);
        }
        if !is_reload {
            self.engine = Engine::default();
            self.timeline = Timeline::at_speed(self.timeline.speed);
        }
        (self.notes, self.error, self.selection) = (notes, None, Selection::Nothing);
        self.drop_stale_choices();
        Ok(())
    }
}
