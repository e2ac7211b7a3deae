//! `ptopp import`

use std::path::PathBuf;
use std::process::ExitCode;

use super::input::Input;
use super::outputs;
use crate::error::{Result, ensure};
use crate::export::RosMap;
use crate::files;
use crate::passages::Passages;
use crate::scene::Detection;

/// That of most ROS maps.
const USUAL_PIXEL: f64 = 0.05;

const EXAMPLES: &str = "\
Examples:
  ptopp import office.yaml --drop-specks 4 -o office.ron
  ptopp import city.geojson --height-property roof --height-unit ft -o city.ron
  ptopp import warehouse.world --robot-height 0.4 -o floor.ron
  ptopp import scan.bt --robot-height 0.4 --step-height 0.1 -o map.yaml
  ptopp import free.map --query 12 -o free.ron";

/// Convert a map, a Gazebo world, a mesh or voxels to a scene file, which needs no other file, or a floor to a ROS map
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The scene file to write (default, or -: standard output), or a ROS map's .yaml, with a .pgm beside it
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The side of a pixel in a ROS map that is written (default: 0.05)
    #[arg(long, value_name = "METRES", allow_negative_numbers = true)]
    pixel_size: Option<f64>,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        let opened = self.input.open(0.0)?;
        let is_map = |file: &&PathBuf| ["yaml", "yml"].contains(&files::extension(file).as_str());
        let Some(yaml) = self.output.as_ref().filter(is_map) else {
            ensure!(
                self.pixel_size.is_none(),
                "--pixel-size is for a ROS map; end the output's name in .yaml"
            );
            outputs::save_scene(&opened.scene, self.output.as_deref(), &opened.sources)?;
            return Ok(ExitCode::SUCCESS);
        };
        let (scene, image) = (&opened.scene, RosMap::image_path(yaml));
        [yaml, &image].into_iter().try_for_each(|file| files::ensure_may_write(file, &opened.sources))?;
        let passages = Passages::on_demand(scene, Detection::default())?;
        RosMap::new(scene, &passages, self.pixel_size.unwrap_or(USUAL_PIXEL))?.save(yaml)?;
        super::tell(&format!("wrote {} and {}", yaml.display(), image.display()));
        Ok(ExitCode::SUCCESS)
    }
}
