//! The panels and the pointer, driven as a user would, with no window.

use bevy_egui::egui::accesskit::Role;
use bevy_egui::egui::{self, Event, Key, Modifiers, PointerButton, Pos2, Ui, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::{Framing, Probe};
use crate::geometry::random::Random;
use crate::geometry::{Point, Position};
use crate::passages::compound::CompoundCell;
use crate::scene::view::Layer;
use crate::scene::{ObjectiveKind, Scene};
use crate::viewer::camera::Lens;
use crate::viewer::model::action::Action;
use crate::viewer::model::dialog::Dialog;
use crate::viewer::model::document::Document;
use crate::viewer::model::focus::Focus;
use crate::viewer::model::look::{Layers, Viewpoint};
use crate::viewer::model::pose::Pose;
use crate::viewer::model::selection::Selection;
use crate::viewer::model::tests::{DOORS, Workbench};
use crate::viewer::model::timeline::Timeline;

/// Two towers with a low block between them.
const TOWERS: &str = "(version: 1, bounds: (min: (0, 0), max: (40, 30)), altitude: (0, 10),
    start: (4, 4, 5), goal: (36, 26, 5), runs: [(planner: Cells)],
    obstacles: [
        (footprint: [(10, 12), (14, 12), (14, 18), (10, 18)], height: 8),
        (footprint: [(26, 12), (30, 12), (30, 18), (26, 18)], height: 8),
        (footprint: [(19, 17), (21, 17), (21, 19), (19, 19)], height: 3),
    ])";

struct User(Harness<'static, Workbench>);

impl User {
    fn of(scene: &str) -> Self {
        Self::with_window(scene, [1280.0, 720.0])
    }

    fn with_window(scene: &str, size: [f32; 2]) -> Self {
        let frame = |ui: &mut Ui, bench: &mut Workbench| {
            super::show(ui, bench.world_mut());
            bench.finish();
        };
        let mut bench = Workbench::starting(Scene::from_ron(scene).unwrap());
        bench.add_plugins(super::plugin);
        bench.finish();
        let mut user =
            Self(Harness::builder().with_size(size).with_step_dt(0.1).build_ui_state(frame, bench));
        user.wait();
        user
    }

    fn bench(&mut self) -> &mut Workbench {
        self.0.state_mut()
    }

    fn get<R: bevy::prelude::Resource>(&self) -> &R {
        self.0.state().get()
    }

    fn scene(&self) -> &Scene {
        self.get::<Document>().scene()
    }

    fn lens(&self) -> Lens {
        self.get::<Framing>().lens.unwrap()
    }

    fn pose(&self, obstacle: usize) -> Pose {
        Pose::of([&self.scene().obstacles[obstacle]].into_iter()).unwrap()
    }

    fn screen(&self, x: f64, y: f64, z: f64) -> Pos2 {
        self.lens().project(Position::new(x, y, z)).unwrap()
    }

    fn sees(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }

    fn wait(&mut self) {
        self.0.run_steps(4);
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.wait();
    }

    fn click(&mut self, label: &str) {
        self.0.get_all_by_label(label).last().unwrap().click();
        self.wait();
    }

    fn enter(&mut self, label: &str, text: &str) {
        self.0.get_all_by_role_and_label(Role::SpinButton, label).next().unwrap().focus();
        self.wait();
        self.press(Modifiers::COMMAND, Key::A);
        self.0.event(Event::Text(text.into()));
        self.press(Modifiers::NONE, Key::Enter);
    }

    fn drag_with(&mut self, modifiers: Modifiers, from: Pos2, to: Pos2) {
        let button =
            |pos, pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers };
        self.0.event(Event::ModifiersChanged(modifiers));
        for event in
            [Event::PointerMoved(from), button(from, true), Event::PointerMoved(to), button(to, false)]
        {
            self.0.event(event);
        }
        self.0.event(Event::ModifiersChanged(Modifiers::NONE));
        self.wait();
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.drag_with(Modifiers::NONE, from, to);
    }

    fn click_at(&mut self, x: f64, y: f64, z: f64) {
        self.drag(self.screen(x, y, z), self.screen(x, y, z));
    }
}

