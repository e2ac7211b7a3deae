//! The gates, cells and solid that are on show: those of the whole world, or of one layer of it.

pub(in crate::viewer) mod bodies;
pub(in crate::viewer) mod floors;
pub(in crate::viewer) mod obstacle_mesh;
pub(in crate::viewer) mod reach;
pub(in crate::viewer) mod surface;

use std::sync::{Arc, OnceLock, Weak};

use bevy::prelude::*;
use bevy::tasks::IoTaskPool;

use self::bodies::{Bodies, Faded};
use self::floors::{FloorMesh, Reached};
use self::obstacle_mesh::ObstacleMesh;
use super::document::Document;
use super::document::edit::runs_of;
use super::document::placement::has_bodies;
use super::frame::{Dragging, Step};
use super::notices::Notices;
use super::view::focus::Focus;
use super::view::look::{Slice, drawn_height, is_mid_air};
use super::view::selection::Selection;
use crate::ecs::job::{Job, Work};
use crate::ecs::{Deadline, Paused, WorldPassages};
use crate::error::Result;
use crate::figures::{round_below, rounded};
use crate::gate::{Gate, Solid};
use crate::geometry::Position;
use crate::passages::Passages;
use crate::prisms::compound::CompoundCell;
use crate::prisms::explain::{self, Gap};
use crate::routing::Survey;
use crate::scene::surface::upright;
use crate::scene::{Detection, Scene, Settings};

/// With fewer corners than this, the tree for picking is quick enough to be built when the pointer first needs it.
const QUICK_CORNERS: usize = 5_000;

const RING_SIDES: u8 = 40;

pub(super) fn plugin(app: &mut App) {
    let may_reach_others = resource_changed_or_removed::<Scenery>
        .or_eager(resource_changed::<Document>)
        .or_eager(resource_changed::<Focus>);
    app.init_resource::<Faded>()
        .init_resource::<Reached>()
        .init_resource::<reach::Reach>()
        .add_systems(Update, floors::follow_start.run_if(may_reach_others).in_set(Step::Present))
        .add_systems(Update, (follow_bodies, follow_world, reach::follow_robot).chain().in_set(Step::Scenery))
        .add_systems(
            Update,
            (count_added_gates, forget_gates.run_if(resource_exists_and_changed::<Scenery>))
                .chain()
                .in_set(Step::Present),
        );
}

/// On the world that is on show: the work on its [`Scenery`], and the detection and slice that it is for.
#[derive(Component, Default)]
pub(in crate::viewer) struct SceneryWork {
    work: Work<Scenery>,
    asked: (Detection, Option<f64>),
    pub bodies: Work<Bodies>,
    reach: Work<Survey>,
}

impl SceneryWork {
    pub fn is_running(&self) -> bool {
        self.work.is_running() || self.bodies.is_running() || self.reach.is_running()
    }

    /// The share of a volume that has been surveyed, while that is under way. Otherwise 0.
    pub fn surveyed(&self) -> f32 {
        self.work.progress()
    }
}

/// A route adds a gate to a volume for each opening below the resolution that it passes.
fn count_added_gates(scenery: Option<ResMut<Scenery>>) {
    if let Some(mut scenery) =
        scenery.filter(|scenery| scenery.passages.gates().len() != scenery.widths.len())
    {
        scenery.count_gates();
    }
}

/// New gates and cells have new indices.
fn forget_gates(scenery: Res<Scenery>, mut selection: ResMut<Selection>, mut known: Local<Weak<Passages>>) {
    let before = std::mem::replace(&mut *known, Arc::downgrade(&scenery.passages));
    if !before.ptr_eq(&known) && matches!(*selection, Selection::Gate(_) | Selection::Cell(_)) {
        *selection = Selection::Nothing;
    }
}

/// A volume's solid comes straight from the document, since its gates take too long for a drag to wait for.
fn follow_bodies(
    mut state: Single<&mut SceneryWork>,
    (document, scenery, bodies): (Res<Document>, Option<Res<Scenery>>, Option<Res<Bodies>>),
    deadline: Res<Deadline>,
    mut notices: ResMut<Notices>,
    mut commands: Commands,
) {
    let scene = document.scene();
    if !has_bodies(scene) && scenery.is_none_or(|scenery| !has_bodies(scenery.world())) {
        state.bodies = default();
        return commands.remove_resource::<Bodies>();
    }
    if (document.is_changed() || state.bodies.is_current())
        && bodies.as_ref().is_none_or(|bodies| !bodies.are_of(scene))
    {
        state.bodies.invalidate();
    }
    let start = || {
        let (scene, before) = (scene.clone(), bodies.as_deref().cloned());
        Some(Job::start_on(IoTaskPool::get(), move || Ok(Bodies::new(scene, before.as_ref()))))
    };
    if let Some(built) =
        state.bodies.advance(deadline.time_left(), start).and_then(|built| notices.report(built))
    {
        commands.insert_resource(built);
    }
}

