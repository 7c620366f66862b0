"""`/docs`: the OpenAPI schema as one self-contained page, with a form to try each route."""

import json
import re
from base64 import b64encode
from hashlib import sha256
from html import escape
from importlib.resources import files
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

Schema = dict[str, Any]

_ASSETS = files("microzone.server") / "assets"
_LIMITS = {"minimum": "from", "maximum": "to", "default": "default"}

router = APIRouter(include_in_schema=False)


@router.api_route("/docs", methods=["GET", "HEAD"])
def docs(request: Request) -> HTMLResponse:
    """Show every route, parameter and key."""
    style, script = (_ASSETS.joinpath(name).read_text("utf-8") for name in ("docs.css", "docs.js"))
    page = (
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<title>Microzone API</title><link rel="icon" href="data:,"><style>{style}</style></head>'
        f"<body>{_body(request.app.openapi())}<script>{script}</script></body></html>"
    )
    policy = (
        f"default-src 'none'; script-src {_allowed(script)}; style-src {_allowed(style)}; "
        "connect-src 'self'; img-src data: blob:; base-uri 'none'"
    )
    return HTMLResponse(page, headers={"Content-Security-Policy": policy})


def _allowed(inline: str) -> str:
    return f"'sha256-{b64encode(sha256(inline.encode()).digest()).decode()}'"


def _body(api: Schema) -> str:
    routes = (
        _route(method.upper(), path, operation)
        for path, methods in api["paths"].items()
        for method, operation in methods.items()
    )
    models = (_model(name, schema) for name, schema in api["components"]["schemas"].items())
    return (
        f"<h1>Microzone {escape(api['info']['version'])}: API</h1>"
        f"{_prose(api['info'].get('summary', ''))}"
        '<p><a href="./">The map</a> · <a href="openapi.json">openapi.json</a></p>'
        f"<h2>Routes</h2>{''.join(routes)}<h2>Replies</h2>{''.join(models)}"
    )


def _route(method: str, path: str, operation: Schema) -> str:
    fields = [_parameter(parameter) for parameter in operation.get("parameters", [])]
    if body := operation.get("requestBody"):
        example = json.dumps(body["content"]["application/json"].get("example", {}))
        fields.append(
            f"{_prose(body.get('description', ''))}"
            f'<label><b>JSON</b><textarea class="body">{escape(example)}</textarea></label>'
            '<label><b>or a table</b><input class="table" type="file"></label>'
        )
    replies = [
        (status, _inline(reply["description"]), _content(reply.get("content", {})))
        for status, reply in sorted(operation["responses"].items())
    ]
    return (
        f"<details><summary><code>{method} {escape(path)}</code> "
        f"{escape(operation.get('summary', ''))}</summary>"
        f"{_prose(operation.get('description', ''))}"
        f'<form data-method="{method}" data-path="{escape(path)}">{"".join(fields)}'
        f"<button>Try it</button><output></output></form>{_table(replies)}</details>"
    )


def _parameter(parameter: Schema) -> str:
    schema, name = parameter.get("schema", {}), escape(parameter["name"])
    attributes = f'name="{name}" data-in="{parameter["in"]}"'
    if parameter.get("required"):
        attributes += " required"
    choices = [choice for one in schema.get("anyOf", [schema]) for choice in one.get("enum", [])]
    if choices:
        options = "".join(f"<option>{escape(str(choice))}</option>" for choice in ["", *choices])
        control = f"<select {attributes}>{options}</select>"
    else:
        control = f'<input {attributes} value="{escape(str(parameter.get("example", "")))}">'
    meaning = _inline(parameter.get("description", ""))
    return f"<label><b>{name}</b>{control}<small>{meaning} <i>{_type(schema)}</i></small></label>"


def _content(content: Schema) -> str:
    return "<br>".join(
        f"<code>{escape(media_type)}</code> {_type(one['schema']) if one.get('schema') else ''}"
        for media_type, one in content.items()
    )


def _model(name: str, schema: Schema) -> str:
    keys = [
        (f"<code>{escape(key)}</code>", _type(value), _inline(value.get("description", "")))
        for key, value in schema.get("properties", {}).items()
    ]
    return (
        f'<details><summary>{escape(name)}</summary><div id="{escape(name)}">'
        f"{_prose(schema.get('description', ''))}{_table(keys)}</div></details>"
    )


def _type(schema: Schema) -> str:
    if "$ref" in schema:
        name = escape(schema["$ref"].rpartition("/")[2])
        return f'<a href="#{name}">{name}</a>'
    if "anyOf" in schema:
        return " or ".join(map(_type, schema["anyOf"]))
    if "enum" in schema:
        kind = escape(" | ".join(map(str, schema["enum"])))
    elif schema.get("items"):
        kind = f"list of {_type(schema['items'])}"
    else:
        kind = schema.get("type", "any")
    limits = [f"{word} {schema[key]}" for key, word in _LIMITS.items() if key in schema]
    return f"{kind} ({escape(' '.join(limits))})" if limits else kind


def _table(rows: list[tuple[str, str, str]]) -> str:
    lines = ("".join(f"<td>{cell}</td>" for cell in row) for row in rows)
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def _prose(text: str) -> str:
    return "".join(f"<p>{_inline(paragraph)}</p>" for paragraph in text.split("\n\n") if paragraph)


def _inline(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))
