//! A ROS map's YAML file, read as loosely as ROS reads it.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_saphyr::{DuplicateKeyPolicy, NonFiniteFloatPolicy};

use super::legend::{Legend, Mode};
use crate::error::{Result, ensure, invalid};
use crate::geometry::Point;
use crate::scene::import::Log;
use crate::scene::import::raster::Pose;
use crate::scene::validate::ensure_numbers;

/// All but the last are in every map that ROS saves.
const FIELDS: [&str; 7] =
    ["image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh", "mode"];

pub(super) struct Header {
    pub image: String,
    pub pose: Pose,
    pub legend: Legend,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Value {
    Switch(bool),
    Number(f64),
    Text(String),
    List(Vec<Value>),
    Other(IgnoredAny),
}

impl Value {
    /// A number may be in quotes, and a switch counts as 0 or 1.
    fn number(&self, field: &str) -> Result<f64> {
        match self {
            Self::Switch(on) if field == "negate" => Ok(f64::from(*on)),
            Self::Number(number) => Ok(*number),
            Self::Text(text) => match text.trim().to_lowercase().as_str() {
                "true" | "yes" | "on" if field == "negate" => Ok(1.0),
                "false" | "no" | "off" if field == "negate" => Ok(0.0),
                ".nan" | "-.nan" | "-nan(ind)" => Ok(f64::NAN),
                word => word.parse().map_err(|_| invalid!("{field} must be a number, not \"{text:.40}\"")),
            },
            _ => Err(invalid!("{field} must be a number")),
        }
    }
}

impl Header {
    pub fn parse(text: &str, log: &mut Log) -> Result<Self> {
        let fields = fields(text, log)?;
        let required = |name: &str| fields.get(name).ok_or_else(|| invalid!("the field {name} is missing"));
        let Value::Text(image) = required("image")? else {
            return Err(invalid!("image must be the name of a file"));
        };
        let resolution = required("resolution")?.number("resolution")?;
        ensure!(resolution > 0.0 && resolution.is_finite(), "resolution must be above 0, not {resolution}");
        let (origin, yaw) = origin(required("origin")?, log)?;
        Ok(Self {
            image: image.clone(),
            pose: Pose { origin, yaw, resolution },
            legend: legend(&fields, log)?,
        })
    }
}

fn fields(text: &str, log: &mut Log) -> Result<BTreeMap<String, Value>> {
    let loosely = serde_saphyr::options! {
        duplicate_keys: DuplicateKeyPolicy::FirstWins,
        non_finite_float_policy: NonFiniteFloatPolicy::PassThrough,
    };
    // OpenCV begins a file with a directive of its own.
    let text = text.strip_prefix("%YAML:1.0").unwrap_or(text);
    // Text copied from a web page has no-break spaces, which YAML takes for letters.
    let text = text.replace(":\u{a0}", ": ");
    let fields: BTreeMap<String, Value> = serde_saphyr::from_str_with_options(&text, loosely)
        .map_err(|fault| invalid!("not a ROS map: {}", fault.without_snippet()))?;
    let unknown: Vec<_> = fields.keys().map(String::as_str).filter(|name| !FIELDS.contains(name)).collect();
    if !unknown.is_empty() {
        // Tools add fields of their own, but beside a missing field an unknown one is likely its misspelling.
        let unknown = unknown.join("\", \"");
        if let Some(missing) = FIELDS[..6].iter().find(|name| !fields.contains_key(**name)) {
            return Err(invalid!(
                "the field {missing} is missing, and \"{unknown}\" is not a field of a ROS map"
            ));
        }
        log.notes.push(format!("ignored \"{unknown}\", which a ROS map does not define"));
    }
    Ok(fields)
}

fn origin(value: &Value, log: &mut Log) -> Result<(Point, f64)> {
    let numbers = match value {
        Value::List(values) => {
            values.iter().map(|value| value.number("each of origin")).collect::<Result<_>>()?
        }
        _ => Vec::new(),
    };
    let [x, y, mut yaw, ..] = numbers[..] else { return Err(invalid!("origin must be [x, y, yaw]")) };
    if numbers.len() > 3 {
        log.notes.push(format!("origin has {} numbers; read the first three as x, y and yaw", numbers.len()));
    }
    if yaw.is_nan() {
        log.notes.push("the origin's yaw is not a number, as map_saver can write it; used 0".into());
        yaw = 0.0;
    }
    ensure_numbers("origin", [x, y, yaw])?;
    if yaw != 0.0 {
        log.notes.push(format!(
            "the map is turned by its origin's yaw, {yaw} rad; Nav2 ignores a yaw, so for its frame set it to 0"
        ));
    }
    Ok((Point::new(x, y), yaw))
}

fn legend(fields: &BTreeMap<String, Value>, log: &mut Log) -> Result<Legend> {
    let mode = match fields.get("mode") {
        None => Mode::Trinary,
        Some(Value::Text(name)) => match name.to_lowercase().as_str() {
            "trinary" => Mode::Trinary,
            "scale" => Mode::Scale,
            "raw" => Mode::Raw,
            _ => return Err(invalid!("mode must be trinary, scale or raw, not \"{name:.40}\"")),
        },
        Some(_) => return Err(invalid!("mode must be trinary, scale or raw")),
    };
    let mut number = |name: &str, usual: f64| match fields.get(name) {
        Some(value) => value.number(name),
        None => {
            log.notes.push(format!("the map gives no {name}; used {usual}"));
            Ok(usual)
        }
    };
    let negate = number("negate", 0.0)?;
    ensure!(negate.fract() == 0.0, "negate must be 0, 1, true or false, not {negate}");
    let (occupied, free) = (number("occupied_thresh", 0.65)?, number("free_thresh", 0.196)?);
    for (name, value) in [("occupied_thresh", occupied), ("free_thresh", free)] {
        ensure!((0.0..=1.0).contains(&value), "{name} must be from 0 to 1, not {value}");
    }
    if free > occupied {
        log.notes.push(format!(
            "free_thresh, {free}, is above occupied_thresh, {occupied}; pixels between them are occupied"
        ));
    }
    Ok(Legend { mode, negate: negate != 0.0, occupied, free })
}
