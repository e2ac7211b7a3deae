//! The scale that the timeline and the plots share.

/// Most of a search's gains come early, so its samples are placed by their logarithm.
#[derive(Clone, Copy)]
pub(super) enum Scale {
    Linear,
    /// From this value up.
    Logarithmic(f64),
}

impl Scale {
    pub const SAMPLES: Self = Self::Logarithmic(10.0);

    pub fn place(self, value: f64) -> f64 {
        if let Self::Logarithmic(least) = self { value.max(least).log10() } else { value }
    }

    pub fn value(self, place: f64) -> f64 {
        if let Self::Logarithmic(_) = self { 10f64.powf(place) } else { place }
    }
}
