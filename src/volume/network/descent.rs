//! The links in the order in which they open to a robot that shrinks, and what each adds to its free space.
//!
//! Most add nothing new: they lead down to a ball that was out of reach, or close a triangle. The rest are the
//! critical edges of discrete Morse theory, and only they can be bottlenecks.

use std::collections::VecDeque;

use super::{LEVEL_SHARE, Link, Neighbour, Network};

#[derive(Clone, Copy)]
pub(in crate::volume) enum Opening {
    /// It leads down to a ball that has no other link yet.
    Slope,
    /// These two links join its ends already.
    Triangle([u32; 2]),
    Critical,
}

pub(in crate::volume) struct Descent {
    /// Each link once.
    pub order: Vec<(u32, Opening)>,
    /// For each ball but the peaks, the slope that leads down to it.
    pub parents: Vec<Option<Neighbour>>,
}

impl Network {
    /// Links with at least `window` of the room of the one in turn follow it at once if they add
    /// nothing, so that a level run, such as a long slot, has one critical link and not one for each tie.
    pub(in crate::volume) fn descent(&self, window: f64) -> Descent {
        let (mut is_open, mut is_reached) = (vec![false; self.links.len()], vec![false; self.balls.len()]);
        let mut order = Vec::with_capacity(self.links.len());
        // First in, first out, so that the sides of a triangle come before the link that closes it.
        let (mut closed, mut slopes) = (VecDeque::new(), VecDeque::new());
        for first in self.widest_first() {
            crate::interrupt::checkpoint();
            let link = self.links[first as usize];
            if std::mem::replace(&mut is_open[first as usize], true) {
                continue;
            }
            let leads_down = |to: u32, room: f64, is_reached: &[bool]| {
                !is_reached[to as usize] && room >= LEVEL_SHARE * self.ball(to).radius
            };
            let mut sides = self.triangles(link.ends).map(|sides| sides.map(|side| side.link));
            let opening = match sides.find(|sides| sides.iter().all(|&side| is_open[side as usize])) {
                Some(sides) => Opening::Triangle(sides),
                None if link.ends.iter().any(|&end| leads_down(end, link.room, &is_reached)) => {
                    Opening::Slope
                }
                None => Opening::Critical,
            };
            let mut reached =
                link.ends.map(|end| (!std::mem::replace(&mut is_reached[end as usize], true)).then_some(end));
            // A triangle that is closed in its own turn leaves the rest to theirs.
            if matches!(opening, Opening::Triangle(_)) {
                order.push((first, opening));
                continue;
            }
            let (least, mut next) = (window * link.room, Some((first, opening)));
            while let Some((index, opening)) = next {
                order.push((index, opening));
                for sides in self.triangles(self.links[index as usize].ends) {
                    for [open, shut] in [[sides[0], sides[1]], [sides[1], sides[0]]] {
                        if shut.room >= least && is_open[open.link as usize] && !is_open[shut.link as usize] {
                            is_open[shut.link as usize] = true;
                            closed.push_back((shut.link, Opening::Triangle([index, open.link])));
                        }
                    }
                }
                for neighbour in reached.into_iter().flatten().flat_map(|ball| self.neighbours(ball)) {
                    if neighbour.room >= least && leads_down(neighbour.ball, neighbour.room, &is_reached) {
                        slopes.push_back(*neighbour);
                    }
                }
                (next, reached) = (closed.pop_front(), [None; 2]);
                while next.is_none()
                    && let Some(slope) = slopes.pop_front()
                {
                    if !std::mem::replace(&mut is_reached[slope.ball as usize], true) {
                        is_open[slope.link as usize] = true;
                        (next, reached[0]) = (Some((slope.link, Opening::Slope)), Some(slope.ball));
                    }
                }
            }
        }
        let mut parents = vec![None; self.balls.len()];
        is_reached.fill(false);
        for &(index, opening) in &order {
            let Link { ends: [one, other], room } = self.links[index as usize];
            let is_first =
                !is_reached[one as usize] && (is_reached[other as usize] || self.is_larger(other, one));
            let (child, ball) = if is_first { (one, other) } else { (other, one) };
            if matches!(opening, Opening::Slope) {
                parents[child as usize] = Some(Neighbour { ball, link: index, room });
            }
            (is_reached[one as usize], is_reached[other as usize]) = (true, true);
        }
        Descent { order, parents }
    }

    /// The other two sides of each triangle on a link.
    fn triangles(&self, ends: [u32; 2]) -> impl Iterator<Item = [Neighbour; 2]> {
        let [one, other] = ends.map(|end| self.neighbours(end));
        let (few, mut many) = if one.len() < other.len() { (one, other) } else { (other, one) };
        few.iter().filter_map(move |side| {
            // A large ball has thousands of neighbours.
            let is_before = |other: &Neighbour| other.ball < side.ball;
            let skipped = if many.len() > 64 {
                many.partition_point(is_before)
            } else {
                many.iter().take_while(|other| is_before(other)).count()
            };
            many = &many[skipped..];
            many.first().filter(|other| other.ball == side.ball).map(|other| [*side, *other])
        })
    }
}
