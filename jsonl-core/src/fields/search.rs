//! Follows the paths through a window.

use super::cells::{CellWriter, Pending, WriteElements, WriteMembers};
use super::elements::Elements;
use super::keys::{Keys, SavedWord};
use super::levels::Levels;
use super::plan::{Node, Plan};
use crate::kernel::Word;
use crate::scan::{Checked, Mask, Ranks, Window, WordSet};
use crate::tape::Column;
use alloc::vec::Vec;

/// The working memory of a search, and what it carries from one window to the next.
pub(crate) struct Search {
    /// The row of each byte is the rank of the LF after it.
    pub(super) rows: Ranks,
    levels: Levels,
    keys: Keys,
    candidates: Mask,
    elements: Elements,
    /// The containers that pointers end at, with all inside them.
    wanted: Mask,
    has_wanted: bool,
    after_wanted: u32,
    nodes: Vec<NodeState>,
}

struct NodeState {
    /// The node's values that are containers.
    openers: Mask,
    has_openers: bool,
    in_container: u32,
    /// The bytes in those, but not in a container within them.
    region: Mask,
    /// Whether that has any of `Keys::hints` in this window, and in the one before.
    has_keys: [bool; 2],
    earlier_elements: Option<usize>,
    /// Where the last byte of the node's key could be.
    key_lasts: SavedWord,
    pending: Pending,
}

impl NodeState {
    const NEW: NodeState = NodeState {
        openers: Mask::EMPTY,
        has_openers: false,
        in_container: 0,
        region: Mask::EMPTY,
        has_keys: [false; 2],
        earlier_elements: None,
        key_lasts: SavedWord::EMPTY,
        pending: Pending::Nothing,
    };
}

impl Search {
    pub fn new() -> Self {
        Search {
            rows: Ranks::EMPTY,
            levels: Levels::new(),
            keys: Keys::new(),
            candidates: Mask::EMPTY,
            elements: Elements::new(),
            wanted: Mask::EMPTY,
            has_wanted: false,
            after_wanted: 0,
            nodes: Vec::new(),
        }
    }

    /// Prepares for the start of a line.
    pub(super) fn reset(&mut self, plan: &Plan) {
        self.levels.reset();
        self.keys.reset();
        self.after_wanted = 0;
        self.nodes.resize_with(plan.nodes.len(), || NodeState::NEW);
        for node in &mut self.nodes {
            node.in_container = 0;
            node.earlier_elements = None;
            node.pending = Pending::Nothing;
        }
    }

    /// Writes the window's values into the columns, which get `rows` rows. Returns whether the window has
    /// anything for the tape, in which case `select_tokens` must follow.
    #[inline(always)]
    pub(super) fn find<W: Word>(
        &mut self,
        plan: &Plan,
        (columns, rows): (&mut [Column], usize),
        window: &mut Window,
        checked: Checked<'_>,
    ) -> bool {
        self.levels.mark::<W>(plan.depth, window, checked);
        self.keys.mark::<W>(window, checked);
        self.has_wanted = false;
        let end_lanes = window.token_ends.marked_lanes::<W>(checked.lanes);
        for (number, node) in plan.nodes.iter().enumerate() {
            match number {
                0 => self.enter_records::<W>(node, window, checked),
                _ => self.enter_containers::<W>(number, node, checked),
            }
            let (earlier, later) = self.nodes.split_at_mut(node.children.start);
            let NodeState { openers, region, has_keys, earlier_elements, .. } = &mut earlier[number];
            if node.has_indexed_child {
                self.elements.list::<W>((openers, region), earlier_elements, window, checked);
            }
            for (child, state) in plan.nodes[node.children.clone()].iter().zip(later) {
                if state.has_openers {
                    state.openers = Mask::EMPTY;
                }
                let mut writer = CellWriter {
                    cells: columns[child.column].cells(rows),
                    window,
                    checked,
                    rows: &self.rows,
                    end_lanes,
                    openers: &mut state.openers,
                    has_openers: false,
                    pending: state.pending,
                };
                writer.resume();
                if has_keys.contains(&true) {
                    let key = (&child.key, &mut state.key_lasts);
                    let lanes =
                        self.keys.mark_candidates::<W>(key, region, window, checked, &mut self.candidates);
                    if window.clean_len < checked.lanes * 64 {
                        self.candidates.truncate(window.clean_len);
                    }
                    W::run(WriteMembers {
                        writer: &mut writer,
                        key: &child.key,
                        candidates: &self.candidates,
                        lanes,
                    });
                }
                if let Some(index) = child.index {
                    W::run(WriteElements { writer: &mut writer, elements: &self.elements, index });
                }
                state.has_openers = writer.has_openers;
                state.pending = writer.pending;
            }
        }
        if !self.has_wanted && self.after_wanted != 0 {
            self.wanted = Mask::EMPTY;
            return true;
        }
        self.has_wanted
    }

