//! Making and describing scenes.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use numpy::PyReadonlyArray2;
use ptopp::{
    Bounds, Detection, GroundRobot, ImportOptions, Obstacle, OccupancyGrid, Opened, Point, RandomField,
    Settings,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::arrays::{Table, end_table, fields, point_table, points, position, positions, rows, stop, table};
use crate::body::{self, Body};
use crate::floors::drives;
use crate::prepared::Routers;
use crate::work::{interruptibly, raised};
use crate::{gates, keywords};

/// A polygon's rings, the outer first, its base and its height.
pub type Prism<'py> = (Vec<PyReadonlyArray2<'py, f64>>, Option<f64>, Option<f64>);

pub fn obstacle((rings, base, height): Prism) -> PyResult<Obstacle> {
    let mut rings = rings.iter().map(points);
    let mut obstacle = Obstacle::new(rings.next().transpose()?.unwrap_or_default());
    (obstacle.holes, obstacle.base, obstacle.height) = (rings.collect::<PyResult<_>>()?, base, height);
    Ok(obstacle)
}

#[pyclass(frozen, module = "ptopp._native")]
pub struct Scene {
    pub scene: Arc<ptopp::Scene>,
    #[pyo3(get)]
    notes: Vec<String>,
    #[pyo3(get)]
    sources: Vec<PathBuf>,
    routers: OnceLock<Arc<Routers>>,
}

impl From<ptopp::Scene> for Scene {
    fn from(scene: ptopp::Scene) -> Self {
        Self { scene: Arc::new(scene), notes: Vec::new(), sources: Vec::new(), routers: OnceLock::new() }
    }
}

impl From<Opened> for Scene {
    fn from(Opened { scene, notes, sources, .. }: Opened) -> Self {
        Self { notes, sources, ..scene.into() }
    }
}

impl From<Routers> for Scene {
    fn from(routers: Routers) -> Self {
        let scene = routers.usual.scene.clone();
        Self { scene, notes: Vec::new(), sources: Vec::new(), routers: Arc::new(routers).into() }
    }
}

impl Scene {
    /// The scene that `routers` were updated to from this one.
    pub fn changed_to(&self, routers: Routers) -> Self {
        Self { notes: self.notes.clone(), sources: self.sources.clone(), ..routers.into() }
    }

    /// The scene of the floors that a query had, unless they are those that it was asked of.
    pub fn chosen(routers: &Arc<Routers>) -> Option<Self> {
        let (scene, notes) = (routers.usual.scene.clone(), routers.floor_notes.clone()?);
        Some(Self { scene, notes, sources: Vec::new(), routers: routers.clone().into() })
    }

    /// Prepares the scene when it is first needed.
    pub fn routers(&self, py: Python) -> PyResult<&Arc<Routers>> {
        if let Some(routers) = self.routers.get() {
            return Ok(routers);
        }
        let scene = self.scene.clone();
        let routers = interruptibly(py, |_| Routers::new(scene))?;
        Ok(self.routers.get_or_init(|| Arc::new(routers)))
    }

    /// With all their gates and cells found.
    fn passages(&self, py: Python) -> PyResult<&ptopp::Passages> {
        let usual = &self.routers(py)?.usual;
        if usual.router.passages().is_surveyed() {
            // That is quick now, but still refuses a volume that was past the limit.
            usual.router.passages().survey().map_err(raised)?;
        } else {
            let usual = usual.clone();
            interruptibly(py, move |_| usual.passages(Detection::default()))?;
        }
        Ok(usual.router.passages())
    }

    fn geo_origin(&self) -> PyResult<ptopp::GeoOrigin> {
        let missing = || {
            PyValueError::new_err("the scene has no place on Earth; give it `origin_lonlat`, or open GeoJSON")
        };
        self.scene.geo_origin.ok_or_else(missing)
    }
}

#[pymethods]
impl Scene {
    #[staticmethod]
    fn open(py: Python, path: PathBuf, options: &Bound<PyDict>) -> PyResult<Self> {
        let options = keywords::import_options(ImportOptions::default(), options)?;
        interruptibly(py, move |_| ptopp::open(path, &options)).map(Self::from)
    }

    #[staticmethod]
    fn validate_grid_size(rows: usize, columns: usize) -> PyResult<()> {
        OccupancyGrid::validate_size(columns, rows).map_err(raised)
    }

