//! Mesh files of every kind.

use ptopp::{ImportOptions, Opened, Position, Result, Scene, UpAxis, open};

use super::{assert_noted, assert_spans, options};
use crate::support::{Folder, assert_close, assert_refused, encodings};

/// A wall of 4 by 3 at y = 1, as one concave face with a door of 1 by 2. It is given twice, and an empty triangle too.
pub const OBJ: &str = "mtllib lost.mtl\no wall\nv 0 1 0\nv 1 1 0\nv 1 1 2\nv 2 1 2\nv 2 1 0\nv 4 1 0\nv 4 1 3\nv 0 1 3 # corner\n\
                       vn 0 1 0\nusemtl brick\nf 1//1 2//1 3//1 4//1 \\\n 5//1 6//1 7//1 8//1\nf -8 -7 -6 -5 -4 -3 -2 -1\nf 1 2 6\n";

/// The same wall in centimetres, with a window as a hole, placed twice.
pub const COLLADA: &str = r##"<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
  <asset><unit meter="0.01"/><up_axis>Y_UP</up_axis></asset>
  <library_geometries><geometry id="wall"><mesh>
    <source id="at"><float_array id="xyz" count="24">0 0 0 400 0 0 400 0 300 0 0 300 100 0 100 200 0 100 200 0 200 100 0 200</float_array>
      <technique_common><accessor source="#xyz" count="8" stride="3"/></technique_common></source>
    <vertices id="v"><input semantic="POSITION" source="#at"/></vertices>
    <polygons count="1"><input semantic="NORMAL" source="#n" offset="0"/><input semantic="VERTEX" source="#v" offset="1"/>
      <ph><p>9 0 9 1 9 2 9 3</p><h>9 4 9 5 9 6 9 7</h></ph></polygons>
  </mesh></geometry></library_geometries>
  <library_nodes><node id="wall"><instance_geometry url="#wall"/></node></library_nodes>
  <library_visual_scenes><visual_scene id="all">
    <node name="near"><matrix>1 0 0 0 0 1 0 100 0 0 1 0 0 0 0 1</matrix><instance_node url="#wall"/></node>
    <node name="far"><translate>700 0 0</translate><rotate>0 0 1 90</rotate><scale>2 1 1</scale><instance_node url="#wall"/></node>
  </visual_scene></library_visual_scenes>
  <scene><instance_visual_scene url="#all"/></scene>
</COLLADA>"##;

/// Half of the wall.
const TRIANGLE: [[f32; 3]; 3] = [[0.0, 1.0, 0.0], [4.0, 1.0, 0.0], [4.0, 1.0, 3.0]];

pub fn text_stl() -> String {
    let corners: String = TRIANGLE.iter().map(|[x, y, z]| format!("vertex {x} {y} {z}\n")).collect();
    format!("solid wall\nfacet normal 0 1 0\nouter loop\n{corners}endloop\nendfacet\nendsolid wall\n")
}

