//! The scene: its model, its file, validation, the random generator and the importers.

mod body;
mod edit;
pub(crate) mod examples;
mod file;
pub(crate) mod floors;
mod footprint;
mod geo;
mod ground_robot;
pub(crate) mod import;
mod obstacle;
mod random;
mod relief;
mod route_settings;
mod settings;
mod stop;
pub(crate) mod surface;
mod trajectory_settings;
mod validate;
mod vehicle;
pub(crate) mod view;

pub use body::{Body, Form, TriangleMesh, Voxels};
pub(crate) use edit::{Edit, GONE};
#[cfg(feature = "viewer")]
pub(crate) use file::Original;
pub use footprint::Footprint;
pub(crate) use footprint::least_width;
pub use geo::GeoOrigin;
pub(crate) use geo::SAFE_HEIGHT;
pub use ground_robot::GroundRobot;
pub use import::{HeightUnit, ImportOptions, Nav2Robot, OccupancyGrid, Opened, UpAxis, open};
pub(crate) use import::{Scenario, ScenarioQuery};
pub(crate) use obstacle::CYLINDER_SIDES;
pub use obstacle::Obstacle;
pub use random::{Placement, RandomField, Shape};
pub(crate) use relief::Relief;
pub use route_settings::RouteSettings;
pub use settings::{Detection, Detector, ObjectiveKind, Planner, Rule, Settings, Traversal};
pub use stop::Stop;
pub use trajectory_settings::TrajectorySettings;
pub(crate) use validate::ensure_numbers;
pub(crate) use vehicle::angle;
pub use vehicle::{Drive, Vehicle};

use crate::figures::brief;
use crate::geometry::vector::{Extent, Vector};
use crate::geometry::{Bounds, Position};

/// A world of obstacles, a query in it, and how to plan it.
///
/// ```
/// use ptopp::{Bounds, Obstacle, Position, Scene};
///
/// let mut scene = Scene::new(Bounds::new((0.0, 0.0), (10.0, 6.0)));
/// scene.obstacles.push(Obstacle::new([(4.0, 1.0), (6.0, 1.0), (5.0, 4.0)]));
/// scene.start = Some(Position::new(1.0, 3.0, 0.0));
/// scene.goal = Some(Position::new(9.0, 3.0, 0.0));
/// assert_eq!(Scene::from_ron(&scene.to_ron())?, scene);
/// # Ok::<(), ptopp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// What the scene shows, in a sentence or two.
    pub description: Option<String>,
    /// The world. Its four walls are obstacles of unlimited height.
    pub bounds: Bounds,
    /// The floor and ceiling that a path stays between. Without them the scene is planar and heights are ignored.
    pub altitude: Option<(f64, f64)>,
    /// The z of the ground. A scene with a ground other than 0 is a volume.
    pub ground: f64,
    /// Whether `ground` is only where the world ends below, as under a mesh with no plane. Nothing then stands on it
    /// that can stand on an obstacle, and a ground robot does not drive on it.
    pub bottomless: bool,
    /// With one, routes and plans keep to the floors that it can use. The scene needs an `altitude`, which does not
    /// limit them.
    pub ground_robot: Option<GroundRobot>,
    /// The z of the floor on which a ground robot's ends stand, if they are given with no height.
    pub storey: Option<f64>,
    /// In a volume, every opening wider than this is found. `None` is 1/200 of the diagonal, or the voxels' side.
    pub resolution: Option<f64>,
    /// Where a path begins.
    pub start: Option<Position>,
    /// Where a path ends.
    pub goal: Option<Position>,
    /// The places that a route passes between the start and the goal, in order. The planners do not use them.
    pub stops: Vec<Stop>,
    /// They may be concave, touch, overlap and stick out of the bounds.
    pub obstacles: Vec<Obstacle>,
    /// The place on Earth of the point (0, 0), if the scene is in metres east and north of one.
    pub geo_origin: Option<GeoOrigin>,
    /// The runs that the viewer shows. The command line starts from the first.
    pub runs: Vec<Settings>,
    /// The robot that routes in this scene are for. The command line starts from it.
    pub route: Option<RouteSettings>,
    /// If that robot has an outline or a turning radius. The planners do not use it.
    pub vehicle: Option<Vehicle>,
    /// Its heading at the start, in radians counter-clockwise from the x axis. With `None`, any will do.
    pub start_yaw: Option<f64>,
    /// The same at the goal.
    pub goal_yaw: Option<f64>,
    /// How fast that robot may move. With these, its route gets a trajectory.
    pub trajectory: Option<TrajectorySettings>,
    /// The field that made the last of the obstacles. It is saved in their place while it still makes them.
    pub(crate) random: Option<RandomField>,
    pub(crate) view: view::View,
    pub(crate) source: import::source::Source,
    pub(crate) unseen: import::unseen::Unseen,
    pub(crate) reading: floors::Reading,
}

impl Scene {
    /// An empty planar world.
    pub fn new(bounds: Bounds) -> Self {
        Self {
            description: None,
            bounds,
            altitude: None,
            ground: 0.0,
            bottomless: false,
            ground_robot: None,
            storey: None,
            reading: floors::Reading::default(),
            resolution: None,
            start: None,
            goal: None,
            stops: Vec::new(),
            obstacles: Vec::new(),
            geo_origin: None,
            runs: Vec::new(),
            route: None,
            vehicle: None,
            start_yaw: None,
            goal_yaw: None,
            trajectory: None,
            random: None,
            view: view::View::default(),
            source: import::source::Source::Exact,
            unseen: import::unseen::Unseen::default(),
        }
    }

    /// Whether the scene has an altitude band.
    pub fn is_spatial(&self) -> bool {
        self.altitude.is_some()
    }

