//! The paths of keys that records have, and the column of each.

use jsonl_pipeline::{Error, Kind, Result};
use std::collections::HashMap;

/// The most that the dotted names of all paths may take.
const MOST_NAME_BYTES: usize = 64 << 20;
const ROOTS: usize = 3;
const OBJECTS: usize = 0;
const ARRAYS: usize = 1;
const SCALARS: usize = 2;

/// The key under which a record that is neither an object nor an array stands.
pub(super) const SCALAR_KEY: &str = "value";

#[derive(Default)]
pub(super) struct Node {
    parent: usize,
    key: Box<str>,
    name_len: usize,
    children: HashMap<Box<str>, usize>,
    pub column: Option<usize>,
    /// Whether it has held more than null or `{}`.
    has_data: bool,
}

impl Node {
    pub fn has_children(&self) -> bool {
        !self.children.is_empty()
    }
}

/// A tree in a list, so that no depth needs recursion. Nodes and columns are in first-seen order.
pub(super) struct Columns {
    pub nodes: Vec<Node>,
    /// The node of each column.
    order: Vec<usize>,
    name_bytes: usize,
    max_columns: usize,
    /// Whether the user chose the columns, in which case any part of a record may be one.
    pub is_chosen: bool,
}

impl Columns {
    pub fn new(max_columns: usize) -> Self {
        let nodes = (0..ROOTS).map(|root| Node { parent: root, ..Node::default() }).collect();
        Columns { nodes, order: Vec::new(), name_bytes: 0, max_columns, is_chosen: false }
    }

    /// The columns with these names. Each dot may stand between two keys or within one.
    pub fn named(names: &[String]) -> Result<Self> {
        let mut columns = Columns { is_chosen: true, ..Columns::new(usize::MAX) };
        for name in names {
            let mut node = OBJECTS;
            let mut start = 0;
            let mut above = Vec::<(usize, usize)>::new();
            for key in name.split('.') {
                let child = columns.insert(node, 0, key)?;
                let end = start + key.len();
                for &(ancestor, start) in &above {
                    columns.nodes[ancestor].children.insert(name[start..end].into(), child);
                    columns.name_bytes += end - start;
                }
                above.push((node, start));
                (node, start) = (child, end + 1);
            }
            if columns.nodes[node].column.is_some() {
                return Err(Error::Usage(format!("the column {name:?} is named twice")));
            }
            columns.fill(node, true)?;
        }
        Ok(columns)
    }

    pub fn len(&self) -> usize {
        self.order.len()
    }

    pub fn max_columns(&self) -> usize {
        self.max_columns
    }

    /// The node above the keys of a record of this kind.
    pub fn root(&self, kind: Kind) -> usize {
        match kind {
            _ if self.is_chosen => OBJECTS,
            Kind::Object => OBJECTS,
            Kind::Array => ARRAYS,
            _ => SCALARS,
        }
    }

    /// The child of `parent`. Records mostly repeat their order, so it is likely the node after `previous`.
    #[inline(always)]
    pub fn find(&self, parent: usize, previous: usize, key: &str) -> Option<usize> {
        let guess = (previous + 1).max(ROOTS);
        match self.nodes.get(guess) {
            Some(node) if node.parent == parent && *node.key == *key => Some(guess),
            _ => self.nodes[parent].children.get(key).copied(),
        }
    }

    /// As `find`, but adds a child that is missing.
    #[inline(always)]
    pub fn insert(&mut self, parent: usize, previous: usize, key: &str) -> Result<usize> {
        self.find(parent, previous, key).map_or_else(|| self.add(parent, key), Ok)
    }

    #[cold]
    fn add(&mut self, parent: usize, key: &str) -> Result<usize> {
        let node = self.nodes.len();
        let name_len = self.nodes[parent].name_len + key.len() + 1;
        self.name_bytes += name_len;
        if self.name_bytes > MOST_NAME_BYTES {
            let message =
                "the names of the columns take more than 64 MiB; choose some with the option `columns`";
            return Err(Error::Usage(message.into()));
        }
        self.nodes[parent].children.insert(key.into(), node);
        self.nodes.push(Node { parent, key: key.into(), name_len, ..Node::default() });
        Ok(node)
    }

    /// Notes that a record has a cell at `node`.
    #[inline(always)]
    pub fn fill(&mut self, node: usize, has_data: bool) -> Result<()> {
        self.nodes[node].has_data |= has_data;
        if self.nodes[node].column.is_some() { Ok(()) } else { self.add_column(node) }
    }

    #[cold]
    fn add_column(&mut self, node: usize) -> Result<()> {
        if self.order.len() == self.max_columns {
            return Err(Error::Usage(format!(
                "the records have more than {} distinct keys; choose some with the option `columns`, or raise the option `max_columns`",
                self.max_columns
            )));
        }
        self.nodes[node].column = Some(self.order.len());
        self.order.push(node);
        Ok(())
    }

    /// Adds the columns of later records.
    pub fn merge(&mut self, later: &Columns) -> Result<()> {
        let mut ours: Vec<usize> = (0..ROOTS).collect();
        for node in &later.nodes[ROOTS..] {
            ours.push(self.insert(ours[node.parent], ours[ours.len() - 1], &node.key)?);
        }
        later.order.iter().try_for_each(|&node| self.fill(ours[node], later.nodes[node].has_data))
    }

    /// Drops the columns that only stood for an absent object, whose own columns say as much.
    pub fn settle(&mut self) {
        let mut count = 0;
        self.order.retain(|&index| {
            let node = &mut self.nodes[index];
            node.column = (node.has_data || !node.has_children()).then_some(count);
            count += usize::from(node.column.is_some());
            node.column.is_some()
        });
    }

    /// Whether the column has held more than null or `{}`.
    pub fn has_data(&self, column: usize) -> bool {
        self.nodes[self.order[column]].has_data
    }

    /// A table of nothing but arrays has no header.
    pub fn has_header(&self) -> bool {
        self.order.iter().any(|&node| self.nodes[node].parent != ARRAYS)
    }

    /// Moves each column to its place in another table. One that has none there must have no data.
    pub fn move_to(&mut self, places: &[Option<usize>]) {
        for (&node, &place) in self.order.iter().zip(places) {
            self.nodes[node].column = place;
        }
    }

    /// The place of each column in the table.
    pub fn places(&self) -> impl Iterator<Item = Option<usize>> {
        self.order.iter().map(|&node| self.nodes[node].column)
    }

    /// The dotted names of the columns.
    pub fn names(&self) -> Vec<String> {
        let name = |&node: &usize| {
            let path = std::iter::successors(Some(node), |&node| Some(self.nodes[node].parent));
            let mut keys: Vec<&str> =
                path.take_while(|&node| node >= ROOTS).map(|node| &*self.nodes[node].key).collect();
            keys.reverse();
            keys.join(".")
        };
        self.order.iter().map(name).collect()
    }
}
