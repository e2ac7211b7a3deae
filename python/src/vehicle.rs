//! Vehicles and surveys, as plain data.

use std::path::PathBuf;

use ptopp::{Approach, Driving, Format, Nav2Robot, RouteSettings, Survey, Vehicle};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{fields, findings, point_table, table};
use crate::keywords;
use crate::prepared::Prepared;
use crate::work::raised;

/// The vehicle that the keywords describe.
pub fn described(keywords: &Bound<PyDict>) -> PyResult<Vehicle> {
    let vehicle = keywords::vehicle(Vehicle::default(), keywords)?;
    vehicle.validate().map_err(raised)?;
    Ok(vehicle)
}

/// That, or with no keywords the scene's own.
pub fn chosen(keywords: Option<&Bound<PyDict>>, scene: &ptopp::Scene) -> PyResult<Option<Vehicle>> {
    Ok(keywords.map(described).transpose()?.or_else(|| scene.vehicle.clone()))
}

/// Settings whose clearance is what a map must make room for.
pub fn sized(vehicle: Option<&Vehicle>, mut settings: RouteSettings) -> RouteSettings {
    if let Some(vehicle) = vehicle {
        settings.margin = Some(vehicle.room_needed(&settings) - settings.radius);
    }
    settings
}

pub fn vehicle_fields<'py>(py: Python<'py>, vehicle: &Vehicle) -> PyResult<Bound<'py, PyDict>> {
    Ok(fields!(py, {
        footprint: vehicle.footprint.as_ref().map(|footprint| point_table(py, footprint.corners())),
        drive: keywords::name_of(&vehicle.drive()),
        turning_radius: vehicle.turning_radius,
        forward_only: vehicle.forward_only,
        reverse_cost: vehicle.reverse_cost,
    }))
}

/// The same fields, checked and with the defaults filled in.
#[pyfunction]
pub fn vehicle<'py>(keywords: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyDict>> {
    vehicle_fields(keywords.py(), &described(keywords)?)
}

/// The vehicle's fields with its radius, then the padding alone, and the notes.
#[pyfunction]
pub fn nav2_robot(py: Python<'_>, path: PathBuf) -> PyResult<(Bound<'_, PyDict>, f64, Vec<String>)> {
    let robot = Nav2Robot::load(path).map_err(raised)?;
    let fields = vehicle_fields(py, &robot.vehicle.unwrap_or_default())?;
    fields.set_item("radius", robot.radius)?;
    Ok((fields, robot.padding, robot.notes))
}

/// Those of the velocity smoother, if the file has any.
#[pyfunction]
pub fn nav2_limits(py: Python<'_>, path: PathBuf) -> PyResult<Option<Bound<'_, PyDict>>> {
    Nav2Robot::load(path)
        .map_err(raised)?
        .trajectory
        .map(|own| crate::trajectory::limit_fields(py, &own))
        .transpose()
}

/// Its pose, the point of the solid, and the clearance.
pub fn approach(Approach { at, yaw, solid, clearance, .. }: Approach) -> ([f64; 3], [f64; 2], f64) {
    ([at.x, at.y, yaw], [solid.x, solid.y], clearance)
}

pub fn driving_fields<'py>(py: Python<'py>, driving: &Driving) -> PyResult<Bound<'py, PyDict>> {
    let rows =
        driving.motions.iter().map(|one| [one.from.x, one.from.y, one.yaw, one.forward, one.left, one.turn]);
    Ok(fields!(py, {
        vehicle: vehicle_fields(py, &driving.vehicle)?,
        motions: table(py, rows),
        reversals: driving.reversals,
        closest: driving.closest.map(approach),
    }))
}

pub fn survey_fields<'py>(
    py: Python<'py>,
    prepared: &Prepared,
    survey: &Survey,
) -> PyResult<Bound<'py, PyDict>> {
    let text = |format: Format| format.survey_text(&prepared.scene, &prepared.router, survey).map_err(raised);
    let doors = survey
        .doors
        .iter()
        .map(|door| (door.width, [door.at.x, door.at.y], door.at.z, door.opens, door.region));
    Ok(fields!(py, {
        area: survey.area,
        doors: doors.collect::<Vec<_>>(),
        needs: survey.needs,
        resolution: survey.resolution,
        notes: &survey.notes,
        findings: findings(&survey.findings),
        _texts: fields!(py, { svg: text(Format::Svg)?, csv: text(Format::Csv)?, json: text(Format::Json)? }),
    }))
}
