//! Each `console` block of the README and the manual gives the output that it shows.

use crate::shell::sh_in;
use std::fs;
use std::path::Path;

#[test]
fn the_manuals_examples_run() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut blocks = 0;
    for page in pages
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([root.join("README.md")])
    {
        for block in fs::read_to_string(&page).unwrap().split("```console\n").skip(1) {
            let lines = block.split("```").next().unwrap().lines();
            let (commands, shown): (Vec<_>, Vec<_>) = lines.partition(|line| line.starts_with("$ "));
            let script: String = commands.iter().map(|command| format!("{}\n", &command[2..])).collect();
            let folder = tempfile::tempdir().unwrap();
            let ran = sh_in(
                folder.path(),
                &format!("cp -R '{}' .; exec 2>&1\n{script}", root.join("samples").display()),
            );
            assert_eq!(ran.stdout.lines().collect::<Vec<_>>(), shown, "{}\n{script}", page.display());
            blocks += 1;
        }
    }
    assert!(blocks > 5);
}
