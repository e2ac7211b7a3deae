//! What egui has drawn, as SVG. Text stays text.

use bevy_egui::egui::epaint::{ClippedShape, ColorMode, TextShape};
use bevy_egui::egui::{Color32, Pos2, Rect, Shape, Stroke, Vec2};

use crate::export::svg::escape;

/// The shapes of a page of this size in points, shown at `pixels`.
pub(super) fn document(shapes: &[ClippedShape], points: Vec2, pixels: [u32; 2]) -> String {
    let mut body = String::new();
    for (index, run) in shapes.chunk_by(|one, other| one.clip_rect == other.clip_rect).enumerate() {
        let clip = rectangle(run[0].clip_rect.intersect(Rect::from_min_size(Pos2::ZERO, points)));
        let inside: String = run.iter().map(|clipped| element(&clipped.shape)).collect();
        if !inside.is_empty() {
            body += &format!("<clipPath id=\"c{index}\"><rect {clip}/></clipPath>\n");
            body += &format!("<g clip-path=\"url(#c{index})\">\n{inside}</g>\n");
        }
    }
    let ([width, height], Vec2 { x, y }) = (pixels, points);
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {x} {y}" font-family="sans-serif" stroke-linejoin="round">
{body}</svg>
"#
    )
}

fn rectangle(rect: Rect) -> String {
    let (Pos2 { x, y }, size) = (rect.min, rect.size().max(Vec2::ZERO));
    format!(r#"x="{x:.2}" y="{y:.2}" width="{:.2}" height="{:.2}""#, size.x, size.y)
}

/// `role` is `fill` or `stroke`.
fn paint(role: &str, colour: Color32) -> String {
    let [red, green, blue, alpha] = colour.to_srgba_unmultiplied();
    let opaque = format!(r##"{role}="#{red:02x}{green:02x}{blue:02x}""##);
    match alpha {
        0 => format!(r#"{role}="none""#),
        255 => opaque,
        _ => format!(r#"{opaque} {role}-opacity="{:.2}""#, f32::from(alpha) / 255.0),
    }
}

fn style(fill: Color32, stroke: Stroke) -> String {
    format!(r#"{} {} stroke-width="{}""#, paint("fill", fill), paint("stroke", stroke.color), stroke.width)
}

fn line(tag: &str, points: &[Pos2], style: &str) -> String {
    let points: Vec<_> = points.iter().map(|point| format!("{:.2},{:.2}", point.x, point.y)).collect();
    format!("<{tag} points=\"{}\" {style}/>\n", points.join(" "))
}

/// Plots have no curves, meshes or gradients.
fn element(shape: &Shape) -> String {
    match shape {
        Shape::Vec(shapes) => shapes.iter().map(element).collect(),
        Shape::LineSegment { points, stroke } => {
            line("polyline", points, &style(Color32::TRANSPARENT, *stroke))
        }
        Shape::Path(path) => {
            let ColorMode::Solid(colour) = path.stroke.color else { return String::new() };
            let tag = if path.closed { "polygon" } else { "polyline" };
            line(tag, &path.points, &style(path.fill, Stroke::new(path.stroke.width, colour)))
        }
        Shape::Rect(rect) => format!("<rect {} {}/>\n", rectangle(rect.rect), style(rect.fill, rect.stroke)),
        Shape::Circle(circle) => {
            let (Pos2 { x, y }, style) = (circle.center, style(circle.fill, circle.stroke));
            format!("<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{}\" {style}/>\n", circle.radius)
        }
        Shape::Text(text) => rows(text),
        _ => String::new(),
    }
}

/// Each row is given its length, since the reader's font is not ours.
fn rows(text: &TextShape) -> String {
    let Some(format) = text.galley.job.sections.first().map(|section| &section.format) else {
        return String::new();
    };
    let own = Some(format.color).filter(|&colour| colour != Color32::PLACEHOLDER);
    let fill = paint("fill", text.override_text_color.or(own).unwrap_or(text.fallback_color));
    let place =
        format!("translate({:.2} {:.2}) rotate({:.0})", text.pos.x, text.pos.y, text.angle.to_degrees());
    let row = |row: &bevy_egui::egui::epaint::text::PlacedRow| {
        let (first, last) = (row.glyphs.first()?, row.glyphs.last()?);
        let (Pos2 { x, y }, length) = (row.pos + first.pos.to_vec2(), last.max_x() - first.pos.x);
        let (words, size) =
            (escape(&row.glyphs.iter().map(|glyph| glyph.chr).collect::<String>()), format.font_id.size);
        Some(format!(
            "<text transform=\"{place}\" x=\"{x:.2}\" y=\"{y:.2}\" font-size=\"{size}\" textLength=\"{length:.2}\" lengthAdjust=\"spacingAndGlyphs\" {fill}>{words}</text>\n"
        ))
    };
    text.galley.rows.iter().filter_map(row).collect()
}
