//! Moves a path away from the solid: by the whole margin where that fits, and to the middle of the passage elsewhere.
//!
//! Short cross-sections, the portals, are laid across the path. Each is clipped to the part that has the clearance
//! wanted there. Lee and Preparata's funnel algorithm then finds the shortest path through them.
//!
//! ```text
//!    │   │   │   │   │   │
//!   ─┴───┴───┴───┴───┴───┴─    the result, through what is left of the portals
//!   ╌┊╌╌╌┊╌╌╌┊╌╌╌┊╌╌╌┊╌╌╌┊╌    the given path, on parts that were clipped away
//!   #######################
//! ```

use std::ops::Range;

use super::tangent_path::{ARC_STEP, angle_between};
use super::{FoundPath, SLANT, SearchRequest};
use crate::geometry::frame::{Frame, stretch_near};
use crate::geometry::mesh::Triangle;
use crate::geometry::tolerances::ARC_BULGE;
use crate::geometry::{Point, segment};
use crate::prisms::navmesh::{Navmesh, Step};

/// Portals are this share of the clearance apart, so that a side between two of them loses under 0.5% of it.
const SPACING: f64 = 0.18;
/// The share of the best possible clearance that is asked for in a tight place. The slack lets a path run straight
/// between ragged walls.
const TIGHT_SHARE: f64 = 0.995;
/// The share of its clearance that a path is sure to keep, given what it loses between two portals.
const KEPT: f64 = 0.99;
/// The relative precision to which a portal's best clearance is found by bisection.
const PRECISION: f64 = 0.001;
/// The share of the clearance that cutting a corner may cost where there is none to spare.
const CUT: f64 = 0.002;
/// However small the clearance, a path gets no more portals than this along its length.
const MOST_PORTALS: f64 = 20_000.0;

/// What a path is widened to.
pub(crate) struct Widening<'a> {
    pub navmesh: &'a Navmesh,
    /// The clearance that is wanted.
    pub wanted: f64,
    /// The clearance in the path's tightest gate, or `wanted` if that is less.
    pub tightest: f64,
    /// The clearance that the path has already, and the least that the result may have.
    pub current: f64,
    pub required: f64,
    /// The clearance at its two ends.
    pub end_clearances: [f64; 2],
    /// By distance along the path, the height above which a solid is an obstacle.
    pub level: &'a dyn Fn(f64) -> f64,
    /// It is needed in a layered mesh.
    pub trail: Option<&'a Trail>,
}

/// A path's corners, each with its triangle and the distance to it. A point near the path is found by a walk from it.
pub(crate) struct Trail(Vec<(Point, Triangle, f64)>);

impl Trail {
    /// `None` if the path leaves the mesh.
    pub fn new(navmesh: &Navmesh, path: &[Point], first: Triangle) -> Option<Self> {
        let mut corners = vec![(path[0], first, 0.0)];
        for &next in &path[1..] {
            let (last, triangle, distance) = corners[corners.len() - 1];
            corners.push((next, navmesh.walk_to([last, next], triangle)?, distance + last.distance(next)));
        }
        Some(Self(corners))
    }

    /// The triangle at a point, if that is in sight from so far along the path.
    fn locate(&self, navmesh: &Navmesh, point: Point, distance: f64) -> Option<Triangle> {
        let next = self.0.partition_point(|corner| corner.2 <= distance).clamp(1, self.0.len() - 1);
        let (from, first, before) = self.0[next - 1];
        let on_path = Frame::new([from, self.0[next].0]).along(distance - before);
        navmesh.walk_to([on_path, point], navmesh.walk_to([from, on_path], first)?)
    }
}

struct Portal {
    /// The origin is on the path, and the x axis points to its left.
    frame: Frame,
    distance: f64,
    /// Its range in the shared list of nearby faces.
    faces: Range<usize>,
    clearance: f64,
    /// The x of its right and left ends.
    span: [f64; 2],
}

/// A face in a portal's coordinates, and whether it is on the path's left.
type Face = ([Point; 2], bool);

