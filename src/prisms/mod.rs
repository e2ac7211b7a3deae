//! Obstacles that stand on the ground: footprints in the plane, or prisms with a height.

pub(crate) mod cells;
mod clearance;
pub(crate) mod compound;
mod detect;
pub(crate) mod ends;
pub(crate) mod explain;
mod free_space;
pub(crate) mod gated_mesh;
pub(crate) mod inflate;
pub(crate) mod navmesh;
pub(crate) mod study;
pub(crate) mod terrain;
pub(crate) mod update;
mod validate;

use std::sync::{Arc, OnceLock};

use self::cells::Regions;
use self::clearance::PrismDistances;
pub(crate) use self::free_space::Airspace;
use self::free_space::Plane;
use self::gated_mesh::GatedMesh;
use self::navmesh::Navmesh;
use self::terrain::{Anchor, Outlines};
use crate::error::Result;
use crate::gate::{Cell, Gate};
use crate::geometry::Position;
use crate::scene::{Detection, Detector, Rule, Scene};
use crate::space::{Distances, FreeSpace, Partition};

/// A world of prisms, triangulated and cut into cells.
pub(crate) struct Prisms {
    pub world: Arc<Scene>,
    pub space: Arc<GatedMesh>,
    /// The cell of each free triangle.
    pub regions: Arc<Regions>,
    distances: OnceLock<PrismDistances>,
    navmesh: OnceLock<Arc<Navmesh>>,
}

impl Prisms {
    pub fn new(world: Arc<Scene>, detection: Detection) -> Result<Self> {
        let space = Arc::new(gated_mesh(&world, detection)?);
        let regions = Arc::new(Regions::cells(&space));
        Ok(Self { world, space, regions, distances: OnceLock::new(), navmesh: OnceLock::new() })
    }

    pub fn navmesh(&self) -> &Arc<Navmesh> {
        self.navmesh.get_or_init(|| Arc::new(Navmesh::new(self.space.clone())))
    }
}

fn gated_mesh(scene: &Scene, detection: Detection) -> Result<GatedMesh> {
    let is_wanted = |gate: &Gate| gate.is_ground() || !detection.ground_only;
    let is_mid_air = |gate: &Gate| !gate.is_ground();
    let (gates, terrain) = if detection.rule == Rule::Disc && detection.detector != Detector::Delaunay {
        let terrain = Outlines::of(scene).terrain()?;
        let detect = if detection.detector == Detector::Exact { detect::fast } else { detect::brute_force };
        let mut found = detect(&terrain);
        found.retain(|(gate, _)| is_wanted(gate));
        let landmarks: Vec<_> = found.iter().map(|&(_, anchors)| Anchor::landmark(anchors)).collect();
        let terrain = terrain.with_gates(&found).map(|terrain| (terrain, landmarks));
        (found.into_iter().map(|(gate, _)| gate).collect(), terrain)
    } else {
        (study::detect(scene, detection)?.into_iter().filter(is_wanted).collect(), None)
    };
    match terrain {
        Some((terrain, landmarks)) => Ok(GatedMesh::on(terrain, gates, is_mid_air, &landmarks)),
        None => GatedMesh::new(scene, &gates, Gate::is_ground, is_mid_air),
    }
}

impl Partition for Prisms {
    fn gates(&self) -> &[crate::gate::Gate] {
        &self.space.gates
    }

    fn cells(&self) -> Vec<Cell> {
        cells::describe(&self.space, self.regions.count, |triangle| self.regions.of(triangle))
    }

    fn cell_count(&self) -> usize {
        self.regions.count
    }

    fn cell_containing(&self, position: Position) -> Option<usize> {
        let point = position.ground();
        self.world.bounds.contains(point).then(|| self.regions.of(self.space.terrain.mesh.locate(point)))?
    }

    fn obstacle_at(&self, position: Position) -> Option<usize> {
        self.space.terrain.owner(self.space.terrain.mesh.locate(position.ground()))
    }

    fn suggest_ends(&self, scene: &Scene) -> Option<[Position; 2]> {
        self.far_ends(scene)
    }

    fn distances(&self) -> &dyn Distances {
        self.distances.get_or_init(|| PrismDistances::new(&self.world))
    }

    fn free_space(self: Arc<Self>, band: (f64, f64)) -> Arc<dyn FreeSpace> {
        match self.world.is_spatial() {
            true => Arc::new(Airspace::new(self, band)),
            false => Arc::new(Plane(self.navmesh().clone())),
        }
    }
}
