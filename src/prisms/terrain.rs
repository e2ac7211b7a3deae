//! The solid as a height field: a constrained Delaunay triangulation of the obstacles' outlines, in which each triangle
//! is free ground or part of one obstacle's roof.

mod edit;
mod layered;
mod splice;

use smallvec::SmallVec;

use crate::error::Result;
use crate::gate::{Gate, Level, Solid};
use crate::geometry::builder::{MERGING, MeshBuilder, TaggedEdge};
use crate::geometry::mesh::{Edge, Mesh, Triangle, Vertex};
use crate::geometry::{Bounds, Point, polygon, segment};
use crate::scene::{Obstacle, Scene};

pub(crate) use self::edit::{Anchor, Anchored};

/// Sides are cut into pieces of at most this many times the mean length. A long side beside many short ones makes a fan
/// of slivers that every nearby search must cross. Cutting prevents that, and adds at most one point for every eight.
const LONGEST_PIECE: f64 = 8.0;
/// How far a thickened wall reaches from its middle, in touching distances. It is well above [`MERGING`], so that the
/// new corners merge neither with each other nor with the old ones.
const THICKENING: f64 = 2.5 * MERGING;

/// What a constrained edge of the mesh is part of: a ring or a gate, by its index.
#[derive(Clone, Copy)]
enum Line {
    Ring(u32),
    Gate(u32),
}

/// One closed outline of an obstacle: its footprint, or a hole.
#[derive(Clone, Copy)]
struct Ring {
    roof: Roof,
    is_hole: bool,
    /// Whether it is a rectangle added round a part of the obstacle that is too thin for the mesh.
    is_thickening: bool,
}

/// The index of each ring that winds around a point, with its winding number, sorted by index.
type Windings = SmallVec<[(u32, i32); 2]>;

/// The segments to triangulate: the obstacles' rings, and any gates that must be edges too.
pub(crate) struct Outlines<'a> {
    scene: &'a Scene,
    builder: MeshBuilder<Line>,
    rings: Vec<Ring>,
}

/// The tallest obstacle over a triangle. Free ground has height 0, and then `obstacle` means nothing.
#[derive(Clone, Copy, PartialEq)]
struct Roof {
    height: f64,
    obstacle: u32,
}

#[derive(Clone)]
pub(crate) struct Terrain {
    pub mesh: Mesh,
    roofs: Vec<Roof>,
    /// The edges that lie on gates, with the gates' indices.
    pub(crate) gate_edges: Vec<(Edge, u32)>,
}

/// An obstacle's footprint, less its holes, as triangles.
pub(crate) fn triangulated(obstacle: &Obstacle) -> Result<Vec<[Point; 3]>> {
    let extent = obstacle.extent();
    let alone =
        Scene { obstacles: vec![obstacle.clone()], ..Scene::new(extent.grown(extent.diagonal() / 10.0)) };
    let terrain = Outlines::of(&alone).terrain()?;
    let solid = terrain.mesh.triangles().filter(|&triangle| !terrain.is_free(triangle));
    Ok(solid.map(|triangle| terrain.mesh.corners(triangle)).collect())
}

impl<'a> Outlines<'a> {
    fn empty(scene: &'a Scene) -> Self {
        Self {
            scene,
            builder: MeshBuilder::new(scene.bounds, 3 * scene.corner_count() / 2 + 32),
            rings: Vec::new(),
        }
    }

    pub fn of(scene: &'a Scene) -> Self {
        let (mut outlines, bounds) = (Self::empty(scene), scene.bounds);
        let (walls, rings) = (bounds.corners(), scene.obstacles.iter().flat_map(|obstacle| obstacle.rings()));
        let length = |[from, to]: [Point; 2]| bounds.clamp(from).distance(bounds.clamp(to));
        let perimeter: f64 = rings.chain([walls.as_slice()]).flat_map(polygon::sides).map(length).sum();
        let longest = LONGEST_PIECE * perimeter / (scene.corner_count() + 4) as f64;
        for point in polygon::sides(&walls).flat_map(|side| subdivided(side, longest)) {
            outlines.builder.vertex(point);
        }
        outlines.draw_obstacles(longest);
        outlines
    }

    /// Adds every ring, clipped to the bounds and with its sides cut into pieces no longer than `longest`.
    fn draw_obstacles(&mut self, longest: f64) {
        let (scene, bounds) = (self.scene, self.scene.bounds);
        let places = scene.obstacles.iter().map(|obstacle| obstacle.footprint[0]);
        for index in in_spatial_order(bounds, (0..).zip(places)) {
            crate::interrupt::checkpoint();
            let obstacle = &scene.obstacles[index as usize];
            let roof = Roof { height: scene.height_of(obstacle), obstacle: index };
            for (place, ring) in obstacle.rings().enumerate() {
                let ring = polygon::within(ring, bounds);
                let corners = polygon::sides(&ring).flat_map(|side| subdivided(side, longest));
                self.draw_ring(Ring { roof, is_hole: place > 0, is_thickening: false }, corners);
            }
        }
    }

