//! Proposes the gates in the middle of parallel faces.

use super::faces::{FaceId, Faces};
use super::judge::{End, Judge};
use crate::geometry::drawing::MERGING;
use crate::geometry::mesh::Edge;
use crate::geometry::{Point, segment};
use crate::passages::gate::Level;
use crate::passages::terrain::Terrain;

/// The parallel faces that see each other, found by sending a beam squarely out from each edge.
pub(super) fn facing_pairs(terrain: &Terrain, faces: &Faces, peaks: &Vec<Level>) -> Vec<[FaceId; 2]> {
    let (mesh, touching) = (&terrain.mesh, terrain.mesh.bounds.touching());
    let (mut pairs, mut beams) = (Vec::new(), Vec::new());
    for face in faces.ids().filter(|&face| faces.may_have_parallel(face)) {
        for &source in faces.edges(face).iter().filter(|&&edge| mesh.twin(edge).is_some()) {
            let ([from, to], height) = (mesh.segment(source), terrain.beyond(source).height);
            let along = (to - from).unit();
            let local = |point: Point| Point::new(along.dot(point - from), along.cross(point - from));
            beams.push((source, 0.0, from.distance(to), f64::INFINITY));
            while let Some((entry, low, high, mut widest)) = beams.pop() {
                let apex = local(mesh.point(mesh.apex(entry)));
                if apex.y > 0.0 && peaks[mesh.apex(entry)].height >= height {
                    // No wider disc on this part of the source is clear of the apex.
                    widest = widest.min(
                        apex.y + (apex.x - low).abs().max((high - apex.x).abs()).powi(2) / apex.y + touching,
                    );
                }
                for (exit, low, high) in
                    [(entry.previous(), low, high.min(apex.x)), (entry.next(), low.max(apex.x), high)]
                {
                    if high - low <= touching || mesh.segment(exit).iter().all(|&end| local(end).y > widest) {
                        continue;
                    }
                    if terrain.rises(exit) && faces.are_parallel(face, faces.of_edge(exit)) {
                        pairs.push([face.min(faces.of_edge(exit)), face.max(faces.of_edge(exit))]);
                    }
                    if terrain.beyond(exit).height < height {
                        beams.extend(mesh.twin(exit).map(|twin| (twin, low, high, widest)));
                    }
                }
            }
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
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
pub(super) fn propose(terrain: &Terrain, faces: &Faces, one: FaceId, other: FaceId, judge: &mut Judge) {
    let (one, other) = (one.min(other), one.max(other));
    let (mesh, near) = (&terrain.mesh, MERGING * judge.touching);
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
                corner.map_or(End::Face(edge, point), End::Corner)
            });
            judge.consider_between(a, b, layer[0], layer[1].height);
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
