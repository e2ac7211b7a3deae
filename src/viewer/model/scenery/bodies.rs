//! A volume's solid, for drawing it, picking it and seeing through it.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::prelude::Resource;

use super::surface;
use super::surface::face_normal;
use crate::geometry::Position;
use crate::geometry::vector::{Extent, Vector};
use crate::scene::surface::{kept_share, triangles, weight};
use crate::scene::{Body, Form, Obstacle, Scene, Voxels};
use crate::viewer::camera::Ray;

/// With more triangles than this, edges would cover a surface.
const MOST_WITH_EDGES: usize = 20_000;

#[derive(Clone, Copy)]
pub(in crate::viewer) struct OwnedTriangle {
    pub corners: [Vector; 3],
    /// Its obstacle's index in the group.
    pub owner: usize,
}

/// Faces that fade together.
pub(in crate::viewer) struct Part {
    pub faces: Vec<OwnedTriangle>,
    extent: Extent,
}

/// An obstacle, or several in a row that share a name, such as the pieces of a wall.
pub(in crate::viewer) struct Group {
    pub obstacles: Vec<Obstacle>,
    pub parts: Vec<Part>,
    pub edges: Vec<[Vector; 2]>,
}

/// There is one while the scene is a volume, or has floors.
#[derive(Resource, Clone)]
pub(in crate::viewer) struct Bodies {
    pub scene: Arc<Scene>,
    /// Each with the index of its first obstacle. Those with meshes or voxels come first.
    pub groups: Vec<(usize, Arc<Group>)>,
}

/// Which of the [`Bodies::parts`] hide the path.
#[derive(Resource, Default, PartialEq)]
pub(in crate::viewer) struct Faded(pub Vec<bool>);

pub(in crate::viewer) struct Hit {
    pub obstacle: usize,
    pub part: usize,
    pub distance: f64,
    pub is_level: bool,
}

impl Group {
    fn new(obstacles: &[Obstacle], scene: &Scene, kept_share: f64) -> Self {
        let (mut faces, mut edges, size) = (Vec::new(), Vec::new(), scene.airspace().size().length());
        for (owner, obstacle) in obstacles.iter().enumerate() {
            let triangles = triangles(obstacle, scene, kept_share);
            if triangles.len() <= MOST_WITH_EDGES && (kept_share == 1.0 || weight(obstacle) == 0) {
                edges.extend(surface::creases(&triangles));
            }
            faces.extend(triangles.into_iter().map(|corners| OwnedTriangle { corners, owner }));
        }
        let extent_of = |faces: &[OwnedTriangle]| Extent::around(faces.iter().flat_map(|face| face.corners));
        // A mesh may be a whole building. Then a part is what lies in one plane, roughly, such as a wall or a floor.
        let extent = extent_of(&faces);
        let is_split = obstacles.iter().any(|one| weight(one) > 0) && extent.size().length() > size / 4.0;
        let across = if faces.len() > MOST_WITH_EDGES { size / 8.0 } else { f64::INFINITY };
        let mut parts = BTreeMap::<_, Vec<_>>::new();
        for face in faces {
            let (axis, mut cell) = (face_normal(face.corners).abs().max_position(), Vector::splat(across));
            cell[axis] = size / 30.0;
            let place = (face.corners.into_iter().sum::<Vector>() / 3.0 - extent.min) / cell;
            parts
                .entry(is_split.then(|| (axis, place.to_array().map(|at| at as u32))))
                .or_default()
                .push(face);
        }
        let parts = parts.into_values().map(|faces| Part { extent: extent_of(&faces), faces }).collect();
        Self { obstacles: obstacles.to_vec(), parts, edges: surface::without_seams(edges, 1e-6 * size) }
    }

    /// Whether it is slow to build.
    pub fn is_heavy(&self) -> bool {
        self.obstacles.iter().any(|obstacle| weight(obstacle) > 0)
    }

    /// Where the level plane at `z` cuts a part: the lines, and triangles that fill them where that is easy.
    pub fn section(&self, part: &Part, z: f64) -> (Vec<[Vector; 2]>, Vec<[Vector; 3]>) {
        let (mut lines, mut filling) = (Vec::new(), Vec::new());
        let is_cut = part.extent.min.z < z && z < part.extent.max.z;
        for faces in part.faces.chunk_by(|one, other| one.owner == other.owner).filter(|_| is_cut) {
            let own: Vec<_> = faces.iter().filter_map(|face| crossing(face.corners, z)).collect();
            match self.obstacles[faces[0].owner].body().map(|body| &body.form) {
                _ if own.is_empty() => {}
                _ if level_voxels(&self.obstacles[faces[0].owner]).is_some() => continue,
                Some(Form::Mesh(_) | Form::Voxels(_)) => {}
                Some(_) => filling.extend(own.iter().map(|&[from, to]| [own[0][0], from, to])),
                None => {
                    let tops = faces.iter().filter(|face| face.corners.iter().all(|corner| corner.z > z));
                    filling.extend(tops.map(|face| face.corners.map(|corner| corner.with_z(z))));
                }
            }
            lines.extend(own);
        }
        (lines, filling)
    }
}

