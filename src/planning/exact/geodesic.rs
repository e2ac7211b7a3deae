//! The shortest way through a corridor: A* over the corners that a taut string can bend at.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::route::Corridor;
use super::survey::{Node, Place, Survey, Wedge};
use crate::geometry::Point;
use crate::geometry::mesh::{Edge, Mesh};
use crate::passages::space::Located;

/// The triangles that a path goes through.
pub(super) struct Sleeve {
    pub start: Located,
    /// The edges by which it enters each triangle after the first.
    pub entries: Vec<Edge>,
    pub goal: Located,
}

/// What is left to do for a node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    Look,
    /// Unless a shorter way has since come round to this edge by this turn.
    LookUnlessBeaten(Edge, u8),
    /// Go on with the wedge that has this index.
    Resume(u32),
}

pub(super) fn shortest_sleeve(mesh: &Mesh, corridor: &Corridor) -> Option<Sleeve> {
    let goal = corridor.goals.first()?.position.ground();
    let mut survey = Survey::new(mesh, corridor);
    let start = |(index, site): (usize, &Located)| Node {
        place: Place::Start(index),
        point: site.position.ground(),
        parent: index,
        length: 0.0,
    };
    let mut nodes: Vec<_> = corridor.starts.iter().enumerate().map(start).collect();
    // Estimates are not negative, so their bits are in their order.
    let mut queue: BinaryHeap<_> = (0..nodes.len()).map(|node| Reverse((0, node, Task::Look))).collect();
    let (mut least, mut wedges) = (mesh.per_edge([f64::INFINITY; 2]), Vec::<Wedge>::new());
    while let Some(Reverse((estimate, index, task))) = queue.pop() {
        let (node, before) = (nodes[index], nodes[nodes[index].parent].point);
        if let Place::Goal(goal) = node.place {
            return retrace(&mut survey, mesh, corridor, &nodes, index, corridor.goals[goal]);
        }
        if matches!(task, Task::LookUnlessBeaten(edge, turn) if least[edge][usize::from(turn)] < node.length)
        {
            continue;
        }
        let seen = |place, point: Point, last: Option<Edge>, _: &[Edge]| {
            let (length, mut task) = (node.length + node.point.distance(point), Task::Look);
            if let (Place::Corner { turn, .. }, Some(last)) = (place, last) {
                if length >= least[last][turn as usize] {
                    return;
                }
                (least[last][turn as usize], task) = (length, Task::LookUnlessBeaten(last, turn as u8));
            }
            queue.push(Reverse(((length + point.distance(goal)).to_bits(), nodes.len(), task)));
            nodes.push(Node { place, point, parent: index, length });
        };
        survey.horizon = f64::from_bits(estimate);
        match task {
            Task::Resume(wedge) => survey.resume(node, wedges[wedge as usize], seen),
            _ => survey.look(node, before, seen),
        }
        for (estimate, wedge) in survey.postponed.drain(..) {
            queue.push(Reverse((estimate.to_bits(), index, Task::Resume(wedges.len() as u32))));
            wedges.push(wedge);
        }
    }
    None
}

/// Looks again along each leg of the path that ends at node `last`, this time keeping the trails.
fn retrace(
    survey: &mut Survey,
    mesh: &Mesh,
    corridor: &Corridor,
    nodes: &[Node],
    last: usize,
    goal: Located,
) -> Option<Sleeve> {
    survey.forget();
    let (mut legs, mut child) = (Vec::new(), nodes[last]);
    loop {
        if let Place::Start(index) = child.place {
            let mut entries: Vec<Edge> = Vec::new();
            for entry in legs.into_iter().rev().flatten() {
                // A leg along an edge may end on the far side of it from where the next leg sets out.
                if entries.last().is_some_and(|&before| mesh.twin(before) == Some(entry)) {
                    entries.pop();
                } else {
                    entries.push(entry);
                }
            }
            return Some(Sleeve { start: corridor.starts[index], entries, goal });
        }
        let (parent, mut leg) = (nodes[child.parent], None);
        survey.look(parent, nodes[parent.parent].point, |place, _, _, trail| {
            if place == child.place {
                leg.get_or_insert_with(|| trail.to_vec());
            }
        });
        legs.push(leg?);
        child = parent;
    }
}
