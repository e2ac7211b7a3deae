//! A ball in full 3D.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use smallvec::smallvec;

use super::{Bottleneck, Closures, FoundPath, FreeSpace, SLANT, SearchRequest, TakeOff, TightPlace};
use crate::gate::Crossing;
use crate::geometry::vector::Vector;
use crate::geometry::{Point, Position};
use crate::path;
use crate::routing::query::Finding;
use crate::scene::RouteSettings;
use crate::volume::{Passable, Volume};

/// The most that a route turns at one corner.
pub(crate) const SHARPEST_TURN: f64 = 10.0 * PI / 180.0;
/// The level directions, and the others, in which a place with more room is looked for.
const DIRECTIONS: [u32; 2] = [24, 80];

/// A cast stops at most this many rounding errors short of what it meets.
const HAIR: f64 = 10.0;

pub(crate) struct InVolume(pub Arc<Volume>);

impl InVolume {
    fn with_passable<T>(&self, shut: &Closures, with: impl FnOnce(Passable) -> T) -> T {
        let is_open = |gate: u32| !shut.has_gate(gate as usize, self.0.gates[gate as usize].width);
        let widest_shut = if shut.corridor.is_some() { f64::INFINITY } else { shut.up_to };
        with(Passable { is_open: &is_open, widest_shut })
    }

    /// The height of the first solid straight up or down from a free place, within `reach`.
    fn meets(&self, place: Vector, reach: f64) -> Option<f64> {
        let solids = &self.0.solids;
        // A place on a wall does not stand on it.
        let from = self.0.escape(place, solids.stand_off).and_then(|mut way| way.pop()).unwrap_or(place);
        solids.first_hit([from, from + Vector::Z * reach]).map(|hit| from.z + hit.share * reach)
    }

    /// Straight up from a place over a `surface`, as far toward `top` as that costs no room: under something only to the
    /// middle of the gap, and past nothing that is nearer than both the surface and what was near already.
    fn risen(&self, from: Vector, surface: f64, top: f64) -> Vector {
        let solids = &self.0.solids;
        if top <= from.z {
            return from;
        }
        let overhang = self.meets(from, 2.0 * top - surface - from.z);
        let top = overhang.map_or(top, |z| top.min(z.midpoint(surface))).max(from.z);
        let room = |z: f64, enough: f64| {
            solids.clearance_above([from, from.with_z(z)], surface + solids.stand_off, enough)
        };
        let before = room(from.z, top - surface);
        let costs_room = |z: f64| {
            let least = before.min(z - surface) - solids.stand_off;
            least > 0.0 && room(z, least) < least
        };
        if !costs_room(top) {
            return from.with_z(top);
        }
        let [mut low, mut high] = [from.z, top];
        while high - low > 1e-3 * (top - surface) {
            let middle = low.midpoint(high);
            *(if costs_room(middle) { &mut high } else { &mut low }) = middle;
        }
        from.with_z(low)
    }

    /// From under something, the nearest place at the same height from which a ball can rise to `top`.
    fn way_out(&self, from: Vector, top: f64, radius: f64) -> Option<Vector> {
        let (solids, first) = (&self.0.solids, radius.max(self.0.resolution()));
        let reaches = std::iter::successors(Some(first), |reach| Some(reach + first.max(0.1 * reach)));
        let (mut open, keeps): (Vec<_>, _) =
            (level_directions().collect(), radius.min(solids.clearance_at(from)));
        reaches.take_while(|&reach| reach < solids.airspace.size().length()).find_map(|reach| {
            open.retain(|&direction| {
                solids.is_clear([from, from + direction * reach], keeps - solids.rounding)
            });
            let mut places = open.iter().map(|&direction| from + direction * reach);
            places.find(|&out| solids.is_clear([out, out.with_z(top)], keeps - solids.rounding))
        })
    }
}

