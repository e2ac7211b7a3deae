//! Hybrid A* from one end of a route: a tree of short motions, with at most one branch in each cell of place and heading.
//!
//! It has several levels, and the steps and cells of each are half those of the one before. Where a wall stops a step,
//! the same place is tried again on the next level. So the tree is coarse in the open, and as fine as a tight spot needs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::course::{Course, Place};
use super::curves::{self, Wanted};
use super::doorstep::Doorstep;
use super::guide::{Guide, Hint};
use super::steering::Past;
use crate::geometry::mesh::Edge;
use crate::geometry::twist::{Stance, Twist, bearing};

/// The finest steps are 1/128 of the longest, which parks a car in a bay that is a tenth longer than it.
pub(super) const LEVELS: usize = 8;
/// What a unit of [crowding](super::course::Piece::crowding) costs here. More would make the search shun a narrow aisle
/// that it must take, and the polish gives the route its margin anyway.
pub(super) const CROWDING: f64 = 0.6;
/// The weight of the estimate against the cost so far. It is 1 more on each finer level, so that those work at the front.
const GREED: f64 = 1.5;
/// Level n grows one node for every 1 + n times this many of the coarsest.
const FINER_WAIT: usize = 3;
/// A cell's side in steps, and its angle in a step's turns. Each move then leaves the cell that it begins in.
const PLACE_CELL: f64 = 0.68;
const HEADING_CELL: f64 = 0.95;
/// A node takes another's cell only if it is this many steps cheaper.
const WORTH_REPLACING: f64 = 0.7;
/// How many times a move that a wall stops is halved, to find how far it gets.
const BISECTIONS: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub place: Place,
    /// From its root.
    pub cost: f64,
    /// The motions that led to it from the root, as the vehicle drives them. In the goal's tree that is toward the root.
    pub past: Past,
    /// A root is its own.
    pub parent: u32,
    /// An estimate of the cost from here to the other end.
    pub ahead: f64,
}

/// A level, a layer of the floors, and three indices of place and heading.
type Cell = (u8, u32, [i32; 3]);

pub(super) struct Tree<'a> {
    course: &'a Course<'a>,
    /// `None` for a tree that only spreads.
    guide: Option<Guide<'a>>,
    /// 1 from the start. It is -1 from the goal, where time runs backward.
    time: f64,
    /// For each level, the moves as they are driven, and where each leads the tree.
    moves: Vec<Vec<(Twist, Stance)>>,
    /// A little more than the middle of the body goes in any of the longest moves.
    stride: f64,
    pub nodes: Vec<Node>,
    cells: FxHashMap<Cell, u32>,
    queues: [BinaryHeap<Reverse<(u64, u32)>>; LEVELS],
    expanded: [usize; LEVELS],
    /// For each door and way of facing it, the place from which to drive straight through, and the cost of the best way
    /// there.
    doorsteps: FxHashMap<(Edge, bool), (Option<Doorstep>, f64)>,
}

impl<'a> Tree<'a> {
    /// Each of the `roots` has a cost to begin with.
    pub fn new(
        course: &'a Course<'a>,
        roots: &[(Place, f64, Past)],
        time: f64,
        guide: Option<Guide<'a>>,
        levels: usize,
    ) -> Self {
        let whole = course.steering.moves();
        let at_level = |level: usize| {
            let moves = whole.iter().map(|twist| twist.scaled(1.0 / f64::from(1 << level)));
            moves.map(|twist| (twist, twist.scaled(time).end())).collect()
        };
        let (nodes, cells, queues, expanded, doorsteps) = Default::default();
        let moves = (0..levels).map(at_level).collect();
        let stride = whole
            .iter()
            .fold(0.0, |most, twist| (1.1 * twist.travel_of(course.chassis.extent.centre())).max(most));
        let mut tree = Self { course, guide, time, moves, stride, nodes, cells, queues, expanded, doorsteps };
        for &(place, cost, past) in roots {
            tree.add(Node { place, cost, past, parent: tree.nodes.len() as u32, ahead: 0.0 }, Some(0));
        }
        tree
    }

    /// `near` is a place on the same floor.
    fn cell(&self, level: usize, stance: &Stance, near: &Place) -> Cell {
        let Course { navmesh, steering, cells, .. } = self.course;
        let fineness = f64::from(1 << level);
        let offset = (stance.at - navmesh.mesh().bounds.min) * (fineness / (PLACE_CELL * steering.step));
        let turns = (stance.yaw + std::f64::consts::PI) * fineness / (HEADING_CELL * steering.step_angle);
        let layer =
            if navmesh.mesh().is_layered { cells.of(near.triangle).unwrap_or_default() as u32 } else { 0 };
        (level as u8, layer, [offset.x as i32, offset.y as i32, turns as i32])
    }

