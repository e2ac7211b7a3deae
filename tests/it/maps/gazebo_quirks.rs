//! Where Gazebo reads a file otherwise than one would think. The places are those that libsdformat 16 and gz-common 7
//! give.

use ptopp::{ImportOptions, Opened, Scene, open};

use super::gazebo::{cuboid, model, usual, world};
use super::{assert_noted, assert_spans, meshes, options};
use crate::support::{Folder, assert_refused};

const CUBE: &str = "<geometry><box><size>2 2 2</size></box></geometry>";

#[track_caller]
fn opened(folder: &Folder, name: &str, text: &str) -> Opened {
    open(folder.write(name, text), &ImportOptions::default()).unwrap()
}

#[track_caller]
fn assert_cube_at(opened: &Opened, index: usize, [x, y, z]: [f64; 3]) {
    assert_spans(
        &opened.scene.obstacles[index],
        [x - 1.0, y - 1.0, z - 1.0, x + 1.0, y + 1.0, z + 1.0],
        1e-9,
    );
}

/// A wall of 4 along x by 3 high, in metres, placed by these nodes.
fn collada(nodes: &str) -> String {
    let (head, rest) = meshes::COLLADA.split_once("<visual_scene id=\"all\">").unwrap();
    let tail = &rest[rest.find("</visual_scene>").unwrap()..];
    format!(
        "{head}<visual_scene id='all'>{}{tail}",
        nodes.replace("WALL", "<instance_geometry url='#wall'/>")
    )
}

#[test]
fn a_node_with_several_transforms_is_placed_as_gazebo_does_in_a_world_and_as_specified_alone() {
    let shift = "<matrix>1 0 0 500 0 1 0 0 0 0 1 0 0 0 0 1</matrix>";
    let pivot = "<translate>0 0 0</translate><translate>0 800 0</translate><rotate>0 0 1 180</rotate><translate>0 -800 0</translate>";
    let cases = [
        (pivot.to_owned(), [-4.0, 0.0, 0.0, 0.0, 0.0, 3.0], [-4.0, 16.0, 0.0, 0.0, 16.0, 3.0]),
        (
            format!("<translate>0 700 0</translate>{shift}{shift}"),
            [5.0, 0.0, 0.0, 9.0, 0.0, 3.0],
            [10.0, 7.0, 0.0, 14.0, 7.0, 3.0],
        ),
        (
            "<scale>2 1 1</scale><rotate>0 0 1 90</rotate><translate>100 0 0</translate><scale>1 1 2</scale>"
                .into(),
            [1.0, 0.0, 0.0, 1.0, 8.0, 3.0],
            [0.0, 1.0, 0.0, 0.0, 5.0, 6.0],
        ),
        ("<rotate>0 0 2 90</rotate>".into(), [0.0, 0.0, 0.0, 0.0, 8.0, 12.0], [0.0, 0.0, 0.0, 0.0, 4.0, 3.0]),
    ];
    let (folder, sdf) = (Folder::new(), world(&model("m", "", "<mesh><uri>a.dae</uri></mesh>")));
    for (steps, in_gazebo, as_specified) in cases {
        let alone = opened(&folder, "a.dae", &collada(&format!("<node>{steps}<node>WALL</node></node>")));
        for (opened, expected) in [(alone, as_specified), (opened(&folder, "a.world", &sdf), in_gazebo)] {
            assert_spans(&opened.scene.obstacles[0], expected, 1e-9);
            assert_noted(&opened, "transforms of a node");
        }
    }
    folder.write("a.dae", meshes::COLLADA);
    assert!(opened(&folder, "a.world", &sdf).notes.is_empty());
}

#[test]
fn a_transform_that_cannot_be_read_matters_only_over_geometry() {
    for number in ["NaN ", "-1.#IND ", "inf "] {
        let bad = format!("<matrix>{}</matrix>", number.repeat(16));
        let folder = Folder::new();
        let camera = collada(&format!("<node>WALL<node>{bad}<node/></node></node>"));
        assert_eq!(opened(&folder, "a.dae", &camera).scene.obstacles.len(), 1);
        let wall = collada(&format!("<node>{bad}<node>WALL</node></node>"));
        assert_refused(Scene::load(folder.write("a.dae", wall)), &["<matrix>", number.trim()]);
    }
}

