//! Finding the balls of one size class in one tile.
//!
//! The tile is cut into cubes as small as the class's least radius, so an opening of the class holds the centre of at
//! least one. From each centre a point climbs within its cube, and so ends on any ridge of the clearance that passes
//! through it. Cubes are skipped in bulk where they are too near the solid, too far from it, or among flat faces with a
//! steep way out.

use smallvec::SmallVec;

use super::Ball;
use crate::geometry::vector::{Extent, Vector};
use crate::volume::Detail;
use crate::volume::solid::{Climb, Contact, Solids, Summit};
use crate::volume::tree::Quad;

/// A point is on a ridge if its clearance grows more slowly than this. Out of a room's corner it grows at 1/√3 = 0.58.
const RIDGE_SLOPE: f64 = 0.5;
/// A climb that gains less than this is as good as level.
const LEVEL_SLOPE: f64 = 0.025;
/// In front of a hole in a thin wall, the clearance has doubled by the time that it grows at √3/2 = 0.87.
const EXIT_SLOPE: f64 = 0.9;
/// A climb may leave its cube by this share of the side, so that it can reach a ridge that lies between two cubes.
const SPILL: f64 = 0.1;
/// Two pieces make no ridge if the cosine of the angle between their normals is above this.
const SAME_NORMAL: f64 = 0.9;
/// A point within this share of a ball's radius from its centre would climb to much the same place. That is checked
/// against this many of the latest balls, which are the nearest.
const WELL_INSIDE: f64 = 0.3;
const RECENT_SEEDS: usize = 24;
/// Balls on a ridge are at least this many radii apart. A ball that stood in for those well inside it may be replaced in
/// turn, so the two shares add up. If their sum is much over 1, that can leave a gap in a tunnel.
const RIDGE_SPACING: f64 = 0.8;
/// A class reaches this little below its least radius, so that rounding cannot leave a ridge out of two classes.
const OVERLAP: f64 = 0.98;
/// The radius of a ball in a corner, in cubes.
const IN_CORNER: f64 = 1.1;
/// Its centre is at most this many cubes from that of the cube that finds it, so that it stays within its tile's reach.
const TO_CORNER_BALL: f64 = 1.6;
/// In a world this many times as long as it is thick, the part that is far from every obstacle gets no balls.
const VAST_WORLD: f64 = 300.0;
/// That part is made of cubes which, cut to the airspace, are this many times as long as they are thick.
const VAST_CUBE: f64 = 32.0;

/// What a ball is for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// On a ridge that is level or nearly so: in an opening, or at a peak.
    Ridge,
    /// On the steeper ridge that leads out of an opening.
    Exit,
    /// Off a convex edge, where a shortest path may bend.
    Bend,
    /// Where two faces meet, and near an edge. It links a small opening there to the large balls of the room.
    Corner,
    /// Opposite a face and near its edge. It links the exits of a small hole to the large balls of the room.
    Filler,
}

#[derive(Clone, Copy)]
pub(super) struct Seed {
    pub ball: Ball,
    pub role: Role,
    /// See [`Detail::order`].
    pub order: u64,
}

impl Seed {
    /// Whether this ball makes a smaller one needless. `cube` is the side of the other's cube if that is of a finer
    /// class, and the whole cube must then be inside this ball for a ridge to stay covered.
    pub fn replaces(&self, other: &Self, detail: &Detail, cube: Option<f64>) -> bool {
        let radius = self.ball.radius;
        let zone = match (self.role, other.role, cube) {
            (Role::Ridge, Role::Ridge, Some(cube)) => radius - cube,
            (Role::Ridge, Role::Ridge, None) => RIDGE_SPACING * radius,
            (_, Role::Ridge, _) => 0.0,
            // An exit reaches into its opening, which a larger ball that holds only its centre does not.
            (_, Role::Exit | Role::Corner, Some(_)) => radius - 0.8 * other.ball.radius,
            (Role::Ridge | Role::Exit, Role::Exit, None) => 0.9 * radius,
            (Role::Bend, Role::Bend, _) => detail.bend_spacing * radius,
            // Paths bend inside large balls too.
            (_, Role::Exit | Role::Bend, _) => 0.4 * radius,
            (_, Role::Corner | Role::Filler, _) => radius,
        };
        Ball { radius: zone, ..self.ball }.holds(other.ball.centre)
    }
}

