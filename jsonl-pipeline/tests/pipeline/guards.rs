//! Files that would destroy each other, and pipes that close or block.

use jsonl_pipeline::job::Job;
use jsonl_pipeline::*;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

const DATA: &str = "1\n{\n";

#[test]
fn rejects_are_never_an_input_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let [data, hard, soft] = ["data", "hard", "soft"].map(|name| folder.path().join(name));
    fs::write(&data, DATA).unwrap();
    fs::hard_link(&data, &hard).and_then(|()| std::os::unix::fs::symlink(&data, &soft)).unwrap();
    let open = || File::open(&data).unwrap();
    let inputs = || {
        [Source::path(&hard), Source::path(&soft), open().into(), Source::reader(open()).backed_by(&open())]
    };
    let appending = || File::options().append(true).open(&data).unwrap();
    let sinks: [&dyn Fn() -> Sink<'static>; 4] = [
        &|| Sink::create(&soft).unwrap(),
        &|| Sink::append(&hard).unwrap(),
        &|| Sink::file(appending()),
        &|| Sink::writer(appending()).backed_by(&appending()),
    ];
    for rejects in sinks {
        for input in inputs() {
            let mut pipeline = Pipeline::default().rejects(rejects());
            assert!(matches!(pipeline.for_each(input, |_| Ok(())), Err(Error::Usage(_))));
            assert!(pipeline.finish().is_err());
        }
        for input in inputs() {
            assert!(matches!(
                Pipeline::default().rejects(rejects()).into_reader(input),
                Err(Error::Usage(_))
            ));
        }
    }
    assert_eq!(fs::read_to_string(&data).unwrap(), DATA);
}

#[test]
fn rejects_are_never_the_output_even_if_that_is_new() {
    let folder = tempfile::tempdir().unwrap();
    let rejects = Sink::create(folder.path().join("new")).unwrap();
    let output = Sink::create(folder.path().join(".").join("new")).unwrap();
    assert!(matches!(Job::new(Pipeline::default().rejects(rejects), vec![], output), Err(Error::Usage(_))));
    let [rejects, output] = [(); 2].map(|()| Sink::create("/dev/null").unwrap());
    assert!(Job::new(Pipeline::default().rejects(rejects), vec![], output).is_ok());
}

#[test]
fn an_input_may_be_replaced_by_its_records_and_by_nothing_else() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, DATA).unwrap();
    let job = |output| Job::new(Pipeline::default(), vec![file.path().into()], output);
    assert!(matches!(job(Sink::file(file.reopen().unwrap())), Err(Error::Usage(_))));
    for output in [Sink::create(&file), Sink::append(&file)] {
        let (result, _) = job(output.unwrap()).unwrap().run(|job| job.writes_report(Format::Text));
        assert!(matches!(result, Err(Error::Usage(_))));
    }
    assert_eq!(fs::read_to_string(&file).unwrap(), DATA);
    assert!(job(Sink::create(&file).unwrap()).unwrap().writes(Format::Records).is_ok());
}

fn closed_pipe() -> Sink<'static> {
    Sink::file(OwnedFd::from(io::pipe().unwrap().1).into())
}

#[test]
fn only_the_main_outputs_closed_pipe_is_no_failure() {
    let copy = |rejects, output| {
        let job =
            Job::new(Pipeline::default().rejects(rejects), vec![DATA.as_bytes().into()], output).unwrap();
        let body = |job: &mut Job| job.map_records(|_, _| Ok(())).and_then(|()| job.output().flush());
        job.run(body).0.unwrap_err()
    };
    assert!(!copy(closed_pipe(), Sink::writer(io::sink())).is_closed_output());
    let folder = tempfile::tempdir().unwrap();
    assert!(copy(Sink::create(folder.path().join("rejects")).unwrap(), closed_pipe()).is_closed_output());
    assert_eq!(fs::read(folder.path().join("rejects")).unwrap(), b"{\n");
}

#[test]
fn a_non_blocking_output_is_waited_for() {
    let (ours, mut theirs) = UnixStream::pair().unwrap();
    ours.set_nonblocking(true).unwrap();
    let sent = crate::support::numbers(500_000);
    let reader = std::thread::spawn(move || {
        let mut received = Vec::new();
        theirs.read_to_end(&mut received).map(|_| received)
    });
    let mut sink = Sink::file(OwnedFd::from(ours).into());
    sink.write_all(&sent).and_then(|()| sink.finish()).unwrap();
    assert!(reader.join().unwrap().unwrap() == sent);
}

#[cfg(target_os = "linux")]
#[test]
fn cancellation_ends_a_wait_for_the_other_end() {
    let options = SinkOptions::new().while_waiting(|| Err(Error::Cancelled));
    let (ours, _theirs) = UnixStream::pair().unwrap();
    assert!(matches!(
        options.file(OwnedFd::from(ours).into()).write_all(&vec![b' '; 8 << 20]),
        Err(Error::Cancelled)
    ));

    let folder = tempfile::tempdir().unwrap();
    let fifo = folder.path().join("fifo");
    assert!(std::process::Command::new("mkfifo").arg(&fifo).status().unwrap().success());
    assert!(matches!(options.create(&fifo), Err(Error::Cancelled)));
    for threads in [1, 2] {
        let cancel = Cancel::new();
        let mut pipeline = Pipeline::new(Options::new().threads(threads).cancel(&cancel));
        std::thread::spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(60));
            cancel.cancel();
        });
        assert!(matches!(pipeline.for_each(&fifo, |_| Ok(())), Err(Error::Cancelled)));
    }
}
