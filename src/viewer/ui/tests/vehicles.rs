//! The panel and the pointer, for a vehicle.

use super::*;
use crate::viewer::model::runs::focused_path::FocusedPath;
use crate::viewer::model::scenery::reach::Reach;

fn with_shape(name: &str) -> User {
    let mut user = User::of(DOORS);
    user.click("Shape");
    user.click(name);
    user
}

fn arrival(user: &User) -> f64 {
    let route = user.get::<FocusedPath>().as_ref().as_ref().unwrap().route.as_ref().unwrap();
    route.driving.as_ref().unwrap().goal_yaw
}

#[test]
fn a_preset_is_turned_by_its_arrow_and_saved() {
    let mut user = with_shape("Forklift");
    user.bench().set(crate::viewer::model::view::focus::Focus::Route);
    user.wait();
    let ahead = arrival(&user);
    let nose = user.screen(18.0 + 1.6 * ahead.cos(), 3.0 + 1.6 * ahead.sin(), 0.0);
    let tip = nose + (nose - user.screen(18.0, 3.0, 0.0)).normalized() * 12.0;
    user.drag(tip, user.screen(18.0, 6.0, 0.0));
    assert!((arrival(&user) - std::f64::consts::FRAC_PI_2).abs() < 1e-9);
    let saved = Scene::from_ron(&user.get::<Document>().revision().text()).unwrap();
    assert_eq!((&saved.vehicle, saved.goal_yaw), (&user.scene().vehicle, user.scene().goal_yaw));
    user.click("Shape");
    user.click("Disc");
    assert_eq!((user.scene().driven(), user.scene().route.unwrap().radius), (None, 0.45));
}

#[test]
fn an_outline_is_drawn_round_the_start_and_one_that_crosses_itself_is_refused() {
    for (corners, is_kept) in [
        ([(1.5, 2.5), (3.0, 2.5), (3.0, 3.5), (1.5, 3.5)], true),
        ([(1.5, 2.5), (3.0, 3.5), (3.0, 2.5), (1.5, 3.5)], false),
    ] {
        let mut user = with_shape("Draw an outline");
        corners.into_iter().for_each(|(x, y)| user.click_at(x, y, 0.0));
        user.press(Modifiers::NONE, Key::Enter);
        match user.scene().vehicle.clone() {
            Some(vehicle) => assert_near(vehicle.footprint.unwrap().corners()[2], (1.0, 0.5)),
            None => assert!(user.bench().error().contains("crosses")),
        }
        assert_eq!((user.scene().start_yaw.is_some(), user.scene().obstacles.len()), (is_kept, 3));
    }
}

#[test]
fn the_reach_layer_follows_the_radius() {
    let mut user = User::of(DOORS);
    user.click("Reach");
    for (radius, doors) in [("1", 0), ("1.6", 2)] {
        user.enter("Robot radius", radius);
        assert_eq!(user.get::<Reach>().0.as_ref().unwrap().as_ref().unwrap().doors.len(), doors);
    }
    user.click("Reach");
    assert!(user.get::<Reach>().0.is_none());
}
