//! Queries for the planners' own tests.

use std::sync::Arc;

use super::query::PlanQuery;
use crate::passages::Passages;
use crate::planning::robot_space::RobotSpace;
use crate::scene::{RandomField, Scene, Settings};

pub(super) fn random_query(seed: u64, spatial: bool, settings: &Settings) -> PlanQuery {
    let mut scene = Scene::paper_world(spatial);
    scene.scatter(&RandomField { count: 30, seed, ..RandomField::default() }).unwrap();
    let passages = Arc::new(Passages::new(&scene, settings.detection()).unwrap());
    PlanQuery::new(
        &RobotSpace::new(passages, settings).unwrap(),
        0.0,
        [scene.start.unwrap(), scene.goal.unwrap()],
    )
    .unwrap()
}
