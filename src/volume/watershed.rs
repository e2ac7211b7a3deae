//! Cells and gates, by a watershed over the network: a graph whose nodes are free balls, and whose edges are links.
//!
//! Links are added from the widest down, as in Kruskal's algorithm. A cell is a room, and its peak is its largest ball.
//! A link that joins two cells merges them, unless it is much narrower than both peaks. Then it is a gate.
//!
//! Each link is annotated with the gates that it crosses, as in Dey, Fan and Wang's annotation of edges. A link that
//! opens no new passage inherits the gates of another chain between its ends, counted modulo 2.
//!
//! ```text
//!   a ───┊─── b       a-b crosses the gate (┊) and b-c does not, so the new link a-c crosses it too.
//!     `-.┊    │       So a link cannot slip past a gate, unless [`Flood::close_loop`] finds no chain.
//!        ┊`-. │       A gate in a ring corridor has the same cell on both sides.
//!        ┊    c
//! ```

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::network::filtration::{Filtration, LinkKind};
use super::network::{Link, Neighbour, Network, Sets};
use super::solid::Solids;
use crate::geometry::vector::Vector;

/// A bottleneck is a gate only if its clearance is below this share of that of the lower peak beside it.
const NARROWING_RATIO: f64 = 0.9;
/// Two adjacent openings are one gate if the divider between them leaves this share of the narrower one's clearance.
const DIVIDER_RATIO: f64 = 0.6;
/// A slot is a long opening of even width, such as the gap under a door. It has many saddles, and is one gate. The
/// segment between two of them keeps this share of their clearance.
const KEPT_ALONG_SLOT: f64 = 0.85;
/// How many balls are searched for another chain between a link's ends: at first, and as a last resort.
const NEAR_BALLS: usize = 60;
const FAR_BALLS: usize = 1000;

/// The gates that a link crosses.
pub(super) type Crossed = SmallVec<[u32; 2]>;

/// The link that gives a gate its width, and its point of least clearance.
pub(super) struct Saddle {
    pub link: Link,
    pub at: Vector,
    /// The peaks of the cells on its two sides when it was found, the lower first.
    cells: [u32; 2],
}

pub(super) struct Watershed {
    pub crossed: Vec<Crossed>,
    pub cell_of: Vec<u32>,
    pub cell_count: usize,
}

struct Flood<'a> {
    solids: &'a Solids,
    network: &'a Network,
    filtration: &'a Filtration,
    /// `None` for the links that have not been processed yet.
    crossed: Vec<Option<Crossed>>,
    saddles: Vec<Saddle>,
}

impl Watershed {
    /// A peak less than `least_rise` above its bottleneck's clearance is surface roughness, and gets no cell.
    pub fn new(solids: &Solids, network: &Network, least_rise: f64) -> (Self, Vec<Saddle>) {
        let (crossed, filtration) = (vec![None; network.links.len()], &network.filtration(NARROWING_RATIO));
        let mut flood = Flood { solids, network, filtration, crossed, saddles: Vec::new() };
        // A cell's representative is its largest ball. `joined` has the connected components, which ignore gates.
        let (mut cells, mut joined) = (Sets::new(network.balls.len()), Sets::new(network.balls.len()));
        for &(index, kind) in &filtration.order {
            crate::interrupt::checkpoint();
            let link = network.links[index as usize];
            flood.crossed[index as usize] = Some(if let LinkKind::Triangle(sides) = kind {
                flood.crossed_by(sides)
            } else {
                let mut peaks = link.ends.map(|end| cells.find(end));
                peaks.sort_by(|&one, &other| {
                    network.ball(one).radius.total_cmp(&network.ball(other).radius).then(other.cmp(&one))
                });
                let (lower, [one, other]) =
                    (network.ball(peaks[0]).radius, link.ends.map(|end| joined.find(end)));
                let is_narrow =
                    link.clearance < NARROWING_RATIO * lower && link.clearance < lower - least_rise;
                joined.merge(one, other);
                let closes_loop = one == other;
                match (closes_loop, is_narrow) {
                    (false, false) => {
                        cells.merge(peaks[0], peaks[1]);
                        Crossed::new()
                    }
                    (false, true) => flood.new_gate(flood.saddle(link, peaks)),
                    // There is no gate to cross yet.
                    (true, false) if peaks[0] == peaks[1] && flood.saddles.is_empty() => Crossed::new(),
                    (true, _) => flood.close_loop(link, peaks, is_narrow),
                }
            });
        }
        let mut numbers = FxHashMap::default();
        let number = |ball| {
            let next = numbers.len() as u32;
            *numbers.entry(cells.find(ball)).or_insert(next)
        };
        let cell_of = (0..network.balls.len() as u32).map(number).collect();
        let crossed = flood.crossed.into_iter().map(Option::unwrap_or_default).collect();
        (Self { crossed, cell_of, cell_count: numbers.len() }, flood.saddles)
    }
}

