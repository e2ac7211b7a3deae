//! A volume as a kind of [space](crate::space): its surfaces, take-offs, and the nearest place where a ball fits.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use smallvec::smallvec;

use super::{Solids, Volume};
use crate::gate::{Cell, Crossing, Gate};
use crate::geometry::vector::Vector;
use crate::geometry::{Point, Position};
use crate::scene::Scene;
use crate::space::{Clearing, Distances, FreeSpace, Partition, TakeOff};

/// How many horizontal directions are searched for a place with more clearance, and how many others.
const DIRECTIONS: [u32; 2] = [24, 80];
/// A ray stops at most this many rounding errors short of what it hits.
const RAY_SHORTFALL: f64 = 10.0;
/// The relative precision of a height or a distance that is found by bisection.
const PRECISION: f64 = 1e-3;
/// The radius of a point that takes off, in stand-offs.
const POINT_TAKE_OFF: f64 = 4.0;

impl Partition for Volume {
    fn gates(&self) -> &[Gate] {
        self.gates()
    }

    fn cell_count(&self) -> usize {
        self.census().cell_count
    }

    fn cell_containing(&self, position: Position) -> Option<usize> {
        let at = position.vector();
        let is_free = at == at.clamp(self.solids.airspace.min, self.solids.airspace.max)
            && self.solids.clearance_at(at) > 0.0;
        self.census().cell_of.get(&is_free.then(|| self.owned(at))??.ball).map(|&cell| cell as usize)
    }

    fn cells(&self) -> Vec<Cell> {
        let (census, mut cells) = (self.census(), vec![Cell::default(); self.cell_count()]);
        for &(gate, sides) in &census.sides {
            sides.iter().for_each(|ball| cells[census.cell_of[ball] as usize].gates.push(gate as usize));
        }
        for cell in &mut cells {
            cell.gates.sort_unstable();
            cell.gates.dedup();
        }
        cells
    }

    fn obstacle_at(&self, position: Position) -> Option<usize> {
        self.solids.holding(position.vector())?.obstacle()
    }

    fn suggest_ends(&self, scene: &Scene) -> Option<[Position; 2]> {
        self.far_ends(scene.route.map_or(0.0, |robot| robot.radius))
    }

    fn resolution(&self) -> Option<f64> {
        Some(self.resolution())
    }

    fn distances(&self) -> &dyn Distances {
        &*self.solids
    }

    fn free_space(self: Arc<Self>, _: (f64, f64)) -> Arc<dyn FreeSpace> {
        self
    }
}

impl Distances for Solids {
    fn along_below(&self, from: Position, to: Position, enough: f64) -> f64 {
        self.clearance_along([from.vector(), to.vector()], enough)
    }

    fn to_obstacles(&self, position: Position) -> f64 {
        self.distance_to_obstacles(position.vector())
    }

    fn nearest_obstacle(&self, position: Position) -> Option<usize> {
        self.owner(self.nearest(&self.roots, position.vector()).1).obstacle()
    }

    fn of_take_off(&self, take_off: &[Position], level: f64, enough: f64) -> f64 {
        self.take_off_clearance(
            &take_off.iter().map(|corner| corner.vector()).collect::<Vec<_>>(),
            level,
            enough,
        )
    }
}

impl FreeSpace for Volume {
    fn clearance(&self, along: [Position; 2], enough: f64) -> f64 {
        self.solids.clearance_above(along.map(Position::vector), f64::NEG_INFINITY, enough)
    }

    fn surface_under(&self, at: Position) -> f64 {
        let (solids, mut at) = (&self.solids, at.vector());
        while solids.clearance_at(at) < -solids.stand_off && at.z < solids.airspace.max.z {
            at.z += (-solids.clearance_at(at)).max(self.resolution());
        }
        // The result is just above the hit, since just below it is a mesh's underside. If the given height or the
        // ground's is that near, it is taken as exact.
        let found = self.first_hit_height(at, solids.ground - at.z - self.resolution());
        let found = found.map_or(solids.ground, |z| z + solids.rounding);
        let is_there = |z: &f64| (-RAY_SHORTFALL * solids.rounding..=solids.stand_off).contains(&(z - found));
        [at.z, solids.ground].into_iter().find(is_there).unwrap_or(found)
    }

