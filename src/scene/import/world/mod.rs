//! From the solids of a 3D file to a scene: its ground, bounds and ceiling, or its plan for a ground robot.

mod floor;

use super::source::Source;
use super::{Format, ImportOptions, Log, Opened, metres};
use crate::error::{Result, ensure};
use crate::figures::{counted, round_above};
use crate::geometry::vector::{Extent, Vector, clipped};
use crate::geometry::{Bounds, Point, Position};
use crate::scene::{Body, Form, GeoOrigin, GroundRobot, Obstacle, Scene, ensure_numbers};

// The padding between a world's geometry and its bounds is the greatest of these.
const LEAST_PADDING: f64 = 1.0;
const PADDING_IN_SIDES: f64 = 0.05;
const PADDING_IN_CLEARANCES: f64 = 3.0;
/// The height of a world with nothing above its ground.
const EMPTY_HEIGHT: f64 = 10.0;
/// What lies no deeper than this is a floor's slab, not a cellar.
const BURIED: f64 = 0.1;
/// Voxels on the six sides of a map, beyond which its resolution is by default coarser than they are.
const MOST_VOXELS_ON_WALLS: f64 = 1e7;

#[derive(Default)]
pub(super) struct World {
    pub obstacles: Vec<Obstacle>,
    pub half_spaces: Vec<HalfSpace>,
    /// `None` is the lowest point.
    pub ground: Option<f64>,
    /// A voxel map's own, beyond which nothing is known.
    pub extent: Option<Extent>,
    pub geo_origin: Option<GeoOrigin>,
}

/// All that is behind a plane.
pub(super) struct HalfSpace {
    pub name: String,
    pub point: Vector,
    pub outward: Vector,
    /// How far from `point` the world goes on along the plane.
    pub reach: f64,
}

impl HalfSpace {
    /// Within a millimetre in a kilometre.
    pub fn is_level(&self) -> bool {
        self.outward.abs_diff_eq(Vector::Z, 1e-6)
    }

    fn patch(&self) -> Extent {
        Extent::about(
            self.point,
            self.outward.map(|along| (1.0 - along * along).max(0.0).sqrt()) * self.reach,
        )
    }

    /// Its part of a box, if it has one.
    fn within(&self, space: Extent) -> Option<Obstacle> {
        let depth = |point: Vector| (self.point - point).dot(self.outward);
        let faces = space.triangles().flat_map(|face| clipped(&face, depth));
        let body = Body::new(Form::Hull(faces.map(Position::of).collect()));
        body.validate().ok().map(|()| Obstacle { name: Some(self.name.clone()), ..Obstacle::from_body(body) })
    }
}

impl World {
    pub fn into_scene(mut self, options: &ImportOptions, log: &mut Log) -> Result<Scene> {
        let solids = extent_of(&self.obstacles);
        let lowest = self.extent.unwrap_or(solids).min.z;
        // For a ground robot, that height names a floor and moves nothing.
        let moved = options.ground_height.filter(|_| options.robot_height.is_none());
        let has_plane = self.half_spaces.iter().any(HalfSpace::is_level);
        let own = self.ground.map_or(lowest, |ground| if has_plane { ground } else { ground.min(lowest) });
        let ground = moved.unwrap_or(own);
        let ground = self.extent.map_or(ground, |known| ground.max(known.min.z));
        self.half_spaces.retain(|plane| !plane.is_level() || plane.point.z > ground);
        let all =
            self.half_spaces.iter().map(HalfSpace::patch).fold(self.extent.unwrap_or(solids), Extent::with);
        let all = if all == Extent::EMPTY { Extent::about(Vector::Z * ground, Vector::ZERO) } else { all };
        let buried = self
            .obstacles
            .iter()
            .filter(|solid| solid.height.is_some_and(|top| top < ground - BURIED))
            .count();
        if buried > 0 && options.ground_height.is_none() {
            let (buried, ground) = (counted(buried, "shape"), metres(ground));
            log.notes.push(format!("the ground at z = {ground} hides {buried}; `ground_height` lowers it"));
        }

        let top = if all.max.z > ground { all.max.z } else { ground + EMPTY_HEIGHT };
        let (floor, mut ceiling) = options.altitude_band.unwrap_or((ground, top));
        if self.extent.is_some() && ceiling > all.max.z {
            ensure!(
                floor.max(ground) < all.max.z,
                "nothing is known above z = {}, where the map ends",
                metres(all.max.z)
            );
            log.notes.push(format!("the ceiling is at z = {}, where the map ends", metres(all.max.z)));
            ceiling = all.max.z;
        }
        ensure!(ceiling > ground, "`altitude_band` is below the ground, which is at z = {}", metres(ground));

        let geometry = all.bounds();
        let bounds = if self.extent.is_some() { geometry } else { widened(geometry, geometry, &[], 0.0) };
        let mut scene = Scene { altitude: Some((floor.max(ground), ceiling)), ground, ..Scene::new(bounds) };
        scene.bottomless = !has_plane && moved.is_none() && !self.obstacles.is_empty();
        if !self.half_spaces.is_empty() {
            let space =
                Extent { min: bounds.min.at(ground).vector(), max: bounds.max.at(ceiling.max(top)).vector() };
            let space = Extent::about(space.centre(), space.size() / 2.0 + LEAST_PADDING);
            self.obstacles.extend(self.half_spaces.iter().filter_map(|plane| plane.within(space)));
            log.notes.push("a plane that is not the ground is cut off at the bounds, so they do not grow; its <size> sets them".into());
        } else if self.extent.is_none() {
            scene.source = Source::World { geometry };
        }
        if options.smallest_opening.is_none() && options.robot_height.is_none() {
            scene.resolution = self.extent.and_then(|map| coarser_resolution(map, &self.obstacles));
            log.notes.extend(scene.resolution.map(|width| {
                format!("the map is so large that only openings wider than {width} are sure to be found (`smallest_opening`)")
            }));
        }
        let given = options.origin_lonlat.map(|[longitude, latitude, heading]| GeoOrigin {
            longitude,
            latitude,
            heading,
        });
        (scene.obstacles, scene.geo_origin) = (self.obstacles, given.or(self.geo_origin));
        Ok(scene)
    }
}

