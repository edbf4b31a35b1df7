//! Turns an error of `jsonschema` into a place and a short sentence. Its own messages quote whole values.

use crate::Violation;
use jsonl_core::{Kind, Paths, Value};
use jsonschema::ValidationError;
use jsonschema::error::{TypeKind, ValidationErrorKind as Cause};

/// The most characters that are quoted of one value, and the most values that are listed.
const QUOTED: usize = 60;
const LISTED: usize = 10;

/// `checked` is `record` without its repeated keys.
pub(crate) fn violation(error: &ValidationError<'_>, checked: Value<'_>, record: Value<'_>) -> Violation {
    let error = most_specific(error);
    let mut pointer = shared_place(error.kind()).unwrap_or(error.instance_path().as_str()).to_owned();
    match error.kind() {
        Cause::AdditionalProperties { unexpected } | Cause::UnevaluatedProperties { unexpected } => {
            pointer += &Paths::pointer_to(unexpected.first());
        }
        Cause::PropertyNames { error } => pointer += &Paths::pointer_to(error.instance().as_str()),
        Cause::AdditionalItems { limit } => pointer += &format!("/{limit}"),
        _ => {}
    }
    let offending = record.pointer(&pointer).unwrap_or(record);
    let offset = offending.raw().as_ptr().addr() - record.raw().as_ptr().addr();
    Violation {
        offset,
        message: describe(error.kind(), checked.pointer(&pointer).unwrap_or(checked)),
        pointer,
    }
}

fn is_tag(error: &ValidationError<'_>) -> bool {
    matches!(error.kind(), Cause::Constant { .. } | Cause::Enum { .. })
}

/// If no alternative fits, an error of each: that of a constant if there is one, as it tells them apart.
fn alternatives(cause: &Cause) -> impl Iterator<Item = &ValidationError<'static>> {
    let all = match cause {
        Cause::AnyOf { context } | Cause::OneOfNotValid { context } => &context[..],
        _ => &[],
    };
    all.iter().filter_map(|errors| errors.iter().find(|error| is_tag(error)).or(errors.first()))
}

/// The pointer at which all alternatives fail, if it is one.
fn shared_place(cause: &Cause) -> Option<&str> {
    let mut places = alternatives(cause).map(|error| error.instance_path().as_str());
    places.next().filter(|&first| places.all(|place| place == first))
}

/// Of alternatives, the error of the only one that the value could have been meant for.
fn most_specific<'e, 'v>(error: &'e ValidationError<'v>) -> &'e ValidationError<'v> {
    let (Cause::AnyOf { context } | Cause::OneOfNotValid { context }) = error.kind() else { return error };
    let depth_of = |error: &ValidationError<'_>| error.instance_path().as_str().matches('/').count();
    let depth = depth_of(error);
    let has_other_type =
        |one: &ValidationError<'_>| matches!(one.kind(), Cause::Type { .. }) && depth_of(one) == depth;
    let mut candidates: Vec<_> = context.iter().filter(|errors| !errors.iter().any(has_other_type)).collect();
    if candidates.len() > 1 {
        candidates.retain(|errors| !errors.iter().any(|one| is_tag(one) && depth_of(one) <= depth + 1));
    }
    match candidates[..] {
        [errors] => errors.first().map_or(error, |only| most_specific(only)),
        _ => error,
    }
}

fn describe(cause: &Cause, value: Value<'_>) -> String {
    let found = match (cause, value.kind()) {
        (Cause::Required { property }, _) => {
            return format!("expected a member {}, found none", quoted(property));
        }
        (Cause::AdditionalProperties { .. } | Cause::UnevaluatedProperties { .. }, _) => {
            return "expected no such member".into();
        }
        (Cause::PropertyNames { error }, _) => {
            return format!("expected as its name {}", expectation(error.kind()));
        }
        (Cause::BacktrackLimitExceeded { .. }, _) => return "a pattern takes too long to match here".into(),
        (Cause::UniqueItems | Cause::Contains | Cause::MinContains { .. } | Cause::MaxContains { .. }, _) => {
            return format!("expected {}", expectation(cause));
        }
        (Cause::MinLength { .. } | Cause::MaxLength { .. }, _) => {
            value.as_text().map_or(0, |text| text.chars().count()).to_string()
        }
        (Cause::MinItems { .. } | Cause::MaxItems { .. }, _) => value.len().to_string(),
        (Cause::MinProperties { .. } | Cause::MaxProperties { .. }, _) => value.len().to_string(),
        (_, Kind::Array) => "an array".into(),
        (_, Kind::Object) => "an object".into(),
        _ => printable(value.raw(), QUOTED),
    };
    format!("expected {}, found {found}", expectation(cause))
}

