"""How much one request may ask."""

from fastapi import HTTPException, Request

MAX_BODY_BYTES = 20_000_000
MAX_POINTS = 200_000


async def limited_body(request: Request) -> bytes:
    """A declared size is refused unread, and a chunked body as soon as it passes the limit."""
    too_large = HTTPException(
        413,
        f"The request is larger than the limit of {MAX_BODY_BYTES / 1e6:g} MB. "
        "Remove the columns that are not needed, or send the points in parts.",
    )
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > MAX_BODY_BYTES:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MAX_BODY_BYTES:
            raise too_large
    return bytes(body)


def check_count(points: int) -> None:
    if points > MAX_POINTS:
        raise HTTPException(
            413,
            f"The request has {points:,} points, and the limit is {MAX_POINTS:,}. "
            "Send them in parts.",
        )
