//! Morph targets, skins and extensions of glTF.

use ptopp::{ImportOptions, Opened, Result, UpAxis, open};
use serde_json::{Value, json};

use super::gazebo::{model, world};
use super::{assert_noted, assert_spans, options};
use crate::support::{Folder, assert_refused};

/// A triangle from the origin to x = 4 and to z = 3, two targets that move its tip, and its corners' joints and weights.
fn file() -> Value {
    let up_by_1 = [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0];
    let arrays: [(&str, Vec<f32>); 6] = [
        ("VEC3", vec![0.0, 0.0, 0.0, 4.0, 0.0, 0.0, 0.0, 0.0, 3.0]),
        ("VEC3", vec![0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 0.0, 0.0]),
        ("VEC3", vec![0.0, 0.0, 0.0, 0.0, 6.0, 0.0, 0.0, 0.0, 0.0]),
        ("VEC4", [0.0, 1.0, 0.0, 0.0].repeat(3)),
        ("VEC4", vec![1.0, 0.0, 0.0, 0.0, 0.5, 0.5, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0]),
        ("MAT4", up_by_1.repeat(2)),
    ];
    let (mut bytes, mut accessors) = (Vec::new(), Vec::new());
    for (kind, numbers) in arrays {
        let count = if kind == "MAT4" { 2 } else { 3 };
        accessors.push(json!({"bufferView": 0, "byteOffset": bytes.len(), "componentType": 5126, "count": count, "type": kind}));
        bytes.extend(numbers.into_iter().flat_map(f32::to_le_bytes));
    }
    accessors.push(json!({"componentType": 5126, "count": 3, "type": "VEC3"}));
    let data = base64::Engine::encode(&base64::engine::general_purpose::STANDARD, &bytes);
    json!({
        "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"mesh": 0, "translation": [50, 0, 0]}, {"translation": [0, 20, 0], "children": [2]}, {"translation": [2, 0, 0]}],
        "skins": [{"joints": [1, 2], "inverseBindMatrices": 5}],
        "meshes": [{"primitives": [{
            "attributes": {"POSITION": 0, "JOINTS_0": 3, "WEIGHTS_0": 4},
            "targets": [{"POSITION": 1}, {"POSITION": 2}, {"POSITION": 6}, {"NORMAL": 9}],
        }]}],
        "accessors": accessors,
        "bufferViews": [{"buffer": 0, "byteLength": bytes.len()}],
        "buffers": [{"uri": format!("data:;base64,{data}")}],
    })
}

fn changed(change: impl FnOnce(&mut Value)) -> String {
    let mut file = file();
    change(&mut file);
    file.to_string()
}

fn read(change: impl FnOnce(&mut Value)) -> Result<Opened> {
    open(Folder::new().write("a.gltf", changed(change)), &options(|options| options.up = Some(UpAxis::Z)))
}

#[test]
fn default_morph_weights_shape_a_mesh_and_a_node_may_have_its_own() {
    let opened = read(|file| {
        file["meshes"][0]["weights"] = json!([1, 0.5, 1, 1]);
        file["nodes"][2] = json!({"name": "own", "mesh": 0, "weights": [-1, 0, 0, 0]});
    });
    let obstacles = opened.unwrap().scene.obstacles;
    assert_spans(&obstacles[0], [50.0, 0.0, 0.0, 56.0, 3.0, 3.0], 1e-9);
    assert_spans(&obstacles[1], [0.0, 20.0, 0.0, 2.0, 20.0, 3.0], 1e-9);
}

fn skinned_and_morphed(file: &mut Value) {
    (file["nodes"][0]["skin"], file["meshes"][0]["weights"]) = (json!(0), json!([1, 0, 0, 0]));
}

#[test]
fn a_skinned_mesh_is_where_its_joints_are_and_not_where_its_node_is() {
    assert_spans(
        &read(skinned_and_morphed).unwrap().scene.obstacles[0],
        [0.0, 20.0, 1.0, 7.0, 20.0, 4.0],
        1e-9,
    );
    for (pointer, value, cause) in [
        ("/skins/0/joints", json!([1]), "joint 1 is used"),
        ("/skins/0/joints", json!([1, 9]), "node 9 is used"),
        ("/skins/0/joints", json!([1, 2, 2]), "inverse bind matrix 2"),
        ("/nodes/2", json!({"children": [1]}), "circle"),
        ("/accessors/1/count", json!(2), "one element for each"),
    ] {
        let damaged = |file: &mut Value| {
            skinned_and_morphed(file);
            *file.pointer_mut(pointer).unwrap() = value;
        };
        assert_refused(read(damaged), &[cause]);
    }
}

#[test]
fn in_a_world_it_is_where_gazebo_puts_it() {
    let folder = Folder::new();
    let in_world = |text| {
        folder.write("a.gltf", text);
        open(
            folder.write("a.sdf", world(&model("m", "", "<mesh><uri>a.gltf</uri></mesh>"))),
            &ImportOptions::default(),
        )
        .unwrap()
    };
    let opened = in_world(changed(skinned_and_morphed));
    assert_spans(&opened.scene.obstacles[0], [50.0, 0.0, 0.0, 54.0, 0.0, 3.0], 1e-9);
    assert_noted(&opened, "ignored, as in Gazebo");
    let turned = |file: &mut Value| {
        (file["scenes"][0]["nodes"], file["nodes"][0]["rotation"]) = (json!([0]), json!([0, 0, 1, 1]))
    };
    assert_noted(&in_world(changed(turned)), "root node");
}

#[test]
fn only_an_extension_that_may_move_a_vertex_is_refused() {
    for name in [
        "MSFT_texture_dds",
        "ADOBE_materials_thin_transparency",
        "EXT_lights_image_based",
        "KHR_techniques_webgl",
        "KHR_xmp_json_ld",
    ] {
        read(|file| file["extensionsRequired"] = json!([name])).unwrap();
    }
    for (list, name) in [
        ("extensionsRequired", "EXT_meshopt_compression"),
        ("extensionsRequired", "ACME_warp"),
        ("extensionsUsed", "CESIUM_RTC"),
    ] {
        assert_refused(read(|file| file[list] = json!([name])), &[name]);
    }
}
