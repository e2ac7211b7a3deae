//! A way at any angle through the network, by Nash, Koenig and Tovey's Lazy Theta*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Passable;
use crate::geometry::vector::Vector;
use crate::volume::network::{Access, Ball, Neighbour};
use crate::volume::{Level, Volume};

/// A place where a way turns. Corner 0 stands for none.
#[derive(Clone, Copy, Default)]
struct Corner {
    at: Vector,
    length: f64,
    parent: u32,
    /// How far it can be moved, and still have room.
    slack: f64,
    /// The corner at the ball from which a link led here.
    linked_from: u32,
    has_tried_goal: bool,
    /// The last piece that hid something from it, which is likely to hide the next.
    hidden_by: Option<u32>,
}

/// The best way to a ball so far.
#[derive(Clone, Copy, Default)]
struct Label {
    length: f64,
    /// The way's last corner, which is only hoped to see the ball unless `is_sure`.
    from: u32,
    is_verified: bool,
    /// The last corner that was found not to see it.
    hidden_from: u32,
    /// As for a [`Corner`].
    linked_from: u32,
    /// The ball as a corner, once it is settled.
    corner: u32,
}

/// A search meets few of the balls, and clearing a label for each would take as long as a short one.
struct Labels {
    /// By ball. The first of those `seen` stays blank, for the balls that have none.
    places: Vec<u32>,
    seen: Vec<Label>,
}

impl Labels {
    #[inline]
    fn of(&self, ball: u32) -> Label {
        self.seen[self.places[ball as usize] as usize]
    }

    #[inline]
    fn of_mut(&mut self, ball: u32) -> &mut Label {
        let place = &mut self.places[ball as usize];
        if *place == 0 {
            *place = self.seen.len() as u32;
            self.seen.push(Label::default());
        }
        &mut self.seen[*place as usize]
    }
}

struct Search<'a> {
    volume: &'a Volume,
    level: &'a Level,
    radius: f64,
    passable: Passable<'a>,
    corners: Vec<Corner>,
    crossed: Vec<u32>,
}

