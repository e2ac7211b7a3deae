//! A route as a few straight legs. Each leg costs the optimiser some pieces, and a route's arcs have dozens of sides.

use std::ops::Range;

use crate::geometry::Position;
use crate::geometry::vector::Vector;
use crate::scene::RouteSettings;
use crate::space::{Berth, Space};

/// In radians. Corners are joined while they turn by less. A region's sharper corner would push the curve out wide.
const SHARPEST: f64 = 0.8;
/// A leg that stands for several sides keeps this share of what they had beyond their berth, as room to work in.
const SPARE: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub ends: [Position; 2],
    pub berth: Berth,
    /// The least clearance with which it may be replaced.
    pub needs: f64,
    pub kind: Kind,
    /// Whether the trajectory must pass through its end.
    pub ends_at_stop: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// The robot rises straight from a surface, or comes straight down on one.
    Upright,
    /// The rest of a take-off or landing that goes round an overhang.
    Approach,
    Cruise,
}

/// A route's path in its space.
#[derive(Clone)]
pub(crate) struct Course<'a> {
    pub space: &'a Space,
    pub points: &'a [Position],
    /// The points from the top of the take-off to the top of the landing.
    pub cruise: Range<usize>,
    pub stops: &'a [usize],
    /// The path's own, which leaves out the surfaces that it stands on.
    pub clearance_of_path: f64,
    pub settings: &'a RouteSettings,
}

