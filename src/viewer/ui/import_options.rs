//! How a map is read. The tips are the command line's help.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_egui::egui::emath::Numeric;
use bevy_egui::egui::{TextEdit, Ui};
use clap::Args;

use super::dialogs::{buttons_ui, error_ui, scrolled};
use super::widgets::{choice, fields, hint, name_of, number};
use crate::scene::import::Format;
use crate::scene::{ImportOptions, Scene, UpAxis};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::source::{Source, map_format};
use crate::viewer::model::files::dialog::{Dialog, Leave};
use crate::viewer::model::notices::Notices;

const LABEL_WIDTH: f32 = 190.0;
/// Far more than any height, tolerance or count in a map.
const MOST: f64 = 1e9;

/// What each of the library's fields is called here.
const LABELS: &[(&str, &str)] = &[
    ("unknown_is_free", "Unknown space is free"),
    ("simplify", "Simplify outlines by"),
    ("drop_specks", "Drop specks of up to"),
    ("height_property", "Height property"),
    ("height_unit", "Unit of heights"),
    ("level_height", "Height of a level"),
    ("default_height", "Height where none is given"),
    ("altitude_band", "Floor and ceiling"),
    ("no_heights", "Planar, with no heights"),
    ("close_gaps", "Close gaps of up to"),
    ("scenario", "File of queries"),
    ("query", "Query"),
    ("keep_out", "Keep-out zones or mask"),
    ("crs", "Reference system"),
    ("bounds_lonlat", "Area, in degrees"),
    ("blocked_from", "Blocked from"),
    ("ground_property", "Property of the ground"),
    ("fly_under", "Fly under bridges"),
    ("robot_height", "Ground robot's height"),
    ("step_height", "It drives over"),
    ("max_slope", "Steepest slope"),
    ("max_gap", "Widest crack"),
    ("assume_floor", "Assume a floor"),
    ("ground_height", "Height of the ground"),
    ("smallest_opening", "Smallest opening"),
    ("origin_lonlat", "Place on Earth"),
    ("up", "Axis that points up"),
    ("scale", "Scale"),
    ("voxel_size", "Side of a voxel"),
    ("model_path", "Folder of models"),
    ("leave_out", "Models to leave out"),
    ("skip_missing", "Skip what is missing"),
];

fn label_of(id: &str) -> &str {
    LABELS.iter().find(|label| label.0 == id).map_or(id, |label| label.1)
}

/// The library's messages name an import option by its field, in backticks. This gives its label instead.
pub(super) fn with_labels(message: &str) -> String {
    LABELS.iter().fold(message.into(), |message, (id, label)| {
        message.replace(&format!("`{id}`"), &format!("“{label}”"))
    })
}

pub(super) fn dialog(
    InMut(ui): InMut<Ui>,
    mut dialog: ResMut<Dialog>,
    (notices, document): (Res<Notices>, Res<Document>),
    mut wishes: MessageWriter<Leave>,
) {
    let Dialog::Import(file, options) = &mut *dialog else { return };
    ui.heading("Import options");
    hint(
        ui,
        format!(
            "For {} alone. What is not ticked is chosen to suit the map.",
            file.file_name().unwrap_or_default().display()
        ),
    );
    let corners = [document.scene().bounds.min, document.scene().bounds.max];
    let area = document.scene().geo_origin.map(|origin| {
        let [(west, south), (east, north)] = corners.map(|corner| origin.to_degrees(corner));
        [west, south, east, north]
    });
    let flags = ImportOptions::augment_args(clap::Command::new(""));
    scrolled(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 4.0;
        let mut form = Form { ui, flags: &flags };
        match map_format(file) {
            Some(Format::Ros) => form.ros(options),
            Some(Format::GeoJson) => form.city(options, area.unwrap_or_default()),
            Some(Format::MovingAi) => form.grid(options),
            Some(Format::Ron | Format::Bodies) | None => {}
            Some(format) => form.world(options, format, document.scene()),
        }
        form.first_file("keep_out", &mut options.keep_out);
    });
    error_ui(ui, &notices);
    match buttons_ui(ui, ["Read the map", "Cancel"]) {
        [true, _] => _ = wishes.write(Leave::Load(Source::File(file.clone(), Some(options.clone())))),
        [_, true] => *dialog = Dialog::None,
        _ => {}
    }
}

