//! Tightening a path on the true distances, as an elastic band.
//!
//! Each step shortens it subject to the tangent planes of the pieces that it has met so far. The step is then checked,
//! and any piece that it would hit adds a plane. So the band is collision-free after every step, and can stop at any.

use smallvec::SmallVec;

use super::margin::{Margin, SLACK};
use super::newton::{Constraint, shortened};
use crate::geometry::vector::Vector;
use crate::volume::solid::Solids;

const MOST_STEPS: usize = 24;
/// How often one step is solved again with more constraints, before backtracking.
const MOST_TRIES: usize = 6;
/// A gain of less than this share of the length is not worth a step, or a corner.
const SMALL_GAIN: f64 = 3e-4;
/// A segment is split if the target clearance varies along it by more than this factor.
const UNEVEN: f64 = 1.2;
/// The same for a long segment at an end of the path.
const UNEVEN_AT_END: f64 = 1.03;
/// The force that pushes a segment out to its target clearance. The band's tension is 1.
const PUSH: f64 = 3.0;
/// A stiff constraint gives way by all of [`SLACK`] only under this force. The pull on a corner is at most 2.
const HOLD: f64 = 8.0;
/// A step that changes the length by less than this share has converged, unless a corner can be cut.
const CONVERGED: f64 = 4.0 * SMALL_GAIN;
/// A segment whose target is no more than this many times the clearance that it holds needs no push.
const AT_TARGET: f64 = 1.0 + 1e-6;
/// Newton's step divides by each segment's length, taken as at least this share of the clearance.
const SHORTEST_SEGMENT: f64 = 0.05;

#[derive(Clone, Default)]
struct Segment {
    /// A lower bound.
    clearance: f64,
    /// The pieces whose tangent planes constrain it.
    near: SmallVec<[usize; 4]>,
}

pub(super) struct Band<'a> {
    solids: &'a Solids,
    margin: &'a Margin,
    /// No step takes a segment's clearance below this, unless it was below already.
    least: f64,
    points: Vec<Vector>,
    segments: Vec<Segment>,
}

pub(super) fn length(points: &[Vector]) -> f64 {
    points.windows(2).map(|pair| pair[0].distance(pair[1])).sum()
}

impl<'a> Band<'a> {
    pub fn new(solids: &'a Solids, margin: &'a Margin, least: f64, mut points: Vec<Vector>) -> Self {
        points.dedup();
        points.resize(points.len().max(2), points[0]);
        let segment = |pair: &[Vector]| {
            let enough = 2.0 * margin.target(pair[0]).max(margin.target(pair[1]));
            let found = solids.approach([pair[0], pair[1]], enough);
            Segment {
                clearance: found.map_or(enough, |found| found.distance),
                near: found.iter().map(|found| found.piece).collect(),
            }
        };
        Self { solids, margin, least, segments: points.windows(2).map(segment).collect(), points }
    }

    /// A step that is not allowed, such as one through a closed gate, is undone, and the next ones are shorter.
    pub fn tightened(mut self, is_allowed: &dyn Fn(&[Vector]) -> bool) -> Vec<Vector> {
        let mut step_scale = 1.0;
        for _ in 0..MOST_STEPS {
            crate::interrupt::checkpoint();
            let (points, segments, before) =
                (self.points.clone(), self.segments.clone(), length(&self.points));
            self.drop_corners();
            if step_scale < 1.0 && !is_allowed(&self.points) {
                (self.points, self.segments) = (points.clone(), segments.clone());
            }
            self.split_uneven_segments();
            let has_widened = self.step(step_scale);
            let has_converged = !has_widened && (before - length(&self.points)).abs() < CONVERGED * before;
            let is_done = has_converged && !self.cut_corners(SMALL_GAIN * before);
            if !is_allowed(&self.points) {
                (self.points, self.segments, step_scale) = (points, segments, step_scale / 4.0);
            }
            if is_done || step_scale < 0.01 {
                break;
            }
        }
        self.points
    }

    /// The least and the greatest target clearance at a segment's ends and middle.
    fn target_range(&self, [from, to]: [Vector; 2]) -> [f64; 2] {
        let targets = [from, from.midpoint(to), to].map(|at| self.margin.target(at));
        [targets[0].min(targets[1]).min(targets[2]), targets[0].max(targets[1]).max(targets[2])]
    }

    /// The clearance that a segment may not drop below, once it has reached it.
    fn required_along(&self, along: [Vector; 2]) -> f64 {
        (self.target_range(along)[0] / (1.0 + SLACK)).max(self.least)
    }

