//! A trajectory as JSON, as a timed CSV and in TUM's format.

use std::fmt::Write;

use serde_json::{Value, json};

use super::path::{heights, written_axes};
use crate::geometry::Position;
use crate::scene::Scene;
use crate::trajectory::{ConvexRegion, RobotState, Trajectory};

pub(crate) const TUM_HEADER: &str = "# ptopp: t x y z qx qy qz qw\n";

pub(super) fn trajectory_json(scene: &Scene, trajectory: &Trajectory) -> Value {
    let states: Vec<_> = trajectory.states().collect();
    let numbers = |of: fn(&RobotState) -> f64| states.iter().map(of).collect::<Value>();
    let vectors = |of: fn(&RobotState) -> Position| {
        states.iter().map(|state| scene.coordinates(of(state))).collect::<Value>()
    };
    let region = |region: &ConvexRegion| {
        let coordinates = |all: &[Position]| all.iter().map(|&own| scene.coordinates(own)).collect::<Value>();
        json!({ "normals": coordinates(&region.normals), "offsets": region.offsets, "seed": coordinates(&region.seed), "t": region.times })
    };
    let mut whole = json!({ "duration": trajectory.duration(), "clearance": trajectory.clearance, "stops": trajectory.stops });
    // Not in the macro, which would copy them.
    whole["t"] = numbers(|state| state.time);
    whole["position"] = vectors(|state| state.position);
    whole["velocity"] = vectors(|state| state.velocity);
    whole["acceleration"] = vectors(|state| state.acceleration);
    whole["yaw"] = numbers(|state| state.yaw);
    whole["yaw_rate"] = numbers(|state| state.yaw_rate);
    whole["corridor"] = trajectory.corridor.iter().map(region).collect();
    if let Some(heights) = heights(scene, states.iter().map(|state| state.position)) {
        whole["heights"] = heights.into();
    }
    whole
}

/// A header, and a row for each state. With no trajectory it is the header alone.
pub(super) fn timed_csv(scene: &Scene, trajectory: Option<&Trajectory>) -> String {
    let states: Vec<_> = trajectory.into_iter().flat_map(Trajectory::states).collect();
    let (placed, moving) =
        (written_axes(scene, states.iter().map(|state| state.position)), scene.dimensions());
    let names =
        |prefix: &str, count: usize| ["x", "y", "z"].map(|axis| format!("{prefix}{axis}"))[..count].join(",");
    let degrees = if scene.geo_origin.is_some() { ",longitude,latitude" } else { "" };
    let mut text = format!(
        "t,{},yaw,{},{},yaw_rate{degrees}\n",
        names("", placed),
        names("v", moving),
        names("a", moving)
    );
    for RobotState { time, position, velocity, acceleration, yaw, yaw_rate } in states {
        let [at, velocity, acceleration] = [position, velocity, acceleration].map(Position::to_array);
        let degrees = scene.geo_origin.map(|origin| <[f64; 2]>::from(origin.to_degrees(position.ground())));
        let parts =
            [&[time], &at[..placed], &[yaw], &velocity[..moving], &acceleration[..moving], &[yaw_rate]];
        add_row(&mut text, parts.into_iter().flatten().copied().chain(degrees.into_iter().flatten()), ',');
    }
    text
}

/// A row `t x y z qx qy qz qw` for each state.
pub(super) fn tum(scene: &Scene, trajectory: &Trajectory) -> String {
    let mut text = String::from(TUM_HEADER);
    for state in trajectory.states() {
        let at = in_world(scene, state.position).to_array();
        add_row(&mut text, [state.time].into_iter().chain(at).chain(quaternion(state.yaw)), ' ');
    }
    text
}

/// On the plan of one level of a 3D world, a position has the height of that level.
pub(super) fn in_world(scene: &Scene, at: Position) -> Position {
    Position { z: scene.plan_height().unwrap_or(at.z), ..at }
}

/// A level body's heading as x, y, z and w.
pub(super) fn quaternion(yaw: f64) -> [f64; 4] {
    let (sin, cos) = libm::sincos(yaw / 2.0);
    [0.0, 0.0, sin, cos]
}

pub(super) fn add_row(
    text: &mut String,
    numbers: impl Iterator<Item = impl std::fmt::Display>,
    between: char,
) {
    numbers.for_each(|number| write!(text, "{number}{between}").expect("a string takes any text"));
    text.pop();
    text.push('\n');
}
