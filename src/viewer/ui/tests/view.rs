//! The pointer in the view.

use super::*;
use crate::geometry::random::Random;
use crate::prisms::compound::CompoundCell;
use crate::viewer::model::action::Action;
use crate::viewer::model::files::dialog::Dialog;
use crate::viewer::model::view::look::Viewpoint;
use crate::viewer::model::view::selection::Selection;

#[test]
fn the_goal_is_dragged_and_raised_and_the_keys_undo_and_redo_it() {
    let mut user = User::of(TOWERS);
    user.drag(user.screen(36.0, 26.0, 5.0), user.screen(35.0, 5.0, 5.0));
    let goal = |user: &User| user.scene().goal.unwrap();
    assert_near(goal(&user).ground(), (35.0, 5.0));
    let arrow = user.screen(35.0, 5.0, 5.0) - vec2(0.0, 30.0);
    user.drag(arrow, arrow - vec2(0.0, 300.0));
    assert_near(goal(&user).ground(), (35.0, 5.0));
    assert_eq!(goal(&user).z, 10.0);
    user.press(Modifiers::COMMAND, Key::Z);
    user.press(Modifiers::COMMAND, Key::Z);
    assert!(!user.bench().is_modified());
    user.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_near(goal(&user).ground(), (35.0, 5.0));
    assert_eq!(goal(&user).z, 5.0);
}

#[test]
fn an_obstacle_is_moved_resized_turned_duplicated_and_deleted() {
    let mut user = User::of(DOORS);
    user.click_at(10.0, 6.0, 0.0);
    user.drag(user.screen(10.0, 6.0, 0.0), user.screen(5.0, 7.0, 0.0));
    assert_near(user.pose(1).centre, (5.0, 6.75));
    user.drag(user.screen(6.0, 9.0, 0.0), user.screen(7.0, 8.5, 0.0));
    assert_near(user.pose(1).size, (3.0, 4.0));
    user.drag(user.screen(5.5, 4.5, 0.0) + vec2(0.0, 30.0), user.screen(9.0, 6.5, 0.0));
    assert_eq!(user.pose(1).radians.to_degrees().round(), 90.0);
    user.enter("Size", "2,5");
    assert_near(user.pose(1).size, (2.5, 4.0));
    user.click("Duplicate");
    assert_eq!(*user.get::<Selection>(), Selection::Obstacles(vec![3]));
    user.press(Modifiers::NONE, Key::Delete);
    assert_eq!(user.scene().obstacles.len(), 3);
}

#[test]
fn an_obstacle_is_lowered_by_its_arrow() {
    let mut user = User::of(TOWERS);
    user.press(Modifiers::NONE, Key::Num3);
    user.click_at(12.0, 15.0, 6.0);
    let arrow = |user: &User, z| user.screen(12.0, 15.0, z) - vec2(0.0, 39.0);
    user.drag(arrow(&user, 8.0), arrow(&user, 4.0));
    assert_eq!(user.scene().obstacles[0].height, Some(4.0));
}

#[test]
fn each_tool_adds_what_was_drawn() {
    let mut user = User::of(DOORS);
    user.click("Box");
    user.drag(user.screen(3.0, 6.0, 0.0), user.screen(5.0, 9.0, 0.0));
    assert_near(user.pose(3).size, (2.0, 3.0));
    user.press(Modifiers::NONE, Key::C);
    user.drag(user.screen(15.0, 8.0, 0.0), user.screen(16.0, 8.0, 0.0));
    assert_near(user.pose(4).centre, (15.0, 8.0));
    user.click("Footprint");
    for (x, y) in [(13.0, 1.0), (16.0, 1.0), (14.0, 2.0), (13.0, 5.0), (13.0, 1.0)] {
        user.click_at(x, y, 0.0);
    }
    let footprint = &user.scene().obstacles[5].footprint;
    assert_eq!(footprint.len(), 4);
    assert_near(footprint[2], (14.0, 2.0));
}