fn level_directions() -> impl Iterator<Item = Vector> {
    let turned = |turn| Point::new(1.0, 0.0).turned(TAU * f64::from(turn) / f64::from(DIRECTIONS[0]));
    (0..DIRECTIONS[0]).map(move |turn| turned(turn).at(0.0).vector())
}

/// The level ones, straight up and down, and a Fibonacci lattice.
fn directions() -> impl Iterator<Item = Vector> {
    let lattice = (0..=DIRECTIONS[1]).map(|turn| {
        let z = 1.0 - 2.0 * f64::from(turn) / f64::from(DIRECTIONS[1]);
        Point::new((1.0 - z * z).sqrt(), 0.0)
            .turned(PI * (3.0 - 5f64.sqrt()) * f64::from(turn))
            .at(z)
            .vector()
    });
    level_directions().chain(lattice)
}

impl FreeSpace for InVolume {
    fn clearance(&self, along: [Position; 2], enough: f64) -> f64 {
        self.0.solids.clearance_above(along.map(Position::vector), f64::NEG_INFINITY, enough)
    }

    fn surface_under(&self, at: Position) -> f64 {
        let (solids, mut at) = (&self.0.solids, at.vector());
        while solids.clearance_at(at) < -solids.stand_off && at.z < solids.airspace.max.z {
            at.z += (-solids.clearance_at(at)).max(self.0.resolution());
        }
        // A hair above it, since a mesh has an underside too. But most surfaces are at round heights.
        let found = self.meets(at, solids.ground - at.z - self.0.resolution());
        let found = found.map_or(solids.ground, |z| z + solids.rounding);
        let is_there = |z: &f64| (-HAIR * solids.rounding..=solids.stand_off).contains(&(z - found));
        [at.z, solids.ground].into_iter().find(is_there).unwrap_or(found)
    }

    fn take_off(&self, place: Position, radius: f64, wanted: f64) -> Option<TakeOff> {
        let (solids, from) = (&self.0.solids, place.vector());
        let (floor, ceiling, room) =
            (solids.airspace.min.z, solids.airspace.max.z, solids.clearance_at(from));
        let is_free = room > solids.stand_off
            || room >= -solids.stand_off && self.0.escape(from, solids.stand_off).is_some();
        if !is_free || from.z > ceiling {
            return None;
        }
        if room >= wanted && from.z >= floor {
            return Some(smallvec![place]);
        }
        let (surface, least) = (self.surface_under(place), radius.max(solids.stand_off));
        // On an uneven surface, what else is near shows only from a radius up.
        let risen = |from: Vector, wanted: f64| {
            let [first, top] = [radius, wanted].map(|height| (surface + height).min(ceiling));
            let low = self.risen(from, surface, first);
            if low.z < first { low } else { self.risen(low, surface, top) }
        };
        let (low, on_floor) = (risen(from, wanted), from.with_z(floor));
        let moving_out = |wanted: f64| {
            let low = risen(from, wanted);
            let out = self.way_out(low, floor, wanted.max(least)).filter(|_| low.z < floor)?;
            Some(vec![from, low, out, out.with_z(floor)])
        };
        let corners = if low.z >= floor {
            vec![from, low]
        } else if solids.is_clear([low, on_floor], least) {
            vec![from, risen(on_floor, wanted)]
        } else {
            moving_out(wanted).or_else(|| moving_out(radius)).unwrap_or_else(|| vec![from, on_floor])
        };
        let mut leg: TakeOff = corners.into_iter().map(Position::of).collect();
        leg.dedup();
        Some(leg)
    }

