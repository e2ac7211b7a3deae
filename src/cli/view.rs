//! `ptopp [FILE]` and `ptopp screenshot`

use std::path::PathBuf;
use std::process::ExitCode;

use super::input::Ends;
use super::run_flags::RunFlags;
use crate::error::Result;
use crate::scene::{ImportOptions, RouteSettings, Scene, Settings, open};
use crate::viewer::{self, Loaded, ScreenshotOptions};

/// The exit status when a picture differs from its reference.
const CHANGED: u8 = 1;

const SCREENSHOT_EXAMPLES: &str = "\
Examples:
  ptopp screenshot field.ron -o field.png
  ptopp screenshot field.ron -o top.png --view top --theme light --no-panels --layers obstacles,gates,paths
  ptopp screenshot field.ron -o cost.svg --only-plot --theme light --size 900x360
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
    route: RouteFlags,
    #[command(flatten)]
    import: ImportOptions,
}

#[derive(clap::Args)]
#[group(id = "view-route")]
#[command(next_help_heading = "Route", allow_negative_numbers = true)]
struct RouteFlags {
    /// Show a route that keeps this much room beyond --radius where it can (default: the radius)
    #[arg(long, value_name = "M")]
    margin: Option<f64>,
    /// Show a route that may be longer than the shortest by this share, for more room (default: 0.3)
    #[arg(long, value_name = "D")]
    detour: Option<f64>,
}

impl RouteFlags {
    fn apply(&self, radius: Option<f64>, scene: &mut Scene) -> Result<()> {
        if scene.route.is_some() || self.margin.is_some() || self.detour.is_some() {
            let route = scene.route.get_or_insert_with(RouteSettings::default);
            route.radius = radius.unwrap_or(route.radius);
            (route.margin, route.detour) =
                (self.margin.or(route.margin), self.detour.unwrap_or(route.detour));
            route.validate_named(|field| format!("--{field}"))?;
        }
        Ok(())
    }
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        let loaded = self.load()?;
        // Options that came with no map are kept for the first that is opened.
        let import = if loaded.is_map() { ImportOptions::default() } else { self.import };
        viewer::run(loaded, import).map(|()| ExitCode::SUCCESS)
    }

    fn load(&self) -> Result<Loaded> {
        let Self { file, ends, flags, route, import } = self;
        let mut loaded = match file {
            Some(file) => {
                let mut opened = open(file, import)?;
                opened.notes.iter().for_each(|note| super::tell(&format!("note: {note}")));
                ends.place(&mut opened.scene, 0.0, None)?;
                Loaded::opened(file, opened, import.clone())
            }
            None => {
                let mut loaded = Loaded::example(0)?;
                ends.place(&mut loaded.scene, 0.0, None)?;
                loaded
            }
        };
        // Flags that only runs have ask for runs, which a map then shows in place of its route.
        let asks_for_runs = flags.is_more_than_radius();
        if asks_for_runs && loaded.is_map() {
            loaded.scene.route = None;
        }
        let scene = &mut loaded.scene;
        route.apply(flags.radius(), scene)?;
        if scene.runs.is_empty() && (asks_for_runs || (flags.is_set() && scene.route.is_none())) {
            scene.runs = Settings::default_runs();
        }
        for mut run in if flags.is_set() { std::mem::take(&mut scene.runs) } else { Vec::new() } {
            flags.apply(&mut run);
            run.validate()?;
            if !scene.runs.contains(&run) {
                scene.runs.push(run);
            }
        }
        // A route checks its own ends, which may lie below the altitude band.
        if scene.route.is_none() {
            ends.validate(scene)?;
        }
        if flags.is_set() || route.margin.is_some() {
            Loaded::make_room(scene);
        }
        Ok(loaded)
    }
}

/// Draw the viewer's picture or one of its plots to a file, with no display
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
        let is_unchanged = viewer::screenshot(self.view.load()?, &self.options)?;
        Ok(if is_unchanged { ExitCode::SUCCESS } else { ExitCode::from(CHANGED) })
    }
}
