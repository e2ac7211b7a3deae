//! The gates of the disc rule, for any footprints. That is the Gabriel condition: two points of the solid make a gate
//! if the disc that has them as its diameter meets the solid nowhere else.
//!
//! A gate joins two corners, a corner and the foot of its perpendicular on a face, or two parallel faces. [`corners`]
//! and [`parallel`] only propose candidates; [`gabriel`] tests them, and so holds the definition.

mod corners;
mod faces;
mod gabriel;
mod height_index;
mod parallel;

use self::faces::Faces;
use self::gabriel::{GabrielTest, GateEnd};
use super::terrain::{Anchored, Terrain};

/// Each gate, with the places of its ends in the terrain's mesh. About O(m log m) for m corners.
pub(crate) fn fast(terrain: &Terrain) -> Vec<Anchored> {
    let graded = terrain.graded();
    let terrain = graded.as_ref().unwrap_or(terrain);
    let faces = Faces::of(terrain);
    let mut gabriel = GabrielTest::new(terrain, &faces, false);
    corners::propose(terrain, &mut gabriel);
    let mut pairs = parallel::facing_pairs(terrain, &faces, &gabriel);
    pairs.append(&mut gabriel.parallel_pairs);
    pairs.sort_unstable();
    pairs.dedup();
    for [one, other] in pairs {
        parallel::propose(terrain, &faces, one, other, &mut gabriel);
    }
    gabriel.into_gates()
}

/// The same gates as [`fast`], by testing every pair against every side.
pub(crate) fn brute_force(terrain: &Terrain) -> Vec<Anchored> {
    let (mesh, faces) = (&terrain.mesh, Faces::of(terrain));
    let mut gabriel = GabrielTest::new(terrain, &faces, true);
    let rising: Vec<_> = mesh.edges().filter(|&edge| terrain.rises(edge)).collect();
    for corner in mesh.vertices() {
        crate::interrupt::checkpoint();
        for other in mesh.vertices().take(corner.0 as usize) {
            gabriel.consider(GateEnd::Corner(corner), GateEnd::Corner(other));
        }
        for foot in rising
            .iter()
            .filter_map(|&edge| GateEnd::foot(mesh, edge, mesh.point(corner), gabriel.touching))
            .collect::<Vec<_>>()
        {
            gabriel.consider(GateEnd::Corner(corner), foot);
        }
    }
    for one in faces.ids() {
        crate::interrupt::checkpoint();
        for other in (0..one).filter(|&other| faces.are_parallel(one, other)) {
            parallel::propose(terrain, &faces, one, other, &mut gabriel);
        }
    }
    gabriel.into_gates()
}
