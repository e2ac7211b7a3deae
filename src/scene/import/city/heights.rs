//! A building's height from its properties, and a tally of where the heights came from.

use geojson::{JsonObject, JsonValue};

use crate::error::{Result, ensure};
use crate::scene::import::{HeightUnit, ImportOptions, Log, metres};

const FOOT: f64 = 0.3048;
const HEIGHT_NAMES: [&str; 2] = ["height", "building:height"];
const LEVEL_NAMES: [&str; 5] = ["building:levels", "building_levels", "levels", "num_floors", "floors"];
/// No building is taller, so a greater number is a mark for missing data or in another unit.
const TALLEST: f64 = 5_000.0;

#[derive(Default)]
pub(super) struct Heights<'a> {
    property: Option<&'a str>,
    /// Metres for each unit of a bare number.
    unit: f64,
    level: f64,
    fallback: f64,
    buildings: usize,
    with_property: usize,
    from_levels: usize,
    from_fallback: usize,
    raised: usize,
    unreadable: usize,
    first_unreadable: Option<String>,
}

impl<'a> Heights<'a> {
    pub fn new(options: &'a ImportOptions) -> Self {
        let level = options.level_height.unwrap_or(3.0);
        let unit = match options.height_unit.unwrap_or_default() {
            HeightUnit::Metres => 1.0,
            HeightUnit::Feet => FOOT,
            HeightUnit::Levels => level,
        };
        let fallback = options.default_height.unwrap_or(10.0);
        Self { property: options.height_property.as_deref(), unit, level, fallback, ..Self::default() }
    }

    pub fn of(&mut self, properties: &JsonObject) -> f64 {
        self.buildings += 1;
        let base = find(properties, &["min_height"]).and_then(|value| length(value, 1.0));
        self.raised += usize::from(base.is_some());
        let stated = match self.property {
            Some(name) => find(properties, &[name]),
            None => find(properties, &HEIGHT_NAMES),
        };
        self.with_property += usize::from(stated.is_some());
        if let Some(height) = self.read(stated, self.unit) {
            height
        } else if let Some(height) = self.read(find(properties, &LEVEL_NAMES), self.level) {
            self.from_levels += 1;
            height
        } else {
            self.from_fallback += 1;
            self.fallback
        }
    }

    fn read(&mut self, value: Option<&JsonValue>, unit: f64) -> Option<f64> {
        let value = value?;
        let height = length(value, unit);
        if height.is_none() {
            self.unreadable += 1;
            self.first_unreadable.get_or_insert_with(|| value.to_string());
        }
        height
    }

    pub fn report(&self, log: &mut Log) -> Result<()> {
        let Self { buildings, from_levels, from_fallback, raised, unreadable, .. } = *self;
        if let Some(name) = self.property.filter(|_| buildings > 0) {
            ensure!(self.with_property > 0, "no building has the property `{name}`; check --height-property");
        }
        if let Some(first) = &self.first_unreadable {
            log.notes.push(format!(
                "ignored {unreadable} heights or levels that cannot be used, such as {first:.40}"
            ));
        }
        if from_levels > 0 {
            log.notes.push(format!(
                "{from_levels} of {buildings} buildings give levels only; used {} a level (--level-height)",
                metres(self.level)
            ));
        }
        if from_fallback > 0 {
            log.notes.push(format!(
                "{from_fallback} of {buildings} buildings have no height; used {} (--default-height, --height-property)",
                metres(self.fallback)
            ));
        }
        if raised > 0 {
            log.notes.push(format!("{raised} buildings have a min_height; made them solid from the ground"));
        }
        Ok(())
    }
}

/// The first of the named properties that has a value, in any letter case.
fn find<'a>(properties: &'a JsonObject, names: &[&str]) -> Option<&'a JsonValue> {
    let is_blank =
        |value: &JsonValue| value.is_null() || value.as_str().is_some_and(|text| text.trim().is_empty());
    names.iter().find_map(|name| {
        let mut entries = properties.iter();
        entries
            .find(|(key, value)| key.trim().eq_ignore_ascii_case(name) && !is_blank(value))
            .map(|entry| entry.1)
    })
}

/// Metres, if the value is a plausible height.
fn length(value: &JsonValue, unit: f64) -> Option<f64> {
    let height = match value {
        JsonValue::String(text) => parse_length(&text.trim().to_lowercase(), unit)?,
        other => other.as_f64()? * unit,
    };
    (height > 0.0 && height <= TALLEST).then_some(height)
}

/// Reads `12`, `12.5 m`, `12,5`, `40 ft` and `7'4"`.
fn parse_length(text: &str, unit: f64) -> Option<f64> {
    let end = text.find(|c: char| !c.is_ascii_digit() && c != '.' && c != ',').unwrap_or(text.len());
    let (digits, suffix) = text.split_at(end);
    // A comma before three digits may mark thousands or decimals.
    if digits.split_once(',').is_some_and(|(_, decimals)| decimals.len() == 3) {
        return None;
    }
    let number: f64 = digits.replace(',', ".").parse().ok()?;
    match suffix.trim() {
        "" => Some(number * unit),
        "m" | "metre" | "metres" | "meter" | "meters" => Some(number),
        "ft" | "foot" | "feet" | "'" => Some(number * FOOT),
        other => {
            let inches: f64 = other.strip_prefix('\'')?.strip_suffix('"')?.trim().parse().ok()?;
            Some((number + inches / 12.0) * FOOT)
        }
    }
}
