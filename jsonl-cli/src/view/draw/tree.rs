//! Draws one record as a tree. Below it, a value that does not fit its row is shown at length.

use super::{scrolled, selectable};
use crate::abi::Parser;
use crate::view::app::App;
use crate::view::search::Pattern;
use crate::view::text::{clipped, decoded, excerpt, needed_len, unquoted, wrapped};
use crate::view::theme::Theme;
use crate::view::tree::Tree;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span, Text};
use ratatui::widgets::{Block, Borders, Paragraph};
use unicode_width::UnicodeWidthStr;

/// The most that is shown of one value.
const LONGEST_DETAIL: usize = 256 << 10;

struct Look<'a> {
    theme: Theme,
    pattern: Option<&'a Pattern>,
    parser: &'a mut Parser,
    width: usize,
}

pub fn draw(frame: &mut Frame<'_>, area: Rect, app: &mut App) {
    let Some(tree) = &mut app.tree else { return };
    let pattern = app.highlighted.as_ref();
    let mut look = Look { theme: app.theme, pattern, parser: &mut app.parser, width: area.width.into() };
    if let Some(fault) = &tree.row.fault {
        let lines = wrapped(&format!("line {}: {fault}", tree.row.line), look.width);
        let [heading, detail] =
            Layout::vertical([Constraint::Length(lines.len() as u16), Constraint::Fill(1)]).areas(area);
        frame.render_widget(Text::from_iter(lines).style(look.theme.alarm), heading);
        app.page = detail.height.into();
        return look.draw_detail(frame, detail, tree);
    }
    let is_long = look.node(tree, tree.selected).1 && area.height >= 4;
    // A short tree leaves the rest of the screen to the value.
    let list_height =
        if is_long { tree.nodes.len().min(area.height.div_ceil(2).into()) as u16 } else { area.height };
    let [list, detail] = Layout::vertical([Constraint::Length(list_height), Constraint::Fill(1)]).areas(area);
    app.page = u64::from(area.height / if is_long { 2 } else { 1 });
    let last_top = tree.nodes.len().saturating_sub(list.height.into());
    tree.top = scrolled(tree.top.min(last_top) as u64, tree.selected as u64, list.height.into()) as usize;
    let shown = (tree.top..tree.nodes.len()).take(list.height.into());
    let lines = shown.map(|index| selectable(look.node(tree, index).0, list, index == tree.selected));
    frame.render_widget(Text::from_iter(lines), list);
    if is_long {
        look.draw_detail(frame, detail, tree);
    }
}

impl Look<'_> {
    /// A node's line, and whether its value is truncated or has several lines.
    fn node(&mut self, tree: &Tree, index: usize) -> (Vec<Span<'static>>, bool) {
        let node = &tree.nodes[index];
        let mark = match node.is_open {
            true => "▾",
            false if tree.can_open(index) => "▸",
            false => " ",
        };
        let indent = format!("{}{mark} ", "  ".repeat(node.depth.min(self.width / 4)));
        let label = clipped(&node.label, self.width / 2);
        let room = self.width.saturating_sub(indent.width() + label.width() + ": ".len());
        let mut spans = vec![indent.into()];
        spans.extend(match node.is_member {
            true => self.theme.spans(&label, self.theme.key(), self.pattern),
            false => vec![label.into()],
        });
        if node.is_open {
            return (spans, false);
        }
        let json = tree.json(index);
        let text = decoded(json, needed_len(room, self.pattern), self.parser);
        let value = excerpt(&text, room, self.pattern);
        spans.push(": ".into());
        spans.extend(self.theme.spans(&value, self.theme.value(json.bytes().next()), self.pattern));
        (
            spans,
            value.starts_with('…') || value.ends_with('…') || (json.starts_with('"') && text.contains('\n')),
        )
    }

    fn draw_detail(&mut self, frame: &mut Frame<'_>, area: Rect, tree: &mut Tree) {
        let json = tree.json(tree.selected);
        let is_bad = tree.row.fault.is_some();
        let style = if is_bad { Style::new() } else { self.theme.value(json.bytes().next()) };
        let text = if is_bad { json.into() } else { unquoted(json, LONGEST_DETAIL, self.parser) };
        let end = (LONGEST_DETAIL..text.len()).find(|&end| text.is_char_boundary(end));
        let mut lines = wrapped(&text[..end.unwrap_or(text.len())], self.width);
        lines.extend(end.map(|_| "… and more, which `jsonl query` can write".into()));
        let height = usize::from(area.height.saturating_sub(1));
        let first_match =
            || self.pattern.and_then(|pattern| lines.iter().position(|line| pattern.is_in(line)));
        let top = match tree.detail {
            Some((node, top)) if node == tree.selected => top,
            _ => first_match().unwrap_or(0).saturating_sub(height / 2),
        };
        let top = top.min(lines.len().saturating_sub(height));
        tree.detail = Some((tree.selected, top));
        let mut border = Block::new().borders(Borders::TOP);
        if lines.len() > height {
            border = border.title(format!(
                " {} to {} of {} lines; J and K scroll ",
                top + 1,
                top + height,
                lines.len()
            ));
        }
        let shown = lines[top..]
            .iter()
            .take(height)
            .map(|line| Line::from(self.theme.spans(line, style, self.pattern)));
        frame.render_widget(Paragraph::new(Text::from_iter(shown)).block(border), area);
    }
}
