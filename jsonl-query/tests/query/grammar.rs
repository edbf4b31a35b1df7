//! The pieces of generated filters, which the fuzz target shares. They may use `$s`, `$v` and `$x`.

/// Separated by white space.
pub const LEAVES: &str = r#". . . .a .a .a .b .b .a.b .c? .a?.b? ."é" .[0] .[-1] .[1]? .[$s] .[$x]? .[] .[] .[]? .a[]?
    .[]?.a? ."0" .a."0" .a[0] .a[0].b .[0].a .[0][0] ."a/b" ."" .a.b.a .. .[1:] .[:-1] .[0:$x]? 1 -1 0 -0 -0.0 0.5 1e400 1e0 9007199254740992 nan "a" "" "é" null true false []
    {} $s $v $v.a $x $x $ARGS.named empty not length type has("a") has(0) startswith("a") endswith($s)
    ltrimstr("a") rtrimstr("b") contains("b") contains({a:1}) test("^A$";"i") test($s) .a=="a" .b!="a" {a} {a,b,$s}
    {a,b,a} keys keys_unsorted to_entries from_entries add any all first last reverse sort unique min max floor
    ceil round tonumber tonumber? tostring tojson @text @json @csv @tsv utf8bytelength ascii_downcase ascii_upcase
    trim ltrim rtrim split("a") split("") split("aa") join("-") values nulls booleans numbers strings arrays
    objects iterables scalars recurse [..] [..|scalars] [..|strings] [..|numbers] [..|objects] [..|arrays]
    {name:"n",value:.} flatten? tojson|fromjson @base64 gsub("a";"b") error paths input_line_number"#;

/// The left sides of updates, separated by white space.
pub const TARGETS: &str = r#". .a .a .b .c .a.b .a.a.a ."é" .[0] .[1] .[-1] .[0].a .[$s] .[$x] .[] .[] .[]? .a[] .a[]?
    .[].a .[]?[]? .a,.b .b,.a.c,.a.b .a,.a.b .[0],.[1] .a|.b,.c .[]|select(X) .a|select(X) select(X)|.b
    .[]?|select(X)|.a .a? .[1:] ..|numbers"#;

/// Separated by white space.
pub const OPERATORS: &str = "| | | | | | , , // and or == != < <= > >= + + + - * / %";

/// `X`, `Y` and `Z` stand for filters, and `T` for a target.
pub const SHAPES: &[&str] = &[
    "select(X)",
    "select(X) | Y",
    "if X then Y else Z end",
    "if X then Y elif Z then X end",
    "[X]",
    "[(X), (Y), (Z)]",
    "{k: (X), \"\\n\": (Y)}",
    "{(X): (Y)}",
    "{(X | tostring): (Y), a: (Z)}",
    ". + {b: (X), z: (Y)}",
    ". + {a, b, c, d: (X), e}",
    "(X).a",
    "(X)[Y]",
    "(X)[]?[Y]",
    "(X)[Y][Z]",
    "-(X)",
    "(X)?",
    "try (X) catch (Y)",
    "\"\\(X)\"",
    "\"\\(X)-\\(Y)\"",
    "[(X), (Y)] | @csv",
    "[(X), (Y)] | @tsv",
    "[(X), (Y)] | add",
    "[(X), (Y)] | join(Z)",
    "(X) as $x | Y",
    "(X) as $s | (Y) as $x | Z",
    "reduce (X) as $x (Y; Z)",
    "first(X)",
    "limit(2; X)",
    "def f: X; f | Y",
    "map(X)",
    "map_values(X)",
    "with_entries(X)",
    "with_entries(select(.value | X))",
    "with_entries(.value |= (X))",
    "with_entries(.key |= (X))",
    "to_entries | map(X) | from_entries",
    "any(X)",
    "all(X)",
    "any(X; Y)",
    "all(X; Y)",
    "IN(X)",
    "add(X)",
    "has(X)",
    "split(X)",
    "[..] | sort_by(X)",
    "[..] | group_by(X)",
    "[..] | unique_by(X)",
    "[..] | min_by(X), max_by(X)",
    "del(T)",
    "del(T) | Y",
    "(T) = (Y)",
    "(T) = (Y) // (Z)",
    "(T) |= (Y)",
    "(T) |= (Y) | Z",
    "(T) += (Y)",
    "(T) *= (Y)",
    "(T) //= (Y)",
];

pub fn fill(shape: &str, target: &str, [x, y, z]: [&str; 3]) -> String {
    let mut filter = String::new();
    for piece in shape.replace('T', target).chars() {
        match piece {
            'X' => filter.push_str(x),
            'Y' => filter.push_str(y),
            'Z' => filter.push_str(z),
            other => filter.push(other),
        }
    }
    filter
}

pub fn variables() -> jsonl_query::Variables {
    let mut variables = jsonl_query::Variables::new();
    variables.set_text("s", "b").unwrap();
    variables.set_json("v", "{\"a\": [1, 2.0],\n\"b\": \"\\u0061\"}").unwrap();
    variables.set_json("x", "1").unwrap();
    variables
}
