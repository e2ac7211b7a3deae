//! The flags that ask for a trajectory.

use std::path::{Path, PathBuf};

use crate::cli::given::Given;
use crate::error::{Result, ensure};
use crate::export::{CRAZYFLIE_PIECES, Polynomials, TUM_HEADER};
use crate::cli::tell;
use crate::figures::counted;
use crate::files;
use crate::scene::TrajectorySettings;

#[derive(clap::Args)]
pub(super) struct TimingFlags {
    #[command(flatten)]
    limits: Given<TrajectorySettings>,
    /// Make a trajectory within the limits of --robot's velocity smoother
    #[arg(long, help_heading = "Trajectory")]
    timed: bool,
    /// Write a flight's polynomials as a CSV that Crazyswarm loads
    #[arg(long, value_name = "FILE", conflicts_with = "queries", help_heading = "Trajectory")]
    pub polynomials: Option<PathBuf>,
}

impl TimingFlags {
    /// The limits, if a trajectory is asked for. Flags override the `robot`'s, and those override the scene's.
    pub fn settings(
        &self,
        [saved, robot]: [Option<TrajectorySettings>; 2],
        outputs: &[PathBuf],
    ) -> Result<Option<TrajectorySettings>> {
        let (given, is_timed) = (self.limits.fields(), |file: &PathBuf| files::extension(file) == "tum");
        if given.is_empty() && saved.is_none() && !self.timed && self.polynomials.is_none() && !outputs.iter().any(is_timed) {
            return Ok(None);
        }
        let mut known = saved.or(robot);
        if let Some((known, robot)) = known.as_mut().zip(robot) {
            (known.max_speed, known.max_accel) = (robot.max_speed, robot.max_accel);
            known.max_yaw_rate = robot.max_yaw_rate.or(known.max_yaw_rate);
        }
        let is_given = |field: &str| given.iter().any(|own| own == field);
        ensure!(
            known.is_some() || is_given("max_speed") && is_given("max_accel"),
            "a trajectory needs both --max-speed and --max-accel"
        );
        let mut settings = self.limits.over(known.unwrap_or_else(TrajectorySettings::unset));
        settings.max_pieces = settings.max_pieces.or(self.polynomials.as_ref().map(|_| CRAZYFLIE_PIECES));
        settings.validate_named(|field| format!("--{}", field.replace('_', "-"))).map(|()| Some(settings))
    }

    /// After a command that has failed, removes the older trajectories that it was to replace, so that none is flown.
    pub fn remove_older(&self, outputs: &[PathBuf], input: &Path) {
        let is_ours = |text: String| text.starts_with(TUM_HEADER) || Polynomials::is_header_of(&text);
        let named = outputs.iter().filter(|file| files::extension(file) == "tum").chain(&self.polynomials);
        for file in named.filter(|file| file.is_file() && files::resolved(file) != files::resolved(input)) {
            let is_writable = file.metadata().is_ok_and(|own| !own.permissions().readonly());
            if is_writable && files::read_text(file).is_ok_and(is_ours) && std::fs::remove_file(files::resolved(file)).is_ok() {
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