#[test]
fn the_first_of_the_newest_versions_in_a_model_config_is_taken() {
    let folder = Folder::new();
    for (name, x) in [("a", 0), ("b", 10)] {
        folder.write(
            &format!("m/{name}.sdf"),
            format!("<sdf>{}</sdf>", cuboid("m", &format!("{x} 0 1"), "2 2 2")),
        );
    }
    for (versions, x) in [
        (["1.6", "1.6"], 0.0),
        (["1.6", "1.6.0"], 0.0),
        (["", ""], 0.0),
        (["1.6", "1.99"], 0.0),
        (["1.6.1", "1.6.2"], 10.0),
        (["", "1.5"], 10.0),
    ] {
        let [a, b] = versions;
        folder.write(
            "m/model.config",
            format!("<model><sdf version='{a}'>a.sdf</sdf><sdf version='{b}'>b.sdf</sdf></model>"),
        );
        assert_cube_at(
            &opened(&folder, "a.world", &world("<include><uri>model://m</uri></include>")),
            0,
            [x, 0.0, 1.0],
        );
    }
}

#[test]
fn in_a_merged_include_a_collision_on_the_model_frame_is_on_the_outer_model_and_a_link_is_not() {
    let (folder, on_model) = (Folder::new(), "<pose relative_to='__model__'>0 0 1 0 0 0</pose>");
    folder.write(
        "part.sdf",
        format!(
            "<sdf version='1.9'><model name='part'><link name='a'><collision name='c'>{on_model}{CUBE}</collision></link>\
             <link name='part'>{on_model}<collision name='c'>{CUBE}</collision></link></model></sdf>"
        ),
    );
    let outer = |merge| {
        let on = |frame| {
            format!(
                "<link name='on {frame}'><pose relative_to='{frame}'/><collision name='c'>{CUBE}</collision></link>"
            )
        };
        let links = if merge { on("part") + &on("_merged__part__model__") } else { String::new() };
        let include =
            format!("<include merge='{merge}'><uri>part.sdf</uri><pose>0 10 0 0 0 0</pose></include>");
        opened(
            &folder,
            "a.sdf",
            &world(&format!("<model name='m'><pose>100 0 0 0 0 0</pose>{include}{links}</model>")),
        )
    };
    for (index, [y, z]) in [[10.0, 1.0], [10.0, 0.0], [0.0, 1.0], [10.0, 1.0]].into_iter().enumerate() {
        assert_cube_at(&outer(true), index, [100.0, y, z]);
    }
    assert_cube_at(&outer(false), 0, [100.0, 10.0, 1.0]);
}

#[test]
fn flattened_models_and_the_old_frame_attribute_are_read_by_version() {
    let flattened = format!(
        "<model name='m'><frame name='wing::__model__' attached_to='wing::l'><pose relative_to='__model__'>2 0 0 0 0 0</pose></frame>\
         <link name='wing::l'><pose relative_to='wing::__model__'>0 0 3 0 0 0</pose><collision name='c'>{CUBE}</collision></link></model>"
    );
    assert_cube_at(&usual(&flattened).unwrap(), 0, [2.0, 0.0, 3.0]);
    let old = world(&format!(
        "<model name='m'><link name='k'><pose>5 0 0 0 0 0</pose></link>\
         <link name='l'><pose frame='k'>0 0 1 0 0 0</pose><collision name='c'>{CUBE}</collision></link></model>"
    ));
    for (version, x) in [("1.6", 5.0), ("1.7", 0.0), ("1.10", 0.0)] {
        assert_cube_at(&opened(&Folder::new(), "a.sdf", &old.replace("1.9", version)), 0, [x, 0.0, 1.0]);
    }
}

