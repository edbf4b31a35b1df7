//! Follows the paths through a window, and leaves only the wanted tokens in its masks.

use super::keys::{KeySearch, Keys};
use super::levels::Levels;
use super::plan::{Node, Plan};
use crate::kernel::Word;
use crate::scan::{Checked, Mask, Offsets, Ranks, WINDOW, Window};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

/// The working memory of a search, and what it carries from one window to the next.
pub(crate) struct Search {
    levels: Levels,
    keys: Keys,
    /// The wanted values: their starts, and all inside them.
    wanted: Mask,
    elements: Elements,
    nodes: Vec<NodeState>,
}

struct NodeState {
    key_search: KeySearch,
    /// The starts of the node's values, as a mask and as a sorted list.
    starts: Mask,
    hits: Box<Offsets>,
    hit_count: usize,
    /// The bytes in those values, but not in a container within them.
    region: Mask,
    region_has_keys: bool,
    in_value: u32,
    /// If the last value was an array, the elements that it had in earlier windows.
    earlier_elements: Option<usize>,
}

impl Search {
    pub fn new() -> Self {
        Search {
            levels: Levels::new(),
            keys: Keys::new(),
            wanted: Mask::EMPTY,
            elements: Elements { starts: Mask::EMPTY, arrays: Vec::new() },
            nodes: Vec::new(),
        }
    }

    /// Prepares for the start of a line.
    pub(super) fn reset(&mut self, plan: &Plan) {
        self.levels.reset();
        self.keys.reset();
        self.nodes.resize_with(plan.nodes.len(), NodeState::new);
        for node in &mut self.nodes {
            node.key_search = KeySearch::new();
            node.in_value = 0;
            node.earlier_elements = None;
        }
    }

    /// Each column, and the offsets in the last window of its values.
    #[inline(always)]
    pub(super) fn hits<'a>(&'a self, plan: &'a Plan) -> impl Iterator<Item = (usize, &'a [u32])> {
        plan.nodes.iter().zip(&self.nodes).skip(1).map(|(node, state)| (node.column, state.hits()))
    }

    #[inline(always)]
    pub(super) fn find<W: Word>(&mut self, plan: &Plan, window: &mut Window, checked: Checked<'_>) {
        self.levels.mark::<W>(plan.depth, window, checked);
        self.keys.mark::<W>(window, checked);
        self.enter_records::<W>(&plan.nodes[0], window, checked);
        for (number, node) in plan.nodes.iter().enumerate() {
            if number > 0 {
                self.enter_values::<W>(number, node, window, checked);
            }
            let (earlier, children) = self.nodes.split_at_mut(node.children.start);
            let parent = &mut earlier[number];
            if node.has_indexed_child {
                self.elements.list::<W>(parent, window, checked);
            }
            for (child, state) in plan.nodes[node.children.clone()].iter().zip(children) {
                state.find_members::<W>(child, parent, &self.keys, window, checked);
                if let Some(index) = child.index {
                    state.add_elements(index, &self.elements, &window.offsets);
                }
            }
        }
        self.drop_other_tokens::<W>(window, checked);
    }

    #[inline(always)]
    fn enter_records<W: Word>(&mut self, root: &Node, window: &Window, checked: Checked<'_>) {
        let state = &mut self.nodes[0];
        let [nested, deeper, ..] = &self.levels.deeper_than;
        let mut keys = W::splat(0);
        for index in checked.with_tokens {
            let region = nested.word::<W>(index) & !deeper.word::<W>(index);
            state.region.set_word(index, region);
            keys = keys | (region & self.keys.bounds(index));
            self.wanted.set_word(index, W::splat(0));
        }
        state.region_has_keys = keys.any();
        if root.has_indexed_child {
            for index in 0..checked.lanes.div_ceil(W::LANES) {
                let openers = window.openers.word::<W>(index) & window.token_starts.word(index);
                state.starts.set_word(index, openers & !nested.word::<W>(index));
            }
            state.hit_count = state.starts.list::<W>(checked.lanes, &mut state.hits);
        }
    }

    /// Marks what is inside a node's values: as wanted, as the region of its children, or as both.
    #[inline(always)]
    fn enter_values<W: Word>(&mut self, number: usize, node: &Node, window: &Window, checked: Checked<'_>) {
        let state = &mut self.nodes[number];
        let is_parent = !node.children.is_empty();
        let nested = &self.levels.deeper_than[node.depth];
        let deeper = &self.levels.deeper_than[node.depth + usize::from(is_parent)];
        let mut in_value = state.in_value;
        let mut keys = W::splat(0);
        for index in checked.with_tokens {
            let starts: W = state.starts.word(index);
            let openers = starts & window.openers.word(index);
            let mut inside = W::splat(0);
            if is_parent || in_value != 0 || openers.any() {
                inside = openers.reach(nested.word(index), &mut in_value) & nested.word(index);
            }
            if node.is_wanted {
                self.wanted.set_word(index, self.wanted.word::<W>(index) | starts | inside);
            }
            if is_parent {
                let region = inside & !deeper.word::<W>(index);
                state.region.set_word(index, region);
                keys = keys | (region & self.keys.bounds(index));
            }
        }
        state.in_value = in_value;
        state.region_has_keys = keys.any();
    }

    #[inline(always)]
    fn drop_other_tokens<W: Word>(&mut self, window: &mut Window, checked: Checked<'_>) {
        // The record is never wanted here, so its carry serves for the wanted token that ended the last word.
        let mut after_wanted = self.nodes[0].in_value;
        for index in 0..checked.lanes.div_ceil(W::LANES) {
            let all: W = window.token_starts.word(index);
            let starts = all & self.wanted.word(index);
            let up_to_next = starts.reach(!all, &mut after_wanted);
            window.token_starts.set_word(index, starts);
            window.brackets.keep(index, starts);
            window.token_ends.keep(index, up_to_next);
            window.escaped_string_ends.keep(index, up_to_next);
        }
        self.nodes[0].in_value = after_wanted;
    }
}

