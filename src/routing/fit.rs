//! The nearest place where a disc fits.
//!
//! It lies on the outline of the solid grown by the radius: at the foot of a perpendicular on one of that outline's
//! lines or circles, or where two of them meet.

use smallvec::{SmallVec, smallvec};

use super::frame::Frame;
use super::navmesh::{Navmesh, Step};
use crate::geometry::predicates::crossing;
use crate::geometry::{Bounds, Point, segment};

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
    pub(super) fn nearest_fit(
        &self,
        from: Point,
        (radius, z): (f64, f64),
        most: f64,
        is_wanted: impl Fn(Point) -> bool,
    ) -> Option<Point> {
        let bounds = self.mesh().bounds;
        if 2.0 * radius > bounds.size().x.min(bounds.size().y) {
            return None;
        }
        let (enough, most) =
            (radius - self.touching, most.min(bounds.diagonal() + from.distance(bounds.centre())));
        let (mut tried, mut within) = (-1.0, most.min((radius / 2.0).max(1e-4 * bounds.diagonal())));
        loop {
            let mut offsets = self.candidates(from, (radius, z), within);
            offsets.retain(|offset| offset.length() > tried && offset.length() <= within + self.stand_off);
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
        let mut pieces = Vec::new();
        for face in faces {
            let [first, second] = mesh.segment(face).map(|end| end - from);
            let outward = (second - first).unit().left() * radius;
            pieces.push(Piece::Line([first + outward, second + outward]));
            pieces.extend((!self.corners_at(mesh.origin(face)).is_empty()).then_some(Piece::Circle(first)));
        }
        let mut pieces: Vec<_> = pieces.into_iter().map(|piece| (piece.extent(radius), piece)).collect();
        pieces.sort_unstable_by(|one, other| one.0.min.x.total_cmp(&other.0.min.x));
        let mut offsets = Vec::new();
        for (place, (extent, piece)) in pieces.iter().enumerate() {
            offsets.push(piece.nearest_to_origin(radius));
            let later = pieces[place + 1..].iter().take_while(|other| other.0.min.x <= extent.max.x);
            offsets.extend(
                later.filter(|other| other.0.meets(extent)).flat_map(|other| piece.meets(other.1, radius)),
            );
        }
        offsets
    }
}

impl Piece {
    fn extent(self, radius: f64) -> Bounds {
        match self {
            Self::Line(ends) => Bounds::around(ends),
            Self::Circle(centre) => Bounds::new(centre, centre).grown(radius),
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
