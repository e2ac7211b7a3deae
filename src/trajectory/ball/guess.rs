//! Where the knots go, and a first guess at how the robot moves there.
//!
//! The guess runs along the legs, a little under the limits, and slows down for corners. A long leg gets a piece to
//! speed up in, one to cruise in, and one to slow down in.

use super::chain::{Chain, Knot, Limits};
use super::legs::{Course, Leg};
use crate::geometry::vector::Vector;

/// The guess uses these shares of the limits on speed and on acceleration.
const CAUTION: [f64; 2] = [0.8, 0.6];
/// A corner is guessed to be rounded over this share of the shorter leg.
const ROUNDED: f64 = 0.3;
/// The part in which the robot speeds up is this share of how far it would go at full speed in that time.
const RAMP: f64 = 0.4;
/// A piece beside a corner is at most this many berths long, divided by the corner's angle.
const BESIDE_CORNER: f64 = 1.5;
/// In a route of so few legs, each part is cut in two again. There the pieces cost little, and each one's loss shows.
const FEW_LEGS: usize = 4;

/// How many pieces the legs are cut into.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Detail {
    /// One for each leg, and one more at each end of the chain.
    Coarse,
    /// At most two for each leg.
    Medium,
    Fine,
}

/// A part of a leg that has a region of its own.
pub(super) struct Part {
    pub leg: usize,
    pub ends: [Vector; 2],
    pub pieces: usize,
}

/// A run along one leg, as quickly as a speed and an acceleration allow.
struct Run {
    from: Vector,
    ahead: Vector,
    length: f64,
    top: f64,
    accel: f64,
    /// At its two ends.
    speeds: [f64; 2],
}

impl Run {
    fn speed_at(&self, distance: f64) -> f64 {
        let reached = |speed: f64, over: f64| (speed * speed + 2.0 * self.accel * over.max(0.0)).sqrt();
        self.top.min(reached(self.speeds[0], distance)).min(reached(self.speeds[1], self.length - distance))
    }

    fn peak_between(&self, [from, to]: [f64; 2]) -> f64 {
        let [first, last] = [from, to].map(|distance| self.speed_at(distance));
        ((first * first).midpoint(last * last) + self.accel * (to - from)).sqrt().min(self.top)
    }

    fn time_between(&self, [from, to]: [f64; 2]) -> f64 {
        let [first, last] = [from, to].map(|distance| self.speed_at(distance));
        let of_ends = (first * first).midpoint(last * last);
        let peak = self.peak_between([from, to]);
        (2.0 * peak - first - last) / self.accel + (to - from - (peak * peak - of_ends) / self.accel) / peak
    }
}

fn runs(course: &Course, legs: &[Leg], velocity: Vector, limits: Limits) -> Vec<Run> {
    let run = |leg: &Leg| {
        let [from, to] = leg.ends.map(|end| course.vector(end));
        let (ahead, length) = (to - from).normalize_and_length();
        let top = CAUTION[0] * limits.speed.min(limits.climb / ahead.z.abs());
        // With a low limit on jerk, the full acceleration is never reached.
        let reachable =
            (top * limits.smooth_jerk).sqrt().min(libm::cbrt(length * limits.smooth_jerk.powi(2)));
        Run { from, ahead, length, top, accel: CAUTION[1] * limits.accel.min(reachable), speeds: [0.0; 2] }
    };
    let mut runs: Vec<_> = legs.iter().map(run).collect();
    runs[0].speeds[0] = velocity.dot(runs[0].ahead).max(0.0);
    let reached = |run: &Run, from: f64| (from * from + 2.0 * run.accel * run.length).sqrt();
    for next in 1..runs.len() {
        let (before, after) = (&runs[next - 1], &runs[next]);
        let (top, accel) = (before.top.min(after.top), before.accel.min(after.accel));
        let room = before.length.min(after.length).min(top * top / accel);
        let radius =
            ROUNDED * room * (before.ahead + after.ahead).length() / before.ahead.distance(after.ahead);
        let speed = top.min((accel * radius).sqrt()).min(reached(before, before.speeds[0]));
        runs[next].speeds[0] = speed;
    }
    let mut onward = 0.0;
    for run in runs.iter_mut().rev() {
        run.speeds = [run.speeds[0].min(reached(run, onward)), onward];
        onward = run.speeds[0];
    }
    runs
}

