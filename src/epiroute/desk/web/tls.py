"""Reads a certificate and its key, and says what is wrong with them before a browser does."""

import datetime
import ssl
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from epiroute.errors import InputError, Notice

_WARN_DAYS = 14
# OpenSSL's reasons for rejecting a certificate.
_NOT_YET_VALID = 9
_EXPIRED = 10
_OTHER_NAME = (62, 64)


class Certificate:
    """`context` serves it. `path` may hold the key too."""

    def __init__(self, path: Path, key_path: Path | None) -> None:
        self._path = path
        self._check_files(key_path)
        self.context = self._load(key_path)
        self._expires: datetime.datetime | None = None
        try:
            self._expires = self._shake_hands(None)
        except ssl.SSLError as error:
            self._refuse_if_out_of_date(error)

    def warnings(self, host: str) -> list[Notice]:
        """`host` is the name or address in the desk's links."""
        found = []
        if self._expires and (self._expires - datetime.datetime.now(datetime.UTC)).days < _WARN_DAYS:
            message = (
                f"Renew the certificate, and start the desk again. {self._path} expires on "
                f"{self._expires.astimezone():%Y-%m-%d}, and browsers will then refuse the desk."
            )
            found.append(Notice("certificate-expires", message))
        try:
            self._shake_hands(host)
        except (ssl.SSLError, ValueError) as error:
            if getattr(error, "verify_code", None) in _OTHER_NAME:
                message = (
                    f"Give --public-url with a name that the certificate has. {self._path} is not for "
                    f"{host}, so browsers will refuse the desk's links."
                )
                found.append(Notice("certificate-name", message))
        return found

    def _check_files(self, key_path: Path | None) -> None:
        """OpenSSL's own errors do not say which of the two files they mean."""
        if b"CERTIFICATE-----" not in _read(self._path, "--tls-cert"):
            raise InputError(
                f"{self._path}: Give --tls-cert a certificate in PEM format. "
                'This file has no line "-----BEGIN CERTIFICATE-----".'
            )
        if b"PRIVATE KEY-----" not in _read(key_path or self._path, "--tls-key"):
            raise InputError(
                f"{key_path or self._path}: Give --tls-key the certificate's private key, in PEM format. "
                "This file holds no such key."
            )

    def _load(self, key_path: Path | None) -> ssl.SSLContext:
        key = key_path or self._path

        def refuse_password() -> NoReturn:
            raise InputError(
                f'{key}: Make a copy with no password, by "openssl pkey -in OLD -out NEW", and let only the '
                "desk's account read it. This key is encrypted, and the desk must be able to start alone."
            )

        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        try:
            context.load_cert_chain(self._path, key, refuse_password)
        except ssl.SSLError as error:
            if error.reason in ("KEY_VALUES_MISMATCH", "KEY_TYPE_MISMATCH", "NO_CERTIFICATE_ASSIGNED"):
                raise InputError(
                    f"{key}: Give the key that was made with the certificate. "
                    f"This key does not belong to the first certificate in {self._path}."
                ) from None
            raise InputError(
                f"{self._path}: Get a new copy of this certificate and its key. One of them is damaged or "
                f"too weak: {error.reason or 'it cannot be read'}."
            ) from None
        return context

    def _refuse_if_out_of_date(self, error: ssl.SSLError) -> None:
        reason = getattr(error, "verify_code", None)
        if reason == _EXPIRED:
            raise InputError(
                f"{self._path}: Renew this certificate, or correct this computer's date. It has expired."
            ) from None
        if reason == _NOT_YET_VALID:
            raise InputError(
                f"{self._path}: Correct this computer's date, or use another certificate. "
                "This one is not valid yet."
            ) from None

    def _shake_hands(self, host: str | None) -> datetime.datetime:
        """Connect in memory, as a client that trusts this file, and return when the certificate expires.

        Python has no other public way to read a certificate.
        """
        trusting = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        trusting.load_verify_locations(self._path)
        trusting.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
        trusting.check_hostname = host is not None
        trusting.hostname_checks_common_name = False  # As in browsers.
        to_client = ssl.MemoryBIO()
        to_server = ssl.MemoryBIO()
        client = trusting.wrap_bio(to_client, to_server, server_hostname=host)
        server = self.context.wrap_bio(to_server, to_client, server_side=True)
        for side in (client, server) * 3:
            with suppress(ssl.SSLWantReadError):
                side.do_handshake()
        facts = client.getpeercert() or {}
        return datetime.datetime.fromtimestamp(ssl.cert_time_to_seconds(str(facts["notAfter"])), datetime.UTC)


def _read(path: Path, option: str) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(1_000_000)
    except OSError as error:
        raise InputError(
            f"{path}: Give {option} a file that this account may read. It cannot be read: {error.strerror}."
        ) from None
