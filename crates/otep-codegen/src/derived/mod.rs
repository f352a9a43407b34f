//! The files that are derived from the sources and committed beside them.

mod bundle;
mod docs;
mod lists;
mod python;
mod review;
mod typescript;

use crate::{File, Result, Sources};

pub(crate) fn render(sources: &Sources) -> Result<Vec<File>> {
    let Sources { codebook, otep, .. } = sources;
    let mut files = vec![
        file(otep.path, lists::refresh(otep, &codebook.vocabularies)?),
        file("codebook/codebook.json", bundle::render(codebook)),
        file("docs/codes.md", docs::codes(codebook)),
        file("docs/mappings.md", docs::mappings(codebook)),
        file("docs/crosswalks.md", docs::crosswalks(codebook)),
        file("bindings/node/lib/model.d.ts", typescript::render(otep, codebook)),
        file("bindings/python/otep/_codes.py", python::codes(codebook)),
        file("bindings/python/otep/_model.py", python::model(otep, codebook)),
    ];
    for generated in sources.rust()? {
        let path = format!("snapshots/generated/{}.txt", generated.path);
        files.push(file(&path, review::excerpt(generated)?));
    }
    Ok(files)
}

fn file(path: &str, text: String) -> File {
    File { path: path.to_owned(), text }
}
