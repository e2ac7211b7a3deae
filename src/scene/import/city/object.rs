//! One GeoJSON object, read leniently.

use serde::de::{self, IgnoredAny};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use crate::files;
use crate::geometry::Point;

/// A collection, a feature or a geometry.
#[derive(Deserialize)]
pub(super) struct Object<Properties = Value> {
    #[serde(rename = "type")]
    pub kind: Option<String>,
    pub geometry: Option<Box<Object<IgnoredAny>>>,
    pub geometries: Option<Vec<Option<Object<IgnoredAny>>>>,
    pub coordinates: Option<Coordinates>,
    pub features: Option<IgnoredAny>,
    pub properties: Option<Properties>,
    pub crs: Option<Value>,
}

impl Object {
    /// The object, and what had to be repaired in it, as words that follow a count.
    pub fn parse(text: &[u8]) -> serde_json::Result<(Self, Vec<&'static str>)> {
        if let Ok(object) = serde_json::from_slice(text) {
            return Ok((object, Vec::new()));
        }
        let (text, mut repairs) = mended(text);
        serde_json::from_str(&text).map(|object| (object, repairs.clone())).or_else(|_| {
            // A building with no properties still blocks, as one with no height.
            repairs.push("features have properties that cannot be read; left those out");
            let Object::<IgnoredAny> { kind, geometry, geometries, coordinates, features, crs, .. } =
                serde_json::from_str(&text)?;
            Ok((Self { kind, geometry, geometries, coordinates, features, crs, properties: None }, repairs))
        })
    }
}

/// The text without the usual faults of programs that write JSON by hand.
fn mended(bytes: &[u8]) -> (String, Vec<&'static str>) {
    let mut repairs = Vec::new();
    let mut repaired = |what| repairs.extend((!repairs.contains(&what)).then_some(what));
    let text = str::from_utf8(bytes).map(str::to_owned).unwrap_or_else(|_| {
        repaired("features are not in UTF-8; read them as Windows-1252");
        files::decode_mixed(bytes)
    });
    let (mut mended, mut rest, mut in_string) = (String::with_capacity(text.len()), text.as_str(), false);
    while let Some(letter) = rest.chars().next() {
        let mut length = letter.len_utf8();
        let after = &rest[length..];
        let not_a_number =
            || ["NaN", "nan", "Infinity", "-Infinity"].into_iter().find(|word| rest.starts_with(word));
        if in_string && letter == '\\' && after.starts_with(['"', '\\', '/', 'b', 'f', 'n', 'r', 't', 'u']) {
            length += 1;
            mended += &rest[..length];
        } else if in_string && (letter == '\\' || letter < ' ') {
            repaired("features have a stray backslash or control character; read it as a space");
            mended.push(' ');
        } else if let Some(word) = not_a_number().filter(|_| !in_string) {
            repaired("features have a NaN or Infinity, which JSON does not; read it as null");
            length = word.len();
            mended += "null";
        } else if in_string || letter != ',' || !after.trim_start().starts_with([']', '}']) {
            in_string ^= letter == '"';
            mended.push(letter);
        }
        rest = &rest[length..];
    }
    (mended, repairs)
}

/// A geometry's coordinates, however deep.
pub(super) enum Coordinates {
    Number(f64),
    Position(Point),
    List(Vec<Coordinates>),
    Other,
}

impl Coordinates {
    pub fn items(&self) -> &[Self] {
        if let Self::List(items) = self { items } else { &[] }
    }

    /// How many lists surround the first position.
    pub fn depth(&self) -> Option<usize> {
        match self {
            Self::Position(_) => Some(0),
            other => other.items().iter().find_map(Self::depth).map(|depth| depth + 1),
        }
    }
}

impl<'de> Deserialize<'de> for Coordinates {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(CoordinatesVisitor)
    }
}

struct CoordinatesVisitor;

impl<'de> de::Visitor<'de> for CoordinatesVisitor {
    type Value = Coordinates;

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("coordinates")
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut list: A) -> Result<Coordinates, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element()? {
            // Numbers past a position's second are not used.
            if items.len() < 2 || !matches!(item, Coordinates::Number(_)) {
                items.push(item);
            }
        }
        Ok(match items[..] {
            [Coordinates::Number(x), Coordinates::Number(y), ..] => Coordinates::Position(Point::new(x, y)),
            _ => Coordinates::List(items),
        })
    }

    fn visit_f64<E>(self, number: f64) -> Result<Coordinates, E> {
        Ok(if number.is_finite() { Coordinates::Number(number) } else { Coordinates::Other })
    }

    fn visit_i64<E>(self, number: i64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(number as f64))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Coordinates, E> {
        self.visit_f64(text.trim().parse().unwrap_or(f64::NAN))
    }

    fn visit_unit<E>(self) -> Result<Coordinates, E> {
        Ok(Coordinates::Other)
    }
}