pub(super) struct Surveyor<'a> {
    solids: &'a Solids,
    detail: &'a Detail,
    class: u8,
    /// The side of the smallest cubes, which is the least radius of the class.
    side: f64,
    seeds: Vec<Seed>,
    /// Lists that are not in use, kept for their memory.
    spare: Vec<Vec<Quad>>,
    /// The piece that was nearest to the last cube, and is likely to be nearest to the next.
    last_piece: usize,
}

impl<'a> Surveyor<'a> {
    pub fn new(solids: &'a Solids, detail: &'a Detail, class: u8) -> Self {
        Self {
            solids,
            detail,
            class,
            side: detail.cube(class),
            seeds: Vec::new(),
            spare: Vec::new(),
            last_piece: solids.pieces.len() - 1,
        }
    }

    /// Whether a cube may hold balls of this class or of any finer one.
    pub fn may_find_any(mut self, corner: Vector, side: f64) -> bool {
        self.visit((corner, side), &self.solids.roots, self.detail.cube(0), &mut Vec::new())
    }

    /// The balls in a cube, of which none [replaces](Seed::replaces) a later one.
    pub fn seeds(mut self, corner: Vector, side: f64) -> Box<[Seed]> {
        self.descend(corner, side, &self.solids.roots);
        self.seeds.sort_unstable_by_key(|seed| (seed.role.max(Role::Exit), !seed.order));
        let mut kept = Vec::<Seed>::new();
        for seed in self.seeds {
            if !kept.iter().rev().any(|other| other.replaces(&seed, self.detail, None)) {
                kept.push(seed);
            }
        }
        kept.into()
    }

    /// `near` is the part of the solid's tree that matters in the cube.
    fn descend(&mut self, corner: Vector, side: f64, near: &[Quad]) {
        let mut nearer = self.spare.pop().unwrap_or_default();
        if self.visit((corner, side), near, self.side, &mut nearer) {
            eighths(corner, side / 2.0).for_each(|corner| self.descend(corner, side / 2.0, &nearer));
        }
        self.spare.push(nearer);
    }

    /// Whether the cube must be split to find balls of a radius from `least` up. If so, `nearer` has become the part of
    /// `near` that matters in its children.
    fn visit(
        &mut self,
        (corner, side): (Vector, f64),
        near: &[Quad],
        least: f64,
        nearer: &mut Vec<Quad>,
    ) -> bool {
        let (solids, most) = (self.solids, 2.0 * self.side);
        let cube =
            Extent { min: corner.max(solids.airspace.min), max: (corner + side).min(solids.airspace.max) };
        if cube.size().min_element() <= solids.rounding || near.is_empty() {
            return false;
        }
        let (centre, reach, is_leaf) = (cube.centre(), cube.size().length() / 2.0, side < 1.5 * self.side);
        let too_far = if is_leaf { most } else { most + reach };
        let likely = Some((solids.contact(self.last_piece, centre), self.last_piece))
            .filter(|likely| likely.0.distance < too_far);
        let reach_so_far = likely.map_or(too_far, |likely| likely.0.distance);
        let Some((nearest, piece)) =
            solids.nearest_but(self.last_piece, near, centre, reach_so_far).or(likely)
        else {
            return false;
        };
        self.last_piece = piece;
        let clearance = nearest.distance;
        if is_leaf && (0.0..side).contains(&clearance) {
            self.sow_in_corner(centre, (nearest, piece), near);
        }
        if clearance + reach < OVERLAP * least || is_leaf && clearance < side / 4.0 {
            return false;
        }
        let own = Ball { centre, radius: clearance };
        if is_leaf {
            self.sow_off_edge(cube, own, piece);
            if !self.may_meet_ridge(cube, own, (nearest.normal, piece), near) {
                return false;
            }
        }
        let spilled = Extent::about(centre, cube.size() / 2.0 + SPILL * self.side);
        let largest = (clearance + spilled.size().length() / 2.0).min(most);
        let matters = |piece: usize| solids.pieces[piece].may_be_within(spilled, largest);
        solids.tree.narrow(near, spilled, [largest, 2.0 * side], matters, nearer);
        if self.slopes_one_way(nearer, cube) || self.is_vast(nearer, cube, clearance) {
            return false;
        }
        if is_leaf {
            self.sow_on_ridge(cube, (nearest, piece), nearer);
        }
        // Off a lone convex piece there are only bends.
        let is_lone = matches!(nearer[..], [only] if only.len() == 1 && only.items().all(|piece| piece.is_some()))
            && (cube.min.cmpgt(solids.airspace.min) & cube.max.cmplt(solids.airspace.max)).all();
        !is_leaf && (!is_lone || most > self.detail.least_bend)
    }

