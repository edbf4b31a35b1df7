//! What each key does.

use super::app::{App, Overlay};
use super::prompt::{Ask, Prompt};
use super::search::{Pattern, Wanted};
use super::seek::Seek;
use super::tree::Tree;
use crate::abi::Parser;
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

pub const HELP: &str = "  ↑ ↓ j k         move by a row
  PgUp PgDn b f   move by a page; u and d by half of one
  g G             go to the start or the end
  ← → h l  0 $    select a column; the first or the last
  x X c           hide the column; show all; choose from a list
  Enter           open the record as a tree
  ← → Enter *     in the tree: fold and unfold; unfold all below
  J K             in the tree: scroll a long value
  [ ]  { }        the record before or after; the file before or after
  /  n N          search; the next or the previous match
  e E             the next or the previous bad line
  :               go to LINE, or to FILE:LINE
  | &             filter with jq: .ms > 100 selects rows, {ts, ms} maps them
  F               follow growing files, and stay on the last row
  Esc             stop a search, leave the tree, drop a highlight or a filter
  ?  q            this help; quit";

pub fn press(app: &mut App, key: KeyEvent) {
    let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
    let seek = app.seek.take();
    let was_seeking = seek.is_some();
    // The last row stays selected through the keys that do not move from it.
    let stays = app.prompt.is_some()
        || app.overlay.is_some()
        || matches!(key.code, KeyCode::Left | KeyCode::Right)
        || key.code.as_char().is_some_and(|character| "hl0$xXc?|&".contains(character));
    app.seek = seek.filter(|seek| stays && matches!(seek, Seek::End));
    // A filter's error stays in sight while it is corrected.
    if app.prompt.is_none() || matches!(key.code, KeyCode::Enter | KeyCode::Esc) {
        app.message.clear();
    }
    app.input.set_notice(String::new());
    match key.code {
        KeyCode::Char('c') if is_control && app.prompt.take().is_none() => app.is_done = true,
        KeyCode::Char('c') if is_control => {}
        code if app.prompt.is_some() => type_in_prompt(app, code, is_control),
        code if app.overlay.is_some() => press_in_overlay(app, code),
        KeyCode::Char(letter) if is_control && !"bfud".contains(letter) => {}
        KeyCode::Char('q') => app.is_done = true,
        KeyCode::Char('?') => app.overlay = Some(Overlay::Help(0)),
        KeyCode::Char('/') => app.prompt = Some(Prompt::new(Ask::Search, String::new())),
        KeyCode::Char(':') => app.prompt = Some(Prompt::new(Ask::Line, String::new())),
        KeyCode::Char('|' | '&') => app.prompt = Some(Prompt::new(Ask::Filter, app.filter.clone())),
        KeyCode::Char(letter @ ('e' | 'E')) => app.find(Wanted::BadLine, letter == 'e', false),
        KeyCode::Char(letter @ ('n' | 'N')) => find_again(app, letter == 'n'),
        KeyCode::Char('[') => app.select(app.selected.saturating_sub(1)),
        KeyCode::Char(']') => app.select(app.selected + 1),
        KeyCode::Char(brace @ ('{' | '}')) => app.go_to_other_file(brace == '}'),
        KeyCode::Char('F') => app.follow(),
        KeyCode::Esc if was_seeking => {}
        KeyCode::Esc if app.tree.is_some() => app.tree = None,
        KeyCode::Esc if app.highlighted.is_some() => app.highlight(None),
        KeyCode::Esc if !app.filter.is_empty() => app.set_filter(String::new()),
        code => match &mut app.tree {
            Some(tree) => press_in_tree(tree, code, app.page, &mut app.parser),
            None => press_in_grid(app, code),
        },
    }
}

fn find_again(app: &mut App, is_forwards: bool) {
    match app.last_wanted.clone() {
        Some(wanted) => app.find(wanted, is_forwards, false),
        None => app.message = "nothing has been searched for; / searches".into(),
    }
}

/// Where a key that moves up or down leads from `row`. The caller keeps that within its rows.
fn moved(row: u64, code: KeyCode, page: u64) -> Option<u64> {
    let page = page.max(1);
    Some(match code {
        KeyCode::Up | KeyCode::Char('k') => row.saturating_sub(1),
        KeyCode::Down | KeyCode::Char('j') => row + 1,
        KeyCode::PageUp | KeyCode::Char('b') => row.saturating_sub(page),
        KeyCode::PageDown | KeyCode::Char(' ' | 'f') => row + page,
        KeyCode::Char('u') => row.saturating_sub(page.div_ceil(2)),
        KeyCode::Char('d') => row + page.div_ceil(2),
        KeyCode::Home | KeyCode::Char('g' | '<') => 0,
        KeyCode::End | KeyCode::Char('G' | '>') => u64::MAX,
        _ => return None,
    })
}

