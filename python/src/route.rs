//! Routes, one at a time and in bulk.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use ptopp::{
    Error, Finding, FindingCode, Mission, Obstacle, Polynomials, Position, RouteSettings, Segment, Stop,
    TrajectorySettings, Vehicle,
};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString};
use rayon::prelude::*;

use crate::arrays::{
    Table, end_table, fields, finding, findings, heights, position, position_table, positions, rows,
    status_name, stop, table,
};
use crate::body::Body;
use crate::prepared::{Prepared, Routers};
use crate::scene::{Prism, Scene, obstacle};
use crate::work::{STACK_BYTES, interruptibly, on_this_thread, raised, refused};
use crate::{keywords, snapshot, trajectory, vehicle};

/// A trajectory along so few corners is made too soon to be worth a thread, or to need interrupting.
const FEW_CORNERS: usize = 500;

#[pyclass(frozen, module = "ptopp._native")]
pub struct Router(Arc<Routers>);

impl Router {
    fn settings(&self, keywords: &Bound<PyDict>) -> PyResult<RouteSettings> {
        let settings = keywords::route_settings(self.0.usual.scene.route.unwrap_or_default(), keywords)?;
        settings.validate().map_err(raised)?;
        Ok(settings)
    }

    fn ask<T: Send + 'static>(
        &self,
        py: Python,
        query: impl FnOnce(&Arc<Routers>) -> ptopp::Result<T> + Clone + Send + 'static,
    ) -> PyResult<T> {
        let routers = self.0.clone();
        match routers.are_quick {
            true => on_this_thread(py, move || query(&routers)),
            false => interruptibly(py, move |_| query(&routers)),
        }
    }
}

/// One route that is asked for.
#[derive(Clone, Copy)]
struct Query {
    ends: [Position; 2],
    yaws: [Option<f64>; 2],
    settings: RouteSettings,
}

#[derive(FromPyObject)]
enum Added<'py> {
    Body(Py<Body>),
    Prism(Prism<'py>),
}

#[pymethods]
impl Router {
    #[new]
    fn new(py: Python, scene: &Scene) -> PyResult<Self> {
        Ok(Self(scene.routers(py)?.clone()))
    }

    fn route(
        &self,
        py: Python,
        ends: ([[f64; 3]; 2], [Option<f64>; 2]),
        via: Option<Vec<([f64; 3], Option<f64>)>>,
        keywords: &Bound<PyDict>,
        vehicle: Option<&Bound<PyDict>>,
        previous: Option<Py<Route>>,
    ) -> PyResult<Route> {
        let (ends, yaws) = ends;
        let (settings, previous) =
            (self.settings(keywords)?, previous.map(|previous| previous.get().route.clone()));
        let stops = via.map_or_else(
            || self.0.usual.scene.stops.clone(),
            |via| via.into_iter().map(|(at, yaw)| facing(stop(position(at)), yaw)).collect(),
        );
        let vehicle = vehicle::chosen(vehicle, &self.0.usual.scene)?;
        let answer = self.ask(py, move |routers| {
            let ends = ends.map(position);
            let places: Vec<_> = ends
                .into_iter()
                .chain(stops.iter().map(|stop| stop.at.at(stop.z.unwrap_or(f64::NAN))))
                .collect();
            let routers = routers.choosing(&places, 1)?;
            let prepared = routers.for_route(&places, &vehicle::sized(vehicle.as_ref(), settings))?;
            Ok(Route::new(
                &routers,
                prepared,
                &Query { ends, yaws, settings },
                &stops,
                vehicle.as_ref(),
                previous.as_ref(),
            ))
        })?;
        answer.map_err(|refusal| refused(py, refusal))
    }

