//! The planning plugin's share of a frame in the showcase, with no renderer. Run it with `scripts/bench agents`.

#[path = "../examples/agents/warehouse.rs"]
#[expect(dead_code, reason = "the shapes are for drawing")]
mod warehouse;

use std::time::{Duration, Instant};

use bevy::prelude::*;
use ptopp::ecs::{
    CurrentRoute, PassagesRebuilt, PlanningBudget, PlanningPlugin, PlanningSystems, RouteAnswered,
};
use warehouse::{Agent, Bays, SIZES};

const FRAME: Duration = Duration::from_micros(16_667);
const FRAMES: usize = 1200;

#[derive(Resource, Default)]
struct Tally {
    began: Option<Instant>,
    shares: Vec<Duration>,
    rebuilds: usize,
    routes: usize,
}

fn start_clock(mut tally: ResMut<Tally>) {
    tally.began = Some(Instant::now());
}

fn stop_clock(
    mut tally: ResMut<Tally>,
    mut rebuilds: MessageReader<PassagesRebuilt>,
    mut routes: MessageReader<RouteAnswered>,
) {
    let share = tally.began.map(|began| began.elapsed());
    tally.shares.extend(share);
    tally.rebuilds += rebuilds.read().count();
    tally.routes += routes.read().count();
}

fn main() {
    let agents: usize = SIZES.iter().map(|size| size.1).sum();
    println!("{FRAMES} frames at 60 a second; milliseconds in the plugin's systems\n");
    println!(
        "| agents | budget | median | 99th percentile | worst | rebuilds a second | routes a second | agents with a route |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    let budgets = [PlanningBudget::default(), PlanningBudget(Duration::ZERO)];
    for (bays, budget) in [1, 10].into_iter().flat_map(|bays| budgets.map(|budget| (bays, budget))) {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, PlanningPlugin, warehouse::plugin))
            .insert_resource(budget)
            .insert_resource(Bays(bays))
            .init_resource::<Tally>()
            .add_systems(Update, start_clock.before(PlanningSystems::Generate))
            .add_systems(Update, stop_clock.after(PlanningSystems::Publish));
        let began = Instant::now();
        for _ in 0..FRAMES {
            let due = Instant::now() + FRAME;
            app.update();
            std::thread::sleep(due.saturating_duration_since(Instant::now()));
        }
        let (seconds, world) = (began.elapsed().as_secs_f64(), app.world_mut());
        let mut routes = world.query_filtered::<&CurrentRoute, With<Agent>>();
        let routed = routes.iter(world).filter(|route| route.path.is_some()).count();
        let mut tally = world.resource_mut::<Tally>();
        tally.shares.sort();
        let [median, high, worst] =
            [FRAMES / 2, FRAMES * 99 / 100, FRAMES - 1].map(|at| tally.shares[at].as_secs_f64() * 1e3);
        let [rebuilds, routes] = [tally.rebuilds, tally.routes].map(|count| count as f64 / seconds);
        println!(
            "| {} | {:?} | {median:.2} | {high:.2} | {worst:.2} | {rebuilds:.0} | {routes:.0} | {routed} |",
            agents * usize::from(bays),
            budget.0
        );
    }
}