fn expectation(cause: &Cause) -> String {
    let counted = |bound: &str, limit: &u64, noun: &str| {
        format!("at {bound} {limit} {noun}{}", if *limit == 1 { "" } else { "s" })
    };
    match cause {
        Cause::Type { kind: TypeKind::Single(one) } => one.to_string(),
        Cause::Type { kind: TypeKind::Multiple(set) } => {
            one_of(set.iter().map(|one| one.to_string()).collect())
        }
        Cause::Constant { expected_value } => quoted(expected_value),
        Cause::Enum { options } => one_of(options.as_array().into_iter().flatten().map(quoted).collect()),
        Cause::Minimum { limit } => format!("at least {limit}"),
        Cause::Maximum { limit } => format!("at most {limit}"),
        Cause::ExclusiveMinimum { limit } => format!("more than {limit}"),
        Cause::ExclusiveMaximum { limit } => format!("less than {limit}"),
        Cause::MultipleOf { multiple_of } => format!("a multiple of {multiple_of}"),
        Cause::MinLength { limit } => counted("least", limit, "character"),
        Cause::MaxLength { limit } => counted("most", limit, "character"),
        Cause::MinItems { limit } => counted("least", limit, "element"),
        Cause::MaxItems { limit } => counted("most", limit, "element"),
        Cause::MinProperties { limit } => counted("least", limit, "member"),
        Cause::MaxProperties { limit } => counted("most", limit, "member"),
        Cause::Contains => "an element that fits `contains`".into(),
        Cause::MinContains { limit } => counted("least", limit, "element") + " fitting `contains`",
        Cause::MaxContains { limit } => counted("most", limit, "element") + " fitting `contains`",
        Cause::UniqueItems => "no element twice".into(),
        Cause::UnevaluatedItems { .. } => "no elements but those that the schema describes".into(),
        Cause::Pattern { pattern } => format!("a match of {}", printable(pattern, 2 * QUOTED)),
        Cause::Format { format } => format!("the format {format}"),
        Cause::ContentEncoding { content_encoding } => format!("text in {content_encoding}"),
        Cause::ContentMediaType { content_media_type } => format!("text of the type {content_media_type}"),
        Cause::FromUtf8 { .. } => "encoded UTF-8".into(),
        Cause::Required { property } => format!("a member {}", quoted(property)),
        Cause::AdditionalItems { .. } | Cause::FalseSchema => "no value".into(),
        Cause::Not { schema } => format!("what does not fit {}", quoted(schema)),
        Cause::OneOfMultipleValid { .. } => "what fits only one alternative of `oneOf`".into(),
        Cause::AnyOf { .. } | Cause::OneOfNotValid { .. } => one_of_alternatives(cause),
        other => format!("what fits `{}`", other.keyword()),
    }
}

fn one_of_alternatives(cause: &Cause) -> String {
    let is_one_place = shared_place(cause).is_some();
    let mut expected: Vec<String> = Vec::new();
    for error in alternatives(cause) {
        let what = match error.kind() {
            // Each level would repeat those below it.
            Cause::AnyOf { .. } | Cause::OneOfNotValid { .. } => "one of further alternatives".into(),
            other => expectation(other),
        };
        let what = match error.instance_path().as_str() {
            place if place.is_empty() || is_one_place => what,
            place => format!("{what} at {}", printable(place, QUOTED)),
        };
        if !expected.contains(&what) {
            expected.push(what);
        }
    }
    one_of(expected)
}

fn one_of(mut choices: Vec<String>) -> String {
    let last = match choices.len() {
        0 => return "no value".into(),
        1 => return choices.remove(0),
        2..=LISTED => choices.pop().unwrap_or_default(),
        _ => format!("{} more", choices.drain(LISTED - 1..).len()),
    };
    format!("{} or {last}", choices.join(", "))
}

fn quoted(value: &serde_json::Value) -> String {
    printable(&value.to_string(), QUOTED)
}

/// The first `most` characters, on one line.
pub(crate) fn printable(text: &str, most: usize) -> String {
    let mut shown = String::new();
    for character in text.chars().take(most) {
        if character.is_control() { shown.extend(character.escape_default()) } else { shown.push(character) }
    }
    if text.chars().nth(most).is_some() { shown + "..." } else { shown }
}
