//! A scene's obstacles as convex pieces.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::piece::{OrientedBox, Piece, Polyhedron};
use crate::error::{Result, invalid};
use crate::geometry::predicates::side;
use crate::geometry::vector::{Extent, Matrix, Vector};
use crate::geometry::{Point, hull, polygon};
use crate::prisms::terrain::triangulated;
use crate::scene::{Body, Form, Obstacle};

/// Corners that agree to this relative error differ only by rounding.
const SAME: f64 = 1e-11;
/// Looser than [`SAME`], since it only proposes a box's axes. The corners are then checked against them.
const PERPENDICULAR: f64 = 1e-9;

/// `heights` are the base and top for a prism that gives none. They are far beyond the robot's reach.
pub(super) fn add_pieces(obstacle: &Obstacle, heights: [f64; 2], pieces: &mut Vec<Piece>) -> Result<()> {
    if let Some(body) = obstacle.body() {
        return add_body(body, pieces);
    }
    let top = obstacle.height.unwrap_or(heights[1]);
    let base = obstacle.base.unwrap_or(heights[0]).min(top.next_down());
    let (corners, extent) = (&obstacle.footprint, obstacle.extent());
    if !obstacle.holes.is_empty() || !is_convex(corners) {
        pieces.extend(triangulated(obstacle)?.iter().map(|triangle| prism(triangle, base, top)));
    } else if extent.corners().iter().all(|corner| corners.contains(corner)) {
        pieces.push(Piece::Block(Extent {
            min: extent.min.at(base).vector(),
            max: extent.max.at(top).vector(),
        }));
    } else {
        pieces.push(prism(corners, base, top));
    }
    Ok(())
}

fn add_body(body: &Body, pieces: &mut Vec<Piece>) -> Result<()> {
    let (axes, place) = (body.rotation(), body.scene_from_form());
    let axis = |length: f64| [-0.5, 0.5].map(|end| place(Vector::Z * end * length));
    let is_upright = axes.to_cols_array().iter().all(|entry| [0.0, 1.0].contains(&entry.abs()));
    let placed = |block: Extent| match is_upright {
        true => Piece::Block(Extent::around([block.min, block.max].map(place))),
        false => Piece::Box(Box::new(OrientedBox {
            centre: place(block.centre()),
            axes,
            half: block.size() / 2.0,
        })),
    };
    match &body.form {
        &Form::Box { size } => pieces.push(placed(Extent::about(Vector::ZERO, Vector::from(size) / 2.0))),
        &Form::Sphere { radius } => pieces.push(Piece::Capsule(axis(0.0), radius)),
        &Form::Capsule { radius, length } => pieces.push(Piece::Capsule(axis(length), radius)),
        &Form::Cylinder { radius, length } => pieces.push(Piece::Cylinder(axis(length), radius)),
        Form::Hull(points) => {
            let points: Vec<_> = points.iter().map(|point| place(point.vector())).collect();
            let piece = as_box(&points).or_else(|| convex_hull(&points));
            pieces.push(piece.ok_or_else(|| invalid!("the hull is flat; give it some thickness"))?);
        }
        Form::Mesh(mesh) => pieces.extend(mesh.corners().map(|corners| Piece::Triangle(corners.map(place)))),
        Form::Voxels(voxels) => pieces.extend(voxels.extents().map(placed)),
    }
    Ok(())
}

/// Every corner turns the same way, and the turns sum to 2π. A star polygon's sum to 4π or more, so 7 separates them.
fn is_convex(ring: &[Point]) -> bool {
    let corner = |index: usize| [0, 1, 2].map(|offset| ring[(index + offset) % ring.len()]);
    let (mut corners, winding) = ((0..ring.len()).map(corner), polygon::signed_area(ring).signum());
    let turn = |[a, b, c]: [Point; 3]| libm::atan2((b - a).cross(c - b).abs(), (b - a).dot(c - b));
    corners.clone().map(turn).sum::<f64>() < 7.0
        && corners.all(|[a, b, c]| a != b && side(a, b, c) * winding >= 0.0)
}

fn prism(ring: &[Point], base: f64, top: f64) -> Piece {
    let (at, winding) = (|corner: Point, z| corner.at(z).vector(), polygon::signed_area(ring).signum());
    let walls = polygon::sides(ring).map(|[a, b]| at((a - b).unit().left() * winding, 0.0));
    let edges = polygon::sides(ring)
        .flat_map(|[a, b]| [[at(a, base), at(b, base)], [at(a, top), at(b, top)], [at(a, base), at(a, top)]]);
    polyhedron(walls.chain([Vector::Z, Vector::NEG_Z]), edges.collect())
}

fn convex_hull(points: &[Vector]) -> Option<Piece> {
    let mut normals = FxHashMap::default();
    let faces = hull::faces(points)?;
    for &[a, b, c] in &faces {
        let normal = (points[b] - points[a]).cross(points[c] - points[a]).normalize_or(Vector::Z);
        normals.extend([[a, b], [b, c], [c, a]].map(|edge| (edge, normal)));
    }
    let edges = faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let creases = edges.filter(|&[a, b]| a < b && direction(normals[&[a, b]]) != direction(normals[&[b, a]]));
    let edges = creases.map(|edge| edge.map(|corner| points[corner])).collect();
    Some(polyhedron(faces.iter().map(|&[a, b, _]| normals[&[a, b]]), edges))
}

/// Equal for normals that differ only by rounding.
fn direction(normal: Vector) -> [i64; 3] {
    (normal * 1e11).round().to_array().map(|part| part as i64)
}

fn polyhedron(normals: impl Iterator<Item = Vector>, edges: Vec<[Vector; 2]>) -> Piece {
    let (mut seen, corners) = (FxHashSet::default(), || edges.iter().flatten().copied());
    let face = |normal: Vector| (normal, corners().map(|corner| normal.dot(corner)).fold(f64::MIN, f64::max));
    let faces = normals.filter(|&normal| seen.insert(direction(normal))).map(face).collect();
    let extent = Extent::around(corners());
    // The first term covers the faces that `direction` merged, the second coordinates far from the origin.
    let rounding = 1e-10 * extent.size().length() + 16.0 * f64::EPSILON * extent.centre().length();
    Piece::Polyhedron(Arc::new(Polyhedron { faces, edges, extent, rounding }))
}

/// The box with these corners, if they form one. Distances to a box are several times quicker to find than to a hull.
fn as_box(points: &[Vector]) -> Option<Piece> {
    let &[first, ref others @ ..] = <&[Vector; 8]>::try_from(points).ok()?;
    let mut sides = others.map(|other| other - first);
    sides.sort_by(|one, other| one.length_squared().total_cmp(&other.length_squared()));
    // The shortest offset from a corner is an edge, and so is the shortest that is perpendicular to it.
    let x = sides[0].try_normalize()?;
    let y = sides.iter().find(|side| side.dot(x).abs() < PERPENDICULAR * side.length())?;
    let y = y.reject_from(x).normalize();
    let (axes, centre) = (Matrix::from_cols(x, y, x.cross(y)), points.iter().sum::<Vector>() / 8.0);
    let local = || points.iter().map(|&point| axes.transpose() * (point - centre));
    let half = local().fold(Vector::ZERO, |most, corner| most.max(corner.abs()));
    let corners = local().filter(|corner| corner.abs().abs_diff_eq(half, SAME * half.length()));
    let is_box = corners.fold(0, |found, corner| found | 1 << corner.is_negative_bitmask()) == 0xff;
    is_box.then(|| Piece::Box(Box::new(OrientedBox { centre, axes, half })))
}
