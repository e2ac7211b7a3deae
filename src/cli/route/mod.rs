//! `ptopp route`

mod batch;
mod missions;
pub(super) mod queries;
pub(super) mod sheet;
mod stops;
mod summary;
mod timing;

use std::path::PathBuf;
use std::process::ExitCode;

use super::input::Input;
use super::outputs::{self, Outputs};
use super::robot::RobotFlags;
use super::{BAD_INPUT, NO_PATH, plan};
use crate::cli::given::Given;
use crate::error::{Error, Result, ensure};
use crate::export::{Autopilot, Format, Mission, Polynomials};
use crate::finding::{Finding, FindingCode};
use crate::geometry::Position;
use crate::routing::{Route, Router};
use crate::scene::{RouteSettings, Scene, Stop};

const EXAMPLES: &str = "\
Examples:
  ptopp route office.yaml --start 2,3 --goal 20,8 --radius 0.2 --spacing 0.05 -o path.csv
  ptopp route field.ron --radius 3 --margin 10 --options -o routes.svg
  ptopp route office.yaml --radius 0.2 --queries trips.csv --json
  ptopp route depot.yaml --start 2,3 --goal 27,12 --goal-yaw 90deg --footprint 1.4x0.6 --turning-radius 1 -o trip.svg
  ptopp route house.world --start 1,1 --goal 6,-3 --radius 0.15 --max-speed 2 --max-accel 3 -o flight.mcap
  ptopp route city.geojson --start-lonlat 11.571,48.137 --goal-lonlat 11.58,48.14 --altitude-band 10,60 --radius 2 -o flight.plan";

