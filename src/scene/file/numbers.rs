//! Fields that have fewer numbers on the ground than in space.

use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::scene::Stop;

/// A tuple of two or three numbers.
pub(super) struct Coordinates(pub Vec<f64>);

impl<'de> Deserialize<'de> for Coordinates {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_tuple(3, Coordinates(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Coordinates {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("(x, y) or (x, y, z)")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut numbers: A) -> Result<Self, A::Error> {
        while let Some(number) = numbers.next_element()? {
            self.0.push(number);
        }
        if (2..=3).contains(&self.0.len()) {
            Ok(self)
        } else {
            Err(de::Error::invalid_length(self.0.len(), &self))
        }
    }
}

/// An optional vector as coordinates. With two, its z is 0.
pub(in crate::scene) mod vector {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::Coordinates;
    use crate::geometry::Position;

    pub fn serialize<S: Serializer>(vector: &Option<Position>, serializer: S) -> Result<S::Ok, S::Error> {
        vector.map(|Position { x, y, z }| (x, y, z)).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Position>, D::Error> {
        let vector =
            |Coordinates(own)| Position::new(own[0], own[1], own.get(2).copied().unwrap_or_default());
        Ok(Option::deserialize(deserializer)?.map(vector))
    }
}

/// Coordinates, or `(at: coordinates, yaw: radians)`.
pub(super) struct StopEntry(pub Stop);

impl<'de> Deserialize<'de> for StopEntry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(StopEntry(Stop::new((0.0, 0.0))))
    }
}

impl<'de> Visitor<'de> for StopEntry {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("(x, y), (x, y, z) or (at: (x, y), yaw: radians)")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, numbers: A) -> Result<Self, A::Error> {
        Ok(Self(Stop::of(&Coordinates(Vec::new()).visit_seq(numbers)?.0)))
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Self, A::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Facing {
            at: Coordinates,
            yaw: f64,
        }
        let Facing { at, yaw } = Facing::deserialize(de::value::MapAccessDeserializer::new(fields))?;
        Ok(Self(Stop::of(&at.0).facing(yaw)))
    }
}

/// Degrees of roll, pitch and yaw. One number is the yaw.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(from = "TurnEntry")]
pub(super) struct Turn(pub [f64; 3]);

#[derive(Deserialize)]
#[serde(untagged, expecting = "a turn must be degrees, or (roll, pitch, yaw)")]
enum TurnEntry {
    Yaw(f64),
    Whole(f64, f64, f64),
}

impl From<TurnEntry> for Turn {
    fn from(entry: TurnEntry) -> Self {
        match entry {
            TurnEntry::Yaw(yaw) => Self([0.0, 0.0, yaw]),
            TurnEntry::Whole(roll, pitch, yaw) => Self([roll, pitch, yaw]),
        }
    }
}