    #[staticmethod]
    fn from_grid(
        py: Python,
        cells: PyReadonlyArray2<i8>,
        resolution: f64,
        origin: [f64; 3],
        options: &Bound<PyDict>,
    ) -> PyResult<Self> {
        let (cells, options) =
            (cells.as_array(), keywords::import_options(ImportOptions::default(), options)?);
        let mut grid = OccupancyGrid::new(cells.ncols(), cells.iter().copied().collect(), resolution);
        (grid.origin, grid.yaw) = (Point::new(origin[0], origin[1]), origin[2]);
        interruptibly(py, move |_| grid.open(&options)).map(Self::from)
    }

    #[staticmethod]
    fn from_prisms(prisms: Vec<Prism>, bounds: [f64; 4], altitude: Option<[f64; 2]>) -> PyResult<Self> {
        let mut scene = ptopp::Scene::new(Bounds::new((bounds[0], bounds[1]), (bounds[2], bounds[3])));
        scene.altitude = altitude.map(Into::into);
        scene.obstacles = prisms.into_iter().map(obstacle).collect::<PyResult<_>>()?;
        scene.validate().map_err(raised)?;
        Ok(scene.into())
    }

    #[staticmethod]
    fn from_bodies(
        py: Python,
        bodies: Vec<Py<Body>>,
        extent: Option<[f64; 6]>,
        options: &Bound<PyDict>,
    ) -> PyResult<Self> {
        let options = keywords::import_options(ImportOptions::default(), options)?;
        let bodies: Vec<_> = bodies.iter().map(|body| body.get().0.clone()).collect();
        let extent = extent.map(|[a, b, c, x, y, z]| [[a, b, c], [x, y, z]].map(position));
        interruptibly(py, move |_| Opened::from_bodies(bodies, extent, &options)).map(Self::from)
    }

    #[staticmethod]
    fn from_points(
        py: Python,
        cloud: PyReadonlyArray2<f64>,
        min_points: usize,
        options: &Bound<PyDict>,
    ) -> PyResult<Self> {
        let options = keywords::import_options(ImportOptions::default(), options)?;
        let cloud = positions(&cloud)?;
        interruptibly(py, move |_| Opened::from_points(cloud, min_points, &options)).map(Self::from)
    }

    #[staticmethod]
    fn restored(py: Python, snapshot: String, notes: Vec<String>, sources: Vec<PathBuf>) -> PyResult<Self> {
        Ok(Self {
            notes,
            sources,
            ..interruptibly(py, move |_| ptopp::Scene::from_snapshot(&snapshot))?.into()
        })
    }

    fn snapshot(&self, py: Python) -> Py<PyString> {
        // The routers' is the same text, and a pickle holds one object once.
        let made = || PyString::new(py, &self.scene.snapshot()).unbind();
        self.routers.get().map_or_else(made, |routers| routers.usual.snapshot(py))
    }

    #[staticmethod]
    fn random(py: Python, size: [f64; 2], spatial: bool, field: &Bound<PyDict>) -> PyResult<Self> {
        let field = keywords::random_field(RandomField::default(), field)?;
        let mut scene = ptopp::Scene::empty_field(Point::new(size[0], size[1]), spatial);
        interruptibly(py, move |_| scene.scatter(&field).map(|()| scene)).map(Self::from)
    }

    /// With the notes on its floors, if those are others now.
    fn with_ends(
        &self,
        py: Python,
        start: [f64; 3],
        goal: [f64; 3],
        clearance: f64,
    ) -> PyResult<(Self, Option<Vec<String>>)> {
        let (mut scene, mut ends) = (ptopp::Scene::clone(&self.scene), [start, goal].map(position));
        let (scene, notes) = interruptibly(py, move |_| {
            let notes = scene.choose_floors(&ends.map(stop))?;
            scene.make_room(&ends, clearance);
            if drives(&scene) {
                ends = ptopp::Router::new(&scene)?.place_ends(ends.map(stop), 0.0)?;
            }
            [scene.start, scene.goal] = ends.map(Some);
            scene.validate().map(|()| (scene, notes))
        })?;
        Ok((Self { notes: self.notes.clone(), sources: self.sources.clone(), ..scene.into() }, notes))
    }

