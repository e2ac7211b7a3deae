//! The left panel: what the scene is, what is drawn of it, and how to make another.

use bevy_egui::egui::{Button, Checkbox, Slider, Ui};
use clap::ValueEnum;

use super::widgets::{choice, fields, help_of, hint, name_of, number, plain, row, section};
use crate::figures::counted;
use crate::limits::{COORDINATE, RANDOM_OBSTACLES};
use crate::scene::view::Layer;
use crate::scene::{RandomField, Scene, Shape};
use crate::viewer::model::{Action, Edit, Source, Workbench, tidy};

const LAYERS: [(Layer, &str, &str); 7] = [
    (Layer::Obstacles, "Obstacles", "The solid. Where it is taller than the ceiling, it is only hinted at"),
    (Layer::Cells, "Cells", "The pieces into which the ground gates cut the free ground"),
    (Layer::Gates, "Gates", "The narrowings that reach the ground, coloured by width"),
    (Layer::Search, "Search", "The selected run's tree or roadmap"),
    (Layer::Paths, "Paths", "Each run's best path, and the gates that the selected one crosses"),
    (Layer::Labels, "Labels", "The widths of the narrowest gates that the selected path crosses"),
    (Layer::MidAirGates, "Mid-air gates", "The narrowings that begin above a lower obstacle, drawn dashed"),
];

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

pub(super) fn scene_ui(ui: &mut Ui, bench: &Workbench, recipe: &mut Recipe, actions: &mut Vec<Action>) {
    section(ui, "Scene", true, |ui| summary_ui(ui, bench));
    section(ui, "Layers", true, |ui| layers_ui(ui, bench, actions));
    if !bench.notes.is_empty() {
        section(ui, "Import notes", true, |ui| {
            bench.notes.iter().for_each(|note| hint(ui, format!("• {note}")))
        });
    }
    section(ui, "Random field", bench.scene().random.is_some(), |ui| recipe_ui(ui, bench, recipe, actions));
    section(ui, "World", false, |ui| world_ui(ui, bench.scene(), actions));
}

fn summary_ui(ui: &mut Ui, bench: &Workbench) {
    let count = |count: usize, noun: &str| counted(count, noun).replace(' ', "\u{a0}");
    let mut counts = vec![count(bench.scene().obstacles.len(), "obstacle")];
    if let Some(survey) = bench.engine.survey() {
        counts.extend([count(survey.widths.len(), "gate"), count(survey.passages.regions.count, "cell")]);
    }
    ui.label(counts.join(", "));
    if let Some(description) = &bench.scene().description {
        hint(ui, description);
    }
}

fn layers_ui(ui: &mut Ui, bench: &Workbench, actions: &mut Vec<Action>) {
    let (mut look, scene) = (bench.look.clone(), bench.scene());
    let layers = &LAYERS[..LAYERS.len() - usize::from(!scene.is_spatial())];
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.columns(2, |columns| {
        for (index, &(layer, name, tip)) in layers.iter().enumerate() {
            let mut is_shown = look.shows(layer);
            if columns[index % 2].checkbox(&mut is_shown, name).on_hover_text(tip).changed() {
                look.layers.retain(|&other| other != layer);
                look.layers.extend(is_shown.then_some(layer));
            }
        }
    });
    if let Some((_, ceiling)) = scene.altitude {
        ui.horizontal(|ui| {
            let tip = "Cut the world at a height, and show that layer's gates and cells";
            let (mut is_cut, mut height) = (look.slice.is_some(), look.slice.unwrap_or(ceiling / 2.0));
            ui.checkbox(&mut is_cut, "Slice").on_hover_text(tip);
            ui.spacing_mut().slider_width = ui.available_width() - 58.0;
            let slider =
                Slider::new(&mut height, 0.0..=ceiling).clamping(bevy_egui::egui::SliderClamping::Edits);
            if ui.add(slider.custom_formatter(|height, _| plain(height))).on_hover_text(tip).changed() {
                (is_cut, height) = (true, tidy(height, scene.bounds).max(0.0));
            }
            look.slice = is_cut.then_some(height);
        });
    }
    if look != bench.look {
        actions.push(Action::Look(look));
    }
}

