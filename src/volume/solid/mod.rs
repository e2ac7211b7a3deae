//! True distances to a volume's solid: its bodies, its four walls and the ground.

mod climb;
mod piece;
mod ray;
mod split;
mod take_off;

use std::ops::Range;

pub(super) use self::climb::{Climb, Summit};
pub(crate) use self::piece::Contact;
use self::piece::Piece;
use self::ray::Ray;
use super::Ball;
use super::tree::Tree;
use crate::error::{Result, invalid};
use crate::gate::Solid;
use crate::geometry::vector::{Extent, Vector};
use crate::interrupt::checkpoint;
use crate::scene::Scene;

/// The ground and the four walls.
const BORDERS: usize = 5;
/// The relative error of a distance. It takes a handful of operations, on coordinates as large as the borders'.
const RELATIVE_ERROR: f64 = 8.0 * f64::EPSILON;
/// The least stand-off, in rounding errors. It must dwarf the few that comparisons of clearances forgive.
const STAND_OFF_ROUNDINGS: f64 = 100.0;
/// A ray has hit a piece within this many rounding errors of it, since Newton's method may never quite arrive.
const HIT_ROUNDINGS: f64 = 4.0;

pub(crate) struct Solids {
    pub(in crate::volume) pieces: Vec<Piece>,
    /// Where each obstacle's pieces end. The walls and the ground follow the last.
    ends: Vec<usize>,
    pub(super) tree: Tree,
    /// The roots of separate trees: the ground's, each wall's, and last, one for all obstacles.
    pub(super) roots: Vec<u32>,
    /// Where a robot's centre may be.
    pub airspace: Extent,
    pub ground: f64,
    /// The error to allow in a distance.
    pub rounding: f64,
    /// How far a point robot keeps from the solid.
    pub stand_off: f64,
}

/// The closest approach of a segment to the solid.
#[derive(Clone, Copy)]
pub(crate) struct Approach {
    pub share: f64,
    /// Negative inside.
    pub distance: f64,
    pub piece: usize,
}

/// The pieces that a distance query ignores.
struct Skipped {
    /// Every piece whose top is at or below this height.
    up_to: f64,
    pieces: Range<usize>,
}

impl Skipped {
    const NONE: Self = Self { up_to: f64::NEG_INFINITY, pieces: 0..0 };
}

impl Solids {
    pub fn new(scene: &Scene) -> Result<Self> {
        let airspace = scene.airspace();
        let far = 2.0 * (airspace.size().length() + airspace.min.z - scene.ground);
        let outside = Extent { min: airspace.min - far, max: airspace.max + far };
        let (mut pieces, mut ends) = (Vec::new(), Vec::new());
        for (index, obstacle) in scene.obstacles.iter().enumerate() {
            checkpoint();
            split::add_pieces(obstacle, [outside.min.z, outside.max.z], &mut pieces)
                .map_err(|cause| invalid!("{}: {cause}", obstacle.label(index)))?;
            ends.push(pieces.len());
        }
        let (count, Extent { min, max }) = (pieces.len(), outside);
        let borders: [_; BORDERS] = [
            Extent { min, max: max.with_z(scene.ground) },
            Extent { min, max: max.with_x(airspace.min.x) },
            Extent { min, max: max.with_y(airspace.min.y) },
            Extent { min: min.with_x(airspace.max.x), max },
            Extent { min: min.with_y(airspace.max.y), max },
        ];
        let mut tree = Tree::default();
        let mut roots: Vec<_> =
            (count..).zip(borders).filter_map(|leaf| tree.add([leaf].into_iter())).collect();
        roots.extend(tree.add(pieces.iter().map(Piece::extent).enumerate()));
        pieces.extend(borders.map(Piece::Block));
        let rounding = scene.bounds.rounding() + RELATIVE_ERROR * (far + airspace.max.z.abs());
        let stand_off = scene.bounds.stand_off().max(STAND_OFF_ROUNDINGS * rounding);
        Ok(Self { pieces, ends, tree, roots, airspace, ground: scene.ground, rounding, stand_off })
    }

    /// The least computed clearance that counts as `radius`. Distances along segments are rounded down, so without this
    /// allowance a path with exactly that clearance could be refused.
    #[inline]
    pub(super) fn less_rounding(&self, radius: f64) -> f64 {
        radius - 4.0 * self.rounding
    }

