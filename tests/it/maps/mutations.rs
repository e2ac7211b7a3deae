//! Damaged files open or are refused. They never cause a panic, a hang or a failed check of our own.

use ptopp::{Detection, Error, ImportOptions, Passages, open};

use super::{city, clouds, gazebo, heightmaps, meshes, moving_ai, ros, voxels};
use crate::support::{Folder, Random, project_file};

const ROUNDS: u64 = 400;
const NUMBERS: [&str; 12] =
    ["0", "-1", "1", "7", "0.5", "1e-9", "1e-320", "1e11", "1e308", "NaN", "inf", "99999999999999999999"];

fn mutated(clean: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = clean.to_vec();
    for _ in 0..=random.below(2) {
        let at = random.below(bytes.len());
        let end = bytes.len().min(at + 1 + random.below(20));
        let digit = bytes[at..].iter().position(u8::is_ascii_digit).map(|offset| at + offset);
        match (random.below(8), digit) {
            (0, _) => bytes[at] = random.below(256) as u8,
            (1, _) => drop(bytes.drain(at..end)),
            (2, _) => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
            (3, _) => bytes.truncate(at + 1),
            (4 | 5, Some(digit)) => bytes[digit] = b'0' + random.below(10) as u8,
            (_, Some(digit)) => {
                let length = bytes[digit..].iter().take_while(|byte| b"0123456789.".contains(byte)).count();
                bytes.splice(digit..digit + length, NUMBERS[random.below(NUMBERS.len())].bytes());
            }
            _ => bytes[at] = clean[random.below(clean.len())],
        }
        bytes.extend(bytes.is_empty().then_some(b' '));
    }
    bytes
}

/// Damages one of the files at a time, and opens the first.
fn survives(files: &[(&str, Vec<u8>)]) {
    survives_with(files, |_| ImportOptions::default());
}

/// Every other round is for a ground robot.
fn survives_in_3d(files: &[(&str, Vec<u8>)]) {
    survives_with(files, |seed| {
        super::options(|options| options.robot_height = (seed % 2 == 0).then_some(1.5))
    });
}

fn survives_with(files: &[(&str, Vec<u8>)], options: fn(u64) -> ImportOptions) {
    let (folder, mut opened) = (Folder::new(), 0);
    for seed in 0..ROUNDS {
        let mut random = Random::new(seed);
        let damaged = random.below(files.len());
        for (index, (name, clean)) in files.iter().enumerate() {
            folder.write(name, if index == damaged { mutated(clean, &mut random) } else { clean.clone() });
        }
        let scene = open(folder.path(files[0].0), &options(seed));
        // A volume takes long to prepare, so only some are.
        let prepared = |opened: ptopp::Opened| match opened.scene.is_volume() && seed % 40 != 1 {
            true => ptopp::Scene::from_ron(&opened.scene.to_ron())
                .map(|again| assert_eq!(again, opened.scene))
                .map_err(|cause| Error::Internal(cause.to_string())),
            false => Passages::new(&opened.scene, Detection::default()).map(drop),
        };
        match scene.and_then(prepared) {
            Ok(()) => opened += 1,
            Err(cause) => assert!(!matches!(cause, Error::Internal(_)), "seed {seed}: {cause}"),
        }
    }
    assert!((ROUNDS / 20..ROUNDS).contains(&opened), "{opened} opened, so the damage tests one outcome only");
}

#[test]
fn scene_files() {
    survives(&[("scene.ron", std::fs::read(project_file("tests/data/version-1.ron")).unwrap())]);
    survives(&[("scene.ron", std::fs::read(project_file("scenes/city-block.ron")).unwrap())]);
}

#[test]
fn ros_maps() {
    survives(&[("floor.yaml", ros::YAML.into()), ("floor.pgm", ros::floor_pgm())]);
    survives(&[
        ("floor.yaml", ros::YAML.replace("pgm", "png").into()),
        ("floor.png", ros::floor_png(|_| 255)),
    ]);
}

#[test]
fn geojson() {
    survives(&[("town.geojson", city::town().into())]);
}

#[test]
fn moving_ai_maps() {
    survives(&[("yard.map", moving_ai::MAP.into()), ("yard.map.scen", moving_ai::QUERIES.into())]);
}

#[test]
fn gazebo_worlds() {
    let shed = [("shed.sdf", gazebo::SHED.into()), ("roof.obj", meshes::OBJ.into())];
    survives_in_3d(&[[("yard.world", gazebo::YARD.into())].as_slice(), &shed].concat());
}

#[test]
fn meshes() {
    survives_in_3d(&[("wall.obj", meshes::OBJ.into())]);
    survives_in_3d(&[("wall.stl", meshes::text_stl().into())]);
    survives_in_3d(&[("wall.stl", meshes::binary_stl())]);
    survives_in_3d(&[("wall.dae", meshes::COLLADA.into())]);
    survives_in_3d(&[("wall.glb", meshes::glb())]);
    survives_in_3d(&[
        ("wall.gltf", meshes::gltf(Some("wall.bin")).into()),
        ("wall.bin", meshes::gltf_data()),
    ]);
}

#[test]
fn point_clouds_and_ply_meshes() {
    for file in clouds::files(&clouds::scattered(0, 12)) {
        survives_in_3d(&[file]);
    }
    for format in clouds::PLY_FORMATS {
        survives_in_3d(&[("wall.ply", clouds::ply_wall(format))]);
    }
}

#[test]
fn heightmaps() {
    let world = gazebo::world(&heightmaps::hill("1 2 0 0 0 0", "<size>18 18 4</size><sampling>2</sampling>"));
    survives_in_3d(&[("hill.world", world.into()), ("hill.png", heightmaps::terraces(false))]);
}

#[test]
fn voxel_maps() {
    survives_in_3d(&[("scan.bt", voxels::scan())]);
    survives_in_3d(&[("scan.ot", voxels::random_maps(1, "ColorOcTree")[1].clone())]);
    survives_in_3d(&[("wall.3dmap", voxels::MAP.into()), ("wall.3dmap.3dscen", voxels::QUERIES.into())]);
}
