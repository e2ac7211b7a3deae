//! Nav2's parameter files.

use ptopp::Nav2Robot;

use super::*;
use crate::support::{Folder, assert_refused, encodings};

const OUTLINE: &str = "footprint: '[ [1.0, 0.3], [1.0, -0.3], [-0.4, -0.3], [-0.4, 0.3] ]'";

fn node(name: &str, parameters: &str) -> String {
    format!("{name}:\n  ros__parameters:\n    {}\n", parameters.replace('\n', "\n    "))
}

fn costmap(parameters: &str) -> String {
    format!("global_costmap:\n  {}", node("global_costmap", parameters).trim_end().replace('\n', "\n  "))
        + "\n"
}

#[test]
fn the_outline_is_the_footprint_or_else_the_radius() {
    let read = |text: String| {
        Nav2Robot::from_yaml(&text)
            .map(|robot| (robot.vehicle.map(|own| own.footprint.unwrap().width()), robot.radius))
    };
    assert_eq!(
        read(costmap(&format!("robot_radius: 0.22\n{OUTLINE}\nfootprint_padding: 0.03"))).unwrap(),
        (Some(0.6), 0.03)
    );
    assert_eq!(read(costmap("robot_radius: '0.25'\nfootprint: '[]'")).unwrap(), (None, 0.26));
    assert_eq!(read(node("/robot1/global_costmap/global_costmap", OUTLINE)).unwrap(), (Some(0.6), 0.01));
    assert_eq!(read(node("/**", &OUTLINE.replace('\'', ""))).unwrap(), (Some(0.6), 0.01));
    let both =
        Nav2Robot::from_yaml(&(costmap(OUTLINE) + &node("local_costmap", "robot_radius: 0.2"))).unwrap();
    assert!(both.vehicle.is_some() && both.notes[0].contains("local costmap"));

    assert_refused(read(node("amcl", "alpha1: 0.2")), &["no footprint"]);
    assert_refused(read(costmap("robot_radius: $(var radius)")), &["robot_radius", "$(var radius)"]);
    assert_refused(read(costmap("robot_radius: -1")), &["robot_radius"]);
    assert_refused(read(costmap("robot_radius: 0.2\nfootprint: '[[1, 1], [2, 2]]'")), &["footprint"]);
    assert_refused(
        read(
            node("/a/global_costmap", "robot_radius: 0.2") + &node("/b/global_costmap", "robot_radius: 0.3"),
        ),
        &["one robot"],
    );
    assert_refused(read("a: [".into()), &["not a Nav2"]);
}

