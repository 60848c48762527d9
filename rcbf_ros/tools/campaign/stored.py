"""Checks a record that was read back, since a damaged one could hide a hit."""

import math

from rcbf_ros.core.reason import Reason
from rcbf_ros.params.schema import FINITE, NON_NEGATIVE, POSITIVE, Rule, between
from rcbf_ros.tools.campaign.task import MAX_RUNS, Record


def _number(rule: Rule) -> Rule:
    return Rule(rule.expected, lambda x: type(x) in (int, float) and rule.holds(x))


def _or_null(rule: Rule) -> Rule:
    return Rule(f"{rule.expected}, or null", lambda x: x is None or rule.holds(x))


_TEXT = Rule("text", lambda x: isinstance(x, str))
_FLAG = Rule("true or false", lambda x: isinstance(x, bool))
_SHARE = _number(between(0, 1))
_SPEED = _number(POSITIVE)
_INDEX = _number(Rule("a whole number, 0 or more", lambda x: 0 <= x < MAX_RUNS and x == int(x)))
_COUNT = _number(Rule("a whole number above 0", lambda x: 0 < x < math.inf and x == int(x)))
_CLEARANCE = _or_null(_number(Rule("a number", lambda x: x < math.inf)))
_DISTANCE = _or_null(_number(NON_NEGATIVE))
_GENES = Rule(
    "a list of numbers from 0 to 1",
    lambda x: isinstance(x, list) and bool(x) and all(map(_SHARE.holds, x)),
)
_REASONS = Rule(
    "a count for each of the filter's reasons",
    lambda x: (
        isinstance(x, dict)
        and all(name in Reason.__members__ and _COUNT.holds(n) for name, n in x.items())
    ),
)
# For each kind of task: what follows the kind in `task`, and the keys that a report needs.
_ARGUMENTS = {"run": [_INDEX], "attack": [_SPEED], "sight": [_SPEED], "tolerance": [_SPEED, _TEXT]}
_OUTCOMES = {
    "run": {
        "hazard": _TEXT,
        "driver": _TEXT,
        "actuator": _TEXT,
        "speed": _SPEED,
        "clearance": _CLEARANCE,
        "ticks": _COUNT,
        "altered": _SHARE,
        "guaranteed": _SHARE,
        "reasons": _REASONS,
    },
    "attack": {"clearance": _CLEARANCE, "guaranteed": _SHARE, "genes": _GENES, "tried": _COUNT},
    "sight": {"clear": _DISTANCE, "guaranteed": _DISTANCE},
    "tolerance": {"severity": _or_null(_SHARE)},
}
_OPTIONAL = {"harmed": _FLAG, "escape": _TEXT}


def check_record(record: Record) -> None:
    """Raises ValueError, with the first mistake."""
    kind = _kind_of(record.get("task"))
    rules = dict(_OUTCOMES[kind])
    if "stuck" in record:  # a run with a good driver
        rules |= {"stuck": _FLAG, "lost": _number(FINITE)}
    rules |= {key: rule for key, rule in _OPTIONAL.items() if key in record}
    if kind == "tolerance" and record.get("severity", 0) is None:
        rules["hit"] = _INDEX
    for key, rule in rules.items():
        if key not in record:
            raise ValueError(f"{key}: missing, expected {rule.expected}")
        if not rule.holds(record[key]):
            raise ValueError(f"{key}: got {record[key]!r}, expected {rule.expected}")


def _kind_of(task: object) -> str:
    match task:
        case [str(kind), *given] if kind in _ARGUMENTS and len(given) == len(_ARGUMENTS[kind]):
            if all(rule.holds(x) for rule, x in zip(_ARGUMENTS[kind], given, strict=True)):
                return kind
    raise ValueError(
        f"task: got {task!r}, expected one of {', '.join(_ARGUMENTS)}, with its index or speed"
    )
