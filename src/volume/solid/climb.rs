//! Moving a point to more clearance, by steepest ascent on the minimum of the pieces' tangent planes.
//!
//! ```text
//!   ###################
//!      │                      The point moves straight away from the nearest piece, until a second is as near.
//!      └──────▶               From there it follows the ridge between the two, for as long as that rises.
//!
//!   ######,,,,____
//! ```

use smallvec::SmallVec;

use super::{Contact, Solids};
use crate::geometry::vector::{Extent, Matrix, Vector};
use crate::volume::Ball;
use crate::volume::tree::Quad;

/// Each iteration either adds a piece's tangent plane or takes a step, which can double the clearance.
const MOST_ITERATIONS: usize = 24;
/// A slope or a relative gain below this counts as zero.
const NEGLIGIBLE: f64 = 1e-4;
/// The share of its first point's clearance that a straight step keeps. It may cut a corner that the climb went round.
const KEPT_BY_STEP: f64 = 0.99;
/// Four gradients that span a parallelepiped of less volume are coplanar, and their matrix has no useful inverse.
const COPLANAR: f64 = 1e-12;

/// The subsets of four things. Those of the first `n` things come first.
const SUBSETS: [&[usize]; 15] = [
    &[0],
    &[1],
    &[0, 1],
    &[2],
    &[0, 2],
    &[1, 2],
    &[0, 1, 2],
    &[3],
    &[0, 3],
    &[1, 3],
    &[0, 1, 3],
    &[2, 3],
    &[0, 2, 3],
    &[1, 2, 3],
    &[0, 1, 2, 3],
];

/// A direction with a smaller component than this runs along a side of the bounds, and not into it.
const ALONG_SIDE: f64 = 1e-9;

/// Where a climb may go, and when it is done.
#[derive(Clone, Copy)]
pub(in crate::volume) struct Climb<'a> {
    /// The subtrees to search. They must contain every piece that can be nearest within `reach`.
    pub roots: &'a [Quad],
    /// It stays in this box, or if it starts outside, gets no further from it.
    pub bounds: &'a Extent,
    /// The most that it travels.
    pub reach: f64,
    /// A unit direction in which it does not move, or zero.
    pub perpendicular_to: Vector,
    /// It ends where the clearance gained per unit of distance falls below this,
    pub least_slope: f64,
    /// or below this on a crest, which is a line where three pieces are equally near,
    pub least_slope_on_crest: f64,
    /// or where the clearance reaches this.
    pub enough: f64,
}

pub(in crate::volume) struct Summit {
    pub at: Vector,
    pub clearance: f64,
    /// The nearest pieces that determine the direction of steepest ascent, with their normals.
    pub touching: SmallVec<[(usize, Vector); 4]>,
    /// The share of each of those in that direction. They sum to 1.
    pub weights: [f64; 4],
}

