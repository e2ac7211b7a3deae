//! A route in time: where the robot is at each instant, within its limits of speed and acceleration.
//!
//! | module | job |
//! |---|---|
//! | `ball` | shaping and timing the curve of a drone or a disc, in a corridor round its route |
//! | `pacing` | timing a vehicle's motions, which keep their shape |
//! | `straight` | the quickest run along a line, for both |
//! | `piece` | polynomials in time, and the control points that bound them |

pub(crate) mod ball;
pub(crate) mod pacing;
mod piece;
mod straight;

use serde::{Deserialize, Serialize};

use self::pacing::Stretch;
pub use self::piece::Piece;
use crate::geometry::Position;
use crate::geometry::twist::{bearing, wrapped};
use crate::geometry::vector::{Vector, clipped};
use crate::scene::TrajectorySettings;
use crate::space::Space;

/// Each piece is drawn, and laid on the floors, as this many chords.
const CHORDS: u32 = 16;

/// A route in time, from [`Router::with_trajectory`](crate::Router::with_trajectory).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trajectory {
    /// The least distance from the robot's centre to the solid, or from a vehicle's body. It is never too large.
    pub clearance: f64,
    /// Convex regions that hold the curve, in order. Each overlaps the next. A vehicle has none: it keeps to its route.
    pub corridor: Vec<ConvexRegion>,
    /// The time at which it passes each of the route's stops.
    pub stops: Vec<f64>,
    /// The time that it took to make.
    pub seconds: f64,
    /// What was asked for.
    pub settings: TrajectorySettings,
    pub(crate) curve: Curve,
    /// On floors, the floor's z at rising times.
    pub(crate) heights: Vec<[f64; 2]>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Curve {
    /// If it `faces_travel`, the heading is that of the velocity, and the pieces' own only serves at rest.
    Polynomials {
        pieces: Vec<Piece>,
        faces_travel: bool,
    },
    Motions(Vec<Stretch>),
}

/// Where a robot is at one instant, and how it moves. On floors the velocity and the acceleration are level.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RobotState {
    /// Seconds since the start.
    pub time: f64,
    /// Its centre, or a vehicle's origin.
    pub position: Position,
    /// In the scene's axes.
    pub velocity: Position,
    /// In the scene's axes, without gravity.
    pub acceleration: Position,
    /// The heading, in radians counter-clockwise from the x axis, from -π to π.
    pub yaw: f64,
    /// In radians a second, to the left.
    pub yaw_rate: f64,
}

impl RobotState {
    /// The length of the velocity.
    pub fn speed(&self) -> f64 {
        self.velocity.vector().length()
    }
}

/// The points `p` with `normals[i] · p ≤ offsets[i]` for every `i`. The robot's centre is safe anywhere in it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ConvexRegion {
    /// They have length 1, and point outward. In the plane and on floors their z is 0.
    pub normals: Vec<Position>,
    /// One for each normal.
    pub offsets: Vec<f64>,
    /// A segment inside it. It ends where that of the next region begins.
    pub seed: [Position; 2],
    /// When the trajectory enters it, and when it goes on in the next.
    pub times: [f64; 2],
}

impl ConvexRegion {
    /// Its faces. In the plane and on floors that is one, at the height of its seed.
    pub(crate) fn faces(&self, size: f64) -> Vec<Vec<Position>> {
        let (origin, is_flat) =
            (self.seed[0].lerp(self.seed[1], 0.5).vector(), self.normals.iter().all(|own| own.z == 0.0));
        let sides: Vec<_> = self
            .normals
            .iter()
            .map(|own| own.vector())
            .zip(&self.offsets)
            .map(|(normal, offset)| (normal, offset - normal.dot(origin)))
            .collect();
        let face = |(own, (normal, offset)): (usize, (Vector, f64))| {
            let (one, other) = normal.any_orthonormal_pair();
            let square = [one, other, -one, -other].map(|way| normal * offset + way * (2.0 * size)).to_vec();
            let others = sides.iter().enumerate().filter(|&(index, _)| index != own);
            let corners = others.fold(square, |corners, (_, (normal, offset))| {
                clipped(&corners, |at| offset - normal.dot(at)).to_vec()
            });
            (corners.len() > 2)
                .then(|| corners.into_iter().map(|corner| Position::of(origin + corner)).collect())
        };
        match is_flat {
            true => face((usize::MAX, (Vector::Z, 0.0))).into_iter().collect(),
            false => sides.iter().copied().enumerate().filter_map(face).collect(),
        }
    }
}

impl Curve {
    /// When each polynomial begins, and how long it lasts.
    fn spans(&self) -> Box<dyn DoubleEndedIterator<Item = (f64, f64)> + '_> {
        match self {
            Self::Polynomials { pieces, .. } => Box::new(pieces.iter().map(|own| (own.begins, own.duration))),
            Self::Motions(stretches) => {
                Box::new(stretches.iter().map(|own| (own.begins, own.phase.duration)))
            }
        }
    }

    pub fn duration(&self) -> f64 {
        self.spans().next_back().map_or(0.0, |(begins, duration)| begins + duration)
    }

    pub fn state_at(&self, time: f64) -> RobotState {
        match self {
            Self::Polynomials { pieces, faces_travel } => {
                let state =
                    pieces[pieces.partition_point(|own| own.begins <= time).max(1) - 1].state_at(time);
                let (velocity, acceleration) = (state.velocity.ground(), state.acceleration.ground());
                if *faces_travel && velocity.length_squared() > 0.0 {
                    let yaw_rate = velocity.cross(acceleration) / velocity.length_squared();
                    RobotState { yaw: bearing(velocity), yaw_rate, ..state }
                } else {
                    RobotState { yaw: wrapped(state.yaw), ..state }
                }
            }
            Self::Motions(stretches) => {
                stretches[stretches.partition_point(|own| own.begins <= time).max(1) - 1].state_at(time)
            }
        }
    }

    /// Rising times from the start to the end, so close together that chords between them follow the curve.
    pub fn close_times(&self) -> impl Iterator<Item = f64> {
        let of_span = |(begins, duration): (f64, f64)| {
            (0..CHORDS).map(move |chord| begins + duration * f64::from(chord) / f64::from(CHORDS))
        };
        self.spans().flat_map(of_span).chain([self.duration()])
    }
}

