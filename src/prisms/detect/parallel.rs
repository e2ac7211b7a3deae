//! Proposes the gates in the middle of parallel faces.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::faces::{FaceId, Faces};
use super::gabriel::{GabrielTest, GateEnd};
use crate::gate::Level;
use crate::geometry::builder::MERGING;
use crate::geometry::mesh::Edge;
use crate::geometry::{Point, segment};
use crate::prisms::terrain::Terrain;

/// Part of what an edge sends squarely out, as it enters a triangle. Distances are along that edge and out from it.
#[derive(Clone, Copy)]
struct Beam {
    entry: Edge,
    low: f64,
    high: f64,
    /// No wider disc on this part of the source is free.
    widest: f64,
}

/// Beams that wait to go on, nearest first, so that those which parted at a low corner become one again behind it.
struct Front {
    beams: Vec<Beam>,
    waiting: BinaryHeap<Reverse<(u64, u32)>>,
    /// The beam that waits at each edge, counted from 1.
    at_edge: Vec<u32>,
}

impl Front {
    fn push(&mut self, beam: Beam, distance: f64) {
        match self.beams.get_mut((self.at_edge[beam.entry] as usize).wrapping_sub(1)) {
            Some(other) if other.low <= beam.high && beam.low <= other.high => {
                (other.low, other.high) = (other.low.min(beam.low), other.high.max(beam.high));
                other.widest = other.widest.max(beam.widest);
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

/// The parallel faces that see each other, found by sending a beam from each edge to what is at least as tall.
pub(super) fn facing_pairs(terrain: &Terrain, faces: &Faces, gabriel: &GabrielTest) -> Vec<[FaceId; 2]> {
    let (mesh, touching) = (&terrain.mesh, terrain.mesh.bounds.touching());
    let mut pairs = Vec::new();
    if !faces.any_parallel() {
        return pairs;
    }
    let mut front = Front { beams: Vec::new(), waiting: BinaryHeap::new(), at_edge: mesh.per_edge(0) };
    for face in faces.ids().filter(|&face| faces.may_have_parallel(face)) {
        crate::interrupt::checkpoint();
        for &source in faces.edges(face).iter().filter(|&&edge| mesh.twin(edge).is_some()) {
            let ([from, to], height) = (mesh.segment(source), terrain.beyond(source).height);
            let along = (to - from).unit();
            let local = |point: Point| Point::new(along.dot(point - from), along.cross(point - from));
            front.push(Beam { entry: source, low: 0.0, high: from.distance(to), widest: f64::INFINITY }, 0.0);
            while let Some(Beam { entry, low, high, mut widest }) = front.pop() {
                let apex = local(mesh.point(mesh.apex(entry)));
                if apex.y > 0.0 && gabriel.peak_height(mesh.apex(entry)) >= height {
                    let aside = (apex.x - low).abs().max((high - apex.x).abs());
                    widest = widest.min(apex.y + aside * aside / apex.y + touching);
                }
                for (exit, low, high) in
                    [(entry.previous(), low, high.min(apex.x)), (entry.next(), low.max(apex.x), high)]
                {
                    let [right, left] = mesh.segment(exit);
                    let (right, left) = (local(right), local(left));
                    if high - low <= touching || left.y.min(right.y) > widest {
                        continue;
                    }
                    if terrain.beyond(exit).height >= height {
                        let other = faces.of_edge(exit);
                        pairs.extend(
                            faces.are_parallel(face, other).then_some([face.min(other), face.max(other)]),
                        );
                    } else if let Some(entry) = mesh.twin(exit) {
                        let distance = left.lerp(right, (low.midpoint(high) - left.x) / (right.x - left.x)).y;
                        front.push(Beam { entry, low, high, widest }, distance);
                    }
                }
            }
        }
    }
    pairs
}

/// A part of the overlap in which each face is a single edge.
struct Stretch {
    /// Distances along the first face.
    from: f64,
    to: f64,
    edges: [Edge; 2],
    /// Both edges are faces of the solid from `low` up to `high`.
    low: Level,
    high: Level,
}

/// The faces' overlap changes with height where obstacles of different heights abut, and its middle with it.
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
    let stretches =
        stretches(terrain, [faces.edges(one), faces.edges(other)], |point| along.dot(point - origin), near);
    let mut levels: Vec<Level> = stretches.iter().flat_map(|stretch| [stretch.low, stretch.high]).collect();
    levels.sort_by(|a, b| a.height.total_cmp(&b.height));
    levels.dedup_by_key(|level| level.height);
    for layer in levels.windows(2) {
        let is_face = |stretch: &Stretch| {
            stretch.low.height <= layer[0].height && layer[0].height < stretch.high.height
        };
        for run in stretches.split(|stretch| !is_face(stretch)).filter(|run| !run.is_empty()) {
            let middle = run[0].from.midpoint(run[run.len() - 1].to);
            let stretch = &run[run.partition_point(|stretch| stretch.to < middle)];
            let [a, b] = stretch.edges.map(|edge| {
                let point = segment::foot(mesh.segment(edge), origin + along * middle);
                let corner =
                    mesh.ends(edge).into_iter().find(|&corner| mesh.point(corner).distance(point) <= near);
                corner.map_or(GateEnd::Face(edge, point), GateEnd::Corner)
            });
            gabriel.consider_middle(a, b, layer[0], layer[1].height);
        }
    }
}

fn stretches(
    terrain: &Terrain,
    [one, other]: [&[Edge]; 2],
    place: impl Fn(Point) -> f64,
    shortest: f64,
) -> Vec<Stretch> {
    let span = |edge: Edge| terrain.mesh.segment(edge).map(&place);
    // The other face runs backward. Either may be far longer than the overlap, so both are entered by bisection.
    let begin = span(other[other.len() - 1])[1];
    let mut ours = one[one.partition_point(|&edge| span(edge)[1] <= begin)..].iter().peekable();
    let mut theirs = other[..other.partition_point(|&edge| span(edge)[0] > 0.0)].iter().rev().peekable();
    let mut found = Vec::new();
    while let (Some(&&a), Some(&&b)) = (ours.peek(), theirs.peek()) {
        let ([a_from, a_to], [b_to, b_from]) = (span(a), span(b));
        let (from, to) = (a_from.max(b_from), a_to.min(b_to));
        if to - from > shortest {
            let low = terrain.level(a.triangle()).higher(terrain.level(b.triangle()));
            found.push(Stretch {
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
