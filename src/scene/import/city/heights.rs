//! A building's height from its properties, and a tally of where the heights came from.

use std::collections::BTreeSet;

use serde_json::Value;

use super::properties::{Properties, suggested};
use crate::error::{Result, ensure};
use crate::scene::import::{HeightUnit, ImportOptions, Log, metres};

pub(super) const FOOT: f64 = 0.3048;
const HEIGHT_NAMES: [&str; 2] = ["height", "building:height"];
const LEVEL_NAMES: [&str; 4] = ["building:levels", "levels", "num_floors", "floors"];
const BASE_HEIGHT_NAMES: [&str; 2] = ["min_height", "building:min_height"];
const BASE_LEVEL_NAMES: [&str; 3] = ["building:min_level", "min_level", "min_floor"];
/// Parts of the names that public files keep heights and levels under.
const HEIGHT_WORDS: [&str; 18] = [
    "height", "hght", "hgt", "roof", "elev", "altitude", "level", "floor", "storey", "stories", "hoehe",
    "höhe", "hauteur", "hoogte", "altura", "altezza", "etage", "geschoss",
];
/// As many such names as a note has room for.
const MOST_SUGGESTIONS: usize = 8;
/// No building is taller, so a greater number is a mark for missing data or in another unit.
const TALLEST: f64 = 5_000.0;

#[derive(Default)]
pub(super) struct Heights<'a> {
    property: Option<&'a str>,
    counts_levels: bool,
    flies_under: bool,
    /// Metres for each unit of a bare number.
    unit: f64,
    level: f64,
    fallback: Option<f64>,
    buildings: usize,
    with_property: usize,
    from_levels: usize,
    with_roof: usize,
    without_height: usize,
    raised: usize,
    open_below: usize,
    base_from_levels: usize,
    below_base: usize,
    unreadable: usize,
    first_unreadable: Option<String>,
    /// Properties that look like heights, on buildings that have none.
    suggestions: BTreeSet<String>,
}

impl<'a> Heights<'a> {
    pub fn new(options: &'a ImportOptions) -> Self {
        let level = options.level_height.unwrap_or(3.0);
        let unit = match options.height_unit.unwrap_or_default() {
            HeightUnit::Metres => 1.0,
            HeightUnit::Feet => FOOT,
            HeightUnit::Levels => level,
        };
        let counts_levels = options.height_unit == Some(HeightUnit::Levels);
        let (property, fallback) = (options.height_property.as_deref(), options.default_height);
        Self {
            property,
            counts_levels,
            flies_under: options.fly_under,
            unit,
            level,
            fallback,
            ..Self::default()
        }
    }

    /// The building's underside, if it can be flown under, and its top, if that is not unlimited.
    pub fn of(&mut self, properties: &Properties) -> (Option<f64>, Option<f64>) {
        self.buildings += 1;
        let stated = match self.property {
            Some(name) => properties.find(&[name]),
            None => properties.find(&HEIGHT_NAMES),
        };
        self.with_property += usize::from(stated.is_some());
        let (height, lacks_roof) = if let Some(height) = self.read(stated, self.unit) {
            (Some(height), self.counts_levels)
        } else if let Some(height) = self.read(properties.find(&LEVEL_NAMES), self.level) {
            self.from_levels += 1;
            (Some(height), true)
        } else {
            self.without_height += 1;
            (self.fallback, false)
        };
        if height == self.fallback || (self.property.is_some() && self.with_property == 0) {
            self.suggest(properties);
        }
        let base = self.in_metres_or_levels(properties, &BASE_HEIGHT_NAMES, &BASE_LEVEL_NAMES);
        // A top that is not above its base was measured from there.
        let lift = base.filter(|&base| height.is_some_and(|height| height <= base));
        self.below_base += usize::from(lift.is_some());
        let roof = if lacks_roof { self.roof(properties) } else { None };
        self.with_roof += usize::from(roof.is_some());
        // Where the two numbers disagree, neither says for sure that there is room below.
        let underside = base.filter(|_| self.flies_under && lift.is_none());
        self.raised += usize::from(base.is_some() && underside.is_none());
        self.open_below += usize::from(underside.is_some());
        self.base_from_levels += usize::from(
            underside.is_some() && self.in_metres_or_levels(properties, &BASE_HEIGHT_NAMES, &[]).is_none(),
        );
        (underside, height.map(|height| height + lift.unwrap_or(0.0) + roof.unwrap_or(0.0)))
    }