fn recipe_ui(ui: &mut Ui, bench: &Workbench, recipe: &mut Recipe, actions: &mut Vec<Action>) {
    recipe.follow(bench.scene());
    let Recipe { field, spatial, .. } = recipe;
    let before = (field.clone(), *spatial);
    let tip = "How many obstacles. Past 200 the world grows, to keep their density";
    row(ui, "Count", tip, |ui| fields(ui, [number(&mut field.count, 0.5, 0..=RANDOM_OBSTACLES)]));
    range_ui(ui, "Sides", "The least and greatest side length", &mut field.sides, 1.0);
    if *spatial {
        range_ui(ui, "Heights", "The least and greatest height", &mut field.heights, 0.0);
    }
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
    let generate = ui.horizontal(|ui| {
        ui.add(Checkbox::new(spatial, "Spatial")).on_hover_text("Give the obstacles heights, and plan in 3D");
        let button = Button::new("Generate").min_size(ui.available_size());
        ui.add(button)
            .on_hover_text("Replace the scene with this field, or with the next seed's if it is on show")
    });
    let is_on_show = bench.scene().random.as_ref() == Some(field) && bench.scene().is_spatial() == *spatial;
    // A field that holds nothing of the user's follows the controls at once.
    let follows = bench.scene().random.is_some()
        && bench.document.origin.file.is_none()
        && !bench.document.is_modified();
    if generate.inner.clicked() || (follows && before != (field.clone(), *spatial)) {
        let seed = field.seed.wrapping_add(u64::from(is_on_show && generate.inner.clicked()));
        actions.push(Action::Load(Source::Random {
            field: RandomField { seed, ..field.clone() },
            spatial: *spatial,
        }));
    }
}

/// Either end pushes the other along.
fn range_ui(ui: &mut Ui, label: &str, tip: &str, (low, high): &mut (f64, f64), least: f64) {
    let was_low = *low;
    row(ui, label, tip, |ui| fields(ui, [number(low, 0.5, least..=1e4), number(high, 0.5, 1.0..=1e4)]));
    if *low == was_low { *low = low.min(*high) } else { *high = high.max(*low) }
}

fn world_ui(ui: &mut Ui, scene: &Scene, actions: &mut Vec<Action>) {
    let (mut bounds, pace) = (scene.bounds, scene.bounds.diagonal() / 1000.0);
    let coordinate = |value| number(value, pace, -COORDINATE..=COORDINATE);
    let xs = [coordinate(&mut bounds.min.x), coordinate(&mut bounds.max.x)];
    row(ui, "Bounds x", "The west and east walls", |ui| fields(ui, xs));
    let ys = [coordinate(&mut bounds.min.y), coordinate(&mut bounds.max.y)];
    row(ui, "Bounds y", "The south and north walls", |ui| fields(ui, ys));
    if bounds != scene.bounds {
        actions.push(Action::Edit(Edit::SetBounds(bounds)));
    }
    let mut is_spatial = scene.is_spatial();
    let (mut floor, mut ceiling) = scene.altitude.unwrap_or((0.0, tidy(bounds.diagonal() / 6.0, bounds)));
    ui.checkbox(&mut is_spatial, "Altitude band")
        .on_hover_text("Without one the scene is planar, and heights are ignored");
    if is_spatial {
        let band = [&mut floor, &mut ceiling].map(|value| number(value, pace, 0.0..=COORDINATE));
        row(ui, "Altitude", "The floor and ceiling that a path stays between", |ui| fields(ui, band));
    }
    let altitude = is_spatial.then_some((floor, ceiling));
    if altitude != scene.altitude {
        actions.push(Action::Edit(Edit::SetAltitude(altitude)));
    }
}
