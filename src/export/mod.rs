//! Results as files for other programs: paths, missions, search graphs and drawings.

mod bag;
mod gates;
mod graph;
mod mission;
mod path;
mod plan;
mod polynomials;
mod ros_map;
mod route;
mod survey;
pub(crate) mod svg;
pub(crate) mod text;
mod trajectory;

use std::path::Path;

pub(crate) use gates::gates_json;
pub(crate) use graph::graph_json;
pub use mission::{Autopilot, Mission};
pub(crate) use plan::{plan_json, score_json};
pub(crate) use polynomials::CRAZYFLIE_PIECES;
pub use polynomials::Polynomials;
pub use ros_map::RosMap;
pub(crate) use route::route_json;
pub(crate) use trajectory::TUM_HEADER;

use crate::error::{Result, ensure, invalid};
use crate::files;
use crate::passages::Passages;
use crate::planning::Plan;
use crate::routing::{Route, Router};
use crate::scene::{Scene, Settings};

/// What a route or a plan can be written as.
///
/// ```
/// use ptopp::{Format, RouteSettings, Router, Scene};
///
/// let scene = Scene::load("scenes/hidden-gap.ron")?;
/// let router = Router::new(&scene)?;
/// let route = router.route(scene.start.unwrap(), scene.goal.unwrap(), &RouteSettings::new(2.0))?;
/// assert!(Format::Csv.route_text(&scene, &router, &route)?.starts_with("x,y,distance,yaw\n"));
/// # Ok::<(), ptopp::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A row for each corner, or if a trajectory was asked for, for each of its states.
    Csv,
    /// Everything, as `--json` prints it.
    Json,
    /// A line in longitude and latitude.
    GeoJson,
    /// A top view.
    Svg,
    /// A mission for QGroundControl. Routes only.
    Plan,
    /// A mission as `QGC WPL 110`. Routes only.
    Waypoints,
    /// A mission's line, for a globe viewer. Routes only.
    Kml,
    /// A trajectory's poses in time, as evo reads them. Routes only.
    Tum,
    /// A ROS 2 bag with the path, the robot's motion, the obstacles and the gates. It is not text. Routes only.
    Mcap,
}

impl Format {
    /// The format that the file's extension asks for.
    ///
    /// # Errors
    /// If there is none, or the scene cannot be written in it.
    pub fn of(file: &Path, scene: &Scene) -> Result<Self> {
        Self::named_by(file)
            .and_then(|format| format.ensure_suits(scene).map(|()| format))
            .map_err(|cause| cause.in_file(file))
    }

    pub(crate) fn named_by(file: &Path) -> Result<Self> {
        match files::extension(file).as_str() {
            "csv" => Ok(Self::Csv),
            "json" => Ok(Self::Json),
            "geojson" => Ok(Self::GeoJson),
            "svg" => Ok(Self::Svg),
            "plan" => Ok(Self::Plan),
            "waypoints" => Ok(Self::Waypoints),
            "kml" => Ok(Self::Kml),
            "tum" => Ok(Self::Tum),
            "mcap" => Ok(Self::Mcap),
            _ => Err(invalid!(
                "the name must end in .csv, .json, .geojson or .svg, or for a route in .plan, .waypoints, .kml, .tum or .mcap"
            )),
        }
    }

    fn ensure_suits(self, scene: &Scene) -> Result<()> {
        if self == Self::GeoJson || self.is_mission() {
            path::origin_of(scene)?;
        }
        if matches!(self, Self::Plan | Self::Waypoints) {
            mission::ensure_spatial(scene)?;
        }
        Ok(())
    }

    /// Whether it is a mission in this scene. In a planar one nothing flies, and KML is only a line to look at.
    pub(crate) fn is_flown_in(self, scene: &Scene) -> bool {
        self.is_mission() && scene.is_flown()
    }

    pub(crate) fn is_mission(self) -> bool {
        matches!(self, Self::Plan | Self::Waypoints | Self::Kml)
    }

