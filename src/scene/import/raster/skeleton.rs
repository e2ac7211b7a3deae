//! The room that simplifying must leave, so that a disc of any radius still gets through wherever the pixels let it.
//!
//! The medial axis of the free space is the Voronoi diagram of the pixel corners on its border. A disc gets from one
//! place to another exactly if it does along the axis, and then it does along the axis's maximum spanning tree by
//! clearance. The *places* are the middle of each room, each way round an obstacle, and the ends of a query. An edge
//! of the tree needs only the radius of the largest disc that could travel along it from one place to another. That is
//! all of a door's width, and little of a room's.

use spade::handles::{FaceHandle, PossiblyOuterTag};
use spade::{DelaunayTriangulation, Point2, Triangulation};

use super::Grid;
use crate::geometry::box_tree::BoxTree;
use crate::geometry::{Bounds, Point, polygon, segment};
use crate::scene::Obstacle;

/// A peak of the clearance is a room if it is this many pixels above its widest door. Lower ones come with every
/// step of a staircase.
const LEAST_PROMINENCE: f64 = 0.5;
/// The longest border, in pixels, whose triangulation fits in about a gigabyte.
const LONGEST_BORDER: f64 = 4e6;
/// Rounding, in pixels. It lets an outline run along a wall that a capsule touches.
const ROUNDING: f64 = 1e-9;
/// The room that a point needs, in pixels, to be clearly outside the solid.
const LEAST_RADIUS: f64 = 1e-3;

type Delaunay = DelaunayTriangulation<Point2<f64>>;

/// All within `radius` of a segment.
struct Capsule {
    axis: [Point; 2],
    radius: f64,
}

/// An edge of the medial axis between two triangles' circumcentres.
struct Link {
    nodes: [usize; 2],
    clearance: f64,
}

/// The space that no outline may move into.
pub(super) struct KeptClear {
    capsules: Vec<Capsule>,
    tree: BoxTree,
}

impl KeptClear {
    /// Each of the `ends` keeps its clearance, up to `wanted`. `None` if the outlines are too long to examine.
    pub fn new(
        grid: &Grid,
        traced: &[Obstacle],
        ends: &[Point],
        wanted: f64,
        tolerance: f64,
    ) -> Option<Self> {
        let axis = MedialAxis::new(grid, traced)?;
        // For each node, the largest disc that has business there.
        let mut demand = vec![0.0; axis.centres.len()];
        let (tree, loops) = axis.spanning_tree(&mut demand);
        let mut capsules = Vec::new();
        for &end in ends {
            axis.attach(grid, end, wanted, &mut demand, &mut capsules);
        }
        let needs = needed_radii(&tree, demand);
        let loops = loops.iter().map(|link| (link, link.clearance));
        for (link, radius) in tree.iter().zip(needs).chain(loops) {
            // No outline moves further than the tolerance, so the other edges are safe.
            if radius > 0.0 && link.clearance - radius < tolerance + 1.0 {
                capsules.push(Capsule { axis: link.nodes.map(|node| axis.centres[node]), radius });
            }
        }
        let tree =
            BoxTree::new(capsules.iter().map(|capsule| Bounds::around(capsule.axis).grown(capsule.radius)));
        Some(Self { capsules, tree })
    }

    /// Whether filling the `hollow`, which the `chord` closes, would take any of the space.
    pub fn forbids(&self, chord: [Point; 2], hollow: &[Point]) -> bool {
        self.tree.any_meeting(Bounds::around(hollow.iter().copied()), |index| {
            let Capsule { axis, radius } = self.capsules[index];
            segment::gap(chord, axis) < radius - ROUNDING || polygon::contains(hollow, axis[0])
        })
    }
}

/// Its nodes are the triangles, by their indices.
struct MedialAxis {
    delaunay: Delaunay,
    centres: Vec<Point>,
    /// Each node's clearance, or 0 if it is in the solid.
    radii: Vec<f64>,
}

fn point(at: Point2<f64>) -> Point {
    Point::new(at.x, at.y)
}

impl MedialAxis {
    fn new(grid: &Grid, traced: &[Obstacle]) -> Option<Self> {
        let sides = || traced.iter().flat_map(Obstacle::sides);
        if sides().map(|[from, to]| from.distance(to)).sum::<f64>() > LONGEST_BORDER {
            return None;
        }
        let steps = sides().flat_map(|[from, to]| {
            (0..from.distance(to) as u32).map(move |step| from + (to - from).unit() * f64::from(step))
        });
        // A pixel's side is always a Delaunay edge, so each triangle is wholly free or wholly solid.
        let delaunay = Delaunay::bulk_load(steps.map(|at| Point2::new(at.x, at.y)).collect()).ok()?;
        let count = delaunay.num_all_faces();
        let (mut centres, mut radii) = (vec![Point::default(); count], vec![0.0; count]);
        for face in delaunay.inner_faces().filter(|face| grid.is_free_at(point(face.center()))) {
            crate::interrupt::checkpoint();
            let (centre, radius_squared) = face.circumcircle();
            (centres[face.index()], radii[face.index()]) = (point(centre), radius_squared.sqrt());
        }
        Some(Self { delaunay, centres, radii })
    }

