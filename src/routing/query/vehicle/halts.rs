//! From a vehicle's start, stops and goal as they were given to places where its body fits.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::Driver;
use crate::figures::brief;
use crate::finding::{Finding, FindingCode};
use crate::geometry::twist::{Stance, bearing, direction};
use crate::geometry::{Point, Position};
use crate::search::vehicle::{Halt, Place};
use crate::space::Which;

/// How many headings are tried at an end that has none,
const HEADINGS: u32 = 16;
/// and how many if the body fits at none of those.
const FINE_HEADINGS: u32 = 360;
/// The most circles of places that are tried within the tolerance.
const RINGS: f64 = 40.0;
/// An end that is moved gets this many of the search's steps beyond its padding, since a vehicle can hardly drive to a
/// place that is flush with a wall.
const ELBOW_ROOM: f64 = 0.15;

/// An end as it was asked for.
#[derive(Clone, Copy)]
pub(in crate::routing) struct Asked {
    pub at: Position,
    pub yaw: Option<f64>,
}

impl Driver<'_> {
    /// `None` if the hub is not in free space. `z` tells the floor.
    pub(in crate::routing) fn place(&self, stance: Stance, z: f64) -> Option<Place> {
        Some(Place { stance, triangle: self.passages.triangle_under(self.course.hub(&stance).at(z))? })
    }

    /// The body's clearance, up to what it must keep.
    pub(in crate::routing) fn clearance(&self, place: &Place) -> f64 {
        self.course.nearest(place, self.course.least).map_or(self.course.least, |(distance, _)| distance)
    }

    /// The stances to try at an end. With no yaw, those along and across the nearest wall are among them, since a narrow
    /// aisle may take no other.
    fn stances(&self, Asked { at, yaw }: Asked, count: u32) -> Vec<Place> {
        let place = |yaw: f64| self.place(Stance::new(at.ground(), yaw), at.z);
        if let Some(yaw) = yaw {
            return Vec::from_iter(place(yaw));
        }
        let mut places: Vec<_> =
            (0..count).filter_map(|turn| place(TAU * f64::from(turn) / f64::from(count))).collect();
        let wall = places.first().and_then(|first| self.course.wall_near(at.ground(), first.triangle));
        let aligned = wall
            .into_iter()
            .flat_map(|[from, to]| (0..4).map(move |turn| bearing(to - from) + FRAC_PI_2 * f64::from(turn)));
        places.extend(aligned.filter_map(place));
        places
    }

    /// Those at which the body keeps its padding.
    fn fitting(&self, asked: Asked) -> Vec<Place> {
        let mut places = self.stances(asked, HEADINGS);
        places.retain(|place| self.course.fits(place));
        places
    }

    /// The halt at an end, and where that is. `from` is the halt before it.
    pub(in crate::routing) fn halt(
        &self,
        which: Which,
        asked: Asked,
        from: Option<(&Halt, f64)>,
    ) -> Result<(Halt, Position), Finding> {
        let (mut places, tolerance) = (self.fitting(asked), self.settings.tolerance);
        if places.is_empty() {
            // It may fit at a few headings only, or be clear of the solid by less than its padding.
            let rated: Vec<_> = self
                .stances(asked, FINE_HEADINGS)
                .into_iter()
                .map(|place| (self.clearance(&place), place))
                .collect();
            let most = rated.iter().fold(self.space().tolerances.stand_off, |most, own| most.max(own.0));
            places = rated.into_iter().filter(|own| own.0 >= most).map(|own| own.1).collect();
        }
        let halt = |places, at| (Halt { places, any_yaw: asked.yaw.is_none() }, at);
        let is_joined = |places: &[Place], z: f64| {
            from.is_none_or(|(from, from_z)| {
                self.widest_way([(&from.places, from_z), (places, z)]).1 > self.too_narrow()
            })
        };
        // A free start is never moved, since the vehicle is there already.
        let stays = |first: &Place| {
            which == Which::Start || self.course.fits(first) && is_joined(&places, asked.at.z)
        };
        if tolerance > 0.0 && !places.first().is_some_and(stays) {
            let anywhere = || places.is_empty().then(|| self.nearest_fit(asked, &|_, _| true))?;
            if let Some(at) = self.nearest_fit(asked, &is_joined).or_else(anywhere) {
                return Ok(halt(self.fitting(Asked { at, ..asked }), at));
            }
        }
        if places.is_empty() { Err(self.about_overlap(which, asked)) } else { Ok(halt(places, asked.at)) }
    }

    /// The nearest place within the tolerance where the body fits, and which `is_wanted`.
    fn nearest_fit(&self, asked: Asked, is_wanted: &dyn Fn(&[Place], f64) -> bool) -> Option<Position> {
        let (tolerance, room) = (self.settings.tolerance, ELBOW_ROOM * self.course.steering.step);
        let flush = self.nearest_within(tolerance, asked, is_wanted)?;
        let has_room = |place: &Place| self.course.nearest(place, self.course.least + room).is_none();
        let is_roomy = |places: &[Place], z| places.iter().any(has_room) && is_wanted(places, z);
        let within = tolerance.min(flush.ground().distance(asked.at.ground()) + 2.0 * room);
        Some(self.nearest_within(within, asked, &is_roomy).unwrap_or(flush))
    }

    fn nearest_within(
        &self,
        distance: f64,
        asked: Asked,
        is_wanted: &dyn Fn(&[Place], f64) -> bool,
    ) -> Option<Position> {
        let suits = |offset: Point| {
            crate::interrupt::checkpoint();
            let at = asked.at + offset.at(0.0);
            let at = self.passages.floors().and_then(|floors| floors.spot(at)).map_or(at, |spot| spot.at);
            let places = self.fitting(Asked { at, ..asked });
            (!places.is_empty() && is_wanted(&places, at.z)).then_some(at)
        };
        let bounds = self.space().world.bounds;
        let most = distance.min(bounds.diagonal() + bounds.centre().distance(asked.at.ground()));
        // The rings are close together at first, and then each is a tenth further out than the last.
        let gap = (most / RINGS).min(self.course.steering.step / 8.0);
        let next = |&ring: &f64| (ring < most).then(|| (ring + gap).max(1.1 * ring).min(most));
        let mut inner = 0.0;
        std::iter::successors(Some(gap), next).find_map(|ring| {
            let within = std::mem::replace(&mut inner, ring);
            let nearest_toward = |turn: u32| {
                let toward = direction(TAU * f64::from(turn) / 64.0);
                let (mut found, mut range) = (suits(toward * ring)?, [within, ring]);
                for _ in 0..8 {
                    let middle = range[0].midpoint(range[1]);
                    let nearer = suits(toward * middle);
                    (found, range[usize::from(nearer.is_some())]) = (nearer.unwrap_or(found), middle);
                }
                Some((range[1], found))
            };
            (0..64)
                .filter_map(nearest_toward)
                .min_by(|one, other| one.0.total_cmp(&other.0))
                .map(|(_, at)| at)
        })
    }

    fn about_overlap(&self, which: Which, Asked { at, yaw }: Asked) -> Finding {
        let (space, stance) = (self.space(), Stance::new(at.ground(), yaw.unwrap_or_default()));
        if self.passages.triangle_under(at).is_none() && self.course.chassis.holds_origin() {
            return space.misplaced(which, at);
        }
        let nearest =
            self.place(stance, at.z).and_then(|place| self.course.nearest(&place, self.course.least));
        let solid =
            space.world.place_name(nearest.map_or(self.course.hub(&stance), |(_, point)| point).at(at.z));
        let at = space.world.place_name(at);
        FindingCode::EndInSolid.with(match yaw {
            Some(yaw) => format!(
                "at the {which} {at}, facing {}°, the vehicle's body touches or overlaps the solid at {solid}",
                brief(yaw.to_degrees())
            ),
            None => format!("at the {which} {at}, the vehicle's body overlaps the solid whichever way it faces, as at {solid}"),
        })
    }
}
