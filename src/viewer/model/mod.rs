//! The state of the workbench, and every way that it changes. It needs no window.

mod action;
mod document;
mod edit;
mod engine;
mod file_task;
mod job;
mod leaving;
mod look;
mod plot;
mod pose;
mod relief;
mod run;
mod source;
mod survey;
#[cfg(test)]
pub(super) mod tests;
mod timeline;

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub(super) use action::Action;
pub(super) use document::{Origin, Stamps};
pub(super) use edit::{Edit, End, reshaped, runs_of, tidy};
pub(super) use file_task::FileTask;
pub(super) use leaving::{Answer, Leave};
pub(super) use look::{Look, drawn_height};
pub(super) use plot::{Chart, Mark, PlotKind, Series};
pub(super) use pose::Pose;
pub(super) use relief::Relief;
pub(super) use run::{Outcome, Run, position_along};
pub(super) use source::{Loaded, Source};
pub(super) use survey::Survey;

use self::document::Document;
use self::engine::{Engine, Request};
use self::job::{Job, Stage};
use self::leaving::Loading;
use self::timeline::Timeline;
use super::theme::{Palette, Theme};
use crate::error::Result;
use crate::scene::{ImportOptions, Scene, Settings};

/// The time that the planners share in each frame.
pub(super) const PLANNING_BUDGET: Duration = Duration::from_millis(8);

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Selection {
    #[default]
    Nothing,
    End(End),
    Obstacles(Vec<usize>),
    /// An index into the survey on show.
    Gate(usize),
    /// An index into the survey on show.
    Cell(usize),
}

impl Selection {
    pub fn obstacles(&self) -> &[usize] {
        if let Self::Obstacles(indices) = self { indices } else { &[] }
    }
}

/// What the primary button does in the view.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Tool {
    #[default]
    Select,
    Box,
    Cylinder,
    Footprint,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Dialog {
    File(FileTask),
    Overwrite(FileTask, PathBuf),
    Unsaved(Leave),
    Help,
}

/// A search is not `Sync`, so Bevy keeps this on the main thread.
pub(super) struct Workbench {
    pub document: Document,
    pub engine: Engine,
    pub timeline: Timeline,
    pub look: Look,
    pub chart: Chart,
    pub selection: Selection,
    pub selected_run: usize,
    pub tool: Tool,
    pub dialog: Option<Dialog>,
    /// What an import assumed or skipped.
    pub notes: Vec<String>,
    /// The last failure, until it is dismissed or put right.
    pub error: Option<String>,
    /// The last success worth a mention.
    pub message: Option<String>,
    /// Whether the primary button is down.
    pub held: bool,
    pub quitting: bool,
    /// Where the window is to save its next frame.
    pub wanted_picture: Option<PathBuf>,
    import: ImportOptions,
    loading: Option<Loading>,
    browsing: Option<Job<Action>>,
    after_saving: Option<Leave>,
}

impl Workbench {
    pub fn new(Loaded { scene, origin, notes }: Loaded, import: ImportOptions) -> Self {
        let mut bench = Self {
            look: Look::of(&scene, Theme::default(), true),
            document: Document::new(scene, origin),
            engine: Engine::default(),
            timeline: Timeline::at_speed(1.0),
            chart: Chart::default(),
            selection: Selection::Nothing,
            selected_run: 0,
            tool: Tool::Select,
            dialog: None,
            notes,
            error: None,
            message: None,
            held: false,
            quitting: false,
            wanted_picture: None,
            import,
            loading: None,
            browsing: None,
            after_saving: None,
        };
        bench.selected_run = bench.runs().len() - 1;
        bench
    }

    pub fn scene(&self) -> &Arc<Scene> {
        self.document.scene()
    }

    /// The settings of the runs; never empty.
    pub fn runs(&self) -> Cow<'_, [Settings]> {
        runs_of(self.scene())
    }

    /// The selected run, once it has been set up.
    pub fn run(&self) -> Option<&Run> {
        self.engine.runs.get(self.selected_run)
    }

    pub fn palette(&self) -> &'static Palette {
        self.look.theme.palette()
    }

    pub fn is_dragging(&self) -> bool {
        self.held && self.document.is_in_step()
    }

    /// Whether there is something to compute in the next frame.
    pub fn is_playing(&self) -> bool {
        let has_work = self.timeline.is_running() || self.engine.is_behind(self.timeline.now());
        has_work && !self.is_dragging() && self.engine.job.is_none()
    }

    /// Whether a background job will have something to show.
    pub fn is_waiting(&self) -> bool {
        self.engine.is_busy() || self.loading.is_some() || self.browsing.is_some()
    }

    pub fn progress(&self) -> Option<(Stage, Duration)> {
        let loading = self.loading.as_ref().and_then(|loading| loading.job.progress());
        loading.or_else(|| self.engine.job.as_ref()?.progress())
    }

    /// One frame's work, `seconds` after the last.
    pub fn update(&mut self, seconds: f64, budget: Duration) {
        self.watch_file();
        let outcome = self.take_browsed().and(self.take_loaded(Duration::ZERO));
        self.report(outcome);
        let (shown, dragging) = (self.engine.survey().cloned(), self.is_dragging());
        let slice = self.look.slice.filter(|_| self.scene().is_spatial());
        let slicing = self.held && shown.as_ref().is_some_and(|survey| survey.slice != slice);
        let (scene, selected_run) = (self.scene().clone(), self.selected_run);
        let outcome =
            self.engine.follow(&Request { scene, slice, selected_run, dragging: dragging || slicing });
        self.report(outcome);
        self.engine.advance(&mut self.timeline, seconds, budget, dragging);
        let is_same = shown.as_ref().map(Arc::as_ptr) == self.engine.survey().map(Arc::as_ptr);
        if !is_same && matches!(self.selection, Selection::Gate(_) | Selection::Cell(_)) {
            self.selection = Selection::Nothing;
        }
    }

    /// Does all the work that is due and plays the timeline to its end, however long that takes.
    pub fn finish(&mut self) {
        const NO_HURRY: Duration = Duration::from_secs(3600);
        loop {
            let outcome = self.take_loaded(NO_HURRY).and(self.engine.collect(NO_HURRY));
            self.report(outcome);
            self.update(NO_HURRY.as_secs_f64(), NO_HURRY);
            if !self.is_waiting() && !self.is_playing() {
                break;
            }
        }
    }

    pub fn report(&mut self, outcome: Result<()>) {
        if let Err(cause) = outcome {
            self.error = Some(cause.to_string());
        }
    }

    /// Forgets a selection of something that no longer exists.
    fn drop_stale_choices(&mut self) {
        self.selected_run = self.selected_run.min(self.runs().len() - 1);
        if self.selection.obstacles().iter().any(|&index| index >= self.scene().obstacles.len()) {
            self.selection = Selection::Nothing;
        }
    }
}
