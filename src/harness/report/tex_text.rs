//! Users' text for `pdflatex` with its stock fonts and no further package.

use unicode_normalization::char::decompose_canonical;

/// Characters that mathematics mode has.
const SYMBOLS: &str = r"α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ϑ\vartheta ι\iota
    κ\kappa λ\lambda μ\mu µ\mu ν\nu ξ\xi οo π\pi ρ\rho ς\varsigma σ\sigma τ\tau υ\upsilon φ\varphi ϕ\phi χ\chi ψ\psi ω\omega
    Γ\Gamma Δ\Delta ∆\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega
    ≤\leq ≥\geq ≠\neq ≈\approx ≡\equiv ≪\ll ≫\gg ∼\sim ∝\propto ±\pm ∓\mp ×\times ÷\div −- ·\cdot ⋅\cdot •\bullet ∞\infty
    →\rightarrow ←\leftarrow ↔\leftrightarrow ↑\uparrow ↓\downarrow ⇒\Rightarrow √\surd ∑\sum ∏\prod ∫\int ∂\partial
    ∇\nabla ∈\in ∩\cap ∪\cup ∅\emptyset ¬\neg ℓ\ell ħ\hbar °^\circ ′' †^\dagger ‡^\ddagger ⁺^+ ⁻^- ⁿ^n
    ⁰^0 ¹^1 ²^2 ³^3 ⁴^4 ⁵^5 ⁶^6 ⁷^7 ⁸^8 ⁹^9 ₀_0 ₁_1 ₂_2 ₃_3 ₄_4 ₅_5 ₆_6 ₇_7 ₈_8 ₉_9";
/// Those that text mode has.
const LETTERS: &str = r#"\\textbackslash ~\textasciitilde ^\textasciicircum <\textless >\textgreater |\textbar "\texttt{\char34}
    –\textendash —\textemdash ‘` ’' “`` ”'' …\dots §\S ¶\P £\pounds ©\copyright ¡\textexclamdown ¿\textquestiondown ß\ss
    Ł\L ł\l Ø\O ø\o Æ\AE æ\ae Œ\OE œ\oe ı\i ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX"#;
/// Those that only the font encoding T1 has.
const T1_LETTERS: &str =
    r"Đ\DJ đ\dj Ð\DH ð\dh Þ\TH þ\th Ŋ\NG ŋ\ng «\guillemotleft »\guillemotright „\quotedblbase";
const T1: &str = r"\fontencoding{T1}\selectfont";
/// The combining accents, and the commands that set them.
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
const OGONEK: char = '\u{328}';

/// What those fonts lack, such as Cyrillic or Chinese, is written as its code point.
pub(super) fn latex(text: &str) -> String {
    let mut escaped = String::new();
    for c in unicode_normalization::UnicodeNormalization::nfc(text) {
        match c {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => escaped += &format!("\\{c}"),
            // Braces keep these from joining a ligature, or from being read as an argument or a
            // list.
            '[' | ']' | '`' | '*' => escaped += &format!("{{{c}}}"),
            '-' if escaped.ends_with('-') => escaped += "{}-",
            _ if c.is_control() || c.is_whitespace() => escaped.push(' '),
            _ => escaped += &character(c).unwrap_or_else(|| format!("(U+{:04X})", u32::from(c))),
        }
    }
    escaped
}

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

fn accented(c: char) -> Option<String> {
    let mut parts = Vec::new();
    decompose_canonical(c, |part| parts.push(part));
    let (&base, accents) = parts.split_first().filter(|(base, _)| **base != c)?;
    let is_dotless = base == 'i' && accents[0] < '\u{320}';
    let with = |letter: String, &accent: &char| match ACCENTS.iter().find(|it| it.0 == accent) {
        Some((_, command)) => Some(format!("\\{command}{{{letter}}}")),
        None => (accent == OGONEK).then(|| format!("{{{T1}\\k{{{letter}}}}}")),
    };
    accents.iter().try_fold(
        if is_dotless {
            r"\i".into()
        } else {
            character(base)?
        },
        with,
    )
}
