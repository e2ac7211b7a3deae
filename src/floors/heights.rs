//! The height of a sheet at a point, and paths laid on the floors.

use smallvec::SmallVec;

use super::{Floors, Spot};
use crate::geometry::box_tree::BoxTree;
use crate::geometry::frame::Frame;
use crate::geometry::vector::Extent;
use crate::geometry::{Bounds, Point, Position, convex, polygon, segment};
use crate::scene::floors::{Limits, Piece};

/// A path follows the floor to within this share of a step.
const FOLLOWING: f64 = 1.0 / 8.0;

/// Where a sheet goes on into another.
pub(super) struct Seam {
    pub ends: [Point; 2],
    pub beyond: u32,
}

impl Seam {
    /// A point's distance along it, and beyond it.
    fn local(&self, point: Point) -> Point {
        let (along, offset) = ((self.ends[1] - self.ends[0]).unit(), point - self.ends[0]);
        Point::new(along.dot(offset), offset.cross(along))
    }

    fn overlaps(&self, places: impl IntoIterator<Item = Point>, slack: f64) -> bool {
        let along = Bounds::around(places);
        along.max.x > slack && along.min.x < self.ends[0].distance(self.ends[1]) - slack
    }

    /// Whether a segment lies on it for some of its length.
    pub fn runs_along(&self, ends: [Point; 2]) -> bool {
        let ends = ends.map(|end| self.local(end));
        ends.iter().all(|end| end.y == 0.0) && self.overlaps(ends, 0.0)
    }

    /// Whether it passes through a triangle, and not only by a corner.
    pub fn crosses(&self, corners: [Point; 3], slack: f64) -> bool {
        let corners = corners.map(|corner| self.local(corner));
        let on_line = polygon::sides(&corners).filter(|[from, to]| from.y * to.y <= 0.0 && from.y != to.y);
        let on_line = on_line.map(|[from, to]| from.lerp(to, from.y / (from.y - to.y)));
        corners.iter().any(|corner| corner.y > 0.0) && self.overlaps(on_line, slack)
    }
}

/// A sheet's heights, and its neighbours.
pub(super) struct Relief {
    pub tile: Bounds,
    /// The least and the greatest.
    pub heights: [f64; 2],
    pub seams: Vec<Seam>,
    shape: Shape,
    gap: f64,
}

enum Shape {
    Level(f64),
    /// With an index of the pieces.
    Uneven(Vec<Piece>, BoxTree),
}

impl Relief {
    pub fn new(tile: Bounds, pieces: Vec<Piece>, limits: &Limits) -> Self {
        let Extent { min, max } = pieces.iter().map(Piece::extent).fold(Extent::EMPTY, Extent::with);
        let shape = if max.z - min.z <= limits.skin {
            Shape::Level(max.z)
        } else {
            let tree = BoxTree::new(pieces.iter().map(|piece| Bounds::around(piece.outline.iter().copied())));
            Shape::Uneven(pieces, tree)
        };
        Self { tile, heights: [min.z, max.z], seams: Vec::new(), shape, gap: limits.gap }
    }

    /// Over a crack, it is the height of the nearer side.
    pub fn z_at(&self, point: Point) -> f64 {
        let (pieces, tree) = match &self.shape {
            Shape::Level(z) => return *z,
            Shape::Uneven(pieces, tree) => (pieces, tree),
        };
        let holding = tree
            .within(|bounds| bounds.contains(point))
            .find(|&index| convex::is_within(&[point], &pieces[index].outline, 0.0));
        let off = |index: usize| {
            polygon::sides(&pieces[index].outline)
                .map(|side| segment::distance(side, point))
                .fold(f64::INFINITY, f64::min)
        };
        holding
            .or_else(|| tree.nearest(point, off))
            .map_or(self.heights[0], |index| pieces[index].plane.z_at(point))
    }

    /// Adds the heights along a part of a move, by distance: where it enters each piece and where it leaves.
    fn add_profile(&self, along: &Frame, [begin, end]: [f64; 2], profile: &mut Vec<Point>) {
        let (pieces, tree) = match &self.shape {
            &Shape::Level(z) => return profile.extend([begin, end].map(|distance| Point::new(distance, z))),
            Shape::Uneven(pieces, tree) => (pieces, tree),
        };
        let ends = [begin, end].map(|distance| along.along(distance));
        let (around, across) = (Bounds::around(ends), along.heading.left());
        let may_meet = |bounds: Bounds| {
            let half = (across.x.abs() * bounds.size().x).midpoint(across.y.abs() * bounds.size().y);
            bounds.meets(&around) && across.dot(bounds.centre() - ends[0]).abs() <= half + self.gap
        };
        let span_of = |index: usize| {
            let shares = convex::span(ends, &pieces[index].outline, 0.0)?;
            Some((shares.map(|share| begin + share * (end - begin)), index))
        };
        let mut spans: SmallVec<[_; 32]> = tree.within(may_meet).filter_map(span_of).collect();
        spans.sort_unstable_by(|one, other| one.0[0].total_cmp(&other.0[0]));
        let mut covered = begin;
        for ([first, last], index) in
            spans.into_iter().filter(|([first, last], _)| last - first > self.gap / 64.0)
        {
            if last > covered {
                // A little within the piece, so that the two corners at a step are not at one point.
                let (first, plane) = (first.max(covered), &pieces[index].plane);
                let inset = (self.gap / 2.0).min((last - first) / 3.0);
                profile.extend(
                    [first + inset, last - inset].map(|at| Point::new(at, plane.z_at(along.along(at)))),
                );
                covered = last;
            }
        }
    }

