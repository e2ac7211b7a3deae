//! The paper's planners.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::PyArray1;
use ptopp::{Detection, Improvement, Passages, Search, Settings};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{fields, position, position_table, status_name};
use crate::keywords;
use crate::scene::Scene;
use crate::work::{interruptibly, raised};

#[pyclass(frozen, module = "ptopp._native")]
pub struct Plan {
    plan: ptopp::Plan,
    history: Vec<Improvement>,
    scene: ptopp::Scene,
    passages: Arc<Passages>,
    settings: Settings,
}

#[pymethods]
impl Plan {
    #[new]
    fn new(py: Python, scene: &Scene, ends: [[f64; 3]; 2], keywords: &Bound<PyDict>) -> PyResult<Self> {
        let settings =
            keywords::run_settings(scene.scene.runs.first().cloned().unwrap_or_default(), keywords)?;
        let (routers, ends) = (scene.routers(py)?.clone(), ends.map(position));
        interruptibly(py, move |abandoned| {
            let prepared =
                routers.fitting(ends, settings.radius, settings.radius.max(settings.min_width / 2.0))?;
            let scene = prepared.scene_between(ends);
            let passages = match settings.detection() {
                usual if usual == Detection::default() => prepared.router.passages().clone(),
                other => Arc::new(Passages::new(&scene, other)?),
            };
            let mut search = Search::new(&scene, passages.clone(), &settings)?.recording();
            while search.step() {
                abandoned.check()?;
            }
            Ok(Self {
                plan: search.plan()?,
                history: search.improvements().to_vec(),
                scene,
                passages,
                settings,
            })
        })
    }

    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (plan, path) = (&self.plan, self.plan.path.as_ref());
        let table = |positions| position_table(py, &self.scene, positions);
        Ok(fields!(py, {
            name: self.settings.label(),
            status: status_name(plan.status),
            path: table(path.map_or(&[], |path| &path.points)),
            length: path.map(|path| path.length),
            clearance: path.map(|path| path.clearance),
            widths: PyArray1::from_vec(py, path.map(ptopp::Path::widths).unwrap_or_default()),
            violations: path.map_or(0, |path| path.violations),
            refined: plan.refined.as_ref().map(|path| table(&path.points)),
            samples: plan.samples,
            widest_possible: plan.widest_possible,
            largest_radius: plan.largest_radius,
            notes: &plan.notes,
            seconds: plan.seconds.plan,
            _ends: position_table(py, &self.scene, &[self.scene.start, self.scene.goal].map(Option::unwrap_or_default)),
        }))
    }

    fn optimum<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        let Some(optimum) = &self.plan.optimum else { return Ok(None) };
        Ok(Some(fields!(py, {
            path: position_table(py, &self.scene, &optimum.points),
            cost: optimum.cost,
            narrowest: PyArray1::from_slice(py, &optimum.narrowest),
            violations: optimum.violations,
            clearance: optimum.clearance,
            length: optimum.length,
        })))
    }

    fn history<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let measures =
            |value: fn(&Improvement) -> f64| PyArray1::from_iter(py, self.history.iter().map(value));
        let counts = |value: fn(&Improvement) -> usize| {
            PyArray1::from_iter(py, self.history.iter().map(|better| value(better) as i64))
        };
        Ok(fields!(py, {
            samples: counts(|better| better.samples),
            seconds: measures(|better| better.seconds),
            cost: measures(|better| better.cost),
            length: measures(|better| better.length),
            narrowest: measures(|better| better.narrowest.first().copied().unwrap_or(f64::INFINITY)),
            violations: counts(|better| better.violations),
        }))
    }

    /// As a file of this name, with more `notes`.
    fn text(&self, py: Python, file: PathBuf, notes: Vec<String>) -> PyResult<String> {
        let (format, mut plan) = (keywords::format(&file, &self.scene)?, self.plan.clone());
        plan.notes.extend(notes);
        py.detach(|| format.plan_text(&self.scene, &self.passages, &plan, &self.settings)).map_err(raised)
    }
}