/// Find a route that a robot would drive or fly: with room to spare, and not far out of its way
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Print JSON, not a summary
    #[arg(long)]
    json: bool,
    /// Write the route as .csv, .json, .geojson, .svg, .tum or a ROS 2 bag .mcap, or as a mission: .plan, .waypoints
    /// or .kml; - prints the CSV; may be given more than once
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// The firmware that a .plan is for
    #[arg(long, value_name = "NAME", default_value = "px4")]
    autopilot: Autopilot,
    /// In CSV, JSON and a bag, write poses at most this far apart. Every corner and stop is among them
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    spacing: Option<f64>,
    /// Answer each row of a CSV with the columns [name,]sx,sy[,sz],gx,gy[,gz][,radius] and for a vehicle syaw,gyaw, or of a Moving AI .scen file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["start", "goal", "start_lonlat", "goal_lonlat"])]
    queries: Option<PathBuf>,
    #[command(flatten)]
    flags: Given<RouteSettings>,
    #[command(flatten)]
    robot: RobotFlags,
    #[command(flatten)]
    timing: timing::TimingFlags,
    #[command(flatten)]
    stops: stops::StopFlags,
    #[command(flatten, next_help_heading = None)]
    input: Input,
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        let outcome = self.answer();
        if !outcome.as_ref().is_ok_and(|status| *status == ExitCode::SUCCESS) {
            missions::remove_older(&self.output, &self.input.file);
            self.timing.remove_older(&self.output, &self.input.file);
        }
        outcome
    }

    fn answer(&self) -> Result<ExitCode> {
        let spacing = self.spacing.unwrap_or(1.0);
        ensure!(
            spacing > 0.0 && spacing.is_finite(),
            "--spacing must be a finite number above 0, not {spacing}"
        );
        let clearance = self.flags.applied_to(None)?.clearance();
        let mut opened = self.input.read()?;
        let robot_limits = self.robot.apply(&mut opened.scene, &mut opened.notes)?;
        opened.scene.trajectory =
            self.timing.settings([opened.scene.trajectory, robot_limits], &self.output)?;
        opened.sources.extend(self.robot.robot.clone());
        let settings = self.flags.applied_to(opened.scene.route)?;
        let room = opened.scene.room_needed(&settings);
        let clearance =
            if self.robot.are_given() || opened.scene.vehicle.is_some() { room } else { clearance };
        if let Some(queries) = &self.queries {
            return self.run_batch(opened, &settings, queries);
        }
        let ([start, goal], stops) =
            (self.input.ends.given(&opened.scene)?, self.stops.given(&opened.scene)?);
        self.input.choose_floors(&mut opened, start.as_slice(), &[&stops, goal.as_slice()].concat())?;
        // An end with no height is on the ground, and the route takes off or lands there.
        self.input.ends.place(&mut opened.scene, clearance, Some(0.0))?;
        stops::place(&mut opened.scene, stops, room);
        let (scene, file) = (&opened.scene, &self.input.file);
        let usual = if self.json { "json" } else { "csv" };
        let format_of = |file: &PathBuf| Format::of(&outputs::format_name(file, usual), scene);
        let formats: Vec<_> = self.output.iter().map(format_of).collect::<Result<_>>()?;
        let outputs = Outputs::checked(&self.output, self.timing.polynomials.as_deref(), &opened.sources)?;
        ensure!(
            self.spacing.is_none()
                || scene.trajectory.is_none()
                || self.json
                || formats.iter().any(|&format| format != Format::Csv),
            "a trajectory's CSV has a row for each --dt, so --spacing does not apply to it"
        );
        let router = Router::new(scene).map_err(|cause| cause.in_file(file))?;
        let for_robot = (scene.start.is_none() || scene.goal.is_none())
            .then(|| Scene { route: Some(settings), ..scene.clone() });
        let ends = plan::ends_of(for_robot.as_ref().unwrap_or(scene), router.passages())
            .map_err(|cause| cause.in_file(file))?;
        let ends = standing(&router, ends, self.input.ends.lack_heights());
        let mut route = routed(&router, scene, scene.facing(ends), &scene.stops, &settings)
            .map_err(|refusal| Error::from(refusal).in_file(file))?;
        // People have had the import's notes on standard error. Programs get them with the route's.
        let mut summary = summary::summary(scene, &router, &route);
        route.add_findings(opened.findings());
        let (is_complete, mut status) = (route.is_complete(), if route.is_complete() { 0 } else { NO_PATH });
        let mut refuse = |file: &PathBuf, cause: Error| {
            super::tell(&format!("error: {} was not written: {cause}", file.display()));
            status = if is_complete { BAD_INPUT } else { NO_PATH };
        };
        // With no route, a line for a globe viewer is refused as a mission is.
        let is_mission =
            |format: Format| format.is_flown_in(scene) || format.is_mission() && route.path.is_none();
        let (flown, others): (Vec<_>, Vec<_>) =
            self.output.iter().zip(formats).partition(|&(_, format)| is_mission(format));
        match (!flown.is_empty()).then(|| Mission::new(scene, &router, &route)) {
            Some(Ok(mut mission)) => {
                mission.autopilot = self.autopilot;
                summary += &missions::write(&mission, scene, &flown)?;
                route.add_findings(mission.findings);
            }
            Some(Err(cause)) => refuse(flown[0].0, cause),
            None => {}
        }
        if let Some(file) = &self.timing.polynomials {
            match Polynomials::new(scene, &route) {
                Ok(polynomials) => {
                    outputs::write(file, &polynomials.text)?;
                    summary += &timing::about_polynomials(&polynomials, file);
                    route.add_findings(polynomials.findings);
                }
                Err(cause) => refuse(file, cause),
            }
        }
        for (file, format) in others {
            match route.timed() {
                Err(cause) if format == Format::Tum => refuse(file, cause),
                _ => outputs::write(file, format.route_bytes(scene, &router, &route, self.spacing)?)?,
            }
        }
        if self.json {
            outputs.json(&Format::Json.spaced_route_text(scene, &router, &route, self.spacing)?)
        } else {
            outputs.summary(&summary)
        }?;
        Ok(ExitCode::from(status))
    }
}

/// An end that was given no height is on the floor, or on the roof if a building is there.
fn standing(router: &Router, ends: [Position; 2], lack_heights: [bool; 2]) -> [Stop; 2] {
    [0, 1].map(|end| match (lack_heights[end], ends[end]) {
        (true, at) if at.z == 0.0 || router.passages().floors().is_some() => Stop::new(at.ground()),
        // It has kept the height of the scene's own end.
        (true, at) => router.space().on_roof_if_inside(at).into(),
        (false, at) => at.into(),
    })
}

/// A route for the scene's robot, with its trajectory if the scene has limits. An error says which flag would help.
fn routed(
    router: &Router,
    scene: &Scene,
    ends: [Stop; 2],
    stops: &[Stop],
    settings: &RouteSettings,
) -> Result<Route, Finding> {
    let route =
        router.answer(scene.vehicle.as_ref(), ends, stops, settings, None).map_err(|mut refusal| {
            if refusal.code == FindingCode::EndInSolid {
                let wider = if settings.tolerance > 0.0 { "a larger " } else { "" };
                refusal.message +=
                    &format!("; move it, or let the route stop short of it with {wider}--tolerance");
            }
            refusal
        })?;
    match &scene.trajectory {
        Some(limits) => Ok(router.with_trajectory(&route, limits)?),
        None => Ok(route),
    }
}

/// " m" for a map that is known to be in metres.
fn unit_of(scene: &Scene) -> &'static str {
    if scene.geo_origin.is_some() { " m" } else { "" }
}