    fn draw_ring(&mut self, ring: Ring, corners: impl IntoIterator<Item = Point>) {
        let tag = Line::Ring(self.rings.len() as u32);
        self.rings.push(ring);
        let vertices: SmallVec<[Vertex; 32]> =
            corners.into_iter().map(|corner| self.builder.vertex(corner)).collect();
        for (&from, &to) in vertices.iter().zip(vertices.iter().cycle().skip(1)) {
            self.builder.segment([from, to], tag);
        }
    }

    pub fn draw_gates(&mut self, gates: &[Gate], is_drawn: impl Fn(&Gate) -> bool) {
        let drawn = (0..).zip(gates).filter(|(_, gate)| is_drawn(gate));
        for index in in_spatial_order(self.builder.bounds, drawn.map(|(index, gate)| (index, gate.a))) {
            crate::interrupt::checkpoint();
            let ends = gates[index as usize].ends().map(|end| self.builder.vertex(end));
            self.builder.segment(ends, Line::Gate(index));
        }
    }

    pub fn terrain(mut self) -> Result<Terrain> {
        let (mesh, marks) = self.builder.triangulate()?;
        let mut terrain = self.with_roofs(mesh, &marks);
        if self.thicken_thin_walls(&terrain, &marks) {
            let (mesh, marks) = self.builder.triangulate()?;
            terrain = self.with_roofs(mesh, &marks);
        }
        if terrain.gate_edges.is_empty() {
            terrain.break_fans();
        }
        Ok(terrain)
    }

    /// Triangulating merges the two faces of a very thin wall into one edge, so that the wall would vanish. This adds a
    /// rectangle round each such edge that is thick enough to survive, and says whether it added any.
    fn thicken_thin_walls(&mut self, terrain: &Terrain, marks: &[TaggedEdge<Line>]) -> bool {
        let (mesh, count) = (&terrain.mesh, self.rings.len());
        let near = THICKENING * mesh.bounds.touching();
        for mark in marks.iter().filter(|mark| mark.forward) {
            let Line::Ring(ring) = mark.tag else { continue };
            let (ring, edge) = (self.rings[ring as usize], mark.edge);
            if terrain.height(edge.triangle()).max(terrain.beyond(edge).height) >= ring.roof.height {
                continue;
            }
            let [from, to] = mesh.segment(edge);
            let (middle, along) = (from.midpoint(to), (to - from).unit());
            let sides = self.scene.obstacles[ring.roof.obstacle as usize].sides();
            let offsets = sides
                .map(|side| segment::nearest(side, middle) - middle)
                .filter(|offset| offset.length() < near);
            let across = Bounds::around(offsets.map(|offset| Point::new(along.cross(offset), 0.0)));
            // Sides that lie on each other, such as those of two holes, enclose nothing.
            if across.size().x > mesh.bounds.rounding() {
                let (along, left) = (along * near, along.left() * near);
                let corners =
                    [from - along - left, to + along - left, to + along + left, from - along + left];
                self.draw_ring(Ring { is_hole: false, is_thickening: true, ..ring }, corners);
            }
        }
        self.rings.len() > count
    }

    /// Gives each triangle its roof. A flood fill starts outside, where all winding numbers are 0, and updates them
    /// whenever it crosses a ring.
    fn with_roofs(&self, mesh: Mesh, marks: &[TaggedEdge<Line>]) -> Terrain {
        let mut gate_edges = Vec::new();
        // Each edge has a linked list of the rings on it. An entry of `crossings` is the ring, the change in its
        // winding number on entering by that edge, and the next link. A link is 1 + an index, or 0 at the end.
        let (mut first_crossing, mut crossings) = (mesh.per_edge(0u32), Vec::with_capacity(marks.len()));
        for &TaggedEdge { edge, tag, forward } in marks {
            match tag {
                Line::Gate(gate) => gate_edges.push((edge, gate)),
                Line::Ring(ring) => {
                    crossings.push((ring, if forward { 1 } else { -1 }, first_crossing[edge]));
                    first_crossing[edge] = crossings.len() as u32;
                }
            }
        }
        let mut roofs = mesh.per_triangle(Roof { height: f64::NAN, obstacle: 0 });
        let mut borders: Vec<_> =
            mesh.edges().find(|&edge| mesh.twin(edge).is_none()).map(|edge| (edge, 0)).into_iter().collect();
        let (mut regions, mut inside) = (vec![Windings::new()], Vec::new());
        while let Some((entry, outer)) = borders.pop() {
            if !roofs[entry.triangle()].height.is_nan() {
                continue;
            }
            let (mut windings, mut link) = (Windings::from_slice(&regions[outer]), first_crossing[entry]);
            while link != 0 {
                let (ring, turn, next) = crossings[link as usize - 1];
                add_winding(&mut windings, ring, turn);
                link = next;
            }
            let roof = self.roof_at(&windings);
            roofs[entry.triangle()] = roof;
            inside.push(entry.triangle());
            while let Some(triangle) = inside.pop() {
                for edge in triangle.edges() {
                    let Some(twin) = mesh.twin(edge).filter(|twin| roofs[twin.triangle()].height.is_nan())
                    else {
                        continue;
                    };
                    if first_crossing[twin] != 0 {
                        borders.push((twin, regions.len()));
                    } else {
                        roofs[twin.triangle()] = roof;
                        inside.push(twin.triangle());
                    }
                }
            }
            regions.push(windings);
        }
        Terrain { mesh, roofs, gate_edges }
    }

