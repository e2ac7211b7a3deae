//! Keys to the marks of a picture or a plot.

use std::sync::Arc;

use bevy_egui::egui::{
    Align2, Color32, FontId, Galley, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Vec2, vec2,
};

use crate::viewer::theme::Palette;

const ROW_HEIGHT: f32 = 18.0;
/// Between one entry and the next.
const GAP: f32 = 12.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Symbol {
    Line(Color32, f32),
    Dashes(Color32),
    Dot(Color32),
    Diamond(Color32),
    /// A fill, and the width of a rim of the same colour.
    Patch(Color32, f32),
    Ring(Color32, f32),
    /// A lettered marker.
    Letter(char),
    /// The colours of the gates' widths.
    Widths,
    /// The colours of a trajectory's speeds.
    Speeds,
    Nothing,
}

impl Symbol {
    fn width(self) -> f32 {
        match self {
            Self::Line(..) | Self::Dashes(_) => 18.0,
            Self::Widths | Self::Speeds => 64.0,
            Self::Nothing => 0.0,
            _ => 13.0,
        }
    }

    fn paint(self, painter: &Painter, rect: Rect, palette: &Palette) {
        let (ends, centre) = ([rect.left_center(), rect.right_center()], rect.center());
        let fill =
            |colour: Color32, rim: f32| if rim > 0.0 { colour.gamma_multiply(0.12 * rim) } else { colour };
        match self {
            Self::Line(colour, width) => _ = painter.line_segment(ends, (width, colour)),
            Self::Dashes(colour) => painter.extend(Shape::dashed_line(&ends, (1.5, colour), 4.0, 3.0)),
            Self::Dot(colour) => _ = painter.circle_filled(centre, 4.0, colour),
            Self::Diamond(colour) => {
                let corners = [Vec2::UP, Vec2::RIGHT, Vec2::DOWN, Vec2::LEFT].map(|way| centre + way * 5.5);
                painter.add(Shape::convex_polygon(corners.into(), colour, Stroke::NONE));
            }
            Self::Patch(colour, rim) => {
                _ = painter.rect(rect, 0.0, fill(colour, rim), (rim, colour), StrokeKind::Inside)
            }
            Self::Ring(colour, rim) => _ = painter.circle(centre, 5.0, fill(colour, rim), (rim, colour)),
            Self::Letter(letter) => {
                painter.circle_filled(centre, 6.5, palette.strong);
                painter.text(
                    centre,
                    Align2::CENTER_CENTER,
                    letter,
                    FontId::monospace(10.0),
                    palette.backdrop,
                );
            }
            Self::Widths | Self::Speeds => {
                let colour = if self == Self::Widths { Palette::width } else { Palette::speed };
                for step in 0..32u8 {
                    let stripe =
                        Rect::from_min_size(rect.min + vec2(2.0 * f32::from(step), 2.0), vec2(2.0, 8.0));
                    painter.rect_filled(stripe, 0.0, colour(palette, f64::from(step) / 31.0));
                }
            }
            Self::Nothing => {}
        }
    }
}

/// Symbols and their meanings, in rows.
pub(super) struct Key {
    entries: Vec<(Vec2, Symbol, Arc<Galley>)>,
    pub size: Vec2,
}

impl Key {
    pub fn new(entries: Vec<(Symbol, String)>, painter: &Painter, width: f32, palette: &Palette) -> Self {
        let (mut key, mut next) = (Self { entries: Vec::new(), size: Vec2::ZERO }, Vec2::ZERO);
        for (symbol, text) in entries {
            let galley = painter.layout_no_wrap(text, FontId::proportional(12.0), palette.text);
            let length = symbol.width() + 5.0 + galley.size().x;
            if next.x > 0.0 && next.x + length > width {
                next = vec2(0.0, next.y + ROW_HEIGHT);
            }
            key.entries.push((next, symbol, galley));
            key.size = key.size.max(next + vec2(length, ROW_HEIGHT));
            // Words with no symbol lead into the next entry.
            next.x += length + if symbol == Symbol::Nothing { 5.0 } else { GAP };
        }
        key
    }

    pub fn paint(self, painter: &Painter, corner: Pos2, palette: &Palette) {
        for (offset, symbol, galley) in self.entries {
            let left = corner + offset + vec2(0.0, ROW_HEIGHT / 2.0);
            symbol.paint(
                painter,
                Rect::from_min_size(left - vec2(0.0, 6.0), vec2(symbol.width(), 12.0)),
                palette,
            );
            painter.galley(left + vec2(symbol.width() + 5.0, -galley.size().y / 2.0), galley, palette.text);
        }
    }
}
