//! A lesson's prose as HTML, with its mathematics as MathML.

use std::collections::BTreeMap;

use pulldown_latex::config::DisplayMode;
use pulldown_latex::event::{Content, Event};
use pulldown_latex::{Parser, RenderConfig, Storage, push_mathml};

use crate::base::error::{Error, Result};
use crate::base::words::{escaped, rounded};
use crate::figure::palette::Paper;
use crate::lesson::{Control, ProseSpan, Values, paragraphs, placeholders, spans};
use crate::ui::widgets::equation;

/// Enough of a formula to find it by.
const QUOTED_CHARACTERS: usize = 80;

fn refusal(latex: &str, reason: impl std::fmt::Display) -> Error {
    let start = String::from_iter(latex.chars().take(QUOTED_CHARACTERS));
    let rest = if start.len() < latex.len() { "…" } else { "" };
    Error::input(format!("the LaTeX `{start}{rest}` cannot be typeset: {reason}"))
}

/// Whether a formula with these values can be shown, in the window and as MathML.
pub fn typeset(latex: &str, values: &Values) -> Result<()> {
    mathml(&values.fill(latex, equation::number), DisplayMode::Block).map(drop)
}

/// The crate escapes text, but writes the name of an operator as it is.
fn as_text_if_markup(event: Event<'_>) -> Event<'_> {
    match event {
        Event::Content(Content::Function(name)) if escaped(name) != name => Event::Content(Content::Text(name)),
        other => other,
    }
}

pub fn mathml(latex: &str, display_mode: DisplayMode) -> Result<String> {
    // The window's parser limits the nesting. That of MathML would overflow the stack.
    equation::lay_out(latex, Paper::Light).map_err(|reason| refusal(latex, reason))?;
    let coloured = equation::coloured(latex, Paper::Light);
    let storage = Storage::new();
    if let Some(error) = Parser::new(&coloured, &storage).find_map(|event| event.err()) {
        return Err(refusal(latex, error));
    }
    let events = Parser::new(&coloured, &storage).map(|event| event.map(as_text_if_markup));
    let config = RenderConfig { display_mode, ..RenderConfig::default() };
    let mut html = String::new();
    push_mathml(&mut html, events, config).map_err(|error| refusal(latex, error))?;
    // The crate leaves a relation's sign unescaped.
    Ok(html.replace("<<", "&lt;<"))
}

/// Fills in the numbers of one state of a step. A control stands as its setting.
pub struct Markup<'a> {
    pub values: &'a Values,
    pub controls: &'a BTreeMap<String, Control>,
}

impl Markup<'_> {
    fn substitute(&self, name: &str) -> String {
        match (self.controls.get(name), self.values.get(name)) {
            (Some(Control::Switch(switch)), Some(on)) => {
                format!("{} ({})", switch.label, if on == 0.0 { "off" } else { "on" })
            }
            (Some(Control::Choice { options }), Some(number)) => options[number as usize - 1].label.clone(),
            _ => self.values.text(name, rounded),
        }
    }

    pub fn line(&self, text: &str) -> Result<String> {
        self.values.require_those_in(text)?;
        let span = |span| match span {
            ProseSpan::Latex(latex) => mathml(&self.values.fill(&latex, equation::number), DisplayMode::Inline),
            ProseSpan::Words(words) => Ok(placeholders(&words)
                .map(|(before, name)| escaped(&(before.to_owned() + &self.substitute(name))))
                .collect()),
        };
        spans(&Vec::from_iter(text.split_ascii_whitespace()).join(" ")).into_iter().map(span).collect()
    }

    pub fn body(&self, text: &str) -> Result<String> {
        let paragraph = |text: String| match text.strip_prefix("$ ") {
            Some(command) => Ok(format!("<pre><code>{}</code></pre>\n", escaped(command))),
            None => Ok(format!("<p>{}</p>\n", self.line(&text)?)),
        };
        paragraphs(text).into_iter().map(paragraph).collect()
    }

    /// `tag` is `ol` or `ul`.
    pub fn list(&self, tag: &str, items: impl IntoIterator<Item = impl AsRef<str>>) -> Result<String> {
        let items = items.into_iter().map(|item| Ok(format!("<li>{}</li>\n", self.line(item.as_ref())?)));
        let items: String = items.collect::<Result<_>>()?;
        Ok(if items.is_empty() { items } else { format!("<{tag}>\n{items}</{tag}>\n") })
    }

    pub fn equations(&self, equations: &[String]) -> Result<String> {
        equations.iter().try_for_each(|latex| self.values.require_those_in(latex))?;
        equations.iter().map(|latex| mathml(&self.values.fill(latex, equation::number), DisplayMode::Block)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lesson::{BUILT_IN, Lesson};

    #[test]
    fn every_formula_of_the_course_becomes_mathml_and_words_are_escaped() {
        let markup = Markup { values: &Values::default(), controls: &BTreeMap::new() };
        for entry in BUILT_IN {
            for step in Lesson::load(entry.name.as_ref()).unwrap().steps {
                let html = markup.equations(&step.equations).unwrap() + &markup.body(&step.text).unwrap();
                assert!(!html.contains('\\') && !html.contains("merror"), "{html}");
            }
        }
        let html = markup.line(r"<b> & $a<\frac{1}{2}$").unwrap();
        assert!(
            html.starts_with("&lt;b&gt; &amp; <math") && html.contains("<mfrac>") && !html.contains("<<"),
            "{html}"
        );
        assert!(markup.line(r"$\nonsense$").unwrap_err().to_string().contains("cannot be typeset"));
    }

    #[test]
    fn text_inside_mathematics_never_becomes_html() {
        let commands =
            ["operatorname", "operatorname*", "text", "textbf", "mathrm", "mathop", "mathrel", "hat", "not", "boxed"];
        let mut written = 0;
        for command in commands {
            for text in ["<script>alert(1)</script>", "<img src=x>", "<!--", r"\&lt;"] {
                let Ok(html) = mathml(&format!(r"\{command}{{{text}}}"), DisplayMode::Inline) else { continue };
                written += 1;
                // Each tag of MathML starts with an m. A < before a combining stroke is text.
                let is_mathml = |tag: &str| tag.starts_with(['m', '\u{338}']) || tag.starts_with("/m");
                assert!(html.split('<').skip(1).all(is_mathml), "{html}");
            }
        }
        assert!(written > 20, "{written}");
    }

    #[test]
    fn deep_nesting_is_refused() {
        for (open, close) in [(r"\sqrt", ""), (r"\sqrt{", "}"), ("{", "}"), (r"\left(", r"\right)"), ("x^{", "}")] {
            let latex = format!("{} x{}", open.repeat(20_000), close.repeat(20_000));
            let message = mathml(&latex, DisplayMode::Block).unwrap_err().to_string();
            assert!(message.contains("cannot be typeset") && message.len() < 400, "{message}");
        }
    }
}