#[test]
fn another_namespace_is_not_gazebos_and_what_its_parser_lets_pass_is_read() {
    let cube = cuboid("m", "0 0 1", "2 2 2");
    let bodies = [
        cube.replace("<pose>", "<my:pose xmlns:my='urn:my'>0 20 1 0 0 0</my:pose><pose>"),
        cube.replace("<pose>", "<pose my:relative_to='nowhere'>"),
        cube.replace("<box>", "<my:hint/><box><my:size>9 9 9</my:size>"),
        cube.replace("box>", "drake:box>"),
        cube.replace("<link", "< link").replace("2 2 2", "2 2 2<!-- -->0")
            + "<plugin><:a>&#12;&#+65;</:a></plugin>",
        format!(
            "<plugin name='p'filename='a>b'><url>x?a=1&b=2&nbsp;&#xZ;&#1;]]>\u{1}</url><gz::name a='<&'/></plugin>{cube}"
        ),
        cube.replace("2 2 2", "2 2 2 2"),
    ];
    for body in bodies {
        let opened = usual(&body).unwrap();
        assert_cube_at(&opened, 0, [0.0, 0.0, 1.0]);
        assert!(opened.scene.obstacles.len() == 1 && opened.notes.is_empty(), "{body}");
    }
    let foreign = usual(&(cube.replace("model", "my:model") + &cube)).unwrap();
    assert_eq!(foreign.scene.obstacles.len(), 1);
    assert_noted(&foreign, "<my:model>");
    let named = usual(&cube.replace("'m'", "'R&D &amp; &#65;'")).unwrap();
    assert_eq!(named.scene.obstacles[0].name.as_deref(), Some("R&D & A::l::c"));
    let long = usual(&model("m", "0 0 1 0 0 0 1", "<box><size>2 2 2</size></box>")).unwrap();
    assert_cube_at(&long, 0, [0.0, 0.0, 1.0]);
    assert_noted(&long, "too many numbers");
    let prefixed = meshes::COLLADA.split_once('\n').unwrap().1.replace('<', "<c:").replace("<c:/", "</c:");
    assert_eq!(opened(&Folder::new(), "a.dae", &prefixed).scene.obstacles.len(), 2);
}

#[test]
fn a_cone_has_its_default_radius_and_a_size_of_0_still_blocks() {
    let cone = usual(&model("m", "0 0 1 0 0 0", "<cone><length>2</length></cone>")).unwrap();
    assert_spans(&cone.scene.obstacles[0], [-1.0, -1.0, 0.0, 1.0, 1.0, 2.0], 1e-9);
    let round = |tag| {
        [(0, 2), (1, 0), (0, 0)].map(|(radius, length)| {
            format!("<{tag}><radius>{radius}</radius><length>{length}</length></{tag}>")
        })
    };
    let others = [
        "<box><size>0 0 0</size></box>",
        "<sphere><radius>0</radius></sphere>",
        "<ellipsoid><radii>1 0 1</radii></ellipsoid>",
        "<ellipsoid><radii>0 0 0</radii></ellipsoid>",
    ];
    for shape in ["cylinder", "capsule", "cone"].into_iter().flat_map(round).chain(others.map(Into::into)) {
        let opened = usual(&(model("m", "0 0 1 0 0 0", &shape) + &cuboid("post", "0 3 1", "1 1 4"))).unwrap();
        assert_noted(&opened, "size of 0");
        let (router, ends) = (
            ptopp::Router::new(&opened.scene).unwrap(),
            [-0.9, 0.9].map(|x| ptopp::Position::new(x, x, 1.0)),
        );
        let route = router.route(ends[0], ends[1], &ptopp::RouteSettings::new(0.1)).unwrap();
        assert!(route.path.unwrap().points.len() > 2, "{shape}");
    }
}

#[test]
fn a_submesh_is_the_whole_mesh_unless_the_world_is_for_gazebo_classic() {
    let part = |name| {
        format!(
            "<collision name='{name}'><geometry><mesh><uri>a.dae</uri><submesh><name>{name}</name><center>true</center></submesh></mesh></geometry></collision>"
        )
    };
    let body = format!("<model name='m'><link name='l'>{}{}</link></model>", part("far"), part("near"));
    let folder = Folder::new();
    folder.write("a.dae", meshes::COLLADA);
    for (name, version, plugin, is_classic) in [
        ("a.world", "1.6", "", true),
        ("a.sdf", "1.7", "libgazebo_ros_state.so", true),
        ("a.world", "1.6", "gz-sim-physics-system", false),
        ("a.world", "1.8", "", false),
        ("a.sdf", "1.6", "", false),
    ] {
        let opened = opened(
            &folder,
            name,
            &world(&format!("<plugin filename='{plugin}'/>{body}")).replace("1.9", version),
        );
        let expected =
            if is_classic { [0.0, -4.0, -1.5, 0.0, 4.0, 1.5] } else { [0.0, 0.0, 0.0, 7.0, 8.0, 3.0] };
        assert_spans(&opened.scene.obstacles[0], expected, 1e-9);
        assert_eq!(opened.scene.obstacles.len(), if is_classic { 2 } else { 1 });
        assert_noted(&opened, "<submesh>");
    }
}

