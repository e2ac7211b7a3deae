//! Any-angle paths through the network, by Nash, Koenig and Tovey's Lazy Theta*.
//!
//! A ball is queued on the assumption that its predecessor's parent has a line of sight to it. That is checked, by
//! casting the robot's ball along the segment, only when it leaves the queue.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Passable;
use crate::geometry::vector::Vector;
use crate::volume::network::{Access, Ball, Flooded};
use crate::volume::{Owned, Volume};

/// A node of the search tree, where a path may turn. Index 0 stands for none.
#[derive(Clone, Copy, Default)]
struct Corner {
    at: Vector,
    length: f64,
    parent: u32,
    /// Its clearance minus the robot's radius: how far it can move in any direction without collision.
    slack: f64,
    /// The corner at the ball from which a link led here.
    linked_from: u32,
    has_tried_goal: bool,
    /// The last piece that blocked a line of sight from here. It is likely to block the next, so it is tested first.
    hidden_by: Option<u32>,
    /// The ball that owns it, once that is known.
    owner: Option<u32>,
}

/// The best path to a ball so far.
#[derive(Clone, Copy, Default)]
struct Label {
    length: f64,
    /// The path's last corner. Its line of sight to the ball is only assumed, unless `is_verified`.
    from: u32,
    is_verified: bool,
    /// The last corner that was found not to see it.
    hidden_from: u32,
    /// As for a [`Corner`].
    linked_from: u32,
    /// The ball as a corner, once it is settled.
    corner: u32,
}

/// Labels are created on demand. A search meets few balls, and clearing a label for each would dominate a short one.
struct Labels {
    /// Each ball's index in `seen`. Entry 0 of `seen` stays blank, and stands for every ball without a label.
    places: Vec<u32>,
    seen: Vec<Label>,
}

impl Labels {
    #[inline]
    fn of(&self, ball: u32) -> Label {
        self.seen[self.places.get(ball as usize).map_or(0, |&place| place as usize)]
    }

    #[inline]
    fn of_mut(&mut self, ball: u32) -> &mut Label {
        if self.places.len() <= ball as usize {
            self.places.resize(2 * ball as usize + 1, 0);
        }
        let place = &mut self.places[ball as usize];
        if *place == 0 {
            *place = self.seen.len() as u32;
            self.seen.push(Label::default());
        }
        &mut self.seen[*place as usize]
    }
}

/// Whom a search is for, and how closely it looks.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    pub radius: f64,
    /// The finest class of balls that it uses.
    pub finest: u8,
    /// The weight of the heuristic.
    pub greed: f64,
    /// Once it has arrived, it goes on through the balls on paths of up to this many times the length.
    pub overrun: f64,
}

struct Search<'a> {
    volume: &'a Volume,
    radius: f64,
    passable: Passable<'a>,
    corners: Vec<Corner>,
    crossed: Vec<u32>,
}

