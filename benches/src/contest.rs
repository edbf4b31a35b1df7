//! How each contender is run: `PROGRAM TASK FILE [POINTER...]` prints its best seconds and a digest.
//! The Rust peers include this file too.

use std::time::Instant;

const REPEATS: usize = 3;

/// A contender's arguments, with the file already in memory.
pub struct Contest {
    /// What to do.
    pub task: String,
    /// The file.
    pub input: Vec<u8>,
    /// The fields to read.
    pub pointers: Vec<String>,
}

impl Contest {
    /// Reads the arguments and the file.
    pub fn from_arguments() -> Contest {
        let mut arguments = std::env::args().skip(1);
        let mut next = || arguments.next().expect("usage: TASK FILE [POINTER...]");
        let task = next();
        let input = std::fs::read(next()).expect("the file must be readable");
        Contest { task, input, pointers: arguments.collect() }
    }
}

/// Runs `work` a few times, and prints the best time and its result.
pub fn time(mut work: impl FnMut() -> u64) {
    let runs = (0..REPEATS).map(|_| {
        let start = Instant::now();
        let digest = work();
        (start.elapsed(), digest)
    });
    let (best, digest) = runs.min().expect("there are runs");
    println!("{} {digest}", best.as_secs_f64());
}
