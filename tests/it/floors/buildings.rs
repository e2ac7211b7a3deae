//! Random buildings, and what their own triangles say about where a robot can be.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::TAU;

use ptopp::{Body, Bounds, Form, GroundRobot, Point, Position};

use super::{block, wedge};
use crate::support::Random;

pub const HEIGHT: f64 = 1.2;
pub const STEP: f64 = 0.2;
const STOREY: f64 = 1.8;
/// The floors are tiles of this side, so many along x and y.
const TILE: f64 = 3.0;
const TILES: [usize; 2] = [5, 4];
/// The lattice's spacing. Every wall is thicker.
const SPACING: f64 = 0.1;

pub fn robot() -> GroundRobot {
    GroundRobot::new(HEIGHT).with_step_height(STEP).with_max_slope(25.0)
}

/// Convex bodies: storeys of tiles with holes, joined by ramps and stairs, with walls and furniture. All is turned.
pub fn building(seed: u64) -> Vec<Body> {
    let (mut random, mut bodies, mut wells) = (Random::new(seed), Vec::new(), Vec::new());
    let storeys = 2 + random.below(2);
    for storey in 0..storeys {
        let z = STOREY * storey as f64;
        let flights: Vec<_> = (0..2).map(|side| (1 + random.below(2), 2 * side + storey % 2)).collect();
        for (column, row) in (0..TILES[0]).flat_map(|column| (0..TILES[1]).map(move |row| (column, row))) {
            let is_well = wells.contains(&(column, row)) || wells.contains(&(column.wrapping_sub(1), row));
            let (x, y) = (TILE * column as f64, TILE * row as f64);
            if !is_well && random.below(12) > 0 {
                bodies.push(block([x, y, z - 0.15], [x + TILE, y + TILE, z]));
            }
        }
        for &(column, row) in flights.iter().filter(|_| storey + 1 < storeys) {
            let (x, y, width) = (
                TILE * column as f64,
                TILE * row as f64 + random.below(2) as f64 * 0.4,
                random.between(1.0, 2.5),
            );
            let run = 2.0 * TILE;
            match random.below(3) {
                0 => bodies.push(wedge([x, y, z - 0.1], [x + run, y + width, z], STOREY)),
                1 => bodies.extend((0..10).map(f64::from).map(|at| {
                    block(
                        [x + at * run / 10.0, y, z - 0.1],
                        [x + (at + 1.0) * run / 10.0, y + width, z + (at + 1.0) * STOREY / 10.0],
                    )
                })),
                // A plank, which the robot can pass under.
                _ => {
                    let top = [(x, z), (x + run, z + STOREY)]
                        .into_iter()
                        .flat_map(|(x, z)| [y, y + width].map(|y| Position::new(x, y, z)));
                    bodies.push(Body::new(Form::Hull(
                        top.flat_map(|at| [at, Position { z: at.z - 0.1, ..at }]).collect(),
                    )));
                }
            }
        }
        wells = flights;
        for _ in 0..8 {
            let (x, y) =
                (random.between(0.0, TILE * TILES[0] as f64), random.between(0.0, TILE * TILES[1] as f64));
            let (long, wide) = (random.between(0.5, 4.0), random.between(0.5, 2.0));
            // A wall, a crate, a mat, a table's top and a beam that is high enough.
            let ([base, top], wide) = [
                ([0.0, STOREY - 0.15], 0.15),
                ([0.0, 0.5], wide),
                ([0.0, 0.12], wide),
                ([0.7, 0.75], wide),
                ([1.4, 1.5], 0.3),
            ][random.below(5)];
            let body =
                Body::new(Form::Box { size: [long, wide, top - base] }).at((x, y, z + (base + top) / 2.0));
            bodies.push(body.turned([0.0, 0.0, [0.0, 90.0, random.between(0.0, 180.0)][random.below(3)]]));
        }
    }
    let yaw = if seed.is_multiple_of(3) { 0.0 } else { random.between(0.0, TAU) };
    let turned = |body: Body| {
        let (Position { x, y, z }, (sin, cos)) = (body.centre, yaw.sin_cos());
        let own = body.turn[2];
        body.at((x * cos - y * sin, x * sin + y * cos, z)).turned([0.0, 0.0, own + yaw.to_degrees()])
    };
    bodies.into_iter().map(turned).collect()
}

/// It looks along vertical lines only, and shares no code with the library.
pub struct Judge(Vec<(Bounds, Vec<[Position; 3]>)>);

fn bounds_of(points: impl Iterator<Item = Point> + Clone) -> Bounds {
    let most = |of: fn(Point) -> f64| points.clone().map(of).fold(f64::MIN, f64::max);
    Bounds::new((-most(|at| -at.x), -most(|at| -at.y)), (most(|at| at.x), most(|at| at.y)))
}

impl Judge {
    pub fn new(bodies: &[Body]) -> Self {
        let with_bounds =
            |faces: Vec<[Position; 3]>| (bounds_of(faces.iter().flatten().map(|at| at.ground())), faces);
        Self(bodies.iter().map(Body::triangles).map(with_bounds).collect())
    }

