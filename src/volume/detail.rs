//! A scene's resolution, and the size classes of balls that follow from it.

use super::network::TILE_CUBES;
use crate::geometry::vector::{Extent, Vector};
use crate::limits;
use crate::scene::{Body, Form, Scene, Voxels};

/// The default resolution is the world's diagonal over this.
const DIAGONAL_IN_RESOLUTIONS: f64 = 200.0;
/// A rough scan has countless cracks. By default, the resolution of a voxel map is one voxel up to the first of these
/// many blocks, and two up to the second. From there it grows with the square root of their number.
const MOST_BLOCKS: [f64; 2] = [10_000.0, 40_000.0];
/// Radii are compared in this many levels to a class, which is 0.1% each. Rounding then seldom reorders a level ridge.
const LEVELS_IN_CLASS: i32 = 700;
/// The low bits of an order, which tell apart the balls of one level.
const PLACE_BITS: u32 = 46;
/// Equal balls are ordered along this direction, which no wall is likely to face.
const SWEEP: Vector = Vector::new(0.754_877_666, 0.569_840_291, 0.324_717_957);

/// The sizes that control the survey of free space.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Detail {
    pub resolution: f64,
    pub airspace: Extent,
    /// The least radius of class 0.
    least_radius: f64,
    /// The class whose one tile is the whole world.
    pub top_class: u8,
    /// The least radius of a ball that is placed off an edge.
    pub least_bend: f64,
    /// Such balls are this many radii apart.
    pub bend_spacing: f64,
}

impl Detail {
    pub fn of(scene: &Scene) -> Self {
        let bodies = scene.obstacles.iter().filter_map(|obstacle| obstacle.body());
        let grids = bodies.filter_map(|body| {
            if let Form::Voxels(voxels) = &body.form { Some((voxels, body)) } else { None }
        });
        let (grids, diagonal): (Vec<_>, _) = (grids.collect(), scene.occupied_diagonal());
        let side = grids.iter().map(|(voxels, _)| voxels.side()).fold(f64::INFINITY, f64::min);
        let finest = diagonal / limits::DIAGONAL_IN_RESOLUTIONS;
        let is_like_first = |&(voxels, body): &(&Voxels, &Body)| {
            let offset = (body.centre - grids[0].1.centre).vector() / side;
            voxels.side() == side && body.turn == [0.0; 3] && offset.abs_diff_eq(offset.round(), 1e-6)
        };
        let is_one_grid =
            !grids.is_empty() && grids.len() == scene.obstacles.len() && grids.iter().all(is_like_first);
        if !is_one_grid || side < finest || scene.resolution.is_some_and(|given| given > side) {
            let resolution =
                scene.resolution.unwrap_or(side.clamp(finest, diagonal / DIAGONAL_IN_RESOLUTIONS));
            return Self::new(scene, resolution, [0.49, 1.0, 1.0]);
        }
        let blocks = grids.iter().map(|grid| grid.0.blocks().len()).sum::<usize>() as f64;
        if blocks > MOST_BLOCKS[0] && scene.resolution.is_none() {
            // This leaves out the many cracks that are exactly as wide as the resolution.
            return Self::new(scene, 2.0 * (blocks / MOST_BLOCKS[1]).sqrt().ceil() * side, [0.52, 1.0, 1.0]);
        }
        // No hole is narrower than a voxel. Bends are denser, since paths may be only a few voxels long.
        Self::new(scene, side, [0.49, 0.7, 0.6])
    }

    /// The least radius and the least bend are given as shares of the resolution.
    fn new(scene: &Scene, resolution: f64, [least_radius, least_bend, bend_spacing]: [f64; 3]) -> Self {
        let airspace = scene.airspace();
        let least_radius = (least_radius * resolution).min(airspace.size().length() / 16.0);
        // No clearance is more than the height above the ground.
        let top = (airspace.size().max_element() / TILE_CUBES).max((airspace.max.z - scene.ground) / 1.9);
        let top_class = (top / least_radius).log2().ceil() as u8;
        Self {
            resolution,
            airspace,
            least_radius,
            top_class,
            least_bend: least_bend * resolution,
            bend_spacing,
        }
    }

    /// The side of the cubes that find the balls of a class, whose radii are from one to two times that.
    #[inline]
    pub fn cube(&self, class: u8) -> f64 {
        self.least_radius * (1u64 << class) as f64
    }

    #[inline]
    pub fn class_of(&self, radius: f64) -> u8 {
        ((radius / self.least_radius) as u64).max(1).ilog2().min(self.top_class.into()) as u8
    }

    pub fn level(&self, radius: f64) -> i32 {
        (libm::log2(radius / self.least_radius) * f64::from(LEVELS_IN_CLASS)).floor() as i32
    }

    /// A key that sorts balls by level, and then by `place`, the centre of the cube that found each. Its last bit is 0.
    pub fn order(&self, class: u8, radius: f64, place: Vector) -> u64 {
        let lowest = i32::from(class) * LEVELS_IN_CLASS;
        let level = self.level(radius).clamp(lowest, lowest + LEVELS_IN_CLASS - 1);
        let share = (place - self.airspace.min).dot(SWEEP) / self.airspace.size().dot(SWEEP);
        (level as u64) << PLACE_BITS | (share * (1u64 << PLACE_BITS) as f64) as u64 & !1
    }

    pub fn level_in(order: u64) -> i32 {
        (order >> PLACE_BITS) as i32
    }
}
