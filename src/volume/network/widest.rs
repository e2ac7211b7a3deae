//! The widest chain of links between two balls.
//!
//! Two floods take turns, each heading for the other's source, through links that are at least as wide as a common
//! level. When either has nowhere left to go, the level falls to that of its widest way out. So the work follows the
//! smaller of the two sides.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Network;

pub(in crate::volume) enum Flooded {
    /// The chain's clearance, or `enough` if that is less, and its balls.
    Joined(f64, Vec<u32>),
    Parted,
    /// It has reached as many balls as it may.
    Undecided,
}

#[derive(Clone, Copy)]
enum Step {
    /// From one ball to another.
    Link([u32; 2]),
    /// To look at a ball's neighbours in a finer class.
    Descend(u32, u8),
}

#[derive(Default)]
struct Flood {
    /// Queues refer to these by index, which also breaks their ties.
    steps: Vec<Step>,
    /// The steps that may be as wide as the level, the nearest to the other source first.
    ready: BinaryHeap<Reverse<(u64, usize)>>,
    /// The rest, by an upper bound on their clearance.
    waiting: BinaryHeap<(u64, usize)>,
    reached_from: FxHashMap<u32, u32>,
}

impl Flood {
    fn wait(&mut self, step: Step, clearance: f64) {
        self.waiting.push((clearance.to_bits(), self.steps.len()));
        self.steps.push(step);
    }

    fn back_from(&self, ball: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(ball), |own| Some(self.reached_from[own]).filter(|before| before != own))
    }
}

impl Network {
    /// Chains narrower than `least` do not count, and all from `enough` up are as good as each other.
    pub fn widest(&self, ends: [u32; 2], [least, enough]: [f64; 2], most_balls: usize) -> Flooded {
        let mut level = enough.min(self.ball(ends[0]).radius).min(self.ball(ends[1]).radius);
        let mut floods = ends.map(|end| {
            let mut flood = Flood::default();
            flood.wait(Step::Link([end; 2]), level.max(0.0));
            flood
        });
        while level >= least {
            crate::interrupt::checkpoint();
            let side = usize::from(floods[1].reached_from.len() < floods[0].reached_from.len());
            let (flood, target) = (&mut floods[side], self.ball(ends[1 - side]).centre);
            if flood.reached_from.len() >= most_balls {
                return Flooded::Undecided;
            }
            while let Some(&(_, index)) = flood.waiting.peek().filter(|next| next.0 >= level.to_bits()) {
                let (Step::Link([_, ball]) | Step::Descend(ball, _)) = flood.steps[index];
                flood.ready.push(Reverse((self.ball(ball).centre.distance(target).to_bits(), index)));
                flood.waiting.pop();
            }
            let Some(Reverse((_, index))) = flood.ready.pop() else {
                level = flood.waiting.peek().map_or(f64::NEG_INFINITY, |next| f64::from_bits(next.0));
                continue;
            };
            let Some(ball) = self.take(flood, index, [least, level]) else { continue };
            if floods[1 - side].reached_from.contains_key(&ball) {
                let mut balls: Vec<_> = floods[0].back_from(ball).collect();
                balls.reverse();
                balls.extend(floods[1].back_from(ball).skip(1));
                return Flooded::Joined(level, balls);
            }
        }
        Flooded::Parted
    }

    /// Takes a step, and gives the ball that it has newly reached, if any.
    fn take(&self, flood: &mut Flood, index: usize, [least, level]: [f64; 2]) -> Option<u32> {
        let (ball, class, neighbours) = match flood.steps[index] {
            Step::Descend(ball, class) => (ball, class, self.below(ball, class)),
            Step::Link([_, to]) if flood.reached_from.contains_key(&to) => return None,
            Step::Link([from, to]) => {
                let clearance = if from == to { level } else { self.edge(from, to)?.clearance_up_to(level) };
                if clearance < level {
                    flood.waiting.push((clearance.to_bits(), index));
                    return None;
                }
                flood.reached_from.insert(to, from);
                (to, self.node(to).class, self.beside(to))
            }
        };
        for &next in neighbours {
            let radius = self.ball(next).radius;
            if radius >= least && !flood.reached_from.contains_key(&next) {
                flood.wait(Step::Link([ball, next]), radius);
            }
        }
        if class > 0 {
            flood.wait(Step::Descend(ball, class - 1), self.detail.cube(class));
        }
        matches!(flood.steps[index], Step::Link(_)).then_some(ball)
    }
}
