"""A key that stays on a PKCS#11 token or smart card, as an ICP-Brasil A3 does."""

import datetime
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from asn1crypto.x509 import Certificate

from metrocal.errors import InputError, SetupError, quoted
from metrocal.storage import StrPath

if TYPE_CHECKING:
    from pkcs11 import Token
    from pyhanko.sign.signers import Signer


class _Holder(NamedTuple):
    """A certificate on a token. Its key has the same `identifier`."""

    token: "Token"
    label: str
    identifier: bytes
    certificate: Certificate

    @property
    def names(self) -> tuple[str, ...]:
        return self.label, self.token.label, str(self.certificate.subject.native.get("common_name"))


def _certificates_on(token: "Token") -> list[_Holder]:
    """They are public, so no PIN is tried on a token that is not the one."""
    from pkcs11 import Attribute, ObjectClass

    with token.open() as session:
        return [
            _Holder(token, each[Attribute.LABEL], each[Attribute.ID], Certificate.load(each[Attribute.VALUE]))
            for each in list(session.get_objects({Attribute.CLASS: ObjectClass.CERTIFICATE}))
        ]


def _chosen(every: list[_Holder], label: str | None) -> _Holder:
    own = [each for each in every if not each.certificate.ca]
    named = [each for each in own if label is None or label in each.names]
    now = datetime.datetime.now(datetime.UTC)
    named = [each for each in named if each.certificate.not_valid_after > now] or named
    if len(named) == 1:
        return named[0]
    if not own:
        raise InputError("it finds no token with a signer's certificate. Plug the token in.")
    listed = ", ".join(quoted(each.label) for each in own)
    raise InputError(f"the tokens have the certificates {listed}. Name one with --key.")


@contextmanager
def key_on_token(library: StrPath, label: str | None, pin: str | None) -> Iterator["Signer"]:
    try:
        import pkcs11
        from pyhanko.sign.pkcs11 import PKCS11Signer
    except ImportError:
        raise SetupError('a token needs python-pkcs11. Install metrocal with its "sign" extra.') from None
    if not pin:
        raise InputError("the token needs its PIN. Give it as the password.")
    try:
        tokens = pkcs11.lib(os.fspath(library)).get_tokens(token_flags=pkcs11.TokenFlag.TOKEN_INITIALIZED)
        every = [each for token in list(tokens) for each in _certificates_on(token)]
        holder = _chosen(every, label)
        session = holder.token.open(user_pin=pin)
    except (pkcs11.PinIncorrect, pkcs11.PinLenRange, pkcs11.PinInvalid):
        raise InputError("the PIN is wrong. Check it first: a token locks after a few tries.") from None
    except pkcs11.PinLocked:
        raise InputError("the token is locked. Unlock it with its maker's program.") from None
    except (pkcs11.PKCS11Error, RuntimeError) as error:
        raise InputError(
            f"it cannot be used ({quoted(str(error) or type(error).__name__)}). "
            "Give the PKCS#11 library that came with the token, and plug the token in."
        ) from None
    with session:
        wanted = {
            pkcs11.Attribute.CLASS: pkcs11.ObjectClass.PRIVATE_KEY,
            pkcs11.Attribute.ID: holder.identifier,
        }
        if len(list(session.get_objects(wanted))) != 1:
            raise InputError(f"the token has no key for {quoted(holder.label)}. Name another with --key.")
        chain = [each.certificate for each in every if each.certificate.ca]
        yield PKCS11Signer(session, signing_cert=holder.certificate, key_id=holder.identifier, ca_chain=chain)
