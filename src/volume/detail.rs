//! Choosing a resolution for a scene.

use crate::geometry::vector::Vector;
use crate::limits;
use crate::scene::{Body, Form, Scene, Voxels};

/// The default resolution is the airspace's diagonal over this.
const DIAGONAL_IN_RESOLUTIONS: f64 = 200.0;
/// By default, a voxel map with more blocks than this is surveyed with cubes of several voxels.
const MOST_BLOCKS: f64 = 40_000.0;

/// The sizes that control the survey of free space.
#[derive(Clone, Copy)]
pub(super) struct Detail {
    pub resolution: f64,
    /// The side of the survey's smallest cubes, and a corner of one.
    pub cube: f64,
    pub origin: Vector,
    /// The smallest cubes are the voxels.
    pub is_on_grid: bool,
    /// Whether a rough scan may be given a larger resolution than this.
    pub may_coarsen: bool,
    /// Smaller balls on ridges are dropped.
    pub least_radius: f64,
    /// The least radius of a bend ball: one that is placed off a convex edge only for paths to turn at.
    pub least_bend: f64,
}

impl Detail {
    pub fn of(scene: &Scene) -> Self {
        let (airspace, bodies) =
            (scene.airspace(), scene.obstacles.iter().filter_map(|obstacle| obstacle.body()));
        let grids = bodies.filter_map(|body| {
            if let Form::Voxels(voxels) = &body.form { Some((voxels, body)) } else { None }
        });
        let (grids, diagonal): (Vec<_>, _) = (grids.collect(), airspace.size().length());
        let side = grids.iter().map(|(voxels, _)| voxels.side()).fold(f64::INFINITY, f64::min);
        let finest = diagonal / limits::DIAGONAL_IN_RESOLUTIONS;
        let with = |resolution: f64, cube: f64, origin, least_bend: f64| Self {
            resolution,
            cube: cube.min(diagonal / 8.0),
            origin,
            is_on_grid: false,
            may_coarsen: false,
            least_radius: 0.4 * resolution,
            least_bend: least_bend * resolution,
        };
        let is_like_first = |&(voxels, body): &(&Voxels, &Body)| {
            let offset = (body.centre - grids[0].1.centre).vector() / side;
            voxels.side() == side && body.turn == [0.0; 3] && offset.abs_diff_eq(offset.round(), 1e-6)
        };
        let is_one_grid =
            !grids.is_empty() && grids.len() == scene.obstacles.len() && grids.iter().all(is_like_first);
        if !is_one_grid || side < finest || scene.resolution.is_some_and(|given| given > side) {
            let resolution =
                scene.resolution.unwrap_or(side.clamp(finest, diagonal / DIAGONAL_IN_RESOLUTIONS));
            return with(resolution, resolution / 3.0, airspace.min, 1.4);
        }
        let (origin, blocks) =
            (grids[0].1.centre.vector(), grids.iter().map(|grid| grid.0.blocks().len()).sum::<usize>());
        let voxels = (blocks as f64 / MOST_BLOCKS).sqrt().ceil();
        if voxels > 1.0 && scene.resolution.is_none() {
            return with(2.0 * voxels * side, voxels * side, origin, 0.7);
        }
        // Every hole in a voxel map contains a voxel's centre, so cubes on its grid need be no smaller than a voxel.
        Self { is_on_grid: true, may_coarsen: scene.resolution.is_none(), ..with(side, side, origin, 0.7) }
    }

    pub fn finer(self, factor: f64) -> Self {
        let resolution = self.resolution / factor;
        Self { resolution, cube: self.cube / factor, least_radius: self.least_radius / factor, ..self }
    }
}
