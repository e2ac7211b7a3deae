//! An obstacle's surface, as few enough triangles to draw.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Body, Form, Obstacle, Scene, Voxels};
use crate::geometry::vector::{Extent, Vector};
use crate::geometry::{Point, Position, convex};
use crate::interrupt::checkpoint;

/// Meshes and voxels with more triangles than this, together, are simplified. A software adapter draws that many a few
/// times a second.
const MOST_TRIANGLES: usize = 200_000;

/// The share of their triangles that a scene's meshes and voxels may keep.
pub(crate) fn kept_share(scene: &Scene) -> f64 {
    let whole: usize = scene.obstacles.iter().map(weight).sum();
    (MOST_TRIANGLES as f64 / whole.max(1) as f64).min(1.0)
}

/// The z of its underside and of its top. One of unlimited height ends at the ceiling.
pub(crate) fn vertical_span(obstacle: &Obstacle, scene: &Scene) -> (f64, f64) {
    let base = obstacle.base.unwrap_or(scene.ground);
    (base, obstacle.height.unwrap_or(scene.band().1.max(base)))
}

/// The face over a side: its foot, then its head the other way.
pub(crate) fn upright([from, to]: [Point; 2], (bottom, top): (f64, f64)) -> [Position; 4] {
    [from.at(bottom), to.at(bottom), to.at(top), from.at(top)]
}

pub(crate) fn halves([a, b, c, d]: [Position; 4]) -> [[Position; 3]; 2] {
    [[a, b, c], [a, c, d]]
}

/// The surface of a prism between two heights.
pub(crate) fn prism_faces(obstacle: &Obstacle, (base, top): (f64, f64)) -> Vec<[Position; 3]> {
    let walls = obstacle.sides().flat_map(|side| halves(upright(side, (base, top))));
    let level = footprint_triangles(obstacle).into_iter();
    walls.chain(level.flat_map(|corners| [base, top].map(|z| corners.map(|corner| corner.at(z))))).collect()
}

pub(crate) fn footprint_triangles(obstacle: &Obstacle) -> Vec<[Point; 3]> {
    use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation, mitigate_underflow};
    if obstacle.holes.is_empty() && convex::is_convex(&obstacle.footprint) {
        let first = obstacle.footprint[0];
        return obstacle.footprint[1..].windows(2).map(|pair| [first, pair[0], pair[1]]).collect();
    }
    let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    for side in obstacle.sides() {
        if let [Ok(from), Ok(to)] = side.map(|at| mesh.insert(mitigate_underflow(Point2::new(at.x, at.y)))) {
            mesh.try_add_constraint(from, to);
        }
    }
    let triangles = mesh.inner_faces().map(|face| face.positions().map(|at| Point::new(at.x, at.y)));
    triangles.filter(|&[a, b, c]| obstacle.covers(a.lerp(b.midpoint(c), 2.0 / 3.0))).collect()
}

/// About how many triangles it has before it is simplified. Only meshes and voxels count.
pub(crate) fn weight(obstacle: &Obstacle) -> usize {
    match obstacle.body().map(|body| &body.form) {
        _ if obstacle.is_unknown_space() => 0,
        Some(Form::Mesh(mesh)) => mesh.triangles().len(),
        Some(Form::Voxels(voxels)) => 12 * voxels.blocks().len(),
        _ => 0,
    }
}

/// A mesh or voxels are simplified to their [`kept_share`].
pub(crate) fn triangles(obstacle: &Obstacle, scene: &Scene, kept_share: f64) -> Vec<[Vector; 3]> {
    let most = ((weight(obstacle) as f64 * kept_share).ceil() as usize).max(24);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::polygon;

    #[test]
    fn the_triangles_of_a_concave_footprint_cover_it() {
        let ell = [(0.0, 0.0), (4.0, 0.0), (4.0, 1.0), (1.0, 1.0), (1.0, 4.0), (0.0, 4.0)];
        let area = |corners: &[Point; 3]| polygon::signed_area(corners).abs();
        assert_eq!(footprint_triangles(&Obstacle::new(ell)).iter().map(area).sum::<f64>(), 7.0);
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
