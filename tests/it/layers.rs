//! Imports point down only. Each crate's modules are listed from the top, and a module may use those
//! on later lines. Those on one line may not use each other.

use std::{
    collections::{BTreeSet, HashMap},
    fs,
    path::{Path, PathBuf},
};

use proc_macro2::{TokenStream, TokenTree};

const COMMAND: &[&str] = &[
    "commands",
    "cli",
    "server",
    "timelines settings track_args",
    "input ledger",
    "output table",
    "args advice console credentials parallel",
];

#[test]
fn the_command_is_layered() {
    assert_layered("crates/otep-cli/src", COMMAND);
}

const SDK: &[&str] = &[
    "files",
    "reader",
    "source format",
    "formats carriers",
    "read project",
    "otm jsonld producer parse",
    "validate normalize",
    "accounts edi numbers",
    "model",
    "json",
    "time",
    "limits",
    "error from_text",
    "remedy",
];

#[test]
fn the_sdk_is_layered() {
    assert_layered("src", SDK);
}

#[test]
fn the_server_is_layered() {
    let layers = [
        "router serve worker",
        "api",
        "onerecord otm pages monitoring",
        "console",
        "intake",
        "middleware openapi payload projecting read_options reports",
        "app",
        "http",
        "store advice",
        "ontology",
        "budget config",
        "subscriber",
        "error",
    ];
    assert_layered("crates/otep-server/src", &layers);
}

#[test]
fn the_live_crate_is_layered() {
    let layers = [
        "tracker push",
        "calls",
        "reply tokens",
        "secrets",
        "batch request",
        "http route",
        "source",
        "credentials pace",
        "error query token_file",
    ];
    assert_layered("crates/otep-live/src", &layers);
}

#[test]
fn no_format_uses_another() {
    // These are helpers that the formats share, and the user's own source, which can be a table.
    let shared = ["mappings", "terms", "custom", "mod"];
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (module, paths) in imports(&root) {
        let [top, own, ..] = module.as_slice() else { continue };
        if top != "formats" || shared.contains(&own.as_str()) {
            continue;
        }
        for path in paths.iter().filter(|path| path.len() > 1 && path[0] == "formats") {
            assert!(
                path[1] == *own || shared.contains(&path[1].as_str()),
                "{module:?} uses {path:?}"
            );
        }
    }
}

fn assert_layered(folder: &str, layers: &[&str]) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let layer_of = |module: &str| {
        let found = layers.iter().position(|layer| layer.split(' ').any(|own| own == module));
        found.unwrap_or_else(|| panic!("give `{module}` of {folder} a place in the layers"))
    };
    let mut imports = imports(&root);
    // `crate::Timeline` stands for `crate::model::Timeline`.
    let mut home_of = HashMap::new();
    for path in imports.remove(&Vec::new()).unwrap() {
        if let [module, .., name] = path.as_slice() {
            home_of.insert(name.clone(), module.clone());
        }
    }

    let mut faults = BTreeSet::new();
    for (module, paths) in &imports {
        for name in paths.iter().filter_map(|path| path.first()) {
            let is_module = root.join(name).is_dir() || root.join(format!("{name}.rs")).is_file();
            let Some(target) = (if is_module { Some(name) } else { home_of.get(name) }) else {
                continue;
            };
            if *target != module[0] && layer_of(target) <= layer_of(&module[0]) {
                faults.insert(format!("{} uses `{name}` of {target}", module.join("::")));
            }
        }
    }
    assert!(faults.is_empty(), "in {folder}: {faults:#?}");
}

/// Each file's module, with the paths that it names from the crate's root.
fn imports(root: &Path) -> HashMap<Vec<String>, Vec<Vec<String>>> {
    let mut imports = HashMap::new();
    for file in rust_files(root) {
        let relative = file.strip_prefix(root).unwrap().with_extension("");
        let mut module: Vec<_> = relative.iter().map(|part| part.display().to_string()).collect();
        module.pop_if(|last| ["mod", "lib", "main"].contains(&last.as_str()));

        let mut paths = Vec::new();
        collect_paths(fs::read_to_string(&file).unwrap().parse().unwrap(), &[], &mut paths);
        let from_root = paths.into_iter().filter_map(|path| from_root(path, &module)).collect();
        imports.insert(module, from_root);
    }
    imports
}

fn from_root(path: Vec<String>, module: &[String]) -> Option<Vec<String>> {
    let ups = path.iter().take_while(|part| *part == "super").count();
    match path[0].as_str() {
        "crate" => Some(path[1..].to_vec()),
        "super" => Some([&module[..module.len().saturating_sub(ups)], &path[ups..]].concat()),
        _ if module.is_empty() => Some(path),
        _ => None,
    }
}

/// Every `a::b::c` among the tokens, with `a::{b, c}` spread out. Macros' bodies count too.
fn collect_paths(tokens: TokenStream, prefix: &[String], found: &mut Vec<Vec<String>>) {
    let mut path = Vec::new();
    let mut colons = 0;
    for token in tokens {
        let goes_on = colons == 2 && !path.is_empty();
        match token {
            TokenTree::Punct(mark) if mark.as_char() == ':' => {
                colons += 1;
                continue;
            }
            TokenTree::Ident(name) if goes_on => path.push(name.to_string()),
            TokenTree::Group(group) if goes_on => {
                collect_paths(group.stream(), &std::mem::take(&mut path), found);
            }
            other => {
                if !path.is_empty() {
                    found.push(std::mem::take(&mut path));
                }
                match other {
                    TokenTree::Ident(name) => path = [prefix, &[name.to_string()]].concat(),
                    TokenTree::Group(group) => collect_paths(group.stream(), &[], found),
                    _ => {}
                }
            }
        }
        colons = 0;
    }
    if !path.is_empty() {
        found.push(path);
    }
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(rust_files(&path));
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            files.push(path);
        }
    }
    files
}
