//! The gates that have been found so far. A gate keeps its index for ever, and later ones are added after it.

use std::collections::BTreeSet;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::solid::Solids;
use crate::gate::{Gate, Ring};
use crate::geometry::vector::Vector;

/// Two gates can be one only if their widths are within this ratio.
const SAME_WIDTH: f64 = 1.015;
/// A slot is a long opening of even width, such as the gap under a door. It has many saddles, and is one gate. Along the
/// segment between two of them, the clearance stays between these shares of theirs.
const ALONG_SLOT: [f64; 2] = [0.85, 1.1];

#[derive(Default)]
pub(super) struct Gates {
    all: boxcar::Vec<Gate>,
    /// The bits of each one's width, and its index. Gates are added under this lock.
    by_width: Mutex<BTreeSet<(u64, u32)>>,
    listed: OnceLock<Box<Listing>>,
}

/// The gates as one slice. A slice that has been lent out must last, so a longer one is kept beside it.
struct Listing {
    gates: Box<[Gate]>,
    longer: OnceLock<Box<Listing>>,
}

impl Gates {
    pub fn get(&self, index: usize) -> Option<&Gate> {
        self.all.get(index)
    }

    pub fn count(&self) -> usize {
        self.all.count()
    }

    pub fn as_slice(&self) -> &[Gate] {
        let (count, mut next) = (self.all.count(), &self.listed);
        loop {
            let listing = next.get_or_init(|| {
                let _adding = self.by_width.lock().unwrap_or_else(PoisonError::into_inner);
                let gates = self.all.iter().map(|(_, gate)| gate.clone()).collect();
                Box::new(Listing { gates, longer: OnceLock::new() })
            });
            if listing.gates.len() >= count {
                return &listing.gates;
            }
            next = &listing.longer;
        }
    }

    /// That of the known gate in the same opening. If there is none, this one is added.
    pub fn index_of(&self, solids: &Solids, gate: &Gate) -> u32 {
        let mut by_width = self.by_width.lock().unwrap_or_else(PoisonError::into_inner);
        let [least, most] = [gate.width / SAME_WIDTH, gate.width * SAME_WIDTH].map(f64::to_bits);
        let mut alike = by_width.range((least, 0)..=(most, u32::MAX)).map(|&(_, index)| index);
        alike.find(|&index| is_same_opening(solids, [gate, &self.all[index as usize]])).unwrap_or_else(|| {
            let index = self.all.push(gate.clone()) as u32;
            by_width.insert((gate.width.to_bits(), index));
            index
        })
    }
}

/// Whether two gates of one width are at one place, or side by side in a slot.
fn is_same_opening(solids: &Solids, gates: [&Gate; 2]) -> bool {
    let rings = gates.map(|gate| gate.ring().unwrap_or_default());
    let ([one, other], radius) = (rings.map(|ring| ring.centre.vector()), gates[0].width / 2.0);
    let is_across = |ring: &Ring| ring.normal.vector().dot(other - one).abs() < 0.3 * one.distance(other);
    let is_level = |at: Vector| solids.clearance_at(at) <= ALONG_SLOT[1] * radius;
    one.distance(other) < radius
        || rings[0].normal.vector().dot(rings[1].normal.vector()).abs() > 0.8
            && rings.iter().all(is_across)
            && (1..8).all(|eighth| is_level(one.lerp(other, f64::from(eighth) / 8.0)))
            && solids.is_clear([one, other], ALONG_SLOT[0] * radius)
}
