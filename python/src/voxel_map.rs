//! A map of voxels that changes.

use std::sync::{Arc, Mutex, PoisonError};

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use ptopp::{UnseenSpace, VoxelState};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{position, positions};
use crate::prepared::Routers;
use crate::scene::Scene;
use crate::work::{interruptibly, raised};

#[pyclass(frozen, module = "ptopp._native")]
pub struct VoxelMap(Arc<Mutex<ptopp::VoxelMap>>);

impl VoxelMap {
    /// The lock is awaited without the GIL. Ctrl+C poisons it, but leaves the map whole.
    fn with_map<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&mut ptopp::VoxelMap) -> ptopp::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let map = self.0.clone();
        interruptibly(py, move |_| work(&mut map.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

fn state_named(name: &str) -> PyResult<VoxelState> {
    match name {
        "unseen" => Ok(VoxelState::Unseen),
        "free" => Ok(VoxelState::Free),
        "occupied" => Ok(VoxelState::Occupied),
        _ => Err(PyValueError::new_err(format!(
            r#"state must be "unseen", "free" or "occupied", not {name:?}"#
        ))),
    }
}

#[pymethods]
impl VoxelMap {
    #[new]
    fn new(corners: [[f64; 3]; 2], side: f64, unseen: &str, smallest_opening: Option<f64>) -> PyResult<Self> {
        let unseen = match unseen {
            "free" => UnseenSpace::Free,
            "blocked" => UnseenSpace::Blocked,
            _ => {
                return Err(PyValueError::new_err(format!(
                    r#"unseen must be "free" or "blocked", not {unseen:?}"#
                )));
            }
        };
        let [min, max] = corners.map(position);
        let map = ptopp::VoxelMap::new(min, max, side, unseen, smallest_opening).map_err(raised)?;
        Ok(Self(Arc::new(Mutex::new(map))))
    }

    fn set_points(&self, py: Python, points: PyReadonlyArray2<f64>, state: &str) -> PyResult<usize> {
        let (points, state) = (positions(&points)?, state_named(state)?);
        self.with_map(py, move |map| map.set_points(&points, state))
    }

    fn set_box(&self, py: Python, corners: [[f64; 3]; 2], state: &str) -> PyResult<bool> {
        let ([min, max], state) = (corners.map(position), state_named(state)?);
        self.with_map(py, move |map| map.set_box(min, max, state))
    }

    fn insert_scan(
        &self,
        py: Python,
        origin: [f64; 3],
        hits: PyReadonlyArray2<f64>,
        max_range: Option<f64>,
    ) -> PyResult<usize> {
        let hits = positions(&hits)?;
        self.with_map(py, move |map| map.insert_scan(position(origin), &hits, max_range))
    }

    /// For each point, 0 if it is outside, 1 if unseen, 2 if free and 3 if occupied.
    fn states<'py>(
        &self,
        py: Python<'py>,
        points: PyReadonlyArray2<f64>,
    ) -> PyResult<Bound<'py, PyArray1<u8>>> {
        let number = |state| match state {
            None => 0,
            Some(VoxelState::Unseen) => 1,
            Some(VoxelState::Free) => 2,
            Some(VoxelState::Occupied) => 3,
        };
        let points = positions(&points)?;
        let states: Vec<u8> = self
            .with_map(py, move |map| points.into_iter().map(|at| map.state_at(at).map(number)).collect())?;
        Ok(states.into_pyarray(py))
    }

    /// It is already prepared, with the map's own router.
    fn scene(&self, py: Python) -> PyResult<Scene> {
        self.with_map(py, |map| Ok(Routers::sharing(map.scene()?, map.router()?))).map(Scene::from)
    }
}