/// Applies the options that any scene with heights takes.
pub(super) fn finish(scene: &mut Scene, options: &ImportOptions, log: &mut Log) -> Result<()> {
    if let Some(height) = options.robot_height {
        ensure!(scene.is_spatial(), "`robot_height` needs a scene with heights, and this one is planar");
        ensure!(
            !scene.has_slopes(),
            "`robot_height` needs the ground as geometry, and this town's is only heights"
        );
        let &ImportOptions { step_height, max_slope, max_gap, .. } = options;
        let robot = GroundRobot { height, step_height, max_slope, max_gap };
        return scene.drive(robot, options.ground_height.or(scene.storey), options.assume_floor);
    }
    if options.smallest_opening.is_some() && !scene.is_volume() {
        log.notes.push("this scene is planned exactly, and needs no `smallest_opening`".into());
    } else if options.smallest_opening.is_some() {
        scene.resolution = options.smallest_opening;
    }
    Ok(())
}

/// A resolution for a map whose voxels are too small for it. Preparing takes time for each along a surface.
fn coarser_resolution(map: Extent, obstacles: &[Obstacle]) -> Option<f64> {
    let Form::Voxels(voxels) = &obstacles.first()?.body()?.form else { return None };
    let size = map.size();
    let finest = (2.0 * (size.x * size.y + size.y * size.z + size.z * size.x) / MOST_VOXELS_ON_WALLS).sqrt();
    (voxels.side() < finest).then(|| round_above(finest))
}

fn extent_of(obstacles: &[Obstacle]) -> Extent {
    let extent = |obstacle: &Obstacle| {
        let (Bounds { min, max }, base) = (obstacle.extent(), obstacle.base.unwrap_or_default());
        Extent { min: min.at(base).vector(), max: max.at(obstacle.height.unwrap_or(f64::INFINITY)).vector() }
    };
    obstacles.iter().map(extent).fold(Extent::EMPTY, Extent::with)
}

/// The bounds, grown until they hinder no path between the `ends` that keeps `clearance`.
pub(super) fn widened(bounds: Bounds, geometry: Bounds, ends: &[Point], clearance: f64) -> Bounds {
    let side = geometry.size().x.max(geometry.size().y);
    let padding = LEAST_PADDING.max(PADDING_IN_SIDES * side).max(PADDING_IN_CLEARANCES * clearance);
    let needed =
        Bounds::around([geometry.min, geometry.max].into_iter().chain(ends.iter().copied())).grown(padding);
    Bounds::around([bounds.min, bounds.max, needed.min, needed.max])
}

impl Opened {
    /// Makes a scene of bodies that are already in memory, as [`open`](crate::open) does of a 3D file and with the same
    /// options. With an `extent`, its least and greatest corner, they are a map that ends there. With none, the ground
    /// is at their lowest point, and the bounds [make room](Scene::make_room) round them.
    ///
    /// ```
    /// use ptopp::{Body, Form, ImportOptions, Opened};
    ///
    /// let post = Body::new(Form::Cylinder { radius: 0.1, length: 2.0 }).at((0.0, 0.0, 1.0));
    /// let beam = Body::new(Form::Box { size: [4.0, 0.2, 0.2] }).at((0.0, 0.0, 2.1));
    /// let mut options = ImportOptions::default();
    /// options.robot_height = Some(0.5);
    /// assert_eq!(Opened::from_bodies([post, beam], None, &options)?.scene.obstacles.len(), 1);
    /// # Ok::<(), ptopp::Error>(())
    /// ```
    ///
    /// # Errors
    /// Names the body or the option that is wrong.
    pub fn from_bodies(
        bodies: impl IntoIterator<Item = Body>,
        extent: Option<[Position; 2]>,
        options: &ImportOptions,
    ) -> Result<Self> {
        options.validate()?;
        let mut log = Log { notes: options.ignored_by(Format::Bodies)?, sources: Vec::new() };
        let checked = |body: Body| body.validate().map(|()| Obstacle::from_body(body));
        let obstacles: Vec<_> = bodies.into_iter().map(checked).collect::<Result<_>>()?;
        ensure!(extent.is_some() || !obstacles.is_empty(), "with no bodies, give an extent");
        ensure_numbers("the extent", extent.into_iter().flatten().flat_map(Position::to_array))?;
        let extent = extent.map(|corners| Extent::around(corners.map(Position::vector)));
        let mut scene = World { obstacles, extent, ..World::default() }.into_scene(options, &mut log)?;
        super::keep_out::add_keep_out(&mut scene, options, &mut log)?;
        finish(&mut scene, options, &mut log)?;
        scene.validate_contents()?;
        log.notes.extend(scene.choose_main_floor()?);
        Ok(log.beside(scene, true))
    }
}
