//! The paper's planners, and the score of a path that another planner made.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use numpy::{PyArray1, PyReadonlyArray2};
use ptopp::{Gap, Graph, Improvement, Optimum, Passages, Path, Search, Settings};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::arrays::{end_table, fields, findings, heights, position, position_table, positions, status_name};
use crate::objective::Own;
use crate::prepared::Prepared;
use crate::scene::Scene;
use crate::work::{interruptibly, raised};
use crate::{gates, keywords, snapshot};

/// The library's limit. A search that is given a time and no count has this budget.
const MOST_SAMPLES: usize = 10_000_000;

#[pyclass(frozen, module = "ptopp._native")]
pub struct Plan {
    plan: ptopp::Plan,
    ends: [ptopp::Position; 2],
    settings: Settings,
    prepared: Arc<Prepared>,
}

fn settings_for(scene: &Scene, keywords: &Bound<PyDict>) -> PyResult<Settings> {
    keywords::run_settings(scene.scene.runs.first().cloned().unwrap_or_default(), keywords)
}

/// Runs the search to its end, or for `seconds` since it `began`.
fn finished<E>(
    mut search: Search,
    (began, seconds): (Instant, f64),
    check: impl Fn() -> Result<(), E>,
) -> Result<Search, E> {
    while search.step() {
        check()?;
        if seconds.is_finite() && began.elapsed().as_secs_f64() >= seconds {
            search.stop();
        }
    }
    check().map(|()| search)
}

/// A plan, and all its fields.
#[pyfunction]
pub fn plan<'py>(
    py: Python<'py>,
    scene: &Scene,
    ends: [[f64; 3]; 2],
    keywords: &Bound<PyDict>,
    objective: Option<&Bound<PyAny>>,
    time_limit: Option<f64>,
    is_recording: bool,
) -> PyResult<(Plan, Bound<'py, PyDict>)> {
    let mut settings = settings_for(scene, keywords)?;
    settings.samples = settings.samples.or(time_limit.map(|_| MOST_SAMPLES));
    let (routers, ends, asked) = (scene.routers(py)?.clone(), ends.map(position), settings.clone());
    let (routers, prepared, ends, passages) = interruptibly(py, move |_| {
        let routers = routers.choosing(&ends, 1)?;
        let prepared = routers.fitting(ends, asked.radius, asked.radius.max(asked.min_width / 2.0))?;
        Ok((
            routers,
            prepared.clone(),
            prepared.ends(ends, asked.radius)?,
            prepared.passages(asked.detection())?,
        ))
    })?;
    let (between, asked, found) = (prepared.scene_between(ends), settings.clone(), passages.clone());
    let time = (Instant::now(), time_limit.unwrap_or(f64::INFINITY));
    let recorded = move |search: Search| if is_recording { search.recording() } else { search };
    let outcome = move |search: Search| {
        let graph = if is_recording { search.graph() } else { Graph::default() };
        Ok((search.plan()?, search.improvements().to_vec(), graph))
    };
    let (plan, history, graph) = match objective {
        // On this thread, where the objective's exceptions, Ctrl+C and a debugger all work.
        Some(objective) => {
            let own = Own::new(objective, passages.clone())?;
            let shared = own.shared.clone();
            let search = Search::with_objective(&between, found, &asked, own);
            shared.check(py)?;
            let check = || shared.check(py).and_then(|()| py.check_signals());
            let outcome = outcome(finished(recorded(search.map_err(raised)?), time, check)?);
            // Refining calls the objective too.
            shared.check(py)?;
            outcome.map_err(raised)?
        }
        None => interruptibly(py, move |abandoned| {
            outcome(finished(recorded(Search::new(&between, found, &asked)?), time, || abandoned.check())?)
        })?,
    };
    let scene = &prepared.scene;
    let table = |positions| position_table(py, scene, positions);
    let fields = measured(py, scene, &passages, plan.path.as_ref(), (plan.optimum.as_ref(), plan.gap))?;
    let edges = graph.edges.iter().filter(|edge| edge.removed.is_none());
    let edges = PyArray1::from_iter(py, edges.flat_map(|edge| [edge.from, edge.to].map(i64::from)));
    let own = fields!(py, {
        name: settings.label(),
        status: status_name(plan.status),
        path: table(plan.path.as_ref().map_or(&[], |path| &path.points)),
        refined: plan.refined.as_ref().map(|path| table(&path.points)),
        heights: heights(py, scene, plan.path.as_ref().map_or(&[], |path| &path.points)),
        refined_heights: plan.refined.as_ref().and_then(|path| heights(py, scene, &path.points)),
        scene: Scene::chosen(&routers),
        history: history_of(py, &history)?,
        graph: fields!(py, {
            vertices: table(&graph.vertices),
            edges: edges.call_method1("reshape", (-1, 2))?,
            heights: heights(py, scene, &graph.vertices),
        }),
        samples: plan.samples,
        widest_possible: plan.widest_possible,
        largest_radius: plan.largest_radius,
        notes: &plan.notes,
        findings: findings(&plan.findings),
        seconds: plan.seconds.plan,
        _ends: end_table(py, scene, &ends),
    });
    fields.update(own.as_mapping())?;
    Ok((Plan { plan, ends, settings, prepared }, fields))
}

