import re
import shlex

from tests.reliability_core.inputs.systems.samples import write_rts_gmlc
from tests.test_docs import CHECKOUT


def test_the_commands_in_the_docs(tan45, tmp_path):
    write_rts_gmlc(tmp_path).rename(tmp_path / "RTS_Data")
    page = (CHECKOUT / "docs" / "other-systems.md").read_text(encoding="utf-8")
    commands = [shlex.split(line) for line in re.findall(r"^tan45 (.*)", page, re.MULTILINE)]
    assert [command[0] for command in commands] == ["import", "export", "import"]
    for command in commands:
        assert re.search(r"1,(047|048)\.[05].*\nAssumed\n", tan45.run(*command).stdout, re.DOTALL)

    before = (tmp_path / "system.pras").read_bytes()
    assert "exists already" in tan45.run(*commands[1], status=2).stderr
    assert (tmp_path / "system.pras").read_bytes() == before
