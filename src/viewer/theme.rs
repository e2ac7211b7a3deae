//! The light and dark colours. Runs use Okabe and Ito's set and widths use viridis: both suit colour-blind eyes.

use bevy::prelude::Resource;
use bevy_egui::egui::{self, Color32, CornerRadius, FontId, Stroke, TextStyle, vec2};

use super::model::view::focus::Focus;

#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
pub(crate) enum Theme {
    #[default]
    Dark,
    Light,
}

pub(super) struct Palette {
    pub backdrop: Color32,
    pub panel: Color32,
    pub header: Color32,
    pub control: Color32,
    pub border: Color32,
    pub text: Color32,
    pub strong: Color32,
    pub weak: Color32,
    pub accent: Color32,
    /// Outlines of what is selected in the view.
    pub selection: Color32,
    pub warning: Color32,
    pub danger: Color32,
    pub ground: Color32,
    pub roof: Color32,
    pub shade: Color32,
    pub outline: Color32,
    /// What a map has not seen.
    pub unknown: Color32,
    /// The lowest and the highest floor that a ground robot gets to, those that it does not, and their drops.
    pub floor: Color32,
    pub high_floor: Color32,
    pub cut_off_floor: Color32,
    pub drop: Color32,
    /// What a vehicle drives backward.
    pub reverse: Color32,
    /// In a survey: where the robot gets to, and where it would fit behind a door.
    pub reached: Color32,
    pub beyond: Color32,
    pub cells: [Color32; 6],
    /// Multiplies the opacity of faint things, which show less on a light ground.
    pub veil: f32,
    /// How far all else fades toward the backdrop while a cell is selected.
    pub dimming: f32,
    route: Color32,
    runs: [Color32; 7],
    /// Narrow to wide. Narrow gates are yellow in both themes.
    widths: [Color32; 5],
    /// From rest to the greatest speed. They grow steadily lighter or darker, and share no hue with the widths.
    speeds: [Color32; 5],
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

macro_rules! colours {
    ($($hex:literal),*) => { [$(rgb($hex)),*] };
}

const DARK: Palette = Palette {
    backdrop: rgb(0x0d0f13),
    panel: rgb(0x16191f),
    header: rgb(0x1f232b),
    control: rgb(0x2b303a),
    border: rgb(0x303642),
    text: rgb(0xd5dae3),
    strong: rgb(0xffffff),
    weak: rgb(0x98a1b0),
    accent: rgb(0x2f62c4),
    selection: rgb(0x6fd6ff),
    warning: rgb(0xf0c05a),
    danger: rgb(0xff7a6b),
    ground: rgb(0x1b1f27),
    roof: rgb(0x9aa3b4),
    shade: rgb(0x3d4453),
    outline: rgb(0xc3cad7),
    unknown: rgb(0x30343c),
    floor: rgb(0x134676),
    high_floor: rgb(0x1d8f94),
    cut_off_floor: rgb(0x7d6648),
    drop: rgb(0xff8a4c),
    reverse: rgb(0xffab40),
    reached: rgb(0x174a3c),
    beyond: rgb(0x5c4220),
    veil: 1.0,
    dimming: 0.8,
    cells: colours![0x15213a, 0x122c38, 0x1f2145, 0x162c4a, 0x121a2b, 0x1a3044],
    route: rgb(0xc79bff),
    runs: colours![0xff9f1c, 0x56b4e9, 0xf277c0, 0xf5f5f5, 0x19c795, 0xf0e442, 0xe8632a],
    widths: colours![0xfde725, 0x86dc57, 0x26c49a, 0x3aa9cc, 0x8590f5],
    speeds: colours![0x6a4fe0, 0xb04fd8, 0xf0559f, 0xff8a70, 0xffd9c2],
};

const LIGHT: Palette = Palette {
    backdrop: rgb(0xffffff),
    panel: rgb(0xf6f7f9),
    header: rgb(0xe9ecf0),
    control: rgb(0xdde1e8),
    border: rgb(0xcfd4dd),
    text: rgb(0x1c2029),
    strong: rgb(0x000000),
    weak: rgb(0x515a69),
    accent: rgb(0xb4cffc),
    selection: rgb(0x0b57e0),
    warning: rgb(0x8a5a00),
    danger: rgb(0xc0271a),
    ground: rgb(0xf1f3f6),
    roof: rgb(0xa6aebd),
    shade: rgb(0x666f82),
    outline: rgb(0x4a5261),
    unknown: rgb(0xdcdfe4),
    floor: rgb(0x9cc4f2),
    high_floor: rgb(0xa8f0dc),
    cut_off_floor: rgb(0xd2b88e),
    drop: rgb(0xd9480f),
    reverse: rgb(0xe07800),
    reached: rgb(0xb4e3cf),
    beyond: rgb(0xf8d9ad),
    veil: 2.6,
    dimming: 0.5,
    cells: colours![0xe7eefa, 0xe6f4ee, 0xf0eaf8, 0xf9f3e2, 0xe2f1f6, 0xf9ebed],
    route: rgb(0x7a2fd6),
    runs: colours![0xd55e00, 0x0072b2, 0xc2408f, 0x1a1a1a, 0x009e73, 0xb08600, 0x56b4e9],
    widths: colours![0xd9a400, 0x62b236, 0x1f9e7c, 0x2a788e, 0x4a519e],
    speeds: colours![0xffa98a, 0xf2626f, 0xcc2a8a, 0x8a1fa8, 0x3d1080],
};

impl Palette {
    pub fn of(&self, row: Focus) -> Color32 {
        row.run().map_or(self.route, |index| self.runs[index % self.runs.len()])
    }

