//! A world's saved `<state>`, which overrides where its models are.

use parry3d_f64::glamx::{DAffine3, DVec3};
use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::frames::{Parent, Pose};
use super::model::Model;
use super::shape::Shape;
use crate::error::{Result, invalid};
use crate::scene::Form;
use crate::scene::import::xml::{self, child, children};

/// A state is saved with six digits, so less than this is no change.
const ROUNDING: f64 = 1e-3;

/// What the state says of models and links, by their full names.
#[derive(Default)]
struct Saved {
    /// All in the world's frame.
    poses: FxHashMap<String, DAffine3>,
    scales: FxHashMap<String, DVec3>,
}

/// Returns how many shapes it changed.
pub(super) fn apply(state: Node, world: &mut Model) -> Result<usize> {
    let mut saved = Saved::default();
    children(state, "model").try_for_each(|model| saved.read(model, "", world))?;
    let deletions = children(state, "deletions").flat_map(|list| children(list, "name"));
    let (deleted, before): (FxHashSet<_>, _) = (deletions.map(xml::text).collect(), world.collisions.len());
    world.collisions.retain(|collision| !owners(&collision.link).any(|name| deleted.contains(name)));
    let mut changed = before - world.collisions.len();
    for collision in &mut world.collisions {
        let (link, old) = (collision.link.as_str(), collision.model_from_link);
        let with_model = |name| Some(*saved.poses.get(name)? * world.frames.get(name)?.inverse() * old);
        collision.model_from_link =
            saved.poses.get(link).copied().or_else(|| owners(link).find_map(with_model)).unwrap_or(old);
        let scale = owners(link).find_map(|name| saved.scales.get(name));
        if let Some(&scale) = scale {
            resize(&mut collision.shape, scale).ok_or_else(|| {
                invalid!("<state> scales {link:.200}, which is no box, cylinder or sphere; give the shape its size instead")
            })?;
        }
        changed += usize::from(scale.is_some() || !old.abs_diff_eq(collision.model_from_link, ROUNDING));
    }
    Ok(changed)
}

impl Saved {
    fn read(&mut self, node: Node, prefix: &str, world: &Model) -> Result<()> {
        let own = node.attribute("name").unwrap_or_default();
        let name = if own.starts_with(prefix) { own.to_owned() } else { format!("{prefix}{own}") };
        // What the world does not have may nest without end.
        if !world.frames.contains_key(&name) || name.len() <= prefix.len() {
            return Ok(());
        }
        let prefix = format!("{name}::");
        children(node, "model")
            .chain(children(node, "link"))
            .try_for_each(|inner| self.read(inner, &prefix, world))?;
        let scale = DVec3::from(xml::child_or(node, "scale", [1.0; 3])?);
        self.scales.extend((scale != DVec3::ONE).then(|| (name.clone(), scale)));
        if child(node, "pose").is_some() {
            self.poses.insert(name, Pose::of(node, Parent::Scope)?.parent_from_own);
        }
        Ok(())
    }
}

/// The models that a link is in, the innermost first.
fn owners(link: &str) -> impl Iterator<Item = &str> {
    link.rmatch_indices("::").map(|(at, _)| &link[..at])
}

fn resize(shape: &mut Shape, scale: DVec3) -> Option<()> {
    match shape {
        Shape::Solid(Form::Box { size }) => *size = (DVec3::from(*size) * scale).to_array(),
        Shape::Solid(Form::Sphere { radius }) => *radius *= scale.max_element(),
        Shape::Solid(Form::Cylinder { radius, length }) => {
            (*radius, *length) = (*radius * scale.x.max(scale.y), *length * scale.z);
        }
        Shape::Plane { .. } => {}
        _ => return None,
    }
    Some(())
}
