//! A world's gates and cells. This is where its kind of space is chosen.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use crate::error::{Result, invalid};
use crate::floors::Floors;
use crate::gate::{Cell, Gate};
use crate::geometry::mesh::{Splice, Triangle};
use crate::geometry::{Point, Position};
use crate::prisms::Prisms;
use crate::prisms::cells::Regions;
use crate::prisms::compound::CompoundCell;
use crate::prisms::navmesh::Navmesh;
use crate::scene::{Detection, Edit, Obstacle, Scene};
use crate::space::{Distances, Partition, Site, Space};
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
    pub(crate) world: Arc<Scene>,
    pub(crate) detection: Detection,
    pub(crate) kind: Kind,
    /// The time that finding the gates and cells took.
    pub(crate) seconds: f64,

    partition: Arc<dyn Partition>,
    space: OnceLock<Arc<Space>>,
    cells: OnceLock<Vec<Cell>>,
    footprint_cells: OnceLock<Vec<Cell>>,
}

/// The kinds of space. Only code that picks a search or a planner for one should match on this.
pub(crate) enum Kind {
    Prisms(Arc<Prisms>),
    Volume(Arc<Volume>),
    Floors(Arc<Floors>),
}

impl Passages {
    /// Finds the gates and cells.
    ///
    /// # Errors
    /// If the world is not valid, or `detection` needs convex footprints clear of each other and of the walls, and
    /// the scene has others. A volume takes only the default `detection`.
    pub fn new(scene: &Scene, detection: Detection) -> Result<Self> {
        let (passages, began) = (Self::on_demand(scene, detection)?, Instant::now());
        passages.volume().map(Volume::survey).transpose()?;
        Ok(Self { seconds: passages.seconds + began.elapsed().as_secs_f64(), ..passages })
    }

    /// The same, but a volume's gates and cells are found only as they are needed.
    pub(crate) fn on_demand(scene: &Scene, detection: Detection) -> Result<Self> {
        let (began, usual) = (Instant::now(), Detection::default());
        scene.validate_world()?;
        let world = Arc::new(scene.world());
        let kind = if world.is_volume() || world.ground_robot.is_some() {
            only_for_prisms([
                ("`rule`, which `paper` sets too,", detection.rule != usual.rule),
                ("`detector`", detection.detector != usual.detector),
                ("`hops`", detection.hops != usual.hops),
                ("`ground_only` (--ground-only)", detection.ground_only),
            ])?;
            match &world.ground_robot {
                Some(robot) => Kind::Floors(Arc::new(Floors::new(world.clone(), robot)?)),
                None => Kind::Volume(Arc::new(Volume::new(scene)?)),
            }
        } else {
            Kind::Prisms(Arc::new(Prisms::new(world.clone(), detection)?))
        };
        Ok(Self::of(world, detection, kind, began))
    }

    fn of(world: Arc<Scene>, detection: Detection, kind: Kind, began: Instant) -> Self {
        let partition: Arc<dyn Partition> = match &kind {
            Kind::Prisms(prisms) => prisms.clone(),
            Kind::Volume(volume) => volume.clone(),
            Kind::Floors(floors) => floors.clone(),
        };
        let earlier = if let Kind::Floors(floors) = &kind { floors.earlier_seconds } else { 0.0 };
        let ((space, cells, footprint_cells), seconds) =
            (Default::default(), earlier + began.elapsed().as_secs_f64());
        Self { world, detection, kind, seconds, partition, space, cells, footprint_cells }
    }

    /// Those of the world that [`Edit::apply`] makes of this one. If only a part of a mesh was replaced, it says which.
    pub(crate) fn edited(
        &self,
        replace: &[(usize, Obstacle)],
        add: &[Obstacle],
        remove: &[usize],
    ) -> Result<(Self, Option<Splice>)> {
        let began = Instant::now();
        let (world, edit) = Edit::apply(&self.world, replace, add, remove)?;
        if let Some(volume) = self.volume().filter(|_| world.is_volume()) {
            return Ok((self.with_updated(volume, world, &edit, began)?, None));
        }
        let Some(prisms) = self.prisms().filter(|_| !world.is_volume()) else {
            return Ok((Self::on_demand(&world, self.detection)?, None));
        };
        let (prisms, splice) = prisms.edited(Arc::new(world), &edit, self.detection)?;
        Ok((Self::of(prisms.world.clone(), self.detection, Kind::Prisms(Arc::new(prisms)), began), splice))
    }

