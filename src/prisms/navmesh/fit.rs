//! The nearest place where a disc fits.
//!
//! It lies on the outline of the solid grown by the radius: at the foot of a perpendicular on one of that outline's
//! lines or circles, or where two of them meet.

use smallvec::{SmallVec, smallvec};

use super::{Navmesh, Step};
use crate::geometry::frame::Frame;
use crate::geometry::predicates::crossing;
use crate::geometry::{Bounds, Point, segment};

/// So many faces are quicker to try in pairs than to part.
const FEW_FACES: usize = 8;
/// Half the side of the smallest square, in radii. Faces that are all as far from one point are never parted.
const SMALLEST_SQUARE: f64 = 1.0 / 256.0;

#[derive(Clone, Copy)]
struct Face {
    ends: [Point; 2],
    begins_at_corner: bool,
}

#[derive(Clone, Copy)]
enum Piece {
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
        // Beyond the circles that a search keeps to, however the point is rounded.
        let radius = self.tolerances.circle(radius) + 2.0 * self.tolerances.touching;
        let bounds = self.mesh().bounds;
        if 2.0 * radius > bounds.size().x.min(bounds.size().y) {
            return None;
        }
        let (enough, most) =
            (radius - self.tolerances.touching, most.min(bounds.diagonal() + from.distance(bounds.centre())));
        let (mut tried, mut within) = (-1.0, most.min((radius / 2.0).max(1e-4 * bounds.diagonal())));
        loop {
            let mut offsets = self.candidates(from, (radius, z), within);
            offsets.retain(|offset| {
                offset.length() > tried && offset.length() <= within + self.tolerances.stand_off
            });
            offsets.sort_unstable_by(|one, other| one.length_squared().total_cmp(&other.length_squared()));
            let fits = |&point: &Point| self.clearance([point; 2], z, enough) >= enough && is_wanted(point);
            let found = offsets.into_iter().map(|offset| from + offset).find(fits);
            if found.is_some() || within >= most {
                return found;
            }
            (tried, within) = (within, most.min(2.0 * within));
        }
    }

    /// As offsets from `from`. All that lie `within` a distance of it are there.
    fn candidates(&self, from: Point, (radius, z): (f64, f64), within: f64) -> Vec<Point> {
        let mesh = self.mesh();
        let mut faces = Vec::new();
        self.flood(&Frame::at(from), mesh.locate(from), within + 1.001 * radius, |edge, _, _| {
            match (self.height(edge.triangle()) > z, self.height_beyond(edge) > z) {
                (false, true) => faces.push(edge),
                (true, false) => faces.extend(mesh.twin(edge)),
                _ => {}
            }
            Step::Cross
        });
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

    /// Adds those in a square, given by its centre and half its side. Beside a ragged wall a large disc's pieces
    /// nearly all meet, so the square is quartered until it is plainly too near the solid, or few pieces reach it.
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
        let is_near = |piece: &Piece| piece.distance(centre, radius) <= reach;
        let pieces: Vec<_> = near.iter().flat_map(|face| face.pieces(radius)).filter(is_near).collect();
        let is_clear = |&at: &Point| {
            square.contains(at)
                && near
                    .iter()
                    .all(|face| segment::distance(face.ends, at) >= radius - 2.0 * self.tolerances.touching)
        };
        for (place, piece) in pieces.iter().enumerate() {
            let meetings = pieces[place + 1..].iter().flat_map(|&other| piece.meets(other, radius));
            offsets.extend(meetings.chain([piece.nearest_to_origin(radius)]).filter(is_clear));
        }
    }
}

impl Face {
    fn pieces(self, radius: f64) -> impl Iterator<Item = Piece> {
        let [first, second] = self.ends;
        let outward = (second - first).unit().left() * radius;
        let circle = self.begins_at_corner.then_some(Piece::Circle(first));
        circle.into_iter().chain([Piece::Line([first + outward, second + outward])])
    }
}

impl Piece {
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

    fn meets(self, other: Self, radius: f64) -> SmallVec<[Point; 2]> {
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