    fn take_off(&self, place: Position, radius: f64, wanted: f64) -> Option<TakeOff> {
        let (solids, from) = (&self.solids, place.vector());
        let (floor, ceiling, clearance) =
            (solids.airspace.min.z, solids.airspace.max.z, solids.clearance_at(from));
        let is_free = clearance > solids.stand_off
            || clearance >= -solids.stand_off && self.escape(from, solids.stand_off).is_some();
        if !is_free || from.z > ceiling || !solids.airspace.bounds().contains(place.ground()) {
            return None;
        }
        if clearance >= wanted && from.z >= floor {
            return Some(smallvec![place]);
        }
        let (surface, least) = (self.surface_under(place), radius.max(solids.stand_off));
        // A point rises as a tiny ball would, since from the surface itself no move counts as clear.
        let [radius, wanted] = [radius, wanted].map(|size| size.max(POINT_TAKE_OFF * solids.stand_off));
        // First to the radius, then on to `wanted`: from an uneven surface, the bumps beside it would stop a single
        // climb.
        let risen = |from: Vector, wanted: f64| {
            let [first, top] = [radius, wanted].map(|height| (surface + height).min(ceiling));
            let low = self.risen(from, surface, first);
            if low.z < first { low } else { self.risen(low, surface, top) }
        };
        let (low, on_floor) = (risen(from, wanted), from.with_z(floor));
        let moving_out = |wanted: f64| {
            let low = risen(from, wanted);
            let out = self.out_from_under(low, floor, wanted.max(least)).filter(|_| low.z < floor)?;
            Some(vec![from, low, out, out.with_z(floor)])
        };
        let corners = if low.z >= floor {
            vec![from, low]
        } else if solids.is_clear([low, on_floor], least) {
            vec![from, risen(on_floor, wanted)]
        } else {
            moving_out(wanted).or_else(|| moving_out(radius)).unwrap_or_else(|| vec![from, on_floor])
        };
        let mut take_off: TakeOff = corners.into_iter().map(Position::of).collect();
        take_off.dedup();
        Some(take_off)
    }

    fn nearest_fit(
        &self,
        from: Position,
        radius: f64,
        most: f64,
        is_wanted: &dyn Fn(Position) -> bool,
    ) -> Option<Position> {
        let (solids, from) = (&self.solids, from.vector());
        let (most, clearance) = (
            most.min(2.0 * solids.airspace.size().length()),
            radius.max(solids.stand_off) * (1.0 + PRECISION),
        );
        let will_do = |at: Vector| at.distance(from) <= most && is_wanted(Position::of(at));
        let escaped = |at: Vector| self.escape(at, clearance)?.pop().filter(|&at| will_do(at));
        let nearest = |places: &mut dyn Iterator<Item = Vector>| {
            places.min_by(|one, other| one.distance(from).total_cmp(&other.distance(from)))
        };
        let mut best = escaped(from);
        let least = (clearance - solids.clearance_at(from)).max(self.resolution() / 4.0).min(most);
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
        // Refine it: step back toward `from` and out of the solid again, for as long as that brings it nearer.
        let (mut best, mut share) = (best?, 0.5);
        for _ in 0..40 {
            let nearer = best.lerp(from, share);
            let found = Some(nearer).filter(|&at| will_do(at)).or_else(|| escaped(nearer));
            match found.filter(|at| at.distance(from) < 0.9999 * best.distance(from)) {
                Some(found) => best = found,
                None if share < PRECISION => break,
                None => share /= 2.0,
            }
        }
        Some(Position::of(best))
    }

    fn crossings(&self, points: &[Position], _: f64) -> Vec<Crossing> {
        self.gates_along(points)
    }

