//! Where things stand in RON text that has already been parsed. serde keeps no positions, so this looks again.

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Word(&'a str),
    Mark(char),
    Text,
    Comment,
}

/// Each token with its byte offset.
fn tokens(text: &str) -> impl Iterator<Item = (usize, Token<'_>)> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let first = rest.chars().next()?;
        let through =
            |from: usize, end: &str| rest[from..].find(end).map_or(rest.len(), |found| from + found + end.len());
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let hashes = rest
            .strip_prefix('r')
            .map(|raw| raw.len() - raw.trim_start_matches('#').len())
            .filter(|count| rest[1 + count..].starts_with('"'));
        let (length, token) = match first {
            '/' if rest.starts_with("//") => (through(0, "\n"), Token::Comment),
            '/' if rest.starts_with("/*") => (through(2, "*/"), Token::Comment),
            '"' => {
                let mut escaped = true;
                let end = rest.find(|c| {
                    let closes = c == '"' && !escaped;
                    escaped = c == '\\' && !escaped;
                    closes
                });
                (end.map_or(rest.len(), |end| end + 1), Token::Text)
            }
            _ if let Some(count) = hashes => (through(count + 2, &format!("\"{}", "#".repeat(count))), Token::Text),
            _ if is_word(first) => {
                let length = rest.find(|c| !is_word(c)).unwrap_or(rest.len());
                (length, Token::Word(&rest[..length]))
            }
            _ => (first.len_utf8(), Token::Mark(first)),
        };
        let offset = text.len() - rest.len();
        rest = &rest[length..];
        Some((offset, token))
    })
}

pub fn has_comments(text: &str) -> bool {
    tokens(text).any(|(_, token)| token == Token::Comment)
}

/// The value of the top-level `format` field, whatever else the text holds.
pub fn format_of(text: &str) -> Option<u64> {
    let (offset, _) = places(text).into_iter().find(|(_, path)| path == "format")?;
    match tokens(&text[offset..]).filter(|(_, token)| *token != Token::Comment).nth(2)? {
        (_, Token::Word(number)) => number.parse().ok(),
        _ => None,
    }
}

/// The offset at which each field and each list item starts, with its path.
fn places(text: &str) -> Vec<(usize, String)> {
    /// ron refuses deeper nesting, so no place beyond it is ever asked for.
    const DEPTH: usize = 16;
    struct Level {
        path: String,
        item: Option<usize>,
    }
    let (mut levels, mut found): (Vec<Level>, _) = (Vec::new(), Vec::new());
    let (mut current, mut last) = (String::new(), (0, Token::Comment));
    for (offset, token) in tokens(text).filter(|(_, token)| *token != Token::Comment) {
        if let (Token::Mark('[' | ','), Some(Level { path, item: Some(index) })) = (last.1, levels.last_mut()) {
            current = format!("{path}[{index}]");
            *index += 1;
            found.push((offset, current.clone()));
        }
        match (last, token) {
            (_, Token::Mark('(' | '[')) if levels.len() == DEPTH || current.len() > 200 => break,
            (_, Token::Mark(open @ ('(' | '['))) => {
                levels.push(Level { path: current.clone(), item: (open == '[').then_some(0) })
            }
            (_, Token::Mark(')' | ']')) => current = levels.pop().map(|level| level.path).unwrap_or_default(),
            ((start, Token::Word(name)), Token::Mark(':')) => {
                current = super::path::join(levels.last().map_or("", |level| &level.path), name);
                found.push((start, current.clone()));
            }
            _ => {}
        }
        last = (offset, token);
    }
    found
}

/// Of the fields and list items that the text spells out.
pub fn paths(text: &str) -> Vec<String> {
    places(text).into_iter().map(|(_, path)| path).collect()
}

/// The line of a field, or of the nearest thing around it that the text spells out.
pub fn line_of(text: &str, path: &str) -> Option<usize> {
    let encloses =
        |outer: &str| path.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']));
    let (offset, _) =
        places(text).into_iter().filter(|(_, place)| encloses(place)).max_by_key(|(_, place)| place.len())?;
    Some(text[..offset].matches('\n').count() + 1)
}

/// The field that is being given at a line and column, both from 1.
pub fn field_at(text: &str, line: usize, column: usize) -> Option<String> {
    let line_start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    let offset = line_start + text[line_start..].chars().take(column).map(char::len_utf8).sum::<usize>();
    places(text).into_iter().take_while(|(start, _)| *start < offset).last().map(|(_, path)| path)
}
