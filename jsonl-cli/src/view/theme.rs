//! The viewer's styles. Those of values are the colours of the other commands.

use super::search::Pattern;
use ratatui::style::{Color, Modifier, Style};
use ratatui::text::Span;

#[derive(Clone, Copy)]
pub struct Theme {
    /// For null, false, true, numbers, strings, arrays, objects and keys.
    palette: [Style; 8],
    pub alarm: Style,
    found: Style,
}

impl Theme {
    /// From the SGR codes of a palette, or else without colour.
    pub fn new(codes: Option<[String; 8]>) -> Theme {
        match codes {
            Some(codes) => Theme {
                palette: codes.map(|code| style_of(&code)),
                alarm: Style::new().fg(Color::Red),
                found: Style::new().fg(Color::Black).bg(Color::Yellow).not_reversed().not_dim(),
            },
            None => Theme {
                palette: [Style::new(); 8],
                alarm: Style::new().bold(),
                found: Style::new().bold().underlined(),
            },
        }
    }

    pub fn key(&self) -> Style {
        self.palette[7]
    }

    /// The style of the value whose JSON starts with `first_byte`.
    pub fn value(&self, first_byte: Option<u8>) -> Style {
        self.palette[match first_byte {
            Some(b'n') => 0,
            Some(b'f') => 1,
            Some(b't') => 2,
            Some(b'"') => 4,
            Some(b'[') => 5,
            Some(b'{') => 6,
            _ => 3,
        }]
    }

    /// `text` in `style`, with its matches highlighted.
    pub fn spans(&self, text: &str, style: Style, pattern: Option<&Pattern>) -> Vec<Span<'static>> {
        let mut spans = Vec::new();
        let mut end = 0;
        for found in pattern.map(|pattern| pattern.all_in(text)).unwrap_or_default() {
            spans.push(Span::styled(text[end..found.start].to_owned(), style));
            end = found.end;
            spans.push(Span::styled(text[found].to_owned(), self.found));
        }
        spans.push(Span::styled(text[end..].to_owned(), style));
        spans
    }
}

fn style_of(code: &str) -> Style {
    let mut numbers = code.split(';').map(|number| number.parse::<u8>().unwrap_or(0));
    let mut style = Style::new();
    while let Some(number) = numbers.next() {
        let mut next = || numbers.next().unwrap_or(0);
        let colour = match number {
            30..=37 | 40..=47 => Color::Indexed(number % 10),
            90..=97 | 100..=107 => Color::Indexed(number % 10 + 8),
            38 | 48 if next() == 5 => Color::Indexed(next()),
            38 | 48 => Color::Rgb(next(), next(), next()),
            _ => Color::Reset,
        };
        style = match number {
            0 => Style::new(),
            1 => style.bold(),
            2 => style.dim(),
            3 => style.italic(),
            4 => style.underlined(),
            5 => style.add_modifier(Modifier::SLOW_BLINK),
            7 => style.reversed(),
            8 => style.add_modifier(Modifier::HIDDEN),
            9 => style.crossed_out(),
            30..=39 | 90..=97 => style.fg(colour),
            40..=49 | 100..=107 => style.bg(colour),
            _ => style,
        };
    }
    style
}
