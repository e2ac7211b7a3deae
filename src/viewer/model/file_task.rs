//! The things done with a file that the user names.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::job::Job;
use super::{Action, Dialog, Source, Workbench};
use crate::error::{Result, ensure, invalid};
use crate::{export, files};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::viewer) enum FileTask {
    Open,
    SaveAs,
    Picture,
    Path,
    Graph,
    Svg,
    Plot,
}

impl FileTask {
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a scene or a map",
            Self::SaveAs => "Save the scene",
            Self::Picture => "Save a picture",
            Self::Path => "Export the path",
            Self::Graph => "Export the search graph",
            Self::Svg => "Export the top view",
            Self::Plot => "Export the plot",
        }
    }

    /// The first is added to a name that has none.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Open => &["ron", "yaml", "yml", "geojson", "json", "map"],
            Self::SaveAs => &["ron"],
            Self::Picture => &["png"],
            Self::Path => &["csv", "json", "geojson"],
            Self::Graph => &["json"],
            Self::Svg => &["svg"],
            Self::Plot => &["csv"],
        }
    }
}

impl Workbench {
    /// The folder and file name that a dialog starts with.
    pub fn suggestion(&self, task: FileTask) -> (PathBuf, String) {
        let origin = &self.document.origin;
        let file =
            std::path::absolute(origin.file.as_deref().unwrap_or(Path::new("scene"))).unwrap_or_default();
        let stem = Path::new(&origin.name).file_stem().unwrap_or_default().display();
        let suffix = match task {
            FileTask::Path => "-path",
            FileTask::Graph => "-graph",
            FileTask::Plot => "-plot",
            _ => "",
        };
        let name = (task != FileTask::Open).then(|| format!("{stem}{suffix}.{}", task.extensions()[0]));
        (file.parent().unwrap_or(&file).to_owned(), name.unwrap_or_default())
    }

    pub(super) fn show(&mut self, dialog: Option<Dialog>) {
        if matches!(dialog, Some(Dialog::File(_))) || matches!(self.dialog, Some(Dialog::File(_))) {
            self.error = None;
        }
        (self.dialog, self.after_saving, self.browsing) = (dialog, None, None);
    }

    pub(super) fn browse(&mut self, task: FileTask) {
        let (folder, name) = self.suggestion(task);
        let dialog = rfd::AsyncFileDialog::new().set_title(task.title()).set_directory(folder);
        let dialog = dialog.add_filter(task.extensions().join(", "), task.extensions()).set_file_name(name);
        let job = Job::start(move |_| {
            let chosen = match task {
                FileTask::Open => bevy::tasks::block_on(dialog.pick_file()),
                _ => bevy::tasks::block_on(dialog.save_file()),
            };
            // A desktop without the dialog service looks the same as Cancel.
            let chosen =
                chosen.ok_or_else(|| invalid!("The system dialog gave no file. Type or pick one here."));
            Ok(Action::Choose(task, chosen?.path().to_owned()))
        });
        self.browsing = Some(job);
    }

    pub(super) fn take_browsed(&mut self) -> Result<()> {
        if let Some(result) = self.browsing.as_ref().and_then(|job| job.finish(Duration::ZERO)) {
            self.browsing = None;
            self.apply(result?);
        }
        Ok(())
    }

    pub(super) fn save(&mut self) -> Result<()> {
        let Some(path) = self.document.own_file() else {
            self.show(Some(Dialog::File(FileTask::SaveAs)));
            return Ok(());
        };
        self.carry_out(FileTask::SaveAs, path.to_owned())
    }

    pub(super) fn choose(&mut self, task: FileTask, mut path: PathBuf) -> Result<()> {
        if task != FileTask::Open {
            if path.extension().is_none() {
                path.set_extension(task.extensions()[0]);
            }
            let allowed = task.extensions();
            let fits = allowed.contains(&files::extension(&path).as_str());
            ensure!(fits, "{}: the name must end in .{}", path.display(), allowed.join(" or ."));
            if path.exists() && self.document.own_file() != Some(&path) {
                self.dialog = Some(Dialog::Overwrite(task, path));
                return Ok(());
            }
        }
        self.carry_out(task, path)
    }

    pub(super) fn carry_out(&mut self, task: FileTask, path: PathBuf) -> Result<()> {
        match task {
            FileTask::Open => {
                self.show(None);
                self.apply(Action::Load(Source::File(path)));
                return Ok(());
            }
            FileTask::SaveAs => self.document.save(&path, self.look.saved(self.scene()))?,
            _ => {
                files::ensure_may_write(&path, &self.document.origin.sources.paths())?;
                self.export(task, &path)?;
            }
        }
        (self.dialog, self.error) = (None, None);
        if task != FileTask::Picture {
            self.message = Some(format!("Saved {}", path.display()));
        }
        if let Some(leave) = self.after_saving.take() {
            self.leave(leave);
        }
        Ok(())
    }

    fn export(&mut self, task: FileTask, path: &Path) -> Result<()> {
        match task {
            FileTask::Picture => {
                self.wanted_picture = Some(path.to_owned());
                return Ok(());
            }
            FileTask::Plot => return files::write_atomically(path, &self.plot().to_csv()?),
            _ => {}
        }
        let parts =
            self.run().and_then(|run| Some((&run.settings, run.passages.as_ref()?, run.search.as_ref()?)));
        let (scene, (run, passages, search)) = self.engine.scene().zip(parts).ok_or_else(|| {
            invalid!("the selected run has failed or is busy, so there is nothing to export")
        })?;
        let text = match task {
            FileTask::Graph => export::graph_json(scene, &search.graph(), &run.label()),
            _ => {
                let plan = search.plan()?;
                ensure!(
                    task != FileTask::Path || plan.path.is_some(),
                    "the selected run has no path to export"
                );
                export::Format::of(path, scene)?.plan_text(scene, passages, &plan, run)?
            }
        };
        files::write_atomically(path, text.as_bytes())
    }
}
