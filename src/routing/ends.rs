//! From an end as it was given to a place where the robot fits.

use smallvec::SmallVec;

use super::Router;
use super::frame::Frame;
use super::search::Terminal;
use super::track::ARC_BULGE;
use crate::error::{Error, Result, ensure, invalid};
use crate::geometry::Position;
use crate::passages::space::Located;
use crate::scene::RouteSettings;

/// An end that is too near the solid looks this many radii away for room.
const ESCAPE: f64 = 4.0;

/// An end of a query, ready to search from.
pub(super) struct End {
    /// Where the path begins or ends: the position given, unless the tolerance has moved it.
    pub place: Position,
    /// Where take-off ends, above `place`. It is `place` if there is none.
    pub raised: Position,
    /// Where the search begins: `raised`, or the nearest place to it that the robot fits.
    pub at: Position,
    /// The clearance at `raised` and at `at`, as far as it matters.
    pub rooms: [f64; 2],
    /// `at`, once for each side of any edge that it is on.
    pub sites: Vec<Located>,
}

impl End {
    pub fn room(&self) -> f64 {
        self.rooms[1]
    }

    /// The length of the path between `place` and `at`.
    pub fn lead(&self) -> f64 {
        self.place.distance(self.raised) + self.raised.distance(self.at)
    }
}

impl Router {
    /// Checks what can be said of a position without looking at the obstacles.
    pub(super) fn validate_position(&self, name: &str, position: Position) -> Result<()> {
        let world = &self.passages.world;
        crate::scene::ensure_numbers(name, position.to_array())?;
        ensure!(world.is_spatial() || position.z == 0.0, "the {name} has a height, but the scene is planar");
        Ok(())
    }

    /// Why a position cannot be an end.
    pub(super) fn misplaced(&self, name: &str, position: Position) -> Error {
        let (world, Position { x, y, z }) = (&self.passages.world, position);
        let (terrain, ceiling) = (&self.passages.space.terrain, world.band().1);
        let (min, max) = (world.bounds.min, world.bounds.max);
        if !world.bounds.contains(position.ground()) {
            return invalid!(
                "the {name} ({x}, {y}) is outside the map, ({}, {}) to ({}, {})",
                min.x,
                min.y,
                max.x,
                max.y
            );
        }
        if !(0.0..=ceiling).contains(&z) {
            return invalid!("the {name}'s height {z} is not between the ground and the ceiling, {ceiling}");
        }
        match terrain.owner(terrain.mesh.locate(position.ground())) {
            Some(index) => {
                let obstacle = &world.obstacles[index];
                let roof = Some(world.height_of(obstacle)).filter(|height| height.is_finite());
                let roof = roof.map(|height| format!(", whose roof is at {height}")).unwrap_or_default();
                invalid!("the {name} ({x}, {y}) is inside {}{roof}", obstacle.label(index))
            }
            None => invalid!(
                "the {name} ({x}, {y}) is inside the solid, where an obstacle meets another or a wall"
            ),
        }
    }

    /// The sites that stand for a position; none if it is in the solid or out of the world.
    pub(super) fn sites(&self, position: Position) -> Vec<Located> {
        let world = &self.passages.world;
        if !world.bounds.contains(position.ground()) || !(0.0..=world.band().1).contains(&position.z) {
            return Vec::new();
        }
        let mut sites = self.navmesh.space.snapped_ends(position, self.ceiling());
        sites.retain(|site| site.position.z - position.z < 2.0 * self.navmesh.stand_off);
        sites
    }

    /// The distance from a free position to the obstacles and walls, or `enough` if that is less.
    pub(super) fn room(&self, position: Position, site: Located, enough: f64) -> f64 {
        match self.passages.world.is_spatial() {
            true => self.passages.clearance().along_below(position, position, enough),
            false => self.navmesh.clearance_from(&Frame::at(position.ground()), site.triangle, 0.0, enough),
        }
    }

    /// The same along a free leg.
    pub(super) fn room_along(&self, [from, to]: [Position; 2], enough: f64) -> f64 {
        match self.passages.world.is_spatial() {
            true => self.passages.clearance().along_below(from, to, enough),
            false => self.navmesh.clearance([from.ground(), to.ground()], 0.0, enough),
        }
    }

    /// An end at a position, with its take-off, whether or not the robot fits. `None` if it is not free.
    pub(super) fn end(&self, place: Position, settings: &RouteSettings) -> Option<End> {
        let (mut sites, mut raised) = (self.sites(place), place);
        if let Some((floor, ceiling)) = self.passages.world.altitude {
            let surface = sites.iter().map(|site| self.navmesh.height(site.triangle)).reduce(f64::min)?;
            let cruise = floor.max(surface + settings.clearance()).min(ceiling);
            if cruise > place.z {
                raised.z = cruise;
                sites = self.sites(raised);
            }
        }
        let room =
            self.room(raised, *sites.first()?, 1.02 * settings.clearance() + 2.0 * self.navmesh.stand_off);
        Some(End { place, raised, at: raised, rooms: [room; 2], sites })
    }

