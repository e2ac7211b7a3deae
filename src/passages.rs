//! Gates, cells, and what a straight move hits and crosses.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use self::cells::Regions;
use crate::error::{Result, invalid};
use crate::gate::{Cell, Gate};
use crate::geometry::{Point, Position};
use crate::prisms::clearance::AmongPrisms;
use crate::prisms::distances::Clearance;
use crate::prisms::gated_mesh::GatedMesh;
use crate::prisms::terrain::{Anchor, Outlines};
use crate::prisms::{cells, detect, study};
use crate::scene::{Detection, Detector, Rule, Scene};
use crate::volume::Volume;

/// The gates and cells of a scene's world. They do not depend on the start and goal, so many runs can share them.
///
/// ```
/// use ptopp::{Bounds, Detection, Obstacle, Passages, Scene};
///
/// let mut scene = Scene::new(Bounds::new((0.0, 0.0), (30.0, 10.0)));
/// scene.obstacles.push(Obstacle::new([(14.0, 0.0), (16.0, 0.0), (15.0, 7.0)]));
/// let passages = Passages::new(&scene, Detection::default())?;
/// assert_eq!(passages.gates()[0].width, 3.0);
/// assert_eq!(passages.cells().len(), 2);
/// let left = passages.cell_at((1.0, 1.0).into()).unwrap();
/// assert!(passages.cell_outline(left).as_flattened().iter().all(|corner| corner.x <= 15.0));
/// assert_eq!(passages.cell_at((15.0, 1.0).into()), None);
/// # Ok::<(), ptopp::Error>(())
/// ```
pub struct Passages {
    /// The world alone, with no query, runs or view.
    pub(crate) world: Scene,
    pub(crate) detection: Detection,
    /// In a volume this is the bare ground, with the gates only listed.
    pub(crate) space: Arc<GatedMesh>,
    pub(crate) regions: Arc<Regions>,
    pub(crate) volume: Option<Arc<Volume>>,
    /// The time that finding the gates and cells took.
    pub(crate) seconds: f64,
    pub(crate) cells: OnceLock<Vec<Cell>>,
    pub(crate) footprint_cells: OnceLock<Vec<Cell>>,
    pub(crate) clearance: OnceLock<Clearance>,
}

impl Passages {
    /// Finds the gates and cells.
    ///
    /// # Errors
    /// If the world is not valid, or `detection` needs convex footprints clear of each other and of the walls, and
    /// the scene has others. A volume takes only the default `detection`.
    pub fn new(scene: &Scene, detection: Detection) -> Result<Self> {
        let began = Instant::now();
        scene.validate_world()?;
        let volume = scene.is_volume().then(|| Self::volume(scene, detection)).transpose()?;
        let space = match &volume {
            Some(volume) => GatedMesh::new(&Scene::new(scene.bounds), &volume.gates, |_| false, |_| false)?,
            None => Self::prisms(scene, detection)?,
        };
        Ok(Self {
            world: scene.world(),
            detection,
            regions: Arc::new(if volume.is_some() { Regions::none(&space) } else { Regions::cells(&space) }),
            space: Arc::new(space),
            volume,
            cells: OnceLock::new(),
            footprint_cells: OnceLock::new(),
            clearance: OnceLock::new(),
            seconds: began.elapsed().as_secs_f64(),
        })
    }

    fn volume(scene: &Scene, detection: Detection) -> Result<Arc<Volume>> {
        let usual = Detection::default();
        only_for_prisms([
            ("`rule`, which `paper` sets too,", detection.rule != usual.rule),
            ("`detector`", detection.detector != usual.detector),
            ("`hops`", detection.hops != usual.hops),
            ("`ground_only` (--ground-only)", detection.ground_only),
        ])?;
        Volume::new(scene).map(Arc::new)
    }

