//! Between the library's points and numpy's arrays.

use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray2};
use ptopp::{Finding, Point, Position, Status, Stop};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub type Table<'py> = Bound<'py, PyArray2<f64>>;

/// The rows of an array of `N` columns.
pub fn rows<T: numpy::Element + Copy, const N: usize>(array: &PyReadonlyArray2<T>) -> PyResult<Vec<[T; N]>> {
    let array = array.as_array();
    if array.ncols() != N {
        return Err(PyValueError::new_err(format!("expected {N} columns, not {}", array.ncols())));
    }
    Ok(array.rows().into_iter().map(|row| std::array::from_fn(|column| row[column])).collect())
}

pub fn position([x, y, z]: [f64; 3]) -> Position {
    Position::new(x, y, z)
}

/// A position whose height is not a number has none.
pub fn stop(at: Position) -> Stop {
    if at.z.is_nan() { Stop::new(at.ground()) } else { at.into() }
}

pub fn positions(array: &PyReadonlyArray2<f64>) -> PyResult<Vec<Position>> {
    Ok(rows(array)?.into_iter().map(position).collect())
}

pub fn points(array: &PyReadonlyArray2<f64>) -> PyResult<Vec<Point>> {
    Ok(rows(array)?.into_iter().map(|[x, y]| Point::new(x, y)).collect())
}

pub fn table<const N: usize>(py: Python<'_>, rows: impl IntoIterator<Item = [f64; N]>) -> Table<'_> {
    Array2::from(rows.into_iter().collect::<Vec<_>>()).into_pyarray(py)
}

pub fn point_table<'py>(py: Python<'py>, points: &[Point]) -> Table<'py> {
    table(py, points.iter().map(|at| [at.x, at.y]))
}

/// Three columns in the air, and two in the plane or on floors.
pub fn position_table<'py>(py: Python<'py>, scene: &ptopp::Scene, positions: &[Position]) -> Table<'py> {
    match scene.is_flown() {
        true => end_table(py, scene, positions),
        false => table(py, positions.iter().map(|at| [at.x, at.y])),
    }
}

/// For a ground robot, the z of the floor at each position.
pub fn heights<'py>(
    py: Python<'py>,
    scene: &ptopp::Scene,
    positions: &[Position],
) -> Option<Bound<'py, PyArray1<f64>>> {
    let level = scene.plan_height();
    crate::floors::drives(scene)
        .then(|| PyArray1::from_iter(py, positions.iter().map(|at| level.unwrap_or(at.z))))
}

/// Three columns on floors too, where the height tells the storey.
pub fn end_table<'py>(py: Python<'py>, scene: &ptopp::Scene, positions: &[Position]) -> Table<'py> {
    match scene.is_spatial() {
        true => table(py, positions.iter().map(|at| [at.x, at.y, at.z])),
        false => table(py, positions.iter().map(|at| [at.x, at.y])),
    }
}

/// As the command line's JSON spells it.
pub fn status_name(status: Status) -> &'static str {
    match status {
        Status::Solved => "solved",
        Status::Unreachable => "unreachable",
        _ => "not-found",
    }
}

/// Its code, as in the JSON, and its message.
pub fn finding(finding: &Finding) -> (String, String) {
    (finding.code.to_string(), finding.message.clone())
}

pub fn findings(all: &[Finding]) -> Vec<(String, String)> {
    all.iter().map(finding).collect()
}

/// A `dict` of the named values.
macro_rules! fields {
    ($py:expr, { $($name:ident: $value:expr),* $(,)? }) => {{
        let fields = pyo3::types::PyDict::new($py);
        $(fields.set_item(stringify!($name), $value)?;)*
        fields
    }};
}

pub(crate) use fields;