#[test]
fn the_drive_is_the_strictest_of_the_planner_the_controller_and_the_smoother() {
    let planner = |plugin: &str, rest: &str| {
        node("planner_server", &format!("planner_plugins: [Smac]\nSmac:\n  plugin: {plugin}\n  {rest}"))
    };
    let hybrid = |rest| planner("nav2_smac_planner::SmacPlannerHybrid", rest);
    let controller = |rest: &str| node("controller_server", &format!("FollowPath:\n  {rest}"));
    let smoother = |rest| node("velocity_smoother", rest);
    let reeds_shepp = hybrid("motion_model_for_search: REEDS_SHEPP\n  minimum_turning_radius: 1.2");
    let known = [
        (String::new(), (Drive::Differential, None, false)),
        (
            planner("nav2_navfn_planner::NavfnPlanner", "minimum_turning_radius: 3"),
            (Drive::Differential, None, false),
        ),
        (hybrid("tolerance: .inf"), (Drive::Car, Some(0.4), true)),
        (reeds_shepp.clone(), (Drive::Car, Some(1.2), false)),
        (reeds_shepp.clone() + &smoother("min_velocity: [0.0, 0.0, -1.0]"), (Drive::Car, Some(1.2), true)),
        (
            reeds_shepp + &controller("motion_model: Ackermann\n  AckermannConstraints: {min_turning_r: 2}"),
            (Drive::Car, Some(2.0), false),
        ),
        (
            controller("motion_model: DiffDrive\n  AckermannConstraints: {min_turning_r: 2}"),
            (Drive::Differential, None, false),
        ),
        (controller("motion_model: Omni"), (Drive::Omni, None, false)),
        (
            controller("motion_model: Omni") + &smoother("max_velocity: [0.5, 0.0, 2.0]"),
            (Drive::Differential, None, false),
        ),
        (controller("motion_model: Ackermann"), (Drive::Car, Some(0.2), false)),
        (
            controller("motion_model: Own\n  Own: {plugin: 'mppi::AckermannMotionModel', min_turning_r: 2}"),
            (Drive::Car, Some(2.0), false),
        ),
        (
            controller(
                "primary_controller: {motion_model: Ackermann, AckermannConstraints: {min_turning_r: 2}}\nSlow: {min_turning_r: 3}",
            ),
            (Drive::Car, Some(2.0), false),
        ),
        (controller("min_turning_radius: 1.5"), (Drive::Car, Some(1.5), false)),
        (controller("vx_min: 0"), (Drive::Differential, None, true)),
        (controller("min_vel_x: 0.0"), (Drive::Differential, None, true)),
        (controller("plugin: RegulatedPurePursuitController"), (Drive::Differential, None, true)),
        (
            controller("plugin: RegulatedPurePursuitController\n  allow_reversing: true"),
            (Drive::Differential, None, false),
        ),
        // Its turning radius is in a file that is not read, so the user must give it.
        (
            planner("nav2_smac_planner::SmacPlannerLattice", "lattice_filepath: ackermann/output.json"),
            (Drive::Car, None, true),
        ),
    ];
    for (text, expected) in known {
        let vehicle = Nav2Robot::from_yaml(&(costmap(OUTLINE) + &text)).unwrap().vehicle.unwrap();
        assert_eq!((vehicle.drive(), vehicle.turning_radius, vehicle.forward_only), expected, "{text}");
    }
    assert_refused(
        Nav2Robot::from_yaml(&(costmap(OUTLINE) + &hybrid("motion_model_for_search: MOORE"))),
        &["DUBIN"],
    );
    assert_refused(Nav2Robot::from_yaml(&(costmap(OUTLINE) + &controller("motion_model: Legs"))), &["Legs"]);
    assert_refused(
        Nav2Robot::from_yaml(&(costmap(OUTLINE) + &controller("motion_model:"))),
        &["motion_model"],
    );
    let disc = Nav2Robot::from_yaml(&(costmap("robot_radius: 0.2") + &controller("vx_min: 0"))).unwrap();
    assert!(disc.vehicle.unwrap().forward_only);
    let robot = Nav2Robot::from_yaml(
        &(costmap(OUTLINE) + &smoother("max_velocity: [0.5, 0, 2]\nmax_accel: [2.5, 0, 3]")),
    )
    .unwrap();
    let limits = robot.trajectory.unwrap();
    assert_eq!((limits.max_speed, limits.max_accel, limits.max_yaw_rate), (0.5, 2.5, Some(2.0)));
}

#[test]
fn a_file_is_read_in_any_encoding_and_flags_override_it() {
    let (folder, text) =
        (Folder::new(), format!("# Größe\n{}", costmap(&format!("{OUTLINE}\nfootprint_padding: 0.1"))));
    for bytes in encodings(&text) {
        assert_eq!(Nav2Robot::load(folder.write("nav2.yaml", bytes)).unwrap().radius, 0.1);
    }
    rooms(0.75).save(folder.path("rooms.ron")).unwrap();
    let route = "route rooms.ron --start 2,2 --goal 8,4 --robot nav2.yaml";
    assert!(folder.run(route).out.contains("with its padding needs more than 0.8"));
    assert!(
        folder
            .succeeds(&format!("{route} --radius 0.05 --turning-radius 1"))
            .out
            .contains("a car that is 1.4 long")
    );
    // The disc's radius does not become the padding of a footprint that replaces it.
    folder.write("nav2.yaml", costmap("robot_radius: 0.3"));
    assert!(folder.succeeds(&format!("{route} --footprint 1x0.6")).out.contains("a padding of 0.01"));
    folder.refuses(&format!("{route} -o nav2.yaml"), &["nav2.yaml"]);
}
