//! A route as a ROS 2 bag: its path, the robot's motion, the obstacles and the gates.

mod mcap;
mod messages;

use self::messages::{MAP, Marker, ROBOT, Shape, Stamped};
use super::trajectory::in_world;
use crate::error::{Result, ensure};
use crate::gate::Gate;
use crate::geometry::twist::direction;
use crate::geometry::vector::Vector;
use crate::geometry::{Point, Position, polygon};
use crate::passages::Passages;
use crate::routing::Route;
use crate::scene::{Scene, surface};

const SOLID: [f32; 4] = [0.6, 0.64, 0.71, 1.0];
const GATE: [f32; 4] = [0.34, 0.71, 0.91, 0.35];
const CROSSED: [f32; 4] = [0.9, 0.62, 0.0, 1.0];
const BODY: [f32; 4] = [0.6, 0.4, 0.9, 1.0];
/// The sides of a ring.
const SIDES: u32 = 24;

/// The route's heights are the scene's. In a town on slopes, the bag's are above the ground at the start.
pub(super) fn bag(
    scene: &Scene,
    passages: &Passages,
    route: &Route,
    spacing: Option<f64>,
) -> Result<Vec<u8>> {
    let duration = route.trajectory.as_ref().map_or(0.0, |own| own.duration());
    ensure!(duration < f64::from(i32::MAX), "the trajectory lasts longer than a ROS time can count");
    let placed = |at: Position| in_world(scene, at) - Position::new(0.0, 0.0, route.start_ground);
    let poses: Vec<Stamped> =
        route.poses(spacing)?.iter().map(|pose| (0, placed(pose.position), pose.yaw)).collect();
    let states = route.trajectory.iter().flat_map(|own| own.states());
    let states: Vec<_> =
        states.map(|state| ((state.time * 1e9).round() as u64, placed(state.position), state.yaw)).collect();
    let width = scene.bounds.diagonal() / 1000.0;
    let marker = |name, shape, scale, colour, points: Vec<Position>| {
        let (origin, points) = (scene.bounds.centre().at(0.0), points.into_iter().map(placed).collect());
        Marker { name, frame: MAP, shape, scale, colour, origin, points }
    };
    // Finding all of a volume's gates takes far longer than a route does.
    let all = if passages.is_surveyed() { passages.gates() } else { &[] };
    let crossed =
        route.path.iter().flat_map(|path| &path.crossings).map(|crossing| passages.gate(crossing.gate));
    let shown = [
        vec![marker("obstacles", Shape::TriangleList, 1.0, SOLID, solid(scene))],
        vec![
            marker(
                "all",
                Shape::LineList,
                width,
                GATE,
                all.iter().flat_map(|gate| lines(gate, passages)).collect(),
            ),
            marker(
                "crossed",
                Shape::LineList,
                2.0 * width,
                CROSSED,
                crossed.flat_map(|gate| lines(gate, passages)).collect(),
            ),
        ],
        vec![robot(scene, route, width)],
    ];
    let mut topics = vec![(messages::channel("/plan", "nav_msgs/Path"), messages::path(&poses))];
    topics.extend(
        (!states.is_empty())
            .then(|| (messages::channel("/trajectory", "nav_msgs/Path"), messages::path(&states))),
    );
    for (topic, mut markers) in ["/obstacles", "/gates", "/robot"].into_iter().zip(shown) {
        // RViz reports a list with no points as an error.
        markers.retain(|marker| matches!(marker.shape, Shape::Sphere) || !marker.points.is_empty());
        topics
            .push((messages::channel(topic, "visualization_msgs/MarkerArray"), messages::markers(&markers)));
    }
    let (mut channels, once): (Vec<_>, Vec<_>) = topics.into_iter().unzip();
    channels.push(messages::channel("/tf", "tf2_msgs/TFMessage"));
    // With no trajectory the robot stands at the start, since nothing says how fast it may go.
    let moves = if states.is_empty() { &poses[..poses.len().min(1)] } else { &states };
    let moves = moves.iter().map(|&pose| (channels.len() - 1, pose.0, messages::transform(pose)));
    Ok(mcap::file(
        &channels,
        once.into_iter().enumerate().map(|(channel, data)| (channel, 0, data)).chain(moves),
    ))
}

/// The corners of triangles. In a planar scene they lie flat.
fn solid(scene: &Scene) -> Vec<Position> {
    let kept_share = surface::kept_share(scene);
    let all = scene.obstacles.iter().flat_map(|obstacle| surface::triangles(obstacle, scene, kept_share));
    let flattened = all.map(|face| face.map(|corner| scene.projected(Position::of(corner))));
    flattened
        .filter(|&[a, b, c]| (b - a).vector().cross((c - a).vector()) != Vector::ZERO)
        .flatten()
        .collect()
}

/// The two ends of each side of a line.
fn in_pairs(line: &[Position]) -> Vec<Position> {
    line.array_windows::<2>().flatten().copied().collect()
}

fn lines(gate: &Gate, passages: &Passages) -> Vec<Position> {
    in_pairs(&match (gate.ring(), passages.floors()) {
        (Some(ring), _) => {
            let [level, upward] = ring.axes().map(|axis| axis * (gate.width / 2.0));
            let round =
                (0..=SIDES).map(|side| direction(std::f64::consts::TAU * f64::from(side) / f64::from(SIDES)));
            round.map(|way| ring.centre + level * way.x + upward * way.y).collect()
        }
        (_, Some(floors)) => floors.gate_line(gate),
        _ if passages.world.is_flown() => {
            let face = surface::upright(gate.ends(), (gate.bottom, gate.top.min(passages.world.band().1)));
            [&face[..], &face[..1]].concat()
        }
        _ => gate.ends().map(|end| end.at(0.0)).to_vec(),
    })
}

/// A ball in the air, and an outline with a line toward its front on the ground.
fn robot(scene: &Scene, route: &Route, width: f64) -> Marker {
    let (radius, vehicle) =
        (route.settings.radius.max(width), route.driving.as_ref().map(|own| own.vehicle.clone()));
    let outline = vehicle.unwrap_or_default().outline(Point::default(), 0.0, radius);
    let front = Point::new(outline.iter().fold(0.0, |most, corner| corner.x.max(most)), 0.0);
    let sides =
        polygon::sides(&outline).chain([[Point::default(), front]]).flatten().map(|corner| corner.at(0.0));
    let (shape, scale, points) = if scene.is_flown() {
        (Shape::Sphere, 2.0 * radius, Vec::new())
    } else {
        (Shape::LineList, width, sides.collect())
    };
    Marker { name: "robot", frame: ROBOT, shape, scale, colour: BODY, origin: Position::default(), points }
}
