//! COLLADA: the geometry that its scene's nodes place, in metres.

mod transform;

use std::rc::Rc;

use parry3d_f64::glamx::{DAffine3, DVec3};
use roxmltree::{Node, NodeId};
use rustc_hash::FxHashMap;

use self::transform::{matrix, transform_of};
use super::{Authority, Log, Mesh, Surface};
use crate::error::{Result, ensure};
use crate::scene::import::xml::{self, child, children, fault, require, tag};

/// Transforms that differ by less than this are the same. Files give an axis with a few digits.
const AGREED: f64 = 1e-3;

pub(super) fn read(text: &str, authority: Authority, mesh: &mut Mesh, log: &mut Log) -> Result<()> {
    xml::with_root(text, |root| {
        ensure!(tag(root) == "COLLADA", "the file begins with <{:.40}>, not <COLLADA>", tag(root));
        let metres = unit_of(root)?.unwrap_or(1.0);
        for node in
            root.descendants().filter(|&node| ["node", "geometry", "visual_scene"].contains(&tag(node)))
        {
            // Gazebo takes the file's unit for all of it.
            let is_alike = authority == Authority::Gazebo || unit_of(node)?.is_none_or(|own| own == metres);
            require(
                node,
                is_alike,
                "a part with a unit of its own is not read; export the file in one unit",
            )?;
        }
        mesh.says_y_is_up =
            child(root, "asset").and_then(|asset| xml::child_text(asset, "up_axis")) == Some("Y_UP");
        let ids = root.descendants().filter_map(|node| Some(((tag(node), node.attribute("id")?), node)));
        let (surfaces, steps) = Default::default();
        let mut reader = Reader { ids: ids.collect(), surfaces, steps, authority, is_disputed: false, mesh };
        let scene = match child(root, "scene").and_then(|scene| child(scene, "instance_visual_scene")) {
            Some(instance) => reader.target(instance, "url", "visual_scene")?,
            None => {
                let first = root.descendants().find(|&node| tag(node) == "visual_scene");
                first.ok_or_else(|| fault(root, "the file has no <visual_scene> to place its geometry"))?
            }
        };
        if root.descendants().any(|node| ["animation", "instance_controller"].contains(&tag(node))) {
            log.notes.push("what is animated or skinned is read at rest".into());
        }
        let whole =
            Placement { transform: Ok(DAffine3::from_scale(DVec3::splat(metres))), is_disputed: false };
        reader.place(scene, whole, &"".into(), 0)?;
        log.notes.extend(reader.is_disputed.then(|| {
            match authority {
                Authority::Gazebo => {
                    "the transforms of a node are applied as Gazebo does it; other programs put it elsewhere"
                        .into()
                }
                Authority::Specification => {
                    "the transforms of a node are applied as COLLADA says; Gazebo puts it elsewhere".into()
                }
            }
        }));
        Ok(())
    })
}

fn unit_of(node: Node) -> Result<Option<f64>> {
    let Some(unit) = child(node, "asset").and_then(|asset| child(asset, "unit")) else { return Ok(None) };
    let text = unit.attribute("meter").unwrap_or("1");
    let metres = text.trim().parse().ok().filter(|&metres: &f64| metres > 0.0 && metres.is_finite());
    metres
        .map(Some)
        .ok_or_else(|| fault(unit, format_args!("the unit \"{text:.40}\" is not a number above 0")))
}

/// Where a node is.
#[derive(Clone, Copy)]
struct Placement<'a, 'text> {
    /// Or else the node whose transform cannot be read. That is an error only if it places geometry: exporters give
    /// cameras and empty nodes matrices of NaN.
    transform: Result<DAffine3, Node<'a, 'text>>,
    /// Whether Gazebo and the specification disagree on it.
    is_disputed: bool,
}

struct Reader<'a, 'text> {
    /// By tag too, since exporters give a node and its geometry the same id.
    ids: FxHashMap<(&'a str, &'a str), Node<'a, 'text>>,
    surfaces: FxHashMap<NodeId, Rc<Surface>>,
    /// Each node's own transform, which is read once however often the node is used.
    steps: FxHashMap<NodeId, Placement<'a, 'text>>,
    authority: Authority,
    /// Whether any geometry's placement is.
    is_disputed: bool,
    mesh: &'a mut Mesh,
}

