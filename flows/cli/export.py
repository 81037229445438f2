"""`tan45 mask`, `tan45 decrypt` and `tan45 keygen`"""

import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, prompt

from flows.cli import options, output
from infra.locations import locate
from reliability_core.inputs.source import decode, read_bytes, refusal
from reliability_core.model.problems import InputError
from tasks.documents import to_json

PASSPHRASE_VARIABLE = "TAN45_PASSPHRASE"

_PRIVATE, _ORDINARY = 0o600, 0o666
_PassphraseFile = Annotated[
    str | None,
    Option(metavar="FILE", help=f"Its first line is the passphrase. Default: {PASSPHRASE_VARIABLE}, or else a prompt."),
]


def mask(
    case: options.CaseName,
    out: Annotated[str, Option(metavar="FILE", help="The encrypted file, which must be new.")],
    to: Annotated[list[str] | None, Option(metavar="KEY", help="A recipient's public key. May be repeated.")] = None,
    to_file: Annotated[str | None, Option(metavar="FILE", help="Recipients' public keys, one a line.")] = None,
    passphrase_file: _PassphraseFile = None,
    names: Annotated[
        str | None, Option(metavar="FILE", help="Where the real names go. Default: --out, with .names.json added.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write a case with pseudonyms, encrypted for its reviewers' keys or, without any, with a passphrase."""
    from infra import encryption
    from infra.case_archive import pack
    from reliability_core.inputs.masking import mask_case, moves_maintenance
    from tasks.cases import read_named_case

    export, key = _new_file(out), _new_file(names or f"{out}.names.json")
    if export.resolve() == key.resolve():
        raise InputError("--out and --names must be different files")
    recipients = [*(to or ()), *(encryption.key_lines(_text(to_file)) if to_file is not None else ())]
    if to_file is not None and len(recipients) == len(to or ()):
        raise refusal("holds no public key", to_file)
    if recipients and passphrase_file is not None:
        raise InputError("give recipients or a passphrase, not both")

    original, warnings = read_named_case(case)
    output.complain("warning", warnings)
    masked = mask_case(original)
    if moves_maintenance(original, masked.case):
        output.complain("warning", ["names break ties in scheduling maintenance, so the masked case's dates differ"])
    if recipients:
        encrypted = encryption.encrypt_to(pack(masked.case), recipients)
    else:
        encrypted = encryption.encrypt_with(pack(masked.case), _passphrase(passphrase_file, confirm=True))
    facts = {"case_digest": original.digest, "masked_digest": masked.case.digest, "recipients": recipients}
    record = to_json({"format": 1, **facts, "names": masked.names})
    _create_all([(key, record.encode(), _PRIVATE), (export, encrypted, _ORDINARY)])
    if as_json:
        output.print_json({"file": str(export), "names_file": str(key), **facts})
    else:
        output.say(f"Send: {export}\nKeep: {key}, which has the real names\nDigest: {masked.case.digest}")


def decrypt(
    file: Annotated[str, Argument(metavar="FILE", help="What tan45 mask wrote.")],
    folder: Annotated[str, Argument(metavar="FOLDER", help="A local folder that is new or empty.")],
    key: Annotated[str | None, Option(metavar="FILE", help="Your private key, from tan45 keygen.")] = None,
    passphrase_file: _PassphraseFile = None,
    as_json: options.Json = False,
) -> None:
    """Open a masked export as an ordinary case. Its names stay masked."""
    from infra import encryption
    from infra.case_archive import unpack
    from reliability_core.inputs.case_writer import write_case

    target, encrypted = _local(folder), read_bytes(locate(file), file)
    if encryption.needs_passphrase(encrypted, file):
        if key is not None:
            raise refusal("was encrypted with a passphrase, so leave out --key", file)
        content = encryption.decrypt_with(encrypted, _passphrase(passphrase_file, confirm=False), file)
    elif key is None:
        raise refusal("was encrypted for its recipients' keys; give yours with --key", file)
    elif key.upper().startswith("AGE-SECRET-KEY-"):
        raise InputError("--key takes the name of the key's file, not the key")
    else:
        content = encryption.decrypt_with(encrypted, encryption.private_keys(_text(key), key), file)
    case = unpack(content, file)
    before = os.umask(0o077)  # the case is still confidential
    try:
        write_case(case, target)
    finally:
        os.umask(before)
    if as_json:
        output.print_json({"folder": str(target), "masked_digest": case.digest})
    else:
        output.say(f"Written: {target}\nDigest: {case.digest}")


def keygen(file: Annotated[str, Argument(metavar="FILE", help="The private key's file, which must be new.")]) -> None:
    """Make a key pair for receiving masked exports, and print its public key."""
    from infra.encryption import new_key_pair

    private, public = new_key_pair()
    _create_all([(_new_file(file), private.encode(), _PRIVATE)])
    output.tell(f"Keep {file} to yourself, and send this public key to whoever exports the case:")
    output.say(public)


def _passphrase(file: str | None, confirm: bool) -> str:
    if file is not None:
        return _text(file).partition("\n")[0].removesuffix("\r")
    if given := os.environ.get(PASSPHRASE_VARIABLE):
        return given
    if not sys.stdin.isatty():
        keys = "recipients with --to, or " if confirm else ""
        raise InputError(f"give {keys}a passphrase in --passphrase-file or {PASSPHRASE_VARIABLE}, or at a terminal")
    return str(prompt("Passphrase", hide_input=True, confirmation_prompt=confirm, err=True))


def _text(file: str) -> str:
    return decode(read_bytes(_local(file), file), file)


def _local(location: str) -> Path:
    if not isinstance(path := locate(location), Path):
        raise InputError(f"{location} must be a local path")
    return path


def _new_file(location: str) -> Path:
    if os.path.lexists(path := _local(location)):
        raise refusal("exists already; choose a new name, so that nothing is overwritten", location)
    return path


def _create_all(files: Sequence[tuple[Path, bytes, int]]) -> None:
    """All or none. Each has its mode from the start, so a private one is never open to others."""
    with ExitStack() as undo:
        for path, content, mode in files:
            try:
                descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), mode)
                undo.callback(path.unlink)
                with open(descriptor, "wb") as stream:
                    stream.write(content)
            except OSError as error:
                raise refusal(f"cannot be written: {error.strerror}", str(path)) from error
        undo.pop_all()
