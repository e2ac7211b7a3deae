//! A scene's solid as convex shapes, each with the faces that could be floors.

use std::ops::Range;
use std::sync::OnceLock;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::{Limits, Plane, range_of};
use crate::error::Result;
use crate::geometry::box_tree::ExtentTree;
use crate::geometry::convex::{self, Convex};
use crate::geometry::region::{self, Grid, Region};
use crate::geometry::sets::Sets;
use crate::geometry::vector::{Extent, Vector};
use crate::geometry::{Bounds, Point, Position, polygon};
use crate::interrupt::checkpoint;
use crate::scene::{Body, Form, GroundRobot, Obstacle, Scene};

/// A face that rises by more than this for each unit of run is upright.
pub(super) const UPRIGHT: f64 = 50.0;

pub(super) enum Geometry {
    /// A triangle of a mesh, which has two sides and no inside.
    Face([Vector; 3]),
    /// An upright box.
    Block(Extent),
    /// A solid that these triangles enclose.
    Hull(Box<[[Vector; 3]]>),
}

pub(super) struct Shape {
    pub geometry: Geometry,
    /// The obstacle's index; `None` for the ground.
    pub owner: Option<u32>,
    facets: Range<u32>,
}

/// A face, or several in one plane, that is a floor wherever there is headroom.
pub(super) struct Facet {
    pub outline: Convex,
    pub plane: Plane,
    pub shape: u32,
    /// Whether it stands for a steep face that rises less than a step, as a level tread half way up.
    pub is_bevel: bool,
}

pub(crate) struct Shapes {
    pub limits: Limits,
    pub bounds: Bounds,
    /// The time that making them took.
    pub seconds: f64,
    /// The z at which the world ends below.
    pub(super) bottom: f64,
    pub(super) all: Vec<Shape>,
    pub(super) facets: Vec<Facet>,
    tree: ExtentTree,
    /// By shape, whether it is a face of a closed mesh.
    pub(super) is_closed: OnceLock<Vec<bool>>,
}

impl Shapes {
    pub fn of(scene: &Scene, robot: &GroundRobot) -> Result<Self> {
        let (began, limits, bounds) = (Instant::now(), Limits::of(robot, scene.bounds), scene.bounds);
        let (all, facets, tree, is_closed) =
            (Vec::new(), Vec::new(), ExtentTree::new([], 0.0), OnceLock::new());
        let mut shapes =
            Self { limits, bounds, seconds: 0.0, bottom: scene.ground, all, facets, tree, is_closed };
        let ends = scene.obstacles.iter().flat_map(|obstacle| [obstacle.base, obstacle.height]).flatten();
        let [low, high] = range_of(ends.chain([scene.ground]));
        let (low, high) = (low - 2.0 * limits.height, high + 2.0 * limits.height);
        if !scene.bottomless {
            let ground = Extent::over(bounds.grown(2.0 * limits.reach()), [low, scene.ground]);
            shapes.add(Geometry::Block(ground), None, true);
        }
        for (owner, obstacle) in (0..).zip(&scene.obstacles) {
            match obstacle.body() {
                Some(body) => shapes.add_body(body, owner, !obstacle.is_unknown_space()),
                None => shapes.add_prism(obstacle, owner, [low, high])?,
            }
        }
        shapes.tree = ExtentTree::new(shapes.all.iter().map(Shape::extent), limits.skin);
        shapes.all.shrink_to_fit();
        shapes.facets.shrink_to_fit();
        Ok(Self { seconds: began.elapsed().as_secs_f64(), ..shapes })
    }

    /// Those that may meet a box.
    pub(super) fn meeting(&self, extent: Extent) -> impl Iterator<Item = (usize, &Shape)> {
        self.tree.meeting(extent).map(|index| (index, &self.all[index]))
    }

    pub(super) fn facets_of(&self, shape: &Shape) -> &[Facet] {
        &self.facets[shape.facets.start as usize..shape.facets.end as usize]
    }

    /// How many triangles and solids there are.
    pub fn count(&self) -> usize {
        self.all.len()
    }

