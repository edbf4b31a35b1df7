//! Draws the viewer.

mod grid;
mod tree;

use super::app::{App, Overlay};
use super::keys::HELP;
use super::prompt::{Ask, Prompt};
use super::seek::Seek;
use super::text::{clipped, clipped_path};
use crate::terminal::visible;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span, Text};
use ratatui::widgets::Paragraph;
use unicode_width::UnicodeWidthStr;

const MOST_MESSAGE_LINES: usize = 6;
const MOST_NOTICE_LINES: usize = 3;
const SEPARATOR: &str = "  ·  ";

pub fn draw(frame: &mut Frame<'_>, app: &mut App) {
    let messages = messages(app);
    let message_height = (messages.len() as u16).min(frame.area().height / 2);
    let heights = [Constraint::Fill(1), Constraint::Length(message_height), Constraint::Length(1)];
    let [body, message_area, foot] = Layout::vertical(heights).areas(frame.area());
    match app.overlay {
        Some(Overlay::Help(top)) => {
            app.page = body.height.into();
            frame.render_widget(Text::from_iter(HELP.lines().skip(top as usize)), body);
        }
        Some(Overlay::Columns(selected)) => draw_column_list(frame, body, app, selected),
        None if app.tree.is_some() => tree::draw(frame, body, app),
        None => grid::draw(frame, body, app),
    }
    frame.render_widget(Text::from(messages), message_area);
    match &app.prompt {
        Some(prompt) => draw_prompt(frame, foot, prompt),
        None => frame
            .render_widget(selectable(vec![status_line(app, foot.width.into()).into()], foot, true), foot),
    }
}

fn messages(app: &App) -> Vec<Line<'static>> {
    let shown = app.shown.document.status();
    let input = app.input.status();
    let failure = shown.failure.or(input.failure).unwrap_or_default();
    let alarms = app.message.lines().chain(failure.lines()).take(MOST_MESSAGE_LINES);
    let notice = if shown.notice.is_empty() { input.notice } else { shown.notice };
    let notices = notice.lines().skip(notice.lines().count().saturating_sub(MOST_NOTICE_LINES));
    let alarms = alarms.map(|line| Line::styled(visible(line), app.theme.alarm));
    alarms.chain(notices.map(|line| Line::styled(visible(line), Style::new().dim()))).collect()
}

/// The first row to show, moved as little as will keep `selected` among `page` rows.
fn scrolled(top: u64, selected: u64, page: u64) -> u64 {
    top.clamp((selected + 1).saturating_sub(page.max(1)), selected)
}

/// A selected line is one bar across `area`, in which only a match keeps its colours.
fn selectable(mut spans: Vec<Span<'static>>, area: Rect, is_selected: bool) -> Line<'static> {
    if !is_selected {
        return spans.into();
    }
    spans.iter_mut().filter(|span| span.style.bg.is_none()).for_each(|span| span.style.fg = None);
    spans.push(" ".repeat(area.width.into()).into());
    Line::from(spans).style(Style::new().reversed())
}

fn draw_column_list(frame: &mut Frame<'_>, area: Rect, app: &mut App, selected: u64) {
    app.page = area.height.into();
    let columns = &app.columns;
    let lines = (0..).zip(&columns.order).map(|(place, &index)| {
        let mark = if columns.is_hidden(index) { ' ' } else { 'x' };
        selectable(vec![format!("[{mark}] {}", columns.list[index].title).into()], area, place == selected)
    });
    let page_start = selected - selected % app.page.max(1);
    frame.render_widget(Text::from_iter(lines.skip(page_start as usize)), area);
}

fn draw_prompt(frame: &mut Frame<'_>, area: Rect, prompt: &Prompt) {
    let question = match prompt.ask {
        Ask::Search => "search",
        Ask::Line => "line",
        Ask::Filter => "jq",
    };
    let line = |text: &str| format!("{question}: {}", visible(text));
    let cursor = u16::try_from(line(&prompt.text[..prompt.cursor]).width()).unwrap_or(u16::MAX / 2);
    let hidden = cursor.saturating_sub(area.width.saturating_sub(1));
    frame.set_cursor_position((area.x + cursor - hidden, area.y));
    frame.render_widget(Paragraph::new(line(&prompt.text)).scroll((0, hidden)), area);
}

fn status_line(app: &App, width: usize) -> String {
    let status = app.shown.document.status();
    let hint = match (app.overlay, &app.seek) {
        (Some(Overlay::Columns(_)), _) => {
            return "Space hides or shows  ·  X shows all  ·  Esc goes back".into();
        }
        (Some(Overlay::Help(_)), _) => return "Esc goes back".into(),
        (_, Some(Seek::End)) => "following",
        (_, Some(Seek::Match { next_row, .. })) if *next_row == status.rows => {
            "no match below yet; N searches above"
        }
        (_, Some(_)) => "searching; Esc stops",
        _ if app.tree.is_some() => "Esc goes back",
        _ => "? for keys",
    };
    let more = if status.is_complete { "" } else { "+" };
    let hidden = app.columns.order.len() - app.columns.shown().len();
    let parts = [
        Some(format!("row {} of {}{more}", (app.selected + 1).min(status.rows), status.rows)),
        (status.bad_rows > 0).then(|| format!("{} bad", status.bad_rows)),
        (hidden > 0).then(|| format!("{hidden} hidden (X shows)")),
        (!app.filter.is_empty()).then(|| format!("jq: {}", clipped(&app.filter, width / 4))),
        Some(hint.into()),
    ];
    let rest = parts.into_iter().flatten().collect::<Vec<_>>().join(SEPARATOR);
    // The name takes the room that is left.
    let room = width.saturating_sub(rest.width() + SEPARATOR.width());
    let file = app.shown.document.block_of_row(app.selected).map(|block| block.file);
    let name = clipped_path(file.as_deref().unwrap_or(&app.inputs.name()), room);
    if room < 2 { rest } else { [name, rest].join(SEPARATOR) }
}
