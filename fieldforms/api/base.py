from typing import Any, cast

from rest_framework.generics import GenericAPIView
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from fieldforms.access import Access, open_season, signed_in_user
from fieldforms.api.authentication import token_of
from fieldforms.models import Source, Token
from fieldforms.roles import Need
from fieldforms.services.changes import Actor


class SeasonAPIView(GenericAPIView[Any]):
    """Base of every route below a season. Handlers find the member in `self.access`."""

    read_need = Need.READ
    write_need = Need.MANAGE
    access: Access

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        user, token = signed_in_user(request), token_of(request)
        self.access = open_season(user, kwargs["station"], kwargs["year"], token)
        self.access.require(self.read_need if request.method in SAFE_METHODS else self.write_need)

    @property
    def body(self) -> dict[str, Any]:
        # The parser lets only objects through.
        return cast(dict[str, Any], self.request.data)

    @property
    def actor(self) -> Actor:
        token = self.access.token
        from_tablet = token and token.purpose == Token.Purpose.TABLET
        return self.access.actor(Source.TABLET if from_tablet else Source.API)
