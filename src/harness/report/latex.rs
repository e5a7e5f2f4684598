//! A report as a document for `pdflatex`, with booktabs tables and pgfplots figures.

use std::mem::take;

use super::document::{ReportDocument, Section};
use super::table_parts::WIDE;
use super::tex_chart;
use super::tex_table::{Page, pages};
use super::tex_text::latex;

const PREAMBLE: &str = r"\documentclass[10pt]{article}
\usepackage[a4paper,margin=18mm]{geometry}
\usepackage{booktabs,graphicx,pgfplots}
\pgfplotsset{compat=1.16}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\raggedright
\raggedbottom
\begin{document}
";

/// The whole report as one LaTeX document.
pub(super) fn paper(document: &ReportDocument) -> String {
    let mut paper = String::from(PREAMBLE);
    paper += &format!("{{\\LARGE\\bfseries {}\\par}}\n", latex(&document.title));
    let fact = |(name, fact): &(&str, String)| format!("\\textbf{{{name}:}} {}", latex(fact));
    paper += &Vec::from_iter(document.facts.iter().map(fact)).join("\\\\\n");
    for section in &document.sections {
        // The heading shares a box with the first block, so that a page break cannot separate them.
        let mut heading = format!(
            "\\section*{{{}}}\n{}\\par\\medskip\n",
            section.title,
            latex(&section.text)
        );
        for block in blocks(section) {
            paper += &format!(
                "\n\n\\begin{{minipage}}{{\\linewidth}}\n{}{block}\\end{{minipage}}\\medskip\n",
                take(&mut heading)
            );
        }
    }
    paper + "\\end{document}\n"
}

/// Splits `section` into blocks, each of which must stay on one page. A block is either one page
/// of a table or a pair of charts. The tables come first.
fn blocks(section: &Section) -> Vec<String> {
    let mut blocks = Vec::new();
    for table in &section.tables {
        for Page { caption, tex } in pages(table, WIDE) {
            let caption = latex(&caption);
            blocks.push(format!("\\textbf{{{caption}}}\\par\\smallskip\n{tex}"));
        }
    }
    let half_width = |chart| {
        format!(
            "\\begin{{minipage}}[t]{{.49\\linewidth}}\n{}\\end{{minipage}}\\hfill%\n",
            tex_chart::chart(chart)
        )
    };
    for pair in section.charts.chunks(2) {
        blocks.push(pair.iter().map(half_width).collect());
    }
    blocks
}
