import pytest

from rcbf_ros import ParameterError, SteeringFilter
from rcbf_ros.params.files import config_folder, read_node, read_sections, write_sections

PAPER = (config_folder() / "paper.yaml").read_text()


def read(tmp_path, data):
    path = tmp_path / "params.yaml"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_node(path, "safety_filter")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_files_saved_on_windows_read_the_same(tmp_path, encoding):
    assert read(tmp_path, PAPER.replace("\n", "\r\n").encode(encoding)) == read(tmp_path, PAPER)


@pytest.mark.parametrize(
    "key", ["safety_filter", "/safety_filter", "/**", "/car/safety_filter", "/**/safety_filter"]
)
def test_the_node_is_found_under_any_usual_key(tmp_path, key):
    assert read(tmp_path, f"{key}: {{ros__parameters: {{rate: 1e2}}}}") == {"rate": 100.0}


def test_the_nodes_own_section_outranks_the_wildcard(tmp_path):
    text = "safety_filter: {ros__parameters: {a: 1}}\n/**: {ros__parameters: {a: 2, b: 3}}"
    assert read(tmp_path, text) == {"a": 1, "b": 3}


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        ("", "is empty.*ros__parameters"),
        ("# only a comment", "is empty"),
        ("rate: 50", "ros__parameters"),
        ("other: {ros__parameters: {a: 1}}", "found other"),
        ("/**: {ros__parameters: {a: 1, a: 2}}", "a given twice"),
        ("/**: {ros__parameters: {a: {b: 1}, a.b: 2}}", "a.b: given twice"),
        ("a: [", "not valid YAML"),
        ("a: 0x_", "cannot be read as int\n.*line 1, column 4"),
        ("a: !!bool maybe", "cannot be read as bool"),
        ("a: !!map x", "expected a mapping"),
        ("a: &a [*a]", "limit"),
        (b"# caf\xe9\n", "line 1 is not UTF-8"),
        pytest.param("#" * 2**21, "1 MiB", id="huge"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(tmp_path, data, complaint):
    with pytest.raises(ParameterError, match=f"params.yaml: .*{complaint}"):
        read(tmp_path, data)


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(ParameterError, match="No such file"):
        SteeringFilter.from_yaml(tmp_path / "absent.yaml")


def test_what_is_written_reads_back(tmp_path):
    values = {"a.b": [0.5, 1], "field": "y", "tiny": 1e-9, "limit": float("inf"), "on": False}
    write_sections(tmp_path / "out.yaml", {"/**": values})
    assert read_sections(tmp_path / "out.yaml") == {"/**": values}


@pytest.mark.parametrize(("blank", "name"), [("\t", "tabs"), ("\N{NO-BREAK SPACE}", "no-break")])
def test_an_invisible_character_is_named(tmp_path, blank, name):
    text = f"safety_filter:\n  ros__parameters:\n    rate: 5\n{blank}method:{blank}none\n    a: 1"
    (tmp_path / "p.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(ParameterError, match=name):
        read_node(tmp_path / "p.yaml", "safety_filter")
