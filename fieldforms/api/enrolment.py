"""How a tablet gets its token."""

from django.contrib.auth import authenticate
from django.contrib.auth.models import User
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.authentication import SessionAuthentication
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fieldforms.api.schemas import Serializer
from fieldforms.errors import Refused
from fieldforms.models import Membership, Token
from fieldforms.roles import Role
from fieldforms.services import throttle
from fieldforms.services.accounts import issue_token
from fieldforms.services.enrolment import redeem_code


class EnrolmentSerializer(Serializer):
    name = serializers.CharField(max_length=100, help_text="What the crew calls this tablet.")
    code = serializers.CharField(max_length=40, required=False, help_text="From a biologist.")
    username = serializers.CharField(max_length=150, required=False)
    password = serializers.CharField(max_length=200, required=False, trim_whitespace=False)


class EnrolledSerializer(Serializer):
    token = serializers.CharField()
    name = serializers.CharField()
    username = serializers.CharField()


class Enrol(APIView):
    # No token login here: a token that could make tokens would outlive its own revocation.
    authentication_classes = [SessionAuthentication]
    permission_classes = [AllowAny]

    @extend_schema(request=EnrolmentSerializer, responses={201: EnrolledSerializer})
    def post(self, request: Request) -> Response:
        """Enrol a tablet, by a code, by a username and password, or for the signed-in user."""
        form = EnrolmentSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        name = form.validated_data.pop("name")
        if code := form.validated_data.get("code"):
            attempt = throttle.begin(request, throttle.Secret.CODE)
            token, secret = redeem_code(code=code, name=name)
            throttle.succeed(attempt)
        else:
            user = _enroller(request, form.validated_data)
            token, secret = issue_token(user=user, name=name, purpose=Token.Purpose.TABLET)
        return Response({"token": secret, "name": name, "username": token.user.username}, 201)


def _by_password(request: Request, credentials: dict[str, str]) -> object:
    attempt = throttle.begin(request, throttle.Secret.PASSWORD, credentials.get("username", ""))
    if user := authenticate(request._request, **credentials):
        throttle.succeed(attempt)
    return user


def _enroller(request: Request, credentials: dict[str, str]) -> User:
    user = _by_password(request, credentials) if credentials else request.user
    if not isinstance(user, User):
        raise Refused({"password": "That username and password do not match."})
    if not Membership.objects.filter(user=user, role__in=[Role.CREW, Role.BIOLOGIST]).exists():
        raise Refused({"username": "Only a station's crew or biologist can enrol a tablet."})
    return user


urlpatterns = [path("enrol/", Enrol.as_view(), name="enrol")]
