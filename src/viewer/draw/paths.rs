//! Each run's path, and the gates that the selected one crosses.

use bevy::prelude::*;
use bevy_egui::egui::Color32;

use super::sketch::{Pen, Sketch, tint};
use super::{Canvas, Pass, Same, changed, local_space};
use crate::scene::view::{Layer, Projection};
use crate::viewer::model::{Look, Outcome, Survey, Workbench};

#[derive(PartialEq)]
pub(super) struct Inputs {
    outcomes: Vec<Same<Outcome>>,
    survey: Option<Same<Survey>>,
    selected_run: usize,
    look: Look,
}

pub(super) fn draw(
    bench: NonSend<Workbench>,
    mut canvas: Canvas,
    mut last: Local<Option<Inputs>>,
    mut entities: Local<Vec<Entity>>,
) {
    let inputs = Inputs {
        outcomes: bench.engine.runs.iter().map(|run| Same(run.outcome.clone())).collect(),
        survey: bench.engine.survey().cloned().map(Same),
        selected_run: bench.selected_run,
        look: Look { camera: None, ..bench.look.clone() },
    };
    if !changed(&mut last, inputs) {
        return;
    }
    canvas.erase(&mut entities);
    let (palette, mut sketch) = (bench.palette(), Sketch::new(local_space(&bench)));
    crossed_gates(&bench, &mut sketch);
    let mut runs: Vec<_> = bench.engine.runs.iter().enumerate().collect();
    runs.sort_by_key(|&(index, _)| index == bench.selected_run);
    for &(index, run) in &runs {
        let (colour, width) = (palette.run(index), if index == bench.selected_run { 4.2 } else { 2.6 });
        let Some(path) = &run.outcome.path else { continue };
        if let Some(rough) = run.outcome.refined.as_ref().map(|_| path) {
            sketch.polyline(&rough.points, Pen::new(colour, 0.9, 1.5).dashed(6.0));
        }
        let points = &run.outcome.refined.as_ref().unwrap_or(path).points;
        sketch.polyline(points, Pen::new(palette.backdrop, 0.8, width + 2.0));
        sketch.polyline(points, Pen::new(colour, 1.0, width));
    }
    // Where paths coincide, those underneath show as a stripe.
    for &(index, run) in runs.iter().filter(|(index, _)| *index != bench.selected_run) {
        if let Some(path) = run.outcome.refined.as_ref().or(run.outcome.path.as_ref()) {
            sketch.polyline(&path.points, Pen::new(palette.run(index), 1.0, 1.1));
        }
    }
    canvas.put(sketch, &[Pass::HiddenPaths, Pass::Paths], &mut entities);
}

fn crossed_gates(bench: &Workbench, sketch: &mut Sketch) -> Option<()> {
    let (run, survey) = (bench.run()?, bench.engine.survey().filter(|survey| survey.slice.is_none())?);
    let path = run.outcome.path.as_ref()?;
    let decisive = path.narrowest(3).last()?.max(run.settings.min_width);
    for crossing in &path.crossings {
        let gate = &run.passages.as_ref()?.gates()[crossing.gate];
        let layer = if gate.is_ground() { Layer::Gates } else { Layer::MidAirGates };
        let Some(mut face) = survey.gate_face(gate).filter(|_| bench.look.shows(layer)) else { continue };
        let colour = match crossing.width < run.settings.min_width {
            true => bench.palette().danger,
            false => bench.palette().run(bench.selected_run).lerp_to_gamma(Color32::WHITE, 0.3),
        };
        // A path can cross dozens of gates; those that decide its rank get the most light.
        let light = if crossing.width <= decisive { 1.0 } else { 0.3 };
        let pen = Pen::new(colour, 0.9, 1.0 + 1.6 * light);
        if bench.look.projection == Projection::Top {
            sketch.line(face[0], face[1], if gate.is_ground() { pen } else { pen.dashed(7.0) });
        } else {
            // A sealed gate can be crossed below its foot.
            let foot = face[0].z.min(crossing.at.z);
            (face[0].z, face[1].z) = (foot, foot);
            sketch.face(face, [tint(colour, 0.06 * light * bench.palette().veil); 4]);
            sketch
                .polyline(&[face[0], face[1], face[2], face[3], face[0]], Pen::new(colour, 0.5 * light, 1.0));
        }
    }
    Some(())
}
