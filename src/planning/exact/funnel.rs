//! A string pulled taut through a sleeve, standing a stand-off off every vertex.

use std::collections::VecDeque;
use std::f64::consts::PI;

use super::geodesic::Sleeve;
use crate::geometry::Point;
use crate::geometry::mesh::Mesh;
use crate::geometry::predicates::side;

const LEFT: usize = 0;
const RIGHT: usize = 1;

/// The corners after the start, the goal included.
pub(super) fn pull_taut(mesh: &Mesh, sleeve: &Sleeve, stand_off: f64) -> Vec<Point> {
    let (start, goal) = (sleeve.start.position.ground(), sleeve.goal.position.ground());
    let mut posts = [posts(mesh, sleeve, LEFT, stand_off), posts(mesh, sleeve, RIGHT, stand_off)].concat();
    posts.sort_by_key(|post| post.first_entry);
    let mut funnel = Funnel { corners: Vec::new(), apex: start, chains: Default::default() };
    posts.iter().for_each(|post| funnel.add(post.point, post.bank));
    funnel.add(goal, LEFT);
    funnel.corners.extend(&funnel.chains[LEFT]);
    funnel.corners
}

/// A vertex on one bank of the sleeve, moved into it.
#[derive(Clone, Copy)]
struct Post {
    point: Point,
    bank: usize,
    first_entry: usize,
}

fn posts(mesh: &Mesh, sleeve: &Sleeve, bank: usize, stand_off: f64) -> Vec<Post> {
    let mut first_entry = 0;
    let ends = [sleeve.start, sleeve.goal].map(|end| end.position.ground());
    let post = |fan: &[_]| {
        let (first, last) = (fan[0], fan[fan.len() - 1]);
        let corner = mesh.point(mesh.ends(first)[bank]);
        // The sleeve's sides at this vertex, in counter-clockwise order.
        let before = mesh.twin(first).map_or(corner, |twin| mesh.point(mesh.apex(twin)));
        let mut sides = [before - corner, mesh.point(mesh.apex(last)) - corner];
        sides.rotate_left(bank);
        let sweep = sides[0].angle_to(sides[1]);
        // A string along a face must touch only the corners at its ends, so those stand off the most.
        let standoff =
            if sweep > PI + 1e-6 { stand_off / libm::sin(sweep / 2.0).max(0.2) } else { stand_off / 8.0 };
        let spans = fan.iter().map(|&entry| mesh.segment(entry)).map(|[from, to]| from.distance(to));
        let room = spans.chain(ends.map(|end| end.distance(corner))).fold(f64::INFINITY, f64::min);
        // Off the middle, where a gate that stands square on a face would be.
        let point = corner + sides[0].unit().turned(0.49 * sweep) * standoff.min(room / 4.0);
        first_entry += fan.len();
        Post { point, bank, first_entry: first_entry - fan.len() }
    };
    sleeve.entries.chunk_by(|&one, &other| mesh.ends(one)[bank] == mesh.ends(other)[bank]).map(post).collect()
}

/// Lee and Preparata's funnel: two chains that bend away from each other out of a common apex.
struct Funnel {
    corners: Vec<Point>,
    apex: Point,
    chains: [VecDeque<Point>; 2],
}

impl Funnel {
    fn add(&mut self, point: Point, bank: usize) {
        let outward = if bank == LEFT { 1.0 } else { -1.0 };
        let own = &mut self.chains[bank];
        while let Some(&last) = own.back() {
            let before = own.len().checked_sub(2).map_or(self.apex, |place| own[place]);
            if outward * side(before, last, point) > 0.0 {
                break;
            }
            own.pop_back();
        }
        if own.is_empty() {
            let other = &mut self.chains[1 - bank];
            while let Some(first) = other.pop_front_if(|first| outward * side(self.apex, *first, point) < 0.0)
            {
                self.corners.push(first);
                self.apex = first;
            }
        }
        self.chains[bank].push_back(point);
    }
}
