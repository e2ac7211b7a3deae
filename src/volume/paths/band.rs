//! Pulling a way tight on the true distances, as an elastic band.
//!
//! Each step shortens it against the tangent planes of the pieces that it has met so far. The step is then checked,
//! and what it would hit is added to those. So the band is safe after every step, wherever it stops.

use smallvec::SmallVec;

use super::margin::{Margin, SLACK};
use super::newton::{Limit, shortened};
use crate::geometry::vector::Vector;
use crate::volume::solid::Solids;

const MOST_STEPS: usize = 24;
/// How often one step is solved again with more limits, before it is cut short.
const MOST_TRIES: usize = 6;
/// A gain of less than this share of the length is not worth a step, or a corner.
const SMALL_GAIN: f64 = 3e-4;
/// A leg is split where the aim along it grows by more than this factor.
const UNEVEN: f64 = 1.2;
/// A leg is pushed toward its aim with this many times the force that holds a band round a corner.
const PUSH: f64 = 3.0;
/// A stiff constraint gives way by all of [`SLACK`] only under this force. The pull on a corner is at most 2.
const HOLD: f64 = 8.0;
/// A step that changes the length by less than this share has converged, unless a corner can be cut.
const CONVERGED: f64 = 4.0 * SMALL_GAIN;
/// A segment whose target is no more than this many times the clearance that it holds needs no push.
const AT_TARGET: f64 = 1.0 + 1e-6;

#[derive(Clone, Default)]
struct Leg {
    /// It is known to have this much clearance.
    room: f64,
    near: SmallVec<[usize; 4]>,
}

pub(super) struct Band<'a> {
    solids: &'a Solids,
    margin: &'a Margin,
    /// No step goes nearer than this, unless the leg was nearer already.
    least: f64,
    points: Vec<Vector>,
    legs: Vec<Leg>,
}

pub(super) fn length(points: &[Vector]) -> f64 {
    points.windows(2).map(|pair| pair[0].distance(pair[1])).sum()
}

impl<'a> Band<'a> {
    pub fn new(solids: &'a Solids, margin: &'a Margin, least: f64, mut points: Vec<Vector>) -> Self {
        points.dedup();
        points.resize(points.len().max(2), points[0]);
        let leg = |pair: &[Vector]| {
            let enough = 2.0 * margin.aim(pair[0]).max(margin.aim(pair[1]));
            let found = solids.approach([pair[0], pair[1]], enough);
            Leg {
                room: found.map_or(enough, |found| found.distance),
                near: found.iter().map(|found| found.piece).collect(),
            }
        };
        Self { solids, margin, least, legs: points.windows(2).map(leg).collect(), points }
    }

    /// A step that is not allowed, as into another opening, is taken back, and the next ones are shorter.
    pub fn pulled(mut self, is_allowed: &dyn Fn(&[Vector]) -> bool) -> Vec<Vector> {
        let mut pace = 1.0;
        for _ in 0..MOST_STEPS {
            crate::interrupt::checkpoint();
            let (points, legs, before) = (self.points.clone(), self.legs.clone(), length(&self.points));
            self.drop_corners();
            if pace < 1.0 && !is_allowed(&self.points) {
                (self.points, self.legs) = (points.clone(), legs.clone());
            }
            self.split_uneven_legs();
            let has_widened = self.step(pace);
            let is_still = !has_widened && (before - length(&self.points)).abs() < CONVERGED * before;
            let is_done = is_still && !self.cut_corners(SMALL_GAIN * before);
            if !is_allowed(&self.points) {
                (self.points, self.legs, pace) = (points, legs, pace / 4.0);
            }
            if is_done || pace < 0.01 {
                break;
            }
        }
        self.points
    }

    /// The least and the most that is aimed for along a move.
    fn aims(&self, [from, to]: [Vector; 2]) -> [f64; 2] {
        let aims = [from, from.midpoint(to), to].map(|at| self.margin.aim(at));
        [aims[0].min(aims[1]).min(aims[2]), aims[0].max(aims[1]).max(aims[2])]
    }

    /// What a move keeps if it has that much already.
    fn to_keep(&self, along: [Vector; 2]) -> f64 {
        (self.aims(along)[0] / (1.0 + SLACK)).max(self.least)
    }