    /// Queues it on a `level`, if one is given.
    fn add(&mut self, mut node: Node, level: Option<usize>) -> u32 {
        let index = self.nodes.len() as u32;
        if let Some(level) = level {
            node.ahead = self.estimate(&node);
            self.cells.insert(self.cell(level, &node.place.stance, &node.place), index);
            self.queue(&node, index, level);
        }
        self.nodes.push(node);
        index
    }

    fn queue(&mut self, node: &Node, index: u32, level: usize) {
        if node.ahead.is_finite() {
            self.queues[level]
                .push(Reverse(((node.cost + (GREED + level as f64) * node.ahead).to_bits(), index)));
        }
    }

    fn estimate(&mut self, node: &Node) -> f64 {
        let Some(guide) = &mut self.guide else { return 0.0 };
        guide.hint(&node.place).map_or(f64::INFINITY, |hint| {
            estimate(self.course, &node.place, &hint, node.past.gear, self.time)
        })
    }

    /// Grows the most promising node that may lead to a route cheaper than `limit`. `None` if there is no such node.
    pub fn grow(&mut self, limit: f64) -> Option<(u32, Option<Hint>)> {
        let (index, level) = loop {
            // Each level gets a fixed share of the work for as long as it has any, and the finer ones get less.
            let waiting = (0..self.moves.len()).filter(|&level| !self.queues[level].is_empty());
            let level = waiting.min_by_key(|&level| {
                (self.expanded[level] + FINER_WAIT * level) * (1 + FINER_WAIT * level)
            })?;
            let Reverse((_, index)) = self.queues[level].pop()?;
            let node = &self.nodes[index as usize];
            let is_replaced = || {
                let holder = self.cells.get(&self.cell(level, &node.place.stance, &node.place));
                holder.is_some_and(|&holder| {
                    holder > index && self.nodes[holder as usize].cost < node.cost && node.parent != index
                })
            };
            if node.cost + node.ahead < limit && !is_replaced() {
                break (index, level);
            }
        };
        self.expanded[level] += 1;
        let (node, mut is_stopped, mut children) =
            (self.nodes[index as usize], false, SmallVec::<[(Node, usize); 8]>::new());
        for &(twist, end) in &self.moves[level] {
            let cost = node.cost + self.course.steering.cost(node.past, twist);
            if self.is_worth(level, &node.place.stance.then(&end), &node.place, cost) {
                self.course.look_around(&node.place, self.stride / f64::from(1 << level));
                let child = self.child(index, twist);
                is_stopped |= child.is_none();
                let shorter =
                    || (level > 0 && self.guide.is_some()).then(|| self.up_to_contact(index, twist))?;
                children.extend(
                    child
                        .map(|child| (child, level))
                        .or_else(|| shorter().map(|child| (child, (level + 2).min(self.moves.len() - 1)))),
                );
            }
        }
        for (child, level) in children {
            let is_empty = |&coarser: &usize| {
                !self.cells.contains_key(&self.cell(coarser, &child.place.stance, &child.place))
            };
            // Away from the walls, a fine branch only goes on where the coarse ones have not been.
            let own = (0..level).find(is_empty).or((level == 0 || is_stopped).then_some(level));
            if own.is_some_and(|own| self.is_worth(own, &child.place.stance, &child.place, child.cost)) {
                self.add(child, own);
            }
        }
        if is_stopped && level + 1 < self.moves.len() {
            self.queue(&node, index, level + 1);
        }
        let hint = self.guide.as_mut().and_then(|guide| guide.hint(&node.place));
        if let Some(hint) = &hint {
            self.head_for(index, hint);
            hint.door.into_iter().for_each(|door| self.enter(index, door));
        }
        Some((index, hint))
    }

    /// Whether a cell is empty, or holds a node that is clearly dearer.
    fn is_worth(&self, level: usize, stance: &Stance, near: &Place, cost: f64) -> bool {
        let saving = WORTH_REPLACING * self.course.steering.step;
        self.cells
            .get(&self.cell(level, stance, near))
            .is_none_or(|&holder| cost + saving < self.nodes[holder as usize].cost)
    }

    /// The node one motion from another, if the vehicle can make that.
    fn child(&self, parent: u32, twist: Twist) -> Option<Node> {
        let node = &self.nodes[parent as usize];
        let (place, crowding) = self.course.follow(node.place, twist.scaled(self.time), f64::INFINITY)?;
        let cost = node.cost + self.course.steering.cost(node.past, twist) + CROWDING * crowding;
        cost.is_finite().then_some(Node { place, cost, past: node.past.then(twist), parent, ahead: 0.0 })
    }

