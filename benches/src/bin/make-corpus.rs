//! `make-corpus DIR [--unusual | FILE...]` writes the seeded shapes at 128 MB each, and each FILE repeated to
//! that size; or, with `--unusual`, the shapes that look for cliffs.

use jsonl_benches::shapes;
use std::path::{Path, PathBuf};

const SIZE: usize = 128_000_000;
/// Enough that no branch predictor learns the file.
const DISTINCT: usize = 16_000_000;

fn main() -> std::io::Result<()> {
    let mut arguments = std::env::args_os().skip(1).map(PathBuf::from).peekable();
    let folder = arguments.next().expect("usage: make-corpus DIR [--unusual | FILE...]");
    let is_unusual = arguments.next_if(|argument| argument == Path::new("--unusual")).is_some();
    std::fs::create_dir_all(&folder)?;
    let write = |name: &Path, block: Vec<u8>| {
        let repeats = (SIZE + block.len() / 2) / block.len().max(1);
        std::fs::write(folder.join(name).with_extension("jsonl"), block.repeat(repeats.max(1)))
    };
    for (name, shape) in if is_unusual { shapes::UNUSUAL } else { shapes::USUAL } {
        write(Path::new(name), shapes::generate(*shape, DISTINCT))?;
    }
    arguments
        .try_for_each(|file| write(Path::new(file.file_name().unwrap_or_default()), std::fs::read(&file)?))
}