impl Course<'_> {
    /// A position as the optimiser has it. On floors that is as seen from above.
    pub(super) fn vector(&self, at: Position) -> Vector {
        if self.space.world.is_flown() { at.vector() } else { at.vector().with_z(0.0) }
    }

    /// The inverse of that, for a point that is in sight of `from`.
    pub(super) fn position(&self, from: Position, point: Vector) -> Position {
        let to = Position::of(point);
        if self.space.world.ground_robot.is_none() {
            to
        } else {
            *self.space.free.laid(vec![from, to]).last().unwrap_or(&to)
        }
    }

    /// The distance from a move to the solid and the ground, up to `enough`.
    pub(super) fn clearance(&self, along: [Position; 2], enough: f64) -> f64 {
        let above = if self.space.world.is_flown() { self.space.least_height(along) } else { f64::INFINITY };
        self.space.free.clearance(along, enough.min(above))
    }

    pub(super) fn leg(&self, ends: [Position; 2], kind: Kind) -> Leg {
        let (radius, wanted) = (self.settings.radius, self.settings.clearance());
        let (berth, room) =
            (Berth { radius, least: 0.0, most: radius.midpoint(wanted) }, self.clearance(ends, wanted));
        let least = berth.from(room);
        Leg {
            ends,
            berth: Berth { least, ..berth },
            needs: least + SPARE * (room - least),
            kind,
            ends_at_stop: false,
        }
    }

    pub(super) fn legs(&self) -> Vec<Leg> {
        let (mut legs, last) = (Vec::<Leg>::new(), self.points.len() - 2);
        for (index, &ends) in self.points.array_windows().enumerate() {
            let kind = match index >= self.cruise.start && index + 1 < self.cruise.end {
                true => Kind::Cruise,
                false if [0, last].contains(&index) && ends[0].ground() == ends[1].ground() => Kind::Upright,
                false => Kind::Approach,
            };
            legs.extend((self.vector(ends[0]) != self.vector(ends[1])).then(|| self.leg(ends, kind)));
            if let Some(leg) = legs.last_mut() {
                leg.ends_at_stop |= self.stops.binary_search(&(index + 1)).is_ok();
            }
        }
        loop {
            let count = legs.len();
            legs = self.joined(legs);
            if legs.len() == count {
                return legs;
            }
        }
    }

    /// One pass, in which no leg is joined twice. So an arc is thinned evenly.
    fn joined(&self, legs: Vec<Leg>) -> Vec<Leg> {
        let (mut fewer, mut rest) = (Vec::with_capacity(legs.len()), &legs[..]);
        while let [leg, onward @ ..] = rest {
            crate::interrupt::checkpoint();
            let [before, after] = [fewer.last(), rest.get(2)].map(Option::<&Leg>::copied);
            if let Some([first, second]) = rest.first_chunk().and_then(|three| self.round_outside(three)) {
                fewer.push(first);
                fewer.push(second);
                rest = &rest[3..];
            } else if let Some(whole) =
                rest.first_chunk().and_then(|two| self.cut_inside(two, [before, after]))
            {
                fewer.push(whole);
                rest = &rest[2..];
            } else {
                fewer.push(*leg);
                rest = onward;
            }
        }
        fewer
    }

    fn step(&self, leg: &Leg) -> Vector {
        self.vector(leg.ends[1]) - self.vector(leg.ends[0])
    }

    /// The leg between two positions that takes the place of `replaced`, if it has the room that each of those had.
    fn instead_of(&self, replaced: &[Leg], ends: [Position; 2]) -> Option<Leg> {
        let roomiest = replaced.iter().max_by(|one, other| one.needs.total_cmp(&other.needs))?;
        let (space, least) = (self.space, self.space.tolerances.kept(roomiest.needs));
        let is_in_band = !space.world.is_flown() || {
            let heights = replaced.iter().map(|leg| space.least_height(leg.ends) + space.world.ground);
            let floor = heights.fold(space.band.0, f64::min) - space.tolerances.rounding;
            space.least_height(ends) + space.world.ground >= floor
                && ends.iter().all(|end| end.z <= space.band.1)
        };
        let is_free = is_in_band && ends.iter().all(|end| space.world.bounds.contains(end.ground()));
        (is_free && ends[0] != ends[1] && self.clearance(ends, least) >= least).then_some(Leg {
            ends,
            ends_at_stop: replaced[replaced.len() - 1].ends_at_stop,
            ..*roomiest
        })
    }

    /// How far a corner may move. No obstacle can lie between two lines that are nearer to each other than to it.
    fn leeway(&self, legs: &[Leg]) -> Option<f64> {
        let are_joinable = legs.iter().all(|leg| leg.kind == Kind::Cruise)
            && legs[..legs.len() - 1].iter().all(|leg| !leg.ends_at_stop);
        let least = legs.iter().map(|leg| leg.needs).fold(f64::INFINITY, f64::min);
        are_joinable.then_some(least + 8.0 * self.space.tolerances.rounding)
    }

    /// Two legs as the chord between their ends.
    fn cut_inside(&self, two @ [first, second]: &[Leg; 2], neighbours: [Option<Leg>; 2]) -> Option<Leg> {
        let (leeway, chord) = (self.leeway(two)?, self.step(first) + self.step(second));
        let sharpens = |(neighbour, own): (&Option<Leg>, &Leg)| {
            let turn = |step: Vector| neighbour.map_or(0.0, |leg| self.step(&leg).angle_between(step));
            turn(chord) > SHARPEST.max(turn(self.step(own)) + 0.05)
        };
        let is_slight = self.step(first).cross(chord).length() <= leeway * chord.length()
            && self.step(first).dot(self.step(second)) > 0.0
            && !neighbours.iter().zip(two).any(sharpens);
        is_slight.then(|| self.instead_of(two, [first.ends[0], second.ends[1]]))?
    }

    /// Three legs as the first and the last, made longer until they meet.
    fn round_outside(&self, three @ [first, middle, last]: &[Leg; 3]) -> Option<[Leg; 2]> {
        let (leeway, gap) = (self.leeway(three)?, self.step(middle));
        let [onward, leaving] = [first, last].map(|leg| self.step(leg).normalize());
        let normal = onward.cross(leaving);
        // How far each must go on to be nearest to the other. In space they pass each other a little apart.
        let [ahead, behind] =
            [gap.cross(leaving), onward.cross(gap)].map(|area| area.dot(normal) / normal.length_squared());
        let is_one_turn = ahead > 0.0 && behind > 0.0 && onward.dot(leaving) >= libm::cos(SHARPEST);
        let [from, to] = middle.ends.map(|end| self.vector(end));
        let apex = (from + onward * ahead).midpoint(to - leaving * behind);
        (is_one_turn && (apex - from).cross(gap).length() <= leeway * gap.length()).then_some(())?;
        let apex = self.position(middle.ends[0], apex);
        let arriving = self.instead_of(&three[..2], [first.ends[0], apex])?;
        Some([arriving, self.instead_of(&three[1..], [apex, last.ends[1]])?])
    }
}
