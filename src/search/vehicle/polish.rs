//! Making a route that is free shorter, calmer and further from the walls, by trial and error.
//!
//! A trial replaces some consecutive pieces with the cheapest curve between their ends, or with two curves by way of a
//! stance near the old ones. It is kept if it is free and costs less. The trials are seeded, so a route can be repeated.

use super::course::{Course, Piece, Place};
use super::curves::{self, Curve, Found, Wanted};
use super::steering::{Past, Steering};
use crate::geometry::Point;
use crate::geometry::random::Random;
use crate::geometry::twist::{Stance, Twist};

/// What a unit of [crowding](Piece::crowding) costs. It is enough that no corner is cut for the length that it saves.
const CROWDING: f64 = 4.0;
/// Each round makes this many trials at each piece, and more at one that lacks some of its margin.
const TRIALS: usize = 3;
const CROWDED_TRIALS: usize = 6;
/// Polishing ends after this many rounds, or after `STALE_ROUNDS` in a row that each gain less than `LEAST_GAIN` of the
/// cost.
const MOST_ROUNDS: usize = 30;
const STALE_ROUNDS: usize = 3;
const LEAST_GAIN: f64 = 0.001;
/// A trial moves a stance by at most a step over 1 + this much for each round so far,
const COOLING: f64 = 0.15;
/// halved up to this many times at random.
const HALVINGS: f64 = 5.0;

/// The motions from one end or stop to the next.
#[derive(Clone)]
pub(crate) struct Stretch {
    pub pieces: Vec<Piece>,
    pub end: Place,
    /// The motions before and after it.
    pub past: Past,
    pub next: Twist,
    /// Whether it may begin at any heading, and whether it may end at any.
    pub any_yaw: [bool; 2],
}

impl Stretch {
    pub fn place(&self, index: usize) -> Place {
        self.pieces.get(index).map_or(self.end, |piece| piece.from)
    }

    pub fn past_at(&self, index: usize) -> Past {
        let before = self.pieces[index.saturating_sub(2)..index].iter();
        before
            .fold(if index <= 2 { self.past } else { Past::default() }, |past, piece| past.then(piece.twist))
    }

    /// What follows the pieces before `index`, as far as it bears on their cost.
    fn following(&self, index: usize) -> impl Iterator<Item = Twist> + Clone + use<> {
        let next = Some(self.next).filter(|&next| next != Twist::default());
        self.pieces[index..]
            .iter()
            .map(|piece| piece.twist)
            .chain(next)
            .take(2)
            .collect::<Curve>()
            .into_iter()
    }

    pub fn length(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.twist.length()).sum()
    }

    /// With its crowding.
    pub fn cost(&self, course: &Course) -> f64 {
        course.steering.total(self.past, self.pieces.iter().map(|piece| piece.twist))
            + CROWDING * self.pieces.iter().map(|piece| piece.crowding).sum::<f64>()
    }

    /// Joins the pieces that continue each other.
    pub fn merge(&mut self) {
        self.pieces.dedup_by(|next, piece| {
            let is_one = piece.twist.is_continued_by(next.twist);
            if is_one {
                (piece.twist, piece.crowding) =
                    (piece.twist.with(next.twist), piece.crowding + next.crowding);
            }
            is_one
        });
    }
}

pub(super) struct Polisher<'a> {
    course: &'a Course<'a>,
    random: Random,
    scratch: Vec<Piece>,
}

impl<'a> Polisher<'a> {
    pub fn new(course: &'a Course<'a>) -> Self {
        Self { course, random: Random::new(0), scratch: Vec::new() }
    }

    pub fn polish(&mut self, stretch: &mut Stretch) {
        self.cut_corners(stretch);
        let mut stale = 0;
        for round in 0..MOST_ROUNDS {
            let before = stretch.cost(self.course);
            let size = self.course.steering.step / (1.0 + COOLING * round as f64);
            let mut index = 0;
            while index < stretch.pieces.len() {
                crate::interrupt::checkpoint();
                for _ in 0..if stretch.pieces[index].crowding > 0.0 { CROWDED_TRIALS } else { TRIALS } {
                    self.try_near(stretch, index, size);
                }
                index += 1;
            }
            self.cut_corners(stretch);
            stale = if stretch.cost(self.course) < (1.0 - LEAST_GAIN) * before { 0 } else { stale + 1 };
            if stale >= STALE_ROUNDS {
                break;
            }
        }
    }

    /// Tries one curve in place of ever more pieces, from each piece on.
    fn cut_corners(&mut self, stretch: &mut Stretch) {
        let mut first = 0;
        while first < stretch.pieces.len() {
            crate::interrupt::checkpoint();
            let (count, mut spans) = (stretch.pieces.len(), [34, 21, 13, 8, 5, 4, 3, 2]);
            spans.iter_mut().for_each(|span| *span = (first + *span).min(count));
            let lasts = spans.chunk_by(|one, other| one == other).map(|same| same[0]);
            let is_cut = lasts.into_iter().any(|last| self.replace(stretch, first..last, None));
            first += if is_cut { 1 } else { 1 + usize::from(count > 24) };
        }
        stretch.merge();
    }

