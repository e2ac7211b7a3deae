//! The small parts that the panels are made of.

use std::ops::RangeInclusive;

use bevy_egui::egui::{
    Align, Align2, Button, Color32, ComboBox, DragValue, FontId, Frame, Layout, Margin, Response, RichText,
    Sense, Shape, Stroke, TextEdit, Ui, WidgetInfo, WidgetType, emath::Numeric, vec2,
};
use clap::ValueEnum;

use crate::figures::rounded;

const LABEL_WIDTH: f32 = 80.0;

/// A measurement, to three figures or to the nearest whole number.
pub(super) fn figure(value: f64) -> String {
    match value.abs() {
        f64::INFINITY => "unlimited".into(),
        0.0 => "0".into(),
        100.0.. => format!("{value:.0}"),
        0.001.. => rounded(value, 3).to_string(),
        _ => format!("{value:.1e}"),
    }
}

pub(super) fn figures(values: impl IntoIterator<Item = f64>) -> String {
    values.into_iter().map(figure).collect::<Vec<_>>().join(", ")
}

/// A number without the noise of rounding, or zeros at its end.
pub(super) fn plain(value: f64) -> String {
    let decimals = (5 - value.abs().max(1e-9).log10().floor() as i32).max(2) as usize;
    format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').into()
}

/// A band with a title, which a click folds away.
pub(super) fn section(ui: &mut Ui, title: &str, starts_open: bool, contents: impl FnOnce(&mut Ui)) {
    let (band, response) = ui.allocate_exact_size(vec2(ui.available_width(), 24.0), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(WidgetType::CollapsingHeader, true, title));
    let id = ui.id().with(title);
    let is_open = ui.data(|data| data.get_temp(id)).unwrap_or(starts_open) != response.clicked();
    if response.clicked() {
        ui.data_mut(|data| data.insert_temp(id, is_open));
    }
    let (visuals, painter) = (ui.visuals(), ui.painter());
    let fill = if response.hovered() { visuals.widgets.inactive.bg_fill } else { visuals.faint_bg_color };
    painter.rect_filled(band, 0.0, fill);
    let arrow = [vec2(-4.0, -2.0), vec2(0.0, 2.0), vec2(4.0, -2.0)]
        .map(|offset| band.left_center() + vec2(14.0, 0.0) + if is_open { offset } else { offset.yx() });
    painter.add(Shape::line(arrow.to_vec(), Stroke::new(1.4, visuals.weak_text_color())));
    let (place, font) = (band.left_center() + vec2(26.0, 0.0), FontId::proportional(13.5));
    painter.text(place, Align2::LEFT_CENTER, title, font, visuals.strong_text_color());
    if is_open {
        let margin = Margin { left: 10, right: 10, top: 2, bottom: 4 };
        ui.push_id(title, |ui| Frame::new().inner_margin(margin).show(ui, contents));
    } else {
        ui.add_space(1.0 - ui.spacing().item_spacing.y);
    }
}

fn caption(ui: &mut Ui, label: &str, height: f32) -> Response {
    let layout = Layout::left_to_right(Align::Center);
    let write = |ui: &mut Ui| {
        ui.set_min_width(LABEL_WIDTH);
        ui.weak(label)
    };
    ui.allocate_ui_with_layout(vec2(LABEL_WIDTH, height), layout, write).inner
}

/// A label, and the control that it names. Both show the tip.
pub(super) fn row(
    ui: &mut Ui,
    label: &str,
    tip: &str,
    control: impl FnOnce(&mut Ui) -> Response,
) -> Response {
    let line = ui.horizontal(|ui| {
        let caption = caption(ui, label, ui.spacing().interact_size.y).on_hover_text(tip);
        ui.push_id(label, control).inner.labelled_by(caption.id).on_hover_text(tip)
    });
    line.inner
}

/// A [`row`] of numbers.
pub(super) fn number_row<const N: usize>(
    ui: &mut Ui,
    label: &str,
    tip: &str,
    all: [DragValue; N],
) -> Response {
    row(ui, label, tip, |ui| fields(ui, all))
}

/// A label, and text that wraps beside it.
pub(super) fn fact(ui: &mut Ui, label: &str, value: impl Into<RichText>) {
    ui.horizontal_top(|ui| {
        caption(ui, label, 15.0);
        ui.vertical(|ui| ui.label(value.into()));
    });
}

