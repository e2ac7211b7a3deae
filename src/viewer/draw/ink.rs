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
    app.add_plugins(MaterialPlugin::<Ink>::default());
    let shader = Shader::from_wgsl(include_str!("../../../assets/ink.wgsl"), "ink.wgsl");
    let mut shaders = app.world_mut().resource_mut::<Assets<Shader>>();
    shaders.insert(&SHADER, shader).expect("a fixed id has no generation to be wrong");
}

/// In drawing order, which is fixed so that translucent things blend the same way from every side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pass {
    Ground,
    Solids,
    Outlines,
    Cut,
    Gates,
    MidAirGates,
    Search,
    /// The paths again, faintly, through whatever hides them.
    HiddenPaths,
    Paths,
}

impl Pass {
    pub const ALL: [Self; 9] = [
        Self::Ground,
        Self::Solids,
        Self::Outlines,
        Self::Cut,
        Self::Gates,
        Self::MidAirGates,
        Self::Search,
        Self::HiddenPaths,
        Self::Paths,
    ];
}

/// The fields are explained in `assets/ink.wgsl`.
#[derive(Asset, TypePath, AsBindGroup, Clone, PartialEq)]
#[bind_group_data(Depth)]
pub(super) struct Ink {
    #[uniform(0)]
    pub clip_from_local: Mat4,
    #[uniform(0)]
    pub eye: Vec4,
    #[uniform(0)]
    pub screen: Vec4,
    #[uniform(0)]
    pub moment: Vec4,
    pub pass: Pass,
}

impl Ink {
    pub fn new(pass: Pass) -> Self {
        Self { clip_from_local: Mat4::ZERO, eye: Vec4::ZERO, screen: Vec4::ONE, moment: Vec4::ZERO, pass }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Depth {
    Ignored,
    Tested,
    Written,
}

impl From<&Ink> for Depth {
    fn from(ink: &Ink) -> Self {
        match ink.pass {
            Pass::Ground | Pass::HiddenPaths => Self::Ignored,
            Pass::Solids => Self::Written,
            _ => Self::Tested,
        }
    }
}

impl Material for Ink {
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
        if let Some(depth) = &mut descriptor.depth_stencil {
            depth.depth_write_enabled = Some(key.bind_group_data == Depth::Written);
            if key.bind_group_data == Depth::Ignored {
                depth.depth_compare = Some(CompareFunction::Always);
            }
        }
        Ok(())
    }
}
