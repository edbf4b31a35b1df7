//! What each key does.

use super::app::{App, Ask, Seek, Wanted};
use super::tree::Tree;
use crate::abi::Parser;
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

pub const HELP: &str = "  ↑ ↓ j k, PgUp PgDn, g G   move by a row, by a page, to the start or the end
  ← → h l                   scroll the columns; in the tree, fold and unfold
  Enter                     open the record as a tree; in the tree, fold or unfold
  *                         in the tree, unfold everything below
  [ ]                       the record before or after
  /  n N                    search; the next or the previous match
  :                         go to a line
  |                         filter with a jq expression; an empty one shows all again
  e E                       the next or the previous bad line
  Esc                       leave the tree, a prompt or a search
  ?  q                      this help; quit";

pub fn press(app: &mut App, key: KeyEvent) {
    let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
    let was_seeking = app.seek.take().is_some();
    app.message.clear();
    match key.code {
        KeyCode::Char('c') if is_control => app.is_done = true,
        _ if std::mem::take(&mut app.shows_help) => {}
        code if app.prompt.is_some() => type_in_prompt(app, code, is_control),
        KeyCode::Char('q') => app.is_done = true,
        KeyCode::Char('?') => app.shows_help = true,
        KeyCode::Char('/') => app.prompt = Some((Ask::Search, String::new())),
        KeyCode::Char(':') => app.prompt = Some((Ask::Line, String::new())),
        KeyCode::Char('|') => app.prompt = Some((Ask::Filter, app.filter.clone())),
        KeyCode::Char(letter @ ('e' | 'E')) => app.find(Wanted::BadLine, letter == 'e'),
        KeyCode::Char(letter @ ('n' | 'N')) => {
            if let Some(wanted) = app.last_wanted.clone() {
                app.find(wanted, letter == 'n');
            }
        }
        KeyCode::Char('[') => app.select(app.selected.saturating_sub(1)),
        KeyCode::Char(']') => app.select(app.selected + 1),
        KeyCode::Esc if was_seeking => {}
        KeyCode::Esc => app.tree = None,
        code => match &mut app.tree {
            Some(tree) => move_in_tree(tree, code, app.page, &mut app.columns.parser),
            None => move_in_grid(app, code),
        },
    }
}

/// Where a key that moves up or down leads from `row`. The caller keeps that within its rows.
fn moved(row: u64, code: KeyCode, page: u64) -> u64 {
    match code {
        KeyCode::Up | KeyCode::Char('k') => row.saturating_sub(1),
        KeyCode::Down | KeyCode::Char('j') => row + 1,
        KeyCode::PageUp | KeyCode::Char('b') => row.saturating_sub(page),
        KeyCode::PageDown | KeyCode::Char(' ') => row + page,
        KeyCode::Home | KeyCode::Char('g') => 0,
        KeyCode::End | KeyCode::Char('G') => u64::MAX,
        _ => row,
    }
}

fn move_in_grid(app: &mut App, code: KeyCode) {
    match code {
        KeyCode::Enter => app.open_tree(),
        KeyCode::Left | KeyCode::Char('h') => app.first_column = app.first_column.saturating_sub(1),
        KeyCode::Right | KeyCode::Char('l') => {
            app.first_column += usize::from(app.first_column + 1 < app.columns.list.len())
        }
        KeyCode::End | KeyCode::Char('G') => app.seek = Some(Seek::End),
        _ => app.select(moved(app.selected, code, app.page)),
    }
}

fn move_in_tree(tree: &mut Tree, code: KeyCode, page: u64, parser: &mut Parser) {
    match code {
        KeyCode::Enter if tree.nodes[tree.selected].is_open => tree.fold(),
        KeyCode::Enter | KeyCode::Right | KeyCode::Char('l') => tree.open(tree.selected, parser),
        KeyCode::Left | KeyCode::Char('h') => tree.fold(),
        KeyCode::Char('*') => tree.open_all(parser),
        _ => {
            tree.selected = moved(tree.selected as u64, code, page).min(tree.nodes.len() as u64 - 1) as usize
        }
    }
}

fn type_in_prompt(app: &mut App, code: KeyCode, is_control: bool) {
    let Some((ask, mut text)) = app.prompt.take() else { return };
    match code {
        KeyCode::Esc => return,
        KeyCode::Enter => return answer(app, ask, text),
        KeyCode::Char('u') if is_control => text.clear(),
        KeyCode::Char(character) if !is_control => text.push(character),
        KeyCode::Backspace => drop(text.pop()),
        _ => {}
    }
    app.prompt = Some((ask, text));
}

fn answer(app: &mut App, ask: Ask, text: String) {
    match ask {
        Ask::Search => app.find(Wanted::Text(text), true),
        Ask::Filter => app.set_filter(text),
        Ask::Line => match text.trim().replace([',', '_'], "").parse() {
            Ok(line) => app.seek = Some(Seek::Line(line)),
            Err(_) => app.message = format!("not a line number: {text}"),
        },
    }
}
