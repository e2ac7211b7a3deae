//! A vehicle among walls: whether it can make a motion, and how near to them it comes.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::Chassis;
use super::steering::Steering;
use crate::error::{Result, ensure, invalid};
use crate::geometry::frame::Frame;
use crate::geometry::mesh::{Edge, Triangle};
use crate::geometry::twist::{Stance, Twist, bearing};
use crate::geometry::{Point, segment, sweep};
use crate::passages::Passages;
use crate::prisms::cells::Regions;
use crate::prisms::navmesh::{Navmesh, Step};
use crate::scene::{RouteSettings, Vehicle};
use crate::search::Closures;

/// A route keeps this fraction of a step beyond the padding, so that no rounding brings it nearer than that.
const BEYOND_PADDING: f64 = 2e-4;
/// A motion is checked in parts that are at most this many steps long,
const LONGEST_PART: f64 = 6.0;
/// and turn by at most this many radians.
const SHARPEST_PART: f64 = 0.8;
/// How much more crowded it is to have none of the margin at all.
const NEAR_MISS: f64 = 3.0;
/// That fades within the margin, or within this many steps if the margin is wider.
const NEAR: f64 = 3.0;
/// In diagonals of the world. The centres of wider turns are too far away to compute with.
const WIDEST_TURN: f64 = 100.0;

/// A stance, with the triangle under the [hub](Chassis::hub). On floors, that tells the storey.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub stance: Stance,
    pub triangle: Triangle,
}

/// One motion of a route.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub from: Place,
    pub twist: Twist,
    /// The length that it drives without the whole margin, weighted by how much of that it lacks.
    pub crowding: f64,
}

/// The walls that were last looked for.
#[derive(Clone, Default)]
pub(crate) struct Walls {
    sides: Vec<[Point; 2]>,
    /// The triangle that the look began in, and the segment and the distance from it that it covered.
    within: Option<(Triangle, Frame, f64)>,
}

#[derive(Clone)]
pub(crate) struct Course<'a> {
    pub navmesh: &'a Navmesh,
    pub cells: &'a Regions,
    pub chassis: Chassis,
    pub steering: Steering,
    pub closed: Closures,
    /// The clearance that the body must keep, and the one that it should.
    pub least: f64,
    pub wanted: f64,
    /// Ends that are too near a wall, each with its clearance. Close to them, that much will do.
    pub cramped: Vec<(Point, f64)>,
    pub walls: RefCell<Walls>,
    /// How many parts of motions have been checked, by this and its clones.
    pub checks: Rc<Cell<usize>>,
}

impl<'a> Course<'a> {
    pub fn new(passages: &'a Passages, vehicle: &Vehicle, settings: &RouteSettings) -> Result<Self> {
        let (navmesh, cells) = passages.ground().ok_or_else(|| {
            invalid!(
                "a footprint, a drive or a heading is for a robot on the ground, and this scene is flown; to drive on its floors, give `robot_height`"
            )
        })?;
        let (chassis, tolerances) = (Chassis::new(vehicle.footprint.as_ref()), navmesh.tolerances);
        let world = navmesh.mesh().bounds;
        ensure!(
            vehicle.turning_radius.is_none_or(|radius| radius <= WIDEST_TURN * world.diagonal()),
            "the turning radius is over {WIDEST_TURN} times the size of the scene; check its unit"
        );
        let steering = Steering::new(vehicle, &chassis, settings.radius, world);
        let least = settings.radius + (BEYOND_PADDING * steering.step).max(tolerances.stand_off);
        Ok(Self {
            navmesh,
            cells,
            chassis,
            steering,
            closed: Closures::default(),
            least,
            wanted: settings.clearance().max(least),
            cramped: Vec::new(),
            walls: RefCell::default(),
            checks: Rc::default(),
        })
    }

    /// Lets the vehicle leave or reach an end that has only this much `clearance`.
    pub fn allow(&mut self, end: Point, clearance: f64) {
        if clearance < self.least {
            self.cramped.push((end, clearance - self.navmesh.tolerances.apart()));
        }
    }

    fn least_near(&self, at: Point) -> f64 {
        let reach = || 2.0 * (self.chassis.outer_radius + self.least) + LONGEST_PART * self.steering.step;
        let near = self.cramped.iter().filter(|(end, _)| end.distance(at) < reach());
        near.fold(self.least, |least, &(_, clearance)| least.min(clearance))
    }

    pub fn hub(&self, stance: &Stance) -> Point {
        stance.world(self.chassis.hub)
    }

    /// Whether the hub may cross an edge.
    #[inline]
    pub fn is_open(&self, edge: Edge) -> bool {
        let is_closed =
            |gate: u32| self.closed.has_gate(gate as usize, self.navmesh.space.gates[gate as usize].width);
        self.navmesh.height_beyond(edge) == 0.0 && !self.navmesh.space.gate_on(edge).is_some_and(is_closed)
    }

    /// Whether an edge is on a gate that the body must line up with.
    pub fn is_door(&self, edge: Edge) -> bool {
        let (space, narrow) =
            (&self.navmesh.space, self.chassis.width + 2.0 * self.least + self.steering.step);
        space.gate_on(edge).is_some_and(|gate| space.gates[gate as usize].width < narrow)
    }

