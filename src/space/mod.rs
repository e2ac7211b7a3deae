//! What a world answers about its free space, in the same terms for every kind of world. Routes and plans both ask here.
//!
//! ```text
//!        routing        planning
//!             ╲          ╱
//!                Space              adds the ground and its slopes, places ends, checks finished paths
//!   ── Partition, FreeSpace, Distances ──
//!             ╱          ╲
//!         prisms        volume
//! ```

mod check;
mod clearing;
mod ends;
mod footing;

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use smallvec::{SmallVec, smallvec};

pub(crate) use self::check::Distances;
pub(crate) use self::clearing::{Berth, Clearing, ConvexSolid, HalfSpace};
pub(crate) use self::ends::{End, Which};
use crate::error::{Result, invalid};
use crate::figures::brief;
use crate::finding::{Finding, FindingCode};
use crate::gate::{Cell, Crossing, Gate};
use crate::geometry::tolerances::Tolerances;
use crate::geometry::{Point, Position};
use crate::interrupt;
use crate::scene::floors::Shapes;
use crate::scene::{Relief, RouteSettings, Scene};

/// In a volume, a surface within this height of the floor counts as the floor.
const HIGHEST_STEP: f64 = 0.25;

/// The corners of a take-off, beginning at the place that was given. Read backward it is a landing. If no take-off is
/// needed, it is that place alone.
pub(crate) type TakeOff = SmallVec<[Position; 3]>;

/// A free position, with a hint that saves locating it again.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub position: Position,
    /// The piece of free space that holds it, as numbered by the kind of space that made the site.
    pub piece: u32,
}

/// A world that has been cut into cells at its gates. Each kind of space implements this.
pub(crate) trait Partition: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn gates(&self) -> &[Gate];

    fn cells(&self) -> Vec<Cell>;

    fn cell_count(&self) -> usize;

    /// `None` in the solid.
    fn cell_containing(&self, position: Position) -> Option<usize>;

    /// The index of the obstacle that holds a position which is not free. `None` where two solids meet.
    fn obstacle_at(&self, position: Position) -> Option<usize>;

    /// A start and a goal that are far apart and suit the robot of `scene`. `None` if there is no free space.
    fn suggest_ends(&self, scene: &Scene) -> Option<[Position; 2]>;

    /// The width below which an opening may have no gate, if any may.
    fn resolution(&self) -> Option<f64> {
        None
    }

    fn distances(&self) -> &dyn Distances;

    /// Its free space, for a robot that cruises between this floor and ceiling.
    fn free_space(self: Arc<Self>, band: (f64, f64)) -> Arc<dyn FreeSpace>;
}

/// Local questions about free space. The ground plane and a town's slopes are left to [`Space`].
pub(crate) trait FreeSpace: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The least distance from a straight move to the obstacles and walls, or `enough` if that is less. It is 0 if
    /// the move meets the solid or begins in it.
    fn clearance(&self, along: [Position; 2], enough: f64) -> f64;

    /// The height of the ground or roof under a position. For a position inside an obstacle, it is that of its roof.
    fn surface_under(&self, at: Position) -> f64;

    /// The climb from a place into the altitude band, and on to `wanted` above the surface if nothing is in the way.
    /// `None` if the place is in the solid or out of the world; one on a surface is free. The caller must check that
    /// the robot fits along it.
    fn take_off(&self, place: Position, radius: f64, wanted: f64) -> Option<TakeOff>;

    /// The nearest place to `from`, and within `most` of it, that `is_wanted` and where a robot fits or could stand.
    /// `from` may be in the solid. `is_wanted` must check the fit, since the candidates are only estimates.
    fn nearest_fit(
        &self,
        from: Position,
        radius: f64,
        most: f64,
        is_wanted: &dyn Fn(Position) -> bool,
    ) -> Option<Position>;

    /// The gates that a robot crosses along a path, in order. The path may be an old one that is no longer free.
    fn crossings(&self, points: &[Position], radius: f64) -> Vec<Crossing>;

    /// Fences off each obstacle and wall that reaches into a clearing. Its seed begins at `from`.
    fn fence(&self, from: Position, clearing: &mut Clearing);

    /// The same path with a corner wherever the floor under it bends or steps, if it is on floors.
    fn laid(&self, points: Vec<Position>) -> Vec<Position> {
        points
    }

    /// Whether `new` is as good as `old` for its gates: they are all wide enough, or none is narrower than `old`'s.
    fn is_as_wide(&self, new: &[Position], old: &[Position], settings: &RouteSettings) -> bool {
        let enough = settings.min_width.max(2.0 * settings.clearance());
        let narrowest = |points| {
            self.crossings(points, settings.radius).iter().fold(enough, |least, gate| least.min(gate.width))
        };
        let width = narrowest(new);
        width >= enough || width >= narrowest(old)
    }
}

