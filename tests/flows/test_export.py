import json
import stat

from infra.case_archive import unpack
from infra.encryption import decrypt_with, new_key_pair, private_keys
from reliability_core.inputs.case_reader import read_case

PASSPHRASE = "seven quiet turbines"


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_each_recipient_opens_the_masked_case_and_nobody_else_does(tan45, small_case, tmp_path):
    first = tan45.run("keygen", "first.key").stdout.strip()
    (second_key, second), (other_key, _) = new_key_pair(), new_key_pair()
    for name, text in {"other.key": other_key, "owners.txt": f"# owner\n{second}\n"}.items():
        (tmp_path / name).write_text(text)
    before = set(tmp_path.iterdir())
    made = tan45.json("mask", small_case, "--out", "review.age", "--to", first, "--to-file", "owners.txt")
    assert {path.name for path in set(tmp_path.iterdir()) - before} == {"review.age", "review.age.names.json"}
    assert mode(tmp_path / "first.key") == mode(tmp_path / made["names_file"]) == 0o600

    tan45.run("decrypt", "review.age", "first", "--key", "first.key")
    content = decrypt_with((tmp_path / "review.age").read_bytes(), private_keys(second_key, "key"), "export")
    assert read_case(tmp_path / "first").digest == unpack(content, "export").digest == made["masked_digest"]
    assert mode(tmp_path / "first") == 0o700
    (unit,) = read_case(tmp_path / "first").units
    assert json.loads((tmp_path / made["names_file"]).read_text())["names"][unit.unit] == "G1"

    refused = tan45.run("decrypt", "review.age", "other", "--key", "other.key", status=2)
    assert "was not encrypted for this key" in refused.stderr
    assert not (tmp_path / "other").exists()
    assert "not an empty folder" in tan45.run("decrypt", "review.age", "first", "--key", "first.key", status=2).stderr


def test_a_passphrase_comes_from_a_file_or_the_environment(tan45, small_case, tmp_path):
    (tmp_path / "phrase.txt").write_bytes(f"{PASSPHRASE}\r\n".encode())
    made = tan45.json("mask", small_case, "--out", "review.age", "--passphrase-file", "phrase.txt")
    refused = tan45.run("decrypt", "review.age", "opened", status=2, TAN45_PASSPHRASE=PASSPHRASE.upper())
    assert "does not open with this passphrase" in refused.stderr
    opened = tan45.json("decrypt", "review.age", "opened", TAN45_PASSPHRASE=PASSPHRASE)
    assert opened["masked_digest"] == made["masked_digest"]


def test_a_refused_export_overwrites_nothing_and_leaves_nothing(tan45, small_case, tmp_path):
    (tmp_path / "old.age").write_text("kept")
    recipient = ("--to", new_key_pair()[1])
    for arguments, message in [
        (("--out", "old.age", *recipient), "exists already"),
        (("--out", "absent/new.age", "--names", "names.json", *recipient), "cannot be written"),
        (("--out", "new.age"), "give recipients with --to, or a passphrase"),
    ]:
        assert message in tan45.run("mask", small_case, *arguments, status=2).stderr
    assert {path.name for path in tmp_path.iterdir()} == {"old.age", small_case.name}
    assert (tmp_path / "old.age").read_text() == "kept"