    fn survey<'py>(
        &self,
        py: Python<'py>,
        start: ([f64; 3], Option<f64>),
        keywords: &Bound<PyDict>,
        vehicle: Option<&Bound<PyDict>>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (routers, settings, start, yaw) =
            (self.0.clone(), self.settings(keywords)?, position(start.0), start.1);
        let vehicle = vehicle::chosen(vehicle, &routers.usual.scene)?;
        let (survey, prepared) = interruptibly(py, move |_| {
            let usual = routers
                .choosing(&[start], 1)?
                .for_route(&[start], &vehicle::sized(vehicle.as_ref(), settings))?;
            // Every floor is of interest, and not only the level that the start is on.
            let prepared = usual.scene.whole_world().map_or(Ok(usual.clone()), Prepared::new)?;
            let start = Position { z: usual.scene.plan_height().unwrap_or(start.z), ..start };
            Ok((prepared.router.survey(vehicle.as_ref(), facing(stop(start), yaw), &settings), prepared))
        })?;
        vehicle::survey_fields(py, &prepared, &survey.map_err(|refusal| refused(py, refusal))?)
    }

    /// `scene` is this router's own. The one that is given back is already prepared.
    fn updated(&self, py: Python, scene: &Scene, add: Vec<Added>, remove: Vec<usize>) -> PyResult<Scene> {
        let added = |added| match added {
            Added::Body(body) => Ok(Obstacle::from_body(body.get().0.clone())),
            Added::Prism(prism) => obstacle(prism),
        };
        let add = add.into_iter().map(added).collect::<PyResult<_>>()?;
        Ok(scene.changed_to(self.ask(py, move |routers| routers.updated(add, remove))?))
    }

    /// A query is a row of the start, the goal and their yaws, which are not numbers if any will do.
    /// `threads` of 0 is one for each core.
    fn routes(
        &self,
        py: Python,
        queries: PyReadonlyArray2<f64>,
        radii: Option<Vec<f64>>,
        keywords: &Bound<PyDict>,
        vehicle: Option<&Bound<PyDict>>,
        threads: usize,
    ) -> PyResult<Vec<Answer>> {
        let (routers, usual) = (self.0.clone(), self.settings(keywords)?);
        let vehicle = vehicle::chosen(vehicle, &routers.usual.scene)?;
        let query = |(row, [sx, sy, sz, gx, gy, gz, yaws @ ..]): (usize, [f64; 8])| {
            let mut settings = usual;
            settings.radius =
                radii.as_ref().and_then(|radii| radii.get(row).copied()).unwrap_or(usual.radius);
            let yaws = yaws.map(|yaw| Some(yaw).filter(|yaw| !yaw.is_nan()));
            Query { ends: [Position::new(sx, sy, sz), Position::new(gx, gy, gz)], yaws, settings }
        };
        let queries: Vec<_> = rows(&queries)?.into_iter().enumerate().map(query).collect();
        interruptibly(py, move |abandoned| {
            let places: Vec<_> =
                [0, 1].iter().flat_map(|&end| queries.iter().map(move |query| query.ends[end])).collect();
            let sized = |query: &Query| vehicle::sized(vehicle.as_ref(), query.settings);
            let routed = |routers: &_, prepared, query: &_| {
                Answer::of(Route::new(routers, prepared, query, &[], vehicle.as_ref(), None))
            };
            // If a start may be on a roof, that row is bad and the others go on.
            let Ok(routers) = routers.choosing(&places, queries.len()) else {
                let alone = |query: &Query| {
                    abandoned.run(|| match routers.choosing(&query.ends, 1) {
                        Ok(own) => routed(&own, own.for_route(&query.ends, &sized(query))?, query),
                        Err(cause) => Answer::of(Err(cause.into())),
                    })
                };
                return queries.iter().map(alone).collect();
            };
            // The queries that need wider bounds all share one version of the map.
            let usual: Vec<_> =
                queries.iter().map(|query| routers.usual_for(&query.ends, &sized(query))).collect();
            let wider =
                || queries.iter().zip(&usual).filter(|(_, usual)| usual.is_none()).map(|(query, _)| query);
            let ends: Vec<_> = wider().flat_map(|query| query.ends).collect();
            let clearance = wider().map(|query| sized(query).clearance()).fold(0.0, f64::max);
            let for_all = routers.with_bounds_for(&ends, clearance)?;
            let answer = |(query, usual): (&Query, &Option<Arc<Prepared>>)| {
                abandoned.run(|| routed(&routers, usual.as_ref().unwrap_or(&for_all).clone(), query))
            };
            // A volume is prepared on all cores, which is not to be done for a caller who has asked for one.
            if routers.usual.scene.is_volume() && threads != 1 {
                let are_shared = [(&routers.usual, true), (&for_all, false)].map(|(prepared, is_usual)| {
                    let own = queries.iter().zip(&usual).filter(|(_, usual)| usual.is_some() == is_usual);
                    prepared.router.prepare_for_batch(own.map(|(query, _)| query.settings))
                });
                if !are_shared.contains(&true) {
                    return queries.iter().zip(&usual).map(answer).collect();
                }
            }
            // A pool of its own, since the threads of a lasting one would be missing from a forked process.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
            let pool =
                pool.map_err(|cause| Error::Invalid(format!("could not start the threads: {cause}")))?;
            pool.install(|| queries.par_iter().zip(&usual).map(answer).collect())
        })
    }

    fn prepare_for(&self, py: Python, radius: f64) -> PyResult<()> {
        self.ask(py, move |routers| routers.usual.router.prepare_for(radius))
    }

    fn has_stops(&self) -> bool {
        !self.0.usual.scene.stops.is_empty()
    }

    fn connects(&self, py: Python, ends: [[f64; 3]; 2], radius: f64) -> PyResult<bool> {
        self.ask(py, move |routers| {
            let mut bare = RouteSettings::new(radius);
            bare.margin = Some(0.0);
            let ends = ends.map(position);
            let prepared = routers.choosing(&ends, 1)?.for_route(&ends, &bare)?;
            let [start, goal] = prepared.ends(ends, radius)?;
            prepared.router.connects(start, goal, radius)
        })
    }

    fn largest_radius(&self, py: Python, ends: [[f64; 3]; 2]) -> PyResult<Option<f64>> {
        self.ask(py, move |routers| {
            let ends = ends.map(position);
            let prepared = routers.choosing(&ends, 1)?.with_bounds_for(&ends, 0.0)?;
            let [start, goal] = prepared.ends(ends, 0.0)?;
            prepared.router.largest_radius(start, goal)
        })
    }

    fn clearance<'py>(
        &self,
        py: Python<'py>,
        at: PyReadonlyArray2<f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (routers, places) = (self.0.clone(), positions(&at)?);
        let clearances = interruptibly(py, move |abandoned| {
            let usual = &routers.choosing(&places, 0)?.usual;
            places
                .iter()
                .map(|&at| abandoned.check().and_then(|()| usual.router.clearance(usual.standing(at))))
                .collect()
        })?;
        Ok(PyArray1::from_vec(py, clearances))
    }

    fn clearance_gradient<'py>(&self, py: Python<'py>, at: PyReadonlyArray2<f64>) -> PyResult<Table<'py>> {
        let (routers, places) = (self.0.clone(), positions(&at)?);
        let gradients: Vec<_> = interruptibly(py, move |abandoned| {
            let usual = &routers.choosing(&places, 0)?.usual;
            places
                .iter()
                .map(|&at| {
                    abandoned.check().and_then(|()| usual.router.clearance_gradient(usual.standing(at)))
                })
                .collect()
        })?;
        Ok(position_table(py, &self.0.usual.scene, &gradients))
    }

    fn nearest_fit<'py>(&self, py: Python<'py>, at: [f64; 3], radius: f64) -> PyResult<Option<Table<'py>>> {
        let at = position(at);
        let (found, prepared) = self.ask(py, move |routers| {
            let prepared = routers.choosing(&[at], 0)?.with_bounds_for(&[at], radius)?;
            Ok((prepared.router.nearest_fit(prepared.standing(at), radius)?, prepared))
        })?;
        Ok(found.map(|found| end_table(py, &prepared.scene, &[found])))
    }
}

