//! Convex pieces of the solid, and their distances from points and segments.
//!
//! The signed distance to a convex piece is a convex function. So its tangent plane anywhere is a lower bound
//! everywhere, which is what lets the searches of this folder prove that a segment is clear.

use std::sync::Arc;

use super::ray::Ray;
use crate::geometry::vector::{Extent, Matrix, Vector};
use crate::space::ConvexSolid;

/// The signed distance from a piece to a point, and its gradient.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contact {
    /// Negative inside.
    pub distance: f64,
    /// The unit direction in which the distance grows.
    pub normal: Vector,
}

impl Contact {
    fn from_offset(gap: Vector, otherwise: Vector) -> Self {
        let distance = gap.length();
        Self { distance, normal: if distance > 0.0 { gap / distance } else { otherwise } }
    }
}

/// A flat face that is the nearest part of its piece to every free point of a box.
pub(crate) struct Face {
    pub normal: Vector,
    /// Whether the box reaches through to the opposite face too.
    pub has_two_sides: bool,
}

#[derive(Clone)]
pub(crate) enum Piece {
    Block(Extent),
    Box(Box<OrientedBox>),
    Triangle([Vector; 3]),
    /// All within the radius of a segment.
    Capsule([Vector; 2], f64),
    Cylinder([Vector; 2], f64),
    Polyhedron(Arc<Polyhedron>),
}

#[derive(Clone)]
pub(crate) struct OrientedBox {
    pub centre: Vector,
    pub axes: Matrix,
    pub half: Vector,
}

pub(crate) struct Polyhedron {
    /// Each face's plane: its outward normal, and its offset along that normal.
    pub faces: Vec<(Vector, f64)>,
    pub edges: Vec<[Vector; 2]>,
    pub extent: Extent,
    /// How far outside a face rounding may put a point that is on it.
    pub rounding: f64,
}

impl Polyhedron {
    /// The face whose plane a point is furthest outside, and how far the point's projection on it is inside all the
    /// other planes. If that depth is negative, the nearest feature is an edge.
    fn outermost_face(&self, point: Vector) -> (Contact, f64) {
        let (mut best, mut height) = (0, f64::NEG_INFINITY);
        for (index, (normal, offset)) in self.faces.iter().enumerate() {
            if normal.dot(point) - offset > height {
                (best, height) = (index, normal.dot(point) - offset);
            }
        }
        let normal = self.faces[best].0;
        let foot = point - normal * height.max(0.0);
        let others = self.faces[..best].iter().chain(&self.faces[best + 1..]);
        let depth =
            others.fold(f64::INFINITY, |least, (normal, offset)| least.min(offset - normal.dot(foot)));
        (Contact { distance: height, normal }, depth)
    }
}

impl Piece {
    pub fn extent(&self) -> Extent {
        match self {
            Self::Block(extent) => *extent,
            Self::Box(oriented) => Extent::about(oriented.centre, oriented.axes.abs() * oriented.half),
            Self::Triangle(corners) => Extent::around(*corners),
            &Self::Capsule([a, b], radius) => Extent { min: a.min(b) - radius, max: a.max(b) + radius },
            &Self::Cylinder([a, b], radius) => {
                let rim = (b - a).normalize().map(|along| (1.0 - along * along).max(0.0).sqrt()) * radius;
                Extent { min: a.min(b) - rim, max: a.max(b) + rim }
            }
            Self::Polyhedron(polyhedron) => polyhedron.extent,
        }
    }

