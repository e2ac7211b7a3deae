//! All that panels, shortcuts and the pointer can ask for, and the one place where it is carried out.

use std::path::PathBuf;

use super::{
    Answer, Chart, Dialog, Edit, FileTask, Leave, Look, Selection, Source, Tool, Workbench, reshaped, tidy,
};
use crate::error::Result;
use crate::geometry::Point;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::viewer) enum Action {
    Edit(Edit),
    /// The pointer has gone down or up. Edits made while it is down are one step of the history.
    Hold(bool),
    Undo,
    Redo,
    DuplicateSelection,
    DeleteSelection,
    Select(Selection),
    SelectRun(usize),
    UseTool(Tool),
    Look(Look),
    Chart(Chart),
    PlayOrPause,
    Restart,
    Seek(usize),
    Speed(f64),
    Load(Source),
    Save,
    Quit,
    Show(Option<Dialog>),
    /// Opens the system's own file dialog.
    Browse(FileTask),
    Choose(FileTask, PathBuf),
    Overwrite(FileTask, PathBuf),
    Answer(Answer),
    CancelWork,
    ResumeWork,
    DismissError,
}

impl Workbench {
    /// A failure is shown in the window and changes nothing.
    pub fn apply(&mut self, action: Action) {
        let outcome = self.try_to(action);
        self.report(outcome);
    }

    fn try_to(&mut self, action: Action) -> Result<()> {
        match action {
            Action::Edit(edit) => self.edit(edit)?,
            Action::Hold(held) => {
                self.held = held;
                if !held {
                    self.document.settle();
                }
            }
            Action::Undo | Action::Redo => {
                let count = self.scene().obstacles.len();
                if action == Action::Undo {
                    self.document.undo()
                } else {
                    self.document.redo()
                }
                if count != self.scene().obstacles.len() {
                    self.selection = Selection::Nothing;
                }
            }
            Action::DuplicateSelection => {
                let scene = self.scene();
                let step = tidy(scene.bounds.diagonal() / 60.0, scene.bounds);
                let copy =
                    |&index: &usize| reshaped(&scene.obstacles[index], |at| at + Point::new(step, -step));
                self.edit(Edit::AddObstacles(self.selection.obstacles().iter().map(copy).collect()))?;
            }
            Action::DeleteSelection => {
                self.edit(Edit::DeleteObstacles(self.selection.obstacles().to_vec()))?
            }
            Action::Select(selection) => self.selection = selection,
            Action::SelectRun(index) => self.selected_run = index,
            Action::UseTool(tool) => self.tool = tool,
            Action::Look(look) => self.look = look,
            Action::Chart(chart) => self.chart = chart,
            Action::PlayOrPause => self.timeline.toggle(),
            Action::Restart => self.timeline.restart(),
            Action::Seek(samples) => self.timeline.seek(samples),
            Action::Speed(speed) => self.timeline.speed = speed,
            Action::Load(source) => self.ask_to(Leave::Load(source)),
            Action::Quit => self.ask_to(Leave::Quit),
            Action::Save => self.save()?,
            Action::Show(dialog) => self.show(dialog),
            Action::Browse(task) => self.browse(task),
            Action::Choose(task, path) => self.choose(task, path)?,
            Action::Overwrite(task, path) => self.carry_out(task, path)?,
            Action::Answer(answer) => self.answer(answer)?,
            Action::CancelWork => {
                if self.loading.take().is_none() {
                    self.engine.cancel();
                }
            }
            Action::ResumeWork => self.engine.resume(),
            Action::DismissError => self.error = None,
        }
        self.drop_stale_choices();
        Ok(())
    }

    fn edit(&mut self, edit: Edit) -> Result<()> {
        let count = self.scene().obstacles.len();
        let selection = match &edit {
            Edit::AddObstacles(added) if !added.is_empty() => {
                Selection::Obstacles((count..count + added.len()).collect())
            }
            Edit::DeleteObstacles(_) => Selection::Nothing,
            _ => self.selection.clone(),
        };
        let selected_run = match edit {
            Edit::AddRun(_) => self.runs().len(),
            Edit::RemoveRun(index) if index < self.selected_run => self.selected_run - 1,
            _ => self.selected_run,
        };
        self.document.edit(edit)?;
        (self.selection, self.selected_run) = (selection, selected_run);
        (self.message, self.error) = (None, None);
        if !self.held {
            self.document.settle();
        }
        Ok(())
    }
}
