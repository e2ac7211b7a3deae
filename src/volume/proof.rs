//! Deciding whether a ball gets from one place to another, with a proof either way. It uses nothing but distances.
//!
//! Space is cut into boxes. A box is *blocked*, and dropped, if no point in it has the clearance. If the boxes that are
//! left do not join the ends, there is no route. A box may also hold a *witness*: a point where the ball fits. If
//! straight moves that are clear join the ends by way of witnesses, there is a route.
//!
//! ```text
//!   ┌───────┬─┬─┬───────┐     Until one of the two holds, each box is given to the nearest group of joined
//!   │   o───┼o│#│   o   │     witnesses. The boxes are split where one end's group meets another group, and
//!   │       ├─┼─┤       │     nowhere else. So a wall is refined, and the rooms on its two sides are not.
//!   └───────┴─┴─┴───────┘
//! ```

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::in_parallel;
use super::solid::{Climb, Solids};
use crate::geometry::sets::Sets;
use crate::geometry::vector::{Extent, Vector};
use crate::interrupt::checkpoint;

/// A box is blocked if it has no room for a ball this many times as large. Without that allowance, an opening that fits
/// exactly would be refined for ever.
pub(super) const ALLOWANCE: f64 = 1.005;
/// A split halves a box this many times.
const CUTS: usize = 3;
/// Of two boxes that meet, one that is this many times smaller than the other is not split.
const MUCH_SMALLER: f64 = 3.0;

pub(super) enum Proof {
    /// A path between the ends that keeps the radius.
    Route(Vec<Vector>),
    /// Boxes that hold one end, and that a ball larger by the [`ALLOWANCE`] cannot leave.
    Pocket(Vec<Extent>),
    /// It would take more boxes than were allowed.
    Undecided,
}

/// A box that is not blocked. The first two are the ends, which have no size.
#[derive(Clone, Copy)]
struct Part {
    extent: Extent,
    /// The point with the most clearance that is known in it, and that clearance. It is a witness if that is enough.
    best: Vector,
    clearance: f64,
    /// See [`Prover::wall_axis`].
    wall_axis: Option<u8>,
}

struct Prover<'a> {
    solids: &'a Solids,
    radius: f64,
    /// A box that has been split stays here, since its witness may link others.
    parts: Vec<Part>,
    /// The pairs of unsplit boxes that share a face.
    faces: Vec<[u32; 2]>,
    /// The clear moves that have been found, and the groups that they join the witnesses into.
    moves: Vec<[u32; 2]>,
    groups: Sets,
}

/// The ball must fit at both ends.
pub(super) fn prove(solids: &Solids, ends: [Vector; 2], radius: f64, most_boxes: usize) -> Proof {
    let end = |at| Part { extent: Extent::around([at]), best: at, clearance: radius, wall_axis: None };
    let whole = solids.airspace.with(Extent::around(ends));
    let whole = Part { extent: whole, best: whole.centre(), clearance: 0.0, wall_axis: None };
    let (parts, faces) = (vec![end(ends[0]), end(ends[1]), whole], vec![[0, 2], [1, 2]]);
    let mut prover = Prover { solids, radius, parts, faces, moves: Vec::new(), groups: Sets::new(3) };
    while prover.groups.find(0) != prover.groups.find(1) {
        if prover.parts.len() > most_boxes {
            return Proof::Undecided;
        }
        match prover.doubtful_boxes() {
            Ok(doubtful) => prover.split(&doubtful),
            Err(pocket) => return Proof::Pocket(pocket),
        }
    }
    Proof::Route(prover.shortest())
}

