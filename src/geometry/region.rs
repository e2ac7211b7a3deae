//! Parts of the plane with any number of pieces and holes. A region lies on the left of its rings.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::IntOverlayOptions;
use i_overlay::core::simplify::Simplify;
use i_overlay::i_float::int::point::IntPoint;

use super::builder::MeshBuilder;
use super::mesh::{Mesh, Vertex};
use super::{Bounds, Point, convex, polygon, segment};
use crate::error::Result;

/// Pieces that are merged at once. All of a fine mesh's at once would cross each other too often.
const LOT: usize = 64;
/// A notch is mitred unless the cosine of the turn at its tip is below this: it is sharper than about 20°.
const SHARPEST_MITRE: f64 = -0.94;

/// A shaken coordinate moves by a number of this many bits.
const SHAKEN_BITS: u32 = 16;

type Ring = Vec<IntPoint<i64>>;

/// How points become the whole numbers that regions are computed with.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    origin: Point,
    /// A power of two.
    unit: f64,
    is_shaken: bool,
}

#[derive(Clone)]
pub(crate) struct Region {
    grid: Grid,
    /// Each is an outer ring and then its holes.
    pieces: Vec<Vec<Ring>>,
}

/// It leaves four bits to spare above this length.
fn unit_for(length: f64) -> f64 {
    libm::exp2(libm::log2(length).floor() - 58.0)
}

impl Grid {
    /// For what is within these bounds. Corners stay exactly where they are.
    pub fn exact(bounds: Bounds) -> Self {
        let furthest =
            bounds.corners().into_iter().fold(f64::MIN_POSITIVE, |most, corner| most.max(corner.length()));
        Self { origin: Point::default(), unit: unit_for(furthest), is_shaken: false }
    }

    /// For what is within a diagonal of these bounds. Each coordinate is moved by a pseudo-random amount, far below the
    /// bounds' rounding error. Several sides that lie within a unit of each other would otherwise cross anew each time
    /// that a crossing is rounded, almost without end. Equal coordinates stay equal.
    pub fn shaken(bounds: Bounds) -> Self {
        Self { origin: bounds.centre(), unit: unit_for(bounds.diagonal()), is_shaken: true }
    }

    fn ring(self, corners: impl IntoIterator<Item = Point>) -> Ring {
        let whole = |number: f64| {
            let units = (number / self.unit) as i64;
            let mixed = (units ^ units >> 29).wrapping_mul(0x5851_f42d_4c95_7f2d);
            units + if self.is_shaken { (mixed ^ mixed << 31) >> (i64::BITS - SHAKEN_BITS) } else { 0 }
        };
        corners
            .into_iter()
            .map(|corner| corner - self.origin)
            .map(|at| IntPoint::new(whole(at.x), whole(at.y)))
            .collect()
    }

    fn point(self, at: &IntPoint<i64>) -> Point {
        self.origin + Point::new(at.x as f64, at.y as f64) * self.unit
    }

    fn filled(self, rings: &[Ring], rule: FillRule) -> Region {
        crate::interrupt::checkpoint();
        Region { grid: self, pieces: rings.simplify(rule, IntOverlayOptions::default()) }
    }

    /// All that a ring winds around, in either direction.
    pub fn inside(self, ring: &[Point]) -> Region {
        self.filled(&[self.ring(ring.iter().copied())], FillRule::NonZero)
    }

    /// All of `outer` but `inner`, which lies within it.
    pub fn frame(self, outer: Bounds, inner: Bounds) -> Region {
        Region {
            grid: self,
            pieces: vec![vec![self.ring(outer.corners()), self.ring(inner.corners().into_iter().rev())]],
        }
    }

    /// Of counter-clockwise rings, merged in lots of near neighbours and then the lots in the same way.
    pub fn union<R: IntoIterator<Item = Point>>(self, rings: impl IntoIterator<Item = R>) -> Region {
        self.merged(
            &mut rings
                .into_iter()
                .map(|ring| self.ring(ring))
                .filter(|ring| ring.len() >= 3)
                .collect::<Vec<_>>(),
        )
    }

    fn merged(self, rings: &mut [Ring]) -> Region {
        if rings.len() <= LOT {
            return self.filled(rings, FillRule::Positive);
        }
        let size =
            Bounds::around(rings.iter().map(|ring| Point::new(ring[0].x as f64, ring[0].y as f64))).size();
        let half = rings.len() / 2;
        rings.select_nth_unstable_by_key(half, |ring| if size.y > size.x { ring[0].y } else { ring[0].x });
        let (one, other) = rings.split_at_mut(half);
        self.merged(one).with([self.merged(other)])
    }
}

impl Region {
    /// The `others` are on the same grid.
    pub fn with(self, others: impl IntoIterator<Item = Self>) -> Self {
        let pieces = self.pieces.into_iter().chain(others.into_iter().flat_map(|other| other.pieces));
        self.grid.filled(&pieces.flatten().collect::<Vec<_>>(), FillRule::Positive)
    }

    /// The same.
    pub fn without(self, others: impl IntoIterator<Item = Self>) -> Self {
        let mut holes: Vec<_> = others.into_iter().flat_map(|other| other.pieces).collect();
        holes.iter_mut().flatten().for_each(|ring| ring.reverse());
        let holes = Self { pieces: holes, ..self };
        if holes.pieces.is_empty() { self } else { self.with([holes]) }
    }