    /// One trial at a piece. If it succeeds, the same move is tried again, twice as far.
    fn try_near(&mut self, stretch: &mut Stretch, index: usize, size: f64) {
        let Some(piece) = stretch.pieces.get(index) else { return };
        let random = &mut self.random;
        let is_within = index == 0 || random.below(2) == 0;
        let share = if is_within { random.between((0.2, 0.8)) } else { 0.0 };
        let via = piece.from.stance.after(piece.twist.scaled(share));
        let first = (index + usize::from(is_within))
            .saturating_sub(2 + random.below(2) + usize::from(is_within) * random.below(2));
        let last = (index + 2 + random.below(2) + usize::from(is_within) * random.below(2))
            .min(stretch.pieces.len());
        let size = size * libm::exp2(-HALVINGS * random.unit()) * [1.0, -1.0][random.below(2)];
        let along = |twist: Twist| {
            twist.scaled(size / twist.length().max(twist.turn.abs() * self.course.steering.radius))
        };
        let (radius, extent) = (self.course.steering.radius, self.course.chassis.extent);
        let nudge = match random.below(5) {
            0 if !is_within => along(stretch.pieces[index - 1].twist),
            1 if !is_within => along(piece.twist),
            0 | 2 => Twist { travel: Point::new(0.0, size), turn: 0.0 },
            // About a point on the body's axis, which may be the one that touches a wall.
            3 => Twist { travel: Point::new(0.0, -random.between((extent.min.x, extent.max.x))), turn: 1.0 }
                .scaled(size / radius),
            _ => Twist {
                travel: Point::new(random.between((-1.0, 1.0)), random.between((-1.0, 1.0))),
                turn: random.between((-1.0, 1.0)) / radius,
            }
            .scaled(size),
        };
        let (mut last, mut scale) = (last, 1.0);
        loop {
            let after = stretch.pieces.len() - last;
            if !self.replace(stretch, first..last, Some(via.after(nudge.scaled(scale)))) {
                break;
            }
            (last, scale) = (stretch.pieces.len() - after, 2.5 * scale);
        }
        if scale > 1.0 {
            stretch.merge();
        }
    }

    /// Puts cheaper curves in the place of some pieces, if they are free.
    fn replace(&mut self, stretch: &mut Stretch, old: std::ops::Range<usize>, via: Option<Stance>) -> bool {
        let (course, steering) = (self.course, &self.course.steering);
        let (from, to, past) = (stretch.place(old.start), stretch.place(old.end), stretch.past_at(old.start));
        let (pieces, following) = (&stretch.pieces[old.clone()], stretch.following(old.end));
        let cost_of =
            |twists: &mut dyn Iterator<Item = Twist>| steering.total(past, twists.chain(following.clone()));
        let crowding = CROWDING * pieces.iter().map(|piece| piece.crowding).sum::<f64>();
        let limit = cost_of(&mut pieces.iter().map(|piece| piece.twist)) + crowding - 1e-4 * steering.step;
        let next = following.clone().next().unwrap_or_default();
        let any_yaw =
            [stretch.any_yaw[0] && old.start == 0, stretch.any_yaw[1] && old.end == stretch.pieces.len()];
        let of_following = steering.total(Past::default().then(next), following.clone());
        let wanted = Wanted { past, next, limit: limit - of_following, count: 1, any_yaw };
        let found = match via {
            None => curves::between(steering, &from.stance, &to.stance, Wanted { count: 2, ..wanted }),
            Some(via) => by_way_of(steering, [from.stance, via, to.stance], wanted).into_iter().collect(),
        };
        let is_better = |Found { curve, first_turn, .. }: &Found| {
            let spare = limit - cost_of(&mut curve.iter().copied());
            let from = course.turned(&from, *first_turn)?;
            self.scratch.clear();
            let followed =
                (spare > 0.0).then(|| course.follow_all(from, curve, spare / CROWDING, &mut self.scratch));
            course.arrival(followed??.0, &to, any_yaw[1])
        };
        let Some(end) = found.iter().find_map(is_better) else { return false };
        if any_yaw[1] {
            stretch.end = end;
        }
        stretch.pieces.splice(old, self.scratch.drain(..));
        true
    }
}

/// The cheapest curve to a stance, and the cheapest on from there.
fn by_way_of(steering: &Steering, [from, via, to]: [Stance; 3], wanted: Wanted) -> Option<Found> {
    let [any_first, any_last] = wanted.any_yaw;
    let limit = wanted.limit - via.at.distance(to.at);
    let first = Wanted { next: Twist::default(), limit, any_yaw: [any_first, false], ..wanted };
    let first = curves::between(steering, &from, &via, first).pop()?;
    let past = first.curve.iter().fold(wanted.past, |past, &twist| past.then(twist));
    let second = Wanted { past, limit: wanted.limit - first.cost, any_yaw: [false, any_last], ..wanted };
    let second = curves::between(steering, &via, &to, second).pop()?;
    let mut curve: Curve = first.curve.into_iter().chain(second.curve).collect();
    curve.dedup_by(|next, twist| twist.is_continued_by(*next).then(|| *twist = twist.with(*next)).is_some());
    Some(Found { curve, cost: first.cost + second.cost, first_turn: first.first_turn })
}