#[test]
fn models_are_found_by_three_slashes_from_a_packages_root_and_never_in_place_of_themselves() {
    let folder = Folder::new();
    let fuel = "https://fuel.gazebosim.org/1.0/Someone/models/tree";
    folder.write("pkg/models/crate/c.obj", meshes::OBJ);
    folder.write(
        "pkg/models/crate/model.sdf",
        format!("<sdf>{}</sdf>", model("m", "", "<mesh><uri>file://models/crate/c.obj</uri></mesh>")),
    );
    folder.write(
        "pkg/models/tree/model.sdf",
        format!("<sdf><model name='t'><include><uri>{fuel}</uri></include></model></sdf>"),
    );
    let including = |uri: &str| {
        folder.write("pkg/worlds/a.world", world(&format!("<include><uri>{uri}</uri></include>")))
    };
    for uri in ["model:///crate", "model://crate/", "file://models/crate", "package:///pkg/models/crate"] {
        assert_eq!(Scene::load(including(uri)).unwrap().obstacles.len(), 1, "{uri}");
    }
    assert_noted(
        &open(including(&fuel.replace("tree", "crate")), &ImportOptions::default()).unwrap(),
        "same name",
    );
    assert_refused(Scene::load(including("model://tree")), &[fuel, "not found"]);
}

#[test]
fn all_that_is_missing_is_listed_at_once_and_files_that_need_a_step_first_say_which() {
    let names: Vec<_> = (0..30).map(|index| format!("model://house_{index}")).collect();
    let body: String = names.iter().map(|uri| format!("<include><uri>{uri}</uri></include>")).collect();
    let body = body
        + &model("hill", "", "<heightmap/>")
        + &cuboid("m", "0 0 0", "1 1 1").replace("<pose>", "<pose relative_to='house_3'>");
    assert_refused(usual(&body), &[&names.join(", "), "osrf/gazebo_models", "<heightmap> of hill"]);
    let skipping = options(|options| options.skip_missing = true);
    assert_noted(
        &super::gazebo::read(&body.replace("house_3'", "world'"), &skipping).unwrap(),
        &names.join(", "),
    );

    let (folder, pointer) =
        (Folder::new(), "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n");
    for name in [
        "a.dae",
        "a.stl",
        "a.obj",
        "a.glb",
        "a.bt",
        "a.pcd",
        "a.ply",
        "a.3dmap",
        "a.map",
        "a.geojson",
        "a.yaml",
        "a.ron",
        "a.world",
    ] {
        assert_refused(Scene::load(folder.write(name, pointer)), &[name, "git lfs pull"]);
    }
    folder.write("a.pgm", pointer);
    let map = "image: a.pgm\nresolution: 0.05\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.2\n";
    assert_refused(Scene::load(folder.write("a.yaml", map)), &["a.pgm", "git lfs pull"]);
    let sdf = world(&model("m", "", "<mesh><uri>a.dae</uri></mesh>"));
    assert_refused(Scene::load(folder.write("a.world", sdf)), &["a.dae", "git lfs pull"]);
    for (name, text) in [
        ("a.world", world("<xacro:walls/>")),
        ("a.world", world(&cuboid("m", "${x} 0 0", "1 1 1"))),
        ("a.world", world("<x:walls xmlns:x='http://www.ros.org/wiki/xacro'/>")),
        ("a.world.xacro", world("")),
        ("a.sdf", "<robot><xacro:arm/></robot>".into()),
    ] {
        assert_refused(Scene::load(folder.write(name, text)), &["`xacro house.world.xacro -o house.world`"]);
    }
}
