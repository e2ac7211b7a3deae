//! A world's passages and router, each made from the last where that is quicker.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

use super::world::{Epoch, Standing};
use crate::error::{Error, Result};
use crate::geometry::Bounds;
use crate::passages::Passages;
use crate::routing::Router;
use crate::scene::{Detection, Obstacle, Scene};

/// How many rebuilds a route can be behind, and still be found untouched.
const REMEMBERED: usize = 32;
/// With more obstacles changed than this, nearly every route is touched, and preparing afresh is as quick.
const MOST_CHANGES: usize = 256;

/// A world's gates and cells as last found, and its router. It is cheap to clone, and can be sent to a task.
#[derive(Component, Clone, Debug)]
pub struct WorldPassages(Arc<Built>);

/// Worked out once, by whoever needs it first. An [`Error`] cannot be cloned, so its message is kept.
type Shared<T> = OnceLock<Result<Arc<T>, String>>;

#[derive(Debug)]
struct Built {
    epoch: Epoch,
    passages: Arc<Passages>,
    standing: Vec<Standing>,
    /// The entity of each of the passages' obstacles.
    entities: Vec<Entity>,
    /// The latest rebuilds, oldest first: the epoch before each, and where obstacles came and went.
    history: Vec<(Epoch, Arc<[Bounds]>)>,
    router: Shared<Router>,
    other_detections: Mutex<Vec<(Detection, Arc<Shared<Passages>>)>>,
    seconds: f64,
}

impl WorldPassages {
    /// `empty` is the world without its obstacles.
    pub(super) fn new(
        epoch: Epoch,
        empty: Scene,
        standing: Vec<Standing>,
        before: Option<Self>,
    ) -> Result<Self> {
        let began = Instant::now();
        let solids =
            || standing.iter().flat_map(|(entity, solids)| solids.iter().map(move |solid| (*entity, solid)));
        let space = |world: &Scene| (world.bounds, world.altitude, world.ground, world.resolution);
        let floors = |world: &Scene| (world.ground_robot, world.bottomless, world.storey);
        let is_same = |world: &Scene| {
            (space(world), floors(world)) == (space(&empty), floors(&empty))
                && world.source.prepares_alike(&empty.source)
        };
        let before = before.map(|before| before.0).filter(|before| is_same(&before.passages.world));
        let edit = before.as_ref().map(|before| (before, Edit::between(&before.standing, &standing)));
        let edit = edit.filter(|(_, edit)| edit.areas.len() <= MOST_CHANGES);
        // A volume's router has nothing of its own to keep, and its passages can follow any change of order.
        let volume = before.as_ref().map(|before| &before.passages).filter(|old| old.volume().is_some());
        let updated = edit.as_ref().filter(|_| volume.is_none()).and_then(|(before, edit)| {
            let router = before.router.get()?.as_ref().ok()?;
            edit.keeps_order.then(|| router.edited(&edit.replaced, &edit.added, &edit.removed))
        });
        let (passages, router) = match updated.transpose()? {
            Some(router) => (router.passages().clone(), OnceLock::from(Ok(Arc::new(router)))),
            None => {
                let scene = Scene { obstacles: solids().map(|(_, solid)| solid.clone()).collect(), ..empty };
                let passages = match volume {
                    Some(old) => old.changed_to(&scene),
                    None => Passages::on_demand(&scene, Detection::default()),
                };
                (Arc::new(passages?), OnceLock::new())
            }
        };
        let history = edit.map_or(Vec::new(), |(before, edit)| {
            let kept = &before.history[before.history.len().saturating_sub(REMEMBERED - 1)..];
            kept.iter().cloned().chain([(before.epoch, edit.areas.into())]).collect()
        });
        let (entities, seconds) =
            (solids().map(|(entity, _)| entity).collect(), began.elapsed().as_secs_f64());
        Ok(Self(Arc::new(Built {
            epoch,
            passages,
            standing,
            entities,
            history,
            router,
            other_detections: default(),
            seconds,
        })))
    }

