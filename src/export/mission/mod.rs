//! A route as a mission for an autopilot: take-off, waypoints and landing.

mod autopilots;
mod corners;
mod text;

use std::path::Path;

use crate::error::{Error, Result, ensure, invalid};
use crate::figures::{brief, brief_at_most, counted};
use crate::finding::{Finding, FindingCode, messages};
use crate::geometry::Position;
use crate::routing::{Route, Router};
use crate::scene::{GeoOrigin, SAFE_HEIGHT, Scene};

pub(super) use self::text::kml;

/// Some autopilots hold no more items than this.
const MOST_ITEMS: usize = 99;
/// In metres. A wider acceptance radius would save no time, since each corner has a hold.
const WIDEST_ACCEPTANCE: f64 = 2.0;
/// For a corner with no room to spare, since 0 would mean the autopilot's default.
const NARROWEST_ACCEPTANCE: f64 = 0.01;

/// The firmware that a QGroundControl plan is for. QGroundControl warns of a plan for another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Autopilot {
    /// PX4
    #[default]
    Px4,
    /// ArduCopter
    #[value(name = "ardupilot", alias = "arducopter")]
    ArduPilot,
}

/// A route as an autopilot flies it: straight up, from corner to corner with a hold at each, and straight down.
///
/// ```
/// use ptopp::{Format, Mission, RouteSettings, Router, Scene};
///
/// let scene = Scene::load("scenes/city-block.ron")?;
/// let router = Router::new(&scene)?;
/// let route = router.route(scene.start.unwrap(), scene.goal.unwrap(), &RouteSettings::new(1.0))?;
/// let mission = Mission::new(&scene, &router, &route)?;
/// assert!(mission.clearance >= 1.0 && mission.text(Format::Waypoints)?.starts_with("QGC WPL 110"));
/// # Ok::<(), ptopp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mission {
    /// The place of take-off, the waypoints, and the place of landing, with heights as the route has them.
    pub points: Vec<Position>,
    /// The height of its highest waypoint above the place of take-off.
    pub highest: f64,
    /// Its least height above the ground, between take-off and landing.
    pub lowest: f64,
    /// Its least distance to the solid, between take-off and landing.
    pub clearance: f64,
    /// What a pilot should be told, in whole sentences.
    pub notes: Vec<String>,
    /// The same, each with a code for programs.
    pub findings: Vec<Finding>,
    /// The firmware that [`Format::Plan`](crate::Format::Plan) names.
    pub autopilot: Autopilot,
    /// For each waypoint, how near the autopilot must come before it goes on.
    acceptance: Vec<f64>,
    /// For each point, the height of the ground under it.
    ground: Vec<f64>,
    origin: GeoOrigin,
    description: String,
}