/// The free space of a world, with the ground under it.
///
/// In a town on slopes, z = 0 is the lowest ground, and each building reaches from there to its true top. A query gives
/// heights above the local ground, and its ceiling is above the ground at its start, as an autopilot's is.
pub(crate) struct Space {
    pub world: Arc<Scene>,
    pub tolerances: Tolerances,
    /// The floor's height above the ground, and the ceiling's z.
    pub band: (f64, f64),
    /// The ground of a town on slopes.
    pub relief: Option<Arc<Relief>>,
    pub free: Arc<dyn FreeSpace>,
    partition: Arc<dyn Partition>,
    floor: OnceLock<f64>,
    surfaces: OnceLock<Option<Shapes>>,
}

impl Space {
    pub fn new(world: Arc<Scene>, partition: Arc<dyn Partition>) -> Self {
        let relief = world.relief().map(Arc::new);
        let highest = relief.as_deref().map_or(0.0, Relief::highest);
        Self::with_ceiling_raised(world, partition, relief, highest)
    }

    /// On slopes, the same space with its ceiling measured from the ground at `start`. `None` on flat ground.
    pub fn for_start(&self, start: Position) -> Option<Self> {
        let (relief, rise) = (self.relief.clone()?, self.rise_at(start.ground()));
        Some(Self::with_ceiling_raised(self.world.clone(), self.partition.clone(), Some(relief), rise))
    }

    fn with_ceiling_raised(
        world: Arc<Scene>,
        partition: Arc<dyn Partition>,
        relief: Option<Arc<Relief>>,
        rise: f64,
    ) -> Self {
        let (band, tolerances) = ((world.band().0, world.band().1 + rise), Tolerances::of(world.bounds));
        let free = partition.clone().free_space(band);
        Self {
            world,
            tolerances,
            band,
            relief,
            free,
            partition,
            floor: OnceLock::new(),
            surfaces: OnceLock::new(),
        }
    }

    pub fn distances(&self) -> &dyn Distances {
        self.partition.distances()
    }

    /// Quicker than asking the world.
    pub fn is_volume(&self) -> bool {
        self.partition.resolution().is_some()
    }

    /// How far the ground at a point is above the lowest ground. It is 0 except on slopes.
    pub fn rise_at(&self, point: Point) -> f64 {
        let relief = self.relief.as_ref().filter(|_| point.x.is_finite() && point.y.is_finite());
        relief.map_or(0.0, |relief| relief.at(point))
    }

    /// The z of the ground at a point.
    pub fn ground_at(&self, point: Point) -> f64 {
        self.world.ground + self.rise_at(point)
    }

    /// The z of the band's floor and ceiling at a point.
    pub fn band_at(&self, point: Point) -> (f64, f64) {
        ((self.band.0 + self.rise_at(point)).min(self.band.1), self.band.1)
    }

    /// Infinite in a planar scene and on floors, where the ground is not an obstacle.
    pub fn above_ground(&self, at: Position) -> f64 {
        if self.world.is_flown() { at.z - self.ground_at(at.ground()) } else { f64::INFINITY }
    }

    /// A move's least height above the ground.
    pub fn least_height(&self, along @ [from, to]: [Position; 2]) -> f64 {
        self.relief.as_ref().map_or(from.z.min(to.z) - self.world.ground, |relief| relief.height_of(along))
    }

    /// From a position as a query gives it, above the local ground, to the scene's coordinates.
    pub fn in_scene(&self, at: Position) -> Position {
        Position { z: at.z + self.rise_at(at.ground()), ..at }
    }

    /// The inverse of [`Space::in_scene`].
    pub fn as_given(&self, at: Position) -> Position {
        Position { z: at.z - self.rise_at(at.ground()), ..at }
    }

    /// [`FreeSpace::surface_under`], with the slopes.
    pub fn surface_under(&self, at: Position) -> f64 {
        let roof = self.free.surface_under(at);
        self.relief.as_ref().map_or(roof, |relief| roof.max(relief.at(at.ground())))
    }

