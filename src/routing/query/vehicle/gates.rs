//! The gates that a vehicle cannot pass, and those that it chooses. Both follow from exact routes for discs.

use super::Driver;
use crate::geometry::{Point, Position, sweep};
use crate::routing::query::stage::Stage;
use crate::scene::{Drive, RouteSettings};
use crate::search::vehicle::{Halt, Place};
use crate::search::{Budget, Closures, Constriction};
use crate::space::End;

/// What the route of the disc inside the body says about one stage.
pub(super) struct Gates {
    /// The disc's least length.
    pub shortest: f64,
    /// Whether it goes out of its way for wider gates.
    pub is_detour: bool,
    /// The gates to keep out of.
    pub closed: Closures,
}

impl Driver<'_> {
    /// The vehicle gets right through no gate of this width or less.
    pub fn too_narrow(&self) -> f64 {
        self.course.chassis.passing_width + 2.0 * self.settings.radius + self.space().tolerances.tie()
    }

    /// Of the headings at two halts, each with its z, the hubs that the widest way joins, and its width.
    pub(super) fn widest_way(&self, ends: [(&[Place], f64); 2]) -> ([Position; 2], f64) {
        let [starts, goals] = ends.map(|(places, z)| {
            let cell = |place: &&Place| self.course.cells.of(place.triangle);
            let mut places: Vec<_> = places.iter().collect();
            places.sort_by_key(cell);
            places.dedup_by_key(|place| cell(place));
            places.into_iter().map(|place| self.course.hub(&place.stance).at(z)).collect::<Vec<_>>()
        });
        let pairs = starts.iter().flat_map(|&start| goals.iter().map(move |&goal| [start, goal]));
        let ways = pairs.map(|ends| (ends, self.search.widest_gate(ends, f64::INFINITY)));
        ways.max_by(|one, other| one.1.total_cmp(&other.1)).expect("a halt has a place")
    }

    /// The gates that are too narrow, or narrower than `min_width`. A narrow gate stays open if the vehicle may be part
    /// of the way through it at a halt, since it then need not get right through.
    pub(super) fn forbidden(&self, halts: &[Halt], min_width: f64) -> Closures {
        let (chassis, least) = (&self.course.chassis, min_width - self.space().tolerances.tie());
        let for_hub = 2.0 * (chassis.inner_radius + self.settings.radius) + self.space().tolerances.stand_off;
        let straddled = halts.iter().flat_map(|halt| {
            // Its heading may put its hub on either side of a gate, and a pointed end may reach through one.
            let by_heading = self
                .course
                .gates_near(&halt.places[0], if halt.any_yaw { chassis.hub.length() } else { 0.0 });
            let by_shape = self.course.gates_near(&halt.places[0], chassis.reach() + self.settings.radius);
            let is_cramped = !self.course.fits(&halt.places[0]);
            let is_touched = move |&gate: &usize| {
                let (gate, stance) = (self.passages.gate(gate), &halt.places[0].stance);
                let gap =
                    sweep::nearest(&chassis.corners, stance, &[gate.ends()]).map_or(0.0, |(gap, _)| gap);
                (gate.width > for_hub || is_cramped) && (halt.any_yaw || gap <= self.settings.radius)
            };
            by_heading.into_iter().chain(by_shape.into_iter().filter(is_touched))
        });
        let is_excepted =
            |&gate: &usize| (least..=self.too_narrow()).contains(&self.passages.gate(gate).width);
        Closures {
            up_to: self.too_narrow().max(least),
            except: straddled.filter(is_excepted).map(Constriction::Gate).collect(),
            corridor: None,
        }
    }

    fn with_stage<T>(
        &self,
        ends: [Position; 2],
        disc: &RouteSettings,
        budget: &Budget,
        work: impl FnOnce(Stage, f64) -> Option<T>,
    ) -> Option<T> {
        let [from, to]: [End; 2] = [self.space().end(ends[0], disc)?, self.space().end(ends[1], disc)?];
        let disc = &RouteSettings { radius: disc.radius.min(from.clearance).min(to.clearance), ..*disc };
        work(Stage { robot: self.robot(disc), ends: [&from, &to], budget }, disc.radius)
    }

    /// `None` if the `forbidden` gates cut the ends off from each other.
    pub(super) fn choose_gates(
        &self,
        hubs: [Position; 2],
        forbidden: &Closures,
        budget: &Budget,
    ) -> Option<Gates> {
        let (chassis, radius) = (&self.course.chassis, self.settings.radius);
        let margin =
            self.settings.clearance() - radius + (chassis.width / 2.0 - chassis.inner_radius).max(0.0);
        let disc =
            RouteSettings { radius: chassis.inner_radius + radius, margin: Some(margin), ..self.settings };
        let any = |shortest| Gates { shortest, is_detour: false, closed: forbidden.clone() };
        self.with_stage(hubs, &disc, budget, |stage, radius| {
            let Some(path) = stage.shortest(radius, forbidden, f64::INFINITY) else {
                // The disc is stopped at a gate that is left open for an end, so only a point can tell.
                return stage.shortest(0.0, forbidden, f64::INFINITY).map(|path| any(path.length));
            };
            let length = path.length;
            if self.settings.clearance() == self.settings.radius {
                return Some(any(length));
            }
            let wide = stage.through_widest_gates(path, forbidden.clone(), (1.0 + disc.detour) * length);
            Some(Gates { shortest: length, is_detour: wide.path.length > length, closed: wide.closed })
        })
    }

    /// The exact path of the disc round the body, if the vehicle can turn on the spot.
    pub(super) fn roomy_path(
        &self,
        ends: [Position; 2],
        forbidden: &Closures,
        budget: &Budget,
    ) -> Option<Vec<Point>> {
        let radius = self.course.chassis.reach() + self.course.least + self.space().tolerances.stepped();
        let is_wanted = self.vehicle.drive() != Drive::Car;
        let path = self.with_stage(ends, &RouteSettings::bare(radius), budget, |stage, fits| {
            is_wanted.then(|| stage.shortest(fits, forbidden, f64::INFINITY))?
        })?;
        Some(path.points.iter().map(|point| point.ground()).collect())
    }
}
