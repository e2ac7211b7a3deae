//! Closing the slivers that rounded coordinates leave between walls that touch in reality.

use std::collections::BTreeMap;

use crate::geometry::predicates::side;
use crate::geometry::{Point, polygon, segment};
use crate::scene::Obstacle;
use crate::scene::import::buckets::Buckets;

/// Bends each side outward through the corners of other obstacles within `gap` of it, and returns how many
/// there were. Every ring must have the solid on its left.
pub(super) fn close(obstacles: &mut [Obstacle], gap: f64) -> usize {
    if gap == 0.0 {
        return 0;
    }
    let corners: Vec<(usize, Point)> = obstacles
        .iter()
        .enumerate()
        .flat_map(|(owner, obstacle)| obstacle.rings().flatten().map(move |&corner| (owner, corner)))
        .collect();
    let perimeter: f64 = obstacles.iter().flat_map(Obstacle::sides).map(|[from, to]| from.distance(to)).sum();
    let mean_side = perimeter / corners.len() as f64;
    let buckets = Buckets::new(mean_side.max(gap), corners.iter().map(|&(_, corner)| corner).enumerate());
    let mut closed = 0;
    for (owner, obstacle) in obstacles.iter_mut().enumerate() {
        for ring in obstacle.rings_mut() {
            crate::interrupt::checkpoint();
            let others_near = |wall| {
                let near = buckets.near(wall, gap).map(|index| corners[index]);
                near.filter(move |&(other, _)| other != owner).map(|(_, corner)| corner)
            };
            let bent = bend(ring, gap, others_near);
            closed += bent.len() - ring.len();
            *ring = bent;
        }
    }
    closed
}

fn bend<I: Iterator<Item = Point>>(
    ring: &[Point],
    gap: f64,
    others_near: impl Fn([Point; 2]) -> I,
) -> Vec<Point> {
    // For each corner nearby: its distance, whether it is behind the side nearest to it, and that side.
    let mut nearest = BTreeMap::new();
    for (index, wall) in polygon::sides(ring).enumerate() {
        for corner in others_near(wall) {
            let found = (segment::distance(wall, corner), side(wall[0], wall[1], corner) >= 0.0, index);
            if found.0 <= gap {
                let (best, _) =
                    nearest.entry((corner.x.to_bits(), corner.y.to_bits())).or_insert((found, corner));
                if found < *best {
                    *best = found;
                }
            }
        }
    }
    // Each corner of the result, with the side that it is on and how far along.
    let mut placed: Vec<_> =
        ring.iter().enumerate().map(|(index, &own)| (index, f64::NEG_INFINITY, own)).collect();
    for ((_, is_behind, index), corner) in nearest.into_values() {
        if !is_behind {
            let wall = [ring[index], ring[(index + 1) % ring.len()]];
            placed.push((index, segment::foot_share(wall, corner), corner));
        }
    }
    placed.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    placed.into_iter().map(|(.., corner)| corner).collect()
}