    /// What a piece is part of.
    pub fn owner(&self, piece: usize) -> Solid {
        match self.ends.partition_point(|&end| end <= piece) {
            index if index < self.ends.len() => Solid::Obstacle(index),
            _ if piece == self.ends.last().map_or(0, |&end| end) => Solid::Ground,
            _ => Solid::Wall,
        }
    }

    /// The solid that contains a point, if the point is inside by more than rounding.
    pub fn holding(&self, point: Vector) -> Option<Solid> {
        let (nearest, piece) = self.nearest(&self.roots, point);
        (nearest.distance < -self.rounding).then(|| self.owner(piece))
    }

    pub fn contact(&self, piece: usize, point: Vector) -> Contact {
        self.pieces[piece].contact(point)
    }

    /// The distance to the solid; negative inside it.
    pub fn clearance_at(&self, point: Vector) -> f64 {
        self.nearest(&self.roots, point).0.distance
    }

    /// The distance to the obstacles, without the walls and the ground; 0 inside one.
    pub fn distance_to_obstacles(&self, point: Vector) -> f64 {
        self.roots
            .get(BORDERS)
            .map_or(f64::INFINITY, |&root| self.nearest(&[root], point).0.distance.max(0.0))
    }

    /// The largest free ball around a point.
    pub(super) fn ball_at(&self, centre: Vector) -> Ball {
        Ball { centre, radius: self.clearance_at(centre) }
    }

    /// The nearest piece under `roots`, of which there is at least one.
    #[inline]
    pub(super) fn nearest(&self, roots: &[u32], point: Vector) -> (Contact, usize) {
        let mut best = (Contact { distance: f64::INFINITY, normal: Vector::Z }, 0);
        self.tree.search(
            roots,
            f64::INFINITY,
            |extent, _| extent.distance_squared(point),
            |leaf| {
                let contact = self.contact(leaf.index as usize, point);
                if contact.distance < best.0.distance {
                    best = (contact, leaf.index as usize);
                }
                best.0.distance.max(0.0).powi(2)
            },
        );
        best
    }

    /// Whether a ball can sweep the segment without collision. The radius must be above 0.
    #[inline]
    pub fn is_clear(&self, along: [Vector; 2], radius: f64) -> bool {
        self.blocker_among(&self.roots, along, radius).is_none()
    }

    /// A piece that the swept ball collides with, trying the `suspects` first. The ball must be known to fit at both
    /// ends: the walls and the ground are not tested, since a segment is nearest to a plane at an end.
    #[inline]
    pub fn blocker(&self, along: [Vector; 2], radius: f64, suspects: &[u32]) -> Option<u32> {
        let blocks =
            |&&piece: &&u32| self.pieces[piece as usize].blocks(along, [0.0, 1.0], radius, self.rounding);
        let suspect = suspects.iter().find(blocks).copied();
        suspect.or_else(|| self.blocker_among(&self.roots[BORDERS..], along, radius))
    }

    #[inline]
    fn blocker_among(&self, roots: &[u32], along: [Vector; 2], radius: f64) -> Option<u32> {
        let (ray, mut found) = (Ray::new(along), None);
        self.tree.search(
            roots,
            radius,
            |extent, _| ray.priority(extent, radius),
            |leaf| {
                let (piece, shares) = (&self.pieces[leaf.index as usize], ray.clip(&leaf.extent, radius));
                found = piece.blocks(along, shares, radius, self.rounding).then_some(leaf.index);
                if found.is_none() { radius } else { f64::NEG_INFINITY }
            },
        );
        found
    }

    /// The least clearance along a segment, capped at `enough`. It is 0 if the segment meets the solid.
    pub fn clearance_along(&self, along: [Vector; 2], enough: f64) -> f64 {
        self.approach(along, enough).map_or(enough, |found| found.distance.max(0.0))
    }

    /// A lower bound on [`Solids::clearance_along`] that is quicker to find, and within 0.01% of `enough`.
    pub fn clearance_bound_along(&self, along: [Vector; 2], enough: f64) -> f64 {
        const SLACK: f64 = 1e-4;
        // Callers pass the clearance of an end. Just below that, the piece nearest to the end is dismissed at once.
        const JUST_BELOW: f64 = 1.0 - 1e-9;
        let limit = enough * JUST_BELOW;
        let found = self.approach_among(&self.roots, along, [limit, SLACK * enough], &Skipped::NONE);
        found.map_or(limit, |found| found.distance.max(0.0))
    }