    fn prisms(scene: &Scene, detection: Detection) -> Result<GatedMesh> {
        let is_wanted = |gate: &Gate| gate.is_ground() || !detection.ground_only;
        let is_mid_air = |gate: &Gate| !gate.is_ground();
        let (gates, terrain) = if detection.rule == Rule::Disc && detection.detector != Detector::Delaunay {
            let terrain = Outlines::of(scene).terrain()?;
            let detect =
                if detection.detector == Detector::Exact { detect::fast } else { detect::brute_force };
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

    /// Every gate, ordered by place. Paths and cells refer to gates by their index here.
    pub fn gates(&self) -> &[Gate] {
        &self.space.gates
    }

    /// The pieces into which the ground gates cut the free ground, or a volume's gates its free space.
    pub fn cells(&self) -> &[Cell] {
        self.cells.get_or_init(|| match &self.volume {
            Some(volume) => volume.cells(),
            None => cells::describe(&self.space, self.regions.count, |triangle| self.regions.of(triangle)),
        })
    }

    pub(crate) fn cell_count(&self) -> usize {
        self.volume.as_ref().map_or(self.regions.count, |volume| volume.cell_count())
    }

    /// In a volume, the width above which every opening is found. `None` in other scenes, where all are.
    pub fn resolution(&self) -> Option<f64> {
        self.volume.as_ref().map(|volume| volume.resolution())
    }

    /// One cell for each obstacle. With [`Passages::cells`] they are the compound cells, which tile the world.
    /// A volume has none.
    pub fn footprint_cells(&self) -> &[Cell] {
        let owner = |triangle| self.space.terrain.owner(triangle);
        let count = if self.volume.is_some() { 0 } else { self.world.obstacles.len() };
        self.footprint_cells.get_or_init(|| cells::describe(&self.space, count, owner))
    }

    pub(crate) fn clearance(&self) -> &Clearance {
        self.clearance.get_or_init(|| match &self.volume {
            Some(volume) => Clearance::Volume(volume.solids.clone()),
            None => Clearance::Prisms(Box::new(AmongPrisms::new(&self.world))),
        })
    }

    /// The index of the free cell at `point`; `None` in a footprint or outside the bounds, and in a volume.
    pub fn cell_at(&self, point: Point) -> Option<usize> {
        self.world.bounds.contains(point).then(|| self.regions.of(self.space.terrain.mesh.locate(point)))?
    }

    /// The index of the cell that a position is in; `None` in the solid. Outside a volume, it is the cell under it.
    pub fn cell_containing(&self, position: Position) -> Option<usize> {
        match &self.volume {
            Some(volume) => volume.cell_containing(position.vector()),
            None => self.cell_at(position.ground()),
        }
    }

    /// Triangles around a cell of a volume, counter-clockwise from outside. They take about a tenth of a second.
    pub(crate) fn cell_surface(&self, cell: usize) -> Vec<[Position; 3]> {
        self.volume.as_ref().map(|volume| volume.cell_surface(cell)).unwrap_or_default()
    }

    /// The index of the obstacle that a position is in, given that it is not free; `None` on a seam.
    pub(crate) fn obstacle_at(&self, position: Position) -> Option<usize> {
        if let Some(volume) = &self.volume {
            return volume.solids.holding(position.vector())?.obstacle();
        }
        self.space.terrain.owner(self.space.terrain.mesh.locate(position.ground()))
    }

    /// The free ground, as triangles with their cells' indices.
    pub(crate) fn cell_triangles(&self) -> impl Iterator<Item = (usize, [Point; 3])> {
        let mesh = &self.space.terrain.mesh;
        mesh.triangles().filter_map(|triangle| Some((self.regions.of(triangle)?, mesh.corners(triangle))))
    }

    /// The roofs within the bounds, as triangles with their obstacles' indices and heights.
    pub(crate) fn solid_triangles(&self) -> impl Iterator<Item = (usize, f64, [Point; 3])> {
        let terrain = &self.space.terrain;
        let roof = |triangle| {
            Some((terrain.owner(triangle)?, terrain.height(triangle), terrain.mesh.corners(triangle)))
        };
        terrain.mesh.triangles().filter_map(roof)
    }

    /// The faces and gates around a free cell, as segments in no set order.
    pub fn cell_outline(&self, cell: usize) -> Vec<[Point; 2]> {
        let mesh = &self.space.terrain.mesh;
        let is_inside = |edge: crate::geometry::mesh::Edge| self.regions.of(edge.triangle()) == Some(cell);
        let is_side = |&edge: &_| is_inside(edge) && !mesh.twin(edge).is_some_and(is_inside);
        mesh.edges().filter(is_side).map(|edge| mesh.segment(edge)).collect()
    }
}

/// Refuses the first of these settings that is set.
pub(crate) fn only_for_prisms<const N: usize>(settings: [(&str, bool); N]) -> Result<()> {
    settings.into_iter().find(|&(_, is_set)| is_set).map_or(Ok(()), |(name, _)| {
        Err(invalid!(
            "{name} can be set only for obstacles that stand on the ground, and this scene is a volume"
        ))
    })
}

impl std::fmt::Debug for Passages {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter
            .debug_struct("Passages")
            .field("gates", &self.gates().len())
            .field("cells", &self.cell_count())
            .finish()
    }
}