    /// Whether only flat faces are near, and one direction leads steeply away from them all, which rules out a ridge. If
    /// the cube reaches through a wall, that must hold on both of its sides.
    fn slopes_one_way(&self, near: &[Quad], cube: Extent) -> bool {
        let (solids, mut normals, mut walls) = (self.solids, SmallVec::<[Vector; 8]>::new(), 0);
        for piece in near.iter().flat_map(Quad::items) {
            let Some(face) = piece.and_then(|piece| solids.pieces[piece].face_across(cube)) else {
                return false;
            };
            if face.has_two_sides || !normals[walls..].contains(&face.normal) {
                normals.insert(if face.has_two_sides { 0 } else { normals.len() }, face.normal);
                walls += usize::from(face.has_two_sides);
            }
        }
        let has_way_out = |flipped: usize| {
            let facing = |index: usize| {
                normals[index] * if index < walls && flipped >> index & 1 == 1 { -1.0 } else { 1.0 }
            };
            let sum: Vector = (0..normals.len()).map(facing).sum();
            let away = self.allowed(sum, cube).normalize_or_zero();
            (0..normals.len()).all(|index| facing(index).dot(away) > RIDGE_SLOPE)
        };
        walls <= 3 && (0..1 << walls).all(has_way_out)
    }

    /// Whether the cube is a part of the empty plain or shaft between the obstacles and a stray one far away.
    fn is_vast(&self, near: &[Quad], cube: Extent, clearance: f64) -> bool {
        let is_thin = |extent: Extent, ratio: f64| {
            extent.size().max_element() > ratio * (extent.size().min_element() + clearance.abs())
        };
        is_thin(cube, VAST_CUBE)
            && is_thin(self.solids.airspace, VAST_WORLD)
            && near
                .iter()
                .flat_map(Quad::items)
                .all(|piece| piece.is_some_and(|piece| self.solids.is_border(piece)))
    }

    /// `piece` is nearest to `own`, the centre of a smallest cube.
    fn sow_off_edge(&mut self, cube: Extent, own: Ball, piece: usize) {
        let piece = &self.solids.pieces[piece];
        if own.radius >= self.side.max(self.detail.least_bend) && piece.face_across(cube).is_none() {
            self.sow(
                own,
                if piece.planar_radius(own.centre) == 0.0 { Role::Bend } else { Role::Filler },
                own.centre,
            );
        }
    }

    /// A large ball in a room does not reach into its corners, where there may be a small opening. So each class puts a
    /// ball there that touches both faces. Only the cubes near some piece's edge get here.
    fn sow_in_corner(&mut self, centre: Vector, (nearest, piece): (Contact, usize), near: &[Quad]) {
        let (solids, radius) = (self.solids, IN_CORNER * self.side);
        let is_flat = |piece: usize, at: Vector| solids.pieces[piece].planar_radius(at) > 0.0;
        if radius < self.detail.least_bend || !is_flat(piece, centre) {
            return;
        }
        let Some((next, other)) = solids.nearest_but(piece, near, centre, self.side) else { return };
        let (cos, [one, two]) =
            (nearest.normal.dot(next.normal), [nearest, next].map(|contact| radius - contact.distance));
        let step = (nearest.normal * (one - cos * two) + next.normal * (two - cos * one)) / (1.0 - cos * cos);
        let at = centre + step;
        if cos < SAME_NORMAL
            && step.length() < TO_CORNER_BALL * self.side
            && solids.airspace.distance_squared(at) == 0.0
            && is_flat(piece, at)
            && is_flat(other, at)
        {
            let ball = solids.ball_at(at);
            if (self.side..2.0 * self.side).contains(&ball.radius) {
                self.sow(ball, Role::Corner, centre);
            }
        }
    }