impl<'a> Widening<'a> {
    /// For a path on the ground. `tightest` is the clearance at its tightest place.
    pub fn of(navmesh: &'a Navmesh, request: &SearchRequest, found: &FoundPath, tightest: f64) -> Self {
        Self {
            navmesh,
            wanted: request.settings.clearance() * ARC_BULGE,
            tightest,
            current: found.radius,
            required: Self::required_for(found.radius, navmesh.tolerances.kept(request.settings.radius)),
            end_clearances: request.ends.map(|end| end.clearance),
            level: &|_| 0.0,
            trail: None,
        }
    }

    /// Whether a segment that begins near a distance along the path keeps `least` from what is above `level`.
    fn keeps(&self, segment: [Point; 2], (distance, level): (f64, f64), least: f64) -> bool {
        let Some(trail) = self.trail else { return self.navmesh.clearance(segment, level, least) >= least };
        let first = trail.locate(self.navmesh, segment[0], distance);
        first.is_some_and(|first| {
            self.navmesh.clearance_from(&Frame::new(segment), first, level, least) >= least
        })
    }

    /// The least clearance that a widened path may have, if it began with `current` and the robot `needs` so much.
    pub fn required_for(current: f64, needs: f64) -> f64 {
        needs.max(KEPT * current)
    }

    /// The widened path. Wherever that would have less than the `required` clearance, it stays on `path`.
    pub fn widen(&self, path: &[Point]) -> Vec<Point> {
        let (mut portals, faces) = self.portals(path);
        let length: f64 = path.windows(2).map(|segment| segment[0].distance(segment[1])).sum();
        // The backward pass, so that clearance falls no faster than `SLANT` toward a tight place or the goal.
        let (mut clearance, mut distance) = (self.end_clearances[1], length);
        for portal in portals.iter_mut().rev() {
            clearance = portal.clearance.min(clearance + SLANT * (distance - portal.distance));
            distance = portal.distance;
            portal.span = span(&faces[portal.faces.clone()], clearance, portal.span).unwrap_or_default();
        }
        let ends = [path[0], path[path.len() - 1]];
        let level_at = |portals: &[Portal], place: usize| {
            (self.level)(portals.get(place).map_or(length, |portal| portal.distance))
        };
        // That of the portal before this one, on which a corner with this index lies.
        let distance_before =
            |portals: &[Portal], place: usize| place.checked_sub(1).map_or(0.0, |own| portals[own].distance);
        // Where a segment collides, portals are pinned to the given path, with more of their neighbours at each try.
        for pinned in [0, 1, 2, 4, 16] {
            let corners = funnel(ends, &portals);
            let mut is_clear = true;
            for segment in corners.windows(2) {
                let ([(from, first), (to, last)], mut colliding) = ([segment[0], segment[1]], Vec::new());
                let level = level_at(&portals, first).max(level_at(&portals, last));
                let is_clear_between = |segment, place| {
                    self.keeps(segment, (distance_before(&portals, place), level), self.required)
                };
                if is_clear_between([from, to], first) {
                    continue;
                }
                let (frame, mut before) = (Frame::new([from, to]), from);
                for place in first..=last {
                    let portal = portals.get(place).filter(|_| place < last);
                    let point = portal.map(|portal| frame.local(portal.frame.origin).x);
                    let point = point.map_or(to, |x| frame.along(x.clamp(0.0, frame.length)));
                    colliding.extend((!is_clear_between([before, point], place)).then_some(place));
                    before = point;
                }
                for place in colliding {
                    let near = place.saturating_sub(pinned + 1)..portals.len().min(place + pinned + 1);
                    portals[near].iter_mut().for_each(|portal| portal.span = [0.0; 2]);
                }
                is_clear = false;
            }
            if is_clear {
                let mut rounded = vec![ends[0]];
                for three in corners.windows(3) {
                    let place = (distance_before(&portals, three[1].1), level_at(&portals, three[1].1));
                    self.add_rounded([three[0].0, three[1].0, three[2].0], place, &mut rounded);
                }
                rounded.push(ends[1]);
                return rounded;
            }
        }
        path.to_vec()
    }

