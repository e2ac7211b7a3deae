//! An objective that calls Python for each move.

use std::cmp::Ordering;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use ptopp::Passages;
use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// A straight move through free space, as an objective is given it.
#[pyclass(frozen, module = "ptopp")]
pub struct Move {
    /// Where it begins: x, y and z.
    #[pyo3(get)]
    start: (f64, f64, f64),
    /// Where it ends.
    #[pyo3(get)]
    end: (f64, f64, f64),
    /// How long it is.
    #[pyo3(get)]
    length: f64,
    /// The indices of the gates that it crosses, in no set order.
    #[pyo3(get)]
    gates: Vec<usize>,
    /// Their widths.
    #[pyo3(get)]
    widths: Vec<f64>,
    clearance: Option<f64>,
    shared: Arc<Shared>,
}

#[pymethods]
impl Move {
    /// Its least distance to an obstacle or wall.
    #[getter]
    fn clearance(&self) -> PyResult<f64> {
        self.shared.wants_clearance.store(true, Relaxed);
        self.clearance
            .ok_or_else(|| PyRuntimeError::new_err("clearance is measured only during the objective's call"))
    }
}

#[derive(Default)]
pub struct Shared {
    /// Measuring it is slow, and cannot be done from Python. So the first call that asks for it is made again with it,
    /// and every later call has it.
    wants_clearance: AtomicBool,
    /// The first exception, after which Python is not called again.
    failure: OnceLock<PyErr>,
}

impl Shared {
    pub fn check(&self, py: Python) -> PyResult<()> {
        self.failure.get().map_or(Ok(()), |failure| Err(failure.clone_ref(py)))
    }
}

pub struct Own {
    extend: Py<PyAny>,
    start: Vec<f64>,
    is_tuple: bool,
    passages: Arc<Passages>,
    pub shared: Arc<Shared>,
}

impl Own {
    pub fn new(objective: &Bound<PyAny>, passages: Arc<Passages>) -> PyResult<Self> {
        let start = objective.call_method0("start")?;
        let (is_tuple, extend) = (start.is_instance_of::<PyTuple>(), objective.getattr("extend")?.unbind());
        Ok(Self { extend, start: cost_of(&start, is_tuple)?, is_tuple, passages, shared: Arc::default() })
    }

    fn call(&self, py: Python, cost: &[f64], by: &ptopp::Move) -> PyResult<Vec<f64>> {
        let [start, end] = by.ends().map(|at| (at.x, at.y, at.z));
        let has_clearance = self.shared.wants_clearance.load(Relaxed);
        let step = Move {
            start,
            end,
            length: by.length(),
            gates: by.gates().filter_map(|gate| self.passages.gates().element_offset(gate)).collect(),
            widths: by.gates().map(|gate| gate.width).collect(),
            clearance: has_clearance.then(|| by.clearance()),
            shared: self.shared.clone(),
        };
        let before = if self.is_tuple {
            PyTuple::new(py, cost)?.into_any()
        } else {
            cost[0].into_pyobject(py)?.into_any()
        };
        let after = self.extend.bind(py).call1((before, step));
        if !has_clearance && self.shared.wants_clearance.load(Relaxed) {
            return self.call(py, cost, by);
        }
        let after = cost_of(&after?, self.is_tuple)?;
        if after.len() != cost.len() {
            let message = format!(
                "the objective's cost began with {} numbers, and then had {}",
                cost.len(),
                after.len()
            );
            return Err(PyValueError::new_err(message));
        }
        Ok(after)
    }
}

fn cost_of(value: &Bound<PyAny>, is_tuple: bool) -> PyResult<Vec<f64>> {
    let numbers = if is_tuple {
        value.extract::<Vec<f64>>().ok()
    } else {
        value.extract().ok().map(|number| vec![number])
    };
    match numbers.filter(|numbers| !numbers.is_empty()) {
        Some(numbers) if numbers.iter().any(|number| number.is_nan()) => {
            Err(PyValueError::new_err("the objective gave NaN"))
        }
        Some(numbers) => Ok(numbers),
        None => Err(PyTypeError::new_err(format!(
            "a cost is always a number, or always a tuple of numbers, not {value:?}"
        ))),
    }
}

impl ptopp::Objective for Own {
    type Cost = Vec<f64>;

    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    fn extend(&self, cost: &Vec<f64>, by: &ptopp::Move) -> Vec<f64> {
        if self.shared.failure.get().is_none() {
            match Python::attach(|py| self.call(py, cost, by)) {
                Ok(after) => return after,
                Err(failure) => drop(self.shared.failure.set(failure)),
            }
        }
        cost.clone()
    }

    fn compare(&self, one: &Vec<f64>, other: &Vec<f64>) -> Ordering {
        one.partial_cmp(other).expect("no cost is NaN")
    }

    fn score(&self, cost: &Vec<f64>) -> f64 {
        cost[0]
    }
}