    pub(super) fn fits(&self, end: &End, radius: f64) -> bool {
        end.room() >= radius - self.navmesh.touching
    }

    /// The same end with a short way out to where the robot fits, which never comes nearer to the solid.
    pub(super) fn escaped(
        &self,
        end: &End,
        settings: &RouteSettings,
        is_wanted: impl Fn(&End) -> bool,
    ) -> Option<End> {
        let (radius, from, least) = (settings.radius, end.raised, end.room() - self.navmesh.touching);
        let reaching = |to: Position| {
            // An end on a face must leave on its free side.
            let first =
                if least > 0.0 { from } else { super::path::just_off(from, to, self.navmesh.stand_off) };
            let least = least.max(self.navmesh.rounding);
            let there =
                self.end(to, settings).filter(|there| there.raised == to && self.fits(there, radius))?;
            (self.room_along([first, to], least) >= least && is_wanted(&there)).then(|| End {
                place: end.place,
                raised: from,
                rooms: [end.room(), there.room()],
                ..there
            })
        };
        let is_reached = |point: crate::Point| reaching(point.at(from.z)).is_some();
        let beside = self.navmesh.nearest_fit(
            from.ground(),
            self.disc_at(radius, from.z),
            ESCAPE * radius,
            is_reached,
        );
        let above = (1..=ESCAPE as u32)
            .map(|step| (from.z + f64::from(step) * radius).min(self.passages.world.band().1));
        beside
            .map(|point| point.at(from.z))
            .into_iter()
            .chain(above.map(|z| Position { z, ..from }))
            .find_map(reaching)
    }

    /// The nearest end to a position, and within `most` of it, where the robot fits.
    pub(super) fn moved(
        &self,
        from: Position,
        settings: &RouteSettings,
        most: f64,
        is_wanted: impl Fn(&End) -> bool,
    ) -> Option<End> {
        let (mesh, z) = (self.navmesh.mesh(), from.z.clamp(0.0, self.passages.world.band().1));
        let fitting = |to: Position| {
            let is_near = to.distance(from) <= most + 2.0 * self.navmesh.stand_off;
            self.end(to, settings).filter(|end| is_near && self.fits(end, settings.radius) && is_wanted(end))
        };
        let is_fitting = |point: crate::Point| fitting(point.at(z)).is_some();
        let beside =
            self.navmesh.nearest_fit(from.ground(), self.disc_at(settings.radius, z), most, is_fitting);
        let roof = z.max(self.navmesh.height(mesh.locate(from.ground())));
        let places = beside.map(|point| point.at(z)).into_iter().chain([from.ground().at(roof)]);
        places
            .filter_map(fitting)
            .min_by(|one, other| one.place.distance(from).total_cmp(&other.place.distance(from)))
    }

    /// A radius to look for room with at height `z`, and the height above which the solid is in its way.
    pub(super) fn disc_at(&self, radius: f64, z: f64) -> (f64, f64) {
        // A flight's search is for a slightly larger ball.
        let bulge = if self.passages.world.is_spatial() { ARC_BULGE * ARC_BULGE } else { 1.0 };
        (self.circle(bulge * radius) + 2.0 * self.navmesh.touching, (z - radius).max(0.0))
    }

    /// The radius of the circles that keep a robot off the corners, beyond any rounding.
    pub(super) fn circle(&self, radius: f64) -> f64 {
        (radius + 4.0 * self.navmesh.touching).max(self.navmesh.stand_off)
    }

    /// Where a planar search for circles of this radius may begin.
    pub(super) fn terminals(&self, end: &End, circle: f64) -> SmallVec<[Terminal; 2]> {
        let terminal = |site: &Located| {
            let (point, triangle) = (site.position.ground(), site.triangle);
            // A point may be on a face, and then begins just off it.
            match end.room() < self.navmesh.stand_off {
                true => Terminal { point, triangle, room: self.room(site.position, *site, circle) },
                false => Terminal { point: end.at.ground(), triangle, room: end.room() },
            }
        };
        end.sites.iter().map(terminal).collect()
    }

    /// The narrowest gate on the widest way between two ends. In space that is not known, and this is infinite.
    pub(super) fn widest(&self, one: &End, other: &End) -> f64 {
        let Some(ways) = &self.widest_ways else { return f64::INFINITY };
        let cell = |site: &Located| self.passages.regions.of(site.triangle);
        let from = |first| other.sites.iter().filter_map(cell).map(move |last| ways.between(first, last));
        one.sites.iter().filter_map(cell).flat_map(from).fold(0.0, f64::max)
    }
}
