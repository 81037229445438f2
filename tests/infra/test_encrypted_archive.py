import io
import zipfile

import pytest

from infra import case_archive, encryption
from reliability_core.model import limits
from reliability_core.model.problems import InputError

CONTENT = bytes(range(256)) * 600  # several of age's chunks


def archive_of(*names, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name in names:
            archive.writestr(name, "x" * 100)
    return stream.getvalue()


@pytest.mark.parametrize(
    "name",
    ["../units.csv", "/tmp/units.csv", "loads/../../x.csv", "loads\\..\\x.csv", "C:units.csv", "run.py", "units.csv\n"],
)
def test_a_member_that_no_masked_case_has_is_refused(name):
    with pytest.raises(InputError, match="which is no file of a masked case"):
        case_archive.unpack(archive_of("case.toml", name), "export")


def test_an_archive_that_is_no_case_is_refused(monkeypatch):
    with pytest.warns(UserWarning, match="Duplicate"):
        twice = archive_of("units.csv", "units.csv")
    for content, message in [
        (b"text", "holds no archive"),
        (archive_of("units.csv", method=zipfile.ZIP_BZIP2), "holds no archive"),
        (archive_of(), "is not a case"),
        (archive_of("units.csv"), "required table is missing"),
        (twice, "twice"),
    ]:
        with pytest.raises(InputError, match=message):
            case_archive.unpack(content, "export")
    monkeypatch.setitem(vars(limits.UNPACKED_SIZE), "most", 99)
    with pytest.raises(InputError, match="past the limit on unpacked size"):
        case_archive.unpack(archive_of("units.csv"), "export")


def test_damage_anywhere_is_found():
    private, public = encryption.new_key_pair()
    keys, whole = encryption.private_keys(private, "key"), encryption.encrypt_to(CONTENT, [public])
    assert encryption.decrypt_with(whole, keys, "export") == CONTENT
    for place in (30, 60, 110, 150, 70_000, len(whole) - 1):
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]):
            with pytest.raises(InputError, match="damaged"):
                encryption.decrypt_with(damaged, keys, "export")
    with pytest.raises(InputError, match="is not a file that tan45 mask wrote"):
        encryption.needs_passphrase(CONTENT, "export")


def test_mistaken_keys_are_refused_and_not_repeated():
    private, public = encryption.new_key_pair()
    (secret,) = encryption.key_lines(private)
    for attempt, message in [
        (lambda: encryption.encrypt_to(b"", [public, secret]), "recipient 2 is a private key"),
        (lambda: encryption.encrypt_to(b"", [public[:-1]]), "recipient 1 is not an age public key"),
        (lambda: encryption.private_keys(secret[:-1], "key"), "is not a file of private keys"),
        (lambda: encryption.private_keys("", "key"), "is not a file of private keys"),
        (lambda: encryption.encrypt_with(b"", "short"), "at least 12 characters"),
    ]:
        with pytest.raises(InputError, match=message) as raised:
            attempt()
        assert secret[16:-1] not in str(raised.value)
