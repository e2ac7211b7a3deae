//! Putting an end or a stop on a floor under the pointer: from the menu, or by a drag.

use bevy::prelude::{Commands, InRef, Local, MessageWriter};
use bevy_egui::egui::{Grid, Pos2, Ui};

use super::{Sight, ViewArea};
use crate::geometry::Position;
use crate::prisms::compound::CompoundCell;
use crate::scene::Stop;
use crate::viewer::camera::{Lens, Ray};
use crate::viewer::model::document::edit::{Edit, End, height_range, runs_of, tidy, tidy_point};
use crate::viewer::model::scenery::floors::FloorHit;
use crate::viewer::model::view::selection::Selection;
use crate::viewer::ui::widgets::figure;

const MOST_FLOORS: usize = 8;

pub(super) fn menu(
    InRef(ViewArea { response, overlay }): InRef<ViewArea>,
    sight: Sight,
    mut floors: Local<Vec<Position>>,
    mut edits: MessageWriter<Edit>,
    mut commands: Commands,
) {
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.secondary_clicked()) {
        *floors = floors_under(&sight, &overlay.lens, pointer);
    }
    response.context_menu(|ui| {
        if floors.is_empty() {
            ui.weak("There is no free floor here.");
        }
        Grid::new("floors").min_col_width(10.0).show(ui, |ui| {
            for &floor in floors.iter() {
                edits.write_batch(floor_ui(ui, &sight, floor, &mut commands));
                ui.end_row();
            }
        });
    });
}

/// A ground robot's floors along a ray, where it fits. The nearest is first.
fn roomy_floors(sight: &Sight, ray: &Ray) -> Vec<FloorHit> {
    let (scene, Some(scenery)) = (sight.scene(), sight.scenery.as_deref()) else { return Vec::new() };
    let mut hits = scenery.floors.hits(ray, sight.cap());
    let radius = scene.route.unwrap_or_default().radius;
    // One that the robot gets to is kept even near its edge, so that a drag along a wall stays on it.
    hits.retain(|hit| sight.reached.has_cell(hit.cell) || scenery.whole.distances().at(hit.at) >= radius);
    for hit in &mut hits {
        hit.at = tidy_point(hit.at.ground(), scene.bounds).at(tidy(hit.at.z, scene.bounds) + 0.0);
    }
    hits
}

/// Where a drag puts a ground robot's end: on the first floor under the pointer, unless the end is behind a floor and
/// can stay level. The floors that the robot gets to go before the rest, so that a table or a roof does not catch it.
pub(super) fn dragged(sight: &Sight, lens: &Lens, pointer: Pos2, end: End) -> Option<Position> {
    let (now, robot) = (end.of(sight.scene())?, sight.scene().ground_robot?);
    let is_level = |hit: &FloorHit| (hit.at.z - now.z).abs() <= robot.step().midpoint(robot.height);
    let along = |ray: Ray| {
        let mut hits = roomy_floors(sight, &ray);
        if hits.iter().any(|hit| sight.reached.has_cell(hit.cell)) {
            hits.retain(|hit| sight.reached.has_cell(hit.cell) || is_level(hit));
        }
        hits
    };
    let is_behind = along(lens.ray_to(now)).first().is_some_and(|hit| !is_level(hit));
    let hits = along(lens.ray(pointer));
    hits.iter().find(|hit| is_behind && is_level(hit)).or(hits.first()).map(|hit| hit.at)
}

/// How far above a floor an end is put, so that the robot fits.
fn headroom(sight: &Sight) -> f64 {
    let scene = sight.scene();
    let radii = runs_of(scene).iter().map(|run| 1.5 * run.radius).fold(0.0, f64::max);
    radii.max(scene.route.map_or(0.0, |route| route.clearance())).max((scene.band().1 - scene.ground) / 40.0)
}

/// The level surfaces along the line of sight that have room above them, the highest first.
fn floors_under(sight: &Sight, lens: &Lens, pointer: Pos2) -> Vec<Position> {
    let (ray, scene, Some(scenery)) = (lens.ray(pointer), sight.scene(), sight.scenery.as_deref()) else {
        return Vec::new();
    };
    if scene.ground_robot.is_some() {
        return roomy_floors(sight, &ray).iter().map(|hit| hit.at).take(MOST_FLOORS).collect();
    }
    let mut floors: Vec<_> = match &sight.bodies {
        Some(bodies) => {
            let level = bodies.hits(&ray, sight.cap()).into_iter().filter(|hit| hit.is_level);
            level.map(|hit| ray.at(hit.distance)).collect()
        }
        None if scene.is_spatial() => {
            let roof = |(index, distance): (usize, f64)| {
                let (at, top) = (ray.at(distance), scenery.world().obstacles[index].height?);
                ((at.z - top).abs() < 1e-6 * top).then(|| at.ground().at(top))
            };
            scenery.obstacles.hit(&ray).and_then(roof).into_iter().collect()
        }
        None => Vec::new(),
    };
    floors.extend(ray.at_height(scene.ground));
    // The underside of a slab is no floor.
    let lift = if scene.is_spatial() { headroom(sight) } else { 0.0 };
    floors.dedup_by(|lower, upper| upper.z - lower.z < lift);
    floors.retain(|floor| {
        let above = floor.ground().at(floor.z + lift);
        scene.bounds.contains(floor.ground())
            && above.z <= scene.band().1
            && scenery.whole.distances().at(above) > 0.0
    });
    floors.truncate(MOST_FLOORS);
    floors
}

fn floor_ui(ui: &mut Ui, sight: &Sight, floor: Position, commands: &mut Commands) -> Option<Edit> {
    let (scene, mut edit) = (sight.scene(), None);
    let place = tidy_point(floor.ground(), scene.bounds);
    let (lowest, ceiling) = height_range(scene);
    let drives = scene.ground_robot.is_some();
    let above =
        if drives { floor.z } else { tidy(floor.z + headroom(sight), scene.bounds).clamp(lowest, ceiling) };
    // A route takes off and lands, where a run only flies. What is drawn of a body is not exact enough to stand on.
    let stands = runs_of(scene).is_empty() && (floor.z == scene.ground || !scene.is_volume());
    if scene.is_spatial() {
        ui.weak(format!("At {}{}", figure(tidy(floor.z, scene.bounds)), sight.document.unit()));
    }
    for end in [End::Start, End::Goal] {
        if ui.button(format!("{} here", end.label())).clicked() {
            edit = Some(Edit::MoveEnd(end, place.at(if stands { floor.z } else { above })));
        }
    }
    if ui.button("Add a stop").clicked() {
        let z = if drives { Some(floor.z) } else { scene.is_volume().then_some(above.max(scene.band().0)) };
        edit = Some(Edit::SetStops([&scene.stops[..], &[Stop { z, ..Stop::new(place) }]].concat()));
    }
    let cell = sight
        .scenery
        .as_ref()
        .filter(|_| scene.is_volume() || drives)
        .and_then(|scenery| scenery.passages.cell_containing(place.at(above)));
    if let Some(cell) = cell.filter(|_| ui.button("Show the cell").clicked()) {
        commands.insert_resource(Selection::Cell(CompoundCell::Free(cell)));
    }
    edit
}
