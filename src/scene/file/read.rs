//! From RON text to a scene.

use serde::Deserialize;

use super::numbers::{Coordinates, StopEntry};
use super::obstacle::ObstacleEntry;
use super::{VERSION, options};
use crate::error::{Error, Result, ensure, invalid};
use crate::geometry::{Bounds, Position};
use crate::scene::view::View;
use crate::scene::{
    GeoOrigin, GroundRobot, RandomField, RouteSettings, Scene, Settings, TrajectorySettings, Vehicle,
};
use crate::{files, limits};

#[derive(Deserialize)]
#[serde(rename = "Scene", deny_unknown_fields)]
struct SceneEntry {
    version: u32,
    description: Option<String>,
    bounds: Bounds,
    altitude: Option<(f64, f64)>,
    #[serde(default)]
    ground: f64,
    #[serde(default)]
    bottomless: bool,
    ground_robot: Option<GroundRobot>,
    storey: Option<f64>,
    resolution: Option<f64>,
    geo_origin: Option<GeoOrigin>,
    start: Option<Coordinates>,
    goal: Option<Coordinates>,
    #[serde(default)]
    stops: Vec<StopEntry>,
    #[serde(default)]
    obstacles: Vec<Interruptible<ObstacleEntry>>,
    random: Option<RandomField>,
    #[serde(default)]
    runs: Vec<Settings>,
    route: Option<RouteSettings>,
    vehicle: Option<Vehicle>,
    start_yaw: Option<f64>,
    goal_yaw: Option<f64>,
    trajectory: Option<TrajectorySettings>,
    #[serde(default)]
    view: View,
}

/// An item of a list that may be long enough for its reading to be cancelled.
pub(super) struct Interruptible<T>(pub T);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Interruptible<T> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        crate::interrupt::checkpoint();
        T::deserialize(deserializer).map(Self)
    }
}

impl Scene {
    /// Reads the text of a scene file.
    ///
    /// # Errors
    /// Gives the line and column of a fault in the text, or names the part of the scene that is not valid.
    pub fn from_ron(text: &str) -> Result<Self> {
        ensure!(!text.trim().is_empty(), "the scene is empty");
        let entry: SceneEntry = options().from_str(text).map_err(|fault| explain(text, &fault))?;
        ensure_version(entry.version)?;
        let mut scene = Self {
            description: entry.description,
            altitude: entry.altitude,
            ground: entry.ground,
            bottomless: entry.bottomless,
            ground_robot: entry.ground_robot,
            storey: entry.storey,
            resolution: entry.resolution,
            geo_origin: entry.geo_origin,
            stops: entry.stops.iter().map(|stop| stop.0).collect(),
            runs: entry.runs,
            route: entry.route,
            vehicle: entry.vehicle,
            start_yaw: entry.start_yaw,
            goal_yaw: entry.goal_yaw,
            trajectory: entry.trajectory,
            view: entry.view,
            ..Self::new(entry.bounds)
        };
        scene.start = entry.start.map(|end| scene.position("start", &end.0)).transpose()?;
        scene.goal = entry.goal.map(|end| scene.position("goal", &end.0)).transpose()?;
        let mut corners = 0;
        for (index, entry) in entry.obstacles.into_iter().enumerate() {
            let obstacle = entry.0.build().map_err(|cause| invalid!("obstacle {index}: {cause}"))?;
            // Checked as it grows, since a short cylinder entry stands for many corners.
            corners += obstacle.footprint.len();
            files::ensure_within("the scene has more corners", corners, limits::CORNERS)?;
            scene.obstacles.push(obstacle);
        }
        scene.validate_contents()?;
        if let Some(field) = entry.random {
            scene.scatter(&field)?;
        }
        Ok(scene)
    }

    /// The start or goal that the numbers stand for. The inverse of [`Scene::coordinates`].
    pub(crate) fn position(&self, name: &str, numbers: &[f64]) -> Result<Position> {
        match (numbers, self.is_spatial()) {
            (&[x, y], false) => Ok(Position::new(x, y, 0.0)),
            (&[x, y, z], true) => Ok(Position::new(x, y, z)),
            (_, true) => Err(invalid!("the {name} needs x, y and z, since the scene has an altitude band")),
            (_, false) => {
                Err(invalid!("the {name} needs x and y only, since the scene has no altitude band"))
            }
        }
    }
}

fn ensure_version(version: u32) -> Result<()> {
    ensure!(version >= 1, "there is no scene format version 0; write `version: 1`");
    ensure!(
        version <= VERSION,
        "the scene has format version {version}, and this ptopp reads up to {VERSION}; update ptopp"
    );
    Ok(())
}

/// A newer file is likely to have fields that we do not know, and then its version is the real cause.
fn explain(text: &str, fault: &ron::error::SpannedError) -> Error {
    #[derive(Deserialize)]
    #[serde(rename = "Scene")]
    struct Versioned {
        version: u32,
    }
    if let Ok(Err(newer)) = options().from_str(text).map(|file: Versioned| ensure_version(file.version)) {
        return newer;
    }
    invalid!("line {}, column {}: {}", fault.span.start.line, fault.span.start.col, fault.code)
}
