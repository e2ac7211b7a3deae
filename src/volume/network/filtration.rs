//! The links in the order in which a shrinking robot becomes able to use them, and how each changes the topology.
//!
//! ```text
//!      o───o╌╌╌o         o╌╌╌╌╌o          o───o╌╌╌o───o
//!                         ╲   ╱
//!                           o
//!        slope           triangle           critical           ╌╌╌ is the new link
//! ```
//!
//! Slopes and triangles change nothing. The rest are the critical edges of discrete Morse theory, which join two
//! components or close a loop. Only they can be bottlenecks.

use std::collections::VecDeque;

use super::{Link, NO_DIP, Neighbour, Network};

#[derive(Clone, Copy)]
pub(in crate::volume) enum LinkKind {
    /// It leads down to a ball that has no other link yet.
    Slope,
    /// It closes a triangle with these two earlier links.
    Triangle([u32; 2]),
    Critical,
}

pub(in crate::volume) struct Filtration {
    /// Each link once.
    pub order: Vec<(u32, LinkKind)>,
    /// For each ball but the peaks, the slope that leads down to it.
    pub parents: Vec<Option<Neighbour>>,
}

impl Network {
    /// The order is widest first, with one exception. After each link come all the slopes and triangles that it makes
    /// possible, down to `window` times its clearance. So a long slot of even width has one critical link, not many.
    pub(in crate::volume) fn filtration(&self, window: f64) -> Filtration {
        let (mut is_added, mut is_reached) = (vec![false; self.links.len()], vec![false; self.balls.len()]);
        let mut order = Vec::with_capacity(self.links.len());
        // First in, first out, so that the sides of a triangle come before the link that closes it.
        let (mut closing, mut slopes) = (VecDeque::new(), VecDeque::new());
        for first in self.widest_first() {
            crate::interrupt::checkpoint();
            let link = self.links[first as usize];
            if std::mem::replace(&mut is_added[first as usize], true) {
                continue;
            }
            let leads_down = |to: u32, clearance: f64, is_reached: &[bool]| {
                !is_reached[to as usize] && clearance >= NO_DIP * self.ball(to).radius
            };
            let mut sides = self.triangles(link.ends).map(|sides| sides.map(|side| side.link));
            let kind = match sides.find(|sides| sides.iter().all(|&side| is_added[side as usize])) {
                Some(sides) => LinkKind::Triangle(sides),
                None if link.ends.iter().any(|&end| leads_down(end, link.clearance, &is_reached)) => {
                    LinkKind::Slope
                }
                None => LinkKind::Critical,
            };
            let mut reached =
                link.ends.map(|end| (!std::mem::replace(&mut is_reached[end as usize], true)).then_some(end));
            // Only slopes and critical links pull narrower links forward.
            if matches!(kind, LinkKind::Triangle(_)) {
                order.push((first, kind));
                continue;
            }
            let (least, mut next) = (window * link.clearance, Some((first, kind)));
            while let Some((index, kind)) = next {
                order.push((index, kind));
                for sides in self.triangles(self.links[index as usize].ends) {
                    for [second, third] in [[sides[0], sides[1]], [sides[1], sides[0]]] {
                        if third.clearance >= least
                            && is_added[second.link as usize]
                            && !is_added[third.link as usize]
                        {
                            is_added[third.link as usize] = true;
                            closing.push_back((third.link, LinkKind::Triangle([index, second.link])));
                        }
                    }
                }
                for neighbour in reached.into_iter().flatten().flat_map(|ball| self.neighbours(ball)) {
                    if neighbour.clearance >= least
                        && leads_down(neighbour.ball, neighbour.clearance, &is_reached)
                    {
                        slopes.push_back(*neighbour);
                    }
                }
                (next, reached) = (closing.pop_front(), [None; 2]);
                while next.is_none()
                    && let Some(slope) = slopes.pop_front()
                {
                    if !std::mem::replace(&mut is_reached[slope.ball as usize], true) {
                        is_added[slope.link as usize] = true;
                        (next, reached[0]) = (Some((slope.link, LinkKind::Slope)), Some(slope.ball));
                    }
                }
            }
        }
        let mut parents = vec![None; self.balls.len()];
        is_reached.fill(false);
        for &(index, kind) in &order {
            let Link { ends: [one, other], clearance } = self.links[index as usize];
            let is_first =
                !is_reached[one as usize] && (is_reached[other as usize] || self.is_larger(other, one));
            let (child, ball) = if is_first { (one, other) } else { (other, one) };
            if matches!(kind, LinkKind::Slope) {
                parents[child as usize] = Some(Neighbour { ball, link: index, clearance });
            }
            (is_reached[one as usize], is_reached[other as usize]) = (true, true);
        }
        Filtration { order, parents }
    }

    /// The other two sides of each triangle on a link.
    fn triangles(&self, ends: [u32; 2]) -> impl Iterator<Item = [Neighbour; 2]> {
        let [one, other] = ends.map(|end| self.neighbours(end));
        let (few, mut many) = if one.len() < other.len() { (one, other) } else { (other, one) };
        few.iter().filter_map(move |side| {
            // This merges two sorted lists. A large ball has thousands of neighbours, and bisection skips them sooner.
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
