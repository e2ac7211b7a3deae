//! A roadmap of free balls that has the connectivity of free space, for every size of robot.
//!
//! ```text
//!   ###########################      Balls sit on the ridges of the clearance (the medial axis). Each link
//!   #   .--.    ##    .--.    #      stores its true clearance, and the links through an opening are moved to
//!   #  (  o-)--o--o--(-o  )   #      its middle. So, to within about 1%, a robot has a path if and only if
//!   #   `--'    ##    `--'    #      links with at least its radius of clearance join its ends.
//!   ###########################
//! ```

mod build;
pub(super) mod filtration;
mod ridge;
mod spacing;
mod survey;
mod widest;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

pub(super) use self::build::CUBES_PER_BALL;
pub(super) use self::widest::{Sets, WidestTree};
use super::solid::Solids;
use super::tree::Tree;
use crate::geometry::vector::{Extent, Vector};

/// A link does not dip below a ball if its clearance is at least this share of the ball's radius.
const NO_DIP: f64 = 0.995;
/// A link's stored clearance is a lower bound, so its tightest point is sought below this many times that.
const ABOVE_STORED: f64 = 1.001;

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

    /// 0 for concentric balls and 1 for balls that touch, as bits that sort like the number.
    fn separation(&self, other: Self) -> u64 {
        (self.centre.distance(other.centre) / (self.radius + other.radius)).to_bits()
    }
}

/// The segment between two balls' centres.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub ends: [u32; 2],
    /// The least clearance along it.
    pub clearance: f64,
}

/// An entry of a ball's adjacency list.
#[derive(Clone, Copy, Default)]
pub(crate) struct Neighbour {
    pub ball: u32,
    pub link: u32,
    pub clearance: f64,
}

#[derive(Default)]
pub(crate) struct Network {
    pub balls: Vec<Ball>,
    pub links: Vec<Link>,
    /// All adjacency lists, one after another. Each is sorted by ball.
    neighbours: Vec<Neighbour>,
    /// Where each ball's neighbours begin, and last, where they all end.
    first_neighbour: Vec<u32>,
    /// A spatial index of the balls that cover free space. Balls that widening adds later are left out of it.
    cover: Tree,
    cover_roots: Vec<u32>,
    /// How many balls the cover has. They come first in `balls`.
    covering: usize,
    /// It has every opening that is wider than this.
    pub resolution: f64,
    /// How many octree cubes the survey visited.
    pub cubes: usize,
}

/// The path that connects a point to the network, by climbing to more clearance.
pub(crate) struct Access {
    /// From the place itself to the last point before the ball's centre.
    pub ascent: Vec<Ball>,
    pub ball: u32,
    /// The clearance of the segment from the ascent's last point to that centre.
    pub clearance: f64,
}

impl Network {
    #[inline]
    pub fn neighbours(&self, ball: u32) -> &[Neighbour] {
        &self.neighbours
            [self.first_neighbour[ball as usize] as usize..self.first_neighbour[ball as usize + 1] as usize]
    }

    #[inline]
    pub fn ball(&self, ball: u32) -> Ball {
        self.balls[ball as usize]
    }

    pub fn centres(&self, link: Link) -> [Vector; 2] {
        link.ends.map(|end| self.ball(end).centre)
    }

    /// The point of a link with the least clearance.
    pub fn tightest_point(&self, solids: &Solids, link: Link) -> Vector {
        let [from, to] = self.centres(link);
        let found = solids.approach([from, to], ABOVE_STORED * link.clearance);
        from.lerp(to, found.map_or(0.5, |found| found.share))
    }

    pub fn link_between(&self, one: u32, other: u32) -> Option<u32> {
        let neighbours = self.neighbours(one);
        neighbours.binary_search_by_key(&other, |neighbour| neighbour.ball).ok().map(|at| neighbours[at].link)
    }

