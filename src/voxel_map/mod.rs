//! A map of voxels that changes while a robot moves through it.
//!
//! | module | job |
//! |---|---|
//! | `grid` | which voxels a point, a box or a ray is in |
//! | `chunk` | the states of a cube of voxels |
//! | `store` | the chunks in which something has been seen, and edits to them |
//! | `solid` | from chunks to obstacles |
//! | `routed` | the last router, and the edit that brings it up to date |

mod chunk;
mod grid;
mod routed;
mod solid;
mod store;

use std::sync::Arc;

use self::grid::Grid;
use self::routed::Routed;
use self::store::{Selection, Store};
use crate::error::{Result, ensure};
use crate::geometry::Position;
use crate::geometry::vector::Extent;
use crate::interrupt::checkpoint;
use crate::limits;
use crate::routing::Router;
use crate::scene::{Scene, ensure_numbers};

/// A scan leaves countless cracks of one voxel, which are no use to a robot and slow to look into.
const OPENING_IN_VOXELS: f64 = 2.0;

/// What a [`VoxelMap`] knows of a voxel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VoxelState {
    /// Nothing is known of it. To set this is to forget it.
    Unseen,
    /// It is empty.
    Free,
    /// Something is in it.
    Occupied,
}

/// What routes make of the voxels that are [unseen](VoxelState::Unseen).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnseenSpace {
    /// They may cross them.
    Free,
    /// They keep clear of them, as of the occupied ones.
    Blocked,
}

/// A map that a robot builds as it moves. Its [router](VoxelMap::router) is worked out again only near what has changed.
///
/// The last word on a voxel holds: there are no probabilities. An edit that is refused or
/// [interrupted](crate::run_until) changes nothing. Only the parts of the map that have been seen take memory.
///
/// ```
/// use ptopp::{Position, RouteSettings, UnseenSpace, VoxelMap, VoxelState};
///
/// let (min, max) = (Position::new(0.0, 0.0, 0.0), Position::new(10.0, 6.0, 3.0));
/// let mut map = VoxelMap::new(min, max, 0.1, UnseenSpace::Free, None)?;
/// let (drone, goal) = (Position::new(1.0, 3.0, 1.5), Position::new(9.0, 3.0, 1.5));
/// let settings = RouteSettings::new(0.3);
/// let straight = map.router()?.route(drone, goal, &settings)?;
///
/// let branch = Position::new(5.05, 3.05, 1.55);
/// map.insert_scan(drone, &[branch], Some(8.0))?;
/// assert_eq!(map.state_at(branch)?, Some(VoxelState::Occupied));
/// let round = map.router()?.reroute(drone, goal, &settings, &straight)?;
/// assert!(round.keeps_radius && round.path.unwrap().length > straight.path.unwrap().length);
/// # Ok::<(), ptopp::Error>(())
/// ```
#[derive(Clone)]
pub struct VoxelMap {
    grid: Grid,
    unseen: UnseenSpace,
    store: Store,
    routed: Routed,
}

impl VoxelMap {
    /// A map in which nothing has been seen, of the box from `min` to `max`. The box's sides are walls, its bottom is
    /// the ground, and its top is the ceiling, which a robot's centre stays under. Voxels of this `side` are counted
    /// from `min`, so the last may stick out. `smallest_opening` is the [resolution](Scene::resolution), by default two
    /// voxels.
    ///
    /// # Errors
    /// If a number is not valid, the box is empty, or the voxels or the opening are too small for it.
    pub fn new(
        min: Position,
        max: Position,
        side: f64,
        unseen: UnseenSpace,
        smallest_opening: Option<f64>,
    ) -> Result<Self> {
        let grid = Grid::new(min, max, side)?;
        let opening = smallest_opening.unwrap_or(OPENING_IN_VOXELS * side);
        ensure_numbers("the smallest opening", [opening])?;
        // A scene's own limit depends on its obstacles. This is the strictest that it can become.
        let finest = grid.extent.size().length() / limits::DIAGONAL_IN_RESOLUTIONS;
        ensure!(
            opening >= finest,
            "the smallest opening is {opening}; the limit for this map is {finest:.2e}, so give a larger `smallest_opening`"
        );
        let empty = Scene {
            altitude: Some((min.z, max.z)),
            ground: min.z,
            resolution: Some(opening),
            ..Scene::new(grid.extent.bounds())
        };
        Ok(Self { grid, unseen, store: Store::default(), routed: Routed::new(&empty)? })
    }

