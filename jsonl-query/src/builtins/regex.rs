//! Regular expressions. jaq's own lack look-around and Unicode classes, and are compiled at each call.

use super::{Builtin, FILTER, VALUE};
use crate::session::Jq;
use crate::stack;
use crate::value::{Fallible, FilterError, Object, Val, fail};
use ecow::EcoString;
use fancy_regex::{Captures, Match, Regex, RegexBuilder};
use jaq_core::box_iter::then;
use jaq_core::{Cv, ValX};
use std::cell::RefCell;
use std::rc::Rc;

const MAX_CACHED: usize = 64;
/// Compiling recurses through the groups, whose depth fancy-regex limits.
const ROOM_TO_COMPILE: usize = if cfg!(debug_assertions) { 4 << 20 } else { 512 << 10 };

pub fn all() -> Vec<Builtin> {
    vec![
        function!("test", session, |input, regex, flags| {
            let (text, pattern, flags) = operands(&input, &regex, &flags)?;
            session.state.regexes.test(text, &pattern, &flags).map(Val::from)
        }),
        function!("_matches", session, |input, regex, flags| {
            let search = session.state.regexes.search(&input, &regex, &flags, false)?;
            let mut counted = (0, 0);
            Ok(search.found.iter().map(|captures| search.describe(captures, &mut counted)).collect())
        }),
        function!("_captures", session, |input, regex, flags| {
            let search = session.state.regexes.search(&input, &regex, &flags, false)?;
            Ok(search.found.iter().map(|captures| search.named_groups(captures)).collect())
        }),
        function!("split", session, |input, regex, flags| {
            Ok(session.state.regexes.search(&input, &regex, &flags, true)?.gaps().map(Val::from).collect())
        }),
        Builtin::new("sub", &[VALUE, FILTER, VALUE], |arguments| {
            then(substitute(arguments), |results| Box::new(results.into_iter().map(Ok)))
        }),
    ]
}

/// The expressions that one thread has compiled.
#[derive(Default)]
pub struct Regexes(RefCell<Vec<Cached>>);

struct Cached {
    pattern: EcoString,
    flags: EcoString,
    before_newline: bool,
    regex: Rc<Regex>,
}

impl Regexes {
    pub fn test(&self, text: &str, pattern: &str, flags: &str) -> Fallible<bool> {
        self.compiled(pattern, flags, text)?.is_match(text).map_err(FilterError::str)
    }

    fn compiled(&self, pattern: &str, flags: &str, text: &str) -> Fallible<Rc<Regex>> {
        let mut cache = self.0.borrow_mut();
        let before_newline = text.ends_with('\n');
        let is_wanted = |cached: &&Cached| {
            // Comparing two empty strings is slow where `memcmp` uses a masked load.
            cached.pattern == pattern
                && cached.flags.bytes().eq(flags.bytes())
                && cached.before_newline == before_newline
        };
        if let Some(cached) = cache.iter().find(is_wanted) {
            return Ok(cached.regex.clone());
        }
        if !flags.chars().all(|flag| "gimnpslx".contains(flag)) {
            return fail(format_args!("{flags} is not a valid modifier string"));
        }
        let mut builder =
            RegexBuilder::new(&if before_newline { dollar_before_newline(pattern) } else { pattern.into() });
        builder
            .oniguruma_mode(true)
            .case_insensitive(flags.contains('i'))
            .ignore_whitespace(flags.contains('x'));
        builder.dot_matches_new_line(flags.contains(['m', 'p'])).find_not_empty(flags.contains('n'));
        let built = stack::deep_with_room(ROOM_TO_COMPILE, || builder.build());
        let regex = Rc::new(built.or_else(|error| fail(format_args!("Regex failure: {error}")))?);
        if cache.len() == MAX_CACHED {
            cache.clear();
        }
        cache.push(Cached {
            pattern: pattern.into(),
            flags: flags.into(),
            before_newline,
            regex: regex.clone(),
        });
        Ok(regex)
    }

    fn search<'t>(
        &self,
        input: &'t Val,
        regex: &Val,
        flags: &Val,
        always_global: bool,
    ) -> Fallible<Search<'t>> {
        let (text, pattern, flags) = operands(input, regex, flags)?;
        let mut search = Search { text, regex: self.compiled(&pattern, &flags, text)?, found: Vec::new() };
        let mut from = 0;
        while from <= text.len()
            && let Some(captures) = search.regex.captures_from_pos(text, from).map_err(FilterError::str)?
        {
            let range = whole(&captures).range();
            let step =
                if range.is_empty() { text[range.end..].chars().next().map_or(1, char::len_utf8) } else { 0 };
            from = range.end + step;
            search.found.push(captures);
            if !always_global && !flags.contains('g') {
                break;
            }
        }
        Ok(search)
    }
}