    /// The triangle at the end of a straight line that crosses only open edges.
    pub fn walk(&self, line: [Point; 2], first: Triangle) -> Option<Triangle> {
        let (mesh, is_stopped) = (self.navmesh.mesh(), Cell::new(false));
        let pass = |entry: Edge, _| {
            is_stopped.set(!mesh.twin(entry).is_some_and(|exit| self.is_open(exit)));
            !is_stopped.get()
        };
        // A line that begins on an edge or ends at once may miss its triangle by rounding.
        let beside = || {
            let off = self.navmesh.tolerances.stand_off;
            let [a, b, c] = mesh.corners(first);
            let inside =
                crate::path::just_off(line[0].at(0.0), ((a + b + c) * (1.0 / 3.0)).at(0.0), off).ground();
            mesh.walk([inside, line[1]], first, None, pass)
        };
        match mesh.holds(first, line[1]) {
            true => Some(first),
            false => mesh.walk(line, first, None, pass).or_else(|| (!is_stopped.get()).then(beside)?),
        }
    }

    /// Gives `work` the walls within `reach` of a segment, on the floor of `first`.
    fn with_walls<T>(
        &self,
        segment: [Point; 2],
        first: Triangle,
        reach: f64,
        work: impl FnOnce(&[[Point; 2]]) -> T,
    ) -> T {
        let Walls { sides, within } = &mut *self.walls.borrow_mut();
        let is_covered = within.is_some_and(|(triangle, along, covered)| {
            triangle == first
                && covered >= reach
                && segment.iter().all(|&end| along.distance_squared(end) <= (covered - reach).powi(2))
        });
        if !is_covered {
            let along = within.insert((first, Frame::new(segment), reach)).1;
            sides.clear();
            self.navmesh.flood(&along, first, reach, |edge, _, _| {
                if self.navmesh.height_beyond(edge) == 0.0 {
                    return Step::Cross;
                }
                sides.push(self.navmesh.mesh().segment(edge));
                Step::Stay
            });
        }
        work(sides)
    }

    /// Finds at once the walls that several motions from one place may meet, each at most `length` long.
    pub fn look_around(&self, place: &Place, length: f64) {
        let middle = place.stance.world(self.chassis.extent.centre());
        self.with_walls(
            [middle; 2],
            place.triangle,
            self.chassis.outer_radius + self.wanted + length,
            |_| (),
        );
    }

    /// The nearest point of the solid and its distance from the body, if that is below `enough`. It is 0 if they overlap.
    pub fn nearest(&self, place: &Place, enough: f64) -> Option<(f64, Point)> {
        let (middle, reach) =
            (place.stance.world(self.chassis.extent.centre()), self.chassis.outer_radius + enough);
        let nearest = |walls: &_| sweep::nearest(&self.chassis.corners, &place.stance, walls);
        self.with_walls([middle; 2], place.triangle, reach, nearest)
            .filter(|&(distance, _)| distance < enough)
    }

    pub fn fits(&self, place: &Place) -> bool {
        self.nearest(place, self.least).is_none()
    }

    /// Whether the body fits with its hub at a point: along the nearest wall, or at one of 16 headings.
    pub fn fits_somehow(&self, hub: Point, triangle: Triangle) -> bool {
        let along = self.wall_near(hub, triangle).map_or(0.0, |[from, to]| bearing(to - from));
        [0, 8, 4, 12, 2, 6, 10, 14, 1, 3, 5, 7, 9, 11, 13, 15].into_iter().any(|turn| {
            let yaw = along + std::f64::consts::FRAC_PI_8 * f64::from(turn);
            self.fits(&Place { stance: Stance::new(hub - self.chassis.hub.turned(yaw), yaw), triangle })
        })
    }

    /// Moves the vehicle, and gives `check` each part of the motion, with the walls within `enough` of the body there.
    /// `None` if that says no, or if the hub meets a wall or a closed gate.
    #[inline]
    fn in_parts(
        &self,
        mut place: Place,
        twist: Twist,
        enough: &Cell<f64>,
        mut check: impl FnMut(&Place, Twist, &[[Point; 2]]) -> bool,
    ) -> Option<Place> {
        let (chassis, turn, middle) = (&self.chassis, twist.turn.abs(), self.chassis.extent.centre());
        // The hub is followed along chords, which must stay where the body's inner circle goes.
        let chords =
            (twist.travel_of(chassis.hub) * turn / (8.0 * (chassis.inner_radius + self.least))).sqrt();
        let count =
            chords.max(turn / SHARPEST_PART).max(twist.length() / (LONGEST_PART * self.steering.step));
        let count = count.floor() + 1.0;
        let part = twist.scaled(1.0 / count);
        let (end, bulge) = (part.end(), part.travel_of(middle) * part.turn.abs() / 8.0);
        for _ in 0..count as u64 {
            self.checks.set(self.checks.get() + 1);
            let (from, to) = (place.stance, place.stance.then(&end));
            let triangle = self.walk([self.hub(&from), self.hub(&to)], place.triangle)?;
            let (chord, reach) =
                ([from.world(middle), to.world(middle)], chassis.outer_radius + bulge + enough.get());
            if !self.with_walls(chord, place.triangle, reach, |walls| check(&place, part, walls)) {
                return None;
            }
            place = Place { stance: to, triangle };
        }
        Some(place)
    }

