//! Uniform samples of the free space above the triangles of a mesh.

use std::sync::Arc;

use super::InPrisms;
use crate::geometry::Position;
use crate::geometry::mesh::Triangle;
use crate::geometry::random::Random;
use crate::planning::sampling::Region;
use crate::prisms::gated_mesh::GatedMesh;
use crate::space::Site;

pub(crate) struct OverTriangles {
    mesh: Arc<GatedMesh>,
    band: (f64, f64),
    triangles: Vec<Triangle>,
    /// The free area or volume above each triangle and all before it.
    running_volume: Vec<f64>,
    /// The volume is cut into as many equal parts as there are triangles. This is the first triangle in each part.
    first_in_part: Vec<u32>,
}

impl OverTriangles {
    pub(super) fn new(space: &InPrisms, is_wanted: impl Fn(Triangle) -> bool) -> Self {
        Self::in_band(&space.mesh, space.prisms.world.planning_band(), is_wanted)
    }

    /// Its samples are at z = 0.
    pub fn planar(mesh: &Arc<GatedMesh>, is_wanted: impl Fn(Triangle) -> bool) -> Self {
        Self::in_band(mesh, (0.0, 0.0), is_wanted)
    }

    fn in_band(mesh: &Arc<GatedMesh>, band: (f64, f64), is_wanted: impl Fn(Triangle) -> bool) -> Self {
        let terrain = &mesh.terrain;
        let depth = |triangle| match band.0 == band.1 {
            true => f64::from(terrain.is_free(triangle)),
            false => band.1 - terrain.height(triangle).max(band.0),
        };
        let triangles: Vec<_> = terrain
            .mesh
            .triangles()
            .filter(|&triangle| depth(triangle) > 0.0 && is_wanted(triangle))
            .collect();
        let (mut volume, mut first) = (0.0, 0);
        let add = |&triangle: &Triangle| {
            volume += terrain.mesh.area(triangle).max(0.0) * depth(triangle);
            volume
        };
        let running_volume: Vec<f64> = triangles.iter().map(add).collect();
        let first_in = |part: usize| {
            let begins = volume * part as f64 / triangles.len() as f64;
            first +=
                running_volume[first..triangles.len() - 1].iter().take_while(|&&sum| sum < begins).count();
            first as u32
        };
        let first_in_part = (0..triangles.len()).map(first_in).collect();
        Self { mesh: mesh.clone(), band, triangles, running_volume, first_in_part }
    }
}

impl Region for OverTriangles {
    fn volume(&self) -> f64 {
        self.running_volume.last().copied().unwrap_or(0.0)
    }

    fn draw(&self, random: &mut Random, share: &mut dyn FnMut(&mut Random) -> f64) -> Site {
        let (share, last) = (share(random), self.triangles.len() - 1);
        let mut index = self.first_in_part[(share * self.triangles.len() as f64) as usize] as usize;
        while index < last && self.running_volume[index] < share * self.running_volume[last] {
            index += 1;
        }
        let (terrain, triangle) = (&self.mesh.terrain, self.triangles[index]);
        let [a, b, c] = terrain.mesh.corners(triangle);
        let (one, other) = (random.unit(), random.unit());
        let point = a + (b - a) * (one - other).abs() + (c - a) * one.min(other);
        let floor = terrain.height(triangle).max(self.band.0);
        Site::over(triangle, point.at(random.between((self.band.1, floor))))
    }

    /// Never lower, since a best path may only just clear the gates that it flies over.
    fn near(&self, on_path: Position, spread: f64, random: &mut Random) -> Position {
        let z = random.between((on_path.z, self.band.1.min(on_path.z + spread)));
        (on_path.ground() + random.gaussian() * spread).at(z)
    }
}
