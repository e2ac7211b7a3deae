//! Gates, cells, searches and paths as Bevy's gizmos, which any camera draws.

use std::sync::Arc;
use std::time::Duration;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

use super::coordinates::WorldFrame;
use super::job::{Job, Work};
use super::{
    BestPath, CurrentRoute, Paused, PlanProgress, PlanSearch, PlanningSystems, WorldPassages, WorldProgress,
};
use crate::geometry::{Point, Position, polygon};
use crate::passages::Passages;
use crate::scene::{Obstacle, Scene};

/// Gizmos are sent to the renderer afresh in every frame, so a larger search is drawn only in part.
const MOST_VERTICES: usize = 10_000;
/// A body with more triangles than this is drawn as the box around it.
const MOST_TRIANGLES: usize = 2_000;
const RING_SIDES: u32 = 32;
/// Draws lines on the ground in front of a floor that they lie in.
const DEPTH_BIAS: f32 = -0.002;

/// Draws what the [`PlanningPlugin`](super::PlanningPlugin) finds. Add it after Bevy's `DefaultPlugins`.
#[derive(Clone, Copy, Debug, Default)]
pub struct PlanningGizmosPlugin;

impl Plugin for PlanningGizmosPlugin {
    fn build(&self, app: &mut App) {
        let config = GizmoConfig { depth_bias: DEPTH_BIAS, ..default() };
        let draw_obstacles = draw_worlds(|colours| colours.obstacles, obstacle_lines);
        let draw_cells = draw_worlds(|colours| colours.cells, cell_lines);
        app.insert_gizmo_config(PlanningGizmos::default(), config).init_resource::<Surveys>().add_systems(
            Update,
            (draw_obstacles, draw_cells, survey, draw_gates, draw_searches, draw_paths)
                .chain()
                .after(PlanningSystems::Publish),
        );
    }
}

/// What the [`PlanningGizmosPlugin`] draws, and in which colours. `None` hides a thing.
///
/// It is a gizmo group: change it, and the lines' width, through Bevy's `GizmoConfigStore`.
#[derive(Clone, Debug, Reflect, GizmoConfigGroup)]
#[reflect(no_auto_register)]
#[non_exhaustive]
pub struct PlanningGizmos {
    /// The walls, and the obstacles as the planner sees them.
    pub obstacles: Option<Color>,
    /// The colours of the narrowest gates and of the widest. In a spatial world a gate is an upright frame, in a
    /// volume a ring, and on floors a line.
    pub gates: Option<(Color, Color)>,
    /// An outline just inside each free cell.
    pub cells: Option<Color>,
    /// The tree or roadmap of each search.
    pub searches: Option<Color>,
    /// The best path of each search.
    pub paths: Option<Color>,
    /// Each route, and a vehicle's body along it.
    pub routes: Option<Color>,
}

impl Default for PlanningGizmos {
    fn default() -> Self {
        Self {
            obstacles: Some(Color::srgb(0.76, 0.79, 0.84)),
            gates: Some((Color::srgb(0.99, 0.91, 0.15), Color::srgb(0.16, 0.47, 0.56))),
            cells: Some(Color::srgba(0.45, 0.55, 0.8, 0.2)),
            searches: Some(Color::srgba(0.95, 0.47, 0.75, 0.06)),
            paths: Some(Color::srgb(0.95, 0.47, 0.75)),
            routes: Some(Color::srgb(1.0, 0.62, 0.11)),
        }
    }
}

/// Lines that take long to work out, kept for each entity until it changes.
type Lines = EntityHashMap<Vec<[Vec3; 2]>>;

type Worlds<'w, 's> = Query<'w, 's, (Entity, Ref<'static, WorldPassages>, Ref<'static, WorldFrame>)>;

/// A system that draws the lines of each world, and works them out again when that has changed.
fn draw_worlds(
    colour_in: fn(&PlanningGizmos) -> Option<Color>,
    lines_of: fn(&Passages) -> Vec<[Position; 2]>,
) -> impl FnMut(Gizmos<PlanningGizmos>, Worlds, Local<Lines>) {
    move |mut gizmos, worlds, mut lines| {
        let Some(colour) = colour_in(gizmos.config_ext) else { return lines.clear() };
        lines.retain(|&entity, _| worlds.contains(entity));
        for (entity, found, frame) in &worlds {
            if found.is_changed() || frame.is_changed() || !lines.contains_key(&entity) {
                let placed = |line: [Position; 2]| line.map(|end| frame.to_bevy(end));
                lines.insert(entity, lines_of(found.passages()).into_iter().map(placed).collect());
            }
        }
        lines.values().flatten().for_each(|&[from, to]| gizmos.line(from, to, colour));
    }
}

fn obstacle_lines(passages: &Passages) -> Vec<[Position; 2]> {
    let (world, corners) = (&passages.world, passages.world.bounds.corners());
    let walls = polygon::sides(&corners).map(|side| side.map(|end| end.at(world.ground)));
    walls.chain(world.obstacles.iter().flat_map(|obstacle| edges(world, obstacle))).collect()
}