    fn nearest_fit(
        &self,
        from: Position,
        radius: f64,
        most: f64,
        is_wanted: &dyn Fn(Position) -> bool,
    ) -> Option<Position> {
        let (solids, from) = (&self.0.solids, from.vector());
        let (most, room) =
            (most.min(2.0 * solids.airspace.size().length()), radius.max(solids.stand_off) * 1.001);
        let will_do = |at: Vector| at.distance(from) <= most && is_wanted(Position::of(at));
        let escaped = |at: Vector| self.0.escape(at, room)?.pop().filter(|&at| will_do(at));
        let nearest = |places: &mut dyn Iterator<Item = Vector>| {
            places.min_by(|one, other| one.distance(from).total_cmp(&other.distance(from)))
        };
        let mut best = escaped(from);
        let least = (room - solids.clearance_at(from)).max(self.0.resolution() / 4.0).min(most);
        let mut reaches =
            std::iter::successors(Some(least), |&reach| (reach < most).then(|| most.min(1.3 * reach)));
        while let Some(reach) =
            reaches.next().filter(|&reach| best.is_none_or(|best| reach < best.distance(from)))
        {
            crate::interrupt::checkpoint();
            let places = directions().map(|direction| from + direction * reach * (1.0 - 1e-9));
            let found = places.filter_map(|at| Some(at).filter(|&at| will_do(at)).or_else(|| escaped(at)));
            best = nearest(&mut found.chain(best));
        }
        // Back toward `from`, and out of the solid again, for as long as that gains.
        let (mut best, mut share) = (best?, 0.5);
        for _ in 0..40 {
            let nearer = best.lerp(from, share);
            let found = Some(nearer).filter(|&at| will_do(at)).or_else(|| escaped(nearer));
            match found.filter(|at| at.distance(from) < 0.9999 * best.distance(from)) {
                Some(found) => best = found,
                None if share < 1e-3 => break,
                None => share /= 2.0,
            }
        }
        Some(Position::of(best))
    }

    fn bottleneck(&self, ends: [Position; 2]) -> Option<Bottleneck> {
        let narrowest = self.0.narrowest(ends)?;
        let gate = narrowest.gate.map(|gate| (gate as usize, &self.0.gates[gate as usize]));
        let place = match gate {
            Some((index, gate)) => TightPlace { gate: Some(index), width: gate.width, at: gate.centre(0.0) },
            None => TightPlace { gate: None, width: 2.0 * narrowest.radius, at: narrowest.at },
        };
        Some(Bottleneck { radius: narrowest.radius, place: narrowest.radius.is_finite().then_some(place) })
    }

    fn joins(&self, ends: [Position; 2], radius: f64) -> bool {
        self.0.joins(ends, radius)
    }

    fn widest_gate(&self, ends: [Position; 2]) -> f64 {
        let gate = self.0.narrowest(ends).and_then(|narrowest| narrowest.gate);
        gate.map_or(f64::INFINITY, |gate| self.0.gates[gate as usize].width)
    }

    fn shortest(&self, request: &SearchRequest, radius: f64, limit: f64) -> Option<FoundPath> {
        let (ends, mut steps) = (request.ends.map(|end| end.at), 0);
        let found = self.with_passable(request.shut, |passable| {
            self.0.shortest(ends, radius, passable, limit, &mut steps)
        });
        request.budget.spend(steps);
        let points = found?;
        Some(FoundPath { radius, length: path::length(&points), points, clearance: None })
    }

    fn widened(&self, request: &SearchRequest, way: &FoundPath, _: f64) -> Vec<Position> {
        let radii = [request.settings.radius, request.settings.clearance()];
        self.with_passable(request.shut, |passable| self.0.widened(&way.points, radii, SLANT, passable))
    }

    fn tidied(&self, points: Vec<Position>, settings: &RouteSettings) -> Vec<Position> {
        if settings.clearance() > 0.0 {
            self.0.rounded(&points, settings.clearance(), SHARPEST_TURN)
        } else {
            points
        }
    }

    fn crossings(&self, points: &[Position], _: f64) -> Vec<Crossing> {
        self.0.crossings(points).0
    }

    fn about_unreachable(&self, settings: &RouteSettings) -> Option<Finding> {
        Some(Finding::Resolution(self.0.resolution_for(settings.radius)))
    }
}
