//! Matches brackets, and notes after each whether an array or an object is open.

use super::window::{WINDOW, Window};
use crate::nesting::Nesting;

const ARRAY: u64 = 1;
const OBJECT: u64 = 2;
/// The levels that the register holds, at two bits each. Its top two bits stay clear.
const REGISTER_LEVELS: usize = 31;

/// What each bracket XORs into the register after rotating it. A wrong closer leaves top bits set.
const TOGGLES: [u64; 256] = {
    let mut toggles = [0; 256];
    toggles[b'[' as usize] = ARRAY;
    toggles[b'{' as usize] = OBJECT;
    toggles[b']' as usize] = ARRAY << 62;
    toggles[b'}' as usize] = OBJECT << 62;
    toggles
};

pub(super) struct Brackets {
    /// The innermost open containers, the last opened in the lowest bits.
    register: u64,
    /// The outer ones, while the register is full.
    spilled: Nesting,
    max_depth: usize,
}

#[inline(always)]
fn step(register: u64, bracket: u8) -> u64 {
    // Modulo 64, this is 2 for both openers and 62 for both closers.
    register.rotate_left(u32::from(bracket).wrapping_mul(30).wrapping_add(24)) ^ TOGGLES[usize::from(bracket)]
}

#[inline(always)]
fn context_index(offset: u32) -> (usize, usize) {
    (offset as usize % 8, offset as usize % WINDOW / 8)
}

impl Brackets {
    #[inline(always)]
    pub fn new(max_depth: usize) -> Self {
        Brackets { register: 0, spilled: Nesting::new(), max_depth }
    }

    /// Goes through the window's list of brackets, and marks the first wrong one as an error.
    #[inline(always)]
    pub fn pair(&mut self, input: &[u8], window: &mut Window) {
        if self.spilled.depth() == 0 {
            let (mut register, mut ever_set) = (self.register, 0);
            for &offset in &window.bracket_offsets[..window.bracket_count] {
                register = step(register, input[offset as usize]);
                ever_set |= register;
                let (row, column) = context_index(offset);
                window.contexts[row].0[column] = register as u8;
            }
            if ever_set >> (2 * self.max_depth.min(REGISTER_LEVELS)) == 0 {
                self.register = register;
                return;
            }
        }
        self.pair_with_care(input, window);
    }

    /// The same for a window that has a wrong bracket or nests deeper than the register.
    #[inline(never)]
    fn pair_with_care(&mut self, input: &[u8], window: &mut Window) {
        const OUTERMOST: usize = 2 * (REGISTER_LEVELS - 1);
        let mut register = self.register;
        let mut depth = self.spilled.depth() + (65 - register.leading_zeros() as usize) / 2;
        for &offset in &window.bracket_offsets[..window.bracket_count] {
            let bracket = input[offset as usize];
            let is_right = if bracket & 2 != 0 {
                if depth >= REGISTER_LEVELS {
                    self.spilled.push(register >> OUTERMOST == OBJECT);
                    register &= (1 << OUTERMOST) - 1;
                }
                register = step(register, bracket);
                depth += 1;
                depth <= self.max_depth
            } else {
                register = step(register, bracket);
                if let Some(is_object) = self.spilled.pop() {
                    register |= if is_object { OBJECT } else { ARRAY } << OUTERMOST;
                }
                depth = depth.saturating_sub(1);
                register >> 62 == 0
            };
            if !is_right {
                window.note_error(offset as usize);
                break;
            }
            let (row, column) = context_index(offset);
            window.contexts[row].0[column] = register as u8;
        }
        self.register = register;
    }
}
