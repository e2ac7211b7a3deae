//! An octree of tiles, each with the balls of one size class, surveyed when they are first needed.
//!
//! A tile depends only on the solid near it. So after a change, the new world shares all the other tiles with the old.

use std::sync::{Arc, OnceLock};

use super::survey::{Seed, Surveyor, eighths};
use crate::geometry::vector::{Extent, Vector};
use crate::volume::solid::{Changes, Solids};
use crate::volume::{Detail, cached};

/// The cubes along a tile's side.
pub(in crate::volume) const TILE_CUBES: f64 = 8.0;
/// A tile's balls reach at most this many cubes out of it: two for the radius, and a little for the climb.
const OVERHANG: f64 = 2.3;

/// It exists only if it, or a tile inside it, may have balls.
pub(super) struct Tile {
    corner: Vector,
    pub class: u8,
    seeds: OnceLock<Box<[Seed]>>,
    /// The tiles of the next finer class.
    children: OnceLock<Box<[Arc<Tile>]>>,
}

impl Tile {
    pub fn new(solids: &Solids, detail: &Detail, corner: Vector, class: u8) -> Option<Self> {
        Surveyor::new(solids, detail, class)
            .may_find_any(corner, TILE_CUBES * detail.cube(class))
            .then(|| Self { corner, class, seeds: OnceLock::new(), children: OnceLock::new() })
    }

    /// It holds its balls, and those of all the tiles inside it.
    pub fn reach(&self, detail: &Detail) -> Extent {
        reach(detail, self.corner, self.class)
    }

    pub fn is_surveyed(&self) -> bool {
        self.seeds.get().is_some()
    }

    pub fn seeds(&self, solids: &Solids, detail: &Detail) -> &[Seed] {
        let side = TILE_CUBES * detail.cube(self.class);
        cached(&self.seeds, || Surveyor::new(solids, detail, self.class).seeds(self.corner, side)).as_ref()
    }

    pub fn children(&self, solids: &Solids, detail: &Detail) -> &[Arc<Self>] {
        let child = |corner| Self::new(solids, detail, corner, self.class - 1).map(Arc::new);
        cached(&self.children, || self.child_corners(detail).filter_map(child).collect()).as_ref()
    }

    fn child_corners(&self, detail: &Detail) -> impl Iterator<Item = Vector> {
        eighths(self.corner, TILE_CUBES * detail.cube(self.class) / 2.0).filter(|_| self.class > 0)
    }

    /// The tile at a place in a world that has changed, where `old` was. `solids` are the new ones.
    pub fn updated(
        old: Option<&Arc<Self>>,
        (solids, detail): (&Solids, &Detail),
        (corner, class): (Vector, u8),
        changes: &Changes,
    ) -> Option<Arc<Self>> {
        if !changes.meet(reach(detail, corner, class)) {
            return old.cloned();
        }
        let mut tile = Self::new(solids, detail, corner, class)?;
        if let Some(children) = old.and_then(|old| old.children.get()) {
            let child = |corner| {
                let old = children.iter().find(|child| child.corner == corner);
                Self::updated(old, (solids, detail), (corner, class - 1), changes)
            };
            tile.children = tile.child_corners(detail).filter_map(child).collect::<Box<_>>().into();
        }
        Some(Arc::new(tile))
    }
}

fn reach(detail: &Detail, corner: Vector, class: u8) -> Extent {
    let cube = detail.cube(class);
    Extent { min: corner - OVERHANG * cube, max: corner + (TILE_CUBES + OVERHANG) * cube }
}
