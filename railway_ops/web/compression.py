"""Pages, stylesheets and scripts go compressed, since a station's link may be very slow."""

from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.middleware.gzip import GZipMiddleware

ASSETS = ("text/css", "text/javascript")


class Compression(GZipMiddleware):
    """Goes before WhiteNoise, which compresses only what a build has prepared, and we have no build."""

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        if not isinstance(response, StreamingHttpResponse):
            return super().process_response(request, response)
        file = getattr(response, "file_to_stream", None)
        if not (file and response.status_code == 200 and response["Content-Type"].startswith(ASSETS)):
            return response
        # Whole, so that its length is known and the connection is kept. WhiteNoise would not know its tag again
        # once compression had weakened it, so the browser is left to ask by date.
        headers = {name: value for name, value in response.items() if name != "ETag"}
        with file:
            return _Unpadded(self.get_response).process_response(request, HttpResponse(file.read(), headers=headers))


class _Unpadded(GZipMiddleware):
    """Django pads a gzipped reply so that its length gives no secret away. Static files hold no secrets."""

    max_random_bytes = 0
