//! Escaping users' text for `pdflatex`. The result needs only the stock fonts, and no extra
//! package.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::decompose_canonical;

use crate::export::chart::lettering::{lines, text_width};

/// The font of tables and of the labels of axes. Its size is fixed, because the layout relies on
/// it.
pub(super) const LARGE: &str = r"\linespread{1}\fontsize{8}{9.5}\selectfont";
/// The font of ticks, legends and notes.
pub(super) const SMALL: &str = r"\linespread{1}\fontsize{7}{8}\selectfont";
/// The TeX that typesets box register 2. If the box is wider than the line and `graphicx` is
/// loaded, the box is shrunk to fit.
pub(super) const SET_BOX: &str = "\\ifdim\\wd2>\\linewidth\\ifdefined\\resizebox\
    \\sbox2{\\resizebox{\\linewidth}{!}{\\box2}}\\fi\\fi\\noindent\\box2\\relax";
/// The width in ems above which TeX may break a word anywhere.
const LONG_WORD: f64 = 20.0;

/// The characters that need TeX's math mode. Each entry is a character followed by its TeX command.
const SYMBOLS: &str = r"α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ϑ\vartheta ι\iota
    κ\kappa λ\lambda μ\mu µ\mu ν\nu ξ\xi οo π\pi ρ\rho ς\varsigma σ\sigma τ\tau υ\upsilon φ\varphi ϕ\phi χ\chi ψ\psi ω\omega
    Γ\Gamma Δ\Delta ∆\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega
    ≤\leq ≥\geq ≠\neq ≈\approx ≡\equiv ≪\ll ≫\gg ∼\sim ∝\propto ±\pm ∓\mp ×\times ÷\div −- ·\cdot ⋅\cdot •\bullet ∞\infty
    →\rightarrow ←\leftarrow ↔\leftrightarrow ↑\uparrow ↓\downarrow ⇒\Rightarrow √\surd ∑\sum ∏\prod ∫\int ∂\partial
    ∇\nabla ∈\in ∩\cap ∪\cup ∅\emptyset ¬\neg ℓ\ell ħ\hbar °^\circ ′' †^\dagger ‡^\ddagger ⁺^+ ⁻^- ⁿ^n
    ⁰^0 ¹^1 ²^2 ³^3 ⁴^4 ⁵^5 ⁶^6 ⁷^7 ⁸^8 ⁹^9 ₀_0 ₁_1 ₂_2 ₃_3 ₄_4 ₅_5 ₆_6 ₇_7 ₈_8 ₉_9";
/// The characters that have a TeX command in text mode. Each entry is a character followed by its
/// command.
const LETTERS: &str = r#"\\textbackslash ~\textasciitilde ^\textasciicircum <\textless >\textgreater |\textbar "\texttt{\char34}
    –\textendash —\textemdash ‘` ’' “`` ”'' …\dots §\S ¶\P £\pounds ©\copyright ¡\textexclamdown ¿\textquestiondown ß\ss
    Ł\L ł\l Ø\O ø\o Æ\AE æ\ae Œ\OE œ\oe ı\i ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX"#;
/// The characters that need the T1 font encoding. Each entry is a character followed by its TeX
/// command.
const T1_LETTERS: &str =
    r"Đ\DJ đ\dj Ð\DH ð\dh Þ\TH þ\th Ŋ\NG ŋ\ng «\guillemotleft »\guillemotright „\quotedblbase";
const T1: &str = r"\fontencoding{T1}\selectfont";
/// The combining accents, and the TeX commands that typeset them.
const ACCENTS: [(char, &str); 14] = [
    ('\u{300}', "`"),
    ('\u{301}', "'"),
    ('\u{302}', "^"),
    ('\u{303}', "~"),
    ('\u{304}', "="),
    ('\u{306}', "u"),
    ('\u{307}', "."),
    ('\u{308}', "\""),
    ('\u{30a}', "r"),
    ('\u{30b}', "H"),
    ('\u{30c}', "v"),
    ('\u{323}', "d"),
    ('\u{326}', "c"),
    ('\u{327}', "c"),
];
/// The combining ogonek, the only accent here that needs the font encoding T1.
const OGONEK: char = '\u{328}';

/// Escapes `text` for a paragraph of LaTeX. TeX may break a very long word, so that the word does
/// not run off the line.
pub(super) fn latex(text: &str) -> String {
    let word = |word: &str| {
        if text_width(word) > LONG_WORD {
            latex_lines(word, LONG_WORD / 4.0).join("\\hspace{0pt}")
        } else {
            escaped(word)
        }
    };
    Vec::from_iter(printable(text).split(' ').map(word)).join(" ")
}

/// Wraps `text` into lines that are at most `width` ems wide, and escapes each line.
pub(super) fn latex_lines(text: &str, width: f64) -> Vec<String> {
    let lines = lines(&printable(text), width);
    lines.iter().map(|line| escaped(line)).collect()
}

/// `text` as it will be printed. A character that the stock fonts lack, such as a Cyrillic or
/// Chinese one, is written as its code point.
pub(super) fn printable(text: &str) -> String {
    let printed = |c: char| match character(c) {
        _ if c.is_control() || c.is_whitespace() => " ".into(),
        Some(_) => c.to_string(),
        None => format!("(U+{:04X})", u32::from(c)),
    };
    text.nfc().map(printed).collect()
}

/// The TeX for `text`, all of whose characters are printable.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => escaped += &format!("\\{c}"),
            // The braces stop TeX from forming a ligature with these characters, or reading them as
            // part of a preceding command.
            '[' | ']' | '`' | '*' => escaped += &format!("{{{c}}}"),
            '-' if escaped.ends_with('-') => escaped += "{}-",
            _ => escaped.extend(character(c)),
        }
    }
    escaped
}

/// The TeX for `c`, or `None` if the stock fonts lack it.
fn character(c: char) -> Option<String> {
    let find = |list: &'static str| {
        list.split_whitespace()
            .find_map(|entry| entry.strip_prefix(c))
    };
    if c.is_ascii_alphanumeric() {
        Some(c.into())
    } else if let Some(letter) = find(LETTERS) {
        Some(format!("{{{letter}}}"))
    } else if let Some(symbol) = find(SYMBOLS) {
        Some(format!("${{{symbol}}}$"))
    } else if let Some(letter) = find(T1_LETTERS) {
        Some(format!("{{{T1}{letter}}}"))
    } else if c.is_ascii() {
        Some(c.into())
    } else {
        accented(c)
    }
}

/// The TeX for `c` as a base letter with accents, or `None` if it cannot be built that way.
fn accented(c: char) -> Option<String> {
    let mut parts = Vec::new();
    decompose_canonical(c, |part| parts.push(part));
    let (&base, accents) = parts.split_first().filter(|(base, _)| **base != c)?;
    // An accent above the letter `i` replaces its dot. The accents that are drawn above a letter
    // have code points less than U+0320.
    let is_dotless = base == 'i' && accents[0] < '\u{320}';
    let with = |letter: String, &accent: &char| match ACCENTS.iter().find(|it| it.0 == accent) {
        Some((_, command)) => Some(format!("\\{command}{{{letter}}}")),
        None => (accent == OGONEK).then(|| format!("{{{T1}\\k{{{letter}}}}}")),
    };
    let letter = if is_dotless {
        r"\i".into()
    } else {
        character(base)?
    };
    accents.iter().try_fold(letter, with)
}
