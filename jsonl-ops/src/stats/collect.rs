//! Adds records to a tree, without recursion.

use super::tally::{Place, Size, Tally};
use super::tree::{ROOT, Step, Tree};
use jsonl_pipeline::{Elements, Kind, Text, Value};

pub(super) struct Collector<'t, 'a> {
    tree: &'t mut Tree,
    pending: Vec<Pending<'a>>,
    /// For each node, where in `pending` its key was last put, which shows a repeated key.
    last_put: Vec<usize>,
    scratch: String,
}

enum Pending<'a> {
    Value(usize, Value<'a>),
    Elements(usize, Elements<'a>),
}

impl<'t, 'a> Collector<'t, 'a> {
    pub fn new(tree: &'t mut Tree) -> Self {
        Collector { tree, pending: Vec::new(), last_put: Vec::new(), scratch: String::new() }
    }

    pub fn add(&mut self, record: Value<'a>, place: Place) {
        self.visit(ROOT, record, place);
        while let Some(top) = self.pending.last_mut() {
            let next = match top {
                Pending::Elements(node, elements) => elements.next().map(|element| (*node, element)),
                &mut Pending::Value(node, value) => self.pending.pop().map(|_| (node, value)),
            };
            match next {
                Some((node, value)) => self.visit(node, value, place),
                None => drop(self.pending.pop()),
            }
        }
    }

    fn visit(&mut self, node: usize, value: Value<'a>, place: Place) {
        let kind = value.kind();
        let count = |count| (Size::of_count(count), None);
        let mut text = matches!(kind, Kind::Bool | Kind::Number).then(|| value.raw());
        let (size, huge) = match kind {
            Kind::Null => count(0),
            Kind::Bool => count(usize::from(value.as_bool() == Ok(true))),
            Kind::Number => Size::of_number(value),
            Kind::String => {
                text = value.as_text().ok().map(|text| text.decode_in(&mut self.scratch));
                count(text.map_or(0, |text| text.chars().count()))
            }
            Kind::Array => count(self.put_elements(node, value)),
            Kind::Object => count(self.put_members(node, value, place)),
        };
        Tally::add(&mut self.tree.nodes[node].tallies[kind as usize], size, huge, text, place);
    }

    fn put_elements(&mut self, node: usize, array: Value<'a>) -> usize {
        let len = array.len();
        if len > 0 {
            let known = self.tree.nodes[node].children.first().copied();
            let known = known.filter(|&child| self.tree.nodes[child].step == Step::Element);
            match known.or_else(|| self.tree.child(node, Step::Element)) {
                Some(child) => self.pending.push(Pending::Elements(child, array.elements())),
                None => self.tree.unlisted += len as u64,
            }
        }
        len
    }

    /// Of a repeated key, the last counts.
    fn put_members(&mut self, node: usize, object: Value<'a>, place: Place) -> usize {
        let first = self.pending.len();
        let mut unlisted = 0;
        for (position, (key, value)) in object.members().enumerate() {
            let Some(child) = self.member(node, position, key) else {
                unlisted += 1;
                continue;
            };
            self.last_put.resize(self.tree.nodes.len(), 0);
            match self.pending.get_mut(self.last_put[child]).filter(|_| self.last_put[child] >= first) {
                Some(Pending::Value(earlier, replaced)) if *earlier == child => *replaced = value,
                _ => {
                    self.last_put[child] = self.pending.len();
                    self.pending.push(Pending::Value(child, value));
                }
            }
        }
        let (pending, last_put) = (&self.pending, &self.last_put);
        let is_present = |child: usize| {
            let put = pending.get(last_put[child]).filter(|_| last_put[child] >= first);
            matches!(put, Some(&Pending::Value(found, _)) if found == child)
        };
        self.tree.note_missing(node, is_present, place);
        self.pending[first..].reverse();
        self.tree.unlisted += unlisted as u64;
        self.pending.len() - first + unlisted
    }

    /// Keys mostly come in the order in which they first did, which saves hashing them.
    fn member(&mut self, node: usize, position: usize, key: Text<'a>) -> Option<usize> {
        let nodes = &self.tree.nodes;
        let usual = nodes[node].children.get(position).copied();
        let usual = usual.filter(|&child| matches!(&nodes[child].step, Step::Key(known) if key == **known));
        usual.or_else(|| self.tree.child(node, Step::key(key.decode_in(&mut self.scratch))))
    }
}
