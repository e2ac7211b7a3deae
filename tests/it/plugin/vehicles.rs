//! Requests for a robot with a heading.

use std::f32::consts::FRAC_PI_2;

use bevy::prelude::*;
use ptopp::ecs::*;
use ptopp::{Gear, RouteSettings, Vehicle};

use super::{EAST, Game, WEST};

#[test]
fn a_vehicle_begins_as_its_entity_faces_and_arrives_as_it_is_asked_to() {
    let (mut game, car) =
        (Game::with_wall().0, Vehicle::new("0.8x0.4".parse().unwrap()).with_turning_radius(0.7));
    let parked = Transform::from_translation(WEST).looking_to(Vec3::Z, Vec3::Y);
    let agent = game.spawn((
        RouteRequest::to(EAST, RouteSettings::new(0.05)).driving(car, Some(FRAC_PI_2.into())),
        parked,
    ));
    game.settle();
    let route = game.get::<CurrentRoute>(agent);
    let poses = route.transforms(Some(0.1)).unwrap();
    for ((found, _), (at, forward)) in
        [poses[0], poses[poses.len() - 1]].into_iter().zip([(WEST, Vec3::Z), (EAST, Vec3::NEG_Z)])
    {
        assert!(
            found.translation.distance(at) < 1e-5 && found.forward().distance(forward) < 1e-5,
            "{found:?}"
        );
    }
    let rolls = |[(from, gear), (to, _)]: &[(Transform, Gear); 2]| {
        (from.forward().dot(to.translation - from.translation) > 0.0) == (*gear == Gear::Forward)
    };
    assert!(route.keeps_radius && poses.array_windows().all(rolls));

    game.edit(agent).get_mut::<RouteRequest>().unwrap().vehicle = Some(Vehicle::new("30x1".parse().unwrap()));
    game.settle();
    game.assert_error(agent, "overlaps");
}
