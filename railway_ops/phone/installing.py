"""What a browser needs in order to install the site."""

from typing import Any

from django.conf import settings
from django.http import FileResponse, HttpRequest, JsonResponse
from django.templatetags.static import static
from django.urls import reverse

from railway_ops.accounts import phones
from workflows.staff.models import Role


def manifest(request: HttpRequest) -> JsonResponse:
    icons = [
        {"src": static(f"phone/icon-{side}.png"), "sizes": f"{side}x{side}", "type": "image/png", "purpose": purpose}
        for side in (192, 512)
        for purpose in ("any", "maskable")
    ]
    app = {
        "name": "Railway Ops",
        "start_url": reverse("desk"),
        "display": "standalone",
        "theme_color": "#14284b",
        "background_color": "#14284b",
        "icons": icons,
    }
    return JsonResponse(app, content_type="application/manifest+json")


def service_worker(request: HttpRequest) -> FileResponse:
    """Not under /static/, since a worker serves only the addresses below its own."""
    script = settings.PACKAGE_DIR / "static/phone/worker.js"
    return FileResponse(script.open("rb"), content_type="text/javascript", headers={"Cache-Control": "no-cache"})


def app(request: HttpRequest) -> dict[str, Any]:
    """A context processor. Only a Maintainer's pages carry the app, and the sign-in page on a phone that has it."""
    actor = getattr(request, "actor", None)
    return {"in_the_app": Role.MAINTAINER in actor.roles if actor else bool(phones.mark_of(request))}
