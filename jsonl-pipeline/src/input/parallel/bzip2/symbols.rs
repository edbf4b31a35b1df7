//! Undoes a block's Huffman and move-to-front coding.

const MOST_SELECTORS: usize = 18_002;
const SYMBOLS_PER_SELECTOR: usize = 50;
const LONGEST_CODE: usize = 20;
/// Codes up to this length are found with one lookup.
const LOOKUP_BITS: usize = 10;

/// Reads from the highest bit down. Past the end, all bits are 0.
pub(super) struct Bits<'b> {
    bytes: &'b [u8],
    pub position: usize,
}

impl<'b> Bits<'b> {
    pub fn new(bytes: &'b [u8], position: usize) -> Self {
        Bits { bytes, position }
    }

    /// At least the next 57 bits, at the top.
    #[inline]
    fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = rest.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [0; 8];
            padded[..rest.len()].copy_from_slice(rest);
            padded
        });
        u64::from_be_bytes(word) << (self.position % 8)
    }

    /// `len` is from 1 to 32.
    pub fn take(&mut self, len: usize) -> usize {
        let number = self.peek() >> (64 - len);
        self.position += len;
        number as usize
    }
}

/// A canonical Huffman code.
struct Code {
    /// For each prefix, its symbol shifted by 5 and its length; or 0 if the code is longer.
    lookup: [u16; 1 << LOOKUP_BITS],
    /// For each length, the first longer code padded to the longest, and the number of symbols up to there.
    ends: [(usize, usize); LONGEST_CODE + 1],
    /// In the order of their codes.
    symbols: Vec<u16>,
}

impl Code {
    fn read(bits: &mut Bits<'_>, alphabet: usize) -> Option<Code> {
        let mut lengths = Vec::with_capacity(alphabet);
        let mut len = bits.take(5);
        while lengths.len() < alphabet {
            if !(1..=LONGEST_CODE).contains(&len) {
                return None;
            }
            match bits.take(1) {
                0 => lengths.push(len),
                _ => len = len + 1 - 2 * bits.take(1),
            }
        }
        let mut code = Code { lookup: [0; _], ends: [(0, 0); _], symbols: Vec::with_capacity(alphabet) };
        let mut next = 0;
        for len in 1..=LONGEST_CODE {
            for symbol in (0..alphabet).filter(|&symbol| lengths[symbol] == len) {
                let end = next + (1 << (LONGEST_CODE - len));
                if len <= LOOKUP_BITS {
                    let shift = LONGEST_CODE - LOOKUP_BITS;
                    code.lookup.get_mut(next >> shift..end >> shift)?.fill((symbol << 5 | len) as u16);
                }
                code.symbols.push(symbol as u16);
                next = end;
            }
            code.ends[len] = (next, code.symbols.len());
        }
        (next <= 1 << LONGEST_CODE).then_some(code)
    }

    #[inline]
    fn take_symbol(&self, bits: &mut Bits<'_>) -> Option<usize> {
        let word = bits.peek();
        let entry = usize::from(self.lookup[(word >> (64 - LOOKUP_BITS)) as usize]);
        if entry != 0 {
            bits.position += entry & 31;
            return Some(entry >> 5);
        }
        let padded = (word >> (64 - LONGEST_CODE)) as usize;
        let len = (LOOKUP_BITS + 1..=LONGEST_CODE).find(|&len| padded < self.ends[len].0)?;
        let (first_code, first_symbol) = self.ends[len - 1];
        bits.position += len;
        Some(self.symbols[first_symbol + ((padded - first_code) >> (LONGEST_CODE - len))].into())
    }
}

/// The last column of the Burrows-Wheeler matrix, and how often each byte is in it.
pub(super) struct Column {
    pub bytes: Vec<u8>,
    pub counts: [u32; 256],
}

/// Reads from the bitmap of the used bytes to the block's end. The column has at most `capacity` bytes.
pub(super) fn read_column(bits: &mut Bits<'_>, capacity: usize) -> Option<Column> {
    let used = read_used_bytes(bits);
    let code_count = bits.take(3);
    if used.is_empty() || !(2..=6).contains(&code_count) {
        return None;
    }
    let selectors = read_selectors(bits, code_count)?;
    let end_symbol = used.len() + 1;
    let codes = (0..code_count).map(|_| Code::read(bits, end_symbol + 1)).collect::<Option<Vec<_>>>()?;

    let mut recent = MoveToFront::new(&used);
    // The spare bytes let a short run be written with one store.
    let mut bytes = vec![0; capacity + 16];
    let mut counts = [0; 256];
    let mut len = 0;
    let mut run_weight = 1;
    for selector in selectors {
        let code = &codes[usize::from(selector)];
        for _ in 0..SYMBOLS_PER_SELECTOR {
            let symbol = code.take_symbol(bits)?;
            if symbol == end_symbol {
                bytes.truncate(len);
                return Some(Column { bytes, counts });
            }
            // The symbols 0 and 1 are the digits of a run of the latest byte. The others are a place in the list.
            let is_run = symbol < 2;
            let count = if is_run { run_weight << symbol } else { 1 };
            run_weight = if is_run { 2 * run_weight } else { 1 };
            let byte = recent.take(symbol.saturating_sub(1));
            if count > capacity - len {
                return None;
            }
            bytes[len..len + 16].fill(byte);
            if count > 16 {
                bytes[len..len + count].fill(byte);
            }
            counts[usize::from(byte)] += count as u32;
            len += count;
        }
    }
    None
}

fn read_used_bytes(bits: &mut Bits<'_>) -> Vec<u8> {
    let set_bits = |map: usize| (0..16).filter(move |bit| map << bit & 0x8000 != 0);
    let mut used = Vec::new();
    for high in set_bits(bits.take(16)) {
        used.extend(set_bits(bits.take(16)).map(|low| 16 * high + low));
    }
    used
}

fn read_selectors(bits: &mut Bits<'_>, code_count: usize) -> Option<Vec<u8>> {
    let count = Some(bits.take(15)).filter(|&count| count <= MOST_SELECTORS)?;
    let mut recent = MoveToFront::new(&[0, 1, 2, 3, 4, 5]);
    let read_one = |_| {
        let place = bits.peek().leading_ones() as usize;
        bits.position += place + 1;
        (place < code_count).then(|| recent.take(place))
    };
    (0..count).map(read_one).collect()
}

/// The first 16 entries stay in registers, and most places are among them.
struct MoveToFront {
    front: u128,
    rest: [u8; 240],
}

impl MoveToFront {
    fn new(bytes: &[u8]) -> Self {
        let at = |place: usize| bytes.get(place).copied().unwrap_or(0);
        let front = u128::from_le_bytes(std::array::from_fn(at));
        MoveToFront { front, rest: std::array::from_fn(|place| at(16 + place)) }
    }

    #[inline]
    fn take(&mut self, place: usize) -> u8 {
        let Some(in_rest) = place.checked_sub(16) else {
            let byte = (self.front >> (8 * place)) as u8;
            let moved = u128::MAX >> (120 - 8 * place);
            self.front = self.front & !moved | (self.front << 8) & moved | u128::from(byte);
            return byte;
        };
        let byte = self.rest[in_rest];
        self.rest.copy_within(..in_rest, 1);
        self.rest[0] = (self.front >> 120) as u8;
        self.front = self.front << 8 | u128::from(byte);
        byte
    }
}