/// From the first point of one access to that of the other, which both have room for the radius: the shortest
/// way, and for a robot smaller than the resolution also a few that arrive from elsewhere and are nearly as short.
pub(super) fn search(
    volume: &Volume,
    level: &Level,
    [start, goal]: [&Access; 2],
    radius: f64,
    passable: Passable,
    limit: f64,
    steps: &mut usize,
) -> (Vec<Vec<Vector>>, Reached) {
    let (network, target, radius) = (&level.network, goal.ascent[0], volume.solids.less_rounding(radius));
    let mut search =
        Search { volume, level, radius, passable, corners: vec![Corner::default()], crossed: Vec::new() };
    let first = search.corner(0, start.ascent[0].centre);
    let onto = start.ascent[1..].iter().map(|ball| ball.centre).chain([network.ball(start.ball).centre]);
    let entry = search.follow(first, onto);
    let entry = search.corners[entry as usize];
    let near = NEAR_AN_END * network.resolution * if radius < network.resolution { 2.0 } else { 1.0 };
    let is_near_start = |at: Vector| at.distance(start.ascent[0].centre) < near;
    // A ball's centre may be owned by another across a gate, so a move along an open link can still cross a shut one.
    let checks_gates = passable.can_block(radius);
    let mut labels = Labels { places: vec![0; network.balls.len()], seen: vec![Label::default()] };
    *labels.of_mut(start.ball) =
        Label { length: entry.length, from: entry.parent, is_verified: true, ..Label::default() };
    let estimate =
        |length: f64, at: Vector| (length + HEURISTIC_WEIGHT * at.distance(target.centre)).to_bits();
    let (mut queue, mut arrivals, mut limit) =
        (BinaryHeap::from([Reverse((0, start.ball))]), Vec::new(), limit);
    let mut settled = Vec::new();
    let extra_length = if radius < network.resolution { 4.0 * network.resolution } else { 0.0 };
    while let Some(Reverse((key, index))) = queue.pop().filter(|next| next.0.0 < limit.to_bits()) {
        crate::interrupt::checkpoint();
        let (ball, mut label, neighbours) =
            (network.ball(index), labels.of(index), network.neighbours(index));
        if label.corner != 0 || label.from == 0 || key != 0 && key != estimate(label.length, ball.centre) {
            continue;
        }
        *steps += neighbours.len() + STEPS_PER_CAST;
        if label.from != first
            && label.hidden_from != first
            && is_near_start(ball.centre)
            && search.sees_ball(first, ball)
        {
            label = Label {
                length: search.length_by(first, ball.centre),
                from: first,
                is_verified: true,
                ..label
            };
        }
        if !label.is_verified && !search.sees_ball(label.from, ball) {
            let settled =
                neighbours.iter().filter(|next| labels.of(next.ball).corner != 0 && search.is_open(next));
            let by = settled
                .map(|next| labels.of(next.ball).corner)
                .map(|from| (search.length_by(from, ball.centre), from));
            let mut by: Vec<_> = by.collect();
            by.sort_by(|one, other| one.0.total_cmp(&other.0));
            let Some(&(_, from)) =
                by.iter().find(|&&(_, from)| !checks_gates || search.sees_ball(from, ball))
            else {
                *labels.of_mut(index) = Label::default();
                continue;
            };
            let from = search.best_earlier_corner(from, ball);
            let from = search.pulled_in(from, ball.centre);
            let length = search.length_by(from, ball.centre);
            *labels.of_mut(index) =
                Label { length, from, is_verified: true, hidden_from: label.from, ..label };
            queue.push(Reverse((estimate(length, ball.centre), index)));
            continue;
        }
        label.corner = search.corner(label.from, ball.centre);
        let corner = &mut search.corners[label.corner as usize];
        (corner.slack, corner.linked_from) = (ball.radius - radius, label.linked_from);
        *labels.of_mut(index) = label;
        settled.push(index);

        let is_new = !std::mem::replace(&mut search.corners[label.from as usize].has_tried_goal, true);
        let is_near = ball.centre.distance(target.centre) < ball.radius + target.radius + near;
        let last = if is_new && search.sees_ball(label.from, target) {
            Some(search.corner(label.from, target.centre))
        } else if index == goal.ball {
            Some(search.follow(label.corner, goal.ascent.iter().rev().map(|ball| ball.centre)))
        } else {
            (is_near && search.sees_ball(label.corner, target))
                .then(|| search.corner(label.corner, target.centre))
        };
        if let Some(last) = last.map(|last| search.corners[last as usize]) {
            limit = limit.min(last.length + extra_length);
            arrivals.push(last);
        }

        for next in neighbours.iter().filter(|next| search.is_open(next)) {
            let (other, centre) = (labels.of_mut(next.ball), network.ball(next.ball).centre);
            if other.corner != 0 || other.from == label.from {
                continue;
            }
            let is_hidden = other.hidden_from == label.from;
            let (from, is_verified) =
                (if is_hidden { label.corner } else { label.from }, is_hidden && !checks_gates);
            let length = search.length_by(from, centre);
            if other.from == 0 || length < other.length {
                *other = Label { length, from, is_verified, linked_from: label.corner, ..*other };
                queue.push(Reverse((estimate(length, centre), next.ball)));
            }
        }
    }
    arrivals.sort_by(|one, other| one.length.total_cmp(&other.length));
    let mut paths = Vec::<Vec<Vector>>::new();
    for &last in arrivals.iter().take_while(|last| last.length <= arrivals[0].length + extra_length) {
        let path = path_to(&search.corners, last);
        let heading = |path: &[Vector]| (path[path.len() - 1] - path[path.len() - 2]).normalize_or_zero();
        if paths.len() < MOST_PATHS
            && paths.iter().all(|other| heading(other).dot(heading(&path)) < SAME_HEADING)
        {
            paths.push(path);
        }
    }
    (paths, Reached { labels, corners: search.corners, settled })
}

fn path_to(corners: &[Corner], last: Corner) -> Vec<Vector> {
    let back = |corner: &Corner| (corner.parent != 0).then(|| corners[corner.parent as usize]);
    let mut path: Vec<_> = std::iter::successors(Some(last), back).map(|corner| corner.at).collect();
    path.reverse();
    path
}

/// The balls that a search has found ways to.
pub(super) struct Reached {
    labels: Labels,
    corners: Vec<Corner>,
    settled: Vec<u32>,
}

impl Reached {
    fn corner(&self, ball: u32) -> Corner {
        self.corners[self.labels.of(ball).corner as usize]
    }

    /// Each with its centre, and the length of the way to that.
    pub fn balls(&self) -> impl Iterator<Item = (u32, Vector, f64)> {
        self.settled.iter().map(|&ball| (ball, self.corner(ball).at, self.corner(ball).length))
    }

    pub fn length_to(&self, ball: u32) -> Option<f64> {
        (self.labels.of(ball).corner != 0).then(|| self.corner(ball).length)
    }

    pub fn path_to(&self, ball: u32) -> Vec<Vector> {
        path_to(&self.corners, self.corner(ball))
    }
}