impl Flood<'_> {
    /// The gates that these links cross an odd number of times.
    fn crossed_by(&self, links: impl IntoIterator<Item = u32>) -> Crossed {
        let mut all = Crossed::new();
        for &gate in links.into_iter().flat_map(|link| self.crossed[link as usize].iter().flatten()) {
            match all.iter().position(|&other| other == gate) {
                Some(earlier) => drop(all.remove(earlier)),
                None => all.push(gate),
            }
        }
        all
    }

    fn saddle(&self, link: Link, cells: [u32; 2]) -> Saddle {
        Saddle { link, at: self.network.tightest_point(self.solids, link), cells }
    }

    fn new_gate(&mut self, saddle: Saddle) -> Crossed {
        let gate = self.saddles.len() as u32;
        self.saddles.push(saddle);
        Crossed::from_slice(&[gate])
    }

    /// Annotates a link whose ends are connected already. The first of these that applies decides:
    ///
    /// 1. It runs beside a short chain with no obstacle between them, or is not narrow: it crosses that chain's gates.
    /// 2. It is in the slot of a gate between the same two cells: it crosses that gate.
    /// 3. It is no bottleneck of its own, since it is not narrow, is in a known slot, or its opening is wider elsewhere:
    ///    it crosses the gates of a longer chain. If none is found, it is a guess: no gate within one cell, which may be
    ///    a leak, and a new gate between two.
    /// 4. It is a new gate.
    fn close_loop(&mut self, link: Link, cells: [u32; 2], is_narrow: bool) -> Crossed {
        let (saddle, solids) = (self.saddle(link, cells), self.solids);
        // The shortest chain of links that have been added.
        let other_chain = |most| {
            self.network.chain(link.ends, most, |next| self.crossed[next.link as usize].as_ref().map(|_| 1.0))
        };
        let along = |chain: &[Neighbour]| self.crossed_by(chain.iter().map(|step| step.link));
        let near = other_chain(NEAR_BALLS);
        if let Some(chain) = near.as_ref().filter(|chain| !is_narrow || self.is_contractible(&saddle, chain))
        {
            return along(chain);
        }
        let is_one_cell = cells[0] == cells[1];
        // Gates are found from the widest down, so those about as narrow as this one are at the end of the list.
        let newest_first = self.saddles.iter().enumerate().rev();
        let similar =
            newest_first.take_while(|(_, other)| NARROWING_RATIO * other.link.clearance <= link.clearance);
        let same_slot = similar.filter(|_| is_narrow).find(|(_, other)| self.is_same_slot(&saddle, other));
        if let Some((gate, _)) = same_slot.filter(|(_, other)| other.cells == cells && !is_one_cell) {
            return Crossed::from_slice(&[gate as u32]);
        }
        if !is_narrow || same_slot.is_some() || !self.network.is_widest(solids, link, self.filtration) {
            match near.or_else(|| other_chain(FAR_BALLS)) {
                Some(chain) => return along(&chain),
                None if is_one_cell => return Crossed::new(),
                None => {}
            }
        }
        self.new_gate(saddle)
    }

    /// Whether the clearance stays about constant on the segment from a new saddle to an earlier, wider one. It may not
    /// fall much below the first, nor, at seven samples, rise much above the second.
    fn is_same_slot(&self, one: &Saddle, other: &Saddle) -> bool {
        let clearance_at = |eighth| self.solids.clearance_at(one.at.lerp(other.at, f64::from(eighth) / 8.0));
        self.solids.is_clear([one.at, other.at], KEPT_ALONG_SLOT * one.link.clearance)
            && (1..8).all(|eighth| NARROWING_RATIO * clearance_at(eighth) <= other.link.clearance)
    }

    /// Whether the loop formed by a link and a chain between its ends encloses no obstacle that would divide the
    /// opening. It is tested with a fan of segments from the saddle to points along the chain, so it can
    /// miss a thin obstacle.
    fn is_contractible(&self, saddle: &Saddle, chain: &[Neighbour]) -> bool {
        let (clearance, mut last) = (saddle.link.clearance, self.network.ball(saddle.link.ends[0]).centre);
        chain.iter().all(|step| {
            let next = self.network.ball(step.ball).centre;
            let from = std::mem::replace(&mut last, next);
            let parts = (from.distance(next) / clearance).ceil().clamp(1.0, 8.0);
            let rim = |part| from.lerp(next, f64::from(part) / parts);
            (1..=parts as u32)
                .all(|part| self.solids.is_clear([saddle.at, rim(part)], DIVIDER_RATIO * clearance))
        })
    }
}
