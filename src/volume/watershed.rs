//! Which links are gates, and which gates every other link crosses.
//!
//! It is a watershed that takes the links from the widest down, but each link is judged only when it is asked about,
//! and from the wider links near it. A link that opens no new passage inherits the gates of another chain between its
//! ends, counted modulo 2, as in Dey, Fan and Wang's annotation of edges.
//!
//! ```text
//!   a ───┊─── b       a-b crosses the gate (┊) and b-c does not, so the new link a-c crosses it too.
//!     `-.┊    │       So a link cannot slip past a gate.
//!        ┊`-. │       A gate in a ring corridor has the same cell on both sides.
//!        ┊    c
//! ```

use std::collections::BinaryHeap;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::crossing::toggle;
use super::network::{Ball, Chain, Critical, DIVIDER_RATIO, Edge, Shape};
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

/// The gates that a link crosses.
pub(super) type Crossed = SmallVec<[u32; 2]>;
/// Where the list of no gates is kept among the lists, and what stands for an opening that is too small to have one.
pub(super) const NO_GATES: u32 = 0;
const TOO_SMALL: u32 = u32::MAX;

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
    /// Once it has one.
    pub index: OnceLock<u32>,
    /// If the gate is away from the link, the balls from one room to the other. Another link among them may cross it.
    way: Vec<u32>,
}

/// Whether there is room on both sides of a link, which makes it a bottleneck.
enum Rooms {
    /// The balls from one room, through the link, to the other.
    Found(Vec<u32>),
    OneSideLacks,
    Unknown,
}

impl Volume {
    /// The gates that a link crosses. `None` if it goes through an opening that is too small to have one.
    pub(super) fn crossed_by(&self, edge: Edge) -> Option<&[u32]> {
        // The wider links that it inherits from can form a long line, so this does not recurse.
        let mut pending: SmallVec<[Edge; 8]> = smallvec![edge];
        while let Some(&edge) = pending.last() {
            if edge.crossed().get().is_some() {
                pending.pop();
                continue;
            }
            crate::interrupt::checkpoint();
            let [low, high] = edge.ends();
            let mut own_gate = None;
            let chain: &[u32] = match edge.shape() {
                Shape::Slope => &[],
                &Shape::Triangle(apex) => &[low, apex, high],
                Shape::Critical(critical) => match self.verdict(edge, critical) {
                    Verdict::Inside => &[],
                    Verdict::Beside(chain) => chain,
                    Verdict::Gate(opening) => {
                        own_gate = Some(self.index_of(opening));
                        &opening.way
                    }
                    Verdict::TooSmall => {
                        edge.crossed().get_or_init(|| TOO_SMALL);
                        continue;
                    }
                },
            };
            let (sides, count) =
                (self.edges_along(chain).filter(|side| side.ends() != [low, high]), pending.len());
            let mut lists = SmallVec::<[u32; 4]>::new();
            for side in sides {
                match side.crossed().get() {
                    Some(&list) => lists.extend((list != NO_GATES).then_some(list)),
                    None => pending.push(side),
                }
            }
            if pending.len() == count {
                edge.crossed().get_or_init(|| match (self.odd_ones(&lists), own_gate) {
                    (list, None) => list,
                    (list, Some(gate))
                        if list != TOO_SMALL && self.crossed[list as usize].contains(&gate) =>
                    {
                        NO_GATES
                    }
                    (_, Some(gate)) => self.crossed.push(smallvec![gate]) as u32,
                });
            }
        }
        edge.crossed().get().filter(|&&list| list != TOO_SMALL).map(|&list| &self.crossed[list as usize][..])
    }

    pub(super) fn index_of(&self, opening: &Opening) -> u32 {
        *cached(&opening.index, || self.gates.index_of(&self.solids, &opening.gate))
    }

