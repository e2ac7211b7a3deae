//! Gates as columns.

use numpy::PyArray1;
use ptopp::{Gate, Passages, Solid};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{fields, table};
use crate::floors::drives;

/// The gates at these `indices`.
pub fn columns<'py>(
    py: Python<'py>,
    scene: &ptopp::Scene,
    passages: &Passages,
    indices: &[usize],
) -> PyResult<Bound<'py, PyDict>> {
    let gates = || indices.iter().map(|&index| passages.gate(index));
    let column = |value: fn(&Gate) -> f64| PyArray1::from_iter(py, gates().map(value));
    let index = |solid| if let Solid::Obstacle(index) = solid { index as i64 } else { -1 };
    let between = PyArray1::from_iter(py, gates().flat_map(|gate| gate.between.map(index)));
    let (centre, normal) = if scene.is_volume() && scene.is_flown() {
        let rings = || gates().filter_map(Gate::ring);
        let rows = |part: fn(ptopp::Ring) -> ptopp::Position| {
            table(py, rings().map(part).map(|at| [at.x, at.y, at.z]))
        };
        (rows(|ring| ring.centre), rows(|ring| ring.normal))
    } else {
        let centres = gates().map(|Gate { a, b, .. }| [a.x.midpoint(b.x), a.y.midpoint(b.y)]);
        (
            table(py, centres),
            table(py, gates().map(|Gate { a, b, width, .. }| [(a.y - b.y) / width, (b.x - a.x) / width])),
        )
    };
    let floor_of = |gate: &Gate| gate.floor().map(|[a, _, b]| [a, b]).or(scene.plan_height().map(|z| [z; 2]));
    Ok(fields!(py, {
        heights: drives(scene).then(|| table(py, gates().filter_map(floor_of))),
        a: table(py, gates().map(|gate| [gate.a.x, gate.a.y])),
        b: table(py, gates().map(|gate| [gate.b.x, gate.b.y])),
        width: column(|gate| gate.width),
        bottom: column(|gate| gate.bottom),
        top: column(|gate| gate.top),
        between: between.call_method1("reshape", (indices.len(), 2))?,
        centre: centre,
        normal: normal,
        index: PyArray1::from_iter(py, indices.iter().map(|&index| index as i64)),
    }))
}
