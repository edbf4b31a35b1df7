# Builtins that jaq lacks, or has with other results than jq. They may refer to each other in any order.

def error(message): message | error;
def halt_error: halt_error(5);
def debug(messages): (messages | debug | empty), .;
def have_decnum: true;
def have_literal_numbers: true;

def isboolean: type == "boolean";
def isnumber: type == "number";
def isstring: type == "string";
def isarray: type == "array";
def isobject: type == "object";

def range($end): range(0; $end; 1);
def range($start; $end): range($start; $end; 1);
def limit($count; f): if $count < 0 then error("limit doesn't support negative count") else _limit($count; f) end;
def skip($count; f): if $count < 0 then error("skip doesn't support negative count") else _skip($count; f) end;
def nth($index; f): if $index < 0 then error("nth doesn't support negative indices") else first(_skip($index; f)) end;

def in(container): . as $key | container | has($key);
def inside(whole): . as $part | whole | contains($part);
def index($part): indices($part)[0];
def rindex($part): indices($part)[-1];
def IN(candidates): . as $wanted | any(candidates; . == $wanted);
def IN(source; candidates): any(source | IN(candidates); .);
def INDEX(rows; key): reduce rows as $row ({}; .[$row | key | tostring] = $row);
def INDEX(key): INDEX(.[]; key);
def JOIN($index; rows; key): rows | [., $index[key]];
def JOIN($index; rows; key; combine): JOIN($index; rows; key) | combine;
def JOIN($index; key): [JOIN($index; .[]; key)];

def flatten: flatten(infinite);
def transpose: . as $rows | [range(map(length) | max // 0) as $column | $rows | map(.[$column])];
def combinations:
  def extend($rest): if $rest == [] then . else . + ($rest[0][] | [.]) | extend($rest[1:]) end;
  . as $choices | [] | extend($choices // []);
def combinations($count): [_limit($count; repeat(.))] | combinations;

def paths: _skip(1; path(..));
def paths(condition): . as $root | paths | select(. as $path | $root | getpath($path) | condition);
def del(f): delpaths([path(f)]);
def pick(f): . as $root | reduce path(f) as $path (null; setpath($path; $root | getpath($path)));
def walk(f):
  def visit: (if isarray then map(visit) elif isobject then map_values(visit) end) | f;
  visit;

def tostream:
  def events($path):
    if (isarray or isobject) and length > 0 then
      keys_unsorted as $keys | ($keys[] as $key | .[$key] | events($path + [$key])), [$path + $keys[-1:]]
    else [$path, .] end;
  events([]);
def fromstream(events):
  foreach events as $event ([null, false];
    (if .[1] then null else .[0] end)
    | if ($event | length) == 2 then setpath($event[0]; $event[1]) | [., $event[0] == []]
      else [., ($event[0] | length) == 1] end;
    select(.[1]) | .[0]);
def truncate_stream(events): . as $depth | null | events | select((.[0] | length) > $depth) | .[0] |= .[$depth:];

def split($separator):
  if isstring and ($separator | isstring) then . / $separator
  else error("split input and separator must be strings") end;
def trimstr($affix): ltrimstr($affix) | rtrimstr($affix);

def test($regex): test($regex; null);
def match($regex; $flags): _matches($regex; $flags)[];
def match($regex): match($regex; null);
def capture($regex; $flags): _captures($regex; $flags)[];
def capture($regex): capture($regex; null);
def scan($regex; $flags): match($regex; "g" + $flags) | if .captures == [] then .string else [.captures[].string] end;
def scan($regex): scan($regex; null);
def splits($regex; $flags): split($regex; $flags)[];
def splits($regex): splits($regex; null);
def sub($regex; replacement): sub($regex; replacement; null);
def gsub($regex; replacement; $flags): sub($regex; replacement; "g" + $flags);
def gsub($regex; replacement): sub($regex; replacement; "g");

def todateiso8601: strftime("%Y-%m-%dT%H:%M:%SZ");
def todate: todateiso8601;

def nearbyint: rint;
def gamma: lgamma;
def lgamma_r: [lgamma, if tgamma < 0 then -1 else 1 end];
