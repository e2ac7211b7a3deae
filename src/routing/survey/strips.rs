//! The places where a disc fits, as strips along evenly spaced rows. Each strip ends exactly where the disc touches a wall.

use rayon::prelude::*;

use crate::geometry::frame::Frame;
use crate::geometry::mesh::Triangle;
use crate::geometry::{Bounds, Point, polygon};
use crate::prisms::navmesh::{Navmesh, Step};

/// How many rows cross the free space.
const ROWS: f64 = 1500.0;

/// The part of a row that is in one triangle.
#[derive(Clone, Copy)]
pub(super) struct Strip {
    pub triangle: Triangle,
    pub y: f64,
    pub span: [f64; 2],
}

/// The strips, and the distance between rows.
pub(super) fn where_fits(navmesh: &Navmesh, radius: f64) -> (Vec<Strip>, f64) {
    let mesh = navmesh.mesh();
    let free: Vec<_> = mesh.triangles().filter(|&triangle| navmesh.height(triangle) == 0.0).collect();
    let extent = Bounds::around(free.iter().flat_map(|&triangle| mesh.corners(triangle)));
    let pitch = extent.size().y / ROWS;
    let of_triangle = |&triangle: &Triangle| {
        let (corners, mut strips, mut walls) = (mesh.corners(triangle), Vec::new(), Vec::new());
        // A triangle is within its shortest height of its longest side.
        let longest =
            polygon::sides(&corners).map(Frame::new).max_by(|one, other| one.length.total_cmp(&other.length));
        let longest = longest.expect("it has three sides");
        navmesh.flood(
            &longest,
            triangle,
            radius + 2.0 * mesh.area(triangle) / longest.length,
            |edge, _, _| {
                let is_wall = navmesh.height_beyond(edge) > 0.0;
                walls.extend(is_wall.then(|| mesh.segment(edge)));
                if is_wall { Step::Stay } else { Step::Cross }
            },
        );
        let (own, mut blocked) = (Bounds::around(corners), Vec::new());
        let [first, last] = [own.min.y, own.max.y].map(|y| ((y - extent.min.y) / pitch - 0.5).ceil() as i32);
        for y in (first..last).map(|row| extent.min.y + (f64::from(row) + 0.5) * pitch) {
            let Some([mut from, to]) = span_of(polygon::sides(&corners).filter_map(|side| crossing(side, y)))
            else {
                continue;
            };
            blocked.clear();
            blocked.extend(walls.iter().filter_map(|&wall| within(wall, radius, y)));
            blocked.sort_unstable_by(|one, other| one[0].total_cmp(&other[0]));
            for [begin, end] in blocked.iter().copied().chain([[to; 2]]) {
                strips.extend((from < begin.min(to)).then_some(Strip {
                    triangle,
                    y,
                    span: [from, begin.min(to)],
                }));
                from = from.max(end);
            }
        }
        strips
    };
    (free.par_iter().flat_map_iter(of_triangle).collect(), pitch)
}

/// The x at which a segment crosses a row.
fn crossing([from, to]: [Point; 2], y: f64) -> Option<f64> {
    ((from.y <= y) != (to.y <= y)).then(|| from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y))
}

fn span_of(xs: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    xs.map(|x| [x; 2]).reduce(|[least, most], [x, _]| [least.min(x), most.max(x)])
}

/// The part of a row that is within `radius` of a wall.
fn within(wall @ [from, to]: [Point; 2], radius: f64, y: f64) -> Option<[f64; 2]> {
    if y < from.y.min(to.y) - radius || y > from.y.max(to.y) + radius {
        return None;
    }
    let round_ends = wall.into_iter().filter(|end| (y - end.y).abs() <= radius).flat_map(|end| {
        let half = (radius * radius - (y - end.y).powi(2)).sqrt();
        [end.x - half, end.x + half]
    });
    let aside = (to - from).unit().left() * radius;
    span_of(
        round_ends
            .chain([aside, -aside].into_iter().filter_map(|aside| crossing([from + aside, to + aside], y))),
    )
}
