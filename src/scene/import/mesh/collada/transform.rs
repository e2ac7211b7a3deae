//! A node's transform, as COLLADA defines it and as Gazebo's loader reads it.

use parry3d_f64::glamx::{DAffine3, DMat3, DMat4, DVec3};
use roxmltree::Node;

use crate::error::Result;
use crate::scene::import::mesh::Authority;
use crate::scene::import::xml::{self, child, children, fault, tag};

/// The steps apply from the last to the first.
pub(super) fn transform_of(node: Node, authority: Authority) -> Result<DAffine3> {
    let steps: Vec<_> = match (authority, child(node, "matrix")) {
        (Authority::Specification, _) => node.children().collect(),
        // Gazebo takes the first matrix alone, or else these in this order, however many there are and wherever they
        // stand.
        (Authority::Gazebo, Some(matrix)) => vec![matrix],
        (Authority::Gazebo, None) => child(node, "translate")
            .into_iter()
            .chain(children(node, "rotate"))
            .chain(child(node, "scale"))
            .collect(),
    };
    steps.into_iter().try_fold(DAffine3::IDENTITY, |so_far, step| {
        let next = match tag(step) {
            "matrix" => matrix(step)?,
            "translate" => DAffine3::from_translation(xml::first_numbers::<3>(step)?.into()),
            "scale" => DAffine3::from_scale(xml::first_numbers::<3>(step)?.into()),
            "rotate" => {
                let [x, y, z, degrees] = xml::first_numbers(step)?;
                let axis = DVec3::new(x, y, z);
                // Gazebo does not make the axis a unit vector, and so stretches what it turns.
                let axis = if authority == Authority::Gazebo { Some(axis) } else { axis.try_normalize() };
                axis.map_or(DAffine3::IDENTITY, |axis| {
                    DAffine3::from_mat3(rodrigues(axis, degrees.to_radians()))
                })
            }
            "lookat" | "skew" => {
                return Err(fault(step, format_args!("<{}> is not read; export with matrices", tag(step))));
            }
            _ => DAffine3::IDENTITY,
        };
        Ok(so_far * next)
    })
}

/// Rodrigues' formula, which is a rotation if the axis has length 1.
fn rodrigues(axis: DVec3, angle: f64) -> DMat3 {
    let (sin, cos) = libm::sincos(angle);
    let [x, y, z] =
        DVec3::AXES.map(|unit| unit * cos + axis.cross(unit) * sin + axis * axis.dot(unit) * (1.0 - cos));
    DMat3::from_cols(x, y, z)
}

pub(super) fn matrix(node: Node) -> Result<DAffine3> {
    Ok(DAffine3::from_mat4(DMat4::from_cols_array(&xml::first_numbers(node)?).transpose()))
}
