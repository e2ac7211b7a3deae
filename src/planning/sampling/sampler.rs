//! Where to put the next vertex.

use super::PlanQuery;
use crate::gate::Crossing;
use crate::geometry::random::Random;
use crate::geometry::{Point, Position};
use crate::path::Path;
use crate::planning::robot_space::{PlannerSpace, RobotSpace, in_space};
use crate::scene::Settings;
use crate::space::Site;

/// The fraction of the goal bias that goes to samples near the best path once there is one. Each may lower the cost of
/// a large subtree, which takes time to propagate.
const STRAIGHTENING: f64 = 0.4;

/// After this many draws, plus so many for each gate of the best route, the goal and gate biases decay as 1 / draws.
/// Biased samples crowd small regions, where more of them cost much and gain nothing.
const FULL_BIAS_DRAWS: usize = 3000;
const FULL_BIAS_PER_GATE: usize = 50;

/// After this many draws, uniform samples are stratified and drawn in sweeps over the world, each a quarter as long as
/// all before it. A large graph is then built, and laid out in memory, one neighbourhood at a time.
const SWEEP_AFTER: usize = 8000;

/// Samples near a gate or the best path reach at least the world's diagonal divided by this.
const SPREADS_IN_DIAGONAL: f64 = 40.0;

/// The part of free space that samples are drawn from.
pub(crate) trait Region: Send {
    /// Its area or volume, or an estimate. It is 0 only if the robot fits nowhere.
    fn volume(&self) -> f64;

    /// A uniform sample. A region that can order its points asks `share` what fraction of its volume is before the
    /// sample.
    fn draw(&self, random: &mut Random, share: &mut dyn FnMut(&mut Random) -> f64) -> Site;

    /// A position about `spread` away from one on a path in 3D. It need not be free.
    fn near(&self, on_path: Position, spread: f64, random: &mut Random) -> Position;
}

pub(crate) struct Sampler {
    random: Random,
    region: Box<dyn Region>,
    band: (f64, f64),
    /// Counted once the goal is reached.
    draws: usize,
    /// How many strata of equal volume this sweep has yet to draw from, and how many it has in all. `None` for the
    /// paper's method, whose samples are independent.
    sweep: Option<(usize, usize)>,
    goal_share: f64,
    gate_share: f64,
    /// The gates of a best route.
    route: Vec<Crossing>,
    /// In a spatial scene, that route's corners, each with the distance to it.
    corners: Vec<(Position, f64)>,
    /// The greatest index in `route` at which a sample has become a vertex.
    front: usize,
    /// The index in `route` of the gate that the last draw was near, and the sample's position.
    last_target: Option<(usize, Position)>,
    /// The best path so far, if samples can improve it.
    path: Vec<Position>,
}

impl Sampler {
    /// With a `query`, it draws only where that query's path can go. `route` is a path of the best rank.
    pub fn new(
        free: &RobotSpace,
        query: Option<&PlanQuery>,
        settings: &Settings,
        route: Option<Path>,
    ) -> Self {
        let points = route.iter().filter(|_| free.passages.world.is_flown()).flat_map(|path| &path.points);
        let mut corners: Vec<(Position, f64)> = Vec::new();
        for &corner in points {
            let distance = corners.last().map_or(0.0, |(last, before)| before + last.distance(corner));
            corners.push((corner, distance));
        }
        Self {
            random: Random::new(settings.seed),
            region: in_space!(free, space => space.region(query)),
            band: free.passages.world.planning_band(),
            goal_share: settings.goal_share(),
            gate_share: if free.passages.gates().is_empty() { 0.0 } else { settings.gate_share() },
            route: route.map(|path| path.crossings).unwrap_or_default(),
            corners,
            draws: 0,
            sweep: (!settings.paper).then_some((0, 0)),
            front: 0,
            last_target: None,
            path: Vec::new(),
        }
    }

    pub fn volume(&self) -> f64 {
        self.region.volume()
    }

    /// A free site, which may be `goal` if one is given. The volume must not be 0.
    #[inline]
    pub fn draw(&mut self, free: &RobotSpace, goal: Option<Site>) -> Site {
        self.draws += usize::from(goal.is_none());
        let full_bias = FULL_BIAS_DRAWS + FULL_BIAS_PER_GATE * self.route.len();
        let decay = (self.draws as f64 / full_bias as f64).max(1.0);
        let choice = self.random.unit() * decay;
        let biased = match goal {
            Some(goal) if choice < self.goal_share => return goal,
            None if choice < STRAIGHTENING * self.goal_share => self.inside_bend(),
            _ if self.random.unit() * decay >= self.gate_share => None,
            _ if self.corners.len() > 1 && self.random.unit() < 0.5 => Some(self.near_route(free)),
            _ => Some(self.near_gate(free, goal.is_some())),
        };
        biased.and_then(|position| free.site(position)).unwrap_or_else(|| self.uniform())
    }

