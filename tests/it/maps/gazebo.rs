//! Gazebo worlds.

use ptopp::{GeoOrigin, ImportOptions, Opened, Point, Result, Scene, open};

use super::{assert_noted, assert_spans, meshes, options};
use crate::support::{Folder, assert_close, assert_refused, encodings};

/// With what strict XML forbids and Gazebo takes: a comment above the declaration, `--` in it, and a bare prefix.
pub const YARD: &str = r#"<!-- a yard -- café -->
<?xml version="1.0"?>
<sdf version="1.9"><world name="yard">
  <spherical_coordinates><latitude_deg>47.4</latitude_deg><longitude_deg>8.5</longitude_deg></spherical_coordinates>
  <gui><gz:note>ignored</gz:note></gui>
  <include><uri>model://ground_plane</uri></include>
  <include><uri>https://fuel.gazebosim.org/1.0/OpenRobotics/models/Sun</uri></include>
  <frame name="gate"><pose degrees="true">10 0 0 0 0 90</pose></frame>
  <include><uri>shed.sdf</uri><name>east</name><pose relative_to="gate">1 0 0 0 0 0</pose></include>
  <model name="posts"><pose>0 5 1 0 0 0</pose><link name="l">
    <collision name="round"><geometry><cylinder><radius>0.5</radius><length>2</length></cylinder></geometry></collision>
    <collision name="ell"><pose>2 0 0 0.3 0 0</pose><geometry><polyline><height>1</height>
      <point>0 0</point><point>2 0</point><point>2 1</point><point>1 1</point><point>1 2</point><point>0 2</point></polyline></geometry></collision>
    <visual name="unseen"><geometry><mesh><uri>model://lost/a.dae</uri></mesh></geometry></visual>
  </link></model>
  <state><model name="posts"><pose>0 6 1 0 0 0</pose></model></state>
</world></sdf>"#;

pub const SHED: &str = r#"<sdf version="1.9"><model name="shed"><pose>50 50 0 0 0 0</pose>
  <link name="wall"><pose>0 0 1 0 0 0</pose>
    <collision name="c"><geometry><box><size>4 0.2 2</size></box></geometry></collision></link>
  <model name="top"><pose relative_to="wall">0 0 1 0 0 0</pose><link name="roof">
    <collision name="c"><geometry><mesh><uri>roof.obj</uri><scale>0.5 1 0.1</scale></mesh></geometry></collision></link></model>
</model></sdf>"#;

pub fn world(body: &str) -> String {
    format!("<sdf version='1.9'><world name='w'>{body}</world></sdf>")
}

pub fn model(name: &str, pose: &str, shape: &str) -> String {
    let link = format!("<link name='l'><collision name='c'><geometry>{shape}</geometry></collision></link>");
    format!("<model name='{name}'><pose>{pose}</pose>{link}</model>")
}

pub fn cuboid(name: &str, centre: &str, size: &str) -> String {
    model(name, &format!("{centre} 0 0 0"), &format!("<box><size>{size}</size></box>"))
}

pub fn read(body: &str, options: &ImportOptions) -> Result<Opened> {
    let folder = Folder::new();
    folder.write("shed.sdf", SHED);
    folder.write("roof.obj", meshes::OBJ);

    open(folder.write("a.world", world(body)), options)
}

pub fn usual(body: &str) -> Result<Opened> {
    read(body, &ImportOptions::default())
}

#[test]
fn includes_nested_models_and_frames_put_each_shape_in_its_place() {
    let folder = Folder::new();
    folder.write("shed.sdf", SHED);
    folder.write("roof.obj", meshes::OBJ);
    for contents in encodings(YARD) {
        let Opened { scene, sources, .. } =
            open(folder.write("yard.world", contents), &ImportOptions::default()).unwrap();
        let named =
            |name| scene.obstacles.iter().find(|obstacle| obstacle.name.as_deref() == Some(name)).unwrap();
        assert_spans(named("east::wall::c"), [9.9, -1.0, 0.0, 10.1, 3.0, 2.0], 1e-9);
        assert_spans(named("east::top::roof::c"), [9.0, 1.0, 2.0, 9.0, 3.0, 2.3], 1e-9);
        assert_spans(named("posts::l::round"), [-0.5, 5.5, 0.0, 0.5, 6.5, 2.0], 1e-9);
        assert_eq!(
            (scene.geo_origin, scene.ground, sources.len()),
            (Some(GeoOrigin::new(8.5, 47.4)), 0.0, 3)
        );
        assert_eq!(Scene::from_ron(&scene.to_ron()).unwrap(), scene);
    }
}

