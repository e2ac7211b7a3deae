//! The panel and the pointer, for a robot that drives.

use super::*;
use crate::prisms::compound::CompoundCell;
use crate::viewer::model::view::selection::Selection;

#[track_caller]
fn assert_at(found: Option<Position>, wanted: (f64, f64, f64)) {
    assert!(found.unwrap().distance(wanted.into()) < 0.02, "{found:?} is not at {wanted:?}");
}

#[test]
fn the_switch_keeps_the_robot_and_is_saved() {
    let mut user = User::of(DECK);
    user.enter("Step", "0.1");
    user.click("Flies");
    assert!(user.scene().is_flown() && !user.sees("Robot height"));
    user.click("Drives");
    let saved = Scene::from_ron(&user.get::<Document>().revision().text()).unwrap();
    assert_eq!(
        saved.ground_robot,
        Some(crate::GroundRobot::new(1.0).with_step_height(0.1).with_max_slope(20.0))
    );
    assert!(!User::of(DOORS).sees("Drives"));
}

#[test]
fn a_slope_that_stops_the_robot_is_named_and_a_button_takes_it() {
    let mut user = User::of(DECK);
    user.enter("Slope", "10");
    assert!(user.sees("A slope stops the robot"));
    user.find("Use slope 16°");
    user.0.get_by_label("Use slope 16°").scroll_to_me();
    user.wait();
    user.click("Use slope 16°");
    assert!(user.bench().route().length > 10.0);
}

#[test]
fn a_dragged_end_goes_to_the_floor_that_is_seen_and_stays_under_a_deck() {
    let mut user = User::of(DECK);
    user.drag(user.screen(13.0, 7.0, 2.0), user.screen(7.0, 5.0, 0.0));
    assert_at(user.scene().goal, (7.0, 5.0, 0.0));
    user.drag(user.screen(7.0, 5.0, 0.0), user.screen(12.0, 4.0, 2.0));
    assert_at(user.scene().goal, (12.0, 4.0, 2.0));

    user.bench().set(Selection::End(crate::viewer::model::document::edit::End::Goal));
    user.enter("Height", "0.4");
    assert_at(user.scene().goal, (12.0, 4.0, 0.0));
    user.drag(user.screen(12.0, 4.0, 0.0), user.screen(13.0, 6.0, 0.0));
    assert_at(user.scene().goal, (13.0, 6.0, 0.0));
}

#[test]
fn a_cell_of_an_upper_floor_is_picked() {
    let mut user = User::of(DECK);
    let place = user.screen(14.5, 8.6, 2.0);
    user.drag_with(Modifiers::COMMAND, place, place);
    let cell =
        user.get::<crate::viewer::model::scenery::Scenery>().whole.cell_containing((14.5, 8.6, 2.0).into());
    assert_eq!(*user.get::<Selection>(), Selection::Cell(CompoundCell::Free(cell.unwrap())));
}
