//! A path as lines and true arcs.

use serde::{Deserialize, Serialize};

use crate::geometry::{Point, Position, segment};

/// An arc's end is on a side of the polyline if it is within this fraction of the radius from it.
const ON_SIDE: f64 = 1e-6;

/// A piece of a route: see [`Route::segments`](crate::Route::segments).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Segment {
    /// Where it begins.
    pub from: Position,
    /// Where it ends.
    pub to: Position,
    /// The centre, if it is a horizontal circular arc and not a straight line.
    pub centre: Option<Point>,
    /// The angle in radians by which an arc turns: positive to the left, and 0 for a line.
    pub turn: f64,
}

/// An arc of a planar path, which a few sides of its polyline stand for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Turn {
    pub centre: Point,
    pub ends: [Point; 2],
    pub is_left: bool,
}

/// The polyline with its `turns` put back. One whose ends are no longer on the polyline stays as straight sides.
pub(crate) fn segments(points: &[Position], turns: &[Turn]) -> Vec<Segment> {
    let line = |&[from, to]: &[Position; 2]| Segment { from, to, centre: None, turn: 0.0 };
    let (mut rest, mut found) = (points.to_vec(), Vec::new());
    for &Turn { centre, ends, is_left } in turns {
        let side_with = |end: Point, first: usize| {
            let is_on = |side: &[Position; 2]| {
                segment::distance(side.map(Position::ground), end) <= ON_SIDE * end.distance(centre)
            };
            Some(first + rest[first..].array_windows().position(is_on)?)
        };
        let Some(first) = side_with(ends[0], 0) else { continue };
        let Some(last) = side_with(ends[1], first).filter(|&last| last > first) else { continue };
        // An arc is level, so one on a ramp or a stair stays as straight sides.
        if rest[first..=last]
            .iter()
            .any(|corner| (corner.z - rest[last + 1].z).abs() > ON_SIDE * ends[0].distance(centre))
        {
            continue;
        }
        let ([from, to], [one, other]) =
            (ends.map(|end| end.at(rest[first].z)), ends.map(|end| end - centre));
        found.extend([&rest[..=first], &[from]].concat().array_windows().map(line));
        let turn = if is_left { one.angle_to(other) } else { -other.angle_to(one) };
        found.push(Segment { from, to, centre: Some(centre), turn });
        rest.splice(..=last, [to]);
    }
    found.extend(rest.array_windows().map(line));
    found
}
