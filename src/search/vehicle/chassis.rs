//! What the search needs to know of a vehicle's outline.

use crate::geometry::twist::direction;
use crate::geometry::{Bounds, Point, convex, polygon, predicates, segment};
use crate::scene::{Footprint, least_width};

/// Of circles that are about as large, the one nearest to the origin is taken. This is the radius that it may lose for
/// each unit that it comes nearer.
const PULL_TO_ORIGIN: f64 = 1e-3;

/// All is in the body's frame, and without the padding.
#[derive(Clone)]
pub(crate) struct Chassis {
    /// For a disc, its centre alone.
    pub corners: Vec<Point>,
    pub extent: Bounds,
    /// The centre of the largest circle within the outline. Unlike the origin, it is always in free space.
    pub hub: Point,
    /// That circle's radius.
    pub inner_radius: f64,
    /// That of a circle round the outline, about the centre of `extent`.
    pub outer_radius: f64,
    /// The least width, and a unit vector at right angles to it.
    pub width: f64,
    pub lengthwise: Point,
    /// It gets right through no gate that is narrower. A convex body needs its least width. One with a notch may hook
    /// round a doorpost, and is sure to need only its inner circle.
    pub passing_width: f64,
}

impl Chassis {
    pub fn new(footprint: Option<&Footprint>) -> Self {
        let corners = footprint.map_or(vec![Point::default()], |footprint| footprint.corners().to_vec());
        let (extent, (width, lengthwise)) = (Bounds::around(corners.iter().copied()), least_width(&corners));
        let (hub, inner_radius) = footprint.map(|_| inner_circle(&corners, width)).unwrap_or_default();
        let outer_radius =
            corners.iter().fold(0.0, |most, corner| corner.distance(extent.centre()).max(most));
        let hull = polygon::signed_area(&convex::hull(corners.iter().copied()));
        let is_convex = polygon::signed_area(&corners).abs() >= (1.0 - 1e-12) * hull;
        let passing_width = if is_convex { width } else { 2.0 * inner_radius };
        Self { corners, extent, hub, inner_radius, outer_radius, width, lengthwise, passing_width }
    }

    /// How far its furthest corner is from the origin.
    pub fn reach(&self) -> f64 {
        self.corners.iter().fold(0.0, |most, corner| corner.length().max(most))
    }

    /// Whether the line from the origin to the hub stays within the outline.
    pub fn holds_origin(&self) -> bool {
        let off_origin = self.hub * 1e-6;
        polygon::sides(&self.corners).all(|side| predicates::crossing([off_origin, self.hub], side).is_none())
    }
}

/// By climbing from just inside the sides. It may miss the largest circle, but what it finds is within the outline.
fn inner_circle(corners: &[Point], width: f64) -> (Point, f64) {
    let depth = |point: Point| {
        let distance =
            polygon::sides(corners).map(|side| segment::distance(side, point)).fold(f64::INFINITY, f64::min);
        if polygon::contains(corners, point) { distance } else { -distance }
    };
    let worth = |point: Point| {
        let depth = depth(point);
        (point, if depth > 0.0 { depth - PULL_TO_ORIGIN * point.length() } else { f64::MIN })
    };
    let best = |one: (Point, f64), other: (Point, f64)| if other.1 > one.1 { other } else { one };
    let inward = polygon::signed_area(corners).signum() * width;
    let seeds = polygon::sides(corners).flat_map(|[from, to]| {
        [0.5, 0.25, 0.05, 1e-3, 1e-10]
            .map(|share| from.midpoint(to) + (to - from).unit().left() * (inward * share))
    });
    let mut found = seeds.map(worth).fold(worth(Point::default()), best);
    let compass: [Point; 8] =
        std::array::from_fn(|turn| direction(turn as f64 * std::f64::consts::FRAC_PI_4));
    let mut step = width;
    for _ in 0..200 {
        let next = compass.iter().map(|&toward| worth(found.0 + toward * step)).fold(found, best);
        step *= if next.1 > found.1 { 1.0 } else { 0.25 };
        found = next;
        if step < 1e-9 * width {
            break;
        }
    }
    (found.0, depth(found.0).max(0.0))
}
