from flows import progress
from flows.progress import ProgressDisplay


def show_two_passes(earlier_stages=0):
    with ProgressDisplay() as display:
        for _ in range(earlier_stages):
            display.begin("Earlier")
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
    for name, value in {"TTY_COMPATIBLE": "1", "TERM": "xterm", "COLUMNS": "120", "LINES": "24"}.items():
        monkeypatch.setenv(name, value)
    show_two_passes(earlier_stages=40)
    printed, shown = capsys.readouterr()
    assert printed == ""
    for part in ("Targets for [/J]", "━", "pass 2: 100 of 250"):
        assert part in shown
    last_frame = shown.rpartition("\x1b[2K")[2]
    assert 0 < last_frame.count("Earlier") < 24
