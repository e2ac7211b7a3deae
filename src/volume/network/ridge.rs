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

use super::{ABOVE_STORED, Ball, clearance_between};
use crate::volume::solid::{Climb, Solids};

/// The relative gap between the two bounds at which widening stops.
pub(super) const TOLERANCE: f64 = 0.001;
/// A lift must multiply a ball's radius by more than this. Smaller gains are well within the tolerance.
const LEAST_LIFT: f64 = 1.0 + TOLERANCE / 2.0;
const MOST_CHANGES: usize = 40;

#[derive(Clone)]
pub(super) struct Chain {
    /// Each with its index in the network, or `None` if it is new or has moved.
    pub balls: Vec<(Ball, Option<u32>)>,
    /// The clearance of the link from each ball to the next.
    pub clearances: Vec<f64>,
}

impl Chain {
    pub fn clearance(&self) -> f64 {
        self.clearances.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// The widest that it can be made with its two ends where they are.
    pub fn widened(mut self, solids: &Solids) -> Self {
        let mut best = self.clone();
        for _ in 0..MOST_CHANGES {
            let lowest = least(self.balls.iter().map(|ball| ball.0.radius));
            let tightest = least(self.clearances.iter().copied());
            let is_changed = match self.clearances[tightest] < (1.0 - TOLERANCE) * self.balls[lowest].0.radius
            {
                true => self.split(solids, tightest),
                false => 0 < lowest && lowest < self.clearances.len() && self.lift(solids, lowest),
            };
            if !is_changed {
                break;
            }
            if self.clearance() > best.clearance() {
                best = self.clone();
            }
        }
        best
    }

    fn split(&mut self, solids: &Solids, link: usize) -> bool {
        let ends = [link, link + 1].map(|index| self.balls[index].0.centre);
        let Some(pinch) = solids.approach(ends, self.clearances[link] * ABOVE_STORED) else { return false };
        let ball = solids.ball_at(ends[0].lerp(ends[1], pinch.share.clamp(0.1, 0.9)));
        self.balls.insert(link + 1, (ball, None));
        self.clearances.insert(link, self.clearances[link]);
        if !self.lift(solids, link + 1) {
            let clearances = self.clearances_with(solids, link + 1, ball);
            self.clearances[link..link + 2].copy_from_slice(&clearances);
        }
        true
    }

    fn lift(&mut self, solids: &Solids, index: usize) -> bool {
        let [before, own, after] = [index - 1, index, index + 1].map(|index| self.balls[index].0);
        let heading = (own.centre - before.centre).normalize_or_zero()
            + (after.centre - own.centre).normalize_or_zero();
        // It may move about as far as its neighbours are, but its links must keep half of the tighter one's clearance.
        let reach = own.radius.max(before.centre.distance(after.centre) / 2.0);
        let least = 0.5 * self.clearances[index - 1].min(self.clearances[index]);
        for reach in [reach, 0.3 * own.radius] {
            let climb = Climb { perpendicular_to: heading.normalize_or_zero(), ..solids.climb_within(reach) };
            let summit = solids.climb(own.centre, climb);
            if summit.clearance <= own.radius * LEAST_LIFT {
                break;
            }
            let ball = Ball { centre: summit.at, radius: summit.clearance };
            let clearances = self.clearances_with(solids, index, ball);
            if clearances.iter().all(|&clearance| clearance >= least) {
                self.balls[index] = (ball, None);
                self.clearances[index - 1..=index].copy_from_slice(&clearances);
                return true;
            }
        }
        false
    }

    fn clearances_with(&self, solids: &Solids, index: usize, ball: Ball) -> [f64; 2] {
        [index - 1, index + 1].map(|other| clearance_between(solids, ball, self.balls[other].0))
    }

    /// Removes the new balls that the chain's clearance does not depend on.
    pub fn shortened(mut self, solids: &Solids) -> Self {
        let (clearance, mut index) = (self.clearance(), 1);
        while index < self.clearances.len() {
            let [before, after] = [index - 1, index + 1].map(|index| self.balls[index].0);
            if self.balls[index].1.is_none() && solids.is_clear([before.centre, after.centre], clearance) {
                self.balls.remove(index);
                self.clearances.remove(index);
                self.clearances[index - 1] = clearance_between(solids, before, after);
            } else {
                index += 1;
            }
        }
        self
    }
}

fn least(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().min_by(|one, other| one.1.total_cmp(&other.1)).map_or(0, |(index, _)| index)
}