/// Its header begins as a text does.
pub fn binary_stl() -> Vec<u8> {
    let mut bytes = format!("{:80}", "solid wall").into_bytes();
    bytes.extend(4u32.to_le_bytes());
    for _ in 0..4 {
        bytes.extend([0.0; 3].iter().chain(TRIANGLE.as_flattened()).flat_map(|number| number.to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

/// Four corners of a wall with y up, and a strip's indices.
pub fn gltf_data() -> Vec<u8> {
    let corners = [0f32, 0.0, 0.0, 4.0, 0.0, 0.0, 0.0, 3.0, 0.0, 4.0, 3.0, 0.0];
    corners.into_iter().flat_map(f32::to_le_bytes).chain([0, 1, 2, 3]).collect()
}

pub fn gltf(uri: Option<&str>) -> String {
    let uri = uri.map(|uri| format!(r#""uri": "{uri}", "#)).unwrap_or_default();
    format!(
        r#"{{"asset": {{"version": "2.0"}}, "scenes": [{{"nodes": [0]}}],
  "nodes": [{{"name": "near", "mesh": 0, "translation": [0, 0, -1], "children": [1]}},
    {{"name": "far", "mesh": 0, "translation": [7, 0, 1], "rotation": [0, 0.70710678, 0, 0.70710678], "scale": [2, 1, 1]}}],
  "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}, "indices": 1, "mode": 5, "material": 3}}]}}],
  "accessors": [{{"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"}},
    {{"bufferView": 0, "byteOffset": 48, "componentType": 5121, "count": 4, "type": "SCALAR"}}],
  "bufferViews": [{{"buffer": 0, "byteLength": 52}}], "buffers": [{{{uri}"byteLength": 52}}]}}"#
    )
}

pub fn glb() -> Vec<u8> {
    let (json, data) = (gltf(None), gltf_data());
    let word = |number: usize| (number as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(28 + json.len() + data.len()), word(json.len()), *b"JSON"];
    [header.as_flattened(), json.as_bytes(), &word(data.len()), b"BIN\0", &data].concat()
}

fn read(name: &str, contents: impl AsRef<[u8]>, options: &ImportOptions) -> Result<Opened> {
    open(Folder::new().write(name, contents), options)
}

fn usual(name: &str, contents: impl AsRef<[u8]>) -> Result<Opened> {
    read(name, contents, &ImportOptions::default())
}

fn area(scene: &Scene) -> f64 {
    let heron = |[a, b, c]: [Position; 3]| {
        let [a, b, c] = [a.distance(b), b.distance(c), c.distance(a)];
        ((a + b + c) * (b + c - a) * (a + c - b) * (a + b - c)).sqrt() / 4.0
    };
    scene.obstacles.iter().flat_map(|obstacle| obstacle.body().unwrap().triangles()).map(heron).sum()
}

#[test]
fn a_concave_face_keeps_its_door_and_doubled_faces_count_once() {
    for contents in encodings(OBJ) {
        let scene = usual("wall.OBJ", contents).unwrap().scene;
        assert_spans(&scene.obstacles[0], [0.0, 1.0, 0.0, 4.0, 1.0, 3.0], 0.0);
        assert_close(area(&scene), 10.0, 1e-9);
        assert_eq!((scene.altitude, scene.obstacles[0].name.as_deref()), (Some((0.0, 3.0)), Some("wall")));
    }
}

#[test]
fn stl_is_read_as_text_with_many_solids_and_as_binary() {
    for contents in encodings(&text_stl()).into_iter().chain([binary_stl(), text_stl().to_uppercase().into()])
    {
        let scene = usual("wall.stl", contents).unwrap().scene;
        assert_spans(&scene.obstacles[0], [0.0, 1.0, 0.0, 4.0, 1.0, 3.0], 0.0);
        assert_close(area(&scene), 6.0, 1e-9);
    }
    let two = text_stl() + &text_stl().replace(" 1 ", " 5 ").replace("wall", "other");
    assert_spans(&usual("two.stl", two).unwrap().scene.obstacles[1], [0.0, 5.0, 0.0, 4.0, 5.0, 3.0], 0.0);
}

#[test]
fn nodes_place_shared_meshes_in_collada_and_gltf() {
    let folder = Folder::new();
    folder.write("the wall.bin", gltf_data());
    let inline = base64::Engine::encode(&base64::engine::general_purpose::STANDARD, gltf_data());
    let files = [
        ("a.dae", COLLADA.into(), 33.0),
        ("a.glb", glb(), 36.0),
        ("a.gltf", gltf(Some("the%20wall.bin")).into(), 36.0),
        ("b.gltf", gltf(Some(&format!("data:application/octet-stream;base64,{inline}"))).into(), 36.0),
    ];
    for (name, contents, expected) in files {
        let scene = Scene::load(folder.write(name, contents)).unwrap();
        assert_spans(&scene.obstacles[0], [0.0, 1.0, 0.0, 4.0, 1.0, 3.0], 1e-9);
        assert_spans(&scene.obstacles[1], [7.0, 0.0, 0.0, 7.0, 8.0, 3.0], 1e-9);
        assert_close(area(&scene), expected, 1e-9);
    }
    assert_noted(&usual("a.dae", COLLADA).unwrap(), "give `up` y");
}

#[test]
fn a_sparse_accessor_moves_a_vertex() {
    let sparse = r#""type": "VEC3", "sparse": {"count": 1, "values": {"bufferView": 0, "byteOffset": 8},
        "indices": {"bufferView": 0, "byteOffset": 51, "componentType": 5121}}"#;
    let folder = Folder::new();
    folder.write("a.bin", gltf_data());
    let scene = Scene::load(folder.write("a.gltf", gltf(Some("a.bin")).replace(r#""type": "VEC3""#, sparse)))
        .unwrap();
    assert_spans(&scene.obstacles[0], [0.0, 1.0, 0.0, 4.0, 1.0, 4.0], 1e-9);
}

#[test]
fn the_up_axis_and_the_scale_place_the_ground_and_the_bounds() {
    let turned = options(|options| (options.up, options.scale) = (Some(UpAxis::Y), Some(1.0)));
    let scene = read("wall.obj", OBJ, &turned).unwrap().scene;
    assert_spans(&scene.obstacles[0], [0.0, -3.0, 1.0, 4.0, 0.0, 1.0], 0.0);
    assert_eq!((scene.ground, scene.bounds), (1.0, ptopp::Bounds::new((-1.0, -4.0), (5.0, 1.0))));

    let large = text_stl().replace(" 4 ", " 4000 ");
    assert_noted(&usual("wall.stl", &large).unwrap(), "millimetres");
    let opened = read("wall.stl", large, &options(|options| options.scale = Some(0.001))).unwrap();
    assert_spans(&opened.scene.obstacles[0], [0.0, 0.001, 0.0, 4.0, 0.001, 0.003], 1e-12);
    assert!(!opened.notes.concat().contains("millimetres"));
}

#[test]
fn the_bounds_take_in_the_ends_with_room_to_go_round() {
    let mut scene = usual("wall.obj", OBJ).unwrap().scene;
    let ends = [Position::new(-5.0, 1.0, 1.0), Position::new(2.0, 9.0, 1.0)];
    let robot = ptopp::RouteSettings::new(0.2);
    let mut choosy = robot;
    choosy.min_width = 1.2;
    assert!(scene.has_room_for(&[Position::new(-0.1, 1.0, 1.0)], &robot));
    assert!(!scene.has_room_for(&ends, &robot) && !scene.has_room_for(&[], &choosy));
    assert!(scene.make_room(&ends, 0.5) && !scene.make_room(&ends, 0.5));
    assert_eq!(scene.bounds, ptopp::Bounds::new((-6.5, -0.5), (5.5, 10.5)));
}

#[test]
fn damaged_meshes_are_refused_by_cause() {
    let mut overcounted = binary_stl();
    overcounted[80..84].copy_from_slice(&u32::MAX.to_le_bytes());
    let nested = |count| r##"<instance_node url="#wall"/>"##.repeat(count);
    let layers: String = (0..40)
        .map(|layer| {
            format!("<node id='n{layer}'>{}</node>", nested(2).replace("wall", &format!("n{}", layer + 1)))
        })
        .collect();
    let multiplied = COLLADA
        .replace("<library_nodes>", &format!("<library_nodes>{layers}<node id='n40'/>"))
        .replace(&nested(1), "<instance_node url='#n0'/>");
    let draco = gltf(None)
        .replace(r#""scenes""#, r#""extensionsRequired": ["KHR_draco_mesh_compression"], "scenes""#);
    let glb_with = |old: &str, new: &str| {
        let (mut bytes, at) = (glb(), gltf(None).find(old).unwrap() + 20);
        bytes[at..at + new.len()].copy_from_slice(new.as_bytes());
        bytes
    };
    let cases: [(&str, Vec<u8>, &str); 16] = [
        ("a.stl", binary_stl()[..200].into(), "cut short"),
        ("a.stl", overcounted, "counts 4294967295 triangles"),
        ("a.stl", text_stl()[..60].into(), "cut short"),
        ("a.obj", OBJ.replace("f 1 2 6", "f 1 2 9").into(), "line 16: a face uses vertex 9"),
        ("a.obj", OBJ.replace("v 4 1 3", "v 4 1 3,5").into(), "\"3,5\""),
        ("a.obj", "v 1 2 3\n".into(), "point cloud"),
        ("a.obj", format!("{OBJ}surf 0 1 0 1 1 2 3 4\n").into(), "free-form"),
        ("a.dae", COLLADA[..700].into(), "cut short"),
        ("a.dae", COLLADA.replace("count=\"8\"", "count=\"4000000000\"").into(), "counts 4000000000"),
        ("a.dae", COLLADA.replace("<instance_geometry", "<instance_node").into(), "circle"),
        ("a.dae", multiplied.into(), "multiply"),
        ("a.glb", glb()[..glb().len() - 1].into(), "cut short"),
        ("a.glb", glb_with(r#""count": 4"#, r#""count":99"#), "counts 99"),
        ("a.glb", glb_with(r#""children": [1]"#, r#""children": [0]"#), "circle"),
        ("a.gltf", draco.into(), "Draco"),
        ("a.gltf", gltf(Some("lost.bin")).into(), "lost.bin is missing"),
    ];
    for (name, contents, cause) in cases {
        assert_refused(usual(name, contents), &[name, cause]);
    }
    assert_refused(usual("scan.step", b"LASF\0\0"), &["not read", ".glb", ".world"]);
}
