//! The controls that make a random field.

use bevy::prelude::{InMut, Local, MessageWriter, Res};
use bevy_egui::egui::{Button, ComboBox, Response, Ui};
use clap::ValueEnum;

use super::widgets::{choice, help_of, name_of, number, number_row, row, section};
use crate::limits::RANDOM_OBSTACLES;
use crate::scene::{RandomField, Scene, Shape};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::source::Source;
use crate::viewer::model::files::dialog::Leave;

/// The paper's sides, hung in the air, are too far apart to make gates.
const FLOATING_SIDES: (f64, f64) = (80.0, 170.0);

/// The random field in the controls, which need not be the scene's.
#[derive(Default)]
pub(super) struct Recipe {
    field: RandomField,
    spatial: bool,
    /// What the scene had when the controls last took its values.
    taken: Option<(Option<RandomField>, bool)>,
}

impl Recipe {
    fn follow(&mut self, scene: &Scene) {
        let now = Some((scene.random.clone(), scene.is_spatial()));
        if self.taken != now {
            self.field = scene.random.clone().unwrap_or(self.field.clone());
            (self.spatial, self.taken) = (scene.is_spatial(), now);
        }
    }
}

pub(super) fn recipe(
    InMut(ui): InMut<Ui>,
    document: Res<Document>,
    mut recipe: Local<Recipe>,
    mut wishes: MessageWriter<Leave>,
) {
    recipe.follow(document.scene());
    section(ui, "Random field", document.scene().random.is_some(), |ui| {
        wishes.write_batch(recipe_ui(ui, &document, &mut recipe).map(Leave::Load));
    });
}

/// The field to generate, if any.
fn recipe_ui(ui: &mut Ui, document: &Document, recipe: &mut Recipe) -> Option<Source> {
    let Recipe { field, spatial, .. } = recipe;
    row(ui, "Obstacles", "Flat, standing on the ground with heights, or floating and tilted", |ui| {
        kind_ui(ui, field, spatial)
    });
    let tip = "How many obstacles. Past 200 the world grows, to keep their density";
    number_row(ui, "Count", tip, [number(&mut field.count, 0.5, 0..=RANDOM_OBSTACLES)]);
    range_ui(ui, "Sides", "The least and greatest side length", &mut field.sides, 1.0);
    ui.add_enabled_ui(*spatial, |ui| {
        range_ui(ui, "Heights", "The least and greatest height", &mut field.heights, 0.0)
    });
    if field.floating {
        let mut tilt = field.tilt.unwrap_or(90.0);
        let degrees = number(&mut tilt, 0.5, 0.0..=90.0).suffix("°");
        if number_row(ui, "Tilt", "The most that a body rolls and pitches", [degrees]).changed() {
            field.tilt = Some(tilt);
        }
    }
    row(ui, "Placement", "Where obstacles tend to stand", |ui| choice(ui, &mut field.placement, name_of));
    let seed = number(&mut field.seed, 0.1, 0..=u64::from(u32::MAX));
    number_row(ui, "Field seed", "The same seed gives the same obstacles", [seed]);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding.x = 5.0;
        for shape in Shape::value_variants() {
            let is_used = field.shapes.contains(shape);
            let button = ui
                .add_enabled(
                    *shape != Shape::Ell || !field.floating,
                    Button::new(name_of(shape)).selected(is_used),
                )
                .on_hover_text(help_of(shape));
            // A field needs at least one shape.
            if button.clicked() && field.shapes != [*shape] {
                let is_wanted = |other: &&Shape| field.shapes.contains(other) != (*other == shape);
                field.shapes = Shape::value_variants().iter().filter(is_wanted).copied().collect();
            }
        }
    });
    let is_on_show =
        document.scene().random.as_ref() == Some(field) && document.scene().is_spatial() == *spatial;
    let is_wanted = ui.columns_const(|[left, right]| {
        // It is lit while the controls differ from the scene.
        let generate =
            Button::new("Generate").selected(!is_on_show).min_size([left.available_width(), 22.0].into());
        let generate =
            left.add(generate).on_hover_text("Replace the scene with the field that the controls describe");
        let next = right.add(Button::new("Next seed").min_size([right.available_width(), 22.0].into()));
        let next = next.on_hover_text("Add one to the seed, and generate").clicked();
        field.seed = field.seed.wrapping_add(next.into());
        generate.clicked() || next
    });
    is_wanted.then(|| Source::Random { field: field.clone(), spatial: *spatial })
}

fn kind_ui(ui: &mut Ui, field: &mut RandomField, spatial: &mut bool) -> Response {
    const KINDS: [(&str, (bool, bool)); 3] =
        [("planar", (false, false)), ("standing", (true, false)), ("floating", (true, true))];
    let mut kind = (*spatial, *spatial && field.floating);
    let name = KINDS.iter().find(|other| other.1 == kind).map_or("", |other| other.0);
    let list = ComboBox::from_id_salt("kind").width(ui.available_width()).selected_text(name);
    let list = list.show_ui(ui, |ui| KINDS.map(|(name, other)| ui.selectable_value(&mut kind, other, name)));
    if kind.1 && !field.floating && field.sides == RandomField::default().sides {
        field.sides = FLOATING_SIDES;
    }
    (*spatial, field.floating) = kind;
    field.tilt.take_if(|_| !field.floating);
    field.shapes.retain(|&shape| shape != Shape::Ell || !field.floating);
    if field.shapes.is_empty() {
        field.shapes = RandomField::default().shapes;
    }
    list.response
}

/// Either end pushes the other along.
fn range_ui(ui: &mut Ui, label: &str, tip: &str, (low, high): &mut (f64, f64), least: f64) {
    let was_low = *low;
    number_row(ui, label, tip, [number(low, 0.5, least..=1e4), number(high, 0.5, 1.0..=1e4)]);
    if *low == was_low { *low = low.min(*high) } else { *high = high.max(*low) }
}