    fn node(&self, face: FaceHandle<PossiblyOuterTag, Point2<f64>, (), (), ()>) -> Option<usize> {
        face.as_inner().map(|face| face.index()).filter(|&node| self.radii[node] > 0.0)
    }

    /// Kruskal's algorithm. Returns the tree's edges and those that close a loop round an obstacle, and notes the
    /// demand of those loops and of the rooms.
    fn spanning_tree(&self, demand: &mut [f64]) -> (Vec<Link>, Vec<Link>) {
        let links = self.delaunay.undirected_edges().filter_map(|edge| {
            let edge = edge.as_directed();
            let nodes = [self.node(edge.face())?, self.node(edge.rev().face())?];
            let clearance =
                segment::distance(nodes.map(|node| self.centres[node]), point(edge.from().position()));
            Some(Link { nodes, clearance })
        });
        let mut links: Vec<_> = links.collect();
        links.sort_by(|one, other| other.clearance.total_cmp(&one.clearance));
        // Each set is named by its highest peak.
        let mut leaders: Vec<usize> = (0..self.radii.len()).collect();
        let (mut tree, mut loops) = (Vec::new(), Vec::new());
        for link in links {
            crate::interrupt::checkpoint();
            let [one, other] = link.nodes.map(|mut node| {
                while leaders[node] != node {
                    leaders[node] = leaders[leaders[node]];
                    node = leaders[node];
                }
                node
            });
            if one == other {
                link.nodes.iter().for_each(|&node| demand[node] = link.clearance.max(demand[node]));
                loops.push(link);
                continue;
            }
            let (lower, higher) =
                if self.radii[one] < self.radii[other] { (one, other) } else { (other, one) };
            if self.radii[lower] - link.clearance >= LEAST_PROMINENCE - ROUNDING {
                demand[lower] = self.radii[lower];
            }
            leaders[lower] = higher;
            tree.push(link);
        }
        for (node, _) in leaders.iter().enumerate().filter(|(node, leader)| node == *leader) {
            demand[node] = self.radii[node];
        }
        (tree, loops)
    }

    /// Keeps the way from an end to the axis: straight away from the nearest corner, which only gains clearance.
    fn attach(&self, grid: &Grid, end: Point, wanted: f64, demand: &mut [f64], capsules: &mut Vec<Capsule>) {
        if !grid.touches_free(end) {
            return;
        }
        let at = spade::mitigate_underflow(Point2::new(end.x, end.y));
        let Some(nearest) = self.delaunay.nearest_neighbor(at) else { return };
        let corner = point(nearest.position());
        let (away, radius) = (end - corner, corner.distance(end).min(wanted).max(LEAST_RADIUS));
        let exits = nearest.out_edges().filter_map(|edge| {
            let along = point(edge.to().position()) - corner;
            (along.dot(away) > 0.0).then(|| (along.length_squared() / (2.0 * along.dot(away)), edge))
        });
        let Some((share, edge)) = exits.min_by(|one, other| one.0.total_cmp(&other.0)) else {
            return capsules.push(Capsule { axis: [end, end], radius });
        };
        let on_axis = corner + away * share;
        capsules.push(Capsule { axis: [end, on_axis], radius });
        for node in [edge.face(), edge.rev().face()].into_iter().filter_map(|face| self.node(face)) {
            demand[node] = radius.max(demand[node]);
            capsules.push(Capsule { axis: [on_axis, self.centres[node]], radius });
        }
    }
}

/// For each edge of a forest, the largest disc that is in demand on both sides of it and can get there.
fn needed_radii(tree: &[Link], demand: Vec<f64>) -> Vec<f64> {
    // Leaves are plucked one by one. While a node has one edge left, the exclusive or of its edges is that edge.
    let mut remaining = vec![(0u8, 0usize); demand.len()];
    for (index, link) in tree.iter().enumerate() {
        for node in link.nodes {
            remaining[node] = (remaining[node].0 + 1, remaining[node].1 ^ index);
        }
    }
    // The largest and second largest disc that arrive at each node, each by another edge or from the node itself.
    let mut arriving: Vec<[f64; 2]> = demand.into_iter().map(|own| [own, 0.0]).collect();
    let arrive = |[best, second]: [f64; 2], radius: f64| [best.max(radius), second.max(best.min(radius))];
    let mut plucked = Vec::with_capacity(tree.len());
    for mut leaf in 0..remaining.len() {
        while let (1, index) = remaining[leaf] {
            let parent = tree[index].nodes[0] ^ tree[index].nodes[1] ^ leaf;
            let upward = arriving[leaf][0].min(tree[index].clearance);
            arriving[parent] = arrive(arriving[parent], upward);
            (remaining[leaf].0, remaining[parent]) =
                (0, (remaining[parent].0 - 1, remaining[parent].1 ^ index));
            plucked.push((index, leaf, parent, upward));
            leaf = parent;
        }
    }
    let mut needs = vec![0.0; tree.len()];
    for (index, leaf, parent, upward) in plucked.into_iter().rev() {
        let [best, second] = arriving[parent];
        let downward = if upward == best { second } else { best }.min(tree[index].clearance);
        arriving[leaf] = arrive(arriving[leaf], downward);
        needs[index] = upward.min(downward);
    }
    needs
}
