"""A certificate authority for one installation, so that tablets get HTTPS with no internet."""

import os
import secrets
import ssl
from datetime import UTC, datetime, timedelta
from ipaddress import IPv4Network, ip_address
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from config.serving.network import LOCAL_NETWORKS

AUTHORITY_LIFE = timedelta(days=20 * 365)
# Apple devices refuse a server certificate that lasts more than 825 days.
SERVER_LIFE = timedelta(days=800)
# A tablet whose clock is behind must still be able to connect, to be told so.
CLOCK_ALLOWANCE = timedelta(days=365)


class Authority:
    """Made once and kept, because every tablet is set up to trust it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        path = folder / "authority.pem"
        if not path.exists():
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            _save(path, *_new_authority())
        pem = path.read_bytes()
        key = serialization.load_pem_private_key(pem, password=None)
        assert isinstance(key, ec.EllipticCurvePrivateKey)
        self._key = key
        self._certificate = x509.load_pem_x509_certificate(pem)

    @property
    def name(self) -> str:
        return str(self._certificate.subject.get_attributes_for_oid(NameOID.COMMON_NAME)[0].value)

    @property
    def certificate_pem(self) -> bytes:
        return self._certificate.public_bytes(serialization.Encoding.PEM)

    @property
    def fingerprint(self) -> str:
        return self._certificate.fingerprint(hashes.SHA256()).hex(" ").upper()

    def server_context(self, hosts: list[str]) -> ssl.SSLContext:
        """Issue a fresh certificate for `hosts`, which change from one network to the next."""
        key = ec.generate_private_key(ec.SECP256R1())
        issuer_key = x509.AuthorityKeyIdentifier.from_issuer_public_key(self._key.public_key())
        certificate = (
            _draft("Upriver server", key, SERVER_LIFE)
            .issuer_name(self._certificate.subject)
            .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
            .add_extension(_key_usage(authority=False), critical=True)
            .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
            .add_extension(x509.SubjectAlternativeName(map(_host_name, hosts)), critical=False)
            .add_extension(issuer_key, critical=False)
            .sign(self._key, hashes.SHA256())
        )
        path = self._folder / "server.pem"
        _save(path, key, certificate)
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        context.load_cert_chain(path)
        return context


def _new_authority() -> tuple[ec.EllipticCurvePrivateKey, x509.Certificate]:
    key = ec.generate_private_key(ec.SECP256R1())
    name = f"Upriver {secrets.token_hex(3).upper()}"
    # Whoever steals the laptop must not be able to pose as any site on the internet.
    local_only = x509.NameConstraints(
        permitted_subtrees=[
            x509.DNSName("localhost"),
            x509.DNSName("local"),
            *map(x509.IPAddress, [IPv4Network("127.0.0.0/8"), *LOCAL_NETWORKS]),
        ],
        excluded_subtrees=None,
    )
    certificate = (
        _draft(name, key, AUTHORITY_LIFE)
        .issuer_name(_common_name(name))
        .add_extension(x509.BasicConstraints(ca=True, path_length=0), critical=True)
        .add_extension(_key_usage(authority=True), critical=True)
        .add_extension(local_only, critical=True)
        .sign(key, hashes.SHA256())
    )
    return key, certificate


def _draft(name: str, key: ec.EllipticCurvePrivateKey, life: timedelta) -> x509.CertificateBuilder:
    start = datetime.now(UTC) - CLOCK_ALLOWANCE
    return (
        x509.CertificateBuilder()
        .subject_name(_common_name(name))
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(start)
        .not_valid_after(start + life)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
    )


def _common_name(name: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])


def _host_name(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ip_address(host))
    except ValueError:
        return x509.DNSName(host)


def _key_usage(*, authority: bool) -> x509.KeyUsage:
    return x509.KeyUsage(
        digital_signature=True,
        key_cert_sign=authority,
        crl_sign=authority,
        content_commitment=False,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        encipher_only=False,
        decipher_only=False,
    )


def _save(path: Path, key: ec.EllipticCurvePrivateKey, certificate: x509.Certificate) -> None:
    """Key and certificate share one private file, so a crash cannot leave one without the other."""
    draft = path.with_suffix(f".{os.getpid()}")
    draft.touch(mode=0o600)
    pem = serialization.Encoding.PEM
    with draft.open("wb") as file:
        file.write(
            key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        )
        file.write(certificate.public_bytes(pem))
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
