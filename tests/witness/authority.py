"""An independent time-stamping authority on loopback. Each answer is made by `openssl ts`."""

import subprocess
import threading
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from asn1crypto import cms, tsp

CONFIGURATION = """
[tsa]
default_tsa = ours
[ours]
serial = serial
signer_cert = authority.pem
signer_key = authority.key
signer_digest = sha256
default_policy = 1.2.3.4.1
digests = sha256, sha384, sha512
ess_cert_id_alg = sha256
[req]
distinguished_name = names
[names]
[root]
basicConstraints = critical, CA:true
keyUsage = critical, keyCertSign
[stamping]
keyUsage = critical, digitalSignature
extendedKeyUsage = critical, timeStamping
"""


class Authority:
    """Set `mood` to make it misbehave."""

    def __init__(self, folder, name="Test authority"):
        self.folder, self.root, self.own = folder, folder / "root.pem", folder / "authority.pem"
        self.mood, self.asked, self.last, self.released = "well", 0, b"", threading.Event()
        self.ahead = timedelta()
        (folder / "openssl.cnf").write_text(CONFIGURATION)
        new = "req -config openssl.cnf -x509 -days 30 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256"
        self.openssl(f"{new} -extensions root -keyout root.key -out root.pem -subj", f"/CN={name} root")
        issued = "-CA root.pem -CAkey root.key -keyout authority.key -out authority.pem"
        self.openssl(f"{new} -extensions stamping {issued} -subj", f"/CN={name}")
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.server.authority, self.url = self, f"http://127.0.0.1:{self.server.server_port}/"
        threading.Thread(target=self.server.serve_forever, args=[0.02], daemon=True).start()

    def openssl(self, words, *more, given=None):
        command = ["openssl", *words.split(), *map(str, more)]
        return subprocess.run(command, cwd=self.folder, input=given, capture_output=True, check=True).stdout

    def reply(self, query):
        self.last = self.openssl("ts -reply -config openssl.cnf -queryfile /dev/stdin", given=query)
        return self._moved_ahead(tsp.TimeStampResp.load(self.last)) if self.ahead else self.last

    def _moved_ahead(self, response):
        """`openssl ts` reads the real clock, so for a later hour its statement is dated anew and signed again."""
        stated = response["time_stamp_token"]["content"]["encap_content_info"]["content"].parsed
        stated["gen_time"] = stated["gen_time"].native + self.ahead
        signing = "cms -sign -binary -nodetach -cades -outform DER -econtent_type id-smime-ct-TSTInfo"
        token = self.openssl(f"{signing} -signer authority.pem -inkey authority.key", given=stated.dump(force=True))
        return tsp.TimeStampResp({"status": response["status"], "time_stamp_token": cms.ContentInfo.load(token)}).dump()

    def close(self):
        self.released.set()
        self.server.shutdown()
        self.server.server_close()


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        authority, query = self.server.authority, self.rfile.read(int(self.headers["Content-Length"]))
        authority.asked += 1
        if (mood := authority.mood) == "hanging":
            authority.released.wait()
        elif mood == "down":
            self.send_error(503)
        else:
            self.send_response(200)
            self.end_headers()
            if mood == "trickling":
                while not authority.released.wait(0.02):
                    self.wfile.write(b"0")
            elif mood == "replaying":
                self.wfile.write(authority.last)
            else:
                self.wfile.write(authority.reply(b"not a query" if mood == "refusing" else query))

    def log_message(self, *words):
        pass
