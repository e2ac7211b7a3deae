//! Which links are gates.
//!
//! It is a watershed that takes the links from the widest down, but each link is judged only when it is asked about,
//! and from the wider links near it.

use std::collections::BinaryHeap;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::network::{Ball, Chain, Critical, DIVIDER_RATIO, Edge};
use super::{Solids, Volume, cached, ring};
use crate::gate::Gate;

/// A bottleneck is a gate only if its clearance is below this share of that of the lower peak beside it.
pub(super) const NARROWING_RATIO: f64 = 0.9;
/// A link that widening improves by no more than this factor measures its opening. Gate widths are good to 2%.
const WIDTH_ERROR: f64 = 1.02;
/// Another chain through the same opening is looked for within this many times its clearance: at first, and once it is
/// known that there must be one.
const REACHES: [f64; 2] = [2.0, 6.0];
/// A link is in a notch of its opening if that is more than this many times as wide.
const NOTCH: f64 = 2.0;
/// The most balls that are searched for more room beside a link: at first, and once no chain beside it has been found.
const MOST_BALLS: [usize; 2] = [12, usize::MAX / 2];
/// An opening that is narrower than this share of the resolution has no gate until a route passes it.
const LEAST_LISTED: f64 = 0.8;

/// What a critical link is.
pub(super) enum Verdict {
    /// It is no bottleneck, and its ends are in one cell.
    Inside,
    /// It passes the same openings as the chain through these balls.
    Beside(Vec<u32>),
    Gate(Box<Opening>),
    TooSmall,
}

/// The gate that was found from a link.
pub(super) struct Opening {
    pub gate: Gate,
    /// The number of its [patch](super::patches), which it gets when that is first needed.
    pub patch: OnceLock<u32>,
}

/// Whether there is room on both sides of a link, which makes it a bottleneck.
enum Rooms {
    /// The balls from one room, through the link, to the other.
    Found(Vec<u32>),
    /// One side has no room, so the link is no gate. This is what it is instead.
    Lacking(Verdict),
    Unknown,
}

