//! Each building's ground elevation, and standing the buildings on it.

use std::collections::BTreeSet;

use serde_json::Value;

use super::heights::{FOOT, parse_length};
use super::properties::{Properties, suggested};
use crate::error::{Result, invalid};
use crate::scene::import::{HeightUnit, ImportOptions, Log, metres};
use crate::scene::{Obstacle, Relief};

/// No land is lower or higher, so any other number is a mark for missing data.
const LAND: std::ops::RangeInclusive<f64> = -450.0..=8_900.0;
/// Parts of the names that public files keep the ground's elevation under.
const GROUND_WORDS: [&str; 11] = [
    "ground",
    "grnd",
    "gnd",
    "terrain",
    "elev",
    "base_z",
    "z_min",
    "zmin",
    "gelaende",
    "maaiveld",
    "altitude_minimale_sol",
];
/// As many such names as a note has room for.
const MOST_SUGGESTIONS: usize = 4;

pub(super) struct Grounds<'a> {
    property: Option<&'a str>,
    /// Metres for each unit of a bare number.
    unit: f64,
    suggestions: BTreeSet<String>,
}

impl<'a> Grounds<'a> {
    pub fn new(options: &'a ImportOptions) -> Self {
        let unit = if options.height_unit == Some(HeightUnit::Feet) { FOOT } else { 1.0 };
        Self { property: options.ground_property.as_deref(), unit, suggestions: BTreeSet::new() }
    }

    /// In metres above whatever the file measures from.
    pub fn of(&mut self, properties: &Properties) -> Option<f64> {
        let found = self.property.and_then(|name| self.elevation(properties.find(&[name])?));
        if found.is_none() && self.suggestions.len() < MOST_SUGGESTIONS {
            let is_like = |name: &str| {
                let name = name.to_lowercase();
                (name == "ele" || GROUND_WORDS.iter().any(|word| name.contains(word)))
                    && !["under", "above", "roof", "top", "floor", "level", "elevator", "area"]
                        .iter()
                        .any(|word| name.contains(word))
            };
            let likely =
                properties.iter().filter(|(name, value)| is_like(name) && self.elevation(value).is_some());
            let likely: Vec<_> =
                likely.map(|(name, _)| format!("\"{name:.40}\"")).take(MOST_SUGGESTIONS).collect();
            self.suggestions.extend(likely);
        }
        found
    }

    fn elevation(&self, value: &Value) -> Option<f64> {
        let metres = match value.as_str().map(str::trim) {
            Some(text) => match text.strip_prefix(['-', '\u{2212}']) {
                Some(depth) => -parse_length(&depth.to_lowercase(), self.unit)?,
                None => parse_length(&text.to_lowercase(), self.unit)?,
            },
            None => value.as_f64()? * self.unit,
        };
        LAND.contains(&metres).then_some(metres)
    }

    /// Raises each building by its ground, so that z = 0 is the lowest ground in the town.
    pub fn settle(&self, buildings: &mut [Obstacle], log: &mut Log) -> Result<()> {
        let suggested = suggested(&self.suggestions, "its elevation");
        let Some(name) = self.property else {
            log.notes.push(format!("the ground is taken as flat (`ground_property`){suggested}"));
            return Ok(());
        };
        let relief = Relief::new(buildings).ok_or_else(|| {
            invalid!(
                "no building has a ground in the property \"{name}\"; check `ground_property`{suggested}"
            )
        })?;
        let known = || buildings.iter().filter_map(|building| building.ground);
        let (lowest, highest) = (known().fold(f64::INFINITY, f64::min), relief.highest());
        let (count, unknown) = (buildings.len(), buildings.len() - known().count());
        for building in buildings {
            let ground = building.ground.unwrap_or_else(|| relief.at(building.extent().centre())) - lowest;
            (building.ground, building.height) =
                (Some(ground), building.height.map(|height| ground + height));
        }
        log.notes.push(format!(
            "the ground is that of the nearest building, from {} to {}; a route's heights are above the ground at its start",
            metres(lowest),
            metres(highest)
        ));
        log.count(unknown, &format!("of {count} buildings have no ground; used the nearest one's"));
        Ok(())
    }
}
