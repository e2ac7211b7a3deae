//! The least time through a chain of convex regions, by a primal-dual interior-point method.
//!
//! The unknowns are the position, velocity and acceleration at each knot, and the logarithm of each duration. The
//! constraints are on Bézier control points: those of the position lie in the piece's region, and those of its
//! derivatives in balls. With the durations held, that is a convex problem. Here they move too. Their second derivatives
//! are left out of each step, so a duration is damped for as long as steps miss their aim.
//!
//! The iterates need not be feasible. The answer is the quickest one that is, or that becomes so when slowed as a whole.

use std::ops::Range;

use super::chain::{CONTROL_POINTS, Chain, ControlPoint, Limits};
use super::sweep::{Factor, Forces, Step, System};
use crate::geometry::vector::Vector;
use crate::space::HalfSpace;

/// About a dozen are usual.
const MOST_STEPS: usize = 100;
/// The weight of the barrier at first and at last. Each constraint that binds costs about that share of its piece's time.
const BARRIER: [f64; 2] = [0.06, 0.0005];
/// The barrier falls to no less than this share in one step, and not below the second share of the worst violation.
const FALL: [f64; 2] = [0.4, 0.002];
/// A step goes at most this share of the way to where a slack or a dual is 0.
const TO_BOUNDARY: f64 = 0.95;
/// The most that a step changes the logarithm of a duration.
const TRUSTED: f64 = 0.4;
/// The least damping of a duration, and the most that settling the last steps raises that to.
const DAMPING: [f64; 2] = [0.5, 300.0];
/// A step may miss its aim by this many times the barrier, as a share of a limit, before the damping rises.
const MISS: f64 = 20.0;
/// It aims this share inside each limit, as a factor on time, so that it need not converge all the way to be feasible.
const INSIDE: f64 = 0.001;
/// The least slack to begin with: of a limit, and of a region as a share of the piece's length.
const FIRST_SLACK: [f64; 2] = [0.5, 0.05];
/// It has converged when a whole step would change the duration by less than this share.
const SETTLED: f64 = 0.005;

/// A half-space or a ball that a control point must be in.
#[derive(Clone, Copy)]
struct Constraint {
    /// For a ball it is the gradient at the point, which is renewed at each step.
    within: HalfSpace,
    ball: Option<f64>,
    /// Its share of the barrier, in seconds.
    weight: f64,
    /// By how much it holds.
    value: f64,
    slack: f64,
    dual: f64,
    /// The changes of the slack and the dual in a whole step.
    step: [f64; 2],
}

impl Constraint {
    #[inline]
    fn measure(&mut self, at: Vector) {
        self.value = match self.ball {
            Some(radius) => {
                self.within.normal = at * -radius.powi(-2);
                0.5 + 0.5 * self.within.normal.dot(at)
            }
            None => self.within.depth(at),
        };
    }
}

/// One piece's share of the work.
#[derive(Clone, Default)]
struct Block {
    points: [ControlPoint; 15],
    constraints: [Range<usize>; 15],
    /// Where the step was meant to take each.
    aims: [Vector; 15],
    factor: Factor,
    step: Step,
    /// In seconds. A piece that is much shorter than its fellows is damped as if it were this long.
    weight: f64,
    damping: f64,
}

struct Solver {
    chain: Chain,
    blocks: Vec<Block>,
    constraints: Vec<Constraint>,
    barrier: f64,
    least_damping: f64,
}

/// How a step has left things.
#[derive(Default)]
struct Progress {
    /// The mean product of a slack and its dual, on the barrier's scale.
    complementarity: f64,
    /// By how much the worst constraint fails, and its piece.
    violation: f64,
    worst: usize,
}

/// The quickest chain that is found from a first guess, with each piece in its half-spaces. If it is from rest, it may
/// still have to be slowed. If there is none, the error is the piece that was furthest from its constraints.
pub(super) fn optimised(guess: Chain, regions: &[&[HalfSpace]], limits: Limits) -> Result<Chain, usize> {
    let (mut solver, mut best, mut worst) = (Solver::new(guess, regions, limits), None::<(f64, Chain)>, 0);
    for _ in 0..MOST_STEPS {
        crate::interrupt::checkpoint();
        let before = solver.chain.duration();
        solver.factor();
        let Some([primal, dual]) = solver.solve() else { break };
        let progress @ Progress { complementarity, violation, .. } = solver.advance(primal, dual);
        let (duration, is_central) = (solver.chain.duration(), complementarity <= 3.0 * BARRIER[1]);
        let slowing = solver.slowing(limits).filter(|&factor| factor <= 1.0 || solver.chain.is_from_rest());
        let cost = slowing.map(|factor| duration * factor.max(1.0));
        if let Some(cost) = cost.filter(|&cost| best.as_ref().is_none_or(|best| cost < best.0)) {
            best = Some((cost, solver.chain.clone()));
        }
        let is_ending = is_central && violation < 0.3;
        let is_settled = (before - duration).abs() < SETTLED * primal * duration;
        if is_ending && is_settled && slowing.is_some_and(|factor| factor <= 1.0 + 2.0 * INSIDE) {
            break;
        }
        solver.least_damping =
            (solver.least_damping * if is_ending { 2.0 } else { 0.5 }).clamp(DAMPING[0], DAMPING[1]);
        let wanted = complementarity * (1.0 - primal.min(dual)).powi(2).max(FALL[0]);
        solver.barrier = wanted.max((FALL[1] * violation).min(solver.barrier)).clamp(BARRIER[1], BARRIER[0]);
        worst = progress.worst;
    }
    best.map(|best| best.1).ok_or(worst)
}

