//! Entities that follow their trajectories.

use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use ptopp::ecs::*;
use ptopp::{Obstacle, RouteSettings, TrajectorySettings};

use super::{EAST, Game, WEST};

const FRAME: f32 = 0.05;

/// Every answer comes in the frame that asks for it.
fn with_follower(request: RouteRequest) -> (Game, Entity) {
    let mut game = Game::with_wall().0;
    game.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f32(FRAME)));
    game.insert_resource(PlanningBudget(Duration::MAX));
    // Its parent is turned, which must not show in where it goes.
    let parent = game.spawn(Transform::from_rotation(Quat::from_rotation_y(std::f32::consts::PI)));
    let request = request.timed(TrajectorySettings::new(2.0, 3.0));
    let place = Transform::from_translation(WEST * Vec3::new(-1.0, 1.0, -1.0));
    let robot = game.spawn((request, FollowTrajectory::default(), place, ChildOf(parent)));
    game.settle();
    (game, robot)
}

/// Where it is after each of so many frames.
fn track(game: &mut Game, robot: Entity, frames: usize) -> Vec<Vec3> {
    let frame = |_| {
        game.update();
        game.get::<Transform>(robot).translation * Vec3::new(-1.0, 1.0, -1.0)
    };
    (0..frames).map(frame).collect()
}

#[track_caller]
fn assert_within_limits(track: &[Vec3]) {
    for [before, at, after] in track.array_windows() {
        assert!(
            at.distance(*after) <= 2.001 * FRAME
                && (*before + *after).distance(2.0 * *at) <= 3.01 * FRAME * FRAME,
            "{at}"
        );
    }
}

#[test]
fn a_follower_changes_course_at_speed_and_passes_its_stop_once() {
    let stop = Vec3::new(-6.0, 0.0, 0.0);
    let (mut game, robot) = with_follower(RouteRequest::to(EAST, RouteSettings::new(0.3)).via(stop));
    let mut all = track(&mut game, robot, 60);
    assert!(
        all.iter().any(|at| at.distance(stop) < 0.06) && game.get::<CurrentRoute>(robot).stops_passed() == 1
    );
    game.spawn((Obstacle::from(Cuboid::new(1.0, 2.0, 1.0)), Transform::from_xyz(4.0, 1.0, -1.0)));
    let onward = track(&mut game, robot, 20);
    assert!(onward[19].x > all[59].x + 1.0 && game.get::<CurrentRoute>(robot).stops.is_empty());
    all.extend(onward);
    let mut entity = game.edit(robot);
    let mut request = entity.get_mut::<RouteRequest>().unwrap();
    (request.goal, request.stops) = (WEST.into(), Vec::new());
    all.extend(track(&mut game, robot, 200));
    assert_within_limits(&all);
    let following = game.get::<Following>(robot);
    assert!(
        following.has_arrived() && following.dead_stops() == 0 && all[all.len() - 1].distance(WEST) < 1e-4
    );
}

#[test]
fn a_follower_that_cannot_avoid_a_new_obstacle_stops_dead_says_so_and_goes_round() {
    let goal = Vec3::new(-8.0, 0.0, -5.0);
    let (mut game, robot) = with_follower(RouteRequest::to(goal, RouteSettings::new(0.3)));
    let at = track(&mut game, robot, 30)[29];
    let wall = at.z - 0.7;
    game.spawn((Obstacle::from(Cuboid::new(3.0, 2.0, 0.1)), Transform::from_xyz(-8.0, 1.0, wall)));
    let rest = track(&mut game, robot, 200);
    assert!(
        rest.iter().all(|at| Vec2::new((at.x + 8.0).abs() - 1.5, (at.z - wall).abs() - 0.05)
            .max(Vec2::ZERO)
            .length()
            > 0.299)
    );
    assert!(rest[199].distance(goal) < 1e-4 && game.get::<Following>(robot).dead_stops() == 1);
}
