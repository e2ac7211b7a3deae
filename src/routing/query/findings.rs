//! The words for what a user should be told about a route.

use super::Robot;
use super::stage::Stage;
use crate::figures::{brief, brief_at_most, shortest_that};
use crate::finding::{Finding, FindingCode};
use crate::gate::TightPlace;
use crate::geometry::Position;
use crate::routing::Route;
use crate::search::enclosure::why_cut_off;
use crate::search::{Constriction, NarrowPlace};
use crate::space::{End, Which};

pub(super) fn about_budget() -> Finding {
    FindingCode::SearchCutShort.with("The search was cut short, so a shorter or wider way may exist.")
}

/// What a note on one stage needs to know of the rest of the route.
pub(super) struct WholeRoute {
    /// The least length from the start to the goal.
    pub shortest: f64,
    /// The length of the other stages together.
    pub other_stages: f64,
    /// The stage's ends, if there are other stages.
    pub between: Option<[Which; 2]>,
}

impl Robot<'_> {
    /// Which ends were moved from their `places`, and where `route` does not keep the radius.
    pub(super) fn about_ends(self, ends: &[End], places: &[Position], route: &Route) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (index, (end, &given)) in ends.iter().zip(places).enumerate() {
            let which = Which::of(index, places.len());
            findings.extend((end.place() != given).then(|| self.about_move(which, given, end.place())));
            findings.extend(route.path.as_ref().and_then(|_| self.about_cramped_end(which, end)));
        }
        let is_explained = findings.iter().any(|finding| finding.code != FindingCode::EndMoved);
        let unexplained = route.path.as_ref().filter(|_| !route.keeps_radius && !is_explained);
        let about = |clearance| {
            FindingCode::PathTooNear.with(format!("The route passes {}", self.too_near(clearance)))
        };
        findings.extend(unexplained.map(|path| about(path.clearance)));
        findings
    }

    pub(super) fn about_cut_off(self, ends: [(Which, Position); 2]) -> Finding {
        FindingCode::CutOff.with(format!("No route exists: {}", why_cut_off(self.space, self.search, ends)))
    }

    pub(super) fn too_near(self, clearance: f64) -> String {
        format!("{} from the solid, less than the radius {}.", brief(clearance), brief(self.settings.radius))
    }

    pub(super) fn about_move(self, which: Which, from: Position, to: Position) -> Finding {
        let verb = match which {
            Which::Start => "begins",
            Which::Stop(_) => "passes",
            Which::Goal => "ends",
        };
        let (distance, place) = (brief(from.distance(to)), self.space.world.place_name(to));
        FindingCode::EndMoved.with(format!(
            "The robot cannot be at the {which}, so the route {verb} {distance} from it, at {place}."
        ))
    }

    fn about_cramped_end(self, which: Which, end: &End) -> Option<Finding> {
        let (radius, tolerances, at_top) = (self.settings.radius, self.space.tolerances, end.top_clearance);
        let climbing = if end.take_off.len() > 1 {
            self.space.take_off_clearance(&end.take_off, radius)
        } else {
            radius
        };
        if tolerances.fits(climbing, radius.min(at_top)) {
            let words =
                || format!("The {which} is {} The route comes no nearer there.", self.too_near(at_top));
            return (!tolerances.fits(at_top, radius)).then(|| FindingCode::EndTooNear.with(words()));
        }
        if let Some(words) = self.about_hover(which, end.place()) {
            return Some(FindingCode::EndTooNear.with(words));
        }
        let part = match which {
            Which::Start => "take-off".into(),
            Which::Stop(_) => format!("way down to the {which}"),
            Which::Goal => "landing".into(),
        };
        Some(FindingCode::TakeOffTooNear.with(format!("The {part} passes {}", self.too_near(climbing))))
    }

    /// For a start or goal that is in the air, and too low over an obstacle. The user may have meant it to stand there.
    fn about_hover(self, which: Which, place: Position) -> Option<String> {
        let (space, radius) = (self.space, self.settings.radius);
        let surface = Position { z: space.surface_under(place), ..place };
        // A height that is rounded down by a hair can be under a mesh.
        let stands = |z: f64| {
            let typed = space.in_scene(Position { z, ..place });
            [typed.z, space.surface_under(typed)]
                .iter()
                .all(|z| (z - surface.z).abs() <= space.tolerances.stand_off)
        };
        let is_low = space.footing(place).is_none() && !space.tolerances.fits(place.z - surface.z, radius);
        (is_low && !matches!(which, Which::Stop(_))).then(|| {
            let height = shortest_that(space.as_given(surface).z, stands);
            format!(
                "The {which} is in the air, {} above an obstacle, which is less than the radius {}.{}",
                brief(place.z - surface.z),
                brief(radius),
                height.map(|z| format!(" To stand on that, give it the height {z}.")).unwrap_or_default()
            )
        })
    }

    /// Why the robot does not get through, though one of the `largest` radius does.
    pub(super) fn about_size(
        self,
        largest: f64,
        cramped: Option<Which>,
        narrowest: Option<&TightPlace>,
    ) -> Finding {
        let cramped = cramped.map(|which| format!("the {which} is too near an obstacle or wall"));
        let narrowest =
            narrowest.map(|&TightPlace { gate, width, at }| match (gate, self.space.world.place_name(at)) {
                (Some(_), at) => format!("the gate at {at} is {} wide", brief(width)),
                (None, at) => format!("at {at} there is room for a radius of {}", brief_at_most(width / 2.0)),
            });
        let causes: Vec<_> = cramped.into_iter().chain(narrowest).collect();
        let cause = if causes.is_empty() { String::new() } else { format!(": {}", causes.join(", and ")) };
        let (radius, largest) = (brief(self.settings.radius), brief_at_most(largest));
        FindingCode::RobotTooLarge.with(format!(
            "No route keeps {radius} from everything{cause}. The largest radius that gets through is {largest}."
        ))
    }

    /// Also gives `route` its status.
    pub(super) fn out_of_time(self, route: &mut Route) -> Finding {
        route.status = crate::path::Status::NotFound;
        let seconds = self.settings.seconds_allowed(self.space.is_volume());
        let is_late = self.deadline.is_some_and(|deadline| std::time::Instant::now() > deadline);
        FindingCode::OutOfTime.with(match is_late {
            true => format!("No route was found in {} s, and one may exist. Give a longer time limit to decide.", brief(seconds)),
            false => "No route was found, and one may exist: the robot is so small for this world that a proof takes too much memory.".into(),
        })
    }

    pub(super) fn about_unknown_cause(self) -> Finding {
        let (verdict, unknown) = match self.settings.radius {
            0.0 => ("No way joins the ends".into(), "what shuts one in"),
            radius => (
                format!("No route keeps {} from everything", brief(radius)),
                "the largest radius that gets through",
            ),
        };
        FindingCode::SearchCutShort
            .with(format!("{verdict}. The search was cut short before it found {unknown}."))
    }

    /// In a volume, a take-off or an escape can cross a gate that the search kept out of.
    pub(super) fn about_closed_gate(self, route: &Route) -> Option<Finding> {
        let (least, path) =
            (self.settings.min_width, route.path.as_ref().filter(|_| self.space.is_volume())?);
        let closed =
            path.crossings.iter().find(|crossing| crossing.width < least - self.space.tolerances.tie())?;
        let (at, width, least) = (self.space.world.place_name(closed.at), brief(closed.width), brief(least));
        Some(
            FindingCode::BelowMinWidth.with(format!(
                "The route crosses a gate of {width} at {at}, which is narrower than {least}."
            )),
        )
    }

    pub(super) fn about_min_width(self) -> Finding {
        let width = brief(self.settings.min_width);
        FindingCode::BelowMinWidth.with(format!("Every way has a gate narrower than {width}."))
    }
}