    fn add_prism(&mut self, obstacle: &Obstacle, owner: u32, [low, high]: [f64; 2]) -> Result<()> {
        let heights = [obstacle.base.unwrap_or(low), obstacle.height.unwrap_or(high)];
        let area = footprint_within(obstacle, self.bounds.grown(self.bounds.diagonal()), self.limits.grid);
        let rings: Vec<_> = area.pieces(self.bounds.rounding()).flatten().collect();
        let parts = match &rings[..] {
            [] => Vec::new(),
            [ring] if convex::is_convex(ring) => vec![ring.clone()],
            _ => {
                let (mesh, is_inside) = region::triangulated(&rings, self.bounds.touching())?;
                mesh.triangles()
                    .filter(|&triangle| is_inside[triangle])
                    .map(|triangle| mesh.corners(triangle).into())
                    .collect()
            }
        };
        for part in parts {
            let corner = |index: usize, end: usize| part[index % part.len()].at(heights[end]).vector();
            let sides = (0..part.len())
                .flat_map(|at| [[(at, 0), (at + 1, 0), (at + 1, 1)], [(at, 0), (at + 1, 1), (at, 1)]]);
            let lids = (2..part.len())
                .flat_map(|at| [[(0, 1), (at - 1, 1), (at, 1)], [(0, 0), (at, 0), (at - 1, 0)]]);
            let faces = sides.chain(lids).map(|face| face.map(|(index, end)| corner(index, end)));
            self.add(Geometry::Hull(faces.collect()), Some(owner), obstacle.height.is_some());
        }
        Ok(())
    }

    fn add_body(&mut self, body: &Body, owner: u32, bears: bool) {
        let (place, owner) = (body.scene_from_form(), Some(owner));
        match &body.form {
            Form::Mesh(mesh) => {
                let faces: Vec<_> = mesh.corners().map(|face| face.map(place)).collect();
                for (face, tread) in faces.iter().zip(self.treads_of_bevels(&faces)) {
                    self.add(Geometry::Face(*face), owner, true);
                    tread.into_iter().for_each(|z| self.add_facet(&[*face], Plane::level(z), true));
                }
            }
            Form::Voxels(voxels) => {
                for block in voxels.extents() {
                    let geometry = match body.turn == [0.0; 3] {
                        true => Geometry::Block(Extent { min: place(block.min), max: place(block.max) }),
                        false => Geometry::Hull(block.triangles().map(|face| face.map(place)).collect()),
                    };
                    self.add(geometry, owner, bears);
                }
            }
            Form::Box { .. } if body.turn == [0.0; 3] => {
                self.add(Geometry::Block(body.extent()), owner, true)
            }
            form => {
                let faces: Vec<_> =
                    body.triangles().into_iter().map(|face| face.map(Position::vector)).collect();
                self.add(Geometry::Hull(faces.as_slice().into()), owner, true);
                // A tilted slab's end face spans the gap to the landing that it leads to.
                for face in faces.iter().filter(|_| matches!(form, Form::Box { .. })) {
                    let [low, high] = range_of(face.map(|corner| corner.z));
                    if faces_up(face) && self.is_steep(face) && high - low <= self.limits.step {
                        self.add_facet(&[*face], Plane::level(low.midpoint(high)), true);
                    }
                }
            }
        }
    }

    /// Whether a face is too steep to be a floor, and not upright.
    fn is_steep(&self, face: &[Vector; 3]) -> bool {
        plane_of(face).is_some_and(|plane| (self.limits.gradient..UPRIGHT).contains(&plane.gradient.length()))
    }

    /// For each face, the z of its tread if it is a bevel: one of a group of steep faces that together rise by no more
    /// than a step. Under a chamfered kerb, a mesh has no floor.
    fn treads_of_bevels(&self, faces: &[[Vector; 3]]) -> Vec<Option<f64>> {
        let steep: Vec<_> = (0..faces.len()).filter(|&face| self.is_steep(&faces[face])).collect();
        let mut groups = joined_at_corners(steep.iter().map(|&face| &faces[face]));
        let mut ranges = vec![range_of([]); steep.len()];
        for (place, &face) in (0..).zip(&steep) {
            let range = &mut ranges[groups.find(place) as usize];
            let [low, high] = range_of(faces[face].map(|corner| corner.z));
            *range = [range[0].min(low), range[1].max(high)];
        }
        let mut treads = vec![None; faces.len()];
        for (place, &face) in (0..).zip(&steep) {
            let [low, high] = ranges[groups.find(place) as usize];
            treads[face] = (high - low <= self.limits.step).then(|| low.midpoint(high));
        }
        treads
    }