    /// Gives this state to the voxel at each point. Returns how many of the points are outside the map.
    ///
    /// # Errors
    /// If a coordinate is not valid, or the map would hold too much.
    pub fn set_points(&mut self, points: &[Position], state: VoxelState) -> Result<usize> {
        ensure_positions("a point", points)?;
        let mut selection = Selection::default();
        for voxel in points.iter().filter_map(|point| self.grid.voxel_at(point.vector())) {
            checkpoint();
            selection.add(voxel)?;
        }
        self.store.set(&[(selection, state)])?;
        Ok(self.count_outside(points))
    }

    /// Gives this state to each voxel that the box from `min` to `max` reaches into. A flat box takes one layer.
    /// Returns whether all of the box is within the map.
    ///
    /// # Errors
    /// If a coordinate is not valid, `max` is below `min`, or the map would hold too much.
    pub fn set_box(&mut self, min: Position, max: Position, state: VoxelState) -> Result<bool> {
        ensure_positions("the box", &[min, max])?;
        let extent = Extent { min: min.vector(), max: max.vector() };
        ensure!(extent.min.cmple(extent.max).all(), "the box's max must be at least its min in x, y and z");
        if let Some(span) = self.grid.voxels_in(extent) {
            self.store.fill(span, state)?;
        }
        Ok(self.count_outside(&[min, max]) == 0)
    }

    /// Frees the voxels along the ray from a sensor at `origin` to each of the `hits`, and occupies those at the hits.
    /// Within one scan, a hit wins over a ray. A hit beyond `max_range` only frees its ray up to that range, so give
    /// such a point for a ray that met nothing.
    ///
    /// Returns how many of the hits are outside the map. Their rays still count where they cross it, as do those from
    /// an origin outside it.
    ///
    /// # Errors
    /// If a coordinate is not valid, the range is not above 0, or the map would hold too much.
    pub fn insert_scan(
        &mut self,
        origin: Position,
        hits: &[Position],
        max_range: Option<f64>,
    ) -> Result<usize> {
        ensure_positions("the origin", &[origin])?;
        ensure_positions("a hit", hits)?;
        ensure_numbers("the range", max_range)?;
        let (origin, range) = (origin.vector(), max_range.unwrap_or(f64::INFINITY));
        ensure!(range > 0.0, "the range must be above 0, not {range}");
        let (mut crossed, mut struck) = (Selection::default(), Selection::default());
        for hit in hits.iter().map(|hit| hit.vector()) {
            checkpoint();
            let length = origin.distance(hit);
            let end = if length <= range { hit } else { origin.lerp(hit, range / length) };
            // A ray that is cut short does not free its last voxel either, since the hit may be in the rest of that.
            let last = self.grid.voxel_at(end);
            let mut before_last = self.grid.voxels_along([origin, end]).filter(|&voxel| Some(voxel) != last);
            before_last.try_for_each(|voxel| crossed.add(voxel))?;
            if let Some(voxel) = last.filter(|_| length <= range) {
                struck.add(voxel)?;
            }
        }
        self.store.set(&[(crossed, VoxelState::Free), (struck, VoxelState::Occupied)])?;
        Ok(self.count_outside(hits))
    }

    /// The state of the voxel at a point; `None` outside the map.
    ///
    /// # Errors
    /// If a coordinate is not valid.
    pub fn state_at(&self, point: Position) -> Result<Option<VoxelState>> {
        ensure_positions("the point", &[point])?;
        Ok(self.grid.voxel_at(point.vector()).map(|voxel| self.store.state_of(voxel)))
    }

    /// The router of the map as it is now. It is the last one again if the solid has not changed. Later edits leave it
    /// as it is.
    ///
    /// To replan quickly, do not ask it for [all of its gates](crate::Passages::gates), which surveys the whole map.
    ///
    /// # Errors
    /// If the solid voxels make more blocks than a scene may have. The map can still be edited.
    pub fn router(&mut self) -> Result<Arc<Router>> {
        self.routed.update(solid::changed_parts(
            &self.grid,
            &self.store,
            self.unseen,
            self.routed.is_new(),
        )?)?;
        self.store.clear_changes();
        Ok(self.routed.router.clone())
    }

    /// The scene of the [router](VoxelMap::router), to save or to draw. It has the solid, and not the voxels' states.
    ///
    /// # Errors
    /// As [`VoxelMap::router`].
    pub fn scene(&mut self) -> Result<Scene> {
        Ok(self.router()?.passages().world.world())
    }

    fn count_outside(&self, points: &[Position]) -> usize {
        points.iter().filter(|point| !self.grid.contains(point.vector())).count()
    }
}

fn ensure_positions(name: &str, positions: &[Position]) -> Result<()> {
    ensure_numbers(name, positions.iter().flat_map(|position| position.to_array()))
}

impl std::fmt::Debug for VoxelMap {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("VoxelMap");
        fields.field("grid", &self.grid).field("unseen", &self.unseen).finish_non_exhaustive()
    }
}