    /// Whether a smallest cube may have a ridge with no ball near it yet. It has none if the piece that is nearest to
    /// its centre, with this normal, is still nearest beyond the corner that the normal points to.
    fn may_meet_ridge(
        &self,
        cube: Extent,
        own: Ball,
        (normal, piece): (Vector, usize),
        near: &[Quad],
    ) -> bool {
        let is_beside = |seed: &Seed| {
            seed.role == Role::Ridge
                && Ball { radius: WELL_INSIDE * seed.ball.radius, ..seed.ball }.holds(own.centre)
        };
        let corner = own.centre + normal.signum() * (cube.size() / 2.0 + SPILL * self.side);
        let has_rival = || {
            let own = self.solids.contact(piece, corner);
            let rival = self.solids.nearest_but(piece, near, corner, own.distance * (1.0 - 1e-9));
            rival.is_some_and(|rival| {
                rival.0.normal.dot(normal).min(rival.0.normal.dot(own.normal)) < SAME_NORMAL
            })
        };
        !self.seeds.iter().rev().take(RECENT_SEEDS).any(is_beside)
            && (self.solids.airspace.distance_squared(corner) > 0.0 || has_rival())
    }

    /// Climbs from the centre of a smallest cube.
    fn sow_on_ridge(&mut self, cube: Extent, nearest: (Contact, usize), near: &[Quad]) {
        let (airspace, spill) = (self.solids.airspace, SPILL * self.side);
        let climb = Climb {
            roots: near,
            bounds: &Extent {
                min: airspace.min.max(cube.min - spill),
                max: airspace.max.min(cube.max + spill),
            },
            least_slope: LEVEL_SLOPE,
            least_slope_on_crest: RIDGE_SLOPE,
            enough: 2.0 * self.side,
            ..self.solids.climb_within(2.0 * self.side)
        };
        let summit = self.solids.climb_from(cube.centre(), nearest, climb);
        if let Some(role) = self.role_of(&summit).filter(|_| summit.clearance >= OVERLAP * self.side) {
            self.sow(Ball { centre: summit.at, radius: summit.clearance }, role, cube.centre());
        }
    }

    /// What is left of a direction from a box, without its parts that lead out of the airspace.
    fn allowed(&self, direction: Vector, from: Extent) -> Vector {
        let (airspace, near) = (self.solids.airspace, self.solids.stand_off);
        let is_barred = direction.cmpgt(Vector::ZERO) & from.max.cmpge(airspace.max - near)
            | direction.cmplt(Vector::ZERO) & from.min.cmple(airspace.min + near);
        Vector::select(is_barred, Vector::ZERO, direction)
    }

    /// A cube gives at most two balls, which the last bit of the order tells apart.
    fn sow(&mut self, ball: Ball, role: Role, cube_centre: Vector) {
        let order = self.detail.order(self.class, ball.radius, cube_centre) | u64::from(role < Role::Bend);
        self.seeds.push(Seed { ball, role, order });
    }

    fn role_of(&self, summit: &Summit) -> Option<Role> {
        let planar = |touch: &(usize, Vector)| self.solids.pieces[touch.0].planar_radius(summit.at);
        let least_planar = || summit.touching.iter().map(planar).fold(f64::INFINITY, f64::min);
        // The slope that it would have if its cube did not hold it back.
        let gradient =
            summit.touching.iter().zip(summit.weights).map(|(touch, weight)| touch.1 * weight).sum();
        match self.allowed(gradient, Extent::around([summit.at])).length() {
            ..RIDGE_SLOPE => Some(Role::Ridge),
            ..EXIT_SLOPE => (least_planar() == 0.0).then_some(Role::Exit),
            _ => None,
        }
    }
}

/// The lowest corners of the eight cubes of this side that share a corner with a cube twice as large.
pub(super) fn eighths(corner: Vector, side: f64) -> impl Iterator<Item = Vector> {
    Extent { min: corner, max: corner + side }.corners().into_iter()
}