    fn is_uniform(&self, along: [Vector; 2]) -> bool {
        let ([low, high], length) = (self.target_range(along), along[0].distance(along[1]));
        // From an end, even a small lack of clearance is made good soon, and not over the whole of a long segment.
        let is_at_end = along[0] == self.points[0] || along[1] == self.points[self.points.len() - 1];
        if is_at_end && high > UNEVEN_AT_END * low && self.margin.slant * length > 2.0 * (high - low) {
            return false;
        }
        // A rise of up to 1% of the full target is not worth a corner either, unless its slope is above 0.3.
        high <= UNEVEN * low + 0.01 * self.margin.most.min(length * 30.0)
    }

    fn along(&self, segment: usize) -> [Vector; 2] {
        [self.points[segment], self.points[segment + 1]]
    }

    /// A clearance that was measured once and is tested again, with a rounding error allowed for each time.
    fn remeasured(&self, clearance: f64) -> f64 {
        clearance - 2.0 * self.solids.rounding
    }

    /// However small the clearance, the allowance for rounding never lets the segment touch the solid.
    fn is_clear(&self, along: [Vector; 2], clearance: f64) -> bool {
        self.solids.is_clear(along, self.remeasured(clearance).max(clearance / 2.0).max(self.solids.rounding))
    }

    fn drop_corners(&mut self) {
        let mut corner = 1;
        while corner < self.segments.len() {
            let along = [self.points[corner - 1], self.points[corner + 1]];
            let (before, after) = (&self.segments[corner - 1], &self.segments[corner]);
            let clearance = before.clearance.max(after.clearance).min(self.required_along(along));
            if self.is_uniform(along) && self.is_clear(along, clearance) {
                self.points.remove(corner);
                let (gone, segment) = (self.segments.remove(corner), &mut self.segments[corner - 1]);
                segment.clearance = clearance;
                segment.near.extend(gone.near);
            } else {
                corner += 1;
            }
        }
    }

    fn split_uneven_segments(&mut self) {
        let mut segment = 0;
        while segment < self.segments.len() {
            let along = self.along(segment);
            if self.is_uniform(along) {
                segment += 1;
            } else {
                self.points.insert(segment + 1, along[0].midpoint(along[1]));
                self.segments.insert(segment, self.segments[segment].clone());
            }
        }
    }

    /// Whether it cut any. The next step moves the two new corners to their places.
    fn cut_corners(&mut self, least_gain: f64) -> bool {
        let count = self.points.len();
        for corner in (1..count - 1).rev() {
            let around = [corner - 1, corner, corner + 1].map(|index| self.points[index]);
            let (before, after) = (&self.segments[corner - 1], &self.segments[corner]);
            let clearance = before.clearance.min(after.clearance).min(self.required_along([around[1]; 2]));
            let gain = |[from, to]: [Vector; 2]| length(&[from, around[1], to]) - from.distance(to);
            let mut worthwhile = cuts(around).take_while(|&cut| gain(cut) >= least_gain / 2.0);
            if let Some(cut) = worthwhile.find(|&cut| self.is_clear(cut, clearance)) {
                self.points.splice(corner..=corner, cut);
                let near = before.near.iter().chain(&after.near).copied().collect();
                self.segments.insert(corner, Segment { clearance, near });
            }
        }
        self.points.len() > count
    }

    /// The tangent plane of a piece opposite `at`, as constraints on the point at a share of a segment. A stiff one
    /// holds the clearance that the segment has, and a soft one pushes it on toward the target. The target may be out
    /// of reach between two pieces, and stiff constraints would then throw the point far along the gap.
    fn constraints_at(
        &self,
        segment: usize,
        share: f64,
        piece: usize,
        at: Vector,
    ) -> impl Iterator<Item = Constraint> + use<> {
        let (contact, target) = (self.solids.contact(piece, at), self.margin.target(at).max(self.least));
        let held = target.min(self.segments[segment].clearance.max(self.least) * (1.0 + SLACK));
        let constraint = |clearance: f64, stiffness: f64| {
            let offset = contact.normal.dot(at) - contact.distance + clearance;
            Constraint { segment, share, normal: contact.normal, offset, stiffness }
        };
        let force = PUSH * (length(&self.along(segment)) / held).min(1.0);
        let push = constraint(target, force / (target - contact.distance).max(SLACK * target));
        let hold = constraint(held, HOLD / (SLACK * held));
        [hold].into_iter().chain((target > held * AT_TARGET).then_some(push))
    }

