//! The missions among a route's outputs: written, or refused with nothing older left in their place.

use std::path::{Path, PathBuf};

use crate::cli::{outputs, tell};
use crate::error::Result;
use crate::export::{Format, Mission};
use crate::figures::{brief, counted};
use crate::files;
use crate::scene::Scene;

/// Writes a mission, and returns the lines that the summary has on it.
pub(super) fn write(mission: &Mission, scene: &Scene, files: &[(&PathBuf, Format)]) -> Result<String> {
    for &(file, format) in files {
        outputs::write(file, &mission.text(format)?)?;
    }
    let names: Vec<_> = files.iter().map(|(file, _)| file.display().to_string()).collect();
    let ground = if scene.has_slopes() { "that of the nearest building" } else { "flat" };
    Ok(format!(
        "Mission of {} in {}\n  highest    {} m above the take-off\n  clearance  {} m\n{}It takes the ground as {ground}, and the map holds no trees or wires.\n",
        counted(mission.items(), "item"),
        names.join(", "),
        brief(mission.highest),
        brief(mission.clearance),
        mission.notes.iter().map(|note| format!("{note}\n")).collect::<String>(),
    ))
}

/// Removes the older missions at these outputs, after a command that has failed to replace them.
pub(super) fn remove_older(outputs: &[PathBuf], input: &Path) {
    let is_named_so = |file: &&PathBuf| Format::named_by(file).is_ok_and(Format::is_mission);
    for file in
        outputs.iter().filter(is_named_so).filter(|file| files::resolved(file) != files::resolved(input))
    {
        match Mission::remove(file) {
            Ok(true) => {
                tell(&format!("note: removed the mission {}, so that it is not flown", file.display()))
            }
            Ok(false) if file.is_file() => tell(&format!(
                "note: {} is left as it was, since ptopp did not write it; it is not this route",
                file.display()
            )),
            Ok(false) => {}
            Err(cause) => tell(&format!("error: {cause}")),
        }
    }
}