#[test]
fn every_shape_has_its_size() {
    let square = |low, high| {
        format!(
            "<polyline><height>2</height><point>{low} {low}</point><point>{high} {low}</point><point>{high} {high}</point><point>{low} {high}</point></polyline>"
        )
    };
    let ring = square(0, 3) + &square(1, 2);

    let cases = [
        ("0 0 5 0 0 0", "<sphere><radius>2</radius></sphere>", [-2.0, -2.0, 3.0, 2.0, 2.0, 7.0], 0.0),
        (
            "0 0 5 0 1.5707963267949 0",
            "<capsule><radius>1</radius><length>4</length></capsule>",
            [-3.0, -1.0, 4.0, 3.0, 1.0, 6.0],
            1e-9,
        ),
        (
            "0 0 5 0 0 0",
            "<ellipsoid><radii>1 2 3</radii></ellipsoid>",
            [-1.0, -2.0, 2.0, 1.0, 2.0, 8.0],
            0.03,
        ),
        (
            "0 0 5 0 0 0",
            "<cone><radius>1</radius><length>4</length></cone>",
            [-1.0, -1.0, 3.0, 1.0, 1.0, 7.0],
            1e-9,
        ),
        ("0 0 5 0 0 0", "<box/>", [-0.5, -0.5, 4.5, 0.5, 0.5, 5.5], 0.0),
        ("1 0 5 0 0 0", &ring, [1.0, 0.0, 5.0, 4.0, 3.0, 7.0], 1e-9),
    ];
    for (pose, shape, expected, tolerance) in cases {
        assert_spans(&usual(&model("m", pose, shape)).unwrap().scene.obstacles[0], expected, tolerance);
    }
    assert_eq!(usual(&model("m", "", &ring)).unwrap().scene.obstacles[0].holes.len(), 1);
    assert_eq!(usual(&model("m", "0 0 5 1 0 0", &ring)).unwrap().scene.obstacles.len(), 8);
}

#[test]
fn poses_come_as_quaternions_by_joints_by_placement_frames_and_merged() {
    let rod = "<collision name='c'><geometry><box><size>4 2 2</size></box></geometry></collision>";
    let turned = format!(
        "<model name='m'><pose rotation_format='quat_xyzw'>0 0 1 0 0 1 1</pose><link name='l'>{rod}</link></model>"
    );
    assert_spans(&usual(&turned).unwrap().scene.obstacles[0], [-1.0, -2.0, 0.0, 1.0, 2.0, 2.0], 1e-9);
    let jointed = format!(
        "<model name='m'><link name='b'><pose relative_to='j'/>{rod}</link><link name='a'><pose>5 0 0 0 0 0</pose></link>\
         <joint name='j'><pose>0 0 1 0 0 0</pose><child>a</child></joint></model>"
    );
    assert_spans(&usual(&jointed).unwrap().scene.obstacles[0], [3.0, -1.0, 0.0, 7.0, 1.0, 2.0], 1e-9);
    let placed = "<include><uri>shed.sdf</uri><placement_frame>top::roof</placement_frame><pose>0 0 7 0 0 0</pose></include>";
    assert_spans(&usual(placed).unwrap().scene.obstacles[0], [-2.0, -0.1, 5.0, 2.0, 0.1, 7.0], 1e-9);
    let merged = format!(
        "<model name='m'><include merge='true'><uri>shed.sdf</uri></include><link name='l'><pose relative_to='wall'/>{rod}</link></model>"
    );
    assert_spans(&usual(&merged).unwrap().scene.obstacles[0], [48.0, 49.0, 0.0, 52.0, 51.0, 2.0], 1e-9);
}

