//! All the places that a vehicle can drive to from one end.

use rustc_hash::FxHashMap;

use super::course::{Course, Place};
use super::meeting::roots;
use super::tree::Tree;
use crate::geometry::mesh::Edge;

/// About how many places are tried in an open world. A larger world gets longer steps.
const PLACES: f64 = 120_000.0;

/// Places that are about a step apart all over what the vehicle reaches, and that step. `area` is at least the area of
/// what it reaches.
pub(crate) fn spread(course: &Course, starts: &[Place], area: f64) -> (Vec<Place>, f64) {
    let mut course = course.clone();
    course.wanted = course.least;
    course.steering.lengthen_steps(|headings| (2.0 * area * headings / PLACES).sqrt());
    let mut doors = FxHashMap::<_, Vec<Edge>>::default();
    for (edge, _) in
        course.navmesh.space.gate_edges().filter(|&(edge, _)| course.is_open(edge) && course.is_door(edge))
    {
        doors.entry(course.cells.of(edge.triangle())).or_default().push(edge);
    }
    let mut tree = Tree::new(&course, &roots(starts), 1.0, None, 2);
    while let Some((node, _)) = tree.grow(f64::INFINITY) {
        crate::interrupt::checkpoint();
        let cell = course.cells.of(tree.nodes[node as usize].place.triangle);
        doors.get(&cell).into_iter().flatten().for_each(|&door| tree.enter(node, door));
    }
    (tree.nodes.iter().map(|node| node.place).collect(), course.steering.step)
}
