//! Numbers with a decimal point or a decimal comma, and with or without separated thousands.

use super::doubt::Doubt;
use super::table::TextTable;
use crate::preset::DecimalMark;

const SPACES: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// `None` unless the text is a finite number under this mark, with any thousands in groups of three.
pub fn parse(text: &str, mark: &DecimalMark) -> Option<f64> {
    let (decimal, thousands) = if *mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    if let (DecimalMark::Point, Ok(plain)) = (mark, text.parse::<f64>()) {
        return plain.is_finite().then_some(plain);
    }
    let text = text.replace('−', "-");
    let (whole, fraction) =
        text.split_once(decimal).map_or((&*text, None), |(whole, fraction)| (whole, Some(fraction)));
    let groups: Vec<&str> = whole.split(|c| c == thousands || SPACES.contains(&c)).collect();
    let lead = groups[0].trim_start_matches(['-', '+']);
    let grouped = (1..=3).contains(&lead.len())
        && !lead.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
    let plain = groups.concat() + &fraction.map(|digits| format!(".{digits}")).unwrap_or_default();
    plain.parse::<f64>().ok().filter(|value| value.is_finite() && (groups.len() == 1 || grouped))
}

/// The mark that a number in these columns proves. Where only numbers such as 1,234 occur, the mark that goes with the
/// delimiter is taken, and the other is asked about.
pub fn decimal_mark(table: &TextTable<'_>, columns: &[usize]) -> Result<DecimalMark, Doubt> {
    let mut doubtful = None;
    for row in table.rows() {
        for cell in columns.iter().filter_map(|&column| row.get(column)) {
            match (parse(cell, &DecimalMark::Point), parse(cell, &DecimalMark::Comma)) {
                (Some(_), None) => return Ok(DecimalMark::Point),
                (None, Some(_)) => return Ok(DecimalMark::Comma),
                (Some(a), Some(b)) if a != b && doubtful.is_none() => {
                    doubtful = Some((cell.to_owned(), table.line(&row)));
                }
                _ => {}
            }
        }
    }
    match doubtful {
        None => Ok(DecimalMark::Point),
        Some((cell, _)) if table.delimiter == b';' && cell.contains(',') => Ok(DecimalMark::Comma),
        Some((cell, _)) if table.delimiter != b';' && cell.contains('.') => Ok(DecimalMark::Point),
        Some((cell, line)) => Err(Doubt::new(format!("line {line}: `{cell}` could have decimals or thousands"))
            .or("decimals follow a point", ["decimal_mark=Point"])
            .or("decimals follow a comma", ["decimal_mark=Comma"])),
    }
}