    /// Each piece's outer ring and then its holes, without the corners that are within `tolerance` of a straight side.
    pub fn pieces(&self, tolerance: f64) -> impl Iterator<Item = Vec<Vec<Point>>> {
        self.pieces.iter().filter_map(move |piece| {
            let corners = |ring: &Ring| Vec::from_iter(ring.iter().map(|at| self.grid.point(at)));
            let mut rings = piece.iter().map(|ring| straightened(&corners(ring), tolerance));
            let outer = rings.next().filter(|ring| ring.len() >= 3)?;
            Some([outer].into_iter().chain(rings.filter(|ring| ring.len() >= 3)).collect())
        })
    }

    /// The same with its cracks closed up to a `width` along the axes, and its sides moved in by `skin`. It is grown by
    /// a square and shrunk again with mitred corners, so the corners of its holes stay where they are.
    pub fn closed(self, width: f64, skin: f64) -> Self {
        let (grid, reach, rounding) = (self.grid, width / 2.0, (skin / 64.0).max(width / 1e6));
        let mut rings: Vec<_> = self.pieces(rounding).flatten().collect();
        let mut by = skin;
        if !matches!(&rings[..], [ring] if convex::is_convex(ring)) {
            let sides = rings.iter().flat_map(|ring| polygon::sides(ring));
            let grown = self.with([grid.union(sides.map(|side| convex::grown(&side, reach)))]);
            (rings, by) = (grown.pieces(rounding).flatten().collect(), reach + skin);
        }
        grid.filled(
            &rings.iter().map(|ring| grid.ring(moved_in(ring, by))).collect::<Vec<_>>(),
            FillRule::Positive,
        )
    }
}

/// Each side moved left as far as a square of this `reach` sticks out. The fill rule removes the loops at corners.
fn moved_in(ring: &[Point], reach: f64) -> Vec<Point> {
    let mut moved = Vec::with_capacity(3 * ring.len());
    for (before, after) in polygon::sides(ring).zip(polygon::sides(ring).cycle().skip(1)) {
        let [arriving, leaving] = [before, after].map(|[from, to]| (to - from).unit());
        let [one, other] = [arriving, leaving].map(|along| reach * (along.x.abs() + along.y.abs()));
        let (first, last) = (before[1] + arriving.left() * one, before[1] + leaving.left() * other);
        let turn = arriving.cross(leaving);
        if turn >= 0.0 {
            moved.extend([first, before[1], last]);
        } else if arriving.dot(leaving) < SHARPEST_MITRE {
            moved.extend([first + arriving * one, last - leaving * other]);
        } else if turn > -f64::EPSILON.sqrt() {
            moved.push(first);
        } else {
            moved.push(first + arriving * ((last - first).cross(leaving) / turn));
        }
    }
    moved
}

fn straightened(corners: &[Point], tolerance: f64) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::with_capacity(corners.len());
    for (index, &corner) in corners.iter().enumerate() {
        let before = kept.last().unwrap_or(&corners[corners.len() - 1]);
        let after = corners.get(index + 1).or(kept.first()).unwrap_or(before);
        if segment::distance([*before, *after], corner) > tolerance {
            kept.push(corner);
        }
    }
    kept
}

/// A triangulation round a region's rings, and whether each of its triangles is in the region. Corners that are
/// `touching` become one.
pub(crate) fn triangulated(rings: &[Vec<Point>], touching: f64) -> Result<(Mesh, Vec<bool>)> {
    let extent = Bounds::around(rings.iter().flatten().copied());
    let (bounds, count) =
        (extent.grown(extent.diagonal() + 100.0 * touching), rings.iter().flatten().count());
    let mut builder = MeshBuilder::new(bounds, count + 4).with_touching(touching);
    for ring in rings {
        let vertices: Vec<Vertex> = ring.iter().map(|&corner| builder.vertex(corner)).collect();
        for (&from, &to) in vertices.iter().zip(vertices.iter().cycle().skip(1)) {
            builder.segment([from, to], ());
        }
    }
    let (mesh, marks) = builder.triangulate()?;
    // What entering a triangle by each edge adds to the winding number.
    let mut turns = mesh.per_edge(0i32);
    marks.iter().for_each(|mark| turns[mark.edge] += if mark.forward { 1 } else { -1 });
    let mut windings = mesh.per_triangle(None);
    let mut pending = Vec::from_iter(mesh.edges().find(|&edge| mesh.twin(edge).is_none()).zip(Some(0)));
    while let Some((entry, outside)) = pending.pop() {
        if windings[entry.triangle()].is_none() {
            let winding = *windings[entry.triangle()].insert(outside + turns[entry]);
            let onward = [entry.next(), entry.previous()].into_iter().filter_map(|exit| mesh.twin(exit));
            pending.extend(onward.zip([winding; 2]));
        }
    }
    Ok((mesh, windings.into_iter().map(|winding| winding > Some(0)).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn closing_fills_a_crack_and_leaves_the_corners_of_a_turned_hole() {
        for degrees in [0.0, 10.0, 45.0f64] {
            let slab = |min: (f64, f64), max: (f64, f64)| {
                Bounds::new(min, max).corners().map(|corner| corner.turned(degrees.to_radians()))
            };
            let grid = Grid::shaken(Bounds::new((0.0, 0.0), (9.0, 9.0)));
            let floor = grid.union([slab((0.0, 0.0), (5.0, 4.0)), slab((5.005, 0.0), (9.0, 4.0))]);
            let floor = floor.without([grid.union([slab((1.0, 1.0), (2.0, 2.0))])]).closed(0.01, 1e-6);
            let pieces: Vec<_> = floor.pieces(1e-8).collect();
            assert_eq!((pieces.len(), pieces[0].len(), pieces[0][1].len()), (1, 2, 4));
            assert!((polygon::signed_area(&pieces[0][1]) + 1.0).abs() < 1e-5);
            assert!((polygon::signed_area(&pieces[0][0]) - 36.0).abs() < 1e-3);
        }
    }
}