    /// The node as far along a motion as the vehicle gets, by bisection. A driver in a tight spot uses all the room too.
    fn up_to_contact(&self, parent: u32, twist: Twist) -> Option<Node> {
        let (mut share, mut step, mut found) = (0.5, 0.25, None);
        for _ in 0..BISECTIONS {
            let child = self.child(parent, twist.scaled(share));
            (share, step, found) =
                (if child.is_some() { share + step } else { share - step }, step / 2.0, child.or(found));
        }
        found
    }

    /// Adds the cheapest curve to a stance, if it is free and costs less than `limit` from the root. Its last node is
    /// not queued.
    fn branch_to(&mut self, mut index: u32, to: &Stance, any_yaw: bool, limit: f64) -> Option<u32> {
        let (node, count) = (self.nodes[index as usize], self.nodes.len());
        let (steering, wanted) = (&self.course.steering, Wanted::after(Past::default(), limit - node.cost));
        let mut curve = match self.time > 0.0 {
            true => curves::between(
                steering,
                &node.place.stance,
                to,
                Wanted { past: node.past, any_yaw: [false, any_yaw], ..wanted },
            ),
            false => curves::between(
                steering,
                to,
                &node.place.stance,
                Wanted { next: node.past.last, any_yaw: [any_yaw, false], ..wanted },
            ),
        }
        .pop()?
        .curve;
        if self.time < 0.0 {
            curve.reverse();
        }
        for twist in curve {
            let Some(child) = self.child(index, twist) else {
                self.nodes.truncate(count);
                return None;
            };
            index = self.add(child, None);
        }
        (self.nodes.len() > count).then_some(index)
    }

    /// Makes the last node a tip of the tree.
    fn queue_last(&mut self) {
        if let Some(node) = self.nodes.pop() {
            self.add(node, Some(0));
        }
    }

    /// Crosses open space in one long move, most of the way to the next corner.
    fn head_for(&mut self, index: u32, hint: &Hint) {
        let (Node { place, cost, .. }, steering) = (self.nodes[index as usize], &self.course.steering);
        let (way, short) = (hint.aim - place.stance.at, steering.radius + self.course.chassis.outer_radius);
        let length = way.length() - short;
        if length < 3.0 * steering.step {
            return;
        }
        let facing = self.time * place.stance.heading.dot(way).signum();
        let to = Stance::new(place.stance.at + way.unit() * length, bearing(way * (facing * self.time)));
        let limit =
            cost + length * if facing > 0.0 { 1.0 } else { steering.backward.min(2.0) } + steering.radius;
        if self.is_worth(0, &to, &place, cost + length) && self.branch_to(index, &to, true, limit).is_some() {
            self.queue_last();
        }
    }

    /// Lines up with a narrow gate and drives straight through. The tree's own steps would rarely hit it well enough.
    pub fn enter(&mut self, index: u32, door: Edge) {
        let (course, node) = (self.course, self.nodes[index as usize]);
        let (key, steering) =
            ((door, Doorstep::is_entered_forward(course, door, &node.place)), &course.steering);
        let known =
            self.doorsteps.entry(key).or_insert_with(|| (Doorstep::of(course, door, key.1), f64::INFINITY));
        let (Some(doorstep), best) = *known else { return };
        let near = 2.0 * (steering.radius + course.chassis.outer_radius) + steering.step;
        if node.place.stance.at.distance(doorstep.stance.at) > near {
            return;
        }
        let limit = (best - steering.step).min(node.cost + 2.0 * near);
        let Some(mut index) = self.branch_to(index, &doorstep.stance, false, limit) else { return };
        self.doorsteps.insert(key, (Some(doorstep), self.nodes[index as usize].cost));
        self.queue_last();
        for _ in 0..doorstep.steps {
            let Some(child) = self.child(index, doorstep.onward.scaled(self.time)) else { return };
            index = self.add(child, Some(0));
        }
    }

    /// The nodes from this one back to its root.
    pub fn branch(&self, index: u32) -> impl Iterator<Item = &Node> {
        let parent = |&index: &u32| Some(self.nodes[index as usize].parent).filter(|&parent| parent != index);
        std::iter::successors(Some(index), parent).map(|index| &self.nodes[index as usize])
    }
}

/// What it may cost to get from a place to the end that the `hint` is about.
pub(super) fn estimate(course: &Course, place: &Place, hint: &Hint, gear: i8, time: f64) -> f64 {
    let way = hint.aim - course.hub(&place.stance);
    let facing = time * place.stance.heading.dot(way) / way.length().max(f64::MIN_POSITIVE);
    hint.distance + course.steering.cost_of_aiming(facing, gear, hint.distance)
}
