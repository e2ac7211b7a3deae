//! The traits of the first release's types, and the names that serde and clap know their values by.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{Add, Mul, Neg, Sub};
use std::panic::{RefUnwindSafe, UnwindSafe};

use clap::{Parser, ValueEnum};
use ptopp::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::implements;

const _: fn() = || {
    implements!([Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Debug + 'static] for
        Point, Position, Bounds, Cell, Gate, Passages, Solid, Crossing, Gap, Graph, GraphEdge, Improvement, Optimum,
        Path, Plan, Roadmap, Seconds, Status, Detection, Detector, GeoOrigin, HeightUnit, ImportOptions,
        ObjectiveKind, Obstacle, Opened, Placement, Planner, RandomField, Rule, Scene, Settings, Shape, Traversal);
    implements!([Send + Unpin + Debug + 'static] for Search);
    implements!([std::error::Error + Send + Sync + 'static] for Error);
    implements!([Clone] for Plan, Opened);
    implements!([Clone + PartialEq] for
        Cell, Gate, Graph, Improvement, Optimum, Path, ImportOptions, Obstacle, RandomField, Scene, Settings);
    implements!([Copy + PartialEq] for Point, Position, Bounds, Crossing, Gap, Seconds, GeoOrigin);
    implements!([Copy + Eq] for GraphEdge, HeightUnit, Placement, Shape);
    implements!([Copy + Eq + Hash] for Solid, Status, Detection, Detector, ObjectiveKind, Planner, Rule, Traversal);
    implements!([Ord] for Solid);
    implements!([Display] for Solid, Gap);
    implements!([Default] for
        Point, Position, Cell, Graph, Detection, Detector, HeightUnit, ImportOptions, ObjectiveKind, Placement,
        Planner, RandomField, Rule, Settings, Traversal);
    implements!([Serialize] for Status, Seconds, Gap);
    implements!([Serialize + DeserializeOwned] for
        Point, Bounds, GeoOrigin, RandomField, Settings, Detector, ObjectiveKind, Placement, Planner, Rule, Shape,
        Traversal);
    implements!([Add<Output = T> + Sub<Output = T> + Neg<Output = T> + Mul<f64, Output = T>] for Point, Position);
    implements!([From<(f64, f64)> + Into<(f64, f64)>] for Point);
    let _: fn() -> std::process::ExitCode = cli::main;
};

/// Asserts each value's name on a command line.
#[track_caller]
fn assert_flags<T: ValueEnum + PartialEq + Debug>(values: &[T], names: &str) {
    let parsed: Vec<_> = names.split(' ').map(|name| T::from_str(name, false).unwrap()).collect();
    assert_eq!(parsed, values);
}

/// The same, and that serde spells them as Rust does.
#[track_caller]
fn assert_names<T: ValueEnum + PartialEq + Debug + Serialize + DeserializeOwned>(values: &[T], names: &str) {
    assert_flags(values, names);
    for value in values {
        let text = serde_json::to_string(value).unwrap();
        assert_eq!(text, format!("\"{value:?}\""));
        assert_eq!(&serde_json::from_str::<T>(&text).unwrap(), value);
    }
}

#[test]
fn every_choice_keeps_its_names_and_its_default() {
    use ObjectiveKind::*;
    let objectives = [Length, Clearance, Mpw, Gpw, LengthMinusWidth, LengthOverWidth, LengthMinusWidths];
    assert_names(
        &objectives,
        "length clearance mpw gpw length-minus-width length-over-width length-minus-widths",
    );
    assert_eq!(
        objectives.map(ObjectiveKind::is_order_preserving),
        [true, true, true, true, false, false, false]
    );
    assert_names(
        &[Planner::RrtStar, Planner::PrmStar, Planner::Rrg, Planner::Cells],
        "rrt-star prm-star rrg cells",
    );
    assert_names(
        &[Rule::Disc, Rule::Region, Rule::Segment, Rule::Visibility],
        "disc region segment visibility",
    );
    assert_names(&[Detector::Exact, Detector::Delaunay, Detector::BruteForce], "exact delaunay brute-force");
    assert_names(&[Traversal::Cells, Traversal::AllGates], "cells all-gates");
    assert_names(&[Placement::Uniform, Placement::Gaussian], "uniform gaussian");
    assert_names(
        &[Shape::Square, Shape::Rectangle, Shape::Triangle, Shape::Ell],
        "square rectangle triangle ell",
    );
    assert_flags(&[HeightUnit::Metres, HeightUnit::Feet, HeightUnit::Levels], "m ft levels");
    assert_flags(&[HeightUnit::Metres, HeightUnit::Metres, HeightUnit::Feet], "metres meters feet");
    assert_eq!(
        (
            Planner::RrtStar,
            Gpw,
            Rule::Disc,
            Detector::Exact,
            Traversal::Cells,
            Placement::Uniform,
            HeightUnit::Metres
        ),
        Default::default()
    );
    let statuses = [Status::Solved, Status::NotFound, Status::Unreachable];
    assert_eq!(serde_json::to_string(&statuses).unwrap(), r#"["solved","not-found","unreachable"]"#);
}

#[test]
fn stored_values_are_read_and_written_as_they_were() {
    #[track_caller]
    fn assert_stored<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T, text: &str) {
        assert_eq!(serde_json::to_string(&value).unwrap(), text);
        assert_eq!(serde_json::from_str::<T>(text).unwrap(), value);
    }
    assert_stored(Bounds::new((0.0, 1.0), (2.0, 3.0)), r#"{"min":[0.0,1.0],"max":[2.0,3.0]}"#);
    assert_stored(GeoOrigin::new(8.0, 47.0), r#"{"longitude":8.0,"latitude":47.0}"#);
    let field = r#"{"count":40,"seed":0,"sides":[20.0,60.0],"heights":[0.0,400.0],"placement":"Uniform",
        "shapes":["Square","Rectangle","Triangle"]}"#;
    assert_eq!(serde_json::from_str::<RandomField>(field).unwrap(), RandomField::default());
    let run = r#"{"name":null,"planner":"RrtStar","objective":"Gpw","k":3,"weight":10.0,"min_width":0.0,"radius":0.0,
        "refine":false,"samples":null,"step":null,"k_nearest":false,"seed":0,"goal_bias":null,"gate_bias":null,
        "paper":false,"rule":null,"detector":null,"hops":2,"ground_only":false,"open_gates":null,"traversal":"Cells"}"#;
    assert_eq!(serde_json::from_str::<Settings>(run).unwrap(), Settings::default());
    assert_eq!(serde_json::from_str::<Settings>("{}").unwrap(), Settings::default());
}

#[test]
fn a_program_takes_the_import_options_as_its_own_flags() {
    #[derive(Parser)]
    struct Program {
        #[command(flatten)]
        options: ImportOptions,
    }
    let parsed = |line: &str| Program::try_parse_from(line.split_whitespace()).unwrap().options;
    let mut options = ImportOptions::default();
    assert_eq!(parsed("program"), options);
    options.no_heights = true;
    assert_eq!(parsed("program --no-heights"), options);
    (options.unknown_is_free, options.simplify, options.drop_specks) = (true, Some(0.5f64), Some(4u32));
    (options.height_property, options.height_unit) = (Some(String::from("top")), Some(HeightUnit::Feet));
    (options.level_height, options.default_height, options.close_gaps) = (Some(4f64), Some(9f64), Some(1f64));
    (options.altitude_band, options.no_heights) = (Some((5f64, 30f64)), false);
    (options.scenario, options.query) = (Some(std::path::PathBuf::from("a.scen")), Some(7usize));
    let line =
        "program --unknown-is-free --simplify 0.5 --drop-specks 4 --height-property top --height-unit ft
        --level-height 4 --default-height 9 --close-gaps 1 --altitude-band 5,30 --scenario a.scen --query 7";
    assert_eq!(parsed(line), options);
}
