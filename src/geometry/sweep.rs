//! The least distance between a moving polygon and some walls, over the whole of a motion. It is in closed form, with no
//! samples.
//!
//! Two outlines that are apart are nearest at a corner of one. During a steady motion each corner of the body follows a
//! line or an arc, and so does each corner of a wall as the body sees it. So the distance is the least of those from a
//! corner's track to a side of the other outline.
//!
//! ```text
//!   ━━━━━━━━━━━━━━━━━━━━━━━  a wall
//!           _ . ╵ . _
//!        ·             ·     the track of a corner
//!     ┌─•                •
//! ```

use smallvec::SmallVec;

use super::twist::{Stance, Twist, rotated};
use super::{Bounds, Point, polygon, segment};

/// In radians. The pivot of a slighter turn is too far away to compute with, so the tracks are taken as their chords,
/// and the distance is reduced by as much as they bulge.
const SLIGHTEST_TURN: f64 = 1e-6;

/// The least distance from the `body` to the `walls` as it moves, or `enough` if that is less. Any distance below
/// `too_near` may stand for the least.
///
/// The body must begin clear of the walls, and turn by less than half a turn. Only the first end of a wall counts as a
/// corner, since the other begins the next wall.
pub(crate) fn distance(
    body: &[Point],
    from: &Stance,
    twist: Twist,
    walls: &[[Point; 2]],
    [too_near, enough]: [f64; 2],
) -> f64 {
    if walls.is_empty() {
        return enough;
    }
    let end = twist.end();
    let tracks: SmallVec<[_; 8]> =
        body.iter().map(|&corner| Track::new([corner, end.world(corner)], twist)).collect();
    let bulge = tracks.iter().fold(0.0, |most, track| track.bulge.max(most));
    let swept = Bounds::around(tracks.iter().flat_map(|track| track.ends)).grown(bulge);
    let (middle, half) = (swept.centre(), swept.size() * 0.5);
    let mut least = enough;
    for wall in walls {
        let (ends, near) = (wall.map(|end| from.local(end) - middle), half + Point::new(least, least));
        let is_beyond =
            |one: f64, other: f64, limit: f64| one.min(other) >= limit || one.max(other) <= -limit;
        if is_beyond(ends[0].y, ends[1].y, near.y) || is_beyond(ends[0].x, ends[1].x, near.x) {
            continue;
        }
        let wall = Side::new(ends.map(|end| end + middle));
        if wall.height(middle).abs() >= half.x * wall.along.y.abs() + half.y * wall.along.x.abs() + least {
            continue;
        }
        least = tracks.iter().fold(least, |least, track| track.distance(&wall, least));
        if body.len() > 1 && ends[0].x.abs() < near.x && ends[0].y.abs() < near.y {
            let corner = Track::new([wall.ends[0], end.local(wall.ends[0])], twist.scaled(-1.0));
            least = polygon::sides(body).fold(least, |least, side| corner.distance(&Side::new(side), least));
        }
        if least < too_near {
            break;
        }
    }
    least
}

struct Side {
    ends: [Point; 2],
    /// A unit vector from the first end to the second.
    along: Point,
    length: f64,
}

impl Side {
    #[inline]
    fn new(ends @ [from, to]: [Point; 2]) -> Self {
        let length = from.distance(to);
        Self { ends, along: (to - from) * (1.0 / length.max(f64::MIN_POSITIVE)), length }
    }

    /// How far a point is to the left of its line.
    #[inline]
    fn height(&self, point: Point) -> f64 {
        self.along.cross(point - self.ends[0])
    }

    /// In a frame in which the side runs along the x axis from 0.
    #[inline]
    fn local(&self, point: Point) -> Point {
        rotated(point - self.ends[0], Point::new(self.along.x, -self.along.y))
    }
}

/// The line or arc that a point follows.
struct Track {
    ends: [Point; 2],
    /// How far it is from its chord at most.
    bulge: f64,
    twist: Twist,
}

impl Track {
    #[inline]
    fn new(ends: [Point; 2], twist: Twist) -> Self {
        let bulge = if twist.turn == 0.0 { 0.0 } else { twist.travel_of(ends[0]) * twist.turn.abs() / 8.0 };
        Self { ends, bulge, twist }
    }

