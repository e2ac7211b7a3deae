//! Trajectories, as plain data.

use ptopp::{ConvexRegion, RobotState, Scene, Trajectory, TrajectorySettings};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Table, end_table, fields, position_table, table};

/// The keywords that would give these settings.
pub fn limit_fields<'py>(py: Python<'py>, settings: &TrajectorySettings) -> PyResult<Bound<'py, PyDict>> {
    let [start_velocity, start_accel] =
        [settings.start_velocity, settings.start_accel].map(|own| own.map(|own| [own.x, own.y, own.z]));
    Ok(fields!(py, {
        max_speed: settings.max_speed,
        max_accel: settings.max_accel,
        max_jerk: settings.max_jerk,
        max_climb: settings.max_climb,
        max_yaw_rate: settings.max_yaw_rate,
        start_velocity: start_velocity,
        start_accel: start_accel,
        first_yaw: settings.first_yaw,
        hold_yaw: settings.hold_yaw,
        max_pieces: settings.max_pieces,
        dt: settings.dt,
    }))
}

/// A row for each: the time, the position, velocity and acceleration with three numbers each, the yaw and its rate.
pub fn states<'py>(py: Python<'py>, scene: &Scene, all: impl Iterator<Item = RobotState>) -> Table<'py> {
    let row = |RobotState { time, position: at, velocity: v, acceleration: a, yaw, yaw_rate, .. }| {
        [time, at.x, at.y, scene.plan_height().unwrap_or(at.z), v.x, v.y, v.z, a.x, a.y, a.z, yaw, yaw_rate]
    };
    table(py, all.map(row))
}

pub fn trajectory_fields<'py>(
    py: Python<'py>,
    scene: &Scene,
    trajectory: &Trajectory,
) -> PyResult<Bound<'py, PyDict>> {
    let region = |region: &ConvexRegion| {
        let offsets = numpy::PyArray1::from_slice(py, &region.offsets);
        (
            position_table(py, scene, &region.normals),
            offsets,
            end_table(py, scene, &region.seed),
            (region.times[0], region.times[1]),
        )
    };
    Ok(fields!(py, {
        duration: trajectory.duration(),
        clearance: trajectory.clearance,
        stops: &trajectory.stops,
        corridor: trajectory.corridor.iter().map(region).collect::<Vec<_>>(),
        seconds: trajectory.seconds,
        limits: limit_fields(py, &trajectory.settings)?,
    }))
}
