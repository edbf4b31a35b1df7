//! Draws the viewer.

use super::app::{App, Ask};
use super::cells::{clipped, padded};
use super::keys::HELP;
use super::tree::Tree;
use crate::abi::Parser;
use crate::terminal::visible;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Style};
use ratatui::text::{Line, Text};
use ratatui::widgets::{Block, Borders, Paragraph, Wrap};
use unicode_width::UnicodeWidthStr;

pub fn draw(frame: &mut Frame<'_>, app: &mut App) {
    let failure = app.shown.document.status().failure.or(app.input.status().failure).unwrap_or_default();
    let message = Text::from_iter(app.message.lines().chain(failure.lines()).take(6).map(visible));
    let heights =
        [Constraint::Fill(1), Constraint::Length(message.lines.len() as u16), Constraint::Length(1)];
    let [body, message_area, foot] = Layout::vertical(heights).areas(frame.area());
    let alarm = if app.has_colour { Style::new().fg(Color::Red) } else { Style::new().bold() };
    if app.shows_help {
        frame.render_widget(Text::from(HELP), body);
    } else if let Some(tree) = &mut app.tree {
        app.page = draw_tree(frame, body, tree, &mut app.columns.parser, alarm);
    } else {
        draw_grid(frame, body, app, alarm);
    }
    frame.render_widget(message.style(alarm), message_area);
    draw_foot(frame, foot, app);
}

/// The first row to show, moved as little as will keep `selected` among `page` rows.
fn scrolled(top: u64, selected: u64, page: u64) -> u64 {
    top.clamp((selected + 1).saturating_sub(page.max(1)), selected)
}

fn row_line(text: &str, area: Rect, style: Style, is_selected: bool) -> Line<'static> {
    Line::styled(padded(text, area.width.into()), if is_selected { style.reversed() } else { style })
}

fn draw_grid(frame: &mut Frame<'_>, area: Rect, app: &mut App, alarm: Style) {
    app.page = u64::from(area.height.saturating_sub(1));
    app.top = scrolled(app.top, app.selected, app.page);
    let rows = app.rows(app.top, app.page as usize);
    let cells: Vec<_> = rows.iter().map(|row| app.columns.cells(row, true)).collect();
    let digits = rows.last().map_or(0, |row| row.line.to_string().len()).max("line".len());
    let header = format!("{:>digits$}  {}", "line", app.columns.header(app.first_column));
    let mut lines = vec![row_line(&header, area, Style::new().bold().underlined(), false)];
    for ((index, row), cells) in (app.top..).zip(&rows).zip(&cells) {
        let text = format!("{:>digits$}  {}", row.line, app.columns.line(row, cells, app.first_column));
        lines.push(row_line(
            &text,
            area,
            if row.fault.is_some() { alarm } else { Style::new() },
            index == app.selected,
        ));
    }
    frame.render_widget(Text::from(lines), area);
}

/// Below the tree, a value that does not fit its row is shown at length. Returns the rows that the tree has room for.
fn draw_tree(frame: &mut Frame<'_>, area: Rect, tree: &mut Tree, parser: &mut Parser, alarm: Style) -> u64 {
    let width = usize::from(area.width);
    let room = area.area() as usize;
    if let Some(fault) = &tree.row.fault {
        let heading = Line::styled(format!("line {}: {}", tree.row.line, visible(fault)), alarm);
        frame.render_widget(
            Paragraph::new(vec![heading, clipped(&tree.row.text, room).into()]).wrap(Wrap { trim: false }),
            area,
        );
        return 1;
    }
    let row_text = |tree: &Tree, index: usize| {
        let node = &tree.nodes[index];
        let mark = if node.is_open {
            "▾"
        } else if tree.can_open(index) {
            "▸"
        } else {
            " "
        };
        let value =
            if node.is_open { String::new() } else { format!(": {}", clipped(tree.json(index), width)) };
        format!("{}{mark} {}{value}", "  ".repeat(node.depth.min(width / 4)), clipped(&node.label, width))
    };
    let is_long = row_text(tree, tree.selected).width() > width;
    let [list, detail] =
        Layout::vertical([Constraint::Fill(1), Constraint::Fill(is_long.into())]).areas(area);
    let page = u64::from(list.height);
    tree.top = scrolled(tree.top as u64, tree.selected as u64, page) as usize;
    let shown = (tree.top..tree.nodes.len()).take(page as usize);
    frame.render_widget(
        Text::from_iter(
            shown.map(|index| row_line(&row_text(tree, index), list, Style::new(), index == tree.selected)),
        ),
        list,
    );
    if is_long {
        let json = tree.json(tree.selected);
        let string = json.starts_with('"').then(|| parser.string(json)).flatten();
        let lines = string
            .as_deref()
            .unwrap_or(json)
            .lines()
            .take(detail.height.into())
            .map(|line| clipped(line, room));
        frame.render_widget(
            Paragraph::new(Text::from_iter(lines))
                .wrap(Wrap { trim: false })
                .block(Block::new().borders(Borders::TOP)),
            detail,
        );
    }
    page
}

fn draw_foot(frame: &mut Frame<'_>, area: Rect, app: &App) {
    if let Some((ask, text)) = &app.prompt {
        let question = match ask {
            Ask::Search => "search",
            Ask::Line => "line",
            Ask::Filter => "jq",
        };
        let line = format!("{question}: {}", visible(text));
        let hidden = (line.width() + 1).saturating_sub(area.width.into()) as u16;
        frame.set_cursor_position((area.x + (line.width() as u16).saturating_sub(hidden), area.y));
        return frame.render_widget(Paragraph::new(line).scroll((0, hidden)), area);
    }
    let status = app.shown.document.status();
    let more = if status.is_complete { "" } else { "+" };
    let parts = [
        Some(clipped(&app.name, 40)),
        Some(format!("row {} of {}{more}", (app.selected + 1).min(status.rows), status.rows)),
        (status.bad_rows > 0).then(|| format!("{} bad", status.bad_rows)),
        (!app.filter.is_empty()).then(|| format!("jq: {}", clipped(&app.filter, 40))),
        Some(if app.seek.is_some() { "seeking; Esc stops" } else { "? for keys" }.into()),
    ];
    frame.render_widget(
        row_line(&parts.into_iter().flatten().collect::<Vec<_>>().join("  ·  "), area, Style::new(), true),
        area,
    );
}
