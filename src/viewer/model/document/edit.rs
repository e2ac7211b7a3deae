//! The changes that can be made to a scene.

use std::borrow::Cow;

use bevy::prelude::Message;

use crate::geometry::{Bounds, Point, Position};
use crate::scene::{
    GroundRobot, Obstacle, Original, RouteSettings, Scene, Settings, Stop, TrajectorySettings, Vehicle,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::viewer) enum End {
    Start,
    Goal,
    /// An index into the scene's stops.
    Stop(usize),
}

impl End {
    pub fn all(scene: &Scene) -> impl Iterator<Item = Self> + use<> {
        (0..scene.stops.len()).map(Self::Stop).chain([Self::Start, Self::Goal])
    }

    /// A stop that may be passed at any height is shown at the floor of the altitude band.
    pub fn of(self, scene: &Scene) -> Option<Position> {
        match self {
            Self::Start => scene.start,
            Self::Goal => scene.goal,
            Self::Stop(index) => {
                scene.stops.get(index).map(|stop| stop.at.at(stop.z.unwrap_or(scene.band().0)))
            }
        }
    }

    /// `None` if a vehicle may face any way there.
    pub fn yaw(self, scene: &Scene) -> Option<f64> {
        match self {
            Self::Start => scene.start_yaw,
            Self::Goal => scene.goal_yaw,
            Self::Stop(index) => scene.stops.get(index)?.yaw,
        }
    }

    pub fn label(self) -> String {
        match self {
            Self::Start => "Start".into(),
            Self::Goal => "Goal".into(),
            Self::Stop(index) => format!("Stop {}", index + 1),
        }
    }
}

/// Each can be undone.
#[derive(Message, Clone, Debug, PartialEq)]
pub(in crate::viewer) enum Edit {
    MoveEnd(End, Position),
    TurnEnd(End, Option<f64>),
    /// `None` is a disc, which has no headings. The route's radius changes its meaning with the footprint.
    SetVehicle(Option<Vehicle>),
    /// Corners round the start, which become the vehicle's footprint. The document turns it into the edits above.
    DrawOutline(Vec<Point>),
    /// Only a route makes stops, so the scene gains one.
    SetStops(Vec<Stop>),
    AddObstacles(Vec<Obstacle>),
    ReplaceObstacles(Vec<(usize, Obstacle)>),
    DeleteObstacles(Vec<usize>),
    SetBounds(Bounds),
    SetAltitude(Option<(f64, f64)>),
    /// `None` flies.
    SetGroundRobot(Option<GroundRobot>),
    SetBottomless(bool),
    AddRun(Settings),
    SetRun(usize, Settings),
    RemoveRun(usize),
    /// The runs that had the robot's radius keep to it.
    SetRoute(Option<RouteSettings>),
    /// Only a route has a trajectory, so the scene gains one.
    SetTrajectory(Option<TrajectorySettings>),
    /// Asks for the shortest way with this minimum width, until anything but a run is edited.
    TakeOption(f64),
    LeaveOption,
}

