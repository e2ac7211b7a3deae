//! Links between balls, the order in which a shrinking robot becomes able to use them, and what each one adds.
//!
//! ```text
//!      o───o╌╌╌o         o╌╌╌╌╌o          o───o╌╌╌o───o
//!                         ╲   ╱
//!                           o
//!        slope           triangle           critical           ╌╌╌ is the new link
//! ```
//!
//! Slopes and triangles open no new way. The rest are the critical edges of discrete Morse theory, and only they can be
//! bottlenecks. Each of those is bent to the middle of its opening, so that it has the opening's clearance.

use std::sync::OnceLock;

use super::ridge::Chain;
use super::{Ball, Network};
use crate::geometry::vector::Vector;
use crate::volume::cached;
use crate::volume::watershed::Verdict;

/// A link does not dip below a ball if its clearance is at least this share of the ball's radius.
pub(super) const NO_DIP: f64 = 0.995;
/// Across a gap between two balls, a link must keep this share of the smaller radius. Less means an obstacle between.
const KEPT_ACROSS_GAP: f64 = 0.3;
/// Two adjacent openings are one if the divider between them leaves this share of the narrower one's clearance.
pub(in crate::volume) const DIVIDER_RATIO: f64 = 0.6;

/// A triangle's third ball has at least this share of the radius of the link's smaller one. Otherwise the link, once
/// bent, could be wider than the two other sides.
const SAME_SIZE: f64 = 0.99;
/// For the same reason, the other sides of a triangle on a ridge keep this share of that radius.
const AS_WIDE: f64 = 0.9;

/// It belongs to the smaller of its two balls.
pub(super) struct Link {
    to: u32,
    /// The share of the straight segment at which it has the least clearance, and that clearance.
    pinch: f32,
    clearance: f64,
    /// That clearance as a [level](crate::volume::Detail::level).
    level: i32,
    shape: OnceLock<Shape>,
    /// Which gates it crosses, as the watershed numbers such lists.
    crossed: OnceLock<u32>,
}

pub(in crate::volume) enum Shape {
    /// It is the widest link of its smaller ball, and does not dip.
    Slope,
    /// Two wider links join its ends by way of this ball, with no obstacle inside the triangle.
    Triangle(u32),
    Critical(Box<Critical>),
}

pub(in crate::volume) struct Critical {
    /// The corners between the smaller ball and the larger.
    pub bends: Vec<Ball>,
    /// The tightest place, with the clearance of the whole bent link.
    pub pinch: Ball,
    pub verdict: OnceLock<Verdict>,
}

/// A link with both of its ends.
#[derive(Clone, Copy)]
pub(in crate::volume) struct Edge<'a> {
    network: &'a Network,
    low: u32,
    link: &'a Link,
}

/// The wider link has the greater rank. Among a ball's links that do not dip, a straight one comes before a bent one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::volume) struct Rank {
    level: i32,
    low: u64,
    is_straight: bool,
    high: u64,
}

impl Network {
    /// A ball's links to larger balls, the widest first.
    pub fn edges(&self, low: u32) -> impl Iterator<Item = Edge<'_>> {
        let links = cached(&self.node(low).links, || self.links_from(low));
        links.iter().map(move |link| Edge { network: self, low, link })
    }

    pub fn edge(&self, one: u32, other: u32) -> Option<Edge<'_>> {
        let [low, high] = if self.order(one) < self.order(other) { [one, other] } else { [other, one] };
        self.edges(low).find(|edge| edge.link.to == high)
    }

    /// The ball that the slope from this one leads up to. A peak has none.
    pub fn uphill(&self, ball: u32) -> Option<u32> {
        self.edges(ball).next().filter(|edge| !edge.dips()).map(|edge| edge.link.to)
    }

    pub fn peak_above(&self, ball: u32) -> u32 {
        std::iter::successors(Some(ball), |&last| self.uphill(last)).last().unwrap_or(ball)
    }

    fn links_from(&self, low: u32) -> Box<[Link]> {
        let (own, order) = (self.ball(low), self.order(low));
        let link = |&to: &u32| {
            let other = self.ball(to);
            let (clearance, pinch) = self.solids.pinch_between(own, other);
            let least =
                if own.is_within(other, 0.0) { self.solids.stand_off } else { KEPT_ACROSS_GAP * own.radius };
            let (level, shape, crossed) = (self.level_of(low, clearance), OnceLock::new(), OnceLock::new());
            (clearance > least).then_some(Link { to, pinch: pinch as f32, clearance, level, shape, crossed })
        };
        let larger = self.beside(low).iter().filter(|&&other| self.order(other) > order);
        let mut links: Vec<_> = larger.filter_map(link).collect();
        links.sort_by_cached_key(|link| std::cmp::Reverse((link.level, self.order(link.to))));
        links.into()
    }

    /// That of a link from `low`: the ball's own if the link does not dip, and else a lower one.
    fn level_of(&self, low: u32, clearance: f64) -> i32 {
        let own = crate::volume::Detail::level_in(self.order(low));
        if clearance >= NO_DIP * self.ball(low).radius {
            own
        } else {
            self.detail.level(clearance).min(own - 1)
        }
    }
}

impl<'a> Edge<'a> {
    /// The smaller ball first.
    pub fn ends(self) -> [u32; 2] {
        [self.low, self.link.to]
    }

    pub fn balls(self) -> [Ball; 2] {
        self.ends().map(|end| self.network.ball(end))
    }

