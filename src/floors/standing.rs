//! The floor on which each end of a query stands.

use super::{Floors, Spot, nearest};
use crate::figures::brief;
use crate::finding::{Finding, FindingCode};
use crate::geometry::{Point, Position, nearest_in_height};
use crate::scene::{RouteSettings, Stop};
use crate::space::Which;

/// More floors than this are counted, not listed.
const MOST_LISTED: usize = 6;

impl Floors {
    /// A position for the start, each stop and the goal, and notes on the floors that were passed over. A position
    /// may be one where no robot can be, if that is what was asked for.
    pub fn stand(
        &self,
        ends: &[Stop],
        settings: &RouteSettings,
    ) -> Result<(Vec<Position>, Vec<Finding>), Finding> {
        let (mut places, mut findings) = (Vec::<Position>::with_capacity(ends.len()), Vec::new());
        for (index, end) in ends.iter().enumerate() {
            let which = Which::of(index, ends.len());
            self.world.validate_position(&which.to_string(), end.at.at(end.z.unwrap_or_default()))?;
            if let Some(z) = end.z {
                places.push(self.nearest_to(end.at.at(z)));
                continue;
            }
            let mut floors: Vec<_> = self.spots_between(end.at, [f64::MIN, f64::MAX]).collect();
            floors.sort_by(|one, other| one.at.z.total_cmp(&other.at.z));
            floors.dedup_by(|upper, lower| upper.at.z - lower.at.z <= self.limits().step);
            floors.retain(|spot| !self.shapes.is_in_closed_mesh(spot.at));
            let place = match self.world.storey {
                Some(z) => self.nearest_to(end.at.at(z)),
                None => self.lowest(which, end, &floors, places.first().copied(), settings)?,
            };
            floors.retain(|spot| (spot.at.z - place.z).abs() > self.limits().between_floors());
            findings.extend((!floors.is_empty()).then(|| about_others(which, place, &floors)));
            places.push(place);
        }
        Ok((places, findings))
    }

    /// The [part](Floors::parts) that a start is on, or else the largest, and the z at which it was found.
    pub fn main_part(&self, start: Option<Position>) -> Option<(usize, f64)> {
        let largest = || {
            let (mesh, mut areas) = (self.mesh(), vec![0.0; self.parts.count]);
            mesh.triangles()
                .filter_map(|triangle| Some((self.parts.of(triangle)?, mesh.area(triangle))))
                .for_each(|(part, area)| areas[part] += area);
            let largest = (0..areas.len()).max_by(|&one, &other| areas[one].total_cmp(&areas[other]));
            let own = mesh.triangles().filter(|&triangle| self.parts.of(triangle) == largest);
            own.map(|triangle| self.spot_in(triangle, mesh.corners(triangle)[0]))
                .min_by(|one, other| one.at.z.total_cmp(&other.at.z))
        };
        let spot = start.and_then(|start| self.nearest_spot(start)).or_else(largest)?;
        Some((self.parts.of(spot.triangle)?, spot.at.z))
    }

    /// The floor that a flat map shows at a point: the storey that is named, or else the nearest of the main part.
    pub fn spot_on_map(&self, point: Point, (part, z): (usize, f64)) -> Option<Spot> {
        match self.world.storey {
            Some(z) => self.spot(point.at(z)).filter(|spot| (spot.at.z - z).abs() <= self.limits().step),
            None => nearest(
                self.spots_between(point, [f64::MIN, f64::MAX])
                    .filter(|spot| self.parts.of(spot.triangle) == Some(part)),
                z,
            ),
        }
    }

    /// On the floor that is nearest in height, unless a wall stands on a nearer one.
    pub fn nearest_to(&self, at: Position) -> Position {
        if let Some(spot) = self.spot(at) {
            return spot.at;
        }
        let floor =
            nearest(self.spots_between(at.ground(), [f64::MIN, f64::MAX]), at.z).map(|spot| spot.at.z);
        let covered = self.shapes.surfaces_at(at.ground()).into_iter().map(|surface| surface.z);
        // One that is just under a floor is that slab's underside.
        let covered =
            covered.filter(|z| floor.is_none_or(|floor| (floor - z).abs() > self.limits().between_floors()));
        let z = nearest_in_height(floor.into_iter().chain(covered), at.z, |&z| z);
        let place = Position { z: z.unwrap_or(at.z), ..at };
        self.spot(place).map_or(place, |spot| spot.at)
    }

    /// The start takes the lowest of the `floors`, and any other end the lowest that the `start` reaches.
    fn lowest(
        &self,
        which: Which,
        end: &Stop,
        floors: &[Spot],
        start: Option<Position>,
        settings: &RouteSettings,
    ) -> Result<Position, Finding> {
        let surfaces = self.shapes.surfaces_at(end.at);
        let surface_of = |spot: &Spot| {
            surfaces.iter().copied().find(|surface| (surface.z - spot.at.z).abs() <= self.limits().step)
        };
        let is_roof = |spot: &Spot, below: &Spot| {
            surface_of(spot).is_some_and(|own| self.shapes.is_roof_of_room(end.at, own, below.at.z))
        };
        let part = start.and_then(|start| self.spot(start)).map(|spot| self.parts.of(spot.triangle));
        // A robot that cannot get into a room is not sent to its roof.
        let reached = floors.iter().enumerate().find(|&(index, spot)| {
            Some(self.parts.of(spot.triangle)) == part && (index == 0 || !is_roof(spot, &floors[index - 1]))
        });
        let Some(&spot) = reached.map(|(_, spot)| spot).or(floors.first()) else {
            let near = start.map_or(self.world.ground, |start| start.z);
            return Ok(self.nearest_to(end.at.at(near)));
        };
        let may_be_roof = |own| self.shapes.may_be_roof(end.at, own, self.world.ground);
        if which == Which::Start && self.world.bottomless && surface_of(&spot).is_some_and(may_be_roof) {
            return Err(FindingCode::InvalidInput.with(format!(
                "the only floor at the start is at z = {}, and may be a roof; give the start a height, or set `ground_height`",
                brief(spot.at.z)
            )));
        }
        // On top of a wall or a crate, it was more likely meant for the floor that this stands on.
        let least = self.navmesh.tolerances.kept(settings.radius);
        let is_astray = !self.keeps(&spot.frame(), spot.triangle, least)
            || which != Which::Start && settings.tolerance > 0.0;
        let below =
            surfaces.iter().map(|surface| surface.z).filter(|&z| z < spot.at.z - self.limits().height);
        let near = start.map_or(self.world.ground, |start| start.z);
        let covered = nearest_in_height(below.filter(|_| reached.is_none() && is_astray), near, |&z| z);
        Ok(covered.map_or(spot.at, |z| end.at.at(z)))
    }
}

fn about_others(which: Which, place: Position, others: &[Spot]) -> Finding {
    let mut listed: Vec<_> = others.iter().take(MOST_LISTED).map(|spot| brief(spot.at.z)).collect();
    listed.extend((others.len() > MOST_LISTED).then(|| format!("and {} more", others.len() - MOST_LISTED)));
    FindingCode::OtherFloors.with(format!(
        "The {which} is on the floor at z = {}. Give it a height for another there: {}.",
        brief(place.z),
        listed.join(", ")
    ))
}
