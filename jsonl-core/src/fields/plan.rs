//! Paths, prepared for a search on the masks.

use super::keys::Key;
use super::levels::MAX_DEPTH;
use crate::paths::Step;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

/// Each node takes its own pass over the masks, so a walk of the whole tape is faster for many.
const MAX_NODES: usize = 12;

/// The tree of steps in breadth-first order. Node 0 is the record.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub(super) nodes: Vec<Node>,
    /// The steps of the longest path.
    pub(super) depth: usize,
    pub(super) columns: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    pub key: Key,
    pub index: Option<usize>,
    /// The steps from the record to this node.
    pub depth: usize,
    pub column: usize,
    /// Whether a pointer ends here.
    pub is_wanted: bool,
    pub children: Range<usize>,
    pub has_indexed_child: bool,
}

impl Plan {
    /// `None` if the paths need the whole tape, or are found faster on it.
    pub fn new(root: &Step, pointers: usize) -> Option<Plan> {
        if root.end.is_some() {
            return None;
        }
        let mut plan = Plan { nodes: vec![Node::default()], depth: 0, columns: pointers };
        let mut steps = vec![root];
        let mut parent = 0;
        while let Some(&step) = steps.get(parent) {
            let depth = plan.nodes[parent].depth + 1;
            plan.nodes[parent].children = steps.len()..steps.len() + step.children.len();
            for child in &step.children {
                if depth > MAX_DEPTH || steps.len() > MAX_NODES {
                    return None;
                }
                plan.nodes[parent].has_indexed_child |= child.index.is_some();
                plan.nodes.push(Node {
                    key: Key::new(&child.key)?,
                    index: child.index,
                    depth,
                    column: child.end.unwrap_or(plan.columns),
                    is_wanted: child.end.is_some(),
                    ..Node::default()
                });
                plan.columns += usize::from(child.end.is_none());
                plan.depth = depth;
                steps.push(child);
            }
            parent += 1;
        }
        Some(plan)
    }

    /// The columns of each parent and child below the record, parents first.
    pub(super) fn nested_columns(&self) -> impl Iterator<Item = (usize, usize)> {
        self.nodes[1..].iter().flat_map(|parent| {
            self.nodes[parent.children.clone()].iter().map(|child| (parent.column, child.column))
        })
    }
}