/// In jq, `$` also matches before a final LF. That is slower, so it is used only on text that has one.
fn dollar_before_newline(pattern: &str) -> String {
    let mut changed = String::new();
    let mut is_escaped = false;
    let mut open_classes = 0_usize;
    for character in pattern.chars() {
        match character {
            _ if is_escaped => {}
            '[' => open_classes += 1,
            ']' => open_classes = open_classes.saturating_sub(1),
            '$' if open_classes == 0 => {
                changed.push_str(r"(?:$|(?=\n\z))");
                continue;
            }
            _ => {}
        }
        is_escaped = !is_escaped && character == '\\';
        changed.push(character);
    }
    changed
}

/// The text, the pattern and the flags. The last two may also come as one array.
fn operands<'t>(input: &'t Val, regex: &Val, flags: &Val) -> Fallible<(&'t str, EcoString, EcoString)> {
    let Some(text) = input.as_str() else {
        return input.type_error("cannot be matched, as it is not a string");
    };
    let string =
        |value: &Val| value.as_str().cloned().map_or_else(|| value.type_error("is not a string"), Ok);
    let pair = regex.to_array().filter(|pair| flags.is_null() && !pair.is_empty());
    let (regex, flags) =
        pair.as_ref().map_or((regex, flags), |pair| (&pair[0], pair.get(1).unwrap_or(flags)));
    Ok((text, string(regex)?, if flags.is_null() { EcoString::new() } else { string(flags)? }))
}

fn whole<'t>(captures: &Captures<'t, str>) -> Match<'t> {
    captures.get(0).expect("a match has group 0")
}

struct Search<'t> {
    text: &'t str,
    regex: Rc<Regex>,
    found: Vec<Captures<'t, str>>,
}

impl<'t> Search<'t> {
    /// The text before each match, and after the last.
    fn gaps(&self) -> impl Iterator<Item = &'t str> {
        let starts = std::iter::once(0).chain(self.found.iter().map(|captures| whole(captures).end()));
        let ends = self.found.iter().map(|captures| whole(captures).start()).chain([self.text.len()]);
        starts.zip(ends).map(|(start, end)| self.text.get(start..end).unwrap_or_default())
    }

    fn named_groups(&self, captures: &Captures<'t, str>) -> Val {
        let text = |group: Option<Match<'_>>| group.map_or(Val::Null, |group| group.as_str().into());
        let groups = self.regex.capture_names().zip(captures.iter());
        Object::from_iter(groups.filter_map(|(name, group)| Some((name?, text(group))))).into()
    }

    /// A result of `match`. `counted` is the last offset that was asked for, in bytes and in characters.
    fn describe(&self, captures: &Captures<'t, str>, counted: &mut (usize, usize)) -> Val {
        let mut span = |group: Option<Match<'_>>| {
            let Some(group) = group else {
                return Object::from_iter([
                    ("offset", Val::from(-1_i64)),
                    ("string", Val::Null),
                    ("length", 0_i64.into()),
                ]);
            };
            let between =
                self.text[counted.0.min(group.start())..counted.0.max(group.start())].chars().count();
            *counted = (
                group.start(),
                if group.start() < counted.0 { counted.1 - between } else { counted.1 + between },
            );
            let length = group.as_str().chars().count();
            Object::from_iter([
                ("offset", counted.1.into()),
                ("length", length.into()),
                ("string", Val::from(group.as_str())),
            ])
        };
        let mut description = span(captures.get(0));
        let groups = self.regex.capture_names().zip(captures.iter()).skip(1).map(|(name, group)| {
            let mut group = span(group);
            group.insert("name".into(), name.map_or(Val::Null, Val::from));
            group.into()
        });
        description.insert("captures".into(), groups.collect());
        description.into()
    }
}

/// A replacement with several results gives as many strings: the nth takes the nth at each match.
fn substitute<'a>((mut context, input): Cv<'a, Jq>) -> ValX<'a, Vec<Val>, Val> {
    let (flags, (replacement, replacement_context), regex) =
        (context.pop_var(), context.pop_fun(), context.pop_var());
    let search = context.data().state.regexes.search(&input, &regex, &flags, false)?;
    let mut results = Vec::new();
    let mut gaps = search.gaps();
    for (captures, gap) in search.found.iter().zip(&mut gaps) {
        let inserts = replacement.run((replacement_context.clone(), search.named_groups(captures)));
        for (index, insert) in inserts.enumerate() {
            results.resize(results.len().max(index + 1), Val::Null);
            results[index] = ((std::mem::take(&mut results[index]) + gap.into())? + insert?)?;
        }
    }
    if results.is_empty() {
        return Ok(vec![input.clone()]);
    }
    let rest = gaps.next().unwrap_or_default();
    results.into_iter().map(|result| Ok((result + rest.into())?)).collect()
}
