//! Which gates each link crosses.
//!
//! A link that the [watershed](super::watershed) finds to be a gate crosses a *patch* of its own. Any other link inherits
//! the patches of a wider chain between its ends, counted modulo 2, as in Dey, Fan and Wang's annotation of edges.
//!
//! ```text
//!   a ───┊─── b       a-b crosses the patch (┊) and b-c does not, so the new link a-c crosses it too.
//!     `-.┊    │       So a link cannot slip past a gate.
//!        ┊`-. │       A gate in a ring corridor has the same cell on both sides.
//!        ┊    c
//! ```
//!
//! Several links may find the same gate, which then has several patches. Those need not part the same two cells, so they
//! must never cancel each other: that would join two cells with no gate between them.

use smallvec::{SmallVec, smallvec};

use super::network::{Edge, Shape};
use super::watershed::{Opening, Verdict};
use super::{Volume, cached};
use crate::gate::Gate;

/// Where the empty list is kept among the lists, and what stands for an opening that is too small to have a gate.
const NO_GATES: u32 = 0;
const TOO_SMALL: u32 = u32::MAX;

/// What a link crosses.
#[derive(Default)]
pub(super) struct Crossed {
    pub patches: SmallVec<[u32; 2]>,
    /// The gates of those patches, each listed once.
    gates: SmallVec<[u32; 2]>,
}

impl Volume {
    /// The gates that a link crosses. `None` if it goes through an opening that is too small to have one.
    pub(super) fn crossed_by(&self, edge: Edge) -> Option<&[u32]> {
        Some(&self.crossed(edge)?.gates)
    }

    /// The same, with its patches.
    pub(super) fn crossed(&self, edge: Edge) -> Option<&Crossed> {
        // The wider links that it inherits from can form a long line, so this does not recurse.
        let mut pending: SmallVec<[Edge; 8]> = smallvec![edge];
        while let Some(&edge) = pending.last() {
            if edge.crossed().get().is_some() {
                pending.pop();
                continue;
            }
            crate::interrupt::checkpoint();
            let [low, high] = edge.ends();
            let chain: &[u32] = match edge.shape() {
                Shape::Slope => &[],
                &Shape::Triangle(apex) => &[low, apex, high],
                Shape::Critical(critical) => match self.verdict(edge, critical) {
                    Verdict::Inside => &[],
                    Verdict::Beside(chain) => chain,
                    Verdict::Gate(opening) => {
                        let list = self.list_of(vec![self.patch_of(opening)]);
                        edge.crossed().get_or_init(|| list);
                        continue;
                    }
                    Verdict::TooSmall => {
                        edge.crossed().get_or_init(|| TOO_SMALL);
                        continue;
                    }
                },
            };
            let (mut lists, count) = (SmallVec::<[u32; 4]>::new(), pending.len());
            for side in self.edges_along(chain) {
                match side.crossed().get() {
                    Some(&list) => lists.extend((list != NO_GATES).then_some(list)),
                    None => pending.push(side),
                }
            }
            if pending.len() == count {
                edge.crossed().get_or_init(|| self.odd_ones(&lists));
            }
        }
        edge.crossed().get().filter(|&&list| list != TOO_SMALL).map(|&list| &self.crossed[list as usize])
    }

    /// The list of the patches that are in an odd number of these lists.
    fn odd_ones(&self, lists: &[u32]) -> u32 {
        match *lists {
            [only] => return only,
            [one, other] if one == other => return NO_GATES,
            _ if lists.contains(&TOO_SMALL) => return TOO_SMALL,
            _ => {}
        }
        let mut all = Vec::new();
        lists.iter().for_each(|&list| toggle(&mut all, 0, &self.crossed[list as usize].patches));
        if all.is_empty() { NO_GATES } else { self.list_of(all) }
    }

    fn list_of(&self, mut list: Vec<u32>) -> u32 {
        let patches = SmallVec::from_slice(&list);
        self.replace_by_gates(&mut list, 0);
        self.crossed.push(Crossed { patches, gates: SmallVec::from_slice(&list) }) as u32
    }

    pub(super) fn patch_of(&self, opening: &Opening) -> u32 {
        *cached(&opening.patch, || self.new_patch(&opening.gate))
    }

    /// It is a patch of the known gate in the same opening, if there is one.
    pub(super) fn new_patch(&self, gate: &Gate) -> u32 {
        self.patches.push(self.gates.index_of(&self.solids, gate)) as u32
    }

    pub(super) fn gate_of(&self, patch: u32) -> u32 {
        self.patches[patch as usize]
    }

    /// Replaces the patches from `begin` on by their gates, each once.
    pub(super) fn replace_by_gates(&self, list: &mut Vec<u32>, begin: usize) {
        let mut end = begin;
        for index in begin..list.len() {
            list[end] = self.gate_of(list[index]);
            end += usize::from(!list[begin..end].contains(&list[end]));
        }
        list.truncate(end);
    }
}

/// Adds each of the `patches` to a list, or takes it out if it is there already from `begin` on.
pub(super) fn toggle(crossed: &mut Vec<u32>, begin: usize, patches: &[u32]) {
    for &patch in patches {
        match crossed[begin..].iter().position(|&other| other == patch) {
            Some(earlier) => drop(crossed.remove(begin + earlier)),
            None => crossed.push(patch),
        }
    }
}