    pub(crate) fn ensure_suits_plans(self) -> Result<Self> {
        ensure!(
            !self.is_mission(),
            "a mission is written from a route, which keeps a margin, and not from a plan"
        );
        ensure!(
            !matches!(self, Self::Tum | Self::Mcap),
            "that format is written from a route, and not from a plan"
        );
        Ok(self)
    }

    /// A route as the text of a file. `router` gave the route, and was made from `scene`.
    ///
    /// # Errors
    /// If the scene cannot be written in this format, or that is a [`Mission`] which may not be flown, or it is
    /// not text, or needs a trajectory that the route lacks.
    pub fn route_text(self, scene: &Scene, router: &Router, route: &Route) -> Result<String> {
        self.spaced_route_text(scene, router, route, None)
    }

    /// The same as the bytes of a file, in any format. `spacing` is that of the [poses](Route::poses) in CSV, in JSON and
    /// in a bag's path.
    ///
    /// # Errors
    /// As [`Format::route_text`], or if the spacing is not valid.
    pub fn route_bytes(
        self,
        scene: &Scene,
        router: &Router,
        route: &Route,
        spacing: Option<f64>,
    ) -> Result<Vec<u8>> {
        match self {
            Self::Mcap => bag::bag(scene, router.passages(), &route.clone().measured_from(0.0), spacing),
            _ => self.spaced_route_text(scene, router, route, spacing).map(String::into_bytes),
        }
    }

    /// `spacing` is that of the poses in CSV and JSON.
    pub(crate) fn spaced_route_text(
        self,
        scene: &Scene,
        router: &Router,
        route: &Route,
        spacing: Option<f64>,
    ) -> Result<String> {
        self.ensure_suits(scene)?;
        // The Bevy plugin keeps a route in the scene's own heights.
        let route = &route.clone().measured_from(route.start_ground);
        match self {
            Self::Csv if route.timing.is_some() => {
                Ok(trajectory::timed_csv(scene, route.trajectory.as_ref()))
            }
            Self::Tum => Ok(trajectory::tum(scene, route.timed()?)),
            Self::Mcap => Err(invalid!("a bag is not text; ask for its bytes")),
            Self::Csv => Ok(path::poses_csv(scene, &route.poses(spacing)?, true, route.driving.is_some())),
            Self::Json => Ok(format!("{}\n", route_json(scene, router, route, spacing)?)),
            Self::GeoJson => path::geojson(
                scene,
                "route",
                Some(route.keeps_radius),
                route.path.iter().map(|path| ("route", path)),
            ),
            Self::Svg => Ok(svg::route_view(scene, router.passages(), route)),
            Self::Kml if !self.is_flown_in(scene) => {
                let line = route
                    .path
                    .as_ref()
                    .ok_or_else(|| invalid!("{}, so there is no line", route.lack_of_path()))?;
                let description = scene.description.as_deref().unwrap_or_default();
                Ok(mission::kml(path::origin_of(scene)?, description, line.points.iter().copied()))
            }
            Self::Plan | Self::Waypoints | Self::Kml => Mission::new(scene, router, route)?.text(self),
        }
    }

    /// A plan as the text of a file. It was made in `scene`, with `passages` and the settings `run`.
    ///
    /// # Errors
    /// If the scene cannot be written in this format, or that is a mission.
    pub fn plan_text(
        self,
        scene: &Scene,
        passages: &Passages,
        plan: &Plan,
        run: &Settings,
    ) -> Result<String> {
        let paths = [("path", &plan.path), ("refined", &plan.refined)];
        let mut paths = paths.into_iter().filter_map(|(kind, path)| Some((kind, path.as_ref()?)));
        Ok(match self.ensure_suits_plans()? {
            // The path to follow is the refined one, if there is one.
            Self::Csv => path::poses_csv(
                scene,
                &paths.next_back().map_or(Ok(Vec::new()), |(_, path)| path.poses(None))?,
                false,
                false,
            ),
            Self::Json => plan_json(scene, plan, run),
            Self::GeoJson => path::geojson(scene, &run.label(), None, paths)?,
            _ => svg::top_view(scene, passages, Some((plan, &run.label()))),
        })
    }
}
