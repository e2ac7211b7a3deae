//! The parts of a facet that no other facet lies low over, and the walls that stand on them.
//!
//! ```text
//!              ┌────────┐ a table's top hides the floor under it
//!      ┌──┐    │        │            ┌───── so does a step, which is a floor in its place
//!   ───┴──┴────┴────────┴────────────┘
//!      a wall: all that is between a step and the robot's height above a piece
//! ```

use super::shapes::{Facet, Geometry, Shapes, from_above};
use super::{Limits, Plane};
use crate::geometry::convex::{self, Convex};
use crate::geometry::vector::Extent;
use crate::geometry::{Bounds, Point, polygon};

/// With more hiders and walls than this, a part is halved before they are taken one by one.
const FEW: usize = 12;

/// A convex part of a floor.
#[derive(Clone)]
pub(crate) struct Piece {
    pub outline: Convex,
    pub plane: Plane,
    /// Each with its skin.
    pub(super) walls: Vec<Convex>,
}

impl Piece {
    pub fn extent(&self) -> Extent {
        Extent::over(Bounds::around(self.outline.iter().copied()), self.plane.z_over(&self.outline))
    }
}

/// Something over a facet, as seen from above.
struct Cover {
    outline: Convex,
    bounds: Bounds,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Another facet, grown by the gap so that no floor shows through the cracks between two.
    Hider,
    Wall,
}

impl Shapes {
    pub(super) fn pieces_of(&self, facet: &Facet) -> Vec<Piece> {
        let covers = self.covers_of(facet);
        let mut cutting = Cutting { facet, limits: self.limits, pieces: Vec::new() };
        cutting.add(facet.outline.clone(), covers.iter().collect(), false);
        cutting.pieces
    }

    fn covers_of(&self, facet: &Facet) -> Vec<Cover> {
        let (limits @ Limits { height, gap, skin, .. }, plane) = (self.limits, &facet.plane);
        let around = convex::grown(&facet.outline, limits.reach());
        let [low, high] = plane.z_over(&around);
        let mut covers = Vec::new();
        let mut add = |outline: Convex, kind| {
            covers.push(Cover { bounds: Bounds::around(outline.iter().copied()), outline, kind });
        };
        let near =
            self.meeting(Extent::over(Bounds::around(around.iter().copied()), [low + skin, high + height]));
        for (_, shape) in near.filter(|&(index, _)| index != facet.shape as usize) {
            // Most neighbours on terrain are wholly under the plane, or only rise from its edge.
            if let Geometry::Face(face) = &shape.geometry {
                let top = face
                    .iter()
                    .fold(f64::MIN, |top, &corner| top.max(corner.z - plane.z_at(from_above(corner))));
                let is_beside = |other: &Facet| {
                    !other.is_bevel && convex::are_apart(&other.outline, &facet.outline, -skin)
                };
                if top <= limits.step && self.facets_of(shape).iter().all(is_beside) {
                    continue;
                }
            }
            let others = self.facets_of(shape);
            let step = others
                .iter()
                .fold(limits.step, |step, other| step.max(limits.step_between(plane, &other.plane)));
            let wall = shape.between(plane, [step, height]);
            let is_wall = !convex::intersection(&wall, &around).is_empty();
            for other in others {
                let rise = |at: Point| other.plane.z_at(at) - plane.z_at(at);
                let over = convex::clipped(&other.outline, |at| rise(at) - skin);
                let over = convex::clipped(&over, |at| height - rise(at));
                if over.len() >= 3 && (is_wall || !convex::are_apart(&over, &facet.outline, -skin)) {
                    add(convex::grown(&over, gap), Kind::Hider);
                }
            }
            if is_wall {
                add(convex::grown(&wall, skin), Kind::Wall);
            }
        }
        covers
    }
}

struct Cutting<'a> {
    facet: &'a Facet,
    limits: Limits,
    pieces: Vec<Piece>,
}