#[test]
fn gates_cells_and_pairs_explain_themselves() {
    let mut user = User::of(TOWERS);
    user.click("Top");
    user.click("Mid-air");
    user.0.hover_at(user.screen(17.0, 15.0, 0.0));
    user.wait();
    assert!(user.sees("Mid-air gate") && user.sees("3 to 8") && user.sees("obstacle 2, in its way"));
    user.click_at(20.0, 9.0, 0.0);
    assert!(
        matches!(*user.get::<Selection>(), Selection::Cell(_))
            && user.sees("Virtual sides")
            && user.sees("Compound cell")
    );
    user.drag_with(Modifiers::COMMAND, user.screen(20.0, 18.0, 0.0), user.screen(20.0, 18.0, 0.0));
    assert!(
        *user.get::<Selection>() == Selection::Cell(CompoundCell::Footprint(2))
            && user.sees("Compound cell above obstacle 2")
    );
    user.click_at(11.0, 13.0, 0.0);
    user.drag_with(Modifiers::SHIFT, user.screen(29.0, 13.0, 0.0), user.screen(29.0, 13.0, 0.0));
    assert!(user.sees("No ground gate: the disc on their closest points meets obstacle 2"));
}

#[test]
fn a_side_of_a_cell_that_is_not_drawn_is_said_to_be_above_the_ceiling() {
    let mut user = User::of(&TOWERS.replace("height: 8", "height: 20").replace("height: 3", "height: 12"));
    user.click("Top");
    user.click_at(20.0, 9.0, 0.0);
    assert!(user.sees("Compound cell") && user.sees("more above the ceiling"));
}

#[test]
fn the_camera_moves_only_for_a_pointer_in_the_view() {
    let mut user = User::of(TOWERS);
    let scroll_at = |user: &mut User, at| {
        let (unit, phase) = (egui::MouseWheelUnit::Line, egui::TouchPhase::Move);
        user.0.hover_at(at);
        user.0.event(Event::MouseWheel { unit, delta: vec2(0.0, 2.0), phase, modifiers: Modifiers::NONE });
        user.0.run_steps(12);
    };
    let (panel, view, before) = (egui::pos2(100.0, 650.0), user.screen(20.0, 4.0, 0.0), user.lens().camera);
    scroll_at(&mut user, panel);
    user.drag(panel, view);
    assert_eq!(user.lens().camera, before);
    scroll_at(&mut user, view);
    user.drag(view, view + vec2(60.0, 0.0));
    let after = user.lens().camera;
    assert!(after.distance < before.distance && after.yaw != before.yaw);
    user.click("Frame all");
    let Viewpoint::Framing { yaw, pitch, .. } = *user.get() else { panic!("the scene is not framed") };
    assert_eq!((yaw, pitch), (after.yaw, after.pitch));
}

#[test]
fn aimless_clicks_drags_and_keys_leave_a_valid_scene_that_undo_takes_back() {
    use Key::{B, C, D, Delete, Enter, Escape, N, Num1, Num2, Num3, V, Z};
    let (keys, mut edited) = ([B, C, D, V, N, Num1, Num2, Num3, Delete, Enter, Escape], 0);
    for seed in 0..6 {
        let (mut user, mut random) = (User::of([TOWERS, DOORS][seed as usize % 2]), Random::new(seed));
        let original = user.scene().clone();
        for _ in 0..80 {
            // The view and the panels below it; not the menus, which lead to files.
            let at = egui::pos2(random.between((250.0, 1200.0)) as f32, random.between((40.0, 660.0)) as f32);
            let nearby =
                at + vec2(random.between((-60.0, 60.0)) as f32, random.between((-60.0, 60.0)) as f32);
            match random.below(10) {
                0..=2 => user.drag(at, at),
                3 => user.drag_with(Modifiers::SHIFT, at, at),
                4..=6 => user.drag(at, nearby),
                7 => user.press(Modifiers::COMMAND, [Z, D][random.below(2)]),
                _ => user.press(Modifiers::NONE, keys[random.below(keys.len())]),
            }
            user.bench().set(Dialog::None);
            user.scene().validate_contents().unwrap();
        }
        let bench = user.bench();
        edited += usize::from(bench.is_modified());
        while bench.get::<Document>().can_undo() {
            bench.send(Action::Undo);
        }
        assert_eq!(*bench.scene(), original, "seed {seed}");
    }
    assert!(edited >= 3, "only {edited} of the scenes were edited at all");
}

