//! A mesh's shape at rest: its default morph weights, and then the joints of its skin where their nodes are.

use std::rc::Rc;

use parry3d_f64::glamx::{DAffine3, DMat4, DVec3};

use super::buffers::Buffers;
use super::schema::{Primitive, Root, item};
use super::transform_of;
use crate::error::{Result, ensure, invalid};
use crate::scene::import::mesh::Mesh;

/// For each joint of a skin, what takes a vertex that it holds to its place in the scene.
pub(super) fn joints_of(
    root: &Root,
    skin: usize,
    buffers: &mut Buffers,
    mesh: &mut Mesh,
) -> Result<Vec<DAffine3>> {
    let (skin, mut parents) = (item(&root.skins, skin, "skin")?, vec![None; root.nodes.len()]);
    for (parent, node) in root.nodes.iter().enumerate() {
        mesh.count_node(0)?;
        for &child in node.children.iter().filter(|&&child| child < root.nodes.len()) {
            parents[child] = Some(parent);
        }
    }
    let inverses =
        skin.inverse_bind_matrices.map(|accessor| buffers.numbers(accessor, "MAT4")).transpose()?;
    let joint = |(place, &node): (usize, &usize)| {
        item(&root.nodes, node, "node")?;
        let mut transform = match &inverses {
            Some(all) => DAffine3::from_mat4(DMat4::from_cols_array(item(
                all.as_chunks().0,
                place,
                "inverse bind matrix",
            )?)),
            None => DAffine3::IDENTITY,
        };
        for (depth, above) in std::iter::successors(Some(node), |&node| parents[node]).enumerate() {
            mesh.count_node(depth)?;
            transform = transform_of(&root.nodes[above]) * transform;
        }
        Ok(transform)
    };
    skin.joints.iter().enumerate().map(joint).collect()
}

/// What shapes one use of a mesh.
pub(super) struct Deformation<'a> {
    /// Of the morph targets.
    pub weights: &'a [f64],
    /// Empty if it has no skin.
    pub joints: &'a [DAffine3],
}

impl Deformation<'_> {
    /// The coordinates of a primitive's vertices, given the accessor of their `positions`.
    pub fn applied(
        &self,
        primitive: &Primitive,
        positions: usize,
        buffers: &mut Buffers,
    ) -> Result<Rc<[f64]>> {
        let targets = primitive.targets.iter().zip(self.weights).filter(|(_, weight)| **weight != 0.0);
        let targets: Vec<_> = targets
            .filter_map(|(target, &weight)| Some((*target.get("POSITION")?, weight)))
            .filter(|&(target, _)| buffers.has_data(target))
            .collect();
        let attribute = |name: &str, set: usize| primitive.attributes.get(&format!("{name}_{set}")).copied();
        let sets = (0..).map_while(|set| attribute("JOINTS", set).zip(attribute("WEIGHTS", set)));
        let sets: Vec<_> = sets.filter(|_| !self.joints.is_empty()).collect();
        let numbers = buffers.numbers(positions, "VEC3")?;
        if targets.is_empty() && sets.is_empty() {
            return Ok(numbers);
        }
        let mut positions: Vec<_> = numbers.as_chunks().0.iter().map(|&at| DVec3::from_array(at)).collect();
        let count = positions.len();
        let mut for_each_vertex = |accessor: usize, kind: &str, width: usize| {
            let numbers = buffers.numbers(accessor, kind)?;
            ensure!(
                numbers.len() == width * count,
                "accessor {accessor} does not have one element for each of {count} vertices"
            );
            // An accessor is decoded once, but may be used many times.
            buffers.counted(count).map(|_| numbers)
        };
        for (target, weight) in targets {
            let moves = for_each_vertex(target, "VEC3", 3)?;
            positions
                .iter_mut()
                .zip(moves.as_chunks().0)
                .for_each(|(at, &by)| *at += DVec3::from_array(by) * weight);
        }
        // Each vertex's weighted sum of places, and the sum of its weights, which files round.
        let mut sums = vec![(DVec3::ZERO, 0.0); count];
        for (joints, weights) in sets {
            let (joints, weights) =
                (for_each_vertex(joints, "VEC4", 4)?, for_each_vertex(weights, "VEC4", 4)?);
            for (place, (&joint, &weight)) in
                joints.iter().zip(weights.iter()).enumerate().filter(|(_, (_, weight))| **weight != 0.0)
            {
                let transform = self.joints.get(joint as usize);
                let transform = transform.ok_or_else(|| {
                    invalid!("joint {joint} is used, and the skin has {}", self.joints.len())
                })?;
                let (sum, total) = &mut sums[place / 4];
                (*sum, *total) =
                    (*sum + transform.transform_point3(positions[place / 4]) * weight, *total + weight);
            }
        }
        let skinned = positions
            .into_iter()
            .zip(sums)
            .map(|(at, (sum, total))| if total > 0.0 { sum / total } else { at });
        Ok(skinned.flat_map(|at| at.to_array()).collect())
    }
}
