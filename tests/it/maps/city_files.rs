//! GeoJSON as programs really write it: projected, a feature a line, and with odd features.

use ptopp::{ImportOptions, Opened, open};
use serde_json::{Value, json};

use super::city::{block, collection, feature, import, town};
use super::{assert_noted, options};
use crate::support::{Folder, assert_close, assert_refused, json};

fn usual(text: impl AsRef<[u8]>) -> ptopp::Result<Opened> {
    import(text, &ImportOptions::default())
}

/// A triangle with a corner at this place. The system is named after the features, where a stream meets it last.
fn projected(crs: &Value, (x, y): (f64, f64), side: f64) -> String {
    let triangle = feature("Polygon", json!([[[x, y], [x + side, y], [x, y + side]]]), Value::Null);
    format!(r#"{{"type": "FeatureCollection", "features": [{triangle}], "crs": {crs}}}"#)
}

fn named(name: &str) -> Value {
    json!({"type": "name", "properties": {"name": name}})
}

#[track_caller]
fn assert_placed(opened: &Opened, (longitude, latitude): (f64, f64), metres: f64) {
    let expected = opened.scene.geo_origin.unwrap().to_local(longitude, latitude);
    assert_close(opened.scene.obstacles[0].footprint[0].distance(expected), 0.0, metres);
}

#[test]
fn projected_coordinates_land_where_proj_puts_them() {
    // The last number is the error allowed in metres. It is larger where PROJ takes another shift of the datum.
    let places = [
        (32632, (423_974.69, 5_205_649.35), (8.0, 47.0), 0.01),
        (32756, (333_510.65, 6_250_800.24), (151.2, -33.87), 0.01),
        (3857, (1_491_681.18, 6_891_041.72), (13.4, 52.5), 0.01),
        (2263, (989_791.46, 212_522.52), (-73.98, 40.75), 0.01),
        (2154, (652_301.56, 6_861_302.73), (2.35, 48.85), 0.01),
        (6677, (-12_091.55, -52_135.30), (139.7, 35.53), 0.01),
        (4269, (-73.98, 40.75), (-73.98, 40.75), 0.01),
        (27700, (530_591.17, 179_571.07), (-0.12, 51.5), 0.01),
        (2056, (2_683_186.29, 1_247_156.74), (8.54, 47.37), 0.01),
        (28992, (121_819.37, 487_013.76), (4.9, 52.37), 1.0),
        (31468, (4_468_105.75, 5_333_641.64), (11.57, 48.14), 1.0),
    ];
    for (code, place, degrees, error) in places {
        let side = if code == 4269 { 1e-4 } else { 10.0 };
        let opened = usual(projected(&named(&format!("urn:ogc:def:crs:EPSG::{code}")), place, side)).unwrap();
        assert_placed(&opened, degrees, error);
        assert_noted(&opened, &format!("from EPSG:{code}"));
    }
}

#[test]
fn a_reference_system_is_known_by_any_of_its_names_or_refused() {
    let (place, degrees) = ((423_974.69, 5_205_649.35), (8.0, 47.0));
    let members = [
        named("epsg:32632"),
        named("urn:ogc:def:crs:EPSG:6.6:32632"),
        named("http://www.opengis.net/def/crs/EPSG/0/32632"),
        named("urn:ogc:def:crs,crs:EPSG::32632,crs:EPSG::5783"),
        json!({"type": "EPSG", "properties": {"code": 32632}}),
    ];
    for member in members {
        assert_placed(&usual(projected(&member, place, 10.0)).unwrap(), degrees, 0.01);
    }
    let unnamed = projected(&Value::Null, place, 10.0);
    assert_refused(usual(&unnamed), &["feature 0", "`crs`"]);
    for name in ["32632", "+proj=utm +zone=32 +datum=WGS84"] {
        assert_placed(
            &import(&unnamed, &options(|options| options.crs = Some(name.into()))).unwrap(),
            degrees,
            0.01,
        );
    }
    let stale = usual(projected(&named("EPSG:32632"), degrees, 1e-4)).unwrap();
    assert_placed(&stale, degrees, 0.01);
    assert_noted(&stale, "look like degrees");
    assert_refused(usual(projected(&named("EPSG:99999"), place, 10.0)), &["EPSG:99999", "not known"]);
    assert_refused(usual(projected(&named("EPSG:26718"), place, 10.0)), &["EPSG:26718", "datum"]);
}

#[test]
fn a_feature_a_line_is_the_same_town() {
    let clean = usual(town()).unwrap().scene.obstacles;
    let whole = json(&town());
    let lines = |before: &str, after: &str| -> String {
        whole["features"].as_array().unwrap().iter().map(|one| format!("{before}{one}{after}")).collect()
    };
    let folder = Folder::new();
    let files = [
        ("a.geojsonl", lines("", "\n")),
        ("a.geojson", lines("", "\r\n\r\n")),
        ("a.geojsons", lines("\u{1e}", "\n")),
        ("a.ndjson", lines("", ",\n")),
        ("a.json", whole["features"].to_string()),
    ];
    for (name, text) in files {
        assert_eq!(
            open(folder.write(name, text), &ImportOptions::default()).unwrap().scene.obstacles,
            clean,
            "{name}"
        );
    }
}

#[test]
fn one_odd_feature_is_counted_and_spoils_no_other() {
    let house =
        |x: f64| feature("Polygon", json!([block(x, 0., x + 1., 1.)]), json!({"name": "NAME", "height": 7}));
    let odd = house(4.0).to_string();
    let changed = |from: &str, to: &str| odd.replacen(from, to, 1).into_bytes();
    let of = |kind, coordinates| feature(kind, coordinates, Value::Null).to_string().into_bytes();
    let encoded = |name, letter: u8| -> Vec<u8> {
        changed("NAME", name).into_iter().map(|byte| if byte == b'?' { letter } else { byte }).collect()
    };
    // Each with whether it is kept, and its note.
    let cases = [
        (of("Point", json!([])), false, "skipped 1 Point"),
        (of("Polygon", json!([])), false, "skipped 1 polygons with no area"),
        (of("MultiPolygon", json!([[[]]])), false, "skipped 1 polygons with no area"),
        (of("Polygon", Value::Null), false, "skipped 1 polygons with no area"),
        (of("Polygon", json!([[[0, 0], [1e-4, 0], [0, 1e-4]]])), false, "far from all the others"),
        (of("Polygon", json!([[[10, 600], [11, 600], [10, 601]]])), false, "nowhere on Earth"),
        (changed(":7", ":7 7"), false, "on line 2"),
        (changed("\"Polygon", "\"MultiPolygon"), true, ""),
        (changed("[[[", "[[[null, null], ["), true, "not two numbers"),
        (changed("NAME", "a\tb \\d {["), true, "stray backslash"),
        (changed("NAME", "\\ud800"), true, "properties that cannot be read"),
        (changed(":7", ":-Infinity"), true, "Infinity"),
        (encoded(r#"\"caf?\" ]"#, 0xe9), true, "1 features are not in UTF-8"),
        // A letter of Shift JIS that ends in a backslash.
        (encoded("?\\", 0x95), true, "1 features are not in UTF-8"),
    ];
    for (odd, is_kept, words) in cases {
        let (head, tail) = (format!("{{\"features\": [{},\n", house(0.0)), format!(",\n{}]}}", house(2.0)));
        let opened = usual([head.as_bytes(), &odd, tail.as_bytes()].concat()).unwrap();
        assert_eq!(opened.scene.obstacles.len(), 2 + usize::from(is_kept), "{}", odd.escape_ascii());
        assert_noted(&opened, words);
    }
}

#[test]
fn a_file_of_many_chunks_is_read_whole_in_every_encoding() {
    let house = |at: u32| {
        let (x, y) = (f64::from(at % 30) * 2.0, f64::from(at / 30) * 2.0);
        feature(
            "Polygon",
            json!([block(x, y, x + 1., y + 1.)]),
            json!({"name": "\"é\"\\".repeat(at as usize % 40)}),
        )
    };
    let text = collection(&(0..600).map(house).collect::<Vec<_>>());
    let clean = usual(&text).unwrap().scene;
    assert_eq!((clean.obstacles.len(), clean.obstacles[41].name.as_deref()), (600, Some("\"é\"\\")));
    for bytes in crate::support::encodings(&text) {
        assert_eq!(usual(bytes).unwrap().scene, clean);
    }
}

#[test]
fn too_many_corners_are_refused_before_the_rest_is_read() {
    let ring = format!("[{}[1,1]]", "[0,0],[1,0],".repeat(100_000));
    let text = format!("{{\"type\": \"Polygon\", \"coordinates\": [{ring}]}}\n").repeat(20) + "not JSON";
    assert_refused(usual(text), &["more corners than the limit"]);
    // One feature is refused before it is parsed, or even ends.
    let text = format!("{{\"coordinates\": [{}", format!("[{ring}],").repeat(21));
    assert_refused(usual(text), &["more corners than the limit"]);
}