#[test]
fn a_saved_state_moves_scales_adds_and_deletes() {
    let models = ["a", "b", "c"].map(|name| cuboid(name, "9 9 9", "1 1 1")).concat();
    let state = format!(
        "<state><model name='a'><pose>7 7 7 0 0 0</pose><link name='l'><pose>1 2 3 0 0 0</pose></link></model>\
         <model name='b'><pose>0 0 1 0 0 0</pose><scale>4 1 2</scale></model>\
         <deletions><name>c</name></deletions><insertions>{}</insertions></state>",
        cuboid("d", "5 5 5", "2 2 2")
    );
    let opened = usual(&(models + &state)).unwrap();
    let expected =
        [[0.5, 1.5, 2.5, 1.5, 2.5, 3.5], [-2.0, -0.5, 0.0, 2.0, 0.5, 2.0], [4.0, 4.0, 4.0, 6.0, 6.0, 6.0]];
    assert_eq!(opened.scene.obstacles.len(), 3);
    opened
        .scene
        .obstacles
        .iter()
        .zip(expected)
        .for_each(|(obstacle, expected)| assert_spans(obstacle, expected, 1e-9));
    assert_noted(&opened, "3 shapes");
}

#[test]
fn a_plane_is_the_ground_or_a_wall_without_end() {
    let lamp = cuboid("lamp", "0 20 4", "1 1 1");
    assert_eq!(
        usual(&(model("g", "0 0 -2 0 0 0", "<plane/>") + &lamp)).unwrap().scene.altitude,
        Some((-2.0, 4.5))
    );
    let mut scene =
        usual(&(model("w", "3 0 0 0 0 0", "<plane><normal>-1 0 0</normal></plane>") + &lamp)).unwrap().scene;
    let (wall, bounds) = (&scene.obstacles[1], scene.bounds);
    assert_spans(wall, [3.0, bounds.min.y - 1.0, -1.0, bounds.max.x + 1.0, bounds.max.y + 1.0, 5.5], 1e-9);
    assert!(!scene.make_room(&[Point::new(0.0, 90.0).at(1.0)], 0.0));
    let with_cellar = lamp + &cuboid("cellar", "0 0 -3", "1 1 1");
    assert_eq!(usual(&with_cellar).unwrap().scene.ground, -3.5);
    assert_noted(&usual(&(with_cellar + &model("g", "0 0 0 0 0 0", "<plane/>"))).unwrap(), "hides 1 shape");
}

#[test]
fn models_are_found_beside_the_world_on_the_paths_and_in_fuels_cache() {
    let folder = Folder::new();
    let sdf = |size| format!("<sdf>{}</sdf>", cuboid("m", "0 0 0", &format!("1 1 {size}")));
    folder.write(
        "pkg/models/near/model.config",
        "<model><sdf version='1.9'>old.sdf</sdf><sdf version='1.10'>new.sdf</sdf></model>",
    );
    folder.write("pkg/models/near/new.sdf", sdf(2));
    folder.write("given/flagged/model.sdf", sdf(4));
    folder.write("listed/varied/model.sdf", sdf(6));
    folder.write("cache/fuel.gazebosim.org/someone/models/big tree/9/model.sdf", sdf(1));
    folder.write("cache/fuel.gazebosim.org/someone/models/big tree/10/model.sdf", sdf(8));
    let uris = [
        "model://near",
        "model://flagged",
        "model://varied",
        "https://fuel.gazebosim.org/1.0/Someone/models/Big%20Tree",
        "package://pkg/models/near",
    ];
    folder.write(
        "pkg/worlds/a.sdf",
        world(&uris.map(|uri| format!("<include><uri>{uri}</uri></include>")).concat()),
    );
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_ptopp"))
        .args(["import", "pkg/worlds/a.sdf", "--model-path", "given"])
        .envs([("GZ_SIM_RESOURCE_PATH", "listed"), ("GZ_FUEL_CACHE_PATH", "cache")])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let scene = Scene::from_ron(std::str::from_utf8(&output.stdout).unwrap()).unwrap();
    assert_eq!(
        scene.obstacles.iter().map(|obstacle| obstacle.height.unwrap()).collect::<Vec<_>>(),
        [1.0, 2.0, 3.0, 4.0, 1.0]
    );
}

