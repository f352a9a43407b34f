//! The codebook as Markdown tables.

use crate::codebook::{Codebook, Crosswalk, Mapping, Rule, Term};

const NOTICE: &str =
    "<!-- Generated from codebook/. Edit that, then run `cargo xtask codegen`. -->";

pub(super) fn codes(codebook: &Codebook) -> String {
    let mut page: String = format!("{NOTICE}\n\n# Codes\n");
    for vocabulary in codebook.vocabularies.iter() {
        let (name, about, prefix) = (vocabulary.type_name, &vocabulary.about, vocabulary.id_prefix);
        page += &format!("\n## {name}\n\n{about} Identifiers are `{prefix}<code>`.\n");
        page += &terms(&vocabulary.terms);
    }
    for profile in &codebook.profiles {
        page += &format!("\n## Profile `{}`\n\n{}\n", profile.name, profile.about);
        page += &terms(&profile.statuses);
    }
    page
}

fn terms(terms: &[Term]) -> String {
    let flag = |flag: Option<bool>| String::from(if flag == Some(true) { "yes" } else { "" });
    let rows = terms.iter().map(|term| {
        vec![
            code(Some(&term.code)),
            code(term.phase.as_ref()),
            code(term.group.as_ref()),
            flag(term.terminal),
            flag(term.pod),
            term.rank.map(|rank| rank.to_string()).unwrap_or_default(),
            term.meaning.clone(),
        ]
    });
    table(&["Code", "Phase", "Group", "Terminal", "Proof", "Rank", "Meaning"], rows.collect())
}

pub(super) fn mappings(codebook: &Codebook) -> String {
    let mut page: String = format!(
        "{NOTICE}\n\n# Mappings\n\n\
         How OTEP's codes are written in each format. Every table is model-proposed, and no \
         standards body or platform endorses it.\n\n\
         A parcel status takes its own row, and any other status the row of its phase. \
         The rows for the event's reason and `x-detail` then refine it: a reason only on an \
         exception or an uncoded event, and a detail on anything but a delivery or a return.\n\n\
         ## What each format keeps and loses\n\n\
         No format but `otep` carries `x-set-aside`, `source.raw` or unknown members.\n"
    );
    let formats = codebook.mappings.iter().filter(|mapping| mapping.keeps.is_some());
    let summary = |Mapping { name, call, keeps, loses, .. }: &Mapping| -> Vec<String> {
        let words = [call, keeps, loses].map(|words| words.clone().unwrap_or_default());
        [code(Some(name))].into_iter().chain(words).collect()
    };
    page += &table(&["Format", "Body of", "Keeps", "Loses"], formats.map(summary).collect());

    let with_tables = codebook.mappings.iter().filter(|mapping| !mapping.columns.is_empty());
    for Mapping { name, title, columns, tables, .. } in with_tables {
        page += &format!("\n## {title} (`{name}`)\n\n");
        page.extend(columns.iter().map(|(name, about)| format!("- `{name}`: {about}.\n")));
        for part in tables.iter().filter(|table| !table.rows.is_empty()) {
            let mut heads: Vec<&str> = vec![part.key];
            heads.extend(columns.iter().map(|(name, _)| name.as_str()));
            let rows = part.rows.iter().map(|row| {
                let remarks = ["fit", "note"].map(|c| row.get(c).cloned().unwrap_or_default());
                heads.iter().map(|column| code(row.get(*column))).chain(remarks).collect()
            });
            page += &table(&[heads.as_slice(), &["fit", "note"]].concat(), rows.collect());
        }
    }
    page
}

pub(super) fn crosswalks(codebook: &Codebook) -> String {
    let mut page: String = format!(
        "{NOTICE}\n\n# Crosswalks\n\n\
         What each source's codes mean in OTEP. Every rule is model-proposed, and no carrier \
         endorses it.\n\n\
         The first rule that fits wins. Letter case does not matter, and `*` stands for any text. \
         A scan that fits no rule gets no status, keeps its native code and is counted.\n"
    );
    for Crosswalk { name, title, coverage, fields, rules, .. } in &codebook.crosswalks {
        page += &format!("\n## {title} (`{name}`)\n\n{coverage}\n\n");
        page.extend(fields.iter().map(|(name, about)| format!("- `{name}`: {about}.\n")));
        let heads = ["When", "Status", "Reason", "Detail", "Note"];
        page += &table(&heads, rules.iter().map(rule).collect());
    }
    page
}

fn rule(rule: &Rule) -> Vec<String> {
    let when: Vec<String> = (rule.when.iter())
        .map(|(field, patterns)| format!("{field} `{}`", patterns.as_slice().join("` `")))
        .collect();
    let [status, reason, detail] =
        [&rule.status, &rule.reason, &rule.detail].map(|value| code(value.as_ref()));
    vec![when.join(", and "), status, reason, detail, rule.note.clone().unwrap_or_default()]
}

fn code(value: Option<&String>) -> String {
    value.map(|value| format!("`{value}`")).unwrap_or_default()
}

/// A table without the columns that no row fills.
fn table(heads: &[&str], rows: Vec<Vec<String>>) -> String {
    let filled: Vec<bool> = (0..heads.len())
        .map(|column| rows.iter().any(|row| row.get(column).is_some_and(|cell| !cell.is_empty())))
        .collect();
    let line = |cells: Vec<&str>| -> String {
        let kept = cells.into_iter().zip(&filled).filter(|(_, filled)| **filled);
        format!("| {} |\n", kept.map(|(cell, _)| cell).collect::<Vec<&str>>().join(" | "))
    };
    let body = rows.iter().map(|row| line(row.iter().map(String::as_str).collect()));
    format!(
        "\n{}{}{}",
        line(heads.to_vec()),
        line(vec!["---"; heads.len()]),
        body.collect::<String>()
    )
}
