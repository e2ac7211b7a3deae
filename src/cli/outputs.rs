//! Where a command's results go: files, or standard output for the name `-`.

use std::path::{Path, PathBuf};

use super::{print, tell};
use crate::error::{Result, ensure};
use crate::files;

pub(super) fn is_standard_output(file: &Path) -> bool {
    file.as_os_str() == "-"
}

/// The name to take a format from: the file's own, or for `-` one with the command's `usual` extension.
pub(super) fn format_name(file: &Path, usual: &str) -> PathBuf {
    if is_standard_output(file) { file.with_extension(usual) } else { file.to_owned() }
}

/// Writes a file whole or not at all, or else prints it.
pub(super) fn write(file: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    match is_standard_output(file) {
        true => print(&String::from_utf8_lossy(content.as_ref())),
        false => files::write_atomically(file, content.as_ref()),
    }
}

/// Outputs that can all be written.
pub(super) struct Outputs {
    takes_standard_output: bool,
}

impl Outputs {
    /// Refuses, before long work, an output that has no folder, or is the same file as an input or another output.
    /// `results` are the names given to `--output`, where saying one twice is harmless; `other` is any further output.
    pub fn checked(results: &[PathBuf], other: Option<&Path>, inputs: &[PathBuf]) -> Result<Self> {
        let distinct = results.iter().enumerate().filter(|(index, file)| !results[..*index].contains(file));
        let mut taken: Vec<(Option<PathBuf>, &Path)> = Vec::new();
        for file in distinct.map(|(_, file)| file.as_path()).chain(other) {
            let mut place = None;
            if !is_standard_output(file) {
                files::ensure_may_write(file, inputs)?;
                place = Some(files::resolved(file));
            }
            let twin = taken.iter().find(|(earlier, _)| *earlier == place).map(|(_, name)| name.display());
            ensure!(
                twin.is_none(),
                "the outputs {} and {} are the same file; give each its own",
                twin.expect("the check failed"),
                file.display()
            );
            taken.push((place, file));
        }
        Ok(Self { takes_standard_output: taken.iter().any(|(place, _)| place.is_none()) })
    }

    /// Prints the summary for people, on standard error if a result has taken standard output.
    pub fn summary(&self, text: &str) -> Result<()> {
        if !self.takes_standard_output {
            return print(text);
        }
        tell(text.trim_end());
        Ok(())
    }

    /// Prints what `--json` asks for, unless `-o -` has already.
    pub fn json(&self, text: &str) -> Result<()> {
        if self.takes_standard_output { Ok(()) } else { print(text) }
    }
}

/// Saves a scene and says so, or prints it if there is no file.
pub(super) fn save_scene(scene: &crate::scene::Scene, file: Option<&Path>, inputs: &[PathBuf]) -> Result<()> {
    let Some(file) = file.filter(|file| !is_standard_output(file)) else { return print(&scene.to_ron()) };
    files::ensure_may_write(file, inputs)?;
    scene.save(file)?;
    tell(&format!("wrote {} to {}", super::counted(scene.obstacles.len(), "obstacle"), file.display()));
    Ok(())
}