    /// Those of `world`, which differs from this one only in its obstacles. A volume keeps what it has found away from
    /// those that differ.
    #[cfg(feature = "bevy")]
    pub(crate) fn changed_to(&self, world: &Scene) -> Result<Self> {
        let Some(volume) = self.volume().filter(|_| world.is_volume() && world.is_flown()) else {
            return Self::on_demand(world, self.detection);
        };
        let (began, edit) = (Instant::now(), Edit::between(&self.world.obstacles, &world.obstacles));
        self.with_updated(volume, world.world(), &edit, began)
    }

    fn with_updated(&self, volume: &Volume, world: Scene, edit: &Edit, began: Instant) -> Result<Self> {
        world.validate_world()?;
        let kind = Kind::Volume(Arc::new(volume.updated(&world, edit)?));
        Ok(Self::of(Arc::new(world), self.detection, kind, began))
    }

    /// Finds all the gates and cells of a volume that a [`Router`](crate::Router) has prepared only in part.
    ///
    /// # Errors
    /// If the volume is too large for its resolution. [`Passages::gates`] then lacks the narrowest gates.
    pub fn survey(&self) -> Result<()> {
        let Some(volume) = self.volume() else { return Ok(()) };
        self.cells();
        volume.survey()
    }

    /// Whether asking for the gates or cells is sure to be quick.
    pub fn is_surveyed(&self) -> bool {
        self.volume().is_none() || self.cells.get().is_some()
    }

    /// For what only a triangulated ground has, such as the outlines of cells.
    pub(crate) fn prisms(&self) -> Option<&Prisms> {
        if let Kind::Prisms(prisms) = &self.kind { Some(prisms) } else { None }
    }

    pub(crate) fn volume(&self) -> Option<&Volume> {
        if let Kind::Volume(volume) = &self.kind { Some(volume) } else { None }
    }

    pub(crate) fn floors(&self) -> Option<&Floors> {
        if let Kind::Floors(floors) = &self.kind { Some(floors) } else { None }
    }

    /// The mesh that a vehicle drives on, and its cells. `None` if the scene is flown.
    pub(crate) fn ground(&self) -> Option<(&Navmesh, &Regions)> {
        match &self.kind {
            Kind::Prisms(prisms) if !self.world.is_spatial() => Some((prisms.navmesh(), &prisms.regions)),
            Kind::Floors(floors) => Some((&floors.navmesh, &floors.cells)),
            _ => None,
        }
    }

    /// The triangle of that mesh at a position, if that is free.
    pub(crate) fn triangle_under(&self, at: Position) -> Option<Triangle> {
        let site = self.floors().map_or_else(|| self.prisms()?.space.site(at), |floors| floors.site(at));
        site.map(Site::triangle)
    }

    pub(crate) fn space(&self) -> &Arc<Space> {
        self.space.get_or_init(|| Arc::new(Space::new(self.world.clone(), self.partition.clone())))
    }

    pub(crate) fn distances(&self) -> &dyn Distances {
        self.partition.distances()
    }

    /// Every gate, ordered by place. Paths and cells refer to gates by their index here.
    ///
    /// A volume's gates keep their indices, but the list can grow: a route adds the gate of any opening below the
    /// resolution that it passes. A [`Router`](crate::Router) that prepared the volume itself finds gates only as its
    /// routes meet them. Those then come first, and the first call of this finds the rest.
    pub fn gates(&self) -> &[Gate] {
        self.partition.gates()
    }

