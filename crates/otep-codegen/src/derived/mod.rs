//! The files that are derived from the sources and committed beside them.

mod bundle;
mod docs;
mod lists;

use crate::{File, Result, Sources};

pub(crate) fn render(sources: &Sources) -> Result<Vec<File>> {
    let Sources { codebook, otep, .. } = sources;
    let file = |path: &str, text: String| File { path: path.to_owned(), text };
    let mut files: Vec<File> = vec![
        file(otep.path, lists::refresh(otep, &codebook.vocabularies)?),
        file("codebook/codebook.json", bundle::render(codebook)),
        file("docs/codes.md", docs::codes(codebook)),
        file("docs/mappings.md", docs::mappings(codebook)),
        file("docs/crosswalks.md", docs::crosswalks(codebook)),
    ];
    for File { path, text } in sources.rust()? {
        files.push(file(&format!("snapshots/generated/{path}.txt"), text));
    }
    Ok(files)
}
