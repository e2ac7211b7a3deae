//! Gates and cells as JSON.

use serde::Serialize;

use super::{Format, svg};
use crate::error::{Result, invalid};
use crate::gate::{Cell, Solid};
use crate::geometry::Point;
use crate::passages::Passages;
use crate::scene::Scene;

#[derive(Serialize)]
struct Listing<'a> {
    gates: Vec<GateRow>,
    cells: Vec<CellRow<'a>>,
    footprint_cells: Vec<CellRow<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    resolution: Option<f64>,
    seconds: f64,
}

#[derive(Serialize)]
struct GateRow {
    a: Point,
    b: Point,
    width: f64,
    bottom: f64,
    top: Option<f64>,
    /// Obstacles' indices; `None` for a wall, a drop or the ground.
    between: [Option<usize>; 2],
    /// On floors, their z at `a` and at `b`.
    #[serde(skip_serializing_if = "Option::is_none")]
    heights: Option<[f64; 2]>,
    #[serde(flatten)]
    ring: Option<RingRow>,
}

#[derive(Serialize)]
struct RingRow {
    centre: [f64; 3],
    normal: [f64; 3],
}

#[derive(Serialize)]
struct CellRow<'a> {
    area: f64,
    gates: &'a [usize],
    virtual_sides: &'a [usize],
}

impl Format {
    /// A scene's gates and cells as the text of a file. `passages` were made from `scene`.
    ///
    /// # Errors
    /// Unless the format is [`Format::Json`] or [`Format::Svg`].
    pub fn gates_text(self, scene: &Scene, passages: &Passages) -> Result<String> {
        match self {
            Self::Json => Ok(gates_json(passages)),
            Self::Svg => Ok(svg::top_view(scene, passages, None)),
            _ => Err(invalid!("gates are written as JSON or SVG")),
        }
    }
}

pub(crate) fn gates_json(passages: &Passages) -> String {
    fn rows(cells: &[Cell]) -> Vec<CellRow<'_>> {
        cells
            .iter()
            .map(|cell| CellRow { area: cell.area, gates: &cell.gates, virtual_sides: &cell.virtual_sides })
            .collect()
    }
    let gates = passages.gates().iter().map(|gate| GateRow {
        a: gate.a,
        b: gate.b,
        width: gate.width,
        bottom: gate.bottom,
        top: Some(gate.top).filter(|top| top.is_finite()),
        between: gate.between.map(Solid::obstacle),
        heights: gate.floor().map(|[a, _, b]| [a, b]),
        ring: gate
            .ring()
            .map(|ring| RingRow { centre: ring.centre.to_array(), normal: ring.normal.to_array() }),
    });
    let listing = Listing {
        gates: gates.collect(),
        cells: rows(passages.cells()),
        footprint_cells: rows(passages.footprint_cells()),
        resolution: passages.resolution(),
        seconds: passages.seconds,
    };
    serde_json::to_string(&listing).expect("numbers and lists always serialise") + "\n"
}
