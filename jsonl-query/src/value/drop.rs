//! Frees values of any depth on a bounded stack.

use super::{Array, Object, Val};
use std::cell::Cell;
use std::rc::Rc;

/// The levels that are freed by recursion, which needs no worklist.
const MAX_RECURSION: u32 = 24;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
}

/// Runs `clear`, unless the recursion is too deep for that.
#[inline]
fn recurse(clear: impl FnOnce()) -> bool {
    let depth = DEPTH.get();
    if depth < MAX_RECURSION {
        DEPTH.set(depth + 1);
        clear();
        DEPTH.set(depth);
    }
    depth < MAX_RECURSION
}

/// Empties each container before it is dropped.
#[cold]
fn drop_iteratively(mut worklist: Vec<Val>) {
    while let Some(mut value) = worklist.pop() {
        match &mut value {
            Val::Array(array) => worklist.append(Rc::get_mut(array).map_or(&mut Vec::new(), |array| array)),
            Val::Object(object) => worklist.extend(Rc::get_mut(object).into_iter().flat_map(take_values)),
            _ => {}
        }
    }
}

fn take_values(object: &mut Object) -> Vec<Val> {
    match object {
        Object::Small(members) => members.drain(..).map(|member| member.1).collect(),
        Object::Large(members) => members.drain(..).map(|member| member.1).collect(),
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        if !recurse(|| self.0.clear()) {
            drop_iteratively(std::mem::take(&mut self.0));
        }
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        let is_cleared = recurse(|| match self {
            Object::Small(members) => members.clear(),
            Object::Large(members) => members.clear(),
        });
        if !is_cleared {
            drop_iteratively(take_values(self));
        }
    }
}
