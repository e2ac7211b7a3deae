//! `ptopp import`

use std::path::PathBuf;
use std::process::ExitCode;

use super::input::Input;
use super::outputs;
use crate::error::Result;

const EXAMPLES: &str = "\
Examples:
  ptopp import office.yaml --drop-specks 4 -o office.ron
  ptopp import city.geojson --height-property roof --height-unit ft -o city.ron
  ptopp import warehouse.world --robot-height 0.4 -o floor.ron
  ptopp import free.map --query 12 -o free.ron";

/// Convert a map, a Gazebo world, a mesh or voxels to a scene file, which needs no other file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The scene file to write (default, or -: standard output)
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        let opened = self.input.open(0.0)?;
        outputs::save_scene(&opened.scene, self.output.as_deref(), &opened.sources)?;
        Ok(ExitCode::SUCCESS)
    }
}
