//! `ptopp [FILE]` and `ptopp screenshot`

use std::path::PathBuf;
use std::process::ExitCode;

use super::input::Ends;
use super::run_flags::RunFlags;
use crate::error::Result;
use crate::scene::examples::EXAMPLES;
use crate::scene::{ImportOptions, Opened, Scene, Settings, open};
use crate::viewer::{self, Launch, ScreenshotOptions};

/// The exit status when a picture differs from its reference.
const CHANGED: u8 = 1;

const SCREENSHOT_EXAMPLES: &str = "\
Examples:
  ptopp screenshot field.ron -o field.png
  ptopp screenshot field.ron -o top.png --view top --theme light --no-panels --layers obstacles,gates,paths
  ptopp screenshot field.ron -o new.png --compare field.png";

#[derive(clap::Args)]
#[group(id = "view")]
pub(super) struct Arguments {
    /// A scene (.ron), a ROS map (.yaml), GeoJSON buildings (.geojson) or a Moving AI grid (.map) (default: a random
    /// field)
    file: Option<PathBuf>,
    #[command(flatten)]
    ends: Ends,
    #[command(flatten)]
    flags: RunFlags,
    #[command(flatten)]
    import: ImportOptions,
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        viewer::run(self.launch()?).map(|()| ExitCode::SUCCESS)
    }

    fn launch(self) -> Result<Launch> {
        let Self { file, ends, flags, import } = self;
        let mut opened = match &file {
            Some(file) => open(file, &import)?,
            None => Opened {
                scene: Scene::from_ron(EXAMPLES[0].1)?,
                notes: vec![],
                sources: vec![],
                is_map: false,
            },
        };
        opened.notes.iter().for_each(|note| super::tell(&format!("note: {note}")));
        let scene = &mut opened.scene;
        ends.apply(scene)?;
        if flags.is_set() {
            let runs = if scene.runs.is_empty() {
                Settings::default_runs()
            } else {
                std::mem::take(&mut scene.runs)
            };
            for mut run in runs {
                flags.apply(&mut run);
                run.validate()?;
                if !scene.runs.contains(&run) {
                    scene.runs.push(run);
                }
            }
        }
        Ok(Launch { opened, file, import })
    }
}

/// Draw the viewer's picture to a PNG file, with no display
#[derive(clap::Args)]
#[command(after_help = SCREENSHOT_EXAMPLES)]
pub(super) struct Screenshot {
    #[command(flatten)]
    options: ScreenshotOptions,
    #[command(flatten, next_help_heading = None)]
    view: Arguments,
}

impl Screenshot {
    pub fn run(self) -> Result<ExitCode> {
        let is_unchanged = viewer::screenshot(self.view.launch()?, &self.options)?;
        Ok(if is_unchanged { ExitCode::SUCCESS } else { ExitCode::from(CHANGED) })
    }
}
