//! The controls that make a random field.

use bevy::prelude::{InMut, Local, MessageWriter, Res};
use bevy_egui::egui::{Button, Checkbox, Ui};
use clap::ValueEnum;

use super::widgets::{choice, fields, help_of, name_of, number, row, section};
use crate::limits::RANDOM_OBSTACLES;
use crate::scene::{RandomField, Scene, Shape};
use crate::viewer::model::document::Document;
use crate::viewer::model::leaving::Leave;
use crate::viewer::model::source::Source;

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
    let before = (field.clone(), *spatial);
    let generate = ui.horizontal(|ui| {
        ui.add(Checkbox::new(spatial, "Spatial")).on_hover_text("Give the obstacles heights, and plan in 3D");
        let button = Button::new("Generate").min_size(ui.available_size());
        ui.add(button)
            .on_hover_text("Replace the scene with this field, or with the next seed's if it is on show")
    });
    let tip = "How many obstacles. Past 200 the world grows, to keep their density";
    row(ui, "Count", tip, |ui| fields(ui, [number(&mut field.count, 0.5, 0..=RANDOM_OBSTACLES)]));
    range_ui(ui, "Sides", "The least and greatest side length", &mut field.sides, 1.0);
    ui.add_enabled_ui(*spatial, |ui| {
        range_ui(ui, "Heights", "The least and greatest height", &mut field.heights, 0.0)
    });
    row(ui, "Placement", "Where obstacles tend to stand", |ui| choice(ui, &mut field.placement, name_of));
    let seed = number(&mut field.seed, 0.1, 0..=u64::from(u32::MAX));
    row(ui, "Field seed", "The same seed gives the same obstacles", |ui| fields(ui, [seed]));
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding.x = 5.0;
        for shape in Shape::value_variants() {
            let is_used = field.shapes.contains(shape);
            let button = ui.add(Button::new(name_of(shape)).selected(is_used)).on_hover_text(help_of(shape));
            // A field needs at least one shape.
            if button.clicked() && field.shapes != [*shape] {
                let is_wanted = |other: &&Shape| field.shapes.contains(other) != (*other == shape);
                field.shapes = Shape::value_variants().iter().filter(is_wanted).copied().collect();
            }
        }
    });
    let is_on_show =
        document.scene().random.as_ref() == Some(field) && document.scene().is_spatial() == *spatial;
    // A field that holds nothing of the user's follows the controls at once.
    let follows =
        document.scene().random.is_some() && document.origin.file.is_none() && !document.is_modified();
    let seed = field.seed.wrapping_add(u64::from(is_on_show && generate.inner.clicked()));
    let is_wanted = generate.inner.clicked() || (follows && before != (field.clone(), *spatial));
    is_wanted.then(|| Source::Random { field: RandomField { seed, ..field.clone() }, spatial: *spatial })
}

/// Either end pushes the other along.
fn range_ui(ui: &mut Ui, label: &str, tip: &str, (low, high): &mut (f64, f64), least: f64) {
    let was_low = *low;
    row(ui, label, tip, |ui| fields(ui, [number(low, 0.5, least..=1e4), number(high, 0.5, 1.0..=1e4)]));
    if *low == was_low { *low = low.min(*high) } else { *high = high.max(*low) }
}
