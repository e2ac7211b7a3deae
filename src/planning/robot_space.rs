//! The configuration space of one run: where the centre of its robot may be, and when it crosses a gate.

use std::sync::Arc;

use super::in_prisms::InPrisms;
use super::in_volume::InVolume;
use super::objective::rank::{Narrowest, Rank};
use super::objective::{FreeMove, Move, Objective};
use super::on_floors::OnFloors;
use super::query::PlanQuery;
use super::refine::Refinement;
use super::sampling::Region;
use crate::error::Result;
use crate::gate::Crossing;
use crate::geometry::Position;
use crate::passages::{Kind, Passages};
use crate::path::{self, Path};
use crate::planning::objective::WidthLimit;
use crate::prisms::gated_mesh::CrossingRule;
use crate::scene::Settings;
use crate::space::Site;

/// What the planners ask of a kind of space, for a robot of one radius.
pub(super) trait PlannerSpace {
    /// The same for a radius. Each of `ends` must be free in it exactly if the robot fits there.
    fn with_radius(&self, radius: f64, ends: &[Position]) -> Result<AnySpace>;

    /// The site at `position`, if it is free.
    fn site(&self, position: Position) -> Option<Site>;

    /// The sites that can stand for an end, which may be on a surface or a gate. There is one for each side of that.
    fn snapped_ends(&self, end: Position, rule: &CrossingRule) -> Vec<Site>;

    /// Whether a straight move is free. If so, the gates that it crosses have been added to `crossed`.
    fn passes(&self, from: Site, to: Site, rule: &CrossingRule, crossed: &mut Vec<u32>) -> bool;

    /// The same, to a position that has not been located.
    fn move_to(&self, from: Site, to: Position, rule: &CrossingRule, crossed: &mut Vec<u32>) -> Option<Site> {
        self.site(to).filter(|&to| self.passes(from, to, rule, crossed))
    }

    /// The gates that a path crosses, in order.
    fn crossings(&self, points: &[Position], rule: &CrossingRule) -> Vec<Crossing>;

    fn is_reachable(&self, query: &PlanQuery) -> Result<bool>;

    /// Where to draw samples: all free space, or at least the part that a query's path can use.
    fn region(&self, query: Option<&PlanQuery>) -> Box<dyn Region>;

    /// The best rank of any path, if there is a path.
    fn best_widths<L: Narrowest>(&self, query: &PlanQuery, rank: &Rank<L>) -> Result<Option<L>>;

    /// The best rank and a path that has it, which ducks under no gate. In the plane, the path is the shortest such.
    fn solve<L: Narrowest>(
        &self,
        query: &PlanQuery,
        rank: &Rank<L>,
        effort: Effort,
    ) -> Result<Option<(L, Vec<Site>)>>;

    /// For an objective that has no exact method: the best path over a finite set of corners, which includes those of
    /// the `known` path.
    fn best_over_corners<O: Objective>(
        &self,
        objective: &O,
        query: &PlanQuery,
        known: Vec<Site>,
    ) -> Result<Vec<Site>>;

    /// The first of its smoother shapes for a path that the `refinement` accepts. It is asked of a point's space.
    fn refined(&self, refinement: &Refinement) -> Option<Path>;
}

/// Whether a path in 3D should be made as short as possible, or need only have the best rank.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    RankOnly,
    Shorten,
}

/// An enum and not a trait object, since the methods are generic and some are called for every edge.
#[derive(Clone)]
pub(super) enum AnySpace {
    Prisms(InPrisms),
    Volume(InVolume),
    Floors(OnFloors),
}

/// Evaluates an expression with `$space` bound to the [`PlannerSpace`] of a [`RobotSpace`].
macro_rules! in_space {
    ($free:expr, $space:ident => $call:expr) => {
        match &$free.space {
            $crate::planning::robot_space::AnySpace::Prisms($space) => $call,
            $crate::planning::robot_space::AnySpace::Volume($space) => $call,
            $crate::planning::robot_space::AnySpace::Floors($space) => $call,
        }
    };
}
pub(super) use in_space;

#[derive(Clone)]
pub(super) struct RobotSpace {
    pub passages: Arc<Passages>,
    pub space: AnySpace,
    /// It has the robot's radius.
    pub rule: CrossingRule,
}

