//! The example scenes, built into the binary.

macro_rules! examples {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../scenes/", $name, ".ron")))),*] };
}

/// The name and text of each file in `scenes/`.
pub(crate) const EXAMPLES: &[(&str, &str)] = examples![
    "random-field",
    "two-doors",
    "floor-plan",
    "warehouse",
    "car-park",
    "city-block",
    "windows",
    "house",
    "storeys",
    "floating-field",
    "hidden-gap",
    "duck-under",
    "shortest-of-the-widest"
];
