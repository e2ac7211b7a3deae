//! The route's options: those that are worth drawing, and taking one.

use bevy::prelude::*;

use super::rows::Routes;
use crate::figures::{brief_at_most, round_above, rounded};
use crate::geometry::Position;
use crate::path::{Path, distance_to_nearest, position_at};
use crate::routing::RouteOption;
use crate::scene::Scene;
use crate::viewer::model::document::edit::Edit;
use crate::viewer::model::frame::Step;

const MOST_DRAWN: usize = 5;
/// How many places on an option are tried, to see whether it goes its own way.
const PROBES: usize = 24;
/// It does if a quarter of them are further from the others than this share of its length.
const APART: f64 = 0.03;

pub(super) fn plugin(app: &mut App) {
    let follow = |routes: Routes, mut distinct: ResMut<DistinctOptions>| {
        let wanted = routes.have_options_changed() || routes.options().is_empty();
        if wanted {
            distinct.set_if_neq(DistinctOptions::among(routes.options()));
        }
    };
    app.init_resource::<DistinctOptions>().add_systems(Update, follow.in_set(Step::Present));
}

/// The indices of options that go different ways. Many others differ from these only round one corner.
#[derive(Resource, Default, PartialEq)]
pub(in crate::viewer) struct DistinctOptions(pub Vec<usize>);

impl DistinctOptions {
    fn among(options: &[RouteOption]) -> Self {
        let mut kept: Vec<usize> = Vec::new();
        // The shortest and the widest come first.
        let count = options.len();
        for index in (0..count.min(1)).chain((1..count).rev()) {
            let option = &options[index];
            let is_apart = |&at: &Position| {
                let nearest = |points| position_at(points, distance_to_nearest(points, at));
                kept.iter().all(|&other| nearest(&options[other].points).distance(at) > APART * option.length)
            };
            let probes = (0..PROBES)
                .map(|probe| position_at(&option.points, option.length / PROBES as f64 * probe as f64));
            let goes_its_own_way = || 4 * probes.filter(is_apart).count() >= PROBES;
            if kept.is_empty() || (kept.len() < MOST_DRAWN && goes_its_own_way()) {
                kept.push(index);
            }
        }
        Self(kept)
    }
}

/// A path's length as the options and the shortest are measured, which on floors is from above.
pub(in crate::viewer) fn comparable_length(path: &Path, scene: &Scene) -> f64 {
    let from_above =
        || path.points.array_windows().map(|[from, to]| from.ground().distance(to.ground())).sum();
    if scene.ground_robot.is_some() { from_above() } else { path.length }
}

/// Asks for the shortest way, with the gates of the shorter options shut. In the plane, any width above the narrowest of
/// the option before, and up to this one's, does that, so it is a round one.
///
/// A search in 3D is approximate, and may prefer a narrower way that is not an option because it is longer too. So there
/// every gate is shut that is narrower than the option's own, even for the first.
pub(in crate::viewer) fn take_option(options: &[RouteOption], index: usize, scene: &Scene) -> Edit {
    let shut = index.checked_sub(1).and_then(|before| options[before].narrowest);
    if scene.is_flown() {
        let just_under = |width: f64| {
            let brief = brief_at_most(width).parse::<f64>().ok();
            brief
                .filter(|&brief| {
                    brief <= width && shut.is_none_or(|shut| brief > shut + scene.bounds.stand_off())
                })
                .unwrap_or(width)
        };
        let above_all = || round_above(scene.airspace().size().length());
        return Edit::TakeOption(options[index].narrowest.map_or_else(above_all, just_under));
    }
    let min_width = shut.map_or(0.0, |shut| {
        let (least, most) =
            (shut + 4.0 * scene.bounds.stand_off(), options[index].narrowest.unwrap_or(2.0 * shut));
        (1..8)
            .map(|digits| rounded(least.midpoint(most), digits))
            .find(|width| (least..=most).contains(width))
            .unwrap_or(most)
    });
    Edit::TakeOption(min_width)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn in_3d_an_option_shuts_every_gate_that_is_narrower_than_its_own() {
        let options = [(100.0, Some(11.3456)), (101.0, Some(11.3499)), (110.0, Some(20.0)), (120.0, None)]
            .map(|(length, narrowest)| RouteOption { length, narrowest, points: Vec::new() });
        let mut scene = Scene::new(crate::Bounds::new((0.0, 0.0), (100.0, 60.0)));
        assert_eq!(take_option(&options, 0, &scene), Edit::TakeOption(0.0));
        scene.altitude = Some((0.0, 30.0));
        assert_eq!(
            [0, 1, 2, 3].map(|index| take_option(&options, index, &scene)),
            [11.34, 11.3499, 20.0, 200.0].map(Edit::TakeOption)
        );
    }

    #[test]
    fn of_a_bundle_of_options_one_is_drawn() {
        let through = |y: f64| {
            let points = [(0.0, 0.0, 0.0), (50.0, y, 0.0), (100.0, 0.0, 0.0)].map(Position::from).to_vec();
            RouteOption { length: 2.0 * y.hypot(50.0), narrowest: Some(y.abs()), points }
        };
        assert_eq!(DistinctOptions::among(&[1.0, 2.0, 3.0, -20.0, -21.0, 40.0].map(through)).0, [0, 5, 4]);
    }
}
