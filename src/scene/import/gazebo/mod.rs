//! Gazebo worlds and models in SDFormat: every collision shape, where the simulator puts it.

mod frames;
mod heightmap;
mod model;
mod remarks;
mod search;
mod shape;
mod state;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use model::Model;
use remarks::Remarks;
use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::mesh::Mesh;
use super::world::World;
use super::xml::{self, child, children, fault, tag};
use super::{ImportOptions, Log};
use crate::error::{Result, ensure, invalid};
use crate::figures::counted;
use crate::files;
use crate::scene::GeoOrigin;

pub(super) const XACRO: &str =
    "xacro is not read; expand it first, as in `xacro house.world.xacro -o house.world`";
pub(super) const URDF: &str =
    "this is URDF, which is not read; convert it first, as in `gz sdf -p robot.urdf > robot.sdf`";

pub(super) fn read(path: &Path, options: &ImportOptions, log: &mut Log) -> Result<World> {
    let mut reader = Reader {
        options,
        log,
        folders: search::Folders::new(path, &options.model_path)?,
        open: vec![files::resolved(path)],
        models: FxHashMap::default(),
        meshes: FxHashMap::default(),
        forms: FxHashMap::default(),
        spent: 0,
        pieces: 0,
        remarks: Remarks::default(),
        gaps: Remarks::default(),
        is_classic: false,
        left_out: options.leave_out.iter().map(String::is_empty).collect(),
    };
    let world = xml::with_root(&files::read_text(path)?, |root| reader.world(root));
    // First, since what is missing may be why a frame is.
    let skipped = reader.gaps.as_gaps(options.skip_missing)?;
    let world = world?;
    if let Some(unused) = reader.left_out.iter().position(|&is_used| !is_used) {
        return Err(invalid!(
            "`leave_out` names {:.80}, and the world has no such model",
            options.leave_out[unused]
        ));
    }
    reader.log.notes.extend(skipped.into_iter().chain(reader.remarks.notes()));
    Ok(world)
}

struct Reader<'a> {
    options: &'a ImportOptions,
    log: &'a mut Log,
    folders: search::Folders,
    /// The file being read is the last, below those that include it.
    open: Vec<PathBuf>,
    /// By file. A light or an actor is `None`.
    models: FxHashMap<PathBuf, Option<Rc<Model>>>,
    meshes: FxHashMap<PathBuf, Rc<Mesh>>,
    forms: FxHashMap<shape::MeshUse, crate::scene::Form>,
    /// Roughly the bytes that names and poses have taken.
    spent: u64,
    /// The triangles of all `forms` and heightmaps.
    pieces: usize,
    remarks: Remarks,
    gaps: Remarks,
    is_classic: bool,
    /// Which of the option's names have been met.
    left_out: Vec<bool>,
}

