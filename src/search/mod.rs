//! Shortest paths for a disc or a ball: one search for each kind of space, behind the trait [`BallSearch`].
//!
//! | module | job |
//! |---|---|
//! | `ground`, `floors`, `air`, `volume` | the search in the plane, on floors, over prisms, and in full 3D |
//! | `tangents`, `tangent_path` | A* over the tangents to circles round corners, which `ground` and `air` share |
//! | `enclosure` | what shuts an end in, when there is no path |
//! | `vehicle` | the search for a body with a heading, which is not a `BallSearch` |
//! | `widening` | moving a path away from obstacles until it has its margin |

pub(crate) mod air;
mod budget;
pub(crate) mod enclosure;
mod floors;
pub(crate) mod ground;
mod tangent_path;
pub(crate) mod tangents;
pub(crate) mod vehicle;
pub(crate) mod volume;
mod widening;

use std::panic::{RefUnwindSafe, UnwindSafe};

use self::air::Air;
pub(crate) use self::budget::Budget;
use self::floors::OnFloors;
use self::ground::Ground;
use self::volume::InVolume;
use crate::gate::TightPlace;
use crate::geometry::Position;
use crate::geometry::mesh::Splice;
use crate::passages::{Kind, Passages};
use crate::path::Turn;
use crate::scene::RouteSettings;
use crate::space::Space;

/// The clearance that a path gains for each unit of length, after a tight place or an end near a wall.
pub(crate) const SLANT: f64 = 1.0 / 3.0;
/// To follow the middle of a tight place, a path is searched for with this fraction of its clearance as the radius. With
/// all of it, the place would be closed.
pub(crate) const NEARLY: f64 = 0.995;

/// The search that suits a world. `space` is that of `passages`.
pub(crate) fn for_space(passages: &Passages, space: &Space) -> Box<dyn BallSearch> {
    match &passages.kind {
        Kind::Volume(volume) => Box::new(InVolume(volume.clone())),
        Kind::Prisms(prisms) if space.world.is_spatial() => Box::new(Air::new(prisms.clone(), space)),
        Kind::Prisms(prisms) => Box::new(Ground::new(prisms.navmesh(), &prisms.regions)),
        Kind::Floors(floors) => Box::new(OnFloors::new(floors.clone())),
    }
}

/// Finds paths for a robot that is a disc or a ball.
pub(crate) trait BallSearch: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// What limits the size of a robot between two free places, which may be too tight for it themselves. `None` if
    /// not even a point gets through.
    fn bottleneck(&self, ends: [Position; 2]) -> Option<Bottleneck>;

    /// The same, where any radius from `enough` up may be given as infinite.
    fn bottleneck_below(&self, ends: [Position; 2], _enough: f64) -> Option<Bottleneck> {
        self.bottleneck(ends)
    }

    /// Whether a point is soon found to get from one free place to another. It is only for wording a note.
    fn seems_to_join(&self, ends: [Position; 2]) -> bool {
        self.joins(ends, 0.0)
    }

    /// Whether a robot gets from one place where it fits to another.
    fn joins(&self, ends: [Position; 2], radius: f64) -> bool {
        self.bottleneck(ends).is_some_and(|bottleneck| bottleneck.radius >= radius)
    }

    /// An upper bound on the narrowest gate of any path between the ends. It only saves searches, so infinity will do,
    /// and from `enough` up it makes no difference.
    fn widest_gate(&self, _ends: [Position; 2], _enough: f64) -> f64 {
        f64::INFINITY
    }

    /// The radius of the largest ball that a search can begin with at an end.
    fn largest_at(&self, end: SearchEnd) -> f64 {
        end.clearance
    }

    /// The shortest path that keeps `radius`, if there is one no longer than `limit`. The ends have that much
    /// clearance, to within rounding.
    fn shortest(&self, request: &SearchRequest, radius: f64, limit: f64) -> Option<FoundPath>;

    /// The same path, moved to have the whole margin where that is possible, and to the middle where it is not. It
    /// keeps at least the robot's radius. `tightest` is the clearance at its tightest known place.
    fn widened(&self, request: &SearchRequest, path: &FoundPath, tightest: f64) -> Vec<Position>;

    /// Does ahead of time, for the whole world, what searches for a robot of this radius would do as they go.
    fn prepare_for(&self, _radius: f64) {}

    /// The last step for a chosen path: corners that add nothing are dropped, or sharp ones rounded.
    fn smoothed(&self, points: Vec<Position>, _: &RouteSettings, _: &Closures) -> Vec<Position> {
        points
    }

    /// Whether a path through the middle of its gates has half the narrowest width as its clearance. In 3D it may have
    /// less, as between a roof and the ceiling.
    fn has_gate_at_every_constriction(&self) -> bool {
        false
    }

    /// The places on a path that leave less than the margin, are not gates, and can be [closed](Closures).
    fn gateless_constrictions(&self, _: &SearchRequest, _: &FoundPath) -> Vec<NarrowPlace> {
        Vec::new()
    }

    /// The search for `passages`, whose mesh was spliced from this one's, if it can reuse some of this one.
    fn spliced(&self, _: &Passages, _: &Splice) -> Option<Box<dyn BallSearch>> {
        None
    }
}