    /// The tops of the bodies over a point that have headroom. All tops are gentle enough.
    pub fn floors_at(&self, at: Point) -> Vec<f64> {
        let z_of = |&[a, b, c]: &[Position; 3]| {
            let weights = [[b, c], [c, a], [a, b]]
                .map(|[from, to]| (from.x - at.x) * (to.y - at.y) - (from.y - at.y) * (to.x - at.x));
            let sum: f64 = weights.iter().sum();
            (sum.abs() > 1e-9 && weights.iter().all(|weight| weight / sum >= -1e-9))
                .then(|| (weights[0] * a.z + weights[1] * b.z + weights[2] * c.z) / sum)
        };
        let span = |faces: &[[Position; 3]]| {
            faces
                .iter()
                .filter_map(z_of)
                .map(|z| (z, z))
                .reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)))
        };
        let spans: Vec<_> = self
            .0
            .iter()
            .filter(|(bounds, _)| bounds.contains(at))
            .filter_map(|(_, faces)| span(faces))
            .collect();
        let has_headroom =
            |&z: &f64| spans.iter().all(|&(low, high)| high <= z + 1e-6 || low >= z + HEIGHT - 1e-3);
        let mut floors: Vec<_> = spans.iter().map(|span| span.1).filter(has_headroom).collect();
        floors.sort_by(f64::total_cmp);
        floors.dedup_by(|one, other| *one - *other < 1e-5);
        floors
    }

    /// The floor at a point that is within `step` of a height. A crack that the robot bridges is looked past.
    fn floor_near(&self, at: Point, z: f64, step: f64) -> Option<f64> {
        let gap = robot().gap();
        let mut beside =
            [(0.0, 0.0), (gap, gap), (gap, -gap), (-gap, gap), (-gap, -gap)].into_iter().map(Point::from);
        let is_crack = |offset: Point| {
            [at + offset, at - offset]
                .map(|at| self.floors_at(at).into_iter().find(|own| (own - z).abs() <= step))
        };
        beside.find_map(|offset| is_crack(offset).into_iter().reduce(Option::and)?)
    }

    /// The first place at which a disc that follows the path is not wholly on floors that join.
    pub fn fault(&self, points: &[Position], radius: f64) -> Option<String> {
        const MARCH: f64 = 0.04;
        let mut z = points[0].z;
        for pair in points.windows(2) {
            let count = (pair[0].distance(pair[1]) / (2.0 * MARCH)).ceil().max(1.0);
            for at in (1..=count as u32).map(|step| pair[0] + (pair[1] - pair[0]) * (f64::from(step) / count))
            {
                let Some(floor) = self
                    .floor_near(at.ground(), z, STEP + MARCH)
                    .filter(|floor| (floor - at.z).abs() <= STEP)
                else {
                    return Some(format!("{at:?} is on no floor that joins {z}"));
                };
                z = floor;
                for (sin, cos) in (0..8).map(|turn| (TAU * (f64::from(turn) + at.x) / 8.0).sin_cos()) {
                    let steps = (radius / MARCH).ceil();
                    let spoke = |step: u32| {
                        at.ground() + Point::new(cos, sin) * (0.999 * radius * f64::from(step) / steps)
                    };
                    if (1..=steps as u32)
                        .try_fold(z, |z, step| self.floor_near(spoke(step), z, STEP + MARCH / 2.0))
                        .is_none()
                    {
                        return Some(format!(
                            "at {at:?} the robot meets a wall or drop towards ({cos}, {sin})"
                        ));
                    }
                }
            }
        }
        None
    }
}

/// Places on the floors at every point of a grid, and the moves between them that are surely possible.
pub struct Lattice {
    pub places: Vec<Position>,
    moves: Vec<Vec<(usize, f64)>>,
    /// A lower bound on each place's distance to a wall or drop.
    pub room: Vec<f64>,
}

impl Lattice {
    pub fn new(judge: &Judge) -> Self {
        let all = bounds_of(judge.0.iter().flat_map(|(bounds, _)| [bounds.min, bounds.max]));
        let [columns, rows] = [all.size().x, all.size().y].map(|side| (side / SPACING) as usize + 4);
        let (mut places, mut ranges) = (Vec::new(), Vec::new());
        for cell in 0..columns * rows {
            let at = all.min
                + Point::new((cell % columns) as f64 - 1.37, (cell / columns) as f64 - 1.29) * SPACING;
            let first = places.len();
            places.extend(judge.floors_at(at).into_iter().map(|z| at.at(z)));
            ranges.push(first..places.len());
        }
        let mut moves = vec![Vec::new(); places.len()];
        for (cell, own) in
            ranges.iter().enumerate().flat_map(|(cell, range)| range.clone().map(move |own| (cell, own)))
        {
            let around = [1, columns - 1, columns, columns + 1]
                .into_iter()
                .flat_map(|step| [cell + step, cell - step]);
            // With less than the whole step, since a ramp's edge may be higher between two places than at them.
            let joined = around
                .flat_map(|cell| ranges[cell].clone())
                .filter(|&other| (places[other].z - places[own].z).abs() < STEP - 0.015);
            moves[own] =
                joined.map(|other| (other, places[own].ground().distance(places[other].ground()))).collect();
        }
        let mut lattice = Self { places, moves, room: Vec::new() };
        let edge: Vec<_> =
            (0..lattice.places.len()).filter(|&place| lattice.moves[place].len() < 8).collect();
        // Eight directions overstate a distance by up to 8.3%, and a corner can reach in between places.
        lattice.room =
            lattice.distances(&edge, |_| true).into_iter().map(|far| far / 1.083 - SPACING).collect();
        lattice
    }

    /// As seen from above, through places that are `open`.
    pub fn distances(&self, from: &[usize], is_open: impl Fn(usize) -> bool) -> Vec<f64> {
        let mut distances = vec![f64::INFINITY; self.places.len()];
        let mut queue: BinaryHeap<_> = from.iter().map(|&place| Reverse((0, place))).collect();
        while let Some(Reverse((bits, place))) = queue.pop() {
            if distances[place].is_infinite() {
                distances[place] = f64::from_bits(bits);
                let onward = self.moves[place]
                    .iter()
                    .filter(|(next, _)| distances[*next].is_infinite() && is_open(*next));
                queue.extend(
                    onward.map(|&(next, length)| Reverse(((distances[place] + length).to_bits(), next))),
                );
            }
        }
        distances
    }
}
