//! True distances to a volume's solid: its bodies, the ground, and its four walls unless its bounds can grow.

mod climb;
mod piece;
mod ray;
mod split;
mod take_off;
mod update;

use std::ops::Range;
use std::slice;

pub(super) use self::climb::{Climb, Summit};
pub(crate) use self::piece::Contact;
use self::piece::Piece;

pub(super) use self::update::Changes;
use super::Ball;
use super::tree::{Quad, Tree};
use crate::error::{Result, invalid};
use crate::gate::Solid;
use crate::geometry::Position;
use crate::geometry::vector::{Extent, Vector};
use crate::interrupt::checkpoint;
use crate::scene::Scene;
use crate::space::Clearing;

/// A pinch within this share of its clearance from the bounds is held there by them.
const AT_EDGE: f64 = 0.1;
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
    /// The roots of separate trees: the ground's, the walls' if there are any, and last the obstacles'.
    pub(super) roots: Vec<Quad>,
    /// How many updates have grafted pieces onto the tree since it was built, and how many pieces.
    grafted: [usize; 2],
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
        let (mut pieces, mut ends) = (Vec::new(), Vec::new());
        for index in 0..scene.obstacles.len() {
            add_obstacle(scene, index, &mut pieces)?;
            ends.push(pieces.len());
        }
        let tree = Tree::new(scene.airspace(), pieces.len(), |index| pieces[index].extent());
        Ok(Self::with_borders(scene, pieces, ends, tree))
    }

    /// From the obstacles' pieces, and the tree of those with its root.
    fn with_borders(
        scene: &Scene,
        mut pieces: Vec<Piece>,
        ends: Vec<usize>,
        (mut tree, root): (Tree, Quad),
    ) -> Self {
        let (airspace, Extent { min, max }) = (scene.airspace(), out_of_reach(scene));
        let borders = [
            Extent { min, max: max.with_z(scene.ground) },
            Extent { min, max: max.with_x(airspace.min.x) },
            Extent { min, max: max.with_y(airspace.min.y) },
            Extent { min: min.with_x(airspace.max.x), max },
            Extent { min: min.with_y(airspace.max.y), max },
        ];
        let borders = &borders[..if scene.has_open_bounds() { 1 } else { borders.len() }];
        let mut leaves = (pieces.len()..).zip(borders.iter().copied());
        let roots = [tree.add(leaves.by_ref().take(1)), tree.add(leaves)];
        let roots = roots.into_iter().filter(|root| root.len() > 0).chain([root]).collect();
        pieces.reserve_exact(borders.len());
        pieces.extend(borders.iter().copied().map(Piece::Block));
        let rounding =
            scene.bounds.rounding() + RELATIVE_ERROR * (max.z - airspace.max.z + airspace.max.z.abs());
        let stand_off = scene.bounds.stand_off().max(STAND_OFF_ROUNDINGS * rounding);
        Self {
            pieces,
            ends,
            tree,
            roots,
            grafted: [0; 2],
            airspace,
            ground: scene.ground,
            rounding,
            stand_off,
        }
    }

    /// The root of the obstacles' tree.
    #[inline]
    pub(super) fn obstacles(&self) -> &Quad {
        &self.roots[self.roots.len() - 1]
    }

    /// Whether a piece is the ground or a wall.
    pub(super) fn is_border(&self, piece: usize) -> bool {
        self.ends.last().is_none_or(|&end| piece >= end)
    }

    pub(super) fn has_open_bounds(&self) -> bool {
        self.roots.len() == 2
    }

    /// Whether a pinch is against bounds that are no walls, so that there is more room beyond them.
    pub(super) fn is_at_open_edge(&self, pinch: Ball) -> bool {
        let to_bounds = self.airspace.bounds().distance_to_border(Position::of(pinch.centre).ground());
        self.has_open_bounds() && to_bounds < AT_EDGE * pinch.radius
    }

    /// Those of an obstacle.
    fn pieces_of(&self, obstacle: usize) -> Range<usize> {
        obstacle.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[obstacle]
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
        self.nearest(slice::from_ref(self.obstacles()), point).0.distance.max(0.0)
    }

    /// The largest free ball around a point.
    pub(super) fn ball_at(&self, centre: Vector) -> Ball {
        Ball { centre, radius: self.clearance_at(centre) }
    }

    /// The nearest piece under `roots`. If there is none, the distance is infinite.
    #[inline]
    pub(super) fn nearest(&self, roots: &[Quad], point: Vector) -> (Contact, usize) {
        let none = (Contact { distance: f64::INFINITY, normal: Vector::Z }, 0);
        self.nearest_within(roots, point, f64::INFINITY).unwrap_or(none)
    }

    /// The same, given a piece that is likely to be the one. Its distance prunes the search from the start.
    #[inline]
    pub(super) fn nearest_or(&self, likely: usize, roots: &[Quad], point: Vector) -> (Contact, usize) {
        let contact = self.contact(likely, point);
        self.nearest_but(likely, roots, point, contact.distance).unwrap_or((contact, likely))
    }

    /// The nearest piece under `roots`, if it is nearer than `reach`.
    #[inline]
    pub(super) fn nearest_within(
        &self,
        roots: &[Quad],
        point: Vector,
        reach: f64,
    ) -> Option<(Contact, usize)> {
        self.nearest_but(usize::MAX, roots, point, reach)
    }

    /// The same, of the pieces other than one.
    pub(super) fn nearest_but(
        &self,
        skipped: usize,
        roots: &[Quad],
        point: Vector,
        mut reach: f64,
    ) -> Option<(Contact, usize)> {
        let mut best = None;
        self.tree.around(roots, point, reach, |piece| {
            if piece != skipped && !self.pieces[piece].is_beyond(point, reach) {
                let contact = self.contact(piece, point);
                if contact.distance < reach {
                    (best, reach) = (Some((contact, piece)), contact.distance);
                }
            }
            reach
        });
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
        let blocks = |&&piece: &&u32| self.pieces[piece as usize].blocks(along, radius, self.rounding);
        let suspect = suspects.iter().find(blocks).copied();
        suspect.or_else(|| self.blocker_among(slice::from_ref(self.obstacles()), along, radius))
    }

    #[inline]
    fn blocker_among(&self, roots: &[Quad], along: [Vector; 2], radius: f64) -> Option<u32> {
        let blocks = |piece: usize| self.pieces[piece].blocks(along, radius, self.rounding);
        self.tree.find_beside(roots, along, radius, blocks).map(|piece| piece as u32)
    }

    /// The least clearance along a segment, capped at `enough`. It is 0 if the segment meets the solid.
    pub fn clearance_along(&self, along: [Vector; 2], enough: f64) -> f64 {
        self.approach(along, enough).map_or(enough, |found| found.distance.max(0.0))
    }

    /// A lower bound on the clearance of the segment between two balls' centres, within 0.01%, and the share of the
    /// segment at which it is least.
    pub(super) fn pinch_between(&self, one: Ball, other: Ball) -> (f64, f64) {
        const SLACK: f64 = 1e-4;
        // Just below the smaller radius, the piece nearest to that end is dismissed at once.
        const JUST_BELOW: f64 = 1.0 - 1e-9;
        let (least, end) = if one.radius <= other.radius { (one.radius, 0.0) } else { (other.radius, 1.0) };
        // If R² ≥ r² + d², the larger ball contains the rim of the smaller, and so the whole cylinder of radius r
        // between the centres. The clearance is then r, with no query.
        //
        // ```text
        //             R   _.-+
        //           _.-'     │ r
        //         o──────────o
        //               d
        // ```
        if (one.radius.powi(2) - other.radius.powi(2)).abs() >= one.centre.distance_squared(other.centre) {
            return (least, end);
        }
        let (along, limit) = ([one.centre, other.centre], least * JUST_BELOW);
        let found = self.approach_among(
            slice::from_ref(self.obstacles()),
            along,
            [limit, SLACK * least],
            &Skipped::NONE,
        );
        found.map_or((limit, end), |found| (found.distance.max(0.0), found.share))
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
        roots: &[Quad],
        along: [Vector; 2],
        [enough, slack]: [f64; 2],
        skipped: &Skipped,
    ) -> Option<Approach> {
        let (mut best, mut limit) = (None, enough);
        self.tree.beside(roots, along, [enough, skipped.up_to], |piece| {
            let own = &self.pieces[piece];
            let is_low = || skipped.up_to > f64::NEG_INFINITY && own.extent().max.z <= skipped.up_to;
            let shares = own.clip(along, limit + self.rounding);
            if shares[0] <= shares[1]
                && !skipped.pieces.contains(&piece)
                && !is_low()
                && let Some((share, distance)) = own.nearest_along(along, shares, limit, slack)
            {
                (best, limit) = (Some(Approach { share, distance, piece }), distance);
            }
            if limit > 0.0 { limit } else { -1.0 }
        });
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

    /// Fences off the obstacles and walls.
    pub fn fence(&self, clearing: &mut Clearing) {
        let rank = |clearing: &Clearing, extent: Extent| clearing.rank(&extent, extent.centre());
        let visit = |clearing: &mut Clearing, piece: usize| clearing.fence_off(&self.pieces[piece]);
        self.tree.in_order(&self.roots[1..], clearing, rank, visit);
    }

    /// The first piece that a segment hits.
    pub fn first_hit(&self, along: [Vector; 2]) -> Option<Approach> {
        let (mut first, near) = (None::<Approach>, HIT_ROUNDINGS * self.rounding);
        let step = along[1] - along[0];
        self.tree.beside(&self.roots, along, [near, f64::NEG_INFINITY], |piece| {
            let [mut share, leave] = self.pieces[piece].clip(along, near);
            if share > leave.min(first.map_or(1.0, |hit| hit.share)) {
                return near;
            }
            // Newton's method, which on a convex function never passes the first root.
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
            near
        });
        first
    }
}

/// A box round the airspace, whose sides are too far away to matter.
fn out_of_reach(scene: &Scene) -> Extent {
    let airspace = scene.airspace();
    let far = 2.0 * (airspace.size().length() + airspace.min.z - scene.ground);
    Extent { min: airspace.min - far, max: airspace.max + far }
}

fn add_obstacle(scene: &Scene, index: usize, pieces: &mut Vec<Piece>) -> Result<()> {
    checkpoint();
    let (obstacle, Extent { min, max }) = (&scene.obstacles[index], out_of_reach(scene));
    split::add_pieces(obstacle, [min.z, max.z], pieces)
        .map_err(|cause| invalid!("{}: {cause}", obstacle.label(index)))
}
