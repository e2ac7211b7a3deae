//! A roadmap of free balls, for every size of robot, that is built only where a query looks.
//!
//! ```text
//!   ###########################      Balls sit on the ridges of the clearance (the medial axis), and off convex
//!   #   .--.    ##    .--.    #      edges. They come in size classes, each twice as large as the last. A robot
//!   #  (  o-)--o--o--(-o  )   #      never needs the classes that are too small for it. Balls that overlap are
//!   #   `--'    ##    `--'    #      linked, and each link knows its true clearance.
//!   ###########################
//! ```
//!
//! Every part is a function of the solid alone, worked out on first use and then kept. So an answer does not depend on
//! what was asked before. The numbers of the balls do, and must never decide anything.

mod access;
mod detour;
mod link;
mod ridge;
mod survey;
mod tile;
mod widest;

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

pub(super) use self::access::Access;
use self::link::Link;
pub(super) use self::link::{Critical, DIVIDER_RATIO, Edge, Shape};
pub(super) use self::ridge::Chain;
use self::survey::Seed;
pub(super) use self::tile::TILE_CUBES;
use self::tile::Tile;
pub(super) use self::widest::Flooded;
use super::solid::{Changes, Solids};
use super::{Detail, cached, in_parallel};
use crate::geometry::vector::{Extent, Vector};

/// Two balls overlap deeply if they do so by this share of the smaller radius.
const DEEP: f64 = 0.3;
/// A search skips a corner ball whose radius is less than this many times the robot's. An opening that the robot fits
/// also overlaps a larger corner ball. At 2, square holes where three faces meet begin to be missed.
const CORNER_OVER_OPENING: f64 = 1.5;

/// A point, with its clearance as the radius.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball {
    pub centre: Vector,
    pub radius: f64,
}

impl Ball {
    pub fn holds(&self, point: Vector) -> bool {
        self.centre.distance_squared(point) < self.radius * self.radius
    }

    /// Whether the gap between two balls is less than `gap`, which may be negative.
    #[inline]
    fn is_within(&self, other: Self, gap: f64) -> bool {
        Self { radius: self.radius + other.radius + gap, ..other }.holds(self.centre)
    }

    fn overlaps_deeply(&self, other: Self) -> bool {
        self.is_within(other, -DEEP * self.radius.min(other.radius))
    }
}

/// The numbers of some balls.
type Numbers = Box<[u32]>;

struct Node {
    seed: Seed,
    class: u8,
    /// Its neighbours in its own class and the coarser ones.
    beside: OnceLock<Numbers>,
    /// Those in each finer class.
    below: OnceLock<Box<[OnceLock<Numbers>]>>,
    /// To the neighbours that come before it in order, the widest link first.
    links: OnceLock<Box<[Link]>>,
    /// The ball that owns its centre, which may be a larger one.
    owner: OnceLock<Option<u32>>,
}

/// A tile, as a part of one network. Which of its seeds are balls depends on coarser tiles, so that is not shared.
struct Branch {
    tile: Arc<Tile>,
    class: u8,
    reach: Extent,
    balls: OnceLock<Box<[(Ball, u32)]>>,
    children: OnceLock<Box<[Branch]>>,
}

pub(super) struct Network {
    pub solids: Arc<Solids>,
    pub detail: Detail,
    root: Option<Branch>,
    nodes: boxcar::Vec<Node>,
}

impl Branch {
    fn new(tile: Arc<Tile>, detail: &Detail) -> Self {
        Self {
            class: tile.class,
            reach: tile.reach(detail),
            tile,
            balls: OnceLock::new(),
            children: OnceLock::new(),
        }
    }
}

impl Network {
    pub fn new(solids: Arc<Solids>, detail: Detail) -> Self {
        let root = Tile::new(&solids, &detail, detail.airspace.min, detail.top_class).map(Arc::new);
        Self::from_root(solids, detail, root)
    }

    /// The network of the same world after some changes, which has these `solids`.
    pub fn updated(&self, solids: Arc<Solids>, changes: &Changes) -> Self {
        let (old, detail) = (self.root.as_ref().map(|root| &root.tile), self.detail);
        let root = Tile::updated(old, (&solids, &detail), (detail.airspace.min, detail.top_class), changes);
        Self::from_root(solids, detail, root)
    }