struct Form<'a> {
    ui: &'a mut Ui,
    flags: &'a clap::Command,
}

impl Form<'_> {
    fn ros(&mut self, options: &mut ImportOptions) {
        self.switch("unknown_is_free", &mut options.unknown_is_free, |_| {});
        self.number("simplify", &mut options.simplify, 0.1, " m");
        self.number("drop_specks", &mut options.drop_specks, 4, " pixels");
        self.number("blocked_from", &mut options.blocked_from, 100, "%");
    }

    fn city(&mut self, options: &mut ImportOptions, area: [f64; 4]) {
        self.text("height_property", &mut options.height_property, "height");
        self.optional("height_unit", &mut options.height_unit, default(), |ui, unit| {
            choice(ui, unit, name_of);
        });
        self.number("level_height", &mut options.level_height, 3.0, " m");
        self.number("default_height", &mut options.default_height, 10.0, " m");
        self.band(options, (10.0, 30.0), 0.0);
        self.text("ground_property", &mut options.ground_property, "");
        self.switch("fly_under", &mut options.fly_under, |_| {});
        options.no_heights &= options.altitude_band.is_none();
        self.switch("no_heights", &mut options.no_heights, |_| {});
        options.altitude_band.take_if(|_| options.no_heights);
        self.number("close_gaps", &mut options.close_gaps, 0.15, " m");
        self.text("crs", &mut options.crs, "EPSG:4326");
        self.optional("bounds_lonlat", &mut options.bounds_lonlat, area, |ui, [west, south, east, north]| {
            let degrees = |value, side: &str| number(value, 1e-5, -180.0..=180.0).prefix(side);
            ui.vertical(|ui| {
                ui.horizontal(|ui| fields(ui, [degrees(west, "W "), degrees(east, "E ")]));
                ui.horizontal(|ui| fields(ui, [degrees(south, "S "), degrees(north, "N ")]));
            });
        });
    }

    fn grid(&mut self, options: &mut ImportOptions) {
        self.file("scenario", &mut options.scenario);
        self.number("query", &mut options.query, 0, "");
    }

    /// The values on offer are those of the scene on show, which is mostly this file's.
    fn world(&mut self, options: &mut ImportOptions, format: Format, scene: &Scene) {
        match format {
            Format::Gazebo => {
                self.first_file("model_path", &mut options.model_path);
                let mut names = (!options.leave_out.is_empty()).then(|| options.leave_out.join(" "));
                self.text("leave_out", &mut names, "");
                options.leave_out = names.iter().flat_map(|names| names.split(' ')).map(Into::into).collect();
                self.switch("skip_missing", &mut options.skip_missing, |_| {});
            }
            Format::Mesh | Format::Cloud => {
                self.optional("up", &mut options.up, UpAxis::Y, |ui, axis| {
                    choice(ui, axis, name_of);
                });
                self.number("scale", &mut options.scale, 0.001, "");
                if format == Format::Cloud {
                    self.number("voxel_size", &mut options.voxel_size, 0.1, " m");
                }
            }
            Format::OctoMap => self.switch("unknown_is_free", &mut options.unknown_is_free, |_| {}),
            _ => self.grid(options),
        }
        self.band(options, scene.altitude.unwrap_or((0.0, 10.0)), -MOST);
        options.robot_height.take_if(|_| options.altitude_band.is_some());
        self.number("robot_height", &mut options.robot_height, 0.5, " m");
        if options.robot_height.is_some() {
            options.altitude_band = None;
            self.number("step_height", &mut options.step_height, 0.02, " m");
            self.number("max_slope", &mut options.max_slope, 5.0, "°");
            self.number("max_gap", &mut options.max_gap, 0.01, " m");
            self.switch("assume_floor", &mut options.assume_floor, |_| {});
            options.smallest_opening = None;
        } else {
            (options.step_height, options.max_slope, options.max_gap) = (None, None, None);
            options.assume_floor = false;
            self.number("smallest_opening", &mut options.smallest_opening, 0.2, " m");
        }
        self.optional("ground_height", &mut options.ground_height, scene.ground, |ui, height| {
            fields(ui, [number(height, 0.02, -MOST..=MOST).suffix(" m")]);
        });
        let place = scene.geo_origin.map(|origin| [origin.longitude, origin.latitude, origin.heading]);
        self.optional(
            "origin_lonlat",
            &mut options.origin_lonlat,
            place.unwrap_or_default(),
            |ui, [east, north, heading]| {
                let degrees = |value, side: &str| number(value, 1e-5, -180.0..=180.0).prefix(side);
                ui.vertical(|ui| {
                    ui.horizontal(|ui| fields(ui, [degrees(east, "E "), degrees(north, "N ")]));
                    ui.horizontal(|ui| {
                        fields(ui, [number(heading, 0.5, -360.0..=360.0).prefix("heading ").suffix("°")])
                    });
                });
            },
        );
    }

    fn band(&mut self, options: &mut ImportOptions, usual: (f64, f64), lowest: f64) {
        self.optional("altitude_band", &mut options.altitude_band, usual, |ui, (floor, ceiling)| {
            fields(ui, [floor, ceiling].map(|height| number(height, 0.2, lowest..=MOST).suffix(" m")));
        });
    }

    /// The command line can give more than one; the others stay.
    fn first_file(&mut self, id: &str, files: &mut Vec<PathBuf>) {
        let mut first = (!files.is_empty()).then(|| files.remove(0));
        self.file(id, &mut first);
        files.splice(..0, first);
    }

    /// A tick box with the tip of the flag `id`, and a control beside it.
    fn switch(&mut self, id: &str, is_on: &mut bool, control: impl FnOnce(&mut Ui)) {
        let help = self.flags.get_arguments().find(|flag| flag.get_id() == id).and_then(clap::Arg::get_help);
        self.ui.push_id(id, |ui| {
            ui.horizontal(|ui| {
                let tick = ui
                    .checkbox(is_on, label_of(id))
                    .on_hover_text(help.map(ToString::to_string).unwrap_or_default());
                ui.add_space((LABEL_WIDTH - tick.rect.width()).max(0.0));
                ui.add_enabled_ui(*is_on, control);
            });
        });
    }

    fn optional<T>(
        &mut self,
        id: &str,
        option: &mut Option<T>,
        usual: T,
        control: impl FnOnce(&mut Ui, &mut T),
    ) {
        let (mut is_on, mut value) = (option.is_some(), option.take().unwrap_or(usual));
        self.switch(id, &mut is_on, |ui| control(ui, &mut value));
        *option = is_on.then_some(value);
    }

    fn number<N: Numeric>(&mut self, id: &str, option: &mut Option<N>, usual: N, unit: &str) {
        self.optional(id, option, usual, |ui, value| {
            let speed = if N::INTEGRAL { 0.1 } else { usual.to_f64() / 50.0 };
            fields(ui, [number(value, speed, N::from_f64(0.0)..=N::from_f64(MOST)).suffix(unit)]);
        });
    }

    fn text(&mut self, id: &str, option: &mut Option<String>, usual: &str) {
        self.optional(id, option, usual.into(), |ui, text| {
            ui.add(TextEdit::singleline(text).desired_width(f32::INFINITY));
        });
    }

    fn file(&mut self, id: &str, option: &mut Option<PathBuf>) {
        self.optional(id, option, PathBuf::new(), |ui, path| {
            let mut text = path.display().to_string();
            if ui
                .add(TextEdit::singleline(&mut text).hint_text("path").desired_width(f32::INFINITY))
                .changed()
            {
                *path = text.into();
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_import_option_has_a_label() {
        for flag in ImportOptions::augment_args(clap::Command::new("")).get_arguments() {
            assert_ne!(label_of(flag.get_id().as_str()), flag.get_id().as_str());
        }
    }
}
