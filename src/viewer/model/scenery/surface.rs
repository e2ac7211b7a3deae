//! An obstacle's surface as few enough triangles to draw, and the edges that show its shape.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::Position;
use crate::geometry::vector::{Extent, Vector};
use crate::interrupt::checkpoint;
use crate::scene::{Body, Form, Obstacle, Scene, Voxels};
use crate::viewer::camera::Ray;
use crate::viewer::model::document::placement::{prism_faces, vertical_span};

/// The cosine of the least angle between two faces that shows as an edge.
const CREASE: f64 = 0.82;

/// About how many triangles it has before it is simplified. Only meshes and voxels count.
pub(super) fn weight(obstacle: &Obstacle) -> usize {
    match obstacle.body().map(|body| &body.form) {
        _ if obstacle.is_unknown_space() => 0,
        Some(Form::Mesh(mesh)) => mesh.triangles().len(),
        Some(Form::Voxels(voxels)) => 12 * voxels.blocks().len(),
        _ => 0,
    }
}

/// A mesh or voxels are simplified to at most `most` triangles.
pub(super) fn triangles(obstacle: &Obstacle, scene: &Scene, most: usize) -> Vec<[Vector; 3]> {
    let vectors = |all: Vec<[Position; 3]>| all.into_iter().map(|face| face.map(Position::vector)).collect();
    match obstacle.body() {
        // It is all around a scan, which would look like a brick. Only a slice shows it.
        _ if obstacle.is_unknown_space() => Vec::new(),
        None => vectors(prism_faces(obstacle, vertical_span(obstacle, scene))),
        Some(body @ Body { form: Form::Voxels(voxels), .. }) => {
            vectors(Body { form: Form::Voxels(coarsened(voxels, most / 12)), ..body.clone() }.triangles())
        }
        Some(body @ Body { form: Form::Mesh(_), .. }) => clustered(vectors(body.triangles()), most),
        Some(body) => vectors(body.triangles()),
    }
}

/// Vertex clustering: the corners in each cell of a grid become one, and the grid grows until few triangles are left.
fn clustered(mut faces: Vec<[Vector; 3]>, most: usize) -> Vec<[Vector; 3]> {
    let extent = Extent::around(faces.as_flattened().iter().copied());
    let mut cell = extent.size().length() / (4.0 * (most as f64).sqrt());
    while faces.len() > most {
        checkpoint();
        let (mut kept, mut seen) = (FxHashMap::default(), FxHashSet::default());
        faces.retain_mut(|face| {
            let mut cells = face.map(|corner| ((corner - extent.min) / cell).to_array().map(|at| at as u32));
            *face = std::array::from_fn(|at| *kept.entry(cells[at]).or_insert(face[at]));
            cells.sort_unstable();
            cells[0] != cells[1] && cells[1] != cells[2] && seen.insert(cells)
        });
        cell *= (faces.len() as f64 / most as f64).sqrt().clamp(1.15, 2.0);
    }
    faces
}

/// Larger voxels that hold the given ones, in at most `most` blocks.
fn coarsened(voxels: &Voxels, most: usize) -> Voxels {
    let mut coarse = voxels.clone();
    for factor in (0..32).map(|step| 1.5f64.powi(step).ceil() as usize + 1) {
        if coarse.blocks().len() <= most.max(1) {
            break;
        }
        let span = |block: &[u32; 6], axis: usize| {
            block[axis] as usize / factor..(block[axis] as usize + block[axis + 3] as usize).div_ceil(factor)
        };
        let counts = [0, 1, 2]
            .map(|axis| voxels.blocks().iter().map(|block| span(block, axis).end).max().unwrap_or(0));
        let Some(total) = counts.into_iter().try_fold(1, usize::checked_mul).filter(|&total| total < 1 << 26)
        else {
            continue;
        };
        let (mut is_solid, index) =
            (vec![false; total], |[i, j, k]: [usize; 3]| (k * counts[1] + j) * counts[0] + i);
        for block in voxels.blocks() {
            for (j, k) in span(block, 2).flat_map(|k| span(block, 1).map(move |j| (j, k))) {
                is_solid[index([0, j, k])..][span(block, 0)].fill(true);
            }
        }
        let merged = Voxels::from_grid(voxels.side() * factor as f64, counts, |voxel| is_solid[index(voxel)]);
        coarse = merged.unwrap_or(coarse);
    }
    coarse
}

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

    #[test]
    fn two_boxes_that_meet_flush_have_the_edges_of_one() {
        let edges = |x| creases(&Extent::about(Vector::X * x, Vector::ONE).triangles().collect::<Vec<_>>());
        assert_eq!(edges(0.0).len(), 12);
        let whole = without_seams([edges(0.0), edges(2.0)].concat(), 1e-6);
        assert_eq!(whole.iter().map(|[from, to]| from.distance(*to)).sum::<f64>(), 32.0);
    }

    #[test]
    fn a_fine_mesh_and_scattered_voxels_keep_their_place_in_few_triangles() {
        let at = |x: i32, y: i32| Vector::new(x.into(), y.into(), (f64::from(x) / 9.0).sin());
        let squares = (0..200).flat_map(|x| (0..200).map(move |y| (x, y)));
        let halves =
            |(x, y)| [[at(x, y), at(x + 1, y), at(x, y + 1)], [at(x + 1, y), at(x + 1, y + 1), at(x, y + 1)]];
        let few = clustered(squares.flat_map(halves).collect(), 5000);
        let area: f64 = few.iter().map(|[a, b, c]| (b - a).cross(c - a).z / 2.0).sum();
        assert!(
            (1500..=5000).contains(&few.len()) && area > 0.9 * 200.0 * 200.0,
            "{} cover {area}",
            few.len()
        );

        let scattered = Voxels::from_grid(1.0, [40; 3], |[i, j, k]| i < 20 && (i + j + k) % 2 == 0).unwrap();
        assert_eq!(coarsened(&scattered, 100).blocks(), [[0, 0, 0, 10, 20, 20]]);
    }
}