    /// The colour `share` of the way from narrow to wide.
    pub fn width(&self, share: f64) -> Color32 {
        along(&self.widths, share)
    }

    /// The colour of this share of the greatest speed.
    pub fn speed(&self, share: f64) -> Color32 {
        along(&self.speeds, share)
    }
}

fn along(stops: &[Color32; 5], share: f64) -> Color32 {
    let place = share.clamp(0.0, 1.0) as f32 * 4.0;
    let stop = (place as usize).min(3);
    stops[stop].lerp_to_gamma(stops[stop + 1], place - stop as f32)
}

impl Theme {
    pub(super) fn palette(self) -> &'static Palette {
        match self {
            Self::Dark => &DARK,
            Self::Light => &LIGHT,
        }
    }

    pub(super) fn other(self) -> Self {
        if self == Self::Dark { Self::Light } else { Self::Dark }
    }

    pub(super) fn install(self, context: &egui::Context) {
        let base = if self == Self::Dark { egui::Theme::Dark } else { egui::Theme::Light };
        let (palette, mut style) = (self.palette(), base.default_style());
        for (text, size) in [
            (TextStyle::Small, 11.5),
            (TextStyle::Body, 13.5),
            (TextStyle::Button, 13.5),
            (TextStyle::Heading, 17.0),
        ] {
            style.text_styles.insert(text, FontId::proportional(size));
        }
        style.animation_time = 0.0;
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.35;
        style.spacing.item_spacing = vec2(6.0, 4.0);
        style.spacing.button_padding = vec2(7.0, 2.0);
        style.spacing.interact_size.y = 20.0;
        style.spacing.tooltip_width = 340.0;
        style.spacing.scroll = egui::style::ScrollStyle::thin();

        let visuals = &mut style.visuals;
        visuals.panel_fill = palette.panel;
        visuals.window_fill = palette.panel;
        visuals.window_stroke = Stroke::new(1.0, palette.border);
        visuals.extreme_bg_color = palette.backdrop;
        visuals.faint_bg_color = palette.header;
        visuals.weak_text_color = Some(palette.weak);
        visuals.warn_fg_color = palette.warning;
        visuals.error_fg_color = palette.danger;
        visuals.selection.bg_fill = palette.accent;
        visuals.selection.stroke = Stroke::new(1.0, palette.strong);
        visuals.slider_trailing_fill = true;
        if self == Self::Light {
            // Bevy blends in linear light, which thins dark letters on a light ground.
            visuals.text_options.color_transfer_function =
                egui::epaint::FontColorTransferFunction::Gamma(0.42);
        }
        // A blinking cursor would keep an idle window drawing.
        visuals.text_cursor.blink = false;
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.fg_stroke.color = palette.text;
        widgets.noninteractive.bg_stroke.color = palette.border;
        let lit = palette.control.lerp_to_gamma(palette.weak, 0.25);
        for (widget, fill, text) in [
            (&mut widgets.inactive, palette.control, palette.text),
            (&mut widgets.hovered, lit, palette.strong),
            (&mut widgets.active, lit, palette.strong),
            (&mut widgets.open, lit, palette.strong),
        ] {
            (widget.bg_fill, widget.weak_bg_fill, widget.fg_stroke.color) = (fill, fill, text);
            widget.corner_radius = CornerRadius::same(4);
        }
        context.options_mut(|options| {
            // A typed value is then taken before the click has selected something else for it to change.
            options.input_options.surrender_focus_on = egui::SurrenderFocusOn::Presses;
            // A press and its release are a frame apart, and Cancel is needed just when frames are slow.
            options.input_options.max_click_duration = f64::INFINITY;
        });
        context.set_theme(base);
        context.set_style_of(base, style);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_width_has_the_same_hue_in_both_themes() {
        for share in [0.0, 0.25, 0.5, 0.75, 1.0] {
            let [dark, light] =
                [&DARK, &LIGHT].map(|palette| egui::ecolor::HsvaGamma::from(palette.width(share)).h);
            assert!((dark - light).abs() < 0.05, "{dark} and {light} at {share}");
        }
    }
}