    #[inline(always)]
    fn enter_records<W: Word>(&mut self, root: &Node, window: &Window, checked: Checked<'_>) {
        let state = &mut self.nodes[0];
        let [nested, deeper, ..] = &self.levels.deeper_than;
        let mut keys = W::splat(0);
        for index in checked.with_tokens {
            let region = nested.word::<W>(index) & !deeper.word::<W>(index);
            state.region.set_word(index, region);
            keys = keys | (region & self.keys.hints(index));
        }
        state.has_keys = [keys.any(), state.has_keys[0]];
        if root.has_indexed_child {
            for index in 0..checked.lanes.div_ceil(W::LANES) {
                let openers = window.openers.word::<W>(index) & window.token_starts.word(index);
                state.openers.set_word(index, openers & !nested.word::<W>(index));
            }
        }
    }

    /// Marks what is inside a node's containers: as wanted, as the region of its children, or as both.
    #[inline(always)]
    fn enter_containers<W: Word>(&mut self, number: usize, node: &Node, checked: Checked<'_>) {
        let state = &mut self.nodes[number];
        let is_parent = !node.children.is_empty();
        if !state.has_openers && state.in_container == 0 {
            if is_parent {
                state.region = Mask::EMPTY;
                state.has_keys = [false; 2];
            }
            return;
        }
        if node.is_wanted && !core::mem::replace(&mut self.has_wanted, true) {
            self.wanted = Mask::EMPTY;
        }
        let nested = &self.levels.deeper_than[node.depth];
        let deeper = &self.levels.deeper_than[node.depth + usize::from(is_parent)];
        let mut in_container = state.in_container;
        let mut keys = W::splat(0);
        for index in checked.with_tokens {
            let openers: W = state.openers.word(index);
            let inside = openers.reach(nested.word(index), &mut in_container) & nested.word(index);
            let region = inside & !deeper.word::<W>(index);
            state.region.set_word(index, region);
            keys = keys | (region & self.keys.hints(index));
            if node.is_wanted {
                self.wanted.set_word(index, self.wanted.word::<W>(index) | openers | inside);
            }
        }
        state.in_container = in_container;
        state.has_keys = [keys.any(), state.has_keys[0]];
    }

    /// Leaves only the wanted containers in the window's masks for the tape, and tells their cells where
    /// they will be on it, given its length so far.
    #[inline(always)]
    pub(super) fn select_tokens<W: Word>(
        &mut self,
        plan: &Plan,
        (columns, rows): (&mut [Column], usize),
        tape_len: usize,
        window: &mut Window,
        checked: Checked<'_>,
    ) {
        for index in 0..checked.lanes.div_ceil(W::LANES) {
            let all: W = window.token_starts.word(index);
            let starts = all & self.wanted.word(index);
            let up_to_next = starts.reach(!all, &mut self.after_wanted);
            window.token_starts.set_word(index, starts);
            window.brackets.keep(index, starts);
            window.token_ends.keep(index, up_to_next);
            window.escaped_string_ends.keep(index, up_to_next);
        }
        let mut tokens = Ranks::EMPTY;
        tokens.count(&window.token_starts, checked.lanes, tape_len);
        for (node, state) in plan.nodes.iter().zip(&self.nodes) {
            if !(node.is_wanted && state.has_openers) {
                continue;
            }
            let mut cells = columns[node.column].cells(rows);
            for lane in WordSet(state.openers.marked_lanes::<W>(checked.lanes)) {
                for bit in WordSet(state.openers.lane(lane)) {
                    let at = lane * 64 + bit;
                    let row = self.rows.of(&window.newlines, at);
                    if cells.start(row) == checked.offset + at {
                        cells.set_token(row, tokens.of(&window.token_starts, at));
                    }
                }
            }
        }
    }
}