    fn is_even(&self, along: [Vector; 2]) -> bool {
        let [low, high] = self.aims(along);
        high <= UNEVEN * low + 0.01 * self.margin.most.min(along[0].distance(along[1]) * 30.0)
    }

    fn along(&self, leg: usize) -> [Vector; 2] {
        [self.points[leg], self.points[leg + 1]]
    }

    /// A clearance that was measured once and is tested again, with a rounding error allowed for each time.
    fn remeasured(&self, room: f64) -> f64 {
        room - 2.0 * self.solids.rounding
    }

    /// However small the clearance, the allowance for rounding never lets the segment touch the solid.
    fn is_clear(&self, along: [Vector; 2], room: f64) -> bool {
        self.solids.is_clear(along, self.remeasured(room).max(room / 2.0).max(self.solids.rounding))
    }

    fn drop_corners(&mut self) {
        let mut corner = 1;
        while corner < self.legs.len() {
            let along = [self.points[corner - 1], self.points[corner + 1]];
            let room = self.legs[corner - 1].room.max(self.legs[corner].room).min(self.to_keep(along));
            if self.is_even(along) && self.is_clear(along, room) {
                self.points.remove(corner);
                let (gone, leg) = (self.legs.remove(corner), &mut self.legs[corner - 1]);
                leg.room = room;
                leg.near.extend(gone.near);
            } else {
                corner += 1;
            }
        }
    }

    fn split_uneven_legs(&mut self) {
        let mut leg = 0;
        while leg < self.legs.len() {
            let along = self.along(leg);
            if self.is_even(along) {
                leg += 1;
            } else {
                self.points.insert(leg + 1, along[0].midpoint(along[1]));
                self.legs.insert(leg, self.legs[leg].clone());
            }
        }
    }

    /// Whether it cut any. The next step moves the two new corners to their places.
    fn cut_corners(&mut self, least_gain: f64) -> bool {
        let count = self.points.len();
        for corner in (1..count - 1).rev() {
            let around = [corner - 1, corner, corner + 1].map(|index| self.points[index]);
            let room =
                self.legs[corner - 1].room.min(self.legs[corner].room).min(self.to_keep([around[1]; 2]));
            let gain = |[from, to]: [Vector; 2]| length(&[from, around[1], to]) - from.distance(to);
            let mut worthwhile = cuts(around).take_while(|&cut| gain(cut) >= least_gain / 2.0);
            if let Some(cut) = worthwhile.find(|&cut| self.is_clear(cut, room)) {
                self.points.splice(corner..=corner, cut);
                let near =
                    self.legs[corner - 1].near.iter().chain(&self.legs[corner].near).copied().collect();
                self.legs.insert(corner, Leg { room, near });
            }
        }
        self.points.len() > count
    }

    /// The tangent plane of a piece opposite `at`, as limits on the point at a share of a leg. A stiff one holds the room
    /// that the leg has, and a soft one pushes for the rest of the aim. That may be out of reach, and stiff limits would
    /// then fling the point far along the gap between them.
    fn limits_at(
        &self,
        leg: usize,
        share: f64,
        piece: usize,
        at: Vector,
    ) -> impl Iterator<Item = Limit> + use<> {
        let (contact, aim) = (self.solids.contact(piece, at), self.margin.aim(at).max(self.least));
        let held = aim.min(self.legs[leg].room.max(self.least) * (1.0 + SLACK));
        let limit = |room: f64, stiffness: f64| {
            let offset = contact.normal.dot(at) - contact.distance + room;
            Limit { leg, share, normal: contact.normal, offset, stiffness }
        };
        let force = PUSH * (length(&self.along(leg)) / held).min(1.0);
        let push = limit(aim, force / (aim - contact.distance).max(SLACK * aim));
        [limit(held, HOLD / (SLACK * held))].into_iter().chain((aim > held * AT_TARGET).then_some(push))
    }