    /// If it `bears` a robot, its gentle faces become facets.
    fn add(&mut self, geometry: Geometry, owner: Option<u32>, bears: bool) {
        checkpoint();
        let gentle = |face: &[Vector; 3]| {
            Some((*face, plane_of(face).filter(|plane| plane.gradient.length() < self.limits.gradient)?))
        };
        let tops: smallvec::SmallVec<[_; 2]> = match &geometry {
            _ if !bears => Default::default(),
            Geometry::Face(face) => gentle(face).into_iter().collect(),
            Geometry::Block(block) => {
                block.triangles().skip(2).take(2).map(|face| (face, Plane::level(block.max.z))).collect()
            }
            Geometry::Hull(faces) => faces.iter().filter(|face| faces_up(face)).filter_map(gentle).collect(),
        };
        let first = self.facets.len() as u32;
        self.all.push(Shape { geometry, owner, facets: first..first });
        let is_on = |plane: &Plane, face: &[Vector; 3]| {
            face.iter()
                .all(|&corner| (plane.z_at(from_above(corner)) - corner.z).abs() <= self.bounds.touching())
        };
        match tops
            .first()
            .filter(|(_, plane)| tops.len() > 1 && tops.iter().all(|(face, _)| is_on(plane, face)))
        {
            Some(&(_, plane)) => {
                self.add_facet(&tops.iter().map(|top| top.0).collect::<Vec<_>>(), plane, false)
            }
            None => tops.iter().for_each(|&(face, plane)| self.add_facet(&[face], plane, false)),
        }
    }

    /// To the last shape.
    fn add_facet(&mut self, faces: &[[Vector; 3]], plane: Plane, is_bevel: bool) {
        let outline = convex::hull(faces.as_flattened().iter().map(|&corner| from_above(corner)));
        let outline = convex::intersection(&outline, &self.bounds.grown(2.0 * self.limits.reach()).corners());
        if !convex::is_thin(&outline, self.bounds.touching()) {
            let shape = self.all.len() - 1;
            self.facets.push(Facet { outline, plane, shape: shape as u32, is_bevel });
            self.all[shape].facets.end += 1;
        }
    }
}

impl Shape {
    pub fn extent(&self) -> Extent {
        match &self.geometry {
            Geometry::Face(face) => Extent::around(*face),
            Geometry::Block(block) => *block,
            Geometry::Hull(faces) => Extent::around(faces.as_flattened().iter().copied()),
        }
    }

    /// Its part that is between two heights above a plane, as seen from above. It is empty if it only touches that.
    pub fn between(&self, plane: &Plane, [low, high]: [f64; 2]) -> Convex {
        let of_face = |face: [Vector; 3]| {
            let corners = face.map(|corner| (from_above(corner), corner.z - plane.z_at(from_above(corner))));
            let [least, most] = range_of(corners.map(|corner| corner.1));
            let sides = [0, 1, 2].map(|at| [corners[at], corners[(at + 1) % 3]]);
            let on_side = move |[(from, here), (to, there)]: [(Point, f64); 2]| {
                let cuts = [low, high].into_iter().filter(move |cut| (here - cut) * (there - cut) < 0.0);
                let cuts = cuts.map(move |cut| from.lerp(to, (cut - here) / (there - here)));
                cuts.chain((low..=high).contains(&here).then_some(from))
            };
            sides.into_iter().filter(move |_| most > low && least < high).flat_map(on_side)
        };
        match &self.geometry {
            Geometry::Face(face) => convex::hull(of_face(*face)),
            Geometry::Hull(faces) => convex::hull(faces.iter().copied().flat_map(of_face)),
            Geometry::Block(block) => {
                let outline = block.bounds().corners();
                let under_top = convex::clipped(&outline, |at| block.max.z - plane.z_at(at) - low);
                convex::clipped(&under_top, |at| plane.z_at(at) + high - block.min.z)
            }
        }
    }
}

/// A prism's footprint less its holes. It is cut off at `near`, since a zone to keep out of may be as large as the Earth.
pub(super) fn footprint_within(prism: &Obstacle, near: Bounds, grid: Grid) -> Region {
    let inside = |ring: &[Point]| grid.inside(&polygon::within(ring, near));
    inside(&prism.footprint).without(prism.holes.iter().map(|hole| inside(hole)))
}

pub(super) fn from_above(corner: Vector) -> Point {
    Point::new(corner.x, corner.y)
}

/// Whether it is counter-clockwise from above.
pub(super) fn faces_up(&[a, b, c]: &[Vector; 3]) -> bool {
    (b - a).cross(c - a).z > 0.0
}

/// `None` if it is exactly upright, or has no area.
pub(super) fn plane_of(&[a, b, c]: &[Vector; 3]) -> Option<Plane> {
    let normal = (b - a).cross(c - a);
    let gradient = Point::new(-normal.x / normal.z, -normal.y / normal.z);
    gradient.length().is_finite().then_some(Plane { through: Position::of(a), gradient })
}

/// The faces, numbered in order, in sets that hang together by their corners.
pub(super) fn joined_at_corners<'a>(faces: impl Iterator<Item = &'a [Vector; 3]>) -> Sets {
    let (mut sets, mut first_at) = (Sets::default(), FxHashMap::default());
    for face in faces {
        checkpoint();
        let own = sets.add();
        for corner in face {
            sets.join([own, *first_at.entry((*corner + 0.0).to_array().map(f64::to_bits)).or_insert(own)]);
        }
    }
    sets
}