impl Trajectory {
    /// A curve that begins at `start`, laid on the floors if the space has any. Its clearance is still to be given.
    pub(crate) fn laid(curve: Curve, space: &Space, start: Position, settings: &TrajectorySettings) -> Self {
        let mut heights = Vec::from_iter(space.world.ground_robot.map(|_| [0.0, start.z]));
        let (mut from, mut before) = (start, 0.0);
        for time in curve.close_times().take_while(|_| space.world.ground_robot.is_some()) {
            let to = curve.state_at(time).position;
            let length = from.ground().distance(to.ground());
            let corners = if length > 0.0 { space.free.laid(vec![from, to]) } else { vec![from; 2] };
            let share = |corner: &Position| {
                if length > 0.0 { from.ground().distance(corner.ground()) / length } else { 1.0 }
            };
            heights.extend(
                corners[1..]
                    .iter()
                    .map(|corner| [before + share(corner).min(1.0) * (time - before), corner.z]),
            );
            (from, before) = (corners[corners.len() - 1], time);
        }
        Self {
            clearance: 0.0,
            corridor: Vec::new(),
            stops: Vec::new(),
            seconds: 0.0,
            settings: *settings,
            curve,
            heights,
        }
    }

    /// The seconds from the start to the goal.
    pub fn duration(&self) -> f64 {
        self.curve.duration()
    }

    /// The state at any time. Before the start it is that of the start, and after the end the robot rests at the goal.
    pub fn state_at(&self, time: f64) -> RobotState {
        let within = if time > 0.0 { time.min(self.duration()) } else { 0.0 };
        let mut state = self.curve.state_at(within);
        if within == self.duration() {
            // The direction of a velocity that is all rounding says nothing.
            let yaw = self.pieces().last().map_or(state.yaw, |last| wrapped(last.state_at(within).yaw));
            state = RobotState { position: state.position, yaw, ..RobotState::default() };
        }
        let next = self.heights.partition_point(|&[own, _]| own <= within);
        if let Some(&[before, z]) = self.heights.get(next.wrapping_sub(1)) {
            let rise = |&[after, onward]: &[f64; 2]| (onward - z) * (within - before) / (after - before);
            state.position.z = z + self.heights.get(next).map_or(0.0, rise);
        }
        RobotState { time, ..state }
    }

    /// The states at 0, [`dt`](TrajectorySettings::dt), twice that and so on, and at the end.
    pub fn states(&self) -> impl ExactSizeIterator<Item = RobotState> {
        let (duration, dt) = (self.duration(), self.settings.dt);
        // A last step that is all rounding would make nonsense of differences.
        let steps = (duration / dt - 1e-6).ceil().max(f64::from(duration > 0.0)) as usize;
        (0..steps + 1).map(move |step| self.state_at(if step == steps { duration } else { step as f64 * dt }))
    }

    /// The polynomials of a drone or a disc. A vehicle has none, since its arcs are exact.
    pub fn pieces(&self) -> &[Piece] {
        match &self.curve {
            Curve::Polynomials { pieces, .. } => pieces,
            Curve::Motions(_) => &[],
        }
    }

    /// States that are close enough together to draw it by, however long it lasts.
    pub fn drawn_states(&self) -> impl Iterator<Item = RobotState> {
        self.curve.close_times().map(|time| self.state_at(time))
    }

    /// Fills in `stops`. Each of those lies where a polynomial begins, to within `slack`.
    pub(crate) fn find_stops(&mut self, stops: impl Iterator<Item = Position>, slack: f64) {
        let (mut times, mut found) = (self.curve.spans().map(|span| span.0).peekable(), Vec::new());
        for stop in stops {
            // On floors a height is only as exact as the path's.
            let gap = |at: Position| {
                if self.heights.is_empty() { at.distance(stop) } else { at.ground().distance(stop.ground()) }
            };
            while times.next_if(|&time| gap(self.state_at(time).position) > slack).is_some() {}
            found.push(times.peek().copied().unwrap_or(self.duration()));
        }
        drop(times);
        self.stops = found;
    }

    pub(crate) fn raise(&mut self, rise: f64) {
        if let Curve::Polynomials { pieces, .. } = &mut self.curve {
            pieces.iter_mut().for_each(|piece| piece.coefficients[2][0] += rise);
        }
        for region in &mut self.corridor {
            region.seed.iter_mut().for_each(|end| end.z += rise);
            region
                .offsets
                .iter_mut()
                .zip(&region.normals)
                .for_each(|(offset, normal)| *offset += normal.z * rise);
        }
    }
}
