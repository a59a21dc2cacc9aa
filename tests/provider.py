"""An OpenID Connect provider on loopback, made of Authlib's own server. It checks the client, PKCE and the nonce."""

import secrets
import socket
import threading
import time
from contextlib import contextmanager
from types import SimpleNamespace

import flask
import requests
from authlib.integrations.flask_oauth2 import AuthorizationServer
from authlib.oauth2.rfc6749 import AuthorizationCodeGrant, ClientMixin
from authlib.oauth2.rfc7636 import CodeChallenge
from authlib.oidc.core import OpenIDCode, UserInfo
from joserfc.jwk import ECKey, KeySet
from werkzeug.serving import make_server

# Authlib serves plain http only when told to.
ENVIRONMENT = {"AUTHLIB_INSECURE_TRANSPORT": "1", "no_proxy": "127.0.0.1"}
PAGE = '<title>Provider</title><form method="post"><input name="sub"><button>Sign on</button></form>'


class Client(ClientMixin):
    def __init__(self, site):
        self.secret, self.address = secrets.token_hex(), f"{site}/sign-on/done"

    def get_client_id(self):
        return "railway-ops"

    def get_allowed_scope(self, scope):
        return scope

    def check_redirect_uri(self, address):
        return address == self.address

    def check_client_secret(self, secret):
        return secret == self.secret

    def check_endpoint_auth_method(self, method, endpoint):
        return method == "client_secret_basic"

    def check_response_type(self, kind):
        return kind == "code"

    def check_grant_type(self, kind):
        return kind == "authorization_code"


class Grant(AuthorizationCodeGrant):
    def save_authorization_code(self, code, request):
        asked = dict(request.payload.data)
        self.server.codes[code] = SimpleNamespace(
            **asked,
            code=code,
            user=request.user,
            get_redirect_uri=lambda: asked["redirect_uri"],
            get_scope=lambda: asked["scope"],
        )

    def query_authorization_code(self, code, client):
        return self.server.codes.get(code)

    def delete_authorization_code(self, found):
        del self.server.codes[found.code]

    def authenticate_user(self, found):
        return found.user


class IdToken(OpenIDCode):
    def __init__(self, provider):
        super().__init__(require_nonce=True)
        self.provider = provider

    def exists_nonce(self, nonce, request):
        return False

    def resolve_jwks(self):
        return self.provider.signs_with

    def get_client_algorithm(self, client):
        return "ES256"

    def get_client_claims(self, client):
        return {"iss": self.provider.issuer}

    def get_authorization_code_claims(self, found):
        return {"nonce": found.nonce, "auth_time": int(time.time())} | self.provider.otherwise

    def generate_user_info(self, user, scope, claims):
        return UserInfo(sub=user, **({} if self.provider.is_terse else self.provider.people[user]))


class Provider(AuthorizationServer):
    """`otherwise` replaces claims of the ID token. A terse one tells of the person only at its userinfo endpoint."""

    def __init__(self, site):
        app = flask.Flask(__name__)
        super().__init__(app, lambda name: self.client if name == "railway-ops" else None, self._keep)
        self.client, self.people, self.codes, self.tokens = Client(site), {}, {}, {}
        self.key = self.signs_with = ECKey.generate_key(parameters={"kid": "1"})
        self.otherwise, self.is_terse = {}, False
        self.register_grant(Grant, [IdToken(self), CodeChallenge()])
        app.get("/.well-known/openid-configuration")(self._describe)
        app.route("/authorize", methods=["GET", "POST"])(self._authorize)
        app.post("/token")(self.create_token_response)
        app.get("/keys")(self._keys)
        app.get("/userinfo")(self._userinfo)
        self.listening = make_server("127.0.0.1", 0, app, threaded=True)
        self.issuer = f"http://127.0.0.1:{self.listening.server_port}"
        self.settings = {"ISSUER": self.issuer, "CLIENT_ID": "railway-ops", "CLIENT_SECRET": self.client.secret}

    def answer(self, address, **form):
        """Fill in its page, and give the address to which it sends the browser back."""
        return requests.post(address, form, allow_redirects=False).headers["Location"]

    def _describe(self):
        paths = {"authorization_endpoint": "authorize", "token_endpoint": "token", "userinfo_endpoint": "userinfo"}
        addresses = {name: f"{self.issuer}/{path}" for name, path in (paths | {"jwks_uri": "keys"}).items()}
        return addresses | {"issuer": self.issuer, "id_token_signing_alg_values_supported": ["ES256"]}

    def _authorize(self):
        grant = self.get_consent_grant()
        if flask.request.method == "GET":
            return PAGE
        return self.create_authorization_response(grant_user=flask.request.form.get("sub"), grant=grant)

    def _keep(self, token, request):
        self.tokens[token["access_token"]] = request.user

    def _keys(self):
        return KeySet([self.key]).as_dict(private=False)

    def _userinfo(self):
        user = self.tokens[flask.request.authorization.token]
        return self.people[user] | {"sub": user}


@contextmanager
def running_provider(site):
    provider = Provider(site)
    threading.Thread(target=provider.listening.serve_forever, args=[0.01], daemon=True).start()
    try:
        yield provider
    finally:
        provider.listening.shutdown()


def silent_server():
    """It takes a connection, and never answers."""
    return socket.create_server(("127.0.0.1", 0))
