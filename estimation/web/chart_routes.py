"""Chart specifications and pictures, and the script that draws them."""

import gzip

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.urls import path

from estimation.engine.results import Results
from estimation.installed import why_no_charts
from estimation.web.drawing import charts, gzipped_bundle, render
from estimation.web.pages import chosen_species
from fieldforms.access import Access, season_page
from fieldforms.roles import Need

PICTURES = {"svg": "image/svg+xml", "png": "image/png"}


@season_page(Need.READ)
def chart_file(request: HttpRequest, access: Access, chart: str, kind: str) -> HttpResponse:
    if chart not in charts() or kind not in ("json", *PICTURES):
        raise Http404
    species = chosen_species(request, access.season)
    spec = charts()[chart].spec(Results(access.season), species)
    if kind == "json":
        return JsonResponse(spec, headers={"Cache-Control": "private, no-cache"})
    if missing := why_no_charts():
        return HttpResponse(missing, status=501, content_type="text/plain; charset=utf-8")
    filename = f"{access.station.code}-{access.season.year}-{species}-{chart}.{kind}"
    headers = {"Content-Disposition": f'attachment; filename="{filename}"'}
    return HttpResponse(render(spec, kind), content_type=PICTURES[kind], headers=headers)


def bundle(request: HttpRequest) -> HttpResponse:
    """Pages ask for it with its version in the query, so a browser may keep it for good."""
    script = gzipped_bundle()
    headers = {"Cache-Control": "private, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        headers["Content-Encoding"] = "gzip"
    else:
        script = gzip.decompress(script)
    return HttpResponse(script, content_type="text/javascript; charset=utf-8", headers=headers)


season_urls = [path("charts/<slug:chart>.<slug:kind>", chart_file, name="chart")]
urlpatterns = [path("charts/vega.js", bundle, name="chart-script")]