    /// A gate that a path refers to. Unlike [`Passages::gates`], this never has to find the others.
    ///
    /// # Panics
    /// If no gate has this index.
    pub fn gate(&self, index: usize) -> &Gate {
        self.volume().and_then(|volume| volume.known_gate(index)).unwrap_or_else(|| &self.gates()[index])
    }

    /// The pieces into which the ground gates cut the free ground, or a volume's gates its free space.
    pub fn cells(&self) -> &[Cell] {
        self.cells.get_or_init(|| self.partition.cells())
    }

    pub(crate) fn cell_count(&self) -> usize {
        self.partition.cell_count()
    }

    /// In a volume, the width above which every opening has a gate. `None` in other scenes, where all have.
    pub fn resolution(&self) -> Option<f64> {
        self.partition.resolution()
    }

    /// One cell for each obstacle. With [`Passages::cells`] they are the compound cells, which tile the world.
    /// A volume has none.
    pub fn footprint_cells(&self) -> &[Cell] {
        self.footprint_cells.get_or_init(|| self.prisms().map(Prisms::footprint_cells).unwrap_or_default())
    }

    pub(crate) fn compound_cell(&self, cell: CompoundCell) -> Option<&Cell> {
        match cell {
            CompoundCell::Free(index) => self.cells().get(index),
            CompoundCell::Footprint(index) => self.footprint_cells().get(index),
        }
    }

    /// The index of the free cell at `point`; `None` in a footprint or outside the bounds, and in a volume.
    pub fn cell_at(&self, point: Point) -> Option<usize> {
        self.prisms()?.cell_containing(point.at(0.0))
    }

    /// The index of the cell that a position is in; `None` in the solid. Outside a volume, it is the cell under it.
    pub fn cell_containing(&self, position: Position) -> Option<usize> {
        self.partition.cell_containing(position)
    }

    /// The faces and gates around a free cell, as segments in no set order.
    pub fn cell_outline(&self, cell: usize) -> Vec<[Point; 2]> {
        if let Some(floors) = self.floors() {
            let sides = floors.cell_sides(|own| own == cell);
            return sides.map(|side| [side[0].ground(), side[side.len() - 1].ground()]).collect();
        }
        self.prisms().iter().flat_map(|prisms| prisms.cell_sides(move |own| own == cell)).collect()
    }

    /// Triangles around a cell of a volume, counter-clockwise from outside. They take about a tenth of a second.
    pub(crate) fn cell_surface(&self, cell: usize) -> Vec<[Position; 3]> {
        self.volume().map(|volume| volume.cell_surface(cell)).unwrap_or_default()
    }

    pub(crate) fn suggest_ends(&self, scene: &Scene) -> Option<(Position, Position)> {
        self.partition.suggest_ends(scene).map(Into::into)
    }

    /// Panics unless the gates, cells and mesh agree with each other and with the obstacles. It is for tests.
    #[doc(hidden)]
    pub fn assert_valid(&self) {
        let by_place = self.volume().map_or(0..self.gates().len(), Volume::surveyed_gates);
        assert!(self.gates()[by_place].is_sorted_by(|one, other| one.total_cmp(other).is_le()));
        assert!(self.cells().iter().flat_map(|cell| &cell.gates).all(|&gate| gate < self.gates().len()));
        self.prisms().into_iter().for_each(Prisms::validate);
        self.floors().into_iter().for_each(|floors| floors.mesh().validate());
    }
}

/// Refuses the first of these settings that is set.
pub(crate) fn only_for_prisms<const N: usize>(settings: [(&str, bool); N]) -> Result<()> {
    settings.into_iter().find(|&(_, is_set)| is_set).map_or(Ok(()), |(name, _)| {
        Err(invalid!(
            "{name} can be set only for obstacles that stand on the ground, and this scene is a volume or has floors"
        ))
    })
}

impl std::fmt::Debug for Passages {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Passages");
        match self.resolution() {
            // Counting a volume's gates would have to find them all.
            Some(resolution) => fields.field("resolution", &resolution).finish_non_exhaustive(),
            None => fields.field("gates", &self.gates().len()).field("cells", &self.cell_count()).finish(),
        }
    }
}