    /// Only the balls of the cover are visited.
    fn for_each_overlapping(&self, own: Ball, mut visit: impl FnMut(u32, Ball)) {
        let limit = own.radius * own.radius;
        self.cover.search(
            &self.cover_roots,
            limit,
            |extent, _| extent.distance_squared(own.centre),
            |leaf| {
                let other = self.ball(leaf.index);
                if (Ball { radius: own.radius + other.radius, ..other }).holds(own.centre) {
                    visit(leaf.index, other);
                }
                limit
            },
        );
    }

    /// The ball that a free point is assigned to. If balls contain the point, that is by their power diagram. If none
    /// does, the point first climbs until one does. `None` in a pocket too small for any ball.
    pub fn owner(&self, solids: &Solids, mut point: Vector) -> Option<u32> {
        let mut clearance = 0f64;
        for _ in 0..MOST_STEPS {
            let mut best = None;
            self.for_each_overlapping(Ball { centre: point, radius: 0.0 }, |index, ball| {
                let power = ball.centre.distance_squared(point) - ball.radius * ball.radius;
                best = best.filter(|&(least, _)| least <= power).or(Some((power, index)));
            });
            if let Some((_, index)) = best {
                return Some(index);
            }
            clearance = if clearance > 0.0 { clearance } else { solids.clearance_at(point) };
            let summit = solids.climb(point, solids.climb_within(clearance.max(solids.stand_off)));
            if summit.clearance <= clearance.max(0.0) {
                break;
            }
            (point, clearance) = (summit.at, summit.clearance);
        }
        self.best_link_from(solids, Ball { centre: point, radius: clearance }, |_| true).map(|found| found.0)
    }

    /// `None` in the solid, and in a pocket too small for any ball.
    pub fn access(&self, solids: &Solids, from: Vector) -> Option<Access> {
        let (ascent, found) = self.ascent(solids, solids.ball_at(from), |_| true);
        found.map(|(ball, clearance)| Access { ascent, ball, clearance })
    }

    /// The local maximum that following [`Network::uphill`] ends at.
    pub fn peak_above(&self, ball: u32) -> u32 {
        std::iter::successors(Some(ball), |&last| Some(self.uphill(last)?.ball)).last().unwrap_or(ball)
    }

    /// Climbs until the segment to a ball that `is_wanted` does not dip, or else to a peak. Returns the points of the
    /// climb, and the best ball to link the last one to, with that link's clearance.
    fn ascent(
        &self,
        solids: &Solids,
        from: Ball,
        is_wanted: impl Fn(u32) -> bool + Copy,
    ) -> (Vec<Ball>, Option<(u32, f64)>) {
        let (mut ascent, mut last) = (vec![from], from);
        loop {
            let found = self.best_link_from(solids, last, is_wanted);
            let has_no_dip = |clearance: f64| {
                clearance >= from.radius - solids.rounding && clearance >= NO_DIP * last.radius
            };
            if found.is_some_and(|(_, clearance)| has_no_dip(clearance)) || ascent.len() == MOST_STEPS {
                return (ascent, found);
            }
            let Some(next) = solids.step_up(from.radius, last, f64::INFINITY) else { return (ascent, found) };
            last = next;
            ascent.push(last);
        }
    }

    /// Of the few nearest balls that overlap this one, larger ones first, the one whose link would have most clearance.
    fn best_link_from(
        &self,
        solids: &Solids,
        from: Ball,
        is_wanted: impl Fn(u32) -> bool,
    ) -> Option<(u32, f64)> {
        if from.radius <= solids.rounding {
            return None;
        }
        let mut near = Vec::new();
        self.for_each_overlapping(from, |index, ball| {
            let order = (ball.radius < from.radius, ball.separation(from));
            near.extend(is_wanted(index).then_some((order, index)));
        });
        near.sort_unstable();
        let mut best: Option<(u32, f64)> = None;
        for (_, index) in near.into_iter().take(6) {
            let ball = self.ball(index);
            let clearance = solids.clearance_along([from.centre, ball.centre], from.radius.min(ball.radius));
            best = best.filter(|best| best.1 >= clearance).or(Some((index, clearance)));
            if clearance >= from.radius - solids.rounding {
                break;
            }
        }
        best
    }