impl Cutting<'_> {
    /// Adds what shows of a part of the facet. It `is_trimmed` if a hider has been cut from it.
    fn add(&mut self, part: Convex, mut covers: Vec<&Cover>, is_trimmed: bool) {
        let (bounds, Limits { gap, skin, .. }) = (Bounds::around(part.iter().copied()), self.limits);
        if convex::is_thin(&part, if is_trimmed { skin / 64.0 } else { 0.0 }) {
            return;
        }
        let near = bounds.grown(gap + self.limits.reach());
        covers.retain(|cover| match cover.kind {
            Kind::Hider => {
                cover.bounds.meets(&bounds) && !convex::are_apart(&cover.outline, &part, -skin / 64.0)
            }
            Kind::Wall => cover.bounds.meets(&near),
        });
        if covers.iter().any(|cover| convex::is_within(&part, &cover.outline, 0.0)) {
            return;
        }
        let area = |cover: &Cover| cover.bounds.size().x * cover.bounds.size().y;
        let hiders = (0..covers.len()).filter(|&index| covers[index].kind == Kind::Hider);
        let Some(largest) = hiders.max_by(|&one, &other| area(covers[one]).total_cmp(&area(covers[other])))
        else {
            return self.keep(part, &covers, is_trimmed);
        };
        if covers.len() > FEW
            && bounds.diagonal() > gap
            && let Some(halves) = halved(&part, bounds, &covers)
        {
            return halves.into_iter().for_each(|half| self.add(half, covers.clone(), is_trimmed));
        }
        let (hider, mut rest) = (covers.swap_remove(largest), part);
        for [from, to] in polygon::sides(&hider.outline) {
            let depth = |at: Point| (to - from).cross(at - from);
            self.add(convex::clipped(&rest, |at| -depth(at)), covers.clone(), true);
            rest = convex::clipped(&rest, depth);
        }
    }

    fn keep(&mut self, part: Convex, walls: &[&Cover], is_trimmed: bool) {
        let Limits { gap, skin, .. } = self.limits;
        let around = |outline: &[Point]| {
            if walls.is_empty() { Convex::new() } else { convex::grown(outline, gap + skin) }
        };
        let near = around(&part);
        let mut kept: Vec<_> = walls.iter().map(|wall| convex::intersection(&wall.outline, &near)).collect();
        let mut outline = part;
        if is_trimmed {
            // The hiders were grown by the gap. This gives that back, and so more walls may be just a crack away. Only
            // their sides are added, since one that is a floor itself must not lose its rim.
            outline = convex::intersection(&convex::grown(&outline, gap), &self.facet.outline);
            let near = around(&outline);
            for (wall, side @ [from, to]) in
                walls.iter().flat_map(|wall| polygon::sides(&wall.outline).map(move |side| (wall, side)))
            {
                let is_facing = outline.iter().any(|&corner| (to - from).cross(corner - from) < 0.0);
                let is_along = |&[first, last]: &[f64; 2]| {
                    last - first == 1.0 || (last - first) * from.distance(to) > 2.0 * gap
                };
                let span = convex::span(side, &near, 0.0)
                    .filter(|span| is_facing && from.distance(to) > 4.0 * skin && is_along(span));
                let strip =
                    span.map(|span| convex::grown(&span.map(|share| from.lerp(to, share)), 2.0 * skin));
                kept.extend(strip.map(|strip| convex::intersection(&wall.outline, &strip)));
            }
        }
        kept.retain(|wall| wall.len() >= 3);
        self.pieces.push(Piece { outline, plane: self.facet.plane, walls: kept });
    }
}

/// A part cut across its longer side, unless most of the covers would be over both halves.
fn halved(part: &Convex, bounds: Bounds, covers: &[&Cover]) -> Option<[Convex; 2]> {
    let axis = if bounds.size().x > bounds.size().y { Point::new(1.0, 0.0) } else { Point::new(0.0, 1.0) };
    let depth = |at: Point| axis.dot(at - bounds.centre());
    let over_both =
        covers.iter().filter(|cover| depth(cover.bounds.min) < 0.0 && depth(cover.bounds.max) > 0.0);
    (2 * over_both.count() < covers.len())
        .then(|| [1.0, -1.0].map(|side| convex::clipped(part, |at| side * depth(at))))
}