    pub fn surface_over(&self, corners: [Point; 3]) -> Vec<Vec<Position>> {
        let within = convex::intersection(&corners, &self.tile.corners());
        let raised = |outline: &[Point], z: &dyn Fn(Point) -> f64| {
            (outline.len() >= 3).then(|| outline.iter().map(|&corner| corner.at(z(corner))).collect())
        };
        match &self.shape {
            _ if convex::is_thin(&within, 0.0) => Vec::new(),
            &Shape::Level(z) => Vec::from_iter(raised(&within, &|_| z)),
            Shape::Uneven(pieces, tree) => {
                let near = tree
                    .within(|bounds| !convex::are_apart(&bounds.corners(), &within, 0.0))
                    .map(|index| &pieces[index]);
                near.filter_map(|piece| {
                    raised(&convex::intersection(&piece.outline, &within), &|at| piece.plane.z_at(at))
                })
                .collect()
            }
        }
    }
}

impl Floors {
    /// The sheet at the end of a move that begins on `sheet`. `visit` gets each on the way, and the distances between
    /// which the move is on it.
    fn follow(&self, mut sheet: u32, along: &Frame, mut visit: impl FnMut(&Relief, [f64; 2])) -> u32 {
        let (to, mut begin) = (along.along(along.length), 0.0);
        // Each tile is entered once. The limit is for a move that is not free, and so leaves by no seam.
        for _ in 0..self.atlas.sheets.len() {
            let relief = &self.atlas.sheets[sheet as usize];
            if relief.tile.contains(to) {
                break;
            }
            let end = convex::span([along.origin, to], &relief.tile.corners(), 0.0)
                .map_or(begin, |span| span[1] * along.length);
            let off = |seam: &&Seam| segment::distance(seam.ends, along.along(end));
            let outward = relief
                .seams
                .iter()
                .filter(|seam| (seam.ends[1] - seam.ends[0]).cross(to - seam.ends[0]) < 0.0);
            let Some(seam) = outward.min_by(|one, other| off(one).total_cmp(&off(other))) else { break };
            visit(relief, [begin, end.max(begin)]);
            (sheet, begin) = (seam.beyond, end.max(begin));
        }
        visit(&self.atlas.sheets[sheet as usize], [begin, along.length]);
        sheet
    }

    /// The corners of a free path that begins at a spot, each at the height of its floor.
    pub fn lifted(&self, first: Spot, rest: impl IntoIterator<Item = Point>) -> Vec<Position> {
        let (mut points, mut sheet) = (vec![first.at], first.sheet);
        for to in rest {
            sheet = self.follow(sheet, &Frame::new([points[points.len() - 1].ground(), to]), |_, _| {});
            points.push(to.at(self.atlas.sheets[sheet as usize].z_at(to)));
        }
        points
    }

    /// The same, with more corners wherever the floor bends or steps.
    pub fn laid_from(&self, first: Spot, rest: impl IntoIterator<Item = Point>) -> Vec<Position> {
        let (mut points, mut sheet, mut profile) = (vec![first.at], first.sheet, Vec::new());
        let (tolerance, apart) =
            ((FOLLOWING * self.limits().step).max(self.limits().skin), self.limits().skin);
        for to in rest {
            let from = points[points.len() - 1];
            let along = Frame::new([from.ground(), to]);
            profile.clear();
            sheet = self.follow(sheet, &along, |relief, span| relief.add_profile(&along, span, &mut profile));
            let to = to.at(self.atlas.sheets[sheet as usize].z_at(to));
            // A move as short as that up a step gets no more corners, so laying a path again leaves it as it is.
            let is_long = along.length > self.limits().gap + apart;
            profile.retain(|point| is_long && apart < point.x && point.x < along.length - apart);
            profile.push(Point::new(along.length, to.z));
            // A corner is needed only where no line from the last one passes near all the heights since.
            let (mut corner, mut last) = (Point::new(0.0, from.z), Point::new(0.0, from.z));
            let mut slopes = [f64::NEG_INFINITY, f64::INFINITY];
            for &next in &profile {
                if next.x <= last.x {
                    continue;
                }
                if !(slopes[0]..=slopes[1]).contains(&((next.y - corner.y) / (next.x - corner.x))) {
                    points.push(along.along(last.x).at(last.y));
                    (corner, slopes) = (last, [f64::NEG_INFINITY, f64::INFINITY]);
                }
                let [least, most] =
                    [-tolerance, tolerance].map(|off| (next.y + off - corner.y) / (next.x - corner.x));
                (slopes, last) = ([slopes[0].max(least), slopes[1].min(most)], next);
            }
            points.push(to);
        }
        points
    }

    /// The same for a path whose first corner says which floor it begins on. One that begins on none stays as it is.
    pub fn laid(&self, points: Vec<Position>) -> Vec<Position> {
        match points.first().and_then(|&first| self.spot(first)) {
            Some(first) => self.laid_from(first, points[1..].iter().map(|point| point.ground())),
            None => points,
        }
    }

    /// Whether a free move from a spot ends on the floor that `to` is on.
    pub(super) fn arrives(&self, from: Spot, to: Position) -> bool {
        let sheet = self.follow(from.sheet, &Frame::new([from.at.ground(), to.ground()]), |_, _| {});
        (self.atlas.sheets[sheet as usize].z_at(to.ground()) - to.z).abs() <= self.limits().between_floors()
    }
}