impl RobotSpace {
    /// For a point robot.
    pub fn new(passages: Arc<Passages>, settings: &Settings) -> Result<Self> {
        let space = match &passages.kind {
            Kind::Prisms(prisms) => AnySpace::Prisms(InPrisms::new(prisms)),
            Kind::Volume(volume) => AnySpace::Volume(InVolume::new(volume, settings)?),
            Kind::Floors(floors) => AnySpace::Floors(OnFloors::new(floors)),
        };
        let ceiling = if passages.world.is_flown() { passages.world.band().1 } else { f64::INFINITY };
        let open_gates = settings.has_open_gates() && ceiling.is_finite();
        let rule =
            CrossingRule { open_gates, traversal: settings.traversal, ..CrossingRule::new(ceiling, 0.0) };
        Ok(Self { passages, space, rule })
    }

    /// See [`PlannerSpace::with_radius`].
    pub fn with_radius(&self, radius: f64, ends: &[Position]) -> Result<Self> {
        let space = in_space!(self, space => space.with_radius(radius, ends))?;
        Ok(Self { passages: self.passages.clone(), space, rule: CrossingRule { radius, ..self.rule } })
    }

    pub fn radius(&self) -> f64 {
        self.rule.radius
    }

    pub fn stand_off(&self) -> f64 {
        self.passages.world.bounds.stand_off()
    }

    #[inline]
    pub fn site(&self, position: Position) -> Option<Site> {
        in_space!(self, space => space.site(position))
    }

    /// See [`PlannerSpace::snapped_ends`]. There are none if the robot does not fit.
    pub fn snapped_ends(&self, end: Position) -> Vec<Site> {
        let fits =
            self.radius() == 0.0 || self.passages.distances().at(end) >= self.radius() - self.stand_off();
        if fits { in_space!(self, space => space.snapped_ends(end, &self.rule)) } else { Vec::new() }
    }

    pub fn move_to(&self, from: Site, to: Position, crossed: &mut Vec<u32>) -> Option<Site> {
        in_space!(self, space => space.move_to(from, to, &self.rule, crossed))
    }

    /// The gates that a path crosses, in no set order, if it is free.
    pub fn gates_along(&self, sites: &[Site]) -> Option<Vec<u32>> {
        let mut gates = Vec::new();
        let mut passes = |&[from, to]: &[Site; 2]| in_space!(self, space => space.passes(from, to, &self.rule, &mut gates));
        sites.array_windows().all(&mut passes).then_some(gates)
    }

    /// The move between two sites, if it is free. `crossed` is scratch space.
    #[inline]
    pub fn link(&self, from: Site, to: Site, length: f64, crossed: &mut Vec<u32>) -> Option<FreeMove> {
        self.link_wider(from, to, length, 0.0, crossed)
    }

    /// Like [`RobotSpace::link`], but it may give up at a gate that is no wider than `closed_up_to`.
    #[inline]
    pub fn link_wider(
        &self,
        from: Site,
        to: Site,
        length: f64,
        closed_up_to: f64,
        crossed: &mut Vec<u32>,
    ) -> Option<FreeMove> {
        crossed.clear();
        let rule = CrossingRule { closed_up_to, ..self.rule };
        in_space!(self, space => space.passes(from, to, &rule, crossed))
            .then(|| FreeMove::new(length, crossed))
    }

    #[inline]
    pub fn along<'a>(&'a self, from: Site, to: Site, link: &'a FreeMove) -> Move<'a> {
        Move { ends: [from.position, to.position], link, passages: &self.passages }
    }

    /// The cost of a path, if it is free.
    pub fn cost<O: Objective>(&self, objective: &O, sites: &[Site]) -> Option<O::Cost> {
        let mut crossed = Vec::new();
        sites.windows(2).try_fold(objective.start(), |cost, pair| {
            let length = pair[0].position.distance(pair[1].position);
            let link = self.link(pair[0], pair[1], length, &mut crossed)?;
            Some(self.along(pair[0], pair[1], &link).added_to(&cost, objective))
        })
    }

    /// The path from `first` through `positions`, if it is free.
    pub fn follow(&self, first: Site, positions: impl IntoIterator<Item = Position>) -> Option<Vec<Site>> {
        let (mut sites, mut crossed) = (vec![first], Vec::new());
        for position in positions {
            sites.push(self.move_to(sites[sites.len() - 1], position, &mut crossed)?);
        }
        Some(sites)
    }

    /// A path with its length, and the gates that its centre line meets, counted as for this robot.
    pub fn measure(&self, points: Vec<Position>, limit: WidthLimit, clearance: f64) -> Path {
        let crossings = in_space!(self, space => space.crossings(&points, &self.rule));
        let violations = crossings.iter().filter(|crossing| limit.is_broken_by(crossing.width)).count();
        Path { length: path::length(&points), violations, clearance, crossings, points }
    }
}
