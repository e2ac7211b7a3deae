//! From the search's motions to a vehicle's route.
//!
//! The last check measures each motion afresh, and sees that each begins where the one before ends. It shares its
//! distances with the search, and the tests compare those with brute force.

use super::Driver;
use crate::error::{Error, Result};
use crate::figures::brief;
use crate::finding::FindingCode;
use crate::gate::{Crossing, TightPlace};
use crate::geometry::Position;
use crate::geometry::twist::{Stance, Twist};
use crate::path::{self, Motion, Path, Status};
use crate::routing::{Approach, Driving, Route};
use crate::search::vehicle::{Place, Stretch};

impl Driver<'_> {
    /// The z of the floor under a place's hub.
    fn height(&self, place: &Place) -> f64 {
        self.passages
            .floors()
            .map_or(0.0, |floors| floors.spot_in(place.triangle, self.course.hub(&place.stance)).at.z)
    }

    pub(in crate::routing) fn approach(&self, place: &Place) -> Approach {
        let (z, hub) = (self.height(place), self.course.hub(&place.stance));
        // The body is no further from the solid than its hub is.
        let most =
            self.space().free.clearance([hub.at(z); 2], f64::INFINITY) + self.space().tolerances.stepped();
        let (clearance, solid) = self.course.nearest(place, most).unwrap_or((0.0, hub));
        Approach { at: place.stance.at.at(z), yaw: place.stance.yaw, solid, clearance }
    }

    /// Where the body comes nearest to the solid on some motions, each from a stance that the one before should reach.
    /// The clearance is 0 if it meets the solid. `None` if the motions do not join up.
    pub(in crate::routing) fn closest(
        &self,
        mut place: Place,
        motions: impl Iterator<Item = (Stance, Twist)>,
    ) -> Option<Approach> {
        let (course, slack) = (&self.course, self.space().tolerances.stand_off);
        let (first, mut tightest) = (self.approach(&place), None);
        let mut least = first.clearance;
        for (stance, twist) in motions.take_while(|_| first.clearance > 0.0) {
            crate::interrupt::checkpoint();
            let apart = stance.at.distance(place.stance.at)
                + stance.heading.distance(place.stance.heading) * course.chassis.reach();
            let from = Some(Place { stance, ..place }).filter(|_| apart <= slack)?;
            let (end, own) = course.clearance(from, twist, least).unwrap_or((from, 0.0));
            if own < least {
                (least, tightest) = (own, Some((from, twist)));
            }
            if least == 0.0 {
                break;
            }
            place = end;
        }
        let Some((mut from, mut twist)) = tightest else { return Some(first) };
        while twist.length() + twist.turn.abs() * course.chassis.reach() > 1e-3 * course.steering.step {
            twist = twist.scaled(0.5);
            let first_half = course.clearance(from, twist, least + slack);
            from = first_half.filter(|&(_, own)| own >= least + slack).map_or(from, |(middle, _)| middle);
        }
        Some(Approach { clearance: least, ..self.approach(&from) })
    }

    /// `places` are those of the halts.
    pub(super) fn finish(
        &self,
        places: &[Position],
        stretches: &[Stretch],
        min_width: f64,
        route: &mut Route,
    ) -> Result<()> {
        let (space, settings, end) = (self.space(), &self.settings, stretches[stretches.len() - 1].end);
        let pieces = || stretches.iter().flat_map(|stretch| &stretch.pieces);
        let motions =
            pieces().map(|piece| (piece.from.stance, piece.twist)).chain([(end.stance, Twist::default())]);
        let closest = self.closest(stretches[0].place(0), motions).filter(|closest| closest.clearance > 0.0);
        let closest = closest
            .ok_or_else(|| Error::Internal("a vehicle's route is broken, or meets the solid".into()))?;
        let mut driving =
            Driving { goal_yaw: end.stance.yaw, closest: Some(closest), ..Driving::nowhere(self.vehicle) };
        let (mut points, mut shortcuts) = (vec![places[0]], 0.0);
        for (stretch, halt) in stretches.iter().zip(&places[1..]) {
            for (index, piece) in stretch.pieces.iter().enumerate() {
                let from = points[points.len() - 1];
                let motion = Motion::new(piece.from.stance, from.z, piece.twist);
                driving.motions.push(motion);
                let to = if index + 1 == stretch.pieces.len() {
                    halt.ground()
                } else {
                    stretch.place(index + 1).stance.at
                };
                if motion.length() > 0.0 {
                    let mut corners: Vec<_> = motion.track().map(|point| point.at(from.z)).collect();
                    corners.splice(corners.len() - 1.., [to.at(from.z)]);
                    shortcuts += motion.length() - path::length(&corners);
                    points.extend(&space.free.laid(corners)[1..]);
                }
            }
            route.stops.push(points.len() - 1);
            driving.stops.push(driving.motions.len());
        }
        // The last halt is the goal.
        route.stops.pop();
        driving.stops.pop();
        points.resize(points.len().max(2), places[0]);
        driving.reversals = path::reversals(pieces().map(|piece| piece.twist));
        let (crossings, length) = (space.free.crossings(&points, 0.0), path::length(&points) + shortcuts);
        let wanted = self.course.chassis.width + 2.0 * settings.clearance();
        let tight = crossings.iter().filter(|crossing| crossing.width < wanted - space.tolerances.tie());
        route.tight = tight
            .map(|&Crossing { gate, width, at, .. }| TightPlace { gate: Some(gate), width, at })
            .collect();
        if let Some(narrowest) = crossings.iter().min_by(|one, other| one.width.total_cmp(&other.width)) {
            let gate = format!(
                "The gate at {} is {} wide",
                space.world.place_name(narrowest.at),
                brief(narrowest.width)
            );
            let is_closed = narrowest.width < min_width - space.tolerances.tie();
            let closed = is_closed.then(|| {
                FindingCode::BelowMinWidth.with(format!("{gate}, which is less than {}.", brief(min_width)))
            });
            let needs = format!("{gate}, and the vehicle with its margin needs {}.", brief(wanted));
            let tight = (!route.tight.is_empty()).then(|| FindingCode::TightPlace.with(needs));
            route.add_findings(closed.into_iter().chain(tight));
        }
        (route.status, route.cruise) = (Status::Solved, 0..points.len());
        route.keeps_radius = space.tolerances.fits(closest.clearance, settings.radius);
        if !route.keeps_radius {
            let near = self.robot(settings).too_near(closest.clearance);
            route.add_findings([FindingCode::PathTooNear
                .with(format!("At {} the body passes {near}", space.world.place_name(closest.at)))]);
        }
        route.shortest = route.shortest.map(|shortest| shortest.min(length));
        route.path = Some(Path { length, points, crossings, violations: 0, clearance: closest.clearance });
        route.driving = Some(driving);
        Ok(())
    }
}