impl<'a, 'text> Reader<'a, 'text> {
    /// The element of this `kind` that an attribute points to.
    fn target(&self, node: Node<'a, 'text>, attribute: &str, kind: &'a str) -> Result<Node<'a, 'text>> {
        let url = node.attribute(attribute).unwrap_or_default();
        let found = self.ids.get(&(kind, url.strip_prefix('#').unwrap_or(url)));
        found
            .copied()
            .ok_or_else(|| fault(node, format_args!("the <{kind}> \"{url:.80}\" is not in this file")))
    }

    fn place(
        &mut self,
        node: Node<'a, 'text>,
        above: Placement<'a, 'text>,
        name: &Rc<str>,
        depth: usize,
    ) -> Result<()> {
        let step = *self.steps.entry(node.id()).or_insert_with(|| {
            let [in_gazebo, as_specified] = [Authority::Gazebo, Authority::Specification]
                .map(|authority| transform_of(node, authority).ok());
            let own = if self.authority == Authority::Gazebo { in_gazebo } else { as_specified };
            let is_agreed =
                in_gazebo.zip(as_specified).is_some_and(|(one, other)| one.abs_diff_eq(other, AGREED));
            Placement { transform: own.ok_or(node), is_disputed: !is_agreed }
        });
        let name = node.attribute("name").map_or_else(|| name.clone(), |own| format!("{own:.200}").into());
        let transform = above.transform.and_then(|above| Ok(above * step.transform?));
        let here = Placement { transform, is_disputed: above.is_disputed || step.is_disputed };
        for item in node.children() {
            self.mesh.count_node(depth)?;
            match tag(item) {
                "node" => self.place(item, here, &name, depth + 1)?,
                "instance_node" => self.place(self.target(item, "url", "node")?, here, &name, depth + 1)?,
                "instance_geometry" => {
                    self.add(self.target(item, "url", "geometry")?, here, DAffine3::IDENTITY, &name)?
                }
                "instance_controller" => {
                    let controller = self.target(item, "url", "controller")?;
                    let skin = child(controller, "skin").or(child(controller, "morph")).unwrap_or(controller);
                    let bind = child(skin, "bind_shape_matrix").map_or(Ok(DAffine3::IDENTITY), matrix)?;
                    self.add(self.target(skin, "source", "geometry")?, here, bind, &name)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        geometry: Node<'a, 'text>,
        here: Placement,
        bind: DAffine3,
        name: &Rc<str>,
    ) -> Result<()> {
        self.is_disputed |= here.is_disputed;
        let here = here.transform.or_else(|unread| transform_of(unread, self.authority))? * bind;
        if !self.surfaces.contains_key(&geometry.id()) {
            let surface = self.surface(geometry)?;
            self.surfaces.insert(geometry.id(), Rc::new(surface));
        }
        self.mesh.add(name.clone(), self.surfaces[&geometry.id()].clone(), here)
    }

    fn surface(&mut self, geometry: Node<'a, 'text>) -> Result<Surface> {
        let mesh = child(geometry, "mesh").ok_or_else(|| {
            fault(geometry, "geometry other than <mesh> is not read; export it as polygons")
        })?;
        let mut surface = Surface::default();
        if let Some(vertices) = child(mesh, "vertices") {
            surface.vertices =
                self.positions(self.target(input(vertices, "POSITION")?, "source", "source")?)?;
        }
        for faces in mesh.children() {
            match tag(faces) {
                "lines" | "linestrips" => self.mesh.strokes += 1,
                "triangles" | "polylist" | "polygons" | "tristrips" | "trifans" => {
                    add_faces(faces, &mut surface)?
                }
                _ => {}
            }
        }
        Ok(surface)
    }

    fn positions(&self, source: Node<'a, 'text>) -> Result<Vec<DVec3>> {
        let accessor = child(source, "technique_common").and_then(|technique| child(technique, "accessor"));
        let accessor = accessor.ok_or_else(|| fault(source, "the positions have no <accessor>"))?;
        let array =
            child(source, "float_array").map_or_else(|| self.target(accessor, "source", "float_array"), Ok);
        let numbers = xml::numbers(array?)?;
        let (offset, stride) =
            (whole(accessor, "offset")?.unwrap_or(0), whole(accessor, "stride")?.unwrap_or(1));
        let rows = numbers.get(offset..).unwrap_or_default().chunks(stride.max(3));
        let positions: Vec<_> = rows.filter_map(|row| Some(DVec3::from(*row.first_chunk()?))).collect();
        let (count, held) = (whole(accessor, "count")?.unwrap_or(0), positions.len());
        let cause =
            format_args!("the file counts {count} positions of {stride} numbers, and holds {held} of 3");
        require(accessor, count <= held && (stride >= 3 || held == 0), cause)?;
        Ok(positions)
    }
}

fn input<'a, 'text>(node: Node<'a, 'text>, semantic: &str) -> Result<Node<'a, 'text>> {
    let found = children(node, "input").find(|input| input.attribute("semantic") == Some(semantic));
    found.ok_or_else(|| fault(node, format_args!("<{}> has no {semantic} input", tag(node))))
}

fn whole(node: Node, attribute: &str) -> Result<Option<usize>> {
    let parsed = |text: &str| {
        let wrong =
            |_| fault(node, format_args!("{attribute} is \"{text:.40}\", where a whole number is needed"));
        text.trim().parse::<u32>().map(|number| number as usize).map_err(wrong)
    };
    node.attribute(attribute).map(parsed).transpose()
}

fn add_faces(faces: Node, surface: &mut Surface) -> Result<()> {
    let count = whole(faces, "count")?.unwrap_or(0);
    if count == 0 && !faces.children().any(|item| ["p", "ph"].contains(&tag(item))) {
        return Ok(());
    }
    let offset = whole(input(faces, "VERTEX")?, "offset")?.unwrap_or(0);
    let last = children(faces, "input")
        .try_fold(0, |last, input| Result::<_>::Ok(whole(input, "offset")?.unwrap_or(0).max(last)))?;
    // An index of another input may be -1, for none.
    let corners = |list: Node| {
        let all = xml::list(list, "a whole number", |word| word.parse::<i32>().ok())?;
        let cause = format_args!("{} indices do not make corners of {} each", all.len(), last + 1);
        require(list, all.len() % (last + 1) == 0, cause)?;
        Ok(all.into_iter().skip(offset).step_by(last + 1).map(i32::cast_unsigned).collect::<Vec<_>>())
    };
    let lists = children(faces, "p").map(corners).collect::<Result<Vec<_>>>()?;
    let mut add = |rings: &[&[u32]]| surface.add_face(rings).map_err(|cause| fault(faces, cause));
    let held = match tag(faces) {
        "triangles" | "polylist" => {
            let all = lists.concat();
            let sizes = match child(faces, "vcount") {
                Some(sizes) => xml::list(sizes, "a whole number", |word| word.parse::<u32>().ok())?,
                None => vec![3; all.len() / 3],
            };
            let needed: u64 = sizes.iter().copied().map(u64::from).sum();
            let cause = format_args!("the faces need {needed} corners, and have {}", all.len());
            require(faces, needed == all.len() as u64, cause)?;
            let mut rest = &all[..];
            for &size in &sizes {
                let face;
                (face, rest) = rest.split_at(size as usize);
                add(&[face])?;
            }
            sizes.len()
        }
        "polygons" => {
            lists.iter().try_for_each(|face| add(&[face]))?;
            for holed in children(faces, "ph") {
                let rings = children(holed, "p").chain(children(holed, "h")).map(corners);
                add(&rings.collect::<Result<Vec<_>>>()?.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
            }
            lists.len() + children(faces, "ph").count()
        }
        kind => {
            for list in &lists {
                let first = |three: &[u32]| if kind == "trifans" { list[0] } else { three[0] };
                list.windows(3).try_for_each(|three| add(&[&[first(three), three[1], three[2]]]))?;
            }
            lists.len()
        }
    };
    require(faces, count <= held, format_args!("<{}> counts {count}, and holds {held}", tag(faces)))
}
