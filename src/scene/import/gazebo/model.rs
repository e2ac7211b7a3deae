//! Models, which nest and include each other. Each is flattened into its own frame, from the innermost out.

use std::path::Path;
use std::rc::Rc;

use parry3d_f64::glamx::DAffine3;
use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::Reader;
use super::frames::{Frames, Parent, Pose};
use super::search::{self, Found};
use super::shape::Shape;
use crate::error::{Result, invalid};
use crate::files;
use crate::scene::import::xml::{self, child, child_text, children, fault, require, tag};

/// How deep models may nest, through includes too.
const DEEPEST: usize = 50;
/// Bytes for shapes and frames, each counted in every model that it is in.
const MOST_BYTES: u64 = 400 << 20;
/// What one of them takes beside its name.
const ENTRY_BYTES: usize = 300;

#[derive(Clone)]
pub(super) struct Collision {
    /// With the models that it is in, as in `house::table::top`.
    pub link: String,
    pub name: Rc<str>,
    pub model_from_link: DAffine3,
    pub link_from_shape: DAffine3,
    /// Whether its pose is relative to `__model__`. If its model is merged into another, that means the other.
    pub is_on_model: bool,
    pub shape: Shape,
}

/// A model or a world, with all that is nested in it.
pub(super) struct Model {
    name: String,
    /// Where it is, unless an include says otherwise.
    pose: Pose,
    /// The frame that the pose places, if not the model's own.
    placement_frame: Option<String>,
    pub frames: FxHashMap<String, DAffine3>,
    pub collisions: Vec<Collision>,
}

/// A model or world whose poses are not yet resolved.
struct Draft<'a, 'text> {
    frames: Frames,
    /// Each with its frame.
    links: Vec<(Node<'a, 'text>, usize)>,
    /// Each with the element that brings it, what its names begin with, and its frame.
    nested: Vec<(Rc<Model>, Node<'a, 'text>, String, usize)>,
}

fn name_of<'a>(node: Node<'a, '_>) -> &'a str {
    node.attribute("name").unwrap_or_default()
}

