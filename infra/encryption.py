"""Encryption in the age format, all in memory. No message repeats a key or a passphrase."""

from collections.abc import Sequence

import pyrage  # type: ignore[import-untyped]
from pyrage import passphrase as scrypt
from pyrage.x25519 import Identity, Recipient  # type: ignore[import-untyped]

from reliability_core.inputs.source import refusal
from reliability_core.model.problems import InputError

SHORTEST_PASSPHRASE = 12

_BINARY_START = b"age-encryption.org/v1\n"
_PRIVATE_START = "AGE-SECRET-KEY-"


def new_key_pair() -> tuple[str, str]:
    """The text of a private key's file, which the `age` tool also reads, and the public key."""
    identity = Identity.generate()
    public = str(identity.to_public())
    return f"# public key: {public}\n{identity}\n", public


def key_lines(text: str) -> list[str]:
    return [line for line in map(str.strip, text.splitlines()) if line and not line.startswith("#")]


def encrypt_to(content: bytes, public_keys: Sequence[str]) -> bytes:
    """Any one of the keys' owners can decrypt it."""
    return bytes(pyrage.encrypt(content, [_recipient(key, number) for number, key in enumerate(public_keys, 1)]))


def _recipient(key: str, number: int) -> Recipient:
    if key.upper().startswith(_PRIVATE_START):
        raise InputError(f"recipient {number} is a private key; give the public key, which begins with age1")
    try:
        return Recipient.from_str(key)
    except pyrage.RecipientError:
        raise InputError(f"recipient {number} is not an age public key, which is age1 and 58 more characters") from None


def encrypt_with(content: bytes, passphrase: str) -> bytes:
    if len(passphrase) < SHORTEST_PASSPHRASE:
        raise InputError(f"the passphrase needs at least {SHORTEST_PASSPHRASE} characters")
    return bytes(scrypt.encrypt(content, passphrase))


def needs_passphrase(encrypted: bytes, file: str) -> bool:
    if not encrypted.startswith(_BINARY_START):
        raise refusal("is not a file that tan45 mask wrote, or its start is damaged", file)
    return encrypted.startswith(_BINARY_START + b"-> scrypt ")


def private_keys(text: str, file: str) -> list[Identity]:
    try:
        if keys := [Identity.from_str(line) for line in key_lines(text)]:
            return keys
    except pyrage.IdentityError:
        pass
    raise refusal(f"is not a file of private keys, which begin with {_PRIVATE_START}", file)


def decrypt_with(encrypted: bytes, secret: str | list[Identity], file: str) -> bytes:
    """`secret` is a passphrase or private keys."""
    try:
        if isinstance(secret, str):
            return bytes(scrypt.decrypt(encrypted, secret))
        return bytes(pyrage.decrypt(encrypted, secret))
    except (pyrage.DecryptError, OSError) as error:
        raise refusal(_reason(str(error), isinstance(secret, str)), file) from None


def _reason(message: str, by_passphrase: bool) -> str:
    """pyrage has one exception for all of these, so only its words tell them apart."""
    if "No matching keys" in message:
        return "was not encrypted for this key, or its start is damaged"
    if by_passphrase and message == "Decryption failed":
        return "does not open with this passphrase, or its start is damaged"
    if "work parameter" in message:
        return "has a passphrase that would take this machine too long to check"
    return "is damaged or cut short; ask for another copy"
