//! What a replaced file keeps, and where its path leads.

use crate::support::{child, child_argument};
use jsonl_pipeline::*;
use std::fs;
use std::io::Read;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

const ACL: &str = "system.posix_acl_access";

fn replace(path: impl AsRef<Path>) -> Result<()> {
    let mut sink = Sink::create(path)?;
    sink.write_all(b"new\n").and_then(|()| sink.finish())
}

/// Read and write for the owner and for user 12345, in the kernel's format.
fn acl() -> Vec<u8> {
    let entries =
        [(1u16, 6u16, u32::MAX), (2, 6, 12345), (4, 0, u32::MAX), (16, 6, u32::MAX), (32, 0, u32::MAX)];
    let entries = entries
        .map(|(tag, rights, id)| [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat());
    [2u32.to_le_bytes().to_vec(), entries.concat()].concat()
}

fn folder_with_attributes() -> tempfile::TempDir {
    tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap()
}

#[test]
fn the_acl_and_extended_attributes_are_kept() {
    let folder = folder_with_attributes();
    let path = folder.path().join("out");
    fs::write(&path, "old\n").unwrap();
    xattr::set(&path, "user.origin", b"sensor 7").unwrap();
    xattr::set(&path, ACL, &acl()).unwrap();
    replace(&path).unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"new\n");
    assert_eq!(xattr::get(&path, ACL).unwrap(), Some(acl()));
    assert_eq!(xattr::get(&path, "user.origin").unwrap().unwrap(), b"sensor 7");
}

#[test]
fn the_folders_default_acl_is_not_taken_on() {
    let folder = folder_with_attributes();
    let path = folder.path().join("out");
    fs::write(&path, "old\n").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    xattr::set(folder.path(), "system.posix_acl_default", &acl()).unwrap();
    replace(&path).unwrap();
    assert_eq!(xattr::get(&path, ACL).unwrap(), None);
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_relative_path_is_resolved_when_it_is_opened() {
    if let Some(elsewhere) = child_argument() {
        let sink = Sink::create("out").unwrap();
        std::env::set_current_dir(elsewhere).unwrap();
        return sink.finish().unwrap();
    }
    let [here, elsewhere] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let mut command = child("replace::a_relative_path_is_resolved_when_it_is_opened", elsewhere.path());
    assert!(command.current_dir(&here).output().unwrap().status.success());
    assert_eq!([&here, &elsewhere].map(|folder| folder.path().join("out").exists()), [true, false]);
}

#[test]
fn links_are_followed_only_where_the_kernel_would() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name| folder.path().join(name);
    symlink("target", at("dangling")).unwrap();
    assert!(Sink::create_new(at("dangling")).unwrap().finish().is_err());
    replace(at("dangling")).unwrap();
    assert!(at("dangling").is_symlink() && at("target").is_file());

    symlink("b", at("a")).and_then(|()| symlink("a", at("b"))).unwrap();
    assert!(replace(at("a")).unwrap_err().to_string().contains("Too many levels"));
    assert!(at("a").is_symlink() && at("b").is_symlink());

    // Whether another user's link in a sticky folder is followed is a setting of the kernel's.
    fs::set_permissions(&folder, fs::Permissions::from_mode(0o1777)).unwrap();
    let _ = std::os::unix::fs::lchown(at("dangling"), Some(12345), None);
    assert_eq!(replace(at("dangling")).is_ok(), fs::read(at("dangling")).is_ok());
}

#[test]
fn a_link_to_a_descriptor_is_written_to_directly() {
    let folder = tempfile::tempdir().unwrap();
    let (ours, mut theirs) = std::os::unix::net::UnixStream::pair().unwrap();
    symlink(format!("/dev/fd/{}", ours.as_raw_fd()), folder.path().join("link")).unwrap();
    replace(folder.path().join("link")).unwrap();
    let mut received = [0; 4];
    theirs.read_exact(&mut received).unwrap();
    assert_eq!(&received, b"new\n");
}