impl Reader<'_> {
    /// The model or world `node`, made of these `items`.
    pub(super) fn model<'a, 'text: 'a>(
        &mut self,
        node: Node<'a, 'text>,
        items: impl Iterator<Item = Node<'a, 'text>>,
        depth: usize,
    ) -> Result<Model> {
        files::ensure_within("models nest deeper", depth, DEEPEST)?;
        let frames = Frames::new(if tag(node) == "model" { "__model__" } else { "world" });
        let mut draft = Draft { frames, links: Vec::new(), nested: Vec::new() };
        // A link keeps its name from a joint that has it too.
        let (joints, others): (Vec<_>, Vec<_>) = items.partition(|&item| tag(item) == "joint");
        for item in others.into_iter().chain(joints) {
            crate::interrupt::checkpoint();
            let name = name_of(item);
            match tag(item) {
                "link" => {
                    draft.links.push((item, draft.frames.add(name.into(), Pose::of(item, Parent::Scope)?)))
                }
                "frame" | "joint" => {
                    let usual =
                        Parent::Scope.unless(item.attribute("attached_to").or(child_text(item, "child")));
                    draft.frames.add(name.into(), Pose::of(item, usual)?);
                }
                "model" if !self.leaves_out(name) => {
                    let model = Rc::new(self.model(item, item.children(), depth + 1)?);
                    self.nest(model, item, &mut draft)?;
                }
                "include" => {
                    if let Some(model) = self.include(item, depth + 1)? {
                        self.nest(model, item, &mut draft)?;
                    }
                }
                "population" => {
                    let why = "not read; save the world from Gazebo, which writes out its models";
                    self.gap(&format!("the <population> {name}"), why);
                }
                "actor" => self.remark(ACTORS, name),
                _ => {}
            }
        }
        Ok(Model {
            name: name_of(node).into(),
            pose: Pose::of(node, Parent::Scope)?,
            placement_frame: node
                .attribute("placement_frame")
                .filter(|name| !name.is_empty())
                .map(Into::into),
            collisions: self.collisions(&draft, name_of(node))?,
            frames: draft.frames.all_resolved(),
        })
    }

    fn collisions(&mut self, Draft { frames, links, nested }: &Draft, name: &str) -> Result<Vec<Collision>> {
        let mut all = Vec::new();
        for &(link, frame) in links {
            for collision in children(link, "collision") {
                let pose = Pose::of(collision, Parent::Frame(frame))?;
                let model_from_link = frames.scope_from(frame).map_err(|cause| fault(link, cause))?;
                let link_from_shape = match pose.parent {
                    Parent::Frame(_) => pose.parent_from_own,
                    _ => {
                        model_from_link.inverse()
                            * frames.resolved(&pose).map_err(|cause| fault(collision, cause))?
                    }
                };
                let is_on_model = matches!(&pose.parent, Parent::Named(name) if name == "__model__");
                let own: Rc<str> = name_of(collision).into();
                for shape in self.shapes(collision, name)? {
                    self.spend(name_of(link).len())?;
                    let (link, name) = (name_of(link).into(), own.clone());
                    all.push(Collision { link, name, model_from_link, link_from_shape, is_on_model, shape });
                }
            }
        }
        let any_has = |part| links.iter().any(|&(link, _)| child(link, part).is_some());
        if any_has("visual") && !any_has("collision") {
            self.remark("Gazebo draws these models, but they have no <collision> and are no obstacles", name);
        }
        for (model, node, prefix, frame) in nested {
            let here = frames.scope_from(*frame).map_err(|cause| fault(*node, cause))?;
            for inner in &model.collisions {
                self.spend(prefix.len() + inner.link.len())?;
                let link = format!("{prefix}{}", inner.link);
                let (model_from_link, is_on_model) =
                    (here * inner.model_from_link, inner.is_on_model && prefix.is_empty());
                let link_from_shape = match is_on_model {
                    true => model_from_link.inverse() * inner.model_from_link * inner.link_from_shape,
                    false => inner.link_from_shape,
                };
                all.push(Collision { link, model_from_link, link_from_shape, is_on_model, ..inner.clone() });
            }
        }
        Ok(all)
    }

    /// Puts a model in another. `node` is the model itself, or its include.
    fn nest<'a, 'text>(
        &mut self,
        model: Rc<Model>,
        node: Node<'a, 'text>,
        draft: &mut Draft<'a, 'text>,
    ) -> Result<()> {
        let name = child_text(node, "name").filter(|_| tag(node) == "include").unwrap_or(&model.name);
        if self.leaves_out(name) {
            return Ok(());
        }
        let mut pose = match child(node, "pose") {
            Some(_) => Pose::of(node, Parent::Scope)?,
            None => model.pose.clone(),
        };
        let placed = child_text(node, "placement_frame").or(model.placement_frame.as_deref());
        if let Some(placed) = placed.filter(|&placed| placed != "__model__") {
            let missing =
                || fault(node, format_args!("the model has no frame \"{placed:.80}\" to be placed by"));
            pose.parent_from_own *= model.frames.get(placed).ok_or_else(missing)?.inverse();
        }
        let (prefix, own) = match xml::is_true(node.attribute("merge")) {
            true => (String::new(), format!("_merged__{name}__model__")),
            false => (format!("{name}::"), name.into()),
        };
        self.spend(name.len())?;
        let frame = draft.frames.add(own, pose);
        for (inner, &parent_from_own) in &model.frames {
            self.spend(prefix.len() + inner.len())?;
            draft
                .frames
                .add(format!("{prefix}{inner}"), Pose { parent_from_own, parent: Parent::Frame(frame) });
        }
        draft.nested.push((model.clone(), node, prefix, frame));
        Ok(())
    }

    fn spend(&mut self, name_bytes: usize) -> Result<()> {
        self.spent += (ENTRY_BYTES + name_bytes) as u64;
        files::ensure_bytes_within("the models multiply to more", self.spent, MOST_BYTES)
    }

    fn include(&mut self, node: Node, depth: usize) -> Result<Option<Rc<Model>>> {
        let uri = child_text(node, "uri").ok_or_else(|| fault(node, "an <include> needs a <uri>"))?;
        let usual_name = search::model_name(uri);
        // Before looking for it, so that a robot which is left out need not be there.
        if self.leaves_out(child_text(node, "name").unwrap_or(&usual_name)) {
            return Ok(None);
        }
        if node.children().any(|item| xml::local_name(item) == "params") {
            let why = "not read; write the world out with `gz sdf -p`";
            self.gap(&format!("the <experimental:params> of {uri}"), why);
        }
        let mut file = None;
        for Found { path, stands_in } in self.folders.find(uri, self.file()) {
            let found = files::resolved(&search::model_file(&path, self.log)?);
            // A model that wraps Fuel's of the same name cannot stand in for that.
            if !stands_in || !self.open.contains(&found) {
                if stands_in {
                    self.remark(
                        "not in Fuel's cache, so a model of the same name on this computer is read",
                        uri,
                    );
                }
                file = Some(found);
                break;
            }
        }
        let Some(file) = file else {
            match usual_name.to_lowercase().replace(' ', "_").as_str() {
                "sun" => {}
                "ground_plane" => return xml::with_root(GROUND_PLANE, |root| self.only_model(root, depth)),
                _ => self.gap(uri, search::MISSING),
            }
            return Ok(None);
        };
        let cause = format_args!("the includes form a circle: {uri:.200} includes itself");
        require(node, !self.open.contains(&file), cause)?;
        if !self.models.contains_key(&file) {
            let model = self.model_in(&file, depth).map_err(|cause| cause.in_file(&file))?;
            self.models.insert(file.clone(), model);
        }
        Ok(self.models[&file].clone())
    }

    fn model_in(&mut self, file: &Path, depth: usize) -> Result<Option<Rc<Model>>> {
        self.log.sources.push(file.into());
        self.open.push(file.into());
        let model = xml::with_root(&files::read_text(file)?, |root| self.only_model(root, depth));
        self.open.pop();
        model
    }

    fn only_model(&mut self, root: Node, depth: usize) -> Result<Option<Rc<Model>>> {
        self.begin_file(root)?;
        match children(root, "model").collect::<Vec<_>>()[..] {
            [model] => Ok(Some(Rc::new(self.model(model, model.children(), depth)?))),
            [] if child(root, "light").is_some() => Ok(None),
            [] if let Some(actor) = child(root, "actor") => {
                self.remark(ACTORS, name_of(actor));
                Ok(None)
            }
            _ => Err(invalid!("an included file needs one <model>, <light> or <actor>")),
        }
    }
}

const ACTORS: &str = "actors move, and are no obstacles";
const GROUND_PLANE: &str = "<sdf><model name='ground_plane'><link name='link'><collision name='collision'>\
                            <geometry><plane/></geometry></collision></link></model></sdf>";
