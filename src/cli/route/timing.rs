//! The flags that ask for a route's trajectory, and the files that only a trajectory has.

use std::path::{Path, PathBuf};

use crate::cli::robot::LimitFlags;
use crate::cli::tell;
use crate::error::Result;
use crate::export::{CRAZYFLIE_PIECES, Polynomials, TUM_HEADER};
use crate::figures::counted;
use crate::files;
use crate::scene::TrajectorySettings;

#[derive(clap::Args)]
pub(super) struct TimingFlags {
    #[command(flatten)]
    limits: LimitFlags,
    /// Write a flight's polynomials as a CSV that Crazyswarm loads
    #[arg(long, value_name = "FILE", conflicts_with = "queries", help_heading = "Trajectory")]
    pub polynomials: Option<PathBuf>,
}

impl TimingFlags {
    /// As [`LimitFlags::settings`]. Some `outputs` need a trajectory.
    pub fn settings(
        &self,
        known: [Option<TrajectorySettings>; 2],
        outputs: &[PathBuf],
    ) -> Result<Option<TrajectorySettings>> {
        let is_wanted =
            self.polynomials.is_some() || outputs.iter().any(|file| files::extension(file) == "tum");
        let usual_pieces = self.polynomials.as_ref().map(|_| CRAZYFLIE_PIECES);
        let settings = self.limits.settings(known, is_wanted)?;
        Ok(settings.map(|own| TrajectorySettings { max_pieces: own.max_pieces.or(usual_pieces), ..own }))
    }

    /// After a command that has failed, removes the older trajectories that it was to replace, so that none is flown.
    pub fn remove_older(&self, outputs: &[PathBuf], input: &Path) {
        let is_ours = |text: String| text.starts_with(TUM_HEADER) || Polynomials::is_header_of(&text);
        let named = outputs.iter().filter(|file| files::extension(file) == "tum").chain(&self.polynomials);
        for file in named.filter(|file| file.is_file() && files::resolved(file) != files::resolved(input)) {
            let is_writable = file.metadata().is_ok_and(|own| !own.permissions().readonly());
            if is_writable
                && files::read_text(file).is_ok_and(is_ours)
                && std::fs::remove_file(files::resolved(file)).is_ok()
            {
                tell(&format!("note: removed the older {}, so that it is not flown", file.display()));
            } else {
                tell(&format!("note: {} is left as it was; it is not this route", file.display()));
            }
        }
    }
}

/// The lines that the summary has on a file of them.
pub(super) fn about_polynomials(polynomials: &Polynomials, file: &Path) -> String {
    let warnings: String = polynomials.findings.iter().map(|finding| format!("{finding}\n")).collect();
    format!("Polynomials of {} in {}\n{warnings}", counted(polynomials.pieces, "piece"), file.display())
}
