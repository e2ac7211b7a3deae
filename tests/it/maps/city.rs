use ptopp::{HeightUnit, ImportOptions, Opened, Point, Position, open};
use serde_json::{Value, json};

use super::{assert_noted, is_free, options};
use crate::support::{Folder, assert_close, assert_refused, encodings, passages};

/// Corners in ten-thousandths of a degree from 10 east, 60 north: 5.58 m and 11.14 m on the WGS 84 ellipsoid.
fn ring(corners: &[(f64, f64)]) -> Value {
    corners.iter().chain(&corners[..1]).map(|(x, y)| json!([10.0 + x * 1e-4, 60.0 + y * 1e-4])).collect()
}

pub fn block(left: f64, bottom: f64, right: f64, top: f64) -> Value {
    ring(&[(left, bottom), (right, bottom), (right, top), (left, top)])
}

pub fn feature(kind: &str, coordinates: Value, properties: Value) -> Value {
    json!({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}})
}

pub fn collection(features: &[Value]) -> String {
    serde_json::to_string_pretty(&json!({"type": "FeatureCollection", "features": features})).unwrap()
}

/// A courtyard, a neighbour that shares a wall, two parts of one building, a bow tie and a tree.
pub fn town() -> String {
    collection(&[
        feature(
            "Polygon",
            json!([block(0., 0., 9., 6.), block(3., 2., 6., 4.)]),
            json!({"name": "Hôtel <A&B>", "height": 24}),
        ),
        feature("Polygon", json!([block(9., 1., 13., 5.)]), json!({"building:levels": "4"})),
        feature(
            "MultiPolygon",
            json!([[block(0., 8., 4., 10.)], [block(6., 8., 9., 10.)]]),
            json!({"height": "40 ft"}),
        ),
        feature("Polygon", json!([ring(&[(16., 0.), (20., 4.), (20., 0.), (16., 4.)])]), Value::Null),
        feature("Point", json!([10.0015, 60.0008]), json!({})),
    ])
}

pub fn import(text: impl AsRef<[u8]>, options: &ImportOptions) -> ptopp::Result<Opened> {
    open(Folder::new().write("my town.GeoJSON", text), options)
}

#[test]
fn buildings_become_prisms_in_metres_and_every_assumption_is_noted() {
    let opened = import(town(), &ImportOptions::default()).unwrap();
    let (scene, origin) = (&opened.scene, opened.scene.geo_origin.unwrap());
    let heights: Vec<_> = scene.obstacles.iter().map(|obstacle| obstacle.height).collect();
    assert_eq!(heights, [Some(24.0), Some(12.0), Some(12.192), Some(12.192), None]);
    let hotel = &scene.obstacles[0].footprint;
    assert_close(hotel[0].distance(hotel[1]), 9.0 * 5.5800, 0.002);
    assert_close(hotel[1].distance(hotel[2]), 6.0 * 11.1412, 0.002);
    let at = |x: f64, y: f64| origin.to_local(10.0 + x * 1e-4, 60.0 + y * 1e-4);
    let probes = [at(4.0, 3.0), at(1.0, 1.0), at(16.5, 2.0), at(19.5, 2.0), at(18.0, 0.5)];
    assert_eq!(probes.map(|point| is_free(scene, point)), [true, false, false, false, true]);
    assert!(passages(scene).gates().iter().all(|gate| gate.width > 1.0), "a shared wall left a sliver");
    for words in [
        "1 of 4 buildings have no height; made them as tall",
        "1 of 4 buildings give levels",
        "skipped 1 Point",
    ] {
        assert_noted(&opened, words);
    }
    let (longitude, latitude) = origin.to_degrees(at(20.0, 10.0));
    assert_close(Point::new(longitude, latitude).distance(Point::new(10.002, 60.001)), 0.0, 1e-12);
}

#[test]
fn heights_are_read_as_people_write_them() {
    let height = |properties: Value, options: &ImportOptions| {
        let text = collection(&[feature("Polygon", json!([block(0., 0., 2., 2.)]), properties)]);
        import(text, options).map(|opened| opened.scene.obstacles[0].height)
    };
    let written =
        [("12", 12.0), ("12.5 m", 12.5), ("12,5", 12.5), ("10'6\"", 3.2004), ("tall", 10.0), ("-9999", 10.0)];
    for (text, metres) in written {
        assert_close(
            height(json!({"Height": text}), &options(|options| options.default_height = Some(10.0)))
                .unwrap()
                .unwrap(),
            metres,
            1e-9,
        );
    }
    let in_feet = options(|options| {
        (options.height_property, options.height_unit) = (Some("roof".into()), Some(HeightUnit::Feet))
    });
    assert_eq!(height(json!({"roof": 100, "height": 3}), &in_feet).unwrap(), Some(30.48));
    assert_refused(
        height(json!({"height": 3}), &in_feet),
        &["roof", "`height_property`", "look like heights: \"height\""],
    );
    assert_eq!(height(json!({"height": 3}), &options(|options| options.no_heights = true)).unwrap(), None);
}

