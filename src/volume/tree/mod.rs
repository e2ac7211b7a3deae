//! A bounding volume hierarchy with four boxes to a node. Its searches can begin at any list of boxes, which parry's
//! cannot. They visit every item that meets the query, and may visit a few that nearly do.

mod build;
mod quad;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;
use wide::f32x4;

pub(super) use self::quad::Quad;
use self::quad::{Beam, Child, Frame, Lanes, slack};
use crate::geometry::vector::{Extent, Vector};

pub(super) struct Tree {
    frame: Frame,
    quads: Vec<Quad>,
}

impl Tree {
    /// Visits the items whose boxes are within `reach` of a point, the nearest first. `visit` gives the new reach.
    #[inline]
    pub fn around(&self, roots: &[Quad], point: Vector, reach: f64, mut visit: impl FnMut(usize) -> f64) {
        let point = self.frame.point(point);
        let (slack, point) = (slack([point; 2]), [point.map(f32x4::splat); 2]);
        let limit = |reach: f64| self.frame.reach(reach.max(0.0), slack).powi(2);
        let costs = |quad: &Quad, limit: f32| {
            let gaps = quad.squared_gaps(&point);
            (gaps, quad.all_but(gaps.simd_gt(f32x4::splat(limit))))
        };
        self.search(roots, limit(reach), costs, |item| limit(visit(item)));
    }

    /// Visits the items whose boxes are within `reach` of a segment along each axis and reach higher than `level`, those
    /// near its middle first. `visit` gives the new reach, or a negative number to stop.
    #[inline]
    pub fn beside(
        &self,
        roots: &[Quad],
        along: [Vector; 2],
        [reach, level]: [f64; 2],
        mut visit: impl FnMut(usize) -> f64,
    ) {
        let beam = Beam::new(along.map(|end| self.frame.point(end)));
        let middle = [self.frame.point(along[0].midpoint(along[1])).map(f32x4::splat); 2];
        let level = f32x4::splat(self.frame.point(along[0].with_z(level))[2].next_down());
        let limit =
            |reach: f64| if reach < 0.0 { f32::NEG_INFINITY } else { self.frame.reach(reach, beam.slack) };
        let costs = |quad: &Quad, limit: f32| {
            let [enter, leave] = beam.clip(quad, limit);
            // The cost is negative, so that only a stop prunes by it.
            let cost = -f32x4::ONE / (quad.squared_gaps(&middle) + 1e-6);
            (cost, quad.all_but(enter.simd_gt(leave) | level.simd_gt(quad.tops())))
        };
        self.search(roots, limit(reach), costs, |item| limit(visit(item)));
    }

    /// Any item that `is_found`, of those whose boxes are within `reach` of a segment along each axis.
    #[inline]
    pub fn find_beside(
        &self,
        roots: &[Quad],
        along: [Vector; 2],
        reach: f64,
        mut is_found: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let beam = Beam::new(along.map(|end| self.frame.point(end)));
        let (reach, mut pending) = (self.frame.reach(reach, beam.slack), SmallVec::<[&Quad; 32]>::new());
        let mut roots = roots.iter();
        while let Some(quad) = pending.pop().or_else(|| roots.next()) {
            let [enter, leave] = beam.clip(quad, reach);
            for child in quad.all_but(enter.simd_gt(leave)).map(|lane| quad.children[lane]) {
                if !child.is_item() {
                    pending.push(&self.quads[child.index()]);
                } else if is_found(child.index()) {
                    return Some(child.index());
                }
            }
        }
        None
    }

    /// The first answer for an item, of those whose boxes pass a test that every larger box passes too.
    pub fn find_map<T>(
        &self,
        root: &Quad,
        passes: &impl Fn(Extent) -> bool,
        answer: &impl Fn(usize) -> Option<T>,
    ) -> Option<T> {
        root.nodes().filter(|&node| passes(self.frame.extent(node))).find_map(|node| match node.child {
            child if child.is_item() => answer(child.index()),
            child => self.find_map(&self.quads[child.index()], passes, answer),
        })
    }

    /// Visits the items whose boxes have a `rank`, the lowest first. Each visit may take that away from other boxes.
    pub fn in_order<State>(
        &self,
        roots: &[Quad],
        state: &mut State,
        rank: impl Fn(&State, Extent) -> Option<f64>,
        visit: impl Fn(&mut State, usize),
    ) {
        let (mut pending, mut opened) = (BinaryHeap::with_capacity(64), roots);
        loop {
            for node in opened.iter().flat_map(Quad::nodes) {
                pending.extend(
                    rank(state, self.frame.extent(node)).map(|rank| Reverse((rank.to_bits(), node.child))),
                );
            }
            let Some(Reverse((_, child))) = pending.pop() else { return };
            opened = if child.is_item() {
                visit(state, child.index());
                &[]
            } else {
                std::slice::from_ref(&self.quads[child.index()])
            };
        }
    }