    /// A roof that is known only not to be flat counts as one level.
    fn roof(&self, properties: &Properties) -> Option<f64> {
        let shape = properties.find(&["roof:shape"]).and_then(Value::as_str);
        let is_pitched = shape.is_some_and(|shape| !shape.trim().eq_ignore_ascii_case("flat"));
        self.in_metres_or_levels(properties, &["roof:height"], &["roof:levels"])
            .or(is_pitched.then_some(self.level))
    }

    fn in_metres_or_levels(&self, properties: &Properties, metres: &[&str], levels: &[&str]) -> Option<f64> {
        let read = |names, unit| properties.find(names).and_then(|value| length(value, unit));
        read(metres, if self.counts_levels { 1.0 } else { self.unit }).or_else(|| read(levels, self.level))
    }

    fn read(&mut self, value: Option<&Value>, unit: f64) -> Option<f64> {
        let value = value?;
        let height = length(value, unit);
        if height.is_none() {
            self.unreadable += 1;
            self.first_unreadable.get_or_insert_with(|| value.to_string());
        }
        height
    }

    fn suggest(&mut self, properties: &Properties) {
        for (name, _) in properties.iter().filter(|(_, value)| length(value, 1.0).is_some()) {
            let lower = name.to_lowercase();
            let is_top =
                !lower.contains("min_") && !lower.contains("underground") && !lower.starts_with("roof:");
            let is_like = HEIGHT_WORDS.iter().any(|word| lower.contains(word))
                || lower.split(['_', ':', ' ']).any(|word| ["h", "ht", "z", "alt"].contains(&word));
            if is_top && is_like && self.suggestions.len() < MOST_SUGGESTIONS {
                self.suggestions.insert(format!("\"{name:.40}\""));
            }
        }
    }

    pub fn report(&self, log: &mut Log) -> Result<()> {
        let buildings = self.buildings;
        let suggested = suggested(&self.suggestions, "heights");
        if let Some(name) = self.property.filter(|_| buildings > 0) {
            ensure!(
                self.with_property > 0,
                "no building has the property \"{name}\"; check `height_property`{suggested}"
            );
        }
        if let Some(first) = &self.first_unreadable {
            log.notes.push(format!(
                "ignored {} heights or levels that cannot be used, such as {first:.40}",
                self.unreadable
            ));
        }
        let level = metres(self.level);
        let assumed = self
            .fallback
            .map_or("made them as tall as the world".into(), |height| format!("used {}", metres(height)));
        let mut note = |count, what: &str| log.count(count, &format!("of {buildings} buildings {what}"));
        note(self.from_levels, &format!("give levels only; used {level} a level (`level_height`)"));
        note(self.with_roof, "have a roof above their levels; added its height, or else one level");
        note(
            self.without_height,
            &format!("have no height; {assumed} (`default_height`, `height_property`){suggested}"),
        );
        note(self.raised, "begin above the ground; made them solid from the ground (`fly_under`)");
        note(
            self.open_below,
            "begin above the ground and can be flown under; the file may lack their pillars",
        );
        note(
            self.base_from_levels,
            &format!("give their underside in levels only; used {level} a level (`level_height`)"),
        );
        note(self.below_base, "have a top that is not above their base; measured it from the base");
        Ok(())
    }
}

/// Metres, if the value is a plausible height.
fn length(value: &Value, unit: f64) -> Option<f64> {
    let height = match value {
        Value::String(text) => parse_length(&text.trim().to_lowercase(), unit)?,
        other => other.as_f64()? * unit,
    };
    (height > 0.0 && height <= TALLEST).then_some(height)
}

/// Reads `12`, `12.5 m`, `12,5`, `40 ft` and `7'4"`.
pub(super) fn parse_length(text: &str, unit: f64) -> Option<f64> {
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