    #[inline]
    pub fn contact(&self, point: Vector) -> Contact {
        match self {
            Self::Block(extent) => {
                let gap = point - point.max(extent.min).min(extent.max);
                if gap == Vector::ZERO {
                    let (under, over) = (extent.min - point, point - extent.max);
                    inside_box(under.max(over), over - under)
                } else {
                    Contact::from_offset(gap, Vector::Z)
                }
            }
            Self::Box(oriented) => {
                let local = oriented.axes.transpose() * (point - oriented.centre);
                let gap = local - local.max(-oriented.half).min(oriented.half);
                let own = match gap == Vector::ZERO {
                    true => inside_box(local.abs() - oriented.half, local),
                    false => Contact::from_offset(gap, Vector::Z),
                };
                Contact { normal: oriented.axes * own.normal, ..own }
            }
            Self::Triangle(corners) => to_triangle(corners, point),
            Self::Capsule(ends, radius) => {
                let to_axis = Contact::from_offset(from_segment(ends, point), Vector::Z);
                Contact { distance: to_axis.distance - radius, ..to_axis }
            }
            &Self::Cylinder([a, b], radius) => {
                let (axis, local) = (Contact::from_offset(b - a, Vector::Z), point - a.midpoint(b));
                let along = local.dot(axis.normal);
                let out =
                    Contact::from_offset(local - axis.normal * along, axis.normal.any_orthonormal_vector());
                let side = Contact { distance: out.distance - radius, ..out };
                let end = Contact {
                    distance: along.abs() - axis.distance / 2.0,
                    normal: axis.normal * along.signum(),
                };
                if side.distance > 0.0 && end.distance > 0.0 {
                    Contact::from_offset(side.normal * side.distance + end.normal * end.distance, end.normal)
                } else if side.distance > end.distance {
                    side
                } else {
                    end
                }
            }
            Self::Polyhedron(polyhedron) => match polyhedron.outermost_face(point) {
                (face, depth) if depth >= -polyhedron.rounding => face,
                (face, _) => {
                    Contact::from_offset(nearest_edge(polyhedron.edges.iter().copied(), point), face.normal)
                }
            },
        }
    }

    /// Whether a quick test, with no root or division, shows it to be at least `reach` from a point.
    #[inline(always)]
    pub fn is_beyond(&self, point: Vector, reach: f64) -> bool {
        let squared = reach.max(0.0) * reach;
        match self {
            Self::Block(extent) => extent.distance_squared(point) > squared,
            Self::Box(oriented) => {
                let local = oriented.axes.transpose() * (point - oriented.centre);
                (local.abs() - oriented.half).max(Vector::ZERO).length_squared() > squared
            }
            _ => false,
        }
    }

    /// Whether its tangent plane leaves it within `reach` of a box. Its extent must be known to be.
    #[inline]
    pub fn may_be_within(&self, around: Extent, reach: f64) -> bool {
        matches!(self, Self::Block(_)) || {
            let contact = self.contact(around.centre());
            contact.distance - contact.normal.abs().dot(around.size() / 2.0) <= reach
        }
    }

    /// `None` if the box may be opposite an edge or a curved surface.
    pub fn face_across(&self, cube: Extent) -> Option<Face> {
        let (centre, half) = (cube.centre(), cube.size() / 2.0);
        // `spread` is how far the cube reaches from its centre along each of a box's axes.
        let of_box = |local: Vector, spread: Vector, own_half: Vector| {
            let beyond = (local.abs() + spread).cmpgt(own_half).bitmask();
            let axis = (beyond.count_ones() == 1).then_some(beyond.trailing_zeros() as usize)?;
            let has_two_sides = local[axis].abs() - spread[axis] < -own_half[axis];
            Some(Face { normal: Vector::AXES[axis] * local[axis].signum(), has_two_sides })
        };
        match self {
            Self::Block(extent) => of_box(centre - extent.centre(), half, extent.size() / 2.0),
            Self::Box(oriented) => {
                let to_local = oriented.axes.transpose();
                let face =
                    of_box(to_local * (centre - oriented.centre), to_local.abs() * half, oriented.half)?;
                Some(Face { normal: oriented.axes * face.normal, ..face })
            }
            &Self::Triangle([a, b, c]) => {
                let normal = (b - a).cross(c - a).try_normalize()?;
                let is_inside = |[from, to]: [Vector; 2]| {
                    let inward = normal.cross(to - from);
                    inward.dot(centre - from) >= inward.abs().dot(half)
                };
                let height = normal.dot(centre - a);
                let face = Face {
                    normal: normal * height.signum(),
                    has_two_sides: height.abs() < normal.abs().dot(half),
                };
                [[a, b], [b, c], [c, a]].into_iter().all(is_inside).then_some(face)
            }
            _ => (self.planar_radius(centre) >= half.length())
                .then(|| Face { normal: self.contact(centre).normal, has_two_sides: false }),
        }
    }