fn press_in_grid(app: &mut App, code: KeyCode) {
    let shown = app.columns.shown();
    let last_column = shown.len().saturating_sub(1);
    let column = app.selected_column.min(last_column);
    match code {
        KeyCode::Enter => app.open_tree(),
        KeyCode::Left | KeyCode::Char('h') => app.selected_column = column.saturating_sub(1),
        KeyCode::Right | KeyCode::Char('l') => app.selected_column = last_column.min(column + 1),
        KeyCode::Char('0') => app.selected_column = 0,
        KeyCode::Char('$') => app.selected_column = last_column,
        KeyCode::Char('x') => shown.get(column).into_iter().for_each(|&index| app.columns.toggle(index)),
        KeyCode::Char('X') => app.columns.show_all(),
        KeyCode::Char('c') if !app.columns.order.is_empty() => {
            let place = app.columns.order.iter().position(|index| shown.get(column) == Some(index));
            app.overlay = Some(Overlay::Columns(place.unwrap_or(0) as u64));
        }
        _ => match moved(app.selected, code, app.page) {
            Some(u64::MAX) => app.seek = Some(Seek::End),
            Some(row) => {
                // As in a pager, a longer move scrolls the rows too.
                if row.abs_diff(app.selected) > 1 {
                    app.top = (app.top + row).saturating_sub(app.selected);
                }
                app.select(row);
            }
            None => {}
        },
    }
}

fn press_in_tree(tree: &mut Tree, code: KeyCode, page: u64, parser: &mut Parser) {
    match (code, &mut tree.detail) {
        (KeyCode::Enter, _) if tree.nodes[tree.selected].is_open => tree.fold(),
        (KeyCode::Enter | KeyCode::Right | KeyCode::Char('l'), _) => tree.open(tree.selected, parser),
        (KeyCode::Left | KeyCode::Char('h'), _) => tree.fold(),
        (KeyCode::Char('*'), _) => tree.open_all(parser),
        (KeyCode::Char('J'), Some((_, top))) => *top += (page as usize).div_ceil(2),
        (KeyCode::Char('K'), Some((_, top))) => *top = top.saturating_sub((page as usize).div_ceil(2)),
        _ => {
            if let Some(node) = moved(tree.selected as u64, code, page) {
                tree.selected = node.min(tree.nodes.len() as u64 - 1) as usize;
            }
        }
    }
}

fn press_in_overlay(app: &mut App, code: KeyCode) {
    app.overlay = match (app.overlay, code) {
        (Some(Overlay::Help(top)), _) => {
            let last_top = (HELP.lines().count() as u64).saturating_sub(app.page);
            moved(top, code, app.page).filter(|_| last_top > 0).map(|top| Overlay::Help(top.min(last_top)))
        }
        (None, _) | (_, KeyCode::Esc | KeyCode::Enter | KeyCode::Char('c' | 'q')) => None,
        (Some(Overlay::Columns(place)), KeyCode::Char(' ' | 'x')) => {
            app.columns.toggle(app.columns.order[place as usize]);
            app.overlay
        }
        (_, KeyCode::Char('X')) => {
            app.columns.show_all();
            app.overlay
        }
        (Some(Overlay::Columns(place)), _) => {
            let last = app.columns.order.len() as u64 - 1;
            Some(Overlay::Columns(moved(place, code, app.page).unwrap_or(place).min(last)))
        }
    };
}

fn type_in_prompt(app: &mut App, code: KeyCode, is_control: bool) {
    let Some(mut prompt) = app.prompt.take() else { return };
    match (code, prompt.ask) {
        (KeyCode::Esc, _) => {}
        (KeyCode::Enter, Ask::Search) if prompt.text.is_empty() => find_again(app, true),
        (KeyCode::Enter, Ask::Search) => app.find(Wanted::Text(Pattern::new(&prompt.text)), true, true),
        (KeyCode::Enter, Ask::Filter) => app.set_filter(prompt.text),
        (KeyCode::Enter, Ask::Line) if prompt.text.is_empty() => {}
        // As in less.
        (KeyCode::Enter, Ask::Line) if matches!(&*prompt.text, "n" | "p") => {
            app.go_to_other_file(prompt.text == "n")
        }
        (KeyCode::Enter, Ask::Line) if prompt.text == "q" => app.is_done = true,
        (KeyCode::Enter, Ask::Line) => app.go_to(&prompt.text),
        _ => {
            prompt.edit(code, is_control);
            app.prompt = Some(prompt);
        }
    }
}