    /// Puts in `kept` what is within `reach` of a box under `roots`, as new roots. Boxes longer than `longest` are
    /// opened, and an item is kept only if it `matters`.
    #[inline]
    pub fn narrow(
        &self,
        roots: &[Quad],
        around: Extent,
        [reach, longest]: [f64; 2],
        matters: impl Fn(usize) -> bool,
        kept: &mut Vec<Quad>,
    ) {
        let corners = [around.min, around.max].map(|corner| self.frame.point(corner));
        let limit = f32x4::splat(self.frame.reach(reach, slack(corners)).powi(2));
        let (around, longest) =
            (corners.map(|corner| corner.map(f32x4::splat)), self.frame.reach(longest, 0.0));
        let (mut pending, mut roots) = (SmallVec::<[&Quad; 32]>::new(), roots.iter());
        kept.clear();
        while let Some(quad) = pending.pop().or_else(|| roots.next()) {
            let sides = quad.longest_sides().to_array();
            for lane in quad.all_but(quad.squared_gaps(&around).simd_gt(limit)) {
                let child = quad.children[lane];
                if !child.is_item() && sides[lane] > longest {
                    pending.push(&self.quads[child.index()]);
                } else if !child.is_item() || matters(child.index()) {
                    if kept.last().is_none_or(|last| last.len() == 4) {
                        kept.push(Quad::default());
                    }
                    kept.last_mut().into_iter().for_each(|last| last.push(quad.node(lane)));
                }
            }
        }
    }

    /// Branch and bound: depth first, the child with the lowest cost first, and pruning those whose cost is above
    /// `limit`. `costs` also gives the boxes that are worth a look, and `visit` gives the new limit.
    #[inline]
    fn search(
        &self,
        roots: &[Quad],
        mut limit: f32,
        costs: impl Fn(&Quad, f32) -> (f32x4, Lanes),
        mut visit: impl FnMut(usize) -> f32,
    ) {
        let mut pending = SmallVec::<[(f32, Child); 32]>::new();
        for root in roots {
            let mut next = Some(root);
            while let Some(quad) = next.take() {
                let ((costs, lanes), mut best) = (costs(quad, limit), None);
                for own in lanes.map(|lane| (costs.as_array()[lane], quad.children[lane])) {
                    let Some(other) = best.replace(own) else { continue };
                    let [near, far] = if own.0 < other.0 { [own, other] } else { [other, own] };
                    best = Some(near);
                    pending.push(far);
                }
                while let Some((cost, child)) = best.take().or_else(|| pending.pop()) {
                    if cost > limit {
                    } else if child.is_item() {
                        limit = visit(child.index());
                    } else {
                        next = Some(&self.quads[child.index()]);
                        break;
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// The boxes touch the query exactly, so any rounding the wrong way loses one.
    #[test]
    fn no_box_is_missed_at_any_scale_or_offset() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(7);
        for (scale, offset, stray) in
            [(1.0, 0.0, 0.0), (1e-6, 0.0, 0.0), (1e9, 0.0, 0.0), (1.0, 4.5e9, 0.0), (1.0, 0.0, 3e8)]
        {
            let mut point =
                |size: f64| Vector::from_array([(); 3].map(|()| random.random_range(0.0..size * scale)));
            let boxes: Vec<_> = (0..200)
                .map(|index| {
                    Extent::about(point(10.0) + offset + f64::from(index % 3 / 2) * stray, point(0.5))
                })
                .collect();
            let world = boxes.iter().copied().fold(Extent::EMPTY, Extent::with);
            let (first, root) = Tree::new(world, 150, |item| boxes[item]);
            let renumbered: Vec<_> = (0..150).map(|item| (item >= 50).then_some(item)).collect();
            let (tree, root) = first.grafted(&root, &renumbered, (150..200).map(|item| (item, boxes[item])));
            for (item, own) in boxes.iter().enumerate() {
                let (from, is_kept) = (own.max + point(2.0), item >= 50);
                let reach = own.distance_squared(from).sqrt();
                let (mut found, mut narrowed) = ([false; 3], Vec::new());
                tree.narrow(&[root], Extent::around([from]), [reach, 3.0 * scale], |_| true, &mut narrowed);
                for (found, roots) in found.iter_mut().zip([&[root][..], &narrowed]) {
                    tree.around(roots, from, reach, |other| {
                        *found |= other == item;
                        reach
                    });
                }
                tree.beside(&[root], [from, own.max], [0.0, own.max.z.next_down()], |other| {
                    found[2] |= other == item;
                    0.0
                });
                assert_eq!(found, [is_kept; 3], "{item} at {scale}, {offset}, {stray}");
                let level = [from.with_z(own.max.z), own.min.with_z(own.max.z)];
                assert_eq!(tree.find_beside(&[root], level, 0.0, |other| other == item).is_some(), is_kept);
                let meets = |other: Extent| other.meets(Extent::around([own.min]));
                assert_eq!(
                    tree.find_map(&root, &meets, &|other| (other == item).then_some(())).is_some(),
                    is_kept
                );
            }
        }
    }
}