    /// The radius around `point` within which one flat face stays nearest, so that the distance is linear. It is 0
    /// opposite an edge or a curved surface.
    pub fn planar_radius(&self, point: Vector) -> f64 {
        let of_box = |local: Vector, half: Vector| {
            let mut beyond = local.abs() - half;
            let face = beyond.max_position();
            let height = std::mem::replace(&mut beyond[face], f64::NEG_INFINITY);
            (-beyond.max_element()).min((height - beyond.max_element()) / 2.0).min(local[face].abs())
        };
        let reach = match self {
            Self::Block(extent) => of_box(point - extent.centre(), extent.size() / 2.0),
            Self::Box(oriented) => {
                of_box(oriented.axes.transpose() * (point - oriented.centre), oriented.half)
            }
            &Self::Triangle([a, b, c]) => {
                let normal = (b - a).cross(c - a).normalize_or_zero();
                let inside =
                    |from: Vector, to: Vector| normal.cross(to - from).normalize_or_zero().dot(point - from);
                inside(a, b).min(inside(b, c)).min(inside(c, a)).min(normal.dot(point - a).abs())
            }
            Self::Capsule(..) | Self::Cylinder(..) => 0.0,
            Self::Polyhedron(polyhedron) => match polyhedron.outermost_face(point) {
                (face, depth) if face.distance < 0.0 => (depth + face.distance) / 2.0,
                (_, depth) => depth,
            },
        };
        reach.max(0.0)
    }

    /// A box round it, and a segment in that box's coordinates.
    #[inline]
    fn boxed(&self, along: [Vector; 2]) -> (Extent, Ray) {
        match self {
            Self::Box(oriented) => (
                Extent::about(Vector::ZERO, oriented.half),
                Ray::new(along.map(|end| oriented.axes.transpose() * (end - oriented.centre))),
            ),
            _ => (self.extent(), Ray::new(along)),
        }
    }

    /// The shares of a segment outside which it is further than `reach`. If all of it is, they are in the wrong order.
    #[inline]
    pub fn clip(&self, along: [Vector; 2], reach: f64) -> [f64; 2] {
        let (own, ray) = self.boxed(along);
        ray.clip(&own, reach)
    }

    /// Whether a ball collides with it while sweeping a segment.
    #[inline]
    pub fn blocks(&self, along: [Vector; 2], radius: f64, rounding: f64) -> bool {
        // Two slab tests decide most cases. A segment that misses the box grown by the radius is clear. If the piece is
        // that box, one that meets it grown by half the radius is within √3 / 2 radii of it, so it is blocked.
        let (own, ray) = self.boxed(along);
        let shares = ray.clip(&own, radius + rounding);
        if shares[0] > shares[1] {
            return false;
        }
        if matches!(self, Self::Box(_) | Self::Block(_)) && ray.clip(&own, radius / 2.0).is_sorted() {
            return true;
        }
        let rough = radius / ROUGH_DIVISOR + rounding;
        self.nearest_along(along, shares, radius, rough).is_some_and(|(_, least)| {
            least + rough < radius || self.nearest_along(along, shares, radius, rounding).is_some()
        })
    }

    /// The share of a segment at which it comes nearest, and its distance there, if that is below `enough`. Only the
    /// part between the `shares` is searched. The distance is never too large, and at most `slack` too small.
    ///
    /// ```text
    ///   \  the distance    /      Its tangents at the two ends of a bracket meet below it,
    ///   `\\._          _.//'      which bounds the least distance from below.
    ///      \ `--____--' /
    /// ```
    #[inline]
    pub fn nearest_along(
        &self,
        [from, to]: [Vector; 2],
        shares: [f64; 2],
        enough: f64,
        slack: f64,
    ) -> Option<(f64, f64)> {
        let step = to - from;
        let probe = |share: f64| {
            let contact = self.contact(from + step * share);
            Probe { share, distance: contact.distance, slope: contact.normal.dot(step) }
        };
        let mut low = probe(shares[0]);
        if low.slope >= 0.0 || low.distance + low.slope * (shares[1] - shares[0]) >= enough {
            return (low.distance < enough).then_some((low.share, low.distance));
        }
        let mut high = probe(shares[1]);
        if high.slope <= 0.0 {
            return (high.distance < enough).then_some((high.share, high.distance));
        }
        for iteration in 0.. {
            let width = high.share - low.share;
            let meeting = (low.distance - high.distance + high.slope * width) / (high.slope - low.slope);
            let meeting = meeting.clamp(0.0, width);
            let bound = low.distance + low.slope * meeting;
            let best = if low.distance < high.distance { low } else { high };
            if bound >= enough {
                break;
            }
            if best.distance - bound <= slack || iteration == MOST_PROBES {
                return Some((best.share, bound.min(best.distance)));
            }
            // Opposite an edge or a corner the squared distance is a parabola, whose lowest point this is.
            let (falling, rising) = (low.distance * low.slope, high.distance * high.slope);
            let is_parabola = iteration % 2 == 0 && falling < 0.0 && rising > 0.0;
            let next =
                probe(low.share + if is_parabola { width * falling / (falling - rising) } else { meeting });
            *(if next.slope < 0.0 { &mut low } else { &mut high }) = next;
        }
        None
    }
}

