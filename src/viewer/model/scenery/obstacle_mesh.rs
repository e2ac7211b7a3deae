//! The solid as roofs and walls, for drawing it and for picking it.

use std::sync::OnceLock;

use parry3d_f64::math::Vector;
use parry3d_f64::query::{Ray as ParryRay, RayCast};
use parry3d_f64::shape::TriMesh;
use rustc_hash::FxHashMap;

use crate::geometry::{Point, Position};
use crate::passages::Passages;
use crate::prisms::Prisms;
use crate::scene::surface::{halves, upright};
use crate::viewer::camera::Ray;

pub(in crate::viewer) struct Roof {
    pub obstacle: usize,
    pub height: f64,
    pub corners: [Point; 3],
}

pub(in crate::viewer) struct ObstacleMesh {
    pub roofs: Vec<Roof>,
    /// [`upright`] faces that end at the cap, each with its obstacle, which is on the left of its foot.
    pub walls: Vec<(usize, [Position; 4])>,
    /// The height above which the solid is cut away.
    pub cap: f64,
    /// The triangles below the cap, and the obstacle of each.
    target: OnceLock<Option<(TriMesh, Vec<usize>)>>,
}

impl ObstacleMesh {
    pub fn new(passages: &Passages, cap: f64) -> Self {
        let roof = |(obstacle, height, [a, b, c]): (usize, f64, [Point; 3])| Roof {
            obstacle,
            height,
            corners: if (b - a).cross(c - a) < 0.0 { [a, c, b] } else { [a, b, c] },
        };
        let roofs: Vec<Roof> =
            passages.prisms().into_iter().flat_map(Prisms::solid_triangles).map(roof).collect();
        let key = |from: Point, to: Point| [from.x, from.y, to.x, to.y].map(f64::to_bits);
        let sides = || {
            roofs
                .iter()
                .flat_map(|roof| (0..3).map(move |at| (roof, roof.corners[at], roof.corners[(at + 1) % 3])))
        };
        let heights: FxHashMap<_, _> = sides().map(|(roof, from, to)| (key(from, to), roof.height)).collect();
        // A wall stands wherever a roof is higher than what lies beyond its side.
        let walls = sides().filter_map(|(roof, from, to)| {
            let bottom = heights.get(&key(to, from)).copied().unwrap_or(0.0);
            (bottom < roof.height)
                .then(|| (roof.obstacle, upright([from, to], (bottom, roof.height.min(cap)))))
        });
        Self { walls: walls.collect(), roofs, cap, target: OnceLock::new() }
    }

    pub fn walls_below_cap(&self) -> impl Iterator<Item = (usize, [Position; 4])> {
        self.walls.iter().copied().filter(|(_, [foot, ..])| foot.z < self.cap)
    }

    /// Builds the search tree for picking, unless it has been built.
    pub fn target(&self) -> Option<&(TriMesh, Vec<usize>)> {
        let build = || {
            let roofs = self
                .roofs
                .iter()
                .map(|roof| (roof.obstacle, roof.corners.map(|corner| corner.at(roof.height.min(self.cap)))));
            let walls =
                self.walls_below_cap().flat_map(|(owner, face)| halves(face).map(|half| (owner, half)));
            let (owners, triangles): (Vec<_>, Vec<_>) = roofs.chain(walls).unzip();
            let vertices = triangles.as_flattened().iter().map(|&corner| self.near_origin(corner)).collect();
            let indices = (0..owners.len() as u32).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]).collect();
            Some((TriMesh::new(vertices, indices).ok()?, owners))
        };
        self.target.get_or_init(build).as_ref()
    }

    fn near_origin(&self, position: Position) -> Vector {
        let origin = self.roofs.first().map(|roof| roof.corners[0].at(0.0)).unwrap_or_default();
        (position - origin).vector()
    }

    /// The first obstacle that the ray meets, and how far along it.
    pub fn hit(&self, ray: &Ray) -> Option<(usize, f64)> {
        let (mesh, owners) = self.target()?;
        let ray = ParryRay::new(self.near_origin(ray.origin), ray.direction.vector());
        let hit = mesh.cast_local_ray_and_get_normal(&ray, f64::MAX, false)?;
        Some((owners[hit.subshape as usize], hit.time_of_impact))
    }
}
