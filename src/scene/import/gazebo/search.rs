//! Finding the file that a URI stands for, on this computer only.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use super::version_of;
use crate::error::{Result, ensure};
use crate::files;
use crate::scene::import::xml::{self, children};
use crate::scene::import::{Log, percent_decoded};

pub(super) const MISSING: &str = "not found, and nothing is downloaded. Give the folder that holds a model as `model_path`, \
                                  or on GZ_SIM_RESOURCE_PATH; Gazebo Classic's stock models are in the repository \
                                  osrf/gazebo_models";

/// Each with the folder to look in, below those that it lists.
const VARIABLES: [(&str, &str); 7] = [
    ("GZ_SIM_RESOURCE_PATH", ""),
    ("IGN_GAZEBO_RESOURCE_PATH", ""),
    ("GAZEBO_MODEL_PATH", ""),
    ("GAZEBO_RESOURCE_PATH", ""),
    ("SDF_PATH", ""),
    ("AMENT_PREFIX_PATH", "share"),
    ("ROS_PACKAGE_PATH", ""),
];
/// How many folders above a file may have a `models`, or be its package.
const LEVELS_UP: usize = 3;
/// Of SDFormat.
const NEWEST_VERSION: [u32; 2] = [1, 12];

/// A file, or a model's folder.
pub(super) struct Found {
    pub path: PathBuf,
    /// Whether it only has the name of the model that a Fuel address means.
    pub stands_in: bool,
}

pub(super) struct Folders {
    /// The world's own.
    beside: PathBuf,
    /// In the order in which they are tried.
    roots: Vec<PathBuf>,
    fuel_caches: Vec<PathBuf>,
}

impl Folders {
    pub fn new(world: &Path, given: &[PathBuf]) -> Result<Self> {
        for folder in given {
            ensure!(folder.is_dir(), "`model_path` is {}, which is not a folder", folder.display());
        }
        let listed = |variable| {
            std::env::var_os(variable).map(|list| std::env::split_paths(&list).collect::<Vec<_>>())
        };
        let listed =
            |variable| listed(variable).into_iter().flatten().filter(|folder| folder != Path::new(""));
        let at_home = |folder: &str| Some(std::env::home_dir()?.join(folder));
        let beside = files::resolved(files::folder_of(world));
        let mut roots = [given, std::slice::from_ref(&beside)].concat();
        roots.extend(beside.ancestors().take(1 + LEVELS_UP).map(|folder| folder.join("models")));
        roots.extend(
            VARIABLES
                .iter()
                .flat_map(|&(variable, below)| listed(variable).map(move |root| root.join(below))),
        );
        roots.extend(at_home(".gazebo/models"));
        let caches = ["GZ_FUEL_CACHE_PATH", "IGN_FUEL_CACHE_PATH"].into_iter().flat_map(listed);
        Ok(Self {
            beside,
            roots,
            fuel_caches: caches
                .chain([".gz/fuel", ".ignition/fuel"].into_iter().filter_map(at_home))
                .collect(),
        })
    }

