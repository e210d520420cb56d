import pytest

from amod_dispatch.errors import InputError
from amod_dispatch.protocol import Goal, GoalKind
from amod_dispatch.vehicle.bridge.memory import Memory, read_memory, write_memory

MEMORY = Memory((Goal(GoalKind.PICKUP, (0.1, -2.0), 'Zoë "1"', 1, 0.5),), is_driving=True)
FORMAT_1 = (
    '{"format": 1, "done": [{"kind": "PICKUP", "position": [0.1, -2.0], "ride_id": "Zoë \\"1\\"", '
    '"leg": 1, "heading_rad": 0.5}], "has_failed": false, "is_driving": true}'
)


def test_it_reads_what_it_wrote_and_what_format_1_wrote(tmp_path):
    path = tmp_path / "memory.json"
    assert read_memory(path) == Memory()
    write_memory(path, MEMORY)
    assert read_memory(path) == MEMORY
    path.write_text(FORMAT_1, encoding="utf-16")
    assert read_memory(path) == MEMORY


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("true}", ""),
        ('"format": 1', '"format": 2'),
        ("PICKUP", "x"),
        ("0.1", "NaN"),
        ("ë", "\\udceb"),
        ('"leg": 1', '"leg": 1e999'),
    ],
)
def test_a_damaged_file_is_refused_with_a_way_out(tmp_path, old, new):
    path = tmp_path / "memory.json"
    path.write_text(FORMAT_1.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=r"memory\.json.*move it away"):
        read_memory(path)