fn edges(world: &Scene, obstacle: &Obstacle) -> Vec<[Position; 2]> {
    if let Some(body) = obstacle.body().filter(|body| body.piece_count() <= MOST_TRIANGLES) {
        return body.triangles().into_iter().flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
    }
    let base = obstacle.base.unwrap_or(world.ground);
    let top = world.height_of(obstacle).min(world.band().1).max(base);
    let edges =
        |[a, b]: [Point; 2]| [[a.at(base), b.at(base)], [a.at(top), b.at(top)], [a.at(base), a.at(top)]];
    obstacle.sides().flat_map(|side| edges(side).into_iter().take(if top > base { 3 } else { 1 })).collect()
}

fn cell_lines(passages: &Passages) -> Vec<[Position; 2]> {
    // A small share of a usual cell's side, so that the outlines of neighbours can be told apart.
    let inset = || 0.02 * passages.world.bounds.diagonal() / (passages.cell_count() as f64 + 8.0).sqrt();
    let inside = |[from, to]: [Point; 2]| {
        let along = (to - from).unit() * inset().min(from.distance(to) / 2.0);
        [from + along, to - along].map(|end| (end + along.left()).at(0.0))
    };
    let on_floor = |side: Vec<Position>| {
        let inward = ((side[side.len() - 1] - side[0]).ground().unit().left() * inset()).at(0.0);
        side.array_windows().map(|&[from, to]| [from + inward, to + inward]).collect::<Vec<_>>()
    };
    // A volume's cells have no outline.
    let on_ground = passages.prisms().into_iter().flat_map(|prisms| prisms.cell_sides(|_| true));
    let on_floors = passages.floors().into_iter().flat_map(|floors| floors.cell_sides(|_| true));
    on_ground.map(inside).chain(on_floors.flat_map(on_floor)).collect()
}

/// For each world whose gates are drawn.
#[derive(Resource, Default)]
struct Surveys(EntityHashMap<Survey>);

#[derive(Default)]
struct Survey {
    work: Work<Arc<Passages>>,
    /// The latest whose gates have all been found. In a volume they can be behind the world's.
    shown: Option<Arc<Passages>>,
}

/// Finds the gates of volumes in the background, and only while they are to be drawn.
fn survey(
    store: Res<GizmoConfigStore>,
    mut worlds: Query<(Entity, Ref<WorldPassages>, &mut WorldProgress, Has<Paused>)>,
    mut surveys: ResMut<Surveys>,
) {
    let (config, colours) = store.config::<PlanningGizmos>();
    let is_wanted = config.enabled && colours.gates.is_some();
    surveys.0.retain(|&entity, _| is_wanted && worlds.contains(entity));
    for (entity, found, mut progress, is_paused) in &mut worlds {
        if !is_wanted {
            progress.set_if_neq(WorldProgress(0.0));
            continue;
        }
        let (passages, is_new) = (found.passages(), !surveys.0.contains_key(&entity));
        let Survey { work, shown } = surveys.0.entry(entity).or_default();
        if passages.is_surveyed() {
            (*work, *shown) = (default(), Some(passages.clone()));
        } else if is_new || found.is_changed() {
            work.invalidate();
        }
        if is_paused {
            work.pause();
        }
        let start = || {
            let own = passages.clone();
            Job::start_with_gates(passages, move || {
                // A world that is too large for its resolution still has its wider gates drawn.
                own.survey().ok();
                Ok(own)
            })
        };
        if let Some(Ok(surveyed)) = work.advance(Duration::ZERO, || (!is_paused).then(start)) {
            *shown = Some(surveyed);
        }
        progress.set_if_neq(WorldProgress(work.progress()));
    }
}

fn draw_gates(mut gizmos: Gizmos<PlanningGizmos>, surveys: Res<Surveys>, frames: Query<&WorldFrame>) {
    let Some((narrow, wide)) = gizmos.config_ext.gates else { return };
    for (&entity, survey) in &surveys.0 {
        let (Some(passages), Ok(world)) = (&survey.shown, frames.get(entity)) else { continue };
        let (gates, ceiling) = (passages.gates(), passages.world.band().1);
        // Twice the mean, since the few widest gates would otherwise take most of the scale.
        let widest = 2.0 * gates.iter().map(|gate| gate.width).sum::<f64>() / gates.len() as f64;
        for gate in gates.iter().filter(|gate| gate.bottom <= ceiling || gate.floor().is_some()) {
            let (colour, top) =
                (narrow.mix(&wide, (gate.width / widest).min(1.0) as f32), gate.top.min(ceiling));
            if let Some(floors) = passages.floors() {
                gizmos.linestrip(floors.gate_line(gate).into_iter().map(|at| world.to_bevy(at)), colour);
                continue;
            }
            if let Some(ring) = gate.ring() {
                let [across, up] = ring.axes().map(|axis| axis * (gate.width / 2.0));
                let rim = (0..RING_SIDES)
                    .map(|side| (std::f64::consts::TAU * f64::from(side) / f64::from(RING_SIDES)).sin_cos());
                gizmos.lineloop(
                    rim.map(|(sin, cos)| world.to_bevy(ring.centre + across * cos + up * sin)),
                    colour,
                );
                continue;
            }
            let frame = [gate.a.at(gate.bottom), gate.b.at(gate.bottom), gate.b.at(top), gate.a.at(top)]
                .map(|corner| world.to_bevy(corner));
            gizmos.line(frame[0], frame[1], colour);
            if top > gate.bottom {
                gizmos.linestrip(
                    [frame[1], frame[2], frame[3], frame[0]],
                    colour.with_alpha(0.15 * colour.alpha()),
                );
            }
        }
    }
}