#[track_caller]
fn assert_near(found: Point, (x, y): (f64, f64)) {
    assert!(found.distance(Point::new(x, y)) < 0.01, "{found:?} is not at ({x}, {y})");
}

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
    user.0.hover_at(user.screen(17.0, 15.0, 0.0));
    user.wait();
    assert!(user.sees("Mid-air gate") && user.sees("3 to 8") && user.sees("obstacle 2, in its way"));
    user.click_at(20.0, 9.0, 0.0);
    assert!(matches!(*user.get::<Selection>(), Selection::Cell(_)) && user.sees("Virtual sides"));
    user.drag_with(Modifiers::COMMAND, user.screen(20.0, 18.0, 0.0), user.screen(20.0, 18.0, 0.0));
    assert!(
        *user.get::<Selection>() == Selection::Cell(CompoundCell::Footprint(2))
            && user.sees("Cell above obstacle 2")
    );
    user.click_at(11.0, 13.0, 0.0);
    user.drag_with(Modifiers::SHIFT, user.screen(29.0, 13.0, 0.0), user.screen(29.0, 13.0, 0.0));
    assert!(user.sees("No ground gate: the disc on their closest points meets obstacle 2"));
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
    let (panel, view, before) = (egui::pos2(100.0, 450.0), user.screen(20.0, 4.0, 0.0), user.lens().camera);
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
fn runs_are_added_configured_and_removed() {
    let mut user = User::of(DOORS);
    user.click("Shortest, Cells");
    user.click("Add a run");
    user.0.get_by_role_and_label(Role::ComboBox, "Objective").click();
    user.wait();
    user.click("Widest");
    assert_eq!(user.scene().runs[2].objective, ObjectiveKind::Mpw);
    assert_eq!([0, 2].map(|run| user.bench().narrowest(run)), [1.0, 3.0]);
    user.enter("Min. width", "4");
    assert!(user.sees("widest possible"));
    user.enter("Min. width", "0");
    user.enter("Radius", "2");
    assert!(user.sees("unreachable") && user.sees("largest radius"));
    user.enter("Radius", "0.5");
    user.0.get_by_label("Refine").scroll_to_me();
    user.wait();
    user.click("Refine");
    assert!(user.sees("Refined: length"));
    user.click("Remove run 0");
    assert_eq!((user.scene().runs.len(), *user.get::<Focus>()), (2, Focus::Run(1)));
}

#[test]
fn a_click_counts_however_slow_the_frames_are() {
    let mut user = User::of(DOORS);
    let (pos, modifiers) = (user.0.get_by_label("One sample back").rect().center(), Modifiers::NONE);
    user.0.event(Event::PointerMoved(pos));
    for pressed in [true, false] {
        user.0.event(Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers });
        user.0.run_steps(30);
    }
    assert!(user.sees("299 / 300 samples"));
}

#[test]
fn a_click_takes_an_option_and_the_button_gives_the_choice_back() {
    let mut user = User::of(DOORS);
    user.enter("Robot radius", "0.3");
    let narrowest = |user: &mut User| user.bench().route().narrowest(1)[0];
    assert_eq!(narrowest(&mut user), 3.0);
    for (option, width, tight) in [(0, 1.0, "1 place"), (1, 3.0, "0 places")] {
        let points = user.bench().routes(|routes| routes.options()[option].points.clone());
        let middle = points[0].lerp(points[1], 0.6);
        user.click_at(middle.x, middle.y, 0.0);
        assert!(narrowest(&mut user) == width && user.sees(tight), "option {option}");
    }
    assert_eq!(user.scene().route.unwrap().min_width, 2.0);
    user.click("Choose for me");
    assert_eq!(user.scene().route, Some(crate::RouteSettings::new(0.3)));
}

#[test]
fn the_timeline_steps_and_scrubs_and_the_plot_points_into_the_view() {
    let mut user = User::of(DOORS);
    user.click("One sample back");
    assert!(user.sees("299 / 300 samples"));
    let track = user.0.get_by_label("Timeline").rect();
    user.drag(track.right_center() - vec2(8.0, 0.0), track.center());
    assert_eq!(user.get::<Timeline>().now(), 150);
    user.click("To the end");
    user.click("Along the path");
    user.0.hover_at(egui::pos2(990.0, 610.0));
    user.wait();
    let length = user.bench().path(1).unwrap().length;
    assert!((0.3..0.7).contains(&(user.get::<Probe>().in_plot.unwrap() / length)));
    user.0.hover_at(user.screen(18.0, 3.0, 0.0));
    user.wait();
    assert!(user.get::<Probe>().in_view.unwrap() > 0.99 * length);
}

