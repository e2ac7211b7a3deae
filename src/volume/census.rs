//! Preparing a whole volume at once, on all cores: every gate, and the cells between them.

use rustc_hash::FxHashMap;

use super::network::Shape;
use super::sets::Sets;
use super::watershed::Verdict;
use super::{Volume, cached, in_parallel};
use crate::{interrupt, limits};

/// A link is judged ahead of time if it has this share of the least radius that is being prepared for.
const NEARLY_WIDE_ENOUGH: f64 = 0.8;

/// A gate, with a ball on each of its sides.
type Sides = (u32, [u32; 2]);

pub(super) struct Census {
    pub balls: Vec<u32>,
    pub cell_of: FxHashMap<u32, u32>,
    pub cell_count: usize,
    /// A gate may be here more than once.
 pub sides: Vec<Sides>,
    /// The finest class of its balls. It is 0 unless the world is past the limit on tiles.
    pub finest: u8,
}

impl Volume {
    pub(super) fn census(&self) -> &Census {
        cached(&self.census, || {
            let (balls, finest, sides) = self.find_gates(0.0);
            let count = balls.iter().max().map_or(0, |&last| last as usize + 1);
            let (mut sets, mut numbers) = (Sets::new(count), FxHashMap::default());
            for edge in balls.iter().flat_map(|&ball| self.network.edges(ball)) {
                let is_inside = match edge.shape() {
                    Shape::Critical(critical) if critical.pinch.radius >= self.least_judged(finest) => {
                        matches!(self.verdict(edge, critical), Verdict::Inside)
                    }
                    shape => matches!(shape, Shape::Slope),
                };
                if is_inside {
                    sets.join(edge.ends());
                }
            }
            let cell = |&ball: &u32| {
                let next = numbers.len() as u32;
                (ball, *numbers.entry(sets.find(ball)).or_insert(next))
            };
            let cell_of = balls.iter().map(cell).collect();
            Census { balls, cell_of, cell_count: numbers.len(), sides, finest }
        })
    }

    /// Does ahead of time what the routes of robots of at least this radius would do bit by bit.
    pub fn prepare_for(&self, radius: f64) {
        let (balls, finest, _) = self.find_gates(radius);
        in_parallel(&balls, None, |&ball| self.network.prepare(ball, finest));
    }

    fn least_judged(&self, class: u8) -> f64 {
        NEARLY_WIDE_ENOUGH * self.network.detail.cube(class)
    }

    /// Finds the gates that a robot of this radius may cross, and numbers the new ones in order of place. Returns the
    /// balls, the finest class of those, and the sides of the gates.
    fn find_gates(&self, radius: f64) -> (Vec<u32>, u8, Vec<Sides>) {
        let t = std::time::Instant::now(); // DBG
        let network = &self.network;
        let (balls, finest) = network.all_balls(network.class_for(radius), limits::SURVEY_TILES);
        let t1 = t.elapsed(); // DBG
        let least = self.least_judged(finest).max(radius);
        in_parallel(&balls, Some(0.5..0.7), |&ball| network.edges(ball).count());
        let t2 = t.elapsed(); // DBG
        let gates = in_parallel(&balls, Some(0.7..1.0), |&ball| {
            let gates = network.edges(ball).filter_map(|edge| match edge.shape() {
                Shape::Critical(critical) if critical.pinch.radius >= least => {
                    match self.verdict(edge, critical) {
                        Verdict::Gate(gate, index) => Some((gate, index, edge.ends())),
                        _ => None,
                    }
                }
                _ => None,
            });
            gates.collect::<Vec<_>>()
        });
        let mut gates: Vec<_> = gates.into_iter().flatten().collect();
        gates.sort_by(|one, other| one.0.total_cmp(other.0));
        let mut sides = Vec::new();
        for (gate, index, ends) in gates {
            interrupt::checkpoint();
            sides.push((*cached(index, || self.gates.index_of(&self.solids, gate)), ends));
        }
        interrupt::report(1.0);
        if std::env::var("DBG").is_ok() {
            let t3 = t.elapsed();
if let Ok(file) = std::env::var("DUMP") { let mut out = String::new(); for &b in &balls { let x = network.ball(b); out += &format!("B {b} {:.3} {:.3} {:.3} {:.4} {:?}", x.centre.x, x.centre.y, x.centre.z, x.radius, network.dbg(b)); for e in network.edges(b) { out += &format!(" | {} {:.4} {}", e.ends()[1], e.straight_clearance(), match e.shape() { Shape::Slope => "S".into(), Shape::Triangle(_) => "T".into(), Shape::Critical(c) => format!("C{:.4}{}", c.pinch.radius, match c.verdict.get() { None => "?", Some(Verdict::Inside) => "in", Some(Verdict::Beside(_)) => "by", Some(Verdict::Gate(..)) => "GATE", _ => "small" }) }); } out += "\n"; } std::fs::write(file, out).unwrap(); }
            let e: Vec<_> = balls.iter().flat_map(|&b| network.edges(b)).collect();
            let mut v = [0; 5];
            for e in &e {
                if let Shape::Critical(c) = e.shape() {
                    v[match c.verdict.get() {
                        None => 0,
                        Some(Verdict::Inside) => 1,
                        Some(Verdict::Beside(_)) => 2,
                        Some(Verdict::Gate(..)) => 3,
                        _ => 4,
                    }] += 1;
                }
            }
            let mut r = [[0; 4]; 3];
            for &b in &balls {
                let (c, k) = network.dbg(b);
                r[c.min(2)][k] += 1;
            }
            eprintln!(
                "DBG res {:.3} balls {} {r:?} {t1:.0?} links {} {:.0?} crit(no,in,beside,gate,small) {v:?} {:.0?}",
                self.resolution(),
                balls.len(),
                e.len(),
                t2 - t1,
                t3 - t2
            );
        } // DBG
        (balls, finest, sides)
    }
}