#[test]
fn an_obstacle_is_lifted_and_tilted_by_its_handles_and_in_the_panel() {
    let mut user = User::of(&TOWERS.replace("runs: [(planner: Cells)]", "route: (radius: 0.5)"));
    user.press(Modifiers::NONE, Key::Num3);
    user.click_at(20.0, 18.0, 2.0);
    let grip = |user: &User, z, side: f32| user.screen(20.0, 18.0, z) + vec2(27.0 * side, -48.0);
    user.drag(grip(&user, 3.0, -1.0), grip(&user, 5.0, -1.0));
    assert_eq!((user.scene().obstacles[2].base, user.scene().obstacles[2].height), (Some(2.0), Some(5.0)));
    user.drag(grip(&user, 5.0, 1.0), grip(&user, 5.0, 1.0) + vec2(60.0, 0.0));
    let body = |user: &User| user.scene().obstacles[2].body().cloned();
    assert_eq!(
        body(&user).map(|body| (body.turn, body.centre)),
        Some(([0.0, 30.0, 0.0], Position::new(20.0, 18.0, 3.5)))
    );
    user.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(body(&user), None);
    user.enter("Base", "4");
    user.enter("Tilt", "10");
    assert_eq!(body(&user).map(|body| (body.turn, body.centre.z)), Some(([10.0, 0.0, 0.0], 5.5)));
}

#[test]
fn an_end_is_put_on_any_floor_and_its_cell_is_shown() {
    let mut user = User::of(STOREYS);
    user.click("Top");
    let choose = |user: &mut User, label: &str, floor: usize| {
        let (pos, modifiers) = (user.screen(4.0, 6.0, 0.0), Modifiers::NONE);
        user.0.event(Event::PointerMoved(pos));
        for pressed in [true, false] {
            user.0.event(Event::PointerButton { pos, button: PointerButton::Secondary, pressed, modifiers });
        }
        user.wait();
        user.0.get_all_by_label(label).nth(floor).unwrap().click();
        user.wait();
    };
    for (floor, z) in [(1, 0.0), (0, 3.4)] {
        choose(&mut user, "Goal here", floor);
        assert_near(user.scene().goal.unwrap().ground(), (4.0, 6.0));
        assert_eq!(user.scene().goal.unwrap().z, z);
    }
    choose(&mut user, "Show the cell", 0);
    assert!(matches!(user.get(), Selection::Cell(_)) && user.sees("1, this wide"));
}

#[test]
fn an_obstacle_is_named_and_a_cylinder_has_a_radius_and_no_turn() {
    let mut user =
        User::of(&DOORS.replace("obstacles: [", "obstacles: [(cylinder: (centre: (5, 9), radius: 1)),"));
    user.click_at(5.0, 9.0, 0.0);
    assert!(!user.sees("Turn"));
    user.enter("Radius", "1.5");
    user.0.get_all_by_role_and_label(Role::TextInput, "Name").next().unwrap().focus();
    user.wait();
    user.0.event(Event::Text("pillar".into()));
    user.press(Modifiers::NONE, Key::Enter);
    let text = user.get::<Document>().revision().text();
    assert!(text.contains(r#"(name: "pillar", cylinder: (centre: (5, 9), radius: 1.5))"#), "{text}");
}
