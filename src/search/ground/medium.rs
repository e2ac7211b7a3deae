//! The shortest path of a disc on the ground.

use super::dead_ends::PrunedCells;
use crate::geometry::frame::Frame;
use crate::geometry::mesh::{Edge, Triangle};
use crate::geometry::tolerances::ARC_BULGE;
use crate::geometry::{Point, segment};
use crate::prisms::navmesh::{Navmesh, Step};
use crate::search::tangent_path::{Bend, TangentPath};
use crate::search::tangents::{Medium, Node, Sightlines, TangentSearch, Terminal, ToGoal, Work, count_step};
use crate::space::Site;

/// Past this many edges, a flood along a segment takes longer than a query of the tree of faces.
const SHORT_FLOOD: usize = 256;
/// Building that tree costs about as much as flooding this many edges for each triangle of the mesh.
const TREE_COST: usize = 16;
/// A collision check's tolerance is at most this share of the clearance, so that a tiny clearance is still checked.
const MOST_TOLERANCE: f64 = 1.0 / 8.0;
/// Lengths that differ by this share of the radius are equal, since each arc's angle is good only to about 1e-6.
const ARC_ERROR: f64 = 1e-5;

/// The ground as a disc sees it.
///
/// `is_open` says whether a path may leave a triangle by an edge. It must be false at faces, and at gates that the disc
/// does not fit through. Arcs then need no collision check: a solid that blocks an arc between two free tangents forms
/// such a gate with the arc's corner.
#[derive(Clone, Copy)]
pub(super) struct GroundMedium<'a, F> {
    navmesh: &'a Navmesh,
    radius: f64,
    is_open: F,
    /// Whether a tangent is taken to be free because its corners see each other.
    skips_checks: bool,
    /// The edges that floods have visited beyond [`SHORT_FLOOD`] each: what the tree of faces would have saved.
    long_floods: usize,
    /// Only if `is_open` closes exactly the gates up to this width.
    pub sightlines: Option<(&'a Sightlines, f64)>,
    pub dead_ends: Option<&'a PrunedCells<'a>>,
    pub to_goal: Option<&'a ToGoal<'a>>,
}

impl<'a, F: Fn(Edge) -> bool + Copy> GroundMedium<'a, F> {
    pub fn new(navmesh: &'a Navmesh, radius: f64, is_open: F) -> Self {
        Self {
            navmesh,
            radius,
            is_open,
            skips_checks: false,
            long_floods: 0,
            sightlines: None,
            dead_ends: None,
            to_goal: None,
        }
    }

    /// The shortest path, and the polyline that approximates it.
    pub fn shortest(self, ends: [&[Terminal]; 2], limit: f64) -> Option<(TangentPath, Vec<Point>)> {
        let search = |medium: Self| {
            let mut search = TangentSearch::new(self.navmesh, medium, ends, limit);
            (search.sightlines, search.to_goal) = (self.sightlines, self.to_goal);
            search.next_path()
        };
        // For a point, visibility is wrong only where three corners are collinear, so only the result is checked.
        if self.radius <= self.navmesh.tolerances.stand_off {
            let path = search(Self { skips_checks: true, ..self })?;
            if let Some(corners) = self
                .polyline(&path, ends)
                .filter(|corners| self.is_free(corners, ends[0][path.first].triangle))
            {
                return Some((path, corners));
            }
        }
        let path = search(self)?;
        self.polyline(&path, ends).map(|corners| (path, corners))
    }

    /// The clearance that a segment must keep. A tangent touches its circles, so this is just under the radius.
    fn required_clearance(&self, end_clearance: f64) -> f64 {
        let radius = self.radius.min(end_clearance);
        radius - self.navmesh.tolerances.touching.min(radius * MOST_TOLERANCE)
    }

    /// In a long hall each segment crosses thousands of triangles. The tree is used once it would have paid for itself.
    #[inline]
    fn keeps_clear(&mut self, segment: &Frame, near: Triangle, end_clearance: f64) -> bool {
        let (navmesh, reach, mut steps) = (self.navmesh, self.required_clearance(end_clearance), 0);
        let most = if !navmesh.mesh().is_layered
            && self.long_floods > TREE_COST * navmesh.mesh().triangles().len()
        {
            SHORT_FLOOD
        } else {
            usize::MAX
        };
        let is_clear = navmesh.flood(segment, near, reach, |edge, _, _| {
            count_step(Work::Check);
            steps += 1;
            if navmesh.height_beyond(edge) > 0.0 || steps > most { Step::Stop } else { Step::Cross }
        });
        self.long_floods += steps.saturating_sub(SHORT_FLOOD);
        is_clear || steps > most && !navmesh.has_face_near(segment, reach)
    }

