//! The size of voxel that suits a cloud.

use crate::geometry::vector::{Extent, Vector};

/// How many points are measured.
const SAMPLES: usize = 1000;
/// A point's reach is the distance to the last of this many nearest others.
const NEIGHBOURS: usize = 8;
/// The share of points that may be sparser than the voxels allow for, so that strays do not count.
const SPARSEST_SHARE: f64 = 0.05;
/// A voxel this many reaches wide holds about 14 points of a randomly sampled surface, so one in a million is empty.
const VOXEL_IN_REACHES: f64 = 1.8;
/// Finer voxels than this share of the diagonal make planning slow.
const FINEST_SHARE: f64 = 1.0 / 500.0;
/// Walls and floors are seldom square to this direction, so few points are level with each other along it.
const SLANT: Vector = Vector::new(0.48, 0.6, 0.64);

/// Sides of voxels.
pub(super) struct Sizes {
    /// The least that leaves no holes in surfaces.
    pub closing: f64,
    /// The least that is quick to plan in.
    pub quick: f64,
}

/// `None` if there are too few points to tell. All must be finite.
pub(super) fn sizes(points: &[Vector]) -> Option<Sizes> {
    let mut points = points.to_vec();
    points.sort_unstable_by(|one, other| one.dot(SLANT).total_cmp(&other.dot(SLANT)));
    points.dedup();
    if points.len() <= NEIGHBOURS {
        return None;
    }
    let count = SAMPLES.min(points.len());
    let samples =
        (0..count).map(|sample| ((sample as f64 + 0.5) / count as f64 * points.len() as f64) as usize);
    let mut measured: Vec<_> = samples.map(|at| (reach(&points, at), points[at])).collect();
    measured.sort_by(|one, other| one.0.total_cmp(&other.0));
    measured.truncate(count - (SPARSEST_SHARE * count as f64) as usize);
    Some(Sizes {
        closing: VOXEL_IN_REACHES * measured.last()?.0,
        quick: FINEST_SHARE * Extent::around(measured.iter().map(|sample| sample.1)).size().length(),
    })
}

/// Of the point at one place, among points in their order along the slant.
fn reach(points: &[Vector], place: usize) -> f64 {
    crate::interrupt::checkpoint();
    let mut nearest = [f64::INFINITY; NEIGHBOURS];
    // Both ways by turns, so that near points are met early and end the search.
    for step in 1.. {
        let others = [place.wrapping_sub(step), place + step].into_iter().filter_map(|at| points.get(at));
        let (farthest, mut may_be_nearer) = (nearest[NEIGHBOURS - 1], false);
        for offset in others.map(|&other| other - points[place]) {
            may_be_nearer |= offset.dot(SLANT).abs() < farthest;
            if offset.length() < nearest[NEIGHBOURS - 1] {
                nearest[NEIGHBOURS - 1] = offset.length();
                nearest.sort_by(f64::total_cmp);
            }
        }
        if !may_be_nearer {
            break;
        }
    }
    nearest[NEIGHBOURS - 1]
}
