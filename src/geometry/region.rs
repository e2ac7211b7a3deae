//! Parts of the plane with any number of pieces and holes. A region lies on the left of its rings.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;

use super::builder::MeshBuilder;
use super::mesh::{Mesh, Vertex};
use super::{Bounds, Point, convex, polygon, segment};
use crate::error::Result;

/// Pieces that are merged at once. All of a fine mesh's at once would cross each other too often.
const LOT: usize = 64;
/// A notch is mitred unless the cosine of the turn at its tip is below this: it is sharper than about 20°.
const SHARPEST_MITRE: f64 = -0.94;

type Ring = Vec<[f64; 2]>;

/// Its pieces, each an outer ring and then its holes.
#[derive(Clone, Default)]
pub(crate) struct Region(Vec<Vec<Ring>>);

fn plain(ring: impl IntoIterator<Item = Point>) -> Ring {
    ring.into_iter().map(|corner| [corner.x, corner.y]).collect()
}

impl Region {
    /// Where the rings' winding numbers add up to more than 0.
    fn positive(rings: &[Ring]) -> Self {
        crate::interrupt::checkpoint();
        Self(rings.simplify_shape_as::<i64>(FillRule::Positive))
    }

    /// All that a ring winds around, in either direction.
    pub fn inside(ring: &[Point]) -> Self {
        Self(plain(ring.iter().copied()).simplify_shape_as::<i64>(FillRule::NonZero))
    }

    /// Of counter-clockwise rings, merged in lots of near neighbours and then the lots in the same way.
    pub fn union<R: IntoIterator<Item = Point>>(rings: impl IntoIterator<Item = R>) -> Self {
        fn merged(rings: &mut [Ring]) -> Region {
            if rings.len() <= LOT {
                return Region::positive(rings);
            }
            let size = Bounds::around(rings.iter().map(|ring| Point::new(ring[0][0], ring[0][1]))).size();
            let (axis, half) = (usize::from(size.y > size.x), rings.len() / 2);
            rings.select_nth_unstable_by(half, |one, other| one[0][axis].total_cmp(&other[0][axis]));
            let (one, other) = rings.split_at_mut(half);
            merged(one).with(merged(other))
        }
        merged(&mut rings.into_iter().map(plain).filter(|ring| ring.len() >= 3).collect::<Vec<_>>())
    }

    pub fn with(self, other: Self) -> Self {
        Self::from_iter([self, other])
    }

    pub fn without(self, others: impl IntoIterator<Item = Self>) -> Self {
        let mut holes: Vec<_> = others.into_iter().flat_map(|other| other.0).flatten().collect();
        if holes.is_empty() {
            return self;
        }
        holes.iter_mut().for_each(|ring| ring.reverse());
        holes.extend(self.0.into_iter().flatten());
        Self::positive(&holes)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.0.iter().flatten().flatten().map(|&[x, y]| Point::new(x, y)))
    }

    /// All of `outer` but `inner`, which lies within it.
    pub fn frame(outer: Bounds, inner: Bounds) -> Self {
        Self(vec![vec![plain(outer.corners()), plain(inner.corners().into_iter().rev())]])
    }

    /// Each piece's outer ring and then its holes, without the corners that are within `tolerance` of a straight side.
    pub fn pieces(&self, tolerance: f64) -> impl Iterator<Item = Vec<Vec<Point>>> {
        self.0.iter().filter_map(move |piece| {
            let mut rings = piece.iter().map(|ring| straightened(ring, tolerance));
            let outer = rings.next().filter(|ring| ring.len() >= 3)?;
            Some([outer].into_iter().chain(rings.filter(|ring| ring.len() >= 3)).collect())
        })
    }

    /// The same with its cracks closed up to a `width` along the axes, and its sides moved in by `skin`. It is grown by
    /// a square and shrunk again with mitred corners, so the corners of its holes stay where they are.
    pub fn closed(self, width: f64, skin: f64) -> Self {
        let (reach, rounding) = (width / 2.0, (skin / 64.0).max(self.bounds().touching()));
        let rings: Vec<_> = self.pieces(rounding).flatten().collect();
        let sides = rings.iter().flat_map(|ring| polygon::sides(ring));
        let grown = self.with(Self::union(sides.map(|side| convex::grown(&side, reach))));
        let shrunk = grown.pieces(rounding).flatten().map(|ring| moved_in(&ring, reach + skin));
        Self::positive(&shrunk.collect::<Vec<_>>())
    }
}

/// The union.
impl FromIterator<Self> for Region {
    fn from_iter<I: IntoIterator<Item = Self>>(regions: I) -> Self {
        Self::positive(&regions.into_iter().flat_map(|region| region.0).flatten().collect::<Vec<_>>())
    }
}

/// Each side moved left as far as a square of this `reach` sticks out. The fill rule removes the loops at corners.
fn moved_in(ring: &[Point], reach: f64) -> Ring {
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
    plain(moved)
}

fn straightened(ring: &Ring, tolerance: f64) -> Vec<Point> {
    let corners: Vec<_> = ring.iter().map(|&[x, y]| Point::new(x, y)).collect();
    let mut kept: Vec<Point> = Vec::with_capacity(ring.len());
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
            let floor = Region::union([slab((0.0, 0.0), (5.0, 4.0)), slab((5.005, 0.0), (9.0, 4.0))]);
            let floor = floor.without([Region::union([slab((1.0, 1.0), (2.0, 2.0))])]).closed(0.01, 1e-6);
            let pieces: Vec<_> = floor.pieces(1e-8).collect();
            assert_eq!((pieces.len(), pieces[0].len(), pieces[0][1].len()), (1, 2, 4));
            assert!((polygon::signed_area(&pieces[0][1]) + 1.0).abs() < 1e-5);
            assert!((polygon::signed_area(&pieces[0][0]) - 36.0).abs() < 1e-3);
        }
    }
}
