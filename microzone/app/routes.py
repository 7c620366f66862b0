"""The app's page, and the requests that it makes."""

import csv
import zipfile
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.responses import FileResponse, JSONResponse, StreamingResponse
from pydantic import BaseModel
from starlette.background import BackgroundTask
from starlette.requests import ClientDisconnect

from microzone.app.edits import Edit, apply_edits
from microzone.app.finding import preview_of
from microzone.app.project import Project
from microzone.app.refusal import RefusalError
from microzone.app.uploads import MOST_GB, save_upload
from microzone.errors import MicrozoneError
from microzone.messages import Words, topic
from microzone.publish.page import font_styles
from microzone.study.project.decisions import Decisions, read_tables
from microzone.study.project.listing import RECORD_FILE
from microzone.study.project.record import MAP, StudyRecord
from microzone.study.project.roles import GIVEN_ROLES, Answer
from microzone.tables import name_key

_ASSETS = Path(__file__).with_name("assets")
_TYPES = {".js": "text/javascript", ".css": "text/css"}  # Windows's registry may say otherwise
_POLICY = "default-src 'self'; font-src data:; img-src 'self' data:; base-uri 'none'"
_MOST_FOLDERS = 40


class _Opening(BaseModel):
    path: str = ""
    demo: bool = False


class _Asked(BaseModel):
    settings: dict[str, Any] = {}
    files: dict[str, dict[str, Any]] = {}


class Session:
    """An app opens one folder, once, so that no tab can be left on another."""

    def __init__(self, folder: Path | None) -> None:
        self.opened = Project(folder) if folder else None

    @property
    def project(self) -> Project:
        if self.opened is None:
            raise RefusalError(409, "app_no_folder")
        return self.opened


def create_app(session: Session) -> FastAPI:
    """Make the routes of one session. `Guard` must stand before them."""
    app = FastAPI(openapi_url=None)
    app.add_exception_handler(RefusalError, _refused)
    for kind in (MicrozoneError, OSError, ClientDisconnect):
        app.add_exception_handler(kind, _refused)
    for add_routes in (_add_page, _add_start, _add_run, _add_review, _add_results):
        add_routes(app, session)
    return app


def _refused(_: Request, error: Exception) -> Response:
    if isinstance(error, RefusalError):
        return JSONResponse({"key": error.key, **error.texts}, error.status)
    return JSONResponse({"en": str(error), "fa": str(error)}, 400)


def _add_page(app: FastAPI, session: Session) -> None:
    assets = {path.relative_to(_ASSETS).as_posix(): path for path in _ASSETS.rglob("*.*")}

    @app.get("/")
    def page() -> Response:
        return FileResponse(assets["index.html"], headers={"Content-Security-Policy": _POLICY})

    @app.get("/font.css")
    def font() -> Response:
        return Response(font_styles(), media_type=_TYPES[".css"])

    @app.get("/assets/{name:path}")
    def asset(name: str) -> Response:
        if name not in assets:
            raise RefusalError(404, "app_no_file", name=name)
        return FileResponse(assets[name], media_type=_TYPES.get(assets[name].suffix))

    @app.get("/api/rules")
    def rules() -> Any:
        return {"phrases": topic("app"), "roles": list(GIVEN_ROLES), "most_gb": MOST_GB}

    @app.get("/api/state")
    def state() -> Any:
        if session.opened:
            return session.opened.state()
        names = (one.name for one in Path.cwd().iterdir() if one.is_dir())
        shown = sorted(name for name in names if not name.startswith("."))
        return {"home": str(Path.cwd()), "folders": shown[:_MOST_FOLDERS]}


