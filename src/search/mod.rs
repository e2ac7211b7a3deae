//! The one seam between a query and the kind of space that it is asked in.
//!
//! ```text
//!   query: ends, tolerance, stops, choice, options, findings, the last check
//!  ─────────────────────────────── FreeSpace ───────────────────────────────
//!   ground: a disc among footprints    air: a ball over prisms    volume
//! ```
//!
//! The ground under a spatial scene is no part of what a space measures: the query adds it.

pub(crate) mod air;
pub(crate) mod ground;
mod tangent_path;
pub(crate) mod tangents;
pub(crate) mod volume;
mod widening;

use std::cell::Cell;
use std::panic::{RefUnwindSafe, UnwindSafe};

use smallvec::SmallVec;

use crate::TightPlace;
use crate::gate::Crossing;
use crate::geometry::Position;
use crate::geometry::mesh::Splice;
use crate::passages::Passages;
use crate::routing::query::Finding;
use crate::scene::RouteSettings;

/// The corners of a take-off, from the place that was given. Read backward it is a landing. With none, it is that
/// place alone.
pub(crate) type TakeOff = SmallVec<[Position; 3]>;

/// The free space of a prepared scene.
pub(crate) trait FreeSpace: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Whether [`FreeSpace::shortest`] is proven to give the shortest way.
    fn is_exact(&self) -> bool {
        false
    }

    /// The least distance from a straight move to the obstacles and walls, or `enough` if that is less. It is 0 if
    /// the move meets the solid or begins in it.
    fn clearance(&self, along: [Position; 2], enough: f64) -> f64;

    /// The height of the ground or roof under a position, which is not below the position only if that is not free.
    fn surface_under(&self, at: Position) -> f64;

    /// From a place to where a robot cruises: within the altitude band, and as far as `wanted` above the surface if
    /// there is room. `None` if the place is in the solid or out of the world; one on a surface is free. Whether the
    /// robot fits along the leg is for the caller to check.
    fn take_off(&self, place: Position, radius: f64, wanted: f64) -> Option<TakeOff>;

    /// The nearest place to `from`, and within `most` of it, that `is_wanted` and where a robot fits or could stand.
    /// `from` may be in the solid. `is_wanted` checks the fit again, so a guess does no harm.
    fn nearest_fit(
        &self,
        from: Position,
        radius: f64,
        most: f64,
        is_wanted: &dyn Fn(Position) -> bool,
    ) -> Option<Position>;

    /// What limits the size of a robot between two free places, which need not have room for it themselves. `None`
    /// if not even a point gets through.
    fn bottleneck(&self, ends: [Position; 2]) -> Option<Bottleneck>;

    /// Whether a robot gets from one place where it fits to another.
    fn joins(&self, ends: [Position; 2], radius: f64) -> bool {
        self.bottleneck(ends).is_some_and(|bottleneck| bottleneck.radius >= radius)
    }

    /// No way between the ends has a narrowest gate that is wider than this. It only saves searches, so a space that
    /// would have to search for it gives infinity.
    fn widest_gate(&self, ends: [Position; 2]) -> f64 {
        self.bottleneck(ends).map_or(0.0, |found| found.place.map_or(f64::INFINITY, |place| place.width))
    }

    /// The shortest way that keeps `radius`, if there is one no longer than `limit`. The ends have that much room, to
    /// within rounding.
    fn shortest(&self, request: &SearchRequest, radius: f64, limit: f64) -> Option<FoundPath>;

    /// The same way with the settings' whole clearance wherever there is room, and through the middle where there is
    /// not. From an end with less room, it regains that at a [`SLANT`]. It keeps at least the robot's radius.
    /// `tightest` is the clearance at its tightest known place.
    fn widened(&self, request: &SearchRequest, way: &FoundPath, tightest: f64) -> Vec<Position>;

    /// The corners of a chosen way, without any that add nothing.
    fn tidied(&self, points: Vec<Position>, _: &RouteSettings) -> Vec<Position> {
        points
    }

    /// The gates that a robot crosses along a path, in order. The path may be an old one that is no longer free.
    fn crossings(&self, points: &[Position], radius: f64) -> Vec<Crossing>;

    /// The places on a way that leave less than the margin and are no gates, if the space can shut such places.
    fn squeezes(&self, _: &SearchRequest, _: &FoundPath) -> Vec<NarrowPlace> {
        Vec::new()
    }

    /// The same kind of space on `passages`, whose mesh was spliced from this one's, if this has anything to hand on.
    fn spliced(&self, _: &Passages, _: &Splice) -> Option<Box<dyn FreeSpace>> {
        None
    }

    /// What else a user should know when no way was found.
    fn about_unreachable(&self, _: &RouteSettings) -> Option<Finding> {
        None
    }
}