#[test]
fn no_top_is_a_guess_that_could_be_too_low() {
    let cases = [
        (json!({"building:levels": 4, "roof:height": "6 m"}), Some(18.0), "roof above"),
        (json!({"building:levels": 4, "roof:levels": 2, "roof:shape": "gabled"}), Some(18.0), "roof above"),
        (json!({"building:levels": 4, "roof:shape": "hipped"}), Some(15.0), "roof above"),
        (json!({"building:levels": 4, "roof:shape": "flat"}), Some(12.0), "levels only"),
        (json!({"height": 20, "building:levels": 4, "roof:height": 6}), Some(20.0), ""),
        (json!({"height": 50, "min_height": 40}), Some(50.0), "solid from the ground"),
        (json!({"height": 5, "min_height": 40}), Some(45.0), "from the base"),
        (json!({"building:levels": 2, "building:min_level": 10}), Some(36.0), "from the base"),
        (json!({"min_height": 40, "roof:height": 3}), None, "1 of 1 buildings have no height"),
        (json!({"height": 0}), None, "cannot be used"),
        (
            json!({"height_roof": "262", "BLD_H": 9, "year": 1931}),
            None,
            "heights: \"BLD_H\", \"height_roof\"",
        ),
    ];
    for (properties, top, words) in cases {
        let text = collection(&[feature("Polygon", json!([block(0., 0., 2., 2.)]), properties)]);
        let opened = import(&text, &ImportOptions::default()).unwrap();
        assert_eq!(opened.scene.obstacles[0].height, top, "{text}");
        assert_noted(&opened, words);
    }
}

#[test]
fn the_bounds_make_room_unless_they_were_set() {
    let mut scene = import(town(), &ImportOptions::default()).unwrap().scene;
    let usual = scene.bounds;
    let (far, off_the_map) = (Position::new(500.0, 0.0, 1.0), Position::new(0.0, 4e6, 1.0));
    assert!(!scene.make_room(&[Position::default(), off_the_map, far * f64::NAN], 1.0));
    assert!(scene.make_room(&[far], 1.0));
    assert_eq!((scene.bounds.min, scene.bounds.max), (usual.min, Point::new(510.0, usual.max.y)));
    assert!(!scene.make_room(&[far], 1.0));
    assert!(scene.make_room(&[], 20.0));
    assert_close(usual.min.y - scene.bounds.min.y, 50.0, 1e-9);

    let within = |area| import(town(), &options(|options| options.bounds_lonlat = Some(area)));
    let mut fenced = within([9.999, 59.999, 10.001, 60.002]).unwrap().scene;
    assert!(!fenced.make_room(&[far], 20.0));
    assert_close(fenced.bounds.size().x, 20.0 * 5.58, 0.01);
    assert_refused(
        within([59.999, 9.999, 60.002, 10.001]),
        &["`bounds_lonlat`", "not where the buildings are"],
    );
    assert_refused(within([9.0, 61.0, 11.0, f64::NAN]), &["`bounds_lonlat`"]);
}

