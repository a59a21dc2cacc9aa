"""One person's browser, without JavaScript."""

import urllib.error
import urllib.request
from http.cookiejar import CookieJar

from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.cast import PASSWORD, PIN


class Browser:
    def __init__(self, address):
        self.address, self.cookies = address, CookieJar()
        handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(self.cookies)
        self.opener = urllib.request.build_opener(*handlers)
        self.get("/sign-in")

    def get(self, path):
        return self._fetch(urllib.request.Request(self.address + path))

    def post(self, path, **typed):
        token = next(cookie.value for cookie in self.cookies if cookie.name == "csrftoken")
        body = encode_multipart(BOUNDARY, typed | {"csrfmiddlewaretoken": token})
        return self._fetch(urllib.request.Request(self.address + path, body, {"Content-Type": MULTIPART_CONTENT}))

    def sign_in(self, user, password):
        return self.post("/sign-in", username=user, password=password)

    def settle_in(self, user, one_time_password):
        self.sign_in(user, one_time_password)
        _, page = self.post("/account", new_password=PASSWORD, new_password_again=PASSWORD, pin=PIN, pin_again=PIN)
        assert "Saved." in page
        return self

    def _fetch(self, request):
        try:
            reply = self.opener.open(request)
        except urllib.error.HTTPError as error:
            reply = error
        with reply:
            return reply.status, reply.read().decode()