impl Mission {
    /// The mission that flies `route`. `router` gave the route, and was made from `scene`.
    ///
    /// # Errors
    /// Says why it may not be flown: the scene is planar or has no place on Earth, there is no path, the robot is a
    /// point, the flight does not keep the radius from the solid and the ground, or an end is in the air over something
    /// that is too narrow to stand on.
    pub fn new(scene: &Scene, router: &Router, route: &Route) -> Result<Self> {
        let (origin, route) = (super::path::origin_of(scene)?, &route.clone().measured_from(0.0));
        let path = route
            .path
            .as_ref()
            .ok_or_else(|| invalid!("{}, so there is no mission", route.lack_of_path()))?;
        ensure_spatial(scene)?;
        let (radius, margin) = (route.settings.radius, route.settings.clearance() - route.settings.radius);
        ensure!(
            radius > 0.0,
            "a route for a point grazes walls, so it makes no mission; give the drone's radius"
        );
        ensure!(path.length > 0.0, "the start is the goal, so there is nothing to fly");

        let stops = route.stops.iter().map(|&stop| path.points[stop]).collect();
        let flight = corners::Flight { space: router.space(), route, stops };
        let points = flight.corners(path.points.clone(), origin)?;
        ensure!(route.keeps_radius, "the route does not keep its radius all the way; its notes say where");
        let waypoints = &points[1..points.len() - 1];
        let legs: Vec<_> = (0..waypoints.len().max(2) - 1)
            .map(|leg| [leg, leg + 1].map(|end| waypoints[end % waypoints.len()]))
            .collect();
        let rooms: Vec<_> = legs.iter().map(|&leg| flight.clearance(leg, f64::INFINITY)).collect();
        // An autopilot that turns early is off the legs on either side by as much.
        let spare =
            |corner: usize| rooms[corner.saturating_sub(1)].min(rooms[corner.min(rooms.len() - 1)]) - radius;
        let least = if margin > 0.0 { NARROWEST_ACCEPTANCE.min(margin) } else { NARROWEST_ACCEPTANCE };
        let acceptance = |corner| {
            let metres = spare(corner).min(margin).min(WIDEST_ACCEPTANCE).max(least);
            brief_at_most(metres).parse().map_or(metres, |rounded: f64| rounded.max(least))
        };
        let mut mission = Self {
            highest: waypoints.iter().fold(f64::NEG_INFINITY, |top, point| top.max(point.z)) - points[0].z,
            lowest: legs.iter().map(|&leg| router.space().least_height(leg)).fold(f64::INFINITY, f64::min),
            clearance: rooms.iter().copied().fold(f64::INFINITY, f64::min),
            notes: Vec::new(),
            findings: Vec::new(),
            autopilot: Autopilot::default(),
            acceptance: (0..waypoints.len()).map(acceptance).collect(),
            ground: points
                .iter()
                .map(|point| router.space().ground_at(point.ground()) - route.start_ground)
                .collect(),
            origin,
            description: scene.description.clone().unwrap_or_default(),
            points: points.iter().map(|point| point.ground().at(point.z - route.start_ground)).collect(),
        };
        mission.findings = mission.warnings();
        mission.findings.extend(flight.about_surfaces([path.points[0], path.points[path.points.len() - 1]]));
        // These are for each autopilot, since the files do not bind a mission to one.
        mission.findings.extend(flight.about_vertical_acceptance(&legs));
        mission.findings.extend(flight.about_least_take_offs([points[0], points[1]]));
        mission.notes = messages(&mission.findings);
        Ok(mission)
    }

    /// How many items an autopilot must hold: the take-off, each waypoint and the landing.
    pub fn items(&self) -> usize {
        self.points.len()
    }

    fn warnings(&self) -> Vec<Finding> {
        let exact = self.acceptance.iter().filter(|&&metres| metres <= NARROWEST_ACCEPTANCE).count();
        let warnings = [
            (self.lowest < SAFE_HEIGHT * (1.0 - 1e-9)).then(|| {
                format!(
                    "Warning: the mission flies as low as {} m above the ground, which is under {SAFE_HEIGHT} m. Raise the floor of the altitude band.",
                    brief(self.lowest)
                )
            }),
            (exact > 0).then(|| {
                format!(
                    "Warning: the mission has {} with no room to spare, which an autopilot must reach within a centimetre. Give more margin, or take a wider way.",
                    counted(exact, "waypoint")
                )
            }),
            (self.items() > MOST_ITEMS).then(|| {
                format!("Warning: the mission has {} items, and some autopilots hold only {MOST_ITEMS}.", self.items())
            }),
        ];
        let codes = [FindingCode::LowFlight, FindingCode::TightWaypoint, FindingCode::TooManyItems];
        codes.into_iter().zip(warnings).filter_map(|(code, words)| Some(code.with(words?))).collect()
    }

    /// Removes the mission at `file`, so that it is not flown in place of one that was refused. Returns whether there
    /// was one. A file that ptopp did not write is left alone, even if it holds a mission.
    ///
    /// # Errors
    /// If it is read-only, or cannot be removed.
    pub fn remove(file: &Path) -> Result<bool> {
        // Writing follows a link, so the link's target is what would have been replaced.
        let Some(target) = file.canonicalize().ok().filter(|target| target.is_file()) else {
            return Ok(false);
        };
        if !crate::files::read_text(&target).is_ok_and(|text| text::is_ours(&text)) {
            return Ok(false);
        }
        let failed = |cause| Error::io(file, cause);
        ensure!(
            !target.metadata().map_err(failed)?.permissions().readonly(),
            "{}: it holds an older mission, and is read-only; do not fly it",
            file.display()
        );
        std::fs::remove_file(target).map(|()| true).map_err(failed)
    }
}

pub(super) fn ensure_spatial(scene: &Scene) -> Result<()> {
    ensure!(
        scene.is_flown(),
        "a mission needs heights to fly at, and the scene is planar; use .kml or .geojson"
    );
    Ok(())
}
