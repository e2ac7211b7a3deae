//! A scene as text for another process, with what it remembers of its map.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::raster::{PackedRaster, Raster};
use super::source::Source;
use crate::error::{Result, invalid};
use crate::geometry::Bounds;
use crate::scene::Scene;

/// A [`Source`] as plain data.
#[derive(Serialize, Deserialize)]
enum Packed {
    Exact,
    City { buildings: Bounds, zones: Vec<Bounds>, usual_band: Option<(f64, f64)> },
    World { geometry: Bounds },
    Pixels(PackedRaster),
}

impl Scene {
    /// The whole scene as text, for [`Scene::from_snapshot`] in another process of the same version. Unlike a scene
    /// file, it keeps what [`Scene::make_room`], [`Scene::unsimplified`] and [`Scene::choose_floors`] need.
    pub fn snapshot(&self) -> String {
        let source = match &self.source {
            &Source::City { buildings, ref zones, usual_band } => {
                Packed::City { buildings, zones: zones.to_vec(), usual_band }
            }
            &Source::World { geometry } => Packed::World { geometry },
            Source::Pixels { raster, made } if **made == *self.obstacles => Packed::Pixels(raster.packed()),
            Source::Pixels { .. } | Source::Exact => Packed::Exact,
        };
        ron::to_string(&source).expect("it is plain data")
            + "\n"
            + &self.packed_reading()
            + "\n"
            + &self.to_ron()
    }

    /// The scene of a [`Scene::snapshot`].
    ///
    /// # Errors
    /// If the text is no snapshot of this version.
    pub fn from_snapshot(text: &str) -> Result<Self> {
        let (source, scene) = text.split_once('\n').unwrap_or_default();
        let source = ron::from_str(source)
            .map_err(|cause| invalid!("this is no snapshot of this version: {cause}"))?;
        let (reading, scene) = scene.split_once('\n').unwrap_or_default();
        let mut scene = Self::from_ron(scene)?;
        scene.unpack_reading(reading)?;
        scene.source = match source {
            Packed::Exact => Source::Exact,
            Packed::City { buildings, zones, usual_band } => {
                Source::City { buildings, zones: zones.into(), usual_band }
            }
            Packed::World { geometry } => Source::World { geometry },
            Packed::Pixels(packed) => Source::Pixels {
                raster: Arc::new(Raster::unpacked(packed, &scene.obstacles)?),
                made: scene.obstacles.as_slice().into(),
            },
        };
        Ok(scene)
    }
}
