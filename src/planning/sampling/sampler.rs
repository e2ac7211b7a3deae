//! Where to put the next vertex.

use crate::geometry::dice::Dice;
use crate::geometry::mesh::Triangle;
use crate::geometry::{Point, Position};
use crate::passages::space::Site;
use crate::planning::Crossing;
use crate::planning::query::Arena;
use crate::scene::Settings;

pub(crate) struct Sampler {
    dice: Dice,
    triangles: Vec<Triangle>,
    /// The free area or volume above each triangle and all before it.
    running_volume: Vec<f64>,
    /// For each of as many equal shares of the volume as there are triangles, the first triangle in it.
    first_in_share: Vec<u32>,
    band: (f64, f64),
    goal_share: f64,
    gate_share: f64,
    /// The gates of a best route.
    route: Vec<Crossing>,
    /// The furthest place in `route` at which a sample has become a vertex.
    front: usize,
    /// The place in `route` that the last draw aimed at, and where it fell.
    last_aim: Option<(usize, Position)>,
}

impl Sampler {
    /// Draws from the free space above the triangles that are `wanted`.
    pub fn new(
        arena: &Arena,
        settings: &Settings,
        wanted: impl Fn(Triangle) -> bool,
        route: Vec<Crossing>,
    ) -> Self {
        let (terrain, band) = (&arena.space.terrain, arena.passages.world.band());
        let depth = |triangle| match arena.passages.world.is_spatial() {
            true => band.1 - terrain.height(triangle).max(band.0),
            false => f64::from(terrain.is_free(triangle)),
        };
        let triangles: Vec<_> =
            terrain.mesh.triangles().filter(|&triangle| depth(triangle) > 0.0 && wanted(triangle)).collect();
        let mut volume = 0.0;
        let add = |&triangle: &Triangle| {
            volume += terrain.mesh.area(triangle).max(0.0) * depth(triangle);
            volume
        };
        let running_volume: Vec<f64> = triangles.iter().map(add).collect();
        let mut first = 0;
        let first_in = |share: usize| {
            let begins = volume * share as f64 / triangles.len() as f64;
            first +=
                running_volume[first..triangles.len() - 1].iter().take_while(|&&sum| sum < begins).count();
            first as u32
        };
        Self {
            dice: Dice::new(settings.seed),
            first_in_share: (0..triangles.len()).map(first_in).collect(),
            triangles,
            running_volume,
            band,
            goal_share: settings.goal_share(),
            gate_share: if arena.space.gates.is_empty() { 0.0 } else { settings.gate_share() },
            route,
            front: 0,
            last_aim: None,
        }
    }

    /// The free area or volume that it draws from.
    pub fn volume(&self) -> f64 {
        self.running_volume.last().copied().unwrap_or(0.0)
    }

    /// A free site, which may be `goal` if one is given. The volume must not be 0.
    #[inline]
    pub fn draw(&mut self, arena: &Arena, goal: Option<Site>) -> Site {
        if let Some(goal) = goal.filter(|_| self.dice.unit() < self.goal_share) {
            return goal;
        }
        let at_gate = (self.dice.unit() < self.gate_share).then(|| self.near_gate(arena, goal.is_some()));
        at_gate.and_then(|position| arena.space.site(position)).unwrap_or_else(|| self.uniform(arena))
    }

    /// Tells it of a new vertex.
    #[inline]
    pub fn landed(&mut self, site: Site) {
        if let Some((place, _)) = self.last_aim.take().filter(|(_, aim)| *aim == site.position) {
            self.front = self.front.max(place);
        }
    }

    #[inline]
    fn uniform(&mut self, arena: &Arena) -> Site {
        let (share, last) = (self.dice.unit(), self.triangles.len() - 1);
        let mut index = self.first_in_share[(share * self.triangles.len() as f64) as usize] as usize;
        while index < last && self.running_volume[index] < share * self.running_volume[last] {
            index += 1;
        }
        let (terrain, triangle) = (&arena.space.terrain, self.triangles[index]);
        let [a, b, c] = terrain.mesh.corners(triangle);
        let (one, other) = (self.dice.unit(), self.dice.unit());
        let point = a + (b - a) * (one - other).abs() + (c - a) * one.min(other);
        let floor = if self.band.1 > 0.0 { terrain.height(triangle).max(self.band.0) } else { 0.0 };
        let z = self.dice.between((self.band.1, floor));
        Site { position: point.at(z), triangle }
    }

    /// In line with a gate's opening, at a distance that is as likely to be small as large: a narrow door needs
    /// samples both in it and on the way to it. While a planner `is_spreading` toward the goal, it can use only
    /// those near its front.
    fn near_gate(&mut self, arena: &Arena, is_spreading: bool) -> Position {
        let (gates, (floor, ceiling)) = (&arena.space.gates, self.band);
        let place = match self.dice.unit() {
            _ if self.route.is_empty() => None,
            ..0.5 if is_spreading => Some((self.front + self.dice.below(3)).min(self.route.len() - 1)),
            ..0.8 => Some(self.dice.below(self.route.len())),
            _ => None,
        };
        let (gate, lowest) = if let Some(crossing) = place.map(|place| self.route[place]) {
            (&gates[crossing.gate], (crossing.at.z - 0.1 * (ceiling - floor)).max(floor))
        } else {
            (&gates[self.dice.below(gates.len())], floor)
        };
        let opening = (gate.width - 2.0 * arena.radius).max(arena.hair());
        let to_next_gate = place.map_or(0.0, |place| {
            let distance = |other: usize| self.route.get(other).map(|crossing| crossing.distance);
            let gaps = [place.wrapping_sub(1), place + 1]
                .map(|other| Some((distance(other)? - distance(place)?).abs()));
            gaps.into_iter().flatten().fold(0.0, f64::max)
        });
        let farthest = opening.max(to_next_gate).max(arena.passages.world.bounds.diagonal() / 40.0);
        let distance = opening / 8.0 * libm::pow(8.0 * farthest / opening, self.dice.unit());
        let along: Point = (gate.b - gate.a).unit();
        let ahead = along.left() * if self.dice.unit() < 0.5 { distance } else { -distance };
        let aside = along * (opening * (self.dice.unit() - 0.5));
        let position = (gate.middle() + ahead + aside).at(self.dice.between((ceiling, lowest)));
        self.last_aim = place.map(|place| (place, position));
        position
    }
}