    /// The constraints from the pieces near each segment, and from the sides of the airspace.
    fn constraints(&mut self) -> Vec<Constraint> {
        let (solids, mut constraints) = (self.solids, Vec::new());
        for segment in 0..self.segments.len() {
            let (along, mut near) = (self.along(segment), std::mem::take(&mut self.segments[segment].near));
            let target = self.target_range(along)[1];
            if !self.margin.is_uniform() {
                let piece = solids.nearest(&solids.roots, along[1]).1;
                constraints.extend(self.constraints_at(segment, 1.0, piece, along[1]));
                near.push(piece);
            }
            near.sort_unstable();
            near.dedup();
            near.retain(|&mut piece| {
                let reach = 3.0 * target + 0.1 * along[0].distance(along[1]);
                let Some(found) = solids.approach_to(piece, along, reach) else { return false };
                let at = along[0].lerp(along[1], found.share);
                constraints.extend(self.constraints_at(segment, found.share, piece, at));
                true
            });
            self.segments[segment].near = near;
            let (airspace, stiffness) = (solids.airspace, HOLD / (SLACK * target));
            // Walls keep the band from their sides, and a step is too short to reach a side that is far away.
            let reach = along[0].distance(along[1]) + target;
            for normal in Vector::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
                let offset = normal.dot(airspace.min).min(normal.dot(airspace.max));
                let is_near =
                    normal.z != 0.0 || solids.has_open_bounds() && normal.dot(along[1]) - offset < reach;
                constraints.extend(is_near.then_some(Constraint {
                    segment,
                    share: 1.0,
                    normal,
                    offset,
                    stiffness,
                }));
            }
        }
        constraints
    }

    /// Takes `step_scale` times Newton's step. Returns whether any segment gained more than [`SLACK`] in clearance.
    fn step(&mut self, step_scale: f64) -> bool {
        let (solids, mut constraints, mut trial) = (self.solids, self.constraints(), Vec::new());
        let required: Vec<_> =
            (0..self.segments.len()).map(|segment| self.required_along(self.along(segment))).collect();
        let mut clearances = required.clone();
        for _ in 0..MOST_TRIES {
            trial = shortened(&self.points, &constraints, SHORTEST_SEGMENT * required[0]);
            for (to, &from) in trial.iter_mut().zip(&self.points) {
                if step_scale < 1.0 {
                    *to = from + (*to - from) * step_scale;
                }
                *to = to.clamp(solids.airspace.min, solids.airspace.max);
            }
            let count = constraints.len();
            for (segment, &moved) in trial.array_windows().enumerate() {
                let found = solids.approach(moved, self.remeasured(required[segment]));
                clearances[segment] = found.map_or(required[segment], |found| found.distance);
                let Some(found) = found else { continue };
                // Deep in a piece the nearest face may be on its far side, so the plane is taken at the old position.
                let is_shallow =
                    found.distance > 0.3 * self.segments[segment].clearance.min(required[segment]);
                let [from, to] = if is_shallow { moved } else { self.along(segment) };
                let at = from.lerp(to, found.share);
                constraints.extend(self.constraints_at(segment, found.share, found.piece, at));
                self.segments[segment].near.push(found.piece);
            }
            if constraints.len() == count {
                break;
            }
        }
        // Backtracking: the ends of a segment that is still too near go half as far, and after four halvings not at
        // all. That moves its neighbours too, whose clearances are marked NaN to be checked again.
        let (mut halvings, mut segment) = (vec![0; trial.len()], 0);
        while segment < self.segments.len() {
            let along = [trial[segment], trial[segment + 1]];
            let needed = self.segments[segment].clearance.min(required[segment]);
            if along == self.along(segment) {
                clearances[segment] = self.segments[segment].clearance;
            } else if clearances[segment].is_nan() {
                clearances[segment] = if self.is_clear(along, needed) { needed } else { 0.0 };
            }
            if along == self.along(segment) || clearances[segment] >= needed.max(solids.rounding) {
                segment += 1;
                continue;
            }
            for corner in [segment, segment + 1] {
                halvings[corner] += 1;
                trial[corner] = if halvings[corner] > 4 {
                    self.points[corner]
                } else {
                    self.points[corner].midpoint(trial[corner])
                };
            }
            clearances[segment.saturating_sub(1)..(segment + 2).min(required.len())].fill(f64::NAN);
            segment = segment.saturating_sub(1);
        }
        let has_widened =
            self.segments.iter().zip(&clearances).any(|(old, &new)| new > old.clearance * (1.0 + SLACK));
        if has_widened || !self.margin.is_uniform() || length(&trial) < length(&self.points) {
            self.segments.iter_mut().zip(clearances).for_each(|(segment, new)| segment.clearance = new);
            self.points = trial;
        }
        has_widened
    }
}

/// Segments that cut off the middle one of three corners, the deepest first.
pub(super) fn cuts([before, corner, after]: [Vector; 3]) -> impl Iterator<Item = [Vector; 2]> {
    let deepest = 0.45 * corner.distance(before).min(corner.distance(after));
    let headings = [before, after].map(|end| (end - corner).normalize_or_zero());
    (0..16).map(move |turn| headings.map(|heading| corner + heading * deepest * 0.6f64.powi(turn)))
}
