//! Moving a chain of links to the middle of the opening that it goes through.
//!
//! ```text
//!      ###┊###        A ball is lifted to the most clearance in a plane (┊) across the chain. Every path
//!      _.-o-._        through the opening crosses that plane, so the ball's radius is an upper bound on the
//!   o-'   ↑   `-o     opening's clearance. The links are such a path, so theirs is a lower bound.
//!      ###┊###
//! ```
//!
//! The tightest link is split, or the smallest ball lifted, until the two bounds agree.

use super::Ball;
use crate::geometry::vector::Vector;
use crate::volume::solid::{Climb, Solids};

/// The relative gap between the two bounds at which widening stops.
const TOLERANCE: f64 = 0.001;
/// A lift must multiply a ball's radius by more than this. Smaller gains are well within the tolerance.
const LEAST_LIFT: f64 = 1.0 + TOLERANCE / 2.0;
/// A ball is held by its opening if no lift would multiply its radius by more than this.
const HELD: f64 = 1.02;
/// The most changes to a chain, and how many more for each of its balls.
const MOST_CHANGES: [usize; 2] = [24, 4];
/// The most times that a chain is widened.
const MOST_ROUNDS: usize = 16;

/// A polyline through the centres of free balls.
#[derive(Clone)]
pub(in crate::volume) struct Chain {
    pub balls: Vec<Ball>,
    /// The tightest place of the segment from each ball to the next.
    pub pinches: Vec<Ball>,
}

impl Chain {
    /// It takes at least two balls.
    pub fn new(solids: &Solids, balls: Vec<Ball>) -> Self {
        Self { pinches: balls.array_windows().map(|&ends| pinch(solids, ends)).collect(), balls }
    }

    pub fn clearance(&self) -> f64 {
        self.pinches[smallest(&self.pinches)].radius
    }

    /// Its tightest place, and its direction there.
    pub fn pinch(&self) -> (Ball, Vector) {
        let link = smallest(&self.pinches);
        let heading = self.balls[link + 1].centre - self.balls[link].centre;
        (self.pinches[link], heading.normalize_or(Vector::X))
    }

    /// The same, but in the middle of a level run. At a run's mouth, it is unclear which way the opening faces.
    pub fn middle_pinch(&self, solids: &Solids) -> (Ball, Vector) {
        let radius = self.clearance();
        let is_level = |[_, own, _]: &&[Ball; 3]| own.radius <= (1.0 + 2.0 * TOLERANCE) * radius;
        let with_heading = |[before, own, after]: &[Ball; 3]| {
            (Ball { radius, ..*own }, (after.centre - before.centre).normalize_or(Vector::X))
        };
        // Widening stops at the opening's clearance, so past the opening a level run may go on along a floor.
        let is_held = |&(ball, heading): &(Ball, Vector)| {
            let climb = Climb { perpendicular_to: heading, ..solids.climb_within(radius / 2.0) };
            solids.climb(ball.centre, climb).clearance <= HELD * radius
        };
        let level: Vec<_> =
            self.balls.array_windows().filter(is_level).map(with_heading).filter(is_held).collect();
        level.get(level.len() / 2).copied().unwrap_or_else(|| self.pinch())
    }

    /// The widest that it can be made with its two ends where they are.
    pub fn widened(mut self, solids: &Solids) -> Self {
        let mut best = self.clone();
        for _ in 0..MOST_CHANGES[0] + MOST_CHANGES[1] * self.balls.len() {
            let (lowest, tightest) = (smallest(&self.balls), smallest(&self.pinches));
            if self.pinches[tightest].radius < (1.0 - TOLERANCE) * self.balls[lowest].radius {
                self.split(solids, tightest);
            } else if lowest == 0 || lowest == self.pinches.len() || !self.lift(solids, lowest) {
                break;
            }
            if self.clearance() > best.clearance() {
                best.clone_from(&self);
            }
        }
        best
    }

    /// Widened again and again, until that gains nothing more.
    pub fn settled(mut self, solids: &Solids) -> Self {
        self = self.widened(solids);
        for _ in 0..MOST_ROUNDS {
            let wider = self.clone().shortened(solids).widened(solids);
            if wider.clearance() <= LEAST_LIFT * self.clearance() {
                break;
            }
            self = wider;
        }
        self
    }

    fn split(&mut self, solids: &Solids, link: usize) {
        let ([from, to], tightest) =
            ([link, link + 1].map(|index| self.balls[index].centre), self.pinches[link]);
        let share = (from.distance(tightest.centre) / from.distance(to)).clamp(0.1, 0.9);
        let ball = solids.ball_at(if from == to { from } else { from.lerp(to, share) });
        self.balls.insert(link + 1, ball);
        self.pinches.insert(link, tightest);
        if !self.lift(solids, link + 1) {
            let pinches = self.pinches_with(solids, link + 1, ball);
            self.pinches[link..link + 2].copy_from_slice(&pinches);
        }
    }

    fn lift(&mut self, solids: &Solids, index: usize) -> bool {
        let [before, own, after] = [index - 1, index, index + 1].map(|index| self.balls[index]);
        let heading = (own.centre - before.centre).normalize_or_zero()
            + (after.centre - own.centre).normalize_or_zero();
        // It may move about as far as its neighbours are, but its links must keep half of the tighter one's clearance.
        let reach = own.radius.max(before.centre.distance(after.centre) / 2.0);
        let least = 0.5 * self.pinches[index - 1].radius.min(self.pinches[index].radius);
        // Beyond the smaller end's radius there is nothing to gain.
        let enough = 1.1 * self.balls[0].radius.min(self.balls[self.pinches.len()].radius);
        for reach in [reach, 0.3 * own.radius] {
            let climb =
                Climb { perpendicular_to: heading.normalize_or_zero(), enough, ..solids.climb_within(reach) };
            let summit = solids.climb(own.centre, climb);
            if summit.clearance <= own.radius * LEAST_LIFT {
                break;
            }
            let ball = Ball { centre: summit.at, radius: summit.clearance };
            let pinches = self.pinches_with(solids, index, ball);
            if pinches.iter().all(|pinch| pinch.radius >= least) {
                self.balls[index] = ball;
                self.pinches[index - 1..=index].copy_from_slice(&pinches);
                return true;
            }
        }
        false
    }

    fn pinches_with(&self, solids: &Solids, index: usize, ball: Ball) -> [Ball; 2] {
        [index - 1, index + 1].map(|other| pinch(solids, [ball, self.balls[other]]))
    }

    /// Removes the balls that its clearance does not depend on.
    pub fn shortened(mut self, solids: &Solids) -> Self {
        let (clearance, mut index) = (self.clearance(), 1);
        while index < self.pinches.len() {
            let ends = [index - 1, index + 1].map(|index| self.balls[index]);
            if solids.is_clear(ends.map(|end| end.centre), clearance) {
                self.balls.remove(index);
                self.pinches.remove(index);
                self.pinches[index - 1] = pinch(solids, ends);
            } else {
                index += 1;
            }
        }
        self
    }
}

fn pinch(solids: &Solids, [one, other]: [Ball; 2]) -> Ball {
    let (radius, share) = solids.pinch_between(one, other);
    Ball { centre: one.centre.lerp(other.centre, share), radius }
}

fn smallest(balls: &[Ball]) -> usize {
    (0..balls.len()).min_by(|&one, &other| balls[one].radius.total_cmp(&balls[other].radius)).unwrap_or(0)
}
