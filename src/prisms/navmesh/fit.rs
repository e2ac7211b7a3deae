//! The nearest place where a disc fits.
//!
//! It lies on the outline of the solid inflated by the radius. That outline is made of offset faces and of circles
//! round corners, so the place is the nearest point of one such curve, or an intersection of two.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::{Navmesh, Step};
use crate::geometry::frame::Frame;
use crate::geometry::mesh::Edge;
use crate::geometry::predicates::crossing;
use crate::geometry::{Bounds, Point, segment};

/// Up to this many faces, trying all pairs is quicker than subdividing.
const FEW_FACES: usize = 8;
/// Half the side of the smallest square, in radii. Subdivision never separates faces that are equidistant from a point.
const SMALLEST_SQUARE: f64 = 1.0 / 256.0;
/// The search begins at least this share of the scene's diagonal out, so that a tiny disc needs few doublings.
const FIRST_RANGE: f64 = 1e-4;
/// Faces are collected from this many radii beyond the range, since a flood leaves out those exactly at its reach.
const FACE_REACH: f64 = 1.001;
/// The radius is padded by this many touching distances, so that a rounded result is still outside a search's circles.
const PADDING: f64 = 2.0;

#[derive(Clone, Copy)]
struct Face {
    ends: [Point; 2],
    begins_at_corner: bool,
}

#[derive(Clone, Copy)]
enum Curve {
    /// A face, moved out by the radius.
    Line([Point; 2]),
    /// The centre of a circle round a corner.
    Circle(Point),
}

impl Navmesh {
    /// The nearest point to `from`, and within `most` of it, that is `radius` from all that is taller than `z` and
    /// `is_wanted`. `from` itself is not tried.
    pub fn nearest_fit(
        &self,
        from: Point,
        (radius, z): (f64, f64),
        most: f64,
        is_wanted: impl Fn(Point) -> bool,
    ) -> Option<Point> {
        let bounds = self.mesh().bounds;
        let (radius, ranges) =
            self.ranges_for(radius, most.min(bounds.diagonal() + from.distance(bounds.centre())));
        let enough = radius - self.tolerances.touching;
        ranges.into_iter().find_map(|range| {
            let mut offsets = self.candidates(from, (radius, z), range.end);
            offsets.retain(|offset| range.contains(&offset.length()));
            offsets.sort_unstable_by(|one, other| one.length_squared().total_cmp(&other.length_squared()));
            let fits = |&point: &Point| self.clearance([point; 2], z, enough) >= enough && is_wanted(point);
            offsets.into_iter().map(|offset| from + offset).find(fits)
        })
    }

    /// The padded radius to look for, and the ranges of distance to look in, each twice as far out as the last.
    pub fn ranges_for(&self, radius: f64, most: f64) -> (f64, Vec<Range<f64>>) {
        let (radius, bounds) =
            (self.tolerances.circle(radius) + PADDING * self.tolerances.touching, self.mesh().bounds);
        let first = most.min((radius / 2.0).max(FIRST_RANGE * bounds.diagonal()));
        let first = (2.0 * radius <= bounds.size().x.min(bounds.size().y)).then_some(0.0..first);
        let ranges = std::iter::successors(first, |last| {
            (last.end < most).then(|| last.end..most.min(2.0 * last.end))
        });
        (radius, ranges.map(|range| range.start..range.end + self.tolerances.stand_off).collect())
    }

    /// Points where the disc may just fit, as offsets from `from`. None is missing `within` that distance of it.
    fn candidates(&self, from: Point, (radius, z): (f64, f64), within: f64) -> Vec<Point> {
        let mesh = self.mesh();
        let mut faces = Vec::new();
        self.flood(&Frame::at(from), mesh.locate(from), within + FACE_REACH * radius, |edge, _, _| {
            match (self.height(edge.triangle()) > z, self.height_beyond(edge) > z) {
                (false, true) => faces.push(edge),
                (true, false) => faces.extend(mesh.twin(edge)),
                _ => {}
            }
            Step::Cross
        });
        self.fits_beside(faces, from, radius, within)
    }

