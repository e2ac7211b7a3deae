//! Proposes the gates in the middle of parallel faces.
//!
//! To find the face opposite an edge, a beam as wide as the edge is swept along its normal through the mesh. The apex
//! of each triangle splits the beam, and a part ends at a face that is at least as tall as its source.
//!
//! ```text
//!   ######     ######      y
//!     ^ ^ ^ ^ ^ ^ ^        |
//!     | | | | | | |        '--x      a beam's coordinates
//!     ###source####
//! ```

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::faces::{FaceId, Faces};
use super::gabriel::{GabrielTest, GateEnd};
use crate::gate::Level;
use crate::geometry::builder::MERGING;
use crate::geometry::mesh::Edge;
use crate::geometry::{Point, segment};
use crate::prisms::terrain::Terrain;

/// The part of a beam with x from `low` to `high`, as it enters a triangle by `entry`.
#[derive(Clone, Copy)]
struct Beam {
    entry: Edge,
    low: f64,
    high: f64,
    /// An upper bound on the width of a gate that starts on this part of the source.
    max_width: f64,
}

/// Pending beams, nearest first, so that the two parts of one that a low corner has split are merged again behind it.
struct BeamQueue {
    beams: Vec<Beam>,
    waiting: BinaryHeap<Reverse<(u64, u32)>>,
    /// By edge, 1 + the index of the beam that is pending there, or 0 for none.
    at_edge: Vec<u32>,
}

impl BeamQueue {
    fn push(&mut self, beam: Beam, distance: f64) {
        match self.beams.get_mut((self.at_edge[beam.entry] as usize).wrapping_sub(1)) {
            Some(other) if other.low <= beam.high && beam.low <= other.high => {
                (other.low, other.high) = (other.low.min(beam.low), other.high.max(beam.high));
                other.max_width = other.max_width.max(beam.max_width);
            }
            _ => {
                self.waiting.push(Reverse((distance.abs().to_bits(), self.beams.len() as u32)));
                self.beams.push(beam);
                self.at_edge[beam.entry] = self.beams.len() as u32;
            }
        }
    }

    fn pop(&mut self) -> Option<Beam> {
        let Some(Reverse((_, index))) = self.waiting.pop() else {
            self.beams.clear();
            return None;
        };
        let beam = self.beams[index as usize];
        self.at_edge[beam.entry] = 0;
        Some(beam)
    }
}

/// The pairs of parallel faces that a beam joins. A pair may be listed more than once.
pub(super) fn facing_pairs(terrain: &Terrain, faces: &Faces, gabriel: &GabrielTest) -> Vec<[FaceId; 2]> {
    let (mesh, touching) = (&terrain.mesh, terrain.mesh.bounds.touching());
    let mut pairs = Vec::new();
    if !faces.any_parallel() {
        return pairs;
    }
    let mut queue = BeamQueue { beams: Vec::new(), waiting: BinaryHeap::new(), at_edge: mesh.per_edge(0) };
    for face in faces.ids().filter(|&face| faces.may_have_parallel(face)) {
        crate::interrupt::checkpoint();
        for &source in faces.edges(face).iter().filter(|&&edge| mesh.is_layered || mesh.twin(edge).is_some())
        {
            let ([from, to], height) = (mesh.segment(source), terrain.beyond(source).height);
            let along = (to - from).unit();
            let local = |point: Point| Point::new(along.dot(point - from), along.cross(point - from));
            queue.push(
                Beam { entry: source, low: 0.0, high: from.distance(to), max_width: f64::INFINITY },
                0.0,
            );
            while let Some(Beam { entry, low, high, mut max_width }) = queue.pop() {
                let apex = local(mesh.point(mesh.apex(entry)));
                if apex.y > 0.0 && gabriel.peak_height(mesh.apex(entry)) >= height {
                    // A disc of diameter d that is tangent to the source at x holds the apex if
                    // d ≥ apex.y + (apex.x - x)² / apex.y. That bound is greatest at one side of the beam.
                    let aside = (apex.x - low).abs().max((high - apex.x).abs());
                    max_width = max_width.min(apex.y + aside * aside / apex.y + touching);
                }
                for (exit, low, high) in
                    [(entry.previous(), low, high.min(apex.x)), (entry.next(), low.max(apex.x), high)]
                {
                    let [right, left] = mesh.segment(exit);
                    let (right, left) = (local(right), local(left));
                    if high - low <= touching || left.y.min(right.y) > max_width {
                        continue;
                    }
                    if terrain.beyond(exit).height >= height {
                        let other = faces.of_edge(exit);
                        pairs.extend(
                            faces.are_parallel(face, other).then_some([face.min(other), face.max(other)]),
                        );
                    } else if let Some(entry) = mesh.twin(exit) {
                        let distance = left.lerp(right, (low.midpoint(high) - left.x) / (right.x - left.x)).y;
                        queue.push(Beam { entry, low, high, max_width }, distance);
                    }
                }
            }
        }
    }
    pairs
}

