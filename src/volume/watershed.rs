//! Cells and gates, by a watershed over the network from the widest link down.
//!
//! Each link is annotated with the gates that it crosses, as in Dey, Fan and Wang's annotation of edges. A link that
//! opens no new passage inherits the gates of another chain between its ends, counted modulo 2.
//!
//! ```text
//!   a ───┊─── b       a-b crosses the gate (┊) and b-c does not, so the new link a-c crosses it too.
//!     `-.┊    │       No link can slip past a gate, which is therefore a surface without leaks.
//!        ┊`-. │       It may have the same cell on both sides.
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
/// The share of a saddle's clearance that the segment to another saddle of the same slot keeps.
const KEPT_ALONG_SLOT: f64 = 0.85;

/// The gates that a link crosses.
pub(super) type Crossed = SmallVec<[u32; 2]>;

/// The link that gives a gate its width, and its point of least clearance.
pub(super) struct Saddle {
    pub link: Link,
    pub at: Vector,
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
                match (one == other, is_narrow) {
                    (false, false) => {
                        cells.merge(peaks[0], peaks[1]);
                        Crossed::new()
                    }
                    (false, true) => flood.new_gate(flood.saddle(link, peaks)),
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

    /// Annotates a link whose ends are connected already. It is a new gate only if it is a separate bottleneck.
    fn close_loop(&mut self, link: Link, cells: [u32; 2], is_narrow: bool) -> Crossed {
        let (saddle, solids) = (self.saddle(link, cells), self.solids);
        let detour = |most| {
            self.network.chain(link.ends, most, |next| self.crossed[next.link as usize].as_ref().map(|_| 1.0))
        };
        let along = |chain: &[Neighbour]| self.crossed_by(chain.iter().map(|step| step.link));
        let near = detour(60);
        if let Some(chain) = near.as_ref().filter(|chain| !is_narrow || self.is_contractible(&saddle, chain))
        {
            return along(chain);
        }
        let is_one_cell = cells[0] == cells[1];
        // Gates are found from the widest down, so those about as narrow as this one are at the end of the list.
        let newest_first = self.saddles.iter().enumerate().rev();
        let as_wide =
            newest_first.take_while(|(_, other)| NARROWING_RATIO * other.link.clearance <= link.clearance);
        let same_slot = as_wide.filter(|_| is_narrow).find(|(_, other)| self.is_same_slot(&saddle, other));
        if let Some((gate, _)) = same_slot.filter(|(_, other)| other.cells == cells && !is_one_cell) {
            return Crossed::from_slice(&[gate as u32]);
        }
        if !is_narrow || same_slot.is_some() || !self.network.is_widest(solids, link, self.filtration) {
            match near.or_else(|| detour(1000)) {
                Some(chain) => return along(&chain),
                None if is_one_cell => return Crossed::new(),
                None => {}
            }
        }
        self.new_gate(saddle)
    }

    /// Whether the clearance stays about constant on the segment between two saddles.
    fn is_same_slot(&self, one: &Saddle, other: &Saddle) -> bool {
        let clearance_at = |eighth| self.solids.clearance_at(one.at.lerp(other.at, f64::from(eighth) / 8.0));
        self.solids.is_clear([one.at, other.at], KEPT_ALONG_SLOT * one.link.clearance)
            && (1..8).all(|eighth| NARROWING_RATIO * clearance_at(eighth) <= other.link.clearance)
    }

    /// Whether the loop formed by a link and a chain between its ends encloses no obstacle that would divide the
    /// opening. It is tested with a fan of segments from the saddle to points along the chain.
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
