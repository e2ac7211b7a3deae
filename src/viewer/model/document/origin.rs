//! The file that a scene came from, and whether it has changed since.

use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use crate::files;
use crate::scene::ImportOptions;
use crate::viewer::model::action::FileTask;

/// Files, each with the modification time and length that it had when last seen.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::viewer) struct Stamps(Vec<(PathBuf, Option<(SystemTime, u64)>)>);

impl Stamps {
    pub fn of(paths: impl IntoIterator<Item = PathBuf>) -> Self {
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
    /// A scene file as it was read, in whatever encoding.
    pub bytes: Option<Arc<[u8]>>,
    /// The [`fingerprint`] of the scene file when it was last read or written.
    pub on_disk: Option<u64>,
    /// What an import assumed or skipped.
    pub notes: Vec<String>,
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

    /// Whether the file holds what was last read from it or written to it. A time of change cannot tell that.
    pub fn is_as_on_disk(&self) -> bool {
        self.file.as_deref().and_then(contents).is_some_and(|bytes| Some(fingerprint(&bytes)) == self.on_disk)
    }

    /// The folder and file name that a dialog starts with.
    pub fn suggestion(&self, task: FileTask) -> (PathBuf, String) {
        let file =
            std::path::absolute(self.file.as_deref().unwrap_or(Path::new("scene"))).unwrap_or_default();
        let stem = Path::new(&self.name).file_stem().unwrap_or_default().display();
        let suffix = match task {
            FileTask::Path => "-path",
            FileTask::Polynomials => "-polynomials",
            FileTask::Graph => "-graph",
            FileTask::Plot => "-plot",
            _ => "",
        };
        let name = (task != FileTask::Open).then(|| format!("{stem}{suffix}.{}", task.extensions()[0]));
        (file.parent().unwrap_or(&file).to_owned(), name.unwrap_or_default())
    }
}

/// `None` for a pipe, which cannot be read twice.
pub(super) fn contents(file: &Path) -> Option<Vec<u8>> {
    file.is_file().then(|| files::read_bytes(file).ok()).flatten()
}

pub(super) fn fingerprint(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}