    /// What `uri` may mean in `file`, the likeliest first.
    pub fn find(&self, uri: &str, file: &Path) -> impl Iterator<Item = Found> + use<> {
        let (scheme, rest) = uri.split_once("://").unwrap_or(("file", uri));
        let (folder, rest) = (files::folder_of(file), percent_decoded(rest).replace('\\', "/"));
        let in_roots = |rest: &str| self.roots.iter().map(|root| root.join(rest)).collect::<Vec<_>>();
        let mut first_stand_in = usize::MAX;
        let candidates = match (scheme, Fuel::of(&rest)) {
            ("http" | "https", None) => Vec::new(),
            ("http" | "https", Some(Fuel { model, version, file })) => {
                let cached = self.fuel_caches.iter().flat_map(|cache| {
                    let versions = [model.clone(), model.replace(' ', "%20")]
                        .map(|model| cache.join(model.to_lowercase()));
                    versions.into_iter().filter_map(|versions| {
                        Some(versions.join(version.or_else(|| newest_in(&versions))?.to_string()))
                    })
                });
                let cached: Vec<_> = cached.collect();
                first_stand_in = cached.len();
                let folders =
                    cached.into_iter().chain(in_roots(model.rsplit('/').next().unwrap_or_default()));
                folders.map(|folder| if file.is_empty() { folder } else { folder.join(&file) }).collect()
            }
            // A package puts its own folder on Gazebo's resource path when it is launched.
            ("file", _) => {
                let above = [folder, &self.beside]
                    .into_iter()
                    .flat_map(|below| below.ancestors().skip(1).take(LEVELS_UP));
                [vec![folder.join(&rest)], in_roots(&rest), above.map(|root| root.join(&rest)).collect()]
                    .concat()
            }
            // A model or a package also finds itself, and a model those beside it.
            _ => {
                let (absolute, rest) =
                    (rest.starts_with('/').then(|| PathBuf::from(&rest)), rest.trim_start_matches('/'));
                let own = folder
                    .ancestors()
                    .filter(|above| above.file_name() == rest.split('/').next().map(AsRef::as_ref));
                let near = own.chain([folder]).filter_map(|above| Some(above.parent()?.join(rest)));
                in_roots(rest).into_iter().chain(near).chain(absolute).collect()
            }
        };
        let is_model =
            |found: &Path| ["model.config", "model.sdf"].iter().any(|name| found.join(name).is_file());
        let found =
            candidates.into_iter().enumerate().filter(move |(_, path)| path.is_file() || is_model(path));
        found.map(move |(index, path)| Found { path, stands_in: index >= first_stand_in })
    }
}

/// An address such as `HOST/1.0/OWNER/models/NAME/2/files/meshes/a.dae`.
struct Fuel {
    /// As in the cache: `HOST/OWNER/models/NAME`.
    model: String,
    version: Option<u32>,
    file: String,
}

impl Fuel {
    fn of(address: &str) -> Option<Self> {
        let parts: Vec<_> = address.split('/').filter(|part| !part.is_empty()).collect();
        let at = parts.iter().position(|&part| part == "models").filter(|&at| at >= 2)?;
        Some(Self {
            model: [parts[0], parts[at - 1], "models", parts.get(at + 1)?].join("/"),
            version: parts.get(at + 2).and_then(|version| version.parse().ok()),
            file: parts.get(at + 4..).unwrap_or_default().join("/"),
        })
    }
}

fn newest_in(versions: &Path) -> Option<u32> {
    versions.read_dir().ok()?.flatten().filter_map(|entry| entry.file_name().to_str()?.parse().ok()).max()
}

/// What a model is usually called, going by its URI.
pub(super) fn model_name(uri: &str) -> String {
    let uri = percent_decoded(uri);
    let model = uri.strip_prefix("http").and_then(Fuel::of).map_or(uri.clone(), |fuel| fuel.model);
    model.trim_end_matches('/').rsplit('/').next().unwrap_or_default().into()
}

/// The file itself, or the first of the newest SDFs that a folder's `model.config` lists.
pub(super) fn model_file(found: &Path, log: &mut Log) -> Result<PathBuf> {
    if found.is_file() {
        return Ok(found.into());
    }
    let (config, mut name) = (found.join("model.config"), None);
    if config.is_file() {
        let newest = xml::with_root(&files::read_text(&config)?, |root| {
            // Gazebo passes over a version that it does not know.
            let known = |sdf| Some(version_of(sdf)).filter(|version| version[..2] <= NEWEST_VERSION[..]);
            let newest = children(root, "sdf").min_by_key(|&sdf| Reverse(known(sdf)));
            Ok(newest.map(|sdf| xml::text(sdf).to_owned()))
        });
        name = newest.map_err(|cause| cause.in_file(&config))?;
        log.sources.push(config);
    }
    let file = found.join(name.as_deref().unwrap_or("model.sdf"));
    ensure!(file.is_file(), "the model's file {} is missing", file.display());
    Ok(file)
}