/// A part of the overlap in which each face is a single edge.
struct OverlapPiece {
    /// Distances along the first face.
    from: f64,
    to: f64,
    edges: [Edge; 2],
    /// Both edges are faces of the solid from `low` up to `high`.
    low: Level,
    high: Level,
}

/// Proposes a gate in the middle of the overlap of two parallel faces, for each layer of height. Where obstacles of
/// different heights abut, the overlap differs from layer to layer, and may be in several parts.
pub(super) fn propose(
    terrain: &Terrain,
    faces: &Faces,
    one: FaceId,
    other: FaceId,
    gabriel: &mut GabrielTest,
) {
    let (one, other) = (one.min(other), one.max(other));
    let (mesh, near) = (&terrain.mesh, MERGING * gabriel.touching);
    let [origin, end] = faces.ends(one);
    let along = (end - origin).unit();
    let pieces = overlap_pieces(
        terrain,
        [faces.edges(one), faces.edges(other)],
        |point| along.dot(point - origin),
        near,
    );
    let mut levels: Vec<Level> = pieces.iter().flat_map(|piece| [piece.low, piece.high]).collect();
    levels.sort_by(|a, b| a.height.total_cmp(&b.height));
    levels.dedup_by_key(|level| level.height);
    for layer in levels.windows(2) {
        let is_face =
            |piece: &OverlapPiece| piece.low.height <= layer[0].height && layer[0].height < piece.high.height;
        for run in pieces.split(|piece| !is_face(piece)).filter(|run| !run.is_empty()) {
            let middle = run[0].from.midpoint(run[run.len() - 1].to);
            let piece = &run[run.partition_point(|piece| piece.to < middle)];
            let [a, b] = piece.edges.map(|edge| {
                let point = segment::foot(mesh.segment(edge), origin + along * middle);
                let corner =
                    mesh.ends(edge).into_iter().find(|&corner| mesh.point(corner).distance(point) <= near);
                corner.map_or(GateEnd::Face(edge, point), GateEnd::Corner)
            });
            gabriel.consider_middle(a, b, layer[0], layer[1].height);
        }
    }
}

/// Cuts the overlap of two faces at the vertices of both. `place` gives a point's distance along the first face.
fn overlap_pieces(
    terrain: &Terrain,
    [one, other]: [&[Edge]; 2],
    place: impl Fn(Point) -> f64,
    shortest: f64,
) -> Vec<OverlapPiece> {
    let span = |edge: Edge| terrain.mesh.segment(edge).map(&place);
    // The other face runs backward. Either may be far longer than the overlap, so binary search finds where it begins.
    let begin = span(other[other.len() - 1])[1];
    let mut ours = one[one.partition_point(|&edge| span(edge)[1] <= begin)..].iter().peekable();
    let mut theirs = other[..other.partition_point(|&edge| span(edge)[0] > 0.0)].iter().rev().peekable();
    let mut found = Vec::new();
    while let (Some(&&a), Some(&&b)) = (ours.peek(), theirs.peek()) {
        let ([a_from, a_to], [b_to, b_from]) = (span(a), span(b));
        let (from, to) = (a_from.max(b_from), a_to.min(b_to));
        if to - from > shortest {
            let low = terrain.level(a.triangle()).higher(terrain.level(b.triangle()));
            found.push(OverlapPiece {
                from,
                to,
                edges: [a, b],
                low,
                high: terrain.beyond(a).lower(terrain.beyond(b)),
            });
        }
        if a_to < b_to {
            ours.next()
        } else {
            theirs.next()
        };
    }
    found
}