    /// The gates and cells, by the default [`Detection`]. In a volume, the first call for all of either takes seconds,
    /// so make it in a [`Job`](super::job::Job). [`Passages::gate`] gives a route's gates at once.
    pub fn passages(&self) -> &Arc<Passages> {
        &self.0.passages
    }

    /// The entity of the obstacle that a [`Solid`](crate::Solid) or a message gives by its index.
    pub fn obstacle(&self, index: usize) -> Option<Entity> {
        self.0.entities.get(index).copied()
    }

    /// The router that answers this world's [`RouteRequest`](super::RouteRequest)s. The first call prepares it.
    ///
    /// # Errors
    /// As [`Router::from_passages`].
    pub fn router(&self) -> Result<Arc<Router>> {
        shared(&self.0.router, || Router::from_passages(self.0.passages.clone()))
    }

    /// The gates and cells by any detection. The first call for each finds them.
    ///
    /// # Errors
    /// As [`Passages::new`].
    pub fn detected(&self, detection: Detection) -> Result<Arc<Passages>> {
        if detection == Detection::default() {
            return Ok(self.0.passages.clone());
        }
        let mut known = self.0.other_detections.lock().unwrap_or_else(PoisonError::into_inner);
        let index = known.iter().position(|(other, _)| *other == detection).unwrap_or_else(|| {
            known.push((detection, Arc::default()));
            known.len() - 1
        });
        let slot = known[index].1.clone();
        drop(known);
        shared(&slot, || Passages::new(&self.0.passages.world, detection))
    }

    pub(super) fn epoch(&self) -> Epoch {
        self.0.epoch
    }

    pub(super) fn seconds(&self) -> f64 {
        self.0.seconds
    }

    /// Where obstacles have come and gone since the passages of that epoch; `None` if that is not known.
    pub(super) fn changes_since(&self, epoch: Epoch) -> Option<impl Iterator<Item = Bounds>> {
        let first = self.0.history.iter().position(|(before, _)| *before == epoch)?;
        Some(self.0.history[first..].iter().flat_map(|(_, areas)| areas.iter().copied()))
    }
}

fn shared<T>(slot: &Shared<T>, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
    slot.get_or_init(|| make().map(Arc::new).map_err(|cause| cause.to_string()))
        .clone()
        .map_err(Error::Invalid)
}

/// What turns one list of obstacles into another. Indices are those of the first.
#[derive(Default)]
struct Edit {
    replaced: Vec<(usize, Obstacle)>,
    added: Vec<Obstacle>,
    removed: Vec<usize>,
    /// Whether that gives the second list in its own order.
    keeps_order: bool,
    /// The extent of each obstacle that differs, before and after.
    areas: Vec<Bounds>,
}

impl Edit {
    fn between(before: &[Standing], after: &[Standing]) -> Self {
        let (mut edit, mut count) = (Self { keeps_order: true, ..default() }, 0);
        let numbered = before.iter().map(|(entity, solids)| {
            count += solids.len();
            (*entity, (count - solids.len(), solids))
        });
        let (mut left, mut next): (EntityHashMap<_>, _) = (numbered.collect(), 0);
        for (entity, solids) in after {
            let Some((first, old)) = left.remove(entity) else {
                edit.added.extend(solids.iter().cloned());
                edit.areas.extend(solids.iter().map(Obstacle::extent));
                continue;
            };
            edit.keeps_order &= edit.added.is_empty() && first >= next && old.len() == solids.len();
            next = first + old.len();
            if !Arc::ptr_eq(old, solids) {
                edit.replaced.extend((first..).zip(solids.iter().cloned()));
                edit.areas.extend(old.iter().chain(solids.iter()).map(Obstacle::extent));
            }
        }
        for (_, (first, old)) in left {
            edit.removed.extend(first..first + old.len());
            edit.areas.extend(old.iter().map(Obstacle::extent));
        }
        edit.removed.sort_unstable();
        edit
    }
}
