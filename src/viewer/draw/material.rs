//! The one material, and the passes that it is drawn in.

use bevy::asset::uuid_handle;
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::pbr::{MaterialPipeline, MaterialPipelineKey};
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, CompareFunction, RenderPipelineDescriptor, SpecializedMeshPipelineError,
};
use bevy::shader::ShaderRef;

use super::sketch::ATTRIBUTES;

const SHADER: Handle<Shader> = uuid_handle!("6f0c1d52-93b7-4c0e-8a55-2f7be1a4d9c3");

pub(super) fn plugin(app: &mut App) {
    app.add_plugins(MaterialPlugin::<LineMaterial>::default());
    let shader = Shader::from_wgsl(include_str!("../../../assets/lines.wgsl"), "lines.wgsl");
    let mut shaders = app.world_mut().resource_mut::<Assets<Shader>>();
    shaders.insert(&SHADER, shader).expect("a fixed id has no generation to be wrong");
}

/// In drawing order, which is fixed so that translucent things blend the same way from every side.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Pass {
    #[default]
    Ground,
    Border,
    Solids,
    Outlines,
    Cut,
    PathCells,
    Gates,
    MidAirGates,
    Search,
    /// The paths again, faintly, through whatever hides them.
    HiddenPaths,
    Paths,
    /// Seen through whatever hides it.
    SelectedCell,
}

impl Pass {
    pub const ALL: [Self; 12] = [
        Self::Ground,
        Self::Border,
        Self::Solids,
        Self::Outlines,
        Self::Cut,
        Self::PathCells,
        Self::Gates,
        Self::MidAirGates,
        Self::Search,
        Self::HiddenPaths,
        Self::Paths,
        Self::SelectedCell,
    ];
}

/// The fields are explained in `assets/lines.wgsl`.
#[derive(Asset, TypePath, AsBindGroup, Clone, Default, PartialEq)]
#[bind_group_data(Drawing)]
pub(super) struct LineMaterial {
    #[uniform(0)]
    pub eye: Vec4,
    #[uniform(0)]
    pub dimming: Vec4,
    #[uniform(0)]
    pub pixels_per_point: f32,
    #[uniform(0)]
    pub firmness: f32,
    #[uniform(0)]
    pub least_pixels: f32,
    #[uniform(0)]
    pub samples: f32,
    #[uniform(0)]
    pub opacity: f32,
    pub pass: Pass,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Depth {
    Ignored,
    Tested,
    Written,
}

/// What the passes' pipelines differ in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Drawing {
    depth: Depth,
    /// Opaque faces cover most of the view, and blending is what a software adapter is slowest at.
    is_opaque: bool,
}

impl From<&LineMaterial> for Drawing {
    fn from(material: &LineMaterial) -> Self {
        let depth = match material.pass {
            Pass::Ground | Pass::Border | Pass::HiddenPaths | Pass::SelectedCell => Depth::Ignored,
            Pass::Solids => Depth::Written,
            _ => Depth::Tested,
        };
        Self { depth, is_opaque: matches!(material.pass, Pass::Ground | Pass::Solids) }
    }
}

impl Material for LineMaterial {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn alpha_mode(&self) -> AlphaMode {
        AlphaMode::Blend
    }

    /// Bevy sorts blended meshes by distance plus this, which dwarfs the distances of the local space.
    fn depth_bias(&self) -> f32 {
        1e4 * f32::from(self.pass as u8)
    }

    fn enable_prepass() -> bool {
        false
    }

    fn enable_shadows() -> bool {
        false
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        key: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let attributes: Vec<_> =
            ATTRIBUTES.iter().zip(0..).map(|(each, at)| each.at_shader_location(at)).collect();
        descriptor.vertex.buffers = vec![layout.0.get_layout(&attributes)?];
        descriptor.primitive.cull_mode = None;
        let drawing = key.bind_group_data;
        if let Some(fragment) = descriptor.fragment.as_mut().filter(|_| drawing.is_opaque) {
            fragment.shader_defs.push("OPAQUE_FACES".into());
            fragment.targets.iter_mut().flatten().for_each(|target| target.blend = None);
        }
        if let Some(depth) = &mut descriptor.depth_stencil {
            depth.depth_write_enabled = Some(drawing.depth == Depth::Written);
            if drawing.depth == Depth::Ignored {
                depth.depth_compare = Some(CompareFunction::Always);
            }
        }
        Ok(())
    }
}
