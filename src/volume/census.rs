//! Preparing a whole volume at once, on all cores: every gate, and the cells between them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::network::{Edge, Shape};
use super::watershed::{Opening, Verdict};
use super::{Volume, cached, in_parallel};
use crate::geometry::sets::Sets;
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
    /// The indices of the gates that it was the first to find.
    pub gates: Range<usize>,
    /// The finest class of its balls. It is 0 unless the world is past the limit on tiles.
    pub finest: u8,
}

impl Volume {
    pub(super) fn census(&self) -> &Census {
        cached(&self.census, || {
            let (known, (mut balls, finest, sides)) = (self.gates.count(), self.find_gates(0.0));
            let gates = known..self.gates.count();
            // So the roomiest cell is the first.
            balls.sort_unstable_by_key(|&ball| std::cmp::Reverse(self.network.order(ball)));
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
            Census { balls, cell_of, cell_count: numbers.len(), sides, gates, finest }
        })
    }

    /// The indices of the gates that are in order of place, since no route found them first.
    pub fn surveyed_gates(&self) -> Range<usize> {
        self.census().gates.clone()
    }

    /// Does ahead of time what the routes of robots of at least this radius would do bit by bit.
    pub fn prepare_for(&self, radius: f64) {
        let (balls, finest, _) = self.find_gates(radius);
        in_parallel(&balls, None, |&ball| {
            self.network.prepare(ball, finest);
            self.network
                .edges(ball)
                .filter(|edge| edge.straight_clearance() >= radius)
                .for_each(|edge| _ = self.crossed_by(edge));
        });
    }

    fn least_judged(&self, class: u8) -> f64 {
        NEARLY_WIDE_ENOUGH * self.network.detail.cube(class)
    }

    /// Finds the gates that a robot of this radius may cross, and numbers the new ones in order of place. Returns the
    /// balls, the finest class of those, and the sides of the gates.
    fn find_gates(&self, radius: f64) -> (Vec<u32>, u8, Vec<Sides>) {
        let network = &self.network;
        let (balls, finest) = network.all_balls(network.class_for(radius), limits::SURVEY_TILES);
        let least = self.least_judged(finest).max(radius);
        in_parallel(&balls, Some(0.5..0.7), |&ball| network.edges(ball).count());
        let found = in_parallel(&balls, Some(0.7..1.0), |&ball| {
            network
                .edges(ball)
                .filter_map(|edge| Some((self.opening_of(edge, least)?, edge)))
                .collect::<Vec<_>>()
        });
        let mut found: Vec<_> = found.into_iter().flatten().collect();
        found.sort_by(|one, other| one.0.gate.total_cmp(&other.0.gate));
        let numbered = |(opening, edge): (&Opening, Edge)| {
            interrupt::checkpoint();
            (self.gate_of(self.patch_of(opening)), edge.ends())
        };
        let sides = found.into_iter().map(numbered).collect();
        interrupt::report(1.0);
        (balls, finest, sides)
    }

    /// The gate that is found from a link, if the link has at least this clearance.
    fn opening_of<'a>(&self, edge: Edge<'a>, least: f64) -> Option<&'a Opening> {
        let Shape::Critical(critical) = edge.shape() else { return None };
        match (critical.pinch.radius >= least).then(|| self.verdict(edge, critical))? {
            Verdict::Gate(opening) => Some(opening),
            _ => None,
        }
    }
}