def _add_start(app: FastAPI, session: Session) -> None:
    @app.post("/api/open")
    def open_folder(opening: _Opening) -> None:
        if session.opened:
            raise RefusalError(409, "app_already_open", name=session.opened.folder.name)
        named = "demo" if opening.demo else opening.path.strip().strip('"')
        if not named or "\0" in named:
            raise RefusalError(400, "app_no_folder")
        session.opened = Project(Path(named).expanduser())
        if opening.demo:
            session.opened.start("demo")

    @app.get("/api/found")
    def found() -> Any:
        return session.project.found()

    @app.post("/api/preview")
    def preview(asked: _Asked) -> Any:
        project = session.project
        files = {name: {key: x for key, x in one.items() if x} for name, one in asked.files.items()}
        checked = Decisions.of(project.folder, {**asked.settings, "files": files}, {})
        with project.reading:
            listing, decisions = project.look()
            if not checked.files.keys() <= {one["name"] for one in project.found()["files"]}:
                raise RefusalError(400, "app_bad_request")
            return preview_of(listing, decisions, Answer("", asked.settings, checked.files))

    @app.put("/api/files")
    async def upload(request: Request, name: str, replace: bool = False) -> None:
        stated = int(request.headers.get("content-length", 0))
        await save_upload(session.project.folder, name, request.stream(), stated, replace=replace)

    @app.post("/api/edits")
    def edit(edits: list[Edit]) -> Any:
        with session.project.lock:
            apply_edits(session.project.folder, edits)
        return session.project.state()


def _add_run(app: FastAPI, session: Session) -> None:
    @app.post("/api/run")
    def run() -> Any:
        session.project.start("study")
        return session.project.state()

    @app.post("/api/cancel")
    def cancel() -> Any:
        session.project.stop()
        return session.project.state()

    @app.get("/api/problems")
    def problems() -> Any:
        """By station, the gravest first. Those of the whole study have no name."""
        record, by_name = session.project.record, defaultdict(list)
        for one in sorted(record.problems if record else (), key=lambda one: -one.gravity):
            by_name[one.name].append({"text": one.message, "gravity": one.gravity.name.lower()})
        return [{"name": name, "problems": own} for name, own in by_name.items()]


def _add_review(app: FastAPI, session: Session) -> None:
    @app.get("/api/review")
    def review() -> Any:
        project = session.project
        decisions = Decisions.of(project.folder, read_tables(project.folder), {})
        lists = {"curves": project.review.stations(), "holes": project.review.holes()}
        typed = {name_key(name): name for name in decisions.stations}  # as study.toml has them
        for one in (*lists["curves"], *lists["holes"]):
            one["entry"] = typed.get(name_key(one["name"]), one["name"])
        return lists

    @app.get("/api/curve")
    def curve(station: str) -> Any:
        return session.project.review.station(station)

    @app.get("/api/log.png")
    def log(hole: str, language: str = "en") -> Response:
        with session.project.reading:  # matplotlib draws one figure at a time
            picture = session.project.review.log_png(hole, Words(language))
        return Response(picture, media_type="image/png")


def _add_results(app: FastAPI, session: Session) -> None:
    def record() -> StudyRecord:
        if (last := session.project.record) is None:
            raise RefusalError(404, "app_no_results")
        return last

    @app.get("/results/{name:path}")
    def result(name: str) -> Response:
        """Only files that the study wrote, since a page here has the app's rights."""
        path = session.project.results / name
        if name not in record().files or not path.is_file():
            raise RefusalError(404, "app_no_file", name=name)
        return FileResponse(path)

    @app.get("/api/zones")
    def zones() -> Any:
        if (name := f"{MAP}/zones.csv") not in record().files:
            return []
        with (session.project.results / name).open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        keys = ("zone", "name_fa", "area_km2", "class2800", "vs30")
        return [{key: row.get(key) for key in keys} for row in rows]

    @app.get("/results.zip")
    def archive() -> Response:
        last, packed = record(), TemporaryFile()  # noqa: SIM115 (closed once it is sent)
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
            for name in (*last.files, RECORD_FILE):
                zipped.write(session.project.results / name, f"results/{name}")
        if record().stamp != last.stamp:
            raise RefusalError(409, "app_results_changed")
        packed.seek(0)
        return StreamingResponse(
            iter(lambda: packed.read(2**20), b""),
            media_type="application/zip",
            background=BackgroundTask(packed.close),
        )