pub(super) fn hint(ui: &mut Ui, text: impl Into<String>) {
    ui.label(RichText::new(text).small().weak());
}

/// A number to drag or type. Values outside `range` are shown as they are, but cannot be entered.
pub(super) fn number<'a, N: Numeric>(
    value: &'a mut N,
    speed: f64,
    range: RangeInclusive<N>,
) -> DragValue<'a> {
    let field = DragValue::new(value).speed(speed).range(range).clamp_existing_to_range(false);
    field.update_while_editing(false).custom_formatter(|value, _| plain(value)).custom_parser(|text| {
        text.trim().replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite())
    })
}

/// The name is taken when the field is left, so that typing it is one edit.
pub(super) fn name_ui(ui: &mut Ui, name: &mut Option<String>, usual: &str, tip: &str) {
    let id = ui.id().with("name");
    let mut typed =
        ui.data_mut(|data| data.remove_temp(id)).unwrap_or_else(|| name.clone().unwrap_or_default());
    let field = TextEdit::singleline(&mut typed).hint_text(usual).desired_width(f32::INFINITY);
    let response = row(ui, "Name", tip, |ui| ui.add(field));
    if response.lost_focus() {
        *name = Some(typed.trim().to_owned()).filter(|name| !name.is_empty());
    } else if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, typed));
    }
}

/// Fields that share the rest of the line equally.
pub(super) fn fields<const N: usize>(ui: &mut Ui, fields: [DragValue; N]) -> Response {
    let width = (ui.available_width() - ui.spacing().item_spacing.x * (N - 1) as f32) / N as f32;
    let size = vec2(width.floor(), ui.spacing().interact_size.y);
    ui.spacing_mut().button_padding.x = 2.0;
    ui.style_mut().wrap_mode = Some(bevy_egui::egui::TextWrapMode::Truncate);
    let responses = fields.map(|field| ui.add_sized(size, field));
    responses.into_iter().reduce(|all, next| all | next).unwrap_or_else(|| ui.response())
}

/// A list of every value of an enum, with the command line's help as tips.
pub(super) fn choice<T: ValueEnum + PartialEq>(
    ui: &mut Ui,
    chosen: &mut T,
    name: impl Fn(&T) -> String,
) -> Response {
    let list =
        ComboBox::from_id_salt("choice").width(ui.available_width()).truncate().selected_text(name(chosen));
    list.show_ui(ui, |ui| values_ui(ui, chosen, name)).response
}

/// The entries of a [`choice`].
pub(super) fn values_ui<T: ValueEnum + PartialEq>(ui: &mut Ui, chosen: &mut T, name: impl Fn(&T) -> String) {
    for value in T::value_variants() {
        ui.selectable_value(chosen, value.clone(), name(value)).on_hover_text(help_of(value));
    }
}

/// What the command line calls a value.
pub(super) fn name_of(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

pub(super) fn help_of(value: &impl ValueEnum) -> String {
    value.to_possible_value().and_then(|value| Some(value.get_help()?.to_string())).unwrap_or_default()
}

/// A button that shows a symbol, and has a name for screen readers.
pub(super) fn icon(ui: &mut Ui, symbol: &str, name: &str) -> Response {
    let response = ui.add(
        Button::new(RichText::new(symbol).size(14.5)).frame_when_inactive(false).min_size(vec2(26.0, 20.0)),
    );
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, ui.is_enabled(), name));
    response
}

pub(super) fn swatch(ui: &mut Ui, colour: Color32) {
    let (rect, _) = ui.allocate_exact_size(vec2(12.0, 12.0), Sense::hover());
    ui.painter().circle_filled(rect.center(), 5.0, colour);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_keep_their_meaning() {
        assert_eq!(figures([1134.26, 5.678, 0.25, 0.0, 3e-5]), "1134, 5.68, 0.25, 0, 3.0e-5");
        let values = [100.0, 0.0, 0.1 + 0.2, -5_000_012.25, 0.000_012];
        assert_eq!(values.map(plain), ["100", "0", "0.3", "-5000012.25", "0.000012"]);
    }
}
