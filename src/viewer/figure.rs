//! The scene or the plot alone, at a chosen size, as a file for a paper.

use std::path::{Path, PathBuf};

use bevy::ecs::message::MessageCursor;
use bevy::prelude::*;

use super::animation::Reel;
use super::model::action::FileTask;
use super::model::document::Document;
use super::model::files::choosing::{FileConfirmed, FileSystems};
use super::model::files::dialog::Dialog;
use super::model::frame::Step;
use super::model::notices::Notices;
use super::model::runs::names::row_name;
use super::model::runs::plot::Plots;
use super::model::runs::rows::{Routes, Runs, outcome_of};
use super::model::scenery::Scenery;
use super::model::view::focus::Focus;
use super::theme::Theme;
use super::{svg, ui};
use crate::error::{self, invalid};
use crate::export::svg::runs_view;
use crate::files;

pub(super) const SIDES: std::ops::RangeInclusive<u32> = 64..=8192;

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(FigureSize(UVec2::new(1600, 900)))
        .add_message::<PictureWanted>()
        .add_systems(Update, export.after(FileSystems).in_set(Step::Files));
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subject {
    Scene,
    Plot,
}

/// While there is one, nothing else is drawn, and the pointer leaves no mark.
#[derive(Resource)]
pub(super) struct Figure(pub Subject);

/// In pixels.
#[derive(Resource)]
pub(super) struct FigureSize(pub UVec2);

/// A PNG file or an animation, which takes the renderer some frames.
#[derive(Message, Clone)]
pub(super) struct PictureWanted(pub Subject, pub PathBuf);

fn export(world: &mut World, mut cursor: Local<MessageCursor<FileConfirmed>>) {
    for FileConfirmed(task, path) in cursor.read(world.resource()).cloned().collect::<Vec<_>>() {
        let subject = match task {
            FileTask::Picture | FileTask::Animation => Subject::Scene,
            FileTask::Plot => Subject::Plot,
            _ => continue,
        };
        let outcome = files::ensure_may_write(&path, &world.resource::<Document>().origin.sources.paths());
        let outcome = outcome.and_then(|()| match files::extension(&path).as_str() {
            "png" => {
                world.write_message(PictureWanted(subject, path));
                Ok(Notices::default())
            }
            // It is made here only to refuse, while the dialog is still open, what cannot be animated.
            _ if task == FileTask::Animation => Reel::new(world, &path, None).map(|_| {
                world.write_message(PictureWanted(subject, path));
                Notices::default()
            }),
            _ => write(world, subject, &path).map(|()| Notices::saved(&path)),
        });
        if let Some(done) = world.resource_mut::<Notices>().report(outcome) {
            world.insert_resource(done);
            world.insert_resource(Dialog::None);
        }
    }
}

/// Writes a figure that needs no renderer: an SVG file, or a plot's numbers.
pub(super) fn write(world: &mut World, subject: Subject, path: &Path) -> error::Result<()> {
    let pixels = world.resource::<FigureSize>().0;
    let bytes = match (subject, files::extension(path).as_str()) {
        (Subject::Plot, "csv") => ui::run(world, |plots: Plots| plots.data(), ()).to_csv()?,
        (Subject::Plot, _) => {
            let (shapes, points) = ui::plot_shapes(world, pixels);
            svg::document(&shapes, points, pixels.into()).into()
        }
        (Subject::Scene, _) => {
            ui::run(world, top_view, pixels).ok_or_else(|| invalid!("the gates are not found yet"))?.into()
        }
    };
    files::write_atomically(path, &bytes)
}

fn top_view(
    In(pixels): In<UVec2>,
    (document, scenery): (Res<Document>, Option<Res<Scenery>>),
    (runs, routes): (Runs, Routes),
) -> Option<String> {
    let scene = document.scene();
    let describe = |row: Focus| {
        let shown = outcome_of(row, &runs, &routes)?.shown;
        // The page is white whatever the theme.
        let colour = Theme::Light.palette().of(row).to_hex()[..7].to_owned();
        Some((row_name(scene, row), colour, shown.best()))
    };
    let rows: Vec<_> = Focus::all(scene).into_iter().filter_map(describe).collect();
    let view = runs_view(scene, &scenery?.whole, &rows);
    let (size, view_box) = (view.find(" width=")?, view.find(" viewBox=")?);
    Some(format!(r#"{} width="{}" height="{}"{}"#, &view[..size], pixels.x, pixels.y, &view[view_box..]))
}
