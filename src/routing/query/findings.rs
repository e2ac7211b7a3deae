//! What a user should be told about a route, and the words for it.

use crate::figures::{brief, brief_at_most};
use crate::geometry::Position;
use crate::routing::TightPlace;
use crate::scene::{RouteSettings, Scene};
use crate::search::{Constriction, NarrowPlace};

/// One of the places that a query names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Which {
    Start,
    /// Counted from 0.
    Stop(usize),
    Goal,
}

impl Which {
    /// The place at an index among `count`.
    pub fn of(index: usize, count: usize) -> Self {
        match index {
            0 => Self::Start,
            _ if index + 1 == count => Self::Goal,
            _ => Self::Stop(index - 1),
        }
    }
}

impl std::fmt::Display for Which {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Start => out.write_str("start"),
            Self::Stop(index) => {
                let suffix = match ((index + 1) % 10, (index + 1) % 100) {
                    (_, 11..=13) | (0 | 4.., _) => "th",
                    (1, _) => "st",
                    (2, _) => "nd",
                    (3, _) => "rd",
                };
                write!(out, "{}{suffix} stop", index + 1)
            }
            Self::Goal => out.write_str("goal"),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Finding {
    /// The tolerance has moved an end.
    Moved { which: Which, from: Position, to: Position },
    /// An end has less room than the radius.
    Cramped { which: Which, room: f64 },
    /// So has its take-off or landing.
    CrampedLeg { which: Which, room: f64 },
    /// The last check has failed for another reason.
    TooNear { room: f64 },
    /// The narrowest place on the route, which leaves less than the margin.
    Tight { place: NarrowPlace, wider: Wider },
    /// The budget ran out.
    CutShort,
    /// Not even a point gets through.
    CutOff([Which; 2]),
    /// A smaller robot gets through.
    TooLarge { largest: f64, cramped: Option<Which>, place: Option<TightPlace> },
    /// The robot fits, but `min_width` shuts every way.
    AllShut,
    /// Openings narrower than this were not looked for.
    Resolution(f64),
}

/// What avoiding a tight place would cost.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Wider {
    Unknown,
    None,
    /// With its narrowest place if that is tight too, and its length over the shortest.
    Way {
        narrowest: Option<f64>,
        length: f64,
        ratio: f64,
    },
}

impl Finding {
    /// As whole sentences.
    pub fn words(&self, world: &Scene, settings: &RouteSettings) -> String {
        let (radius, wanted) = (brief(settings.radius), settings.clearance());
        let place = |at: Position| {
            format!("({})", world.coordinates(at).into_iter().map(brief).collect::<Vec<_>>().join(", "))
        };
        match *self {
            Self::Moved { which, from, to } => {
                let verb = match which {
                    Which::Start => "begins",
                    Which::Stop(_) => "passes",
                    Which::Goal => "ends",
                };
                let (distance, place) = (brief(from.distance(to)), place(to));
                format!(
                    "The robot cannot be at the {which}, so the route {verb} {distance} from it, at {place}."
                )
            }
            Self::Cramped { which, room } => format!(
                "The {which} is {} from the solid, less than the radius {radius}. The route comes no nearer there.",
                brief(room)
            ),
            Self::CrampedLeg { which, room } => {
                let leg = match which {
                    Which::Start => "take-off".into(),
                    Which::Stop(_) => format!("way down to the {which}"),
                    Which::Goal => "landing".into(),
                };
                format!("The {leg} passes {} from the solid, less than the radius {radius}.", brief(room))
            }
            Self::TooNear { room } => {
                format!("The route passes {} from the solid, less than the radius {radius}.", brief(room))
            }
            Self::Tight { place: NarrowPlace { narrows, width, at }, wider } => {
                let (what, needs) = match narrows {
                    Constriction::Gate(_) => {
                        (format!("gate at {} is {} wide", place(at), brief(width)), 2.0 * wanted)
                    }
                    Constriction::Roof(height) => {
                        let (at, below) = (place(Position { z: height, ..at }), brief(width / 2.0));
                        (format!("roof at {at} is {below} below the ceiling"), wanted)
                    }
                };
                format!("The {what}, and the robot with its margin needs {}.{}", brief(needs), wider.words())
            }
            Self::CutShort => "The search was cut short, so a shorter or wider way may exist.".into(),
            Self::CutOff([from, to]) => {
                format!("No route exists: obstacles cut the {to} off from the {from}.")
            }
            Self::TooLarge { largest, cramped, place: narrowest } => {
                let cramped = cramped.map(|which| format!("the {which} is too near an obstacle or wall"));
                let narrowest = narrowest.map(|TightPlace { gate, width, at }| match gate {
                    Some(_) => format!("the gate at {} is {} wide", place(at), brief(width)),
                    None => format!(
                        "at {} there is room for a radius of {}",
                        place(at),
                        brief_at_most(width / 2.0)
                    ),
                });
                let causes: Vec<_> = cramped.into_iter().chain(narrowest).collect();
                let cause = (!causes.is_empty()).then(|| format!(": {}", causes.join(", and ")));
                format!(
                    "No route keeps {radius} from everything{}. The largest radius that gets through is {}.",
                    cause.unwrap_or_default(),
                    brief_at_most(largest)
                )
            }
            Self::Resolution(resolution) => crate::volume::about_resolution(resolution),
            Self::AllShut => format!("Every way has a gate narrower than {}.", brief(settings.min_width)),
        }
    }
}

impl Wider {
    fn words(self) -> String {
        match self {
            Self::Unknown => String::new(),
            Self::None => " No way is wider.".into(),
            Self::Way { narrowest, length, ratio } => {
                let kind = narrowest
                    .map_or("with the whole margin".into(), |width| format!("{} wide", brief(width)));
                let more = 100.0 * (ratio - 1.0);
                format!(" A way {kind} is {} long, {more:.0}% more than the shortest.", brief(length))
            }
        }
    }
}