    /// [`FreeSpace::take_off`], with the slopes. A robot that is aloft has none: its path gains the margin at a slant.
    fn take_off(&self, place: Position, radius: f64, wanted: f64) -> Option<TakeOff> {
        let mut take_off = self.free.take_off(place, radius, wanted)?;
        if let Some(relief) = &self.relief {
            let ground = Some(relief.at(place.ground())).filter(|&ground| ground <= place.z)?;
            let top = take_off.last()?.z.max(ground + self.band.0.max(wanted));
            take_off = straight_up(place, top.min(self.band.1));
        }
        if take_off.len() > 1 && self.is_aloft(place, radius) {
            take_off.truncate(1);
        }
        Some(take_off)
    }

    /// [`FreeSpace::nearest_fit`], with the slopes: a place that moves sideways keeps its height above the ground.
    fn nearest_fit(
        &self,
        from: Position,
        radius: f64,
        most: f64,
        is_wanted: &dyn Fn(Position) -> bool,
    ) -> Option<Position> {
        let rise = self.rise_at(from.ground());
        let following_ground = |at: Position| self.in_scene(Position { z: at.z - rise, ..at });
        self.free.nearest_fit(from, radius, most, &|at| is_wanted(following_ground(at))).map(following_ground)
    }

    /// Where a robot stands at a point, in a query's coordinates: on the floor, or on the roof if a building is there.
    /// It is never under terrain or inside a closed mesh.
    pub fn surface_at(&self, point: Point) -> Position {
        let floor = *self.floor.get_or_init(|| self.world.floor());
        // A mesh's floor is never quite level, and a position just under it would be outside the building.
        let step = self.partition.resolution().filter(|_| self.world.bounds.contains(point));
        let step = step.map(|resolution| (2.0 * resolution).min(HIGHEST_STEP).min(self.band.1 - floor));
        let surface_within = |step: f64| {
            Some(self.surface_under(point.at(floor + step))).filter(|z| (z - floor).abs() <= step)
        };
        let lowest = self.on_roof_if_inside(point.at(step.and_then(surface_within).unwrap_or(floor)));
        let surfaces =
            step.and_then(|_| self.surfaces.get_or_init(|| Shapes::to_stand_on(&self.world)).as_ref());
        let real = surfaces.and_then(|shapes| shapes.real_surface_over(lowest, self.world.bottomless));
        real.map_or(lowest, |z| point.at(self.surface_under(point.at(z + self.tolerances.stepped()))))
    }

    /// The position itself if it is free, or else the top of the obstacle that holds it, if that is under the ceiling.
    pub fn on_roof_if_inside(&self, at: Position) -> Position {
        let is_free = |at: Position| self.take_off(at, 0.0, 0.0).is_some();
        if !self.world.bounds.contains(at.ground()) || is_free(self.in_scene(at)) {
            return at;
        }
        // Looking down from the ceiling would find the house's roof above a crate, so this looks up from inside.
        let roof = at.ground().at(self.surface_under(self.just_above(self.in_scene(at))));
        if roof.z > self.in_scene(at).z && is_free(roof) { self.as_given(roof) } else { at }
    }

    /// Moves a position that is on the underside of an obstacle into it.
    fn just_above(&self, at: Position) -> Position {
        Position { z: at.z + self.tolerances.stepped(), ..at }
    }

    /// The answer to a question that may take a proof, and has no time limit of its own.
    pub fn decided<T>(&self, question: impl FnOnce() -> T) -> Result<T> {
        let settings = RouteSettings::default();
        interrupt::before(settings.deadline(self.is_volume()), question).ok_or_else(|| {
            invalid!(
                "whether the robot gets through was not decided in {} s; ask for a route, with a longer time limit",
                settings.seconds_allowed(true)
            )
        })
    }

    /// In a volume, how sure it is that a robot of this radius has no path.
    pub fn about_resolution(&self, radius: f64) -> Option<Finding> {
        let resolution = brief(self.partition.resolution()?);
        Some(match radius > self.tolerances.stand_off {
            true => FindingCode::Proven.with(format!(
                "That is proven for a robot 2% larger, and does not depend on the resolution of {resolution}."
            )),
            false => FindingCode::LimitedResolution.with(format!(
                "That was found at a resolution of {resolution}: a narrower opening may have been missed."
            )),
        })
    }
}

/// The take-off from `place` to height `z`, if that is higher.
pub(crate) fn straight_up(place: Position, z: f64) -> TakeOff {
    if z > place.z { smallvec![place, Position { z, ..place }] } else { smallvec![place] }
}
