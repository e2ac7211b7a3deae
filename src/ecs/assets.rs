//! Scenes and maps as assets, and worlds that follow them.

use std::path::{Path, PathBuf};

use bevy::asset::io::file::FileAssetReader;
use bevy::asset::io::{AssetSourceId, Reader};
use bevy::asset::{AssetLoader, LoadContext, LoadState};
use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use clap::{Args, FromArgMatches};
use serde::{Deserialize, Serialize};

use super::obstacles::InWorldFrame;
use super::sources::{Awaited, ReadSources};
use super::world::{Contents, MapSource};
use super::{InWorld, PlanningWorld, WorldMembers};
use crate::error::{Error, Result, invalid};
use crate::scene::{ImportOptions, Opened};

/// Lets the `AssetServer` load a [`PlanningScene`] from any file that [`open`](crate::open) reads. Add it after Bevy's
/// `AssetPlugin`.
#[derive(Clone, Copy, Debug, Default)]
pub struct PlanningAssetsPlugin;

impl Plugin for PlanningAssetsPlugin {
    fn build(&self, app: &mut App) {
        let folder = app.get_added_plugins::<AssetPlugin>().first().map(|assets| assets.file_path.clone());
        app.init_asset::<PlanningScene>()
            .register_asset_loader(Loader {
                root: FileAssetReader::get_base_path().join(folder.unwrap_or_default()),
            })
            .add_systems(ReadSources, follow);
    }
}

/// A scene file or a map. It derefs to its `scene` and the import's `notes`.
#[derive(Asset, TypePath, Clone, Debug)]
pub struct PlanningScene(std::sync::Arc<Opened>);

impl std::ops::Deref for PlanningScene {
    type Target = Opened;

    fn deref(&self) -> &Opened {
        &self.0
    }
}

impl From<Opened> for PlanningScene {
    fn from(opened: Opened) -> Self {
        Self(opened.into())
    }
}

/// How to load a [`PlanningScene`], in code or in a `.meta` file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlanningSceneSettings {
    /// The command line's import flags, such as `["--altitude-band", "10,60"]`.
    pub flags: Vec<String>,
}

/// Makes its entity the [`PlanningWorld`] of a scene, with an entity for each obstacle. When the asset changes, as by
/// hot reloading, they are replaced; what else is in the world stays. Requests wait until it has loaded.
#[derive(Component, Clone, Debug)]
#[require(PlanningWorld = PlanningWorld::new(Vec2::ZERO, Vec2::ONE), Awaited, SceneInUse)]
pub struct PlanningSceneRoot(pub Handle<PlanningScene>);

#[derive(Component, Default)]
struct SceneInUse(Option<PlanningScene>);

/// Marks an obstacle that came from its world's asset.
#[derive(Component)]
struct FromAsset;

type Root = (
    Entity,
    &'static PlanningSceneRoot,
    &'static mut SceneInUse,
    &'static mut Contents,
    Option<&'static WorldMembers>,
);

fn follow(
    mut roots: Query<Root, Allow<Disabled>>,
    older: Query<Entity, (With<FromAsset>, Allow<Disabled>)>,
    (scenes, server): (Res<Assets<PlanningScene>>, Res<AssetServer>),
    mut commands: Commands,
) {
    for (world, root, mut in_use, mut contents, members) in &mut roots {
        let Some(loaded) = scenes.get(&root.0) else {
            let failure = match server.load_state(&root.0) {
                LoadState::Failed(cause) => Some(cause.to_string()),
                _ => None,
            };
            match failure {
                Some(_) => commands.entity(world).try_remove::<Awaited>(),
                None => commands.entity(world).try_insert(Awaited),
            };
            if in_use.0.take().is_some() || contents.load_failure != failure {
                contents.load_failure = failure;
                contents.renew();
            }
            continue;
        };
        if in_use.0.as_ref().is_some_and(|used| std::sync::Arc::ptr_eq(&used.0, &loaded.0)) {
            continue;
        }
        (in_use.0, contents.load_failure) = (Some(loaded.clone()), None);
        let members = members.into_iter().flat_map(RelationshipTarget::iter);
        super::world::despawn_all(older.iter_many(members).collect(), &mut commands);
        commands
            .entity(world)
            .try_remove::<Awaited>()
            .try_insert((PlanningWorld::of(&loaded.scene), MapSource::of(&loaded.scene)));
        let obstacles = loaded.scene.obstacles.clone().into_iter();
        commands
            .spawn_batch(obstacles.map(move |obstacle| (obstacle, FromAsset, InWorldFrame, InWorld(world))));
    }
}

/// It claims no extension, since `.ron`, `.json` and `.glb` have other loaders. A handle's type picks it.
#[derive(TypePath)]
struct Loader {
    /// The folder of the default asset source.
    root: PathBuf,
}

impl AssetLoader for Loader {
    type Asset = PlanningScene;
    type Settings = PlanningSceneSettings;
    type Error = Error;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        settings: &PlanningSceneSettings,
        context: &mut LoadContext<'_>,
    ) -> Result<PlanningScene> {
        let command = ImportOptions::augment_args(clap::Command::new("flags").no_binary_name(true));
        let options = command
            .try_get_matches_from(&settings.flags)
            .and_then(|flags| ImportOptions::from_arg_matches(&flags));
        let options =
            options.map_err(|fault| invalid!("{}", fault.to_string().lines().next().unwrap_or_default()))?;
        let (name, mut bytes) = (context.path().path().to_owned(), Vec::new());
        let file = self.root.join(&name);
        // A map may name further files, which are looked for beside it.
        if *context.path().source() == AssetSourceId::Default && file.is_file() {
            let opened = crate::scene::open(&file, &options)?;
            let root = crate::files::resolved(&self.root);
            for source in opened.sources[1..].iter().map(|source| crate::files::resolved(source)) {
                if let Ok(within) = source.strip_prefix(&root) {
                    // Reading it makes Bevy load the map again when it changes. It has been read, so this is no check.
                    drop(context.read_asset_bytes(within.to_owned()).await);
                }
            }
            return Ok(opened.into());
        }
        let failed = |cause| Error::io(&name, cause);
        reader.read_to_end(&mut bytes).await.map_err(failed)?;
        let folder = tempfile::tempdir().map_err(failed)?;
        let copy = folder.path().join(name.file_name().map_or(Path::new("scene"), Path::new));
        std::fs::write(&copy, bytes).map_err(failed)?;
        Ok(crate::scene::open(&copy, &options)?.into())
    }
}
