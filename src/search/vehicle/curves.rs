//! The cheapest ways from one stance to another with nothing in between. For a car they are the curves of Reeds and
//! Shepp, or with no reverse gear those of Dubins.
//!
//! Every such curve leaves along one of the two turning circles that touch the start, and arrives along one of the
//! goal's. They are joined by a common tangent, or by a chain of one or two more circles. Each arc can be driven either
//! way round. A turn on the spot is a circle of no radius, so the same construction serves the other drives.
//!
//! ```text
//!      ╭───╮________________            ╭───╮╭───╮╭───╮
//!      │   │           ╭───╮           │   ││   ││   │
//!      ╰─▶─╯           ╰─▶─╯           ╰─▶─╯╰───╯╰─▶─╯
//!          a tangent                        a chain
//! ```

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use smallvec::SmallVec;

use super::steering::{Past, Steering};
use crate::geometry::Point;
use crate::geometry::twist::{Stance, Twist, bearing, direction, rotated, wrapped};
use crate::scene::Drive;

pub(crate) type Curve = SmallVec<[Twist; 5]>;

/// What a curve is wanted for.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub past: Past,
    /// The motion that follows it, or none.
    pub next: Twist,
    /// It must cost less than this, with any reversal into `next`.
    pub limit: f64,
    /// How many of the cheapest to give.
    pub count: usize,
    /// Whether it may begin at any heading, and whether it may end at any.
    pub any_yaw: [bool; 2],
}

impl Wanted {
    pub fn after(past: Past, limit: f64) -> Self {
        Self { past, next: Twist::default(), limit, count: 1, any_yaw: [false; 2] }
    }
}

pub(crate) struct Found {
    pub curve: Curve,
    pub cost: f64,
    /// The turn from the start's heading to the curve's, if that was left open.
    pub first_turn: f64,
}

/// The cheapest first.
pub(crate) fn between(
    steering: &Steering,
    from: &Stance,
    to: &Stance,
    wanted: Wanted,
) -> SmallVec<[Found; 2]> {
    let goal = from.local(to.at);
    let yaw = wrapped(to.yaw - from.yaw);
    let mut curves = Curves { steering, wanted, yaw, found: SmallVec::new() };
    if goal.length() >= wanted.limit {
        return curves.found;
    }
    let goal_left = rotated(to.heading, Point::new(from.heading.x, -from.heading.y)).left();
    let radii = |end: usize| {
        let may_spin = steering.drive != Drive::Car || wanted.any_yaw[end];
        [0.0, steering.radius, -steering.radius].into_iter().skip(usize::from(!may_spin))
    };
    for radii in radii(0).flat_map(|first| radii(1).map(move |last| [first, last])) {
        let between = goal + goal_left * radii[1] - Point::new(0.0, radii[0]);
        let distance = between.length();
        let circles = Circles {
            radii,
            distance,
            bearing: if distance > steering.negligible { bearing(between) } else { 0.0 },
        };
        curves.add_tangents(circles);
        if steering.drive == Drive::Car && radii[0] * radii[1] != 0.0 {
            curves.add_chains(circles);
        }
    }
    if steering.drive == Drive::Omni {
        let (spin, slide) = (Twist::rolling(0.0, yaw), |travel| Twist { travel, turn: 0.0 });
        curves.offer(&[from.twist_to(to)], [false; 2]);
        curves.offer(&[slide(goal), spin], [false, wanted.any_yaw[1]]);
        curves.offer(&[spin, slide(rotated(goal, direction(-yaw)))], [wanted.any_yaw[0], false]);
    }
    curves.found
}

/// A circle at the start and one at the goal, in the start's frame.
#[derive(Clone, Copy)]
struct Circles {
    /// Positive if the centre is on the vehicle's left.
    radii: [f64; 2],
    /// From the first centre to the second.
    distance: f64,
    bearing: f64,
}

struct Curves<'a> {
    steering: &'a Steering,
    /// Its limit falls as curves are found.
    wanted: Wanted,
    /// The goal's, in the start's frame.
    yaw: f64,
    found: SmallVec<[Found; 2]>,
}

