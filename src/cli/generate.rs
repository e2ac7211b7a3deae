//! `ptopp generate`

use std::path::PathBuf;
use std::process::ExitCode;

use super::outputs;
use crate::error::{Result, ensure};
use crate::geometry::Point;
use crate::scene::{Placement, RandomField, Scene, Shape};

const EXAMPLES: &str = "\
Examples:
  ptopp generate --count 40 --seed 7 -o field.ron
  ptopp generate --floating --count 60 --sides 80,180 -o floating.ron
  ptopp generate --count 5000 --size 5000,3000 --planar --shapes square,ell -o large.ron";

/// Write a scene of random obstacles
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The scene file to write (default, or -: standard output)
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How many obstacles
    #[arg(long, value_name = "N", default_value_t = RandomField::default().count)]
    count: usize,
    /// The same seed gives the same scene
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Make a planar scene, with no heights
    #[arg(long)]
    planar: bool,
    /// Hang tilted bodies in the air, which makes the scene a volume
    #[arg(long, conflicts_with = "planar")]
    floating: bool,
    /// The most that a floating body rolls and pitches (default: 90)
    #[arg(long, value_name = "DEGREES", requires = "floating")]
    tilt: Option<f64>,
    /// The world's extent
    #[arg(long, value_name = "X,Y", value_parser = pair, default_value = "1000,600")]
    size: (f64, f64),
    /// The least and greatest side length (default: 20,60)
    #[arg(long, value_name = "LEAST,MOST", value_parser = pair)]
    sides: Option<(f64, f64)>,
    /// The least and greatest height, or that of a floating body's centre (default: 0,400)
    #[arg(long, value_name = "LEAST,MOST", value_parser = pair, conflicts_with = "planar")]
    heights: Option<(f64, f64)>,
    /// Where obstacles tend to stand
    #[arg(long, default_value = "uniform")]
    placement: Placement,
    /// The footprints to choose among (default: square,rectangle,triangle)
    #[arg(long, value_delimiter = ',')]
    shapes: Option<Vec<Shape>>,
}

fn pair(text: &str) -> Result<(f64, f64), String> {
    super::numbers(text, (2, 2), "A,B").map(|numbers| (numbers[0], numbers[1]))
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        ensure!(self.size.0 > 0.0 && self.size.1 > 0.0, "--size needs two numbers above 0");
        let usual = RandomField::default();
        let mut scene = Scene::empty_field(Point::from(self.size), !self.planar);
        scene.scatter(&RandomField {
            count: self.count,
            seed: self.seed,
            sides: self.sides.unwrap_or(usual.sides),
            heights: self.heights.unwrap_or(usual.heights),
            placement: self.placement,
            shapes: self.shapes.unwrap_or(usual.shapes),
            floating: self.floating,
            tilt: self.tilt,
        })?;
        // Every footprint is written out, for people to edit and for other programs to read.
        scene.random = None;
        outputs::save_scene(&scene, self.output.as_deref(), &[])?;
        Ok(ExitCode::SUCCESS)
    }
}
