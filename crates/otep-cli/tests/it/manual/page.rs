//! The manual's pages, and the blocks and commands in them.

use std::{fs, path::PathBuf};

use crate::root;

pub struct Page {
    /// The path from the checkout's root.
    pub name: String,
    pub text: String,
}

pub struct Block<'a> {
    language: &'a str,
    line_before: &'a str,
    pub lines: Vec<&'a str>,
}

pub struct Step {
    pub command: String,
    /// What a `console` block says that it prints.
    pub shown: Option<String>,
    pub is_run: bool,
    pub times_vary: bool,
}

pub fn pages() -> Vec<Page> {
    let mut names = vec!["README.md".to_owned()];
    for folder in ["docs", "docs/guides"] {
        for entry in fs::read_dir(root().join(folder)).unwrap() {
            names.push(format!("{folder}/{}", entry.unwrap().file_name().display()));
        }
    }
    names.retain(|name| name.ends_with(".md"));
    names.sort();
    let mut pages = Vec::new();
    for name in names {
        pages.push(Page { text: fs::read_to_string(root().join(&name)).unwrap(), name });
    }
    pages
}

impl Page {
    pub fn path(&self) -> PathBuf {
        root().join(&self.name)
    }

    pub fn blocks(&self) -> Vec<Block<'_>> {
        let mut blocks = Vec::new();
        let mut lines = self.text.lines().map(str::trim_end);
        let mut line_before = "";
        while let Some(line) = lines.next() {
            if let Some((indent, language)) = line.split_once("```")
                && indent.trim().is_empty()
            {
                let inside = lines.by_ref().take_while(|line| line.trim() != "```");
                let inside = inside.map(|line| line.strip_prefix(indent).unwrap_or(line));
                blocks.push(Block { language, line_before, lines: inside.collect() });
            }
            line_before = line.trim();
        }
        blocks
    }

    pub fn steps(&self) -> Vec<Step> {
        self.blocks().iter().filter(|block| block.has_commands()).flat_map(Block::steps).collect()
    }
}

impl Block<'_> {
    pub fn has_commands(&self) -> bool {
        matches!(self.language, "sh" | "console")
    }

    fn steps(&self) -> Vec<Step> {
        let shows_output = self.language == "console";
        let prompt = if shows_output { "$ " } else { "" };
        let mut steps = Vec::<Step>::new();
        let mut lines = self.lines.iter();
        while let Some(line) = lines.next() {
            let Some(start) = line.strip_prefix(prompt) else {
                let step = steps.last_mut().expect("a console block starts with `$ `");
                step.shown.get_or_insert_default().push_str(&format!("{line}\n"));
                continue;
            };
            if start.is_empty() || start.starts_with('#') {
                continue;
            }
            let mut command = start.to_owned();
            while is_unfinished(&command) {
                command = format!("{command}\n{}", lines.next().expect(&command));
            }
            steps.push(Step {
                command,
                shown: shows_output.then(String::new),
                is_run: !self.line_before.starts_with("<!-- not run: "),
                times_vary: self.line_before == "<!-- times vary -->",
            });
        }
        steps
    }
}

fn is_unfinished(command: &str) -> bool {
    let has_here_document = command.contains("<<EOF") || command.contains("<<'EOF'");
    command.ends_with(['\\', '|']) || has_here_document && !command.ends_with("\nEOF")
}
