"""The user's parameter file with the findings in it. Its other values and its comments stay."""

import copy
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.tokens import CommentToken

from rcbf_ros.params.files import MAX_YAML_BYTES
from rcbf_ros.params.text import read_text
from rcbf_ros.tools.calibration.findings import Finding, Findings

_MARK = re.compile(r"# (measured|kept|guess|limited)(: .*?)?(  (?=#)|$)")  # of an earlier run


def annotated(file: Path, found: Findings) -> str:
    """Relative paths become absolute, since the result goes to another folder."""
    yaml = YAML()
    yaml.preserve_quotes, yaml.width = True, 4096
    tree = yaml.load(read_text(file, MAX_YAML_BYTES))
    sections = list(_sections(tree, ""))
    own = [section for node, section in sections if node == "safety_filter"]
    shared = [section for node, section in sections if node in ("*", "**")]
    for section in own + shared:
        _anchor(section, file.absolute().parent)
    for name, finding in found.values.items():
        if finding.value is not None:
            _put((own or shared[::-1])[0], name, finding)
    yaml.dump(tree, text := io.StringIO())
    remarks = [f"Warning: {x}" for x in found.warnings] + [f"To measure {x}" for x in found.advice]
    return text.getvalue() + "".join(f"# {' '.join(remark.split())}\n" for remark in remarks)


def _sections(tree: Any, node: str) -> Iterator[tuple[str, CommentedMap]]:
    for key, value in tree.items():
        if key == "ros__parameters":
            yield node, value
        else:
            yield from _sections(value, str(key).rsplit("/", 1)[-1])


def _anchor(group: CommentedMap, folder: Path, prefix: str = "") -> None:
    for key, value in group.items():
        if isinstance(value, CommentedMap):
            _anchor(value, folder, f"{prefix}{key}.")
        elif f"{prefix}{key}" == "path.file" and value:
            group[key] = str(folder / value)


def _put(group: CommentedMap, name: str, finding: Finding) -> None:
    """Where the name stands already, with dots or nested; or else nested."""
    group.fa.set_block_style()  # a comment needs a line to itself
    if name not in group and "." in name:
        inner = [key for key in group if name.startswith(f"{key}.")]
        head = max(inner, key=len, default=name.partition(".")[0])
        if head not in group:
            group[head] = CommentedMap()
        elif group[head].yaml_anchor():  # another node may share it
            group[head] = copy.deepcopy(group[head])
            group[head].yaml_set_anchor(None)
        _put(group[head], name.removeprefix(f"{head}."), finding)
        return
    value = finding.value
    if isinstance(value, list):
        value = CommentedSeq(float(item) for item in value)
        value.fa.set_flow_style()
    old = group.ca.items.get(name, [None] * 3)[2]
    column = old.column if old and old.value.startswith("#") else 0
    first, _, rest = _take_comments(group, name).partition("\n")
    group[name] = value
    group.yaml_add_eol_comment(finding.comment, name, column=column)
    mark = f"# {finding.comment}  {_MARK.sub('', first, count=1)}".rstrip()
    group.ca.items[name][2].value = f"{mark}\n{rest}"


def _take_comments(group: CommentedMap, name: str) -> str:
    """The line's own comment, and then the whole lines of comment within its value and after it."""
    slots = group.ca.items.pop(name, [None] * 4)
    group.ca.items[name] = [slots[0], slots[1], None, None]
    inner = getattr(group.get(name), "ca", None)
    found = [slots[2], slots[3], *([inner.comment, *inner.items.values()] if inner else [])]
    tokens = {id(token): token for token in _tokens(found)}
    texts = [token.value.removesuffix("\n") for token in tokens.values()]
    return "\n" * (slots[2] is None and bool(texts)) + "".join(f"{text}\n" for text in texts)


def _tokens(slots: Any) -> Iterator[CommentToken]:
    for slot in slots or ():
        yield from [slot] if isinstance(slot, CommentToken) else _tokens(slot)