    /// The tallest obstacle at a point with these windings; of equals, the first in the scene. An obstacle is there if
    /// its footprint winds around the point and none of its holes does, or if one of its thickenings does.
    fn roof_at(&self, windings: &Windings) -> Roof {
        let ring = |&(ring, _): &(u32, i32)| self.rings[ring as usize];
        let by_obstacle = windings
            .chunk_by(|a, b| ring(a).roof.obstacle == ring(b).roof.obstacle && !ring(b).is_thickening);
        let solid = by_obstacle
            .filter(|around| around.len() == 1)
            .map(|around| ring(&around[0]))
            .filter(|ring| !ring.is_hole)
            .map(|ring| ring.roof);
        let tallest = solid.max_by(|a, b| a.height.total_cmp(&b.height).then(b.obstacle.cmp(&a.obstacle)));
        tallest.unwrap_or(Roof { height: 0.0, obstacle: 0 })
    }
}

/// Cuts a side into equal pieces no longer than `longest`, and gives the start of each.
fn subdivided([from, to]: [Point; 2], longest: f64) -> impl Iterator<Item = Point> {
    let count = (from.distance(to) / longest) as u32 + 1;
    (0..count).map(move |piece| from.lerp(to, f64::from(piece) / f64::from(count)))
}

fn add_winding(windings: &mut Windings, ring: u32, turn: i32) {
    match windings.binary_search_by_key(&ring, |entry| entry.0) {
        Ok(found) if windings[found].1 + turn == 0 => drop(windings.remove(found)),
        Ok(found) => windings[found].1 += turn,
        Err(place) => windings.insert(place, (ring, turn)),
    }
}

/// The indices along a Z-order (Morton) curve, so that neighbours on the ground are neighbours in memory, and inserting
/// one into a triangulation starts near the last.
fn in_spatial_order(bounds: Bounds, places: impl Iterator<Item = (u32, Point)>) -> Vec<u32> {
    let scale = 65_535.0 / bounds.diagonal();
    let spread =
        |value: f64| (0..16).fold(0u32, |bits, bit| bits | (u32::from(value as u16) >> bit & 1) << (2 * bit));
    let key = |place: Point| spread(place.x) | spread(place.y) << 1;
    let mut order: Vec<_> = places.map(|(index, place)| (key((place - bounds.min) * scale), index)).collect();
    order.sort_unstable();
    order.into_iter().map(|(_, index)| index).collect()
}

impl Terrain {
    /// 0 on free ground.
    #[inline]
    pub fn height(&self, triangle: Triangle) -> f64 {
        self.roofs[triangle].height
    }

    #[inline]
    pub fn is_free(&self, triangle: Triangle) -> bool {
        self.roofs[triangle].height == 0.0
    }

    /// The height of the tallest triangle at `vertex`, or of the wall that it is on.
    pub fn peak_height(&self, vertex: Vertex) -> f64 {
        self.peak(vertex).height
    }

    /// The obstacle whose roof this is.
    #[inline]
    pub fn owner(&self, triangle: Triangle) -> Option<usize> {
        (!self.is_free(triangle)).then(|| self.roofs[triangle].obstacle as usize)
    }

    #[inline]
    pub(crate) fn level(&self, triangle: Triangle) -> Level {
        Level { height: self.roofs[triangle].height, solid: self.owner(triangle).map(Solid::Obstacle) }
    }

    /// The height and solid of the triangle across `edge`, or of the wall if it is on the border.
    #[inline]
    pub(crate) fn beyond(&self, edge: Edge) -> Level {
        self.mesh.twin(edge).map_or(Level::WALL, |twin| self.level(twin.triangle()))
    }

    /// Whether the triangle across `edge` is taller than its own. Such a *rising* edge is the base of a vertical face,
    /// seen from the low side.
    #[inline]
    pub(crate) fn rises(&self, edge: Edge) -> bool {
        self.beyond(edge).height > self.height(edge.triangle())
    }

    /// The tallest solid at `vertex`.
    pub(crate) fn peak(&self, vertex: Vertex) -> Level {
        let base = if self.mesh.is_on_border(vertex) { Level::WALL } else { Level::GROUND };
        self.mesh.fan(vertex).map(|edge| self.level(edge.triangle())).fold(base, Level::higher)
    }
}
