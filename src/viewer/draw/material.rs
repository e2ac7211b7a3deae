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
    /// A volume's solid, but for the parts that hide the path.
    Bodies,
    /// Those parts, translucent.
    FadedBodies,
    /// Those of a ground robot, and their rims.
    Floors,
    Outlines,
    Cut,
    Reach,
    PathCells,
    /// What a vehicle's body passes over.
    Swept,
    Gates,
    MidAirGates,
    CrossedGates,
    Search,
    Corridor,
    /// The paths again, faintly, through whatever hides them.
    HiddenPaths,
    Paths,
    /// Seen through whatever hides it.
    SelectedCell,
}

impl Pass {
    pub const ALL: [Self; 19] = [
        Self::Ground,
        Self::Border,
        Self::Solids,
        Self::Bodies,
        Self::FadedBodies,
        Self::Floors,
        Self::Outlines,
        Self::Cut,
        Self::Reach,
        Self::PathCells,
        Self::Swept,
        Self::Gates,
        Self::MidAirGates,
        Self::CrossedGates,
        Self::Search,
        Self::Corridor,
        Self::HiddenPaths,
        Self::Paths,
        Self::SelectedCell,
    ];
}

/// The fields are explained in `assets/lines.wgsl`.
#[derive(Asset, TypePath, AsBindGroup, Clone, PartialEq)]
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
    #[uniform(0)]
    pub cut: f32,
    #[uniform(0)]
    pub faded: [UVec4; 128],
    pub pass: Pass,
}

impl LineMaterial {
    pub fn of(pass: Pass) -> Self {
        let (eye, dimming, pixels_per_point, firmness, least_pixels, samples, opacity, cut) = default();
        let faded = [UVec4::ZERO; 128];
        Self { eye, dimming, pixels_per_point, firmness, least_pixels, samples, opacity, cut, faded, pass }
    }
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
    has_parts: bool,
    is_cut: bool,
    /// Whether faces lie on the solid, and must be drawn in front of it.
    leans: bool,
}

impl From<&LineMaterial> for Drawing {
    fn from(material: &LineMaterial) -> Self {
        let depth = match material.pass {
            Pass::Ground | Pass::Border | Pass::HiddenPaths | Pass::SelectedCell => Depth::Ignored,
            Pass::Solids | Pass::Bodies => Depth::Written,
            _ => Depth::Tested,
        };
        let has_parts = matches!(material.pass, Pass::Bodies | Pass::FadedBodies);
        let is_opaque = matches!(material.pass, Pass::Ground | Pass::Solids | Pass::Bodies);
        let is_cut = has_parts || matches!(material.pass, Pass::Outlines | Pass::Floors | Pass::Reach);
        let leans = matches!(
            material.pass,
            Pass::Floors | Pass::Reach | Pass::PathCells | Pass::Swept | Pass::Corridor | Pass::Paths
        );
        Self { depth, is_opaque, has_parts, is_cut, leans }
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
        let switches = [
            ("OPAQUE_FACES", drawing.is_opaque),
            ("PARTS", drawing.has_parts),
            ("CUT", drawing.is_cut),
            ("LEANING_FACES", drawing.leans),
        ];
        let defined = switches.into_iter().filter(|switch| switch.1).map(|switch| switch.0.into());
        descriptor.vertex.shader_defs.extend(defined.clone());
        if let Some(fragment) = &mut descriptor.fragment {
            fragment.shader_defs.extend(defined);
            fragment
                .targets
                .iter_mut()
                .flatten()
                .filter(|_| drawing.is_opaque)
                .for_each(|target| target.blend = None);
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