    /// Where a motion ends, and its [crowding](Piece::crowding). `None` if the body does not keep its padding, or if the
    /// crowding is above `most`.
    pub fn follow(&self, from: Place, twist: Twist, most: f64) -> Option<(Place, f64)> {
        let (mut crowding, corners) = (0.0, &self.chassis.corners[..]);
        let end = self.in_parts(from, twist, &Cell::new(self.wanted), |place, part, walls| {
            let least = self.least_near(place.stance.at);
            let distance =
                |from: &Stance, twist| sweep::distance(corners, from, twist, walls, [least, self.wanted]);
            let whole = distance(&place.stance, part);
            if (least..self.wanted).contains(&whole) && self.wanted > least {
                let length = part.length().max(part.turn.abs() * self.chassis.outer_radius);
                let count = ((length / self.steering.step + 0.99) as usize).max(1);
                let (slice, mut from) = (part.scaled(1.0 / count as f64), place.stance);
                for _ in 0..count {
                    let own = if count == 1 { whole } else { distance(&from, slice) };
                    // It grows ever faster, which centres the body where it cannot have the margin on both sides, and
                    // makes a near miss dearer than a long way with half the margin.
                    let lack = (self.wanted - own) / (self.wanted - least);
                    let nearness = 1.0 - (own - least) / (self.wanted - least).min(NEAR * self.steering.step);
                    let weight = (lack + lack * lack) / 2.0 + NEAR_MISS * nearness.max(0.0).powi(8);
                    (crowding, from) = (crowding + weight * length / count as f64, from.after(slice));
                }
            }
            whole >= least && crowding <= most
        })?;
        Some((end, crowding))
    }

    /// Adds the pieces of a curve, and gives where they end with their crowding. They may be added even if one fails.
    pub fn follow_all(
        &self,
        mut from: Place,
        curve: &[Twist],
        most: f64,
        pieces: &mut Vec<Piece>,
    ) -> Option<(Place, f64)> {
        let mut sum = 0.0;
        for &twist in curve {
            let (end, crowding) = self.follow(from, twist, most - sum)?;
            pieces.push(Piece { from, twist, crowding });
            (from, sum) = (end, sum + crowding);
        }
        Some((from, sum))
    }

    /// Where a motion ends, and the body's least clearance along it, up to `enough`. The body must begin clear.
    pub fn clearance(&self, from: Place, twist: Twist, enough: f64) -> Option<(Place, f64)> {
        let least = Cell::new(enough);
        let end = self.in_parts(from, twist, &least, |place, part, walls| {
            least.set(sweep::distance(&self.chassis.corners, &place.stance, part, walls, [0.0, least.get()]));
            true
        })?;
        Some((end, least.get()))
    }

    /// The place at which a curve to a `goal` arrives, given where following it has ended. `None` if that is on another
    /// floor.
    pub fn arrival(&self, end: Place, goal: &Place, any_yaw: bool) -> Option<Place> {
        let mesh = self.navmesh.mesh();
        let goal = if any_yaw { self.turned(goal, end.stance.yaw - goal.stance.yaw)? } else { *goal };
        let corners = |place: &Place| place.triangle.edges().map(|edge| mesh.origin(edge));
        (!mesh.is_layered || corners(&end).iter().any(|corner| corners(&goal).contains(corner)))
            .then_some(goal)
    }

    /// The same origin with another heading, if the body fits so.
    pub fn turned(&self, place: &Place, turn: f64) -> Option<Place> {
        if turn == 0.0 {
            return Some(*place);
        }
        let stance = Stance::new(place.stance.at, place.stance.yaw + turn);
        let triangle = self.walk([self.hub(&place.stance), self.hub(&stance)], place.triangle)?;
        Some(Place { stance, triangle }).filter(|place| self.fits(place))
    }

    /// The nearest wall that the body could touch with its origin at a point.
    pub fn wall_near(&self, point: Point, first: Triangle) -> Option<[Point; 2]> {
        self.with_walls([point; 2], first, self.chassis.reach() + self.least, |walls| {
            walls.iter().copied().min_by(|&one, &other| {
                segment::distance(one, point).total_cmp(&segment::distance(other, point))
            })
        })
    }

    /// The gates within `reach` of a place's origin.
    pub fn gates_near(&self, place: &Place, reach: f64) -> Vec<usize> {
        let mut gates = Vec::new();
        self.navmesh.flood(&Frame::at(place.stance.at), place.triangle, reach, |edge, _, _| {
            gates.extend(self.navmesh.space.gate_on(edge).map(|gate| gate as usize));
            if self.navmesh.height_beyond(edge) == 0.0 { Step::Cross } else { Step::Stay }
        });
        gates
    }
}