/// Searches between the first points of two accesses, at both of which the robot must fit. Returns the shortest path.
/// For a robot smaller than the resolution, a few follow that are nearly as short and arrive from other directions.
pub(super) fn search(
    volume: &Volume,
    [start, goal]: [&Access; 2],
    Scope { radius, finest, greed, overrun }: Scope,
    passable: Passable,
    limit: f64,
    steps: &mut usize,
) -> (Vec<Vec<Vector>>, Reached) {
    let (network, target, radius) = (&volume.network, goal.ascent[0], volume.solids.less_rounding(radius));
    let mut search =
        Search { volume, radius, passable, corners: vec![Corner::default()], crossed: Vec::new() };
    let first = search.corner(0, start.ascent[0].centre);
    let onto = start.ascent[1..].iter().map(|ball| ball.centre).chain([network.ball(start.ball).centre]);
    let entry = search.follow(first, onto);
    let entry = search.corners[entry as usize];
    let resolution = volume.resolution();
    let near = NEAR_AN_END * resolution * if radius < resolution { 2.0 } else { 1.0 };
    let is_near_start = |at: Vector| at.distance(start.ascent[0].centre) < near;
    let is_by_an_end =
        |at: Vector| [start.ascent[0], target].iter().any(|end| at.distance(end.centre) < BY_AN_END * radius);

    let mut labels = Labels { places: Vec::new(), seen: vec![Label::default()] };
    *labels.of_mut(start.ball) =
        Label { length: entry.length, from: entry.parent, is_verified: true, ..Label::default() };
    let estimate = |length: f64, at: Vector| (length + greed * at.distance(target.centre)).to_bits();
    let (mut queue, mut arrivals) = (BinaryHeap::from([Reverse((0, 0, start.ball))]), Vec::new());
    // The heuristic overestimates, so a path within the limit may have a key beyond it.
    let mut last_key = limit + (greed - 1.0) * start.ascent[0].centre.distance(target.centre);
    let (mut settled, mut buffer, mut next_flood) = (Vec::new(), Vec::new(), FIRST_FLOOD);
    let extra_length = if radius < resolution { 4.0 * resolution } else { 0.0 };
    while let Some(Reverse((key, _, index))) = queue.pop().filter(|next| next.0.0 < last_key.to_bits()) {
        let (ball, mut label) = (network.ball(index), labels.of(index));
        if label.corner != 0 || label.from == 0 || key != 0 && key != estimate(label.length, ball.centre) {
            continue;
        }
        *steps += STEPS_PER_CAST;
        if settled.len() == next_flood {
            next_flood = match network.widest([start.ball, goal.ball], [radius; 2], next_flood / 4) {
                Flooded::Parted if arrivals.is_empty() => break,
                Flooded::Undecided => 4 * next_flood,
                _ => 0,
            };
        }
        if label.from != first
            && label.hidden_from != first
            && is_near_start(ball.centre)
            && search.sees_node(first, index)
        {
            label = Label {
                length: search.length_by(first, ball.centre),
                from: first,
                is_verified: true,
                ..label
            };
        }
        if !label.is_verified && !search.sees_node(label.from, index) {
            let corners = network.neighbours(index, finest).map(|other| (other, labels.of(other).corner));
            let mut by: Vec<_> = corners
                .filter(|other| other.1 != 0)
                .map(|(other, corner)| (search.length_by(corner, ball.centre), other, corner))
                .collect();
            by.sort_by(|one, other| one.0.total_cmp(&other.0));
            let Some(from) =
                by.into_iter().find_map(|(_, other, corner)| search.along_link(corner, [other, index]))
            else {
                *labels.of_mut(index) = Label { hidden_from: label.from, ..Label::default() };
                continue;
            };
            let from = search.best_earlier_corner(from, ball);
            let from = search.pulled_in(from, ball.centre);
            let length = search.length_by(from, ball.centre);
            *labels.of_mut(index) =
                Label { length, from, is_verified: true, hidden_from: label.from, ..label };
            queue.push(Reverse((estimate(length, ball.centre), network.order(index), index)));
            continue;
        }
        label.corner = search.corner(label.from, ball.centre);
        let corner = &mut search.corners[label.corner as usize];
        (corner.slack, corner.linked_from) = (ball.radius - radius, label.linked_from);
        *labels.of_mut(index) = label;
        settled.push(index);
        // It reads the clock, which would slow every step.
        if settled.len() % 16 == 1 {
            crate::interrupt::checkpoint();
        }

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
            last_key = last_key.min(overrun * last.length + extra_length);
            arrivals.push(last);
        }

        for list in network.neighbour_lists(index, finest) {
            *steps += list.len();
            let may_gain = |known: Label| (known.corner == 0) & (known.from != label.from);
            for &next in sifted(list, &mut buffer, |next| may_gain(labels.of(next))) {
                let (known, Ball { centre, radius: clearance }) = (labels.of(next), network.ball(next));
                let from = if known.hidden_from == label.from { label.corner } else { label.from };
                let length = search.length_by(from, centre);
                if clearance >= radius
                    && (known.from == 0 || length < known.length)
                    && length + centre.distance(target.centre) <= limit
                    && (!network.leads_to_smaller(next, radius) || is_by_an_end(centre))
                    && search.may_link([index, next])
                {
                    *labels.of_mut(next) =
                        Label { length, from, is_verified: false, linked_from: label.corner, ..known };
                    queue.push(Reverse((estimate(length, centre), network.order(next), next)));
                }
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

/// The balls to keep, in `buffer`. Unlike `filter`, it has no branch to mispredict.
#[inline(always)]
fn sifted<'a>(balls: &[u32], buffer: &'a mut Vec<u32>, is_kept: impl Fn(u32) -> bool) -> &'a [u32] {
    buffer.resize(balls.len(), 0);
    let mut count = 0;
    for &ball in balls {
        buffer[count] = ball;
        count += usize::from(is_kept(ball));
    }
    &buffer[..count]
}

fn path_to(corners: &[Corner], last: Corner) -> Vec<Vector> {
    let back = |corner: &Corner| (corner.parent != 0).then(|| corners[corner.parent as usize]);
    let mut path: Vec<_> = std::iter::successors(Some(last), back).map(|corner| corner.at).collect();
    path.reverse();
    path
}

/// The balls that a search has settled.
pub(super) struct Reached {
    labels: Labels,
    corners: Vec<Corner>,
    settled: Vec<u32>,
}

impl Reached {
    fn corner(&self, ball: u32) -> Corner {
        self.corners[self.labels.of(ball).corner as usize]
    }

    /// Each with its centre, and the length of the path to that.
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

/// A search that has settled this many balls asks whether the goal is shut in, and again at each fourfold.
const FIRST_FLOOD: usize = 1024;
const MOST_PATHS: usize = 6;
/// Paths count as one if the cosine of the angle between their last segments is at least this, which is 18°.
const SAME_HEADING: f64 = 0.95;
/// How many balls back an earlier corner is looked for. More gain nothing.
const BALLS_BACK: usize = 2;
/// Another corner is worth a cast only if it would save this share of the path's length.
const LEAST_GAIN: f64 = 0.002;

/// The share of its slack by which a corner is pulled in. With all of it, its segments would seldom be clear.
const PULL: f64 = 0.7;
/// An end beside a wall has few balls around it, so a line of sight to it is tried from every ball within this many
/// resolutions, or twice as many for a robot whose radius is below one.
const NEAR_AN_END: f64 = 15.0;
/// No corner ball is skipped within this many of the robot's radii of an end, which may be linked only to such a ball.
const BY_AN_END: f64 = 6.0;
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

    /// The corner that gives the shortest path to `to`: this one, or one at the few balls that were linked before it.
    ///
    /// ```text
    ///             #     M          The links lead through the door D, by the middle of the room M, to T. S sees M,
    ///   S         D                so the path would turn at M. But S does not see T, and turning at D is shorter.
    ///             #
    ///             #   T
    /// ```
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

    /// This corner, moved toward the obstacle that the path bends round, as the elastic band will move it later.
    /// Without that, a path past small balls would seem shorter than a better one past large balls.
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

    /// Appends a polyline that is known to be clear, skipping the corners that it can. Returns the last corner.
    fn follow(&mut self, first: u32, points: impl Iterator<Item = Vector>) -> u32 {
        points.fold(first, |last, point| {
            let parent = self.corners[last as usize].parent;
            let from = if parent != 0 && self.sees(parent, point) { parent } else { last };
            self.corner(from, point)
        })
    }

    /// Where gates are closed, lines of sight are costly, so a ball is queued only along a link that is open.
    fn may_link(&self, [from, to]: [u32; 2]) -> bool {
        let network = &self.volume.network;
        if !self.passable.can_block(self.radius) {
            return true;
        }
        let is_open = |gates: &[u32]| gates.iter().all(|&gate| (self.passable.is_open)(gate));
        network.edge(from, to).is_some_and(|edge| {
            let clearance = edge.clearance_up_to(self.radius);
            clearance >= self.radius
                && (!self.passable.can_block(clearance) || self.volume.crossed_by(edge).is_some_and(is_open))
        })
    }

    /// The last corner before the second ball, on the link to it from the first, whose corner is `first`. `None` if the
    /// robot cannot take that link.
    fn along_link(&mut self, first: u32, [from, to]: [u32; 2]) -> Option<u32> {
        let network = &self.volume.network;
        let bends = network.edge(from, to)?.corners_from(from, self.radius)?;
        let (checks_gates, mut last) = (self.passable.can_block(self.radius), first);
        for bend in bends {
            last = (!checks_gates || self.sees_ball(last, bend)).then(|| self.corner(last, bend.centre))?;
        }
        (!checks_gates || self.sees_node(last, to)).then_some(last)
    }

    fn sees(&mut self, from: u32, to: Vector) -> bool {
        self.sees_ball(from, Ball { centre: to, radius: 0.0 })
    }

    fn sees_ball(&mut self, from: u32, to: Ball) -> bool {
        let volume = self.volume;
        self.sees_owned(from, to, || Some(volume.owned(to.centre)?.ball))
    }

    fn sees_node(&mut self, from: u32, ball: u32) -> bool {
        let network = &self.volume.network;
        self.sees_owned(from, network.ball(ball), || network.owner_of_centre(ball))
    }

    /// Line of sight for the robot, through open gates only. The parts of the segment where the robot is inside the
    /// free ball at either end are clear already, and are not cast.
    fn sees_owned(
        &mut self,
        from: u32,
        Ball { centre: to, radius: clearance }: Ball,
        owner: impl FnOnce() -> Option<u32>,
    ) -> bool {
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
        corner.owner = corner.owner.or_else(|| Some(volume.owned(along[0])?.ball));
        let ends = corner
            .owner
            .zip(owner())
            .map(|(first, last)| [Owned { at: along[0], ball: first }, Owned { at: to, ball: last }]);
        ends.is_some_and(|[from, to]| volume.gates_between(from, to, &mut self.crossed))
            && self.crossed.iter().all(|&gate| (self.passable.is_open)(gate))
    }
}