    /// Adds a corner, or if it turns by more than [`ARC_STEP`], segments that round it off. The middle of a passage has
    /// such corners wherever a third wall becomes the nearest.
    fn add_rounded(&self, [before, corner, after]: [Point; 3], place: (f64, f64), rounded: &mut Vec<Point>) {
        let [arriving, leaving] = [[before, corner], [corner, after]].map(Frame::new);
        let turn = angle_between(arriving.heading, leaving.heading);
        let steps = (turn / ARC_STEP).ceil();
        let widest = self.tightest.min(arriving.length / 2.0).min(leaving.length / 2.0);
        // An arc that begins d before the corner misses it by d tan(turn / 4), or about d turn / 4.
        let narrow = widest.min(4.0 * CUT * self.tightest / turn);
        // Where the arc begins and what it must keep, from the gentlest to one that is all but the corner itself.
        let cuts = [
            (widest, self.required.max(TIGHT_SHARE * self.tightest)),
            (narrow, self.required),
            (narrow / 16.0, self.required),
        ];
        let (step, first) = ((turn / steps).copysign(arriving.heading.cross(leaving.heading)), rounded.len());
        // A corner of two steps lies on an arc round the solid, so the widest cut would collide.
        for (reach, required) in cuts.into_iter().skip(usize::from(steps <= 2.0)).filter(|_| steps > 1.0) {
            let side = 2.0 * reach * libm::tan(step.abs() / 2.0) / libm::tan(turn / 2.0);
            let (mut at, mut heading) = (corner - arriving.heading * (reach - side / 2.0), arriving.heading);
            for _ in 0..steps as u32 {
                rounded.push(at);
                heading = heading.turned(step);
                at = at + heading * side;
            }
            let is_clear = |pair: &[Point]| self.keeps([pair[0], pair[1]], place, required);
            if side > self.navmesh.tolerances.stand_off && rounded[first..].windows(2).all(is_clear) {
                return;
            }
            rounded.truncate(first);
        }
        rounded.push(corner);
    }

    /// The portals, unclipped. Each has the most clearance that fits there and rises no faster than [`SLANT`].
    fn portals(&self, path: &[Point]) -> (Vec<Portal>, Vec<Face>) {
        let segments = path.windows(2).map(|segment| Frame::new([segment[0], segment[1]]));
        let segments: Vec<_> = segments.filter(|segment| segment.length > 0.0).collect();
        let length: f64 = segments.iter().map(|segment| segment.length).sum();
        let spacing = (SPACING * self.tightest.min(length)).max(length / MOST_PORTALS);
        let (mut portals, mut faces, mut travelled) = (Vec::new(), Vec::new(), 0.0);
        let mut before = (self.end_clearances[0], 0.0);
        let mut add_portal = |origin: Point, heading: Point, distance: f64, [right, left]: [f64; 2]| {
            let wanted = self.wanted.min(before.0 + SLANT * (distance - before.1));
            let (frame, first) = (Frame { origin, heading: heading.left(), length: 0.0 }, faces.len());
            let on_path = self.add_faces(&frame, distance, 2.0 * wanted, &mut faces);
            let bounds = [-right * wanted, left * wanted];
            let clearance = self.most_clearance(&faces[first..], on_path, wanted, bounds);
            before = (clearance, distance);
            portals.push(Portal { frame, distance, faces: first..faces.len(), clearance, span: bounds });
            on_path - wanted
        };
        for (place, segment) in segments.iter().enumerate() {
            let mut along = spacing.min(segment.length / 2.0);
            while along < segment.length - spacing / 2.0 {
                // No portal would be clipped for as far as this one has clearance to spare, so that much is skipped.
                along += add_portal(segment.along(along), segment.heading, travelled + along, [1.0; 2])
                    .max(spacing);
            }
            travelled += segment.length;
            let Some(next) = segments.get(place + 1) else { break };
            // At a corner the portals fan out. On its inner side they would cross, so they stop at the path.
            let turn =
                angle_between(segment.heading, next.heading).copysign(segment.heading.cross(next.heading));
            let steps = (turn.abs() / SPACING) as u32 + 1;
            for step in 0..steps {
                let heading = segment.heading.turned(turn * (f64::from(step) + 0.5) / f64::from(steps));
                add_portal(next.origin, heading, travelled, if turn > 0.0 { [1.0, 0.0] } else { [0.0, 1.0] });
            }
        }
        (portals, faces)
    }