fn follow_world(
    world: Single<(Ref<WorldPassages>, &mut SceneryWork, Has<Paused>)>,
    (document, focus, slice, dragging): (Res<Document>, Res<Focus>, Res<Slice>, Res<Dragging>),
    deadline: Res<Deadline>,
    mut notices: ResMut<Notices>,
    mut commands: Commands,
) {
    let (found, mut state, is_paused) = world.into_inner();
    let (scene, is_dragging) = (document.scene(), dragging.0);
    let detection =
        focus.run().and_then(|run| runs_of(scene).get(run).map(Settings::detection)).unwrap_or_default();
    let wanted = (detection, slice.0.filter(|_| scene.is_spatial() && !has_bodies(scene)));
    if std::mem::replace(&mut state.asked, wanted) != wanted || found.is_changed() {
        state.work.invalidate();
    }
    if is_paused {
        return state.work.pause();
    }
    let start = || {
        let (passages, found) = (found.passages(), (*found).clone());
        Some(Job::start_with_gates(passages, move || {
            // A rule that is not defined on this scene fails its run, but the scene is still drawn.
            let scenery =
                Scenery::new(found.detected(detection).unwrap_or(found.passages().clone()), wanted.1)?;
            if !is_dragging || scenery.world().corner_count() > QUICK_CORNERS {
                scenery.obstacles.target();
            }
            Ok(scenery)
        }))
    };
    if let Some(scenery) =
        state.work.advance(deadline.time_left(), start).and_then(|built| notices.report(built))
    {
        commands.insert_resource(scenery);
    }
}

/// It can lag behind the document, and is missing until the first gates of a scene are found. A volume that it holds has
/// been surveyed, which that of a route may not have been.
#[derive(Resource)]
pub(in crate::viewer) struct Scenery {
    /// Those of the whole world.
    pub whole: Arc<Passages>,
    /// A volume has none: its gates are the same wherever it is cut open.
    pub slice: Option<f64>,
    /// Those of the slice, if there is one.
    pub passages: Arc<Passages>,
    pub obstacles: ObstacleMesh,
    pub floors: FloorMesh,
    /// Every gate's width, ascending.
    pub widths: Vec<f64>,
    /// All but the mid-air ones.
    pub ground_gates: usize,
    /// The round widths at the ends of the colour scale. The few widest gates would otherwise take most of it.
    pub width_scale: (f64, f64),
    /// The index in the world of each of the slice's obstacles.
    sliced: Option<Vec<usize>>,
    cell_colours: OnceLock<Vec<u8>>,
}

impl Scenery {
    fn new(whole: Arc<Passages>, slice: Option<f64>) -> Result<Self> {
        whole.survey()?;
        let slice = slice.filter(|_| !has_bodies(&whole.world));
        let obstacles = ObstacleMesh::new(&whole, slice.unwrap_or(drawn_height(&whole.world)));
        let (layer, sliced) = slice.map(|height| whole.world.layer(height)).unzip();
        let passages = match &layer {
            Some(layer) => Arc::new(Passages::new(layer, whole.detection)?),
            None => whole.clone(),
        };
        let (widths, ground_gates, width_scale, cell_colours) = default();
        let mut scenery = Self {
            floors: whole.floors().map(FloorMesh::new).unwrap_or_default(),
            whole,
            slice,
            passages,
            obstacles,
            widths,
            ground_gates,
            width_scale,
            sliced,
            cell_colours,
        };
        scenery.count_gates();
        Ok(scenery)
    }

    fn count_gates(&mut self) {
        let gates = self.passages.gates();
        let mut widths: Vec<f64> = gates.iter().map(|gate| gate.width).collect();
        widths.sort_by(f64::total_cmp);
        let at = |share: usize| widths.get(widths.len() * share / 100).copied().unwrap_or(0.0);
        // A scan's floors have crumbs all over, whose gates would outnumber those that matter.
        let by_length = || {
            let mut rest = widths.iter().sum::<f64>() / 3.0;
            widths.iter().rev().copied().find(|width| {
                rest -= width;
                rest <= 0.0
            })
        };
        let wide = rounded(self.whole.floors().and_then(|_| by_length()).unwrap_or(at(90)), 2);
        self.width_scale = (if at(0) < wide / 10.0 { 0.0 } else { round_below(at(0)) }, wide);
        self.ground_gates = gates.iter().filter(|gate| !is_mid_air(gate)).count();
        self.widths = widths;
    }

    pub fn world(&self) -> &Scene {
        &self.whole.world
    }

    /// Whether its world is still that of this scene, for the same kind of robot.
    pub fn is_of(&self, scene: &Scene) -> bool {
        let floors = |scene: &Scene| (scene.ground_robot, scene.bottomless);
        floors(self.world()) == floors(scene) && self.world().obstacles == scene.obstacles
    }