impl NodeState {
    fn new() -> Self {
        NodeState {
            key_search: KeySearch::new(),
            starts: Mask::EMPTY,
            hits: Box::new([0; WINDOW + 64]),
            hit_count: 0,
            region: Mask::EMPTY,
            region_has_keys: false,
            in_value: 0,
            earlier_elements: None,
        }
    }

    #[inline(always)]
    fn hits(&self) -> &[u32] {
        &self.hits[..self.hit_count]
    }

    /// Starts the hits with the members of `parent` that have the node's key.
    #[inline(always)]
    fn find_members<W: Word>(
        &mut self,
        node: &Node,
        parent: &NodeState,
        keys: &Keys,
        window: &Window,
        checked: Checked<'_>,
    ) {
        let NodeState { key_search, starts, hits, hit_count, .. } = self;
        if !parent.region_has_keys && !key_search.is_before_value() {
            *starts = Mask::EMPTY;
            *hit_count = 0;
            return;
        }
        let lanes =
            key_search.mark_candidates::<W>(&node.key, (keys, &parent.region), window, checked, starts);
        let count = starts.list_lanes::<W>(lanes, hits);
        *hit_count = key_search.confirm(&node.key, checked, &mut hits[..count], starts);
    }

    /// Adds element `index` of each array to the hits.
    #[inline(always)]
    fn add_elements(&mut self, index: usize, elements: &Elements, offsets: &Offsets) {
        let members = self.hit_count;
        let mut count = members;
        for array in &elements.arrays {
            let here = index.wrapping_sub(array.earlier);
            if index >= array.earlier && here < array.entries.len() {
                let at = offsets[array.entries.start + here];
                self.starts.toggle(at as usize);
                self.hits[count] = at;
                count += 1;
            }
        }
        if members > 0 && count > members {
            self.hits[..count].sort_unstable();
        }
        self.hit_count = count;
    }
}

/// The elements of the arrays that one node has in a window.
struct Elements {
    starts: Mask,
    arrays: Vec<Array>,
}

struct Array {
    /// The number of its elements in earlier windows.
    earlier: usize,
    /// Those in this window, as entries of the window's `offsets`.
    entries: Range<usize>,
}

impl Elements {
    /// Lists the tokens in the parent's region. Those between two of its values belong to the first.
    #[inline(always)]
    fn list<W: Word>(&mut self, parent: &mut NodeState, window: &mut Window, checked: Checked<'_>) {
        for index in 0..checked.lanes.div_ceil(W::LANES) {
            let closers = window.brackets.word::<W>(index) & !window.openers.word::<W>(index);
            let tokens = window.token_starts.word::<W>(index) & !closers;
            self.starts.set_word(index, tokens & parent.region.word(index));
        }
        let count = self.starts.list::<W>(checked.lanes, &mut window.offsets);
        let ranks = Ranks::new(&self.starts, checked.lanes, 0);

        self.arrays.clear();
        let mut earlier = parent.earlier_elements;
        let mut first = 0;
        for &at in parent.hits() {
            let next = ranks.of(&self.starts, at) as usize;
            if let Some(earlier) = earlier {
                self.arrays.push(Array { earlier, entries: first..next });
            }
            earlier = (checked.input[checked.offset + at as usize] == b'[').then_some(0);
            first = next;
        }
        if let Some(earlier) = earlier {
            self.arrays.push(Array { earlier, entries: first..count });
        }
        parent.earlier_elements = earlier.map(|earlier| earlier + count - first);
    }
}