impl Solver {
    fn new(chain: Chain, regions: &[&[HalfSpace]], limits: Limits) -> Self {
        let (mut blocks, mut constraints) = (vec![Block::default(); regions.len()], Vec::new());
        constraints.reserve(regions.iter().map(|region| 6 * region.len() + 15).sum());
        let balls = [(limits.speed, 1.0), (limits.accel, 2.0), (limits.smooth_jerk, 6.0)];
        // Speed counts for all of a long piece, but where it is and how it accelerates count only near its ends.
        let usual = (chain.duration() / regions.len() as f64).min(limits.speed / limits.accel);
        for (piece, (block, &region)) in blocks.iter_mut().zip(regions).enumerate() {
            let (time, turning) = (chain.durations[piece], chain.durations[piece].min(usual));
            (block.points, block.weight, block.damping) =
                (chain.control_points(piece), turning.max(0.3 * usual), DAMPING[0]);
            // A robot may begin right at a limit, and takes a moment to come back from it.
            let inside = if piece < 2 && !chain.is_from_rest() { 0.0 } else { INSIDE };
            let climbs = [Vector::Z, -Vector::Z]
                .map(|normal| HalfSpace { normal, offset: (inside - 1.0) * limits.climb });
            let climbs = &climbs[..if limits.climb < limits.speed { 2 } else { 0 }];
            let reach = limits.accel * turning * turning;
            let length = block.points[0].at.distance(block.points[5].at).max(0.3 * reach).min(reach);
            for ((point, range), (order, _)) in
                block.points.iter().zip(&mut block.constraints).zip(CONTROL_POINTS)
            {
                let (freedom, first) = (chain.freedom(piece, point), constraints.len());
                let weight = if order == 1 { time } else { turning };
                let mut add = |within: HalfSpace, ball: Option<f64>, least_slack: f64| {
                    let mut new = Constraint {
                        within,
                        ball,
                        weight,
                        value: 0.0,
                        slack: 0.0,
                        dual: 0.0,
                        step: [0.0; 2],
                    };
                    new.measure(point.at);
                    new.slack = new.value.max(least_slack);
                    constraints.push(Constraint { dual: BARRIER[0] * weight / new.slack, ..new });
                };
                let (half_spaces, least_slack) = match order {
                    0 => (region, FIRST_SLACK[1] * length),
                    1 => (climbs, FIRST_SLACK[0] * limits.climb),
                    _ => (&[][..], 0.0),
                };
                // What cannot change is left out, since it may hold with no slack at all.
                for &within in half_spaces.iter().filter(|own| own.normal * freedom != Vector::ZERO) {
                    add(within, None, least_slack);
                }
                if let Some((limit, power)) =
                    balls.get(order.wrapping_sub(1)).filter(|_| freedom != Vector::ZERO)
                {
                    add(HalfSpace::default(), Some(limit * (1.0 - power * inside)), FIRST_SLACK[0]);
                }
                *range = first..constraints.len();
            }
        }
        Self { chain, blocks, constraints, barrier: BARRIER[0], least_damping: DAMPING[0] }
    }

