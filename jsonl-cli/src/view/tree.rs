//! One record as a tree whose containers fold.

use super::row::Row;
use super::search::Pattern;
use crate::abi::{Child, Parser};
use std::ops::Range;

/// A container shows this many children, and then says that there are more.
const MOST_CHILDREN: usize = 100_000;
/// Opening everything stops at this many nodes.
const MOST_OPENED_AT_ONCE: usize = 10_000;
/// Each level parses all that is below it again.
const DEEPEST_REVEALED: usize = 64;

pub struct Node {
    pub depth: usize,
    pub label: String,
    /// Whether the label is a key.
    pub is_member: bool,
    /// Where its JSON is in the record.
    pub range: Range<usize>,
    pub is_open: bool,
}

pub struct Tree {
    pub row: Row,
    /// The nodes that show, each before its children.
    pub nodes: Vec<Node>,
    pub selected: usize,
    pub top: usize,
    /// The node whose long value was last shown, and the first line shown of it.
    pub detail: Option<(usize, usize)>,
}

impl Tree {
    pub fn new(row: Row, parser: &mut Parser) -> Tree {
        let root = Node {
            depth: 0,
            label: format!("line {}", row.line),
            is_member: false,
            range: 0..row.text.len(),
            is_open: false,
        };
        let mut tree = Tree { row, nodes: vec![root], selected: 0, top: 0, detail: None };
        tree.open(0, parser);
        tree
    }

    pub fn json(&self, index: usize) -> &str {
        &self.row.text[self.nodes[index].range.clone()]
    }

    pub fn can_open(&self, index: usize) -> bool {
        let inside = self.json(index).strip_prefix(['[', '{']).filter(|_| self.row.fault.is_none());
        inside.is_some_and(|inside| !inside.trim_start().starts_with([']', '}']))
    }

    pub fn open(&mut self, index: usize, parser: &mut Parser) {
        if self.nodes[index].is_open || !self.can_open(index) {
            return;
        }
        let depth = self.nodes[index].depth + 1;
        let start = self.nodes[index].range.start;
        let node = |(position, Child { key, range }): (usize, Child)| {
            let is_member = key.is_some();
            let (label, range) = match position {
                MOST_CHILDREN => ("and more".into(), start..start),
                _ => (key.unwrap_or_else(|| format!("[{position}]")), start + range.start..start + range.end),
            };
            Node { depth, label, is_member, range, is_open: false }
        };
        let children = parser.children(self.json(index), MOST_CHILDREN + 1);
        self.nodes.splice(index + 1..index + 1, children.into_iter().enumerate().map(node));
        self.nodes[index].is_open = true;
    }

    /// Opens the selected node and all within it.
    pub fn open_all(&mut self, parser: &mut Parser) {
        let mut index = self.selected;
        let depth = self.nodes[self.selected].depth;
        while index - self.selected < MOST_OPENED_AT_ONCE {
            self.open(index, parser);
            index += 1;
            if self.nodes.get(index).is_none_or(|next| next.depth <= depth) {
                break;
            }
        }
    }

    /// Opens the way to the first key or value that has `pattern`, and selects it.
    pub fn reveal(&mut self, pattern: &Pattern, parser: &mut Parser) {
        while self.nodes[self.selected].depth < DEEPEST_REVEALED {
            self.open(self.selected, parser);
            let depth = self.nodes[self.selected].depth;
            let has_key = |node: &Node| node.is_member && pattern.is_in(&node.label);
            let found = (self.selected + 1..self.nodes.len())
                .take_while(|&index| self.nodes[index].depth > depth)
                .find(|&index| has_key(&self.nodes[index]) || pattern.is_in_json(self.json(index), parser));
            let Some(found) = found else { return };
            self.selected = found;
            if has_key(&self.nodes[found]) {
                return;
            }
        }
    }

    /// Folds the selected node, or else goes to its parent.
    pub fn fold(&mut self) {
        let index = self.selected;
        let depth = self.nodes[self.selected].depth;
        if std::mem::take(&mut self.nodes[index].is_open) {
            let inside = self.nodes[index + 1..].iter().take_while(|node| node.depth > depth).count();
            self.nodes.drain(index + 1..index + 1 + inside);
        } else {
            self.selected = self.nodes[..index].iter().rposition(|node| node.depth < depth).unwrap_or(0);
        }
    }
}