#[test]
fn a_field_follows_its_controls_and_layers_switch() {
    let mut user = User::of(DOORS);
    user.click("Search");
    assert!(!user.get::<Layers>().shows(Layer::Search));
    user.click("Random field");
    user.click("Robot");
    user.0.get_by_label("Generate").scroll_to_me();
    user.wait();
    user.click("Generate");
    let place = |user: &User| user.0.get_by_role_and_label(Role::SpinButton, "Count").rect();
    let before = place(&user);
    user.enter("Count", "1500");
    assert_eq!(place(&user), before);
    user.enter("Count", "12");
    assert!(user.sees("12 obstacles"));
    user.enter("Sides", "900");
    assert!(!user.bench().error().is_empty() && user.sees("12 obstacles") && user.sees("Dismiss"));
}

#[test]
fn a_small_window_keeps_its_text_and_its_toolbars_apart_and_reaches_every_panel() {
    let mut user = User::with_window(DOORS, [660.0, 500.0]);
    assert_eq!(user.0.ctx.zoom_factor(), 1.0);
    let [tool, view] = ["Footprint", "Perspective"].map(|label| user.0.get_by_label(label).rect());
    assert!(!tool.intersects(view) && view.right() < 660.0);
    user.click("Shortest, Cells");
    assert!(user.sees("Selected run"));
    user.click("Plot");
    assert!(user.sees("Along the path"));
}

#[test]
fn long_numbers_and_words_do_not_widen_a_panel() {
    let wide =
        TOWERS.replace("(0, 10),", &format!("(0, 10.123456), description: \"{}\",", "long".repeat(40)));
    assert_eq!(User::of(&wide).lens().rect, User::of(TOWERS).lens().rect);
}

#[test]
fn a_note_wraps_within_its_panel_under_a_wide_table() {
    let run = format!("(name: \"{}\", planner: Cells, min_width: 50)", "long ".repeat(30));
    let user =
        User::of(&TOWERS.replace("(planner: Cells)", &run).replace("altitude: (0, 10)", "altitude: (0, 6)"));
    let note = user.0.get_by_label_contains("narrower than the minimum width").rect();
    assert!(note.right() < user.0.get_by_label("Cost").rect().left(), "{note:?}");
}

#[test]
fn a_typed_path_saves_and_the_menu_asks_before_dropping_edits() {
    let (folder, mut user) = (tempfile::tempdir().unwrap(), User::of(DOORS));
    let file = folder.path().join("my scene.ron");
    user.drag(user.screen(18.0, 3.0, 0.0), user.screen(18.0, 8.0, 0.0));
    user.click("Examples");
    user.click("two-doors");
    user.click("Save edits");
    user.0.event(Event::Text(file.display().to_string()));
    user.press(Modifiers::NONE, Key::Enter);
    assert_near(Scene::load(&file).unwrap().goal.unwrap().ground(), (18.0, 8.0));
    assert_eq!(user.get::<Document>().origin.name, "two-doors");
    user.press(Modifiers::NONE, Key::F1);
    assert!(user.sees("Shortcuts and gestures") && user.sees("Ctrl+Shift+Z"));
}

#[test]
fn aimless_clicks_drags_and_keys_leave_a_valid_scene_that_undo_takes_back() {
    use Key::{B, C, D, Delete, Enter, Escape, N, Num1, Num2, Num3, V, Z};
    let (keys, mut edited) = ([B, C, D, V, N, Num1, Num2, Num3, Delete, Enter, Escape], 0);
    for seed in 0..6 {
        let (mut user, mut random) = (User::of([TOWERS, DOORS][seed as usize % 2]), Random::new(seed));
        let original = user.scene().clone();
        for _ in 0..80 {
            // The view and the panels on its right and below it; not the menus, which lead to files.
            let at = egui::pos2(random.between((240.0, 1200.0)) as f32, random.between((40.0, 660.0)) as f32);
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