fn facing(stop: Stop, yaw: Option<f64>) -> Stop {
    yaw.map_or(stop, |yaw| stop.facing(yaw))
}

/// One of many routes, or what is wrong with its row.
#[derive(IntoPyObject)]
#[expect(clippy::large_enum_variant, reason = "nearly all are routes")]
enum Answer {
    Route(Route),
    Bad((String, String)),
}

impl Answer {
    fn of(outcome: Result<Route, Finding>) -> ptopp::Result<Self> {
        match outcome {
            Ok(route) => Ok(Self::Route(route)),
            Err(fault) if fault.code == FindingCode::Internal => Err(fault.into()),
            Err(refusal) => Ok(Self::Bad(finding(&refusal))),
        }
    }
}

#[pyclass(frozen, module = "ptopp._native")]
pub struct Route {
    route: ptopp::Route,
    ends: [Position; 2],
    prepared: Arc<Prepared>,
    routers: Arc<Routers>,
}

impl Route {
    fn new(
        routers: &Arc<Routers>,
        prepared: Arc<Prepared>,
        Query { ends, yaws, settings }: &Query,
        stops: &[Stop],
        vehicle: Option<&Vehicle>,
        previous: Option<&ptopp::Route>,
    ) -> Result<Self, Finding> {
        let [start, goal] = ends.map(stop);
        let ends = prepared.router.place_ends([start, goal], settings.radius)?;
        // On floors the route must see which ends have no height, to tell of the other floors there.
        let [start, goal] =
            if prepared.scene.ground_robot.is_some() { [start, goal] } else { ends.map(Stop::from) };
        let (start, goal) = (facing(start, yaws[0]), facing(goal, yaws[1]));
        let route = match vehicle {
            Some(vehicle) => prepared.router.drive(vehicle, start, stops, goal, settings, previous),
            None => prepared.router.try_route_from(start, stops, goal, settings, previous),
        }?;
        Ok(Self { route, ends, prepared, routers: routers.clone() })
    }
}