#[test]
fn nothing_is_left_out_in_silence() {
    let gaps = [
        ("<include><uri>model://oak_tree</uri></include>".to_owned(), "oak_tree"),
        (model("hill", "", "<heightmap><uri>hill.png</uri></heightmap>"), "<heightmap> of hill"),
        (model("m", "", "<mesh><uri>model://lost/lost.dae</uri></mesh>"), "lost.dae"),
        ("<population name='cans'/>".to_owned(), "<population> cans"),
    ];
    for (body, name) in gaps {
        assert_refused(usual(&body), &[name, "`skip_missing`"]);
        assert_noted(&read(&body, &options(|options| options.skip_missing = true)).unwrap(), name);
    }
    assert_noted(&usual("<actor name='walker'/>").unwrap(), "walker");
    assert_noted(&usual("<model name='hedge'><link name='l'><visual/></link></model>").unwrap(), "hedge");

    let without = |name: &str| options(|options| options.leave_out.push(name.into()));
    let robot = "<include><uri>model://iris</uri></include><include><uri>shed.sdf</uri></include>";
    let opened = read(robot, &without("iris")).unwrap();
    assert_noted(&opened, "iris");
    assert_eq!(opened.scene.obstacles.len(), 2);
    assert_refused(read("", &without("irsi")), &["irsi", "no such model"]);
}

#[test]
fn damaged_worlds_are_refused_by_cause() {
    let circle = "<frame name='a'><pose relative_to='b'/></frame><frame name='b' attached_to='a'/>";
    let on = |frame: &str| {
        cuboid("m", "0 0 0", "1 1 1").replace("<pose>", &format!("<pose relative_to='{frame}'>"))
    };
    let cases = [
        (circle.to_owned() + &on("a"), "circle"),
        (on("nowhere"), "\"nowhere\""),
        (model("m", "1 2 3", "<box/>"), "line 1: <pose> needs 6 numbers, and has 3"),
        (cuboid("m", "0 0 0", "1 1 0,5"), "\"0,5\""),
        (model("m", "", "<sphere><radius>-1</radius></sphere>"), "<radius> of a <sphere>"),
        ("<include><uri>a.world</uri></include>".into(), "circle"),
        ("<xacro:walls/>".into(), "xacro"),
        ("<model>".repeat(5000) + &"</model>".repeat(5000), "nest deeper"),
    ];
    for (body, cause) in cases {
        assert_refused(usual(&body), &["a.world", cause]);
    }
    let folder = Folder::new();
    assert_refused(Scene::load(folder.write("a.sdf", &YARD[..400])), &["cut short"]);
    assert_refused(
        Scene::load(folder.write("a.sdf", "<!DOCTYPE sdf [<!ENTITY a 'aa'>]><sdf>&a;</sdf>")),
        &["entities"],
    );
    folder.write("30.sdf", format!("<sdf>{}</sdf>", cuboid("m", "0 0 0", "1 1 1")));
    for layer in 0..30 {
        let twice = ["a", "b"]
            .map(|name| format!("<include><uri>{}.sdf</uri><name>{name}</name></include>", layer + 1));
        folder
            .write(&format!("{layer}.sdf"), format!("<sdf><model name='m'>{}</model></sdf>", twice.concat()));
    }
    assert_refused(Scene::load(folder.path("0.sdf")), &["multiply"]);
}

#[test]
fn a_heading_turns_the_world_on_earth() {
    let place = "<spherical_coordinates><latitude_deg>47</latitude_deg><heading_deg>90</heading_deg></spherical_coordinates>";
    let scene = usual(place).unwrap().scene;
    let (longitude, latitude) = scene.geo_origin.unwrap().to_degrees(Point::new(111.17, 0.0));
    assert_close(longitude, 0.0, 1e-12);
    assert_close(latitude, 47.001, 1e-6);
    assert_close(scene.geo_origin.unwrap().to_local(longitude, latitude).x, 111.17, 1e-6);
    assert!(scene.to_ron().contains("version: 2") && Scene::from_ron(&scene.to_ron()).unwrap() == scene);
    assert_eq!(
        usual(&place.replace("<lat", "<surface_model>MOON_SCS</surface_model><lat"))
            .unwrap()
            .scene
            .geo_origin,
        None
    );
    let given = options(|options| options.origin_lonlat = Some([8.0, 46.0, 0.0]));
    assert_eq!(read(place, &given).unwrap().scene.geo_origin, Some(GeoOrigin::new(8.0, 46.0)));
}