#[test]
fn a_bare_nan_is_a_missing_height() {
    let text = town().replace(": 24", ": NaN").replace("Hôtel <A&B>", r#"a \" NaN \\"#);
    let opened = import(text, &ImportOptions::default()).unwrap();
    let first = &opened.scene.obstacles[0];
    assert_eq!((first.height, first.name.as_deref()), (None, Some("a \" NaN \\")));
    assert_noted(&opened, "have a NaN");
}

#[test]
fn winding_closing_and_encoding_change_nothing() {
    let scene = |text: &[u8]| import(text, &ImportOptions::default()).unwrap().scene;
    for bytes in encodings(&town()) {
        assert_eq!(scene(&bytes), scene(town().as_bytes()));
    }
    let corners = [[10.0, 60.0], [10.001, 60.0], [10.0, 60.001]];
    let polygon =
        |ring: Value| scene(json!({"type": "Polygon", "coordinates": [ring]}).to_string().as_bytes());
    let clean = polygon(json!([0, 1, 2, 0].map(|at| corners[at])));
    assert_eq!(polygon(json!([0, 2, 1, 0].map(|at| corners[at]))), clean);
    assert_eq!(polygon(json!(corners)), clean);
    assert_eq!(polygon(json!([[10, 60, 5], [10.001, 60, 5], [10, 60.001, 5], [10, 60, 5]])), clean);
}

#[test]
fn a_sliver_between_neighbours_is_closed_unless_the_user_says_no() {
    let house = |outline| feature("Polygon", json!([outline]), Value::Null);
    let text = collection(&[house(block(0., 0., 4., 4.)), house(block(4.01, 1., 8., 3.))]);
    let narrowest = |options: ImportOptions| {
        let found = passages(&import(&text, &options).unwrap().scene);
        found.gates().iter().map(|gate| gate.width).fold(f64::INFINITY, f64::min)
    };
    assert!(narrowest(ImportOptions::default()) > 1.0);
    assert_close(narrowest(options(|options| options.close_gaps = Some(0.0))), 0.0558, 1e-4);
}

#[test]
fn a_building_may_span_the_antimeridian() {
    let text =
        r#"{"type": "Polygon", "coordinates": [[[179.9999, 0], [-179.9999, 0], [-179.9999, 0.0001]]]}"#;
    let footprint = &import(text, &ImportOptions::default()).unwrap().scene.obstacles[0].footprint;
    assert_close(footprint[0].distance(footprint[1]), 22.264, 0.001);
}

#[test]
fn faults_are_named() {
    let polygon = |ring: &str| format!(r#"{{"type": "Polygon", "coordinates": [[{ring}]]}}"#);
    let faults: [(String, &[&str]); 4] = [
        (town()[..200].into(), &["my town.GeoJSON", "line"]),
        (polygon("[683412, 5812345], [683422, 5812345], [683412, 5812355]"), &["feature 0", "longitude"]),
        (polygon("[0, 0], [30, 0], [0, 30]"), &["km", "limit"]),
        (r#"{"type": "Point", "coordinates": [1, 2]}"#.into(), &["no Polygon"]),
    ];
    for (text, words) in faults {
        assert_refused(import(text, &ImportOptions::default()), words);
    }
}

#[test]
fn heights_are_read_as_conversions_from_openstreetmap_leave_them() {
    let cases = [
        (json!({"other_tags": r#""name:de"=>"A \"b\", c","height"=>"80","roof:shape"=>"flat""#}), Some(80.0)),
        (json!({"other_tags": r#""note"=>NULL, "building:levels" => "4", "roof:levels"=>"1""#}), Some(15.0)),
        (json!({"other_tags": r#""roof:shape"=>"flat","height"=>"12"#}), None),
        (json!({"height": 20, "other_tags": r#""height"=>"80""#}), Some(20.0)),
        (json!({"height": null, "other_tags": r#"{"height": "80"}"#}), Some(80.0)),
        (json!({"tags": {"building:levels": "5"}}), Some(15.0)),
        (json!({"building_l": "4", "roof_heigh": 5}), Some(17.0)),
        (json!({"BUILDING:L": 4, "ROOF_LEVEL": 1}), Some(15.0)),
        (json!({"building_h": 31}), Some(31.0)),
    ];
    for (properties, top) in cases {
        let text = collection(&[feature("Polygon", json!([block(0., 0., 2., 2.)]), properties)]);
        assert_eq!(
            import(&text, &ImportOptions::default()).unwrap().scene.obstacles[0].height,
            top,
            "{text}"
        );
    }
}

#[test]
fn only_a_building_that_is_wholly_underground_is_left_out() {
    let cases = [
        (json!({"is_underground": true, "height": 4}), false),
        (json!({"is_undergr": 1}), false),
        (json!({"building": "yes", "other_tags": r#""location"=>"underground""#}), false),
        (json!({"building": "parking", "parking": "underground"}), false),
        (json!({"building:levels": 0, "building:levels:underground": 2}), false),
        (json!({"is_underground": false}), true),
        (json!({"building": "yes", "layer": -1}), true),
        (json!({"building": "apartments", "parking": "underground"}), true),
        (json!({"building:levels": 5, "building:levels:underground": 2}), true),
        (json!({"building:levels": 0}), true),
    ];
    for (properties, stands) in cases {
        let house = |x, properties| feature("Polygon", json!([block(x, 0., x + 2., 2.)]), properties);
        let text = collection(&[house(0.0, Value::Null), house(5.0, properties)]);
        for no_heights in [false, true] {
            let opened = import(&text, &options(|options| options.no_heights = no_heights)).unwrap();
            assert_eq!(opened.scene.obstacles.len(), 1 + usize::from(stands), "{text}");
            assert_noted(&opened, if stands { "" } else { "1 buildings that are underground" });
        }
    }
}

#[test]
fn the_default_band_is_above_the_street() {
    for (height, band) in [(json!(6), (10.0, 20.0)), (json!(40), (10.0, 30.0)), (Value::Null, (10.0, 120.0))]
    {
        let text =
            collection(&[feature("Polygon", json!([block(0., 0., 2., 2.)]), json!({"height": height}))]);
        assert_eq!(import(text, &ImportOptions::default()).unwrap().scene.altitude, Some(band));
    }
}
