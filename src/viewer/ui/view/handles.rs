//! The grips on the selection that resize, turn, raise, lift and tilt it.

use bevy_egui::egui::epaint::{CircleShape, RectShape};
use bevy_egui::egui::{Pos2, Rect, Shape, Stroke, StrokeKind, Vec2, vec2};

use super::Sight;
use super::overlay::Overlay;
use super::pick::Target;
use crate::geometry::Point;
use crate::scene::view::Projection;
use crate::viewer::camera::Lens;
use crate::viewer::model::action::Tool;
use crate::viewer::model::document::edit::End;
use crate::viewer::model::document::placement::is_round;
use crate::viewer::model::document::pose::Pose;
use crate::viewer::model::view::selection::Selection;

/// How far a grip stands from what it holds, in points.
const STALK: f32 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Handle {
    /// At these shares of the pose's size.
    Corner(Point),
    Turn,
    /// Moves a prism's top.
    Raise,
    Lift,
    Tilt,
    RaiseEnd(End),
    /// The arrow of a vehicle's heading.
    TurnEnd(End),
}

impl Handle {
    pub fn tip(self) -> &'static str {
        match self {
            Self::Corner(_) => "Resize",
            Self::Turn | Self::TurnEnd(_) => "Turn; Shift for steps of 15°",
            Self::Raise => "Make it taller or lower",
            Self::Lift | Self::RaiseEnd(_) => "Lift",
            Self::Tilt => "Tilt toward the drag; Shift for steps of 15°",
        }
    }
}

/// The pose of the selected obstacles, and the height at which their grips are.
pub(super) fn selected_pose(sight: &Sight) -> Option<(Pose, f64)> {
    let level = sight.selected().map(|obstacle| sight.span(obstacle).1).reduce(f64::max);
    Pose::of(sight.selected()).zip(level)
}

/// Every grip, with the root and the tip of its stalk on screen.
pub(super) fn stalks(sight: &Sight, lens: &Lens) -> Vec<(Handle, [Pos2; 2])> {
    let (mut stalks, projection) = (Vec::new(), lens.camera.projection);
    let shows_height = sight.scene().is_spatial() && projection != Projection::Top;
    let mut add = |handle, root: Option<Pos2>, offset: Vec2| {
        stalks.extend(root.map(|root| (handle, [root, root + offset])))
    };
    let (scene, has_arrows) = (
        sight.scene(),
        matches!(*sight.tool, Tool::Select | Tool::Outline) && projection != Projection::Side,
    );
    for end in End::all(scene).filter(|_| has_arrows && scene.driven().is_some()) {
        // It reaches just past the body's nose.
        let nose = scene
            .vehicle
            .iter()
            .flat_map(|own| own.outline(Point::default(), 0.0, 0.0))
            .fold(lens.units_per_point(), |most, corner| corner.x.max(most));
        let way = Point::new(nose, 0.0).turned(super::vehicle::heading(sight, end)).at(0.0);
        let [root, tip] = [0.0, 1.0].map(|share| lens.project(end.of(scene)? + way * share));
        let offset = root.zip(tip).map_or(Vec2::ZERO, |(root, tip)| tip - root);
        add(
            Handle::TurnEnd(end),
            root,
            offset.normalized() * (offset.length() + 12.0).clamp(STALK, 4.0 * STALK),
        );
    }
    match (*sight.tool, &*sight.selection, selected_pose(sight)) {
        (Tool::Select, &Selection::End(end), _) if shows_height && sight.scene().is_flown() => {
            add(
                Handle::RaiseEnd(end),
                end.of(sight.scene()).and_then(|at| lens.project(at)),
                Vec2::UP * STALK,
            );
        }
        (Tool::Select, _, Some((pose, level))) => {
            let place = |shares| lens.project(pose.point(shares).at(level));
            let centre = place(Point::default());
            let selected: Vec<_> = sight.selected().collect();
            let are_prisms = selected.iter().all(|obstacle| obstacle.body().is_none());
            if shows_height && are_prisms {
                add(Handle::Raise, centre, Vec2::UP * STALK * 1.3);
            }
            if shows_height {
                add(Handle::Lift, centre, vec2(-0.9, -1.6) * STALK);
            }
            if sight.scene().is_spatial() {
                add(Handle::Tilt, centre, vec2(0.9, -1.6) * STALK);
            }
            // Grips stand clear of a small obstacle, so that it can still be taken by the middle.
            let outward =
                |root: Option<Pos2>| root.zip(centre).map_or(Vec2::ZERO, |(root, centre)| root - centre);
            if projection != Projection::Side {
                for shares in [(0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5), (0.5, -0.5)]
                    .map(Point::from)
                    .into_iter()
                    .filter(|_| are_prisms)
                {
                    let out = outward(place(shares));
                    add(
                        Handle::Corner(shares),
                        place(shares),
                        out.normalized() * (20.0 - out.length()).max(0.0),
                    );
                }
                let sides =
                    [(0.5, 0.0), (0.0, 0.5), (-0.5, 0.0), (0.0, -0.5)].map(|shares| place(shares.into()));
                let lowest = sides.into_iter().flatten().max_by(|one, other| one.y.total_cmp(&other.y));
                let turns = !matches!(selected[..], [only] if is_round(only));
                add(Handle::Turn, lowest.filter(|_| turns), outward(lowest).normalized() * STALK);
            }
        }
        _ => {}
    }
    stalks
}

pub(super) fn draw(overlay: &Overlay, sight: &Sight, hovered: Option<Target>) {
    let (painter, palette) = (&overlay.painter, overlay.palette);
    for (handle, [root, tip]) in stalks(sight, &overlay.lens) {
        // An arrow is hollow while the vehicle may face any way there.
        let is_set = matches!(handle, Handle::TurnEnd(end) if end.yaw(sight.scene()).is_some());
        let fill = if is_set || hovered == Some(Target::Handle(handle)) {
            palette.selection
        } else {
            palette.backdrop
        };
        let stroke = Stroke::new(1.5, palette.selection);
        painter.line_segment([root, tip], stroke);
        let polygon = |corners: &[(f32, f32)]| {
            Shape::convex_polygon(
                corners.iter().map(|&corner| tip + Vec2::from(corner)).collect(),
                fill,
                stroke,
            )
        };
        painter.add(match handle {
            Handle::Corner(_) => {
                let square = Rect::from_center_size(tip, Vec2::splat(7.0));
                RectShape::new(square, 1.0, fill, stroke, StrokeKind::Outside).into()
            }
            Handle::Turn => CircleShape { center: tip, radius: 5.0, fill, stroke }.into(),
            Handle::TurnEnd(_) => {
                let ahead = (tip - root).normalized();
                polygon(
                    &[ahead * 7.0, ahead.rot90() * 5.5 - ahead * 5.0, -ahead.rot90() * 5.5 - ahead * 5.0]
                        .map(Into::into),
                )
            }
            Handle::Tilt => polygon(&[(-2.0, -6.0), (7.0, -2.0), (2.0, 6.0), (-7.0, 2.0)]),
            Handle::Lift => {
                let head = [(0.0, -9.0), (5.5, -2.0), (-5.5, -2.0)];
                Shape::Vec(vec![polygon(&head), polygon(&head.map(|(x, y)| (-x, -y)))])
            }
            Handle::Raise | Handle::RaiseEnd(_) => polygon(&[(0.0, -7.0), (6.0, 4.0), (-6.0, 4.0)]),
        });
    }
}
