"""Describes what programs can rely on, as nested dicts for `comparing.breaks`.

It runs in a release's code and in today's, so it imports by the released paths.
"""

import argparse
import enum
import inspect
import io
import json
import re
from contextlib import redirect_stdout, suppress
from importlib import import_module
from pathlib import Path

from django.core.management import get_commands, load_command_class
from django.urls import URLResolver, get_resolver
from drf_spectacular.generators import SchemaGenerator
from estimation.exports.registry import exports

import config
from config.serving import command as serve
from fieldforms.definitions import FORMS
from fieldforms.protocol.groups import all_settings

ROOT = Path(config.__file__).parents[1]
APPS = ("config", "estimation", "fieldforms")
PRIVATE = ("fieldforms.sql", "config.postgresql")
PLAIN = (str, int, float, bool, type(None))


def describe(season):
    described = {
        "api": _api(),
        "routes": _present(routes()),
        "commands": _commands(),
        "settings": {name: _setting(each) for name, each in all_settings().items()},
        "environment": _environment(),
        "forms": {name: _form(form) for name, form in FORMS.items()},
        "exports": {name: _export(export, season) for name, export in exports().items()},
    }
    return json.loads(json.dumps(described))


def _present(names):
    return dict.fromkeys(map(str, names), True)


def routes(patterns=None, prefix=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, f"{prefix}{each.pattern}")
        else:
            yield f"{prefix}{each.pattern}"


def _api():
    document = SchemaGenerator().get_schema(public=True)
    components = document["components"]["schemas"]
    return {
        f"{method.upper()} {path}": _operation(operation, components)
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    }


def _operation(operation, components):
    def bodies(message, sent):
        content = message.get("content", {})
        return {kind: _schema(each["schema"], components, sent) for kind, each in content.items()}

    parameters = operation.get("parameters", [])
    return {
        "parameters": {p["name"]: _schema(p["schema"], components, True) for p in parameters},
        "required": [p["name"] for p in parameters if p.get("required")],
        "request": bodies(operation.get("requestBody", {}), True),
        "responses": {code: bodies(each, False) for code, each in operation["responses"].items()},
    }


def _schema(schema, components, sent):
    if "$ref" in schema:
        return _schema(components[schema["$ref"].split("/")[-1]], components, sent)
    if "allOf" in schema:
        return _schema(schema["allOf"][0], components, sent)
    described = {"type": schema["type"]} if "type" in schema else {}
    # An integer's format follows the database.
    if schema.get("type") == "string" and "format" in schema:
        described["format"] = schema["format"]
    if "enum" in schema:
        described["choices"] = _present(schema["enum"])
    if "items" in schema:
        described["items"] = _schema(schema["items"], components, sent)
    if fields := schema.get("properties"):
        described["fields"] = {name: _schema(fields[name], components, sent) for name in fields}
        if sent:
            described["required"] = schema.get("required", [])
    return described


def _commands():
    commands = {
        name: _parser(load_command_class(app, name).create_parser("upriver", name))
        for name, app in get_commands().items()
        if app in APPS
    }
    with redirect_stdout(io.StringIO()) as text, suppress(SystemExit):
        serve.main(["--help"])
    return commands | {"serve": _present(re.findall(r"--[a-z-]+", text.getvalue()))}


def _parser(parser):
    arguments, required, place = {}, [], 0
    for action in parser._actions:
        place += not action.option_strings
        for name in action.option_strings or [f"argument {place}"]:
            arguments[name] = _argument(action)
            if action.required:
                required.append(name)
    return arguments | {"required": required}


def _argument(action):
    if isinstance(action, argparse._SubParsersAction):
        return {name: _parser(parser) for name, parser in action.choices.items()}
    described = {"takes a value": action.nargs != 0}
    if isinstance(action.default, PLAIN):
        described["default"] = action.default
    if action.choices:
        described["choices"] = _present(action.choices)
    return described


def _environment():
    sources = (path.read_text("utf-8") for app in APPS for path in (ROOT / app).rglob("*.py"))
    return _present(re.findall(r'"(UPRIVER_[A-Z_]+|[A-Z_]+_URL)"', "".join(sources)))


def _kind(kind):
    described = kind.describe()
    choices = [choice["value"] for choice in described.get("choices", [])]
    return {"kind": described["kind"], "choices": _present(choices)}


def _setting(setting):
    # As text, so that a default with an added key is a changed one.
    default = json.dumps(setting.default, sort_keys=True)
    return _kind(setting.kind) | {"default": default, "unit": setting.unit}


def _form(form):
    return {
        "fields": {name: _setting(field) for name, field in form.fields.items()},
        "required": [name for name, field in form.fields.items() if field.required],
        "slot": form.slot,
    }


def _export(export, season):
    columns = export.columns(season) if export.columns else ()
    return {
        "formats": _present(export.formats),
        "default format": export.formats[0],
        "options": _present(option.name for option in export.options),
        "columns": {column.name: {"kind": column.kind, "unit": column.unit} for column in columns},
    }


def python_names():
    """Every module, with the classes and functions that it defines or lists in `__all__`."""
    described = {}
    for file in sorted(file for app in APPS for file in (ROOT / app).rglob("*.py")):
        path = ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        if not path.startswith(PRIVATE):
            module = import_module(path)
            own = [name for name, value in vars(module).items() if _defined_in(path, value)]
            public = [name for name in own if not name.startswith("_")]
            described[path] = names_in(module, [*public, *getattr(module, "__all__", [])])
    return described


def _defined_in(path, value):
    is_code = inspect.isclass(value) or (callable(value) and _is_function(value))
    return is_code and value.__module__ == path


def _is_function(value):
    return inspect.isfunction(inspect.unwrap(value))


def names_in(module, names):
    return {name: _code(getattr(module, name)) for name in names if hasattr(module, name)}


def _code(value):
    if inspect.isclass(value):
        return _class(value)
    return signature(value) if callable(value) else {}


def _class(cls):
    if issubclass(cls, enum.Enum):
        return _present(cls.__members__)
    members = {}
    for base in reversed(cls.__mro__):
        if base.__module__.split(".")[0] in APPS:
            members |= vars(base)
    described = {}
    for name, member in members.items():
        if name == "__init__" or not name.startswith("_"):
            if isinstance(member, classmethod | staticmethod) or inspect.isfunction(member):
                described[name] = signature(getattr(cls, name))
            elif isinstance(member, property) or hasattr(member, "attrname"):
                described[name] = {}
    # A property may become a field, and a field a property.
    return {name: {} for name in getattr(cls, "__dataclass_fields__", ())} | described


def signature(function):
    described = {"by place": {}, "by name": {}, "required": []}
    for place, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            described[parameter.kind.description] = True
            continue
        if parameter.kind != parameter.KEYWORD_ONLY:
            described["by place"][str(place)] = name
        default = parameter.default
        described["by name"][name] = {"default": default} if type(default) in PLAIN else {}
        if default is parameter.empty:
            described["required"].append(name)
    return described