impl ConvexSolid for Piece {
    fn distance_to(&self, point: Vector) -> (f64, Vector) {
        let Contact { distance, normal } = self.contact(point);
        (distance, normal)
    }

    fn support(&self, direction: Vector) -> f64 {
        let furthest =
            |points: &[Vector]| points.iter().map(|point| point.dot(direction)).fold(f64::MIN, f64::max);
        match self {
            Self::Block(extent) => extent.support(direction),
            Self::Box(oriented) => {
                oriented.centre.dot(direction)
                    + (oriented.axes.transpose() * direction).abs().dot(oriented.half)
            }
            Self::Triangle(corners) => furthest(corners),
            Self::Capsule(ends, radius) => furthest(ends) + radius,
            Self::Cylinder(ends @ [a, b], radius) => {
                furthest(ends) + radius * direction.cross((*b - *a).normalize()).length()
            }
            Self::Polyhedron(polyhedron) => furthest(polyhedron.edges.as_flattened()),
        }
    }
}

/// Each pair of probes about halves the bracket, so these reach the precision of the numbers.
const MOST_PROBES: usize = 100;
/// A distance good to the radius over this takes few probes, and decides all but the segments that graze a piece.
const ROUGH_DIVISOR: f64 = 20.0;
/// A triangle is a sliver if the squared sine of its first angle is at most this.
const SLIVER: f64 = 1e-20;

/// The distance to a piece at a share of a segment, and its derivative by that share.
#[derive(Clone, Copy)]
struct Probe {
    share: f64,
    distance: f64,
    slope: f64,
}

/// `beyond` is how far past each pair of faces a point is, and the signs of `side` say which of each pair is nearer.
fn inside_box(beyond: Vector, side: Vector) -> Contact {
    let axis = beyond.max_position();
    Contact { distance: beyond[axis], normal: Vector::AXES[axis] * side[axis].signum() }
}

#[inline]
fn from_segment(&[a, b]: &[Vector; 2], point: Vector) -> Vector {
    let (side, gap) = (b - a, point - a);
    match (gap.dot(side), side.length_squared()) {
        (..=0.0, _) => gap,
        (along, squared) if along >= squared => point - b,
        (along, squared) => gap - side * (along / squared),
    }
}

#[inline]
fn nearest_edge(edges: impl Iterator<Item = [Vector; 2]>, point: Vector) -> Vector {
    let gaps = edges.map(|edge| from_segment(&edge, point));
    gaps.fold(
        Vector::INFINITY,
        |best, gap| if gap.length_squared() < best.length_squared() { gap } else { best },
    )
}

/// By the Voronoi region of the triangle that the point is in: that of a corner, an edge or the face.
#[inline]
fn to_triangle(&[a, b, c]: &[Vector; 3], point: Vector) -> Contact {
    let (ab, ac, from_a) = (b - a, c - a, point - a);
    let (bb, cc) = (ab.length_squared(), ac.length_squared());
    let (along_b, along_c, normal) = (ab.dot(from_a), ac.dot(from_a), ab.cross(ac));
    let area_squared = normal.length_squared();
    // A sliver's normal is mostly rounding error, so it is measured by its edges alone.
    if area_squared <= SLIVER * bb * cc {
        return Contact::from_offset(nearest_edge([[a, b], [b, c], [c, a]].into_iter(), point), Vector::Z);
    }
    // The weights of b and c in the point's projection, times `area_squared`.
    let turned = from_a.cross(normal);
    let (of_b, of_c) = (-ac.dot(turned), ab.dot(turned));
    let edge = match (of_b < 0.0, of_c < 0.0, of_b + of_c > area_squared) {
        (false, false, false) => {
            let normal = normal / area_squared.sqrt();
            let height = normal.dot(from_a);
            // A triangle has no inside. For a point exactly on it, the normal is the one that points up.
            let side = if height == 0.0 { normal.z } else { height }.signum();
            return Contact { distance: height.abs(), normal: normal * side };
        }
        // Outside two edges, the nearest is the one that the point lies along, if it does.
        (true, true, _) if along_b > 0.0 => [a, b],
        (true, false, true) if along_c >= cc => [b, c],
        (false, true, true) if along_b >= bb => [b, c],
        (true, _, _) => [a, c],
        (_, true, _) => [a, b],
        _ => [b, c],
    };
    Contact::from_offset(from_segment(&edge, point), Vector::Z)
}