    pub fn crossed(self) -> &'a OnceLock<u32> {
        &self.link.crossed
    }

    /// Of the straight segment.
    pub fn dips(self) -> bool {
        self.link.clearance < NO_DIP * self.network.ball(self.low).radius
    }

    pub fn straight_clearance(self) -> f64 {
        self.link.clearance
    }

    fn straight_pinch(self) -> Ball {
        let [low, high] = self.balls();
        Ball { centre: low.centre.lerp(high.centre, self.link.pinch.into()), radius: self.link.clearance }
    }

    /// Its tightest place and its clearance, bent if it is critical.
    pub fn pinch(self) -> Ball {
        match self.dips().then(|| self.shape()) {
            Some(Shape::Critical(critical)) => critical.pinch,
            _ => self.straight_pinch(),
        }
    }

    /// Its clearance, or any figure from `enough` up to that.
    pub fn clearance_up_to(self, enough: f64) -> f64 {
        if self.link.clearance >= enough { self.link.clearance } else { self.pinch().radius }
    }

    /// The corners that a robot of this radius takes from the ball `from` to the other. `None` if it does not fit.
    pub fn corners_from(self, from: u32, radius: f64) -> Option<Vec<Ball>> {
        if self.link.clearance >= radius {
            return Some(Vec::new());
        }
        let Shape::Critical(critical) = self.shape() else { return None };
        let bends = Some(critical.bends.iter().copied()).filter(|_| critical.pinch.radius >= radius)?;
        Some(if from == self.low { bends.collect() } else { bends.rev().collect() })
    }

    fn straight_rank(self) -> Rank {
        let [low, high] = self.ends().map(|end| self.network.order(end));
        Rank { level: self.link.level, low, is_straight: true, high }
    }

    pub fn rank(self) -> Rank {
        match self.network.level_of(self.low, self.pinch().radius) {
            level if level > self.link.level => Rank { level, is_straight: false, ..self.straight_rank() },
            _ => self.straight_rank(),
        }
    }

    /// Whether its rank is above another. It is bent only if that can matter.
    pub fn outranks(self, other: Rank) -> bool {
        self.straight_rank() > other
            || crate::volume::Detail::level_in(self.network.order(self.low)) >= other.level
                && self.rank() > other
    }

    pub fn shape(self) -> &'a Shape {
        cached(&self.link.shape, || {
            if self.network.uphill(self.low) == Some(self.link.to) {
                return Shape::Slope;
            }
            self.apex().map_or_else(|| Shape::Critical(Box::new(self.bent())), Shape::Triangle)
        })
    }

    /// The third ball of a triangle whose other sides are wider.
    fn apex(self) -> Option<u32> {
        let (network, rank, [low, high]) = (self.network, self.straight_rank(), self.ends());
        let larger = network.edges(low).map(|side| side.link.to).take_while(|&third| third != high);
        let is_smaller = |&third: &u32| {
            network.order(third) < rank.low
                && network.ball(third).radius > SAME_SIZE * network.ball(low).radius
        };
        let smaller = network.beside(low).iter().copied().filter(is_smaller);
        let (balls, mut doubtful) = (self.balls(), smallvec::SmallVec::<[_; 8]>::new());
        // A link along a ridge may dip only because the ridge is bent, so its opening may have the smaller ball's
        // radius.
        let is_on_ridge = network.is_on_ridge(low) && self.link.clearance > balls[0].radius / 2.0;
        let (opening, least_side) = if is_on_ridge {
            (balls[0].radius, AS_WIDE * balls[0].radius)
        } else {
            (self.link.clearance, 0.0)
        };
        let is_wide = |at: Vector| {
            let least = DIVIDER_RATIO * opening;
            balls.iter().any(|ball| ball.radius - ball.centre.distance(at) >= least)
                || network.solids.nearest_within(&network.solids.roots, at, least).is_none()
        };
        for third in larger.chain(smaller) {
            let is_wider = |side: &Self| side.straight_rank() > rank && side.link.clearance >= least_side;
            let wider = |end| network.edge(end, third).filter(is_wider);
            let ball = network.ball(third);
            if ball.is_within(balls[1], ball.radius)
                && let Some(sides) = wider(low).and_then(|first| Some([first, wider(high)?]))
            {
                if shared_point([balls[0], balls[1], ball]).is_some_and(is_wide) {
                    return Some(third);
                }
                doubtful.push((third, sides));
            }
        }
        // A thin obstacle may pass between the three balls. If it does, it hides another side from this one's pinch.
        let pinch = self.straight_pinch();
        let sees = |at: Vector| network.solids.is_clear([pinch.centre, at], DIVIDER_RATIO * pinch.radius);
        let is_empty = |&(third, sides): &(u32, [Self; 2])| {
            sides.iter().all(|side| sees(side.straight_pinch().centre)) && sees(network.ball(third).centre)
        };
        doubtful.into_iter().take(2).find(is_empty).map(|(third, _)| third)
    }

    fn bent(self) -> Critical {
        let (solids, verdict) = (&self.network.solids, OnceLock::new());
        if !self.dips() {
            return Critical { bends: Vec::new(), pinch: self.straight_pinch(), verdict };
        }
        let chain = Chain { balls: self.balls().into(), pinches: vec![self.straight_pinch()] };
        let chain = chain.widened(solids).shortened(solids);
        Critical { pinch: chain.pinch().0, bends: chain.balls[1..chain.balls.len() - 1].to_vec(), verdict }
    }
}

/// The middle of the overlap of two of the balls, if that is inside the third.
fn shared_point([a, b, c]: [Ball; 3]) -> Option<Vector> {
    [[a, b, c], [a, c, b], [b, c, a]].into_iter().find_map(|[one, other, third]| {
        let length = one.centre.distance(other.centre);
        let along = ((length + one.radius - other.radius) / 2.0).clamp(0.0, length);
        Some(one.centre.move_towards(other.centre, along))
            .filter(|&at| length < one.radius + other.radius && third.holds(at))
    })
}
