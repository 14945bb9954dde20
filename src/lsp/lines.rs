//! Converts between byte offsets and the protocol's positions. Unlike `line-index`, it takes a lone CR for a line
//! break, as the protocol does.

use gen_lsp_types::{Position, Range};

use crate::diagnostic::Span;

pub(super) struct Lines {
    /// The bytes of each line, without its line break.
    lines: Vec<std::ops::Range<usize>>,
    /// The start of the text, then both ends of each character that is not ASCII: in bytes, and in UTF-16 code units.
    marks: Vec<(usize, usize)>,
}

impl Lines {
    pub fn new(text: &str) -> Self {
        let (mut lines, mut marks, mut start, mut units) = (Vec::new(), vec![(0, 0)], 0, 0);
        for (offset, c) in text.char_indices() {
            units += c.len_utf16();
            if c == '\n' && text[..offset].ends_with('\r') {
                start = offset + 1;
            } else if c == '\n' || c == '\r' {
                lines.push(start..offset);
                start = offset + 1;
            } else if !c.is_ascii() {
                marks.extend([(offset, units - c.len_utf16()), (offset + c.len_utf8(), units)]);
            }
        }
        lines.push(start..text.len());
        Self { lines, marks }
    }

    fn units(&self, offset: usize) -> usize {
        let (bytes, units) = self.marks[self.marks.partition_point(|mark| mark.0 <= offset) - 1];
        units + (offset - bytes)
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.lines.partition_point(|line| line.start <= offset) - 1;
        Position { line: line as u32, character: (self.units(offset) - self.units(self.lines[line].start)) as u32 }
    }

    /// A position past the end of its line or of the text means that end, and one inside a character its start.
    pub fn offset(&self, position: Position) -> usize {
        let Some(line) = self.lines.get(position.line as usize) else { return self.lines[self.lines.len() - 1].end };
        let wanted = self.units(line.start).saturating_add(position.character as usize).min(self.units(line.end));
        let mark = self.marks.partition_point(|mark| mark.1 <= wanted) - 1;
        let (bytes, units) = self.marks[mark];
        let starts_character = mark % 2 == 1;
        if starts_character { bytes } else { bytes + (wanted - units) }
    }

    pub fn range(&self, span: Span) -> Range {
        Range { start: self.position(span.start as usize), end: self.position(span.end as usize) }
    }

    pub fn span(&self, range: Range) -> Span {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        Span::new(start.min(end), start.max(end))
    }
}

#[cfg(test)]
mod tests {
    use super::{Lines, Position};

    #[test]
    fn positions_count_utf16_units_and_any_line_break() {
        let text = "aé🚚🚚b\r\n漢\rc\n";
        let lines = Lines::new(text);
        for (piece, line, character) in [("é", 0, 1), ("🚚b", 0, 4), ("b", 0, 6), ("漢", 1, 0), ("c", 2, 0)] {
            let (offset, position) = (text.find(piece).unwrap(), Position { line, character });
            assert_eq!((lines.position(offset), lines.offset(position)), (position, offset));
        }
        let offset = |line, character| lines.offset(Position { line, character });
        assert_eq!([offset(0, 3), offset(0, u32::MAX), offset(9, 0)], [3, text.find('\r').unwrap(), text.len()]);
    }
}
