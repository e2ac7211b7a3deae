//! glTF 2, as JSON or GLB: the meshes of its default scene.

mod buffers;
mod deform;
mod schema;

use std::path::Path;
use std::rc::Rc;

use buffers::Buffers;
use deform::Deformation;
use parry3d_f64::glamx::{DAffine3, DMat4, DQuat, DVec3};
use rustc_hash::FxHashMap;
use schema::{Node, Primitive, Root, item};

use super::{Authority, Log, Mesh, Surface, ensure_triangles};
use crate::error::{Result, ensure, invalid};
use crate::files;

/// How the names of extensions begin, after their maker's prefix, that move no vertex or that are read.
const HARMLESS: &str = "mesh_quantization material texture packing light image technique blend audio xmp animation_pointer \
                        interactivity node_visibility node_selectability node_hoverability lod mesh_features \
                        instance_features structural_metadata mesh_manifold manifold primitive_outline";
/// A file need not require these, and without them its geometry is missing or elsewhere.
const MOVING: [&str; 3] = ["EXT_mesh_gpu_instancing", "CESIUM_RTC", "WEB3D_quantized_attributes"];

pub(super) fn read(path: &Path, authority: Authority, mesh: &mut Mesh, log: &mut Log) -> Result<()> {
    let bytes = files::read_bytes(path)?;
    let (json, binary) = if bytes.starts_with(b"glTF") { chunks(&bytes)? } else { (&bytes[..], None) };
    let mut root: Root =
        serde_json::from_str(files::decode(json).trim_end_matches('\0')).map_err(|cause| {
            if cause.is_eof() {
                invalid!("the file is cut short: {cause}")
            } else {
                invalid!("this is not glTF 2: {cause}")
            }
        })?;
    let is_harmless = |name: &str| {
        name.split_once('_').is_some_and(|(_, name)| HARMLESS.split(' ').any(|known| name.starts_with(known)))
    };
    let required = root.extensions_required.iter().filter(|name| !is_harmless(name));
    if let Some(name) =
        required.chain(root.extensions_used.iter().filter(|name| MOVING.contains(&name.as_str()))).next()
    {
        let what = if name.contains("draco") { "Draco compression" } else { "an extension" };
        return Err(invalid!("the file needs {what} that is not read, {name:.80}; export it without that"));
    }
    let scene = root.scene.unwrap_or(0);
    if root.scenes.len() > 1 {
        log.notes.push(format!("of its {} scenes, only the default one is read", root.scenes.len()));
    }
    if !root.animations.is_empty() || !root.skins.is_empty() {
        log.notes.push("what is animated or skinned is read at rest".into());
    }
    if authority == Authority::Gazebo {
        log.notes.extend(as_in_gazebo(&mut root, binary.is_some()).map(Into::into));
    }
    let buffers = Buffers::new(&root, binary, files::folder_of(path), log);
    let mut reader = Reader { root: &root, buffers, surfaces: <_>::default(), skins: <_>::default(), mesh };
    item(&root.scenes, scene, "scene")?
        .nodes
        .iter()
        .try_for_each(|&node| reader.place(node, DAffine3::IDENTITY, 0))
}

/// Takes out what Gazebo ignores, and gives the notes on where it departs from the specification.
fn as_in_gazebo(root: &mut Root, is_binary: bool) -> impl Iterator<Item = &'static str> + use<> {
    let (mut weights, mut has_skin) = (Vec::new(), false);
    root.meshes.iter_mut().for_each(|mesh| weights.append(&mut mesh.weights));
    for node in &mut root.nodes {
        weights.extend(node.weights.take().into_iter().flatten());
        has_skin |= node.skin.take().is_some();
    }
    let is_deformed = has_skin || weights.iter().any(|&weight| weight != 0.0);
    let is_turned = |node: &Node| !transform_of(node).to_scale_rotation_translation().1.is_near_identity();
    let tops = root.scenes.get(root.scene.unwrap_or(0)).map(|scene| &scene.nodes[..]);
    let has_turned_root =
        !is_binary && matches!(tops, Some(&[only]) if root.nodes.get(only).is_some_and(is_turned));
    let notes = [
        is_deformed.then_some("its skins and morph weights are ignored, as in Gazebo"),
        has_turned_root.then_some(
            "its root node is turned as the file says, which some versions of Gazebo do only for a .glb; convert it to that",
        ),
    ];
    notes.into_iter().flatten()
}

