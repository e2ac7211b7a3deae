//! A survey as a picture, a table or JSON.

use serde_json::json;

use super::path::heights;
use super::{Format, svg};
use crate::error::{Result, invalid};
use crate::routing::{Router, Survey};
use crate::scene::Scene;

impl Format {
    /// A survey as the text of a file. `router` gave the survey, and was made from `scene`.
    ///
    /// # Errors
    /// Unless the format is SVG, CSV or JSON.
    pub fn survey_text(self, scene: &Scene, router: &Router, survey: &Survey) -> Result<String> {
        let heights = heights(scene, survey.doors.iter().map(|door| door.at));
        let doors = survey
            .doors
            .iter()
            .enumerate()
            .map(|(index, door)| (door, heights.as_ref().map(|all| all[index])));
        match self {
            Self::Svg => Ok(svg::survey_view(scene, router.passages(), survey)),
            Self::Csv => {
                let rows = doors.map(|(door, z)| {
                    let z = z.map(|z| format!(",{z}")).unwrap_or_default();
                    format!("{},{},{},{},{}{z}\n", door.region, door.width, door.opens, door.at.x, door.at.y)
                });
                Ok(format!("region,width,opens,x,y{}\n", if heights.is_some() { ",z" } else { "" })
                    + &rows.collect::<String>())
            }
            Self::Json => {
                let doors = doors.map(|(door, height)| {
                    let mut entry = json!({ "width": door.width, "at": door.at.ground(), "ends": door.ends, "opens": door.opens, "region": door.region });
                    height.into_iter().for_each(|height| entry["height"] = height.into());
                    entry
                });
                let whole = json!({
                    "start": survey.start.ground(),
                    "area": survey.area,
                    "needs": survey.needs,
                    "resolution": survey.resolution,
                    "doors": doors.collect::<Vec<_>>(),
                    "notes": survey.notes,
                    "findings": survey.findings,
                    "seconds": { "prepare": router.seconds(), "survey": survey.seconds },
                });
                Ok(format!("{whole}\n"))
            }
            _ => Err(invalid!("a survey is written as SVG, CSV or JSON")),
        }
    }
}
