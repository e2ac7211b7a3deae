//! The proof that pieces keep their limits and their regions, and a measure of the clearance that shares nothing with it.

use super::chain::Limits;
use super::corridor::Region;
use super::legs::Course;
use crate::geometry::Position;
use crate::geometry::vector::Vector;
use crate::trajectory::{Piece, Trajectory};

/// The relative error that a bound on a derivative may have.
const ROUNDING: f64 = 1e-9;
/// The clearance is measured to within this share.
const PRECISION: f64 = 0.005;

/// By what factor a piece must be slowed to keep its limits. It is under 1 if there is speed to spare.
pub(super) fn slowing_needed(piece: &Piece, limits: Limits) -> f64 {
    let climb = piece.control_points(1).map(|point| point.z.abs()).fold(0.0, f64::max);
    limits.slowing([piece.bound(1), climb, piece.bound(2), piece.bound(3)])
}

/// Whether a piece is within its limits and its region at every instant.
pub(super) fn is_proven(piece: &Piece, region: &Region, limits: Limits, rounding: f64) -> bool {
    let is_inside = |point: Vector| region.half_spaces.iter().all(|own| own.depth(point) >= -rounding);
    slowing_needed(piece, limits) <= 1.0 + ROUNDING && piece.control_points(0).all(is_inside)
}

/// Bounds on the least distance from some pieces to the solid, by the space's own distances: below it, and above it.
/// Each piece comes with the distance that it is known to keep.
pub(super) fn clearance<'a>(
    course: &Course,
    trajectory: &Trajectory,
    pieces: impl Iterator<Item = (&'a Piece, f64)>,
) -> [f64; 2] {
    let ([mut below, mut above], mut pending) = ([f64::INFINITY; 2], Vec::new());
    let place = |point: Vector, time: f64| match trajectory.heights.is_empty() {
        true => Position::of(point),
        false => Position::of(point.with_z(trajectory.state_at(time).position.z)),
    };
    for (piece, kept) in pieces {
        let mut points = piece.control_points(0);
        pending.push((
            [(); 6].map(|()| points.next().unwrap_or_default()),
            [piece.begins, piece.begins + piece.duration],
        ));
        while let Some((points, [begins, ends])) = pending.pop() {
            let enough = |above: f64| (1.0 - PRECISION) * above - course.space.tolerances.stand_off;
            if kept >= enough(above) {
                below = below.min(kept);
                continue;
            }
            let chord = points[5] - points[0];
            let off_chord = |point: &Vector| {
                let share = ((*point - points[0]).dot(chord) / chord.length_squared().max(f64::MIN_POSITIVE))
                    .clamp(0.0, 1.0);
                point.distance(points[0] + chord * share)
            };
            let bulge = points.iter().map(off_chord).fold(0.0, f64::max);
            let of_chord =
                course.clearance([place(points[0], begins), place(points[5], ends)], above + bulge);
            above = above.min(of_chord + bulge);
            if of_chord - bulge >= enough(above) || bulge <= course.space.tolerances.rounding {
                below = below.min((of_chord - bulge).max(kept));
            } else {
                let ([first, second], middle) = (halves(points), begins.midpoint(ends));
                pending.extend([(second, [middle, ends]), (first, [begins, middle])]);
            }
        }
    }
    [below, above]
}

/// The control points of each half of a Bézier curve, by de Casteljau's rule.
fn halves(mut points: [Vector; 6]) -> [[Vector; 6]; 2] {
    let mut first = points;
    for (round, corner) in first.iter_mut().enumerate().skip(1) {
        (0..6 - round).for_each(|index| points[index] = points[index].midpoint(points[index + 1]));
        *corner = points[0];
    }
    [first, points]
}
