//! The heading of a robot that can move in any direction. It turns to face the way of travel, as quickly as it may.

use crate::geometry::Position;
use crate::geometry::twist::{bearing, wrapped};
use crate::geometry::vector::Vector;
use crate::trajectory::Piece;

/// In radians a second, for a drone that is given no limit.
pub(super) const USUAL_YAW_RATE: f64 = 2.0;
/// A way of travel jumps if it swings by this many radians between two of so many looks at a piece.
const SWING: f64 = 0.5;
const LOOKS: u32 = 32;
/// Travel that is steeper than this, as a ratio of level to vertical, is no reason to turn.
const UPRIGHT: f64 = 0.1;
/// A cubic whose slopes at its ends are between 0 and its mean slope is nowhere steeper than this many times that.
const PEAK: f64 = 1.5;

/// Gives the pieces a heading that begins as `first`, if that is given, and never turns faster than `rate`.
pub(super) fn turn_along(pieces: &mut [Piece], first: Option<f64>, rate: f64) {
    let of_travel = |travel: Vector| {
        let level = Position::of(travel).ground();
        (level.length() > UPRIGHT * travel.z.abs()).then(|| bearing(level))
    };
    // At rest it is the way that the piece goes.
    let at = |piece: &Piece, since: f64| {
        let (chord, velocity) =
            (piece.motion(piece.duration)[0] - piece.motion(0.0)[0], piece.motion(since)[1]);
        of_travel(if velocity.length() * piece.duration > 1e-6 * chord.length() { velocity } else { chord })
    };
    let wanted: Vec<_> = pieces.iter().map(|piece| at(piece, piece.duration)).collect();
    let mut yaws =
        vec![first.or(at(&pieces[0], 0.0)).or(wanted.iter().find_map(|&own| own)).unwrap_or_default()];
    let mut slopes = Vec::with_capacity(pieces.len());
    for (index, (piece, wanted)) in pieces.iter().zip(wanted).enumerate() {
        let most = rate * piece.duration / PEAK;
        let turn = wanted.map_or(0.0, |wanted| wrapped(wanted - yaws[index]).max(-most).min(most));
        yaws.push(yaws[index] + turn);
        slopes.push(if turn == 0.0 { 0.0 } else { turn / piece.duration });
    }
    let rate_at = |knot: usize| match (slopes.get(knot.wrapping_sub(1)), slopes.get(knot)) {
        (Some(&before), Some(&after)) if before * after > 0.0 => {
            before.abs().min(after.abs()).copysign(after)
        }
        _ => 0.0,
    };
    for (index, piece) in pieces.iter_mut().enumerate() {
        let (first, last, mean, time) =
            (rate_at(index), rate_at(index + 1), slopes[index], piece.duration.max(1e-100));
        let [second, third] =
            [(3.0 * mean - 2.0 * first - last) / time, (first + last - 2.0 * mean) / (time * time)];
        piece.coefficients[3] = [yaws[index], first, second, third, 0.0, 0.0];
    }
}

/// Whether the way of travel anywhere jumps, or all but does, so that no heading could keep to it.
pub(super) fn doubles_back(pieces: &[Piece]) -> bool {
    let ways = pieces.iter().flat_map(|piece| {
        (0..LOOKS).map(|look| {
            let time = piece.begins + piece.duration * (f64::from(look) + 0.5) / f64::from(LOOKS);
            piece.state_at(time).velocity.vector()
        })
    });
    ways.clone().zip(ways.skip(1)).any(|(way, next)| way.angle_between(next) > SWING)
}
