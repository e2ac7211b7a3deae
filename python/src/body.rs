//! Bodies, before they are in a scene.

use numpy::PyReadonlyArray2;
use ptopp::{Bounds, Form, Obstacle, TriangleMesh, Voxels};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{Table, position, positions, rows, table};
use crate::work::{interruptibly, raised};

#[pyclass(frozen, module = "ptopp._native")]
pub struct Body(pub ptopp::Body);

impl From<Form> for Body {
    fn from(form: Form) -> Self {
        Self(ptopp::Body::new(form))
    }
}

pub fn kind_of(body: &ptopp::Body) -> &'static str {
    match body.form {
        Form::Box { .. } => "box",
        Form::Sphere { .. } => "sphere",
        Form::Cylinder { .. } => "cylinder",
        Form::Capsule { .. } => "capsule",
        Form::Hull(_) => "hull",
        Form::Voxels(_) => "voxels",
        _ => "mesh",
    }
}

/// A scene of this body alone, which checks it and writes it down.
fn alone(body: &ptopp::Body) -> ptopp::Scene {
    let mut scene = ptopp::Scene::new(Bounds::new((0.0, 0.0), (1.0, 1.0)));
    (scene.altitude, scene.obstacles) = (Some((0.0, 1.0)), vec![Obstacle::from_body(body.clone())]);
    scene
}

#[pymethods]
impl Body {
    #[staticmethod]
    fn simple(kind: &str, lengths: Vec<f64>) -> PyResult<Self> {
        Ok(Self::from(match (kind, &lengths[..]) {
            ("box", &[x, y, z]) => Form::Box { size: [x, y, z] },
            ("sphere", &[radius]) => Form::Sphere { radius },
            ("cylinder", &[radius, length]) => Form::Cylinder { radius, length },
            ("capsule", &[radius, length]) => Form::Capsule { radius, length },
            _ => {
                return Err(PyValueError::new_err(format!(
                    "there is no {kind} of {} lengths",
                    lengths.len()
                )));
            }
        }))
    }

    #[staticmethod]
    fn hull(points: PyReadonlyArray2<f64>) -> PyResult<Self> {
        Ok(Form::Hull(positions(&points)?).into())
    }

    #[staticmethod]
    fn mesh(vertices: PyReadonlyArray2<f64>, triangles: PyReadonlyArray2<u32>) -> PyResult<Self> {
        Ok(Form::Mesh(TriangleMesh::new(positions(&vertices)?, rows(&triangles)?).map_err(raised)?).into())
    }

    #[staticmethod]
    fn voxels(py: Python, indices: PyReadonlyArray2<u32>, side: f64) -> PyResult<Self> {
        let blocks = rows(&indices)?.into_iter().map(|[i, j, k]| [i, j, k, 1, 1, 1]).collect();
        Ok(Form::Voxels(interruptibly(py, move |_| Voxels::merged(side, blocks))?).into())
    }

    /// The true voxels of an array.
    #[staticmethod]
    fn grid(py: Python, cells: numpy::PyReadonlyArray3<bool>, side: f64) -> PyResult<Self> {
        let cells = cells.as_array().to_owned();
        let voxels = move |_: &_| Voxels::from_grid(side, cells.dim().into(), |voxel| cells[voxel]);
        Ok(Form::Voxels(interruptibly(py, voxels)?).into())
    }

    fn placed(&self, centre: [f64; 3], turn: [f64; 3]) -> PyResult<Self> {
        let body = self.0.clone().at(position(centre)).turned(turn);
        let unnumbered =
            |cause: ptopp::Error| PyValueError::new_err(cause.to_string().replace("obstacle 0: ", ""));
        alone(&body).validate().map_err(unnumbered)?;
        Ok(Self(body))
    }

    #[getter]
    fn kind(&self) -> &'static str {
        kind_of(&self.0)
    }

    /// Those of each triangle in turn.
    fn corners<'py>(&self, py: Python<'py>) -> Table<'py> {
        table(py, self.0.triangles().into_iter().flatten().map(|at| [at.x, at.y, at.z]))
    }

    fn snapshot(&self) -> String {
        alone(&self.0).to_ron()
    }

    #[staticmethod]
    fn restored(snapshot: &str) -> PyResult<Self> {
        let scene = ptopp::Scene::from_ron(snapshot).map_err(raised)?;
        let body = scene.obstacles.first().and_then(Obstacle::body).cloned();
        body.map(Self).ok_or_else(|| PyValueError::new_err("the pickle holds no body"))
    }
}