#[pymethods]
impl Route {
    #[getter]
    fn status(&self) -> &'static str {
        status_name(self.route.status)
    }

    #[getter]
    fn length(&self) -> Option<f64> {
        self.route.path.as_ref().map(|path| path.length)
    }

    #[getter]
    fn keeps_radius(&self) -> bool {
        self.route.keeps_radius
    }

    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (route, path) = (&self.route, self.route.path.as_ref());
        let table = |positions: &[Position]| position_table(py, &self.prepared.scene, positions);
        let heights = |positions: &[Position]| heights(py, &self.prepared.scene, positions);
        let options = route
            .options
            .iter()
            .map(|option| (option.length, option.narrowest, table(&option.points), heights(&option.points)));
        Ok(fields!(py, {
            status: status_name(route.status),
            path: table(path.map_or(&[], |path| &path.points)),
            heights: heights(path.map_or(&[], |path| &path.points)),
            needs: route.needs.map(|needs| (needs.step_height, needs.max_slope, needs.robot_height, needs.together)),
            driving: route.driving.as_ref().map(|driving| vehicle::driving_fields(py, driving)).transpose()?,
            trajectory: route.trajectory.as_ref().map(|own| trajectory::trajectory_fields(py, &self.prepared.scene, own)).transpose()?,
            scene: Scene::chosen(&self.routers),
            length: self.length(),
            keeps_radius: route.keeps_radius,
            stops: &route.stops,
            clearance: path.map(|path| path.clearance),
            widths: PyArray1::from_vec(py, route.widths()),
            shortest: route.shortest,
            tight_places: table(&route.tight_places().map(|place| place.at).collect::<Vec<_>>()),
            options: options.collect::<Vec<_>>(),
            largest_radius: route.largest_radius,
            notes: &route.notes,
            findings: findings(&route.findings),
            seconds: route.seconds,
            _ends: end_table(py, &self.prepared.scene, &self.ends),
        }))
    }

    /// The same route with a trajectory.
    fn timed(&self, py: Python, keywords: &Bound<PyDict>) -> PyResult<Self> {
        let settings = keywords::trajectory_settings(TrajectorySettings::new(0.0, 0.0), keywords)?;
        let (prepared, route) = (self.prepared.clone(), self.route.clone());
        let is_quick = route.path.as_ref().is_none_or(|path| path.points.len() <= FEW_CORNERS);
        let work = move || prepared.router.with_trajectory(&route, &settings);
        let route = if is_quick { on_this_thread(py, work) } else { interruptibly(py, move |_| work()) }?;
        Ok(Self { route, ends: self.ends, prepared: self.prepared.clone(), routers: self.routers.clone() })
    }

    /// The trajectory's states at these times, or else at its own.
    fn states<'py>(&self, py: Python<'py>, times: Option<PyReadonlyArray1<f64>>) -> Table<'py> {
        let (scene, own) = (&self.prepared.scene, self.route.trajectory.iter());
        match times {
            Some(times) => {
                let times = times.as_array();
                trajectory::states(
                    py,
                    scene,
                    own.flat_map(|own| times.iter().map(|&time| own.state_at(time))),
                )
            }
            None => trajectory::states(py, scene, own.flat_map(|own| own.states())),
        }
    }

    /// Each as its duration, and the coefficients of x, y, z and the yaw.
    fn pieces(&self) -> Vec<(f64, [[f64; 6]; 4])> {
        self.route
            .trajectory
            .iter()
            .flat_map(|own| own.pieces())
            .map(|piece| (piece.duration, piece.coefficients))
            .collect()
    }

    /// Their text, and what to warn of.
    fn polynomials(&self) -> PyResult<(String, Vec<(String, String)>)> {
        let polynomials = Polynomials::new(&self.prepared.scene, &self.route).map_err(raised)?;
        Ok((polynomials.text, findings(&polynomials.findings)))
    }

    /// Its scene's, and its own.
    fn snapshot(&self, py: Python) -> (Py<PyString>, String) {
        (self.prepared.snapshot(py), snapshot::written(&(&self.route, self.ends)))
    }

    #[staticmethod]
    fn restored(py: Python, scene: &Scene, state: &str) -> PyResult<Self> {
        let (route, ends) = snapshot::read(state)?;
        // The scene has this route's floors, whichever they were.
        let routers = scene.routers(py)?.clone();
        Ok(Self { route, ends, prepared: routers.usual.clone(), routers })
    }

    /// Each as its ends, the centre of an arc, and the angle that it turns by.
    fn segments<'py>(&self, py: Python<'py>) -> Vec<(Table<'py>, Option<[f64; 2]>, f64)> {
        let parts = |part: Segment| {
            let ends = position_table(py, &self.prepared.scene, &[part.from, part.to]);
            (ends, part.centre.map(|centre| [centre.x, centre.y]), part.turn)
        };
        self.route.segments().into_iter().map(parts).collect()
    }

    /// Rows of x, y, z and yaw.
    fn poses<'py>(&self, py: Python<'py>, spacing: Option<f64>) -> PyResult<Table<'py>> {
        let poses = self.route.poses(spacing).map_err(raised)?;
        let z = |at: Position| self.prepared.scene.plan_height().unwrap_or(at.z);
        Ok(table(py, poses.iter().map(|pose| [pose.position.x, pose.position.y, z(pose.position), pose.yaw])))
    }

    fn gears(&self, spacing: Option<f64>) -> PyResult<Vec<String>> {
        Ok(self.route.poses(spacing).map_err(raised)?.iter().map(|pose| pose.gear.to_string()).collect())
    }

    /// Rows of x, y and yaw.
    fn key_poses<'py>(&self, py: Python<'py>) -> Table<'py> {
        table(py, self.route.key_poses().iter().map(|pose| [pose.position.x, pose.position.y, pose.yaw]))
    }

    /// Its figures, and its text as a file of this name.
    fn mission<'py>(
        &self,
        py: Python<'py>,
        file: PathBuf,
        autopilot: &Bound<PyAny>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (scene, router) = (&self.prepared.scene, &self.prepared.router);
        let mut mission = py.detach(|| Mission::new(scene, router, &self.route)).map_err(raised)?;
        mission.autopilot = keywords::choice(autopilot)?;
        Ok(fields!(py, {
            text: mission.text(keywords::format(&file, scene)?).map_err(raised)?,
            points: position_table(py, scene, &mission.points),
            highest: mission.highest,
            lowest: mission.lowest,
            clearance: mission.clearance,
            notes: mission.notes,
            findings: findings(&mission.findings),
        }))
    }

    #[staticmethod]
    fn remove_mission(file: PathBuf) -> PyResult<bool> {
        Mission::remove(&file).map_err(raised)
    }

    /// As a file of this name, with more `notes`.
    fn content<'py>(
        &self,
        py: Python<'py>,
        file: PathBuf,
        notes: Vec<String>,
        spacing: Option<f64>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let (scene, mut route) = (self.prepared.scene_between(self.ends), self.route.clone());
        route.add_findings(notes.into_iter().map(|note| FindingCode::Import.with(note)));
        let format = keywords::format(&file, &scene)?;
        let bytes = py
            .detach(|| format.route_bytes(&scene, &self.prepared.router, &route, spacing))
            .map_err(raised)?;
        Ok(PyBytes::new(py, &bytes))
    }
}