    /// Those of the pieces that each leg is near, and of the floor and ceiling.
    fn limits(&mut self) -> Vec<Limit> {
        let (solids, mut limits) = (self.solids, Vec::new());
        for leg in 0..self.legs.len() {
            let (along, mut near) = (self.along(leg), std::mem::take(&mut self.legs[leg].near));
            let aim = self.aims(along)[1];
            if !self.margin.is_even() {
                let piece = solids.nearest(&solids.roots, along[1]).1;
                limits.extend(self.limits_at(leg, 1.0, piece, along[1]));
                near.push(piece);
            }
            near.sort_unstable();
            near.dedup();
            near.retain(|&mut piece| {
                let found = solids.approach_to(piece, along, 3.0 * aim + 0.1 * along[0].distance(along[1]));
                let Some(found) = found else { return false };
                limits.extend(self.limits_at(leg, found.share, piece, along[0].lerp(along[1], found.share)));
                true
            });
            self.legs[leg].near = near;
            for (normal, offset) in
                [(Vector::Z, solids.airspace.min.z), (Vector::NEG_Z, -solids.airspace.max.z)]
            {
                limits.push(Limit { leg, share: 1.0, normal, offset, stiffness: HOLD / (SLACK * aim) });
            }
        }
        limits
    }

    /// Whether a leg has come much nearer to its aim. `pace` is the share of Newton's step that it takes.
    fn step(&mut self, pace: f64) -> bool {
        let (solids, mut limits, mut trial) = (self.solids, self.limits(), Vec::new());
        let keeps: Vec<_> = (0..self.legs.len()).map(|leg| self.to_keep(self.along(leg))).collect();
        let mut rooms = keeps.clone();
        for _ in 0..MOST_TRIES {
            trial = shortened(&self.points, &limits, 0.05 * keeps[0]);
            if pace < 1.0 {
                trial.iter_mut().zip(&self.points).for_each(|(to, &from)| *to = from + (*to - from) * pace);
            }
            trial
                .iter_mut()
                .for_each(|point| point.z = point.z.clamp(solids.airspace.min.z, solids.airspace.max.z));
            let count = limits.len();
            for (leg, &moved) in trial.array_windows().enumerate() {
                let found = solids.approach(moved, self.remeasured(keeps[leg]));
                rooms[leg] = found.map_or(keeps[leg], |found| found.distance);
                let Some(found) = found else { continue };
                // Deep in a piece its nearest side may be the wrong one, so the plane is taken from where the leg was.
                let is_shallow = found.distance > 0.3 * self.legs[leg].room.min(keeps[leg]);
                let [from, to] = if is_shallow { moved } else { self.along(leg) };
                let at = from.lerp(to, found.share);
                limits.extend(self.limits_at(leg, found.share, found.piece, at));
                self.legs[leg].near.push(found.piece);
            }
            if limits.len() == count {
                break;
            }
        }
        // What still hits something goes half as far, and in the end stays.
        let (mut halvings, mut leg) = (vec![0; trial.len()], 0);
        while leg < self.legs.len() {
            let (along, needed) = ([trial[leg], trial[leg + 1]], self.legs[leg].room.min(keeps[leg]));
            if along == self.along(leg) {
                rooms[leg] = self.legs[leg].room;
            } else if rooms[leg].is_nan() {
                rooms[leg] = if self.is_clear(along, needed) { needed } else { 0.0 };
            }
            if along == self.along(leg) || rooms[leg] >= needed.max(solids.rounding) {
                leg += 1;
                continue;
            }
            for corner in [leg, leg + 1] {
                halvings[corner] += 1;
                trial[corner] = if halvings[corner] > 4 {
                    self.points[corner]
                } else {
                    self.points[corner].midpoint(trial[corner])
                };
            }
            rooms[leg.saturating_sub(1)..(leg + 2).min(keeps.len())].fill(f64::NAN);
            leg = leg.saturating_sub(1);
        }
        let has_widened = self.legs.iter().zip(&rooms).any(|(leg, &room)| room > leg.room * (1.0 + SLACK));
        if has_widened || !self.margin.is_even() || length(&trial) < length(&self.points) {
            self.legs.iter_mut().zip(rooms).for_each(|(leg, room)| leg.room = room);
            self.points = trial;
        }
        has_widened
    }
}

/// Moves that cut off the middle one of three corners, the deepest first.
pub(super) fn cuts([before, corner, after]: [Vector; 3]) -> impl Iterator<Item = [Vector; 2]> {
    let deepest = 0.45 * corner.distance(before).min(corner.distance(after));
    let headings = [before, after].map(|end| (end - corner).normalize_or_zero());
    (0..16).map(move |turn| headings.map(|heading| corner + heading * deepest * 0.6f64.powi(turn)))
}
