//! Finds the mathematics in a lesson's prose: LaTeX between dollar signs, and plain symbols such as p_D.

/// A line does not break at it.
pub const NO_BREAK: char = '\u{a0}';
const OPERATORS: [&str; 9] = ["−", "+", "=", "×", "·", "/", "<", ">", "≈"];

#[derive(Clone, Debug, PartialEq)]
pub enum ProseSpan {
    Words(String),
    Latex(String),
}

/// The LaTeX that the text starts with, and its length in the text. As in Pandoc, "$5 or $6" is no formula.
fn formula(text: &str) -> Option<(String, usize)> {
    let (latex, after) = text.strip_prefix('$')?.split_once('$')?;
    let is_formula = !latex.is_empty() && latex.trim() == latex && !after.starts_with(|c: char| c.is_ascii_digit());
    is_formula.then(|| (latex.to_owned(), latex.len() + 2))
}

/// The same for one letter with a short index.
fn symbol(text: &str) -> Option<(String, usize)> {
    let word = text.split(|c: char| !c.is_alphanumeric() && c != '_').next()?;
    let (letter, index) = word.split_once('_')?;
    let is_letter = letter.chars().count() == 1 && letter.starts_with(char::is_alphabetic);
    let is_index = (1..=3).contains(&index.len()) && index.chars().all(|c| c.is_ascii_alphanumeric());
    let latex = if index.len() == 1 { word.to_owned() } else { format!(r"{letter}_{{\mathrm{{{index}}}}}") };
    (is_letter && is_index).then_some((latex, word.len()))
}

/// A blank line starts a paragraph; other line breaks are only the file's.
pub fn paragraphs(text: &str) -> Vec<String> {
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    lines.split(|line| line.is_empty()).filter(|lines| !lines.is_empty()).map(|lines| lines.join(" ")).collect()
}

/// An operator is tied to both its operands, and a percent sign to its number, so that "1 − p_D" stays on one line.
pub fn spans(text: &str) -> Vec<ProseSpan> {
    let tied = |words: &str| {
        let tie = |words: String, sign| words.replace(&format!(" {sign} "), &format!("{NO_BREAK}{sign}{NO_BREAK}"));
        ProseSpan::Words(OPERATORS.iter().fold(words.replace(" %", &format!("{NO_BREAK}%")), tie))
    };
    let (mut spans, mut reached) = (Vec::new(), 0);
    for (start, _) in text.char_indices() {
        let starts_word = !text[..start].ends_with(|c: char| c.is_alphanumeric() || "_@".contains(c));
        let found = formula(&text[start..]).or_else(|| symbol(&text[start..]).filter(|_| starts_word));
        if let Some((latex, length)) = found.filter(|_| start >= reached) {
            spans.extend([tied(&text[reached..start]), ProseSpan::Latex(latex)]);
            reached = start + length;
        }
    }
    spans.push(tied(&text[reached..]));
    spans
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_and_symbols_are_found_and_prices_and_names_are_not() {
        let shown = |text| {
            let spans = spans(text).into_iter().map(|span| match span {
                ProseSpan::Words(words) => words.replace(NO_BREAK, "~"),
                ProseSpan::Latex(latex) => format!("[{latex}]"),
            });
            spans.collect::<String>()
        };
        assert_eq!(shown(r"Of $\nu_b$, 1 − p_D is $w_1 = @a$."), r"Of [\nu_b], 1~−~[p_D] is [w_1 = @a].");
        assert_eq!(shown("ν_b, n_max"), r"[ν_b], [n_{\mathrm{max}}]");
        assert_eq!(shown("Of them, @lost % are lost"), "Of them, @lost~% are lost");
        for plain in ["$5 or $6", "@a_b", "births_per_scan", "x_offset", "$", "$$"] {
            assert_eq!(shown(plain), plain);
        }
    }
}
