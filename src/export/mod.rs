//! Results as files for other programs: paths, search graphs and drawings.

mod gates;
mod graph;
mod path;
mod plan;
pub(crate) mod svg;
pub(crate) mod text;

use std::path::Path;

pub(crate) use gates::gates_json;
pub(crate) use graph::graph_json;
pub(crate) use plan::plan_json;

use crate::error::{Result, invalid};
use crate::files;
use crate::passages::Passages;
use crate::planning::Plan;
use crate::scene::{Scene, Settings};

/// What a plan can be written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Csv,
    Json,
    GeoJson,
    Svg,
}

impl Format {
    /// The format that the file's extension asks for, if the scene can be written in it.
    pub fn of(file: &Path, scene: &Scene) -> Result<Self> {
        let format = match files::extension(file).as_str() {
            "csv" => Ok(Self::Csv),
            "json" => Ok(Self::Json),
            "geojson" => path::origin_of(scene).map(|_| Self::GeoJson),
            "svg" => Ok(Self::Svg),
            _ => Err(invalid!("the name must end in .csv, .json, .geojson or .svg")),
        };
        format.map_err(|cause| cause.in_file(file))
    }

    /// The route as the text of a file.
    pub fn route_text(self, scene: &Scene, router: &crate::Router, route: &crate::Route) -> Result<String> {
        let _ = (scene, router, route);
        Err(invalid!("routes cannot be written yet"))
    }

    pub fn text(self, scene: &Scene, passages: &Passages, plan: &Plan, run: &Settings) -> Result<String> {
        Ok(match self {
            Self::Csv => path::path_csv(scene, plan),
            Self::Json => plan_json(scene, plan, run),
            Self::GeoJson => path::path_geojson(scene, plan, &run.label())?,
            Self::Svg => svg::top_view(scene, passages, Some((plan, &run.label()))),
        })
    }
}