    fn from_root(solids: Arc<Solids>, detail: Detail, root: Option<Arc<Tile>>) -> Self {
        Self { root: root.map(|tile| Branch::new(tile, &detail)), solids, detail, nodes: boxcar::Vec::new() }
    }

    #[inline]
    fn node(&self, ball: u32) -> &Node {
        &self.nodes[ball as usize]
    }

    #[inline]
    pub fn ball(&self, ball: u32) -> Ball {
        self.node(ball).seed.ball
    }

    /// The larger balls have the larger ones, and no two balls the same.
    #[inline]
    pub fn order(&self, ball: u32) -> u64 {
        self.node(ball).seed.order
    }

    fn is_on_ridge(&self, ball: u32) -> bool {
        self.node(ball).seed.role == survey::Role::Ridge
    }

    /// Whether a ball is only there to lead to openings that are too small for a robot of this radius.
    #[inline]
    pub fn leads_to_smaller(&self, ball: u32, radius: f64) -> bool {
        let seed = &self.node(ball).seed;
        seed.role == survey::Role::Corner && seed.ball.radius < CORNER_OVER_OPENING * radius
    }

    /// The finest class that has balls of at least this radius.
    pub fn class_for(&self, radius: f64) -> u8 {
        self.detail.class_of(radius)
    }

    /// The balls that one overlaps or nearly so, in the classes from `finest` up, which must include its own.
    #[inline]
    pub fn neighbours(&self, ball: u32, finest: u8) -> impl Iterator<Item = u32> {
        self.neighbour_lists(ball, finest).flatten().copied()
    }

    /// The same class by class, which makes for a quicker loop.
    #[inline]
    pub fn neighbour_lists(&self, ball: u32, finest: u8) -> impl Iterator<Item = &[u32]> {
        let below = (finest..self.node(ball).class).rev().map(move |class| self.below(ball, class));
        std::iter::once(self.beside(ball)).chain(below)
    }

    fn below(&self, ball: u32, class: u8) -> &[u32] {
        let node = self.node(ball);
        let lists = node.below.get_or_init(|| (0..node.class).map(|_| OnceLock::new()).collect());
        let gap = if class + 1 == node.class { self.detail.cube(class) } else { 0.0 };
        let grown = Ball { radius: node.seed.ball.radius + gap, ..node.seed.ball };
        let list = || self.overlapping(grown, class..=class).into_iter().map(|near| near.1).collect();
        cached(&lists[class as usize], list).as_ref()
    }

    /// Thinning can leave a gap of a cube between two balls of one class or of two in a row, so such a pair are
    /// neighbours too. They are not, and neither are two that barely overlap, if a third ball bridges them.
    fn beside(&self, ball: u32) -> &[u32] {
        let Node { seed: Seed { ball: own, .. }, class, ref beside, .. } = *self.node(ball);
        let list = || {
            let cube = self.detail.cube(class);
            let mut near = self.overlapping(Ball { radius: own.radius + cube, ..own }, class..=u8::MAX);
            near.retain(|other| other.1 != ball);
            let is_bridged = |other: Ball| {
                let length = own.centre.distance(other.centre);
                let waist = own.centre.move_towards(other.centre, (length + own.radius - other.radius) / 2.0);
                near.iter().any(|(third, _)| {
                    third.holds(waist)
                        && third.radius >= 0.9 * own.radius.min(other.radius)
                        && third.overlaps_deeply(own)
                        && third.overlaps_deeply(other)
                })
            };
            let is_neighbour = |&&(other, number): &&(Ball, u32)| {
                own.overlaps_deeply(other)
                    || (own.is_within(other, 0.0) || self.node(number).class <= class + 1)
                        && !is_bridged(other)
            };
            let mut list: Vec<_> = near.iter().filter(is_neighbour).map(|near| near.1).collect();
            // A larger neighbour may be on the far side of an opening, and so be no way up.
            let leads_up = |&other: &u32| {
                self.order(other) > self.order(ball)
                    && self.solids.pinch_between(own, self.ball(other)).0 >= link::NO_DIP * own.radius
            };
            if !list.iter().any(leads_up) {
                let up = self.ball_up_the_slope(ball).filter(|up| !list.contains(up));
                list.extend(up);
            }
            list.into()
        };
        cached(beside, list).as_ref()
    }