impl Reader<'_> {
    fn world(&mut self, root: Node) -> Result<World> {
        self.begin_file(root)?;
        self.is_classic = is_for_classic(root, self.file());
        // A file of one model is a world of that model.
        let node = child(root, "world").unwrap_or(root);
        let worlds = children(root, "world").count();
        if worlds > 1 {
            self.log.notes.push(format!("of the file's {worlds} worlds, only the first is read"));
        }
        let saved = child(node, "state");
        let inserted = saved.and_then(|saved| child(saved, "insertions"));
        let mut model =
            self.model(node, node.children().chain(inserted.iter().flat_map(Node::children)), 0)?;
        if let Some(saved) = saved {
            let changed = state::apply(saved, &mut model)?;
            if changed > 0 {
                let shapes = counted(changed, "shape");
                self.log.notes.push(format!(
                    "the saved <state> moves, resizes or deletes {shapes}, as in Gazebo Classic"
                ));
            }
        }
        self.pin_heightmaps(&mut model.collisions);
        let mut world = shape::world_of(model.collisions)?;
        if self.options.origin_lonlat.is_none() {
            world.geo_origin =
                child(node, "spherical_coordinates").map_or(Ok(None), |place| self.geo_origin(place))?;
        }
        Ok(world)
    }

    fn geo_origin(&mut self, place: Node) -> Result<Option<GeoOrigin>> {
        let [[longitude], [latitude], [heading]] = [
            xml::child_or(place, "longitude_deg", [0.0])?,
            xml::child_or(place, "latitude_deg", [0.0])?,
            xml::child_or(place, "heading_deg", [0.0])?,
        ];
        let surface = xml::child_text(place, "surface_model").filter(|&name| name != "EARTH_WGS84");
        let axes = xml::child_text(place, "world_frame_orientation").filter(|&name| name != "ENU");
        if let Some(name) = surface.or(axes) {
            self.log.notes.push(format!(
                "the world has no place on Earth, since only EARTH_WGS84 and ENU are read, not {name:.40}; `origin_lonlat` gives it one"
            ));
            return Ok(None);
        }
        if (longitude, latitude) == (0.0, 0.0) {
            self.log.notes.push(
                "the world is at longitude 0 and latitude 0, Gazebo's default; for a mission, give the simulator's home as `origin_lonlat`".into(),
            );
        }
        if heading != 0.0 {
            self.log.notes.push(format!(
                "<heading_deg> is read as x pointing {heading}° counter-clockwise from east; if the simulator differs, give `origin_lonlat`"
            ));
        }
        Ok(Some(GeoOrigin { heading, ..GeoOrigin::new(longitude, latitude) }))
    }

    fn file(&self) -> &Path {
        self.open.last().expect("the world's file stays open")
    }

    fn existing_file(&self, uri: &str) -> Option<PathBuf> {
        self.folders.find(uri, self.file()).map(|found| found.path).find(|file| file.is_file())
    }

    fn remark(&mut self, remark: &'static str, name: &str) {
        self.remarks.add(remark, name);
    }

    /// Something solid that cannot be had. In the end that is an error, unless the user has asked to go on without.
    fn gap(&mut self, what: &str, why: &'static str) {
        self.gaps.add(why, what);
    }

    /// Refuses a file that is xacro or not SDFormat. Notes another program's elements, and poses that are too long.
    fn begin_file(&mut self, root: Node) -> Result<()> {
        let declared = root
            .descendants()
            .flat_map(|node| node.attributes())
            .filter(|pair| pair.value().contains("/xacro"));
        let declared =
            declared.filter_map(|pair| pair.name().strip_prefix("xmlns")?.strip_prefix(xml::COLON));
        let prefixes: FxHashSet<_> = declared.chain(["xacro"]).collect();
        let is_macro = |node: &Node| {
            tag(*node).split_once(xml::COLON).is_some_and(|(prefix, _)| prefixes.contains(prefix))
        };
        root.descendants().find(is_macro).map_or(Ok(()), |node| Err(fault(node, XACRO)))?;
        ensure!(tag(root) != "robot", "{URDF}");
        ensure!(
            ["sdf", "gazebo"].contains(&tag(root)),
            "the file begins with <{:.40}>, not <sdf>",
            tag(root)
        );
        let looks_solid = |node: &Node| {
            xml::has_prefix(*node)
                && ["include", "model", "link", "collision"].contains(&xml::local_name(*node))
        };
        for node in root.descendants().filter(looks_solid) {
            let name = format!("<{}>", tag(node).replace(xml::COLON, ":"));
            self.remark(
                "elements with a prefix are another program's, and no obstacles in Gazebo or here",
                &name,
            );
        }
        let is_too_long = |node: &Node| {
            let needed = if node.attribute("rotation_format") == Some("quat_xyzw") { 7 } else { 6 };
            tag(*node) == "pose" && xml::text(*node).split_whitespace().count() > needed
        };
        if let Some(pose) = root.descendants().find(is_too_long) {
            let place = fault(pose, self.file().file_name().unwrap_or_default().display()).to_string();
            self.remark(
                "a <pose> has too many numbers, and the last are ignored, as in Gazebo Classic",
                &place,
            );
        }
        Ok(())
    }

    /// Whether the user asks to leave out the model of this name.
    fn leaves_out(&mut self, name: &str) -> bool {
        let asked = self
            .options
            .leave_out
            .iter()
            .zip(&mut self.left_out)
            .filter(|(asked, _)| *asked == name && !name.is_empty());
        let is_asked = asked.map(|(_, is_used)| *is_used = true).count() > 0;
        if is_asked {
            self.remark("left out on request (`leave_out`)", name);
        }
        is_asked
    }
}

/// The `version` of an `<sdf>` element. A number that it lacks is 0.
fn version_of(sdf: Node) -> [u32; 3] {
    let mut parts =
        sdf.attribute("version").unwrap_or_default().split('.').map(|part| part.trim().parse().unwrap_or(0));
    std::array::from_fn(|_| parts.next().unwrap_or(0))
}

/// Whether a world is for Gazebo Classic, which reads no version after 1.7, and names its worlds and plugins otherwise.
fn is_for_classic(root: Node, file: &Path) -> bool {
    let plugins = || {
        root.descendants().filter(|&node| tag(node) == "plugin").filter_map(|node| node.attribute("filename"))
    };
    let has_plugin = |words: &[&str]| plugins().any(|name| words.iter().any(|word| name.contains(word)));
    version_of(root) < [1, 8, 0]
        && !has_plugin(&["gz-sim", "ignition-gazebo"])
        && (files::extension(file) == "world" || has_plugin(&["libgazebo_"]))
}