    pub(super) fn edges_along<'a>(&'a self, balls: &[u32]) -> impl Iterator<Item = Edge<'a>> {
        balls.array_windows().filter_map(|&[one, other]| self.network.edge(one, other))
    }

    /// The list of the gates that are in an odd number of these lists.
    fn odd_ones(&self, lists: &[u32]) -> u32 {
        match *lists {
            [only] => return only,
            [one, other] if one == other => return NO_GATES,
            _ if lists.contains(&TOO_SMALL) => return TOO_SMALL,
            _ => {}
        }
        let mut all = Vec::new();
        lists.iter().for_each(|&list| toggle(&mut all, 0, &self.crossed[list as usize]));
        if all.is_empty() { NO_GATES } else { self.crossed.push(Crossed::from_slice(&all)) as u32 }
    }

    /// The first of these that applies decides:
    ///
    /// 1. One side of it has little more room than it has: it is inside a cell.
    /// 2. A wider chain runs beside it, with no obstacle between them: it crosses that chain's gates.
    /// 3. Its opening is wider elsewhere: the same, for a chain through the middle of the opening.
    /// 4. The rooms on its two sides are too small for the opening's true width: it is inside a cell.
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
            if matches!(rooms, Rooms::OneSideLacks) {
                return Verdict::Inside;
            }
            // The further look comes before a search that may have to cover a whole level floor.
            let reaches = &REACHES[..if matches!(rooms, Rooms::Unknown) { 2 } else { 1 }];
            if let Some(verdict) = reaches.iter().find_map(|&reach| beside(pinch, reach, DIVIDER_RATIO)) {
                return verdict;
            }
            let Some((balls, chain)) = self.between_rooms(edge, rooms, pinch.radius, Chain::widened) else {
                return Verdict::Inside;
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
                true => Some((balls, chain)),
                false => self.between_rooms(edge, Rooms::Found(balls), chain.clearance(), Chain::settled),
            };
            let Some((balls, chain)) = settled else { return Verdict::Inside };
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
            let way = if pinch.holds(middle.centre) { Vec::new() } else { balls };
            let opening = |gate| Verdict::Gate(Box::new(Opening { gate, index: OnceLock::new(), way }));
            self.gate_on(&chain).map_or(Verdict::Inside, opening)
        })
    }

    /// The balls from a room on one side of a link to a room on the other, and their chain once widened. That may show
    /// that the opening has more than this `clearance`, and then the rooms must be larger too. `None` if one is lacking.
    fn between_rooms(
        &self,
        edge: Edge,
        mut rooms: Rooms,
        mut clearance: f64,
        widen: fn(Chain, &Solids) -> Chain,
    ) -> Option<(Vec<u32>, Chain)> {
        loop {
            if !matches!(rooms, Rooms::Found(_)) {
                rooms = self.ways_to_room(edge, clearance, MOST_BALLS[1]);
            }
            let Rooms::Found(balls) = rooms else { return None };
            let chain = widen(self.chain_along(&balls), &self.solids);
            let ends = chain.balls[0].radius.min(chain.balls[chain.pinches.len()].radius);
            if ends > self.roomy_for(chain.clearance()) || chain.clearance() <= clearance {
                return Some((balls, chain));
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
        let mut have_met = false;
        // The sides take turns, so that a large level floor is not searched when the other side is a single ball.
        for turn in 0..2 * most_balls {
            let side = if rooms[turn % 2].is_none() { turn % 2 } else { 1 - turn % 2 };
            let (queue, reached) = (&mut queues[side], &mut reached_from[side]);
            let ball = loop {
                let Some((.., ball, from)) = queue.pop() else { return Rooms::OneSideLacks };
                let is_wider = || network.edge(from, ball).is_some_and(|other| other.outranks(rank));
                if !reached.contains_key(&ball) && (from == ball || is_wider()) {
                    reached.insert(ball, from);
                    break ball;
                }
            };
            // Once the sides have met, a room beyond some narrower place is no room of this opening's. Without this, a
            // link in the corner of a building's largest room would search the whole building.
            if have_met && network.ball(ball).radius < 0.99 * clearance {
                return Rooms::OneSideLacks;
            }
            have_met |=
                network.ball(ball).radius >= 0.99 * clearance && reached_from[1 - side].contains_key(&ball);
            let (queue, reached) = (&mut queues[side], &reached_from[side]);
            if network.ball(ball).radius > roomy {
                rooms[side] = Some(ball);
            } else {
                let is_new =
                    |next: &u32| network.ball(*next).radius >= 0.99 * least && !reached.contains_key(next);
                let next = network.neighbours(ball, network.class_for(least)).filter(is_new);
                queue.extend(next.map(|next| (network.order(next), network.order(ball), next, ball)));
            }
            if rooms.iter().all(Option::is_some) {
                let [before, after] = [0, 1].map(|side| {
                    let back = |own: &u32| Some(reached_from[side][own]).filter(|from| from != own);
                    std::iter::successors(rooms[side], back).collect::<Vec<_>>()
                });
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