fn draw_searches(
    mut gizmos: Gizmos<PlanningGizmos>,
    searches: Query<(Entity, &PlanSearch, Ref<PlanProgress>)>,
    mut lines: Local<Lines>,
) {
    let Some(colour) = gizmos.config_ext.searches else { return lines.clear() };
    lines.retain(|&entity, _| searches.contains(entity));
    for (entity, search, progress) in &searches {
        if progress.is_changed() || !lines.contains_key(&entity) {
            let (frame, floors) = (search.frame, search.passages().floors());
            search.read(|search| {
                let (sites, edges) =
                    (search.sites(), search.edges_into(0..search.sites().len().min(MOST_VERTICES)));
                let mut own = Vec::with_capacity(edges.len());
                for edge in &edges {
                    let ends = [edge.from, edge.to].map(|vertex| sites[vertex as usize].position);
                    let laid = floors.map(|floors| floors.laid(ends.into()));
                    let sides = laid.as_deref().unwrap_or(&ends).array_windows();
                    own.extend(sides.map(|side: &[_; 2]| side.map(|end| frame.to_bevy(end))));
                }
                lines.insert(entity, own);
            });
        }
    }
    lines.values().flatten().for_each(|&[from, to]| gizmos.line(from, to, colour));
}

fn draw_paths(mut gizmos: Gizmos<PlanningGizmos>, paths: Query<&BestPath>, routes: Query<&CurrentRoute>) {
    if let Some(colour) = gizmos.config_ext.paths {
        paths.iter().for_each(|path| gizmos.linestrip(path.points(), colour));
    }
    if let Some(colour) = gizmos.config_ext.routes {
        for route in &routes {
            match &route.trajectory {
                Some(own) => gizmos
                    .linestrip(own.drawn_states().map(|state| route.frame.to_bevy(state.position)), colour),
                None => gizmos.linestrip(route.points(), colour),
            }
            let Some(driving) = &route.driving else { continue };
            for pose in route.key_poses() {
                let outline =
                    driving.vehicle.outline(pose.position.ground(), pose.yaw, route.settings.radius);
                let corners =
                    outline.into_iter().map(|corner| route.frame.to_bevy(corner.at(pose.position.z)));
                gizmos.lineloop(corners, colour.with_alpha(0.4 * colour.alpha()));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ecs::{PlanningPlugin, PlanningWorld, RouteRequest};
    use crate::scene::RouteSettings;

    #[test]
    fn a_volume_is_surveyed_only_once_its_gates_are_to_be_drawn() {
        let (mut app, mut store) = (App::new(), GizmoConfigStore::default());
        store.insert(GizmoConfig::default(), PlanningGizmos { gates: None, ..default() });
        app.add_plugins((MinimalPlugins, PlanningPlugin))
            .insert_resource(store)
            .init_resource::<Surveys>()
            .add_systems(Update, survey.after(PlanningSystems::Publish));
        let hall = PlanningWorld::volume(Vec3::new(-5.0, 0.0, -3.0), Vec3::new(5.0, 4.0, 3.0));
        let world = app.world_mut().spawn(PlanningWorld { resolution: Some(0.5), ..hall }).id();
        app.world_mut()
            .spawn((Obstacle::from(Cuboid::new(1.0, 1.0, 6.0)), Transform::from_xyz(0.0, 2.0, 0.0)));
        let [start, goal] = [-4.0, 4.0].map(|x| Vec3::new(x, 2.0, 0.0));
        let drone = app.world_mut().spawn(RouteRequest::between(start, goal, RouteSettings::new(0.3))).id();
        while app.world().get::<CurrentRoute>(drone).is_none() {
            app.update();
        }
        let passages = app.world().get::<WorldPassages>(world).unwrap().passages().clone();
        assert!(cell_lines(&passages).is_empty() && !passages.is_surveyed());

        *app.world_mut().resource_mut::<GizmoConfigStore>().config_mut::<PlanningGizmos>().1 = default();
        while app.world().resource::<Surveys>().0.get(&world).is_none_or(|survey| survey.shown.is_none()) {
            app.update();
        }
        assert!(passages.is_surveyed() && !passages.gates().is_empty());
    }
}
