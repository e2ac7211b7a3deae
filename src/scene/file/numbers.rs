//! Fields that have fewer numbers on the ground than in space.

use serde::Deserialize;
use serde::de::{self, Deserializer, SeqAccess, Visitor};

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
