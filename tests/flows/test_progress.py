from flows import progress
from flows.progress import ProgressDisplay


def show_two_passes():
    with ProgressDisplay() as display:
        display.begin("Targets for [/J]")
        display.advance(1000, 1000)
        display.advance(100, 250)


def test_a_log_gets_plain_lines(capsys, monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "0")
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    show_two_passes()
    lines = "Targets for [/J]\n  pass 1: 1,000 of 1,000 replications\n  pass 2: 100 of 250 replications\n"
    assert capsys.readouterr() == ("", lines)


def test_a_terminal_gets_bars(capsys, monkeypatch):
    for name, value in {"TTY_COMPATIBLE": "1", "TERM": "xterm", "COLUMNS": "120"}.items():
        monkeypatch.setenv(name, value)
    show_two_passes()
    printed, shown = capsys.readouterr()
    assert printed == ""
    for part in ("Targets for [/J]", "━", "pass 2: 100 of 250"):
        assert part in shown