    /// Adds the faces within `reach` of a portal's origin, and gives the distance to the nearest, or `reach`.
    fn add_faces(&self, portal: &Frame, distance: f64, reach: f64, faces: &mut Vec<Face>) -> f64 {
        let (mut nearest, level) = (reach * reach, (self.level)(distance));
        let first = match self.trail {
            Some(trail) => trail.locate(self.navmesh, portal.origin, distance),
            None => Some(self.navmesh.mesh().locate(portal.origin)),
        };
        let Some(first) = first else { return self.current };
        self.navmesh.flood(portal, first, reach, |edge, side, gap| {
            if self.navmesh.height_beyond(edge) <= level {
                return Step::Cross;
            }
            nearest = nearest.min(gap);
            faces.push((side, segment::nearest(side, Point::default()).x > 0.0));
            Step::Stay
        });
        nearest.sqrt()
    }

    /// The most clearance, up to `wanted`, on a portal whose origin has the clearance `on_path`.
    fn most_clearance(&self, faces: &[Face], on_path: f64, wanted: f64, bounds: [f64; 2]) -> f64 {
        if on_path >= wanted || span(faces, wanted / TIGHT_SHARE, bounds).is_some() {
            return wanted;
        }
        let (mut fits, mut fails) = (on_path, wanted / TIGHT_SHARE);
        while fails - fits > PRECISION * fails {
            let middle = fits.midpoint(fails);
            *(if span(faces, middle, bounds).is_some() { &mut fits } else { &mut fails }) = middle;
            if fails < self.navmesh.tolerances.stand_off {
                break;
            }
        }
        (TIGHT_SHARE * fits).max(self.current.min(on_path))
    }
}

/// The part of a portal, within `bounds`, that keeps `clearance` from the faces.
fn span(faces: &[Face], clearance: f64, [mut right, mut left]: [f64; 2]) -> Option<[f64; 2]> {
    for &(side, is_on_left) in faces {
        match stretch_near(side, clearance) {
            Some([near, _]) if is_on_left => left = left.min(near),
            Some([_, near]) => right = right.max(near),
            None => {}
        }
    }
    (right <= left).then_some([right, left])
}

/// The funnel algorithm: the corners of the shortest path through the portals, each with the next portal's index.
fn funnel([start, goal]: [Point; 2], portals: &[Portal]) -> Vec<(Point, usize)> {
    let ends_of = |place: usize| {
        portals.get(place).map_or([goal; 2], |portal| portal.span.map(|x| portal.frame.along(x)))
    };
    let (mut corners, mut apex, mut place) = (vec![(start, 0)], start, 0);
    // The funnel's right and left sides, each with the portal that it passes.
    let mut sides = [(start, 0); 2];
    'portals: while place <= portals.len() {
        for (bank, inward) in [(0, 1.0), (1, -1.0)] {
            let (point, (other, at)) = (ends_of(place)[bank], sides[1 - bank]);
            if inward * (sides[bank].0 - apex).cross(point - apex) < 0.0 {
                continue;
            }
            if inward * (other - apex).cross(point - apex) > 0.0 {
                corners.push((other, at + 1));
                (apex, sides, place) = (other, [(other, at); 2], at + 1);
                continue 'portals;
            }
            sides[bank] = (point, place);
        }
        place += 1;
    }
    corners.push((goal, portals.len()));
    corners.iter_mut().for_each(|corner| corner.1 = corner.1.min(portals.len()));
    corners.dedup_by_key(|corner| corner.0);
    if let [only] = corners[..] {
        corners.push(only);
    }
    corners
}
