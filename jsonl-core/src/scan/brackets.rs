//! Matches brackets, and notes what is open at each byte.
//!
//! A container with no other inside it is matched on the masks alone. Only the rest needs a stack: an
//! opener right after an opener pushes that earlier one, and a closer right after a closer pops it.

use super::prefetch::{self, Prefetch};
use super::window::{WINDOW, Window, WordSet};
use crate::kernel::Word;
use crate::nesting::Nesting;

/// The low bit of a level says that it is in use, and the high bit that it is an object.
const ARRAY: u64 = 0b01;
const OBJECT: u64 = 0b11;
/// The levels that the register holds, at two bits each. Its top two bits stay clear.
const REGISTER_LEVELS: usize = 31;

pub(super) struct Brackets {
    in_new_array: u32,
    in_new_object: u32,
    /// The top of the stack, the last pushed in the lowest bits.
    register: u64,
    /// The rest of it, while the register is full.
    spilled: Nesting,
    max_depth: usize,
}

/// What a bracket does to the stack.
#[derive(Clone, Copy)]
struct Step {
    offset: usize,
    is_push: bool,
    is_object: bool,
}

impl Step {
    #[inline(always)]
    fn at(offset: u32, window: &Window) -> Step {
        let offset = offset as usize;
        Step { offset, is_push: window.openers.has(offset), is_object: window.object_steps.has(offset) }
    }

    /// Pushes or pops, and notes the new top in the window. A wrong pop leaves the top bits set.
    #[inline(always)]
    fn apply(self, register: u64, window: &mut Window) -> u64 {
        let code = ARRAY | u64::from(self.is_object) << 1;
        let register = core::hint::select_unpredictable(
            self.is_push,
            register << 2 | code,
            (register ^ code).rotate_right(2),
        );
        window.set_stack_top(self.offset, register as u8);
        register
    }
}

#[inline(always)]
fn levels_in(register: u64) -> usize {
    (65 - register.leading_zeros() as usize) / 2
}

impl Brackets {
    #[inline(always)]
    pub fn new(max_depth: usize) -> Self {
        Brackets { in_new_array: 0, in_new_object: 0, register: 0, spilled: Nesting::new(), max_depth }
    }

    /// Returns the greatest depth that the stack has in the window, or more.
    #[inline(always)]
    pub fn pair<W: Word>(&mut self, window: &mut Window, words: usize, ahead: Prefetch) -> usize {
        let mut with_steps = WordSet::default();
        for index in 0..words {
            ahead.issue::<W>(prefetch::BRACKETS, index);
            with_steps.insert_if_any(index, self.find_steps::<W>(window, index));
        }
        if self.max_depth == 0 {
            for index in 0..words {
                window.check(index, window.openers.word::<W>(index));
            }
        }
        if with_steps.0 == 0 {
            return levels_in(self.register);
        }
        let count = window.stack_steps.list::<W>(words * W::LANES, &mut window.offsets);
        if self.spilled.depth() == 0 {
            let mut register = self.register;
            let mut ever_set = register;
            for index in 0..count.min(WINDOW) {
                register = Step::at(window.offsets[index], window).apply(register, window);
                ever_set |= register;
            }
            if ever_set >> (2 * self.max_depth.saturating_sub(1).min(REGISTER_LEVELS)) == 0 {
                self.register = register;
                return levels_in(ever_set);
            }
        }
        self.step_checked(window, count);
        usize::MAX
    }

    /// Marks and returns the brackets that need the stack.
    #[inline(always)]
    fn find_steps<W: Word>(&mut self, window: &mut Window, index: usize) -> W {
        let (brackets, openers): (W, W) = (window.brackets.word(index), window.openers.word(index));
        let closers = brackets & !openers;
        let curly: W = window.curly(index);
        let in_new_array = (openers & !curly).reach(!brackets, &mut self.in_new_array);
        let in_new_object = (openers & curly).reach(!brackets, &mut self.in_new_object);
        let in_new = in_new_array | in_new_object;
        window.check(index, closers & in_new & (in_new_object ^ curly));
        let steps = (openers & in_new) | (closers & !in_new);
        window.in_new_container.set_word(index, in_new);
        window.in_new_object.set_word(index, in_new_object);
        window.stack_steps.set_word(index, steps);
        window.object_steps.set_word(index, (openers & in_new_object) | (closers & curly));
        steps
    }

    /// The steps of a window that has a wrong bracket or nests deeper than the register.
    #[inline(never)]
    fn step_checked(&mut self, window: &mut Window, count: usize) {
        const BOTTOM: usize = 2 * (REGISTER_LEVELS - 1);
        let mut register = self.register;
        let mut depth = self.spilled.depth() + levels_in(register);
        for index in 0..count {
            let step = Step::at(window.offsets[index], window);
            let is_valid = if step.is_push {
                if depth >= REGISTER_LEVELS {
                    self.spilled.push(register >> BOTTOM == OBJECT);
                    register &= (1 << BOTTOM) - 1;
                }
                register = step.apply(register, window);
                depth += 1;
                // The bracket itself opens one more than the stack holds.
                depth < self.max_depth
            } else {
                register = step.apply(register, window);
                if let Some(is_object) = self.spilled.pop() {
                    register |= if is_object { OBJECT } else { ARRAY } << BOTTOM;
                }
                depth = depth.saturating_sub(1);
                register >> 62 == 0
            };
            if !is_valid {
                window.note_error(step.offset);
                break;
            }
        }
        self.register = register;
    }
}