/// The distances along a leg at which its parts begin and end.
fn borders(runs: &[Run], leg: usize, berth: f64, limits: Limits, detail: Detail) -> Vec<f64> {
    let (run, length) = (&runs[leg], runs[leg].length);
    let peak = run.peak_between([0.0, length]);
    let ramp = (RAMP * peak * (peak / run.accel + run.accel / limits.smooth_jerk)).max(0.02 * length);
    // A piece's control points go on along its tangent, so beside a corner a long one would leave its region.
    let neighbours = [leg.wrapping_sub(1), leg + 1].into_iter().filter_map(|other| runs.get(other));
    let turn = neighbours.map(|other| other.ahead.distance(run.ahead)).fold(1e-9, f64::max);
    let longest = ramp.min(BESIDE_CORNER * berth / turn);
    let ramp = ramp.min(length / 4.0).max(longest);
    match length / longest {
        2.6.. if detail == Detail::Fine => vec![0.0, ramp, length - ramp, length],
        1.3.. if detail > Detail::Coarse => vec![0.0, length / 2.0, length],
        _ => vec![0.0, length],
    }
}

/// The parts of the legs, and a chain along them that begins with this velocity and acceleration, and ends at rest.
pub(super) fn guess(
    course: &Course,
    legs: &[Leg],
    start: [Vector; 2],
    limits: Limits,
    detail: Detail,
) -> (Vec<Part>, Chain) {
    let (runs, mut parts) = (runs(course, legs, start[0], limits), Vec::new());
    let knot = |at: Vector, velocity: Vector, is_fixed: [bool; 3]| Knot {
        motion: [at, velocity, Vector::ZERO],
        is_fixed: is_fixed.map(|own| [own; 3]),
    };
    let first = Knot { motion: [runs[0].from, start[0], start[1]], is_fixed: [[true; 3]; 3] };
    let mut chain = Chain { knots: vec![first], durations: Vec::new() };
    for (leg, run) in runs.iter().enumerate() {
        let (length, next) = (run.length, runs.get(leg + 1));
        for &[from, to] in borders(&runs, leg, legs[leg].berth.most, limits, detail).array_windows() {
            // At an end of the chain, a short piece lets the acceleration rise as quickly as the jerk allows.
            let rise = 2.0 * run.accel / limits.smooth_jerk;
            let short = |speed: f64| (rise * (speed + run.accel * rise / 6.0)).min((to - from) / 4.0);
            let first = (leg == 0 && from == 0.0).then(|| short(run.speeds[0]));
            let last = (next.is_none() && to == length).then(|| to - short(0.0));
            let middle = (detail == Detail::Fine && runs.len() <= FEW_LEGS).then(|| from.midpoint(to));
            let cuts: Vec<_> = [Some(from), first, middle, last, Some(to)].into_iter().flatten().collect();
            for &span in cuts.array_windows() {
                let speeds = span.map(|distance| run.speed_at(distance));
                // From rest it takes half as long again at a steady jerk as at a steady acceleration.
                chain.durations.push(run.time_between(span) * if speeds.contains(&0.0) { 1.5 } else { 1.0 });
                chain.knots.push(match next {
                    _ if span[1] < length => {
                        knot(run.from + run.ahead * span[1], run.ahead * speeds[1], [false; 3])
                    }
                    Some(next) => knot(
                        next.from,
                        run.ahead.midpoint(next.ahead) * speeds[1],
                        [legs[leg].ends_at_stop, false, false],
                    ),
                    None => knot(course.vector(legs[leg].ends[1]), Vector::ZERO, [true; 3]),
                });
            }
            let ends = [chain.knots.len() - cuts.len(), chain.knots.len() - 1]
                .map(|knot| chain.knots[knot].motion[0]);
            parts.push(Part { leg, ends, pieces: cuts.len() - 1 });
        }
    }
    for middle in 1..chain.durations.len() {
        let [before, here, after] = [middle - 1, middle, middle + 1].map(|knot| chain.knots[knot].motion[1]);
        let [earlier, later] = [middle - 1, middle].map(|piece| chain.durations[piece]);
        let accel =
            ((here - before) * (later / earlier) + (after - here) * (earlier / later)) / (earlier + later);
        // Beside a long piece, a small acceleration would already change the speed by too much.
        chain.knots[middle].motion[2] = accel.clamp_length_max(here.length() / earlier.max(later));
    }
    if !chain.is_from_rest() {
        // The first piece is too short to change the velocity much, or to take it over its limit. The second has the
        // time to bring it round.
        let ([from, velocity, accel], mut time) = (chain.knots[0].motion, chain.durations[0]);
        time = time.min(2.0 * limits.accel / limits.smooth_jerk);
        let is_too_fast = |own: Vector| own.length() > limits.speed || own.z.abs() > limits.climb;
        (0..12).for_each(|_| time *= if is_too_fast(velocity + accel * (time / 3.0)) { 0.5 } else { 1.0 });
        chain.durations[1] +=
            velocity.distance(chain.knots[1].motion[1]) / limits.accel + (chain.durations[0] - time);
        let eased = accel - accel.clamp_length_max(limits.smooth_jerk * time / 2.0);
        let at = from + velocity * time + (2.0 * accel + eased) * (time * time / 6.0);
        (chain.durations[0], chain.knots[1].motion) =
            (time, [at, velocity + accel.midpoint(eased) * time, eased]);
    }
    (parts, chain)
}