    /// Whether a point's path neither meets the solid nor grazes it.
    fn is_free(&self, corners: &[Point], first: Triangle) -> bool {
        let (terrain, mesh) = (&self.navmesh.space.terrain, self.navmesh.mesh());
        let walk = |triangle, segment: &[Point]| {
            mesh.walk([segment[0], segment[1]], triangle, None, |entry, grazed| {
                terrain.is_free(entry.triangle())
                    && grazed.is_none_or(|vertex| terrain.peak_height(vertex) == 0.0)
            })
        };
        corners.windows(2).try_fold(first, walk).is_some()
    }

    fn polyline(&self, path: &TangentPath, ends: [&[Terminal]; 2]) -> Option<Vec<Point>> {
        let reach = self.required_clearance(least_clearance(ends));
        let (navmesh, mesh) = (self.navmesh, self.navmesh.mesh());
        let is_clear = |bend: &Bend, side: [Point; 2]| {
            if !mesh.is_layered {
                return navmesh.clearance(side, 0.0, reach) >= reach;
            }
            let mut corners = bend.triangle.edges().into_iter().map(|edge| mesh.origin(edge));
            let first = corners
                .find(|&corner| mesh.point(corner) == bend.centre)
                .and_then(|corner| navmesh.beside_corner(corner, side[0]));
            first.is_some_and(|first| navmesh.clearance_from(&Frame::new(side), first, 0.0, reach) >= reach)
        };
        let is_crowded =
            |bend: &Bend| self.radius > self.navmesh.tolerances.stand_off && self.is_crowded(bend);
        path.polyline(self.navmesh.tolerances.stand_off, is_crowded, is_clear)
    }

    /// Whether another solid is so near the outside of a bend that segments round its arc might collide with it.
    fn is_crowded(&self, bend: &Bend) -> bool {
        let outward = bend.headings.map(|heading| heading.left() * -bend.offset.signum());
        let (navmesh, reach) = (self.navmesh, 2.0 * ARC_BULGE * self.radius);
        !navmesh.flood(&Frame::at(bend.centre), bend.triangle, reach, |edge, side, _| {
            if navmesh.height_beyond(edge) == 0.0 {
                return Step::Cross;
            }
            let nearest = segment::nearest(side, Point::default());
            let is_in_front = outward.iter().any(|normal| normal.dot(nearest) > navmesh.tolerances.touching);
            if is_in_front { Step::Stop } else { Step::Stay }
        })
    }
}

fn least_clearance(ends: [&[Terminal]; 2]) -> f64 {
    ends.into_iter().flatten().fold(f64::INFINITY, |least, end| least.min(end.clearance))
}

impl<F: Fn(Edge) -> bool + Copy> Medium for GroundMedium<'_, F> {
    type Profile = ();
    type Obstruction = ();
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
    fn check(&mut self, _: &Node<()>, to: &Node<()>) -> Option<()> {
        (self.skips_checks || self.keeps_clear(&to.tangent(), to.first_out.triangle(), to.end_clearance))
            .then_some(())
    }

    #[inline]
    fn dominates(&mut self, settled: &Node<()>, arc: f64, other: &Node<()>) -> bool {
        settled.length + arc <= other.length + self.navmesh.tolerances.touching + ARC_ERROR * self.radius
    }
}

impl Navmesh {
    /// A start or goal on the ground, with its clearance measured up to `enough`.
    pub(super) fn terminal(&self, point: Point, triangle: Triangle, enough: f64) -> Terminal {
        let clearance = self.clearance_from(&Frame::at(point), triangle, 0.0, enough);
        Terminal { point, triangle, clearance }
    }

    /// A point's shortest path between any of the starts and any of the goals, which keeps `stand_off` from the solid
    /// and leaves triangles only by the edges that are `open`. It gives the start's index too.
    pub(crate) fn shortest_through(
        &self,
        open: &[bool],
        ends: [&[Site]; 2],
        stand_off: f64,
    ) -> Option<(usize, Vec<Point>)> {
        let terminal = |site: &Site| self.terminal(site.position.ground(), site.triangle(), stand_off);
        let [starts, goals] = ends.map(|sites| sites.iter().map(terminal).collect::<Vec<_>>());
        let medium = GroundMedium::new(self, stand_off, |exit: Edge| open[exit.0 as usize]);
        medium.shortest([&starts, &goals], f64::INFINITY).map(|(path, corners)| (path.first, corners))
    }
}