impl Stage<'_> {
    /// A place that leaves less than the margin, and what avoiding it would cost.
    pub fn about_tight_place(
        &self,
        NarrowPlace { constriction, width, at }: NarrowPlace,
        WholeRoute { shortest, other_stages, between }: WholeRoute,
    ) -> Finding {
        let (world, wanted) = (&self.robot.space.world, self.robot.settings.clearance());
        let (what, needs) = match constriction {
            Constriction::Gate(_) => {
                (format!("gate at {} is {} wide", world.place_name(at), brief(width)), 2.0 * wanted)
            }
            Constriction::Roof(z) => {
                let roof = world.place_name(Position { z, ..at });
                (format!("roof at {roof} is {} below the ceiling", brief(width / 2.0)), wanted)
            }
        };
        let part = between.map(|[from, to]| format!(" from the {from} to the {to}")).unwrap_or_default();
        let alternative = match (!self.budget.is_spent()).then(|| self.wider_than(width)) {
            None => String::new(),
            Some(None) if self.budget.is_late() => String::new(),
            Some(None) => format!(" No way{part} is wider."),
            Some(Some((length, tightest))) => {
                let kind =
                    tightest.map_or("with the whole margin".into(), |width| format!("{} wide", brief(width)));
                let (length, verb) =
                    (length + other_stages, if between.is_some() { "makes the route" } else { "is" });
                let more = 100.0 * (length / shortest - 1.0);
                format!(
                    " A way {kind}{part} {verb} {} long, {more:.0}% more than the shortest.",
                    brief(length)
                )
            }
        };
        FindingCode::TightPlace
            .with(format!("The {what}, and the robot with its margin needs {}.{alternative}", brief(needs)))
    }
}