/// Clearance is regained at this slant, after a tight place or an end near a wall.
pub(crate) const SLANT: f64 = 1.0 / 3.0;

/// The narrowest place on the widest way.
#[derive(Clone, Copy)]
pub(crate) struct Bottleneck {
    /// The largest radius that gets through. It is infinite if nothing lies between the ends.
    pub radius: f64,
    pub place: Option<TightPlace>,
}

/// A place where a search begins or ends.
#[derive(Clone, Copy)]
pub(crate) struct SearchEnd {
    pub at: Position,
    /// Its distance to the obstacles and walls, up to a little more than the settings' clearance.
    pub room: f64,
}

/// What a way is wanted for.
#[derive(Clone, Copy)]
pub(crate) struct SearchRequest<'a> {
    pub ends: [SearchEnd; 2],
    pub settings: &'a RouteSettings,
    pub shut: &'a Closures,
    pub budget: &'a Budget,
}

pub(crate) struct FoundPath {
    /// The clearance that it was found for.
    pub radius: f64,
    /// From one end to the other. A point on a surface may begin or end a stand-off from it.
    pub points: Vec<Position>,
    /// With true arcs, where `points` stand for some.
    pub length: f64,
    /// Its least distance to the obstacles and walls, if that is known without measuring.
    pub clearance: Option<f64>,
}

/// A place where there may be less room than is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Constriction {
    Gate(usize),
    /// The gap between the ceiling and the roofs of this height.
    Roof(f64),
}

/// Such a place on a way. A gap under the ceiling is as wide as the gate that leaves the same clearance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NarrowPlace {
    pub narrows: Constriction,
    pub width: f64,
    pub at: Position,
}

/// What a way may not pass.
#[derive(Clone, Default)]
pub(crate) struct Closures {
    /// Whatever is no wider than this,
    pub up_to: f64,
    /// but for these.
    pub except: Vec<Constriction>,
    /// If given, every gate but these too. They are in ascending order.
    pub corridor: Option<Vec<usize>>,
}

impl Closures {
    /// Whether a gate is shut. One that the robot does not fit through stops it whether or not.
    #[inline]
    pub fn has_gate(&self, gate: usize, width: f64) -> bool {
        width <= self.up_to && !self.except.contains(&Constriction::Gate(gate))
            || self.corridor.as_ref().is_some_and(|open| open.binary_search(&gate).is_err())
    }

    /// Whether a gate's width alone says if it is shut.
    pub fn is_by_width(&self) -> bool {
        self.except.is_empty() && self.corridor.is_none()
    }
}

/// The steps that one query may spend on a better way than the first that it finds. A step is about one edge or link
/// looked at, and all of them are a few seconds' work. A search that spends any should use at most half of what is left.
pub(crate) struct Budget(Cell<usize>);

impl Default for Budget {
    fn default() -> Self {
        Self(Cell::new(Self::WHOLE))
    }
}

impl Budget {
    const WHOLE: usize = 40_000_000;

    /// Enough for a first way, and no more.
    pub(crate) fn none() -> Self {
        Self(Cell::new(0))
    }

    #[inline]
    pub(crate) fn spend(&self, steps: usize) {
        self.0.set(self.0.get().saturating_sub(steps));
    }

    #[inline]
    pub(crate) fn left(&self) -> usize {
        self.0.get()
    }

    /// Whether a search has had to give up, or as good as.
    pub(crate) fn is_spent(&self) -> bool {
        self.left() <= Self::WHOLE / 2
    }
}

/// Whether `new` passes no gate that is too narrow, and narrower than those of `old`.
pub(crate) fn is_as_wide(
    space: &dyn FreeSpace,
    new: &[Position],
    old: &[Position],
    settings: &RouteSettings,
) -> bool {
    let enough = settings.min_width.max(2.0 * settings.clearance());
    let narrowest = |points| {
        space.crossings(points, settings.radius).iter().fold(enough, |least, gate| least.min(gate.width))
    };
    let width = narrowest(new);
    width >= enough || width >= narrowest(old)
}
