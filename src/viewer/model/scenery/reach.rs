//! The survey of where the robot can go from the start, while the Reach layer is on.

use bevy::prelude::*;

use super::SceneryWork;
use crate::ecs::job::Job;
use crate::ecs::{Deadline, Paused, WorldPassages};
use crate::routing::Survey;
use crate::scene::view::Layer;
use crate::scene::{RouteSettings, Stop, Vehicle};
use crate::viewer::model::document::Document;
use crate::viewer::model::view::look::Layers;

/// The latest survey, or why there is none.
#[derive(Resource, Default)]
pub(in crate::viewer) struct Reach(pub Option<Result<Survey, String>>);

type Asked = (Option<Vehicle>, Stop, RouteSettings);

pub(super) fn follow_robot(
    world: Single<(Ref<WorldPassages>, &mut SceneryWork, Has<Paused>)>,
    (document, layers, deadline): (Res<Document>, Res<Layers>, Res<Deadline>),
    mut reach: ResMut<Reach>,
    mut asked: Local<Option<Asked>>,
) {
    let ((found, mut state, is_paused), scene) = (world.into_inner(), document.scene());
    let start = scene.start.filter(|_| layers.shows(Layer::Reach) && !scene.is_flown());
    let wanted = start.map(|start| {
        (
            scene.vehicle.clone(),
            Stop { yaw: scene.start_yaw, ..start.into() },
            scene.route.unwrap_or_default(),
        )
    });
    if *asked != wanted || found.is_changed() {
        *asked = wanted;
        state.reach.invalidate();
    }
    let Some((vehicle, start, settings)) = asked.clone() else {
        state.reach = default();
        if reach.0.is_some() {
            reach.0 = None;
        }
        return;
    };
    if is_paused {
        return state.reach.pause();
    }
    let begin = || {
        let found = (*found).clone();
        Some(Job::start(move || Ok(found.router()?.survey(vehicle.as_ref(), start, &settings)?)))
    };
    if let Some(survey) = state.reach.advance(deadline.time_left(), begin) {
        reach.0 = Some(survey.map_err(|cause| cause.to_string()));
    }
}
