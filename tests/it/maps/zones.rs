//! Zones to keep out of, from a second file.

use ptopp::{Bounds, GeoOrigin, Opened, Position, RouteSettings, Router, Scene, open};
use serde_json::{Value, json};

use super::city::{block, collection, feature};
use super::{assert_noted, options};
use crate::support::{Folder, assert_refused};

/// One house, and these zones.
fn fenced(zones: &[Value]) -> ptopp::Result<Opened> {
    let folder = Folder::new();
    let house = collection(&[feature("Polygon", json!([block(0., 5., 1., 6.)]), json!({}))]);
    let options = options(|options| {
        options.keep_out = vec![folder.write("zones.geojson", collection(zones))];
        (options.default_height, options.altitude_band) = (Some(10.0), Some((13.0, 60.0)));
    });
    open(folder.write("town.geojson", house), &options)
}

/// The length of a flight from 56 m west of the house to as far east, 56 m south of it.
fn flown(zones: &[Value]) -> Option<f64> {
    let mut scene = fenced(zones).unwrap().scene;
    let ends = [9.999, 10.001].map(|longitude| scene.geo_origin.unwrap().to_local(longitude, 60.0).at(15.0));
    scene.make_room(&ends, 2.0);
    let route = Router::new(&scene).unwrap().route(ends[0], ends[1], &RouteSettings::new(1.0)).unwrap();
    route.path.map(|path| path.length)
}

#[test]
fn a_zone_is_flown_round_whatever_its_properties_and_however_far_that_is() {
    let properties = json!({"name": "airfield", "height": 5, "is_underground": true});
    let airfield = feature("Polygon", json!([block(-1., -40., 1., 90.)]), properties);
    let opened = fenced(std::slice::from_ref(&airfield)).unwrap();
    assert_noted(&opened, "1 zone, of which 1 on the map");
    assert!(opened.sources.len() == 2 && opened.scene.obstacles[1].height.is_none());
    // Its south end is 446 m away, and the second zone carries it on to 668 m.
    assert!((900.0..920.0).contains(&flown(std::slice::from_ref(&airfield)).unwrap()));
    let more = feature("Polygon", json!([block(-1., -60., 1., -39.)]), Value::Null);
    assert!((1345.0..1365.0).contains(&flown(&[more, airfield]).unwrap()));
}

#[test]
fn a_zone_may_be_the_whole_earth_but_for_a_hole() {
    let earth = json!([[-180, -90], [180, -90], [180, 90], [-180, 90], [-180, -90]]);
    let allowed = |holes: [Value; 2]| [feature("Polygon", json!([earth, holes[0], holes[1]]), Value::Null)];
    assert!(flown(&allowed([block(-20., -5., 20., 9.), block(30., 0., 40., 5.)])).is_some());
    assert_eq!(flown(&allowed([block(-20., -5., -1., 9.), block(1., -5., 20., 9.)])), None);
}

#[test]
fn no_zone_is_passed_over() {
    let good = feature("Polygon", json!([block(3., 0., 4., 1.)]), Value::Null);
    for (odd, words) in [
        (feature("Point", json!([10.0, 60.0]), json!({"radius": 500})), "Point"),
        (feature("LineString", block(0., 0., 1., 1.), Value::Null), "LineString"),
        (feature("Polygon", json!([[[10, 60], [10.1, 60], [10.2, 60]]]), Value::Null), "no area"),
        (
            feature("Polygon", json!([[[10, 60], [null, 1], [10.1, 60], [10, 60.1]]]), Value::Null),
            "not two numbers",
        ),
        (feature("Polygon", json!([[[5e5, 6e6], [6e5, 6e6], [5e5, 7e6]]]), Value::Null), "nowhere on Earth"),
    ] {
        assert_refused(fenced(&[good.clone(), odd]), &["zones.geojson", "feature 1", words]);
    }
    let swapped = feature("Polygon", json!([[[60, 10], [60.1, 10], [60, 10.1]]]), Value::Null);
    assert_refused(fenced(&[swapped]), &["no zone is within", "longitude"]);
}

#[test]
fn zones_in_degrees_apply_to_any_scene_on_earth_and_are_an_error_in_any_other() {
    let (folder, mut scene) = (Folder::new(), Scene::new(Bounds::new((-50.0, -50.0), (50.0, 50.0))));
    let zones = folder.write(
        "zones.geojson",
        collection(&[feature("Polygon", json!([block(-1., -1., 1., 1.)]), Value::Null)]),
    );
    let keeping = |file| options(|options| options.keep_out = vec![file]);
    assert_refused(
        open(folder.write("map.ron", scene.to_ron()), &keeping(zones.clone())),
        &["no place on Earth"],
    );
    scene.geo_origin = Some(GeoOrigin::new(10.0, 60.0));
    let file = folder.write("map.ron", scene.to_ron());
    let router = Router::new(&open(&file, &keeping(zones)).unwrap().scene).unwrap();
    assert_refused(
        router.route(Position::default(), Position::new(40.0, 0.0, 0.0), &RouteSettings::default()),
        &["keep-out zone"],
    );
    assert_refused(open(&file, &keeping(folder.write("zones.kml", "<kml/>"))), &["zones.kml", ".geojson"]);
}