    /// From now on, a part of the goal's share of the samples goes to straightening this path.
    pub fn follow(&mut self, path: &[Site]) {
        self.path.clear();
        self.path.extend(path.iter().map(|site| site.position));
    }

    /// Between a corner of the best path and the shortcut between its neighbours.
    fn inside_bend(&mut self) -> Option<Position> {
        let first = self.random.below(self.path.len().saturating_sub(2));
        let &[before, corner, after] = self.path.get(first..first + 3)? else { return None };
        let on_shortcut = before.lerp(after, self.random.between((0.4, 0.6)));
        Some(on_shortcut.lerp(corner, self.random.unit().powi(2)))
    }

    /// Advances the front if this new vertex is the last sample drawn near a gate of the route.
    #[inline]
    pub fn landed(&mut self, site: Site) {
        if let Some((place, _)) = self.last_target.take().filter(|(_, target)| *target == site.position) {
            self.front = self.front.max(place);
        }
    }

    #[inline]
    fn uniform(&mut self) -> Site {
        self.region.draw(&mut self.random, &mut |random| {
            let Some((left, all)) = self.sweep.as_mut().filter(|_| self.draws >= SWEEP_AFTER) else {
                return random.unit();
            };
            if *left == 0 {
                (*left, *all) = (self.draws / 4, self.draws / 4);
            }
            *left -= 1;
            ((*left as f64 + random.unit()) / *all as f64).min(1f64.next_down())
        })
    }

    /// Near the best route. Over the gates that it avoids by flying, there may be too little space for uniform samples.
    fn near_route(&mut self, free: &RobotSpace) -> Position {
        let distance = self.random.unit() * self.corners[self.corners.len() - 1].1;
        let next = self.corners.partition_point(|corner| corner.1 <= distance).min(self.corners.len() - 1);
        let ((from, before), (to, after)) = (self.corners[next - 1], self.corners[next]);
        let on_route =
            from.lerp(to, if after > before { (distance - before) / (after - before) } else { 0.0 });
        let spread = free.passages.world.bounds.diagonal() / SPREADS_IN_DIAGONAL * self.random.unit().powi(2);
        self.region.near(on_route, spread, &mut self.random)
    }

    /// In line with a gate's opening, at a log-uniform distance: a narrow door needs samples both in it and on the
    /// approach. While a planner still `seeks_goal`, it can connect only those near its front, so they are favoured.
    fn near_gate(&mut self, free: &RobotSpace, seeks_goal: bool) -> Position {
        let (gates, (floor, ceiling)) = (free.passages.gates(), self.band);
        let place = match self.random.unit() {
            _ if self.route.is_empty() => None,
            ..0.5 if seeks_goal => Some((self.front + self.random.below(3)).min(self.route.len() - 1)),
            ..0.8 => Some(self.random.below(self.route.len())),
            _ => None,
        };
        let (gate, lowest) = if let Some(crossing) = place.map(|place| self.route[place]) {
            (&gates[crossing.gate], (crossing.at.z - 0.1 * (ceiling - floor)).max(floor))
        } else {
            (&gates[self.random.below(gates.len())], floor)
        };
        let opening = (gate.width - 2.0 * free.radius()).max(free.stand_off());
        let to_next_gate = place.map_or(0.0, |place| {
            let distance = |other: usize| self.route.get(other).map(|crossing| crossing.distance);
            let gaps = [place.wrapping_sub(1), place + 1]
                .map(|other| Some((distance(other)? - distance(place)?).abs()));
            gaps.into_iter().flatten().fold(0.0, f64::max)
        });
        let farthest =
            opening.max(to_next_gate).max(free.passages.world.bounds.diagonal() / SPREADS_IN_DIAGONAL);
        let distance = opening / 8.0 * libm::pow(8.0 * farthest / opening, self.random.unit());
        let along: Point = (gate.b - gate.a).unit();
        let ahead = along.left() * if self.random.unit() < 0.5 { distance } else { -distance };
        let lateral = along * (opening * (self.random.unit() - 0.5));
        let position = match gate.ring() {
            Some(ring) => {
                let upward = ring.axes()[1] * (opening * (self.random.unit() - 0.5));
                ring.centre + ring.normal * ahead.dot(along.left()) + lateral.at(0.0) + upward
            }
            None => {
                (gate.middle() + ahead + lateral).at(gate.centre(self.random.between((ceiling, lowest))).z)
            }
        };
        self.last_target = place.map(|place| (place, position));
        position
    }
}