    fn with_ground_robot(&self, height: f64, limits: [Option<f64>; 3]) -> PyResult<Self> {
        if drives(&self.scene) {
            return Err(PyValueError::new_err(
                "the scene has a ground robot already; open it again with another `robot_height`",
            ));
        }
        let (mut scene, mut robot) = (ptopp::Scene::clone(&self.scene), GroundRobot::new(height));
        [robot.step_height, robot.max_slope, robot.max_gap] = limits;
        scene.ground_robot = Some(robot);
        scene.validate().map_err(raised)?;
        Ok(Self { notes: self.notes.clone(), sources: self.sources.clone(), ..scene.into() })
    }

    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let scene = &self.scene;
        let end = |end: Option<_>| end.map(|end| end_table(py, scene, &[end]).get_item(0)).transpose();
        let Bounds { min, max } = scene.bounds;
        Ok(fields!(py, {
            bounds: (min.x, min.y, max.x, max.y),
            altitude: scene.altitude,
            start: end(scene.start)?,
            goal: end(scene.goal)?,
            geo_origin: scene.geo_origin.map(|origin| (origin.longitude, origin.latitude)),
            is_volume: scene.is_volume(),
            ground: scene.ground,
            drives: drives(scene),
            vehicle: scene.vehicle.as_ref().map(|own| crate::vehicle::vehicle_fields(py, own)).transpose()?,
            start_yaw: scene.start_yaw,
            goal_yaw: scene.goal_yaw,
            limits: scene.trajectory.map(|own| crate::trajectory::limit_fields(py, &own)).transpose()?,
        }))
    }

    fn obstacles<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let described = |obstacle: &Obstacle| {
            Ok(fields!(py, {
                footprint: point_table(py, &obstacle.footprint),
                holes: obstacle.holes.iter().map(|hole| point_table(py, hole)).collect::<Vec<_>>(),
                height: obstacle.height.unwrap_or(f64::INFINITY),
                name: &obstacle.name,
                base: obstacle.base.unwrap_or(self.scene.ground),
                kind: obstacle.body().map_or("prism", body::kind_of),
                _body: obstacle.body().cloned().map(Body),
            }))
        };
        self.scene.obstacles.iter().map(described).collect()
    }

    fn gates<'py>(&self, py: Python<'py>, rules: &Bound<PyDict>) -> PyResult<Bound<'py, PyDict>> {
        let (settings, prepared) =
            (keywords::run_settings(Settings::default(), rules)?, self.routers(py)?.usual.clone());
        settings.validate().map_err(raised)?;
        let passages = interruptibly(py, move |_| prepared.passages(settings.detection()))?;
        gates::columns(py, &self.scene, &passages, &(0..passages.gates().len()).collect::<Vec<_>>())
    }

    fn cells<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let described = |cell: &ptopp::Cell| {
            Ok(fields!(py, { area: cell.area, gates: &cell.gates, virtual_sides: &cell.virtual_sides }))
        };
        self.passages(py)?.cells().iter().map(described).collect()
    }

    fn cell_at(&self, py: Python, at: [f64; 3]) -> PyResult<Option<usize>> {
        let (passages, at) = (self.passages(py)?, position(at));
        let at = self.routers(py)?.usual.standing(at);
        Ok(if self.scene.is_volume() || self.scene.ground_robot.is_some() {
            passages.cell_containing(at)
        } else {
            passages.cell_at(at.ground())
        })
    }

    fn cell_outline<'py>(&self, py: Python<'py>, cell: usize) -> PyResult<Table<'py>> {
        Ok(point_table(py, self.passages(py)?.cell_outline(cell).as_flattened()))
    }

    fn to_local<'py>(&self, py: Python<'py>, degrees: PyReadonlyArray2<f64>) -> PyResult<Table<'py>> {
        let origin = self.geo_origin()?;
        let local =
            rows(&degrees)?.into_iter().map(|[longitude, latitude]| origin.to_local(longitude, latitude));
        Ok(table(py, local.map(|at| [at.x, at.y])))
    }

    fn to_lonlat<'py>(&self, py: Python<'py>, local: PyReadonlyArray2<f64>) -> PyResult<Table<'py>> {
        let origin = self.geo_origin()?;
        Ok(table(py, points(&local)?.into_iter().map(|at| <[f64; 2]>::from(origin.to_degrees(at)))))
    }

    fn save_ros_map(&self, py: Python, path: PathBuf, pixel_size: f64) -> PyResult<()> {
        let usual = self.routers(py)?.usual.clone();
        interruptibly(py, move |_| {
            ptopp::RosMap::new(&usual.scene, usual.router.passages(), pixel_size)?.save(path)
        })
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.scene.save(path)).map_err(raised)
    }

    fn svg(&self, py: Python) -> PyResult<String> {
        ptopp::Format::Svg.gates_text(&self.scene, self.passages(py)?).map_err(raised)
    }
}