    /// The scene whose gates these are: the world, or the planar scene of the slice.
    pub fn scene(&self) -> &Scene {
        &self.passages.world
    }

    /// The cell above an obstacle, if a path can pass over it.
    pub fn cell_above(&self, obstacle: usize) -> Option<CompoundCell> {
        let world = (self.slice.is_none() && !has_bodies(self.world())).then(|| self.world())?;
        (world.height_of(world.obstacles.get(obstacle)?) < self.obstacles.cap)
            .then_some(CompoundCell::Footprint(obstacle))
    }

    /// The length on screen, in points, at which gates have faded away. Only a crowd of them needs thinning.
    pub fn least_gate_length(&self) -> f32 {
        let most = if self.whole.volume().is_some() { 0.0 } else { 12.0 };
        (5.0 * (self.widths.len() as f32 / 400.0).ln()).clamp(0.0, most)
    }

    /// The height at which the cells lie.
    pub fn level(&self) -> f64 {
        self.slice.unwrap_or(self.world().ground)
    }

    pub fn width_share(&self, width: f64) -> f64 {
        let (narrow, wide) = self.width_scale;
        if wide > narrow { (width - narrow) / (wide - narrow) } else { 0.0 }
    }

    /// A gate as drawn: its foot from `a` to `b`, then its head from `b` to `a`. `None` if it lies wholly
    /// above the ceiling, where no path can meet it.
    pub fn gate_face(&self, gate: &Gate) -> Option<[Position; 4]> {
        if let Some([at_a, _, at_b]) = gate.floor() {
            return Some([gate.a.at(at_a), gate.b.at(at_b), gate.b.at(at_b), gate.a.at(at_a)]);
        }
        let (bottom, top) = match self.slice {
            Some(height) => (height, height),
            None => (gate.bottom, gate.top.min(self.obstacles.cap)),
        };
        (bottom <= top).then(|| upright(gate.ends(), (bottom, top)))
    }

    /// The corners of a gate as drawn: those of its face, of its ring in a volume, or of its line on a floor.
    pub fn gate_outline(&self, gate: &Gate) -> Option<Vec<Position>> {
        if let Some(floors) = self.whole.floors().filter(|_| gate.floor().is_some()) {
            return Some(floors.gate_line(gate));
        }
        let Some(ring) = gate.ring() else { return self.gate_face(gate).map(Vec::from) };
        let [across, up] = ring.axes();
        let corner = |step: u8| {
            let (sin, cos) = (std::f64::consts::TAU * f64::from(step) / f64::from(RING_SIDES)).sin_cos();
            ring.centre + (across * cos + up * sin) * (gate.width / 2.0)
        };
        Some((0..RING_SIDES).map(corner).collect())
    }

    /// The index in the world of a gate's side or blocker; `None` for a wall.
    pub fn obstacle_of(&self, solid: Solid) -> Option<usize> {
        solid.obstacle().map(|index| self.sliced.as_ref().map_or(index, |old| old[index]))
    }

    pub fn name_of(&self, solid: Solid) -> String {
        let other = if solid == Solid::Wall { "a wall".into() } else { solid.to_string() };
        self.obstacle_of(solid).map_or(other, |index| self.world().obstacles[index].label(index))
    }

    /// What lies between two obstacles of the world, and the gates that join them. `None` if either is not here.
    pub fn between(&self, pair: [usize; 2]) -> Option<(Gap, Vec<usize>)> {
        if has_bodies(self.world()) {
            return None;
        }
        let [one, other] = pair.map(|index| match &self.sliced {
            Some(old) => old.iter().position(|&kept| kept == index),
            None => (index < self.world().obstacles.len()).then_some(index),
        });
        let (one, other) = (one?, other?);
        let joins =
            |gate: &Gate| [one, other].iter().all(|&side| gate.between.contains(&Solid::Obstacle(side)));
        let gates = self.passages.gates().iter().enumerate().filter(|(_, gate)| joins(gate));
        Some((explain::between(self.scene(), one, other), gates.map(|(index, _)| index).collect()))
    }

    /// A number for each cell that differs from its neighbours'.
    pub fn cell_colours(&self) -> &[u8] {
        self.cell_colours.get_or_init(|| {
            let mut beside_gate = vec![0u32; self.passages.gates().len()];
            let cells = self.passages.cells().iter().enumerate();
            let colours = cells.map(|(index, cell)| {
                let taken = cell.gates.iter().fold(0, |taken, &gate| taken | beside_gate[gate]);
                let mut choices = (index..index + 6).map(|choice| (choice % 6) as u8);
                let colour = choices.find(|choice| taken & 1 << choice == 0).unwrap_or(0);
                cell.gates.iter().for_each(|&gate| beside_gate[gate] |= 1 << colour);
                colour
            });
            colours.collect()
        })
    }
}
