//! From a scene to RON text, laid out as a person would: one obstacle or run a line.

use std::path::Path;

use ron::ser::PrettyConfig;
use serde::Serialize;

use super::obstacle::entry;
use super::options;
use crate::error::Result;
use crate::files;
use crate::geometry::Position;
use crate::scene::view::{Layer, View};
use crate::scene::{Obstacle, RandomField, Scene, Settings, Stop};

impl Scene {
    /// The text of a scene file that reads back as this scene.
    pub fn to_ron(&self) -> String {
        let (listed, random) = self.listed_and_random();
        let exact = |number: f64| format!("{number:?}");
        self.laid_out(random, &listed.iter().map(|one| entry(one, None, exact, exact)).collect::<Vec<_>>())
    }

    /// The oldest format that holds the scene, so that older programs read all that they can.
    fn version(&self) -> u32 {
        let has_undersides =
            self.obstacles.iter().any(|obstacle| obstacle.base.or(obstacle.ground).is_some());
        let is_turned = self.geo_origin.is_some_and(|origin| origin.heading != 0.0);
        let has_floors = self.bottomless || self.ground_robot.is_some() || self.storey.is_some();
        let has_new_layer =
            self.view.layers.iter().flatten().any(|layer| matches!(layer, Layer::Reach | Layer::Corridor));
        if has_floors
            || has_new_layer
            || self.trajectory.is_some()
            || self.driven().is_some()
            || self.route.is_some_and(|route| route.time_limit.is_some())
        {
            3
        } else if has_undersides
            || is_turned
            || !self.stops.is_empty()
            || self.ground != 0.0
            || self.resolution.is_some()
        {
            2
        } else {
            1
        }
    }

    /// The file's text, with these entries for the obstacles that `random` does not make.
    pub(super) fn laid_out(&self, random: Option<&RandomField>, obstacles: &[String]) -> String {
        let end = |end: Position| {
            if self.is_spatial() { inline(&(end.x, end.y, end.z)) } else { inline(&end.ground()) }
        };
        let stop = |stop: &Stop| {
            let at = stop.z.map_or_else(|| inline(&stop.at), |z| inline(&(stop.at.x, stop.at.y, z)));
            stop.yaw.map_or(at.clone(), |yaw| format!("(at: {at}, yaw: {})", inline(&yaw)))
        };
        let fields = [
            ("version", Some(inline(&self.version()))),
            ("description", self.description.as_ref().map(inline)),
            ("bounds", Some(inline(&self.bounds))),
            ("altitude", self.altitude.as_ref().map(inline)),
            ("ground", (self.ground != 0.0).then(|| inline(&self.ground))),
            ("bottomless", self.bottomless.then(|| inline(&true))),
            ("ground_robot", self.ground_robot.as_ref().map(inline)),
            ("storey", self.storey.as_ref().map(inline)),
            ("resolution", self.resolution.as_ref().map(inline)),
            ("geo_origin", self.geo_origin.as_ref().map(inline)),
            ("start", self.start.map(end)),
            ("start_yaw", self.start_yaw.as_ref().map(inline)),
            ("goal", self.goal.map(end)),
            ("goal_yaw", self.goal_yaw.as_ref().map(inline)),
            ("stops", list(self.stops.iter().map(stop))),
            ("runs", list(self.runs.iter().map(run_entry))),
            ("route", self.route.as_ref().map(inline)),
            ("vehicle", self.vehicle.as_ref().map(inline)),
            ("trajectory", self.trajectory.as_ref().map(inline)),
            ("view", (self.view != View::default()).then(|| inline(&self.view))),
            ("random", random.map(inline)),
            ("obstacles", list(obstacles.iter())),
        ];
        let lines = fields.into_iter().filter_map(|(name, value)| Some(format!("    {name}: {},\n", value?)));
        format!("(\n{})\n", lines.collect::<String>())
    }

    /// Writes the scene file, whole or not at all.
    ///
    /// # Errors
    /// If the scene would not open again, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.validate_contents()?;
        crate::scene::import::ensure_scene_name(path.as_ref())?;
        files::write_atomically(path.as_ref(), self.to_ron().as_bytes())
    }

    /// The obstacles to list, and the random field if it still makes exactly the others.
    pub(super) fn listed_and_random(&self) -> (&[Obstacle], Option<&RandomField>) {
        let still_made = self.random.as_ref().and_then(|field| {
            let (listed, made) = self.obstacles.split_at(self.obstacles.len().checked_sub(field.count)?);
            (field.obstacles(self, listed).ok()? == made).then_some((listed, Some(field)))
        });
        still_made.unwrap_or((&self.obstacles, None))
    }
}

pub(super) fn inline<T: Serialize>(value: &T) -> String {
    let one_line = PrettyConfig::new().compact_arrays(true).compact_structs(true);
    options().to_string_pretty(value, one_line).expect("numbers, strings and lists always serialise")
}

fn list(entries: impl Iterator<Item = impl std::fmt::Display>) -> Option<String> {
    let lines: String = entries.map(|entry| format!("        {entry},\n")).collect();
    (!lines.is_empty()).then(|| format!("[\n{lines}    ]"))
}

/// The planner, the objective, and whatever else differs from the default.
pub(super) fn run_entry(run: &Settings) -> String {
    let lines = |settings: &Settings| {
        let text =
            options().to_string_pretty(settings, PrettyConfig::new()).expect("settings always serialise");
        text.lines().filter_map(|line| line.trim().strip_suffix(',')).map(str::to_owned).collect::<Vec<_>>()
    };
    let usual = lines(&Settings::default());
    let always = |field: &str| field.starts_with("planner:") || field.starts_with("objective:");
    let kept: Vec<_> =
        lines(run).into_iter().filter(|field| always(field) || !usual.contains(field)).collect();
    format!("({})", kept.join(", "))
}
