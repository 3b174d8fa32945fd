"""The comparisons with a release let additions pass, and catch the rest."""

import pytest
from release import RELEASES, breaks, differences
from surface import help_facts, json_facts, signature_facts


def is_break(describe, old, new):
    return bool(breaks({"it": describe(old)}, {"it": describe(new)}))


def test_the_first_release_is_found():
    assert "8b78466" in [release.name for release in RELEASES]


DOCUMENT = {"state": "queued", "message": "why", "steps": [{"count": 1, "kkt": 0.5}]}


@pytest.mark.parametrize(
    ("change", "other_surface", "other_values"),
    [
        ({"warnings": []}, False, False),
        ({"message": "in other words"}, False, False),
        ({"steps": [{"count": 1, "kkt": 0.5, "gap": 0.1}]}, False, False),
        ({"message": ""}, False, True),
        ({"steps": [{"count": 1, "kkt": 0.50001}]}, False, True),
        ({"state": "waiting"}, True, True),
        ({"steps": []}, True, True),
        ({"steps": [{"count": 1, "residual": 0.5}]}, True, True),
        ({"steps": [{"count": 1.0, "kkt": 0.5}]}, True, True),
        ({"steps": [{"count": 1, "kkt": None}]}, True, True),
    ],
)
def test_changes_of_json(change, other_surface, other_values):
    assert is_break(json_facts, DOCUMENT, DOCUMENT | change) == other_surface
    assert bool(differences(DOCUMENT, DOCUMENT | change, 1e-6)) == other_values


HELP = """Usage: scnpg cv [OPTIONS] DATA
  --server ADDRESS          Where it is [$SCNPG_SERVER]
  --json                    Print JSON
  --select NAME             Which lambda [min]
                            min | 1se
"""


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("Which lambda", "The choice", False),
        ("min | 1se", "min | 2se | 1se", False),
        ("  --json", "  --quiet                   Print less\n  --json", False),
        ("--json", "--as-json", True),
        ("--json ", "--json N", True),
        ("[min]", "[1se]", True),
        ("min | 1se", "min | one-se", True),
        ("SCNPG_SERVER", "SCNPG_ADDRESS", True),
        ("ADDRESS", "ADDRESS REQUIRED", True),
        ("DATA", "DATA MORE", True),
    ],
)
def test_changes_of_flags(old, new, expected):
    assert is_break(help_facts, HELP, HELP.replace(old, new)) == expected


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (lambda data, y=None, z=1, *, limit=5, more=None: None, False),
        (lambda data=None, y=None, limit=5: None, False),
        (lambda data, z=1, y=None, *, limit=5: None, True),
        (lambda x, y=None, *, limit=5: None, True),
        (lambda data, y=None, *, limit=6: None, True),
        (lambda data, y=None, *, limit=5, more: None, True),
    ],
)
def test_changes_of_signatures(new, expected):
    assert is_break(signature_facts, lambda data, y=None, *, limit=5: None, new) == expected