impl Volume {
    pub(super) fn edges_along<'a>(&'a self, balls: &[u32]) -> impl Iterator<Item = Edge<'a>> {
        balls.array_windows().filter_map(|&[one, other]| self.network.edge(one, other))
    }

    /// The first of these that applies decides:
    ///
    /// 1. One side of it has little more room than it has: it is inside a cell, or crosses the gates of a wider chain
    ///    if one is found to join its ends.
    /// 2. A wider chain runs beside it, with no obstacle between them: it crosses that chain's gates.
    /// 3. Its opening is wider elsewhere: the same, for a chain through the middle of the opening.
    /// 4. The rooms on its two sides are too small for the opening's true width: as for 1.
    /// 5. The opening is narrower than the resolution: it is too small.
    /// 6. It is in a notch of a much wider opening: it crosses the gates of the nearest wider chain.
    /// 7. The opening is against an edge of the world that is no wall: it is inside a cell.
    /// 8. It is a gate.
    pub(super) fn verdict<'a>(&self, edge: Edge, critical: &'a Critical) -> &'a Verdict {
        cached(&critical.verdict, || {
            let (network, pinch) = (&self.network, critical.pinch);
            let beside = |around: Ball, reach: f64, sight: f64| {
                let around = Ball { radius: reach * around.radius, ..around };
                network
                    .chain_in_sight(edge.ends(), around, [sight * pinch.radius, pinch.radius], Some(edge))
                    .map(Verdict::Beside)
            };
            let rooms = self.ways_to_room(edge, pinch.radius, MOST_BALLS[0]);
            if let Rooms::Lacking(verdict) = rooms {
                return verdict;
            }
            // The further look comes before a search that may have to cover a whole level floor.
            let reaches = &REACHES[..if matches!(rooms, Rooms::Unknown) { 2 } else { 1 }];
            if let Some(verdict) = reaches.iter().find_map(|&reach| beside(pinch, reach, DIVIDER_RATIO)) {
                return verdict;
            }
            let (balls, chain) = match self.between_rooms(edge, rooms, pinch.radius, Chain::widened) {
                Ok(found) => found,
                Err(verdict) => return verdict,
            };
            let (middle, is_widest) = (chain.pinch().0, chain.clearance() <= WIDTH_ERROR * pinch.radius);
            let sight = if is_widest { DIVIDER_RATIO } else { DIVIDER_RATIO / 4.0 };
            if let Some(verdict) = beside(middle, REACHES[1], sight) {
                return verdict;
            }
            // In a level tunnel the tightest place may be anywhere, and so out of sight of a chain beside the link.
            if !pinch.holds(middle.centre)
                && let Some(verdict) = beside(pinch, REACHES[1], DIVIDER_RATIO)
            {
                return verdict;
            }
            // Along a curved slot, the widest place can be far off. Every link across the slot must find the same one.
            let settled = match is_widest {
                true => Ok((balls, chain)),
                false => self.between_rooms(edge, Rooms::Found(balls), chain.clearance(), Chain::settled),
            };
            let chain = match settled {
                Ok((_, chain)) => chain,
                Err(verdict) => return verdict,
            };
            let middle = chain.pinch().0;
            if 2.0 * middle.radius < LEAST_LISTED * self.resolution() {
                return Verdict::TooSmall;
            }
            // A link in a notch at the edge of a large opening may be out of sight of it. That opening has its own gate.
            if middle.radius > NOTCH * pinch.radius
                && let Some(verdict) = beside(Ball { radius: middle.radius, ..pinch }, REACHES[0], 0.0)
            {
                return verdict;
            }
            let opening = |gate| Verdict::Gate(Box::new(Opening { gate, patch: OnceLock::new() }));
            self.gate_on(&chain).map_or(Verdict::Inside, opening)
        })
    }

    /// The balls from a room on one side of a link to a room on the other, and their chain once widened. That may show
    /// that the opening has more than this `clearance`, and then the rooms must be larger too. If one is lacking, the error is the verdict.
    fn between_rooms(
        &self,
        edge: Edge,
        mut rooms: Rooms,
        mut clearance: f64,
        widen: fn(Chain, &Solids) -> Chain,
    ) -> Result<(Vec<u32>, Chain), Verdict> {
        loop {
            if !matches!(rooms, Rooms::Found(_)) {
                rooms = self.ways_to_room(edge, clearance, MOST_BALLS[1]);
            }
            let balls = match rooms {
                Rooms::Found(balls) => balls,
                Rooms::Lacking(verdict) => return Err(verdict),
                Rooms::Unknown => return Err(Verdict::Inside),
            };
            let chain = widen(self.chain_along(&balls), &self.solids);
            let ends = chain.balls[0].radius.min(chain.balls[chain.pinches.len()].radius);
            if ends > self.roomy_for(chain.clearance()) || chain.clearance() <= clearance {
                return Ok((balls, chain));
            }
            (rooms, clearance) = (Rooms::Unknown, chain.clearance());
        }
    }

    /// Whether a chain is narrow for the balls at both of its ends.
    pub(super) fn dips(&self, chain: &Chain) -> bool {
        chain.clearance()
            < NARROWING_RATIO * chain.balls[0].radius.min(chain.balls[chain.pinches.len()].radius)
    }

    /// The gate at a widened chain's pinch. `None` if that is against an edge of the world that is no wall.
    pub(super) fn gate_on(&self, chain: &Chain) -> Option<Gate> {
        let (pinch, heading) = chain.middle_pinch(&self.solids);
        (!self.solids.is_at_open_edge(pinch)).then(|| ring::gate_at(&self.solids, pinch, heading))
    }

    /// The radius that a peak must pass for a bottleneck beside it to be a gate. One that is less than half the
    /// resolution larger is only the roughness of a surface.
    fn roomy_for(&self, clearance: f64) -> f64 {
        (clearance / NARROWING_RATIO).max(clearance + self.resolution() / 2.0)
    }

    /// Follows wider links from each end of a link to a ball that is roomy for this clearance, among `most_balls`.
    fn ways_to_room(&self, edge: Edge, clearance: f64, most_balls: usize) -> Rooms {
        let (network, rank, least, roomy) =
            (&self.network, edge.rank(), edge.pinch().radius, self.roomy_for(clearance));
        let mut queues = edge.ends().map(|end| BinaryHeap::from([(0, 0, end, end)]));
        let (mut reached_from, mut rooms) = (<[FxHashMap<u32, u32>; 2]>::default(), [None; 2]);
        let (mut is_on_slope, mut meeting) = ([true; 2], None);
        let way_from = |reached: &FxHashMap<u32, u32>, ball: u32| {
            let back = |own: &u32| Some(reached[own]).filter(|from| from != own);
            std::iter::successors(Some(ball), back).collect::<Vec<_>>()
        };
        // The sides take turns, so that a large level floor is not searched when the other side is a single ball.
        for turn in 0..2 * most_balls {
            let side = if rooms[turn % 2].is_none() { turn % 2 } else { 1 - turn % 2 };
            let (queue, reached) = (&mut queues[side], &mut reached_from[side]);
            let ball = loop {
                let Some((.., ball, from)) = queue.pop() else { return Rooms::Lacking(Verdict::Inside) };
                let is_wider = || network.edge(from, ball).is_some_and(|other| other.outranks(rank));
                if !reached.contains_key(&ball) && (from == ball || is_wider()) {
                    reached.insert(ball, from);
                    break ball;
                }
            };
            // Once the sides have met, a room beyond some narrower place is no room of this opening's. Without this, a
            // link in the corner of a building's largest room would search the whole building.
            let is_as_wide = network.ball(ball).radius >= 0.99 * clearance;
            if let Some(meeting) = meeting.filter(|_| !is_as_wide) {
                let [one, other] = reached_from.each_ref().map(|reached| way_from(reached, meeting));
                return Rooms::Lacking(Verdict::Beside(one.into_iter().skip(1).rev().chain(other).collect()));
            }
            meeting = meeting.or((is_as_wide && reached_from[1 - side].contains_key(&ball)).then_some(ball));
            let (queue, reached) = (&mut queues[side], &reached_from[side]);
            if network.ball(ball).radius > roomy {
                rooms[side] = Some(ball);
            } else {
                // The slope comes first, since it crosses no gate. Another link may, and lead to the other side's room.
                let up = is_on_slope[side].then(|| network.uphill(ball)).flatten();
                is_on_slope[side] = up.is_some();
                queue.extend(up.map(|up| (u64::MAX, 0, up, ball)));
                let is_new =
                    |next: &u32| network.ball(*next).radius >= 0.99 * least && !reached.contains_key(next);
                let next = network.neighbours(ball, network.class_for(least)).filter(is_new);
                queue.extend(next.map(|next| (network.order(next), network.order(ball), next, ball)));
            }
            if let [Some(one), Some(other)] = rooms {
                let (before, after) = (way_from(&reached_from[0], one), way_from(&reached_from[1], other));
                return Rooms::Found(before.into_iter().chain(after.into_iter().rev()).collect());
            }
        }
        Rooms::Unknown
    }

    /// Through linked balls, with the bends of their links.
    fn chain_along(&self, balls: &[u32]) -> Chain {
        let mut corners = vec![self.network.ball(balls[0])];
        for (edge, &[from, to]) in self.edges_along(balls).zip(balls.array_windows()) {
            corners.extend(edge.corners_from(from, edge.pinch().radius).into_iter().flatten());
            corners.push(self.network.ball(to));
        }
        Chain::new(&self.solids, corners)
    }
}
