"""docs/case-format.md says what the declarations do. A failure prints the table to paste in."""

import json
from pathlib import Path

import pytest
from pydantic import Field

from reliability_core.inputs.declarations import columns_of
from reliability_core.model.draft import TABLES
from reliability_core.model.rows import Settings
from reliability_core.model.rows.mean_times import MTTF, MTTF_MEANING

PAGE = Path(__file__).resolve().parents[3] / "docs" / "case-format.md"


def reference_table(row_type):
    lines = [f"| {'key' if row_type is Settings else 'column'} | default | meaning |", "|---|---|---|"]
    for name, column in columns_of(row_type).items():
        info = Field(None, description=MTTF_MEANING) if name == MTTF else row_type.model_fields[column.field]
        default = (
            "required" if column.required else "" if info.default in (None, (), {}) else f"`{json.dumps(info.default)}`"
        )
        lines.append(f"| `{name}` | {default} | {info.description} |")
    return "\n".join(lines)


@pytest.mark.parametrize("heading", ["case.toml", *TABLES])
def test_reference_table_matches_the_declarations(heading):
    section = PAGE.read_text(encoding="utf-8").split(f"\n## {heading}\n")[1].split("\n## ")[0]
    expected = reference_table(TABLES[heading].row_type if heading in TABLES else Settings)
    assert f"\n\n{expected}\n\n" in f"\n{section}\n", f"the table should be:\n{expected}"
