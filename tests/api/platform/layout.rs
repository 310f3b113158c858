//! The subjects of `domain` and of `app` depend on each other one way.

use std::path::{Path, PathBuf};

/// The modules that a file declares, in their order.
fn modules(source: &str) -> Vec<&str> {
    let declared = source.lines().filter_map(|line| {
        line.trim_start_matches("pub ").trim_start_matches("pub(crate) ").strip_prefix("mod ")
    });
    declared.map(|rest| rest.trim_end_matches([';', '{', ' '])).collect()
}

/// The first name of each path that starts with `root`.
fn names_under<'a>(root: &str, source: &'a str) -> Vec<&'a str> {
    let first_word = |path: &'a str| path.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next();
    let paths = source.split(root).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.filter_map(first_word).filter(|name| !name.is_empty()).collect()
}

fn rust_files(path: PathBuf) -> Vec<PathBuf> {
    match std::fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| rust_files(entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

#[test]
fn a_subject_imports_only_from_those_listed_before_it() {
    for layer in ["domain", "app"] {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("shared").join(layer).join("src");
        let read = |file: &Path| std::fs::read_to_string(root.join(file)).unwrap();
        let (index, released) = (read(Path::new("lib.rs")), read(Path::new("released.rs")));
        let subjects: Vec<&str> = modules(&index).into_iter().filter(|name| *name != "released").collect();
        assert!(subjects.len() >= 10, "{subjects:?}");

        for (place, subject) in subjects.iter().enumerate() {
            // An old path would hide which subject it leads to.
            let mut barred = [subjects.clone(), modules(&released)].concat();
            barred.retain(|name| !subjects[..=place].contains(name));
            for file in rust_files(root.join(subject)) {
                let depth =
                    file.strip_prefix(&root).unwrap().iter().count() - usize::from(file.ends_with("mod.rs"));
                let source = read(&file).replace(&"super::".repeat(depth), "crate::");
                for name in names_under("crate::", &source) {
                    assert!(!barred.contains(&name), "{} imports {name}", file.display());
                }
            }
        }
    }
}

#[test]
fn imports_are_found_in_every_form() {
    let source = "use crate::orders::Order;\nuse crate::{\n    Cx, jobs,\n};\ncrate::reports::chart(cx)";
    assert_eq!(names_under("crate::", source), ["orders", "Cx", "jobs", "reports"]);
}