    /// The same, given the faces that are near enough to matter.
    pub fn fits_beside(&self, mut faces: Vec<Edge>, from: Point, radius: f64, within: f64) -> Vec<Point> {
        let mesh = self.mesh();
        faces.sort_unstable();
        faces.dedup();
        let face = |edge| Face {
            ends: mesh.segment(edge).map(|end| end - from),
            begins_at_corner: !self.corners_at(mesh.origin(edge)).is_empty(),
        };
        let faces: Vec<_> = faces.into_iter().map(face).collect();
        let mut offsets = Vec::new();
        self.add_candidates(
            (Point::default(), within + self.tolerances.stand_off),
            &faces,
            radius,
            &mut offsets,
        );
        offsets
    }

    /// Adds the candidates in a square, given by its centre and half its side. Beside a ragged wall nearly all of a
    /// large disc's curves intersect, so the square is quartered until all of it is too near a face, or few curves
    /// reach it.
    fn add_candidates(
        &self,
        (centre, half): (Point, f64),
        faces: &[Face],
        radius: f64,
        offsets: &mut Vec<Point>,
    ) {
        let square = Bounds::new(centre, centre).grown(half + self.tolerances.touching);
        let reach = square.diagonal() / 2.0 + self.tolerances.touching;
        let mut near = Vec::new();
        for face in faces {
            let beyond = segment::distance(face.ends, centre) - radius;
            if beyond < -reach {
                return;
            }
            near.extend((beyond <= reach).then_some(*face));
        }
        if near.len() > FEW_FACES && half > (SMALLEST_SQUARE * radius).max(self.tolerances.stand_off) {
            for quarter in Bounds::new(centre, centre).grown(half / 2.0).corners() {
                self.add_candidates((quarter, half / 2.0), &near, radius, offsets);
            }
            return;
        }
        let is_near = |curve: &Curve| curve.distance(centre, radius) <= reach;
        let curves: Vec<_> = near.iter().flat_map(|face| face.curves(radius)).filter(is_near).collect();
        let is_clear = |&at: &Point| {
            square.contains(at)
                && near.iter().all(|face| {
                    segment::distance(face.ends, at) >= radius - PADDING * self.tolerances.touching
                })
        };
        for (place, curve) in curves.iter().enumerate() {
            let crossings = curves[place + 1..].iter().flat_map(|&other| curve.intersections(other, radius));
            offsets.extend(crossings.chain([curve.nearest_to_origin(radius)]).filter(is_clear));
        }
    }
}

impl Face {
    fn curves(self, radius: f64) -> impl Iterator<Item = Curve> {
        let [first, second] = self.ends;
        let outward = (second - first).unit().left() * radius;
        let circle = self.begins_at_corner.then_some(Curve::Circle(first));
        circle.into_iter().chain([Curve::Line([first + outward, second + outward])])
    }
}

impl Curve {
    fn distance(self, point: Point, radius: f64) -> f64 {
        match self {
            Self::Line(ends) => segment::distance(ends, point),
            Self::Circle(centre) => (centre.distance(point) - radius).abs(),
        }
    }

    fn nearest_to_origin(self, radius: f64) -> Point {
        match self {
            Self::Line(ends) => segment::nearest(ends, Point::default()),
            Self::Circle(centre) => Frame::new([centre, Point::default()]).along(radius),
        }
    }

    fn intersections(self, other: Self, radius: f64) -> SmallVec<[Point; 2]> {
        // A circle meets a line, or the bisector between it and another circle, at both ends of a chord.
        let chord = |middle: Point, heading: Point, centre: Point| {
            let squared = radius * radius - (middle - centre).length_squared();
            if squared < 0.0 {
                smallvec![]
            } else {
                smallvec![middle + heading * squared.sqrt(), middle - heading * squared.sqrt()]
            }
        };
        match (self, other) {
            (Self::Line(one), Self::Line(other)) => {
                crossing(one, other).map(|share| one[0].lerp(one[1], share)).into_iter().collect()
            }
            (Self::Line(ends), Self::Circle(centre)) | (Self::Circle(centre), Self::Line(ends)) => {
                chord(segment::foot(ends, centre), (ends[1] - ends[0]).unit(), centre)
            }
            (Self::Circle(one), Self::Circle(other)) => {
                chord(one.midpoint(other), Frame::new([one, other]).heading.left(), one)
            }
        }
    }
}
