//! The shortest track of a disc on the ground.

use super::dead_ends::OffTheWay;
use crate::geometry::frame::Frame;
use crate::geometry::mesh::{Edge, Triangle};
use crate::geometry::{Point, segment};
use crate::prisms::gated_mesh::Site;
use crate::prisms::navmesh::{Navmesh, Step};
use crate::search::tangent_path::{ARC_BULGE, Bend, TangentPath};
use crate::search::tangents::{Medium, Node, Sightlines, TangentSearch, Terminal, ToGoal, count_step};

/// Past this many edges, a flood along a leg takes longer than a look in the tree of faces.
const SHORT_FLOOD: usize = 256;

/// The ground as a disc sees it.
///
/// `is_open` says whether a track may leave a triangle by an edge. It must shut the faces, and the gates that the disc
/// does not fit through. That settles the arcs as well: one between two free tangents is blocked only by a solid that
/// its corner has such a gate to.
#[derive(Clone, Copy)]
pub(super) struct GroundMedium<'a, F> {
    navmesh: &'a Navmesh,
    radius: f64,
    is_open: F,
    /// Whether a tangent is taken to be free because its corners see each other.
    trusts_sight: bool,
    /// The edges that its floods have looked at beyond [`SHORT_FLOOD`] each.
    long_floods: usize,
    /// Only if `is_open` shuts the gates up to this width, and no others.
    pub sightlines: Option<(&'a Sightlines, f64)>,
    pub dead_ends: Option<&'a OffTheWay<'a>>,
    pub to_goal: Option<&'a ToGoal<'a>>,
}

impl<'a, F: Fn(Edge) -> bool + Copy> GroundMedium<'a, F> {
    pub fn new(navmesh: &'a Navmesh, radius: f64, is_open: F) -> Self {
        Self {
            navmesh,
            radius,
            is_open,
            trusts_sight: false,
            long_floods: 0,
            sightlines: None,
            dead_ends: None,
            to_goal: None,
        }
    }

    /// The shortest track, and the corners of the straight sides that stand for it.
    pub fn shortest(self, ends: [&[Terminal]; 2], limit: f64) -> Option<(TangentPath, Vec<Point>)> {
        let search = |plane: Self| {
            let mut search = TangentSearch::new(self.navmesh, plane, ends, limit);
            (search.sightlines, search.to_goal) = (self.sightlines, self.to_goal);
            search.next_track()
        };
        // For a point, sight misleads only where three corners are in line.
        if self.radius <= self.navmesh.tolerances.stand_off {
            let track = search(Self { trusts_sight: true, ..self })?;
            if let Some(corners) = self
                .polyline(&track, ends)
                .filter(|corners| self.is_free(corners, ends[0][track.first].triangle))
            {
                return Some((track, corners));
            }
        }
        let track = search(self)?;
        self.polyline(&track, ends).map(|corners| (track, corners))
    }

    /// The clearance that is asked of a leg with this much room at an end.
    fn reach(&self, room: f64) -> f64 {
        let radius = self.radius.min(room);
        radius - self.navmesh.tolerances.touching.min(radius / 8.0)
    }

    /// In a long hall the legs cross thousands of triangles each. The tree is used once it would have paid for itself.
    #[inline]
    fn keeps_clear(&mut self, leg: &Frame, near: Triangle, room: f64) -> bool {
        let (navmesh, reach, mut steps) = (self.navmesh, self.reach(room), 0);
        let most =
            if self.long_floods > 16 * navmesh.mesh().triangles().len() { SHORT_FLOOD } else { usize::MAX };
        let is_clear = navmesh.flood(leg, near, reach, |edge, _, _| {
            count_step();
            steps += 1;
            if navmesh.height_beyond(edge) > 0.0 || steps > most { Step::Stop } else { Step::Cross }
        });
        self.long_floods += steps.saturating_sub(SHORT_FLOOD);
        is_clear || steps > most && !navmesh.has_face_near(leg, reach)
    }

