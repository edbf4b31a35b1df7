//! The paths seen, in the order of their first appearance, up to a limit.

use super::tally::{Place, Tally};
use jsonl_pipeline::{Kind, Style};
use std::collections::{HashMap, HashSet};

pub(super) const ROOT: usize = 0;
/// Keys are distinguished by this many bytes.
const KEY_LEN: usize = 256;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Key(Box<str>),
    /// The keys of an object past those that are distinguished.
    OtherKeys,
    #[default]
    Element,
}

impl Step {
    pub fn key(key: &str) -> Step {
        let end = (0..=KEY_LEN).rev().find(|&end| key.is_char_boundary(end)).filter(|_| key.len() > KEY_LEN);
        Step::Key(end.map_or_else(|| key.into(), |end| format!("{}…", &key[..end]).into()))
    }
}

#[derive(Default)]
pub(super) struct Node {
    pub parent: usize,
    pub step: Step,
    pub children: Vec<usize>,
    /// Those of the children that are keys which no object has lacked.
    never_missing: Vec<usize>,
    /// For a key, the first object that lacks it.
    pub first_missing: Option<Place>,
    /// By `Kind`.
    pub tallies: [Option<Box<Tally>>; 6],
}

impl Node {
    pub fn count(&self) -> u64 {
        self.tallies.iter().flatten().map(|tally| tally.count).sum()
    }

    fn first_object(&self) -> Option<Place> {
        self.tallies[Kind::Object as usize].as_ref().map(|objects| objects.first)
    }
}

pub(super) struct Tree {
    pub nodes: Vec<Node>,
    by_step: HashMap<(usize, Step), usize>,
    max_paths: usize,
    max_children: usize,
    /// The values at paths that the limit left out, not counting what is inside them.
    pub unlisted: u64,
}

impl Tree {
    pub fn new(max_paths: usize, max_children: usize) -> Tree {
        Tree { nodes: vec![Node::default()], by_step: HashMap::new(), max_paths, max_children, unlisted: 0 }
    }

    /// The node one step from `parent`, made if need be. None once the tree is full.
    pub fn child(&mut self, parent: usize, step: Step) -> Option<usize> {
        let key = (parent, step);
        if let Some(&known) = self.by_step.get(&key) {
            return Some(known);
        }
        if matches!(key.1, Step::Key(_)) && self.nodes[parent].children.len() >= self.max_children {
            return self.child(parent, Step::OtherKeys);
        }
        let new = Some(self.nodes.len()).filter(|&len| len < self.max_paths)?;
        let is_key = matches!(key.1, Step::Key(_));
        let first_missing = self.nodes[parent].first_object().filter(|_| is_key);
        self.nodes.push(Node { parent, step: key.1.clone(), first_missing, ..Node::default() });
        if is_key && first_missing.is_none() {
            self.nodes[parent].never_missing.push(new);
        }
        self.nodes[parent].children.push(new);
        self.by_step.insert(key, new);
        Some(new)
    }

    /// Notes the keys that an object at `place` is the first to lack. Call it before the object is tallied.
    #[inline]
    pub fn note_missing(&mut self, object: usize, is_present: impl Fn(usize) -> bool, place: Place) {
        if !self.nodes[object].never_missing.iter().all(|&key| is_present(key)) {
            let mut keys = std::mem::take(&mut self.nodes[object].never_missing);
            keys.extract_if(.., |key| !is_present(*key)).for_each(|key| self.miss(key, place));
            self.nodes[object].never_missing = keys;
        }
    }

    fn miss(&mut self, key: usize, place: Place) {
        let first = self.nodes[key].first_missing.get_or_insert(place);
        *first = place.min(*first);
    }

    /// Adds the tree of later records.
    pub fn merge(&mut self, other: Tree) {
        self.unlisted += other.unlisted;
        let mut ours: Vec<Option<usize>> = Vec::with_capacity(other.nodes.len());
        for node in &other.nodes {
            let parent = ours.get(node.parent).copied();
            let here = parent.map_or(Some(ROOT), |parent| self.child(parent?, node.step.clone()));
            self.unlisted += if here.is_none() && parent.flatten().is_some() { node.count() } else { 0 };
            ours.push(here);
        }
        let pairs = || other.nodes.iter().zip(&ours).filter_map(|(node, &here)| Some((node, here?)));
        // Pooled keys share a node, so a key's first absence may lie under any of them. The earliest come first.
        let mut objects: Vec<_> =
            pairs().filter_map(|(node, here)| Some((node.first_object()?, node, here))).collect();
        objects.sort_by_key(|&(first, ..)| first);
        for (first, node, here) in objects {
            let present: HashSet<usize> = node.children.iter().filter_map(|&child| ours[child]).collect();
            self.note_missing(here, |key| present.contains(&key), first);
        }
        for (node, here) in other.nodes.into_iter().zip(ours) {
            let Some(here) = here else { continue };
            if let (Some(place), Step::Key(_)) = (node.first_missing, &self.nodes[here].step) {
                self.miss(here, place);
            }
            for (tally, more) in self.nodes[here].tallies.iter_mut().zip(node.tallies) {
                match (tally, more) {
                    (Some(tally), Some(more)) => tally.merge(*more),
                    (tally @ None, more) => *tally = more,
                    _ => {}
                }
            }
        }
    }

    /// The nodes that have values, each before its children.
    pub fn in_order(&self) -> impl Iterator<Item = &Node> {
        let mut pending = vec![ROOT];
        let walk = std::iter::from_fn(move || {
            let node = &self.nodes[pending.pop()?];
            pending.extend(node.children.iter().rev());
            Some(node)
        });
        walk.filter(|node| node.count() > 0)
    }

    /// For a key, the objects that could have had it.
    pub fn chances(&self, node: &Node) -> Option<u64> {
        let objects = self.nodes[node.parent].tallies[Kind::Object as usize].as_ref();
        objects.filter(|_| matches!(node.step, Step::Key(_))).map(|objects| objects.count)
    }

    /// The path as jq writes it, with `.*` for pooled keys.
    pub fn path(&self, node: &Node) -> String {
        let is_root = |node: &Node| std::ptr::eq(node, &self.nodes[ROOT]);
        let upwards = std::iter::successors(Some(node), |node| Some(&self.nodes[node.parent]));
        let mut path = Vec::new();
        for node in upwards.take_while(|node| !is_root(node)).collect::<Vec<_>>().into_iter().rev() {
            match &node.step {
                Step::Element => path.extend_from_slice(if path.is_empty() { b".[]" } else { b"[]" }),
                Step::OtherKeys => path.extend_from_slice(b".*"),
                Step::Key(key) if is_identifier(key) => path.extend([b".", key.as_bytes()].concat()),
                Step::Key(key) => {
                    path.push(b'.');
                    Style::new().write_str(key, &mut path);
                }
            }
        }
        if path.is_empty() { ".".into() } else { String::from_utf8_lossy(&path).into_owned() }
    }
}

fn is_identifier(key: &str) -> bool {
    let is_letter = |character: char| character.is_ascii_alphabetic() || character == '_';
    key.starts_with(is_letter)
        && key.chars().all(|character| is_letter(character) || character.is_ascii_digit())
}
