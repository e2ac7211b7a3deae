//! Poses, and the named frames that they are relative to.

use parry3d_f64::glamx::{DAffine3, DQuat, DVec3};
use roxmltree::Node;
use rustc_hash::FxHashMap;

use crate::error::{Result, invalid};
use crate::geometry::vector::rotation;
use crate::scene::import::xml::{self, child, fault, require};

/// Frames in a chain of `relative_to`.
const LONGEST_CHAIN: usize = 1000;

#[derive(Clone)]
pub(super) enum Parent {
    /// The model or world that the frames belong to.
    Scope,
    Named(String),
    Frame(usize),
}

#[derive(Clone)]
pub(super) struct Pose {
    pub parent_from_own: DAffine3,
    pub parent: Parent,
}

impl Pose {
    /// The `<pose>` of an element. Unless it says otherwise, it is relative to `usual`.
    pub fn of(element: Node, usual: Parent) -> Result<Self> {
        let Some(pose) = child(element, "pose") else {
            return Ok(Self { parent_from_own: DAffine3::IDENTITY, parent: usual });
        };
        let is_quaternion = match pose.attribute("rotation_format").unwrap_or("euler_rpy") {
            "euler_rpy" => false,
            "quat_xyzw" => true,
            other => {
                return Err(fault(pose, format_args!("the rotation_format \"{other:.40}\" is not read")));
            }
        };
        let parent_from_own = if xml::text(pose).is_empty() {
            DAffine3::IDENTITY
        } else if is_quaternion {
            let [x, y, z, turn @ ..] = xml::first_numbers::<7>(pose)?;
            let turn = DQuat::from_array(turn).normalize();
            require(pose, turn.is_finite(), "the quaternion is no rotation")?;
            DAffine3::from_rotation_translation(turn, DVec3::new(x, y, z))
        } else {
            let [x, y, z, turn @ ..] = xml::first_numbers::<6>(pose)?;
            let degrees =
                if xml::is_true(pose.attribute("degrees")) { turn } else { turn.map(f64::to_degrees) };
            DAffine3::from_mat3_translation(rotation(degrees), DVec3::new(x, y, z))
        };
        // Before version 1.7 the attribute is `frame`. Later files may still have that, and it then means nothing.
        let old =
            pose.attribute("frame").filter(|_| super::version_of(pose.document().root_element()) < [1, 7, 0]);
        Ok(Self { parent_from_own, parent: usual.unless(pose.attribute("relative_to").or(old)) })
    }
}

impl Parent {
    /// The frame of this name if there is one, or else `self`.
    pub fn unless(self, name: Option<&str>) -> Self {
        name.map(str::trim).filter(|name| !name.is_empty()).map_or(self, |name| Self::Named(name.into()))
    }
}

/// The links, joints, frames and nested models of one model or world. They may refer to each other in any order.
pub(super) struct Frames {
    /// `__model__` or `world`.
    scope: &'static str,
    poses: Vec<Pose>,
    names: FxHashMap<String, usize>,
}

impl Frames {
    pub fn new(scope: &'static str) -> Self {
        Self { scope, poses: Vec::new(), names: FxHashMap::default() }
    }

    /// Old files repeat names. The first keeps its name, and each has an index.
    pub fn add(&mut self, name: String, pose: Pose) -> usize {
        self.names.entry(name).or_insert(self.poses.len());
        self.poses.push(pose);
        self.poses.len() - 1
    }

    pub fn scope_from(&self, frame: usize) -> Result<DAffine3> {
        self.resolved(&self.poses[frame])
    }

    /// The pose in the model or world.
    pub fn resolved(&self, pose: &Pose) -> Result<DAffine3> {
        let (mut so_far, mut parent, mut last_name) = (pose.parent_from_own, &pose.parent, "");
        for _ in 0..LONGEST_CHAIN {
            let frame = match parent {
                Parent::Scope => return Ok(so_far),
                Parent::Named(name) if name == self.scope => return Ok(so_far),
                Parent::Named(name) => {
                    last_name = name;
                    // Gazebo 11 flattens a nested model, and leaves a frame that has this whole name.
                    let found = self.names.get(name).or(self.names.get(name.trim_end_matches("::__model__")));
                    *found.ok_or_else(|| {
                        invalid!("a pose is relative to \"{name:.80}\", and there is no such frame")
                    })?
                }
                &Parent::Frame(frame) => frame,
            };
            (so_far, parent) = (self.poses[frame].parent_from_own * so_far, &self.poses[frame].parent);
        }
        Err(invalid!("the poses that are relative to \"{last_name:.80}\" form a circle"))
    }

    /// Every frame that has a place. One that has none does harm only if something solid needs it.
    pub fn all_resolved(&self) -> FxHashMap<String, DAffine3> {
        let resolved = |(name, &frame): (&String, _)| {
            crate::interrupt::checkpoint();
            Some((name.clone(), self.scope_from(frame).ok()?))
        };
        self.names.iter().filter_map(resolved).collect()
    }
}