    /// Whether the scene is more than prisms that stand on the ground at z = 0. Gates and lengths in a volume are
    /// found to within 2%, where in other scenes they are exact.
    pub fn is_volume(&self) -> bool {
        self.is_spatial()
            && (self.ground != 0.0 || !self.obstacles.iter().all(Obstacle::stands_on_the_ground))
    }

    /// Whether paths go through the air: it has an altitude band, and no ground robot.
    pub fn is_flown(&self) -> bool {
        self.is_spatial() && self.ground_robot.is_none()
    }

    /// Whether it is a town whose buildings have grounds of their own.
    pub(crate) fn has_slopes(&self) -> bool {
        self.is_spatial() && self.obstacles.iter().any(|obstacle| obstacle.ground.is_some())
    }

    /// The ground of such a town.
    pub(crate) fn relief(&self) -> Option<Relief> {
        Relief::new(&self.obstacles).filter(|_| self.is_spatial())
    }

    /// Those of a path: 3 in the air, and 2 in the plane or on floors.
    pub(crate) fn dimensions(&self) -> usize {
        if self.is_flown() { 3 } else { 2 }
    }

    /// All that gates and cells depend on, without the query, the runs and the view.
    pub(crate) fn world(&self) -> Self {
        self.world_with(self.obstacles.clone())
    }

    /// The same with other obstacles.
    pub(crate) fn world_with(&self, obstacles: Vec<Obstacle>) -> Self {
        let &Self { altitude, ground, bottomless, ground_robot, storey, resolution, .. } = self;
        Self {
            bottomless,
            ground_robot,
            storey,
            reading: self.reading.clone(),
            altitude,
            ground,
            resolution,
            obstacles,
            source: self.source.clone(),
            ..Self::new(self.bounds)
        }
    }

    /// Where the robot's centre may be: the bounds, between the floor and the ceiling.
    pub(crate) fn airspace(&self) -> Extent {
        let (floor, ceiling) = self.band();
        Extent { min: self.bounds.min.at(floor).vector(), max: self.bounds.max.at(ceiling).vector() }
    }

    /// The airspace's diagonal, unless the world is mostly empty or very long, as a stray body far away makes it. Then
    /// it is that of a box which suits the bulk of the obstacles.
    pub(crate) fn occupied_diagonal(&self) -> f64 {
        let airspace = self.airspace();
        let extent = |obstacle: &Obstacle| {
            let (bounds, [base, top]) =
                (obstacle.extent(), [obstacle.base.unwrap_or(f64::MIN), obstacle.height.unwrap_or(f64::MAX)]);
            [bounds.min.at(base), bounds.max.at(top)]
                .map(|corner| corner.vector().max(airspace.min).min(airspace.max))
        };
        let mut extents: Vec<_> = self.obstacles.iter().map(extent).collect();
        // How much of each axis the obstacles cover.
        let mut covered = [0, 1, 2].map(|axis| {
            extents.sort_unstable_by(|one, other| one[0][axis].total_cmp(&other[0][axis]));
            let add = |(sum, end): (f64, f64), [min, max]: &[Vector; 2]| {
                (sum + (max[axis] - min[axis].max(end)).max(0.0), end.max(max[axis]))
            };
            extents.iter().fold((0.0, f64::MIN), add).0
        });
        covered.sort_by(f64::total_cmp);
        // A power of two, so that small edits leave it as it is.
        let longest = libm::exp2(libm::log2(4.0 * covered[1].max(airspace.size().min_element())).round());
        let [whole, occupied] =
            [airspace.size(), airspace.size().min(Vector::splat(longest))].map(Vector::length);
        if 2.0 * occupied < whole { occupied } else { whole }
    }

    /// The height to which an obstacle blocks: unlimited in a planar scene. A roof that touches the ceiling reaches it.
    pub(crate) fn height_of(&self, obstacle: &Obstacle) -> f64 {
        let Some((height, (_, ceiling))) = obstacle.height.zip(self.altitude) else { return f64::INFINITY };
        if height < ceiling && ceiling - height <= self.bounds.touching() { ceiling } else { height }
    }

    /// The planar scene of the obstacles taller than `z`, and their indices in this one.
    pub(crate) fn layer(&self, z: f64) -> (Self, Vec<usize>) {
        let taller = self.obstacles.iter().enumerate().filter(|(_, obstacle)| self.height_of(obstacle) > z);
        let (indices, obstacles) = taller.map(|(index, obstacle)| (index, obstacle.clone())).unzip();
        (Self { obstacles, ..Self::new(self.bounds) }, indices)
    }

    /// Floor and ceiling; both 0 in a planar scene.
    pub(crate) fn band(&self) -> (f64, f64) {
        self.altitude.unwrap_or_default()
    }

    /// A position as files and reports give it: three numbers in the air, and otherwise two.
    pub(crate) fn coordinates(&self, position: Position) -> Vec<f64> {
        position.to_array()[..self.dimensions()].to_vec()
    }

    /// A position without its height, if the scene is planar.
    pub(crate) fn projected(&self, at: Position) -> Position {
        if self.is_spatial() { at } else { at.ground().at(0.0) }
    }

    /// A position as a message gives it, such as "(1.5, 2)".
    pub(crate) fn place_name(&self, at: Position) -> String {
        format!("({})", self.numbers_of(at).join(", "))
    }

    /// The same numbers, each as text. On floors the height is among them, since it tells the storey.
    pub(crate) fn numbers_of(&self, at: Position) -> Vec<String> {
        at.to_array()[..2 + usize::from(self.is_spatial())].iter().copied().map(brief).collect()
    }
}
