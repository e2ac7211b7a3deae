//! Timing a route, playing it, and exporting it.

use super::*;
use crate::viewer::model::action::{FileTask, Ride};
use crate::viewer::model::files::choosing::FileChosen;
use crate::viewer::model::runs::playback::{Motion, Playback};
use crate::viewer::model::runs::plot::Plots;

fn timed(scene: &str) -> User {
    let mut user = User::with_window(scene, [1280.0, 1200.0]);
    user.enter("Robot radius", "0.3");
    user.click("Time the route, and play it");
    user.enter("Max. speed", "2");
    user.enter("Max. accel.", "3");
    user
}

fn robot(user: &mut User) -> crate::RobotState {
    crate::viewer::ui::run(user.bench().world_mut(), |motion: Motion| motion.state().unwrap(), ())
}

#[test]
fn limits_give_a_trajectory_that_is_plotted_saved_and_undone() {
    let mut user = timed(DOORS);
    let (length, end) = (user.bench().route().length, user.get::<Playback>().end());
    assert!((0.45 * length..0.6 * length).contains(&end), "{end} s for {length}");
    let plots = crate::viewer::ui::run(user.bench().world_mut(), |plots: Plots| plots.data(), ());
    assert!(plots.graphs.len() == 3 && plots.graphs[0].y_axis.contains("speed"));
    let saved = Scene::from_ron(&user.get::<Document>().revision().text()).unwrap();
    assert_eq!(saved.trajectory, Some(crate::TrajectorySettings::new(2.0, 3.0)));

    user.enter("Max. speed", "1");
    assert!(user.get::<Playback>().end() > 1.7 * end);
    user.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(user.get::<Playback>().end(), end);
}

#[test]
fn the_keys_move_the_robot_and_the_camera_goes_with_it() {
    let mut user = timed(TOWERS);
    user.press(Modifiers::NONE, Key::End);
    assert_near(robot(&mut user).position.ground(), (36.0, 26.0));
    (0..30).for_each(|_| user.press(Modifiers::NONE, Key::ArrowLeft));
    let state = robot(&mut user);
    assert!((user.get::<Playback>().end() - state.time - 3.0).abs() < 1e-9 && state.speed() > 1.9);

    let ahead = state.position + state.velocity;
    for (key, ride, seen) in [(Key::Num4, Ride::Following, state.position), (Key::Num5, Ride::OnBoard, ahead)]
    {
        user.press(Modifiers::NONE, key);
        let (place, view) = (user.screen(seen.x, seen.y, seen.z), user.lens().rect);
        assert!(*user.get::<Ride>() == ride && (place.x - view.center().x).abs() < 20.0, "{place} in {view}");
    }
    user.press(Modifiers::NONE, Key::F);
    assert_eq!(*user.get::<Ride>(), Ride::Apart);
}

#[test]
fn a_start_that_is_too_fast_says_so_and_plays_nothing() {
    let mut user = timed(DOORS);
    user.enter("Begins at", "5");
    assert!(user.sees("There is no trajectory"));
    assert!(crate::viewer::ui::run(user.bench().world_mut(), |motion: Motion| motion.state().is_none(), ()));
}

#[test]
fn a_flight_is_exported_in_each_of_its_formats() {
    let (folder, mut user) = (tempfile::tempdir().unwrap(), timed(TOWERS));
    for (task, name, beginning) in [
        (FileTask::Path, "flight.csv", &b"t,x,y,z,yaw,vx"[..]),
        (FileTask::Path, "flight.tum", b"# ptopp"),
        (FileTask::Path, "flight.mcap", b"\x89MCAP"),
        (FileTask::Polynomials, "pieces.csv", b"duration,x^0"),
    ] {
        let file = folder.path().join(name);
        assert_eq!(user.bench().send(FileChosen(task, file.clone())).error(), "");
        assert!(std::fs::read(file).unwrap().starts_with(beginning), "{name}");
    }
}