fn level_voxels(obstacle: &Obstacle) -> Option<(&Body, &Voxels)> {
    let body = obstacle.body().filter(|body| body.turn[..2] == [0.0; 2])?;
    if let Form::Voxels(voxels) = &body.form { Some((body, voxels)) } else { None }
}

/// Where the level plane at `z` cuts voxels that are not tilted. [`Group::section`] leaves those out.
pub(in crate::viewer) fn voxel_section(obstacle: &Obstacle, z: f64) -> impl Iterator<Item = [Position; 4]> {
    level_voxels(obstacle).into_iter().flat_map(move |(body, voxels)| {
        let (placed, own) = (body.scene_from_form(), z - body.centre.z);
        let cut = voxels.extents().filter(move |block| block.min.z <= own && own < block.max.z);
        cut.map(move |block| {
            block.bounds().corners().map(|corner| Position::of(placed(corner.at(own).vector()).with_z(z)))
        })
    })
}

fn crossing(corners: [Vector; 3], z: f64) -> Option<[Vector; 2]> {
    let sides = (0..3).map(|at| (corners[at], corners[(at + 1) % 3]));
    let mut ends = sides
        .filter(|(from, to)| (from.z > z) != (to.z > z))
        .map(|(from, to)| from.lerp(to, (z - from.z) / (to.z - from.z)));
    Some([ends.next()?, ends.next()?])
}

impl Part {
    /// The faces that a ray meets at or below the height `cut`, and how far along it.
    fn hits(&self, ray: &Ray, cut: f64) -> impl Iterator<Item = (&OwnedTriangle, f64)> {
        let (origin, direction) = (ray.origin.vector(), ray.direction.vector());
        let [low, high] = [self.extent.min, self.extent.max].map(|side| (side - origin) / direction);
        let (enters, leaves) = (low.min(high).max_element(), low.max(high).min_element());
        let faces = if enters > leaves * (1.0 + 1e-9) || leaves < 0.0 { &[] } else { &self.faces[..] };
        faces.iter().filter_map(move |face| {
            let distance = surface::ray_meets(ray, face.corners)?;
            (origin.z + distance * direction.z <= cut).then_some((face, distance))
        })
    }
}

impl Bodies {
    /// What is the same as `before` is shared with it.
    pub fn new(scene: Arc<Scene>, before: Option<&Self>) -> Self {
        let kept_share = kept_share(&scene);
        let place =
            |obstacle: &Obstacle| [obstacle.footprint[0].x, obstacle.footprint[0].y].map(f64::to_bits);
        let old =
            before.filter(|before| before.has_frame_of(&scene)).into_iter().flat_map(|before| &before.groups);
        let mut known = BTreeMap::<_, Vec<_>>::new();
        old.for_each(|(_, group)| known.entry(place(&group.obstacles[0])).or_default().push(group));
        let mut next = 0;
        let group = |obstacles: &[Obstacle]| {
            crate::interrupt::checkpoint();
            let same =
                known.get(&place(&obstacles[0])).into_iter().flatten().find(|old| old.obstacles == obstacles);
            let group =
                same.map_or_else(|| Arc::new(Group::new(obstacles, &scene, kept_share)), |&old| old.clone());
            next += obstacles.len();
            (next - obstacles.len(), group)
        };
        let rows = scene.obstacles.chunk_by(|one, other| one.name.is_some() && one.name == other.name);
        let mut groups: Vec<_> = rows.map(group).collect();
        groups.sort_by_key(|(_, group)| !group.is_heavy());
        Self { scene, groups }
    }

    fn has_frame_of(&self, scene: &Scene) -> bool {
        (self.scene.airspace(), self.scene.ground) == (scene.airspace(), scene.ground)
    }

    pub(super) fn are_of(&self, scene: &Scene) -> bool {
        self.has_frame_of(scene) && self.scene.obstacles == scene.obstacles
    }

    /// Each with the index of its group's first obstacle.
    pub fn parts(&self) -> impl Iterator<Item = (usize, &Group, &Part)> {
        self.groups
            .iter()
            .flat_map(|(first, group)| group.parts.iter().map(move |part| (*first, &**group, part)))
    }

    /// All that a ray meets at or below the height `cut`, the nearest first.
    pub fn hits(&self, ray: &Ray, cut: f64) -> Vec<Hit> {
        let mut hits = Vec::new();
        for (index, (first, _, part)) in self.parts().enumerate() {
            hits.extend(part.hits(ray, cut).map(|(face, distance)| {
                let is_level = face_normal(face.corners).z.abs() > 0.7;
                Hit { obstacle: first + face.owner, part: index, distance, is_level }
            }));
        }
        hits.sort_by(|one, other| one.distance.total_cmp(&other.distance));
        hits
    }

    /// The parts that stand between any of the places and the eye, which `sight` gives the ray from.
    pub fn hiding(&self, places: &[Position], sight: impl Fn(Position) -> Ray, cut: f64) -> Faded {
        let near = 1e-4 * self.scene.bounds.diagonal();
        let rays: Vec<_> = places.iter().map(|&at| (sight(at), at)).collect();
        let hides = |part: &Part| {
            rays.iter()
                .any(|(ray, at)| part.hits(ray, cut).any(|(_, far)| far < ray.origin.distance(*at) - near))
        };
        Faded(self.parts().map(|(.., part)| hides(part)).collect())
    }
}