/// The narrowest place on the widest path.
#[derive(Clone, Copy)]
pub(crate) struct Bottleneck {
    /// The largest radius that gets through. It is infinite if nothing lies between the ends.
    pub radius: f64,
    pub place: Option<TightPlace>,
}

impl Bottleneck {
    /// That of its gate; infinite if it has none.
    fn width(self) -> f64 {
        self.place.map_or(f64::INFINITY, |place| place.width)
    }
}

/// A place where a search begins or ends.
#[derive(Clone, Copy)]
pub(crate) struct SearchEnd {
    pub at: Position,
    /// Its distance to the obstacles and walls, up to a little more than the radius and the margin.
    pub clearance: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct SearchRequest<'a> {
    /// The start and the goal. A path that is found runs from the first to the second.
    pub ends: [SearchEnd; 2],
    pub settings: &'a RouteSettings,
    pub closed: &'a Closures,
    pub budget: &'a Budget,
}

impl SearchRequest<'_> {
    /// An approximate search can find different paths from A to B and from B to A. A ball has no heading, so such a
    /// search may always run from the lesser end and reverse its result, which makes the two the same.
    fn reversed_if_descending(&self) -> Option<Self> {
        let [from, to] = self.ends;
        (from.at.to_array() > to.at.to_array()).then_some(Self { ends: [to, from], ..*self })
    }

    /// Runs `search` [from the lesser end](Self::reversed_if_descending).
    fn search_symmetrically(&self, search: impl FnOnce(&Self) -> Option<FoundPath>) -> Option<FoundPath> {
        match self.reversed_if_descending() {
            Some(reversed) => search(&reversed).map(FoundPath::reversed),
            None => search(self),
        }
    }

    /// The same for widening a path.
    fn widen_symmetrically(
        &self,
        path: &FoundPath,
        widen: impl FnOnce(&Self, &FoundPath) -> Vec<Position>,
    ) -> Vec<Position> {
        match self.reversed_if_descending() {
            Some(reversed) => widen(&reversed, &path.clone().reversed()).into_iter().rev().collect(),
            None => widen(self, path),
        }
    }
}

#[derive(Clone)]
pub(crate) struct FoundPath {
    /// The radius that it was found for.
    pub radius: f64,
    /// From the start to the goal. From an end on a surface, it may begin a stand-off away.
    pub points: Vec<Position>,
    /// Along the true arcs, where `points` stand for some.
    pub length: f64,
    /// Its least distance to the obstacles and walls, if that is known without measuring.
    pub clearance: Option<f64>,
    /// The arcs that some of the `points` stand for, if they are known.
    pub arcs: Vec<Turn>,
    /// Whether it is proven to be the shortest.
    pub is_proven: bool,
}

impl FoundPath {
    /// One from an approximate search.
    fn approximate(radius: f64, length: f64, points: Vec<Position>) -> Self {
        Self { radius, points, length, clearance: None, arcs: Vec::new(), is_proven: false }
    }

    /// It must have no `arcs`.
    fn reversed(mut self) -> Self {
        self.points.reverse();
        self
    }
}

/// A place where there may be less clearance than is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Constriction {
    Gate(usize),
    /// The gap between the ceiling and the roofs of this height.
    Roof(f64),
}

/// Where a path passes a constriction. The width of a gap under the ceiling is twice the clearance that it leaves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NarrowPlace {
    pub constriction: Constriction,
    pub width: f64,
    pub at: Position,
}

/// The constrictions that a path may not pass.
#[derive(Clone, Default)]
pub(crate) struct Closures {
    /// Every one that is no wider than this is closed,
    pub up_to: f64,
    /// except for these.
    pub except: Vec<Constriction>,
    /// If given, every gate that is not in this sorted list is closed too.
    pub corridor: Option<Vec<usize>>,
}

impl Closures {
    /// Whether a gate is closed. An open one still stops a robot that does not fit through it.
    #[inline]
    pub fn has_gate(&self, gate: usize, width: f64) -> bool {
        width <= self.up_to && !self.except.contains(&Constriction::Gate(gate))
            || self.corridor.as_ref().is_some_and(|open| open.binary_search(&gate).is_err())
    }

    /// Whether a gate's width alone says if it is closed.
    pub fn is_by_width(&self) -> bool {
        self.except.is_empty() && self.corridor.is_none()
    }
}
