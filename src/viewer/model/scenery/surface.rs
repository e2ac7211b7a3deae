//! The edges that show the shape of a surface, and where a ray meets it.

use rustc_hash::FxHashMap;

use crate::geometry::vector::Vector;
use crate::viewer::camera::Ray;

/// The cosine of the least angle between two faces that shows as an edge.
const CREASE: f64 = 0.82;

pub(in crate::viewer) fn face_normal([a, b, c]: [Vector; 3]) -> Vector {
    (b - a).cross(c - a).normalize_or_zero()
}

/// How far along a ray it meets a triangle, by Möller and Trumbore's test.
pub(super) fn ray_meets(ray: &Ray, [a, b, c]: [Vector; 3]) -> Option<f64> {
    let direction = ray.direction.vector();
    let (across, offset) = (direction.cross(c - a), ray.origin.vector() - a);
    let (scale, up) = ((b - a).dot(across).recip(), offset.cross(b - a));
    let (u, v, distance) = (offset.dot(across) * scale, direction.dot(up) * scale, (c - a).dot(up) * scale);
    (u >= 0.0 && v >= 0.0 && u + v <= 1.0 && distance > 0.0).then_some(distance)
}

/// The edges at which a surface ends or bends.
pub(in crate::viewer) fn creases(faces: &[[Vector; 3]]) -> Vec<[Vector; 2]> {
    let (mut edges, mut places) = (Vec::<([Vector; 2], Vector, bool)>::new(), FxHashMap::default());
    for (&face, normal) in
        faces.iter().map(|face| (face, face_normal(*face))).filter(|(_, normal)| *normal != Vector::ZERO)
    {
        for edge in [0, 1, 2].map(|at| [face[at], face[(at + 1) % 3]]) {
            let mut key = edge.map(|end| (end + 0.0).to_array().map(f64::to_bits));
            key.sort_unstable();
            match places.remove(&key) {
                Some(place) => {
                    let (_, other, shows): &mut (_, Vector, bool) = &mut edges[place];
                    *shows = other.dot(normal).abs() < CREASE;
                }
                None => {
                    places.insert(key, edges.len());
                    edges.push((edge, normal, true));
                }
            }
        }
    }
    edges.into_iter().filter(|edge| edge.2).map(|edge| edge.0).collect()
}

/// Where two pieces meet flush, each has an edge and the whole has none. So edges on one line cancel in pairs.
pub(super) fn without_seams(edges: Vec<[Vector; 2]>, near: f64) -> Vec<[Vector; 2]> {
    let origin = edges.first().map_or(Vector::ZERO, |edge| edge[0]);
    let on_line = |[from, to]: [Vector; 2]| {
        let along = (to - from).normalize_or_zero();
        let along = along * along.dot(Vector::new(1.0, 0.017, 0.000_29)).signum();
        let moment = (from - origin).cross(along) / near;
        let line = [along * 1e4, moment].map(|part| part.to_array().map(|number| number.round() as i64));
        [from, to].map(|end| (line, (end - origin).dot(along), end))
    };
    let mut ends: Vec<_> = edges.into_iter().flat_map(on_line).collect();
    ends.sort_by(|one, other| one.0.cmp(&other.0).then(one.1.total_cmp(&other.1)));
    let pairs = ends.as_chunks().0.iter().filter(|[from, to]| to.1 - from.1 > near);
    pairs.map(|[from, to]| [from.2, to.2]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::vector::Extent;

    #[test]
    fn two_boxes_that_meet_flush_have_the_edges_of_one() {
        let edges = |x| creases(&Extent::about(Vector::X * x, Vector::ONE).triangles().collect::<Vec<_>>());
        assert_eq!(edges(0.0).len(), 12);
        let whole = without_seams([edges(0.0), edges(2.0)].concat(), 1e-6);
        assert_eq!(whole.iter().map(|[from, to]| from.distance(*to)).sum::<f64>(), 32.0);
    }
}