/// The JSON and the binary data of a GLB.
fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let cut = || invalid!("the file is cut short: it ends after {} bytes", bytes.len());
    let word = |at: usize| {
        let word = bytes.get(at..).and_then(<[u8]>::first_chunk).ok_or_else(cut);
        word.map(|&word| u32::from_le_bytes(word) as usize)
    };
    let chunk = |at: usize| bytes.get(at + 8..).ok_or_else(cut)?.get(..word(at)?).ok_or_else(cut);
    ensure!(word(4)? == 2, "this is glTF {}, and only 2 is read", word(4)?);
    if word(8)? > bytes.len() {
        return Err(cut());
    }
    let json = chunk(12)?;
    let next = 20 + json.len();
    Ok((json, (bytes.get(next + 4..next + 8) == Some(b"BIN\0")).then(|| chunk(next)).transpose()?))
}

struct Reader<'a> {
    root: &'a Root,
    buffers: Buffers<'a>,
    /// By their mesh, their skin and the node whose morph weights they have.
    surfaces: FxHashMap<(usize, Option<usize>, Option<usize>), Rc<Surface>>,
    skins: FxHashMap<usize, Rc<[DAffine3]>>,
    mesh: &'a mut Mesh,
}

impl Reader<'_> {
    fn place(&mut self, index: usize, above: DAffine3, depth: usize) -> Result<()> {
        self.mesh.count_node(depth)?;
        let node = item(&self.root.nodes, index, "node")?;
        let here = above * transform_of(node);
        if let Some(number) = node.mesh {
            let (shared, key) = (
                item(&self.root.meshes, number, "mesh")?,
                (number, node.skin, node.weights.as_ref().map(|_| index)),
            );
            if !self.surfaces.contains_key(&key) {
                let joints = node.skin.map(|skin| self.joints(skin)).transpose()?.unwrap_or_default();
                let deformation = Deformation {
                    weights: node.weights.as_ref().unwrap_or(&shared.weights),
                    joints: &joints,
                };
                let surface = self.surface(&shared.primitives, &deformation);
                self.surfaces
                    .insert(key, Rc::new(surface.map_err(|cause| invalid!("mesh {number}: {cause}"))?));
            }
            let name = node.name.as_deref().or(shared.name.as_deref()).unwrap_or_default();
            // Its joints alone place a skinned mesh.
            let placed = if node.skin.is_some() { DAffine3::IDENTITY } else { here };
            self.mesh.add(format!("{name:.200}").into(), self.surfaces[&key].clone(), placed)?;
        }
        node.children.iter().try_for_each(|&child| self.place(child, here, depth + 1))
    }

    fn joints(&mut self, skin: usize) -> Result<Rc<[DAffine3]>> {
        if !self.skins.contains_key(&skin) {
            let joints = deform::joints_of(self.root, skin, &mut self.buffers, self.mesh)?;
            self.skins.insert(skin, joints.into());
        }
        Ok(self.skins[&skin].clone())
    }

    fn surface(&mut self, primitives: &[Primitive], deformation: &Deformation) -> Result<Surface> {
        // Corner by corner, since many primitives may share one long list of positions.
        let mut corners = Vec::new();
        for primitive in primitives {
            let (Some(&positions), mode @ 4..) =
                (primitive.attributes.get("POSITION"), primitive.mode.unwrap_or(4))
            else {
                self.mesh.strokes += 1;
                continue;
            };
            ensure!(mode <= 6, "{mode} is not a mode of glTF");
            let positions = deformation.applied(primitive, positions, &mut self.buffers)?;
            let positions: &[[f64; 3]] = positions.as_chunks().0;
            let indices =
                primitive.indices.map(|indices| self.buffers.numbers(indices, "SCALAR")).transpose()?;
            let count = indices.as_ref().map_or(positions.len(), |indices| indices.len());
            ensure!(mode > 4 || count % 3 == 0, "{count} corners do not make triangles");
            let triangles = if mode == 4 { count / 3 } else { count.saturating_sub(2) };
            ensure_triangles(corners.len() / 3 + triangles)?;
            for triangle in 0..triangles {
                let [first, second] = match mode {
                    4 => [3 * triangle, 3 * triangle + 1],
                    5 => [triangle, triangle + 1],
                    _ => [0, triangle + 1],
                };
                for place in [first, second, second + 1] {
                    let index = indices.as_ref().map_or(place, |indices| indices[place] as usize);
                    corners.push(DVec3::from(*item(positions, index, "vertex")?));
                }
            }
        }
        Ok(Surface::of_corners(corners))
    }
}

fn transform_of(node: &Node) -> DAffine3 {
    if let Some(matrix) = &node.matrix {
        return DAffine3::from_mat4(DMat4::from_cols_array(matrix));
    }
    DAffine3::from_scale_rotation_translation(
        node.scale.unwrap_or([1.0; 3]).into(),
        node.rotation.map_or(DQuat::IDENTITY, |turn| DQuat::from_array(turn).normalize()),
        node.translation.unwrap_or_default().into(),
    )
}
