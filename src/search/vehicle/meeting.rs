//! Growing a tree from each end of a route, until a curve joins the two.

use std::time::Instant;

use rustc_hash::FxHashMap;

use super::course::{Course, Piece, Place};
use super::curves::{self, Curve, Wanted};
use super::guide::Guide;
use super::steering::Past;
use super::tree::{CROWDING, LEVELS, Node, Tree};
use crate::geometry::Point;
use crate::geometry::twist::Stance;

/// After the first route, the trees grow by half as many nodes again, and this many more, in search of a better one.
const FURTHER_NODES: usize = 120;
/// A node is grown then only if it promises to cost less than this fraction of the best.
const WORTH_GROWING: f64 = 0.97;
/// When one tree has nowhere left to go, the other doubles its work and grows this many more nodes.
const NODES_ONCE_SHUT_IN: usize = 2000;
/// About how many nodes in each nearby square are considered for a bridge.
const CANDIDATES: usize = 6;
/// A curve is seldom shorter than this fraction of its [estimate](Meeting::effort).
const LEAST_OF_EFFORT: f64 = 0.8;

/// The places at which a route may begin or end, each with a cost of its own and the motions beyond it.
pub(crate) type Roots = Vec<(Place, f64, Past)>;

/// With no cost, and no motion beyond them.
pub(super) fn roots(places: &[Place]) -> Roots {
    places.iter().map(|&place| (place, 0.0, Past::default())).collect()
}

/// When a search gives up.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    /// How many parts of motions it checks.
    pub checks: usize,
    pub deadline: Option<Instant>,
}

/// How a search ended with no route.
#[derive(Clone, Copy)]
pub(crate) struct Stuck {
    /// Whether it tried all that its finest steps reach from the start, or from the goal.
    pub is_shut_in: [bool; 2],
    /// The furthest that the vehicle got from the start, and from the goal.
    pub furthest: [Place; 2],
}

/// A curve from a node of the start's tree to one of the goal's.
struct Bridge {
    nodes: [u32; 2],
    curve: Curve,
    cost: f64,
}

struct Meeting<'a> {
    course: &'a Course<'a>,
    trees: [Tree<'a>; 2],
    /// The nodes that each tree has grown, by the square that they are in.
    grown: [FxHashMap<[i32; 2], Vec<u32>>; 2],
    best: Option<Bridge>,
}

/// A route's pieces and where they end. They are free, but wander.
pub(super) fn search(
    course: &Course,
    ends: [&Roots; 2],
    patience: Patience,
) -> Result<(Vec<Piece>, Place), Stuck> {
    let tree = |end: usize| {
        let others: Vec<_> = ends[1 - end].iter().map(|root| root.0).collect();
        let guide = Guide::new(course, &others, course.hub(&ends[end][0].0.stance));
        Tree::new(course, ends[end], [1.0, -1.0][end], Some(guide), LEVELS)
    };
    let mut meeting = Meeting { course, trees: [tree(0), tree(1)], grown: Default::default(), best: None };
    let (mut enough, mut is_shut_in) = (usize::MAX, [false; 2]);
    let most_checks = course.checks.get() + patience.checks;
    let mut count = 0;
    while count < enough && course.checks.get() < most_checks {
        crate::interrupt::checkpoint();
        if count % 64 == 0 && patience.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            break;
        }
        let (end, had_one) = (count % 2, meeting.best.is_some());
        let limit = meeting.best.as_ref().map_or(f64::INFINITY, |best| WORTH_GROWING * best.cost);
        match meeting.trees[end].grow(limit) {
            Some((node, hint)) => {
                meeting.bridge(end, node, hint.is_some_and(|hint| hint.is_in_sight), ends[1 - end].len())
            }
            None => is_shut_in[end] = true,
        }
        count += 1;
        if !had_one && meeting.best.is_some() {
            enough = enough.min(count + count / 2 + FURTHER_NODES);
        }
        // The other tree may still reach into what this one has filled, if that is near.
        if is_shut_in[end] {
            enough = enough.min(2 * count + NODES_ONCE_SHUT_IN);
            if is_shut_in[1 - end] {
                break;
            }
        }
    }
    meeting.route().ok_or_else(|| {
        let furthest = |tree: &Tree| {
            let tips = tree.nodes.iter().filter(|node| node.ahead > 0.0);
            tips.min_by(|one, other| one.ahead.total_cmp(&other.ahead)).unwrap_or(&tree.nodes[0]).place
        };
        Stuck { is_shut_in, furthest: meeting.trees.each_ref().map(furthest) }
    })
}

