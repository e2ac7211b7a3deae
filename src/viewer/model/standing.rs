//! Keeping a ground robot's ends on its floors, as the floors and the ends change.

use bevy::prelude::*;

use super::document::Document;
use super::document::edit::End;
use super::frame::{Activity, Step};
use super::scenery::Scenery;
use crate::floors::Floors;
use crate::geometry::Position;
use crate::scene::{Scene, Stop};
use crate::viewer::camera::Ray;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, stand_ends.in_set(Step::Present));
}

fn stand_ends(scenery: If<Res<Scenery>>, mut document: ResMut<Document>, mut activity: ResMut<Activity>) {
    let (scene, is_due) = (document.scene(), scenery.0.is_changed() || document.is_changed());
    let Some(floors) = scenery.0.whole.floors().filter(|_| is_due && scenery.0.is_of(scene)) else { return };
    let places =
        if document.is_landing() { landed(scene, &scenery.0, floors) } else { standing(scene, floors) };
    let has_moved = |&(end, at): &(End, Position)| {
        end.of(scene).is_some_and(|before| before.distance(at) > floors.limits().skin)
    };
    if document.is_landing() || places.iter().any(has_moved) {
        document.stand_ends(&places);
        activity.is_moving = true;
    }
}

/// Where a route puts each end.
fn standing(scene: &Scene, floors: &Floors) -> Vec<(End, Position)> {
    let [start, goal] = [(End::Start, scene.start), (End::Goal, scene.goal)]
        .map(|(end, at)| at.map(|at| (end, Stop::from(at))));
    let stops = (0..).map(End::Stop).zip(scene.stops.iter().copied());
    let (ends, asked): (Vec<_>, Vec<_>) = start.into_iter().chain(stops).chain(goal).unzip();
    let places = floors.stand(&asked, &scene.route.unwrap_or_default()).unwrap_or_default().0;
    ends.into_iter().zip(places).collect()
}

/// Ends that flew come down on the highest floors under them that are joined. If there are none, a pair is suggested.
fn landed(scene: &Scene, scenery: &Scenery, floors: &Floors) -> Vec<(End, Position)> {
    let radius = scene.route.unwrap_or_default().radius;
    let under = |end: End| {
        // From a little above, for one that stands on a floor already.
        let origin = end.of(scene).map(|at| Position { z: at.z + floors.limits().between_floors(), ..at });
        let down = origin.map(|origin| Ray { origin, direction: Position::new(0.0, 0.0, -1.0) });
        let hits = down.into_iter().flat_map(|down| scenery.floors.hits(&down, f64::INFINITY));
        hits.filter(|hit| scenery.whole.distances().at(hit.at) >= radius)
    };
    let joined = under(End::Start).find_map(|start| {
        let reached = floors.cells_reached(start.at, radius);
        Some((start.at, under(End::Goal).find(|goal| reached[goal.cell])?.at))
    });
    let pair = joined.or_else(|| scenery.whole.suggest_ends(scene));
    let stops = (0..scene.stops.len()).map(End::Stop).filter_map(|stop| Some((stop, under(stop).next()?.at)));
    pair.into_iter().flat_map(|(start, goal)| [(End::Start, start), (End::Goal, goal)]).chain(stops).collect()
}
