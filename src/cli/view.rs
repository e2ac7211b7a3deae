//! `ptopp [FILE]` and `ptopp screenshot`

use std::path::PathBuf;
use std::process::ExitCode;

use super::given::Given;
use super::input::{Ends, with_flags};
use super::robot::{LimitFlags, RobotFlags};
use crate::error::Result;
use crate::scene::{ImportOptions, RouteSettings, Settings, Stop};
use crate::viewer::{self, Loaded, ScreenshotOptions};

/// The exit status when a picture differs from its reference.
const CHANGED: u8 = 1;

const SCREENSHOT_EXAMPLES: &str = "\
Examples:
  ptopp screenshot field.ron -o field.png
  ptopp screenshot field.ron -o top.png --view top --theme light --no-panels --layers obstacles,gates,paths
  ptopp screenshot field.ron -o cost.svg --only-plot --theme light --size 900x360
  ptopp screenshot house.world --max-speed 2 --max-accel 3 -o flight.gif --no-panels --camera following
  ptopp screenshot field.ron -o new.png --compare field.png";

#[derive(clap::Args)]
#[group(id = "view")]
pub(super) struct Arguments {
    /// A scene (.ron), or any map or 3D world that `ptopp route` reads (default: a random field)
    file: Option<PathBuf>,
    #[command(flatten)]
    ends: Ends,
    #[command(flatten)]
    flags: Given<Settings>,
    #[command(flatten)]
    route: Given<RouteSettings>,
    #[command(flatten)]
    robot: RobotFlags,
    #[command(flatten)]
    limits: LimitFlags,
    #[command(flatten)]
    import: ImportOptions,
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        let loaded = self.load()?;
        // Options that came with no map are kept for the first that is opened.
        let import = if loaded.is_map() { ImportOptions::default() } else { self.import };
        viewer::run(loaded, import).map(|()| ExitCode::SUCCESS)
    }

    fn load(&self) -> Result<Loaded> {
        let Self { file, ends, flags, route, robot, limits, import } = self;
        let of_robot;
        let mut loaded = match file {
            Some(file) => {
                // The scene's own start has a height, which only a flag leaves out.
                let is_given = |start: &Stop| start.z.is_some() || ends.lack_heights()[0];
                let mut opened =
                    Loaded::open(file, import, |scene| Ok(ends.given(scene)?[0].filter(is_given)))?;
                opened.notes.iter().for_each(|note| super::tell(&format!("note: {}", with_flags(note))));
                ends.place(&mut opened.scene, 0.0, None)?;
                ends.stand_on_floors(&mut opened)?;
                of_robot = robot.apply(&mut opened.scene, &mut opened.notes)?;
                Loaded::opened(file, opened, import.clone())
            }
            None => {
                let mut loaded = Loaded::example(0)?;
                ends.place(&mut loaded.scene, 0.0, None)?;
                of_robot = robot.apply(&mut loaded.scene, &mut Vec::new())?;
                loaded
            }
        };
        // --radius and --min-width apply to the route and the runs alike. Flags that only runs have make a map show
        // runs in place of its route, and flags that only routes have give any scene a route.
        let (of_runs, of_route) = (flags.fields(), route.fields());
        if of_runs.iter().any(|field| !of_route.contains(field)) && loaded.is_map() {
            loaded.scene.route = None;
        }
        let scene = &mut loaded.scene;
        scene.trajectory = limits.settings([scene.trajectory, of_robot], false)?;
        if scene.route.is_some()
            || scene.trajectory.is_some()
            || robot.are_given()
            || of_route.iter().any(|field| !of_runs.contains(field))
        {
            scene.route = Some(route.applied_to(scene.route)?);
        }
        if scene.runs.is_empty() && of_runs.iter().any(|field| field != "radius" || scene.route.is_none()) {
            scene.runs = Settings::default_runs();
        }
        for run in if of_runs.is_empty() { Vec::new() } else { std::mem::take(&mut scene.runs) } {
            let run = flags.applied_to(Some(&run))?;
            if !scene.runs.contains(&run) {
                scene.runs.push(run);
            }
        }
        // A route checks its own ends, which its tolerance may move out of the solid.
        if scene.route.is_none() {
            ends.validate(scene)?;
        }
        if !of_runs.is_empty() || !of_route.is_empty() || robot.are_given() {
            Loaded::make_room(scene);
        }
        Ok(loaded)
    }
}

/// Draw the viewer's picture or one of its plots to a file, with no display
#[derive(clap::Args)]
#[command(after_help = SCREENSHOT_EXAMPLES)]
// Here --tolerance is that of the comparison of pictures.
#[command(mut_arg("tolerance", |flag| flag.long("route-tolerance")))]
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

#[cfg(test)]
mod tests {
    use clap::Parser;

    use crate::scene::RouteSettings;

    #[test]
    fn every_route_setting_is_a_flag() {
        let line = "ptopp scenes/floor-plan.ron --radius 1 --margin 2 --detour 3 --tolerance 4 --min-width 5 --options --time-limit 6";
        let route = crate::cli::Arguments::parse_from(line.split(' ')).view.load().unwrap().scene.route;
        let (radius, margin, detour, tolerance, min_width) = (1.0, Some(2.0), 3.0, 4.0, 5.0);
        assert_eq!(
            route,
            Some(RouteSettings {
                radius,
                margin,
                detour,
                tolerance,
                min_width,
                options: true,
                time_limit: Some(6.0)
            })
        );
    }
}
