//! Text in columns.

use anstyle::Style;

use crate::console::printable;

pub type Cell = (Style, String);

pub fn plain(text: impl ToString) -> Cell {
    (Style::new(), text.to_string())
}

/// Indented lines, without the columns that no row fills. Every cell is made safe to print.
pub fn render(rows: impl IntoIterator<Item = Vec<Cell>>) -> String {
    /// A longer cell pushes its own row along, and not all the others.
    const WIDEST: usize = 40;
    let clean = |row: Vec<Cell>| row.into_iter().map(|(style, text)| (style, printable(text)));
    let rows: Vec<Vec<Cell>> = rows.into_iter().map(|row| clean(row).collect()).collect();
    let width = |column: usize| -> usize {
        let cells = rows.iter().filter_map(|row| row.get(column));
        cells.map(|(_, text)| text.chars().count().min(WIDEST)).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();

    let mut text = String::new();
    for row in &rows {
        let mut gap: usize = 2;
        for ((style, cell), width) in row.iter().zip(&widths).filter(|(_, width)| **width > 0) {
            if !cell.is_empty() {
                text += &format!("{}{style}{cell}{style:#}", " ".repeat(std::mem::take(&mut gap)));
            }
            gap += width.saturating_sub(cell.chars().count()) + 2;
        }
        text.push('\n');
    }
    text
}
