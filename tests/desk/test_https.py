"""HTTPS, and the address in links."""

import datetime
import ssl

import pytest
import trustme
from cryptography.hazmat.primitives import serialization

from epiroute import InputError
from epiroute.desk.web.server import Listener
from epiroute.desk.web.tls import Certificate
from tests.desk.clients import Server

AUTHORITY = trustme.CA()


def in_days(days):
    return datetime.datetime.now(datetime.UTC) + datetime.timedelta(days=days)


def write_pair(folder, name="desk", authority=AUTHORITY, **options):
    issued = authority.issue_cert("127.0.0.1", "desk.example", **options)
    certificate = folder / f"{name}.crt"
    certificate.write_bytes(b"".join(blob.bytes() for blob in issued.cert_chain_pems))
    issued.private_key_pem.write_to_path(folder / f"{name}.key")
    return certificate, folder / f"{name}.key"


def warnings(**options):
    listener = Listener("127.0.0.1", 0, **options)
    with listener.socket:
        return [notice.code for notice in listener.warnings()]


def test_the_desk_serves_https_and_its_links_have_the_public_address(county, tmp_path):
    certificate, key = write_pair(tmp_path, authority=AUTHORITY.create_child_ca())
    trusting = ssl.create_default_context()
    AUTHORITY.configure_trust(trusting)
    options = ["--tls-cert", certificate, "--tls-key", key, "--public-url", "https://desk.example:8443"]
    with Server(county, *options, verify=trusting) as server:
        assert server.url.startswith("https://") and "Warning" not in server.printed
        assert server.link.startswith("https://desk.example:8443/#token=")
        status = server.caller().send("GET", "status", headers={"Host": "desk.example:8443"}).json()
        assert status["public_url"] == "https://desk.example:8443/"


def test_each_fault_names_its_file_and_its_remedy(tmp_path):
    certificate, key = write_pair(tmp_path)
    locked = tmp_path / "locked.key"
    locked.write_bytes(
        serialization.load_pem_private_key(key.read_bytes(), None).private_bytes(
            serialization.Encoding.PEM,
            serialization.PrivateFormat.PKCS8,
            serialization.BestAvailableEncryption(b"hush"),
        )
    )
    cut = tmp_path / "cut.crt"
    cut.write_bytes(certificate.read_bytes()[:300])
    faults = {
        "absent.crt: Give --tls-cert a file": (tmp_path / "absent.crt", key),
        "absent.key: Give --tls-key a file": (certificate, tmp_path / "absent.key"),
        "desk.key: Give --tls-cert a certificate": (key, certificate),
        "desk.crt: Give --tls-key": (certificate, None),
        "other.key: .* does not belong": (certificate, write_pair(tmp_path, "other")[1]),
        "rsa.key: .* does not belong": (
            certificate,
            write_pair(tmp_path, "rsa", key_type=trustme.KeyType.RSA)[1],
        ),
        "locked.key: .* is encrypted": (certificate, locked),
        "cut.crt: .* damaged": (cut, key),
        "old.crt: .* has expired": write_pair(tmp_path, "old", not_after=in_days(-1)),
        "early.crt: .* not valid yet": write_pair(tmp_path, "early", not_before=in_days(1)),
    }
    for message, files in faults.items():
        with pytest.raises(InputError, match=message):
            Certificate(*files)


def test_it_warns_of_what_browsers_will_refuse_and_of_plain_traffic(tmp_path):
    both = tmp_path / "both.pem"
    both.write_bytes(b"".join(path.read_bytes() for path in write_pair(tmp_path)))
    good = Certificate(both, None)
    ending = Certificate(*write_pair(tmp_path, not_after=in_days(3)))
    assert warnings(certificate=good) == warnings(public_url="https://desk.example") == warnings() == []
    assert warnings(certificate=good, public_url="https://other.example") == ["certificate-name"]
    assert warnings(certificate=ending) == ["certificate-expires"]
    assert warnings(public_url="http://desk.example") == ["not-encrypted"]
    with pytest.raises(InputError, match="Begin it with https"):
        warnings(certificate=good, public_url="http://desk.example")


@pytest.mark.parametrize(
    "url", ["", "desk.example", "ftp://d", "https://u:hush@d", "https://d/#x", "https://d:x", "https://[:"]
)
def test_a_public_address_that_makes_no_link_is_refused(url):
    with pytest.raises(InputError, match="--public-url: Give the address"):
        Listener("127.0.0.1", 0, public_url=url)
