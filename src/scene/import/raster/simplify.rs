//! Turning pixel staircases into straight sides, by filling hollows and never by cutting.
//!
//! Dropping a hollow corner adds a triangle to the solid. That is allowed while the new side stays within the
//! tolerance of the pixels it covers, the triangle holds no other corner, and every corner that faces the new
//! side keeps most of its distance. So the free space stays connected as it was.

use crate::geometry::predicates::side;
use crate::geometry::{Point, segment};
use crate::scene::Obstacle;
use crate::scene::import::buckets::Buckets;

/// The share of its width that every gap keeps.
const WIDTH_KEPT: f64 = 0.9;
/// Each pass can halve the corners, so only contrived outlines still change after this many.
const PASSES: usize = 48;

struct Corner {
    at: Point,
    /// The next corner of the traced ring, dropped or not.
    traced_next: usize,
    previous: usize,
    next: usize,
    dropped: bool,
}

/// Simplifies rings that have the solid on their left. The tolerance is in pixels.
pub(in crate::scene::import) fn simplify(obstacles: &mut [Obstacle], tolerance: f64) {
    let mut corners = Vec::new();
    for ring in obstacles.iter().flat_map(Obstacle::rings) {
        let (first, count) = (corners.len(), ring.len());
        corners.extend(ring.iter().enumerate().map(|(index, &at)| {
            let (previous, next) = (first + (index + count - 1) % count, first + (index + 1) % count);
            Corner { at, traced_next: next, previous, next, dropped: false }
        }));
    }
    // Shallow hollows go first, so that a wall is straight before a room's corner is considered.
    for share in [0.4, 0.7, 1.0] {
        for _ in 0..PASSES {
            if !drop_hollows(&mut corners, share * tolerance) {
                break;
            }
        }
    }
    let mut kept = corners.iter().map(|corner| !corner.dropped);
    for obstacle in obstacles {
        for ring in std::iter::once(&mut obstacle.footprint).chain(&mut obstacle.holes) {
            ring.retain(|_| kept.next() == Some(true));
        }
    }
}

/// One pass over all corners. Returns whether any was dropped.
fn drop_hollows(corners: &mut [Corner], tolerance: f64) -> bool {
    let standing = corners.iter().enumerate().filter(|(_, corner)| !corner.dropped);
    let buckets = Buckets::new(8.0, standing.map(|(index, corner)| (index, corner.at)));
    let mut spared = None;
    for index in 0..corners.len() {
        if corners[index].dropped || spared == Some(index) || !can_drop(corners, index, tolerance, &buckets) {
            continue;
        }
        let Corner { previous, next, .. } = corners[index];
        corners[index].dropped = true;
        corners[previous].next = next;
        corners[next].previous = previous;
        // Sides then double in length each pass, where growing one by a corner at a time would be quadratic.
        spared = Some(next);
    }
    spared.is_some()
}

fn can_drop(corners: &[Corner], index: usize, tolerance: f64, buckets: &Buckets) -> bool {
    let Corner { at, previous, next, .. } = corners[index];
    let chord @ [from, to] = [corners[previous].at, corners[next].at];
    let turn = side(from, to, at);
    if turn < 0.0 || corners[next].next == previous || segment::distance(chord, at) > tolerance {
        return false;
    }
    if turn == 0.0 {
        return true;
    }
    let covered = || {
        let traced = std::iter::successors(Some(previous), |&corner| Some(corners[corner].traced_next));
        traced
            .take_while(|&corner| corner != next)
            .map(|corner| [corners[corner].at, corners[corners[corner].traced_next].at])
    };
    let depth = covered().map(|[corner, _]| segment::distance(chord, corner)).fold(0.0, f64::max);
    if depth > tolerance {
        return false;
    }
    let reach = depth / (1.0 - WIDTH_KEPT);
    let is_in_the_way = |other: Point| {
        if side(from, to, other) >= 0.0 {
            return side(from, at, other) <= 0.0 && side(at, to, other) <= 0.0;
        }
        let gap = segment::distance(chord, other);
        gap < reach && covered().all(|traced| gap < WIDTH_KEPT * segment::distance(traced, other))
    };
    // Compared by place: where pixels meet at a corner only, two rings' corners coincide.
    !buckets
        .near(chord, reach)
        .map(|other| &corners[other])
        .any(|other| !other.dropped && ![from, at, to].contains(&other.at) && is_in_the_way(other.at))
}