    /// Whether a point's path neither meets the solid nor grazes it.
    fn is_free(&self, corners: &[Point], first: Triangle) -> bool {
        let (terrain, mesh) = (&self.navmesh.space.terrain, self.navmesh.mesh());
        let walk = |triangle, leg: &[Point]| {
            mesh.walk([leg[0], leg[1]], triangle, None, |entry, grazed| {
                terrain.is_free(entry.triangle())
                    && grazed.is_none_or(|vertex| terrain.peak_height(vertex) == 0.0)
            })
        };
        corners.windows(2).try_fold(first, walk).is_some()
    }

    fn polyline(&self, track: &TangentPath, ends: [&[Terminal]; 2]) -> Option<Vec<Point>> {
        let reach = self.reach(least_room(ends));
        let is_clear = |side| self.navmesh.clearance(side, 0.0, reach) >= reach;
        let is_crowded =
            |bend: &Bend| self.radius > self.navmesh.tolerances.stand_off && self.is_crowded(bend);
        track.polyline(self.navmesh.tolerances.stand_off, is_crowded, is_clear)
    }

    /// Whether another solid faces the bend so nearly that sides outside its arc might come too close.
    fn is_crowded(&self, bend: &Bend) -> bool {
        let outward = bend.headings.map(|heading| heading.left() * -bend.offset.signum());
        !self.navmesh.flood(
            &Frame::at(bend.centre),
            bend.triangle,
            2.0 * ARC_BULGE * self.radius,
            |edge, side, _| {
                if self.navmesh.height_beyond(edge) == 0.0 {
                    return Step::Cross;
                }
                let nearest = segment::nearest(side, Point::default());
                let is_in_front =
                    outward.iter().any(|normal| normal.dot(nearest) > self.navmesh.tolerances.touching);
                if is_in_front { Step::Stop } else { Step::Stay }
            },
        )
    }
}

fn least_room(ends: [&[Terminal]; 2]) -> f64 {
    ends.into_iter().flatten().fold(f64::INFINITY, |least, end| least.min(end.room))
}

impl<F: Fn(Edge) -> bool + Copy> Medium for GroundMedium<'_, F> {
    type Profile = ();
    type Hurdle = ();
    const IS_FLAT: bool = true;

    #[inline]
    fn radius(&self) -> f64 {
        self.radius
    }

    #[inline]
    fn is_open(&self, exit: Edge) -> bool {
        (self.is_open)(exit)
    }

    #[inline]
    fn is_dead_end(&self, triangle: Triangle) -> bool {
        self.dead_ends.is_some_and(|dead_ends| dead_ends.contains(triangle))
    }

    #[inline]
    fn follow(&mut self, _: &Node<()>, to: &Node<()>) -> Option<()> {
        (self.trusts_sight || self.keeps_clear(&to.tangent(), to.first_out.triangle(), to.room)).then_some(())
    }

    #[inline]
    fn dominates(&mut self, settled: &Node<()>, arc: f64, other: &Node<()>) -> bool {
        settled.length + arc <= other.length + self.navmesh.tolerances.touching + 1e-5 * self.radius
    }
}

impl Navmesh {
    /// A start or goal on the ground, with its clearance measured up to `enough`.
    pub(super) fn terminal(&self, point: Point, triangle: Triangle, enough: f64) -> Terminal {
        Terminal { point, triangle, room: self.clearance_from(&Frame::at(point), triangle, 0.0, enough) }
    }

    /// A point's shortest path between any of the starts and any of the goals, which keeps `stand_off` from the solid
    /// and leaves triangles only by the edges that are `open`. It gives the start's index too.
    pub(crate) fn shortest_through(
        &self,
        open: &[bool],
        ends: [&[Site]; 2],
        stand_off: f64,
    ) -> Option<(usize, Vec<Point>)> {
        let terminal = |site: &Site| self.terminal(site.position.ground(), site.triangle, stand_off);
        let [starts, goals] = ends.map(|sites| sites.iter().map(terminal).collect::<Vec<_>>());
        let plane = GroundMedium::new(self, stand_off, |exit: Edge| open[exit.0 as usize]);
        plane.shortest([&starts, &goals], f64::INFINITY).map(|(track, corners)| (track.first, corners))
    }
}