    /// The least distance to a side, or `enough` if that is less.
    #[inline]
    fn distance(&self, side: &Side, enough: f64) -> f64 {
        let (ends @ [from, to], reach) = (self.ends.map(|end| side.local(end)), enough + self.bulge);
        let is_beyond = |one: f64, other: f64, limit: f64| one >= limit && other >= limit;
        if is_beyond(from.y, to.y, reach)
            || is_beyond(-from.y, -to.y, reach)
            || is_beyond(from.x, to.x, side.length + reach)
            || is_beyond(-from.x, -to.x, reach)
        {
            return enough;
        }
        let exact = match self.twist.turn {
            turn if turn.abs() < SLIGHTEST_TURN => (line_to_axis(ends, side.length) - self.bulge).max(0.0),
            turn => {
                let counter_clockwise = if turn > 0.0 { ends } else { [to, from] };
                arc_to_axis(side.local(self.twist.pivot()), counter_clockwise, side.length)
            }
        };
        exact.min(enough)
    }
}

/// The distance from a point to the x axis between 0 and `length`.
#[inline]
fn point_to_axis(point: Point, length: f64) -> f64 {
    Point::new(point.x - point.x.min(length).max(0.0), point.y).length()
}

/// The same from a segment.
fn line_to_axis(line @ [from, to]: [Point; 2], length: f64) -> f64 {
    if from.y * to.y < 0.0 && (0.0..=length).contains(&from.lerp(to, from.y / (from.y - to.y)).x) {
        return 0.0;
    }
    let [first, last] = [0.0, length].map(|x| segment::distance(line, Point::new(x, 0.0)));
    first.min(last).min(point_to_axis(from, length)).min(point_to_axis(to, length))
}

/// The same from an arc, which runs counter-clockwise.
fn arc_to_axis(centre: Point, [from, to]: [Point; 2], length: f64) -> f64 {
    let (radius, chord) = (from.distance(centre), to - from);
    // Whether the arc passes the ray from its centre in this direction.
    let spans = |toward: Point| {
        (from - centre).cross(toward) >= 0.0 && toward.cross(to - centre) >= 0.0 && toward.cross(chord) > 0.0
    };
    let mut least = point_to_axis(from, length).min(point_to_axis(to, length));
    for toward in
        [0.0, length].map(|x| Point::new(x, 0.0) - centre).into_iter().filter(|&toward| spans(toward))
    {
        least = least.min((toward.length() - radius).abs());
    }
    let (gap, meets) = (centre.y.abs() - radius, |x: f64| {
        (0.0..=length).contains(&(centre.x + x)) && spans(Point::new(x, -centre.y))
    });
    if gap >= 0.0 {
        return if meets(0.0) { least.min(gap) } else { least };
    }
    let half_chord = (-gap * (centre.y.abs() + radius)).sqrt();
    if meets(half_chord) || meets(-half_chord) { 0.0 } else { least }
}

/// The point of the `walls` that is nearest to a body at rest, and how near it is: 0 if the two overlap.
pub(crate) fn nearest(body: &[Point], at: &Stance, walls: &[[Point; 2]]) -> Option<(f64, Point)> {
    let to_wall = |wall: &[Point; 2]| {
        let wall = wall.map(|end| at.local(end));
        let to_side = |side: [Point; 2]| match super::predicates::crossing(wall, side) {
            Some(share) => (0.0, wall[0].lerp(wall[1], share)),
            None => {
                let on_wall = [segment::nearest(wall, side[0]), wall[0], wall[1]];
                least_of(on_wall.map(|point| (segment::distance(side, point), point)))
                    .expect("there are three")
            }
        };
        let inside = polygon::contains(body, wall[0]).then_some((0.0, wall[0]));
        least_of(polygon::sides(body).map(to_side).chain(inside))
    };
    least_of(walls.iter().filter_map(to_wall)).map(|(distance, point)| (distance, at.world(point)))
}

fn least_of(found: impl IntoIterator<Item = (f64, Point)>) -> Option<(f64, Point)> {
    found.into_iter().min_by(|one, other| one.0.total_cmp(&other.0))
}