impl Curves<'_> {
    /// Arc, line, arc. A car may also have a quarter turn the other way at either end of the line, which takes the
    /// place of two radii of it.
    fn add_tangents(&mut self, Circles { radii, distance, bearing }: Circles) {
        let has_quarters = self.steering.drive == Drive::Car && self.steering.backward.is_finite();
        let any_yaw = [0, 1].map(|end| self.wanted.any_yaw[end] && radii[end] == 0.0);
        let mut known = (0.0, 0.0);
        for quarters in [[false, false], [true, true], [true, false], [false, true]] {
            if (0..2).any(|end| quarters[end] && (!has_quarters || radii[end] == 0.0)) {
                continue;
            }
            let beside = [0, 1].map(|end| if quarters[end] { -radii[end] } else { radii[end] });
            let (offset, count) = (beside[1] - beside[0], f64::from(quarters[0]) + f64::from(quarters[1]));
            if distance < offset.abs() - self.steering.negligible {
                continue;
            }
            // Circles that only just touch would magnify rounding into a short line.
            let is_apart = distance > offset.abs() + self.steering.negligible;
            let apart = if is_apart { (distance * distance - offset * offset).sqrt() } else { 0.0 };
            let line = apart - 2.0 * count * self.steering.radius;
            if line < 0.0 || line + count * FRAC_PI_2 * self.steering.radius >= self.wanted.limit {
                continue;
            }
            if offset != 0.0 && offset.abs() != known.0 {
                known = (offset.abs(), libm::atan2(offset.abs(), apart));
            }
            let skew = if offset == 0.0 { 0.0 } else { known.1.copysign(offset) };
            for (gear, heading) in [(1.0, bearing - skew), (-1.0, bearing + skew - PI)] {
                if gear < 0.0 && line > 0.0 && line * self.steering.backward >= self.wanted.limit {
                    continue;
                }
                let turns =
                    [0, 1].map(|end| f64::from(quarters[end]) * gear * FRAC_PI_2.copysign(beside[end]));
                let mut curve = [
                    self.arc(radii[0], heading - turns[0]),
                    Twist::rolling(beside[0] * turns[0], turns[0]),
                    Twist::rolling(gear * line, 0.0),
                    Twist::rolling(beside[1] * turns[1], turns[1]),
                    self.arc(radii[1], self.yaw - heading - turns[1]),
                ];
                self.offer(&curve, any_yaw);
                if count == 0.0 {
                    self.offer_in_gear(&mut curve, gear, any_yaw);
                }
            }
        }
    }

    /// Three arcs, or four of which the middle two are equal. A chain is given by the bearing from each centre to the
    /// next.
    fn add_chains(&mut self, Circles { radii, distance, bearing }: Circles) {
        let links = distance / (2.0 * self.steering.radius);
        let angle = |cosine: f64| (cosine.abs() <= 1.0).then(|| libm::acos(cosine));
        let mut offer = |bearings: &[f64]| {
            for mirror in [1.0, -1.0] {
                let (mut curve, mut radius, mut heading) = (Curve::new(), radii[0], 0.0);
                for &off in bearings {
                    let next = bearing + mirror * off + FRAC_PI_2.copysign(radius);
                    curve.push(self.arc(radius, next - heading));
                    (radius, heading) = (-radius, next);
                }
                curve.push(self.arc(radius, self.yaw - heading));
                self.offer(&curve, [false; 2]);
                for gear in [1.0, -1.0].into_iter().filter(|_| bearings.len() == 2) {
                    self.offer_in_gear(&mut curve, gear, [false; 2]);
                }
            }
        };
        if radii[0] == radii[1] {
            angle(links / 2.0).into_iter().for_each(|off| offer(&[off, -off]));
        } else if links < 3.0 {
            angle((links + 1.0) / 2.0).into_iter().for_each(|off| offer(&[off, PI, -off]));
            let zigzag = angle((links * links + 3.0) / (4.0 * links))
                .zip(angle((links * links - 3.0) / (2.0 * links)));
            zigzag.into_iter().for_each(|(outer, middle)| offer(&[outer, -middle, outer]));
        }
    }

    /// The short way round.
    #[inline]
    fn arc(&self, radius: f64, turn: f64) -> Twist {
        let turn = wrapped(turn);
        Twist::rolling(radius * turn, turn)
    }

    /// Sends the arcs that are not in this gear the long way round.
    fn offer_in_gear(&mut self, curve: &mut [Twist], gear: f64, any_yaw: [bool; 2]) {
        let mut is_changed = false;
        for arc in curve.iter_mut().filter(|arc| arc.travel.x * gear < -self.steering.negligible) {
            (*arc, is_changed) = (arc.scaled(1.0 - TAU / arc.turn.abs()), true);
        }
        if is_changed && self.steering.backward > 1.0 {
            self.offer(curve, any_yaw);
        }
    }

    /// `any_yaw` says whether its first and its last motion are turns on the spot that need not be made.
    #[inline]
    fn offer(&mut self, curve: &[Twist], any_yaw: [bool; 2]) {
        let Self { steering, wanted, found, .. } = self;
        if curve.iter().map(|twist| twist.length()).sum::<f64>() >= wanted.limit {
            return;
        }
        let made = &curve[usize::from(any_yaw[0])..curve.len() - usize::from(any_yaw[1])];
        let (mut kept, mut past, mut cost) = (Curve::new(), wanted.past, 0.0);
        for &twist in made.iter().filter(|&&twist| !steering.is_negligible(twist)) {
            (cost, past) = (cost + steering.cost(past, twist), past.then(twist));
            if cost >= wanted.limit {
                return;
            }
            kept.push(twist);
        }
        if wanted.next != Twist::default() {
            cost += steering.cost(past, wanted.next)
                - steering.cost(Past::default().then(wanted.next), wanted.next);
        }
        // Several constructions give the same curve when one of its motions has no length.
        if cost < wanted.limit && found.iter().all(|known| (known.cost - cost).abs() > steering.negligible) {
            let first_turn = if any_yaw[0] { curve[0].turn } else { 0.0 };
            found.truncate(wanted.count - 1);
            found.insert(
                found.partition_point(|known| known.cost < cost),
                Found { curve: kept, cost, first_turn },
            );
            wanted.limit = found.get(wanted.count - 1).map_or(wanted.limit, |last| last.cost);
        }
    }
}