impl Solids {
    /// A climb in any direction, to a peak.
    pub(in crate::volume) fn climb_within(&self, reach: f64) -> Climb<'_> {
        Climb {
            roots: &self.roots,
            bounds: &self.airspace,
            reach,
            perpendicular_to: Vector::ZERO,
            least_slope: NEGLIGIBLE,
            least_slope_on_crest: 0.0,
            enough: f64::INFINITY,
        }
    }

    /// One straight step to more clearance, if there is one that keeps a clearance of `least` throughout.
    pub(in crate::volume) fn step_up(&self, least: f64, from: Ball, enough: f64) -> Option<Ball> {
        let least = if from.radius > self.stand_off {
            least.max(KEPT_BY_STEP * from.radius) - self.rounding
        } else {
            0.0
        };
        // A climb may turn corners, so the segment to its end must be checked. If that fails, climb less far.
        let climb =
            |share: f64| Climb { enough, ..self.climb_within(share * from.radius.max(self.stand_off)) };
        let summits = [0.9, 0.3, 0.05].into_iter().map(|share| self.climb(from.centre, climb(share)));
        let mut higher = summits.take_while(|next| next.clearance > from.radius.max(0.0));
        let next = higher.find(|next| least <= 0.0 || self.is_clear([from.centre, next.at], least))?;
        Some(Ball { centre: next.at, radius: next.clearance })
    }

    /// No step is longer than the clearance or the stand-off, so a climb cannot tunnel through the solid.
    pub(in crate::volume) fn climb(&self, from: Vector, climb: Climb) -> Summit {
        self.climb_from(from, self.nearest(climb.roots, from), climb)
    }

    /// The same, given the piece that is nearest to where it begins.
    pub(in crate::volume) fn climb_from(
        &self,
        from: Vector,
        (nearest, piece): (Contact, usize),
        climb: Climb,
    ) -> Summit {
        let mut known = SmallVec::<[(usize, Contact); 8]>::from_slice(&[(piece, nearest)]);
        let mut summit =
            Summit { at: from, clearance: nearest.distance, touching: SmallVec::new(), weights: [0.0; 4] };
        let mut left = climb.reach;
        for _ in 0..MOST_ITERATIONS {
            let longest = left.min(summit.clearance.max(self.stand_off));
            let predicted = self.climb_planes(summit.at, &known, Climb { reach: longest, ..climb });
            let tiny = NEGLIGIBLE * summit.clearance.abs();
            let is_last =
                predicted.clearance - summit.clearance <= tiny && predicted.clearance < climb.enough;
            let (found, piece) = match is_last {
                true => (nearest, piece),
                false => self.nearest_or(predicted.touching[0].0, climb.roots, predicted.at),
            };
            if !is_last
                && found.distance < predicted.clearance - tiny
                && known.iter().all(|other| other.0 != piece)
            {
                known.push((piece, self.contact(piece, summit.at)));
                continue;
            }
            if is_last || found.distance <= summit.clearance {
                return Summit { at: summit.at, clearance: summit.clearance, ..predicted };
            }
            left -= summit.at.distance(predicted.at);
            summit = Summit { clearance: found.distance, ..predicted };
            if left <= tiny || summit.clearance >= climb.enough {
                break;
            }
            known.iter_mut().for_each(|(piece, contact)| *contact = self.contact(*piece, summit.at));
        }
        summit
    }

    /// The same climb with the solid replaced by the tangent planes of the `known` pieces, by an active-set method.
    fn climb_planes(&self, from: Vector, known: &[(usize, Contact)], climb: Climb) -> Summit {
        let height =
            |index: usize, at: Vector| known[index].1.distance + known[index].1.normal.dot(at - from);
        let lowest = (0..known.len()).min_by(|&a, &b| known[a].1.distance.total_cmp(&known[b].1.distance));
        let mut active: SmallVec<[usize; 4]> = lowest.into_iter().collect();
        let (mut at, mut left) = (from, climb.reach);
        let (low, high) = (climb.bounds.min.min(from), climb.bounds.max.max(from));
        // The directions that it may not take, at right angles to each other. Each side of the bounds that it meets
        // adds one.
        let (mut barred, mut weights) = (SmallVec::<[Vector; 4]>::new(), [1.0, 0.0, 0.0, 0.0]);
        barred.extend((climb.perpendicular_to != Vector::ZERO).then_some(climb.perpendicular_to));
        for _ in 0..2 * known.len() + 4 {
            let allowed =
                |normal: Vector| barred.iter().fold(normal, |rest, bar| rest - *bar * normal.dot(*bar));
            let gradient;
            (gradient, weights) = steepest(&mut active, |index| allowed(known[index].1.normal));
            let clearance = height(active[0], at);
            let slope = gradient.length();
            let is_on_crest = active.len() >= 3;
            if slope < climb.least_slope
                || is_on_crest && slope < climb.least_slope_on_crest
                || left <= 0.0
                || clearance >= climb.enough
            {
                break;
            }
            let (direction, mut step, mut next) =
                (gradient / slope, left.min((climb.enough - clearance) / slope), None);
            for index in (0..known.len()).filter(|index| !active.contains(index)) {
                let closing = slope - known[index].1.normal.dot(direction);
                if closing > NEGLIGIBLE * NEGLIGIBLE && height(index, at) - clearance < closing * step {
                    (step, next) = ((height(index, at) - clearance).max(0.0) / closing, Some(index));
                }
            }
            let room = (Vector::select(direction.cmpgt(Vector::ZERO), high, low) - at) / direction;
            let room =
                Vector::select(direction.abs().cmpgt(Vector::splat(ALONG_SIDE)), room, Vector::INFINITY);
            if room.min_element() < step {
                (step, next) = (room.min_element().max(0.0), None);
                barred.push(allowed(Vector::AXES[room.min_position()]).normalize_or_zero());
            }
            (at, left) = (at + direction * step, left - step);
            active.extend(next);
        }
        at = at.clamp(low, high);
        let clearance = (0..known.len()).map(|index| height(index, at)).fold(f64::INFINITY, f64::min);
        Summit {
            at,
            clearance,
            touching: active.iter().map(|&index| (known[index].0, known[index].1.normal)).collect(),
            weights,
        }
    }
}

/// The steepest ascent of the minimum of up to four linear functions that are equal at a point: the shortest vector in
/// the convex hull of their gradients. Those that do not contribute to it are removed from `active`, and the weights of
/// the rest are returned with it.
fn steepest(active: &mut SmallVec<[usize; 4]>, gradient: impl Fn(usize) -> Vector) -> (Vector, [f64; 4]) {
    if let [only] = active[..] {
        return (gradient(only), [1.0, 0.0, 0.0, 0.0]);
    }
    let (count, mut all) = (active.len(), [Vector::ZERO; 4]);
    all.iter_mut().zip(&*active).for_each(|(own, &index)| *own = gradient(index));
    let mut best = (all[0], Vector::ZERO, &[0][..]);
    for &members in SUBSETS[..(1 << count) - 1].iter() {
        // The point of the subset's affine hull that is nearest to zero, by its shares of the edges from the first.
        let first = all[members[0]];
        let edge = |member: usize| all[member] - first;
        let (nearest, shares) = match *members {
            [_, a] => {
                let share = -first.dot(edge(a)) / edge(a).length_squared();
                (first + edge(a) * share, Vector::X * share)
            }
            [_, a, b] => {
                let ([a, b], normal) = ([edge(a), edge(b)], edge(a).cross(edge(b)));
                let shares = Vector::new(b.cross(first).dot(normal), first.cross(a).dot(normal), 0.0)
                    / normal.length_squared();
                (first + a * shares.x + b * shares.y, shares)
            }
            [_, a, b, c] => match Matrix::from_cols(edge(a), edge(b), edge(c)) {
                edges if edges.determinant().abs() > COPLANAR => (Vector::ZERO, edges.inverse() * -first),
                _ => continue,
            },
            _ => (first, Vector::ZERO),
        };
        let is_inside = (0..members.len() - 1).all(|edge| shares[edge] > 0.0) && shares.element_sum() < 1.0;
        if is_inside && nearest.length_squared() < best.0.length_squared() {
            best = (nearest, shares, members);
        }
    }
    let (nearest, shares, members) = best;
    members.iter().enumerate().for_each(|(place, &member)| active[place] = active[member]);
    active.truncate(members.len());
    (nearest, [1.0 - shares.element_sum(), shares.x, shares.y, shares.z])
}