impl Prover<'_> {
    fn is_witness(&self, part: u32) -> bool {
        self.parts[part as usize].clearance >= self.radius
    }

    /// The boxes to split next, or else the pocket that an end is shut in.
    fn doubtful_boxes(&mut self) -> Result<Vec<u32>, Vec<Extent>> {
        // A watershed: faces join regions from the roomiest down, unless both have witnesses already.
        let (mut regions, parts) = (self.groups.clone(), &self.parts);
        let room = |face: &[u32; 2]| parts[face[0] as usize].clearance.min(parts[face[1] as usize].clearance);
        let open = self.faces.iter().filter(|face| regions.find(face[0]) != regions.find(face[1]));
        let mut open: Vec<_> = open.map(|face| (!(room(face).max(0.0) as f32).to_bits(), *face)).collect();
        checkpoint();
        open.sort_unstable_by_key(|face| face.0);
        let mut borders = Vec::new();
        for (_, face) in open {
            let [one, other] = face.map(|part| regions.find(part));
            match [one, other].map(|region| self.is_witness(region)) {
                _ if one == other => {}
                [true, true] => borders.push(face),
                [true, false] => regions.join([other, one]),
                [false, _] => regions.join([one, other]),
            }
        }
        let around_ends = [0, 1].map(|end| {
            let own = regions.find(end);
            let meets = |face: &&[u32; 2]| face.iter().any(|&part| regions.find(part) == own);
            borders.iter().filter(meets).copied().collect::<Vec<_>>()
        });
        borders.into_iter().for_each(|face| regions.join(face));
        if regions.find(0) != regions.find(1) {
            let pockets = [0, 1].map(|end| self.boxes_joined_to(end, &mut regions));
            return Err(pockets.into_iter().min_by_key(Vec::len).unwrap_or_default());
        }
        let size = |part: u32| parts[part as usize].extent.size().max_element();
        let faces = around_ends.into_iter().min_by_key(Vec::len).unwrap_or_default();
        let pairs = faces.into_iter().flat_map(|[one, other]| [[one, other], [other, one]]);
        let large = pairs.filter(|&[own, other]| own > 1 && MUCH_SMALLER * size(own) > size(other));
        let mut doubtful: Vec<_> = large.map(|[own, _]| own).collect();
        doubtful.sort_unstable();
        doubtful.dedup();
        Ok(doubtful)
    }

    fn boxes_joined_to(&self, end: u32, regions: &mut Sets) -> Vec<Extent> {
        let (own, mut is_listed) = (regions.find(end), vec![false; self.parts.len()]);
        let parts =
            self.faces.iter().flatten().copied().chain([end]).filter(|&part| regions.find(part) == own);
        let parts = parts.filter(|&part| !std::mem::replace(&mut is_listed[part as usize], true));
        parts.map(|part| self.parts[part as usize].extent).collect()
    }

    fn split(&mut self, doubtful: &[u32]) {
        let pieces = in_parallel(doubtful, None, |&part| {
            let mut parts = vec![self.parts[part as usize]];
            for _ in 0..CUTS {
                parts = parts.iter().flat_map(halves).filter_map(|half| self.measured(half)).collect();
            }
            parts
        });
        // What has become of each box: itself, or a range of new ones.
        let mut heirs: Vec<_> = (0..self.parts.len() as u32).map(|part| part..part + 1).collect();
        let (first_new, mut faces) = (self.parts.len() as u32, Vec::with_capacity(self.faces.len()));
        for (&part, pieces) in doubtful.iter().zip(pieces) {
            let own = self.parts.len() as u32..(self.parts.len() + pieces.len()) as u32;
            self.parts.extend(pieces);
            own.clone().for_each(|_| _ = self.groups.add());
            let pairs = own.clone().flat_map(|one| (one + 1..own.end).map(move |other| [one, other]));
            faces.extend(pairs.filter(|&face| self.share_a_face(face)));
            heirs[part as usize] = own;
        }
        for face in &self.faces {
            let [ones, others] = face.map(|part| heirs[part as usize].clone());
            let pairs = ones.flat_map(|one| others.clone().map(move |other| [one, other]));
            faces.extend(pairs.filter(|pair| pair == face || self.share_a_face(*pair)));
        }
        for &face in faces.iter().filter(|face| face[0].max(face[1]) >= first_new) {
            checkpoint();
            let is_of_use = face.iter().all(|&part| self.is_witness(part))
                && self.groups.find(face[0]) != self.groups.find(face[1]);
            if is_of_use && self.is_clear(face) {
                self.groups.join([face[0].max(face[1]), face[0].min(face[1])]);
                self.moves.push(face);
            }
        }
        self.faces = faces;
    }

    fn is_clear(&self, between: [u32; 2]) -> bool {
        let along = between.map(|part| self.parts[part as usize].best);
        self.solids.is_clear(along, self.solids.less_rounding(self.radius))
    }

    /// Boxes that meet only along an edge do not count: a way across that edge is in the boxes beside it too.
    fn share_a_face(&self, parts: [u32; 2]) -> bool {
        let [one, other] = parts.map(|part| self.parts[part as usize].extent);
        let overlap = one.max.min(other.max) - one.min.max(other.min);
        let has_end = parts[0] < 2 || parts[1] < 2;
        overlap.min_element() >= 0.0 && (has_end || overlap.cmpeq(Vector::ZERO).bitmask().count_ones() <= 1)
    }

    /// `None` if the box is blocked.
    fn measured(&self, extent: Extent) -> Option<Part> {
        let (solids, centre, needed) = (self.solids, extent.centre(), ALLOWANCE * self.radius);
        let (nearest, piece) = solids.nearest(&solids.roots, centre);
        let mut part = Part { extent, best: centre, clearance: nearest.distance, wall_axis: None };
        if nearest.distance >= needed {
            return Some(Part { wall_axis: self.wall_axis(extent), ..part });
        }
        // The clearance is at most any weighted mean of the distances to some pieces. Such a mean is convex, so in a
        // box it is greatest at a corner.
        let is_blocked_by = |pieces: &[(usize, f64)]| {
            let mean = |at| {
                pieces.iter().map(|&(piece, weight)| weight * solids.contact(piece, at).distance).sum::<f64>()
            };
            extent.corners().into_iter().all(|corner| mean(corner) < needed - solids.rounding)
        };
        if nearest.distance + extent.size().length() / 2.0 < needed || is_blocked_by(&[(piece, 1.0)]) {
            return None;
        }
        if nearest.distance > solids.stand_off {
            let climb = Climb {
                bounds: &extent,
                enough: 2.0 * needed,
                ..solids.climb_within(extent.size().length())
            };
            let summit = solids.climb_from(centre, (nearest, piece), climb);
            let pieces: Vec<_> = summit.touching.iter().map(|touch| touch.0).zip(summit.weights).collect();
            if summit.clearance < needed && pieces.len() > 1 && is_blocked_by(&pieces) {
                return None;
            }
            (part.best, part.clearance) = (summit.at, summit.clearance);
        }
        Some(Part { wall_axis: self.wall_axis(extent), ..part })
    }

    /// The axis of an upright wall or a level floor that cuts right through a box.
    fn wall_axis(&self, extent: Extent) -> Option<u8> {
        // A gap between the wall's edges and the box's sides is none if the ball cannot get through it.
        let solids = self.solids;
        let inner = Extent::about(
            extent.centre(),
            (extent.size() / 2.0 - self.radius / 4.0).max(extent.size() / 4.0),
        );
        let spans = |own: Extent| {
            let axes = (own.min.cmple(inner.min) & own.max.cmpge(inner.max)).bitmask().count_ones();
            axes >= 2 && own.meets(extent)
        };
        solids.tree.find_map(solids.obstacles(), &spans, &|piece| {
            let face = solids.pieces[piece].face_across(inner)?;
            let axis = (0..3).find(|&axis| face.normal[axis].abs() == 1.0)?;
            (extent.size()[axis] > self.radius / 2.0).then_some(axis as u8)
        })
    }

    /// By A* through the witnesses, once they are known to join the ends.
    fn shortest(&self) -> Vec<Vector> {
        let mut neighbours = vec![Vec::new(); self.parts.len()];
        for &[one, other] in self.moves.iter().chain(&self.faces) {
            if self.is_witness(one) && self.is_witness(other) {
                neighbours[one as usize].push(other);
                neighbours[other as usize].push(one);
            }
        }
        let (at, mut before) = (|part: u32| self.parts[part as usize].best, vec![None; self.parts.len()]);
        let mut queue = BinaryHeap::from([Reverse((0, 0, 1, 1))]);
        while let Some(Reverse((_, length, own, last))) = queue.pop().filter(|_| before[0].is_none()) {
            checkpoint();
            let is_clear = || self.is_clear([last, own]) || self.is_clear([own, last]);
            if before[own as usize].is_some() || own != last && !is_clear() {
                continue;
            }
            before[own as usize] = Some(last);
            for &next in neighbours[own as usize].iter().filter(|&&next| before[next as usize].is_none()) {
                let length = f64::from_bits(length) + at(own).distance(at(next));
                queue.push(Reverse((
                    (length + at(next).distance(at(0))).to_bits(),
                    length.to_bits(),
                    next,
                    own,
                )));
            }
        }
        std::iter::successors(Some(0), |&own| before[own as usize].filter(|_| own != 1)).map(at).collect()
    }
}

/// A box is halved along its longest side, or parallel to a wall, which a few thin boxes then cover.
fn halves(part: &Part) -> [Extent; 2] {
    let Extent { min, max } = part.extent;
    let axis = part.wall_axis.map_or_else(|| (max - min).max_position(), usize::from);
    let (mut top, mut bottom, middle) = (max, min, min[axis].midpoint(max[axis]));
    (top[axis], bottom[axis]) = (middle, middle);
    [Extent { min, max: top }, Extent { min: bottom, max }]
}
