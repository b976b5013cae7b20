"""Throwaway keys under one root, and a time-stamp authority on the loopback."""

import datetime
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

from asn1crypto import tsp
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from pyhanko.sign.signers import SimpleSigner
from pyhanko.sign.timestamps import DummyTimeStamper

PASSWORD = "senha"
NOW = datetime.datetime.now(datetime.UTC)


def days(count):
    return NOW + datetime.timedelta(count)


class Keys:
    def __init__(self, folder):
        self.folder, self.made = folder, {}
        self.root = self.make("Root", is_root=True).with_suffix(".pem")
        self.make("Authority", stamps=True)

    def make(self, name, *, is_root=False, stamps=False, until=30):
        key = rsa.generate_private_key(65537, 2048)
        subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
        above, issuer = (key, None) if is_root else self.made["Root"]
        builder = x509.CertificateBuilder(
            issuer.subject if issuer else subject,
            subject,
            key.public_key(),
            x509.random_serial_number(),
            days(-100),
            days(until),
        )
        builder = builder.add_extension(x509.BasicConstraints(is_root, None), True)
        builder = builder.add_extension(
            x509.KeyUsage(True, True, *[False] * 3, *[is_root] * 2, False, False), True
        )
        if stamps:
            builder = builder.add_extension(
                x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING]), True
            )
        certificate = builder.sign(above, hashes.SHA256())
        self.made[name], path = (key, certificate), self.file(name)
        path.with_suffix(".pem").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
        locked = serialization.BestAvailableEncryption(PASSWORD.encode())
        path.write_bytes(pkcs12.serialize_key_and_certificates(b"", key, certificate, None, locked))
        return path

    def file(self, name):
        return self.folder / f"{name.partition(':')[0]}.p12"

    def signer(self, name):
        return SimpleSigner.load_pkcs12(self.file(name), passphrase=PASSWORD.encode())

    def stamper(self, moment=None):
        own = self.signer("Authority")
        return DummyTimeStamper(own.signing_cert, own.signing_key, fixed_dt=moment)


@contextmanager
def authority(stamper, spoil=lambda request: request):
    """Its address, and the list of the requests that it gets."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            requests.append(self.headers)
            request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(307 if self.path == "/moved" else 200)
            self.send_header("Location", "/")
            self.end_headers()
            self.wfile.write(
                b"<html>" if self.path == "/page" else stamper.request_tsa_response(spoil(request)).dump()
            )

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", requests
        server.shutdown()
