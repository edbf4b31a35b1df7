//! Draws the rows in columns.

use super::{scrolled, selectable};
use crate::view::app::App;
use crate::view::cells::Cells;
use crate::view::text::{clipped_path, padded};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span, Text};
use unicode_width::UnicodeWidthStr;

const GAP: &str = "  ";

pub fn draw(frame: &mut Frame<'_>, area: Rect, app: &mut App) {
    // On a single line, a row is of more use than the titles.
    let has_header = area.height > 1;
    app.page = u64::from(area.height - u16::from(has_header));
    let last_top = app.shown.document.status().rows.saturating_sub(app.page);
    app.top = scrolled(app.top.min(last_top), app.selected, app.page);
    app.lay_out(app.top..app.top + app.page);
    let margin = Margin::new(app, area);
    let header_margin = margin.text("file", "line");
    let room = usize::from(area.width).saturating_sub(header_margin.width());
    let (columns, has_more) = scroll_columns(app, room);

    let mut header = vec![Span::from(header_margin)];
    for (place, &index) in (app.first_column..).zip(&columns) {
        let column = &app.columns.list[index];
        let style = if place == app.selected_column { Style::new().reversed() } else { Style::new() };
        header.extend(app.theme.spans(&padded(&column.title, column.width), style, app.highlighted.as_ref()));
        header.push(GAP.into());
    }
    let header = Line::from(header).style(Style::new().bold().underlined());
    let rows = app.laid_out.iter().map(|(&index, cells)| {
        let mut spans =
            vec![Span::styled(margin.text(&cells.file, &cells.line.to_string()), Style::new().dim())];
        if index == app.selected {
            spans[0].style = Style::new();
        }
        spans.extend(row_spans(app, cells, &columns));
        selectable(spans, area, index == app.selected)
    });
    frame.render_widget(Text::from_iter(has_header.then_some(header).into_iter().chain(rows)), area);
    let left = (app.first_column > 0).then(|| (usize::from(area.width) - room).saturating_sub(1) as u16);
    let right = has_more.then(|| area.width.saturating_sub(1));
    for (x, arrow) in [(left, "‹"), (right, "›")] {
        if let Some(cell) =
            x.filter(|_| has_header).and_then(|x| frame.buffer_mut().cell_mut((area.x + x, area.y)))
        {
            cell.set_symbol(arrow);
        }
    }
}

/// The columns for a row's file and line, which do not scroll.
struct Margin {
    file_width: Option<usize>,
    line_width: usize,
}

impl Margin {
    fn new(app: &App, area: Rect) -> Margin {
        let rows = app.laid_out.values();
        let has_files = app.inputs.files.len() > 1 || app.input.status().has_several_files;
        let longest_name = rows.clone().map(|cells| cells.file.width()).max().unwrap_or(0);
        Margin {
            file_width: has_files.then(|| longest_name.min(usize::from(area.width) / 4).max("file".len())),
            line_width: rows.map(|cells| cells.line.to_string().len()).fold("line".len(), usize::max),
        }
    }

    fn text(&self, file: &str, line: &str) -> String {
        let file = self.file_width.map(|width| padded(&clipped_path(file, width), width) + GAP);
        format!("{}{line:>width$}{GAP}", file.unwrap_or_default(), width = self.line_width)
    }
}

/// Scrolls the selected column into `room`. Returns the columns that start in it, and whether any go past it.
fn scroll_columns(app: &mut App, room: usize) -> (Vec<usize>, bool) {
    let shown = app.columns.shown();
    let width = |columns: &[usize]| {
        columns
            .iter()
            .map(|&index| app.columns.list[index].width + GAP.len())
            .sum::<usize>()
            .saturating_sub(GAP.len())
    };
    let selected = app.selected_column.min(shown.len().saturating_sub(1));
    let mut first = app.first_column.min(selected);
    while first < selected && width(&shown[first..=selected]) > room {
        first += 1;
    }
    while first > 0 && width(&shown[first - 1..]) <= room {
        first -= 1;
    }
    let end = (first..shown.len()).find(|&end| width(&shown[first..end]) >= room).unwrap_or(shown.len());
    let has_more = width(&shown[first..]) > room;
    app.selected_column = selected;
    app.first_column = first;
    (shown[first..end].to_vec(), has_more)
}

fn row_spans(app: &App, cells: &Cells, columns: &[usize]) -> Vec<Span<'static>> {
    let pattern = app.highlighted.as_ref();
    if cells.is_bad {
        return app.theme.spans(&cells.rest, app.theme.alarm, pattern);
    }
    let mut spans = Vec::new();
    for index in columns {
        let cell = cells.by_column.get(index);
        spans.extend(
            cell.iter()
                .flat_map(|cell| app.theme.spans(&cell.text, app.theme.value(cell.first_byte), pattern)),
        );
        let used = cell.map_or(0, |cell| cell.text.width());
        spans.push(" ".repeat(app.columns.list[*index].width - used + GAP.len()).into());
    }
    spans.extend(app.theme.spans(&cells.rest, Style::new(), pattern));
    spans
}