impl Edit {
    pub fn apply(self, scene: &mut Scene, original: &mut Original) {
        match self {
            Self::MoveEnd(End::Start, to) => scene.start = Some(to),
            Self::MoveEnd(End::Goal, to) => scene.goal = Some(to),
            Self::MoveEnd(end @ End::Stop(index), to) => {
                let is_raised = end.of(scene).is_some_and(|before| before.z != to.z);
                if let Some(stop) = scene.stops.get_mut(index) {
                    (stop.at, stop.z) = (to.ground(), (is_raised || stop.z.is_some()).then_some(to.z));
                }
            }
            Self::TurnEnd(End::Start, yaw) => scene.start_yaw = yaw,
            Self::TurnEnd(End::Goal, yaw) => scene.goal_yaw = yaw,
            Self::TurnEnd(End::Stop(index), yaw) => {
                scene.stops.get_mut(index).into_iter().for_each(|stop| stop.yaw = yaw)
            }
            Self::SetVehicle(vehicle) => {
                let width = |vehicle: &Option<Vehicle>| Some(vehicle.as_ref()?.footprint.as_ref()?.width());
                let before = scene.route.unwrap_or_default();
                let route = match (width(&scene.vehicle), width(&vehicle)) {
                    (None, Some(_)) => RouteSettings { radius: 0.0, margin: None, ..before },
                    (Some(width), None) => {
                        RouteSettings { radius: tidy(width / 2.0, scene.bounds), margin: None, ..before }
                    }
                    _ => before,
                };
                Self::SetRoute(Some(route)).apply(scene, original);
                if vehicle.is_none() {
                    End::all(scene).for_each(|end| Self::TurnEnd(end, None).apply(scene, original));
                }
                scene.vehicle = vehicle;
            }
            Self::SetStops(stops) => {
                own_runs(scene);
                (scene.stops, scene.route) = (stops, Some(scene.route.unwrap_or_default()));
            }
            Self::AddObstacles(added) => scene.obstacles.extend(added),
            Self::ReplaceObstacles(replacements) => {
                for (index, replacement) in replacements {
                    if let Some(obstacle) = scene.obstacles.get_mut(index) {
                        *obstacle = replacement;
                    }
                }
            }
            Self::DeleteObstacles(doomed) => {
                let gone = (0..scene.obstacles.len()).rev().filter(|index| doomed.contains(index));
                gone.for_each(|index| original.obstacles.add(index));
                let mut indices = 0..;
                scene.obstacles.retain(|_| indices.next().is_some_and(|index| !doomed.contains(&index)));
            }
            Self::SetBounds(bounds) => scene.bounds = bounds,
            Self::SetAltitude(altitude) => {
                scene.altitude = altitude;
                keep_in_band(scene);
            }
            Self::SetGroundRobot(robot) => {
                if std::mem::replace(&mut scene.ground_robot, robot).is_some() && robot.is_none() {
                    // A stop on a floor cannot be passed in flight.
                    scene.stops.iter_mut().for_each(|stop| stop.z = None);
                    keep_in_band(scene);
                }
            }
            Self::SetBottomless(bottomless) => scene.bottomless = bottomless,
            Self::AddRun(settings) => own_runs(scene).push(settings),
            Self::SetRun(index, settings) => {
                if let Some(run) = own_runs(scene).get_mut(index) {
                    *run = settings;
                }
            }
            Self::RemoveRun(index) => {
                if runs_of(scene).len() > index.max(usize::from(scene.route.is_none())) {
                    own_runs(scene).remove(index);
                    original.runs.add(index);
                }
            }
            Self::SetRoute(route) => {
                let before = scene.route.map_or(0.0, |route| route.radius);
                if let Some(RouteSettings { radius, .. }) = route {
                    own_runs(scene)
                        .iter_mut()
                        .filter(|run| run.radius == before)
                        .for_each(|run| run.radius = radius);
                }
                (scene.route, scene.trajectory) = (route, route.and(scene.trajectory));
            }
            Self::SetTrajectory(limits) => {
                own_runs(scene);
                (scene.trajectory, scene.route) = (limits, Some(scene.route.unwrap_or_default()));
            }
            Self::TakeOption(min_width) => {
                scene.route = scene.route.map(|route| RouteSettings { min_width, detour: 0.0, ..route });
            }
            Self::LeaveOption | Self::DrawOutline(_) => {}
        }
    }
}

/// The band does not limit a robot that drives.
fn keep_in_band(scene: &mut Scene) {
    if scene.ground_robot.is_some() {
        return;
    }
    let (floor, ceiling) = height_range(scene);
    for end in [&mut scene.start, &mut scene.goal].into_iter().flatten() {
        end.z = end.z.max(floor).min(ceiling);
    }
    for stop in &mut scene.stops {
        stop.z = stop.z.zip(scene.altitude).map(|(z, (floor, ceiling))| z.max(floor).min(ceiling));
    }
    // What flies is a ball, and has no heading.
    if scene.is_flown() && scene.driven().is_some() {
        Edit::SetVehicle(None).apply(scene, &mut Original::default());
    }
}

/// The scene's runs, or the default ones if it has neither runs nor a route.
pub(in crate::viewer) fn runs_of(scene: &Scene) -> Cow<'_, [Settings]> {
    if scene.runs.is_empty() && scene.route.is_none() {
        Settings::default_runs().into()
    } else {
        scene.runs.as_slice().into()
    }
}

/// The heights that an end may be given. A route takes off and lands, but a run stays in the altitude band.
pub(in crate::viewer) fn height_range(scene: &Scene) -> (f64, f64) {
    let (floor, ceiling) = scene.band();
    if scene.ground_robot.is_some() {
        return (scene.ground, scene.obstacles.iter().filter_map(|one| one.height).fold(ceiling, f64::max));
    }
    (if runs_of(scene).is_empty() { scene.ground } else { floor }, ceiling)
}

fn own_runs(scene: &mut Scene) -> &mut Vec<Settings> {
    scene.runs = runs_of(scene).into_owned();
    &mut scene.runs
}

/// Rounds to about a ten-thousandth of the scene, so that dragged values stay readable in the file.
pub(in crate::viewer) fn tidy(value: f64, bounds: Bounds) -> f64 {
    let steps = 10f64.powf((1e4 / bounds.diagonal()).log10().ceil());
    (value * steps).round() / steps
}

pub(in crate::viewer) fn tidy_point(point: Point, bounds: Bounds) -> Point {
    Point::new(tidy(point.x, bounds), tidy(point.y, bounds))
}