    /// Builds and factors the Newton system, from the first piece to the last.
    fn factor(&mut self) {
        let (mut system, mut forces) = (System::default(), Forces::default());
        for ((block, &time), knot) in self.blocks.iter_mut().zip(&self.chain.durations).zip(&self.chain.knots)
        {
            system.add_to_time(time + block.damping * time.max(block.weight));
            // A barrier on the duration itself keeps a piece that is not needed from shrinking to nothing.
            forces.add_to_time(3.0 * self.barrier * block.weight - time);
            for (point, range) in block.points.iter().zip(&block.constraints) {
                let (mut stiffness, mut force) = ([Vector::ZERO; 3], Vector::ZERO);
                for own in &self.constraints[range.clone()] {
                    let (normal, inverse) = (own.within.normal, own.slack.recip());
                    let scaled = normal * (own.dual * inverse);
                    force +=
                        normal * (self.barrier * own.weight * inverse) - scaled * (own.value - own.slack);
                    (0..3).for_each(|axis| stiffness[axis] += scaled * normal[axis]);
                    if let Some(radius) = own.ball {
                        (0..3).for_each(|axis| stiffness[axis][axis] += own.dual / (radius * radius));
                    }
                }
                system.add(point, stiffness);
                forces.add(point, force);
            }
            system.eliminate(knot, &mut block.factor);
            block.factor.reduce(&mut forces);
        }
    }

    /// Finds the step, from the last piece to the first. Gives the shares of it that the unknowns and the duals may take,
    /// unless it is stuck.
    fn solve(&mut self) -> Option<[f64; 2]> {
        let (mut step, mut steepest) = (Step::default(), [TO_BOUNDARY; 2]);
        for block in self.blocks.iter_mut().rev() {
            step = block.factor.step(step);
            block.step = Some(step).filter(|own| own.of_time().is_finite())?;
            steepest[0] = steepest[0].max(step.of_time().abs() * (TO_BOUNDARY / TRUSTED));
            for (point, range) in block.points.iter().zip(&block.constraints) {
                let moved = step.of_point(point);
                for own in &mut self.constraints[range.clone()] {
                    let (of_slack, inverse) =
                        (own.within.normal.dot(moved) + own.value - own.slack, own.slack.recip());
                    own.step =
                        [of_slack, (self.barrier * own.weight - own.dual * of_slack) * inverse - own.dual];
                    for (side, now) in [own.slack, own.dual].into_iter().enumerate() {
                        if -own.step[side] > steepest[side] * now {
                            steepest[side] = -own.step[side] / now;
                        }
                    }
                }
            }
        }
        Some(steepest.map(|rate| TO_BOUNDARY / rate)).filter(|shares| shares[0] > 1e-8)
    }

    fn step_by(&mut self, share: f64) {
        for ((knot, time), block) in
            self.chain.knots.iter_mut().zip(&mut self.chain.durations).zip(&self.blocks)
        {
            (0..3).for_each(|order| knot.motion[order] += block.step.of_vector(order) * share);
            *time *= libm::exp((share * block.step.of_time()).clamp(-TRUSTED, TRUSTED));
        }
    }

    /// Takes those shares of the step.
    fn advance(&mut self, primal: f64, dual: f64) -> Progress {
        for block in &mut self.blocks {
            block.aims = block.points.each_ref().map(|point| point.at + block.step.of_point(point) * primal);
        }
        self.step_by(primal);
        let (mut progress, mut weights) = (Progress::default(), 0.0);
        for (piece, block) in self.blocks.iter_mut().enumerate() {
            block.points = self.chain.control_points(piece);
            let mut missed = 0.0_f64;
            for ((point, aim), range) in block.points.iter().zip(&block.aims).zip(&block.constraints) {
                for own in &mut self.constraints[range.clone()] {
                    if let Some(radius) = own.ball {
                        missed = missed
                            .max(point.at.distance(*aim) / radius / (MISS * self.barrier + 0.5 * own.slack));
                    }
                    own.measure(point.at);
                    (own.slack, own.dual) = (own.slack + primal * own.step[0], own.dual + dual * own.step[1]);
                    progress.complementarity += own.slack * own.dual;
                    weights += own.weight;
                    if -own.value > progress.violation {
                        (progress.violation, progress.worst) = (-own.value, piece);
                    }
                }
            }
            block.damping = (block.damping * (missed / primal).clamp(0.5, 8.0)).max(self.least_damping);
        }
        Progress { complementarity: progress.complementarity / weights, ..progress }
    }

    /// By what factor the chain must be slowed to keep its limits. `None` if it leaves a region.
    fn slowing(&self, limits: Limits) -> Option<f64> {
        let (mut squares, mut climb) = ([0.0_f64; 4], 0.0_f64);
        for block in &self.blocks {
            for ((point, range), (order, _)) in
                block.points.iter().zip(&block.constraints).zip(CONTROL_POINTS)
            {
                (order > 0 || self.constraints[range.clone()].iter().all(|own| own.value >= 0.0))
                    .then_some(())?;
                squares[order] = squares[order].max(point.at.length_squared());
                climb = if order == 1 { climb.max(point.at.z.abs()) } else { climb };
            }
        }
        let [_, speed, accel, jerk] = squares.map(f64::sqrt);
        Some(limits.slowing([speed, climb, accel, jerk]))
    }
}