    /// The cheapest chain of links between two balls, by A*. `cost` is per unit of length, and `None` forbids a link.
    /// It must be at least 1 for the heuristic to be admissible. The search gives up after settling `most` balls.
    pub fn chain(
        &self,
        [from, to]: [u32; 2],
        most: usize,
        cost: impl Fn(&Neighbour) -> Option<f64>,
    ) -> Option<Vec<Neighbour>> {
        let (goal, mut reached) = (self.ball(to).centre, FxHashMap::default());
        let mut queue = BinaryHeap::from([Reverse((0u64, 0u64, from, from, 0u32))]);
        while let Some(Reverse((_, length, ball, before, link))) =
            queue.pop().filter(|_| reached.len() < most)
        {
            if reached.contains_key(&ball) {
                continue;
            }
            reached.insert(ball, (before, link));
            if ball == to {
                let back = std::iter::successors(Some(to), |ball| Some(reached[ball].0))
                    .take_while(|&ball| ball != from);
                let step = |ball: u32| {
                    let link = reached[&ball].1;
                    Neighbour { ball, link, clearance: self.links[link as usize].clearance }
                };
                return Some(back.map(step).collect::<Vec<_>>().into_iter().rev().collect());
            }
            for next in self.neighbours(ball).iter().filter(|next| !reached.contains_key(&next.ball)) {
                let (Some(cost), centre) = (cost(next), self.ball(next.ball).centre) else { continue };
                let length = f64::from_bits(length) + cost * centre.distance(self.ball(ball).centre);
                let estimate = length + centre.distance(goal);
                queue.push(Reverse((estimate.to_bits(), length.to_bits(), next.ball, ball, next.link)));
            }
        }
        None
    }

    fn add_to_cover(&mut self, first: usize) {
        let extents =
            self.balls[first..].iter().map(|ball| Extent::about(ball.centre, Vector::splat(ball.radius)));
        self.cover_roots.extend(self.cover.add((first..).zip(extents)));
        self.covering = self.balls.len();
    }

    /// Rebuilds the adjacency lists, by a counting sort.
    fn index_links(&mut self) {
        let mut first = vec![0; self.balls.len() + 1];
        self.links.iter().flat_map(|link| link.ends).for_each(|ball| first[ball as usize] += 1);
        (1..first.len()).for_each(|ball| first[ball] += first[ball - 1]);
        self.neighbours = vec![Neighbour::default(); 2 * self.links.len()];
        for (index, &Link { ends: [one, other], clearance }) in self.links.iter().enumerate() {
            for (own, ball) in [(one, other), (other, one)] {
                first[own as usize] -= 1;
                self.neighbours[first[own as usize] as usize] =
                    Neighbour { ball, link: index as u32, clearance };
            }
        }
        for range in first.windows(2) {
            self.neighbours[range[0] as usize..range[1] as usize]
                .sort_unstable_by_key(|neighbour| neighbour.ball);
        }
        self.first_neighbour = first;
    }
}

/// The most steps of one ascent: enough to grow from a stand-off by doubling, and then to follow a long, thin wedge.
const MOST_STEPS: usize = 200;

/// A lower bound on the clearance of the segment between two centres.
fn clearance_between(solids: &Solids, one: Ball, other: Ball) -> f64 {
    let least = one.radius.min(other.radius);
    // If R² ≥ r² + d², the larger ball contains the rim of the smaller, and so the whole cylinder of radius r between
    // the centres. The clearance is then r, with no query.
    //
    // ```text
    //             R   _.-+
    //           _.-'     │ r
    //         o──────────o
    //               d
    // ```
    let is_least_at_end =
        (one.radius.powi(2) - other.radius.powi(2)).abs() >= one.centre.distance_squared(other.centre);
    if is_least_at_end { least } else { solids.clearance_bound_along([one.centre, other.centre], least) }
}