const MOST_PATHS: usize = 6;
/// Paths count as one if the cosine of the angle between their last segments is at least this, which is 18°.
const SAME_HEADING: f64 = 0.95;
/// How many balls before the last a way may turn. More gain nothing.
const BALLS_BACK: usize = 2;
/// The share of a way's length that another corner must save.
const LEAST_GAIN: f64 = 0.002;
/// The distance left is overrated by this, about as the way so far is, which saves most of the search.
const HEURISTIC_WEIGHT: f64 = 1.05;
/// The share of its slack by which a corner is moved. With all of it, the legs would seldom be clear.
const PULL: f64 = 0.7;
/// An end beside a wall has few balls around it, so it is looked for from all within this many resolutions, or twice
/// as many for a robot that is smaller than one.
const NEAR_AN_END: f64 = 15.0;
/// A cast takes about as long as looking at this many links.
const STEPS_PER_CAST: usize = 30;

impl Search<'_> {
    fn length_by(&self, from: u32, to: Vector) -> f64 {
        self.corners[from as usize].length + self.corners[from as usize].at.distance(to)
    }

    fn corner(&mut self, parent: u32, at: Vector) -> u32 {
        let length = if parent == 0 { 0.0 } else { self.length_by(parent, at) };
        self.corners.push(Corner { at, length, parent, ..Corner::default() });
        self.corners.len() as u32 - 1
    }

    /// The best of a corner and those at the few balls before it that see `to`. A way from door to door is linked by the
    /// middle of the room, which is in sight from before the first door, but it should turn in that door.
    fn best_earlier_corner(&mut self, index: u32, to: Ball) -> u32 {
        let (mut best, mut earlier) = (index, index);
        for _ in 0..BALLS_BACK {
            earlier = self.corners[earlier as usize].linked_from;
            if earlier == 0 || earlier == self.corners[index as usize].parent {
                break;
            }
            let gain = self.length_by(best, to.centre) - self.length_by(earlier, to.centre);
            if gain > LEAST_GAIN * self.length_by(best, to.centre) && self.sees_ball(earlier, to) {
                best = earlier;
            }
        }
        best
    }

    /// A corner like this one that also sees `to`, but nearer to what the way bends round, where the band will pull it.
    /// Otherwise a way past small balls would seem shorter than a better one past large balls.
    fn pulled_in(&mut self, index: u32, to: Vector) -> u32 {
        let corner = self.corners[index as usize];
        let from = self.corners[corner.parent as usize].at;
        let on_line =
            from.lerp(to, ((corner.at - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0));
        let at = corner.at.move_towards(on_line, PULL * corner.slack);
        let gain = self.length_by(index, to) - self.length_by(corner.parent, at) - at.distance(to);
        let is_worth_casting = corner.parent != 0 && gain > LEAST_GAIN * self.length_by(index, to);
        if !is_worth_casting || !self.sees(corner.parent, at) {
            return index;
        }
        let tighter = self.corner(corner.parent, at);
        if self.sees(tighter, to) { tighter } else { index }
    }

    /// The corner at the end of moves that are known to be clear, with the turns that they need.
    fn follow(&mut self, first: u32, points: impl Iterator<Item = Vector>) -> u32 {
        points.fold(first, |last, point| {
            let parent = self.corners[last as usize].parent;
            let from = if parent != 0 && self.sees(parent, point) { parent } else { last };
            self.corner(from, point)
        })
    }

    #[inline]
    fn is_open(&self, next: &Neighbour) -> bool {
        let has_gates =
            self.passable.can_block(next.clearance) && std::ptr::eq(self.level, &self.volume.coarse);
        let crossed = || &self.volume.watershed.crossed[next.link as usize];
        next.clearance >= self.radius
            && (!has_gates || crossed().iter().all(|&gate| (self.passable.is_open)(gate)))
    }

    fn sees(&mut self, from: u32, to: Vector) -> bool {
        self.sees_ball(from, Ball { centre: to, radius: 0.0 })
    }

    /// Only the part of the move that is outside the free balls at its ends is cast.
    fn sees_ball(&mut self, from: u32, Ball { centre: to, radius: clearance }: Ball) -> bool {
        let (volume, corner) = (self.volume, &mut self.corners[from as usize]);
        let (along, length) = ([corner.at, to], corner.at.distance(to));
        let [first, last] = [corner.slack / length, 1.0 - (clearance - self.radius) / length];
        if length > 0.0 && first < last {
            let outside = [first.max(0.0), last.min(1.0)].map(|share| corner.at.lerp(to, share));
            if let Some(piece) = volume.solids.blocker(outside, self.radius, corner.hidden_by.as_slice()) {
                corner.hidden_by = Some(piece);
                return false;
            }
        }
        if !self.passable.can_block(self.radius)
            || self.passable.is_wider_than_closed_gates(&volume.solids, along)
        {
            return true;
        }
        self.crossed.clear();
        volume
            .owned(along[0])
            .zip(volume.owned(to))
            .is_some_and(|(from, to)| volume.gates_between(from, to, &mut self.crossed))
            && self.crossed.iter().all(|&gate| (self.passable.is_open)(gate))
    }
}
