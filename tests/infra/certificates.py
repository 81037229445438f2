"""Throwaway certificates for Dask."""

from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec


def _certificate(name, key, issuer, issuer_key, days_left):
    def named(text):
        return x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, text)])

    end = datetime.now(UTC) + timedelta(days=days_left)
    builder = x509.CertificateBuilder(named(issuer), named(name), key.public_key(), x509.random_serial_number())
    builder = builder.not_valid_before(end - timedelta(days=30)).not_valid_after(end)
    builder = builder.add_extension(x509.BasicConstraints(ca=name == issuer, path_length=None), critical=True)
    return builder.sign(issuer_key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM)


def new_certificates(folder, days_left=1):
    """A new authority and one certificate from it, as the three TLS settings."""
    folder.mkdir(parents=True, exist_ok=True)
    authority, key = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
    files = {"tls_ca_file": folder / "ca.crt", "tls_cert": folder / "tls.crt", "tls_key": folder / "tls.key"}
    files["tls_ca_file"].write_bytes(_certificate(folder.name, authority, folder.name, authority, 1))
    files["tls_cert"].write_bytes(_certificate("dask", key, folder.name, authority, days_left))
    form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    files["tls_key"].write_bytes(key.private_bytes(*form))
    return files
