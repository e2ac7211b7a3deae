//! The room between the panels: what the pointer does there, and what is drawn over the scene.

mod gesture;
mod handles;
mod legend;
mod marks;
mod notices;
mod overlay;
mod pick;
mod place;
mod robot;
mod toolbar;
mod tools;
mod vehicle;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{self, Align2, Area, Frame, Id, Key, Modifiers, Response, Sense, Ui};

use self::gesture::CurrentGesture;
use self::overlay::Overlay;
use self::pick::Hovered;
use self::tools::Corners;
use super::{Framing, run};
use crate::scene::surface::vertical_span;
use crate::scene::{Obstacle, Scene};
use crate::viewer::figure::Figure;
use crate::viewer::model::action::{Action, Tool};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::Edit;
use crate::viewer::model::document::placement::has_bodies;
use crate::viewer::model::frame::Dragging;
use crate::viewer::model::runs::focused_path::FocusedPath;
use crate::viewer::model::runs::playback::Motion;
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::scenery::bodies::{Bodies, Faded};
use crate::viewer::model::scenery::floors::Reached;
use crate::viewer::model::scenery::reach::Reach;
use crate::viewer::model::view::look::{Layers, PanelsShown, Slice, Viewpoint, drawn_height};
use crate::viewer::model::view::selection::Selection;
use crate::viewer::theme::Theme;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<CurrentGesture>().init_resource::<Hovered>().init_resource::<Corners>();
}

/// The view in this frame.
struct ViewArea {
    response: Response,
    overlay: Overlay,
}

/// What there is to see and to grab in the view.
#[derive(SystemParam)]
struct Sight<'w> {
    document: Res<'w, Document>,
    scenery: Option<Res<'w, Scenery>>,
    selection: Res<'w, Selection>,
    tool: Res<'w, Tool>,
    layers: Res<'w, Layers>,
    slice: Res<'w, Slice>,
    bodies: Option<Res<'w, Bodies>>,
    faded: Res<'w, Faded>,
    reached: Res<'w, Reached>,
    reach: Res<'w, Reach>,
    focused: Res<'w, FocusedPath>,
}

impl Sight<'_> {
    fn scene(&self) -> &Scene {
        self.document.scene()
    }

    fn selected(&self) -> impl Iterator<Item = &Obstacle> {
        self.selection.obstacles().iter().map(|&index| &self.scene().obstacles[index])
    }

    /// The height above which obstacles are cut away.
    fn cap(&self) -> f64 {
        let whole = if has_bodies(self.scene()) { f64::INFINITY } else { drawn_height(self.scene()) };
        self.slice.0.filter(|_| self.scene().is_spatial()).unwrap_or(whole)
    }

    /// The heights between which an obstacle is drawn.
    fn span(&self, obstacle: &Obstacle) -> (f64, f64) {
        let (base, top) = vertical_span(obstacle, self.scene());
        (base, if self.scene().is_spatial() { top.min(self.cap()).max(base) } else { self.cap() })
    }
}

pub(super) fn show(ui: &mut Ui, world: &mut World) {
    let area = run(world, frame_scene, ui);
    run(world, pick::hover, &area);
    if world.contains_resource::<Figure>() {
        run(world, marks::draw, &area);
        run(world, robot::draw, &area);
        run(world, legend::draw, &area);
        return run(world, notices::banner, ui);
    }
    // From on board, a drag would move a camera that is not in use.
    if !area.overlay.lens.is_on_board() {
        run(world, place::menu, &area);
        run(world, pick::click, &area);
        run(world, gesture::follow, &area);
    }
    run(world, marks::draw, &area);
    run(world, robot::draw, &area);
    run(world, tools::follow, &area);
    run(world, pick::explain, &area);
    run(world, legend::draw, &area);
    if world.resource::<PanelsShown>().0 {
        run(world, toolbar::show, ui);
    }
    run(world, notices::banner, ui);
    run(world, notices::progress, ui);
}

fn frame_scene(
    InMut(ui): InMut<Ui>,
    (document, viewpoint, theme): (Res<Document>, Res<Viewpoint>, Res<Theme>),
    motion: Motion,
    mut framing: ResMut<Framing>,
) -> ViewArea {
    let rect =
        egui::Rect::from_min_size(ui.max_rect().min, ui.max_rect().size().max(egui::Vec2::splat(32.0)));
    let lens = motion.lens(viewpoint.lens(document.scene(), rect), document.scene());
    *framing = Framing {
        lens: Some(lens),
        window: ui.ctx().viewport_rect(),
        pixels_per_point: ui.pixels_per_point(),
    };
    let overlay = Overlay { painter: ui.painter_at(rect), lens, palette: theme.palette() };
    ViewArea { response: ui.interact(rect, Id::new("view"), Sense::CLICK | Sense::DRAG), overlay }
}

/// The keys that finish or abandon what the pointer has begun.
pub(super) fn take_keys(
    InMut(ui): InMut<Ui>,
    (document, tool, dragging): (Res<Document>, Res<Tool>, Res<Dragging>),
    (mut gesture, mut corners): (ResMut<CurrentGesture>, ResMut<Corners>),
    (mut actions, mut edits): (MessageWriter<Action>, MessageWriter<Edit>),
) {
    let pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
    if dragging.0 && gesture.0.is_some() && pressed(Key::Escape) {
        gesture.0 = None;
        actions.write(Action::Undo);
    }
    if *tool != Tool::Select {
        if pressed(Key::Escape) {
            actions.write(Action::UseTool(Tool::Select));
        } else if pressed(Key::Backspace) {
            corners.0.pop();
        } else if let Some(obstacle) = pressed(Key::Enter).then(|| corners.close()).flatten() {
            tools::add(obstacle, *tool, document.scene(), &mut actions, &mut edits);
        }
    }
}

/// A card that floats over the scene, at a corner or a side of `rect`. Where it came to lie.
fn card(
    ui: &Ui,
    name: &str,
    rect: egui::Rect,
    place: Align2,
    margin: i8,
    contents: impl FnOnce(&mut Ui),
) -> egui::Rect {
    let area = Area::new(Id::new(name)).pivot(place).fixed_pos(place.pos_in_rect(&rect.shrink(8.0)));
    let frame = Frame::new().fill(ui.visuals().panel_fill).stroke(ui.visuals().window_stroke);
    area.fade_in(false)
        .show(ui.ctx(), |ui| frame.corner_radius(6).inner_margin(margin).show(ui, contents))
        .response
        .rect
}
