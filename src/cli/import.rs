//! `ptopp import`

use std::path::PathBuf;
use std::process::ExitCode;

use super::input::Input;
use super::{counted, print, tell};
use crate::error::Result;
use crate::files;

const EXAMPLES: &str = "\
Examples:
  ptopp import office.yaml --drop-specks 4 -o office.ron
  ptopp import city.geojson --height-property roof --height-unit ft -o city.ron
  ptopp import free.map --query 12 -o free.ron";

/// Convert a ROS map, GeoJSON buildings or a Moving AI grid to a scene file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The scene file to write (default: standard output)
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        let opened = self.input.open()?;
        match &self.output {
            Some(file) => {
                files::ensure_may_write(file, &opened.sources)?;
                opened.scene.save(file)?;
                tell(&format!(
                    "wrote {} to {}",
                    counted(opened.scene.obstacles.len(), "obstacle"),
                    file.display()
                ));
            }
            None => print(&opened.scene.to_ron())?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