#[pyfunction]
pub fn score<'py>(
    py: Python<'py>,
    scene: &Scene,
    path: PyReadonlyArray2<f64>,
    keywords: &Bound<PyDict>,
    driven: Option<(Bound<PyDict>, Vec<f64>)>,
) -> PyResult<Bound<'py, PyDict>> {
    let (settings, routers, points) =
        (settings_for(scene, keywords)?, scene.routers(py)?.clone(), positions(&path)?);
    let (vehicle, yaws) = driven.unzip();
    let vehicle = vehicle.as_ref().map(crate::vehicle::described).transpose()?;
    let (score, passages, prepared) = interruptibly(py, move |_| {
        let of_body =
            vehicle.as_ref().map_or(0.0, |own| own.room_needed(&ptopp::RouteSettings::new(settings.radius)));
        let clearance = settings.radius.max(settings.min_width / 2.0).max(of_body);
        let prepared = routers.choosing(&points, 1)?.with_bounds_for(&points, clearance)?;
        if prepared.scene.ground_robot.is_some() && points.iter().any(|at| at.z.is_nan()) {
            let cause = "on floors of several heights, path needs a z for each corner, as in np.c_[route.path, route.heights]";
            return Err(ptopp::Error::Invalid(cause.into()));
        }
        let points: Vec<_> = points.into_iter().map(|at| prepared.standing(at)).collect();
        let passages = prepared.passages(settings.detection())?;
        let poses: Vec<_> = points.iter().copied().zip(yaws.unwrap_or_default()).collect();
        let score = match &vehicle {
            Some(vehicle) => {
                ptopp::Score::of_vehicle(&prepared.scene, passages.clone(), &settings, vehicle, &poses)
            }
            None => ptopp::Score::new(&prepared.scene, passages.clone(), &settings, &points),
        };
        Ok((score?, passages, prepared))
    })?;
    let fields =
        measured(py, &prepared.scene, &passages, Some(&score.path), (score.optimum.as_ref(), score.gap))?;
    let narrowest = PyArray1::from_slice(py, &score.narrowest);
    let handling = score.handling.as_ref().map(|own| {
        (own.is_drivable, own.reversals, own.tightest_turn, crate::vehicle::approach(own.closest))
    });
    let own = fields!(py, {
        is_free: score.is_free,
        handling: handling,
        narrowest: narrowest,
        notes: &score.notes,
        findings: findings(&score.findings),
    });
    fields.update(own.as_mapping())?;
    Ok(fields)
}

/// What a plan and a score both say of a path.
fn measured<'py>(
    py: Python<'py>,
    scene: &ptopp::Scene,
    passages: &Passages,
    path: Option<&Path>,
    (optimum, gap): (Option<&Optimum>, Option<Gap>),
) -> PyResult<Bound<'py, PyDict>> {
    let crossings = path.iter().flat_map(|path| &path.crossings);
    let (indices, places): (Vec<_>, Vec<_>) = crossings.map(|crossing| (crossing.gate, crossing.at)).unzip();
    let optimum = optimum.map(|optimum| {
        PyResult::Ok(fields!(py, {
            path: position_table(py, scene, &optimum.points),
            heights: heights(py, scene, &optimum.points),
            cost: optimum.cost,
            narrowest: PyArray1::from_slice(py, &optimum.narrowest),
            violations: optimum.violations,
            clearance: optimum.clearance,
            length: optimum.length,
        }))
    });
    let gap = gap.map(|gap| {
        PyResult::Ok(fields!(py, { best_rank: gap.best_rank, violations: gap.violations, width: gap.width, length: gap.length }))
    });
    Ok(fields!(py, {
        length: path.map(|path| path.length),
        clearance: path.map(|path| path.clearance),
        widths: PyArray1::from_vec(py, path.map(Path::widths).unwrap_or_default()),
        violations: path.map_or(0, |path| path.violations),
        gates: gates::columns(py, scene, passages, &indices)?,
        crossings: position_table(py, scene, &places),
        optimum: optimum.transpose()?,
        gap: gap.transpose()?,
    }))
}

fn history_of<'py>(py: Python<'py>, history: &[Improvement]) -> PyResult<Bound<'py, PyDict>> {
    let measures = |value: fn(&Improvement) -> f64| PyArray1::from_iter(py, history.iter().map(value));
    let counts = |value: fn(&Improvement) -> usize| {
        PyArray1::from_iter(py, history.iter().map(|better| value(better) as i64))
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

#[pymethods]
impl Plan {
    /// As a file of this name, with more `notes`.
    fn text(&self, py: Python, file: PathBuf, notes: Vec<String>) -> PyResult<String> {
        let (scene, mut plan) = (self.prepared.scene_between(self.ends), self.plan.clone());
        let format = keywords::format(&file, &scene)?;
        plan.add_findings(notes.into_iter().map(|note| ptopp::FindingCode::Import.with(note)));
        let text = || {
            format.plan_text(
                &scene,
                &*self.prepared.passages(self.settings.detection())?,
                &plan,
                &self.settings,
            )
        };
        py.detach(text).map_err(raised)
    }

    /// Its scene's, and its own.
    fn snapshot(&self, py: Python) -> (Py<PyString>, String) {
        (self.prepared.snapshot(py), snapshot::written(&(&self.plan, self.ends, &self.settings)))
    }

    #[staticmethod]
    fn restored(py: Python, scene: &Scene, state: &str) -> PyResult<Self> {
        let (plan, ends, settings) = snapshot::read(state)?;
        Ok(Self { plan, ends, settings, prepared: scene.routers(py)?.usual.clone() })
    }
}