impl Meeting<'_> {
    /// A quick estimate of the length of a curve between two stances. Moving sideways takes a long way round.
    #[inline]
    fn effort(&self, from: &Stance, to: &Stance) -> f64 {
        let (radius, way, turn) = (self.course.steering.radius, to.at - from.at, (to.yaw - from.yaw).abs());
        let turn = turn.min(std::f64::consts::TAU - turn);
        let (mean, distance) = (from.heading + to.heading, way.length());
        let sideways = mean.cross(way).abs() / 2.0;
        distance.max(radius * turn).max(2.0 * (radius * sideways).sqrt())
            + sideways.min(radius) / 2.0
            + radius * turn / 3.0
    }

    /// Tries to join a node to the nearest of the other tree, and to that tree's root if it is in sight.
    fn bridge(&mut self, end: usize, index: u32, is_in_sight: bool, roots: usize) {
        let (steering, node) = (&self.course.steering, self.trees[end].nodes[index as usize]);
        let side = 2.0 * steering.radius.max(2.0 * steering.step);
        let Point { x, y } = (node.place.stance.at - self.course.navmesh.mesh().bounds.min) * (1.0 / side);
        self.grown[end].entry([x as i32, y as i32]).or_default().push(index);
        let (others, limit) =
            (&self.trees[1 - end].nodes, self.best.as_ref().map_or(f64::INFINITY, |best| best.cost));
        // At first any bridge will do, so the nearest is best. After that, only a cheap one is of use.
        let has_best = limit.is_finite();
        let best_of = |candidates: &mut dyn Iterator<Item = u32>| {
            let rated = candidates.filter_map(|other| {
                let Node { place, cost, .. } = &others[other as usize];
                let effort = self.effort(&node.place.stance, &place.stance);
                (node.cost + cost + LEAST_OF_EFFORT * effort < limit)
                    .then_some((effort + if has_best { cost / 2.0 } else { 0.0 }, other))
            });
            rated.min_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, other)| other)
        };
        let squares = (0..9)
            .filter_map(|near| self.grown[1 - end].get(&[x as i32 + near % 3 - 1, y as i32 + near / 3 - 1]));
        let mut near = squares.flat_map(|square| {
            let stride = square.len() / CANDIDATES + 1;
            square.iter().copied().skip(index as usize % stride).step_by(stride)
        });
        let (near, root) =
            (best_of(&mut near), is_in_sight.then(|| best_of(&mut (0..roots as u32))).flatten());
        for other in near.into_iter().chain(root.filter(|&root| Some(root) != near)) {
            self.try_bridge(if end == 0 { [index, other] } else { [other, index] });
        }
    }

    fn try_bridge(&mut self, nodes: [u32; 2]) {
        let [from, to] = [0, 1].map(|end| &self.trees[end].nodes[nodes[end] as usize]);
        let (known, limit) =
            (from.cost + to.cost, self.best.as_ref().map_or(f64::INFINITY, |best| best.cost));
        let wanted = Wanted { next: to.past.last, ..Wanted::after(from.past, limit - known) };
        for found in curves::between(&self.course.steering, &from.place.stance, &to.place.stance, wanted) {
            let most = (wanted.limit - found.cost) / CROWDING;
            if let Some((end, crowding)) =
                self.course.follow_all(from.place, &found.curve, most, &mut Vec::new())
                && self.course.arrival(end, &to.place, false).is_some()
            {
                let cost = known + found.cost + CROWDING * crowding;
                self.best = Some(Bridge { nodes, curve: found.curve, cost });
                return;
            }
        }
    }

    fn route(&self) -> Option<(Vec<Piece>, Place)> {
        let Bridge { nodes, curve, .. } = self.best.as_ref()?;
        let [outward, inward] = [0, 1].map(|end| self.trees[end].branch(nodes[end]).collect::<Vec<_>>());
        let piece = |from: &Node, twist| {
            let crowding =
                self.course.follow(from.place, twist, f64::INFINITY).map_or(0.0, |(_, crowding)| crowding);
            Piece { from: from.place, twist, crowding }
        };
        let mut pieces: Vec<_> =
            outward.array_windows().rev().map(|[node, parent]| piece(parent, node.past.last)).collect();
        self.course.follow_all(outward[0].place, curve, f64::INFINITY, &mut pieces)?;
        pieces.extend(inward.array_windows().map(|[node, _]| piece(node, node.past.last)));
        Some((pieces, inward[inward.len() - 1].place))
    }
}
