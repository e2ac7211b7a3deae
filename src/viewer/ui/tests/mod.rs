//! The panels and the pointer, driven as a user would, with no window.

mod floors;
mod motion;
mod panels;
mod vehicles;
mod view;

use bevy_egui::egui::accesskit::Role;
use bevy_egui::egui::{self, Event, Key, Modifiers, PointerButton, Pos2, Ui, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::{Framing, Probe};
use crate::geometry::{Point, Position};
use crate::scene::Scene;
use crate::viewer::camera::Lens;
use crate::viewer::model::document::Document;
use crate::viewer::model::document::pose::Pose;
use crate::viewer::model::tests::{DECK, DOORS, STOREYS, Workbench};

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
        bench.add_plugins((super::plugin, crate::viewer::figure::plugin));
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

    /// Turns to the tab that has a control.
    fn find(&mut self, label: &str) {
        for tab in ["Scene", "Selection and run"] {
            if self.0.query_all_by_label(label).next().is_none() {
                self.0.get_by_label(tab).click();
                self.wait();
            }
        }
    }

    fn click(&mut self, label: &str) {
        self.find(label);
        self.0.get_all_by_label(label).last().unwrap().click();
        self.wait();
    }

    fn enter(&mut self, label: &str, text: &str) {
        self.find(label);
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