    fn fence(&self, _: Position, clearing: &mut Clearing) {
        self.solids.fence(clearing);
    }
}

impl Volume {
    /// The height of the first solid straight up or down from a free place, within `reach`.
    fn first_hit_height(&self, place: Vector, reach: f64) -> Option<f64> {
        let solids = &self.solids;
        // A place on a mesh's face is on top of it, whichever way the face is wound. One on a wall does not stand on it.
        let above = place + Vector::Z * 2.0 * solids.stand_off;
        let from = if solids.clearance_at(place) >= solids.stand_off {
            place
        } else if solids.clearance_at(above) >= solids.stand_off {
            above
        } else {
            self.escape(place, solids.stand_off).and_then(|mut steps| steps.pop()).unwrap_or(place)
        };
        solids.first_hit([from, from + Vector::Z * reach]).map(|hit| from.z + hit.share * reach)
    }

    /// Climbs from a place over `surface` toward `top`, and stops where going on would lose clearance. Under an overhang
    /// that is the middle of the gap. Beside an obstacle, it is where the obstacle would be nearer than both the surface
    /// and whatever was nearest at `from`.
    fn risen(&self, from: Vector, surface: f64, top: f64) -> Vector {
        let solids = &self.solids;
        if top <= from.z {
            return from;
        }
        let overhang = self.first_hit_height(from, 2.0 * top - surface - from.z);
        let top = overhang.map_or(top, |z| top.min(z.midpoint(surface))).max(from.z);
        let clearance = |z: f64, enough: f64| {
            solids.clearance_above([from, from.with_z(z)], surface + solids.stand_off, enough)
        };
        let before = clearance(from.z, top - surface);
        let loses_clearance = |z: f64| {
            let least = before.min(z - surface) - solids.stand_off;
            least > 0.0 && clearance(z, least) < least
        };
        if !loses_clearance(top) {
            return from.with_z(top);
        }
        let [mut low, mut high] = [from.z, top];
        while high - low > PRECISION * (top - surface) {
            let middle = low.midpoint(high);
            *(if loses_clearance(middle) { &mut high } else { &mut low }) = middle;
        }
        from.with_z(low)
    }

    /// From under an overhang, the nearest place at the same height from which a ball can rise to `top`.
    fn out_from_under(&self, from: Vector, top: f64, radius: f64) -> Option<Vector> {
        let (solids, first) = (&self.solids, radius.max(self.resolution()));
        let reaches = std::iter::successors(Some(first), |reach| Some(reach + first.max(0.1 * reach)));
        let (mut open, keeps): (Vec<_>, _) =
            (horizontal_directions().collect(), radius.min(solids.clearance_at(from)));
        reaches.take_while(|&reach| reach < solids.airspace.size().length()).find_map(|reach| {
            open.retain(|&direction| {
                solids.is_clear([from, from + direction * reach], keeps - solids.rounding)
            });
            let mut places = open.iter().map(|&direction| from + direction * reach);
            places.find(|&out| solids.is_clear([out, out.with_z(top)], keeps - solids.rounding))
        })
    }
}

fn horizontal_directions() -> impl Iterator<Item = Vector> {
    let turned = |turn| Point::new(1.0, 0.0).turned(TAU * f64::from(turn) / f64::from(DIRECTIONS[0]));
    (0..DIRECTIONS[0]).map(move |turn| turned(turn).at(0.0).vector())
}

/// The horizontal directions, straight up and down, and a Fibonacci lattice.
fn directions() -> impl Iterator<Item = Vector> {
    let lattice = (0..=DIRECTIONS[1]).map(|turn| {
        let z = 1.0 - 2.0 * f64::from(turn) / f64::from(DIRECTIONS[1]);
        Point::new((1.0 - z * z).sqrt(), 0.0)
            .turned(PI * (3.0 - 5f64.sqrt()) * f64::from(turn))
            .at(z)
            .vector()
    });
    horizontal_directions().chain(lattice)
}
