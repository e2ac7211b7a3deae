//! The convex hull of points in space, by Quickhull on an exact predicate, so that no point is left outside.

use rustc_hash::FxHashMap;

use super::vector::Vector;

/// Positive if `point` is on the side from which the triangle looks counter-clockwise. The sign is exact.
fn height([a, b, c]: [Vector; 3], point: Vector) -> f64 {
    let coord = |p: Vector| robust::Coord3D { x: p.x, y: p.y, z: p.z };
    -robust::orient3d(coord(a), coord(b), coord(c), coord(point))
}

/// The hull's triangles, counter-clockwise from outside. `None` if the points are in one plane.
pub(crate) fn faces(points: &[Vector]) -> Option<Vec<[usize; 3]>> {
    let above = |face: [usize; 3], point: usize| height(face.map(|corner| points[corner]), points[point]);
    let furthest = |measure: &dyn Fn(usize) -> f64| {
        (0..points.len()).max_by(|&one, &other| measure(one).total_cmp(&measure(other)))
    };
    let a = furthest(&|point| points[point].x)?;
    let b = furthest(&|point| points[point].distance_squared(points[a]))?;
    let c = furthest(&|point| (points[b] - points[a]).cross(points[point] - points[a]).length_squared())?;
    let d = furthest(&|point| above([a, b, c], point).abs()).filter(|&d| above([a, b, c], d) != 0.0)?;
    let (b, c) = if above([a, b, c], d) > 0.0 { (c, b) } else { (b, c) };

    // Each face with the points still outside it, and the face to the left of each directed edge.
    let mut faces: Vec<Option<([usize; 3], Vec<usize>)>> = Vec::new();
    let mut left_of = FxHashMap::default();
    let edges = |[a, b, c]: [usize; 3]| [[a, b], [b, c], [c, a]];
    let mut new = vec![[a, b, c], [b, a, d], [c, b, d], [a, c, d]];
    let (mut outside, mut next): (Vec<_>, _) = ((0..points.len()).collect(), 0);
    loop {
        for face in new.drain(..) {
            left_of.extend(edges(face).map(|edge| (edge, faces.len())));
            faces.push(Some((face, outside.extract_if(.., |point| above(face, *point) > 0.0).collect())));
        }
        while faces.get(next).is_some_and(|face| face.as_ref().is_none_or(|face| face.1.is_empty())) {
            next += 1;
        }
        let Some(Some((face, candidates))) = faces.get(next) else { break };
        let apex = *candidates.iter().max_by(|&&p, &&q| above(*face, p).total_cmp(&above(*face, q)))?;
        let mut seen_from_apex = vec![faces[next].take()?];
        outside.clear();
        while let Some((face, freed)) = seen_from_apex.pop() {
            outside.extend(freed);
            for [from, to] in edges(face) {
                let beyond = &mut faces[left_of[&[to, from]]];
                match beyond.take_if(|(other, _)| above(*other, apex) > 0.0) {
                    Some(seen) => seen_from_apex.push(seen),
                    None => new.extend(beyond.is_some().then_some([from, to, apex])),
                }
            }
        }
    }
    Some(faces.into_iter().flatten().map(|face| face.0).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::random::Random;

    #[test]
    fn no_point_of_a_lattice_is_outside_its_closed_hull() {
        let mut random = Random::new(1);
        for _ in 0..50 {
            let mut coordinate = |_| random.below(4) as f64 * 0.1;
            let points: Vec<_> =
                (0..40).map(|_| Vector::from_array(std::array::from_fn(&mut coordinate))).collect();
            let faces = faces(&points).unwrap();
            let edges: Vec<_> = faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
            assert!(edges.iter().all(|&[from, to]| edges.contains(&[to, from])));
            for face in faces {
                assert!(points.iter().all(|&point| height(face.map(|at| points[at]), point) <= 0.0));
            }
        }
        assert_eq!(faces(&[Vector::ZERO, Vector::X, Vector::Y, Vector::new(1.0, 1.0, 0.0)]), None);
    }
}
