//! Failing readers and callbacks, early stops, cancellation, and inputs past 32 bits.

use crate::support::*;
use jsonl_pipeline::*;
use std::io::{self, Read, Seek, Write};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};

fn small_chunks(threads: usize) -> Options {
    Options::new().threads(threads).chunk_size(64)
}

struct Failing(fn() -> io::Result<usize>);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0()
    }
}

/// Gives `1\n` for ever, and counts its bytes.
struct Endless<'a>(&'a AtomicU64);

impl Read for Endless<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.0.fetch_add(buffer.len() as u64, Ordering::Relaxed);
        buffer.iter_mut().zip(start..).for_each(|(byte, at)| *byte = b"1\n"[at as usize % 2]);
        Ok(buffer.len())
    }
}

#[test]
fn a_read_error_comes_after_the_whole_lines_and_is_never_skipped() {
    for (threads, count) in [(1, 500), (3, 500), (3, 0)] {
        let input = [numbers(count), b"12".to_vec()].concat();
        let source =
            Source::reader(input.chain(Failing(|| Err(io::Error::other("bad sector"))))).named("disk");
        let (records, error) = until_error(source, &small_chunks(threads).on_error(OnError::Skip));
        assert_eq!((records.len() as u64, error.unwrap().to_string()), (count, "disk: bad sector".into()));
    }
}

#[test]
fn a_panic_reaches_the_caller_from_any_thread() {
    let input = numbers(3000);
    let message = |run: &dyn Fn() -> Result<()>| {
        *catch_unwind(AssertUnwindSafe(run)).unwrap_err().downcast::<&str>().unwrap()
    };
    for threads in [1, 4] {
        let pipeline = || Pipeline::new(small_chunks(threads));
        let visit = |record: Record| if record.line() == 1500 { panic!("in work") } else { Ok(()) };
        assert_eq!(message(&|| pipeline().for_each(&input, visit)), "in work");
        assert_eq!(message(&|| pipeline().for_each(Source::reader(&input[..]), visit)), "in work");
        assert_eq!(message(&|| pipeline().map(&input, |_| Ok(()), |()| panic!("in take"))), "in take");
        let source = || Source::reader(input.chain(Failing(|| panic!("in read"))));
        assert_eq!(message(&|| pipeline().for_each(source(), |_| Ok(()))), "in read");
    }
}

#[test]
fn a_callbacks_own_error_is_not_skipped() {
    let mut pipeline = Pipeline::new(small_chunks(3).on_error(OnError::Skip));
    let error = pipeline.for_each(numbers(900), |record| match record.line() {
        5 => Err(Error::rejected("odd")),
        700.. => Err(Error::other(format!("at {}", record.line()))),
        _ => Ok(()),
    });
    assert_eq!((error.unwrap_err().to_string(), pipeline.summary().invalid), ("at 700".into(), 1));
}

#[test]
fn a_slow_consumer_holds_reading_back_and_can_stop_it() {
    let (read, mut taken) = (AtomicU64::new(0), 0);
    let take = |()| {
        taken += 2;
        std::thread::yield_now();
        assert!(read.load(Ordering::Relaxed) < taken + 20_000);
        Ok(if taken < 100_000 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    };
    Pipeline::new(small_chunks(3)).map(Source::reader(Endless(&read)), |_| Ok(()), take).unwrap();
    assert_eq!(taken, 100_000);
}

#[test]
fn cancellation_ends_a_busy_run() {
    for threads in [1, 3] {
        let (cancel, read) = (Cancel::new(), AtomicU64::new(0));
        let result = Pipeline::new(small_chunks(threads).cancel(&cancel)).for_each(
            Source::reader(Endless(&read)),
            |record| {
                if record.line() == 999 {
                    cancel.cancel();
                }
                Ok(())
            },
        );
        assert!(matches!(result, Err(Error::Cancelled)));
    }
}

#[cfg(unix)]
#[test]
fn cancellation_ends_a_run_that_waits_on_a_silent_pipe() {
    for threads in [1, 3] {
        let (cancel, (pipe, mut open_end)) = (Cancel::new(), io::pipe().unwrap());
        let (saw_record, record_seen) = std::sync::mpsc::channel();
        open_end.write_all(b"1\n").unwrap();
        let options = small_chunks(threads).cancel(&cancel);
        std::thread::spawn(move || record_seen.recv().map(|()| cancel.cancel()));
        let source = Source::file(std::os::fd::OwnedFd::from(pipe).into());
        let result = Pipeline::new(options).for_each(source, |_| saw_record.send(()).map_err(Error::other));
        assert!(matches!(result, Err(Error::Cancelled)));
    }
}

/// A mapping reaches as far as the file did. Truncation raises the documented signal, so that runs in a child.
#[cfg(target_os = "linux")]
#[test]
#[allow(unsafe_code)]
fn a_mapped_file_that_grows_or_is_truncated() {
    use std::os::unix::process::ExitStatusExt;
    const SIGBUS: i32 = 7;
    let is_child = child_argument().is_some();
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(&numbers(300_000)).and_then(|()| file.rewind()).unwrap();
    // SAFETY: growth changes no mapped byte, and the truncation is meant to end the child.
    let mut reader =
        Reader::new(unsafe { Source::file(file.try_clone().unwrap()).mapped() }, Options::new()).unwrap();
    file.set_len(if is_child { 0 } else { 9 << 20 }).unwrap();
    while reader.next_record().unwrap().is_some() {}
    assert_eq!(reader.summary().records, 300_000);
    if !is_child {
        let ended = child("faults::a_mapped_file_that_grows_or_is_truncated", "1").output().unwrap();
        assert_eq!(ended.status.signal(), Some(SIGBUS));
    }
}

#[cfg(unix)]
#[test]
fn offsets_past_32_bits_are_exact() {
    let (mut sparse, start) = (tempfile::NamedTempFile::new().unwrap(), 5 << 30);
    sparse.write_all(b"[]\n").and_then(|()| sparse.seek(io::SeekFrom::Start(start))).unwrap();
    sparse.write_all(b"\n1\n[x]\n").unwrap();
    let lines = read(Source::path(&sparse).range(start..u64::MAX), &small_chunks(2), false).unwrap().0;
    assert_eq!(lines, [(1, start + 1, Ok("1".into())), (2, start + 3, Err(ErrorKind::Literal))]);
}

#[test]
fn line_numbers_past_32_bits_are_exact() {
    let blank_lines = vec![b'\n'; 1 << 20];
    let all = io::repeat(b'\n').take(65 << 26).chain(&b"x"[..]);
    // Saying how many lines a chunk has spares counting four billion of them in a debug build.
    let full_count = jsonl_core::count_lines(&blank_lines, Kernel::best());
    let pipeline = Pipeline::new(Options::new().threads(2).chunk_size(1 << 20));
    let work = |(): &mut (), chunk: &mut job::Chunk, (): &mut ()| match chunk.bytes() {
        bytes if bytes.len() == blank_lines.len() => {
            chunk.set_line_count(full_count);
            Ok(())
        }
        _ => chunk.for_each_record(|_| Ok(())),
    };
    let error = job::Job::without_output(pipeline, vec![Source::reader(all)])
        .unwrap()
        .fold_chunks(|| (), work, |(), _, _| Ok(()))
        .unwrap_err();
    let bad = error.diagnostic().unwrap();
    assert_eq!((bad.line, bad.offset), ((65 << 26) + 1, 65 << 26));
}