    /// The balls of these classes that overlap a given one, with their numbers.
    fn overlapping(&self, own: Ball, classes: RangeInclusive<u8>) -> Vec<(Ball, u32)> {
        let mut found = Vec::with_capacity(32);
        self.for_each_overlapping(own, classes, |ball, number| found.push((ball, number)));
        found
    }

    /// They are visited in an order that does not depend on their numbers.
    #[inline]
    fn for_each_overlapping(&self, own: Ball, classes: RangeInclusive<u8>, mut visit: impl FnMut(Ball, u32)) {
        let is_near = |reach: &Extent| reach.distance_squared(own.centre) <= own.radius * own.radius;
        let mut branches: SmallVec<[&Branch; 64]> = self.root.iter().collect();
        let (mut next, mut new) = (0, Vec::new());
        while let Some(&branch) = branches.get(next) {
            if branch.class > *classes.start() {
                self.children(branch)
                    .iter()
                    .filter(|child| is_near(&child.reach))
                    .for_each(|child| branches.push(child));
            }
            if branch.balls.get().is_none() && classes.contains(&branch.class) && !branch.tile.is_surveyed() {
                new.push(&branch.tile);
            }
            next += 1;
        }
        if !new.is_empty() {
            in_parallel(&new, None, |tile| tile.seeds(&self.solids, &self.detail).len());
        }
        for branch in branches.iter().filter(|branch| classes.contains(&branch.class)) {
            for &(ball, number) in self.balls_of(branch) {
                if own.is_within(ball, 0.0) {
                    visit(ball, number);
                }
            }
        }
    }

    #[inline]
    fn children<'a>(&self, branch: &'a Branch) -> &'a [Branch] {
        let tiles = || branch.tile.children(&self.solids, &self.detail).iter();
        cached(&branch.children, || tiles().map(|tile| Branch::new(tile.clone(), &self.detail)).collect())
            .as_ref()
    }

    /// The seeds of a tile that no ball of a coarser class replaces.
    #[inline]
    fn balls_of<'a>(&self, branch: &'a Branch) -> &'a [(Ball, u32)] {
        cached(&branch.balls, || self.planted(&branch.tile)).as_ref()
    }

    fn planted(&self, tile: &Tile) -> Box<[(Ball, u32)]> {
        let (seeds, class) = (tile.seeds(&self.solids, &self.detail), tile.class);
        if seeds.is_empty() {
            return Box::default();
        }
        let around = Extent::around(seeds.iter().map(|seed| seed.ball.centre));
        let around = Ball { centre: around.centre(), radius: around.size().length() / 2.0 };
        let coarser = self.overlapping(around, class + 1..=u8::MAX);
        let (coarser, cube): (Vec<_>, _) =
            (coarser.iter().map(|near| self.node(near.1).seed).collect(), self.detail.cube(class));
        let is_needed = |seed: &&Seed| {
            !coarser.iter().any(|other| {
                other.ball.holds(seed.ball.centre) && other.replaces(seed, &self.detail, Some(cube))
            })
        };
        let plant = |&seed: &Seed| {
            let (beside, below, links, owner) = Default::default();
            (seed.ball, self.nodes.push(Node { seed, class, beside, below, links, owner }) as u32)
        };
        seeds.iter().filter(is_needed).map(plant).collect()
    }

    /// Surveys the whole world for the classes from `finest` up, and lists their balls. It stops before a class that
    /// has more than `most_tiles`, and so also gives the finest class that it did.
    pub fn all_balls(&self, finest: u8, most_tiles: usize) -> (Vec<u32>, u8) {
        let (mut branches, mut all, mut done): (Vec<_>, Vec<_>, _) =
            (self.root.iter().collect(), Vec::new(), self.detail.top_class);
        loop {
            let progress = 0.5 / 4f64.powi(i32::from(done.saturating_sub(finest)));
            let balls =
                in_parallel(&branches, Some(progress / 4.0..progress), |branch| self.balls_of(branch));
            all.extend(balls.into_iter().flatten().map(|ball| ball.1));
            if done <= finest {
                return (all, done);
            }
            branches =
                in_parallel(&branches, None, |branch| self.children(branch)).into_iter().flatten().collect();
            if branches.len() > most_tiles {
                return (all, done);
            }
            done -= 1;
        }
    }

    /// Finds ahead of time what a search needs of a ball, for a robot of the class `finest`.
    pub fn prepare(&self, ball: u32, finest: u8) {
        (finest..self.node(ball).class).for_each(|class| _ = self.below(ball, class));
    }
}