    /// The closest approach of a segment to the solid, if it is nearer than `enough`.
    pub fn approach(&self, along: [Vector; 2], enough: f64) -> Option<Approach> {
        self.approach_among(&self.roots, along, [enough, self.rounding], &Skipped::NONE)
    }

    /// As [`Solids::clearance_along`], to the walls and to the pieces that reach higher than `level`.
    pub fn clearance_above(&self, along: [Vector; 2], level: f64, enough: f64) -> f64 {
        self.clearance_ignoring(&Skipped { up_to: level, pieces: 0..0 }, along, enough)
    }

    /// The ground never counts.
    fn clearance_ignoring(&self, skipped: &Skipped, along: [Vector; 2], enough: f64) -> f64 {
        let found = self.approach_among(&self.roots[1..], along, [enough, self.rounding], skipped);
        found.map_or(enough, |found| if found.distance > self.rounding { found.distance } else { 0.0 })
    }

    fn approach_among(
        &self,
        roots: &[u32],
        along: [Vector; 2],
        [enough, slack]: [f64; 2],
        skipped: &Skipped,
    ) -> Option<Approach> {
        let (ray, mut best, mut limit) = (Ray::new(along), None, enough);
        let middle = along[0].midpoint(along[1]);
        self.tree.search(
            roots,
            limit,
            |extent, limit| match ray.priority(extent, limit) {
                _ if extent.max.z <= skipped.up_to => f64::INFINITY,
                f64::INFINITY => f64::INFINITY,
                // Boxes near the middle come first. The cost is negative so that `limit` never prunes by it.
                _ => -1.0 / (1.0 + extent.distance_squared(middle)),
            },
            |leaf| {
                let (piece, shares) = (leaf.index as usize, ray.clip(&leaf.extent, limit));
                let is_near = shares[0] <= shares[1] && !skipped.pieces.contains(&piece);
                let found = is_near.then(|| self.pieces[piece].nearest_along(along, shares, limit, slack));
                if let Some((share, distance)) = found.flatten() {
                    (best, limit) = (Some(Approach { share, distance, piece }), distance);
                }
                if limit > 0.0 { limit } else { f64::NEG_INFINITY }
            },
        );
        best
    }

    /// As [`Solids::approach`], to one piece.
    pub fn approach_to(&self, piece: usize, along: [Vector; 2], enough: f64) -> Option<Approach> {
        // It only places a tangent plane, and the step against that plane is checked afterwards.
        const SLACK: f64 = 1e-6;
        let (share, distance) =
            self.pieces[piece].nearest_along(along, [0.0, 1.0], enough, SLACK * enough)?;
        Some(Approach { share, distance, piece })
    }

    /// The first piece that a segment hits.
    pub fn first_hit(&self, along: [Vector; 2]) -> Option<Approach> {
        let (ray, mut first, near) = (Ray::new(along), None::<Approach>, HIT_ROUNDINGS * self.rounding);
        let step = along[1] - along[0];
        self.tree.search(
            &self.roots,
            1.0,
            |extent, _| match ray.clip(extent, near) {
                [enter, leave] if enter <= leave => enter,
                _ => f64::INFINITY,
            },
            |leaf| {
                // Newton's method, which on a convex function never passes the first root.
                let (piece, [mut share, leave]) = (leaf.index as usize, ray.clip(&leaf.extent, near));
                let mut contact = self.contact(piece, along[0] + step * share);
                for _ in 0..64 {
                    if contact.distance <= near || contact.normal.dot(step) >= 0.0 || share > leave {
                        break;
                    }
                    share -= contact.distance / contact.normal.dot(step);
                    contact = self.contact(piece, along[0] + step * share);
                }
                // The iteration can also stop just short of `near`, on a ray that grazes the piece.
                let is_hit = contact.distance <= 2.0 * near;
                if is_hit && share <= first.map_or(1.0, |hit| hit.share) {
                    first = Some(Approach { share, distance: contact.distance, piece });
                }
                first.map_or(1.0, |hit| hit.share)
            },
        );
        first
    }
}
